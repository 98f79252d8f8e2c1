"""corridor reliability"""

from typing import Annotated

from typer import Argument, Option

import corridor
from corridor.cli import console, options
from corridor.cli.products import write_and_print


def reliability(
    network: Annotated[str, Argument(metavar="NETWORK", help="A segment table, or anything that import takes.")],
    demand: options.Demand = None,
    route: Annotated[options.Pair, Option(metavar="FROM TO", help="By default the only road.")] = None,
    counted: Annotated[str | None, Option(metavar="DATE", help="The day that the demand is of.")] = None,
    dates: Annotated[
        options.Pair, Option(metavar="FROM TO", help="The days to report on; by default the year of the day counted.")
    ] = None,
    days: Annotated[str, Option(metavar="WEEKDAYS", help="Such as tue-thu, or sat,sun, or all.")] = "mon-fri",
    ratios: Annotated[
        str | None, Option(metavar="AREA|FILE", help="Demand by month and weekday: urban, rural or your table.")
    ] = None,
    weather: Annotated[str | None, Option(metavar="FILE", help="Your weather, month, time_pct and minutes.")] = None,
    crash_rate: Annotated[float | None, Option(metavar="R", help="Crashes in 100 million vehicle-miles.")] = None,
    aadt: Annotated[float | None, Option(metavar="N", help="Two-way daily traffic, to estimate a crash rate.")] = None,
    incident_ratio: Annotated[float, Option(metavar="N", help="Incidents for each crash.")] = 4.9,
    work_zones: Annotated[str | None, Option(metavar="FILE", help="Planned work zones, as for --events.")] = None,
    replications: Annotated[int, Option(metavar="N", help="Scenarios for each month and weekday.")] = 4,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same result.")] = 1,
    method: options.Method = None,
    output: options.Outputs = None,
    json: options.Json = False,
    counts: options.Counts = None,
    stations: options.Stations = None,
    counts_at: options.CountsAt = None,
    parameters: options.Parameters = None,
    default: options.Default = None,
    per_period: options.PerPeriod = False,
    period_minutes: options.PeriodMinutes = None,
    between: options.Between = None,
    layer: options.Layer = None,
    crs: options.Crs = None,
    column: options.Column = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
) -> None:
    """Find how reliable a route's travel time is over a year.

    Writes the chart (.png, .svg, .pdf), the distribution (.csv, .parquet), or all tables (.xlsx).
    """
    from corridor.api.reliability import RELIABILITY_FORMATS
    from corridor.report.files import check_target

    for path in output or ():
        check_target(path, RELIABILITY_FORMATS)
    file_options = options.file_options(
        layer=layer, crs=crs, column=column, encoding=encoding, decimal=decimal, date_order=date_order
    )

    with console.progress() as progress:
        found = corridor.reliability(
            network,
            demand,
            method,
            route=route or None,
            counted=counted,
            dates=dates or None,
            days=days,
            ratios=ratios,
            weather=weather,
            crash_rate=crash_rate,
            aadt=aadt,
            incident_ratio=incident_ratio,
            work_zones=work_zones,
            replications=replications,
            seed=seed,
            counts=options.count_files(counts),
            stations=stations,
            counts_at=options.counts_at(counts_at),
            parameters=parameters,
            defaults=options.assignments("default", default),
            per_period=per_period,
            period_minutes=period_minutes,
            between=between or None,
            options=file_options,
            progress=progress,
        )

    console.warn(found.warnings)
    document = {
        "measures": found.measures.to_dict(),
        "causes": found.causes,
        "periods": found.periods,
        "scenarios": found.scenarios,
        "distribution": found.distribution,
        "assumptions": found.assumptions,
        "warnings": found.warnings,
    }
    write_and_print(found, output, document if json else None)

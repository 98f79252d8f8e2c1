"""corridor compare"""

from typing import Annotated

from typer import Argument, Option

import corridor
from corridor.cli import console, options
from corridor.cli.products import write_and_print


def compare(
    network: Annotated[str, Argument(metavar="NETWORK", help="Network a.")],
    network_b: Annotated[str | None, Argument(metavar="[NETWORK_B]", help="Network b; by default the same.")] = None,
    demand: options.Demand = None,
    counts: options.Counts = None,
    events: options.Events = None,
    stations: options.Stations = None,
    counts_at: options.CountsAt = None,
    keep_suspect: options.KeepSuspect = False,
    method: options.Method = None,
    demand_b: Annotated[str | None, Option(metavar="FILE", help="The demand of b; by default that of a.")] = None,
    counts_b: Annotated[
        list[str] | None, Option(metavar="FILE", help="The counts of b; by default those of a.")
    ] = None,
    events_b: Annotated[str | None, Option(metavar="FILE", help="The events of b; by default those of a.")] = None,
    method_b: Annotated[str | None, Option(metavar="NAME", help="The method of b; by default that of a.")] = None,
    output: options.Outputs = None,
    json: options.Json = False,
    queues: options.Queues = False,
    impedance: options.Impedance = True,
    queue_hours: options.QueueHours = 1.0,
    parameters: options.Parameters = None,
    default: options.Default = None,
    per_period: options.PerPeriod = False,
    period_minutes: options.PeriodMinutes = None,
    between: options.Between = None,
    average: options.Average = False,
    design_hour_factor: options.DesignHour = None,
    direction_factor: options.DirectionFactor = None,
    layer: options.Layer = None,
    crs: options.Crs = None,
    column: options.Column = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
) -> None:
    """Set two networks, demands, events or methods side by side.

    Writes the table of differences, a GIS layer of it, or its map.
    """
    if not (network_b or demand_b or counts_b or events_b or method_b):
        raise corridor.CorridorError(
            "Nothing differs. Give a second network, --demand-b, --counts-b, --events-b or --method-b."
        )

    file_options = options.file_options(
        layer=layer, crs=crs, column=column, encoding=encoding, decimal=decimal, date_order=date_order
    )
    if not (demand_b or counts_b):
        demand_b = demand
        counts_b = counts

    def evaluated(
        network: str, demand: str | None, counts: list[str] | None, events: str | None, method: str | None
    ) -> "corridor.Result":
        # The options on periods speak of a demand or of counts. Where only b has those, they leave a's table alone.
        takes_period_options = bool(demand or counts) or not (demand_b or counts_b)
        return corridor.evaluate(
            network,
            demand,
            method,
            counts=options.count_files(counts),
            events=events,
            stations=stations,
            counts_at=options.counts_at(counts_at),
            keep_suspect=keep_suspect,
            queues=queues,
            impedance=impedance,
            queue_hours=queue_hours,
            parameters=parameters,
            defaults=options.assignments("default", default),
            per_period=per_period and takes_period_options,
            period_minutes=period_minutes if takes_period_options else None,
            between=between if between and takes_period_options else None,
            average=average,
            design_hour_factor=design_hour_factor,
            direction_factor=direction_factor,
            options=file_options,
            progress=progress,
        )

    with console.progress() as progress:
        a = evaluated(network, demand, counts, events, method)
        b = evaluated(network_b or network, demand_b, counts_b, events_b or events, method_b or method)

    warnings = list(dict.fromkeys(a.warnings + b.warnings))
    console.warn(warnings)

    comparison = corridor.compare(a, b)
    document: dict[str, object] = {"segments": comparison.table, "warnings": warnings}
    if comparison.delay_saved_h is not None:
        document["delay_saved_low_h"], document["delay_saved_high_h"] = comparison.delay_saved_h

    write_and_print(comparison, output, document if json else None)

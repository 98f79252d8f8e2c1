"""corridor closures"""

import re
from typing import Annotated

from typer import Argument, Option

import corridor
from corridor.cli import console, options
from corridor.cli.products import write_and_print
from corridor.schema import LENGTH_UNITS

LENGTH = re.compile(rf"\s*(?P<figure>\d+\.?\d*|\.\d+)\s*(?P<unit>{'|'.join(LENGTH_UNITS)})?\s*", re.IGNORECASE)

SHORTEST_LIKELY_QUEUE_M = 20

ZONE_HELP = (
    "A detail of the work zone: barrier, rural, night, lateral_ft, speed_limit_mph and so on, as in a table of "
    "events. Repeatable."
)


def closures(
    network: Annotated[str, Argument(metavar="NETWORK", help="A segment table, or anything that import takes.")],
    at: Annotated[list[str], Option(metavar="ID", help="The segment to close. Repeatable.")],
    hours: Annotated[float, Option(metavar="H", help="How long the closure lasts.")],
    lanes_closed: Annotated[int, Option(metavar="N", help="0 is work on the shoulder.")] = 1,
    demand: options.Demand = None,
    max_queue: Annotated[
        str | None, Option(metavar="LENGTH", help="The most queue that it may add, such as 800, 1.5km or 0.75mi.")
    ] = None,
    max_delay: Annotated[float | None, Option(metavar="H", help="The most vehicle-hours that it may add.")] = None,
    zone: Annotated[list[str] | None, Option(metavar="COLUMN=VALUE", help=ZONE_HELP)] = None,
    method: options.Method = None,
    output: options.Outputs = None,
    json: options.Json = False,
    events: options.Events = None,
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
    """Find the times at which a lane can be closed.

    Writes the table of all starts (.csv, .xlsx, .parquet), or the chart of weekday by hour (.png, .svg, .pdf).
    """
    file_options = options.file_options(
        layer=layer, crs=crs, column=column, encoding=encoding, decimal=decimal, date_order=date_order
    )

    with console.progress() as progress:
        found = corridor.closures(
            network,
            demand,
            method,
            at=at,
            hours=hours,
            lanes_closed=lanes_closed,
            max_queue_m=None if max_queue is None else _metres(max_queue),
            max_delay_h=max_delay,
            zone=options.assignments("zone", zone),
            events=events,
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
    document = {"starts": found.table, "assumptions": found.assumptions, "warnings": found.warnings}
    write_and_print(found, output, document if json else None, found.summary)


def _metres(text: str) -> float:
    """
    >>> _metres("800"), _metres("1.5 km"), _metres("1mi")
    (800.0, 1500.0, 1609.344)
    """
    length = LENGTH.fullmatch(text)
    if not length:
        raise corridor.CorridorError(f"--max-queue is '{text}'. Give a length, such as 800m, 1.5km, 2500ft or 0.75mi.")

    figure = float(length["figure"])
    if not length["unit"] and 0 < figure < SHORTEST_LIKELY_QUEUE_M:
        console.warn([f"--max-queue {text} is read as {figure:g} m. Otherwise write {figure:g}km or {figure:g}mi."])

    return figure * LENGTH_UNITS[(length["unit"] or "m").lower()]

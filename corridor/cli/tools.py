"""corridor compare, nomograph, calibrate and demo"""

import json as json_
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import corridor
from corridor.cli import console
from corridor.cli import options as o


def _finish(product: Any, output: list[str] | None, as_json: bool, **tables: Any) -> None:
    from corridor.report.export import records

    for name in output or ():
        product.write(name)
        console.tell(f"Wrote {name}")
    found = {name: records(value) if hasattr(value, "columns") else value for name, value in tables.items()}
    print(json_.dumps(found, allow_nan=False) if as_json else product)


def compare(
    network: Annotated[str, Argument(metavar="NETWORK", help="Network a.")],
    network_b: Annotated[str | None, Argument(metavar="[NETWORK_B]", help="Network b; by default the same.")] = None,
    demand: o.Demand = None,
    counts: o.Counts = None,
    method: o.Method = "hbs",
    demand_b: Annotated[str | None, Option(metavar="FILE", help="The demand of b; by default that of a.")] = None,
    counts_b: Annotated[str | None, Option(metavar="FILE", help="The counts of b; by default those of a.")] = None,
    method_b: Annotated[str | None, Option(metavar="NAME", help="The method of b; by default that of a.")] = None,
    output: o.Outputs = None,
    json: o.Json = False,
    impedance: o.Impedance = True,
    queue_hours: o.QueueHours = 1.0,
    parameters: o.Parameters = None,
    default: o.Default = None,
    per_period: o.PerPeriod = False,
    period_minutes: o.PeriodMinutes = None,
    between: o.Between = None,
    average: o.Average = False,
    design_hour_factor: o.DesignHour = None,
    layer: o.Layer = None,
    crs: o.Crs = None,
    column: o.Column = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
) -> None:
    """Set two networks, demands or methods side by side.

    Writes the table of differences, a GIS layer of it, or its map.
    """
    first = dict(locals())
    if not (network_b or demand_b or counts_b or method_b):
        raise corridor.CorridorError("Nothing differs. Give a second network, --demand-b, --counts-b or --method-b.")
    second = (
        first
        | {"method": method_b or method}
        | ({"demand": demand_b, "counts": counts_b} if demand_b or counts_b else {})
    )
    with console.progress() as progress:
        a, b = o.evaluated(network, first, progress), o.evaluated(network_b or network, second, progress)
    warnings = list(dict.fromkeys(a.warnings + b.warnings))
    console.warn(warnings)
    found = corridor.compare(a, b)
    _finish(found, output, json, segments=found.table, warnings=warnings)


def nomograph(
    type: Annotated[str, Argument(metavar="TYPE", help="Such as 'E 1-2', or 'A 1-2 RQ 21' on a rural highway.")],
    network: Annotated[str | None, Option(metavar="FILE", help="Plot its junctions of this type.")] = None,
    demand: o.Demand = None,
    counts: o.Counts = None,
    metered: Annotated[bool, Option("--metered", help="Use the limits for a metered ramp.")] = False,
    speeds: Annotated[
        tuple[float, float] | None, Option(metavar="MAIN RAMP", help="Rural: flows at these km/h, not densities.")
    ] = None,
    output: o.Outputs = None,
    json: o.Json = False,
    parameters: o.Parameters = None,
    default: o.Default = None,
    layer: o.Layer = None,
    crs: o.Crs = None,
    column: o.Column = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
) -> None:
    """Give a junction type's LOS curves and service volumes.

    Writes the picture as .png, .svg or .pdf, and the table as .csv or .xlsx.
    """
    given = dict(locals())
    from corridor.methods.rural import TYPES
    from corridor.parameters import type_name

    result = None
    if network:
        result = o.evaluated(network, given | {"method": "rural" if type_name(type) in TYPES else "hbs"}, None)
        console.warn(result.warnings)
    found = corridor.nomograph(type, result, metered=metered, speeds_kmh=speeds, parameters=parameters)
    if result and not len(found.points):
        console.warn([f"{network} has no junction of type {type_name(type)}."])
    _finish(found, output, json, service_volumes=found.table, points=found.points)


def calibrate(
    data: Annotated[
        str | None, Argument(metavar="[FILE]", help="Flows at capacity, or series of flow and speed.")
    ] = None,
    type: Annotated[str, Option(metavar="TYPE", help="The junction type to fit.")] = "E 1-2",
    linear: Annotated[
        tuple[float, float] | None, Option(metavar="A B", help="Fit to the line A + B q_main + q_ramp = 2200.")
    ] = None,
    fit_capacities: Annotated[bool, Option("--fit-capacities", help="Fit C_ramp and C_main too.")] = False,
    main: Annotated[str | None, Option(metavar="ID", help="The station on the mainline.")] = None,
    ramp: Annotated[str | None, Option(metavar="ID", help="The station on the ramp.")] = None,
    downstream: Annotated[
        str | None, Option(metavar="ID", help="A station further on, to rule out its queues.")
    ] = None,
    main_includes_ramp: Annotated[
        bool, Option("--main-includes-ramp", help="The mainline count holds the ramp's traffic.")
    ] = False,
    heavy_pct: Annotated[float | None, Option(metavar="PCT", help="The heavy share, where the file has none.")] = None,
    breakdown_speed: Annotated[float | None, Option(metavar="SPEED", help="By default 70 % of the free speed.")] = None,
    output: o.Outputs = None,
    json: o.Json = False,
    parameters: o.Parameters = None,
    column: o.Column = None,
    layer: o.Layer = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
) -> None:
    """Fit a junction type to measured flows at capacity.

    Writes the table for --parameters as .csv or .xlsx, and the plot as .png, .svg or .pdf.
    """
    given = dict(locals())
    names = "linear fit_capacities main ramp downstream main_includes_ramp heavy_pct breakdown_speed parameters"
    found = corridor.calibrate(
        data, type, **{name: given[name] for name in names.split()}, options=o.options_of(given)
    )
    console.warn(found.warnings)
    tables = {"parameters": found.table, "estimates": found.estimates, "points": found.points}
    _finish(found, output, json, **tables, rmse=found.rmse, warnings=found.warnings)


def demo(folder: Annotated[str, Argument(metavar="[FOLDER]", help="Where the files go.")] = "corridor-demo") -> None:
    """Rate a made-up cloverleaf, and leave its files to edit.

    The other samples are copied there too. Inputs that are already there are kept.
    """
    from corridor.report.write import write_text

    place, samples = Path(folder), corridor.sample("cloverleaf").parent
    try:
        place.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise corridor.CorridorError(f"The folder {place} cannot be made ({error.strerror}). Name another.") from None
    for file in samples.iterdir():
        if not (place / file.name).exists():
            write_text(file.read_text(encoding="utf-8"), place / file.name)
    network = place / "cloverleaf.csv"
    result = corridor.evaluate(network)
    for name in ("los.gpkg", "los.png", "los.csv", "report.html"):
        result.write(place / name)
    print(result)
    print(f"\nOpen {place / 'report.html'} in a browser, or {place / 'los.gpkg'} in QGIS.")
    print(f"Then edit {network} and run: corridor evaluate {network} -o {place / 'report.html'}")

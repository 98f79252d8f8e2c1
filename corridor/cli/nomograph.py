"""corridor nomograph"""

from typing import Annotated

from typer import Argument, Option

import corridor
from corridor.cli import console, options
from corridor.cli.products import write_and_print


def nomograph(
    type: Annotated[str, Argument(metavar="TYPE", help="Such as 'E 1-2', or 'A 1-2 RQ 21' on a rural highway.")],
    network: Annotated[str | None, Option(metavar="FILE", help="Plot its junctions of this type.")] = None,
    demand: options.Demand = None,
    counts: options.Counts = None,
    metered: Annotated[bool, Option("--metered", help="Use the limits for a metered ramp.")] = False,
    speeds: Annotated[
        tuple[float, float] | None, Option(metavar="MAIN RAMP", help="Rural: flows at these km/h, not densities.")
    ] = None,
    output: options.Outputs = None,
    json: options.Json = False,
    parameters: options.Parameters = None,
    default: options.Default = None,
    layer: options.Layer = None,
    crs: options.Crs = None,
    column: options.Column = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
) -> None:
    """Give a junction type's LOS curves and service volumes.

    Writes the picture as .png, .svg or .pdf, and the table as .csv or .xlsx.
    """
    from corridor.methods.rural import RURAL_TYPES
    from corridor.parameters import type_name

    file_options = options.file_options(
        layer=layer, crs=crs, column=column, encoding=encoding, decimal=decimal, date_order=date_order
    )

    result = None
    if network:
        result = corridor.evaluate(
            network,
            demand,
            "rural" if type_name(type) in RURAL_TYPES else "hbs",
            counts=counts,
            parameters=parameters,
            defaults=options.assignments("default", default),
            options=file_options,
        )
        console.warn(result.warnings)

    curves = corridor.nomograph(type, result, metered=metered, speeds_kmh=speeds, parameters=parameters)
    if result and len(curves.points) == 0:
        console.warn([f"{network} has no junction of type {type_name(type)}."])

    write_and_print(curves, output, {"service_volumes": curves.table, "points": curves.points} if json else None)

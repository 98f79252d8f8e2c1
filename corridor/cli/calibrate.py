"""corridor calibrate"""

from typing import Annotated

from typer import Argument, Option

import corridor
from corridor.cli import console, options
from corridor.cli.products import write_and_print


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
    per_period: options.PerPeriod = False,
    period_minutes: Annotated[float | None, Option(metavar="M", help="Their length, where no times tell.")] = None,
    output: options.Outputs = None,
    json: options.Json = False,
    parameters: options.Parameters = None,
    column: options.Column = None,
    layer: options.Layer = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
) -> None:
    """Fit a junction type to measured flows at capacity.

    Writes the table for --parameters as .csv or .xlsx, and the plot as .png, .svg or .pdf.
    """
    calibration = corridor.calibrate(
        data,
        type,
        linear=linear,
        fit_capacities=fit_capacities,
        main=main,
        ramp=ramp,
        downstream=downstream,
        main_includes_ramp=main_includes_ramp,
        heavy_pct=heavy_pct,
        breakdown_speed=breakdown_speed,
        per_period=per_period,
        period_minutes=period_minutes,
        parameters=parameters,
        options=options.file_options(
            layer=layer, column=column, encoding=encoding, decimal=decimal, date_order=date_order
        ),
    )
    console.warn(calibration.warnings)

    as_json = {
        "parameters": calibration.table,
        "estimates": calibration.estimates,
        "points": calibration.points,
        "rmse": calibration.rmse,
        "warnings": calibration.warnings,
    }
    write_and_print(calibration, output, as_json if json else None)

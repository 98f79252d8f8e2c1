"""corridor fit"""

import json as json_format
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import corridor
from corridor.cli import console, options


def fit(
    network: Annotated[str, Argument(metavar="NETWORK", help="A segment table, or anything that import takes.")],
    counts: options.Counts = None,
    speeds: options.Speeds = None,
    method: options.Method = None,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FOLDER", help="Write segments.csv, demand.csv and fit.html here.")
    ] = None,
    json: options.Json = False,
    stations: options.Stations = None,
    counts_at: options.CountsAt = None,
    keep_suspect: options.KeepSuspect = False,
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
    """Fit the model of queues to measured counts and speeds.

    Writes tables that evaluate --queues replays without the speeds, and that you can edit to see what a change saves.
    """
    from corridor.report.export import records
    from corridor.report.fit_files import check_folder, replay_command

    counts = options.count_files(counts)
    speeds = options.count_files(speeds)
    if not counts:
        raise corridor.CorridorError("A fit needs --counts. With speeds alone, evaluate finds the heads of the queues.")
    if output is not None:
        check_folder(Path(output), (network, *counts, *(speeds or ())))

    with console.progress() as progress:
        fitted = corridor.fit(
            network,
            counts,
            speeds,
            method,
            stations=stations,
            counts_at=options.counts_at(counts_at),
            keep_suspect=keep_suspect,
            parameters=parameters,
            defaults=options.assignments("default", default),
            per_period=per_period,
            period_minutes=period_minutes,
            between=between or None,
            options=options.file_options(
                layer=layer, crs=crs, column=column, encoding=encoding, decimal=decimal, date_order=date_order
            ),
            progress=progress,
        )
        if output is not None:
            fitted.write(output)

    console.warn(fitted.warnings)
    if json:
        document = {"scores": records(fitted.scores), "factors": records(fitted.factors), "warnings": fitted.warnings}
        print(json_format.dumps(document, allow_nan=False))
    else:
        print(fitted)

    if output is None:
        console.tell("Nothing was written: -o FOLDER keeps the fitted tables.")
    else:
        command = replay_command(fitted._fitted, Path(output)) + "".join(f" --parameters {p}" for p in parameters or ())
        console.tell(f"Wrote {output}. To replay the day: {command}")

"""corridor evaluate"""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

from typer import Argument, Context, Exit, Option

import corridor
from corridor.cli import console, options
from corridor.cli.study_flags import study_and_overrides

if TYPE_CHECKING:
    from pandas import DataFrame

    from corridor.api.studies.keys import Values
    from corridor.api.studies.reading import Scenario, StudyFile
    from corridor.api.studies.running import Run

TARGET_MISSED = 1

MOST_ROWS = 15
MOST_FIXES = 60


class Output(NamedTuple):
    path: str
    kind: str
    """What it shows if it is a picture: "map", "strip" or "heatmap"."""


def evaluate(
    context: Context,
    network: Annotated[
        str, Argument(metavar="NETWORK", help="A segment table, anything that import takes, or a study file (.toml).")
    ],
    demand: options.Demand = None,
    counts: options.Counts = None,
    speeds: options.Speeds = None,
    events: options.Events = None,
    stations: options.Stations = None,
    counts_at: options.CountsAt = None,
    keep_suspect: options.KeepSuspect = False,
    method: options.Method = None,
    queues: options.Queues = False,
    output: options.Outputs = None,
    json: options.Json = False,
    scenario: Annotated[str | None, Option(metavar="NAME", help="Run only this scenario of the study file.")] = None,
    scale: Annotated[float, Option(metavar="F", help="Multiply all demand by this, such as 1.2.")] = 1.0,
    save_study: Annotated[str | None, Option(metavar="FILE", help="Write this command as a study file.")] = None,
    target: Annotated[str | None, Option(metavar="LETTER", help="Exit with status 1 if a segment is worse.")] = None,
    explain: Annotated[
        list[str] | None, Option(metavar="ID", help="Print this segment's worksheet. Repeatable.")
    ] = None,
    headroom: Annotated[bool, Option("--headroom", help="Find the growth at which each segment fails.")] = False,
    growth: Annotated[float | None, Option(metavar="PCT", help="Headroom as years, at this growth a year.")] = None,
    base_year: Annotated[int | None, Option(metavar="YEAR", help="The demand's year; by default this one.")] = None,
    hidden: Annotated[bool, Option("--hidden", help="Find failures that an overload upstream hides.")] = False,
    fixes: Annotated[bool, Option("--fixes", help="Try the usual measures on the first ten bottlenecks.")] = False,
    route: Annotated[
        options.Pair, Option(metavar="FROM TO", help="Sum up this route, and draw diagrams along it.")
    ] = None,
    strip: Annotated[str | None, Option(metavar="FILE", help="Draw the strip diagram.")] = None,
    heatmap: Annotated[str | None, Option(metavar="FILE", help="Draw the heat map of time by distance.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Allow an output to replace an input.")] = False,
    impedance: options.Impedance = True,
    queue_hours: options.QueueHours = 1.0,
    queue_k: Annotated[float, Option(metavar="K", help="The k of the queue term's f(n) = k n.")] = 1.0,
    queue_density: Annotated[float, Option(metavar="D", help="Cars a km and lane in a queue.")] = 25.0,
    parameters: options.Parameters = None,
    default: options.Default = None,
    units: Annotated[str, Option(metavar="NAME", help="us or metric, for the HCM's speed and density.")] = "us",
    per_period: options.PerPeriod = False,
    period_minutes: options.PeriodMinutes = None,
    between: options.Between = None,
    average: options.Average = False,
    design_hour_factor: options.DesignHour = None,
    direction_factor: options.DirectionFactor = None,
    nth_hour: Annotated[int, Option(metavar="N", help="Which highest hour to report.")] = 50,
    bbox: options.Bbox = None,
    ref: options.Ref = None,
    trunk: options.Trunk = False,
    mainline: options.Mainline = None,
    ramps: options.Ramps = None,
    snap: options.Snap = options.DEFAULT_SNAP_M,
    layer: options.Layer = None,
    crs: options.Crs = None,
    column: options.Column = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
) -> None:
    """Rate a network and name its weakest element.

    A study file gives the settings, which flags override, and its scenarios are set side by side.

    Writes .gpkg, .geojson, .shp, .fgb, .kml, .parquet, .csv, .xlsx, .graphml, .json, .html, .png, .svg and .pdf.
    Exit status: 0 evaluated, 1 the target is missed, 2 bad input.
    """
    from corridor.api.studies.reading import STUDY_SUFFIX
    from corridor.report.files import check_target

    outputs = _outputs(output, strip, heatmap)
    if save_study is not None:
        check_target(save_study, [STUDY_SUFFIX])

    # The settings are taken from the context, which alone knows whether a flag was given or left at its default.
    as_written, overrides = study_and_overrides(network, context)
    study = as_written.with_overrides(overrides)

    if study.scenarios and scenario is None:
        runs = _evaluate_all(as_written, overrides, outputs, json, overwrite)
    else:
        chosen = study.scenario(scenario)
        runs = [_evaluate_one(study, chosen, outputs, json, overwrite)]
        study = study.of_one_scenario(chosen)

    for path, _ in outputs:
        console.tell(f"Wrote {path}")
    if save_study is not None:
        _save(study, save_study)

    _exit_if_missed(runs)


def _evaluate_one(
    study: "StudyFile", scenario: "Scenario", outputs: list[Output], json: bool, overwrite: bool
) -> "Run":
    from corridor.api.studies.running import Runner
    from corridor.report.result_files import to_json
    from corridor.report.summary import summary

    with console.progress() as progress:
        runner = Runner(study, progress)
        runner.check(scenario)
        run = runner.run(scenario)

        result = run.result
        _check_outputs(outputs, result._tables.inputs, result._study.net.lines is not None, overwrite)
        for path, kind in outputs:
            result.write(path, kind=kind, route=run.route, tables=run.tables, overwrite=overwrite)

    console.warn(result.warnings)
    if json:
        print(to_json(result._tables, run.tables, run.worksheets))
    else:
        sections = [_section(name, table, run.goal) for name, table in run.tables.items()]
        print("\n\n".join([summary(result._tables, sections), *run.worksheets.values()]))

    return run


def _evaluate_all(
    study: "StudyFile", overrides: "Values", outputs: list[Output], json: bool, overwrite: bool
) -> list["Run"]:
    from corridor.api.study import STUDY_FORMATS, rate_scenarios
    from corridor.report.study_answer import study_summary
    from corridor.report.study_files import study_json

    for path, _ in outputs:
        if not path.lower().endswith(STUDY_FORMATS):
            raise corridor.CorridorError(
                f"{path} can hold only one scenario. Give --scenario NAME, or write {', '.join(STUDY_FORMATS)}."
            )

    with console.progress() as progress:
        result = rate_scenarios(study, overrides, None, progress)
        has_lines = any(each._study.net.lines is not None for each in result.results.values())
        _check_outputs(outputs, result._inputs, has_lines, overwrite)
        for path, _ in outputs:
            progress(f"Writing {path}", 0)
            result.write(path, overwrite=overwrite)

    console.warn(result.warnings)
    if json:
        print(study_json(result._rated))
        return result._runs

    sections = []
    for run in result._runs:
        texts = [*(_section(name, table, run.goal) for name, table in run.tables.items()), *run.worksheets.values()]
        sections += [f"In '{run.scenario.name}': {text}" for text in texts]

    print(study_summary(result._rated.scenarios, result._rated.caption.get("title", ""), sections))
    return result._runs


def _save(study: "StudyFile", path: str) -> None:
    from corridor.api.studies.saving import save_study

    copy = save_study(study, Path(path))
    if copy is not None:
        console.warn([f"{path} held another study. That is kept as {copy}."])

    console.tell(f"Wrote {path}")


def _outputs(files: list[str] | None, strip: str | None, heatmap: str | None) -> list[Output]:
    """A wrong suffix or folder is refused before the work starts."""
    from corridor.api.results import RESULT_FORMATS
    from corridor.report.files import PICTURES, check_target

    outputs = []
    if heatmap:
        outputs.append(Output(heatmap, "heatmap"))
    if strip:
        outputs.append(Output(strip, "strip"))
    outputs += [Output(path, "map") for path in files or ()]

    for path, kind in outputs:
        check_target(path, RESULT_FORMATS if kind == "map" else PICTURES)

    return outputs


def _check_outputs(outputs: list[Output], inputs: tuple[str, ...], has_lines: bool, overwrite: bool) -> None:
    """Before any is written: none may be an input, or be a GIS format for a network without geometry."""
    from corridor.api.results import RESULT_FORMATS
    from corridor.report.files import check_target
    from corridor.report.write import require_geometry

    protected = () if overwrite else inputs
    for path, _ in outputs:
        require_geometry(check_target(path, RESULT_FORMATS, protected), has_lines)


def _section(name: str, table: "DataFrame", target: str) -> str:
    """A design question's table, as it is printed."""
    from corridor.design.fit.roles import WHAT_A_SAVING_MEANS
    from corridor.report.summary import LINE_WIDTH, table_text

    if name == "headroom":
        title = f"Headroom: the growth of all demand at which {target} and capacity are passed"
        return f"{title}\n{table_text(table, MOST_ROWS)}"

    if name == "hidden":
        title = "Hidden bottlenecks: they appear once the overload upstream is fixed"
        table = table[table["hidden"]].drop(columns=["hidden", "shows_in"], errors="ignore")
        return f"{title}\n{table_text(table, MOST_ROWS) if len(table) else 'None.'}"

    if name == "fixes":
        title = f"Fixes that reach {target}, smallest first; next is the weakest element afterwards"
        if "delay_saved_h" in table:
            title = "Fixes by the vehicle-hours that they save in the whole network; next is the costliest afterwards"
        if "delay_saved_low_h" in table:
            title += f"\n{textwrap.fill(WHAT_A_SAVING_MEANS, LINE_WIDTH)}"
            table = table.drop(columns=["delay_saved_h", "los_before", "next_los"])
        table = table.drop(columns="changes")
        return f"{title}\n{table_text(table, MOST_FIXES) if len(table) else 'None is needed.'}"

    return f"Route\n{table_text(table, MOST_ROWS)}"


def _exit_if_missed(runs: list["Run"]) -> None:
    missing = [run for run in runs if run.misses]
    for run in missing:
        where = f" in '{run.scenario.name}'" if len(runs) > 1 else ""
        console.tell(
            f"The target {run.goal} is missed by {run.misses} of {len(run.result._study.net)} segments{where}."
        )

    if missing:
        raise Exit(TARGET_MISSED)

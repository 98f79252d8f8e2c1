"""corridor evaluate"""

import textwrap
from typing import TYPE_CHECKING, Annotated, NamedTuple

from typer import Argument, Exit, Option

import corridor
from corridor.cli import console, options

if TYPE_CHECKING:
    from pandas import DataFrame

    from corridor.sources import NetworkSource

DEFAULT_TARGET = "D"
TARGET_MISSED = 1

MOST_ROWS = 15
MOST_FIXES = 60


class Output(NamedTuple):
    path: str
    kind: str
    """What it shows if it is a picture: "map", "strip" or "heatmap"."""


def evaluate(
    network: Annotated[str, Argument(metavar="NETWORK", help="A segment table, or anything that import takes.")],
    demand: options.Demand = None,
    counts: options.Counts = None,
    speeds: options.Speeds = None,
    events: options.Events = None,
    stations: options.Stations = None,
    counts_at: options.CountsAt = None,
    keep_suspect: options.KeepSuspect = False,
    method: options.Method = None,
    output: options.Outputs = None,
    json: options.Json = False,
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
    queues: options.Queues = False,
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

    Writes .gpkg, .geojson, .shp, .fgb, .kml, .parquet, .csv, .xlsx, .graphml, .json, .html, .png, .svg and .pdf.
    Exit status: 0 evaluated, 1 the target is missed, 2 bad input.
    """
    from corridor.api.arguments import letter
    from corridor.report.result_files import to_json
    from corridor.report.summary import summary

    goal = DEFAULT_TARGET if target is None else target
    letter(goal)  # A wrong one is refused before the work starts.
    outputs = _outputs(output, strip, heatmap)
    file_options = options.file_options(
        layer=layer, crs=crs, column=column, encoding=encoding, decimal=decimal, date_order=date_order
    )

    with console.progress() as progress:
        source: NetworkSource = network
        selects_roads = bool(bbox or ref or trunk or mainline or ramps or snap != options.DEFAULT_SNAP_M)
        if selects_roads:
            source = corridor.import_network(
                network,
                bbox=options.bounding_box(bbox),
                ref=ref,
                trunk=trunk,
                mainline=mainline,
                ramps=ramps,
                snap_m=snap,
                options=file_options,
                progress=progress,
            )

        result = corridor.evaluate(
            source,
            demand,
            method,
            counts=options.count_files(counts),
            speeds=options.count_files(speeds),
            events=events,
            stations=stations,
            counts_at=options.counts_at(counts_at),
            keep_suspect=keep_suspect,
            queues=queues,
            impedance=impedance,
            queue_hours=queue_hours,
            queue_k=queue_k,
            queue_density=queue_density,
            parameters=parameters,
            defaults=options.assignments("default", default),
            units=units,
            per_period=per_period,
            period_minutes=period_minutes,
            between=between or None,
            average=average,
            design_hour_factor=design_hour_factor,
            direction_factor=direction_factor,
            nth_hour=nth_hour,
            options=file_options,
            progress=progress,
        )
        _check_outputs(result, outputs, overwrite)
        worksheets = {segment_id: result.explain(segment_id) for segment_id in explain or ()}

        tables = {}
        if route or _is_one_hcm_facility(result):
            tables["route"] = result.route(*route or ())
        if headroom or growth is not None:
            tables["headroom"] = result.headroom(goal, growth_pct=growth, base_year=base_year)
        if hidden:
            tables["hidden"] = result.hidden(goal)
        if fixes:
            tables["fixes"] = result.fixes(goal)

        for path, kind in outputs:
            result.write(path, kind=kind, route=route, tables=tables, overwrite=overwrite)

    console.warn(result.warnings)
    if json:
        print(to_json(result._tables, tables, worksheets))
    else:
        sections = [_section(name, table, goal.upper()) for name, table in tables.items()]
        print("\n\n".join([summary(result._tables, sections), *worksheets.values()]))

    for path, _ in outputs:
        console.tell(f"Wrote {path}")
    if target is not None:
        _exit_if_missed(result, target)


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


def _check_outputs(result: "corridor.Result", outputs: list[Output], overwrite: bool) -> None:
    """Before any is written: none may be an input, or be a GIS format for a network without geometry."""
    from corridor.api.results import RESULT_FORMATS
    from corridor.report.files import check_target
    from corridor.report.write import require_geometry

    protected = () if overwrite else result._tables.inputs
    for path, _ in outputs:
        require_geometry(check_target(path, RESULT_FORMATS, protected), result._study.net.lines is not None)


def _is_one_hcm_facility(result: "corridor.Result") -> bool:
    return result._study.settings.is_hcm and len(result._study.net.roads) == 1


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


def _exit_if_missed(result: "corridor.Result", target: str) -> None:
    from corridor.api.arguments import letter

    worst_letters = result._study.los.max(axis=1)
    missing = int((worst_letters > letter(target)).sum())
    if missing:
        console.tell(f"The target {target.upper()} is missed by {missing} of {len(worst_letters)} segments.")
        raise Exit(TARGET_MISSED)

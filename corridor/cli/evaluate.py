"""corridor evaluate"""

from typing import Annotated, Any

from typer import Argument, Exit, Option

from corridor.cli import console
from corridor.cli import options as o

MOST_ROWS = 15


def evaluate(
    network: Annotated[str, Argument(metavar="NETWORK", help="A segment table, or anything that import takes.")],
    demand: o.Demand = None,
    counts: o.Counts = None,
    method: o.Method = "hbs",
    output: o.Outputs = None,
    json: o.Json = False,
    target: Annotated[str | None, Option(metavar="LETTER", help="Exit with status 1 if a segment is worse.")] = None,
    explain: Annotated[
        list[str] | None, Option(metavar="ID", help="Print this segment's worksheet. Repeatable.")
    ] = None,
    headroom: Annotated[bool, Option("--headroom", help="Find the growth at which each segment fails.")] = False,
    growth: Annotated[float | None, Option(metavar="PCT", help="Headroom as years, at this growth a year.")] = None,
    base_year: Annotated[int | None, Option(metavar="YEAR", help="The demand's year; by default this one.")] = None,
    hidden: Annotated[bool, Option("--hidden", help="Find failures that an overload upstream hides.")] = False,
    fixes: Annotated[bool, Option("--fixes", help="Try the usual measures on the first ten bottlenecks.")] = False,
    route: Annotated[o.Pair, Option(metavar="FROM TO", help="Sum up this route, and draw diagrams along it.")] = None,
    strip: Annotated[str | None, Option(metavar="FILE", help="Draw the strip diagram.")] = None,
    heatmap: Annotated[str | None, Option(metavar="FILE", help="Draw the heat map of time by distance.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Allow an output to replace an input.")] = False,
    impedance: o.Impedance = True,
    queue_hours: o.QueueHours = 1.0,
    queue_k: Annotated[float, Option(metavar="K", help="The k of the queue term's f(n) = k n.")] = 1.0,
    queue_density: Annotated[float, Option(metavar="D", help="Cars a km and lane in a queue.")] = 25.0,
    parameters: o.Parameters = None,
    default: o.Default = None,
    units: Annotated[str, Option(metavar="NAME", help="us or metric, for the HCM's speed and density.")] = "us",
    per_period: o.PerPeriod = False,
    period_minutes: o.PeriodMinutes = None,
    between: o.Between = None,
    average: o.Average = False,
    design_hour_factor: o.DesignHour = None,
    nth_hour: Annotated[int, Option(metavar="N", help="Which highest hour to report.")] = 50,
    bbox: o.Bbox = None,
    ref: o.Ref = None,
    trunk: o.Trunk = False,
    mainline: o.Mainline = None,
    ramps: o.Ramps = None,
    snap: o.Snap = 1.0,
    layer: o.Layer = None,
    crs: o.Crs = None,
    column: o.Column = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
) -> None:
    """Rate a network and name its weakest element.

    Writes .gpkg, .geojson, .shp, .fgb, .kml, .parquet, .csv, .xlsx, .graphml, .json, .html, .png, .svg and .pdf.
    Exit status: 0 evaluated, 1 the target is missed, 2 bad input.
    """
    given = dict(locals())
    from corridor.api.arguments import letter
    from corridor.api.results import RESULT_FORMATS
    from corridor.report.files import PICTURES, check_target
    from corridor.report.result_files import to_json
    from corridor.report.summary import summary
    from corridor.report.write import require_geometry

    goal = letter("D" if target is None else target)
    files = [(name, kind) for name, kind in ((heatmap, "heatmap"), (strip, "strip")) if name]
    files += [(name, "map") for name in output or ()]
    for name, kind in files:
        check_target(name, RESULT_FORMATS if kind == "map" else PICTURES)
    with console.progress() as progress:
        result = o.evaluated(network, given, progress)
        tables = result._tables
        for name, _ in files:
            path = check_target(name, RESULT_FORMATS, () if overwrite else tables.inputs)
            require_geometry(path, tables.study.net.lines is not None)
        sheets = [result.explain(name) for name in explain or ()]
        extra = _design_tables(result, given)
        for name, kind in files:
            result.write(name, kind=kind, route=route, tables=extra, overwrite=overwrite)
    console.warn(result.warnings)
    if json:
        print(to_json(tables, extra, dict(zip(explain or (), sheets, strict=True))))
    else:
        print("\n\n".join([summary(tables, _design_texts(extra, (target or "D").upper())), *sheets]))
    for name, _ in files:
        console.tell(f"Wrote {name}")
    if target is not None and (missing := int((tables.study.los.max(axis=1) > goal).sum())):
        console.tell(f"The target {target.upper()} is missed by {missing} of {len(tables.study.net)} segments.")
        raise Exit(1)


def _design_tables(result: Any, given: dict[str, Any]) -> dict[str, Any]:
    target, found = given["target"] or "D", {}
    if given["route"] or given["method"].lower() == "hcm" and len(result._study.net.roads) == 1:
        found["route"] = result.route(*given["route"] or ())
    if given["headroom"] or given["growth"] is not None:
        found["headroom"] = result.headroom(target, growth_pct=given["growth"], base_year=given["base_year"])
    if given["hidden"]:
        found["hidden"] = result.hidden(target)
    if given["fixes"]:
        found["fixes"] = result.fixes(target)
    return found


def _design_texts(extra: dict[str, Any], target: str) -> list[str]:
    from corridor.report.summary import table_text

    titles = {
        "route": ("Route", ""),
        "headroom": (f"Headroom: the growth of all demand at which {target} and capacity are passed", ""),
        "hidden": ("Hidden bottlenecks: they appear once the overload upstream is fixed", "None."),
        "fixes": (
            f"Fixes that reach {target}, smallest first; next is the weakest element afterwards",
            "None is needed.",
        ),
    }
    texts = []
    for name, frame in extra.items():
        frame = frame.query("hidden") if name == "hidden" else frame
        frame = frame.drop(columns=["changes", "hidden"], errors="ignore")
        most = 4 * MOST_ROWS if name == "fixes" else MOST_ROWS
        texts.append(f"{titles[name][0]}\n{table_text(frame, most) if len(frame) else titles[name][1]}")
    return texts

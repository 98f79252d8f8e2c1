"""corridor import"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from corridor.cli import console
from corridor.cli import options as o


def import_(
    source: Annotated[
        str, Argument(metavar="SOURCE", help="An OSM file, a GMNS folder, a link table or a line layer.")
    ],
    output: Annotated[str, Option("--output", "-o", metavar="NETWORK", help="The segment table, such as roads.gpkg.")],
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
    """Cut raw roads into a segment table.

    Beside it come NAME.demand.csv and NAME.movements.csv, one of which is to be filled in, and a map NAME.png.
    """
    given = dict(locals())
    import corridor
    from corridor.errors import Log
    from corridor.network.compile import compile_graph
    from corridor.network.segmenter.build import summary
    from corridor.report.backup import keeping_edits
    from corridor.report.files import GIS, TABLES, check_target
    from corridor.report.network_files import demand_template, movement_template

    path = check_target(output, (*GIS, *TABLES, ".graphml"))
    with console.progress(at_once=True) as progress:
        graph = corridor.import_network(source, **o.selection(given), options=o.options_of(given), progress=progress)
        progress("Writing", 0)
        with keeping_edits(path) as kept:
            corridor.write_network(graph, path)
        corridor.write_network(graph, path.with_suffix(".png"))
        net = compile_graph(graph, Log())
        templates = {".demand.csv": demand_template(net), ".movements.csv": movement_template(net)}
        written = [file for suffix, frame in templates.items() if (file := _template(frame, path.with_suffix(suffix)))]
    console.warn(graph.graph["warnings"])
    console.warn(f"{path} held another table, perhaps with your corrections. That is kept as {old}." for old in kept)
    print(f"{summary(graph)}; {(net.feeder < 0).sum()} entries and {(net.to < 0).sum()} exits.")
    print(f"Wrote {', '.join(map(str, [path, path.with_suffix('.png'), *written]))}.")
    if written:
        print(f"Check the map, fill in one template, then run: corridor evaluate {path} --demand {written[-1]}")


def _template(frame: Any, path: Path) -> Path | None:
    """Write a template, unless the file there holds anything that is not an empty template."""
    import pandas as pd

    from corridor.report.export import Export
    from corridor.report.write import write_export

    if frame is None:
        return None
    if path.exists():
        try:
            old = pd.read_csv(path, encoding="utf-8-sig")
            empty = list(old.columns) == list(frame.columns) and old[["volume", "heavy_pct"]].isna().all(axis=None)
        except (ValueError, OSError):
            empty = False
        if not empty:
            console.warn([f"{path} is filled in and was left as it is. Delete it to get a new template."])
            return None
    write_export(Export(frame, None, None, "", {}), path)
    return path

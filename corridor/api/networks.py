"""Reading, importing and writing networks."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from corridor.api.arguments import Target, positive, several
from corridor.errors import CorridorError, Log, listing
from corridor.network.compile import compile_graph
from corridor.network.load import load_graph
from corridor.read.roads.links import Selection
from corridor.read.tables.table import FileOptions
from corridor.report.files import GIS, PICTURES, TABLES, check_target

NETWORK_FORMATS = (*GIS, *TABLES, ".graphml", *PICTURES)


def read_network(source: Any, *, options: FileOptions | None = None) -> Any:
    """Read a segment table into a networkx.DiGraph with one node for each segment.

    Args:
        source: A file, FILE#LAYER, or a DataFrame. Raw roads are imported as by `import_network`.
        options: Settles what a file leaves ambiguous.

    Raises:
        CorridorError: With every fault in the cells and links. Volumes are checked by `evaluate`.

    Warnings are kept in `graph.graph["warnings"]`, and are repeated by `evaluate`.
    """
    return import_network(source, options=options)


def import_network(
    source: Any,
    *,
    bbox: Sequence[float] | None = None,
    ref: str | Sequence[str] | None = None,
    trunk: bool = False,
    mainline: str | Sequence[str] | None = None,
    ramps: str | Sequence[str] | None = None,
    snap_m: float = 1.0,
    options: FileOptions | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Any:
    """Cut raw roads into segments, and return the same graph as `read_network`.

    Args:
        source: An OpenStreetMap file, a GMNS folder, a link table or line layer (file or frame), or an OSMnx graph.
        bbox: West, south, east and north, in degrees.
        ref: Keep only these roads, such as "A 2", with their ramps.
        trunk: Take trunk roads too.
        mainline: A link table's own classes that are mainline.
        ramps: Those that are ramps.
        snap_m: The distance within which the ends of lines meet.
        options: Settles what a file leaves ambiguous, and names a link table's columns.
        progress: Called with a task's name and the share of it that is done.
    """
    log = Log()
    graph = load(source, select(bbox, ref, trunk, mainline, ramps, snap_m), options, log, progress)
    compile_graph(graph, log)
    log.check()
    graph.graph["warnings"] = log.warnings
    return graph


def select(bbox: Any, ref: Any, trunk: bool, mainline: Any, ramps: Any, snap_m: float) -> Selection:
    positive("--snap", snap_m, 100)
    box = None
    if bbox is not None:
        try:
            west, south, east, north = map(float, bbox)
        except (TypeError, ValueError):
            west = south = east = north = 0.0
        if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
            raise CorridorError("--bbox takes west,south,east,north in degrees, such as 10.68,52.29,10.76,52.33.")
        box = west, south, east, north
    refs, mains, slips = (tuple(map(str, several(each))) for each in (ref, mainline, ramps))
    return Selection(box, refs, trunk, mains, slips, snap_m)


def load(
    source: Any,
    selection: Selection,
    options: FileOptions | None,
    log: Log,
    progress: Callable[[str, float], None] | None,
) -> Any:
    return load_graph(
        source, selection, options or FileOptions(), log, lambda task: progress(task, 0) if progress else None
    )


def write_network(graph: Any, path: Target, *, overwrite: bool = False) -> None:
    """Write a graph as a segment table, or as a picture with its entries and exits labelled.

    The suffix sets the format. The file that the graph was read from is replaced only with `overwrite`.
    """
    from corridor.report import write
    from corridor.report.network_files import network_export

    log = Log()
    net = compile_graph(graph, log)
    log.check()
    target = check_target(path, NETWORK_FORMATS, () if overwrite else graph.graph.get("paths", ()))
    if target.suffix.lower() in PICTURES:
        from corridor.report.pictures.themes import draw_network

        write.write_picture(partial(draw_network, net), target)
    else:
        write.write_export(network_export(net), target)


def sample(name: str) -> Path:
    """The path of a made-up sample: "cloverleaf", "cloverleaf.movements", "trumpet", "corridor" or "corridor.day"."""
    package = Path(__file__).parents[1]
    folder = package / "networks" if (package / "networks").is_dir() else package.parent / "networks"
    known = {file.stem: file for file in sorted(folder.glob("*.csv"))}
    if name not in known:
        raise CorridorError(f"There is no sample '{name}'. Give one of {listing(known)}.")
    return known[name]

"""Reading, importing and writing networks."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import networkx as nx

from corridor.api.arguments import positive, several
from corridor.errors import CorridorError, Log, listing
from corridor.network.compile import compile_graph
from corridor.network.load import load_graph
from corridor.network.model import Network
from corridor.read.roads.links import Selection
from corridor.read.tables.table import FileOptions
from corridor.report.files import GIS, PICTURES, TABLES, check_target
from corridor.sources import FilePath, NetworkSource, Progress, SegmentGraph

SEGMENT_TABLE_FORMATS = (*GIS, *TABLES, ".graphml")
NETWORK_FORMATS = (*SEGMENT_TABLE_FORMATS, *PICTURES)

MOST_SNAP_M = 100
"""Ends that lie further apart belong to different junctions."""

BBOX_FORM = "--bbox takes west,south,east,north in degrees, such as 10.68,52.29,10.76,52.33."


def read_network(source: NetworkSource, *, options: FileOptions | None = None) -> SegmentGraph:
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
    source: NetworkSource,
    *,
    bbox: Sequence[float | str] | None = None,
    ref: str | Sequence[str] | None = None,
    trunk: bool = False,
    mainline: str | Sequence[str] | None = None,
    ramps: str | Sequence[str] | None = None,
    snap_m: float = 1.0,
    keep: NetworkSource | None = None,
    options: FileOptions | None = None,
    progress: Progress | None = None,
) -> SegmentGraph:
    """Cut raw roads into segments, and return the same graph as `read_network`.

    Args:
        source: An OpenStreetMap file, a GMNS folder, a link table or line layer (file or frame), or an OSMnx graph.
        bbox: West, south, east and north, in degrees.
        ref: Keep only these roads, such as "A 2", with their ramps.
        trunk: Take trunk roads too.
        mainline: A link table's own classes that are mainline.
        ramps: Those that are ramps.
        snap_m: The distance within which the ends of lines meet.
        keep: An earlier import of these roads, whose corrections are carried over. `graph.graph["kept"]` then says
            what was, and `graph.graph["not_kept"]` lists each value that no longer fits.
        options: Settles what a file leaves ambiguous, and names a link table's columns.
        progress: Called with a task's name and the share of it that is done.
    """
    positive("--snap", snap_m, MOST_SNAP_M)
    area = None if bbox is None else _checked_bbox(bbox)
    selection = Selection(area, _names(ref), trunk, _names(mainline), _names(ramps), snap_m)

    log = Log()
    old_net = None if keep is None else _old_import(keep, options or FileOptions(), log)
    graph = load(source, selection, options, log, progress)
    was_cut = graph is not source and "imported" in graph.graph

    if old_net is not None:
        if not was_cut:
            raise CorridorError("--keep needs raw roads to import, but the source is already a segment table.")

        graph = _corrected(graph, old_net, log)

    net = compile_graph(graph, log)
    log.check()

    if was_cut and old_net is None:
        from corridor.network.corrections.keep import add_records

        add_records(graph, net)

    graph.graph["warnings"] = log.warnings
    return graph


def _old_import(source: NetworkSource, options: FileOptions, log: Log) -> Network:
    """The options describe the raw roads. Only the encoding, and the decimal mark if need be, serve this table too."""
    try:
        return _segment_table(source, FileOptions(encoding=options.encoding), log)
    except CorridorError:
        if options.decimal is None:
            raise

    return _segment_table(source, FileOptions(encoding=options.encoding, decimal=options.decimal), log)


def _segment_table(source: NetworkSource, options: FileOptions, log: Log) -> Network:
    """Only the warnings on reading it are passed on. Those on its segments come again with the new network."""
    own_log = Log()
    graph = load(source, Selection(), options, own_log, None)
    if not isinstance(source, nx.DiGraph) and "imported" in graph.graph:
        raise CorridorError(f"--keep: {graph.name} holds raw roads. Name the segment table that you have corrected.")

    reading_warnings = list(own_log.warnings)
    net = compile_graph(graph, own_log)
    own_log.check()

    for warning in reading_warnings:
        log.warn(warning)

    return net


def _corrected(graph: SegmentGraph, old_net: Network, log: Log) -> SegmentGraph:
    from corridor.network.corrections.keep import with_corrections
    from corridor.network.segmenter.build import summary

    uncorrected_log = Log()
    net = compile_graph(graph, uncorrected_log)
    uncorrected_log.check()

    graph = with_corrections(graph, net, old_net, log)
    graph.graph["imported"] = summary(graph)
    return graph


def _checked_bbox(bbox: Sequence[float | str]) -> tuple[float, float, float, float]:
    try:
        west, south, east, north = map(float, bbox)
    except (TypeError, ValueError):
        raise CorridorError(BBOX_FORM) from None

    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise CorridorError(BBOX_FORM)

    return west, south, east, north


def _names(one_or_several: str | Sequence[str] | None) -> tuple[str, ...]:
    names: list[object] = several(one_or_several)
    return tuple(str(name) for name in names)


def load(
    source: NetworkSource, selection: Selection, options: FileOptions | None, log: Log, progress: Progress | None
) -> SegmentGraph:
    """Any source as a graph of segments, not yet checked."""

    def announce(task: str) -> None:
        if progress is not None:
            progress(task, 0)

    return load_graph(source, selection, options or FileOptions(), log, announce)


def write_network(graph: SegmentGraph, path: FilePath, *, overwrite: bool = False) -> None:
    """Write a graph as a segment table, or as a picture with its entries and exits labelled.

    The suffix sets the format. The file that the graph was read from is replaced only with `overwrite`.
    If something of yours was in the way and was kept, a Python warning says so.
    """
    from corridor.report import write
    from corridor.report.network_files import network_export

    log = Log()
    net = compile_graph(graph, log)
    log.check()

    inputs = tuple(graph.graph.get("paths", ()))
    target = check_target(path, NETWORK_FORMATS, () if overwrite else inputs)

    if target.suffix.lower() in PICTURES:
        from corridor.report.pictures.themes import draw_network

        write.write_picture(partial(draw_network, net), target)
    else:
        export = replace(network_export(net), inputs=inputs, is_import="imported" in graph.graph)
        write.write_export(export, target)


def sample(name: str) -> Path:
    """The path of a made-up sample.

    The networks are "cloverleaf", "trumpet" and "corridor". Their demands are "cloverleaf.movements",
    "cloverleaf.morning" and "corridor.day". The road "valley" has "valley.counts" and "valley.speeds".
    """
    samples = {file.stem: file for file in sorted(_sample_folder().glob("*.csv"))}
    if name not in samples:
        raise CorridorError(f"There is no sample '{name}'. Give one of {listing(samples)}.")

    return samples[name]


def _sample_folder() -> Path:
    """The samples are inside an installed package, and beside the package in a checkout."""
    package = Path(__file__).parents[1]
    if (package / "networks").is_dir():
        return package / "networks"

    return package.parent / "networks"

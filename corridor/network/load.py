"""Any source of roads, read into the segment graph.

The readers of raw roads and the segmenter are imported only when they are needed: they load heavy libraries.
"""

import os
from collections.abc import Callable
from pathlib import Path

import networkx as nx

from corridor import limits
from corridor.errors import CorridorError, Log, listing
from corridor.read.freeval.forms import is_freeval
from corridor.read.roads.gmns_folder import unread_tables_beside
from corridor.read.roads.link_columns import LINKS, read_link_columns
from corridor.read.roads.links import RawRoads, Selection
from corridor.read.roads.osm_forms import is_osm
from corridor.read.roads.segment_table import SEGMENTS, to_graph
from corridor.read.tables.cells import key, text_of
from corridor.read.tables.files import locate, read_table
from corridor.read.tables.headers import match_headers
from corridor.read.tables.table import Expected, FileOptions, Table
from corridor.schema import KIND_WORDS
from corridor.sources import NetworkSource, SegmentGraph, TableSource

WIRING_AND_RAMP_COLUMNS = {"to", "off_ramp", "on_ramp", "on_volume", "off_volume", "off_pct"}
"""A line layer with one of these is a segment table."""
ALSO_CLASSES_OF_LINKS = {"onramp", "offramp"}
"""Words for a segment's kind that do not tell a segment table from a link table."""

ANY_TABLE = Expected("segments", lambda header: SEGMENTS.knows(header) or LINKS.knows(header), limits.SEGMENTS)

Stage = Callable[[str], None]
"""Is told of each step of a long import."""


def load_graph(
    source: NetworkSource, selection: Selection, options: FileOptions, log: Log, stage: Stage
) -> SegmentGraph:
    """A graph or table of segments is taken as it is. Anything else goes through the segmenter."""
    if isinstance(source, nx.Graph):
        return _from_graph(source, selection, log, stage)

    path = None
    if isinstance(source, str | os.PathLike):
        path, _ = locate(source)

    if path and path.is_dir():
        from corridor.read.roads.gmns import read_gmns

        graph = _segmented(read_gmns(path, selection, options, log), selection, log, stage)
    elif path and is_freeval(path):
        from corridor.read.freeval.reader import read_freeval

        graph = read_freeval(path, selection, options, log)
    elif path and is_osm(path):
        from corridor.read.roads.osm import read_osm

        graph = _segmented(read_osm(path, selection, log, stage), selection, log, stage)
    else:
        unread = unread_tables_beside(path) if path else []
        for warning in unread:
            log.warn(warning)

        try:
            graph = _from_table(source, selection, options, log, stage)
        except CorridorError as error:
            # What the table lacks, such as its units, may stand in those that were not read.
            raise CorridorError(*error.problems, *unread) from None

    graph.graph["paths"] = _files_read(path)
    return graph


def _files_read(path: Path | None) -> list[str]:
    """The user's files, which no output may replace."""
    if path is None:
        return []

    files = path.glob("*.csv") if path.is_dir() else [path]
    return [str(file.resolve()) for file in files]


def _from_graph(graph: SegmentGraph, selection: Selection, log: Log, stage: Stage) -> SegmentGraph:
    """A graph from OSMnx is a multigraph, and its nodes have no kind."""
    if not graph.is_multigraph() or any(row.get("kind") for row in graph.nodes.values()):
        return graph

    from corridor.read.roads.osmnx_graph import read_osmnx

    return _segmented(read_osmnx(graph, selection, log), selection, log, stage)


def _from_table(
    source: TableSource, selection: Selection, options: FileOptions, log: Log, stage: Stage
) -> SegmentGraph:
    table = read_table(source, ANY_TABLE, options, log)

    if _holds_links(table, options):
        from corridor.read.roads.link_table import read_links

        raw = read_links(read_link_columns(table, options, log), selection, options.crs, log)
        return _segmented(raw, selection, log, stage)

    _check_named_columns(table, options)
    if selection != Selection():
        raise CorridorError(f"{table.name} is already a segment table: roads cannot be selected from it.")

    graph: SegmentGraph = to_graph(table, options, log)
    return graph


def _segmented(raw: RawRoads, selection: Selection, log: Log, stage: Stage) -> SegmentGraph:
    from corridor.network.segmenter.build import cut_into_segments, summary

    stage(f"Cutting {len(raw.links):,} links into segments")
    graph = cut_into_segments(raw, selection, log)
    graph.graph["imported"] = summary(graph)
    return graph


def _holds_links(table: Table, options: FileOptions) -> bool:
    """Links have nodes or lines, and no column of segment kinds."""
    segment_columns = {match.column.name: place for place, match in match_headers(table, SEGMENTS, options).items()}
    link_columns = {match.column.name for match in match_headers(table, LINKS, options).values()}

    if "kind" in segment_columns and _holds_kinds(table, segment_columns["kind"], "from_node" in link_columns):
        return False

    if "from_node" in link_columns and "to_node" in link_columns:
        return True

    has_lines = "geometry" in link_columns or "from_x" in link_columns
    return has_lines and WIRING_AND_RAMP_COLUMNS.isdisjoint(segment_columns)


def _holds_kinds(table: Table, column_position: int, has_from_node: bool) -> bool:
    """Whether a column such as `type` holds the kinds of segments, and not the classes of links."""
    words = {key(text_of(cell)) for cell in table.cells[column_position].tolist()}
    kinds = {KIND_WORDS.get(word) for word in words - ALSO_CLASSES_OF_LINKS}

    if "basic" in kinds or "weave" in kinds:
        return True

    if has_from_node:
        return False

    return "merge" in kinds or "diverge" in kinds or key(table.headers[column_position]) == "kind"


def _check_named_columns(table: Table, options: FileOptions) -> None:
    """Refuse a --column NAME=HEADER whose header the segment table lacks, unless it may be meant for the demand."""
    header_keys = {key(header) for header in table.headers}

    for name, header in options.columns.items():
        match = SEGMENTS.match(name)
        if match is None or name == "id" or match.column.unit in ("veh/h", "%"):
            continue

        if key(header) not in header_keys:
            raise CorridorError(
                f"--column: {table.name} has no column '{header}'. It has {listing(table.headers, 15)}."
            )

"""Any source of roads, read into the segment graph."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx

from corridor import limits
from corridor.errors import CorridorError, Log, listing
from corridor.read.roads.link_table import LINKS, read_columns, to_links
from corridor.read.roads.links import Links, Selection
from corridor.read.roads.segment_table import SEGMENTS, to_graph
from corridor.read.tables.columns import match_headers
from corridor.read.tables.files import locate, read_table
from corridor.read.tables.table import Expected, FileOptions, Table, key, text_of
from corridor.schema import KIND_WORDS

OSM_SUFFIXES = (".osm", ".pbf", ".osm.gz", ".osm.bz2", ".osm.xml")
ONLY_IN_SEGMENTS = {"off_ramp", "on_ramp", "on_volume", "off_volume", "off_pct"}
ANY_TABLE = Expected("segments", lambda header: SEGMENTS.knows(header) or LINKS.knows(header), limits.SEGMENTS)


def load_graph(source: Any, selection: Selection, options: FileOptions, log: Log, stage: Callable[[str], None]) -> Any:
    """A segment table or graph as it is; anything else through the segmenter."""
    if isinstance(source, nx.Graph):
        if not source.is_multigraph() or any(kind for _, kind in source.nodes(data="kind")):
            return source
        from corridor.read.roads.osm import from_osmnx

        return _segmented(from_osmnx(source, selection), selection, log, stage)
    paths = [locate(source)[0]] if isinstance(source, str | os.PathLike) else []
    graph = _from_path(paths[0], selection, options, log, stage) if paths else None
    if graph is None:
        table = read_table(source, ANY_TABLE, options, log)
        if _holds_links(table, options):
            links = to_links(table, *read_columns(table, options, log), selection, options.crs, log)
            graph = _segmented(links, selection, log, stage)
        else:
            _check_renames(table, options)
            if selection != Selection():
                raise CorridorError(f"{table.name} is already a segment table: roads cannot be selected from it.")
            graph = to_graph(table, options, log)
    graph.graph["paths"] = [
        str(path.resolve()) for each in paths for path in (each.glob("*.csv") if each.is_dir() else [each])
    ]
    return graph


def _from_path(path: Path, selection: Selection, options: FileOptions, log: Log, stage: Callable[[str], None]) -> Any:
    if path.is_dir():
        from corridor.read.roads.gmns import read_gmns

        return _segmented(read_gmns(path, selection, options, log), selection, log, stage)
    if path.name.lower().endswith(OSM_SUFFIXES):
        from corridor.read.roads.osm import read_osm

        return _segmented(read_osm(path, selection, log, stage), selection, log, stage)
    return None


def _segmented(links: Links, selection: Selection, log: Log, stage: Callable[[str], None]) -> Any:
    from corridor.network.segmenter.build import segment, summary

    stage(f"Cutting {len(links.links):,} links into segments")
    graph = segment(links, selection, log)
    graph.graph["imported"] = summary(graph)
    return graph


def _holds_links(table: Table, options: FileOptions) -> bool:
    """Links have nodes or lines, and no column of segment kinds."""
    ours = {match.column.name: i for i, match in match_headers(table, SEGMENTS, options).items()}
    theirs = {match.column.name for match in match_headers(table, LINKS, options).values()}
    if "kind" in ours:
        words = {key(text_of(cell)) for cell in table.cells[ours["kind"]].tolist()}
        kinds = {KIND_WORDS.get(word) for word in words - {"onramp", "offramp"}}  # Those are classes of links too.
        if kinds & {"basic", "weave"} or key(table.headers[ours["kind"]]) == "kind" and "from_node" not in theirs:
            return False
        if kinds & {"merge", "diverge"} and "from_node" not in theirs:
            return False
    return (
        {"from_node", "to_node"} <= theirs
        or bool(theirs & {"geometry", "from_x"})
        and not ({"to"} | ONLY_IN_SEGMENTS) & ours.keys()
    )


def _check_renames(table: Table, options: FileOptions) -> None:
    """The same --column options serve the demand, so only those for the layout must be found here."""
    for ours, theirs in options.columns.items():
        match = SEGMENTS.match(ours)
        if (
            match
            and match.column.unit not in ("veh/h", "%")
            and ours != "id"
            and key(theirs) not in map(key, table.headers)
        ):
            raise CorridorError(
                f"--column: {table.name} has no column '{theirs}'. It has {listing(table.headers, 15)}."
            )

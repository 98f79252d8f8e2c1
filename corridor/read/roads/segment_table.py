"""The segment table, read into a graph."""

import math
import re

import networkx as nx
import numpy as np

from corridor import limits
from corridor.arrays import Cells
from corridor.errors import CorridorError, Log, suggestion
from corridor.read.roads.exported_results import restore_inputs
from corridor.read.tables.cells import text_of
from corridor.read.tables.columns import convert, require, warn_of_misspellings
from corridor.read.tables.converter import Columns
from corridor.read.tables.headers import Vocabulary, match_headers
from corridor.read.tables.ids import Ids
from corridor.read.tables.numbers import EMPTY
from corridor.read.tables.table import FileOptions, Table
from corridor.schema import SEGMENT_COLUMNS
from corridor.sources import SegmentGraph

SEGMENTS = Vocabulary(SEGMENT_COLUMNS.values())

LINK_COLUMNS = ("to", "off_ramp", "on_ramp")
PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,8})(\.\d+)?")
"""Text that loses nothing when it is read as a number, unlike 007 or a long code."""

MOST_SUGGESTIONS = 50


def to_graph(table: Table, options: FileOptions, log: Log) -> SegmentGraph:
    """Build the graph. Faults are logged and left out, so that later checks can still add theirs."""
    limits.enforce(table.name, len(table), limits.SEGMENTS, "segments")
    table, exported_result = restore_inputs(table, log)
    columns = _typed_columns(table, options, log)

    graph: SegmentGraph = nx.DiGraph(name=table.name, crs=None, places={})
    if exported_result:
        graph.graph["result"] = exported_result

    if "geometry" in columns.known:
        from corridor.read.tables.lines import read_lines

        lines, graph.graph["crs"] = read_lines(table, columns.known.pop("geometry"), options.crs, log)
        if lines is not None:
            columns.known["geometry"] = lines

    row_of_id = _add_nodes(graph, table, columns, log)
    if not row_of_id:
        raise CorridorError(*log.errors.values())

    if exported_result and not exported_result["has_several_periods"]:
        _mark_as_hourly(graph)

    _add_edges(graph, table, columns, row_of_id, log)
    return graph


def _mark_as_hourly(graph: SegmentGraph) -> None:
    """A result of one period holds the veh/h that were rated. As a column, that passes into all that is made of it."""
    for _, attributes in graph.nodes(data=True):
        attributes.setdefault("is_hourly", True)


def _typed_columns(table: Table, options: FileOptions, log: Log) -> Columns:
    # The ids come first, so that messages can name a cell's segment.
    for position, match in match_headers(table, SEGMENTS, options).items():
        if match.column.name == "id":
            table.ids = [text_of(cell) for cell in table.cells[position].tolist()]
            break

    columns = convert(table, SEGMENTS, options, log)
    require(table, columns, ("id", "kind", "lanes"), log)
    if "geometry" not in columns.known:
        require(table, columns, ("length_m",), log)

    lacks_a_whole_column = any(name in log.errors for name in ("id", "kind", "lanes", "length_m"))
    if lacks_a_whole_column:
        log.check()

    warn_of_misspellings(table.name, columns, SEGMENTS, log)
    return columns


def is_given(value: object) -> bool:
    """Whether a node's attribute holds something."""
    if isinstance(value, float | np.floating):
        return not math.isnan(value)
    if isinstance(value, str):
        return value != ""

    return value is not None


def _users_values(cells: Cells) -> list[object]:
    """A user's own column: numbers if every cell is one and none would change, else as it is."""
    values: list[object] = list(cells) if cells.dtype.kind == "M" else cells.tolist()

    numbers: list[object] = []
    for value in values:
        if value is None:
            numbers.append(None)
        elif isinstance(value, str) and PLAIN_NUMBER.fullmatch(value):
            numbers.append(float(value) if "." in value else int(value))
        else:
            return values

    return numbers


def _our_values(name: str, cells: Cells) -> list[object]:
    """A column of the schema, with whole numbers as int and flags as bool."""
    column_type = SEGMENT_COLUMNS[name].type
    if column_type == "whole":
        return [None if math.isnan(value) else int(value) for value in cells.tolist()]
    if column_type == "flag":
        return [None if math.isnan(value) else bool(value) for value in cells.tolist()]

    return list(cells.tolist())


def _add_nodes(graph: SegmentGraph, table: Table, columns: Columns, log: Log) -> dict[str, int]:
    """Gives each id's row."""
    attributes = {name: _users_values(cells) for name, cells in columns.other.items()}
    for name, cells in columns.known.items():
        if name != "id" and name not in LINK_COLUMNS:
            attributes[name] = _our_values(name, cells)

    row_of_id: dict[str, int] = {}
    for row, segment_id in enumerate(table.ids):
        place = table.place(row)
        if not segment_id:
            log.error(f"{place}: the id is empty. Give the segment a unique id, or delete the row.")
        elif segment_id in row_of_id:
            log.error(f"{place}: the id is repeated from row {table.rows[row_of_id[segment_id]]}. Make it unique.")
        else:
            row_of_id[segment_id] = row
            graph.add_node(segment_id)
            graph.graph["places"][segment_id] = place
            for name, values in attributes.items():
                if is_given(values[row]):
                    graph.nodes[segment_id][name] = values[row]

    return row_of_id


def _add_edges(graph: SegmentGraph, table: Table, columns: Columns, row_of_id: dict[str, int], log: Log) -> None:
    ids = Ids(row_of_id)
    in_order = list(row_of_id)
    next_in_order = dict(zip(in_order, in_order[1:], strict=False))
    link_cells = {name: columns.texts(name) for name in LINK_COLUMNS if name in columns.known}

    for segment_id, row in row_of_id.items():
        links = {"to": next_in_order.get(segment_id, "")}
        for name, cells in link_cells.items():
            links[name] = cells[row]

        for name, text in links.items():
            target = ids.find(text)
            if target is None:
                _refuse_unknown_id(table.place(row), name, text, row_of_id, log)
            elif name == "to":
                graph.add_edge(segment_id, target)
                if "to" in link_cells and not links.get("off_ramp") and _looks_like_its_exit(graph, segment_id, target):
                    graph.nodes[segment_id]["to"] = target
            elif name == "on_ramp":
                graph.nodes[segment_id]["on_ramp"] = target
            elif graph.has_edge(segment_id, target):
                log.error(f"{table.place(row)}: to and off_ramp are both '{target}'. Give the ramp a row of its own.")
            else:
                graph.add_edge(segment_id, target)
                graph.nodes[segment_id]["off_ramp"] = target


def _looks_like_its_exit(graph: SegmentGraph, segment_id: str, target: str) -> bool:
    """By the edge alone, a ramp after a diverge or weave would be taken for its exit. So the node keeps its `to`."""
    return graph.nodes[segment_id].get("kind") in ("diverge", "weave") and graph.nodes[target].get("kind") == "ramp"


def _refuse_unknown_id(place: str, column: str, text: str, row_of_id: dict[str, int], log: Log) -> None:
    if not text or text.lower() in EMPTY:
        return

    hint = suggestion(text, row_of_id) if len(log.errors) < MOST_SUGGESTIONS else ""
    log.error(f"{place}, column '{column}': no segment has the id '{text}'. Correct it, or leave the cell empty.{hint}")

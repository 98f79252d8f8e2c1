"""The segment table, read into a graph."""

import re
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from corridor import limits
from corridor.arrays import Array, object_array
from corridor.errors import CorridorError, Log, suggestion
from corridor.read.tables.columns import Columns, Ids, convert, match_headers, require, warn_of_misspellings
from corridor.read.tables.headers import Vocabulary
from corridor.read.tables.numbers import EMPTY
from corridor.read.tables.table import FileOptions, Table, key, text_of
from corridor.schema import KEPT_INPUTS, RESULT_COLUMNS, SEGMENT_COLUMNS

SEGMENTS = Vocabulary(SEGMENT_COLUMNS.values())


def to_graph(table: Table, options: FileOptions, log: Log) -> Any:
    """Build the graph. Faults are logged and left out, so that later checks can still add theirs."""
    limits.enforce(table.name, len(table), limits.SEGMENTS, "segments")
    table = _restore_inputs(table, log)
    at_id = [i for i, match in match_headers(table, SEGMENTS, options).items() if match.column.name == "id"]
    if at_id:
        table.ids = [text_of(cell) for cell in table.cells[at_id[0]].tolist()]
    columns = convert(table, SEGMENTS, options, log)
    require(table, columns, ("id", "kind", "lanes"), log)
    if "geometry" not in columns.known:
        require(table, columns, ("length_m",), log)
    if any(name in log.errors for name in ("id", "kind", "lanes", "length_m")):
        log.check()
    warn_of_misspellings(table.name, columns, SEGMENTS, log)
    graph = nx.DiGraph(name=table.name, crs=None, places={})
    if "geometry" in columns.known:
        from corridor.read.tables.lines import read_lines

        lines, graph.graph["crs"] = read_lines(table, columns.known.pop("geometry"), options.crs, log)
        if lines is not None:
            columns.known["geometry"] = lines
    rows = _add_nodes(graph, table, columns, log)
    if not rows:
        raise CorridorError(*log.errors.values())
    _add_edges(graph, table, columns, rows, log)
    return graph


def _restore_inputs(table: Table, log: Log) -> Table:
    """In an exported result, drop the result's columns and give the kept inputs their own names again."""
    if key(KEPT_INPUTS["volume"]) not in map(key, table.headers):
        return table
    results = {name for long, (short, _) in RESULT_COLUMNS.items() for name in (long, short)}
    inputs = {key(kept): name for name, kept in KEPT_INPUTS.items()}
    kept = [i for i, header in enumerate(table.headers) if header.lower() not in results]
    if len(kept) < len(table.headers):
        log.warn(
            f"{table.name} is a result. Its volumes are read from in_volume and in_hv_pct: edit those. "
            "Its method and settings are not read: give them again."
        )
    headers = [inputs.get(key(table.headers[i]), table.headers[i]) for i in kept]
    return replace(table, headers=headers, cells=[table.cells[i] for i in kept])


def _as_written(cells: Array) -> list[Any]:
    """A user's own column: numbers if every cell is one and none would change, else as it is."""
    values = list(cells) if cells.dtype.kind == "M" else cells.tolist()
    if all(isinstance(v, str) and re.fullmatch(r"-?(0|[1-9]\d{0,8})(\.\d+)?", v) for v in values if v is not None):
        return [v if v is None else float(v) if "." in v else int(v) for v in values]
    return values


def _add_nodes(graph: Any, table: Table, columns: Columns, log: Log) -> dict[str, int]:
    data = {name: _as_written(cells) for name, cells in columns.other.items()}
    for name, values in columns.known.items():
        cast = {"whole": int, "flag": bool}.get(SEGMENT_COLUMNS[name].type)
        if name not in ("id", "to", "off_ramp", "on_ramp"):
            data[name] = [cast(v) if cast and v == v else v for v in values.tolist()]
    rows: dict[str, int] = {}
    for row, name in enumerate(table.ids):
        if not name:
            log.error(f"{table.place(row)}: the id is empty. Give the segment a unique id, or delete the row.")
        elif name in rows:
            log.error(f"{table.place(row)}: the id is repeated from row {table.rows[rows[name]]}. Make it unique.")
        else:
            rows[name] = row
            graph.add_node(name)
            graph.nodes[name].update({column: v[row] for column, v in data.items() if is_given(v[row])})
            graph.graph["places"][name] = table.place(row)
    return rows


def is_given(value: Any) -> bool:
    """Whether a node's attribute holds something."""
    if isinstance(value, str):
        return bool(value)
    return value is not None and not (isinstance(value, float | np.floating) and np.isnan(value))


def _needs_saying(graph: Any, name: str, target: str, columns: Columns, row: int) -> bool:
    """Whether a stated `to` must stay on the node: by its edge alone, the ramp would be taken for the exit."""
    alone = "off_ramp" not in columns.known or not columns.known["off_ramp"][row]
    kinds = graph.nodes[name].get("kind"), graph.nodes[target].get("kind")
    return "to" in columns.known and alone and kinds in (("diverge", "ramp"), ("weave", "ramp"))


def _add_edges(graph: Any, table: Table, columns: Columns, rows: dict[str, int], log: Log) -> None:
    ids = Ids(rows)
    links = {name: columns.known[name] for name in ("to", "off_ramp", "on_ramp") if name in columns.known}
    if "to" not in links:
        following = dict(zip(rows.values(), list(rows)[1:], strict=False))
        links = {"to": object_array(following.get(row, "") for row in range(len(table))), **links}
    for name, row in rows.items():
        for column, targets in links.items():
            text, place = targets[row], table.place(row)
            target = ids.find(text)
            if target is None:
                if text and text.lower() not in EMPTY:
                    log.error(
                        f"{place}, column '{column}': no segment has the id '{text}'. "
                        f"Correct it, or leave the cell empty.{suggestion(text, rows) if len(log.errors) < 50 else ''}"
                    )
                continue
            if column == "off_ramp" and graph.has_edge(name, target):
                log.error(f"{place}: to and off_ramp are both '{target}'. Give the ramp a row of its own.")
            elif column != "to" or _needs_saying(graph, name, target, columns, row):
                graph.nodes[name][column] = target
            if column != "on_ramp":
                graph.add_edge(name, target)

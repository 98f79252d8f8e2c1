"""From a networkx graph to arrays. Attributes pass the same conversions and checks as a file's cells."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from corridor import limits
from corridor.arrays import Array, object_array, where_true
from corridor.errors import CorridorError, Log, listing, suggestion
from corridor.network.likely_mistakes import warn_of_slips
from corridor.network.model import Network, with_note
from corridor.network.wiring import wire
from corridor.read.roads.segment_table import SEGMENTS
from corridor.read.tables.columns import convert, warn_of_misspellings
from corridor.read.tables.table import FileOptions, Table, clean, text_of
from corridor.schema import BASIC, KINDS, RAMP, SEGMENT_COLUMNS, WEAVE

WIRING = ("id", "kind", "to", "off_ramp", "on_ramp", "geometry")


def compile_graph(graph: Any, log: Log, defaults: Mapping[str, Any] | None = None) -> Network:
    """Compile a graph. Faults are logged, and the network is still returned so that later checks can add theirs."""
    if not isinstance(graph, nx.DiGraph) or not len(graph):
        raise CorridorError("The network must be a networkx.DiGraph with one node for each segment, and not empty.")
    name = str(graph.graph.get("name") or "the network")
    limits.enforce(name, len(graph), limits.SEGMENTS, "segments")
    for text in graph.graph.get("warnings", ()):
        log.warn(text)
    table = _table(graph, name)
    columns = convert(table, SEGMENTS, FileOptions(), log)
    warn_of_misspellings(name, columns, SEGMENTS, log)
    lines = crs = None
    if "geometry" in columns.known:
        from corridor.read.tables.lines import read_lines

        lines, crs = read_lines(table, columns.known.pop("geometry"), None, log)
    kinds = columns.known.pop("kind", np.full(len(table), "", object))
    for row in where_true(kinds == ""):
        log.error(f"{table.place(row)} has no kind. Enter one of {listing(KINDS)}.", (table.place(row), "kind"))
    kind = np.array([KINDS.index(text) if text else BASIC for text in kinds])
    rows = np.array(sorted(range(len(table)), key=list(zip(kind.tolist(), table.ids, strict=True)).__getitem__))
    order = np.argsort(rows)
    to, off, before, on = np.full((4, len(rows)), -1)
    known, other = ({c: cells[rows] for c, cells in each.items()} for each in (columns.known, columns.other))
    ids, places = object_array(table.ids)[rows], object_array(table.places)[rows]
    net = Network(name, ids, places, order, kind[rows], to, off, before, on, known, other)
    index = dict(zip(graph, order.tolist(), strict=True))
    wire(net, ((index[source], index[target]) for source, target in graph.edges()), log)
    net = replace(net, columns={c: cells for c, cells in known.items() if c not in WIRING})
    net = _with_defaults(net, defaults, log) if defaults else net
    measured = np.full(len(net), np.nan)
    if lines is not None:
        from corridor import geo

        net = replace(net, lines=lines[rows], crs=crs)
        measured = geo.lengths_m(lines[rows], crs)
        net = _filled(net, "length_m", np.where(measured > 0, measured, np.nan), "length taken from the geometry")
    _check_required(net, log)
    warn_of_slips(net, measured, log)
    return net


def _table(graph: Any, name: str) -> Table:
    nodes = [data for _, data in graph.nodes(data=True)]
    headers = [header for header in dict.fromkeys(header for data in nodes for header in data) if header != "id"]
    ids = [text_of(node) for node in graph]
    if len(set(ids)) < len(ids):
        twice = {each for each, after in zip(sorted(ids), sorted(ids)[1:], strict=False) if each == after}
        raise CorridorError(
            f"{name}: the ids {listing(sorted(twice))} are repeated when read as text. Make them unique."
        )
    known = graph.graph.get("places", {})
    places = [known.get(each) or f"{name}, segment '{each}'" for each in ids]
    cells = []
    for header in headers:
        values = [data.get(header) for data in nodes]
        column = SEGMENT_COLUMNS.get(header)
        plain = column and column.numeric and set(map(type, values)) <= {int, float, type(None)}
        cells.append(np.array(values, float) if plain else object_array(map(clean, values)))
    rows = np.arange(1, len(ids) + 1)
    return Table(name, [str(header) for header in headers], cells, rows, graph.graph.get("crs"), "", ids, places)


def _with_defaults(net: Network, defaults: Mapping[str, Any], log: Log) -> Network:
    cells = [object_array([clean(value)]) for value in defaults.values()]
    table = Table("--default", list(defaults), cells, np.ones(1, int), places=["--default"])
    given = convert(table, SEGMENTS, FileOptions(), log)
    for name in [*given.other, *(name for name in given.known if name in WIRING)]:
        log.error(f"--default: '{name}' is no column that takes a default.{suggestion(name, SEGMENT_COLUMNS)}")
    for name, (value,) in given.known.items():
        if name not in WIRING:
            applies = np.isin(net.kind, SEGMENT_COLUMNS[name].kinds)
            if name in ("volume", "heavy_pct"):
                applies = net.feeder < 0
            elif name in ("ffs_mph", "speed_limit_kmh"):
                applies = net.kind != RAMP
            values = net.column(name).copy()
            values[applies] = value
            net = _filled(
                net,
                name,
                values,
                f"assumed {name} = {value if isinstance(value, str) else f'{value:g}'} (your default)",
            )
    return net


def _filled(net: Network, name: str, values: Array, note: str) -> Network:
    """Fill a column's empty cells, and note that on their rows."""
    empty = [cells == "" if cells.dtype == object else np.isnan(cells) for cells in (net.column(name), values)]
    taken = empty[0] & ~empty[1]
    if not taken.any():
        return net
    notes = with_note(net.texts("notes"), taken, note)
    return replace(net, columns={**net.columns, name: np.where(taken, values, net.column(name)), "notes": notes})


def _check_required(net: Network, log: Log) -> None:
    for name, mend in (("lanes", "Enter its lanes."), ("length_m", "Enter its length, or give it a geometry.")):
        for i in net.order[np.isnan(net.column(name))[net.order]] if name not in log.errors else ():
            log.error(f"{net.places[i]}, column '{name}' is empty. {mend}", (net.places[i], name))
    for i in where_true((net.kind == WEAVE) & (net.lanes < 2)):
        log.error(
            f"{net.places[i]}, column 'lanes': a weave counts its weaving lane, so it has at least 2. Enter them."
        )

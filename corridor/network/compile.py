"""From a networkx graph to arrays. Attributes pass the same conversions and checks as a file's cells."""

from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np

from corridor import limits
from corridor.arrays import Cells, Floats, Ints, is_stated, object_array, where_true
from corridor.errors import CorridorError, Log, listing
from corridor.network.likely_mistakes import warn_of_likely_mistakes
from corridor.network.model import NO_SEGMENT, Network, Spelling
from corridor.network.wiring import wire
from corridor.read.roads.segment_table import SEGMENTS
from corridor.read.tables.cells import clean, text_of
from corridor.read.tables.columns import convert, warn_of_misspellings
from corridor.read.tables.converter import Columns
from corridor.read.tables.headers import match_headers
from corridor.read.tables.table import FileOptions, Table
from corridor.schema import BASIC, KINDS, SEGMENT_COLUMNS
from corridor.sources import SegmentGraph

STRUCTURE = ("id", "kind", "to", "off_ramp", "on_ramp", "geometry")
"""The columns that make up the graph itself. A network keeps them as its own fields."""


def compile_graph(graph: SegmentGraph, log: Log) -> Network:
    """Faults are logged, and the network is still returned so that later checks can add theirs."""
    return checked(to_arrays(graph, log), log)


def to_arrays(graph: SegmentGraph, log: Log) -> Network:
    """The graph's attributes and links, and the length of each line that has no other."""
    if not isinstance(graph, nx.DiGraph) or len(graph) == 0:
        raise CorridorError("The network must be a networkx.DiGraph with one node for each segment, and not empty.")

    name = str(graph.graph.get("name") or "the network")
    limits.enforce(name, len(graph), limits.SEGMENTS, "segments")
    for warning in graph.graph.get("warnings", ()):
        log.warn(warning)

    table = _attribute_table(graph, name)
    columns = convert(table, SEGMENTS, FileOptions(), log)
    warn_of_misspellings(name, columns, SEGMENTS, log)

    lines = None
    crs = None
    if "geometry" in columns.known:
        from corridor.read.tables.lines import read_lines

        lines, crs = read_lines(table, columns.known.pop("geometry"), None, log)

    kinds = _kinds(table, columns, log)
    rows = _rows_by_kind_and_id(kinds, table)
    net = Network(
        name=name,
        ids=object_array(table.ids)[rows],
        nodes=object_array(graph)[rows],
        places=object_array(table.places)[rows],
        order=np.argsort(rows),
        kind=kinds[rows],
        to=np.full(len(rows), NO_SEGMENT),
        off_ramp=np.full(len(rows), NO_SEGMENT),
        feeder=np.full(len(rows), NO_SEGMENT),
        on_ramp=np.full(len(rows), NO_SEGMENT),
        columns={column: cells[rows] for column, cells in columns.known.items()},
        other={column: cells[rows] for column, cells in columns.other.items()},
        spellings=_spellings(table),
        lines=None if lines is None else lines[rows],
        crs=None if lines is None else crs,
    )

    segment_of_node = dict(zip(graph, net.order.tolist(), strict=True))
    wire(net, [(segment_of_node[source], segment_of_node[target]) for source, target in graph.edges()], log)
    net = replace(net, columns={column: cells for column, cells in net.columns.items() if column not in STRUCTURE})

    measured_m = _measured_lengths(net)
    return net.filled("length_m", np.where(measured_m > 0, measured_m, np.nan), "length taken from the geometry")


def checked(net: Network, log: Log) -> Network:
    """Log the cells that are still empty and must not be, and warn of what is probably not meant."""
    mends = {"lanes": "Enter its lanes.", "length_m": "Enter its length, or give it a geometry."}
    for column, mend in mends.items():
        if column in log.errors:
            continue

        for segment in net.in_users_order(~is_stated(net.numbers(column))):
            place = net.places[segment]
            log.error(f"{place}, column '{column}' is empty. {mend}", (place, column))

    for weave in where_true(net.is_weave & (net.lanes < 2)):
        log.error(
            f"{net.places[weave]}, column 'lanes': a weave counts its weaving lane, so it has at least 2. Enter them."
        )

    warn_of_likely_mistakes(net, _measured_lengths(net), log)
    return net


def _measured_lengths(net: Network) -> Floats:
    if net.lines is None:
        return np.full(len(net), np.nan)

    from corridor import geo

    return geo.lengths_m(net.lines, net.crs)


def _attribute_table(graph: SegmentGraph, name: str) -> Table:
    """The nodes as the rows of a table."""
    ids = [text_of(node) for node in graph]
    repeated = sorted(segment_id for segment_id, count in Counter(ids).items() if count > 1)
    if repeated:
        raise CorridorError(f"{name}: the ids {listing(repeated)} are repeated when read as text. Make them unique.")

    rows = [attributes for _, attributes in graph.nodes(data=True)]
    headers: dict[str, None] = {}
    for attributes in rows:
        headers.update(dict.fromkeys(attributes))
    headers.pop("id", None)

    places_in_file = graph.graph.get("places", {})
    return Table(
        name=name,
        headers=[str(header) for header in headers],
        cells=[_cells(header, [attributes.get(header) for attributes in rows]) for header in headers],
        rows=np.arange(1, len(ids) + 1),
        crs=graph.graph.get("crs"),
        ids=ids,
        places=[places_in_file.get(segment_id) or f"{name}, segment '{segment_id}'" for segment_id in ids],
    )


def _cells(header: str, values: list[object]) -> Cells:
    """Plain numbers need not be read one by one."""
    column = SEGMENT_COLUMNS.get(header)
    are_plain_numbers = set(map(type, values)) <= {int, float, type(None)}
    if column and column.numeric and are_plain_numbers:
        return np.array(values, float)

    return object_array(map(clean, values))


def _kinds(table: Table, columns: Columns, log: Log) -> Ints:
    """A segment without a kind is refused, and stands as basic until then."""
    names = columns.texts("kind").tolist() if "kind" in columns.known else [""] * len(table)

    kinds = []
    for row, name in enumerate(names):
        if not name:
            log.error(f"{table.place(row)} has no kind. Enter one of {listing(KINDS)}.", (table.place(row), "kind"))
        kinds.append(KINDS.index(name) if name else BASIC)

    return np.array(kinds)


def _rows_by_kind_and_id(kinds: Ints, table: Table) -> Ints:
    keyed_rows = zip(kinds.tolist(), table.ids, range(len(table)), strict=True)
    return np.array([row for _, _, row in sorted(keyed_rows)])


def _spellings(table: Table) -> dict[str, list[Spelling]]:
    spellings: dict[str, list[Spelling]] = {}
    for position, match in match_headers(table, SEGMENTS, FileOptions()).items():
        spellings.setdefault(match.column.name, []).append(Spelling(table.headers[position], match.scale))

    return spellings

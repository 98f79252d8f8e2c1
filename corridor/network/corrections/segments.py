"""A network as rows that can be compared and changed, and such rows as a graph again."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import networkx as nx
import shapely

from corridor import geo
from corridor.arrays import Cells
from corridor.network.corrections.record import RECORD_COLUMN, Record, checksum, line_checksum
from corridor.network.model import Network
from corridor.read.roads.segment_table import is_given
from corridor.read.tables.cells import text_of
from corridor.schema import SEGMENT_COLUMNS
from corridor.sources import SegmentGraph

FEEDER = "(feeder)"
"""The mainline segment that leads to a segment. It is no column, but it shows that the row before was deleted."""

LINKS = ("to", "off_ramp", "on_ramp", FEEDER)


@dataclass(eq=False)
class Segment:
    """A row of the old or the new network."""

    id: str
    cells: dict[str, object] = field(default_factory=dict)
    """Those that are not empty, with the id and without the links."""
    links: dict[str, "Segment"] = field(default_factory=dict)
    checksums: dict[str, str] = field(default_factory=dict)
    """Of the cells."""
    record_cell: str = ""
    record: Record | None = None
    """In the old network: what the import wrote. A row that the user added has none."""
    is_from_shapefile: bool = False

    @property
    def kind(self) -> str:
        return str(self.cells["kind"])

    @property
    def is_plain(self) -> bool:
        return self.kind in ("basic", "ramp")

    @property
    def length_m(self) -> float:
        return float(str(self.cells["length_m"]))

    @property
    def line(self) -> shapely.LineString | None:
        line = self.cells.get("geometry")
        return line if isinstance(line, shapely.LineString) else None

    @property
    def source_ids(self) -> set[str]:
        return {source_id.strip() for source_id in text_of(self.cells.get("source_ids")).split(";")} - {""}

    def checksum(self, column: str) -> str:
        return self.checksums.get(column, "")

    def recorded(self, column: str) -> str:
        """The checksum of what the import wrote. Without a record, the cell is all that is known."""
        return self.checksum(column) if self.record is None else self.record.of(column)


class Row(NamedTuple):
    """What a segment is to become."""

    cells: dict[str, object]
    links: dict[str, Segment]


Rows: TypeAlias = dict[Segment, Row]
"""The network in the making. Its keys are the new segments, and the old ones that the user added."""


class Misfit(NamedTuple):
    """Something of the user's that is not carried over, or not in full."""

    id: str
    column: str
    value: str
    why: str
    source_ids: str


def misfit(old: Segment, column: str, why: str) -> Misfit:
    value = old.links[column].id if column in old.links else text_of(old.cells.get(column))
    return Misfit(old.id, column, value, why, text_of(old.cells.get("source_ids")))


def segments_of(net: Network) -> list[Segment]:
    """In the order of the user's rows."""
    segments = [Segment(segment_id, {"id": segment_id}) for segment_id in net.ids.tolist()]
    for position, segment in enumerate(segments):
        segment.cells["kind"] = net.kind_name(position)

    for column, cells in {**net.other, **net.columns}.items():
        _add_column(segments, column, cells)

    for segment in segments:
        segment.record_cell = text_of(segment.cells.pop(RECORD_COLUMN, ""))
        segment.checksums = {column: checksum(value) for column, value in segment.cells.items()}

    _add_lines(segments, net)

    for link, targets in zip(LINKS, (net.to, net.off_ramp, net.on_ramp, net.feeder), strict=True):
        for segment, target in zip(segments, targets.tolist(), strict=True):
            if target >= 0:
                segment.links[link] = segments[target]

    return [segments[position] for position in net.order.tolist()]


def _add_column(segments: list[Segment], column: str, cells: Cells) -> None:
    column_type = SEGMENT_COLUMNS[column].type if column in SEGMENT_COLUMNS else "raw"

    for segment, value in zip(segments, cells.tolist(), strict=True):
        if not is_given(value):
            continue

        if column_type == "whole":
            value = int(value)
        elif column_type == "flag":
            value = bool(value)

        segment.cells[column] = value


def _add_lines(segments: list[Segment], net: Network) -> None:
    if net.lines is None:
        return

    compared_lines = net.lines if net.crs is None else geo.reproject(net.lines, net.crs)
    for segment, line, compared_line in zip(segments, net.lines, compared_lines, strict=True):
        if line is not None:
            segment.cells["geometry"] = line
            segment.checksums["geometry"] = line_checksum(compared_line)


def rows_of(segments: Iterable[Segment]) -> Rows:
    return {segment: Row(dict(segment.cells), dict(segment.links)) for segment in segments}


def set_cell(row: Row, column: str, value: object) -> None:
    """None empties the cell."""
    if value is None:
        row.cells.pop(column, None)
    else:
        row.cells[column] = value


def unique_ids(rows: Rows) -> dict[Segment, str]:
    """Each row's id. Where two want the same, the import's own keeps it, and the user's gets an ending."""

    def is_users_id(segment: Segment) -> bool:
        return RECORD_COLUMN not in rows[segment].cells or rows[segment].cells["id"] != segment.id

    ids = {}
    taken = set()
    for segment in sorted(rows, key=is_users_id):
        segment_id = str(rows[segment].cells["id"])
        while segment_id in taken:
            segment_id += "-kept"

        ids[segment] = segment_id
        taken.add(segment_id)

    return ids


def graph_of(rows: Rows, like: SegmentGraph) -> SegmentGraph:
    """The rows as a graph, with the name and coordinate system of `like`."""
    ids = unique_ids(rows)

    graph: SegmentGraph = nx.DiGraph()
    graph.graph.update(like.graph)
    for segment, row in rows.items():
        graph.add_node(ids[segment])
        graph.nodes[ids[segment]].update({column: value for column, value in row.cells.items() if column != "id"})

    for segment, row in rows.items():
        attributes = graph.nodes[ids[segment]]
        for link in ("to", "off_ramp"):
            if link in row.links:
                graph.add_edge(ids[segment], ids[row.links[link]])

        for link in ("off_ramp", "on_ramp"):
            if link in row.links:
                attributes[link] = ids[row.links[link]]

        # By the edge alone, a ramp after a junction whose exit has no row would be taken for that exit.
        if row.cells["kind"] in ("diverge", "weave") and "to" in row.links and "off_ramp" not in row.links:
            attributes["to"] = ids[row.links["to"]]

    return graph

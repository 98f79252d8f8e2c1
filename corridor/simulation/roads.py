"""A network's segments as SUMO's edges, with an edge of their own wherever traffic enters or leaves."""

from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from corridor import geo
from corridor.arrays import Floats, with_default
from corridor.methods.hbs.for_queues import MAINLINE_FREE_SPEED_KMH, RAMP_FREE_SPEED_KMH
from corridor.network.model import Network
from corridor.network.ramp_speeds import free_flow_speeds
from corridor.schema import MPH
from corridor.simulation.cross_sections import CrossSection, Piece, cross_section
from corridor.simulation.plain_network import Edge, PlainNetwork

OUTER_EDGE_M = 300.0

RAMP_ANGLE = np.radians(15)
"""A ramp that has no row is drawn at this angle to its road."""


class Entry(NamedTuple):
    segment: int
    is_on_ramp: bool
    """It is the junction's on-ramp, which has no row."""
    edge: Edge


class Roads:
    """Edges are named by the user's rows: those of the 7th are `s7`, `s7_acc` and `s7_dec`, and beyond the network
    `s7_in`, `s7_out`, `s7_on` and `s7_off`. `lines` are the segments' vertices in metres, which only draw.
    """

    def __init__(self, net: Network, lines: list[Floats]) -> None:
        self.net = _with_hard_shoulders(net)
        self.plain = PlainNetwork()
        self.edges_of: dict[int, list[Edge]] = {}
        self.entries: list[Entry] = []
        self.beyond_the_end: dict[int, Edge] = {}
        self.beyond_the_exit: dict[int, Edge] = {}

        ramp_speeds = free_flow_speeds(net)
        self.speed_kmh = _free_speeds(net, ramp_speeds.rows)
        self._on_ramp_kmh = with_default(ramp_speeds.on_ramps * MPH, RAMP_FREE_SPEED_KMH)
        self._exit_kmh = with_default(ramp_speeds.exits * MPH, RAMP_FREE_SPEED_KMH)

        self._names = {segment: f"s{row}" for row, segment in enumerate(net.order.tolist(), start=1)}
        self._nodes = _shared_nodes(net, self._names)
        self._sections: dict[int, CrossSection] = {}

        for segment in self._names:
            self._add_segment(segment, lines[segment])
        for segment in self._names:
            self._add_entries(segment)
            self._lead_on(segment)

    def _add_segment(self, segment: int, line: Floats) -> None:
        name = self._names[segment]
        start_node = self._nodes[f"{name}_start"]
        end_node = self._nodes[f"{name}_end"]

        section = cross_section(self.net, segment)
        if start_node == end_node and len(section.pieces) == 1:
            # As on a ramp that bypasses no row. SUMO takes no edge that ends where it starts.
            section = section._replace(pieces=_halves(section.pieces[0]))
        self._sections[segment] = section

        pieces = section.pieces
        nodes = [start_node, *(f"{name}_cut{number}" for number in range(1, len(pieces))), end_node]
        marks = geo.distances(line)
        drawn_per_metre = marks[-1] / self.net.length_m[segment]

        edges = []
        for number, piece in enumerate(pieces):
            edge = Edge(
                id=name + piece.suffix,
                name=self.net.ids[segment],
                start_node=nodes[number],
                end_node=nodes[number + 1],
                lanes=len(piece.lanes),
                length_m=piece.end_m - piece.start_m,
                speed_kmh=self.speed_kmh[segment],
                shape=geo.cut(line, marks, piece.start_m * drawn_per_metre, piece.end_m * drawn_per_metre),
            )
            edges.append(edge)

        self.edges_of[segment] = edges
        self.plain.edges += edges

        for number in range(len(pieces) - 1):
            before, after = pieces[number : number + 2]
            common = range(max(before.lanes.start, after.lanes.start), min(before.lanes.stop, after.lanes.stop))
            self.plain.connect(edges[number], _on(before, common), edges[number + 1], _on(after, common))

    def _add_entries(self, segment: int) -> None:
        section = self._sections[segment]

        if self.net.is_entry[segment]:
            self._add_entry(segment, False, section.from_mainline, self.speed_kmh[segment])
        if self.net.has_rowless_on_ramp[segment]:
            self._add_entry(segment, True, section.from_ramp, self._on_ramp_kmh[segment])

    def _add_entry(self, segment: int, is_on_ramp: bool, lanes: range, speed_kmh: float) -> None:
        first = self.edges_of[segment][0]
        name = self._names[segment] + ("_on" if is_on_ramp else "_in")
        angle = RAMP_ANGLE * lanes.step if is_on_ramp else 0
        shape = _continued(first.shape[::-1], angle)[::-1]

        edge = Edge(name, first.name, name, first.start_node, len(lanes), OUTER_EDGE_M, speed_kmh, shape)
        self.plain.edges.append(edge)
        self.entries.append(Entry(segment, is_on_ramp, edge))
        self._join(edge, range(edge.lanes), segment, is_on_ramp)

    def _lead_on(self, segment: int) -> None:
        net = self.net
        section = self._sections[segment]
        last = self.edges_of[segment][-1]

        lanes = _on(section.pieces[-1], section.to_mainline)
        following = int(net.to[segment])
        if following < 0:
            self.beyond_the_end[segment] = self._add_way_out(segment, "_out", lanes, self.speed_kmh[segment], 0)
        else:
            self._join(last, lanes, following, net.on_ramp[following] == segment)

        lanes = _on(section.pieces[-1], section.to_exit)
        ramp = int(net.off_ramp[segment])
        if ramp >= 0:
            self._join(last, lanes, ramp, net.on_ramp[ramp] == segment)
        elif net.has_exit[segment]:
            angle = -RAMP_ANGLE * lanes.step
            self.beyond_the_exit[segment] = self._add_way_out(segment, "_off", lanes, self._exit_kmh[segment], angle)

    def _add_way_out(self, segment: int, suffix: str, lanes: range, speed_kmh: float, angle: float) -> Edge:
        last = self.edges_of[segment][-1]
        name = self._names[segment] + suffix

        edge = Edge(
            name, last.name, last.end_node, name, len(lanes), OUTER_EDGE_M, speed_kmh, _continued(last.shape, angle)
        )
        self.plain.edges.append(edge)
        self.plain.connect(last, lanes, edge, _in_the_order_of(lanes, range(edge.lanes)))
        return edge

    def _join(self, source: Edge, lanes: range, segment: int, as_on_ramp: bool) -> None:
        """Where the numbers of lanes differ, the segment's layout says from which side they are connected."""
        section = self._sections[segment]
        taking = _on(section.pieces[0], section.from_ramp if as_on_ramp else section.from_mainline)
        self.plain.connect(source, _in_the_order_of(taking, lanes), self.edges_of[segment][0], taking)


def _with_hard_shoulders(net: Network) -> Network:
    return replace(net, columns={**net.columns, "lanes": net.lanes + net.flag("hard_shoulder")})


def _free_speeds(net: Network, ramp_ffs_mph: Floats) -> Floats:
    """The free-flow speed, else the speed limit, else that which the wave model assumes."""
    speed_kmh = np.where(net.is_collector, RAMP_FREE_SPEED_KMH, MAINLINE_FREE_SPEED_KMH)
    speed_kmh = with_default(net.numbers("speed_limit_kmh"), speed_kmh)
    speed_kmh = with_default(net.numbers("ffs_mph") * MPH, speed_kmh)
    return with_default(ramp_ffs_mph * MPH, speed_kmh)


def _shared_nodes(net: Network, names: dict[int, str]) -> dict[str, str]:
    """The node at each segment's start and end. Ends that meet are one node."""
    ends: nx.Graph[str] = nx.Graph()
    for name in names.values():
        ends.add_nodes_from([f"{name}_start", f"{name}_end"])
    for source, target in zip(net.links.source.tolist(), net.links.target.tolist(), strict=True):
        ends.add_edge(f"{names[source]}_end", f"{names[target]}_start")

    return {end: min(meeting) for meeting in nx.connected_components(ends) for end in meeting}


def _halves(piece: Piece) -> list[Piece]:
    middle_m = piece.end_m / 2
    return [piece._replace(end_m=middle_m), piece._replace(suffix=f"{piece.suffix}_b", start_m=middle_m)]


def _on(piece: Piece, lanes: range) -> range:
    """A segment's lanes as the edge of this piece numbers them."""
    return range(lanes.start - piece.lanes.start, lanes.stop - piece.lanes.start, lanes.step)


def _in_the_order_of(model: range, lanes: range) -> range:
    return lanes if lanes.step == model.step else lanes[::-1]


def _continued(shape: Floats, angle: float) -> Floats:
    """A straight line that sets off from the end of a shape, turned to the left by an angle."""
    east, north = shape[-1] - shape[-2]
    heading = np.arctan2(north, east) + angle
    return np.array([shape[-1], shape[-1] + OUTER_EDGE_M * np.array([np.cos(heading), np.sin(heading)])])

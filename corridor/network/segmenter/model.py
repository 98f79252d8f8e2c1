"""What the segmenter works on: roads, the junctions along them, and the segments that they are cut into.

Links and nodes are known by their position along their road. Link 0 runs from node 0 to node 1, and so on:

    node   0         1         2         3
           o---------o---------o---------o
    link        0         1         2
"""

from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np

from corridor import geo
from corridor.arrays import Floats, where_true
from corridor.read.roads.links import Link

Side = Literal["left", "right"]

SAME_PLACE_M = 1e-6
"""Distances along a road that differ by less than this differ only by rounding."""
NO_LENGTH = 1e-12
"""Is divided by in place of the length of a line whose points all coincide."""


class Doubt(NamedTuple):
    """Something that was guessed, and the other likely reading."""

    text: str
    more_lanes: int = 0
    """The lanes that the other reading adds; negative if it has fewer."""
    more_ramp_lanes: int = 0
    """The same for a junction's ramp."""
    other_kind: bool = False
    """The other reading makes a weave of a merge and a diverge, or the reverse."""


@dataclass(eq=False)
class Junction:
    """The place where one ramp joins or leaves a road. It is never the road's first or last node."""

    is_merge: bool
    ramp: "Road"
    side: Side | None
    """Where the ramp lies, seen in the direction of travel. None if the geometry does not tell."""
    node: int
    at_m: float
    """The distance along the road: that of its node, unless rule 8 has moved it."""
    starts_weave: bool = False
    starts_plain_weave: bool = False
    """The road has the same lanes before and after the weave, and no weaving lane is assumed on a mainline."""
    balance: int | None = None
    """The lanes that the road gains at a merge or loses at a diverge, speed-change lanes included. None if in doubt."""
    cells: dict[str, float] = field(default_factory=dict)
    """Values for columns of the segment table."""
    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def is_diverge(self) -> bool:
        return not self.is_merge

    @property
    def link_before(self) -> int:
        return self.node - 1

    @property
    def link_after(self) -> int:
        return self.node

    @property
    def ramp_link(self) -> Link:
        """The ramp's link at the junction."""
        return self.ramp.links[-1] if self.is_merge else self.ramp.links[0]

    @property
    def ramp_segment(self) -> "Segment":
        """The ramp's segment at the junction."""
        return self.ramp.segments[-1] if self.is_merge else self.ramp.segments[0]


@dataclass(eq=False)
class Segment:
    """A part of a road that becomes one row of the segment table."""

    kind: str
    start_m: float
    end_m: float
    lanes: int
    merge: Junction | None = None
    """The junction at its start, in a merge or weave."""
    diverge: Junction | None = None
    """The junction at its end, in a diverge or weave."""
    id: str = ""

    @property
    def length_m(self) -> float:
        return self.end_m - self.start_m

    @property
    def middle_m(self) -> float:
        return (self.start_m + self.end_m) / 2

    @property
    def junctions(self) -> list[Junction]:
        return [junction for junction in (self.merge, self.diverge) if junction]


class Section(NamedTuple):
    """A part of a road that has one name."""

    name: str
    start_m: float = 0.0
    ref: str = ""


@dataclass(eq=False)
class Road:
    """The links that through traffic follows, in one direction. A ramp is a road too, and may have its own ramps."""

    links: list[Link]
    is_ring: bool = False
    heading: str = ""
    """N, E, S, W or "ring"; empty without geometry."""
    junctions: list[Junction] = field(default_factory=list)
    """In driving order. At one node, the merges come first."""
    leaves: "Road | None" = None
    """The road whose exit this is."""
    joins: "Road | None" = None
    """The road whose on-ramp this is."""
    name: str = ""
    sections: list[Section] = field(default_factory=list)
    """Its named parts, in driving order. It has several only if its number changes."""
    lanes: list[int] = field(default_factory=list)
    """The lanes that count on each link, by rules 3 to 6."""
    lane_doubts: dict[int, Doubt] = field(default_factory=dict)
    """For the links whose lanes are a guess."""
    segments: list[Segment] = field(default_factory=list)
    """By rules 7 to 9."""
    node_m: Floats = field(init=False)
    """The distance of each node from the road's start."""

    def __post_init__(self) -> None:
        self.set_links(self.links)

    def set_links(self, links: list[Link]) -> None:
        self.links = links
        self.node_m = np.cumsum([0.0, *(link.length_m for link in links)])

    @property
    def last_node(self) -> int:
        return len(self.links)

    @property
    def length_m(self) -> float:
        return float(self.node_m[-1])

    @property
    def is_ramp(self) -> bool:
        return all(link.is_ramp for link in self.links)

    def distance_m(self, node: int, other_node: int) -> float:
        """The distance between two of its nodes, in either order."""
        distance_m: float = abs(self.node_m[other_node] - self.node_m[node])
        return distance_m

    def section_at(self, distance_m: float) -> Section:
        return [section for section in self.sections if section.start_m <= distance_m][-1]

    def links_under(self, segment: Segment) -> list[int]:
        """The links that a segment lies on; always at least one."""
        overlap_m = self.overlap_with_each_link_m(segment)
        return where_true(overlap_m >= min(SAME_PLACE_M, overlap_m.max()))

    def overlap_with_each_link_m(self, segment: Segment) -> Floats:
        """Negative for the links that the segment does not reach."""
        link_starts_m = self.node_m[:-1]
        link_ends_m = self.node_m[1:]
        return np.minimum(link_ends_m, segment.end_m) - np.maximum(link_starts_m, segment.start_m)

    def stretches(self) -> list[range]:
        """The links from each junction to the next, with those before the first and after the last."""
        nodes = {0, self.last_node} | {junction.node for junction in self.junctions}
        return [range(start_node, end_node) for start_node, end_node in pairwise(sorted(nodes))]

    def runs_of_equal_lanes(self, stretch: range) -> list[range]:
        runs = []
        for _, alike in groupby(stretch, key=lambda link: self.lanes[link]):
            links = list(alike)
            runs.append(range(links[0], links[-1] + 1))

        return runs

    def length_of_m(self, links: range) -> float:
        return self.distance_m(links.start, links.stop)

    def fewest_lanes(self, links: range) -> int:
        return min(self.lanes[link] for link in links)

    def set_lanes(self, links: range, lanes: int) -> None:
        for link in links:
            self.lanes[link] = lanes


def part_of_link(link: Link, start_m: float, end_m: float) -> Link:
    """A copy of a link that holds only the part between two distances along it."""
    part = replace(link, length_m=end_m - start_m)

    if link.xy is not None:
        vertex_m = geo.distances(link.xy)
        vertex_m *= link.length_m / max(vertex_m[-1], NO_LENGTH)
        part.xy = geo.cut(link.xy, vertex_m, start_m, end_m)

    return part

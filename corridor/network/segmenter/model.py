"""What the segmenter works on: roads, the junctions along them, and the segments that they are cut into.

Links and nodes are known by their position along their road. Link 0 runs from node 0 to node 1, and so on:

    node   0         1         2         3
           o---------o---------o---------o
    link        0         1         2
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from corridor.arrays import Floats
from corridor.read.roads.links import Link

Side = Literal["left", "right"]

SAME_PLACE_M = 1e-6
"""Distances along a road that differ by less than this differ only by rounding."""
NO_LENGTH = 1e-12
"""Is divided by in place of the length of a line whose points all coincide."""


@dataclass(eq=False)
class Junction:
    """The place where one ramp joins or leaves a road. It is never the road's first or last node."""

    is_merge: bool
    ramp: "Road"
    side: Side | None
    """Where the ramp lies, seen in the direction of travel. None if the geometry does not tell."""
    node: int
    at_m: float
    """The distance along the road: that of its node, unless rule 7 has moved it."""
    starts_weave: bool = False
    cells: dict[str, float] = field(default_factory=dict)
    """Values for columns of the segment table."""
    notes: list[str] = field(default_factory=list)

    @property
    def is_diverge(self) -> bool:
        return not self.is_merge

    @property
    def link_before(self) -> int:
        return self.node - 1

    @property
    def link_after(self) -> int:
        return self.node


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
    def junctions(self) -> list[Junction]:
        return [junction for junction in (self.merge, self.diverge) if junction]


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
    lanes: list[int] = field(default_factory=list)
    """The lanes that count on each link, by rules 3 to 5."""
    segments: list[Segment] = field(default_factory=list)
    """By rules 6 to 8."""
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

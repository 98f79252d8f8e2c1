"""Rules 1 and 2: from links to roads, with the ramps that join and leave each."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import networkx as nx
import numpy as np
import shapely

from corridor import geo
from corridor.arrays import Array
from corridor.read.roads.links import RAMP_CLASS, Link, Links

U_TURN = 120
LONGEST_UNCLASSED_RAMP_M = 3000
LOOK_M = 60.0
"""How far from a node a link's direction and side are judged."""


@dataclass(eq=False)
class Event:
    """A ramp that joins or leaves a road."""

    at: float
    joins: bool
    ramp: "Road"
    left: bool | None
    cells: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(eq=False)
class Road:
    links: list[Link]
    ring: bool = False
    events: list[Event] = field(default_factory=list)
    leaves: "Road | None" = None
    joins: "Road | None" = None
    heading: str = ""
    name: str = ""

    @property
    def marks(self) -> Array:
        """The distance at which each link starts, and the road's length."""
        return np.concatenate([[0.0], np.cumsum([link.length_m for link in self.links])])

    @property
    def is_ramp(self) -> bool:
        return all(link.grade == RAMP_CLASS for link in self.links)


class Bearings:
    """Where links point near their ends, as complex numbers; nothing without geometry."""

    def __init__(self, found: Links) -> None:
        drawn = [link for link in found.links if link.xy is not None]
        lines: Array | list[None] = (
            geo.to_plane(np.array([shapely.LineString(link.xy) for link in drawn]), found.crs) if drawn else []
        )
        self.plane = {link: shapely.get_coordinates(line) @ (1, 1j) for link, line in zip(drawn, lines, strict=True)}

    def along(self, link: Link, start: bool, metres: float = LOOK_M) -> complex:
        """The direction of travel over the first or last metres."""
        points, whole = self.plane[link].tolist() if link in self.plane else [], 0j
        for first, second in pairwise(points) if start else reversed(list(pairwise(points))):
            step = second - first
            if abs(step) >= metres:
                return complex(whole + step * metres / abs(step))
            whole, metres = whole + step, metres - abs(step)
        return whole

    def turn(self, into: Link, out: Link, metres: float = LOOK_M) -> float:
        return abs(
            float(np.angle(self.along(out, True, metres) * self.along(into, False, metres).conjugate() + 0.0, deg=True))
        )

    def is_left(self, ramp: Link, main: Link, joins: bool) -> bool | None:
        reach = min(LOOK_M, ramp.length_m, main.length_m)
        cross = (self.along(ramp, not joins, reach) * self.along(main, not joins, reach).conjugate()).imag
        return None if abs(cross) < 1e-6 else (cross > 0) != joins

    def compass(self, links: list[Link]) -> str:
        if links[0] not in self.plane or links[-1] not in self.plane:
            return ""
        whole = self.plane[links[-1]][-1] - self.plane[links[0]][0]
        east, north = whole.real, whole.imag
        return ("E" if east > 0 else "W") if abs(east) > abs(north) else "N" if north > 0 else "S"


def _points(found: Links, bearings: Bearings) -> Iterator[tuple[list[Link], list[Link]]]:
    """Rule 1: the groups of links between which traffic can pass at a node."""
    ends: dict[Hashable, tuple[list[Link], list[Link]]] = defaultdict(lambda: ([], []))
    for link in found.links:
        ends[link.head][0].append(link)
        ends[link.tail][1].append(link)
    for node, (ins, outs) in ends.items():
        if node in found.streets and all(link.grade == RAMP_CLASS for link in (*ins, *outs)):
            continue
        pairs = [(a, b) for a in ins for b in outs if not (a.source == b.source and a.tail == b.head and a is not b)]
        sharp = [pair for pair in pairs if bearings.turn(*pair, 15) > U_TURN]
        onward = [pair for pair in pairs if pair not in sharp]
        # A loop drawn as a straight line looks like a U-turn, but a ramp at a through road is always its ramp.
        through = [pair for pair in onward if min(pair[0].grade, pair[1].grade) > RAMP_CLASS]
        if len(through) == 1:
            onward += [
                (a, b)
                for a, b in sharp
                if (a is through[0][0] or b is through[0][1]) and RAMP_CLASS in (a.grade, b.grade)
            ]
        if len(onward) == 1:
            yield [onward[0][0]], [onward[0][1]]
        elif onward:
            for group in nx.connected_components(nx.Graph([((0, a), (1, b)) for a, b in onward])):
                yield [link for link in ins if (0, link) in group], [link for link in outs if (1, link) in group]


def _main_pair(ins: list[Link], outs: list[Link], bearings: Bearings) -> tuple[Link, Link]:
    """Rule 2. Lanes count only where all the branches of that class state them."""

    def best(links: list[Link]) -> list[Link]:
        links = [link for link in links if link.grade == max(each.grade for each in links)]
        most = max(link.lanes or 99 for link in links)
        return [link for link in links if most == 99 or link.lanes == most]

    pairs = [(a, b) for a in best(ins) for b in best(outs)]
    return pairs[0] if len(pairs) == 1 else min(pairs, key=lambda pair: round(bearings.turn(*pair), 3))


def find_roads(found: Links) -> list[Road]:
    bearings = Bearings(found)
    following: dict[Link, Link] = {}
    branches: dict[Link, list[tuple[Link, bool, bool | None]]] = {}
    for ins, outs in _points(found, bearings):
        into, out = _main_pair(ins, outs, bearings)
        following[into] = out
        branches[into] = [(link, True, bearings.is_left(link, into, True)) for link in ins if link is not into]
        branches[into] += [(link, False, bearings.is_left(link, out, False)) for link in outs if link is not out]
    roads: list[Road] = []
    road_of: dict[Link, Road] = {}
    followers = set(following.values())
    for first in sorted(found.links, key=lambda link: (link in followers, -link.length_m * (link in followers))):
        if first not in road_of:
            road = Road([first], ring=first in followers)
            while (link := following.get(road.links[-1], first)) is not first:
                road.links.append(link)
            road.heading = "ring" if road.ring else bearings.compass(road.links)
            road_of |= dict.fromkeys(road.links, road)
            roads.append(road)
    for road in roads:
        shift = road.links[0].length_m / 2 if road.ring else 0.0
        for link, at in zip(road.links, road.marks[1:].tolist(), strict=True):
            for branch, joins, left in branches.get(link, ()):
                road.events.append(Event(at - shift, joins, road_of[branch], left))
                setattr(road_of[branch], "joins" if joins else "leaves", road)
        if road.ring:
            _open_ring(road)
    if all(link.grade != RAMP_CLASS for link in found.links):
        _class_by_shape(roads)
    return roads


def _open_ring(road: Road) -> None:
    """A ring starts in the middle of its longest link, so that no junction lies at the seam."""
    link = road.links[0]
    halves: list[Array | None] = [None, None]
    if link.xy is not None:
        marks = geo.distances(link.xy)
        marks *= link.length_m / max(marks[-1], 1e-12)
        halves = [geo.cut(link.xy, marks, link.length_m * k / 2, link.length_m * (k + 1) / 2) for k in range(2)]
    first, second = (replace(link, xy=xy, length_m=link.length_m / 2) for xy in halves)
    road.links = [second, *road.links[1:], first]


def _class_by_shape(roads: list[Road]) -> None:
    """Where the source has no class for ramps, a short road that branches off or joins another is one."""
    for road in roads:
        if (road.leaves or road.joins) and road.marks[-1] < LONGEST_UNCLASSED_RAMP_M:
            for link in road.links:
                link.grade, link.notes = RAMP_CLASS, (*link.notes, "taken as a ramp, being a short branch")

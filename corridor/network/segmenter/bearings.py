"""Where links point: the angle of a turn, the side of a ramp, and the heading of a road."""

import math
from itertools import pairwise
from typing import NamedTuple

import shapely

from corridor import geo
from corridor.network.segmenter.model import Side
from corridor.read.roads.links import Link, RawRoads, lines_of

LOOK_M = 60.0
"""How far from a node a link's direction is judged. A ramp's first metres often lie along the mainline."""

PARALLEL_M2 = 1e-6
"""Directions whose cross product is less than this are parallel, so that neither lies to a side of the other."""

NARROWEST_MEDIAN_M = 2.0
"""Closer lines are the two directions of one two-way road."""

Point = list[float]
"""Metres east and north."""


class Direction(NamedTuple):
    """An arrow on the map, in metres."""

    east: float
    north: float

    def dot(self, other: "Direction") -> float:
        """Positive if the other points ahead of this one, negative if it points back."""
        return self.east * other.east + self.north * other.north

    def cross(self, other: "Direction") -> float:
        """Positive if the other points to the left of this one, negative if to the right."""
        return self.east * other.north - self.north * other.east


class Bearings:
    """The links' lines on a plane. A link without a line points nowhere: it makes no turn and lies on no side."""

    def __init__(self, raw: RawRoads) -> None:
        self.points: dict[Link, list[Point]] = {}

        drawn_links = [link for link in raw.links if link.xy is not None]
        if drawn_links:
            lines = geo.to_plane(lines_of(drawn_links), raw.crs)
            for link, line in zip(drawn_links, lines, strict=True):
                self.points[link] = shapely.get_coordinates(line).tolist()

    def turn_degrees(self, arriving: Link, leaving: Link, look_m: float = LOOK_M) -> float:
        """How far traffic turns from one link into the next: 0 is straight on, and 180 straight back."""
        before = self._back_from_end(arriving, look_m)
        after = self._on_from_start(leaving, look_m)

        cross = before.cross(after)
        dot = before.dot(after)
        if cross == 0 and dot == 0:
            return 0.0

        # `before` points against the traffic, hence the minus.
        return abs(math.degrees(math.atan2(cross, -dot)))

    def side_of_on_ramp(self, ramp: Link, mainline: Link) -> Side | None:
        """Of two links that end at one node."""
        look_m = min(LOOK_M, ramp.length_m, mainline.length_m)
        leftwards = self._back_from_end(mainline, look_m).cross(self._back_from_end(ramp, look_m))

        # Looking back, the driver's left is on the right.
        return _side(-leftwards)

    def side_of_exit(self, ramp: Link, mainline: Link) -> Side | None:
        """Of two links that start at one node."""
        look_m = min(LOOK_M, ramp.length_m, mainline.length_m)
        leftwards = self._on_from_start(mainline, look_m).cross(self._on_from_start(ramp, look_m))
        return _side(leftwards)

    def side_of_oncoming(self, link: Link, other: Link) -> Side | None:
        """The side of a link's middle on which the other lies. None unless it runs the opposite way, apart from it."""
        line = shapely.LineString(self.points[link])
        other_line = shapely.LineString(self.points[other])
        here, ahead = _point_and_direction(line, line.length / 2)
        there, other_ahead = _point_and_direction(other_line, other_line.project(shapely.Point(here)))

        runs_against = -ahead.dot(other_ahead) > abs(ahead.cross(other_ahead))
        if not runs_against or math.dist(here, there) < NARROWEST_MEDIAN_M:
            return None

        return _side(ahead.cross(_between(here, there)))

    def heading(self, links: list[Link]) -> str:
        """N, E, S or W, from the start of the first link to the end of the last."""
        if links[0] not in self.points or links[-1] not in self.points:
            return ""

        overall = _between(self.points[links[0]][0], self.points[links[-1]][-1])
        if abs(overall.east) > abs(overall.north):
            return "E" if overall.east > 0 else "W"

        return "N" if overall.north > 0 else "S"

    def _on_from_start(self, link: Link, look_m: float) -> Direction:
        return _along(self.points.get(link, []), look_m)

    def _back_from_end(self, link: Link, look_m: float) -> Direction:
        return _along(self.points.get(link, [])[::-1], look_m)


def _point_and_direction(line: shapely.LineString, distance_m: float) -> tuple[Point, Direction]:
    around_m = [max(distance_m - 1, 0), distance_m, distance_m + 1]
    behind, point, ahead = shapely.get_coordinates(shapely.line_interpolate_point(line, around_m)).tolist()
    return point, _between(behind, ahead)


def _between(start: Point, end: Point) -> Direction:
    return Direction(east=end[0] - start[0], north=end[1] - start[1])


def _along(points: list[Point], look_m: float) -> Direction:
    """The arrow from a line's first point to the one `look_m` along it, or to its end if it is shorter."""
    east = 0.0
    north = 0.0
    remaining_m = look_m

    for start, end in pairwise(points):
        step = _between(start, end)
        step_m = math.hypot(step.east, step.north)
        if step_m >= remaining_m:
            return Direction(east + step.east * remaining_m / step_m, north + step.north * remaining_m / step_m)

        east += step.east
        north += step.north
        remaining_m -= step_m

    return Direction(east, north)


def _side(leftwards: float) -> Side | None:
    if abs(leftwards) < PARALLEL_M2:
        return None

    return "left" if leftwards > 0 else "right"

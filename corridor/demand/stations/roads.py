"""The network's roads in metres on a plane: what lies near a point, and which way it runs."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from corridor import geo
from corridor.arrays import Floats, Objects, object_array
from corridor.demand.stations.directions import read_directions
from corridor.demand.stations.places import Match
from corridor.network.model import Network
from corridor.read.counts.station import Point
from corridor.read.tables.cells import key, text_of

ROAD_COLUMNS = ("road", "ref", "route", "fwy", "freeway", "strasse")
ROAD_NUMBER = re.compile(r"(?:^|;)\s*(?:[A-Z]{1,3}[ -]?)(\d+)")
"""As in A 2, I-210 and M25."""


@dataclass(frozen=True, eq=False)
class Road:
    """Segments that follow each other and have lines. Positions are metres along those lines."""

    segments: list[int]
    xy: Floats
    marks: Floats
    """The position of each vertex."""
    starts_m: Floats
    ends_m: Floats
    """Of each segment."""
    is_ring: bool
    signed_bearings: list[float | None]
    """Of each segment, where the segment table has a column `direction`."""

    @property
    def length_m(self) -> float:
        return float(self.marks[-1])

    @cached_property
    def line(self) -> shapely.LineString:
        return shapely.LineString(self.xy)

    def bearing(self, position_m: float, reach_m: float) -> float:
        """From so far before a position to so far after it, in degrees from north."""
        ends = np.array([position_m - reach_m, position_m + reach_m])
        if self.is_ring:
            reach_m = min(reach_m, self.length_m / 8)
            ends = np.array([position_m - reach_m, position_m + reach_m]) % self.length_m

        before, after = geo.points_along(self.xy, self.marks, ends)
        east, north = after - before
        return math.degrees(math.atan2(east, north)) % 360

    @cached_property
    def roundness(self) -> float:
        """The area that the road bends round, over its length squared: 0.08 for a circle that runs clockwise,
        0.16 for half of one, and negative the other way round."""
        x, y = (self.xy - self.xy[0]).T
        area = (np.dot(y[:-1], x[1:]) - np.dot(x[:-1], y[1:])) / 2
        return float(area / self.length_m**2)


class Spot(NamedTuple):
    """A place on a road, and how far a station is from it."""

    road: Road
    position_m: float
    distance_m: float

    @property
    def row(self) -> int:
        """Which of the road's segments it lies on."""
        return min(int(np.searchsorted(self.road.ends_m, self.position_m)), len(self.road.segments) - 1)

    @property
    def segment(self) -> int:
        return self.road.segments[self.row]


def _signed_bearings(net: Network) -> list[float | None]:
    """Only words count: in a link table, a figure in this column says which way the traffic may go."""
    texts = [""] * len(net)
    for header, cells in net.other.items():
        if key(header) == "direction":
            texts = [cell if isinstance(cell, str) and cell[:1].isalpha() else "" for cell in cells.tolist()]

    directions = read_directions(texts)
    return [None if directions[text].doubt else directions[text].bearing for text in texts]


class RoadMap:
    """Needs a network with lines and a coordinate system."""

    def __init__(self, net: Network) -> None:
        assert net.lines is not None
        assert net.crs is not None
        self.net = net

        in_degrees = geo.reproject(net.lines, net.crs)
        longitude, latitude = np.median(shapely.get_coordinates(in_degrees), axis=0)
        self._plane = f"+proj=aeqd +lat_0={latitude:.2f} +lon_0={longitude:.2f} +datum=WGS84"

        lines = geo.reproject(in_degrees, geo.LON_LAT, self._plane)
        self.lines: Objects = np.where(shapely.length(lines) > 0, lines, np.array(None))
        self._tree = shapely.STRtree(self.lines)

        self._signed_bearings = _signed_bearings(net)
        self._road_of: dict[int, tuple[Road, int]] = {}
        for run in self._runs_with_lines():
            road = self._road(run)
            for row, segment in enumerate(run):
                self._road_of[segment] = (road, row)

    def _runs_with_lines(self) -> list[list[int]]:
        runs: list[list[int]] = []
        for segments in self.net.roads:
            runs.append([])
            for segment in segments:
                if self.lines[segment] is None:
                    runs.append([])
                else:
                    runs[-1].append(segment)

        return [run for run in runs if run]

    def _road(self, segments: list[int]) -> Road:
        pieces = [self._in_order_of_travel(segment) for segment in segments]
        xy = np.vstack(pieces)
        marks = geo.distances(xy)

        last_vertices = np.cumsum([len(piece) for piece in pieces]) - 1
        first_vertices = np.append(0, last_vertices[:-1] + 1)
        is_ring = bool(self.net.following[segments[-1]] == segments[0])
        signed_bearings = [self._signed_bearings[segment] for segment in segments]
        return Road(segments, xy, marks, marks[first_vertices], marks[last_vertices], is_ring, signed_bearings)

    def _in_order_of_travel(self, segment: int) -> Floats:
        """A line may be drawn against the traffic. Its neighbours tell."""
        xy: Floats = shapely.get_coordinates(self.lines[segment])
        ends = shapely.points(xy[[0, -1]])

        gain_m = 0.0
        for neighbour, sign in ((self.net.feeder[segment], 1), (self.net.to[segment], -1)):
            if neighbour >= 0 and self.lines[neighbour] is not None:
                from_first_m, from_last_m = shapely.distance(ends, self.lines[neighbour])
                gain_m += sign * (from_first_m - from_last_m)

        return xy[::-1] if gain_m > 0 else xy

    # Points

    def on_the_plane(self, points: list[Point]) -> Objects:
        return geo.reproject(np.asarray(shapely.points(np.array(points).reshape(-1, 2))), geo.LON_LAT, self._plane)

    def distances_m(self, shapes: Objects) -> Floats:
        """Of each shape from the nearest road."""
        distances = np.full(len(shapes), np.inf)
        (rows, _), nearest_m = self._tree.query_nearest(shapes, return_distance=True, all_matches=False)
        distances[rows] = nearest_m
        return distances

    def segments_near(self, shape: shapely.Geometry, reach_m: float) -> list[int]:
        segments = self._tree.query(shapely.buffer(shape, reach_m), predicate="intersects")
        return sorted(segments.tolist())

    def road_of(self, segment: int) -> Road:
        return self._road_of[segment][0]

    def has_line(self, segment: int) -> bool:
        return segment in self._road_of

    def spot_on(self, segment: int, point: shapely.Point) -> Spot:
        """The segment's nearest place to a point."""
        road, row = self._road_of[segment]
        start_m, end_m = road.starts_m[row], road.ends_m[row]
        line = shapely.LineString(geo.cut(road.xy, road.marks, start_m, end_m))

        position_m = np.clip(start_m + line.project(point), start_m + geo.SAME_PLACE, end_m - geo.SAME_PLACE)
        return Spot(road, float(position_m), line.distance(point))

    def spots_near(self, point: shapely.Point, reach_m: float) -> list[Spot]:
        """On each segment within reach, the nearest first."""
        spots = [self.spot_on(segment, point) for segment in self.segments_near(point, reach_m)]
        return sorted(spots, key=lambda spot: spot.distance_m)

    def end_of(self, segment: int, is_start: bool, point: shapely.Point) -> Spot:
        """Where a segment begins, as a merge does at its gore, or where it ends."""
        road, row = self._road_of[segment]
        position_m = road.starts_m[row] + geo.SAME_PLACE if is_start else road.ends_m[row] - geo.SAME_PLACE
        x, y = geo.points_along(road.xy, road.marks, position_m)
        return Spot(road, float(position_m), math.hypot(x - point.x, y - point.y))

    def match_at(self, spot: Spot) -> Match:
        start_m, end_m = spot.road.starts_m[spot.row], spot.road.ends_m[spot.row]
        share = min(max((spot.position_m - start_m) / (end_m - start_m), 0), 1)
        return Match(spot.segment, "", float(share * self.net.length_m[spot.segment]), spot.distance_m)

    # What the roads are

    def mainline_beside(self, segment: int, is_downstream: bool) -> int | None:
        """The junction at which a ramp's traffic reaches a mainline, or at which it has left one."""
        links = self.net.to if is_downstream else self.net.feeder
        seen = set()
        while segment >= 0 and segment not in seen:
            if not self.net.is_collector[segment]:
                return segment

            seen.add(segment)
            segment = int(links[segment])

        return None

    @cached_property
    def road_numbers(self) -> Objects:
        """For each segment, the set of numbers that the segment table gives its road."""
        net = self.net
        numbers: list[set[int]] = [set(map(int, ROAD_NUMBER.findall(name))) for name in net.texts("name").tolist()]
        for header, cells in net.other.items():
            if key(header) in ROAD_COLUMNS:
                for segment, text in enumerate(map(text_of, cells.tolist())):
                    numbers[segment].update(map(int, [text] if text.isdecimal() else ROAD_NUMBER.findall(text)))

        return object_array(numbers)

"""Places a stretch of road that is known by its two ends, as one of probe data is. Their order is its direction."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from corridor.demand.counts.arcs import Arcs
from corridor.demand.stations.bearings import Fit
from corridor.demand.stations.candidates import ON_THE_LINE_M, REACH_M, on_a_mainline
from corridor.demand.stations.directions import Direction
from corridor.demand.stations.places import BY_COORDINATES, StationPlace, left_out
from corridor.demand.stations.roads import Road, RoadMap, Spot
from corridor.demand.stations.snapping import AS_NEAR_M, FAR_M, is_of_both_carriageways
from corridor.read.counts.station import Station

MOST_WINDING = 2.0
"""The road between a stretch's ends is at most so many times as long as the straight line."""

LEAST_SHARE = 0.5
"""Of a stretch, that the network should hold, and that one flow should cover for a count to be of it."""


class Stretch(NamedTuple):
    road: Road
    start_m: float
    length_m: float
    distance_m: float
    """Of the end that is further from the road."""

    @property
    def middle(self) -> Spot:
        return Spot(self.road, (self.start_m + self.length_m / 2) % self.road.length_m, self.distance_m)

    def metres_on_segments(self) -> dict[int, float]:
        """In the order of travel. On a ring it may run on into a second lap."""
        road = self.road
        metres = {}
        for lap_m in (0, road.length_m):
            overlaps_m = np.minimum(road.ends_m + lap_m, self.start_m + self.length_m)
            overlaps_m -= np.maximum(road.starts_m + lap_m, self.start_m)

            # An end that is drawn a little beyond a segment's border does not cover the next one.
            least_m = np.minimum(ON_THE_LINE_M, np.minimum(road.ends_m - road.starts_m, self.length_m) / 2)
            for row in np.flatnonzero(overlaps_m >= least_m):
                metres[road.segments[row]] = float(overlaps_m[row])

        return metres


def place_stretch(
    roads: RoadMap, arcs: Arcs, station: Station, direction: Direction, chord: shapely.LineString, has_counts: bool
) -> StationPlace:
    """Only mainlines take a stretch."""
    forwards = _stretches(roads, chord)
    backwards = _stretches(roads, chord.reverse())
    chosen = forwards[:1] + backwards[:1] if is_of_both_carriageways(station, direction) else forwards[:1]

    if not chosen and backwards:
        other_way = roads.net.ids[backwards[0].middle.segment]
        return left_out(station, f"{other_way} runs the other way", is_elsewhere=True)
    if not chosen:
        return left_out(station, "no mainline runs from its start to its end", is_elsewhere=True)

    matches = tuple(roads.match_at(stretch.middle) for stretch in chosen)
    place = StationPlace(station, matches, BY_COORDINATES)
    for stretch in chosen:
        candidate = on_a_mainline(roads, station, direction, stretch.middle)
        segment_id = candidate.match.id_in(roads.net)
        if candidate.is_on_another_road and stretch.distance_m > ON_THE_LINE_M:
            return left_out(station, f"it is on road {station.road}, and {segment_id} is not", is_elsewhere=True)
        if candidate.fit == Fit.OPPOSITE:
            return left_out(station, f"its direction is {station.direction}, but it is drawn the other way")
        if candidate.is_on_another_road:
            place = place.doubted(f"it is on road {station.road}, and {segment_id} has another number")

        place = replace(place, covers=(*place.covers, *stretch.metres_on_segments()))
        place = place.doubted(*_doubts(arcs, stretch, chord, has_counts))

    if len(forwards) > 1 and forwards[1].distance_m <= forwards[0].distance_m + AS_NEAR_M:
        place = place.doubted(f"it may be on {roads.net.ids[forwards[1].middle.segment]}")

    return place


def _stretches(roads: RoadMap, chord: shapely.LineString) -> list[Stretch]:
    """On each mainline that runs from the start to the end, the nearest first."""
    segments = [segment for segment in roads.segments_near(chord, REACH_M) if not roads.net.is_collector[segment]]
    stretches = []
    for road in dict.fromkeys(map(roads.road_of, segments)):
        start_m, start_distance_m = _end_on(road, chord, 0)
        end_m, end_distance_m = _end_on(road, chord, -1)
        length_m = (end_m - start_m) % road.length_m if road.is_ring else end_m - start_m

        distance_m = max(start_distance_m, end_distance_m)
        is_long_enough = length_m > min(FAR_M, chord.length * LEAST_SHARE)
        if is_long_enough and length_m <= chord.length * MOST_WINDING and distance_m <= REACH_M:
            stretches.append(Stretch(road, start_m, length_m, distance_m))

    return sorted(stretches, key=lambda stretch: stretch.distance_m)


def _end_on(road: Road, chord: shapely.LineString, vertex: int) -> tuple[float, float]:
    """An end's position, and its distance. If the road ends first, that is of the road's end from the stretch."""
    end = shapely.Point(chord.coords[vertex])
    position_m = road.line.project(end)
    if road.is_ring or 0 < position_m < road.line.length:
        return position_m, road.line.distance(end)

    return position_m, chord.distance(road.line.interpolate(position_m))


def _doubts(arcs: Arcs, stretch: Stretch, chord: shapely.LineString, has_counts: bool) -> list[str]:
    middle = stretch.middle.segment
    doubts = []
    if stretch.distance_m > FAR_M:
        doubts.append(f"one of its ends is {stretch.distance_m:.0f} m from the road")
    if stretch.length_m < chord.length * LEAST_SHARE:
        doubts.append("most of it lies beyond the network")

    metres = stretch.metres_on_segments()
    with_its_flow_m = sum(metres[segment] for segment in metres if arcs.of_segment[segment] == arcs.of_segment[middle])
    if has_counts and with_its_flow_m < stretch.length_m * LEAST_SHARE:
        doubts.append(f"it spans several flows, and is taken to count the one at its middle, on {arcs.net.ids[middle]}")

    return doubts

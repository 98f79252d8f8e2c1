"""All that the stations' coordinates tell. It is apart from `place`, which needs no geometry for ids and ties."""

from collections import Counter

import shapely

from corridor.arrays import object_array
from corridor.demand.counts.arcs import Arcs
from corridor.demand.stations.bearings import Fit, fit_of
from corridor.demand.stations.by_name import flow_of
from corridor.demand.stations.candidates import GORE_REACH_M, ON_THE_LINE_M, REACH_M
from corridor.demand.stations.directions import read_directions
from corridor.demand.stations.places import BY_COORDINATES, Match, StationPlace, left_out
from corridor.demand.stations.roads import RoadMap
from corridor.demand.stations.snapping import Snapper
from corridor.demand.stations.stretches import place_stretch
from corridor.read.counts.station import Station


class Locator:
    """For the stations that have coordinates, on a network that has lines."""

    def __init__(self, arcs: Arcs, stations: list[Station], other_directions: list[str]) -> None:
        """`other_directions` are those of all listed stations, which help to tell the language."""
        self._arcs = arcs
        self._roads = RoadMap(arcs.net)
        self._snapper = Snapper(self._roads, arcs)
        self._directions = read_directions([*other_directions, *(station.direction for station in stations)])

        starts = self._roads.on_the_plane([station.point for station in stations if station.point])
        ends = self._roads.on_the_plane([station.end or station.point for station in stations if station.point])
        shapes = object_array(_point_or_chord(start, end) for start, end in zip(starts, ends, strict=True))

        ids = [station.id for station in stations if station.point]
        self._shapes = dict(zip(ids, shapes, strict=True))
        self._distances_m = dict(zip(ids, self._roads.distances_m(shapes).tolist(), strict=True))

    def snap(self, station: Station, has_counts: bool) -> StationPlace:
        distance_m = self._distances_m[station.id]
        if distance_m > GORE_REACH_M:
            return left_out(station, f"it is {distance_m / 1000:,.1f} km from the network", is_elsewhere=True)

        if station.kind == "managed":
            reason = "it counts only HOV or toll lanes, which are no part of the mainline's count"
            return left_out(station, reason, is_elsewhere=distance_m > REACH_M)

        shape = self._shapes[station.id]
        direction = self._directions[station.direction]
        if isinstance(shape, shapely.Point) or station.kind not in ("", "mainline"):
            return self._snapper.snap(station, direction, shape.centroid)

        return place_stretch(self._roads, self._arcs, station, direction, shape, has_counts)

    def measured(self, station: Station, match: Match) -> Match:
        """A match that was made by name, with what the coordinates tell of it."""
        if not self._roads.has_line(match.segment):
            return match

        shape = self._shapes[station.id]
        if match.part:
            gore = self._roads.end_of(match.segment, match.part == "on", shape.centroid)
            return match._replace(distance_m=gore.distance_m)

        on_the_line = self._roads.match_at(self._roads.spot_on(match.segment, shape.centroid))
        return on_the_line._replace(distance_m=shape.distance(self._roads.lines[match.segment]))

    def runs_the_other_way(self, station: Station, match: Match) -> bool:
        if not self._roads.has_line(match.segment) or self._arcs.net.is_collector[match.segment]:
            return False

        direction = self._directions[station.direction]
        spot = self._roads.spot_on(match.segment, self._shapes[station.id].centroid)
        return fit_of(direction, spot) == Fit.OPPOSITE


def _point_or_chord(start: shapely.Point, end: shapely.Point) -> shapely.Point | shapely.LineString:
    """The ends of a very short stretch tell no direction."""
    return start if start.distance(end) <= ON_THE_LINE_M else shapely.LineString([start, end])


def doubt_shared_ramps(arcs: Arcs, places: dict[str, StationPlace]) -> None:
    """Where two stations have gone to one ramp's gore, one of them is likely to be of the next ramp."""
    at_gores = {}
    for station_id, place in places.items():
        if place.placed_by == BY_COORDINATES and place.matches and place.matches[0].part:
            at_gores[station_id] = flow_of(arcs, place.matches[0])

    stations_on_flow = Counter(at_gores.values())
    for station_id, flow in at_gores.items():
        if stations_on_flow[flow] > 1:
            places[station_id] = places[station_id].doubted("another station was put on the same ramp")

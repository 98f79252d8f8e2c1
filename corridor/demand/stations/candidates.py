"""The carriageways and ramps near a station that are of its kind, and how well its direction fits each."""

import re
from typing import NamedTuple

import shapely

from corridor.demand.stations.bearings import Fit, fit_of, local_fit
from corridor.demand.stations.directions import Direction
from corridor.demand.stations.places import Match, Part
from corridor.demand.stations.roads import RoadMap, Spot
from corridor.read.counts.station import Station, StationKind

REACH_M = 150.0
"""A station is never put on a line that is further away."""

GORE_REACH_M = 600.0
"""A ramp's station may have the coordinates of the mainline's beside it, so far from the gore."""

ON_THE_LINE_M = 20.0
"""Coordinates and lines are seldom better than this."""

WRONG_SIDE_WEIGHT = 3.0
"""An on-ramp lies before its gore and an exit after it. Each metre on the other side counts as so many."""

PARTS_OF_KIND: dict[StationKind, tuple[Part, ...]] = {
    "on-ramp": ("on",),
    "off-ramp": ("off",),
    "connector": ("on", "off"),
}


class Candidate(NamedTuple):
    match: Match
    spot: Spot
    """For a ramp without a row, its gore."""
    fit: Fit
    cost_m: float
    """The distance by which candidates are compared."""
    is_on_another_road: bool
    """By the numbers of the station's road and the segment's."""
    is_by_gore: bool = False
    """The station does not lie on the ramp's line, or the ramp has none."""


def candidates(roads: RoadMap, station: Station, direction: Direction, point: shapely.Point) -> list[Candidate]:
    """The best first."""
    found = []
    for spot in roads.spots_near(point, REACH_M):
        if not roads.net.is_collector[spot.segment]:
            if station.kind in ("", "mainline"):
                found.append(on_a_mainline(roads, station, direction, spot))
        elif _ramp_is_of_kind(roads, spot.segment, station.kind):
            found.append(_on_a_ramp(roads, station, direction, spot, point))

    for part in PARTS_OF_KIND.get(station.kind, ()):
        found += _by_gores(roads, station, direction, part, point)

    return sorted(found, key=lambda candidate: candidate.cost_m)


def on_a_mainline(roads: RoadMap, station: Station, direction: Direction, spot: Spot) -> Candidate:
    is_on_another_road = _is_on_another_road(roads, station, [spot.segment])
    return Candidate(roads.match_at(spot), spot, fit_of(direction, spot), spot.distance_m, is_on_another_road)


def _is_on_another_road(roads: RoadMap, station: Station, mainlines: list[int]) -> bool:
    """Only a number of up to three digits is a road's. Longer ones are an agency's keys."""
    stations_numbers = {int(number) for number in re.findall(r"\d+", station.road) if len(number.lstrip("0")) <= 3}
    numbers: set[int] = set().union(*roads.road_numbers[mainlines])
    return bool(stations_numbers and numbers and numbers.isdisjoint(stations_numbers))


def _ramp_is_of_kind(roads: RoadMap, segment: int, kind: StationKind) -> bool:
    """A ramp from one freeway to another is an exit of the first and an on-ramp of the second."""
    leaves = roads.mainline_beside(segment, is_downstream=False) is not None
    joins = roads.mainline_beside(segment, is_downstream=True) is not None

    if kind == "on-ramp":
        return joins or not leaves
    if kind == "off-ramp":
        return leaves or not joins

    return kind != "mainline"


def _on_a_ramp(roads: RoadMap, station: Station, direction: Direction, spot: Spot, point: shapely.Point) -> Candidate:
    """A ramp's station has the direction of the mainline that it serves, or else that of the ramp where it lies."""
    fits = []
    mainlines = []
    for is_downstream, other_kind in ((True, "off-ramp"), (False, "on-ramp")):
        junction = roads.mainline_beside(spot.segment, is_downstream)
        if junction is not None and station.kind != other_kind and roads.has_line(junction):
            mainlines.append(junction)
            fits.append(fit_of(direction, roads.end_of(junction, is_downstream, point)))

    fit = max(fits, default=Fit.ACROSS) if direction.is_known else Fit.SURE
    own_fit = local_fit(direction, spot)
    is_on_the_line = spot.distance_m <= ON_THE_LINE_M

    if direction.is_exact and is_on_the_line:
        fit = own_fit
    elif is_on_the_line and own_fit == Fit.SURE and fit < Fit.LIKELY:
        fit = Fit.LIKELY if fit == Fit.OPPOSITE else Fit.SURE

    is_on_another_road = _is_on_another_road(roads, station, mainlines)
    return Candidate(roads.match_at(spot), spot, fit, spot.distance_m, is_on_another_road, not is_on_the_line)


def _by_gores(
    roads: RoadMap, station: Station, direction: Direction, part: Part, point: shapely.Point
) -> list[Candidate]:
    """The ramps of the junctions nearby, whether they have lines or not."""
    net = roads.net
    is_on_ramp = part == "on"
    has_the_ramp = net.has_on_ramp if is_on_ramp else net.has_exit
    ramp_rows = net.on_ramp if is_on_ramp else net.off_ramp

    found = []
    for junction in roads.segments_near(point, GORE_REACH_M):
        if not has_the_ramp[junction] or net.is_collector[junction]:
            continue

        gore = roads.end_of(junction, is_on_ramp, point)
        has_a_line = roads.has_line(int(ramp_rows[junction]))
        is_beside_the_mainline = gore.road.line.distance(point) <= REACH_M
        if gore.distance_m > GORE_REACH_M or (has_a_line and not is_beside_the_mainline):
            continue

        past_the_gore_m = gore.road.line.project(point) - gore.position_m
        on_the_wrong_side_m = max((past_the_gore_m if is_on_ramp else -past_the_gore_m) - ON_THE_LINE_M, 0)
        cost_m = gore.distance_m + (WRONG_SIDE_WEIGHT - 1) * on_the_wrong_side_m

        match = Match(junction, part, distance_m=gore.distance_m)
        is_on_another_road = _is_on_another_road(roads, station, [junction])
        found.append(Candidate(match, gore, fit_of(direction, gore), cost_m, is_on_another_road, is_by_gore=True))

    return found

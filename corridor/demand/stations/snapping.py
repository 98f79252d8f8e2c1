"""Places a station by its coordinates, direction and kind.

1. Only what is of the station's kind and runs in its direction can take it, however near anything else is.
2. Of that, the nearest takes it; a road with the station's number goes before one with another.
3. The match is doubtful if another flow is about as near, or anything else that is known speaks against it.
4. Where only nearness could choose between two carriageways, the station is left out.
"""

from dataclasses import replace

import shapely

from corridor.demand.counts.arcs import Arcs
from corridor.demand.stations.bearings import Fit, run_opposite_ways
from corridor.demand.stations.by_name import flow_of
from corridor.demand.stations.candidates import ON_THE_LINE_M, Candidate, candidates
from corridor.demand.stations.directions import Direction
from corridor.demand.stations.places import BY_COORDINATES, StationPlace, left_out
from corridor.demand.stations.roads import RoadMap, Spot
from corridor.read.counts.station import Station

FAR_M = 50.0
FAR_FROM_A_GORE_M = 400.0
"""A match that is further from its line, or from its ramp's gore, is doubtful."""

AT_A_GORE_M = 30.0
"""So near to a gore, coordinates cannot tell on which side of it a station counts."""

AS_NEAR_M = 10.0
AS_NEAR_A_GORE = 1.5
"""Another flow is about as near if it is so many metres further away, or its gore so many times as far."""

DRAWN_ON_THE_LINE_M = 5.0
"""A station without a direction goes to one of two carriageways only if it lies so near, or far nearer to it."""

LANES_APART = 2

NAME_OF_KIND = {"": "road", "mainline": "mainline", "collector": "collector road"}


def is_of_both_carriageways(station: Station, direction: Direction) -> bool:
    """A two-way figure that has a direction, as in NPMRDS, has a row of its own for the other carriageway."""
    return direction.is_both_ways or (station.is_two_way and not direction.is_known)


class Snapper:
    def __init__(self, roads: RoadMap, arcs: Arcs) -> None:
        self._roads = roads
        self._arcs = arcs
        self._net = roads.net

    def snap(self, station: Station, direction: Direction, point: shapely.Point) -> StationPlace:
        is_two_way = is_of_both_carriageways(station, direction)
        sought = replace(station, kind="mainline") if is_two_way and not station.kind else station

        near = candidates(self._roads, sought, direction, point)
        if not near:
            what = NAME_OF_KIND.get(sought.kind, sought.kind)
            is_elsewhere = not self._is_beside_its_mainline(station, direction, point)
            return left_out(station, f"the network has no {what} near it", is_elsewhere)

        near = [candidate for candidate in near if not candidate.is_on_another_road] or near
        fitting = [candidate for candidate in near if candidate.fit >= Fit.LIKELY]
        if not fitting and self._is_beside_its_mainline(station, direction, point):
            return left_out(station, f"the network has no {station.kind} near it in its direction, {station.direction}")
        if not fitting:
            return self._against_the_direction(station, near)

        if station.kind == "collector":
            fitting = self._on_collector_roads(fitting) or fitting

        best = self._best(fitting)
        if best.is_on_another_road and best.cost_m > ON_THE_LINE_M:
            return left_out(station, f"it is on road {station.road}, and {self._id(best)} is not", is_elsewhere=True)

        opposite = self._opposite(best, fitting) if not direction.is_known else None
        if is_two_way and sought.kind == "mainline":
            return self._on_both_carriageways(station, best, opposite, fitting)

        place = StationPlace(station, (best.match,), BY_COORDINATES)
        place = place.doubted(direction.doubt, *self._doubts(station, best), self._rival(station, best, fitting))
        if station.kind and station.kind != "mainline":
            place = place.doubted(self._nearer_ramp(station, best, near))

        return place if direction.is_known else self._without_a_direction(place, best, opposite)

    def _id(self, candidate: Candidate) -> str:
        return candidate.match.id_in(self._net)

    def _is_beside_its_mainline(self, station: Station, direction: Direction, point: shapely.Point) -> bool:
        """Then the station is of one of the network's roads, which may lack a ramp."""
        mainlines = candidates(self._roads, replace(station, kind="mainline"), direction, point)
        return any(mainline.fit >= Fit.LIKELY and not mainline.is_on_another_road for mainline in mainlines)

    def _on_collector_roads(self, fitting: list[Candidate]) -> list[Candidate]:
        on_the_line = [candidate for candidate in fitting if candidate.cost_m <= ON_THE_LINE_M]
        return [candidate for candidate in on_the_line if self._is_beside_one_mainline(candidate.spot.segment)]

    def _best(self, fitting: list[Candidate]) -> Candidate:
        """The nearest, unless its direction is only likely and one that is sure is about as near."""
        nearest = fitting[0]
        for candidate in fitting:
            if candidate.fit == Fit.SURE and candidate.cost_m <= nearest.cost_m + AS_NEAR_M:
                return candidate

        return nearest

    def _against_the_direction(self, station: Station, near: list[Candidate]) -> StationPlace:
        across = [candidate for candidate in near if candidate.fit == Fit.ACROSS]
        if across:
            reason = f"its direction, {station.direction}, does not tell whether it is on {self._id(across[0])}"
            return left_out(station, reason, is_elsewhere=across[0].is_on_another_road)

        reason = f"its direction is {station.direction}, and {self._id(near[0])} runs the other way"
        return left_out(station, reason, is_elsewhere=True)

    # Two carriageways

    def _opposite(self, best: Candidate, fitting: list[Candidate]) -> Candidate | None:
        """The nearest candidate of the same sort that runs the other way."""
        if self._net.is_collector[best.spot.segment]:
            return None

        for candidate in fitting:
            is_a_mainline = not self._net.is_collector[candidate.spot.segment]
            if is_a_mainline and run_opposite_ways(best.spot, candidate.spot):
                return candidate

        return None

    def _on_both_carriageways(
        self, station: Station, best: Candidate, opposite: Candidate | None, fitting: list[Candidate]
    ) -> StationPlace:
        both = [best] if opposite is None else [best, opposite]
        both.sort(key=lambda candidate: candidate.match.segment)
        crossing = [candidate for candidate in fitting if all(candidate.spot.road is not one.spot.road for one in both)]

        place = StationPlace(station, tuple(candidate.match for candidate in both), BY_COORDINATES)
        for candidate in both:
            place = place.doubted(*self._doubts(replace(station, lanes=None), candidate))

        return place.doubted(self._rival(station, best, crossing))

    def _without_a_direction(self, place: StationPlace, best: Candidate, opposite: Candidate | None) -> StationPlace:
        station = place.station
        lack = f"its direction, {station.direction}, is not understood" if station.direction else "it has no direction"

        if opposite is None:
            is_on_the_line = best.cost_m <= DRAWN_ON_THE_LINE_M
            return place if is_on_the_line else place.doubted(f"{lack}, so it may be of the other carriageway")

        further_m = opposite.cost_m - best.cost_m
        if further_m > FAR_M or (best.cost_m <= DRAWN_ON_THE_LINE_M and further_m > AS_NEAR_M):
            return place.doubted(f"{lack}, so it may be on {self._id(opposite)}")

        return left_out(station, f"{lack}, and it may be on {self._id(best)} or {self._id(opposite)}")

    # Doubts

    def _doubts(self, station: Station, best: Candidate) -> list[str]:
        doubts = []
        if best.fit == Fit.LIKELY:
            doubts.append(f"its direction, {station.direction}, is not clearly that of {self._id(best)}")
        if best.is_on_another_road:
            doubts.append(f"it is on road {station.road}, and {self._id(best)} has another number")

        if best.match.distance_m > (FAR_FROM_A_GORE_M if best.match.part else FAR_M):
            doubts.append(f"it is {best.match.distance_m:.0f} m from {self._id(best)}")
        if station.kind == "connector" and best.is_by_gore:
            doubts.append("it counts a connector, and nothing tells whether that joins or leaves")
        if station.kind == "collector" and not self._is_beside_one_mainline(best.spot.segment):
            doubts.append(f"it counts a collector road, and {self._id(best)} may be none")

        if not best.match.part:
            doubts.append(self._at_a_gore(best.spot))

        is_a_mainline = not best.match.part and not self._net.is_collector[best.match.segment]
        lanes = self._net.lanes[best.match.segment]
        if is_a_mainline and station.lanes and abs(station.lanes - lanes) >= LANES_APART:
            doubts.append(f"it counts {station.lanes} lanes, and {self._id(best)} has {lanes:g}")

        return doubts

    def _is_beside_one_mainline(self, segment: int) -> bool:
        """A collector road returns to the mainline that it has left."""
        roads = self._roads
        ends = [roads.mainline_beside(segment, is_downstream) for is_downstream in (False, True)]
        mainlines = [roads.road_of(end) for end in ends if end is not None and roads.has_line(end)]
        return len(mainlines) == 2 and mainlines[0] is mainlines[1]

    def _at_a_gore(self, spot: Spot) -> str:
        road = spot.road
        for row, segment in enumerate(road.segments):
            gores = []
            if self._net.has_on_ramp[segment]:
                gores.append(("on-ramp", road.starts_m[row]))
            if self._net.has_exit[segment]:
                gores.append(("exit", road.ends_m[row]))

            for ramp, gore_m in gores:
                if abs(spot.position_m - gore_m) <= AT_A_GORE_M:
                    includes_the_ramp = (spot.position_m > gore_m) == (ramp == "on-ramp")
                    return (
                        f"it is at the gore of {self._net.ids[segment]}, and is taken to count the road "
                        f"{'with' if includes_the_ramp else 'without'} the {ramp}'s traffic"
                    )

        return ""

    def _rival(self, station: Station, best: Candidate, fitting: list[Candidate]) -> str:
        """Names another flow that the station may as well count."""
        as_near_m = max(best.cost_m + AS_NEAR_M, ON_THE_LINE_M)
        if best.is_by_gore:
            as_near_m = best.cost_m * AS_NEAR_A_GORE + ON_THE_LINE_M

        for candidate in fitting:
            is_the_same_flow = flow_of(self._arcs, candidate.match) == flow_of(self._arcs, best.match)
            is_the_same_line = candidate.spot.road is best.spot.road and not best.match.part
            if is_the_same_flow or is_the_same_line:
                continue

            # Most stations that state no kind are on a mainline, and many are drawn beside it.
            is_a_mainline = not self._net.is_collector[candidate.match.segment]
            may_be_beside_it = not station.kind and is_a_mainline and self._net.is_collector[best.match.segment]
            if candidate.cost_m <= (best.cost_m + FAR_M if may_be_beside_it else as_near_m):
                return f"it may be on {self._id(candidate)}, {candidate.match.distance_m:.0f} m away"

        return ""

    def _nearer_ramp(self, station: Station, best: Candidate, near: list[Candidate]) -> str:
        """A ramp has no one direction, so lying on one that does not fit is a reason for doubt."""
        if not best.is_by_gore:
            return ""

        for candidate in near:
            if not candidate.is_by_gore and candidate.fit < Fit.LIKELY:
                return f"it lies on {self._id(candidate)}, which does not have its direction, {station.direction}"

        return ""

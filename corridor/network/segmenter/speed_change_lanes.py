"""Rule 5: which extra lanes are acceleration or deceleration lanes."""

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from corridor.network.segmenter.model import Doubt, Junction, Road
from corridor.schema import FOOT

LONGEST_SPEED_CHANGE_LANE_M = 600.0
"""Rule 5a: a longer extra lane is a lane gained or dropped. Two extra lanes may be twice as long."""
LONGEST_DOUBTFUL_LANE_M = 900.0
"""Rule 5c: an extra lane that ends within this distance may yet be a speed-change lane."""
LONGEST_LANE_TO_EDGE_M = 1500.0
"""Rule 5c: so may one that meets the edge of the data within this distance."""


class Reach(NamedTuple):
    """Where a junction's speed-change lane can lie: after a merge up to the next exit, or before a diverge back to
    the last on-ramp. A diverge is a merge seen backwards, so both are read going away from the junction.
    """

    far_node: int
    """The node of that exit or on-ramp. Without one, it is the end of the road."""
    lanes_without_ramp: int
    """Those on the junction's other side: before a merge, or after a diverge."""
    runs_to_edge_of_data: bool
    """It runs to an end of the road at which that meets no other."""


class PossibleEnd(NamedTuple):
    """A place at which a speed-change lane may end, going away from its junction."""

    node: int
    lanes_beyond: int
    """The road's lanes just past that node."""


class SpeedChangeLane(NamedTuple):
    links: range
    length_m: float
    through_lanes: int
    """The lanes beside it."""


def rule_5_speed_change_lanes(road: Road) -> None:
    """Acceleration and deceleration lanes do not count as lanes. Any other change of lanes is real.

    a. An extra lane that ends within 600 m after a merge, and before the next exit, is its acceleration lane. One that
       begins within 600 m before a diverge, and after the last on-ramp, is its deceleration lane. Two have 1,200 m.
    b. At the edge of the data, the lanes that are marked as ending end there.
    c. A mainline's extra lane that ends within 900 m, or meets the edge of the data within 1,500 m, is in doubt.
    """
    merges = [junction for junction in road.junctions if junction.is_merge]
    diverges = [junction for junction in road.junctions if junction.is_diverge]
    for junction in [*merges, *reversed(diverges)]:
        reach = _reach_after(road, junction) if junction.is_merge else _reach_before(road, junction)

        # Rule 5a. Rule 5b gives it one more place at which the lane may end.
        lane = _longest_speed_change_lane(road, junction, reach)
        if lane:
            _take_as_speed_change_lane(road, junction, lane)

        # Rule 5c
        _doubt_extra_lane(road, junction, reach)


def _reach_after(road: Road, merge: Junction) -> Reach:
    later_exits = [other.node for other in road.junctions if other.is_diverge and other.node > merge.node]

    return Reach(
        far_node=min(later_exits, default=road.last_node),
        lanes_without_ramp=road.lanes[merge.link_before],
        runs_to_edge_of_data=not later_exits and road.joins is None and not road.is_ring,
    )


def _reach_before(road: Road, diverge: Junction) -> Reach:
    earlier_on_ramps = [other.node for other in road.junctions if other.is_merge and other.node < diverge.node]

    return Reach(
        far_node=max(earlier_on_ramps, default=0),
        lanes_without_ramp=road.lanes[diverge.link_after],
        runs_to_edge_of_data=not earlier_on_ramps and road.leaves is None and not road.is_ring,
    )


def _longest_speed_change_lane(road: Road, junction: Junction, reach: Reach) -> SpeedChangeLane | None:
    """Rule 5a. The longest run of links from the junction that all have more lanes than the road on either side."""
    lanes_at_ramp = road.lanes[junction.link_after if junction.is_merge else junction.link_before]

    longest = None
    for end in _possible_ends(road, junction, reach):
        length_m = road.distance_m(junction.node, end.node)
        if length_m > 2 * LONGEST_SPEED_CHANGE_LANE_M:
            break

        links = _links_between(junction.node, end.node)
        through_lanes = max(reach.lanes_without_ramp, end.lanes_beyond)
        is_short = length_m <= LONGEST_SPEED_CHANGE_LANE_M * (lanes_at_ramp - through_lanes)
        if is_short and road.fewest_lanes(links) > through_lanes:
            longest = SpeedChangeLane(links, length_m, through_lanes)

    return longest


def _possible_ends(road: Road, junction: Junction, reach: Reach) -> Iterator[PossibleEnd]:
    """The nodes between the junction and the far end of its reach, the nearest first."""
    if junction.is_merge:
        for node in range(junction.node + 1, reach.far_node):
            link_after = node
            yield PossibleEnd(node, lanes_beyond=road.lanes[link_after])

        # Rule 5b
        if reach.runs_to_edge_of_data:
            yield _end_at_edge_of_data(road)
    else:
        for node in reversed(range(reach.far_node + 1, junction.node)):
            link_before = node - 1
            yield PossibleEnd(node, lanes_beyond=road.lanes[link_before])


def _end_at_edge_of_data(road: Road) -> PossibleEnd:
    """Rule 5b. Past the edge of the data, the road has the lanes of its last link less those marked as ending.

    No mark says that a lane has just begun, so there is no such rule before a diverge.
    """
    return PossibleEnd(road.last_node, lanes_beyond=road.lanes[-1] - road.links[-1].ending_lanes)


def _take_as_speed_change_lane(road: Road, junction: Junction, lane: SpeedChangeLane) -> None:
    road.set_lanes(lane.links, lane.through_lanes)

    length_ft = round(lane.length_m / FOOT, 1)
    if junction.is_merge:
        junction.cells["accel_length_ft"] = length_ft
        junction.notes.append("the extra lane at the ramp is taken as its acceleration lane")
    else:
        junction.cells["decel_length_ft"] = length_ft
        junction.notes.append("the extra lane at the ramp is taken as its deceleration lane")


def _doubt_extra_lane(road: Road, junction: Junction, reach: Reach) -> None:
    """Rule 5c. The doubt lies on the links that have the lane."""
    links = _links_between(junction.node, reach.far_node)
    going_away = list(links) if junction.is_merge else list(reversed(links))
    wider = list(takewhile(lambda link: road.lanes[link] > reach.lanes_without_ramp, going_away))
    if not wider or road.links[wider[0]].is_ramp:
        return

    length_m = sum(road.links[link].length_m for link in wider)
    ends_on_the_way = len(wider) < len(links)
    if ends_on_the_way and length_m <= LONGEST_DOUBTFUL_LANE_M:
        text = f"an extra lane is {length_m:.0f} m long: taken as a full lane, but it may be the ramp's"
    elif not ends_on_the_way and reach.runs_to_edge_of_data and length_m <= LONGEST_LANE_TO_EDGE_M:
        text = "an extra lane runs to the edge of the data: taken as a full lane, but it may be the ramp's"
    else:
        return

    junction.notes.append(text)
    for link in wider:
        road.lane_doubts[link] = Doubt(text, more_lanes=-1)


def _links_between(node: int, other_node: int) -> range:
    """The links between two nodes of a road, which may be given in either order."""
    return range(min(node, other_node), max(node, other_node))

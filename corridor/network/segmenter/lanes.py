"""Rules 3 to 5: the lanes that count on each link of a road, its speed-change lanes and its weaves."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from corridor.network.segmenter.model import Junction, Road
from corridor.read.roads.links import Link, RoadClass
from corridor.schema import FOOT

ASSUMED_MAINLINE_LANES = 2
ASSUMED_RAMP_LANES = 1
"""Rule 3b."""

AT_JUNCTION_M = 30.0
"""Rule 4a: a change of lanes this near a junction is taken to be at it."""
LONGEST_SPEED_CHANGE_LANE_M = 600.0
"""Rule 4b: a longer extra lane is a lane gained or dropped."""

LONGEST_WEAVE_M = 1500.0
"""Rule 5a. Also rule 4d: an extra lane no longer than this may yet be a ramp's."""
SHORTEST_ASSUMED_WEAVE_M = 50.0
LONGEST_ASSUMED_WEAVE_M = 400.0
"""Rule 5c: the usual distances between the loops of a cloverleaf."""


def count_lanes(road: Road) -> None:
    """Set `road.lanes`, and mark the junctions that start a weave."""
    rule_3_missing_lanes(road)
    rule_4_speed_change_lanes(road)
    rule_5_weaves(road)


def _stretches(road: Road) -> list[range]:
    """The links from each junction to the next, with those before the first and after the last."""
    nodes = {0, road.last_node} | {junction.node for junction in road.junctions}
    return [range(start_node, end_node) for start_node, end_node in pairwise(sorted(nodes))]


# Rule 3


def rule_3_missing_lanes(road: Road) -> None:
    """A link that states no lanes has:

    a. the lesser of the lanes last stated before it and next stated after it, on links of its road and class.
       A ramp looks no further than the junctions on either side;
    b. else 2 lanes on a mainline and 1 on a ramp.
    """
    neighbours = StatedLanes(road)

    for link in road.links:
        if link.lanes is not None:
            road.lanes.append(link.lanes)
            continue

        # Rule 3a
        on_either_side = [neighbours.lanes_stated_before(link), neighbours.lanes_stated_after(link)]
        neighbours_lanes = [lanes for lanes in on_either_side if lanes is not None]
        if neighbours_lanes:
            road.lanes.append(min(neighbours_lanes))
            link.add_note("lanes not given: taken from the same road")
            continue

        # Rule 3b
        assumed_lanes = ASSUMED_RAMP_LANES if link.is_ramp else ASSUMED_MAINLINE_LANES
        road.lanes.append(assumed_lanes)
        link.add_note(f"lanes not given: {assumed_lanes} assumed")


class StatedLanes:
    """Rule 3a: what the other links of its road and class state, for each link that states no lanes.

    The road is walked once in each direction, since a search from every link would be slow where few state any.
    """

    def __init__(self, road: Road) -> None:
        in_driving_order = [road.links[stretch.start : stretch.stop] for stretch in _stretches(road)]
        against_the_traffic = [stretch[::-1] for stretch in reversed(in_driving_order)]

        self._before = _lanes_last_stated(in_driving_order)
        self._after = _lanes_last_stated(against_the_traffic)

    def lanes_stated_before(self, link: Link) -> int | None:
        return self._before.get(link)

    def lanes_stated_after(self, link: Link) -> int | None:
        return self._after.get(link)


def _lanes_last_stated(stretches: list[list[Link]]) -> dict[Link, int]:
    """Walk these stretches, and give each link without lanes those last stated for its class, if there are any."""
    last_stated: dict[RoadClass, int] = {}
    inherited = {}

    for stretch in stretches:
        last_stated.pop(RoadClass.RAMP, None)  # A ramp's lanes do not hold beyond a junction.

        for link in stretch:
            if link.lanes is not None:
                last_stated[link.road_class] = link.lanes
            elif link.road_class in last_stated:
                inherited[link] = last_stated[link.road_class]

    return inherited


# Rule 4


class Reach(NamedTuple):
    """Where a junction's speed-change lane can lie: after a merge up to the next exit, or before a diverge back to
    the last on-ramp. A diverge is a merge seen backwards, so both are read going away from the junction.
    """

    far_node: int
    """The node of that exit or on-ramp. Without one, it is the end of the road."""
    lanes_without_ramp: int
    """Those on the junction's other side: before a merge, or after a diverge."""
    runs_to_road_end: bool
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


def rule_4_speed_change_lanes(road: Road) -> None:
    """Acceleration and deceleration lanes do not count as lanes. Any other change of lanes is real.

    a. A change of lanes within 30 m of a junction is taken to be at it.
    b. Extra lanes that end within 600 m after a merge, and before the next exit, are its acceleration lane. Those that
       begin within 600 m before a diverge, and after the last on-ramp, are its deceleration lane.
    c. At the edge of the data, the lanes that are marked as ending end there.
    d. An extra lane that runs to the road's end within 1,500 m counts as a lane, with a note of the doubt.
    """
    # Rule 4a
    for stretch in _stretches(road):
        _move_lane_changes_to_junctions(road, stretch)

    merges = [junction for junction in road.junctions if junction.is_merge]
    diverges = [junction for junction in road.junctions if junction.is_diverge]
    for junction in [*merges, *reversed(diverges)]:
        reach = _reach_after(road, junction) if junction.is_merge else _reach_before(road, junction)

        # Rule 4b. Rule 4c gives it one more place at which the lane may end.
        lane = _longest_speed_change_lane(road, junction, reach)
        if lane:
            _take_as_speed_change_lane(road, junction, lane)

        # Rule 4d
        if reach.runs_to_road_end:
            _note_doubtful_lane(road, junction, reach)


def _move_lane_changes_to_junctions(road: Road, stretch: range) -> None:
    """Rule 4a. Links that lie wholly within 30 m of a junction get the lanes of the nearest link that does not.

    A stretch stays as it is if each of its links lies that near to one of its ends, be that a junction or not.
    """
    start_node = stretch.start
    end_node = stretch.stop

    near_the_start = [link for link in stretch if _ends_near(road, link, start_node)]
    near_the_end = [link for link in stretch if _starts_near(road, link, end_node)]
    clear_of_both = [link for link in stretch if link not in near_the_start and link not in near_the_end]
    if not clear_of_both:
        return

    starts_at_a_junction = start_node > 0
    if starts_at_a_junction:
        _set_lanes(road, near_the_start, road.lanes[clear_of_both[0]])

    ends_at_a_junction = end_node < road.last_node
    if ends_at_a_junction:
        _set_lanes(road, near_the_end, road.lanes[clear_of_both[-1]])


def _starts_near(road: Road, link: int, node: int) -> bool:
    """Whether the link starts within 30 m of the node. Link 0 runs from node 0 to node 1, and so on."""
    return road.distance_m(link, node) <= AT_JUNCTION_M


def _ends_near(road: Road, link: int, node: int) -> bool:
    return road.distance_m(link + 1, node) <= AT_JUNCTION_M


def _reach_after(road: Road, merge: Junction) -> Reach:
    later_exits = [other.node for other in road.junctions if other.is_diverge and other.node > merge.node]

    return Reach(
        far_node=min(later_exits, default=road.last_node),
        lanes_without_ramp=road.lanes[merge.link_before],
        runs_to_road_end=not later_exits,
        runs_to_edge_of_data=not later_exits and road.joins is None,
    )


def _reach_before(road: Road, diverge: Junction) -> Reach:
    earlier_on_ramps = [other.node for other in road.junctions if other.is_merge and other.node < diverge.node]

    return Reach(
        far_node=max(earlier_on_ramps, default=0),
        lanes_without_ramp=road.lanes[diverge.link_after],
        runs_to_road_end=not earlier_on_ramps,
        runs_to_edge_of_data=not earlier_on_ramps and road.leaves is None,
    )


def _longest_speed_change_lane(road: Road, junction: Junction, reach: Reach) -> SpeedChangeLane | None:
    """Rule 4b. The longest run of links from the junction that all have more lanes than the road on either side."""
    longest = None
    for end in _possible_ends(road, junction, reach):
        length_m = road.distance_m(junction.node, end.node)
        if length_m > LONGEST_SPEED_CHANGE_LANE_M:
            break

        links = _links_between(junction.node, end.node)
        through_lanes = max(reach.lanes_without_ramp, end.lanes_beyond)
        if _fewest_lanes(road, links) > through_lanes:
            longest = SpeedChangeLane(links, length_m, through_lanes)

    return longest


def _possible_ends(road: Road, junction: Junction, reach: Reach) -> Iterator[PossibleEnd]:
    """The nodes between the junction and the far end of its reach, the nearest first."""
    if junction.is_merge:
        for node in range(junction.node + 1, reach.far_node):
            link_after = node
            yield PossibleEnd(node, lanes_beyond=road.lanes[link_after])

        # Rule 4c
        if reach.runs_to_edge_of_data:
            yield _end_at_edge_of_data(road)
    else:
        for node in reversed(range(reach.far_node + 1, junction.node)):
            link_before = node - 1
            yield PossibleEnd(node, lanes_beyond=road.lanes[link_before])


def _end_at_edge_of_data(road: Road) -> PossibleEnd:
    """Rule 4c. Past the edge of the data, the road has the lanes of its last link less those marked as ending.

    No mark says that a lane has just begun, so there is no such rule before a diverge.
    """
    return PossibleEnd(road.last_node, lanes_beyond=road.lanes[-1] - road.links[-1].ending_lanes)


def _take_as_speed_change_lane(road: Road, junction: Junction, lane: SpeedChangeLane) -> None:
    _set_lanes(road, lane.links, lane.through_lanes)

    length_ft = round(lane.length_m / FOOT, 1)
    if junction.is_merge:
        junction.cells["accel_length_ft"] = length_ft
        junction.notes.append("the extra lane at the ramp is taken as its acceleration lane")
    else:
        junction.cells["decel_length_ft"] = length_ft
        junction.notes.append("the extra lane at the ramp is taken as its deceleration lane")


def _note_doubtful_lane(road: Road, junction: Junction, reach: Reach) -> None:
    """Rule 4d. Where the road ends first, nothing tells whether an extra lane would have gone on."""
    is_short = road.distance_m(junction.node, reach.far_node) <= LONGEST_WEAVE_M
    links = _links_between(junction.node, reach.far_node)

    if is_short and _fewest_lanes(road, links) > reach.lanes_without_ramp:
        how_far = "to the edge of the data" if reach.runs_to_edge_of_data else "along the rest of this branch"
        junction.notes.append(f"an extra lane runs {how_far}: taken as a full lane, but it may be the ramp's")


# Rule 5


def rule_5_weaves(road: Road) -> None:
    """A merge and the diverge that follows it are one weave, with one lane more than the road, where:

    a. they are at most 1,500 m apart, and the road has the same lanes before and after them; and
    b. an extra lane runs all the way between them. Of several, one is counted; or
    c. they lie 50 to 400 m apart, on the same side of a collector road that states no lanes there, as in a cloverleaf.
    """
    for merge, diverge in pairwise(road.junctions):
        if not (merge.is_merge and diverge.is_diverge):
            continue

        # Rule 5a
        length_m = road.distance_m(merge.node, diverge.node)
        through_lanes = road.lanes[merge.link_before]
        if not 0 < length_m <= LONGEST_WEAVE_M or road.lanes[diverge.link_after] != through_lanes:
            continue

        links = range(merge.link_after, diverge.node)
        extra_lanes = _fewest_lanes(road, links) - through_lanes

        # Rule 5b
        if extra_lanes >= 1:
            merge.starts_weave = True
            if extra_lanes > 1:
                merge.notes.append("several lanes join and leave: one is counted, as the weaving lane")

        # Rule 5c
        is_close = SHORTEST_ASSUMED_WEAVE_M <= length_m <= LONGEST_ASSUMED_WEAVE_M
        if extra_lanes == 0 and is_close and merge.side == diverge.side and _is_collector_without_lanes(road, links):
            merge.starts_weave = True
            merge.notes.append("a weaving lane is assumed between these close ramps")

        if merge.starts_weave:
            _set_lanes(road, links, through_lanes + 1)


def _is_collector_without_lanes(road: Road, links: range) -> bool:
    return all(road.links[link].is_ramp and road.links[link].lanes is None for link in links)


def _links_between(node: int, other_node: int) -> range:
    """The links between two nodes of a road, which may be given in either order."""
    return range(min(node, other_node), max(node, other_node))


def _fewest_lanes(road: Road, links: range) -> int:
    return min(road.lanes[link] for link in links)


def _set_lanes(road: Road, links: Iterable[int], lanes: int) -> None:
    for link in links:
        road.lanes[link] = lanes

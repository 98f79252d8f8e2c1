"""Rule 6: where a merge and a diverge are one weave."""

from itertools import pairwise

from corridor.network.segmenter.model import Doubt, Junction, Road, Segment

LONGEST_WEAVE_M = 1500.0
"""Rule 6a."""
SHORTEST_ASSUMED_WEAVE_M = 50.0
LONGEST_WEAVE_AGAINST_STATED_LANES_M = 250.0
"""Rule 6b: there is no room for an acceleration and a deceleration lane in this."""
CLOSE_RAMPS_M = 400.0
"""Rules 6b and 6c: the loops of a cloverleaf are closer than this."""

RAMP_WEAVE = {"lc_rf": 1, "lc_fr": 1, "weaving_lanes": 2}
"""What the segment table assumes of a weave."""


def rule_6_weaves(road: Road) -> None:
    """A merge and the diverge that follows it within 1,500 m are one weave in these cases:

    a. The road between them has more lanes, all the way, than before and after them. Those lanes count.
    b. They lie on one side, the lanes do not change, and they are 50 to 250 m apart on a mainline, or 50 to 400 m on
       a road that states no lanes there. A weaving lane is added, and is in doubt.
    c. Other ramps up to 400 m apart, with no change of lanes between them, are a merge and a diverge, in doubt.
    d. A weave's lane changes follow from its lanes and those of its ramps: see `lane_changes`.
    """
    for merge, diverge in pairwise(road.junctions):
        links = range(merge.link_after, diverge.node)
        length_m = road.length_of_m(links)
        if not (merge.is_merge and diverge.is_diverge and 0 < length_m <= LONGEST_WEAVE_M):
            continue

        lanes = road.fewest_lanes(links)
        lanes_outside = (road.lanes[merge.link_before], road.lanes[diverge.link_after])

        # Rule 6a
        if lanes > max(lanes_outside):
            merge.starts_weave = True
            merge.starts_plain_weave = lanes_outside[0] == lanes_outside[1]
            road.set_lanes(links, lanes)
            continue

        if length_m > CLOSE_RAMPS_M or _shows_separate_lanes(road, merge, diverge):
            continue

        # Rule 6b
        may_lack_a_lane = merge.side == diverge.side and lanes_outside == (lanes, lanes)
        if may_lack_a_lane and SHORTEST_ASSUMED_WEAVE_M <= length_m <= _longest_assumed_m(road, links):
            merge.starts_weave = True
            merge.starts_plain_weave = road.links[links.start].is_ramp
            road.set_lanes(links, lanes + 1)

            text = "a weaving lane is assumed between these close ramps"
            merge.notes.append(text)
            merge.doubts.append(Doubt(text, more_lanes=-1, other_kind=True))
            continue

        # Rule 6c
        text = f"the on-ramp and the exit are {length_m:.0f} m apart, and may be one weave"
        doubt = Doubt(text, more_lanes=1 if may_lack_a_lane else 0, other_kind=True)
        merge.doubts.append(doubt)
        diverge.doubts.append(doubt)


def _shows_separate_lanes(road: Road, merge: Junction, diverge: Junction) -> bool:
    """Whether the data show a lane that ends or begins between the ramps, such as an acceleration lane."""
    has_speed_change_lane = "accel_length_ft" in merge.cells or "decel_length_ft" in diverge.cells
    return has_speed_change_lane or len(road.runs_of_equal_lanes(range(merge.node, diverge.node))) > 1


def _longest_assumed_m(road: Road, links: range) -> float:
    """A collector road that states its lanes is taken at its word."""
    if all(road.links[link].lanes is None for link in links):
        return CLOSE_RAMPS_M

    return LONGEST_WEAVE_AGAINST_STATED_LANES_M if road.links[links.start].is_mainline else 0.0


def lane_changes(road: Road, weave: Segment) -> dict[str, int]:
    """A one-sided weave's `lc_rf`, `lc_fr` and `weaving_lanes`, unless they are those of a plain ramp weave.

    Lanes are numbered from the ramps' side, from 1. A ramp with more lanes than the road gains or loses shares one.
    """
    # Rule 6d
    merge, diverge = weave.junctions
    lanes_gained = weave.lanes - road.lanes[merge.link_before]
    lanes_lost = weave.lanes - road.lanes[diverge.link_after]
    on_ramp_lanes = min(merge.ramp_segment.lanes, lanes_gained + 1)
    exit_lanes = min(diverge.ramp_segment.lanes, lanes_lost + 1)
    if on_ramp_lanes < lanes_gained or exit_lanes < lanes_lost:
        return {}

    from_ramp = {lane: max(lanes_lost + 1 - lane, 0) for lane in range(1, on_ramp_lanes + 1)}
    from_freeway = {lane: max(lane - exit_lanes, 0) for lane in range(lanes_gained + 1, weave.lanes + 1)}
    weaving_lanes = {lane for lane, changes in [*from_ramp.items(), *from_freeway.items()] if changes <= 1}

    cells = {
        "lc_rf": min(from_ramp.values()),
        "lc_fr": min(from_freeway.values()),
        "weaving_lanes": 3 if len(weaving_lanes) >= 3 else 2,
    }
    return {} if cells == RAMP_WEAVE else cells

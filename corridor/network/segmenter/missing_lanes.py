"""Rule 3: the lanes of a link that states none, by lane balance."""

from collections import defaultdict
from typing import NamedTuple

from corridor.network.segmenter.model import Doubt, Junction, Road
from corridor.network.segmenter.speed_change_lanes import LONGEST_SPEED_CHANGE_LANE_M
from corridor.read.roads.links import Link

USUAL_MAINLINE_LANES = 2
USUAL_RAMP_LANES = 1


class Estimate(NamedTuple):
    """What the road on one side of a link says of its lanes."""

    fewest: int
    likely: int
    most: int
    is_direct: bool = True
    """No junction lies between the link and what the estimate comes from."""


def rule_3_missing_lanes(road: Road, start_balance: int | None, end_balance: int | None) -> None:
    """A link that states no lanes gets them from the road before it and after it.

    a. Stated lanes hold along the road. At a junction they change by the ramp's lanes less one; they may also change by
       all of them, or by none.
    b. A branch has the lanes that its road gains or loses at their junction, and may have one more.
    c. The link has the lesser of the lanes from before and from after it, as far as both sides allow that.
    d. With neither, it has 2 lanes on a mainline and 1 on a ramp.

    The balances are those of the junctions at which the road starts and ends, where they are known.
    """
    from_before = _estimates(road, start_balance, with_traffic=True)
    from_after = _estimates(road, end_balance, with_traffic=False)

    for position, link in enumerate(road.links):
        estimates = [side[position] for side in (from_before, from_after) if position in side]

        if link.lanes is not None:
            lanes = link.lanes
            doubt = _doubt_of_source(link, lanes)
        elif estimates:
            # Rule 3c
            lanes = _lanes_that_fit(estimates)
            doubt = _doubt_of_estimates(road, link, lanes, estimates)
            link.add_note("lanes not given: taken from the same road and its junctions")
        else:
            # Rule 3d
            lanes = _usual_lanes(link)
            doubt = Doubt(f"lanes not given: {lanes} assumed", more_lanes=1)
            link.add_note(doubt.text)

        road.lanes.append(lanes)
        if doubt:
            road.lane_doubts[position] = doubt


def _usual_lanes(link: Link) -> int:
    return USUAL_RAMP_LANES if link.is_ramp else USUAL_MAINLINE_LANES


def _estimates(road: Road, balance: int | None, with_traffic: bool) -> dict[int, Estimate]:
    """Walk the road one way, and give each link without lanes what the links behind it say, if anything.

    Against the traffic, an exit adds lanes as an on-ramp does with it.
    """
    positions = list(range(road.last_node))
    if not with_traffic:
        positions.reverse()

    junctions_at: dict[int, list[Junction]] = defaultdict(list)
    for junction in road.junctions if with_traffic else reversed(road.junctions):
        junctions_at[junction.node].append(junction)

    last_link = road.links[positions[0]]
    estimate = None if balance is None else _of_branch(last_link, balance)
    lanes_without_ramp = 0
    past_ramp_m = float("inf")

    estimates = {}
    for position in positions:
        link = road.links[position]
        junctions = junctions_at[position if with_traffic else position + 1]

        for junction in junctions:
            adds_lanes = junction.is_merge == with_traffic
            if estimate and adds_lanes:
                lanes_without_ramp = estimate.likely
                past_ramp_m = 0.0
            if estimate:
                estimate = _across(junction, adds_lanes, estimate, link)

        if link.is_ramp != last_link.is_ramp and not junctions:
            estimate = None

        last_link = link
        past_ramp_m += link.length_m
        if link.lanes is not None:
            lanes = max(link.lanes - link.ending_lanes, 1) if with_traffic else link.lanes
            may_have_speed_change_lane = past_ramp_m <= LONGEST_SPEED_CHANGE_LANE_M
            fewest = min(lanes, lanes_without_ramp) if may_have_speed_change_lane else lanes
            estimate = Estimate(fewest, lanes, link.lanes)
        elif estimate:
            estimates[position] = estimate

    return estimates


def _across(junction: Junction, adds_lanes: bool, estimate: Estimate, link: Link) -> Estimate:
    """The estimate for this link, on the junction's other side."""
    # Rule 3a
    ramp_lanes = junction.ramp_link.lanes or _usual_lanes(junction.ramp_link)
    fewest, likely, most, _ = estimate

    if adds_lanes:
        likely = max(likely + ramp_lanes - 1, _usual_lanes(link))
        return Estimate(fewest, likely, max(most + ramp_lanes, likely), is_direct=False)

    likely = max(likely - ramp_lanes + 1, min(likely, _usual_lanes(link)))
    return Estimate(max(fewest - ramp_lanes, 1), likely, most, is_direct=False)


def _of_branch(link: Link, balance: int) -> Estimate:
    # Rule 3b
    likely = max(balance, _usual_lanes(link))
    return Estimate(max(balance, 1), likely, max(balance + 1, likely))


def _allowed_lanes(estimates: list[Estimate]) -> range:
    """Those that every estimate allows. There are none if they contradict each other."""
    return range(max(estimate.fewest for estimate in estimates), min(estimate.most for estimate in estimates) + 1)


def _lanes_that_fit(estimates: list[Estimate]) -> int:
    lesser = min(estimate.likely for estimate in estimates)
    return min(_allowed_lanes(estimates), key=lambda lanes: abs(lanes - lesser), default=lesser)


def _doubt_of_estimates(road: Road, link: Link, lanes: int, estimates: list[Estimate]) -> Doubt | None:
    """Lanes are settled if no others are allowed, or if all estimates agree and one is direct.

    A mainline needs an estimate from both sides. A connector often has the one lane more that rule 3b allows.
    """
    allowed = _allowed_lanes(estimates)
    all_agree = all(estimate.likely == lanes for estimate in estimates)
    is_direct = any(estimate.is_direct for estimate in estimates)
    is_connector = link.is_ramp and road.leaves is not None and road.joins is not None

    has_enough_sides = link.is_ramp or len(estimates) == 2
    if has_enough_sides and (len(allowed) == 1 or (all_agree and is_direct and not is_connector)):
        return None

    may_have_more = len(allowed) <= 1 or lanes + 1 in allowed
    return Doubt(f"lanes not given: {lanes} guessed from the road nearby", more_lanes=1 if may_have_more else -1)


def _doubt_of_source(link: Link, lanes: int) -> Doubt | None:
    if link.other_lanes is None or link.other_lanes == lanes:
        return None

    return Doubt(f"the source allows {lanes} or {link.other_lanes} lanes", more_lanes=link.other_lanes - lanes)

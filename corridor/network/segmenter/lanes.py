"""Rules 3 to 6 in their order: the lanes that count on each link of each road."""

from corridor.network.segmenter.missing_lanes import rule_3_missing_lanes
from corridor.network.segmenter.model import Junction, Road
from corridor.network.segmenter.slips import doubt_unbalanced_narrowings, rule_4_slips
from corridor.network.segmenter.speed_change_lanes import rule_5_speed_change_lanes
from corridor.network.segmenter.weaves import rule_6_weaves


def count_lanes(roads: list[Road]) -> None:
    """Set each road's `lanes`, and mark the junctions that start a weave."""
    balance_at_start: dict[Road, int | None] = {}
    balance_at_end: dict[Road, int | None] = {}

    for road in _mainlines_then_their_ramps(roads):
        rule_3_missing_lanes(road, balance_at_start.get(road), balance_at_end.get(road))
        rule_4_slips(road, balance_at_start.get(road), balance_at_end.get(road))

        for junction in road.junctions:
            junction.balance = _balance(road, junction)
            balances = balance_at_end if junction.is_merge else balance_at_start
            balances[junction.ramp] = junction.balance

        doubt_unbalanced_narrowings(road)
        rule_5_speed_change_lanes(road)
        rule_6_weaves(road)


def _mainlines_then_their_ramps(roads: list[Road]) -> list[Road]:
    """A branch's lanes may follow from its road's, so it comes after that."""
    in_order = [road for road in roads if not road.is_ramp]
    in_order.sort(key=lambda road: (road.leaves is not None) + (road.joins is not None))

    listed = set(in_order)
    for road in in_order:  # The list grows on the way.
        for junction in road.junctions:
            if junction.ramp not in listed:
                listed.add(junction.ramp)
                in_order.append(junction.ramp)

    return in_order + [road for road in roads if road not in listed]


def _balance(road: Road, junction: Junction) -> int | None:
    """None if the lanes on either side are in doubt, or if the node has another ramp."""
    if junction.link_before in road.lane_doubts or junction.link_after in road.lane_doubts:
        return None

    if any(other.node == junction.node for other in road.junctions if other is not junction):
        return None

    lanes_gained = road.lanes[junction.link_after] - road.lanes[junction.link_before]
    return lanes_gained if junction.is_merge else -lanes_gained

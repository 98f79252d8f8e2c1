"""Compiled: what a node lets in, how a full merge is shared, and what a diverge passes. Flows are vehicles a step."""

import math

from corridor.queues.records import NOBODY, Due, JunctionCurve, Node

UNLIMITED = math.inf
NEWTON_STEPS = 20


def total_at_share(curve: JunctionCurve, share: float) -> float:
    """The largest total flow that the curve allows if this share of it is the ramp's."""
    if share == curve.share:
        return curve.total_at_share

    ramp_load = share / curve.c_ramp
    through_load = (1 - share) / curve.c_main

    if ramp_load == 0 and through_load == 0:
        total = UNLIMITED
    elif curve.a == curve.b:
        total = (ramp_load**curve.a + through_load**curve.a) ** (-1 / curve.a)
    else:
        # Newton's method on the logarithm of the total, from where one stream alone would fill the junction.
        total = 1 / max(ramp_load, through_load)
        for _ in range(NEWTON_STEPS):
            ramp_term = (total * ramp_load) ** curve.a
            through_term = (total * through_load) ** curve.b
            total *= math.exp((1 - ramp_term - through_term) / (curve.a * ramp_term + curve.b * through_term))

    curve.share = share
    curve.total_at_share = total
    return total


def what_the_curve_leaves(
    wanted: float, capacity: float, exponent: float, other_load: float, other_exponent: float
) -> float:
    """How much of one stream's wish a junction's curve allows, beside the other stream's flow over its capacity."""
    if capacity == UNLIMITED:
        return wanted
    if other_load >= 1:
        return 0.0

    # A curve that bulges allows all that a straight line would. That spares the powers, which are slow.
    if exponent >= 1 and other_exponent >= 1 and wanted <= capacity * (1 - other_load):
        return wanted

    allowed: float = capacity * (1 - other_load**other_exponent) ** (1 / exponent)
    return min(wanted, allowed)


def assured_to_the_ramp(merge: Node, factor: float) -> float:
    """Its share of the largest total that curve, capacity and room allow at that share."""
    total = min(merge.entry.total_at_share * factor, merge.capacity * factor, merge.room)
    return merge.entry.share * total


def mainline_intake(node: Node, wanted: float, is_dropped: bool) -> float:
    """How much of the mainline's wish a node lets in. At a merge, the ramp first gets up to its share."""
    factor = node.after_drop if is_dropped else 1.0
    intake = min(node.capacity * factor, node.room)
    if node.ramp_feeder == NOBODY:
        return min(wanted, intake)

    curve = node.entry
    ramp_flow = min(node.ramp_wish, assured_to_the_ramp(node, factor))
    wanted = min(wanted, intake - ramp_flow)
    return what_the_curve_leaves(wanted, curve.c_main * factor, curve.b, ramp_flow / (curve.c_ramp * factor), curve.a)


def let_past_the_meter(merge: Node, wanted: float) -> float:
    return min(wanted, merge.ramp_meter, merge.entry.ramp_limit)


def ramp_intake(merge: Node, wanted: float) -> float:
    """How much of the on-ramp's wish a merge lets in: what the mainline leaves, and at least its share.

    Only a queue on the mainline drops the merge.
    """
    factor = merge.after_drop if merge.is_intake_dropped else 1.0
    wanted = let_past_the_meter(merge, wanted)
    assured = assured_to_the_ramp(merge, factor)
    if wanted <= assured:
        return wanted

    curve = merge.entry
    through_load = merge.mainline_inflow / (curve.c_main * factor)
    wanted = min(wanted, min(merge.capacity * factor, merge.room) - merge.mainline_inflow)
    return max(assured, what_the_curve_leaves(wanted, curve.c_ramp * factor, curve.a, through_load, curve.b))


def intake(node: Node, as_ramp: bool, wanted: float, is_dropped: bool) -> float:
    if as_ramp:
        return ramp_intake(node, wanted)

    return mainline_intake(node, wanted, is_dropped)


def first_in_first_out(
    node: Node, due: Due, period: int, wanted: float, through_limit: float, exit_limit: float, factor: float
) -> tuple[float, float, float, float]:
    """The vehicles that leave a diverge or weave until either branch is full, or its curve is used up.

    The n-th vehicle to leave takes the exit share of the n-th that was due.
    Returns those that leave, those of them that exit, and what is left of the two limits.
    """
    leaving = 0.0
    exiting = 0.0
    curve_left = 1.0

    due_period = node.due_period
    still_due = node.due_until - node.departed
    while True:
        share = due.exit_share[node.segment, due_period - due.first_period]
        curve_total = total_at_share(node.exit, share) * factor

        passing = wanted - leaving
        if curve_total < UNLIMITED:
            passing = min(passing, curve_left * curve_total)
        if passing * share > exit_limit:
            passing = exit_limit / share
        if passing * (1 - share) > through_limit:
            passing = through_limit / (1 - share)

        is_the_last = due_period == period or passing <= still_due
        if not is_the_last:
            passing = max(still_due, 0.0)

        leaving += passing
        exiting += passing * share
        exit_limit = max(exit_limit - passing * share, 0.0)
        through_limit = max(through_limit - passing * (1 - share), 0.0)
        if is_the_last:
            return leaving, exiting, through_limit, exit_limit

        curve_left = max(curve_left - passing / curve_total, 0.0)
        due_period += 1
        still_due += due.vehicles[node.segment, due_period - due.first_period] - passing


HELPERS = (
    total_at_share,
    what_the_curve_leaves,
    assured_to_the_ramp,
    mainline_intake,
    let_past_the_meter,
    ramp_intake,
    intake,
    first_in_first_out,
)

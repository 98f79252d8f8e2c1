"""Compiled: one step of the model.

An undelayed vehicle passes the whole network within the step. So a sweep takes the nodes in the order of travel, and is
repeated where a flow changes behind it. A node without a queue sleeps while its flows stay the same.
"""

from corridor.queues.causes import charge_the_head, follow_the_blocking
from corridor.queues.junctions import (
    UNLIMITED,
    first_in_first_out,
    intake,
    let_past_the_meter,
    mainline_intake,
    ramp_intake,
)
from corridor.queues.records import LEAST_QUEUE, NEVER, NOBODY, Due, Node, Road
from corridor.queues.storage import count_up_to, covered_share, room

SETTLED = 1e-9
"""A flow that changes by fewer vehicles a step has not changed."""

MOST_FREE_SWEEPS = 200
"""Flows in a cycle can swing to and fro without settling. After so many sweeps they may only fall, which ends that."""

MOST_SWEEPS = 400
"""A ring with hardly an exit settles slowly. What is then unsettled stays in the nodes' counts for the next step."""

MOST_DROP_CHANGES = 4
"""In a cycle a drop can remove its own cause. If it has come and gone so often within a step, it stays."""


def take_step(road: Road, due: Due) -> None:
    clock = road.clock[0]
    node_count = len(road.nodes) - 1

    for number in range(node_count):
        if road.awake_from[number] <= clock.step:
            node = road.nodes[number]
            unsettle(road, number)
            node.room = room(node, road.history, clock.step)

    for sweep in range(MOST_SWEEPS):
        clock.flows_may_only_fall = sweep >= MOST_FREE_SWEEPS
        for number in range(node_count):
            if road.is_unsettled[number]:
                settle(road, due, number)

        if clock.nodes_to_settle == 0:
            break

    clock.has_queue = False
    for number in range(node_count - 1, -1, -1):
        if road.awake_from[number] <= clock.step:
            finish_step(road, due, number)

    clock.step += 1


def wake(road: Road, number: int) -> None:
    step = road.clock[0].step
    count_up_to(road.nodes[number], road.history, step)
    road.awake_from[number] = step


def unsettle(road: Road, number: int) -> None:
    """Wake a node, and have the sweep work out its flows again."""
    wake(road, number)
    if not road.is_unsettled[number]:
        road.is_unsettled[number] = True
        road.clock[0].nodes_to_settle += 1


def settle(road: Road, due: Due, number: int) -> None:
    """Have the feeders send what this node now lets in, and then send on what it can."""
    node = road.nodes[number]

    if mainline_must_adjust(road, node):
        wake(road, node.feeder)
        release(road, due, node.feeder)
    node.has_news_for_mainline = False

    if ramp_must_adjust(road, node):
        wake(road, node.ramp_feeder)
        release(road, due, node.ramp_feeder)
    node.has_news_for_ramp = False

    if not node.has_news_for_mainline:
        road.is_unsettled[number] = False
        road.clock[0].nodes_to_settle -= 1

    release(road, due, number)


def mainline_must_adjust(road: Road, node: Node) -> bool:
    """A feeder that is held back has sent what it could when it was settled, unless the ramp's wish has changed."""
    if node.is_source or (node.room == UNLIMITED and not node.has_news_for_mainline):
        return False
    if road.nodes[node.feeder].is_held_back:
        return node.has_news_for_mainline

    return mainline_intake(node, node.mainline_inflow, node.is_intake_dropped) < node.mainline_inflow - LEAST_QUEUE


def ramp_must_adjust(road: Road, node: Node) -> bool:
    if node.ramp_feeder == NOBODY:
        return False
    if road.nodes[node.ramp_feeder].is_held_back:
        return node.has_news_for_ramp

    return ramp_intake(node, node.ramp_inflow) < node.ramp_inflow - LEAST_QUEUE


def release(road: Road, due: Due, number: int) -> None:
    """Send on what the node's own capacity and the next nodes allow. Capacity drops from the very step in which a
    queue forms: so the step is tried at full capacity first, and again at the lower one if vehicles are left over."""
    node = road.nodes[number]
    present = max(node.held + node.mainline_inflow + node.ramp_inflow, 0.0)
    ready = min(present, node.outflow) if road.clock[0].flows_may_only_fall else present

    # A meter lets its rate through, whatever queue stands at it.
    is_at_a_meter = node.joins_as_ramp and node.exit_to == NOBODY and road.nodes[node.to].ramp_meter < UNLIMITED
    can_drop = node.meter == UNLIMITED and not is_at_a_meter

    is_dropped = can_drop and (node.held > LEAST_QUEUE or node.drop_changes >= MOST_DROP_CHANGES)
    while True:
        pass_on(road, due, number, ready, is_dropped)
        is_held_back = present - node.outflow > LEAST_QUEUE
        if is_dropped or not is_held_back or not can_drop:
            break
        is_dropped = True

    if is_held_back != node.is_held_back:
        node.is_held_back = is_held_back
        node.drop_changes += 1
    if not is_held_back:
        node.outflow = present

    send(road, node.to, node.joins_as_ramp, node.outflow - node.exit_outflow, is_dropped)
    if node.exit_to != NOBODY:
        send(road, node.exit_to, node.exit_joins_as_ramp, node.exit_outflow, is_dropped)


def pass_on(road: Road, due: Due, number: int, ready: float, is_dropped: bool) -> None:
    """Set the node's outflow, and who limits it."""
    node = road.nodes[number]
    factor = node.after_drop if is_dropped else 1.0
    wanted = min(ready, node.capacity * factor, node.meter)

    if node.exit_to != NOBODY:
        pass_on_both_ways(road, due, number, wanted, is_dropped, factor)
        return

    if node.joins_as_ramp:
        tell_the_merge(road, node.to, wanted)

    node.outflow = intake(road.nodes[node.to], node.joins_as_ramp, wanted, is_dropped)
    node.blocked_by = node.to if node.outflow < wanted else number


def pass_on_both_ways(road: Road, due: Due, number: int, wanted: float, is_dropped: bool, factor: float) -> None:
    node = road.nodes[number]
    period = road.clock[0].period

    through_wanted = min(wanted, node.beyond_exit * factor)
    exit_wanted = min(wanted, node.exit.ramp_limit * factor)
    through_limit = intake(road.nodes[node.to], node.joins_as_ramp, through_wanted, is_dropped)
    exit_limit = intake(road.nodes[node.exit_to], node.exit_joins_as_ramp, exit_wanted, is_dropped)

    # A branch that is another junction's on-ramp wishes for what it could bring if only the other branch held it back.
    if node.joins_as_ramp:
        leaving, exiting, _, _ = first_in_first_out(node, due, period, wanted, through_wanted, exit_limit, factor)
        tell_the_merge(road, node.to, leaving - exiting)
    if node.exit_joins_as_ramp:
        _, exiting, _, _ = first_in_first_out(node, due, period, wanted, through_limit, exit_wanted, factor)
        tell_the_merge(road, node.exit_to, exiting)

    leaving, exiting, through_left, exit_left = first_in_first_out(
        node, due, period, wanted, through_limit, exit_limit, factor
    )
    node.outflow = leaving
    node.exit_outflow = exiting

    node.blocked_by = number
    if leaving >= wanted:
        return

    is_through_full = through_left <= SETTLED and through_limit < through_wanted
    if is_through_full:
        node.blocked_by = node.to

    # Where the junction's own check of its exit equals the capacity of the exit's row, that row is the limit.
    if exit_left <= SETTLED and (exiting > 0 or not is_through_full):
        exit_row_takes = intake(road.nodes[node.exit_to], node.exit_joins_as_ramp, wanted, is_dropped)
        if exit_row_takes < wanted and exit_row_takes <= exit_limit + SETTLED:
            node.blocked_by = node.exit_to


def tell_the_merge(road: Road, number: int, wish: float) -> None:
    merge = road.nodes[number]
    wish = let_past_the_meter(merge, wish)

    if abs(wish - merge.ramp_wish) > SETTLED:
        unsettle(road, number)
        merge.ramp_wish = wish
        merge.has_news_for_mainline = True


def send(road: Road, number: int, as_ramp: bool, flow: float, is_dropped: bool) -> None:
    """Set a node's inflow, and wake it if that has changed."""
    node = road.nodes[number]
    if node.segment == NOBODY:
        return

    if as_ramp:
        if abs(flow - node.ramp_inflow) > SETTLED:
            unsettle(road, number)
            node.ramp_inflow = flow
    elif abs(flow - node.mainline_inflow) > SETTLED or is_dropped != node.is_intake_dropped:
        unsettle(road, number)
        node.mainline_inflow = flow
        node.is_intake_dropped = is_dropped
        node.has_news_for_ramp = True


def finish_step(road: Road, due: Due, number: int) -> None:
    """Move the vehicles, add up the delay, and tell when the node must be looked at again."""
    node = road.nodes[number]
    clock = road.clock[0]

    held_before = node.held
    inflow = node.mainline_inflow + node.ramp_inflow
    node.held = held_before + node.mainline_inflow + node.ramp_inflow - node.outflow
    node.is_full = inflow >= node.room - LEAST_QUEUE
    count_up_to(node, road.history, clock.step + 1)

    has_queue = node.held > LEAST_QUEUE
    if has_queue:
        clock.has_queue = True
        follow_the_blocking(road.nodes, number)
    if has_queue or held_before > LEAST_QUEUE:
        delay = (max(held_before, 0.0) + max(node.held, 0.0)) / 2
        charge_the_head(road.nodes, number, delay, covered_share(node, road.history, clock.step + 1), clock.step)
    if not has_queue:
        node.cause = NOBODY

    road.awake_from[number] = NEVER
    if node.exit_to != NOBODY:
        road.awake_from[number] = next_change_of_exit_share(node, due, clock.period, clock.step + 1)
    if abs(node.held) > SETTLED or abs(held_before) > SETTLED or node.drop_changes > 0:
        road.awake_from[number] = clock.step + 1
    node.drop_changes = 0


def next_change_of_exit_share(node: Node, due: Due, period: int, step: int) -> int:
    """Move on to the vehicles that are next to leave a diverge or weave, and give the step in which those end."""
    has_moved_on = False
    while node.due_period < period and node.departed >= node.due_until - LEAST_QUEUE:
        node.due_period += 1
        node.due_until += due.vehicles[node.segment, node.due_period - due.first_period]
        has_moved_on = True

    if has_moved_on:
        return step
    if node.due_period == period or node.outflow <= SETTLED:
        return NEVER

    return step + int((node.due_until - node.departed) / node.outflow)


HELPERS = (
    take_step,
    wake,
    unsettle,
    settle,
    mainline_must_adjust,
    ramp_must_adjust,
    release,
    pass_on,
    pass_on_both_ways,
    tell_the_merge,
    send,
    finish_step,
    next_change_of_exit_share,
)

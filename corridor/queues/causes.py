"""Compiled: which head each queue belongs to, what it costs, and whether a cycle has locked."""

from collections.abc import Sequence

from corridor.methods.letters import TOLERANCE
from corridor.queues.records import LEAST_QUEUE, NEVER, NOBODY, Node

LOCKED_BELOW = 0.01
"""A cycle is locked once the blocking leads round it, and each of its segments serves under this share of C."""

NOTICEABLE_M = 0.001


def follow_the_blocking(nodes: Sequence[Node], number: int) -> None:
    """Set the cause of a node's queue: the element downstream that is limited by its own capacity.

    One whose own demand is within capacity does not take over a standing queue.
    """
    node = nodes[number]
    blocker = nodes[node.blocked_by]
    is_blocked_by_another = node.blocked_by != number

    if node.blocked_by == node.exit_to:
        is_its_ramp = node.exit_joins_as_ramp
    else:
        is_its_ramp = is_blocked_by_another and node.joins_as_ramp

    if node.outflow >= node.meter - LEAST_QUEUE:
        node.cause = number
        node.is_caused_by_meter = True
    elif is_its_ramp and blocker.ramp_inflow >= blocker.ramp_meter - LEAST_QUEUE:
        node.cause = node.blocked_by
        node.is_caused_by_meter = True
    elif is_blocked_by_another and blocker.is_full and blocker.cause != NOBODY:
        head = nodes[blocker.cause]
        may_take_over = head.x > 1 + TOLERANCE or head.is_locked or blocker.is_caused_by_meter
        if may_take_over or node.cause == NOBODY:
            node.cause = blocker.cause
            node.is_caused_by_meter = blocker.is_caused_by_meter
    elif blocker.x > 1 + TOLERANCE:
        node.cause = node.blocked_by
        node.is_caused_by_meter = False
    elif node.cause == NOBODY and blocker.cause != NOBODY:
        node.cause = blocker.cause
        node.is_caused_by_meter = blocker.is_caused_by_meter
    elif node.cause == NOBODY and node.feeder != NOBODY and nodes[node.feeder].cause != NOBODY:
        # A standing queue has moved up, to where the capacity that it made drop is now the least.
        node.cause = nodes[node.feeder].cause
        node.is_caused_by_meter = nodes[node.feeder].is_caused_by_meter
    elif node.cause == NOBODY:
        node.cause = node.blocked_by
        node.is_caused_by_meter = False


def charge_the_head(nodes: Sequence[Node], number: int, delay: float, covered: float, step: int) -> None:
    """Add a step's delay and queue to the node's sums, and to those of its head. Nodes downstream come first."""
    node = nodes[number]
    node.delay += delay
    node.covered += covered
    if node.queued_from == NEVER:
        node.queued_from = step
        node.first_blocked_by = node.blocked_by

    # A running vote finds the head that caused most of the period's delay, if one did.
    if node.cause == node.main_cause:
        node.main_cause_lead += delay
    elif node.main_cause_lead > delay:
        node.main_cause_lead -= delay
    else:
        node.main_cause = node.cause
        node.main_cause_lead = delay - node.main_cause_lead

    head = nodes[node.cause]
    if head.heads_until != step + 1:
        head.all_branches_before_m = head.all_branches_m
        head.all_branches_m = 0.0

    head.all_branches_m += covered * node.length_m
    head.caused_delay += delay
    head.heads_from = min(head.heads_from, step)
    head.heads_until = step + 1
    if not node.is_caused_by_meter:
        head.breaks_down = True

    measure_the_queue(nodes, number, covered, step)


def measure_the_queue(nodes: Sequence[Node], number: int, covered: float, step: int) -> None:
    """A queue's length is that of its longest branch. One that meets its own end in a cycle grows no further."""
    node = nodes[number]
    head = nodes[node.cause]
    ahead = nodes[node.to if node.blocked_by == number else node.blocked_by]

    reach_m = covered * node.length_m
    if ahead.cause == node.cause and number != node.cause:
        reach_m += ahead.queue_reach_m
    node.queue_reach_m = min(reach_m, max(head.all_branches_m, head.all_branches_before_m))

    if node.queue_reach_m > head.longest_queue_m + NOTICEABLE_M:
        head.longest_queue_m = node.queue_reach_m
        head.longest_at = step + 1


def is_stalled(nodes: Sequence[Node], number: int, steps: int) -> bool:
    node = nodes[number]
    is_blocked = node.held > LEAST_QUEUE and node.blocked_by != number and not node.is_source
    return is_blocked and node.left < LOCKED_BELOW * node.capacity * steps


def find_locked_cycles(nodes: Sequence[Node], steps: int) -> None:
    """At the end of a period: mark each cycle that has locked, and blame the one of its segments with the highest x."""
    for number in range(len(nodes)):
        nodes[number].walked_from = NOBODY
        nodes[number].is_locked = nodes[number].is_locked and is_stalled(nodes, number, steps)

    for start in range(len(nodes)):
        number = start
        while is_stalled(nodes, number, steps) and nodes[number].walked_from == NOBODY:
            nodes[number].walked_from = start
            number = nodes[number].blocked_by

        if nodes[number].walked_from == start and not nodes[number].is_locked:
            lock_cycle(nodes, number)


def lock_cycle(nodes: Sequence[Node], start: int) -> None:
    culprit = start
    number = nodes[start].blocked_by
    while number != start:
        if nodes[number].highest_x > nodes[culprit].highest_x:
            culprit = number
        number = nodes[number].blocked_by

    while not nodes[number].is_locked:
        node = nodes[number]
        node.is_locked = True
        if node.cause != culprit:
            hand_over(nodes, node.cause, culprit)
        node.main_cause = culprit
        number = node.blocked_by


def hand_over(nodes: Sequence[Node], old_head: int, new_head: int) -> None:
    """Put all of a head's queue in this period, and its cost, down to another."""
    for node in nodes:
        if node.cause == old_head:
            node.cause = new_head
            node.is_caused_by_meter = False
        if node.main_cause == old_head:
            node.main_cause = new_head

    old = nodes[old_head]
    new = nodes[new_head]
    new.caused_delay += old.caused_delay
    new.heads_from = min(new.heads_from, old.heads_from)
    new.heads_until = max(new.heads_until, old.heads_until)
    new.breaks_down = True
    if old.longest_queue_m > new.longest_queue_m:
        new.longest_queue_m = old.longest_queue_m
        new.longest_at = old.longest_at

    old.caused_delay = 0.0
    old.heads_from = NEVER


def clear_the_sums(node: Node) -> None:
    node.left = 0.0
    node.joined = 0.0
    node.exited = 0.0
    node.delay = 0.0
    node.covered = 0.0
    node.queued_from = NEVER
    node.main_cause = NOBODY
    node.main_cause_lead = 0.0

    node.caused_delay = 0.0
    node.heads_from = NEVER
    node.longest_queue_m = 0.0
    node.longest_at = NEVER
    node.breaks_down = False


HELPERS = (
    follow_the_blocking,
    charge_the_head,
    measure_the_queue,
    is_stalled,
    find_locked_cycles,
    lock_cycle,
    hand_over,
    clear_the_sums,
)

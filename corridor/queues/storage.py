"""Compiled: a node's count of the vehicles that have left it, and the room that follows from that count."""

from corridor.arrays import Floats
from corridor.queues.junctions import UNLIMITED
from corridor.queues.records import LEAST_QUEUE, Conditions, Node

HALVINGS = 6
"""They bracket a queue's tail to a sixty-fourth of its segment, within which a straight line finds it."""


def place_in_history(node: Node, step: int) -> int:
    """Where D at the start of this step is kept. A ring's size is a power of two, so `&` gives the remainder."""
    return node.history_start + (step & (node.history_size - 1))


def count_up_to(node: Node, history: Floats, step: int) -> None:
    """Add the flows of the steps before this one that are not yet counted. They were the same in all of them."""
    steps = step - node.counted_to
    if steps == 0:
        return

    node.departed += steps * node.outflow
    node.left += steps * node.outflow
    node.exited += steps * node.exit_outflow
    node.joined += steps * node.ramp_inflow
    node.counted_to = step

    for steps_back in range(min(steps, node.history_size)):
        history[place_in_history(node, step - steps_back)] = node.departed - steps_back * node.outflow


def departed_lately(node: Node, history: Floats, step: int, steps_back: float) -> float:
    """The vehicles that left in so many steps before this one. Beyond the history, its mean flow holds."""
    known_back = min(steps_back, node.history_size - 2)
    whole_steps = int(known_back)

    later = history[place_in_history(node, step - whole_steps)]
    earlier = history[place_in_history(node, step - whole_steps - 1)]
    departed: float = node.departed - later + (known_back - whole_steps) * (later - earlier)

    if known_back < steps_back:
        return departed * steps_back / known_back
    return departed


def room(node: Node, history: Floats, step: int) -> float:
    """The most that it can take in: max(J - (D(t) - D(t + h - J/C)), C h) - U.

    A gap that opens at its end takes J/C to reach its start. Without a queue only its capacity limits it.
    """
    if node.held <= LEAST_QUEUE or node.is_source:
        return UNLIMITED

    space = node.capacity
    if node.storage > node.capacity:
        gaps_on_their_way = departed_lately(node, history, step, node.storage / node.capacity - 1)
        space = max(node.storage - gaps_on_their_way, node.capacity)

    return max(space - node.held, 0.0)


def recall_free_flow(
    node: Node, history: Floats, step: int, conditions: Conditions, column: int, step_hours: float
) -> None:
    """Fill the history with the demand of the periods before. Before the start of a run, D grows at the lesser of the
    first period's demand and capacity."""
    departed = node.departed
    steps_in_period = 0

    for steps_back in range(node.history_size):
        history[place_in_history(node, step - steps_back)] = departed

        if steps_in_period == 0 and column > 0 and not conditions.starts_a_run[column]:
            column -= 1
            steps_in_period = conditions.steps[column]

        departed -= min(conditions.volume[node.segment, column], conditions.capacity[node.segment, column]) * step_hours
        steps_in_period = max(steps_in_period - 1, 0)


def held_if_covered(node: Node, history: Floats, step: int, share: float) -> float:
    """U, if its queue covered this share of it: J phi, less those that left while a gap crossed that share."""
    return node.storage * share - departed_lately(node, history, step, share * node.storage / node.capacity)


def covered_share(node: Node, history: Floats, step: int) -> float:
    """phi = U / (J (1 - q/C)), at most 1.

    q is the mean outflow over the time that a gap takes to reach the queue's tail. With the last step's alone, a queue
    would seem to leap back over all of a long segment just when it starts to drain.
    """
    if node.is_source or node.held <= LEAST_QUEUE:
        return 0.0
    if node.is_full:
        return 1.0

    if node.held < node.storage * (1 - node.outflow / node.capacity):
        at_a_steady_outflow = node.held / (node.storage * (1 - node.outflow / node.capacity))
        if abs(held_if_covered(node, history, step, at_a_steady_outflow) - node.held) <= LEAST_QUEUE:
            return at_a_steady_outflow

    held_if_too_much = held_if_covered(node, history, step, 1.0)
    if held_if_too_much <= node.held + LEAST_QUEUE:
        return 1.0

    too_little = 0.0
    too_much = 1.0
    held_if_too_little = 0.0
    for _ in range(HALVINGS):
        share = (too_little + too_much) / 2
        held = held_if_covered(node, history, step, share)
        if held < node.held:
            too_little, held_if_too_little = share, held
        else:
            too_much, held_if_too_much = share, held

    between = (node.held - held_if_too_little) / (held_if_too_much - held_if_too_little)
    return too_little + between * (too_much - too_little)


HELPERS = (place_in_history, count_up_to, departed_lately, room, recall_free_flow, held_if_covered, covered_share)

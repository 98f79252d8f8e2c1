"""Queues over time in words: the answer, what the model assumes, and where the study cuts a queue off."""

import numpy as np

from corridor.errors import listing
from corridor.network.model import Network
from corridor.queues.heads import Extent, Jam, Lock, Spillback
from corridor.read.traffic.period_rules import length_text
from corridor.result.queue_study import QueueStudy

MOST_NAMED = 3
MOST_IN_A_CYCLE = 12
SHORTEST_NAMED_QUEUE_M = 5


def element_name(net: Network, segment: int) -> str:
    """Such as "merge m1 (Main Street)"."""
    kind = "basic segment" if net.is_basic[segment] else net.kind_name(segment)
    name = net.texts("name")[segment]
    return f"{kind} {net.ids[segment]} ({name})" if name else f"{kind} {net.ids[segment]}"


def vehicle_hours(delay_h: float) -> str:
    """
    >>> vehicle_hours(1468.7), vehicle_hours(3.26), vehicle_hours(0.01)
    ('1,469 vehicle-hours', '3.3 vehicle-hours', 'under 0.1 vehicle-hours')
    """
    if 0 < delay_h < 0.05:
        return "under 0.1 vehicle-hours"

    return f"{delay_h:.1f} vehicle-hours" if delay_h < 10 else f"{delay_h:,.0f} vehicle-hours"


def queue_length(metres: float) -> str:
    """
    >>> queue_length(3240), queue_length(243)
    ('3.2 km', '240 m')
    """
    return f"{metres / 1000:.1f} km" if metres >= 995 else f"{round(metres, -1):.0f} m"


def queue_story(study: QueueStudy) -> list[str]:
    """Of the costliest queue of the costliest head."""
    head = study.costliest_head
    jam = study.heads.worst_jam(head)
    extent = study.heads.extent(head, jam)

    element = element_name(study.net, head)
    start = study.timeline.moment(*jam.start)
    if jam.breaks_down:
        sentences = [f"The {element} breaks down at {start}."]
    else:
        sentences = [f"The meter of the {element} holds traffic back from {start}."]

    *events, cost = _events(study, jam, extent)
    sentences.append(f"Its queue {', '.join(events)} and {cost}.")

    if extent.most_waiting >= 1:
        sentences.append(f"Up to {extent.most_waiting:,.0f} of its vehicles wait outside the network.")
    if jam.jam_count > 1:
        in_all = vehicle_hours(study.heads.delay_h[head])
        sentences.append(f"That is the worst of its {jam.jam_count:,} queues, which cost {in_all}.")

    return sentences


def _events(study: QueueStudy, jam: Jam, extent: Extent) -> list[str]:
    timeline = study.timeline

    events = []
    if jam.longest_queue_m >= SHORTEST_NAMED_QUEUE_M:
        events.append(f"reaches {queue_length(jam.longest_queue_m)} at {timeline.moment(*jam.longest)}")

    onto_a_road = [spillback for spillback in extent.spillbacks if spillback.through_the_exit]
    if onto_a_road:
        places = [f"{study.net.ids[place.junction]} (from {timeline.moment(*place.since)})" for place in onto_a_road]
        events.append(f"blocks the through lanes at {_joined(places)}")

    exits = [_exit_name(study.net, spillback) for spillback in extent.spillbacks if not spillback.through_the_exit]
    if exits:
        events.append(f"blocks the {'exit' if len(exits) == 1 else 'exits'} {_joined(exits)}")

    if jam.clears:
        return [*events, f"clears at {timeline.moment(*jam.end)}", f"costs {vehicle_hours(jam.delay_h)}"]

    return [*events, f"still stands at {timeline.moment(*jam.end)}", f"has by then cost {vehicle_hours(jam.delay_h)}"]


def _exit_name(net: Network, spillback: Spillback) -> str:
    ramp = net.off_ramp[spillback.junction]
    return str(net.ids[ramp if ramp >= 0 else spillback.junction])


def _joined(names: list[str]) -> str:
    """
    >>> _joined(["a", "b"]), _joined(["a", "b", "c", "d", "e"])
    ('a and b', 'a, b, c and 2 more')
    """
    if len(names) == 1 or len(names) > MOST_NAMED:
        return listing(names, MOST_NAMED)

    return f"{', '.join(names[:-1])} and {names[-1]}"


def the_other_queues(study: QueueStudy) -> list[str]:
    sentences = [_lock_sentence(study, lock) for lock in study.heads.locks[:MOST_NAMED]]

    head_count = int(study.heads.is_head.sum())
    if head_count > 1:
        in_all = vehicle_hours(study.heads.delay_h.sum())
        sentences.append(f"Together, the queues of {head_count:,} bottlenecks cost {in_all}.")

    return sentences


def _lock_sentence(study: QueueStudy, lock: Lock) -> str:
    ids = study.net.ids[lock.segments]
    return (
        f"Gridlock from period {study.periods.text(lock.period)}: the queue blocks itself round the cycle "
        f"{listing(ids, MOST_IN_A_CYCLE)}. The blame is put on {ids[0]}, which has its highest x."
    )


def queue_statements(study: QueueStudy) -> list[str]:
    timeline = study.timeline
    statements = [
        f"Queues carry over through {len(study.periods):,} periods of {length_text(timeline.minutes)}, as kinematic "
        f"waves (Newell 1993) in steps of {study.step_s:.3g} s. Nobody changes route or time because of a queue. "
        "los is what drivers meet, and x is the demand's."
    ]

    if not study.settings.is_hcm:
        statements.append("The capacity drop and the jam density are the HCM's, unless stated: the HBS gives none.")

    run_count = int(timeline.starts_a_run.sum())
    if run_count > 1:
        statements.append(f"Gaps cut the periods into {run_count:,} runs, each of which starts with an empty road.")

    return statements


def vehicles_left(study: QueueStudy) -> dict[int, float]:
    """Those that still wait when the periods end or break off, by that last period."""
    left = {}
    for period in np.flatnonzero(study.timeline.ends_a_run & study.outcome.is_simulated).tolist():
        vehicles = float(study.outcome.queues_in(period, period)["held"].sum())
        if vehicles > 0:
            left[period] = vehicles

    return left


def warn_of_cut_off_queues(study: QueueStudy) -> None:
    """Where the periods do not hold a queue's whole life, or the demand is not one, the delay is too low."""
    periods = study.periods

    if study.demand.counts is not None:
        study.warn(
            f"{study.demand.name}: counts taken in a jam are what got through, and not the demand. With them --queues "
            "finds too short a queue, or none. Use counts from upstream of all queues, or corridor fit with speeds."
        )

    overloaded_starts = np.flatnonzero(study.timeline.starts_a_run & study.is_overloaded).tolist()
    if overloaded_starts:
        study.warn(
            f"The road starts empty in {listing([periods.text(period) for period in overloaded_starts], MOST_NAMED)}, "
            "but that first period is already overloaded: a queue may have stood before. Begin earlier."
        )

    left_standing = [
        f"{max(vehicles, 1):,.0f} vehicles at the end of period {periods.text(period)}"
        for period, vehicles in vehicles_left(study).items()
    ]
    if left_standing:
        study.warn(
            f"The last period ends with a queue: {listing(left_standing, MOST_NAMED)}. Their further delay is not "
            "counted. Add periods until it has cleared."
        )

    for lock in study.heads.locks:
        study.warn(
            f"{_lock_sentence(study, lock)} Real drivers would find a way out, so the delay after that is too high."
        )

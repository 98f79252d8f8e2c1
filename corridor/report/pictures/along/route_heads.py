"""Where and when the heads of queues stand along a route, and what is said of each."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats
from corridor.queues.heads import Jam
from corridor.queues.records import NOBODY, Table
from corridor.report.pictures.along.route_axis import RouteAxis
from corridor.report.pictures.figure import literal
from corridor.result.queue_answer import vehicle_hours
from corridor.result.queue_study import QueueStudy

MOST_HEADS = 6

LONGEST_NAME = 30
"""In characters."""


class RouteHead(NamedTuple):
    """Times are places on the time axis."""

    text: str
    distance: float
    starts: Floats
    ends: Floats
    """Of each stretch of time in which it stands."""
    named_at: float
    """The middle of the stretch that the text speaks of."""
    is_off_the_route: bool


def heads_on_route(study: QueueStudy, route: RouteAxis) -> list[RouteHead]:
    """The costliest of the heads that lie on the route, or whose queue reaches it."""
    position_of = np.full(len(study.net), NOBODY)
    position_of[route.path] = np.arange(len(route.path))
    queues = _queues_on(study, route)

    matters = study.heads.is_head & (position_of != NOBODY)
    matters[queues["cause"]] = True

    heads = []
    for head in study.ranked[matters[study.ranked]][:MOST_HEADS].tolist():
        its_queues = queues[queues["cause"] == head]
        if position_of[head] == NOBODY:
            entering = route.path[position_of[its_queues["segment"]].max()]
            where_it_enters = its_queues[its_queues["segment"] == entering]
            heads.append(_off_the_route(study, route, head, position_of[entering], where_it_enters))
        else:
            heads.append(_on_the_route(study, route, head, position_of[head], its_queues))

    return heads


def _queues_on(study: QueueStudy, route: RouteAxis) -> Table:
    """The reports of queues on the route's own road, in the order of their periods."""
    parts = [study.outcome.queues_in(0, 0)[:0]]
    for block in study.outcome.blocks:
        queues = block.queues
        parts.append(queues[np.isin(queues["segment"], route.path) & ~queues["is_waiting"]])

    return np.concatenate(parts)


def _on_the_route(study: QueueStudy, route: RouteAxis, head: int, position: int, queues: Table) -> RouteHead:
    """A head stands at its start, where it lets no more in, unless it holds its queue itself, as a diverge does."""
    minutes = study.timeline.minutes
    reports = study.outcome.heads[study.outcome.heads["segment"] == head]
    periods = reports["period"]

    jam = study.heads.worst_jam(head)
    jam_start = jam.start.period + jam.start.minute / minutes[jam.start.period]
    jam_end = jam.end.period + jam.end.minute / minutes[jam.end.period]

    lines = [f"{ranked_name(route, head)}: {vehicle_hours(jam.delay_h)}", _when(study, jam)]
    if jam.jam_count > 1:
        lines.append(f"the worst of its {jam.jam_count:,} queues")

    anywhere = study.outcome.queues_in(jam.start.period, jam.end.period)
    if len(queues) == 0 and (anywhere["cause"] == head).any():
        lines.append("its queue stands off this route")

    holds_it_itself = (queues["segment"] == head).any()
    return RouteHead(
        text="\n".join(lines),
        distance=route.ends[position] if holds_it_itself else route.starts[position],
        starts=periods + reports["from_minute"] / minutes[periods],
        ends=periods + reports["until_minute"] / minutes[periods],
        named_at=(jam_start + jam_end) / 2,
        is_off_the_route=False,
    )


def _off_the_route(study: QueueStudy, route: RouteAxis, head: int, position: int, queues: Table) -> RouteHead:
    """`queues` are those in the segment through which its queue enters the route. The text is of the costliest."""
    timeline = study.timeline
    periods = queues["period"]
    starts = periods + queues["from_minute"] / timeline.minutes[periods]
    ends = periods + 1.0

    is_a_new_queue = (np.diff(periods) > 1) | timeline.starts_a_run[periods[1:]]
    queue_of_report = np.concatenate([[0], np.cumsum(is_a_new_queue)])
    worst = np.flatnonzero(queue_of_report == np.bincount(queue_of_report, queues["delay_h"]).argmax())

    first = queues[worst[0]]
    since = timeline.moment(int(first["period"]), float(first["from_minute"]))
    entering = literal(study.net.ids[route.path[position]], LONGEST_NAME)

    return RouteHead(
        text=f"{ranked_name(route, head)}, off this route\nits queue reaches {entering} at {since}",
        distance=route.ends[position],
        starts=starts,
        ends=ends,
        named_at=(starts[worst[0]] + ends[worst[-1]]) / 2,
        is_off_the_route=True,
    )


def ranked_name(route: RouteAxis, head: int) -> str:
    return f"{route.tables.rank[head]}. {literal(route.net.ids[head], LONGEST_NAME)}"


def _when(study: QueueStudy, jam: Jam) -> str:
    """Such as "07:00 to 08:53". A date is given once, if the queue ends on the same day."""
    start = study.timeline.moment(*jam.start)
    end = study.timeline.moment(*jam.end)

    if study.periods.clock is not None:
        date, _, _ = start.rpartition(" ")
        end = end.removeprefix(f"{date} ")

    until = "to" if jam.clears else "to beyond"
    return f"{start} {until} {end}"

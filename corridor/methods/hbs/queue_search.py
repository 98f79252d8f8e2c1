"""Rule 2 of the impedance: the storage between a queue's head and each segment upstream.

For each queue, a shortest-path search goes upstream and stops at the queue's reach. numba compiles it for large jobs.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask
from corridor.compiled import Loop


class Roads(NamedTuple):
    """One entry for each segment."""

    feeder: Ints
    on_ramp: Ints
    """The segment that joins here, if the on-ramp has a row."""
    has_on_ramp: Mask
    is_weave: Mask
    room: Floats
    """The cars that it holds: km * lanes * density."""
    share_to_point: Floats
    """How much of it a queue must fill to reach the point at which it is rated."""
    is_wanted: Mask


class Traffic(NamedTuple):
    """Segments by periods."""

    flow: Floats
    """The whole flow, in pc/h."""
    on_ramp_share: Floats
    """The share of it that comes from the on-ramp; there is a row only where `has_on_ramp` is set."""


class Heads(NamedTuple):
    """One entry for each queue."""

    segment: Ints
    period: Ints
    is_at_end: Mask
    """It starts at the end of its segment, and so fills that first."""
    reach: Floats
    """The storage beyond which it is too unlikely to matter."""


def search_upstream(roads: Roads, traffic: Traffic, heads: Heads) -> tuple[Ints, Ints, Floats]:
    """Each wanted segment that each queue reaches: gives the queues, the segments and the storage N between them.

    A link holds only its share of a queue: N = sum of room * q_head / q_link. Of several routes, the least N counts.
    """
    queues, segments, storages = [], [], []
    last_searched_for = np.full(len(roads.feeder), -1)

    # The segments whose downstream end the queue reaches, as (storage up to there, segment), the least storage first.
    # numba cannot tell what an empty list will hold, so this one is made with an example that is then taken out.
    waiting = [(0.0, 0)]
    waiting.clear()

    for queue in range(len(heads.segment)):
        head = heads.segment[queue]
        period = heads.period[queue]
        reach = heads.reach[queue]
        q_head = traffic.flow[head, period]

        heappush(waiting, (0.0, head))
        while waiting:
            storage, segment = heappop(waiting)
            if last_searched_for[segment] == queue:
                continue
            last_searched_for[segment] = queue

            # A queue that starts at the start of its segment stands wholly before it.
            holds = roads.room[segment] * q_head / traffic.flow[segment, period]
            if segment == head and not heads.is_at_end[queue]:
                holds = 0.0

            # A segment's own queue does not count, except that of a weave's exit end.
            counts_here = segment != head or (roads.is_weave[head] and heads.is_at_end[queue])
            storage_to_point = storage + holds * roads.share_to_point[segment]
            if counts_here and roads.is_wanted[segment] and storage_to_point <= reach:
                queues.append(queue)
                segments.append(segment)
                storages.append(storage_to_point)

            if storage + holds > reach:
                continue

            on_ramp_share = 0.0
            if roads.has_on_ramp[segment]:
                on_ramp_share = traffic.on_ramp_share[segment, period]

            # On up the mainline and the on-ramp. An empty link passes no queue.
            feeder = roads.feeder[segment]
            if feeder >= 0 and on_ramp_share < 1 and traffic.flow[feeder, period] > 0:
                heappush(waiting, (storage + holds, feeder))

            on_ramp = roads.on_ramp[segment]
            if on_ramp >= 0 and on_ramp_share > 0 and traffic.flow[on_ramp, period] > 0:
                heappush(waiting, (storage + holds, on_ramp))

    return np.array(queues, np.int64), np.array(segments, np.int64), np.array(storages, np.float64)


SEARCH_UPSTREAM = Loop(search_upstream)

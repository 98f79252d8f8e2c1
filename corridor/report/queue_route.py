"""The route along which a study's costliest queue is best seen."""

import numpy as np

from corridor.arrays import Floats, Ints
from corridor.network.model import Network
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_study import QueueStudy


def along_the_worst_queue(study: QueueStudy) -> Ints:
    """Through the costliest head, and back along the costliest branch of its queue.

    The road through a merge would show nothing of a queue that stands on its on-ramp.
    """
    net = study.net
    head = study.costliest_head
    jam = study.heads.worst_jam(head)

    queues = study.outcome.queues_in(jam.start.period, jam.end.period)
    queues = queues[(queues["cause"] == head) & ~queues["is_waiting"]]
    delay_h = np.bincount(queues["segment"], queues["delay_h"], len(net)).astype(float)

    return _to_both_ends(net, _costliest_branch(net, head, delay_h))


def along_the_measured_queue(study: MeasuredStudy) -> Ints:
    """Through the first measured head. At each merge it goes back the way on which more of that head's queue stood.

    Between two stations a queue may not show, so all of each way counts, and not just its next segment.
    """
    net = study.net
    head = int(study.ranked[0])
    minutes = study.jams[head].covers

    def queue_back_from(segment: int) -> float:
        behind = _to_its_start(net, [segment]) if segment >= 0 else []
        return sum(minutes.get(other, 0.0) * net.length_m[other] for other in set(behind) - set(route))

    route = [head]
    while True:
        before = max(int(net.feeder[route[0]]), int(net.on_ramp[route[0]]), key=queue_back_from)
        if before in route or queue_back_from(before) == 0:
            return _to_both_ends(net, route)

        route.insert(0, before)


def _to_its_start(net: Network, route: list[int]) -> list[int]:
    route = list(route)
    on_route = set(route)

    while net.feeder[route[0]] >= 0 and net.feeder[route[0]] not in on_route:
        route.insert(0, int(net.feeder[route[0]]))
        on_route.add(route[0])

    return route


def _to_both_ends(net: Network, route: list[int]) -> Ints:
    route = _to_its_start(net, route)
    on_route = set(route)

    while net.to[route[-1]] >= 0 and net.to[route[-1]] not in on_route:
        route.append(int(net.to[route[-1]]))
        on_route.add(route[-1])

    return np.array(route)


def _costliest_branch(net: Network, head: int, delay_h: Floats) -> list[int]:
    """From a tail of the queue to its head: the way on which the most vehicle-hours are lost."""
    leads_to: dict[int, int] = {}
    lost_up_to_the_head = {head: 0.0}

    unexplored = [head]
    while unexplored:
        segment = unexplored.pop(0)
        for before in (int(net.feeder[segment]), int(net.on_ramp[segment])):
            if before >= 0 and delay_h[before] > 0 and before not in lost_up_to_the_head:
                leads_to[before] = segment
                lost_up_to_the_head[before] = lost_up_to_the_head[segment] + delay_h[before]
                unexplored.append(before)

    branch = [max(lost_up_to_the_head, key=lambda segment: lost_up_to_the_head[segment])]
    while branch[-1] != head:
        branch.append(leads_to[branch[-1]])

    return branch

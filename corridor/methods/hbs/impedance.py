"""Follows each area's queue upstream through the graph.

Most queues die within a segment or two, so the work is kept to those that do not: a frontier of (area, period,
segment) moves one segment upstream in each step, for all areas and periods at once, and drops what is out of reach.
"""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Array, look_up, with_default
from corridor.methods.base import Queues, Settings
from corridor.methods.hbs.equations import queue_growth, queue_tail
from corridor.network.model import Network
from corridor.schema import BASIC, DIVERGE, WEAVE

NEGLIGIBLE = 1e-6
SPREADS = 4.9
"""Twice the normal tail beyond this many spreads is under NEGLIGIBLE."""
LEAST_STORAGE = 5.0


def constrictions(net: Network) -> Array:
    """The basic segments and ramps that queue: narrowings, the foot of a climb, and stated capacities."""
    previous, grade = net.previous, with_default(net.numbers("grade_pct"), 0)
    narrower = (net.lanes < look_up(net.carriageway_lanes, previous, 0)) & (net.kind[previous] != DIVERGE)
    steeper = grade > np.maximum(2, look_up(grade, net.feeder, 0))
    return np.flatnonzero((net.kind >= BASIC) & (narrower | steeper | ~np.isnan(net.numbers("capacity"))))


class Frontier(NamedTuple):
    """Queues at the end of a segment. `hours` is the storage so far over the flow: N is the area's flow times it."""

    queue: Array
    segment: Array
    hours: Array

    def take(self, chosen: Array) -> "Frontier":
        return Frontier(self.queue[chosen], self.segment[chosen], self.hours[chosen])


def _joined(parts: list[Frontier]) -> Frontier:
    return Frontier(*map(np.concatenate, zip(*parts, strict=True)))


class Impedance:
    """The areas are every junction, then each weave's exit end, then the constrictions."""

    def __init__(self, net: Network, settings: Settings, junction_power: Array, exit_power: Array) -> None:
        self.net, self.hours = net, settings.queue_hours
        self.constrictions = constrictions(net)
        junctions, weaves = np.arange(net.junctions.stop), np.flatnonzero(net.kind == WEAVE)
        self.segment = np.concatenate([junctions, weaves, self.constrictions])
        self.at_end = np.zeros(len(self.segment), bool)
        self.at_end[junctions] = net.kind[junctions] == DIVERGE
        self.at_end[len(junctions) : len(junctions) + len(weaves)] = True
        self.exponent = np.concatenate([junction_power, exit_power, net.lanes[self.constrictions]])
        self.power = self.exponent * settings.queue_k
        self.storage = net.length_m / 1000 * net.lanes * settings.queue_density
        self.point = np.select([net.kind <= WEAVE, net.kind == DIVERGE], [1.0, 0.0], 0.5)
        self.fork = (net.to >= 0) & (net.off_ramp >= 0)

    def queues(self, x: Array, flow: Array, on: Array, everywhere: bool) -> Queues:
        """Every queue that reaches a junction, or any segment if `everywhere`.

        `x` has a row for each area, `flow` the whole flow of each segment in pc/h, `on` each merge's and weave's
        share of it that comes from the ramp.
        """
        width = x.shape[1]
        least = NEGLIGIBLE ** (1 / (self.power * (LEAST_STORAGE + 1)))
        cells = np.flatnonzero(x > least[:, None])
        area = cells // width
        period, origin = cells - area * width, self.segment[area]
        log_x, power, load = np.log(x.ravel()[cells]), self.power[area], flow.ravel()[origin * width + period]
        reach = np.log(NEGLIGIBLE) / (power * np.minimum(log_x, -1e-200))
        if np.isfinite(self.hours):
            near = np.flatnonzero(log_x > -0.05)
            mean, spread = queue_growth(log_x[near], load[near], power[near], self.hours)
            reach[near] = np.minimum(reach[near], np.maximum(mean, 0) + SPREADS * spread)
        reached = self._walk(origin, period, self.at_end[area], (reach - 1) / load, flow, on, everywhere)
        queue = reached.queue
        storage = np.maximum(reached.hours * load[queue], LEAST_STORAGE)
        probability = queue_tail(log_x[queue], load[queue], power[queue], self.hours, storage)
        kept = np.flatnonzero(probability >= NEGLIGIBLE)
        queue = queue[kept]
        return Queues(
            reached.segment[kept], period[queue], origin[queue], probability[kept], storage[kept], area[queue]
        )

    def _walk(
        self, origin: Array, period: Array, at_end: Array, reach: Array, flow: Array, on: Array, everywhere: bool
    ) -> Frontier:
        """The least storage from each queue to the point of each segment within its `reach`."""
        net, width = self.net, flow.shape[1]
        with np.errstate(divide="ignore"):
            holds = (self.storage[:, None] / flow).ravel()
        wanted = np.ones(len(net), bool) if everywhere else net.kind < BASIC
        any_empty = on.size and (on.min() <= 0 or on.max() >= 1)
        seen = _Seen(len(net))

        def upstream(starts: Frontier) -> Frontier:
            parts = []
            for links, closed in ((net.feeder, 1), (net.on_ramp, 0)):
                source = links[starts.segment]
                open_ = (source >= 0) & (source != origin[starts.queue])
                if any_empty:
                    joins = np.flatnonzero(starts.segment < len(on))
                    open_[joins] &= on[starts.segment[joins], period[starts.queue[joins]]] != closed
                parts.append(starts._replace(segment=source).take(np.flatnonzero(open_)))
            return _joined(parts)

        own = Frontier(np.arange(len(origin)), origin, np.where(at_end, holds[origin * width + period], 0))
        own = own.take(np.flatnonzero(own.hours <= reach))
        found = [own.take(np.flatnonzero(at_end[own.queue] & (net.kind[own.segment] == WEAVE)))]
        frontier = upstream(own)
        while len(frontier.queue):
            forks = self.fork[frontier.segment]
            if forks.any():
                frontier = _joined([frontier.take(np.flatnonzero(~forks)), seen.improved(frontier.take(forks))])
            queue, segment, hours = frontier
            whole, limit = holds[segment * width + period[queue]], reach[queue]
            point = hours + whole * self.point[segment]
            found.append(Frontier(queue, segment, point).take(np.flatnonzero(wanted[segment] & (point <= limit))))
            hours = hours + whole
            frontier = upstream(Frontier(queue, segment, hours).take(np.flatnonzero(hours <= limit)))
        return _Seen(len(net)).improved(_joined(found)) if self.fork.any() else _joined(found)


class _Seen:
    """The least storage so far from each queue to the segments at which routes meet."""

    def __init__(self, segments: int) -> None:
        self.segments = segments
        self.keys, self.hours = np.array([np.iinfo(np.int64).max]), np.zeros(1)

    def improved(self, frontier: Frontier) -> Frontier:
        """Those that come by a shorter route than any before."""
        keys = frontier.queue.astype(np.int64) * self.segments + frontier.segment
        order = np.lexsort((frontier.hours, keys))
        order = order[np.diff(keys[order], prepend=-1) > 0]
        keys, hours = keys[order], frontier.hours[order]
        place = np.searchsorted(self.keys, keys)
        new = self.keys[place] != keys
        shorter = ~new & (hours < self.hours[place])
        self.hours[place[shorter]] = hours[shorter]
        self.keys, self.hours = (
            np.insert(self.keys, place[new], keys[new]),
            np.insert(self.hours, place[new], hours[new]),
        )
        return frontier.take(order[new | shorter])


def any_queue(queues: Queues, rows: int, width: int) -> Array:
    """1 - the product of (1 - P), for the first `rows` segments."""
    with np.errstate(divide="ignore"):
        free = np.bincount(queues.segment * width + queues.period, np.log1p(-queues.probability), rows * width)
    return np.asarray(0.0 - np.expm1(free).reshape(rows, width))


def blame(queues: Queues, worsened: Array, x_isolated: Array) -> Array:
    """Rows of segment, period and cause. Of equally likely queues, that of the higher ratio is blamed."""
    chosen = np.flatnonzero(worsened[queues.segment, queues.period])
    segment, period, origin, probability = (part[chosen] for part in queues[:4])
    theirs, cells = x_isolated[origin, period], segment * worsened.shape[1] + period
    order = np.lexsort((origin, -theirs, -np.round(probability, 12), cells))
    order = order[np.diff(cells[order], prepend=-1) > 0]
    order = order[theirs[order] > x_isolated[segment[order], period[order]]]
    return np.stack([segment[order], period[order], origin[order]])

"""Rates every period once, keeping only what ranks the segments; all else is worked out again when asked for."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from corridor import limits
from corridor.arrays import Array
from corridor.demand.flows import Flows
from corridor.demand.source import Demand, blocks
from corridor.errors import Log, listing
from corridor.methods.base import Details, Rating, Settings
from corridor.methods.registry import METHODS
from corridor.network.model import Network

Progress = Callable[[str, float], None]
"""Takes the task's name and the share of it that is done."""
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
DAILY_PER_LANE = 4000
FEWEST_FOR_THREADS = 8


def side_by_side(
    work: Callable[[Item], Outcome], items: list[Item], progress: Progress | None, task: str
) -> Iterator[Outcome]:
    """Map in order. Long jobs run on two threads: NumPy lets go of the interpreter while it computes."""
    # Once glibc has seen a block this large freed, it keeps freed memory for the next temporary array. Otherwise
    # it hands it back each time, and page faults take half of the run.
    np.empty(31_000_000, np.uint8)
    if len(items) < FEWEST_FOR_THREADS:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(2)
    try:
        for done, outcome in enumerate(pool.map(work, items), 1):
            if progress:
                progress(task, done / len(items))
            yield outcome
    finally:
        pool.shutdown(cancel_futures=True)


class Snapshot(NamedTuple):
    """Everything about some periods, which are the columns of its arrays."""

    when: Array
    flows: Flows
    rating: Rating
    details: Details


class Study:
    """`x` and `los` are segments by periods. `worst` is the worst letter that a segment is ever to blame for, or -1.
    It causes that letter in `count` periods, most heavily in period `peak`."""

    def __init__(
        self, net: Network, demand: Demand, settings: Settings, log: Log, progress: Progress | None = None
    ) -> None:
        log.check()
        self.net, self.demand, self.settings, self.progress = net, demand, settings, progress
        self.periods, self.warnings, self.warn = demand.periods, log.warnings, log.warn
        self.method = METHODS[settings.method](net, settings, log)
        log.check()
        self._latest: Snapshot | None = None
        shape = len(net), len(self.periods)
        limits.enforce(demand.name, shape[0] * shape[1], limits.CELLS, "segments times periods")
        self.x, self.los = np.empty(shape), np.empty(shape, np.int8)
        summaries = list(side_by_side(self._rate, blocks(*shape), progress, "Rating"))
        worst, count, x_peak, peak, volume = map(np.array, zip(*summaries, strict=True))
        self.worst = worst.max(axis=0)
        self.count = (count * (worst == self.worst)).sum(axis=0)
        best, every = np.where(worst == self.worst, x_peak, -1).argmax(axis=0), np.arange(len(net))
        self.peak, self.x_peak = peak[best, every], x_peak[best, every]
        ranked = np.lexsort((-np.round(self.x_peak, 9), -self.count, -self.worst))
        self.ranked = ranked[self.worst[ranked] >= 0]
        daily = np.flatnonzero(volume.max(axis=0) > DAILY_PER_LANE * net.lanes)
        if len(daily):
            log.warn(
                f"Over {DAILY_PER_LANE} veh/h a lane at {listing(net.ids[daily], 3)}: the volumes look daily. "
                "If they are, give --design-hour-factor, such as 0.1."
            )

    def _rate(self, block: slice) -> tuple[Array, ...]:
        flows = self.demand.flows(block)
        rating = self.method.rate(flows)
        victim, period, cause = rating.blamed
        caused = rating.los.copy()
        caused[victim, period] = -1
        np.maximum.at(caused, (cause, period), rating.los[victim, period])
        self.x[:, block], self.los[:, block] = rating.x, rating.los
        worst = caused.max(axis=1)
        hits = caused == worst[:, None]
        peak = (rating.x_isolated * hits).argmax(axis=1)
        x_peak = rating.x_isolated[np.arange(len(peak)), peak]
        return (
            worst,
            hits.view(np.int8).sum(axis=1, dtype=np.int32),
            x_peak,
            block.start + peak,
            flows.volume.max(axis=1),
        )

    def snapshot(self, when: Array) -> Snapshot:
        found = self._latest
        if found is None or not np.array_equal(found.when, when):
            flows = self.demand.flows(when)
            rating = self.method.rate(flows)
            self._latest = found = Snapshot(when, flows, rating, self.method.describe(flows, rating))
        return found

    def batches(self, periods: Array) -> Iterable[tuple[Array, Array, Array]]:
        """Split a list of periods: gives the distinct periods of a batch, its places in the list, and its columns."""
        distinct, column = np.unique(periods, return_inverse=True)
        order = np.argsort(column, kind="stable")
        bounds = np.searchsorted(column[order], np.arange(len(distinct) + 1))
        # A snapshot holds several times the arrays that a rating does, so its blocks are narrower.
        for block in blocks(len(self.net), len(distinct), narrowest=16):
            places = order[bounds[block.start] : bounds[block.stop]]
            yield distinct[block], places, column[places] - block.start

    @cached_property
    def worst_period(self) -> Array:
        """Each segment's worst period, by letter and then by x."""
        return np.concatenate([self.nth_period(rows, 1) for rows in self.chunks()])

    def nth_period(self, rows: slice, n: int) -> Array:
        badness = -(self.los[rows] * 1000.0 + np.minimum(self.x[rows], 999))
        return np.array(badness.argmin(axis=1) if n == 1 else np.argpartition(badness, n - 1, axis=1)[:, n - 1])

    def chunks(self) -> list[slice]:
        """Slices of segments, small enough that a copy over all periods costs little memory."""
        size = max(1, 1_000_000 // len(self.periods))
        return [slice(start, start + size) for start in range(0, len(self.net), size)]

    def critical_periods(self, cells: int) -> Array:
        """All periods if that makes at most so many cells; else those that are the worst for some segment."""
        if len(self.net) * len(self.periods) <= cells:
            return np.arange(len(self.periods))
        highest = np.concatenate([self.x[rows].argmax(axis=1) for rows in self.chunks()])
        return np.unique(np.concatenate([highest, self.worst_period, self.peak]))

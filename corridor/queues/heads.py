"""The heads of queues: what each costs, and the story of its worst queue."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask
from corridor.network.model import Network, cycles
from corridor.queues.outcome import Outcome
from corridor.queues.records import NOBODY, Table
from corridor.queues.timeline import Timeline

SAME_MINUTE = 1e-6


class Moment(NamedTuple):
    period: int
    minute: float
    """From the period's start."""


class Jam(NamedTuple):
    """One queue of a head, from its forming to its end."""

    start: Moment
    end: Moment
    clears: bool
    """False if it still stands at the end of its run."""
    longest_queue_m: float
    longest: Moment
    delay_h: float
    costliest_period: int
    breaks_down: bool
    """False if it stands only at a meter."""
    jam_count: int
    """How many queues its head has in the study. This is the costliest."""


class Spillback(NamedTuple):
    """A queue reaches a junction that has an exit."""

    junction: int
    since: Moment
    through_the_exit: bool
    """It backs from the exit onto the road. Otherwise it comes along the road, and blocks the exit."""


class Extent(NamedTuple):
    segments: list[int]
    """Those that a queue reaches, in the order in which it does."""
    spillbacks: list[Spillback]
    most_waiting: float
    """The most vehicles that it holds outside the network at a period's end."""


class Lock(NamedTuple):
    period: int
    segments: list[int]
    """In the order of travel, from the one that is blamed."""


class Heads:
    def __init__(self, net: Network, timeline: Timeline, outcome: Outcome) -> None:
        self._net = net
        self._timeline = timeline
        self._outcome = outcome

        reports = outcome.heads
        self._reports: Table = reports[np.argsort(reports["segment"], kind="stable")]
        self._first_report: Ints = np.searchsorted(self._reports["segment"], np.arange(len(net) + 1))

        self.is_head: Mask = np.diff(self._first_report) > 0
        self.delay_h: Floats = self._sum_by_head(reports["delay_h"])
        """What each segment's queues cost in the whole study."""
        self.minutes: Floats = self._sum_by_head(reports["until_minute"] - reports["from_minute"])

    def _sum_by_head(self, values: Floats) -> Floats:
        return np.bincount(self._outcome.heads["segment"], values, len(self._net)).astype(float)

    def _reports_of(self, head: int) -> Table:
        return self._reports[self._first_report[head] : self._first_report[head + 1]]

    def periods_of(self, head: int) -> Ints:
        """Those in which it heads a queue."""
        return np.asarray(self._reports_of(head)["period"], np.int64)

    def worst_jam(self, head: int) -> Jam:
        reports = self._reports_of(head)
        periods = reports["period"]

        lasts_to_the_end = reports["until_minute"] >= self._timeline.minutes[periods] - SAME_MINUTE
        follows_on = (np.diff(periods) == 1) & ~self._timeline.starts_a_run[periods[1:]]
        goes_on = lasts_to_the_end[:-1] & follows_on & (reports["from_minute"][1:] <= SAME_MINUTE)
        jam_of_report = np.concatenate([[0], np.cumsum(~goes_on)])

        delay_of_jam = np.bincount(jam_of_report, reports["delay_h"])
        worst = reports[jam_of_report == delay_of_jam.argmax()]
        first = worst[0]
        last = worst[-1]
        longest = worst[worst["longest_queue_m"].round(3).argmax()]

        return Jam(
            start=Moment(int(first["period"]), float(first["from_minute"])),
            end=Moment(int(last["period"]), float(last["until_minute"])),
            clears=not self._is_left_standing(head, int(last["period"])),
            longest_queue_m=float(longest["longest_queue_m"]),
            longest=Moment(int(longest["period"]), float(longest["longest_minute"])),
            delay_h=float(worst["delay_h"].sum()),
            costliest_period=int(worst["period"][worst["delay_h"].argmax()]),
            breaks_down=bool(worst["breaks_down"].any()),
            jam_count=int(jam_of_report[-1]) + 1,
        )

    def _is_left_standing(self, head: int, period: int) -> bool:
        if not self._timeline.ends_a_run[period]:
            return False

        queues = self._outcome.queues_in(period, period)
        return bool(((queues["cause"] == head) & (queues["held"] > 0)).any())

    def extent(self, head: int, jam: Jam) -> Extent:
        net = self._net
        queues = self._outcome.queues_in(jam.start.period, jam.end.period)
        queues = queues[queues["cause"] == head]

        waiting = queues[queues["is_waiting"]]
        waiting_by_period = np.bincount(waiting["period"] - jam.start.period, waiting["held"])

        on_the_road = queues[~queues["is_waiting"] & (queues["segment"] != head)]
        on_the_road = on_the_road[np.lexsort((on_the_road["from_minute"], on_the_road["period"]))]
        _, first_reports = np.unique(on_the_road["segment"], return_index=True)

        segments = []
        spillbacks = []
        for report in on_the_road[np.sort(first_reports)]:
            segment = int(report["segment"])
            segments.append(segment)
            if net.has_exit[segment]:
                since = Moment(int(report["period"]), float(report["from_minute"]))
                through_the_exit = net.off_ramp[segment] >= 0 and report["blocked_by"] == net.off_ramp[segment]
                spillbacks.append(Spillback(segment, since, bool(through_the_exit)))

        return Extent(segments, spillbacks, float(waiting_by_period.max(initial=0)))

    @cached_property
    def locks(self) -> list[Lock]:
        """Each cycle that locks, with the first period in which it is locked."""
        locks = []
        was_locked = np.zeros(len(self._net), bool)

        for block in self._outcome.blocks:
            locked = block.queues[block.queues["is_locked"]]
            while True:
                is_new = ~was_locked[locked["segment"]]
                if not is_new.any():
                    break

                period = int(locked["period"][is_new][0])
                reports = locked[locked["period"] == period]
                locks += self._new_locks(reports, period, was_locked)
                was_locked[reports["segment"]] = True

        return locks

    def _new_locks(self, reports: Table, period: int, was_locked: Mask) -> list[Lock]:
        blocked_by = np.full(len(self._net), NOBODY)
        blocked_by[reports["segment"]] = reports["blocked_by"]

        locks = []
        for cycle in cycles(blocked_by):
            if not was_locked[cycle].all():
                culprit = int(reports["cause"][reports["segment"] == cycle[0]][0])
                start = cycle.index(culprit) if culprit in cycle else 0
                locks.append(Lock(period, cycle[start:] + cycle[:start]))

        return locks

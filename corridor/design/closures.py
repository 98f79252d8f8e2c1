"""What a closure adds to the queues, for each time at which it could start.

The road is rated once as it is, and once as if the closure never ended. Each window is pieced together from the two,
and its queues are followed only from a quiet period before it until they have cleared.
"""

import copy
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, Notes
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.road_changes import RoadChanges
from corridor.demand.source import Demand, SomePeriods
from corridor.errors import CorridorError, Log
from corridor.events.event import Event
from corridor.events.with_events import WithEvents
from corridor.queues.kernel import SIMULATE
from corridor.queues.outcome import Outcome
from corridor.queues.simulation import Simulation
from corridor.queues.timeline import Timeline
from corridor.read.traffic.period_rules import ROUNDING_MINUTES
from corridor.result.queue_study import QueueStudy
from corridor.result.study import Study
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR
from corridor.sources import Progress

TASK = "Trying the windows"

NOTICEABLE_VEHICLES = 0.5
NOTICEABLE_QUEUE_M = 1.0

SPARE_PERIODS = 4
"""A queue is given so many more to clear than that of the window before. If it outlasts them, it is followed again."""

DAYS_TO_CLEAR = 1
"""A day without dates is repeated: once before it, as often as the closure takes, and so often after that."""


class Window(NamedTuple):
    first: int
    stop: int
    """The periods of the closure, as in a slice."""


class Added(NamedTuple):
    """What a closure adds to the road without it."""

    delay_h: float = 0.0
    queue_m: float = 0.0
    """The most by which the queue of one head is longer in one period."""
    whole_queue_m: float = 0.0
    """The longest of the queues that it lengthens."""
    waiting_veh: float = 0.0
    """The most that it adds to those who wait outside the network."""
    left_veh: float = 0.0
    """What it adds to the queues that still stand when the demand ends."""


class QueuesByPeriod(NamedTuple):
    delay_h: Floats
    held: Floats
    waiting: Floats
    """Vehicles at each period's end: in all queues, and in those outside the network."""
    waiting_h: Floats
    longest_m: Floats
    """By heads and periods."""


class Closure:
    def __init__(self, study: QueueStudy, events: list[Event], hours: float, log: Log) -> None:
        """`events` have no times."""
        self.is_a_repeating_day = _is_a_whole_day_without_dates(study)
        starts = range(len(study.periods))
        if self.is_a_repeating_day:
            day_count = 2 + math.ceil(hours * MINUTES_IN_AN_HOUR / MINUTES_IN_A_DAY) + DAYS_TO_CLEAR
            days = np.tile(starts, day_count)
            starts = range(len(starts), 2 * len(starts))
            study = QueueStudy(study.net, SomePeriods(study.demand, days), study.settings, Log())

        self.open = study
        self.segments = [event.segment for event in events if event.segment is not None]
        self.closed_demand = WithEvents(study.demand, events, study.settings.method, log)
        self._closed = Study(self.closed_demand.net, self.closed_demand, replace(study.settings, queues=False), log)

        self._runs = study.timeline.runs()
        self._run_of_period = np.cumsum(study.timeline.starts_a_run) - 1
        self._is_busy: Mask = study.outcome.is_simulated
        self._periods_to_clear = 0
        self.windows = self._windows(starts, hours, log)

    def _windows(self, starts: range, hours: float, log: Log) -> list[Window]:
        """A closure takes whole periods, and lies within periods that follow one another."""
        minutes = self.open.timeline.minutes
        ends = np.cumsum(minutes)
        wanted_ends = ends - minutes + hours * MINUTES_IN_AN_HOUR
        stops = np.searchsorted(ends, wanted_ends - ROUNDING_MINUTES) + 1

        windows = []
        for first in starts:
            stop = max(int(stops[first]), first + 1)
            if stop <= self._runs[self._run_of_period[first]].stop:
                windows.append(Window(first, stop))

        if not windows:
            raise CorridorError(
                f"No closure of {hours:g} h fits into the periods of {self.open.demand.name} without a gap. "
                "Give fewer --hours, or a longer demand."
            )
        if any(ends[stop - 1] > wanted_ends[first] + ROUNDING_MINUTES for first, stop in windows):
            log.warn(f"{hours:g} h are no whole number of periods, so the closure lasts to the end of its last period.")

        return windows

    def capacity_vph(self, segment: int) -> Floats:
        """That of a closed segment, in each period."""
        capacity = np.empty(len(self.open.periods))
        for block in self._closed.blocks():
            method = self._closed.states.method_in(block.start)
            capacity[block] = method.capacities(self.closed_demand.flows(block)).segment[segment]

        return capacity

    def try_all(self, progress: Progress | None) -> list[Added]:
        outcomes = []
        for window in self.windows:
            outcomes.append(self.added_by(window, None if SIMULATE.has_run_compiled else progress))
            if progress:
                progress(TASK, len(outcomes) / len(self.windows))

        return outcomes

    def added_by(self, window: Window, progress: Progress | None = None) -> Added:
        during = slice(*window)
        if not self._is_busy[during].any() and not self._closed.is_overloaded[during].any():
            return Added()

        run = self._runs[self._run_of_period[window.first]]
        first = max(window.first - 1, run.start)
        while first > run.start and self._is_busy[first]:
            first -= 1

        periods_to_clear = self._periods_to_clear + SPARE_PERIODS
        while True:
            stop = min(window.stop + periods_to_clear, run.stop)
            while stop < run.stop and self._is_busy[stop - 1]:
                stop += 1

            outcome = self._simulate(window, np.arange(first, stop), progress)
            closed = _by_period(outcome, len(self.open.net), 0, stop - first)
            if stop == run.stop or closed.held[-1] == 0:
                self._periods_to_clear = int(np.count_nonzero(closed.held[window.stop - first :]))
                as_it_is = _by_period(self.open.outcome, len(self.open.net), first, stop)
                return _difference(closed, as_it_is, self.open.timeline.minutes[first:stop] / MINUTES_IN_AN_HOUR)

            periods_to_clear = 3 * (stop - window.stop)

    def _simulate(self, window: Window, periods: Ints, progress: Progress | None) -> Outcome:
        is_closed = (periods >= window.first) & (periods < window.stop)
        demand = _ClosedAtTimes(self.open.demand, self.closed_demand, periods, is_closed)

        when_open = self.open.states
        when_closed = self._closed.states
        states = copy.copy(when_open)
        states.methods = when_open.methods + when_closed.methods
        states.state_of_period = np.where(
            is_closed, len(when_open.methods) + when_closed.state_of_period[periods], when_open.state_of_period[periods]
        )

        can_form_a_queue = self._is_busy[periods] | (is_closed & self._closed.is_overloaded[periods])
        flows = demand.flows(slice(None))
        return Simulation(states, demand, Timeline(demand.periods), can_form_a_queue, flows).run(progress)


class _ClosedAtTimes(Demand):
    """Some periods of a demand, with the closure's factors in those that are marked."""

    def __init__(self, when_open: Demand, when_closed: Demand, periods: Ints, is_closed: Mask) -> None:
        self._traffic = SomePeriods(when_open, periods)
        super().__init__(when_open.net, when_open.name, self._traffic.periods)

        series = {}
        for cell, figures in when_closed.road_changes.series.items():
            series[cell] = np.where(is_closed, figures[periods], self._traffic.road_changes.series.get(cell, np.nan))
        self.road_changes = RoadChanges(series)

    def flows(self, chosen: ChosenPeriods) -> Flows:
        return self.road_changes.put_into(self._traffic.flows(chosen), self.net, chosen)

    def notes(self, chosen: ChosenPeriods) -> Notes:
        return self._traffic.notes(chosen)


def _is_a_whole_day_without_dates(study: QueueStudy) -> bool:
    timeline = study.timeline
    is_a_day = abs(timeline.minutes.sum() - MINUTES_IN_A_DAY) <= ROUNDING_MINUTES
    return bool(is_a_day and not timeline.has_dates and len(timeline.runs()) == 1)


def _by_period(outcome: Outcome, segment_count: int, first: int, stop: int) -> QueuesByPeriod:
    queues = outcome.queues_in(first, stop - 1)

    def summed(values: Floats) -> Floats:
        return np.bincount(queues["period"] - first, values, stop - first).astype(float)

    heads = outcome.heads[(outcome.heads["period"] >= first) & (outcome.heads["period"] < stop)]
    longest_m = np.zeros((segment_count, stop - first))
    longest_m[heads["segment"], heads["period"] - first] = heads["longest_queue_m"]

    return QueuesByPeriod(
        delay_h=summed(queues["delay_h"]),
        held=summed(queues["held"]),
        waiting=summed(queues["held"] * queues["is_waiting"]),
        waiting_h=summed(queues["delay_h"] * queues["is_waiting"]),
        longest_m=longest_m,
    )


def _difference(closed: QueuesByPeriod, as_it_is: QueuesByPeriod, hours: Floats) -> Added:
    longer_m = closed.longest_m - as_it_is.longest_m
    is_longer = longer_m > NOTICEABLE_QUEUE_M

    # Some may wait within a period, and nobody at its end.
    more_waiting = np.maximum(closed.waiting - as_it_is.waiting, (closed.waiting_h - as_it_is.waiting_h) / hours)

    return Added(
        delay_h=float(closed.delay_h.sum() - as_it_is.delay_h.sum()),
        queue_m=float(longer_m[is_longer].max(initial=0)),
        whole_queue_m=float(closed.longest_m[is_longer].max(initial=0)),
        waiting_veh=_if_noticeable(more_waiting.max()),
        left_veh=_if_noticeable(closed.held[-1] - as_it_is.held[-1]),
    )


def _if_noticeable(vehicles: float) -> float:
    return float(vehicles) if vehicles > NOTICEABLE_VEHICLES else 0.0

"""Moves the capacity of each active head, period by period, until the modelled speeds are nearest to the measured."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask, safe_divide
from corridor.design.fit.observed import Observed
from corridor.methods.base import as_column
from corridor.methods.capacities import Driving
from corridor.queues.layout import sweep_order
from corridor.queues.records import Road
from corridor.queues.timeline import Timeline
from corridor.queues.trials import Trials, copy_of

STEPS = (0.04, 0.02, 0.01, 0.02, 0.01, 0.005)
"""One sweep through the periods for each. A move changes the queue for good, so the later periods are tried again."""
FURTHEST = 0.12
"""From the measured discharge."""
JUDGED_MINUTES = 60
ROUNDING = 1e-9


class Target(NamedTuple):
    observed: Observed
    driving: Driving
    is_free: Mask
    """Segments by periods: the factors that may move."""


class Search:
    def __init__(self, trials: Trials, timeline: Timeline, target: Target) -> None:
        self._trials = trials
        self._timeline = timeline
        self._target = target

        observed = target.observed
        self._length_km = as_column(observed.net.length_m / 1000)
        self._from_downstream = sweep_order(observed.net)[::-1]
        self._capped_kmh = np.minimum(observed.speed_kmh, target.driving.speed_at_capacity_kmh)

        # This makes a tenth too many delayed vehicles weigh as much as a tenth too much lost speed at every slow
        # station.
        is_slow = observed.is_slow & observed.is_a_station
        lost_kmh = np.where(is_slow, target.driving.speed_at_capacity_kmh - self._capped_kmh, 0)
        self._weight_of_a_vehicle = (lost_kmh**2).sum() / max((observed.delayed.sum(axis=0) ** 2).sum(), 1)

        self.moved: Floats = np.ones(target.is_free.shape)
        """What each starting factor has been multiplied by."""

    def sweep(self, run: slice, step: float, tell: Callable[[], None]) -> None:
        road = self._trials.empty_road()
        minutes = self._timeline.minutes

        for period in range(run.start, run.stop):
            heads = self._from_downstream[self._target.is_free[self._from_downstream, period]].tolist()
            if heads:
                judged = slice(period, min(period + max(round(JUDGED_MINUTES / minutes[period]), 2), run.stop))
                error = self._error(road, judged)
                for head in heads:
                    error = self._move(road, head, judged, step, error)

            self._trials.run(road, slice(period, period + 1))
            tell()

    def _move(self, road: Road, head: int, judged: slice, step: float, error: float) -> float:
        """Go on in steps for as long as that helps. Gives the error that is left."""
        period = judged.start
        for change in (step, -step):
            has_moved = False
            while abs(self.moved[head, period] + change - 1) <= FURTHEST + ROUNDING:
                before = self.moved[head, period]
                self._set(head, period, before + change)

                new_error = self._error(road, judged)
                if new_error >= error - ROUNDING:
                    self._set(head, period, before)
                    break

                error = new_error
                has_moved = True

            if has_moved:
                break

        return error

    def _set(self, head: int, period: int, moved: float) -> None:
        self._trials.scale(head, period, moved / self.moved[head, period])
        self.moved[head, period] = moved

    def _error(self, road: Road, periods: slice) -> float:
        """The squared errors of the stations' speeds, capped at S_c, and of all delayed vehicles.

        Without the second, a queue could stand on the ramps or before the first station, where no speed shows it.
        """
        observed = self._target.observed
        tried = self._trials.run(copy_of(road), periods)

        at_capacity = self._target.driving.speed_at_capacity_kmh[:, periods]
        pace = (1 - tried.covered) / self._target.driving.speed_kmh[:, periods] + tried.covered / at_capacity
        vehicle_km = tried.served * self._length_km
        speed_kmh = safe_divide(vehicle_km, vehicle_km * pace + tried.delayed, if_empty=at_capacity)

        misfit = np.minimum(speed_kmh, at_capacity) - self._capped_kmh[:, periods]
        of_speeds = (misfit[observed.is_a_station[:, periods]] ** 2).sum()

        excess = (tried.delayed + tried.waiting - observed.delayed[:, periods]).sum(axis=0)
        return float(of_speeds + self._weight_of_a_vehicle * (excess**2).sum())

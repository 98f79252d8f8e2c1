"""What the queues of one measured head were like: their days and hours, their length, and their cost."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints
from corridor.read.traffic.periods import Periods
from corridor.read.traffic.time_cells import clock_text
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR

LONGEST_LULL_MINUTES = 30
"""A head that is back within this time, as when a queue from further on has passed over it, has not ended."""


class Spell(NamedTuple):
    """A head's first and last period, of a time in which it is active with no more than lulls."""

    first: int
    last: int


class Jams:
    """Arrays are by periods. `delay_h` and `discharge` are NaN where no flow is known."""

    def __init__(self, periods: Periods, active: Ints) -> None:
        self.periods = periods
        self.active = active

        self.delay_h: Floats = np.full(len(periods), np.nan)
        self.queue_m: Floats = np.zeros(len(periods))
        self.discharge: Floats = np.full(len(periods), np.nan)
        self.covers: dict[int, float] = defaultdict(float)
        """The minutes for which its queue stood in each segment."""

    @property
    def minutes(self) -> float:
        return float(self.periods.counted_minutes[self.active].sum())

    @property
    def total_delay_h(self) -> float:
        return np.nan if np.isnan(self.delay_h).all() else float(np.nansum(self.delay_h))

    @property
    def km_hours(self) -> float:
        """The length of its queue times its duration: a measure of it that needs no volumes."""
        return float(self.queue_m @ self.periods.counted_minutes) / 1000 / MINUTES_IN_AN_HOUR

    @property
    def mean_discharge(self) -> float:
        discharge = self.discharge[self.active]
        return np.nan if np.isnan(discharge).all() else float(np.nanmean(discharge))

    @cached_property
    def _cost(self) -> Floats:
        """By periods: the delay, or without volumes the queue's length."""
        return self.queue_m if np.isnan(self.total_delay_h) else np.nan_to_num(self.delay_h)

    @property
    def worst_period(self) -> int:
        return int(self.active[self._cost[self.active].argmax()])

    @property
    def dates(self) -> list[str]:
        if not self.periods.has_dates:
            return []

        return list(dict.fromkeys(self.periods.text(period).partition(" ")[0] for period in self.active.tolist()))

    def spells(self) -> list[Spell]:
        minutes = self.periods.counted_minutes
        follows = self.periods.follows_on()

        spells: list[Spell] = []
        for period in self.active.tolist():
            if spells:
                last = spells[-1].last
                if follows[last + 1 : period + 1].all() and minutes[last + 1 : period].sum() <= LONGEST_LULL_MINUTES:
                    spells[-1] = spells[-1]._replace(last=period)
                    continue

            spells.append(Spell(period, period))

        return spells

    def usual_times(self) -> tuple[str | None, str | None]:
        """The start and end of its costliest spell of each day, as medians over the days.

        A head may be active in the morning on some days and in the evening on others. So only the spells count that
        overlap the middle one.
        """
        periods = self.periods
        costliest_first = sorted(self.spells(), key=lambda spell: -self._cost[spell.first : spell.last + 1].sum())
        if periods.clock is None:
            return periods.text(costliest_first[0].first) or None, periods.text(costliest_first[0].last) or None

        of_each_day: dict[float, tuple[float, float]] = {}
        for spell in costliest_first:
            day, start = divmod(periods.clock[spell.first], MINUTES_IN_A_DAY)
            minutes = periods.counted_minutes[spell.first : spell.last + 1].sum()
            of_each_day.setdefault(day if periods.has_dates else 0, (start, start + minutes))

        starts, ends = np.array(sorted(of_each_day.values())).T
        middle = (len(starts) - 1) // 2
        overlaps = (starts < ends[middle]) & (ends > starts[middle])
        return _time_of_day(np.median(starts[overlaps])), _time_of_day(np.median(ends[overlaps]))


def _time_of_day(minute: float | np.floating) -> str:
    return clock_text(round(float(minute)) % MINUTES_IN_A_DAY)

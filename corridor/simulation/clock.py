"""Which periods are simulated in one go, and for how long."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Ints
from corridor.queues.timeline import Timeline, has_consecutive_periods
from corridor.read.traffic.periods import Periods
from corridor.schema import SECONDS_IN_A_MINUTE

LONGEST_LONE_PERIOD_S = 3600
"""A period that stands alone, such as the mean of a day, has a steady demand. An hour of it tells enough."""

STANDSTILL_S = 300
"""Vehicles that do not move for so long are locked, not queued."""


class Run(NamedTuple):
    """Periods that follow one another, after a warm-up with the demand of the first."""

    periods: Ints
    seconds: Ints
    """The length of each."""
    warm_up_s: int = 0

    @property
    def end_s(self) -> int:
        return self.warm_up_s + int(self.seconds.sum())

    @property
    def period_ends_s(self) -> Ints:
        return self.warm_up_s + np.cumsum(self.seconds)

    @property
    def interval_s(self) -> int:
        """SUMO measures in intervals of one length, which must divide every period."""
        common_s = int(np.gcd.reduce(self.seconds))
        return STANDSTILL_S if common_s % STANDSTILL_S == 0 else common_s


def runs_of(periods: Periods) -> list[Run]:
    """A gap starts a new run. Periods that have no order or no length are each a run."""
    seconds = np.maximum(np.round(periods.counted_minutes * SECONDS_IN_A_MINUTE), 1).astype(np.int64)
    numbers = np.arange(len(periods))

    if has_consecutive_periods(periods):
        later_starts = np.flatnonzero(Timeline(periods).starts_a_run)[1:]
    else:
        later_starts = numbers[1:]
        seconds = np.minimum(seconds, LONGEST_LONE_PERIOD_S)

    return [Run(together, seconds[together]) for together in np.split(numbers, later_starts)]

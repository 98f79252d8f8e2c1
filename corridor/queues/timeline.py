"""The periods as one stretch of time: which follow one another, and the time of a moment within one."""

import math

import numpy as np
import pandas as pd

from corridor.arrays import Floats, Ints, Mask
from corridor.errors import CorridorError
from corridor.read.traffic.period_rules import ROUNDING_MINUTES
from corridor.read.traffic.periods import Periods
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR, SECONDS_IN_A_MINUTE

SHORTEST_STEP_S = 3
LONGEST_STEP_S = 15

CLOCK_CHANGE_MONTHS = (3, 4, 9, 10, 11)
CLOCK_CHANGE_HOURS = (1, 2, 3, 4)


class Timeline:
    def __init__(self, periods: Periods) -> None:
        """Raises CorridorError, saying what is needed, unless the periods have an order and a length."""
        self.periods = periods
        self.minutes = _lengths(periods)
        self.has_dates = periods.has_dates

        self.starts_a_run: Mask = np.concatenate([[True], self._gaps()])
        """A gap starts a new run, with an empty road."""
        self.ends_a_run: Mask = np.concatenate([self.starts_a_run[1:], [True]])

    def _gaps(self) -> Mask:
        periods = self.periods
        if periods.clock is None:
            steps = np.diff(periods.labels.astype(np.int64))
            return np.asarray(steps != steps.min())

        to_the_next = np.diff(periods.clock)
        if not self.has_dates:
            to_the_next = np.where(to_the_next <= 0, to_the_next + MINUTES_IN_A_DAY, to_the_next)
        pause = to_the_next - self.minutes[:-1]

        if self.has_dates:
            by_an_hour = np.flatnonzero(np.abs(pause) == MINUTES_IN_AN_HOUR)
            if len(by_an_hour):
                pause[by_an_hour[_may_follow_a_clock_change(periods.clock[by_an_hour + 1])]] = 0

        overlaps = np.flatnonzero(pause < -ROUNDING_MINUTES)
        if len(overlaps):
            first = int(overlaps[0])
            raise CorridorError(
                f"--queues needs periods that follow one another, but {periods.text(first + 1)} begins before "
                f"{periods.text(first)} has ended. Give each stretch of time once, as in 07:00-07:15, 07:15-07:30."
            )

        return np.asarray(pause > ROUNDING_MINUTES)

    def runs(self) -> list[slice]:
        """The stretches of periods without a gap."""
        starts = np.flatnonzero(self.starts_a_run).tolist()
        return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], len(self.minutes)], strict=True)]

    def step_seconds(self, least_filling_s: float) -> float:
        """The least J/C, kept between 3 and 15 s, and dividing every period."""
        seconds = np.maximum(np.round(self.minutes * SECONDS_IN_A_MINUTE), 1).astype(np.int64)
        common_s = int(np.gcd.reduce(seconds))

        step_count = math.ceil(common_s / min(max(least_filling_s, SHORTEST_STEP_S), LONGEST_STEP_S))
        if common_s / step_count < SHORTEST_STEP_S and step_count > 1:
            step_count -= 1

        return common_s / step_count

    def steps(self, step_s: float) -> Ints:
        """In each period."""
        return np.maximum(np.round(self.minutes * SECONDS_IN_A_MINUTE / step_s), 1).astype(np.int64)

    def moment(self, period: int, minute: float) -> str:
        """The time so many minutes into a period, to the minute: such as "07:23", or "period 3 + 8 min"."""
        minute = round(minute)
        if self.periods.clock is None:
            name = f"period {self.periods.text(period)}"
            return f"{name} + {minute} min" if minute else name

        time = np.datetime64(round(self.periods.clock[period] + minute), "m")
        date, _, time_of_day = str(time).partition("T")
        return f"{date} {time_of_day}" if self.has_dates else time_of_day


def _may_follow_a_clock_change(clock: Floats) -> Mask:
    """Clocks go forward or back by an hour in a Sunday night of spring or autumn."""
    times = pd.DatetimeIndex(clock.astype("datetime64[m]"))
    is_such_a_sunday = (times.day_name() == "Sunday") & times.month.isin(CLOCK_CHANGE_MONTHS)
    return np.asarray(is_such_a_sunday & times.hour.isin(CLOCK_CHANGE_HOURS) & (times.minute == 0))


def _lengths(periods: Periods) -> Floats:
    if len(periods) == 1:
        raise CorridorError(
            "--queues needs several periods that follow one another, and there is only one. Give --demand with a "
            "period column, such as 07:00, 07:15, 07:30, and leave out --average."
        )

    if periods.clock is None and periods.labels.dtype.kind not in "iu":
        raise CorridorError(
            f"--queues needs periods that follow one another, but those from '{periods.text(0)}' to "
            f"'{periods.text(-1)}' are taken as plain labels. Name them all by their times, such as 07:00, 07:15, or "
            "number them and give --period-minutes."
        )

    if periods.lengths is None:
        raise CorridorError(
            "--queues needs the periods' length, and their names do not tell it. Give --period-minutes, or write "
            "each as a range, such as 07:00-07:15."
        )

    return periods.lengths


def has_consecutive_periods(periods: Periods) -> bool:
    """Whether queues could be followed through these periods."""
    try:
        return not Timeline(periods).starts_a_run.all()
    except CorridorError:
        return False

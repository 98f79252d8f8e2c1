"""The periods as the axis of a heat map. Period n reaches from n to n + 1 on it."""

import math

import numpy as np
from matplotlib.axes import Axes

from corridor.arrays import Floats, Ints
from corridor.read.traffic.periods import Periods
from corridor.report.pictures.figure import AXIS_FONT_SIZE, literal
from corridor.schema import MINUTES_IN_A_DAY

MOST_COLUMNS = 1200
"""About as many as the picture has pixels across. More periods than that share columns."""

MOST_TICKS = 12
TICK_STEPS = (1, 2, 3, 4, 8, 12, 24, 48, 96, 168, 336, 672)
"""Periods from one tick to the next. These make whole hours, days or weeks of hours and of quarter hours."""

CLOCK_STEPS = (5, 10, 15, 30, 60, 120, 180, 360, 720)
"""Minutes from one tick to the next."""

MOST_CLOCK_TICKS = 18
CROWDED = 0.75
"""Ticks that are closer than this share of the gap between the most that fit would touch."""

MOST_DAYS_WITH_TIMES = 7
MOST_DATES = 9
"""So many fit side by side."""

LONGEST_TICK = 22
"""In characters."""

DATE_LENGTH = len("2025-01-31 ")
"""A period with a date begins so, and its time follows."""


class TimeAxis:
    def __init__(self, periods: Periods, most_shared_columns: int = MOST_COLUMNS) -> None:
        self.periods = periods

        self.periods_per_column = 1
        if len(periods) > MOST_COLUMNS:
            self.periods_per_column = math.ceil(len(periods) / most_shared_columns)

        self.first_periods: Ints = np.arange(0, len(periods), self.periods_per_column)
        """Of each column."""
        self.edges: Ints = np.append(self.first_periods, len(periods))

    def label(self, ax: Axes, shared_column_shows: str, most_ticks: int = MOST_TICKS) -> None:
        """Within one day the ticks give the time and the axis the date. Else a tick has both, on two lines."""
        periods = self.periods
        date = _common_date(periods)
        ticked_periods = range(0, len(periods), _tick_step(len(periods), most_ticks))

        texts = []
        for period in ticked_periods:
            text = literal(periods.text(period), LONGEST_TICK)
            texts.append(text[DATE_LENGTH:] if date else text.replace(" ", "\n", 1))

        # A time marks the start of its period, and any other label its middle.
        shift = 0.5 if periods.clock is None else 0.0
        ax.set_xticks([period + shift for period in ticked_periods], texts)
        self._set_title(ax, date or "period", shared_column_shows)

    def label_by_the_clock(self, ax: Axes, shared_column_shows: str, most_ticks: int = MOST_CLOCK_TICKS) -> None:
        """With ticks at round times of day, and each day's date under its first. Many days have only dates."""
        periods = self.periods
        if periods.clock is None:
            self.label(ax, shared_column_shows, most_ticks=min(most_ticks, MOST_TICKS))
            return

        day_of_period, minute_of_day = np.divmod(periods.clock, MINUTES_IN_A_DAY)
        _, day_starts = np.unique(day_of_period, return_index=True)
        date = _common_date(periods)

        if periods.has_dates and len(day_starts) > MOST_DAYS_WITH_TIMES:
            ticked = day_starts[:: math.ceil(len(day_starts) / MOST_DATES)].tolist()
            ax.set_xticks(ticked, [periods.text(period)[:DATE_LENGTH].strip() for period in ticked])
            self._set_title(ax, "day", shared_column_shows)
            return

        ticked = _at_round_times(minute_of_day, most_ticks)
        texts = []
        dated = set()
        for period in ticked:
            its_date, _, time_of_day = periods.text(period).rpartition(" ")
            needs_its_date = its_date and not date and its_date not in dated
            texts.append(f"{time_of_day}\n{its_date}" if needs_its_date else time_of_day)
            dated.add(its_date)

        ax.set_xticks(ticked, texts)
        self._set_title(ax, date or "time", shared_column_shows)

    def _set_title(self, ax: Axes, axis_title: str, shared_column_shows: str) -> None:
        if self.periods_per_column > 1:
            axis_title += f" (each column: the {shared_column_shows} of {self.periods_per_column})"

        ax.set_xlabel(axis_title, fontsize=AXIS_FONT_SIZE)


def _tick_step(period_count: int, most_ticks: int) -> int:
    for step in TICK_STEPS:
        if period_count / step <= most_ticks:
            return step

    return math.ceil(period_count / most_ticks)


def _at_round_times(minute_of_day: Floats, most_ticks: int) -> list[int]:
    """The periods that get a tick. Where none starts at a round time, they are evenly spaced."""
    least_gap = len(minute_of_day) / most_ticks
    for step in CLOCK_STEPS:
        ticked = np.flatnonzero(minute_of_day % step == 0)
        if 1 < len(ticked) <= most_ticks:
            # One day's last tick may stand right beside the next day's first.
            is_clear_of_the_next = np.diff(ticked, append=np.inf) >= CROWDED * least_gap
            return [int(period) for period in ticked[is_clear_of_the_next]]

    return list(range(0, len(minute_of_day), _tick_step(len(minute_of_day), min(most_ticks, MOST_TICKS))))


def _common_date(periods: Periods) -> str:
    """The date on which all periods lie, or nothing."""
    first_date = periods.text(0)[:DATE_LENGTH]
    last_date = periods.text(-1)[:DATE_LENGTH]

    has_dates = periods.clock is not None and len(first_date) == DATE_LENGTH
    if has_dates and first_date == last_date:
        return first_date

    return ""

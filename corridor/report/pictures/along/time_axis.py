"""The periods as the axis of a heat map. Period n reaches from n to n + 1 on it."""

import math

import numpy as np
from matplotlib.axes import Axes

from corridor.arrays import Ints
from corridor.read.traffic.periods import Periods
from corridor.report.pictures.figure import AXIS_FONT_SIZE, literal

MOST_COLUMNS = 1200
"""About as many as the picture has pixels across. More periods than that share columns."""

MOST_TICKS = 12
TICK_STEPS = (1, 2, 3, 4, 8, 12, 24, 48, 96, 168, 336, 672)
"""Periods from one tick to the next. These make whole hours, days or weeks of hours and of quarter hours."""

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

    def label(self, ax: Axes, shared_column_shows: str) -> None:
        """Within one day the ticks give the time and the axis the date. Else a tick has both, on two lines."""
        periods = self.periods
        date = _common_date(periods)
        ticked_periods = range(0, len(periods), _tick_step(len(periods)))

        texts = []
        for period in ticked_periods:
            text = literal(periods.text(period), LONGEST_TICK)
            texts.append(text[DATE_LENGTH:] if date else text.replace(" ", "\n", 1))

        # A time marks the start of its period, and any other label its middle.
        shift = 0.5 if periods.clock is None else 0.0
        ax.set_xticks([period + shift for period in ticked_periods], texts)

        axis_title = date or "period"
        if self.periods_per_column > 1:
            axis_title += f" (each column: the {shared_column_shows} of {self.periods_per_column})"

        ax.set_xlabel(axis_title, fontsize=AXIS_FONT_SIZE)


def _tick_step(period_count: int) -> int:
    for step in TICK_STEPS:
        if period_count / step <= MOST_TICKS:
            return step

    return math.ceil(period_count / MOST_TICKS)


def _common_date(periods: Periods) -> str:
    """The date on which all periods lie, or nothing."""
    first_date = periods.text(0)[:DATE_LENGTH]
    last_date = periods.text(-1)[:DATE_LENGTH]

    has_dates = periods.clock is not None and len(first_date) == DATE_LENGTH
    if has_dates and first_date == last_date:
        return first_date

    return ""

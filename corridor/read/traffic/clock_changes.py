"""The nights in which clocks change, and the hour that comes twice."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from corridor.arrays import Ints, Mask, object_array
from corridor.errors import Log, listing
from corridor.read.traffic.periods import Periods
from corridor.schema import MINUTES_IN_A_DAY

SUNDAY = 6
LATEST_CLOCK_CHANGE_HOUR = 3

FORWARD_DAYS = {3: range(8, 32), 4: range(1, 8), 9: range(1, 31), 10: range(1, 8)}
"""By month, the days on whose Sunday summer time begins somewhere: in North America, Europe or the south."""

BACK_DAYS = {4: range(1, 8), 9: range(24, 31), 10: range(25, 32), 11: range(1, 8)}

SECOND_PASS = " (again)"


def clocks_may_go_forward(clock: float) -> bool:
    return _is_sunday_night(clock, FORWARD_DAYS)


def clocks_may_go_back(clock: float) -> bool:
    return _is_sunday_night(clock, BACK_DAYS)


def _is_sunday_night(clock: float, days_by_month: dict[int, range]) -> bool:
    has_a_date = clock > MINUTES_IN_A_DAY
    if not has_a_date:
        return False

    moment = dt.datetime(1970, 1, 1) + dt.timedelta(minutes=int(clock))
    is_sunday_night = moment.weekday() == SUNDAY and moment.hour <= LATEST_CLOCK_CHANGE_HOUR
    return is_sunday_night and moment.day in days_by_month.get(moment.month, ())


def times_seen_before(series_of_row: Ints, period_of_row: Ints) -> Ints:
    """For each row, how many earlier rows are of the same series and period."""
    slots = pd.Series(series_of_row * (period_of_row.max(initial=0) + 1) + period_of_row)
    if slots.is_unique:
        return np.zeros(len(slots), np.int64)

    return slots.groupby(slots).cumcount().to_numpy().astype(np.int64)


def with_repeated_hour(
    name: str, periods: Periods, series_of_row: Ints, period_of_row: Ints, log: Log
) -> tuple[Periods, Ints, Mask]:
    """Give the hour that comes twice periods of its own. Returns the periods, each row's, and the other repeats."""
    seen_before = times_seen_before(series_of_row, period_of_row)
    is_a_repeat = seen_before > 0
    if periods.clock is None or not is_a_repeat.any():
        return periods, period_of_row, is_a_repeat

    repeated = np.unique(period_of_row[is_a_repeat]).tolist()
    twice = [period for period in repeated if clocks_may_go_back(periods.clock[period])]
    is_in_that_hour = np.isin(period_of_row, twice)

    # A series that repeats other periods too is in the table twice, whatever the clocks did.
    is_a_copy = np.isin(series_of_row, series_of_row[is_a_repeat & ~is_in_that_hour])
    is_second_pass = is_in_that_hour & (seen_before == 1) & ~is_a_copy
    if not is_second_pass.any():
        return periods, period_of_row, is_a_repeat

    periods, period_of_row = _with_second_pass(name, periods, period_of_row, is_second_pass, log)
    return periods, period_of_row, is_a_repeat & ~is_second_pass


def _with_second_pass(
    name: str, periods: Periods, period_of_row: Ints, is_second_pass: Mask, log: Log
) -> tuple[Periods, Ints]:
    """The second pass of the hour follows the whole of its first."""
    repeated = np.unique(period_of_row[is_second_pass]).tolist()
    log.warn(f"{name}: {listing(map(periods.text, repeated))} comes twice, as when clocks go back. Both are rated.")

    originals: list[int] = []
    labels = []
    first_pass = np.zeros(len(periods), np.int64)
    second_pass = np.zeros(len(periods), np.int64)
    waiting = []
    for period in range(len(periods)):
        first_pass[period] = len(originals)
        originals.append(period)
        labels.append(periods.text(period))

        if period in repeated:
            waiting.append(period)
        if period + 1 not in repeated:
            for earlier in waiting:
                second_pass[earlier] = len(originals)
                originals.append(earlier)
                labels.append(periods.text(earlier) + SECOND_PASS)
            waiting = []

    with_both_passes = replace(periods.take(np.array(originals)), labels=object_array(labels))
    return with_both_passes, np.where(is_second_pass, second_pass[period_of_row], first_pass[period_of_row])

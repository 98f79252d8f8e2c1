"""Reads a table's periods: their order, gaps, and the hour that repeats when clocks go back."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from corridor import limits
from corridor.arrays import Cells, Floats, Ints, object_array, where_true, with_default
from corridor.errors import CorridorError, Log, listing
from corridor.read.tables.cells import key, text_of
from corridor.read.tables.converter import Columns
from corridor.read.tables.table import Table
from corridor.read.traffic.period_names import interpret
from corridor.read.traffic.period_rules import ROUNDING_MINUTES, PeriodOptions, period_lengths, usual_step
from corridor.read.traffic.periods import Periods
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR, Column

TIME_COLUMNS = (
    Column("period", "raw", aliases=("timestamp", "datetime", "date time", "interval", "zeitraum", "intervall")),
    Column("date", "raw", aliases=("datum", "day", "tag")),
    Column("time", "raw", aliases=("hour", "start", "start time", "zeit", "uhrzeit", "stunde")),
)

TOTALS = {"total", "totals", "sum", "summe", "gesamt", "average", "mean", "mittelwert"}

GAP_STEPS = 1.5
"""A step of more than so many periods is a gap."""

SUNDAY = 6
LATEST_CLOCK_CHANGE_HOUR = 3
CLOCK_CHANGE_MONTHS = (3, 4, 9, 10, 11)
MOST_REPEATS_NAMED = 200
NO_OPTIONS = PeriodOptions()


def period_cells(columns: Columns) -> Cells | None:
    """The period of each row, from one column or from a date and a time."""
    dates = columns.known.get("date")
    times = columns.known.get("period", columns.known.get("time"))
    if times is None:
        return dates
    if dates is None:
        return times

    return object_array(_date_and_time(date, time) for date, time in zip(dates, times, strict=True))


def _date_and_time(date: object, time: object) -> str | None:
    is_timestamp = isinstance(date, dt.date | np.datetime64)
    date_text = str(date)[: len("2025-01-31")] if is_timestamp else text_of(date)
    time_text = text_of(time)
    return f"{date_text} {time_text}" if date_text and time_text else None


def read_periods(
    table: Table,
    cells: Cells,
    series: Ints | None,
    date_order: str | None,
    keep_times: bool,
    log: Log,
    options: PeriodOptions = NO_OPTIONS,
) -> tuple[Periods, Ints]:
    """The distinct periods in their order, and each row's period.

    `series` tells which rows belong to one id or movement; it is None if each row is a period. With `keep_times`, a
    frame's own timestamps stay the labels.
    """
    spelling_of_row, spellings = pd.factorize(cells)
    _check_names(table, np.asarray(spellings), spelling_of_row)
    names = interpret(np.asarray(spellings), table.name, date_order, keep_times, log)

    # Two spellings may be one period.
    positions, first_spelling, period_of_spelling = np.unique(names.position, return_index=True, return_inverse=True)
    period_of_row = period_of_spelling[spelling_of_row]
    periods = Periods(names.labels, None, names.clock).take(first_spelling)

    steps = np.zeros(0) if periods.clock is None else np.diff(positions).astype(float)
    ranges = np.full(len(periods), np.nan) if names.range_minutes is None else names.range_minutes[first_spelling]
    periods = replace(periods, lengths=period_lengths(table.name, ranges, steps, options, log))
    _report_gaps_and_overlaps(table.name, periods, ranges, steps, log)

    if series is None and len(period_of_row) == len(periods):
        return periods, period_of_row

    slots = pd.Series(period_of_row if series is None else series * len(periods) + period_of_row)
    if not slots.duplicated().any():
        return periods, period_of_row

    times_seen_before = slots.groupby(slots).cumcount().to_numpy().astype(np.int64)
    _refuse_repeats(table, periods, period_of_row, times_seen_before, log)
    return _with_repeated_hour(table.name, periods, period_of_row, times_seen_before, log)


def _check_names(table: Table, spellings: Cells, spelling_of_row: Ints) -> None:
    empty_rows = where_true(spelling_of_row < 0)
    if empty_rows:
        raise CorridorError(f"{table.place(empty_rows[0])}: the period is empty. Fill it in.")

    limits.enforce(table.name, len(spellings), limits.PERIODS, "periods")
    if spellings.dtype != object:
        return

    for number, spelling in enumerate(spellings):
        if key(str(spelling)) in TOTALS:
            row = where_true(spelling_of_row == number)[0]
            raise CorridorError(f"{table.place(row)}: '{spelling}' is no period. Delete the row.")


def _clocks_may_change(clock: float) -> bool:
    """Whether this is the small hours of a Sunday in a month in which clocks change."""
    has_a_date = clock > MINUTES_IN_A_DAY
    if not has_a_date:
        return False

    moment = dt.datetime(1970, 1, 1) + dt.timedelta(minutes=int(clock))
    is_sunday_night = moment.weekday() == SUNDAY and moment.hour <= LATEST_CLOCK_CHANGE_HOUR
    return is_sunday_night and moment.month in CLOCK_CHANGE_MONTHS


def _report_gaps_and_overlaps(name: str, periods: Periods, ranges: Floats, steps: Floats, log: Log) -> None:
    if periods.clock is None:
        return

    overlapping = where_true(steps < ranges[:-1] - ROUNDING_MINUTES)
    if overlapping:
        labels = listing(map(periods.text, overlapping), 4)
        log.warn(f"{name}: the periods from {labels} overlap the next ones, so some hours are counted twice.")

    expected_steps = with_default(ranges[:-1], usual_step(steps) or np.nan)
    gaps = []
    for period in where_true(steps > GAP_STEPS * expected_steps):
        lacks_an_hour = steps[period] - expected_steps[period] == MINUTES_IN_AN_HOUR
        if lacks_an_hour and _clocks_may_change(periods.clock[period]):
            log.warn(f"{name}: the hour after {periods.text(period)} is skipped, as when clocks go forward.")
        else:
            gaps.append(period)

    if gaps:
        missing = int(np.round(steps[gaps] / expected_steps[gaps] - 1).sum())
        labels = listing(map(periods.text, gaps), 4)
        log.warn(f"{name}: gaps of {missing} periods in all, after {labels}. They are not rated and not counted.")


def _refuse_repeats(table: Table, periods: Periods, period_of_row: Ints, times_seen_before: Ints, log: Log) -> None:
    """Only the hour in which clocks go back may come twice."""
    for row in where_true(times_seen_before)[:MOST_REPEATS_NAMED]:
        period = period_of_row[row]
        may_repeat = periods.clock is not None and _clocks_may_change(periods.clock[period])
        if times_seen_before[row] > 1 or not may_repeat:
            log.error(f"{table.place(row)} repeats an earlier row for period '{periods.text(period)}'. Keep one.")

    log.check()


def _with_repeated_hour(
    name: str, periods: Periods, period_of_row: Ints, times_seen_before: Ints, log: Log
) -> tuple[Periods, Ints]:
    """Make the second pass of that hour periods of their own, which follow the whole of its first pass."""
    is_second_pass = times_seen_before > 0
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
                labels.append(f"{periods.text(earlier)} (again)")
            waiting = []

    with_both_passes = replace(periods.take(np.array(originals)), labels=object_array(labels))
    return with_both_passes, np.where(is_second_pass, second_pass[period_of_row], first_pass[period_of_row])

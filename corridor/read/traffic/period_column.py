"""Reads a table's periods: their order, gaps and repeats."""

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from corridor import limits
from corridor.arrays import Cells, Floats, Ints, Mask, Objects, look_up, object_array, where_true, with_default
from corridor.errors import CorridorError, Log, listing
from corridor.read.tables.cells import key, text_of
from corridor.read.tables.converter import Columns
from corridor.read.tables.table import Table
from corridor.read.traffic.clock_changes import clocks_may_go_forward, with_repeated_hour
from corridor.read.traffic.period_ends import by_their_starts
from corridor.read.traffic.period_names import SPREADSHEET_DATE, SPREADSHEET_DAYS_AT_1970, Names, interpret
from corridor.read.traffic.period_rules import ROUNDING_MINUTES, PeriodOptions, period_lengths, usual_step
from corridor.read.traffic.periods import Periods
from corridor.read.traffic.time_cells import numbers_as_times, time_text
from corridor.read.traffic.times import DATE, TIME
from corridor.schema import MINUTES_IN_AN_HOUR, Column

TIME_COLUMNS = (
    Column(
        "period",
        "raw",
        aliases=("timestamp", "datetime", "date time", "interval", "zeitraum", "intervall", "zeitstempel"),
    ),
    Column("date", "raw", aliases=("datum", "day", "tag", "local date", "count date", "start date")),
    Column(
        "time",
        "raw",
        aliases=(
            *("hour", "start", "start time", "local time", "time of day", "begin", "begin time", "from time"),
            *("period start", "interval start", "hour beginning", "hour starting"),
            *("zeit", "uhrzeit", "stunde", "beginn", "startzeit"),
        ),
    ),
)

TOTALS = {"total", "totals", "sum", "summe", "gesamt", "average", "mean", "mittelwert"}

COMPACT_DATE = re.compile(r"(19\d\d|20\d\d)([01]\d)([0-3]\d)")

GAP_STEPS = 1.5
"""A step of more than so many periods is a gap."""

MOST_REPEATS_NAMED = 200
OR_ADD_THEM = "If they are parts of one flow, such as classes of vehicles, add them up."
NO_OPTIONS = PeriodOptions()


def period_cells(name: str, columns: Columns, log: Log) -> Cells | None:
    """The period of each row, from one column or from a date and a time."""
    dates = columns.known.get("date")
    periods = columns.known.get("period")
    times = columns.known.get("time")

    # Beside the times, a period that is only a number or a date says less than they do.
    if periods is not None and times is not None and dates is None and _are_dates(periods):
        dates, periods = periods, None
    if periods is not None and (times is None or not are_numbers(periods)):
        times = _as_times(name, periods, False, log)
    elif times is not None:
        times = _as_times(name, times, True, log)

    if times is None:
        return dates
    if dates is None:
        return times

    return join_cells(dates, times, _date_and_time)


def join_cells(first: Cells, second: Cells, join: Callable[[object, object], str | None]) -> Objects:
    """Make one column of two. Each distinct pair of cells is joined once."""
    first_codes, _ = pd.factorize(first, use_na_sentinel=False)
    second_codes, second_cells = pd.factorize(second, use_na_sentinel=False)
    pairs = first_codes * len(second_cells) + second_codes

    _, first_rows, pair_of_row = np.unique(pairs, return_index=True, return_inverse=True)
    return object_array(join(first[row], second[row]) for row in first_rows)[pair_of_row]


def _distinct_texts(cells: Cells) -> list[str]:
    return [text for text in map(time_text, pd.unique(cells)) if text]


def are_numbers(cells: Cells) -> bool:
    return all(text.isdecimal() for text in _distinct_texts(cells))


def _are_dates(cells: Cells) -> bool:
    dates = [DATE.fullmatch(text) for text in _distinct_texts(cells)]
    return all(date and not date["time"] for date in dates)


def _as_times(name: str, cells: Cells, is_headed_time: bool, log: Log) -> Cells:
    """With numbers that stand for times, and a spreadsheet's own cells, as text."""
    if cells.dtype.kind == "M":
        return cells

    spelling_of_row, spellings = pd.factorize(cells)
    if len(spellings) == 0:
        return cells

    texts = [time_text(cell) for cell in pd.Index(spellings)]
    times = numbers_as_times(texts, is_headed_time, name, log)
    if times == texts and cells.dtype.kind in "iu":
        return cells

    return look_up(object_array(times), spelling_of_row, None)


def _date_and_time(date: object, time: object) -> str | None:
    is_timestamp = isinstance(date, dt.date | np.datetime64)
    date_text = str(date)[: len("2025-01-31")] if is_timestamp else text_of(date)
    time_of_day = text_of(time)
    if not date_text or not time_of_day:
        return None

    compact = COMPACT_DATE.fullmatch(date_text)
    if compact:
        date_text = "-".join(compact.groups())

    if date_text.isdecimal() and SPREADSHEET_DATE.fullmatch(date_text):
        date_text = str(np.datetime64(int(date_text) - SPREADSHEET_DAYS_AT_1970, "D"))

    has_its_own_date = DATE.fullmatch(time_of_day) and not TIME.fullmatch(time_of_day)
    return time_of_day if has_its_own_date else f"{date_text} {time_of_day}"


def read_periods(
    table: Table,
    cells: Cells,
    series: Ints | None,
    date_order: str | None,
    keep_times: bool,
    log: Log,
    options: PeriodOptions = NO_OPTIONS,
) -> tuple[Periods, Ints]:
    """The distinct periods in their order, and each row's period. Only the hour in which clocks go back may repeat.

    `series` tells which rows belong to one id or movement; it is None if each row is a period.
    """
    names, spelling_of_row = read_names(table, cells, date_order, keep_times, log, options)
    periods, period_of_spelling = periods_of_names(table.name, names, options, log)
    period_of_row = period_of_spelling[spelling_of_row]

    if series is None:
        series = np.zeros(len(table), np.int64)

    periods, period_of_row, is_a_repeat = with_repeated_hour(table.name, periods, series, period_of_row, log)
    refuse_repeats(table, periods, period_of_row, is_a_repeat, log)
    return periods, period_of_row


def read_names(
    table: Table,
    cells: Cells,
    date_order: str | None,
    keep_times: bool,
    log: Log,
    options: PeriodOptions,
    name_the_end: bool = False,
) -> tuple[Names, Ints]:
    """What the distinct cells mean, and which of them each row has.

    With `keep_times`, a frame's own timestamps stay the labels. `name_the_end` if the header says that the times do.
    """
    spelling_of_row, spellings = pd.factorize(cells)
    _check_names(table, np.asarray(spellings), spelling_of_row)

    names = interpret(np.asarray(spellings), table.name, date_order, keep_times, log)
    return by_their_starts(names, name_the_end, options.period_minutes, table.name, log), spelling_of_row


def periods_of_names(name: str, names: Names, options: PeriodOptions, log: Log) -> tuple[Periods, Ints]:
    """The periods in their order, and each name's. Two spellings may be one period."""
    positions, first_spelling, period_of_spelling = np.unique(names.position, return_index=True, return_inverse=True)
    periods = Periods(names.labels, None, names.clock).take(first_spelling)

    steps = np.zeros(0) if periods.clock is None else np.diff(positions).astype(float)
    ranges = np.full(len(periods), np.nan) if names.range_minutes is None else names.range_minutes[first_spelling]
    periods = replace(periods, lengths=period_lengths(name, ranges, steps, options, log))
    report_gaps_and_overlaps(name, periods, ranges, steps, log)

    return periods, period_of_spelling


def numbered_periods(table: Table, options: PeriodOptions, log: Log) -> Periods:
    """For a table whose rows are periods, and which does not name them."""
    limits.enforce(table.name, len(table), limits.PERIODS, "periods")
    log.warn(f"{table.name} has no column 'period': its rows are taken as periods 1, 2 and so on.")

    no_ranges = np.full(len(table), np.nan)
    return Periods(np.arange(1, len(table) + 1), period_lengths(table.name, no_ranges, np.zeros(0), options, log))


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


def report_gaps_and_overlaps(name: str, periods: Periods, ranges: Floats, steps: Floats, log: Log) -> None:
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
        if lacks_an_hour and clocks_may_go_forward(periods.clock[period]):
            log.warn(f"{name}: the hour after {periods.text(period)} is skipped, as when clocks go forward.")
        else:
            gaps.append(period)

    if gaps:
        missing = int(np.round(steps[gaps] / expected_steps[gaps] - 1).sum())
        labels = listing(map(periods.text, gaps), 4)
        if missing == 1:
            log.warn(f"{name}: a gap of 1 period, after {labels}. It is not rated and not counted.")
        else:
            log.warn(f"{name}: gaps of {missing} periods in all, after {labels}. They are not rated and not counted.")


def refuse_repeats(table: Table, periods: Periods, period_of_row: Ints, is_a_repeat: Mask, log: Log) -> None:
    for row in where_true(is_a_repeat)[:MOST_REPEATS_NAMED]:
        if periods.named:
            period = periods.text(period_of_row[row])
            log.error(f"{table.place(row)} repeats an earlier row for period '{period}'. Keep one. {OR_ADD_THEM}")
        else:
            log.error(f"{table.place(row)} repeats an earlier row. Keep one, or add a column 'period'. {OR_ADD_THEM}")

    log.check()

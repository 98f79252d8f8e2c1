"""The period of each row of a table of counts, whose rows may state their own lengths."""

from dataclasses import replace

import numpy as np
import pandas as pd

from corridor.arrays import Cells, Floats, Ints, where_true
from corridor.errors import CorridorError, Log, listing
from corridor.read.tables.cells import text_of
from corridor.read.tables.converter import Columns
from corridor.read.tables.table import Table
from corridor.read.traffic.period_column import (
    are_numbers,
    join_cells,
    numbered_periods,
    period_cells,
    periods_of_names,
    read_names,
)
from corridor.read.traffic.period_names import Names, length_of_range
from corridor.read.traffic.period_rules import PeriodOptions
from corridor.read.traffic.periods import Periods
from corridor.read.traffic.time_cells import time_text
from corridor.read.traffic.times import parse_moments
from corridor.schema import HOURS_IN_A_DAY, MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR

FEWEST_ROWS_TO_SHOW_A_STEP = 3


class RowPeriods:
    def __init__(self, table: Table, date_order: str | None, is_frame: bool, options: PeriodOptions, log: Log) -> None:
        self.table = table
        self.date_order = date_order
        self.is_frame = is_frame
        self.options = options
        self.log = log

    def read(self, columns: Columns, subject_of_row: Ints | None) -> tuple[Periods, Ints]:
        """The periods, and each row's. `subject_of_row` numbers the rows' stations and lanes, if they name any."""
        table = self.table
        columns = _with_parts_joined(columns)
        has_only_ends = "end" in columns.known and not {"time", "period"} & set(columns.known)
        if has_only_ends:
            columns = Columns({**columns.known, "time": columns.known["end"]})

        cells = period_cells(table.name, columns, self.log)
        if cells is None and subject_of_row is None and len(table) > 1:
            return numbered_periods(table, self.options, self.log), np.arange(len(table))
        if cells is None:
            return self._single(columns)

        names, spelling_of_row = read_names(
            table, cells, self.date_order, self.is_frame, self.log, self.options, has_only_ends
        )

        if not has_only_ends and names.clock is not None and "time" in columns.known:
            self._warn_of_bare_hours(columns.known["time"])

        minutes = self._stated_minutes(columns, names, spelling_of_row, has_only_ends)
        if minutes is None and subject_of_row is not None and self.options.per_period:
            minutes = self._minutes_by_station(names, spelling_of_row, subject_of_row)
        if minutes is not None:
            return _by_start_and_length(names, spelling_of_row, minutes)

        periods, period_of_spelling = periods_of_names(table.name, names, self.options, self.log)
        return periods, period_of_spelling[spelling_of_row]

    def _warn_of_bare_hours(self, times: Cells) -> None:
        """Only an hour 0 or 24 shows whether hour 8 begins or ends at 08:00."""
        hours = {time_text(cell).lstrip("0") or "0" for cell in pd.unique(times)}
        if all(hour.isdecimal() and 0 < int(hour) < HOURS_IN_A_DAY for hour in hours):
            self.log.warn(
                f"{self.table.name}: hour {min(hours, key=int)} is taken to begin at {min(map(int, hours)):02}:00. "
                "If the hours name their end, give --column end=HEADER for their column."
            )

    def _single(self, columns: Columns) -> tuple[Periods, Ints]:
        minutes = self.options.period_minutes
        if "minutes" in columns.known:
            lengths = np.unique(self._filled(columns.numbers("minutes")))
            if len(lengths) > 1:
                raise CorridorError(f"{self.table.name}: the rows differ in their minutes. Add a column 'time'.")
            minutes = float(lengths[0])

        return Periods.single(minutes), np.zeros(len(self.table), np.int64)

    def _stated_minutes(
        self, columns: Columns, names: Names, spelling_of_row: Ints, has_only_ends: bool
    ) -> Floats | None:
        if "minutes" in columns.known:
            return self._filled(columns.numbers("minutes"))
        if names.clock is None:
            return None
        if "end" in columns.known and not has_only_ends:
            return self._filled(self._minutes_until(columns.known["end"], names.clock[spelling_of_row]))

        ranges = names.range_minutes
        if ranges is None or np.isnan(ranges).any():
            return None

        ranges_share_a_start = len(set(zip(names.position, ranges, strict=True))) > len(set(names.position))
        return ranges[spelling_of_row] if ranges_share_a_start else None

    def _minutes_until(self, ends: Cells, starts: Floats) -> Floats:
        spelling_of_row, spellings = pd.factorize(ends, use_na_sentinel=False)
        moments = parse_moments([time_text(cell) for cell in pd.Index(spellings)], self.date_order or "dmy", "")

        end_of_day = np.array([moment.minute if moment else np.nan for moment in moments])
        minutes = (end_of_day[spelling_of_row] - starts) % MINUTES_IN_A_DAY

        # A day that ends on the next stands for its design hour.
        end_day = np.array([moment.day or np.nan if moment else np.nan for moment in moments])[spelling_of_row]
        is_a_day = (minutes == 0) & (end_day == starts // MINUTES_IN_A_DAY + 1)
        minutes[is_a_day] = MINUTES_IN_AN_HOUR if self.options.design_hour_factor else MINUTES_IN_A_DAY

        length_of_row, lengths = pd.factorize(minutes, use_na_sentinel=False)
        whole_lengths: Floats = np.array([length_of_range(length) if length > 0 else np.nan for length in lengths])
        return whole_lengths[np.asarray(length_of_row, np.int64)]

    def _filled(self, minutes: Floats) -> Floats:
        for row in where_true(~(minutes > 0))[:1]:
            raise CorridorError(f"{self.table.place(row)}: the period has no length. Correct its end or its minutes.")

        return minutes

    def _minutes_by_station(self, names: Names, spelling_of_row: Ints, subject_of_row: Ints) -> Floats | None:
        """An hourly station beside ones of five minutes counts hours. None if all have the same step."""
        are_ranges = names.range_minutes is not None and not np.isnan(names.range_minutes).all()
        if names.clock is None or are_ranges or self.options.period_minutes:
            return None

        rows = pd.DataFrame({"subject": subject_of_row, "start": names.position[spelling_of_row]})
        rows = rows.drop_duplicates().sort_values(["subject", "start"])
        steps = rows.groupby("subject")["start"].diff().groupby(rows["subject"]).agg(["min", "count"])

        shortest = steps["min"].min()
        has_longer_steps = (steps["count"] >= FEWEST_ROWS_TO_SHOW_A_STEP - 1) & (steps["min"] > shortest)
        has_longer_steps &= steps["min"].isin((15, 30, MINUTES_IN_AN_HOUR))
        if not has_longer_steps.any():
            return None

        minutes = steps["min"].where(has_longer_steps, shortest).to_numpy(float)
        lengths = listing(f"{step:g}" for step in np.unique(minutes))
        self.log.warn(
            f"{self.table.name}: the stations differ in their steps ({lengths} minutes), "
            "and each one's periods are taken to last as long as its step. If not, add a column 'minutes'."
        )
        return minutes[subject_of_row]


def _with_parts_joined(columns: Columns) -> Columns:
    """A date may stand in the columns year, month and day, and a time in hour and minute."""
    known = dict(columns.known)
    if {"year", "month", "date"} <= set(known) and are_numbers(known["date"]):
        months = join_cells(known["year"], known["month"], lambda year, month: f"{text_of(year)}-{text_of(month)}")
        known["date"] = join_cells(months, known["date"], lambda month, day: f"{month}-{text_of(day)}")

    if {"time", "minute"} <= set(known) and are_numbers(known["time"]):
        known["time"] = join_cells(
            known["time"], known["minute"], lambda hour, minute: f"{text_of(hour)}:{text_of(minute).zfill(2)}"
        )
    elif "minute" in known and "period" not in known:
        known.setdefault("time", known["minute"])

    return Columns(known)


def _by_start_and_length(names: Names, spelling_of_row: Ints, minutes: Floats) -> tuple[Periods, Ints]:
    _, start_of_spelling = np.unique(names.position, return_inverse=True)
    lengths, length_of_row = np.unique(minutes, return_inverse=True)

    codes = start_of_spelling[spelling_of_row] * len(lengths) + length_of_row
    _, first_rows, period_of_row = np.unique(codes, return_index=True, return_inverse=True)

    periods = Periods(names.labels, None, names.clock).take(spelling_of_row[first_rows])
    return replace(periods, lengths=minutes[first_rows]), period_of_row

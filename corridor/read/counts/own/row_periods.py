"""The period of each row of a table of counts, whose rows may state their own lengths."""

from dataclasses import replace

import numpy as np
import pandas as pd

from corridor.arrays import Cells, Floats, Ints, where_true
from corridor.errors import CorridorError, Log, listing
from corridor.read.tables.converter import Columns
from corridor.read.tables.table import Table
from corridor.read.traffic.period_column import numbered_periods, period_cells, periods_of_names, read_names
from corridor.read.traffic.period_names import Names, length_of_range
from corridor.read.traffic.period_rules import PeriodOptions
from corridor.read.traffic.periods import Periods
from corridor.read.traffic.time_cells import time_text
from corridor.read.traffic.times import parse_moments
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR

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

        minutes = self._stated_minutes(columns, names, spelling_of_row, has_only_ends)
        if minutes is None and subject_of_row is not None and self.options.per_period:
            minutes = self._minutes_by_station(names, spelling_of_row, subject_of_row)
        if minutes is not None:
            return _by_start_and_length(names, spelling_of_row, minutes)

        periods, period_of_spelling = periods_of_names(table.name, names, self.options, self.log)
        return periods, period_of_spelling[spelling_of_row]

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


def _by_start_and_length(names: Names, spelling_of_row: Ints, minutes: Floats) -> tuple[Periods, Ints]:
    _, start_of_spelling = np.unique(names.position, return_inverse=True)
    lengths, length_of_row = np.unique(minutes, return_inverse=True)

    codes = start_of_spelling[spelling_of_row] * len(lengths) + length_of_row
    _, first_rows, period_of_row = np.unique(codes, return_index=True, return_inverse=True)

    periods = Periods(names.labels, None, names.clock).take(spelling_of_row[first_rows])
    return replace(periods, lengths=minutes[first_rows]), period_of_row

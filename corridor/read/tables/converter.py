"""Converts raw cells to figures, flags and text, and logs each bad cell with its place."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from corridor.arrays import Cells, Floats, Objects, object_array, where_true
from corridor.errors import Log, listing, suggestion
from corridor.read.tables.cells import distinct_cells, key, text_of
from corridor.read.tables.decimal_marks import Certainty, ambiguous_figures, decide_mark, proven_marks
from corridor.read.tables.headers import DAILY, Match, name_without_unit
from corridor.read.tables.numbers import EMPTY, THOUSANDS_MARK, bare_figure, number_in, parse_figure, value_of
from corridor.read.tables.table import FileOptions, Table

YES_WORDS = ("1", "yes", "y", "true", "t", "ja", "j", "wahr", "x", "ano", "oui")
NO_WORDS = ("0", "no", "n", "false", "f", "nein", "falsch", "ne", "non")
FLAG_WORDS = dict.fromkeys(YES_WORDS, 1.0) | dict.fromkeys(NO_WORDS, 0.0)

MOST_ERRORS_PER_COLUMN = 200
"""More bad cells than this in one column tell the user nothing new."""

LONGEST_QUOTE = 60
"""A message quotes this many characters of a bad cell."""

LARGEST_FIGURE = 1e300
"""Stands in for the upper limit of a column that has none, so that infinity is refused there too."""

DECIMALS_AFTER_CONVERSION = 9
"""A figure from another unit is rounded to these, which takes off the noise of the multiplication."""

AGREEMENT = 0.005
"""Two columns that give the same figure, such as length_m and length_ft, may differ by this share for rounding."""

NEEDS_A_DESIGN_HOUR = "is a daily volume, right only with --design-hour-factor."
"""The end of a warning, which is withdrawn once that option turns out to be given."""

PER_PERIOD_OR_LANE = re.compile(r"\dmin|ln$|lane$|pl$")
"""The key of a header such as `flow (veh/5 min)` or `flow (veh/h/ln)`."""

Meaning = TypeVar("Meaning")


@dataclass
class Columns:
    """Known columns under our names and in our units, and the user's other columns as they were.

    Numbers and flags are floats with NaN for an empty cell; text is "" there.
    """

    known: dict[str, Cells] = field(default_factory=dict)
    other: dict[str, Cells] = field(default_factory=dict)

    def numbers(self, name: str) -> Floats:
        """A known column of figures or flags. The table must have it."""
        return np.asarray(self.known[name], np.float64)

    def texts(self, name: str) -> Objects:
        """A known column of text. The table must have it."""
        return np.asarray(self.known[name], np.object_)


class Converter:
    """Converts the columns of one table. A column is known by its position, and `matches` says what each means."""

    def __init__(self, table: Table, matches: dict[int, Match], options: FileOptions, log: Log) -> None:
        self.table = table
        self.matches = matches
        self.options = options
        self.log = log

    def convert(self) -> Columns:
        """Convert every column."""
        columns = Columns()
        for position in range(len(self.table.headers)):
            if position not in self.matches:
                self._add_other_column(columns, position)
            elif self.matches[position].unit is None:
                self._refuse_unclear_unit(position)
            else:
                self._add_known_column(columns, position)

        return columns

    def values(self, position: int) -> Cells:
        """Convert one column. A bad cell is logged and comes back empty."""
        column = self.matches[position].column
        if column.type == "raw":
            return self.table.cells[position]

        if column.numeric:
            return self._numbers(position)

        if column.type == "flag":
            return self._flags(position)

        if column.type == "choice":
            return self._choices(position)

        return object_array(self._texts(position))

    # Whole columns

    def _add_other_column(self, columns: Columns, position: int) -> None:
        """A column with no header, or with that of an earlier one, is told apart by its number."""
        number = position + 1
        name = self.table.headers[position] or f"column_{number}"
        if name in columns.other:
            name = f"{name}_{number}"

        columns.other[name] = self.table.cells[position]

    def _add_known_column(self, columns: Columns, position: int) -> None:
        name = self.matches[position].column.name
        values = self.values(position)
        if name in columns.known:
            values = self._combine(columns.known[name], values, position)

        columns.known[name] = values

    def _combine(self, earlier: Cells, later: Cells, position: int) -> Cells:
        """Of two columns that mean the same, the later fills the gaps of the earlier. They must not contradict."""
        if earlier.dtype.kind == "f":
            is_gap = np.isnan(earlier)
            both_stated = ~is_gap & ~np.isnan(later)
            differ = ~np.isclose(np.asarray(earlier, np.float64), np.asarray(later, np.float64), rtol=AGREEMENT)
        else:
            earlier_texts = object_array(map(text_of, earlier))
            later_texts = object_array(map(text_of, later))
            is_gap = earlier_texts == ""
            both_stated = ~is_gap & (later_texts != "")
            differ = earlier_texts != later_texts

        name = self.matches[position].column.name
        fault = f"contradicts another column that gives {name}. Keep one of them."
        self._refuse_cells(position, where_true(both_stated & differ), fault)

        return np.where(is_gap, later, earlier)

    # Text and words

    def _texts(self, position: int) -> list[str]:
        cell_of_row, distinct = distinct_cells(self.table.cells[position])
        texts: list[str] = object_array(map(text_of, distinct))[cell_of_row].tolist()
        return texts

    def _flags(self, position: int) -> Floats:
        flags = self._meanings(position, FLAG_WORDS, allowed=["yes", "no"], if_empty=np.nan)
        return np.array(flags, float)

    def _choices(self, position: int) -> Objects:
        words = self.matches[position].column.words
        allowed = list(dict.fromkeys(str(choice) for choice in words.values()))
        return object_array(self._meanings(position, words, allowed, if_empty=""))

    def _meanings(
        self, position: int, words: Mapping[str, Meaning], allowed: list[str], if_empty: Meaning
    ) -> list[Meaning]:
        """Look each cell up among the words that the column takes."""
        meanings = []
        bad_rows = []
        for row, text in enumerate(self._texts(position)):
            word = _word_key(text)
            meanings.append(words.get(word, if_empty))

            if text and word not in words and text.lower() not in EMPTY:
                bad_rows.append(row)

        self._refuse_cells(position, bad_rows, f"is not one of {listing(allowed)}.", allowed)
        return meanings

    # Figures

    def _numbers(self, position: int) -> Floats:
        self._warn_of_daily_volume(position)

        values = self._parse_cells(position)

        scale = self.matches[position].scale
        if scale != 1:
            with np.errstate(over="ignore"):
                values = np.round(values * scale, DECIMALS_AFTER_CONVERSION)

        return self._within_limits(position, values)

    def _warn_of_daily_volume(self, position: int) -> None:
        header = self.table.headers[position]
        if self.matches[position].column.unit == "veh/h" and DAILY.search(key(header)):
            self.log.warn(f"{self.table.name}: '{header}' {NEEDS_A_DESIGN_HOUR}")

    def _parse_cells(self, position: int) -> Floats:
        cells = self.table.cells[position]

        # NumPy's kinds f, i and u are numbers already.
        if cells.dtype.kind in "fiu":
            return cells.astype(np.float64, copy=False)

        column = self.matches[position].column
        figures = self._bare_figures(position)
        decimal_marks = self._decimal_marks(position, list(figures.values()))

        cell_of_row, distinct = distinct_cells(cells)
        values = np.full(len(distinct), np.nan)
        is_bad = np.zeros(len(distinct), bool)
        for number, cell in enumerate(distinct):
            try:
                if isinstance(cell, str):
                    values[number] = parse_figure(figures[cell], column, decimal_marks)
                else:
                    values[number] = number_in(cell)
            except (ValueError, TypeError, OverflowError):
                is_bad[number] = True

        bad_rows = where_true(is_bad[cell_of_row])
        self._refuse_cells(position, bad_rows, "is not a finite number. Enter a figure, or leave the cell empty.")
        return values[cell_of_row]

    def _bare_figures(self, position: int) -> dict[str, str]:
        """Each distinct text in a column, and the figure that is left of it without its unit and spaces."""
        unit = self.matches[position].unit or ""
        texts = {cell for cell in self.table.cells[position].tolist() if isinstance(cell, str)}
        return {text: bare_figure(text, unit) for text in sorted(texts)}

    def _within_limits(self, position: int, values: Floats) -> Floats:
        match = self.matches[position]
        lowest, highest = match.column.limits

        is_bad = (values < lowest) | (values > min(highest, LARGEST_FIGURE))
        if match.column.type == "whole":
            is_bad |= np.floor(values) < values

        if not is_bad.any():
            return values

        self._refuse_cells(position, where_true(is_bad), f"is out of range. Enter {_allowed_range(match)}.")
        return np.where(is_bad, np.nan, values)

    # The decimal mark

    def _decimal_marks(self, position: int, figures: list[str]) -> list[str]:
        """The decimal marks to try on a column, in order. A mark that the user states is the only one."""
        if self.options.decimal:
            return [self.options.decimal]

        first_mark = "."
        ambiguous = ambiguous_figures(figures)
        if ambiguous:
            first_mark = self._decide_mark(position, figures, example=ambiguous[0])

        return [first_mark, THOUSANDS_MARK[first_mark]]

    def _decide_mark(self, position: int, figures: list[str], example: str) -> str:
        """Decide the mark, and tell the user unless it is sure."""
        decision = decide_mark(figures, self.matches[position], self._marks_in_file, self.table.delimiter)
        if decision.certainty is Certainty.SURE:
            return decision.decimal_mark

        place = self.table.place(self._first_row_with(position, example))
        quoted = f"{place}, column '{self.table.headers[position]}': '{example}'"

        if decision.certainty is Certainty.ASSUMED:
            value = value_of(example, decision.decimal_mark)
            self.log.warn(f"{quoted} was read as {value:g}. If not, give --decimal.")
        else:
            readings = f"{value_of(example, '.'):g} or {value_of(example, ','):g}"
            self.log.error(f"{quoted} could be {readings}. Name the decimal mark with --decimal '.' or --decimal ','.")

        return decision.decimal_mark

    def _first_row_with(self, position: int, figure: str) -> int:
        unit = self.matches[position].unit or ""
        for row, cell in enumerate(self.table.cells[position].tolist()):
            if isinstance(cell, str) and bare_figure(cell, unit) == figure:
                return row

        raise LookupError(f"'{figure}' is not in the column")

    @cached_property
    def _marks_in_file(self) -> set[str]:
        """The decimal marks that the table's columns of figures prove."""
        marks: set[str] = set()
        for position, match in self.matches.items():
            if match.column.numeric and self.table.cells[position].dtype == object:
                marks |= proven_marks(self._bare_figures(position).values())

        return marks

    # Errors

    def _refuse_cells(self, position: int, rows: list[int], fault: str, allowed: Iterable[str] = ()) -> None:
        header = self.table.headers[position]
        name = self.matches[position].column.name

        for row in rows[:MOST_ERRORS_PER_COLUMN]:
            place = self.table.place(row)
            text = text_of(self.table.cells[position][row])[:LONGEST_QUOTE]
            hint = suggestion(text.lower(), allowed)
            self.log.error(f"{place}, column '{header}': '{text}' {fault}{hint}", about=(place, name))

    def _refuse_unclear_unit(self, position: int) -> None:
        header = self.table.headers[position]
        column = self.matches[position].column

        if column.unit == "veh/h" and PER_PERIOD_OR_LANE.search(key(header)):
            self.log.error(
                f"{self.table.name}: the unit of column '{header}' is not veh/h of all lanes. Convert it, and "
                f"rename it {column.name}. If it is the vehicles of all lanes in each period, give "
                f"--column '{column.name}={header}' together with --per-period.",
                about=column.name,
            )
            return

        if column.units:
            clear_names = " or ".join(f"{name_without_unit(column)}_{unit}" for unit in column.units)
        else:
            clear_names = f"{column.name} (in {column.unit})"

        self.log.error(
            f"{self.table.name}: the unit of column '{header}' is not clear. Rename it {clear_names}, "
            f"or give --column '{column.name}={header}'.",
            about=column.name,
        )


def _word_key(text: str) -> str:
    """The key of a word. Programs that hold flags as floats write them as 0.0 and 1.0."""
    if text in ("0.0", "1.0"):
        return text.removesuffix(".0")

    return key(text)


def _allowed_range(match: Match) -> str:
    """For a message, in the header's unit: "a whole number from 1 to 16"."""
    lowest, highest = match.column.limits
    number = "a whole number" if match.column.type == "whole" else "a finite number"

    if highest == np.inf:
        return f"{number} of at least {lowest:g}"

    return f"{number} from {lowest / match.scale:g} to {highest / match.scale:g}"

"""Typed, checked columns from a table's cells."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from corridor.arrays import Array, Cells, Floats, Objects, object_array
from corridor.errors import Log, listing, suggestion
from corridor.read.tables import numbers
from corridor.read.tables.headers import DAILY, Match, Vocabulary
from corridor.read.tables.table import FileOptions, Table, key, text_of
from corridor.schema import Column

YES = dict.fromkeys(("1", "yes", "y", "true", "t", "ja", "j", "wahr", "x", "ano", "oui"), 1.0)
FLAGS = YES | dict.fromkeys(("0", "no", "n", "false", "f", "nein", "falsch", "ne", "non"), 0.0)
MOST_PER_COLUMN = 200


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


def match_headers(table: Table, vocabulary: Vocabulary, options: FileOptions) -> dict[int, Match]:
    """The meaning of each known header. A column under our own name wins over one under an alias."""
    renamed = {key(theirs): ours for ours, theirs in options.columns.items() if vocabulary.knows(ours)}
    names = [renamed.get(key(header), header) for header in table.headers]
    found = {i: match for i, name in enumerate(names) if (match := vocabulary.match(name))}

    def standing(i: int) -> int:
        column = found[i].column
        ours = key(names[i]) == key(column.name) or bool(column.units and found[i].unit)
        return 2 if key(table.headers[i]) in renamed else int(ours)

    best: dict[str, int] = {}
    for i, match in found.items():
        best[match.column.name] = max(standing(i), best.get(match.column.name, 0))
    return {i: match for i, match in found.items() if standing(i) == best[match.column.name]}


class Converter:
    """Converts the columns of one table, and logs each bad cell with its place."""

    def __init__(self, table: Table, matches: dict[int, Match], options: FileOptions, log: Log) -> None:
        self.table, self.matches, self.options, self.log = table, matches, options, log

    def convert(self) -> Columns:
        result = Columns()
        for i, (header, cells) in enumerate(zip(self.table.headers, self.table.cells, strict=True)):
            match = self.matches.get(i)
            if match is None:
                name = header or f"column_{i + 1}"
                result.other[f"{name}_{i + 1}" if name in result.other else name] = cells
            elif match.unit is None:
                self._refuse_unit(header, match.column)
            else:
                name, values = match.column.name, self.values(i)
                result.known[name] = self._join(result.known[name], values, i) if name in result.known else values
        return result

    def values(self, i: int) -> Cells:
        column, cells = self.matches[i].column, self.table.cells[i]
        if column.type == "raw":
            return cells
        if column.numeric:
            return self._checked(i, self._numbers(i))
        texts = object_array(map(text_of, cells.tolist()))
        if column.type == "text":
            return texts
        words, empty = (FLAGS, np.nan) if column.type == "flag" else (column.words, "")
        meaning = {text: words.get("0" if text == "0.0" else "1" if text == "1.0" else key(text)) for text in texts}
        allowed = ["yes", "no"] if column.type == "flag" else list(dict.fromkeys(map(str, words.values())))
        unknown = [
            row
            for row, text in enumerate(texts)
            if meaning[text] is None and text and text.lower() not in numbers.EMPTY
        ]
        self._refuse(i, unknown, f"is not one of {listing(allowed)}.", allowed)
        values = [empty if meaning[text] is None else meaning[text] for text in texts]
        return np.array(values, float) if column.type == "flag" else object_array(values)

    def _bare(self, i: int) -> dict[str, str]:
        unit = self.matches[i].unit or ""
        texts = {cell for cell in self.table.cells[i].tolist() if isinstance(cell, str)}
        return {text: text if text.isdigit() else numbers.bare(text, unit) for text in sorted(texts)}

    @cached_property
    def _marks_in_file(self) -> set[str]:
        written = [i for i, match in self.matches.items() if match.column.numeric and self.table.cells[i].dtype == "O"]
        return numbers.marks_shown(text for i in written for text in self._bare(i).values())

    def _numbers(self, i: int) -> Array:
        match, cells, header = self.matches[i], self.table.cells[i], self.table.headers[i]
        if match.column.unit == "veh/h" and DAILY.search(key(header)):
            self.log.warn(f"{self.table.name}: '{header}' is a daily volume, right only with --design-hour-factor.")
        if cells.dtype.kind in "fiu":
            values = cells.astype(float, copy=False)
        else:
            bare = self._bare(i)
            decimal = self.options.decimal or self._decimal(i, list(bare.values()))
            values, bad = np.full(len(cells), np.nan), []
            for row, cell in enumerate(cells.astype(object).tolist()):
                try:
                    text = bare[cell] if isinstance(cell, str) else ""
                    values[row] = numbers.parse(cell, text, match.column, decimal, bool(self.options.decimal))
                except (ValueError, TypeError, OverflowError):
                    bad.append(row)
            self._refuse(i, bad, "is not a finite number. Enter a figure, or leave the cell empty.")
        with np.errstate(over="ignore"):
            return values if match.scale == 1 else np.round(values * match.scale, 9)

    def _decimal(self, i: int, texts: list[str]) -> str:
        doubtful = next((text for text in texts if numbers.EITHER.fullmatch(text)), None)
        if doubtful is None:
            return "."
        match = self.matches[i]
        mark, doubt = numbers.settle(texts, match.column, match.scale, self._marks_in_file, self.table.delimiter)
        row = next(r for r, cell in enumerate(self.table.cells[i]) if isinstance(cell, str) and doubtful[1:] in cell)
        where = f"{self.table.place(row)}, column '{self.table.headers[i]}': '{doubtful}'"
        if doubt == "open":
            readings = " or ".join(f"{numbers.value_of(doubtful, each):g}" for each in ".,")
            self.log.error(f"{where} could be {readings}. Name the decimal mark with --decimal '.' or --decimal ','.")
        elif doubt:
            self.log.warn(f"{where} was read as {numbers.value_of(doubtful, mark):g}. If not, give --decimal.")
        return mark

    def _checked(self, i: int, values: Array) -> Array:
        match = self.matches[i]
        low, high = match.column.limits
        bad = (values < low) | (values > min(high, 1e300))
        if match.column.type == "whole":
            bad |= np.floor(values) < values
        if not bad.any():
            return values
        what = "a whole number" if match.column.type == "whole" else "a finite number"
        span = f"from {low / match.scale:g} to {high / match.scale:g}" if high < np.inf else f"of at least {low:g}"
        self._refuse(i, np.flatnonzero(bad), f"is out of range. Enter {what} {span}.")
        return np.where(bad, np.nan, values)

    def _refuse(self, i: int, rows: Iterable[Any], why: str, allowed: Iterable[str] = ()) -> None:
        for row in list(rows)[:MOST_PER_COLUMN]:
            place, cell = self.table.place(row), text_of(self.table.cells[i][row])[:60]
            hint = suggestion(cell.lower(), allowed)
            self.log.error(
                f"{place}, column '{self.table.headers[i]}': '{cell}' {why}{hint}", (place, self.matches[i].column.name)
            )

    def _refuse_unit(self, header: str, column: Column) -> None:
        stem = column.name.rpartition("_")[0]
        names = [f"{stem}_{unit}" for unit in column.units] or [f"{column.name} (in {column.unit})"]
        self.log.error(
            f"{self.table.name}: the unit of column '{header}' is not clear. Rename it {' or '.join(names)}, "
            f"or give --column '{column.name}={header}'.",
            column.name,
        )

    def _join(self, first: Array, second: Array, i: int) -> Array:
        """Combine two columns that mean the same, such as length_m and length_ft."""
        name = self.matches[i].column.name
        if first.dtype.kind == "f":
            empty = np.isnan(first)
            clash = ~empty & ~np.isnan(second) & ~np.isclose(first, second, rtol=0.005)
        else:
            texts = [object_array(map(text_of, each)) for each in (first, second)]
            empty = texts[0] == ""
            clash = ~empty & (texts[1] != "") & (texts[0] != texts[1])
        self._refuse(i, np.flatnonzero(clash), f"contradicts another column that gives {name}. Keep one of them.")
        return np.where(empty, second, first)


def convert(table: Table, vocabulary: Vocabulary, options: FileOptions, log: Log) -> Columns:
    return Converter(table, match_headers(table, vocabulary, options), options, log).convert()


def require(table: Table, columns: Columns, names: Iterable[str], log: Log) -> None:
    """Log each of these columns that the table lacks."""
    for name in names:
        if name not in columns.known:
            log.error(
                f"{table.name} has no column '{name}'; it has {listing(table.headers, 12)}. "
                f"Add it, or name yours with --column {name}=HEADER.",
                name,
            )


def warn_of_misspellings(name: str, columns: Columns, vocabulary: Vocabulary, log: Log) -> None:
    ours = {
        key(spelling): column.name
        for column in vocabulary.columns.values()
        for spelling in (column.name, *(each for each in (*column.aliases, *column.local_aliases) if len(each) > 5))
    }
    for header in list(columns.other)[:MOST_PER_COLUMN]:
        close = difflib.get_close_matches(key(header), ours, n=1, cutoff=0.8)
        if close and not header.startswith(("in_", "expected")):
            log.warn(f"{name}: column '{header}' is not used. If it means '{ours[close[0]]}', rename it.")


def warn_of_fractions(name: str, column: str, values: Floats, log: Log) -> None:
    """Warn if a column in per cent looks as if it held fractions."""
    largest = np.fmax.reduce(values, axis=None, initial=0)
    if 0 < largest < 1:
        log.warn(
            f"{name}: {column} is at most {largest:g}, which is read as {largest:g} %. "
            f"If {100 * largest:g} % is meant, enter {100 * largest:g}."
        )


class Ids:
    """Finds segment ids as typed, or else whatever their letter case and spacing."""

    def __init__(self, ids: Iterable[str]) -> None:
        self.exact = dict.fromkeys(ids)

    @cached_property
    def _loose(self) -> dict[str, str | None]:
        loose: dict[str, str | None] = {}
        for each in self.exact:
            plain = _plain(each)
            loose[plain] = None if plain in loose else each
        return loose

    def find(self, text: str) -> str | None:
        return text if text in self.exact else self._loose.get(_plain(text))


def _plain(text: str) -> str:
    """A separator between digits is kept, so that 1-2 is not 12."""
    return re.sub(r"(?<!\d)_|_(?!\d)", "", re.sub(r"[\s_-]+", "_", text.casefold()))

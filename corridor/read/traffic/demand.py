"""Demand and count tables in every form, read into one series over the periods for each figure."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from corridor import limits
from corridor.arrays import Array, object_array, safe_divide, where_true
from corridor.errors import CorridorError, Log, listing, suggestion
from corridor.read.tables.columns import Columns, Converter, Ids, match_headers, require, warn_of_misspellings
from corridor.read.tables.files import read_table
from corridor.read.tables.headers import BRACKETS, Match, Vocabulary
from corridor.read.tables.table import Expected, FileOptions, Table, column_cells, text_of
from corridor.read.traffic.periods import SINGLE, Periods, read_periods
from corridor.schema import SEGMENT_COLUMNS, VOLUMES, Column

TIME_COLUMNS = (
    Column("period", "raw", aliases=("timestamp", "datetime", "date time", "interval", "zeitraum", "intervall")),
    Column("date", "raw", aliases=("datum", "day", "tag")),
    Column("time", "raw", aliases=("hour", "start", "start time", "zeit", "uhrzeit", "stunde")),
)
DEMAND = Vocabulary(
    [
        SEGMENT_COLUMNS["id"],
        Column("origin", "text", aliases=("from", "von", "quelle")),
        Column("destination", "text", aliases=("to", "nach", "ziel")),
        *TIME_COLUMNS,
        *VOLUMES,
    ]
)
_VOLUME = SEGMENT_COLUMNS["volume"]
COUNT = replace(_VOLUME, limits=(-1e6, 1e6), aliases=(*_VOLUME.aliases, "count", "observed volume", "zählwert"))
COUNTS = Vocabulary(
    [
        Column("id", "text", aliases=(*SEGMENT_COLUMNS["id"].aliases, "link id", "link", "source id", "way id")),
        *TIME_COLUMNS,
        COUNT,
        SEGMENT_COLUMNS["heavy_pct"],
    ]
)


class Key(NamedTuple):
    """What a series is of. `column` is empty for a bare id, and `destination` is set for a movement."""

    id: str
    column: str
    destination: str = ""


@dataclass(frozen=True)
class DemandTable:
    name: str
    periods: Periods
    series: dict[Key, Array]
    movements: bool = False

    def take(self, chosen: Array) -> "DemandTable":
        return replace(self, periods=self.periods.take(chosen), series={k: v[chosen] for k, v in self.series.items()})

    def scaled(self, factor: float) -> "DemandTable":
        """With every volume multiplied; percentages stay."""
        if factor == 1:
            return self
        return replace(self, series={k: v if k.column.endswith("_pct") else v * factor for k, v in self.series.items()})

    def averaged(self, negative_is_missing: bool) -> "DemandTable":
        """One period with the mean of each series. Heavy shares are weighted by their volumes."""

        def mean(of: Key, values: Array) -> Array:
            values = np.where(values < 0, np.nan, values) if negative_is_missing else values
            volume = self.series.get(of._replace(column=of.column.replace("heavy_pct", "volume")))
            weights = np.fmax(volume, 1e-9) if volume is not None and "heavy" in of.column else 1.0
            weights = weights * ~np.isnan(values)
            return safe_divide(np.array([np.nansum(values * weights)]), weights.sum(keepdims=True), np.nan)

        label = f"mean of {self.periods.text(0)} to {self.periods.text(-1)}"
        periods = Periods(object_array([label]), 60 * self.periods.hours * len(self.periods))
        return replace(self, periods=periods, series={k: mean(k, v) for k, v in self.series.items()})


def read_demand(source: Any, ids: Iterable[str], options: FileOptions, log: Log, counts: bool = False) -> DemandTable:
    """Read demand by segment, by period or by movement; or counts, by id or with one column an id."""
    vocabulary, known = COUNTS if counts else DEMAND, Ids(ids)

    def figures(header: str) -> bool:
        match = vocabulary.match(header)
        return match.column.numeric if match else _wide_key(header, known, vocabulary) is not None

    def weight(header: str) -> int:
        """A column's name outweighs an id, since figures in the rows may happen to be ids too."""
        return (
            6 if vocabulary.knows(header) and header not in known.exact else figures(header) or vocabulary.knows(header)
        )

    expected = Expected("counts" if counts else "demand", weight, figures=figures)
    in_memory = isinstance(source, pd.DataFrame)
    table = read_table(source, expected, options, log)
    if in_memory and source.index.names == [None] and all(known.find(str(v)) for v in source.index.astype(str)[:50]):
        _add_index(table, source.index, vocabulary)
    reader = _Reader(table, vocabulary, known, options, in_memory, log)
    names = {match.column.name for match in reader.matches.values()}
    if "destination" in names and "origin" in names:
        return reader.long(("origin", "destination"), ("volume", "heavy_pct"))
    if "id" in names and any(match.column.numeric for match in reader.matches.values()):
        return reader.long(("id",), [name for name, column in vocabulary.columns.items() if column.numeric])
    if any(_wide_key(header, known, vocabulary) for header in table.headers):
        return reader.wide(counts)
    raise CorridorError(
        f"{table.name}: the columns {listing(table.headers, 10)} fit no form of {expected.what}. Give id and volume"
        + (", or period" if counts else "; or origin, destination and volume; or period")
        + " and one column for each id of the network."
    )


def _add_index(table: Table, index: Any, vocabulary: Vocabulary) -> None:
    """Use a frame's unnamed index of ids, unless a column already says what the rows are."""
    if not isinstance(index, pd.RangeIndex) and not any(
        (match := vocabulary.match(header)) and not match.column.numeric for header in table.headers
    ):
        table.headers.insert(0, "id")
        table.cells.insert(0, column_cells(index))


def _wide_key(header: str, known: Ids, vocabulary: Vocabulary) -> tuple[Key, Match] | None:
    """Read a header of the form `id` or `id:column`."""
    volume = Match(vocabulary.columns["volume"], "veh/h")
    if found := known.find(header):
        return Key(found, ""), volume
    name, _, column = header.rpartition(":")
    found, match = known.find(name), vocabulary.match(column)
    if found and match and match.column.numeric and match.unit:
        return Key(found, match.column.name), match
    parts = BRACKETS.fullmatch(header)
    if parts and (found := known.find(parts[1])) and vocabulary.match(f"volume ({parts[2]})") == volume:
        return Key(found, ""), volume
    return None


def period_cells(columns: Columns) -> Array | None:
    """The period of each row, from one column or from a date and a time."""
    known = columns.known
    times = known.get("period", known.get("time"))
    if times is None or "date" not in known:
        return known.get("date") if times is None else times

    def joined(day: Any, time: Any) -> str | None:
        date = str(day)[:10] if isinstance(day, dt.date | np.datetime64) else text_of(day)
        return f"{date} {text_of(time)}" if date and text_of(time) else None

    return object_array(map(joined, known["date"], times))


class _Reader:
    def __init__(
        self, table: Table, vocabulary: Vocabulary, known: Ids, options: FileOptions, in_memory: bool, log: Log
    ) -> None:
        self.table, self.vocabulary, self.known = table, vocabulary, known
        self.options, self.in_memory, self.log = options, in_memory, log
        self.matches = match_headers(table, vocabulary, options)
        # A segment may be called 'start' or 'flow'. Beside other ids, such a header is the segment.
        if sum(header in known.exact for header in table.headers) > len(self.matches) / 2:
            self.matches = {i: m for i, m in self.matches.items() if table.headers[i] not in known.exact}

    def _pivot(self, columns: Columns, rows: Array | None, count: int) -> tuple[Periods, Array]:
        """The periods, and each row's period. `rows` numbers the ids or movements."""
        cells = period_cells(columns)
        if cells is not None:
            periods, codes = read_periods(self.table, cells, rows, self.options.date_order, self.in_memory, self.log)
            limits.enforce(self.table.name, len(periods) * count, limits.CELLS, "figures")
            return periods, codes
        if rows is None and len(self.table) > 1:
            limits.enforce(self.table.name, len(self.table), limits.PERIODS, "periods")
            self.log.warn(f"{self.table.name} has no column 'period': its rows are taken as periods 1, 2 and so on.")
            return Periods(np.arange(1, len(self.table) + 1)), np.arange(len(self.table))
        for row in where_true(pd.Series(rows).duplicated()) if rows is not None else ():
            self.log.error(f"{self.table.place(row)} repeats an earlier row. Keep one, or add a column 'period'.")
        return SINGLE, np.zeros(len(self.table), int)

    def long(self, labels: tuple[str, ...], values: Iterable[str]) -> DemandTable:
        """One row for each id or movement, and period."""
        columns = Converter(self.table, self.matches, self.options, self.log).convert()
        warn_of_misspellings(self.table.name, columns, self.vocabulary, self.log)
        require(self.table, columns, ["volume"] if len(labels) > 1 else [], self.log)
        for label in labels:
            for row in where_true(columns.known[label] == "")[:50]:
                self.log.error(f"{self.table.place(row)}: the {label} is empty. Fill it in, or delete the row.")
        self.log.check()
        figures = {name: columns.known[name] for name in values if name in columns.known}
        return self._series(columns, [columns.known[label] for label in labels], figures)

    def _series(self, columns: Columns, labels: list[Array], figures: dict[str, Array]) -> DemandTable:
        codes = np.zeros(len(self.table), int)
        for texts in labels:
            typed, distinct = pd.factorize(texts)
            same, _ = pd.factorize(object_array(self.known.find(text) or text for text in distinct))
            codes = codes * len(distinct) + same[typed]
        _, first, rows = np.unique(codes, return_index=True, return_inverse=True)
        periods, when = self._pivot(columns, rows, len(first))
        self.log.check()
        series = {}
        for column, values in figures.items():
            grid = np.full((len(first), len(periods)), np.nan)
            grid[rows, when] = values
            for i in where_true(~np.isnan(grid).all(axis=1)):
                names = [self.known.find(texts[first[i]]) or texts[first[i]] for texts in labels]
                series[Key(names[0], column, *names[1:])] = grid[i]
        return DemandTable(self.table.name, periods, series, movements=len(labels) > 1)

    def wide(self, counts: bool) -> DemandTable:
        """One column for each id: rows are periods, or the origins of a matrix."""
        table = self.table
        timing = {i: match for i, match in self.matches.items() if match.column.type == "raw"}
        rest = [i for i in range(len(table.headers)) if i not in timing]
        first = table.headers[rest[0]]
        matrix = not counts and not self._is_key(first, False) and self._is_key(text_of(table.cells[rest[0]][0]), True)
        origins = object_array(map(text_of, table.cells[rest.pop(0)])) if matrix else None
        keys, matches = {}, {}
        for i in rest:
            header = table.headers[i]
            found = _wide_key(header, self.known, self.vocabulary)
            if found is None and not any(re.fullmatch(r"[\d\s.,+-]+", text_of(cell)) for cell in table.cells[i][:1000]):
                self.log.warn(f"{table.name}: column '{header}' has no figures and is not used.")
                continue
            if found is None and not counts and not matrix and header.lower().endswith((":on", ":off")):
                found = _wide_key(f"{header}_volume", self.known, self.vocabulary)
            if found is None and not counts and not matrix:
                self.log.error(
                    f"{table.name}: column '{header}' is neither a segment's id nor id:column. "
                    f"Correct or delete it.{suggestion(header, self.known.exact)}"
                )
                continue
            keys[i], matches[i] = found or (Key(header, ""), Match(self.vocabulary.columns["volume"], "veh/h"))
        if len(set(keys.values())) < len(keys):
            twice = [table.headers[i] for i, key in keys.items() if list(keys.values()).count(key) > 1]
            self.log.error(f"{table.name}: the columns {listing(twice)} say the same. Keep one of each.")
        if matrix:
            self._blank_diagonal(keys)
        converter = Converter(table, matches, self.options, self.log)
        values = {key: converter.values(i) for i, key in keys.items()}
        self.log.check()
        columns = Columns({match.column.name: table.cells[i] for i, match in timing.items()})
        if origins is not None:
            by_origin = self._series(columns, [origins], {key.id: cells for key, cells in values.items()})
            series = {Key(key.id, "volume", key.column): cells for key, cells in by_origin.series.items()}
            return replace(by_origin, series=series, movements=True)
        periods, when = self._pivot(columns, None, len(values))
        if (np.diff(when) < 0).any():
            order = np.argsort(when)
            values = {key: cells[order] for key, cells in values.items()}
        return DemandTable(table.name, periods, values)

    def _is_key(self, text: str, movement: bool) -> bool:
        name = text.removesuffix(":on") if movement else text
        return _wide_key(name, self.known, self.vocabulary) is not None

    def _blank_diagonal(self, keys: dict[int, Key]) -> None:
        """People mark the impossible cells of a matrix with an x."""
        for i in keys:
            if self.table.cells[i].dtype == object:
                self.table.cells[i] = object_array(None if cell in ("x", "X") else cell for cell in self.table.cells[i])

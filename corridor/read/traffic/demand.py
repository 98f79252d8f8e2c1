"""Reads demand by segment, by period or by movement."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from corridor import limits
from corridor.arrays import Floats, Ints, Objects, object_array, where_true
from corridor.errors import CorridorError, Log, listing, suggestion
from corridor.read.tables.cells import key, text_of
from corridor.read.tables.columns import require, warn_of_misspellings
from corridor.read.tables.converter import Columns, Converter
from corridor.read.tables.files import read_table
from corridor.read.tables.headers import Match, match_headers
from corridor.read.tables.table import FileOptions, Table
from corridor.read.traffic.headers import DEMAND, ROAD, IdHeader, TrafficHeaders, add_index_of_ids, has_figures
from corridor.read.traffic.period_column import numbered_periods, period_cells, read_periods, refuse_repeats
from corridor.read.traffic.period_rules import PeriodOptions
from corridor.read.traffic.periods import Periods
from corridor.read.traffic.series import DemandTable, Key
from corridor.sources import TableSource

OFTEN_NO_SHARE = ("lkw", "sv", "truck", "trucks")

MOST_EMPTY_CELLS_NAMED = 50


def read_demand(
    source: TableSource,
    ids: Iterable[str],
    file_options: FileOptions,
    period_options: PeriodOptions,
    log: Log,
) -> DemandTable:
    """The table's columns tell its form. `ids` are those that it may name."""
    headers = TrafficHeaders(ids)
    table = read_table(source, headers.expected().with_renamed(file_options), file_options, log)

    is_frame = isinstance(source, pd.DataFrame)
    if isinstance(source, pd.DataFrame):
        add_index_of_ids(source, table, headers.ids, DEMAND)

    reader = _Reader(table, headers, file_options, period_options, is_frame, log)
    columns = [match.column for match in reader.matches.values()]
    names = {column.name for column in columns}

    if {"origin", "destination"} <= names:
        return reader.by_movement()
    changes_the_road = any(ROAD.knows(header) for header in table.headers)
    if "id" in names and (changes_the_road or any(column.numeric for column in columns)):
        return reader.by_id()
    if any(headers.id_header(header) for header in table.headers):
        return reader.with_a_column_for_each_id()

    raise CorridorError(
        f"{table.name}: the columns {listing(table.headers, 10)} fit no form of demand. Give id and volume; "
        "or origin, destination and volume; or period and one column for each id of the network."
    )


class _Reader:
    def __init__(
        self,
        table: Table,
        headers: TrafficHeaders,
        file_options: FileOptions,
        period_options: PeriodOptions,
        is_frame: bool,
        log: Log,
    ) -> None:
        self.table = table
        self.headers = headers
        self.file_options = file_options
        self.period_options = period_options
        self.is_frame = is_frame
        self.log = log
        self.matches = self._named_columns()

    def _named_columns(self) -> dict[int, Match]:
        """A segment may be called 'start' or 'flow'. Beside other ids, or beside nothing but times, such a header is
        the segment."""
        matches = match_headers(self.table, self.headers.vocabulary, self.file_options)

        is_an_id = [header in self.headers.ids.exact for header in self.table.headers]
        times = [match for match in matches.values() if match.column.type == "raw"]
        if sum(is_an_id) <= len(matches) / 2 and len(times) < len(self.table.headers):
            return matches

        return {position: match for position, match in matches.items() if not is_an_id[position]}

    # One row for each id or movement, and period

    def by_id(self) -> DemandTable:
        columns = self._convert(required=[], naming=["id"])
        figure_names = [name for name, column in self.headers.vocabulary.columns.items() if column.numeric]
        figures = {name: columns.numbers(name) for name in figure_names if name in columns.known}
        return self._series_from_rows(columns, [columns.texts("id")], figures | self._road_figures(columns))

    def _road_figures(self, columns: Columns) -> dict[str, Floats]:
        """Factors, lanes and meters count only by period. A segment table or a result may serve as a demand, and its
        columns of those names are not meant as changes."""
        is_a_result = "los" in self.table.headers or "kind" in self.table.headers
        if is_a_result or period_cells(self.table.name, columns, self.log) is None:
            return {}

        matches = match_headers(self.table, ROAD, self.file_options)
        road_columns = Converter(self.table, matches, self.file_options, self.log).convert()
        return {name: road_columns.numbers(name) for name in road_columns.known}

    def by_movement(self) -> DemandTable:
        columns = self._convert(required=["volume"], naming=["origin", "destination"])

        road_changes = [header for header in self.table.headers if ROAD.knows(header.rpartition(":")[2])]
        if road_changes:
            self.log.warn(
                f"{self.table.name}: {listing(road_changes)} is not used, as movements cannot change the road. "
                "Give the demand by segment or by period."
            )

        figures: dict[str, Floats] = {
            name: columns.numbers(name) for name in ("volume", "heavy_pct") if name in columns.known
        }
        return self._series_from_rows(columns, [columns.texts("origin"), columns.texts("destination")], figures)

    def _warn_of_bare_trucks(self, columns: Columns) -> None:
        """Agencies head a count of heavy vehicles so, or a flag. Only a fraction or a % shows that it is a share."""
        for position, match in self.matches.items():
            header = self.table.headers[position]
            if match.column.name != "heavy_pct" or key(header) not in OFTEN_NO_SHARE or "%" in header:
                continue

            is_named_by_the_user = "heavy_pct" in self.file_options.columns
            has_fractions = (columns.numbers("heavy_pct") % 1 > 0).any()
            if is_named_by_the_user or has_fractions or any("%" in str(cell) for cell in self.table.cells[position]):
                continue

            self.log.warn(
                f"{self.table.name}: column '{header}' is read as per cent. If it is, rename it heavy_pct. "
                "If it counts heavy vehicles, give the table as --counts, or convert it."
            )

    def _convert(self, required: list[str], naming: list[str]) -> Columns:
        columns = Converter(self.table, self.matches, self.file_options, self.log).convert()
        warn_of_misspellings(self.table.name, columns, self.headers.vocabulary, self.log)
        require(self.table, columns, required, self.log)
        self._warn_of_bare_trucks(columns)

        for name in naming:
            for row in where_true(columns.texts(name) == "")[:MOST_EMPTY_CELLS_NAMED]:
                self.log.error(f"{self.table.place(row)}: the {name} is empty. Fill it in, or delete the row.")

        self.log.check()
        return columns

    def _series_from_rows(self, columns: Columns, names: Sequence[Objects], figures: dict[str, Floats]) -> DemandTable:
        """`names` holds each row's id, or its origin and its destination."""
        series_of_row, subjects = self._number_the_series(names)
        periods, period_of_row = self._periods(columns, series_of_row, len(subjects))
        self.log.check()

        series = {}
        for column, values in figures.items():
            grid = np.full((len(subjects), len(periods)), np.nan)
            grid[series_of_row, period_of_row] = values

            has_a_figure = ~np.isnan(grid).all(axis=1)
            for number in where_true(has_a_figure):
                series[subjects[number].with_column(column)] = grid[number]

        return DemandTable(self.table.name, periods, series, has_movements=len(names) > 1)

    def _number_the_series(self, names: Sequence[Objects]) -> tuple[Ints, list[Key]]:
        """The number of each row's id or movement, however it is spelt, and what each number stands for."""
        code_of_row = np.zeros(len(self.table), np.int64)
        for texts in names:
            spelling_of_row, spellings = pd.factorize(texts)
            id_of_spelling, _ = pd.factorize(object_array(self._as_in_the_network(text) for text in spellings))
            code_of_row = code_of_row * len(spellings) + id_of_spelling[spelling_of_row]

        _, first_rows, series_of_row = np.unique(code_of_row, return_index=True, return_inverse=True)

        subjects = []
        for row in first_rows:
            ids = [self._as_in_the_network(texts[row]) for texts in names]
            subjects.append(Key(ids[0], column="", destination=ids[1] if len(ids) > 1 else ""))

        return series_of_row, subjects

    def _as_in_the_network(self, text: str) -> str:
        return self.headers.ids.find(text) or text

    def _periods(self, columns: Columns, series_of_row: Ints | None, series_count: int) -> tuple[Periods, Ints]:
        """The periods, and each row's period. `series_of_row` is None if each row is a period."""
        table = self.table
        cells = period_cells(table.name, columns, self.log)
        if cells is not None:
            periods, period_of_row = read_periods(
                table, cells, series_of_row, self.file_options.date_order, self.is_frame, self.log, self.period_options
            )
            limits.enforce(table.name, len(periods) * series_count, limits.CELLS, "figures")
            return periods, period_of_row

        if series_of_row is None and len(table) > 1:
            return numbered_periods(table, self.period_options, self.log), np.arange(len(table))

        periods = Periods.single(self.period_options.period_minutes)
        period_of_row = np.zeros(len(table), np.int64)
        if series_of_row is not None:
            refuse_repeats(table, periods, period_of_row, pd.Series(series_of_row).duplicated().to_numpy(), self.log)

        return periods, period_of_row

    # One column for each id

    def with_a_column_for_each_id(self) -> DemandTable:
        """The rows are periods, or the origins of a matrix."""
        table = self.table
        time_columns = {position: match for position, match in self.matches.items() if match.column.type == "raw"}
        times = Columns({match.column.name: table.cells[position] for position, match in time_columns.items()})
        positions = [position for position in range(len(table.headers)) if position not in time_columns]

        if self._holds_origins(positions[0]):
            return self._matrix(times, positions[0], positions[1:])

        id_headers = self._id_headers(positions, may_be_any_name=False)
        series = self._figures(id_headers)
        periods, period_of_row = self._periods(times, None, len(series))

        is_in_order = (np.diff(period_of_row) >= 0).all()
        if not is_in_order:
            order = np.argsort(period_of_row)
            series = {key: figures[order] for key, figures in series.items()}

        return DemandTable(table.name, periods, series)

    def _holds_origins(self, position: int) -> bool:
        if self.headers.id_header(self.table.headers[position]):
            return False

        first_cell = text_of(self.table.cells[position][0])
        return self.headers.id_header(first_cell.removesuffix(":on")) is not None

    def _matrix(self, times: Columns, origins_at: int, destinations_at: list[int]) -> DemandTable:
        table = self.table
        id_headers = self._id_headers(destinations_at, may_be_any_name=True)

        # People mark the impossible cells of a matrix with an x.
        for position in id_headers:
            if table.cells[position].dtype == object:
                cells = table.cells[position].tolist()
                table.cells[position] = object_array(None if cell in ("x", "X") else cell for cell in cells)

        to_destination = {key.id: figures for key, figures in self._figures(id_headers).items()}
        origins = object_array(text_of(cell) for cell in table.cells[origins_at])
        by_origin = self._series_from_rows(times, [origins], to_destination)

        series = {}
        for cell, figures in by_origin.series.items():
            series[Key(cell.id, "volume", destination=cell.column)] = figures

        return DemandTable(table.name, by_origin.periods, series, has_movements=True)

    def _id_headers(self, positions: list[int], may_be_any_name: bool) -> dict[int, IdHeader]:
        """What these columns are of. Destinations `may_be_any_name` here: they are placed later."""
        table = self.table
        id_headers = {}
        for position in positions:
            header = table.headers[position]
            id_header = self.headers.id_header(header)

            if id_header is None and not has_figures(table.cells[position]):
                self.log.warn(f"{table.name}: column '{header}' has no figures and is not used.")
                continue

            if id_header is None and may_be_any_name:
                id_header = IdHeader(Key(header, ""), self.headers.volume)
            if id_header is None and header.lower().endswith((":on", ":off")):
                id_header = self.headers.id_header(f"{header}_volume")

            if id_header is None:
                self.log.error(
                    f"{table.name}: column '{header}' is neither a segment's id nor id:column. "
                    f"Correct or delete it.{suggestion(header, self.headers.ids.exact)}"
                )
            else:
                id_headers[position] = id_header

        occurrences = Counter(id_header.key for id_header in id_headers.values())
        repeated = [table.headers[position] for position in id_headers if occurrences[id_headers[position].key] > 1]
        if repeated:
            self.log.error(f"{table.name}: the columns {listing(repeated)} say the same. Keep one of each.")

        return id_headers

    def _figures(self, id_headers: dict[int, IdHeader]) -> dict[Key, Floats]:
        matches = {position: id_header.match for position, id_header in id_headers.items()}
        converter = Converter(self.table, matches, self.file_options, self.log)

        figures = {}
        for position, id_header in id_headers.items():
            figures[id_header.key] = np.asarray(converter.values(position), np.float64)

        self.log.check()
        return figures

"""Reads counts and speeds from any mix of files: agencies' and the user's own, packed or in folders."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from corridor.arrays import Floats, any_in_row, where_true
from corridor.errors import CorridorError, Log, counted, listing
from corridor.read.counts.agencies.archives import InputFile, files_in
from corridor.read.counts.agencies.detect import read_agency_file, read_agency_frame, read_agency_stations
from corridor.read.counts.from_readings import grid_of_readings, rows_left_out
from corridor.read.counts.grid import HEAVY_PCT, SPEED, VOLUME, Grid
from corridor.read.counts.joining import joined, kind_of_periods
from corridor.read.counts.lanes import lanes_by_station, with_lanes_added
from corridor.read.counts.longer_periods import common_length, summed
from corridor.read.counts.own.layout import ROW_COLUMNS, CountHeaders
from corridor.read.counts.own.reader import Context, no_form_error, read_own_table
from corridor.read.counts.own.sites import stations_in_rows
from corridor.read.counts.own.times_as_headers import with_times_in_rows
from corridor.read.counts.readings import Readings
from corridor.read.counts.station import Station
from corridor.read.tables.files import read_table
from corridor.read.tables.ids import Ids
from corridor.read.tables.table import FileOptions, Table
from corridor.read.traffic.headers import add_index_of_ids
from corridor.read.traffic.period_column import report_gaps_and_overlaps
from corridor.read.traffic.period_rules import PeriodOptions, length_text
from corridor.read.traffic.series import DemandTable, Key
from corridor.sources import Progress, TableSource, TableSources

QUARTER_HOUR = 15


def read_counts(
    sources: TableSources,
    ids: Iterable[str],
    file_options: FileOptions,
    period_options: PeriodOptions,
    log: Log,
    progress: Progress | None = None,
    *,
    of_speeds: bool = False,
    lanes_at: Mapping[str, float] | None = None,
) -> DemandTable:
    """Series by station in veh/h, to which the options on units are applied already, and speeds in km/h.

    `ids` are those of the network. With `of_speeds`, a column that is headed only by a station holds speeds, and
    volumes are no more than their weights. `lanes_at` has the lanes by id, for figures that are per lane.
    """
    headers = CountHeaders(Ids(ids), file_options, of_speeds)
    files = _Files(Context(headers, period_options, lanes_at or {}, log), progress)

    each_source: list[TableSource] = list(sources) if isinstance(sources, list | tuple) else [sources]  # type: ignore[list-item]
    for source in each_source:
        files.read(source)

    if not files.grids:
        what = headers.expected().what
        problem = f"{listing(files.names) or 'The list of files'} has no {what}. Name the files that do."
        if files.stations:
            problem += " A list of stations goes with them, or is given as --stations."
        raise CorridorError(problem)

    grids = _that_go_together(files.grids, SPEED if of_speeds else VOLUME, log)
    grid = joined(_name_of_all(grids), grids, log)
    if not grid.figures and files.rows_left_out:
        raise CorridorError(
            f"{grid.name}: no figure is measured. {files.rows_left_out[0]} Download another period or station."
        )

    counted_lanes = lanes_by_station(grid)
    grid = _in_periods_to_rate(grid, period_options, len(grids) > 1, log)
    grid = with_lanes_added(grid, log)

    series: dict[Key, Floats] = {}
    for quantity in (VOLUME, HEAVY_PCT):
        series |= {Key(station, quantity): figures for station, figures in _by_station(grid, quantity).items()}

    # A station without any measured count is kept, so that it can be told from one that is not in the files.
    speeds = _by_station(grid, SPEED)
    if series:
        no_figures = np.full(len(grid.periods), np.nan)
        for station, _ in grid.detectors:
            if station not in speeds:
                series.setdefault(Key(station, VOLUME), no_figures)

    return DemandTable(
        grid.name,
        grid.periods,
        series,
        speeds=speeds,
        stations=files.stations,
        statements=grid.statements,
        unit_is_assumed=grid.unit_is_assumed,
        peak_vph_if_tallied=grid.peak_vph_if_tallied,
        counted_lanes=counted_lanes,
    )


class _Files:
    """What has been read so far."""

    def __init__(self, context: Context, progress: Progress | None) -> None:
        self.context = context
        self.progress = progress
        self.names: list[str] = []
        self.grids: list[Grid] = []
        self.rows_left_out: list[str] = []
        self.stations: dict[str, Station] = {}

    def read(self, source: TableSource) -> None:
        if isinstance(source, pd.DataFrame):
            self._read_frame(source)
            return

        with files_in(source) as files:
            for number, file in enumerate(files, start=1):
                self.names.append(file.name)
                self._read_file(file, self.progress if len(files) == 1 else None)
                if self.progress and len(files) > 1:
                    self.progress(f"Reading {len(files)} files", number / len(files))

    def _read_frame(self, frame: pd.DataFrame) -> None:
        headers, log = self.context.headers, self.context.log
        name = f"the table of {headers.expected().what}"
        self.names.append(name)

        readings = read_agency_frame(frame, name, headers.options, log)
        if readings is not None:
            self._add_readings(readings)
            return

        table = read_table(frame, headers.expected(), headers.options, log)
        add_index_of_ids(frame, table, headers.ids, ROW_COLUMNS)
        self._read_own(table, is_frame=True, is_named=True)

    def _read_file(self, file: InputFile, progress: Progress | None) -> None:
        headers, log = self.context.headers, self.context.log

        readings = read_agency_file(file, headers.options, log, progress)
        if readings is not None:
            self._add_readings(readings)
            return

        stations = read_agency_stations(file, headers.options, log)
        if stations is not None:
            self._add_stations(stations)
            return

        table = read_table(file.path, headers.expected(), replace(headers.options, layer=file.layer), log)
        table.name = table.name.replace(file.path.name, file.name, 1)
        self._read_own(table, is_frame=False, is_named=file.is_named)

    def _read_own(self, table: Table, is_frame: bool, is_named: bool) -> None:
        headers, log = self.context.headers, self.context.log

        table = with_times_in_rows(table)
        layout = headers.layout(table, log)
        if layout.figure_columns:
            self._add_grid(read_own_table(table, layout, is_frame, self.context))
            return

        listed = stations_in_rows(table, headers.options, log) if "station" in layout.row_columns else []
        if any(station.point for station in listed):
            self._add_stations(listed)
        elif is_named:
            raise no_form_error(table, headers.of_speeds)
        else:
            log.warn(f"{table.name} is not used, as its columns fit no form of {headers.expected().what}.")

    def _add_readings(self, readings: Readings) -> None:
        context = self.context
        left_out = rows_left_out(readings)
        if left_out:
            self.rows_left_out.append(left_out)
            context.log.warn(f"{readings.name}: {left_out}")

        self._add_grid(grid_of_readings(readings, context.period_options, context.headers.of_speeds, context.log))

    def _add_grid(self, grid: Grid) -> None:
        self.grids.append(grid)
        self._add_stations(grid.stations.values())

    def _add_stations(self, stations: Iterable[Station]) -> None:
        for station in stations:
            earlier = self.stations.get(station.id)
            self.stations[station.id] = station if earlier is None else _completed(earlier, station)


def _completed(station: Station, other: Station) -> Station:
    """With what only the other file knows of it."""
    return replace(other, **{name: value for name, value in vars(station).items() if value})


def _that_go_together(grids: list[Grid], wanted: str, log: Log) -> list[Grid]:
    """A download may hold daily volumes beside speeds by the minute. What is not wanted must not be in the way."""
    kinds = {kind_of_periods(grid.periods) for grid in grids if wanted in grid.figures}

    kept = []
    for grid in grids:
        if not kinds or kind_of_periods(grid.periods) in kinds:
            kept.append(grid)
        elif wanted == VOLUME:
            log.warn(f"{grid.name} is not used, as it has no counts, and other periods than the files that have.")

    return kept


def _name_of_all(grids: list[Grid]) -> str:
    if len(grids) <= 2:
        return " and ".join(grid.name for grid in grids)

    return f"{grids[0].name} and {counted(len(grids) - 1, 'more file')}"


def _in_periods_to_rate(grid: Grid, options: PeriodOptions, is_joined: bool, log: Log) -> Grid:
    """Periods stay as they are, unless they overlap in different lengths or --period-minutes asks for their sums."""
    if grid.periods.clock is None or not grid.figures:
        return grid

    lengths = grid.periods.counted_minutes
    starts_repeat = len(np.unique(grid.periods.clock)) < len(grid.periods)
    may_need_sums = grid.periods.minutes is None and (is_joined or grid.may_be_summed or starts_repeat)
    minutes = common_length(grid.periods) if may_need_sums else None

    asked = options.period_minutes if grid.may_be_summed else None
    if asked and asked < lengths.max():
        log.warn(f"{grid.name}: --period-minutes {asked:g} is not used, as its periods last {length_text(lengths)}.")
    elif asked and asked > lengths.min():
        minutes = asked

    if minutes:
        grid = summed(grid, minutes, log)
    elif grid.may_be_summed and lengths.min() < QUARTER_HOUR and VOLUME in grid.figures:
        statement = (
            f"Periods of {length_text(lengths)} are rated as they are. They peak higher than the quarter hours and "
            "hours that the manuals rate: --period-minutes 15 or 60 sums them."
        )
        grid = replace(grid, statements=[*grid.statements, statement])

    periods = grid.periods
    if (is_joined or grid.may_be_summed) and periods.clock is not None:
        steps = np.diff(periods.clock)
        is_turned_back = steps <= 0
        steps = np.where(is_turned_back, periods.counted_minutes[:-1], steps)
        report_gaps_and_overlaps(grid.name, periods, periods.counted_minutes, steps, log)

    return grid


def _by_station(grid: Grid, quantity: str) -> dict[str, Floats]:
    """The series that have any figure."""
    if quantity not in grid.figures:
        return {}

    figures = grid.figures[quantity]
    return {grid.detectors[row].station: figures[row] for row in where_true(any_in_row(~np.isnan(figures)))}

"""Measurements for a calibration: pairs of flows, or detector series."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from corridor.arrays import Floats, Ints, Mask, with_default
from corridor.errors import CorridorError, Log, listing
from corridor.read.tables.columns import convert, require
from corridor.read.tables.converter import Columns
from corridor.read.tables.files import read_table
from corridor.read.tables.headers import Vocabulary
from corridor.read.tables.table import Expected, FileOptions, Table
from corridor.read.traffic.period_column import TIME_COLUMNS, period_cells, read_periods
from corridor.read.traffic.periods import Periods
from corridor.schema import SEGMENT_COLUMNS, Column, flow, percent

if TYPE_CHECKING:
    from corridor.sources import TableSource

FLOW_LIMITS = (-1e6, 1e6)
SPEED_LIMITS = (-1e3, 1e3)
"""Negative figures are let in, since detectors write them for a period that they missed."""

MOST_STATIONS_LISTED = 10
"""A message names this many of a table's stations."""

MAIN_ALIASES = ("main", "mainline", "main volume", "mainline volume", "main flow", "mainline flow", "q main pch")
RAMP_ALIASES = ("ramp", "q on", "on volume", "off volume", "ramp volume", "ramp flow", "q ramp pch")


def _heavy_share_aliases(*stream_names: str) -> tuple[str, ...]:
    """Each name of the heavy share, with the stream's name before it or after it: `ramp trucks`, `heavy_pct_ramp`."""
    aliases = []
    for share_name in SEGMENT_COLUMNS["heavy_pct"].aliases:
        for stream_name in stream_names:
            aliases.append(f"{stream_name} {share_name}")
            aliases.append(f"{share_name} {stream_name}")
            aliases.append(f"{share_name} pct {stream_name}")

    return tuple(aliases)


MEASUREMENTS = Vocabulary(
    [
        flow("q_main", limits=FLOW_LIMITS, aliases=MAIN_ALIASES),
        flow("q_ramp", limits=FLOW_LIMITS, aliases=RAMP_ALIASES),
        flow("volume", limits=FLOW_LIMITS, aliases=("flow",)),
        Column("speed", "number", limits=SPEED_LIMITS, aliases=("speed mph", "speed kmh", "v", "geschwindigkeit")),
        Column("station", "text", aliases=("id", "vds", "detector", "messstelle")),
        SEGMENT_COLUMNS["heavy_pct"],
        percent("main_heavy_pct", aliases=_heavy_share_aliases("main", "mainline", "q main")),
        percent(
            "ramp_heavy_pct",
            aliases=_heavy_share_aliases("ramp", "q ramp", "on", "off", "on ramp", "off ramp", "einfahrt", "ausfahrt"),
        ),
        *TIME_COLUMNS,
    ]
)

StationId = str | int


class Stations(NamedTuple):
    """The detectors to take from a table that has a row for each station and period."""

    main: StationId | None
    ramp: StationId | None
    downstream: StationId | None


@dataclass(frozen=True)
class Stream:
    """What was counted on the mainline or on the ramp."""

    name: str
    """How messages name it, such as "the ramp (station 'R')"."""
    volume: Floats
    heavy_pct: Floats


@dataclass(frozen=True)
class Series:
    """What measurements over time have beside their flows."""

    periods: Periods
    speed: Floats
    """On the mainline, in the data's own unit."""
    speed_downstream: Floats | None = None


@dataclass(frozen=True)
class Measurements:
    """Every array has one entry for each pair or period, with NaN where nothing was measured."""

    name: str
    main: Stream
    ramp: Stream
    series: Series | None = None
    """None for pairs that were measured at capacity."""


def read_measurements(source: "TableSource", stations: Stations, options: FileOptions, log: Log) -> Measurements:
    """Read a table with both flows in each row, or one with a row for each station and period."""
    table = read_table(source, Expected("measurements", MEASUREMENTS.knows, figures=_holds_figures), options, log)
    columns = convert(table, MEASUREMENTS, options, log)

    if "station" in columns.known and "q_main" not in columns.known:
        return _by_station(table, columns, stations, options, log)

    return _side_by_side(table, columns, options, log)


def _holds_figures(header: str) -> bool:
    match = MEASUREMENTS.match(header)
    return match is not None and match.column.numeric


@dataclass(frozen=True)
class _Rows:
    """Some of a table's rows, which give at most one figure for each period."""

    columns: Columns
    period_of_row: Ints
    period_count: int
    is_taken: Mask

    def measured(self, name: str) -> Floats:
        """A column's figures by period. A negative one is a detector's mark for no measurement."""
        by_period = np.full(self.period_count, np.nan)
        if name in self.columns.known:
            by_period[self.period_of_row[self.is_taken]] = self.columns.numbers(name)[self.is_taken]

        return np.where(by_period < 0, np.nan, by_period)

    def heavy_pct(self, stream_column: str) -> Floats:
        """A stream's heavy share from the column that is named after it, else from `heavy_pct`."""
        return with_default(self.measured(stream_column), self.measured("heavy_pct"))


def _side_by_side(table: Table, columns: Columns, options: FileOptions, log: Log) -> Measurements:
    """Each row has q_main and q_ramp. With a speed too, the rows are a series."""
    require(table, columns, ("q_main", "q_ramp"), log)
    log.check()

    is_series = "speed" in columns.known
    times = period_cells(table.name, columns, log)
    if is_series and times is not None:
        periods, period_of_row = read_periods(table, times, None, options.date_order, False, log)
    else:
        periods = Periods(np.arange(1, len(table) + 1))
        period_of_row = np.arange(len(table))

    rows = _Rows(columns, period_of_row, len(periods), is_taken=np.ones(len(table), bool))
    main = Stream("the mainline", rows.measured("q_main"), rows.heavy_pct("main_heavy_pct"))
    ramp = Stream("the ramp", rows.measured("q_ramp"), _ramp_share_beside_mainline(table.name, rows, log))

    if is_series:
        return Measurements(table.name, main, ramp, Series(periods, rows.measured("speed")))

    return Measurements(table.name, main, ramp)


def _ramp_share_beside_mainline(name: str, rows: _Rows, log: Log) -> Floats:
    """Beside a column for the ramp, `heavy_pct` is the mainline's. Without one, it holds for the whole row."""
    if "ramp_heavy_pct" in rows.columns.known:
        return rows.measured("ramp_heavy_pct")

    heavy_pct = rows.measured("heavy_pct")
    if not np.isnan(heavy_pct).all():
        log.warn(f"{name}: heavy_pct is taken for the ramp too. If its share differs, add a column ramp_heavy_pct.")

    return heavy_pct


def _by_station(table: Table, columns: Columns, stations: Stations, options: FileOptions, log: Log) -> Measurements:
    """Each row is one station in one period. Each stream takes the flow and the heavy share of its own station."""
    times = period_cells(table.name, columns, log)
    require(table, columns, ("volume", "speed"), log)
    if times is None:
        require(table, columns, ["period"], log)

    log.check()
    assert times is not None

    station_of_row, _ = pd.factorize(columns.texts("station"))
    periods, period_of_row = read_periods(table, times, station_of_row, options.date_order, False, log)

    def rows_of(station: StationId | None, option: str) -> _Rows:
        return _Rows(columns, period_of_row, len(periods), _is_station(table.name, columns, station, option))

    main_rows = rows_of(stations.main, "--main")
    main_name = f"the mainline (station '{stations.main}')"
    main = Stream(main_name, main_rows.measured("volume"), main_rows.heavy_pct("main_heavy_pct"))

    ramp_rows = rows_of(stations.ramp, "--ramp")
    ramp_name = f"the ramp (station '{stations.ramp}')"
    ramp = Stream(ramp_name, ramp_rows.measured("volume"), ramp_rows.heavy_pct("ramp_heavy_pct"))

    series = Series(periods, main_rows.measured("speed"))
    if stations.downstream is not None:
        downstream_rows = rows_of(stations.downstream, "--downstream")
        series = replace(series, speed_downstream=downstream_rows.measured("speed"))

    return Measurements(table.name, main, ramp, series)


def _is_station(name: str, columns: Columns, station: StationId | None, option: str) -> Mask:
    """The rows of the station that an option names."""
    station_ids = columns.texts("station")
    if station is None:
        fault = "holds several stations"
    else:
        is_station = np.asarray(station_ids == str(station))
        if is_station.any():
            return is_station

        fault = f"has no station '{station}'"

    choices = listing(dict.fromkeys(station_ids), MOST_STATIONS_LISTED)
    raise CorridorError(f"{name} {fault}. Give {option} one of {choices}.")

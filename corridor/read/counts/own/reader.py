"""Reads a user's table of counts or speeds: with a row or a column for each station, or of a single one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np

from corridor.arrays import Floats, Ints, Mask, where_true, with_default
from corridor.errors import CorridorError, Log, listing
from corridor.read.counts import grid
from corridor.read.counts.grid import VOLUME, Detector, Figures, Grid
from corridor.read.counts.own.figure_columns import Group, read_groups
from corridor.read.counts.own.figure_headers import SEGMENT_TABLES_NAMES, Quantity
from corridor.read.counts.own.layout import PLACE_HEADERS, ROW_COLUMNS, TIME_NAMES, CountHeaders, Layout
from corridor.read.counts.own.row_periods import RowPeriods
from corridor.read.counts.own.row_subjects import Subject, read_subjects
from corridor.read.counts.own.sites import Sites
from corridor.read.counts.own.tallies import highest_but_outliers, may_be_a_tally, short_minutes
from corridor.read.counts.own.units import Units
from corridor.read.counts.readings import ALL_LANES
from corridor.read.counts.station import Station
from corridor.read.tables.cells import key
from corridor.read.tables.columns import warn_of_misspellings
from corridor.read.tables.converter import Columns, Converter
from corridor.read.tables.headers import Match
from corridor.read.tables.table import Table
from corridor.read.traffic.clock_changes import with_repeated_hour
from corridor.read.traffic.period_column import refuse_repeats
from corridor.read.traffic.period_rules import PeriodOptions
from corridor.read.traffic.periods import Periods
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR

OF_TRUCKS = re.compile(
    r"truck|heavy|hgv|lkw|schwerverk|aadt_(singl|combi)|vracht|lourd|^pl$|pesa[dn]|cami[oó]n|n[aá]kladn", re.IGNORECASE
)
OF_A_HEAVY_CLASS = re.compile(r"\b(bus|buses|busse|coach(es)?|lzg|lastzug|sattelzug|artic|semi)(\b|_)", re.IGNORECASE)
OF_A_LIGHT_CLASS = re.compile(r"\b(vans?|lgvs?|lfw|lieferwagen|pma|mot|krad|motorcycles?)(\b|_)", re.IGNORECASE)
OF_QUALITY = re.compile(r"^(status|flag|valid|qualit|error|imputed)|observed", re.IGNORECASE)
"""Unused columns that deserve a warning."""

ONLY_STATION = "station"
"""What a DataFrame of one station calls it. A file calls it by its own name."""

ANY_STATION = ""
"""In `lanes_at`, for the one station that is tied to a segment without being named."""


@dataclass(frozen=True)
class Context:
    """All that bears on the reading of a table, apart from the table."""

    headers: CountHeaders
    period_options: PeriodOptions
    lanes_at: Mapping[str, float]
    """The network's lanes by id, for figures that are per lane."""
    log: Log


def no_form_error(table: Table, of_speeds: bool) -> CorridorError:
    what, figure = ("speeds", "speed_kmh or speed_mph") if of_speeds else ("counts", "volume")
    return CorridorError(
        f"{table.name}: the columns {listing(table.headers, 10)} fit no form of {what}. Give id and {figure}, or "
        f"period and one column for each id of the network. Name your own headers as in --column id=HEADER."
    )


def read_own_table(table: Table, layout: Layout, is_frame: bool, context: Context) -> Grid:
    return _Reader(table, layout, is_frame, context).grid()


class _Reader:
    """Each of the rows' subjects has each group of columns. Together they are a detector."""

    def __init__(self, table: Table, layout: Layout, is_frame: bool, context: Context) -> None:
        self.table = table
        self.layout = layout
        self.context = context
        self.is_frame = is_frame
        self.log = context.log

        file_options = context.headers.options
        self.groups = read_groups(table, layout.figure_columns, file_options, self.log)
        if not any({Quantity.VEHICLES, Quantity.SPEED} & set(group.columns) for group in self.groups):
            raise CorridorError(
                f"{table.name} has no column 'volume'; it has {listing(table.headers, 12)}. "
                "Add it, or name yours with --column volume=HEADER."
            )

        self.columns = self._row_columns()

        volumes = [group.columns.get(Quantity.VEHICLES) for group in self.groups]
        volume = volumes[0].by_row if volumes[0] else None
        self.rows = read_subjects(table, self.columns, context.headers.segment, volume, self.log)
        self.sites = Sites(table, layout, self.rows.subjects, context.headers, self.log)

        self.stated_minutes = {values.figure.minutes for values in volumes if values}

    def _row_columns(self) -> Columns:
        """The lanes, K and D are read only where they are needed, so that odd cells in them stop nothing else."""
        figures = [values.figure for group in self.groups for values in group.columns.values()]
        is_daily = self.context.period_options.design_hour_factor or any(f.minutes == MINUTES_IN_A_DAY for f in figures)

        positions = dict(self.layout.row_columns)
        if not any(figure.is_per_lane for figure in figures):
            positions.pop("lanes", None)
        if not is_daily:
            positions.pop("k_factor", None)

        matches = {position: Match(ROW_COLUMNS.columns[name], "%") for name, position in positions.items()}
        converter = Converter(self.table, matches, self.context.headers.options, self.log)
        columns = Columns({name: converter.values(position) for name, position in positions.items()})

        self.log.check()
        return columns

    def grid(self) -> Grid:
        table = self.table
        context = self.context
        self._refuse_a_tie_of_several_sites()

        periods, period_of_row, is_a_repeat = self._periods()
        units = Units(
            table.name,
            self.columns,
            periods,
            period_of_row,
            context.period_options,
            context.headers.of_speeds,
            self.log,
        )

        detectors: list[Detector] = []
        stations: dict[str, Station] = {}
        parts = []
        peak_vph_if_tallied: dict[str, float] = {}
        for group in self.groups:
            its_stations = [self._station(group, subject) for subject in self.rows.subjects]
            its_detectors, figures = self._read_group(group, its_stations, units, is_a_repeat)

            stations |= {station.id: station for station in its_stations if station != Station(station.id)}
            detectors += its_detectors
            parts.append((len(its_detectors), figures))

            for detector, peak in self._peaks_if_tallied(group, its_detectors, figures, units).items():
                peak_vph_if_tallied[detector.station] = peak_vph_if_tallied.get(detector.station, 0) + peak

        return Grid(
            table.name,
            detectors,
            periods,
            _stacked(parts, len(periods)),
            stations,
            statements=[*units.statements(), *self._unused_columns()],
            unit_is_assumed=units.unit_is_assumed,
            peak_vph_if_tallied=peak_vph_if_tallied,
            may_be_summed=self._may_be_summed(),
        )

    def _may_be_summed(self) -> bool:
        states_lengths = "minutes" in self.columns.known or "end" in self.columns.known
        has_short_units = all(minutes and minutes < MINUTES_IN_AN_HOUR for minutes in self.stated_minutes)
        return states_lengths or has_short_units

    # Periods

    def _periods(self) -> tuple[Periods, Ints, Mask]:
        """The periods, each row's, and the rows that repeat an earlier one."""
        options = self.context.period_options
        if self._may_be_summed() and self.stated_minutes:
            options = replace(options, period_minutes=None) if self._has_times() else options
        if None not in self.stated_minutes:
            options = replace(options, per_period=False)

        names_subjects = self.layout.names_stations or {"lane", "direction"} & set(self.columns.known)
        reader = RowPeriods(self.table, self.context.headers.options.date_order, self.is_frame, options, self.log)
        periods, period_of_row = reader.read(self.columns, self.rows.of_row if names_subjects else None)

        if periods.lengths is None and len(self.stated_minutes) == 1:
            (minutes,) = self.stated_minutes
            if minutes and minutes < MINUTES_IN_AN_HOUR:
                periods = replace(periods, lengths=np.full(len(periods), minutes))

        periods, period_of_row, is_a_repeat = with_repeated_hour(
            self.table.name, periods, self.rows.of_row, period_of_row, self.log
        )

        refuse_repeats(self.table, periods, period_of_row, is_a_repeat & self._is_surely_used(), self.log)
        return periods, period_of_row, is_a_repeat

    def _is_surely_used(self) -> Mask:
        """By row. A station that may well lie elsewhere stops nothing."""
        sites = [subject.site for subject in self.rows.subjects]
        is_used: Mask = np.array([not site or self.context.headers.segment(site) is not None for site in sites])
        return is_used[self.rows.of_row]

    def _has_times(self) -> bool:
        return bool({"period", "time", "end"} & set(self.columns.known))

    # Stations

    def _refuse_a_tie_of_several_sites(self) -> None:
        sites = sorted({subject.site for subject in self.rows.subjects})
        if len(sites) > 1 and any(group.station for group in self.groups):
            raise CorridorError(
                f"{self.table.name} has several stations ({listing(sites, 3)}), so one column cannot be tied to one "
                "segment. Tie each station with --counts-at STATION=ID, or with --stations."
            )

    def _station(self, group: Group, subject: Subject) -> Station:
        """A site with several directions is a station for each, such as "S1 N"."""
        site = group.station or subject.site
        direction = "" if group.station else group.direction
        if not direction and subject.site in self.rows.sites_with_several_directions:
            direction = subject.direction

        station_id = f"{site} {direction}".strip() or self._name_of_the_only_station()
        is_daily = any(values.figure.minutes == MINUTES_IN_A_DAY for values in group.columns.values())
        return self.sites.station(station_id, subject, direction or subject.direction, is_daily)

    def _name_of_the_only_station(self) -> str:
        if self.is_frame:
            return ONLY_STATION

        file_name = PurePosixPath(self.table.name.partition(", ")[0]).name
        return file_name.removesuffix(".gz").rpartition(".")[0] or file_name

    # Figures

    def _read_group(
        self, group: Group, stations: list[Station], units: Units, is_a_repeat: Mask
    ) -> tuple[list[Detector], Figures]:
        subjects, subject_of_row, _ = self.rows
        detectors = []
        for station, subject in zip(stations, subjects, strict=True):
            detectors.append(Detector(station.id, group.lane or subject.lane))

        is_two_way = np.array([station.is_two_way for station in stations])[subject_of_row]
        by_row = units.figures(group, is_two_way, lambda: self._lanes(detectors))
        self._refuse_daily_volumes_without_k(group)

        shape = (len(detectors), len(units.periods))
        figures = grid.spread(self.table.name, by_row, subject_of_row, units.period_of_row, shape)
        if is_a_repeat.any():
            contradicts = grid.drop_contradictions(figures, by_row, subject_of_row, units.period_of_row)
            grid.warn_of_contradictions(self.table.name, detectors, contradicts, self.log)

        if group.lane == ALL_LANES:
            return detectors, figures

        # A station with fewer lanes than the table has columns leaves the last ones empty.
        has_this_lane = np.zeros(len(detectors), bool)
        for values in group.columns.values():
            has_this_lane[subject_of_row[~np.isnan(values.by_row)]] = True
        if not has_this_lane.all():
            has_this_lane |= self._has_a_later_lane(group)

        kept = [detector for detector, has_it in zip(detectors, has_this_lane, strict=True) if has_it]
        return kept, {quantity: values[has_this_lane] for quantity, values in figures.items()}

    def _peaks_if_tallied(
        self, group: Group, detectors: list[Detector], figures: Figures, units: Units
    ) -> dict[Detector, float]:
        """In veh/h. Empty unless the figures may be vehicles in each period, and no option has said so."""
        if VOLUME not in figures or not units.unit_is_assumed:
            return {}

        positions = self.layout.row_columns
        time_headers = [self.table.headers[positions[name]] for name in TIME_NAMES if name in positions]
        minutes = short_minutes(units.periods, time_headers)
        if minutes is None or not may_be_a_tally(group.columns[Quantity.VEHICLES], group, time_headers):
            return {}

        vph = figures[VOLUME] * MINUTES_IN_AN_HOUR / minutes
        return {detector: highest_but_outliers(series) for detector, series in zip(detectors, vph, strict=True)}

    def _refuse_daily_volumes_without_k(self, group: Group) -> None:
        vehicles = group.columns.get(Quantity.VEHICLES)
        if vehicles is None or "k_factor" not in self.columns.known or self.context.period_options.design_hour_factor:
            return

        lacks_k = ~np.isnan(vehicles.by_row) & ~(self.columns.numbers("k_factor") > 0)
        for row in where_true(lacks_k & self._is_surely_used())[:1]:
            raise CorridorError(
                f"{self.table.place(row)}: the daily volume has no design-hour factor. "
                "Fill it in, or give one for all with --design-hour-factor."
            )

    def _has_a_later_lane(self, group: Group) -> Mask:
        has_one = np.zeros(len(self.rows.subjects), bool)
        for other in self.groups:
            if (other.station, other.direction) == (group.station, group.direction) and other.lane > group.lane:
                for values in other.columns.values():
                    has_one[self.rows.of_row[~np.isnan(values.by_row)]] = True

        return has_one

    def _lanes(self, detectors: list[Detector]) -> Floats:
        """By row, what a figure per lane is multiplied by: the table's lanes, or else the network's."""
        is_one_lane = np.array([detector.lane != ALL_LANES for detector in detectors])[self.rows.of_row]
        lanes_at = self.context.lanes_at
        lanes = np.array([lanes_at.get(station, lanes_at.get(ANY_STATION, np.nan)) for station, _ in detectors])
        lanes = lanes[self.rows.of_row]
        if "lanes" in self.columns.known:
            lanes = with_default(self.columns.numbers("lanes"), lanes)

        lanes = np.where(is_one_lane, 1.0, lanes)
        unknown = [detectors[subject].station for subject in np.unique(self.rows.of_row[np.isnan(lanes)])]
        if unknown:
            problem = f"{self.table.name}: the figures are per lane, and the lanes at {listing(unknown)} are not known."
            if len(unknown) == len(detectors) and len(self.groups) == 1:
                raise CorridorError(f"{problem} Add a column 'lanes'.")
            self.log.warn(f"{problem} They are left out. Add a column 'lanes'.")

        return lanes

    def _unused_columns(self) -> list[str]:
        unused = [header for header in self.layout.unused if header and key(header) not in PLACE_HEADERS]
        if not unused or all(group.station for group in self.groups):
            return []

        others = Columns(other={header: np.zeros(0) for header in unused})
        warn_of_misspellings(self.table.name, others, SEGMENT_TABLES_NAMES, self.log)

        has_heavy_vehicles = any(
            {Quantity.HEAVY_PCT, Quantity.HEAVY_COUNT} & set(group.columns) for group in self.groups
        )
        of_trucks = [header for header in unused if OF_TRUCKS.search(header) and not has_heavy_vehicles]
        if of_trucks:
            self.log.warn(
                f"{self.table.name}: {listing(of_trucks)} is not used. If it gives heavy vehicles, name it with "
                "--column heavy_count=HEADER or --column heavy_pct=HEADER. Add several classes up first."
            )

        self._check_other_classes(unused)

        of_quality = [header for header in unused if OF_QUALITY.search(header)]
        if of_quality:
            self.log.warn(
                f"{self.table.name}: {listing(of_quality)} is not used, so every figure is taken as measured. "
                "Empty those that it marks as faulty or filled in."
            )

        return [f"These columns of the counts are not used: {listing(unused, 12)}."]

    def _check_other_classes(self, unused: list[str]) -> None:
        heavy_classes = [header for header in unused if OF_A_HEAVY_CLASS.search(header)]
        light_classes = [header for header in unused if OF_A_LIGHT_CLASS.search(header)]

        if any(group.is_cars_and_heavy for group in self.groups) and (heavy_classes or light_classes):
            raise CorridorError(
                f"{self.table.name}: cars plus heavy vehicles would lack {listing(light_classes + heavy_classes)}. "
                "Add a column 'volume' with all classes, and 'heavy_count' with the heavy ones."
            )
        if heavy_classes:
            self.log.warn(
                f"{self.table.name}: {listing(heavy_classes)} is not used. If the heavy vehicles do not include it, "
                "give their sum in a column 'heavy_count'."
            )


def _stacked(parts: list[tuple[int, Figures]], period_count: int) -> Figures:
    """The groups' figures, one under the other. Each part has its number of detectors."""
    stacked = {}
    for quantity in dict.fromkeys(quantity for _, figures in parts for quantity in figures):
        blocks = []
        for detector_count, figures in parts:
            blocks.append(figures.get(quantity, np.broadcast_to(np.nan, (detector_count, period_count))))
        stacked[quantity] = np.concatenate(blocks)

    return stacked

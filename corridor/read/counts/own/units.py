"""Turns the figures of a user's table into veh/h, per cent and km/h."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from corridor.arrays import Floats, Ints, Mask
from corridor.errors import Log, listing
from corridor.read.counts.design_hour import design_hour_factors, direction_factors
from corridor.read.counts.grid import HEAVY_PCT, SPEED, VOLUME, Figures, heavy_pct_of
from corridor.read.counts.own.figure_columns import Group, Values
from corridor.read.counts.own.figure_headers import Quantity
from corridor.read.tables.converter import Columns
from corridor.read.traffic.period_rules import PeriodOptions, demand_to_vph, unit_statements
from corridor.read.traffic.periods import Periods
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR, SPEED_UNITS

MOST_HEADERS_NAMED = 3


@dataclass
class Units:
    """A unit that the header states goes before the options."""

    name: str
    columns: Columns
    periods: Periods
    period_of_row: Ints
    options: PeriodOptions
    of_speeds: bool
    log: Log

    unit_is_assumed: bool = False
    _statements: dict[str, None] = field(default_factory=dict)
    _headers_by_minutes: dict[float, list[str]] = field(default_factory=dict)

    def figures(self, group: Group, is_two_way: Mask, lanes: Callable[[], Floats]) -> Figures:
        """By row. `lanes` gives what a figure for one lane must be multiplied by."""
        figures = {}

        speed = group.columns.get(Quantity.SPEED)
        if speed:
            to_kmh = SPEED_UNITS[speed.figure.speed_unit] / SPEED_UNITS["kmh"]
            figures[SPEED] = np.where(speed.by_row > 0, speed.by_row * to_kmh, np.nan)

        share = group.columns.get(Quantity.HEAVY_PCT)
        if share:
            figures[HEAVY_PCT] = share.by_row

        vehicles = group.columns.get(Quantity.VEHICLES)
        if vehicles is None:
            return figures
        if self.of_speeds:
            return figures | {VOLUME: vehicles.by_row}

        heavy = group.columns.get(Quantity.HEAVY_COUNT)
        if heavy:
            figures[HEAVY_PCT] = self._heavy_pct(heavy, vehicles)

        figures[VOLUME] = self._vph(vehicles, is_two_way)
        if vehicles.figure.is_per_lane:
            figures[VOLUME] = figures[VOLUME] * lanes()
            self._say(f"'{vehicles.header}' is of one lane, and is multiplied by the lanes.")

        return figures

    def _heavy_pct(self, heavy: Values, vehicles: Values) -> Floats:
        """A count of heavy vehicles is in the volume's unit, unless both headers state theirs."""
        counts = heavy.by_row
        if heavy.figure.minutes and vehicles.figure.minutes:
            counts = counts * vehicles.figure.minutes / heavy.figure.minutes

        too_many = int((counts > vehicles.by_row).sum())
        if too_many:
            self.log.warn(
                f"{self.name}: in {too_many:,} rows '{heavy.header}' is above '{vehicles.header}', "
                "so their heavy share is taken as missing."
            )

        self._say(f"Heavy shares are from counts of heavy vehicles, which '{vehicles.header}' is taken to include.")
        return heavy_pct_of(counts, vehicles.by_row)

    def _vph(self, vehicles: Values, is_two_way: Mask) -> Floats:
        minutes = vehicles.figure.minutes
        is_counted = ~np.isnan(vehicles.by_row)
        if not is_counted.any():
            return vehicles.by_row

        is_daily = minutes == MINUTES_IN_A_DAY or (minutes is None and self.options.design_hour_factor is not None)
        if is_daily:
            factors = design_hour_factors(self.name, self._factors("k_factor")[is_counted], self.options, self.log)
            self._say(*factors.statements)
            volume = vehicles.by_row.copy()
            volume[is_counted] *= factors.values
        elif minutes is None:
            volume = self._by_the_options(vehicles.by_row)
        else:
            self._headers_by_minutes.setdefault(minutes, []).append(vehicles.header)
            volume = vehicles.by_row * MINUTES_IN_AN_HOUR / minutes

        is_split = is_counted if is_daily else is_counted & is_two_way
        if is_split.any():
            in_file = self._factors("d_factor")[is_split]
            factors = direction_factors(self.name, in_file, is_two_way[is_split], self.options, self.log)
            self._say(*factors.statements)
            volume = volume.copy()
            volume[is_split] *= factors.values
        elif self.options.direction_factor:
            self.log.warn(f"{self.name}: --direction-factor is not used, as its figures are neither daily nor two-way.")

        return volume

    def _by_the_options(self, by_row: Floats) -> Floats:
        if not self.options.per_period:
            self.unit_is_assumed = True
            return by_row

        self._say(*unit_statements(self.periods.lengths, self.options))
        return np.asarray(by_row * demand_to_vph(self.periods.lengths, self.options)[self.period_of_row])

    def _factors(self, name: str) -> Floats:
        """K or D as a fraction. A figure above 1 is in per cent, and 0 stands for none."""
        if name not in self.columns.known:
            return np.full(len(self.period_of_row), np.nan)

        factors = self.columns.numbers(name)
        factors = np.where(factors > 0, factors, np.nan)
        return np.where(factors > 1, factors / 100, factors)

    def _say(self, *statements: str) -> None:
        self._statements |= dict.fromkeys(statements)

    def statements(self) -> list[str]:
        """Warns of the options that a header has overruled, too."""
        statements = list(self._statements)
        if self.unit_is_assumed:
            statements += unit_statements(self.periods.lengths, self.options)

        for minutes, headers in self._headers_by_minutes.items():
            named = listing((f"'{header}'" for header in headers), MOST_HEADERS_NAMED)
            unit = "veh/h" if minutes == MINUTES_IN_AN_HOUR else f"vehicles in {minutes:g} minutes"
            if minutes != MINUTES_IN_AN_HOUR:
                statements.append(f"The figures of {named} are {unit}, as the header says, converted to veh/h.")

            changes_them = self.options.per_period and self.periods.minutes != minutes
            if self.options.design_hour_factor or changes_them:
                option = "--design-hour-factor" if self.options.design_hour_factor else "--per-period"
                self.log.warn(
                    f"{self.name}: {option} is not applied to {named}, as the header says that they are {unit}. "
                    "If it is wrong, rename it."
                )

        return statements

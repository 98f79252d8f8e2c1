"""From the rows that an agency's reader yields to a grid in veh/h."""

import numpy as np
import pandas as pd

from corridor import limits
from corridor.arrays import Floats, Ints, Mask, where_true
from corridor.errors import CorridorError, Log, listing
from corridor.read.counts import grid
from corridor.read.counts.design_hour import design_hour_factors, direction_factors
from corridor.read.counts.grid import HEAVY_PCT, SPEED, VOLUME, Detector, Grid
from corridor.read.counts.readings import Quality, Readings
from corridor.read.traffic.clock_changes import with_repeated_hour
from corridor.read.traffic.period_names import clock_labels
from corridor.read.traffic.period_rules import PeriodOptions, length_text
from corridor.read.traffic.periods import Periods
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR

ONE_WAY_FACTOR = 0.99
"""A direction factor from here on marks a one-way road."""

REASONS = {Quality.MISSING: "missing", Quality.FAULTY: "faulty", Quality.FILLED_IN: "filled in, not measured"}


def grid_of_readings(readings: Readings, options: PeriodOptions, of_speeds: bool, log: Log) -> Grid:
    """`of_speeds` if the volumes serve only as the speeds' weights."""
    name = readings.name
    if len(readings.station) == 0:
        raise CorridorError(f"{name} is laid out as {readings.source}, but has no rows. Download it again.")

    statements = [f"Counts and speeds are read as {readings.source}.", *readings.statements]
    is_measured = readings.quality == Quality.MEASURED

    vehicles = np.where(is_measured & (readings.vehicles >= 0), readings.vehicles, np.nan)
    by_row = {
        VOLUME: vehicles * MINUTES_IN_AN_HOUR / readings.minutes,
        HEAVY_PCT: grid.heavy_pct_of(readings.heavy_vehicles, vehicles),
        SPEED: np.where(is_measured & (readings.speed_kmh > 0), readings.speed_kmh, np.nan),
    }
    if not of_speeds and not np.isnan(vehicles).all():
        statements += _to_design_hour(readings, vehicles, by_row[VOLUME], options, log)

    detectors, detector_of_row = _detectors(readings)
    periods, period_of_row = _periods(readings)
    periods, period_of_row, is_a_repeat = with_repeated_hour(name, periods, detector_of_row, period_of_row, log)

    figures = grid.spread(name, by_row, detector_of_row, period_of_row, (len(detectors), len(periods)))
    if is_a_repeat.any():
        contradicts = grid.drop_contradictions(figures, by_row, detector_of_row, period_of_row)
        grid.warn_of_contradictions(name, detectors, contradicts, log)

    stations = {station.id: station for station in readings.stations}
    return Grid(name, detectors, periods, figures, stations, statements, may_be_summed=True)


def rows_left_out(readings: Readings) -> str:
    """How many rows are not measured, and why; empty if all are."""
    row_counts = np.bincount(readings.quality, minlength=len(Quality))
    reasons = [f"{row_counts[quality]:,} as {reason}" for quality, reason in REASONS.items() if row_counts[quality]]
    if not reasons:
        return ""

    is_left_out = readings.quality != Quality.MEASURED
    stations = listing((readings.stations[number].id for number in np.unique(readings.station[is_left_out])), 4)
    verb = "is" if is_left_out.sum() == 1 else "are"
    return (
        f"{is_left_out.sum():,} of {len(is_left_out):,} rows {verb} left out, at {stations}. "
        f"The file marks {'; '.join(reasons)}."
    )


def _to_design_hour(
    readings: Readings, vehicles: Floats, volume: Floats, options: PeriodOptions, log: Log
) -> list[str]:
    """Apply K to the daily rows of `volume`, and D to the two-way ones. Returns what the result says of it."""
    statements = []
    is_counted = ~np.isnan(vehicles)

    is_daily = is_counted & (readings.minutes >= MINUTES_IN_A_DAY)
    if is_daily.any():
        factors = design_hour_factors(readings.name, _of_rows(readings.design_hour_factor, is_daily), options, log)
        volume[is_daily] = vehicles[is_daily] * factors.values
        statements += factors.statements
    else:
        statements.append(f"Figures are vehicles in {length_text(readings.minutes[is_counted])}, converted to veh/h.")
        if options.design_hour_factor:
            log.warn(f"{readings.name}: --design-hour-factor is not used, as its figures are not daily.")

    is_two_way = is_counted & np.array([station.is_two_way for station in readings.stations])[readings.station]
    if readings.direction_factor is not None:
        is_two_way |= is_counted & (readings.direction_factor < ONE_WAY_FACTOR)

    if is_two_way.any():
        in_file = _of_rows(readings.direction_factor, is_two_way)
        factors = direction_factors(readings.name, in_file, is_two_way[is_two_way], options, log)
        volume[is_two_way] *= factors.values
        statements += factors.statements
    elif options.direction_factor:
        log.warn(f"{readings.name}: --direction-factor is not used, as each of its figures is of one direction.")

    return statements


def _of_rows(factors: Floats | None, is_taken: Mask) -> Floats:
    return np.full(is_taken.sum(), np.nan) if factors is None else factors[is_taken]


def _detectors(readings: Readings) -> tuple[list[Detector], Ints]:
    lane_count = int(readings.lane.max()) + 1
    detector_of_row, codes = pd.factorize(readings.station.astype(np.int64) * lane_count + readings.lane)

    detectors = []
    for code in codes.tolist():
        station, lane = divmod(code, lane_count)
        detectors.append(Detector(readings.stations[station].id, lane))

    return detectors, detector_of_row


def _periods(readings: Readings) -> tuple[Periods, Ints]:
    """The distinct periods by start and length, and each row's. A day's design hour lasts an hour."""
    lacks_a_time = np.isnan(readings.start)
    if lacks_a_time.all():
        return Periods.single(None), np.zeros(len(readings.start), np.int64)
    if lacks_a_time.any():
        station = readings.stations[readings.station[where_true(lacks_a_time)[0]]]
        raise CorridorError(f"{readings.name}: a row of station {station.id} has no time. Correct or delete it.")

    start_of_row, starts = pd.factorize(readings.start, sort=True)
    length_of_row, lengths = pd.factorize(readings.minutes, sort=True)
    period_of_row, codes = pd.factorize(start_of_row * len(lengths) + length_of_row, sort=True)
    limits.enforce(readings.name, len(codes), limits.PERIODS, "periods")

    clock = np.asarray(starts[codes // len(lengths)], float)
    minutes = np.asarray(lengths[codes % len(lengths)], float)
    minutes[minutes >= MINUTES_IN_A_DAY] = MINUTES_IN_AN_HOUR

    with_date = readings.has_dates or bool(clock.max() >= MINUTES_IN_A_DAY)
    return Periods(clock_labels(clock, with_date), minutes, clock), period_of_row

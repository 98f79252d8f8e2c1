"""From a reader's figures to the common table, with the rules that hold for every agency."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from corridor.arrays import Floats, Ints, Mask
from corridor.errors import listing
from corridor.read.counts.agencies.layout import AgencyFile, groups
from corridor.read.counts.readings import ALL_LANES, Quality, Readings
from corridor.read.counts.station import Station

Qualities = NDArray[np.int8]


def all_measured(row_count: int) -> Qualities:
    return np.full(row_count, Quality.MEASURED, dtype=np.int8)


def assemble(
    file: AgencyFile,
    source: str,
    stations: list[Station],
    *,
    station: Ints,
    start: Floats | float,
    minutes: Floats | float,
    vehicles: Floats | None,
    heavy_vehicles: Floats | float = np.nan,
    speed_kmh: Floats | float = np.nan,
    quality: Qualities | None = None,
    design_hour_factor: Floats | None = None,
    direction_factor: Floats | None = None,
    has_dates: bool = True,
) -> Readings:
    """The table, which takes the arrays over. A row that is not measured keeps no figure.

    `vehicles` is None for a layout of speeds alone.
    """
    row_count = len(station)

    def each_row(values: Floats | float) -> Floats:
        return values if isinstance(values, np.ndarray) else np.full(row_count, values, dtype=float)

    counts = each_row(np.nan if vehicles is None else vehicles)
    heavy = each_row(heavy_vehicles)
    speeds = each_row(speed_kmh)

    # Agencies write a speed of 0 or -1 where no vehicle passed.
    speeds[speeds <= 0] = np.nan
    heavy[heavy > counts] = np.nan

    quality = all_measured(row_count) if quality is None else quality
    quality[np.isnan(speeds if vehicles is None else counts)] = Quality.MISSING
    for figures in (counts, heavy, speeds):
        figures[quality != Quality.MEASURED] = np.nan

    readings = Readings(
        name=file.name,
        source=source,
        stations=stations,
        station=station,
        lane=np.full(row_count, ALL_LANES, dtype=np.int64),
        start=each_row(start),
        minutes=each_row(minutes),
        vehicles=counts,
        heavy_vehicles=heavy,
        speed_kmh=speeds,
        quality=quality,
        has_dates=has_dates,
        design_hour_factor=design_hour_factor,
        direction_factor=direction_factor,
    )
    readings = _without_repeats(file, readings)
    return replace(readings, statements=[f"{source}: {statement}" for statement in dict.fromkeys(file.statements)])


def _without_repeats(file: AgencyFile, readings: Readings) -> Readings:
    """One row for each station and period. Of measured rows that disagree, none can be trusted."""
    if _is_in_order(readings):
        return readings

    period, first_rows = groups(readings.station, readings.start)
    if len(first_rows) == len(period):
        return readings

    chosen = np.array(first_rows)
    measured_rows = np.flatnonzero(readings.quality == Quality.MEASURED)
    chosen[period[measured_rows]] = measured_rows

    figures = np.where(np.isnan(readings.vehicles), readings.speed_kmh, readings.vehicles)
    differs: Mask = figures[measured_rows] != figures[chosen[period[measured_rows]]]
    in_doubt = np.unique(period[measured_rows[differs]])

    readings = _rows(readings, chosen)
    if len(in_doubt):
        readings.quality[in_doubt] = Quality.FAULTY
        for values in (readings.vehicles, readings.heavy_vehicles, readings.speed_kmh):
            values[in_doubt] = np.nan

        ids = [readings.stations[station].id for station in np.unique(readings.station[in_doubt])]
        file.state(
            f"A period that is given twice with different figures, as when the clocks go back, is left out: at "
            f"{listing(ids)}."
        )

    return readings


def _is_in_order(readings: Readings) -> bool:
    """Station by station and then by time, with no repeat. This spares the largest files the search for one."""
    station, start = readings.station, readings.start
    is_later = (station[1:] == station[:-1]) & (start[1:] > start[:-1])
    return bool((is_later | (station[1:] > station[:-1])).all())


def _rows(readings: Readings, rows: Ints) -> Readings:
    def factors(values: Floats | None) -> Floats | None:
        return None if values is None else values[rows]

    return replace(
        readings,
        station=readings.station[rows],
        lane=readings.lane[rows],
        start=readings.start[rows],
        minutes=readings.minutes[rows],
        vehicles=readings.vehicles[rows],
        heavy_vehicles=readings.heavy_vehicles[rows],
        speed_kmh=readings.speed_kmh[rows],
        quality=readings.quality[rows],
        design_hour_factor=factors(readings.design_hour_factor),
        direction_factor=factors(readings.direction_factor),
    )

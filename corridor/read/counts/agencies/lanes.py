"""Adds up the lanes of files that have a row for each."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, safe_divide
from corridor.errors import listing
from corridor.read.counts.agencies.assembly import Qualities
from corridor.read.counts.agencies.layout import AgencyFile, groups
from corridor.read.counts.readings import Quality
from corridor.read.counts.station import Station


class Carriageways(NamedTuple):
    """Each array has a cell for each station and period."""

    period: Ints
    """The only exception: for each row of a lane, the cell that it went into."""
    first_rows: list[int]
    vehicles: Floats
    quality: Qualities


def add_lanes(station: Ints, lane: Ints, start: Floats, vehicles: Floats, quality: Qualities) -> Carriageways:
    """A period is measured only if each lane that its station ever has is, since a part would pass for the whole.

    A lane's row that comes twice counts once, and is faulty if the two disagree.
    """
    period, first_rows = groups(station, start)
    lane_period, lane_rows = groups(period, lane)
    vehicles_of_first = vehicles[lane_rows][lane_period]

    quality = quality.copy()
    quality[vehicles != vehicles_of_first] = Quality.FAULTY
    quality[np.isnan(vehicles) & (quality != Quality.FILLED_IN)] = Quality.MISSING

    worst_quality = np.zeros(len(first_rows), dtype=np.int8)
    np.maximum.at(worst_quality, period, quality)

    lanes_present = np.bincount(period[lane_rows])
    worst_quality[lanes_present < lanes_of_stations(station, lane)[station[first_rows]]] = Quality.MISSING

    totals = np.bincount(period[lane_rows], weights=vehicles[lane_rows]).astype(float)
    return Carriageways(period, first_rows, totals, worst_quality)


def warn_of_absent_lanes(file: AgencyFile, stations: list[Station], station: Ints, lane: Ints) -> None:
    """Lanes are numbered from 1, so a number that never comes is a lane that may not have been counted."""
    numbers: dict[int, set[int]] = {}
    for row in groups(station, lane)[1]:
        if lane[row] > 0:
            numbers.setdefault(int(station[row]), set()).add(int(lane[row]))

    ids = [stations[position].id for position, lanes in numbers.items() if max(lanes) > len(lanes)]
    if ids:
        file.log.warn(
            f"{file.name}: the lanes of {listing(ids)} are not numbered from 1 without a gap. If a lane was not "
            "counted, the volume is too low: leave the station out."
        )


def lanes_of_stations(station: Ints, lane: Ints) -> Ints:
    _, first_rows = groups(station, lane)
    return np.bincount(station[first_rows]).astype(np.int64)


def mean_speed(period: Ints, vehicles: Floats, speeds: Floats) -> Floats:
    """The space-mean speed of each period's lanes or classes: their harmonic mean, weighted by their vehicles.

    >>> mean_speed(np.array([0, 0, 0]), np.array([60.0, 60, 0]), np.array([120.0, 60, -1])).tolist()
    [80.0]
    """
    timed = np.where((speeds > 0) & (vehicles > 0), vehicles, 0)
    hours_per_km = np.bincount(period, weights=safe_divide(timed, speeds)).astype(float)
    return safe_divide(np.bincount(period, weights=timed).astype(float), hours_per_km, np.nan)

"""Adds the lanes of each station."""

from collections import Counter
from dataclasses import replace

import numpy as np

from corridor.arrays import Mask, any_in_row, where_true, with_default
from corridor.errors import Log, listing
from corridor.read.counts.grid import VOLUME, Detector, Grid, added
from corridor.read.counts.readings import ALL_LANES


def lanes_by_station(grid: Grid) -> dict[str, int]:
    """For the stations that are given only lane by lane: how many lanes they have."""
    with_a_total = {station for station, lane in grid.detectors if lane == ALL_LANES}
    return dict(Counter(station for station, _ in grid.detectors if station not in with_a_total))


def with_lanes_added(grid: Grid, log: Log) -> Grid:
    """A period in which one of a station's lanes is missing is missing. A stated total goes before the lanes' sum."""
    lane_rows = [row for row, detector in enumerate(grid.detectors) if detector.lane != ALL_LANES]
    if not lane_rows:
        return grid

    stations = list(dict.fromkeys(detector.station for detector in grid.detectors))
    number_of = {station: number for number, station in enumerate(stations)}
    station_of_row = np.array([number_of[detector.station] for detector in grid.detectors])
    total_rows = [row for row, detector in enumerate(grid.detectors) if detector.lane == ALL_LANES]

    lane_rows.sort(key=lambda row: station_of_row[row])
    with_lanes, first_rows = np.unique(station_of_row[lane_rows], return_index=True)
    of_lanes = {quantity: values[lane_rows] for quantity, values in grid.figures.items()}

    figures = {}
    for quantity, sums in added(of_lanes, first_rows).items():
        values = np.full((len(stations), len(grid.periods)), np.nan)
        values[station_of_row[total_rows]] = grid.figures[quantity][total_rows]
        values[with_lanes] = with_default(values[with_lanes], sums)
        figures[quantity] = values

    if VOLUME in figures:
        has_some_lanes = np.logical_or.reduceat(~np.isnan(of_lanes[VOLUME]), first_rows, axis=0)
        lacks_a_lane = has_some_lanes & np.isnan(figures[VOLUME][with_lanes])
        _warn_of_lacking_lanes(grid.name, [stations[number] for number in with_lanes], lacks_a_lane, log)

    return replace(
        grid,
        detectors=[Detector(station) for station in stations],
        figures=figures,
        statements=[*grid.statements, "The lanes of each station are added."],
    )


def _warn_of_lacking_lanes(name: str, stations: list[str], lacks_a_lane: Mask, log: Log) -> None:
    """`lacks_a_lane` is by these stations and periods."""
    if lacks_a_lane.any():
        named = listing(stations[row] for row in where_true(any_in_row(lacks_a_lane)))
        log.warn(
            f"{name}: {lacks_a_lane.sum():,} counts at {named} lack one of the station's lanes. "
            "They are taken as missing, not as low."
        )

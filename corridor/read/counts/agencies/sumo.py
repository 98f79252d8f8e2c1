"""The flow files of SUMO's dfrouter and flowrouter."""

import numpy as np

from corridor.arrays import Floats, Ints
from corridor.errors import CorridorError
from corridor.read.counts.agencies.assembly import assemble
from corridor.read.counts.agencies.lanes import mean_speed
from corridor.read.counts.agencies.layout import MOST_IN_AN_HOUR, AgencyFile
from corridor.read.counts.readings import Readings
from corridor.read.counts.station import Station

HEADERS = ("Detector", "Time", "qPKW")

LEAST_ROWS_TO_TELL_A_STEP = 3


def read(file: AgencyFile) -> Readings:
    file.load(*HEADERS, "qLKW", "vPKW", "vLKW")
    station, first_rows = file.sites("Detector")

    start = file["Time"].figures()
    file["Time"].require(start >= 0, "a number of minutes")
    minutes = _step(file, station, start)

    cars = file["qPKW"].counts(MOST_IN_AN_HOUR)
    trucks = file["qLKW"].counts(MOST_IN_AN_HOUR)
    has_trucks = not np.isnan(trucks).all()

    row_of_class = np.tile(np.arange(len(file)), 2)
    class_speeds = np.concatenate([file["vPKW"].figures(), file["vLKW"].figures()])

    file.state(f"'Time' is minutes from midnight. Figures are vehicles in {minutes:g} minutes, and speeds are km/h.")
    if not has_trucks:
        file.state("The file has no trucks ('qLKW'), so 'qPKW' is taken for all vehicles.")

    return assemble(
        file,
        "SUMO flows",
        [Station(detector, may_be_one_lane=True) for detector in first_rows],
        station=station,
        start=start,
        minutes=minutes,
        vehicles=cars + trucks if has_trucks else cars,
        heavy_vehicles=trucks,
        speed_kmh=mean_speed(row_of_class, np.concatenate([cars, trucks]), class_speeds),
        has_dates=False,
    )


def _step(file: AgencyFile, station: Ints, start: Floats) -> float:
    """The file does not state its periods' length. It is the commonest step from a detector's time to its next."""
    order = np.lexsort((start, station))
    steps = np.diff(start[order]).round(3)
    is_step = (np.diff(station[order]) == 0) & (steps > 0)
    if not is_step.any():
        raise CorridorError(f"{file.name} has one time only, so the length of its period is unknown. Add the next one.")

    lengths, frequencies = np.unique(steps[is_step], return_counts=True)
    minutes = float(lengths[frequencies.argmax()])

    keeps_step = np.ones(len(file), dtype=bool)
    keeps_step[order[1:][is_step]] = (steps[is_step] / minutes).round(2) % 1 == 0
    file["Time"].require(keeps_step, f"in the steps of {minutes:g} minutes that most rows keep")

    # A detector that never takes that step counts over longer periods.
    later_stations = station[order[1:]]
    has_step = np.isin(station, later_stations[is_step & (steps == minutes)])
    has_few_rows = np.bincount(station)[station] < LEAST_ROWS_TO_TELL_A_STEP
    file["Detector"].require(has_step | has_few_rows, f"a detector with the others' steps of {minutes:g} minutes")
    return minutes

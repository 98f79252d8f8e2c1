"""The flow files of SUMO's dfrouter and flowrouter."""

import numpy as np

from corridor.read.counts.agencies import stamps
from corridor.read.counts.agencies.assembly import assemble
from corridor.read.counts.agencies.lanes import mean_speed
from corridor.read.counts.agencies.layout import MOST_IN_AN_HOUR, AgencyFile
from corridor.read.counts.readings import Readings
from corridor.read.counts.station import Station

HEADERS = ("Detector", "Time", "qPKW")


def read(file: AgencyFile) -> Readings:
    file.load(*HEADERS, "qLKW", "vPKW", "vLKW")
    station, first_rows = file.sites("Detector")

    start = file["Time"].figures()
    file["Time"].require(start >= 0, "a number of minutes")
    minutes = stamps.required_step(file, start)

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

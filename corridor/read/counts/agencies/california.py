"""Caltrans's table of annual average daily traffic."""

import numpy as np

from corridor.arrays import safe_divide
from corridor.read.counts.agencies.assembly import assemble
from corridor.read.counts.agencies.layout import MOST_IN_A_DAY, MOST_IN_AN_HOUR, AgencyFile
from corridor.read.counts.readings import Readings
from corridor.read.counts.station import Station
from corridor.schema import MINUTES_IN_A_DAY

HEADERS = ("ROUTE|RTE", "COUNTY|CNTY", "PM", "BACK_AADT", "AHEAD_AADT")
LEGS = ("BACK", "AHEAD")
"""A row is a point. It describes the road before that point, and the road after it."""

ONE_CARRIAGEWAY = ("L", "R")
"""`PM_SFX` where the left and the right carriageway run apart, and have a row each."""


def read(file: AgencyFile) -> Readings:
    route = file.first_of("ROUTE", "RTE")
    county = file.first_of("COUNTY", "CNTY")
    figures = [f"{leg}_{figure}" for leg in LEGS for figure in ("AADT", "PEAK_HOUR")]
    file.load(route, county, "PM", "RTE_SFX", "PM_PFX", "PM_SFX", "DESCRIPTION", *figures)

    postmile = file["PM"].figures()
    file["PM"].require(postmile >= 0, "a postmile")
    daily = np.column_stack([file[f"{leg}_AADT"].counts(MOST_IN_A_DAY) for leg in LEGS])
    peak_hour = np.column_stack([file[f"{leg}_PEAK_HOUR"].counts(MOST_IN_AN_HOUR) for leg in LEGS])
    peak_hour[peak_hour == 0] = np.nan

    numbers: dict[str, int] = {}
    stations: list[Station] = []
    station_of_figure = []
    rows, legs = np.nonzero(daily > 0)
    for row, leg in zip(rows.tolist(), legs.tolist(), strict=True):
        road = file[route].text(row).lstrip("0") + file["RTE_SFX"].text(row)
        county_code = file[county].text(row).upper()
        prefix = file["PM_PFX"].text(row)
        alignment = file["PM_SFX"].text(row)
        point = f"{road}-{county_code}-{prefix}{postmile[row]:g}{alignment}"
        leg_id = f"{point}-{LEGS[leg].lower()}"

        if leg_id not in numbers:
            numbers[leg_id] = len(stations)
            name = file["DESCRIPTION"].text(row)
            is_two_way = alignment not in ONE_CARRIAGEWAY
            stations.append(Station(leg_id, name, kind="mainline", road=road, is_two_way=is_two_way, aliases=(point,)))

        station_of_figure.append(numbers[leg_id])

    is_one_way = file["PM_SFX"].where(lambda suffix: suffix in ONE_CARRIAGEWAY)[rows]
    file.state("AADT and the peak hour are of both directions. K is the peak hour over the AADT.")
    if is_one_way.any():
        file.state(
            "A postmile that ends in L or R lies on a carriageway of its own, so its figures are of one direction."
        )

    return assemble(
        file,
        "California AADT",
        stations,
        station=np.array(station_of_figure, dtype=np.int64),
        start=np.nan,
        minutes=MINUTES_IN_A_DAY,
        vehicles=daily[rows, legs],
        design_hour_factor=safe_divide(peak_hour, daily, np.nan)[rows, legs],
        direction_factor=np.where(is_one_way, 1.0, np.nan),
        has_dates=False,
    )

"""United States: NPMRDS and RITIS probe speeds, and TMC_Identification with its places and daily volumes."""

from dataclasses import replace

import numpy as np

from corridor.errors import CorridorError
from corridor.read.counts.agencies import stamps
from corridor.read.counts.agencies.assembly import all_measured, assemble
from corridor.read.counts.agencies.layout import MOST_IN_A_DAY, AgencyFile, lane_count, points
from corridor.read.counts.readings import Quality, Readings
from corridor.read.counts.station import Station
from corridor.schema import MINUTES_IN_A_DAY, MPH

SPEED_HEADERS = ("tmc_code", "measurement_tstamp")
ENDS = ("start_longitude", "start_latitude", "end_longitude", "end_latitude")
STATION_HEADERS = ("tmc|tmc_code", *ENDS)
VOLUME_HEADERS = ("tmc|tmc_code", "aadt", "faciltype")

REAL_TIME_SCORE = 30
"""INRIX's confidence score. At 20 the speed is a historic mean, at 10 the reference speed, and between them a blend."""

LEAST_REAL_TIME_CONFIDENCE = 0.7
"""HERE's confidence, from 0 to 1. At this or below, the speed is historic."""

SHORTEST_USUAL_STEP = 5

ONE_WAY_TYPES = (1, 4)
"""`faciltype` of a one-way road and of a ramp."""
TWO_WAY_TYPES = (2, 6)
"""`faciltype` of a two-way road, and of its second carriageway."""


def read_speeds(file: AgencyFile) -> Readings:
    if not file.has("speed"):
        raise CorridorError(f"{file.name} has probe readings without 'speed'. Export it again with that field ticked.")

    file.load(*SPEED_HEADERS, "speed", "confidence_score", "confidence")
    station, first_rows = file.sites("tmc_code")
    start = stamps.dates(file, "measurement_tstamp")

    minutes = stamps.step_between(start)
    if minutes is None or minutes > 60:
        minutes = SHORTEST_USUAL_STEP
        file.state(f"The times do not tell the length of a period, so it is taken as {minutes} minutes.")

    quality = all_measured(len(file))
    if file.has("confidence_score"):
        quality[~(file["confidence_score"].figures() >= REAL_TIME_SCORE)] = Quality.FILLED_IN
        file.state(f"A speed with a confidence score under {REAL_TIME_SCORE} is partly historic, and is left out.")
    elif file.has("confidence"):
        quality[~(file["confidence"].figures() > LEAST_REAL_TIME_CONFIDENCE)] = Quality.FILLED_IN
        file.state(f"A speed with a confidence of {LEAST_REAL_TIME_CONFIDENCE} or less is historic, and is left out.")
    else:
        file.state("The file has no confidence score, so every speed is taken as measured, as those of NPMRDS are.")

    return assemble(
        file,
        "NPMRDS or RITIS speeds",
        [Station(tmc) for tmc in first_rows],
        station=station,
        start=start,
        minutes=minutes,
        vehicles=None,
        speed_kmh=file["speed"].figures() * MPH,
        quality=quality,
    )


def read_stations(file: AgencyFile) -> list[Station]:
    return _newest_stations(file)[0]


def _newest_stations(file: AgencyFile, *other_headers: str) -> tuple[list[Station], list[int]]:
    """A TMC has a row for each version of the map. Returns the stations of the newest, and their rows."""
    tmc = file.first_of("tmc", "tmc_code")
    descriptions = ("road", "direction", "intersection", "thrulanes_unidir")
    file.load(tmc, *ENDS, *descriptions, "active_start_date", *other_headers)
    station, first_rows = file.sites(tmc)

    rows = list(first_rows.values())
    if len(rows) < len(file):
        file.state("Of a TMC's map versions, the newest is used.")
        active_from = stamps.dates(file, "active_start_date") if file.has("active_start_date") else np.arange(len(file))
        for row in np.argsort(active_from, kind="stable").tolist():
            rows[station[row]] = row

    starts = points(file["start_longitude"].figures(), file["start_latitude"].figures())
    ends = points(file["end_longitude"].figures(), file["end_latitude"].figures())
    lanes = file["thrulanes_unidir"].figures()

    stations = []
    for code, row in zip(first_rows, rows, strict=True):
        stations.append(
            Station(
                id=code,
                name=file["intersection"].text(row),
                point=starts[row],
                end=ends[row],
                direction=file["direction"].text(row),
                road=file["road"].text(row),
                lanes=lane_count(lanes[row]),
            )
        )

    return stations, rows


def read_volumes(file: AgencyFile) -> Readings:
    """The column `truck` only flags the truck network."""
    stations, rows = _newest_stations(file, "aadt", "aadt_singl", "aadt_combi", "faciltype")
    daily = file["aadt"].counts(MOST_IN_A_DAY)[rows]
    heavy = file["aadt_singl"].counts(MOST_IN_A_DAY)[rows] + file["aadt_combi"].counts(MOST_IN_A_DAY)[rows]

    facility = file["faciltype"].figures()[rows]
    is_two_way = np.isin(facility, TWO_WAY_TYPES)
    is_one_way = np.isin(facility, ONE_WAY_TYPES)

    quality = all_measured(len(rows))
    quality[(daily == 0) | ~(is_one_way | is_two_way)] = Quality.MISSING

    file.state("'aadt' is of both directions where 'faciltype' is 2 or 6, and of one where it is 1 or 4.")
    file.state("Heavy vehicles are 'aadt_singl' and 'aadt_combi'. Their share of the day stands for the design hour.")
    return assemble(
        file,
        "NPMRDS daily volumes",
        [replace(station, is_two_way=bool(both)) for station, both in zip(stations, is_two_way, strict=True)],
        station=np.arange(len(rows)),
        start=np.nan,
        minutes=MINUTES_IN_A_DAY,
        vehicles=daily,
        heavy_vehicles=heavy,
        quality=quality,
        direction_factor=np.where(is_one_way, 1.0, np.nan),
        has_dates=False,
    )

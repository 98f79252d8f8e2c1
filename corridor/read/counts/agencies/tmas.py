"""United States: FHWA's TMAS volume records, in fixed width or with pipes, and its list of stations."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from corridor.arrays import Floats, Ints
from corridor.errors import CorridorError
from corridor.read.counts.agencies import stamps
from corridor.read.counts.agencies.assembly import all_measured, assemble
from corridor.read.counts.agencies.lanes import add_lanes, warn_of_absent_lanes
from corridor.read.counts.agencies.layout import MOST_IN_AN_HOUR, AgencyFile, groups, lane_count, points
from corridor.read.counts.agencies.sheets import Sheet
from corridor.read.counts.readings import ALL_LANES, Quality, Readings
from corridor.read.counts.station import Station

HOURS = [f"Hour_{hour:02d}" for hour in range(24)]
SITE = ("State_Code", "Station_Id", "Travel_Dir")
DATE = ("Year_Record", "Month_Record", "Day_Record")
HEADERS = (*SITE, "Travel_Lane", *DATE, *HOURS)
STATION_HEADERS = (*SITE, "Travel_Lane", "Latitude", "Longitude")

RECORD = re.compile(r"3[ \d]\d[ \d][\dRU].{6}\d\d[ \d]{7}[ \d-]*")
"""How a record of fixed width begins."""

WIDTH = 141
WIDTH_WITH_CENTURY = 143

DIRECTIONS = {1: "N", 2: "NE", 3: "E", 4: "SE", 5: "S", 6: "SW", 7: "W", 8: "NW", 9: "NS", 0: "EW"}
BOTH_WAYS = (9, 0)

WORKS_OR_EVENT = 1
"""A restriction that leaves the count true. With 2 the detector was at fault, and no other is trusted either."""

MILLIONTHS = 1_000_000
"""Older lists give degrees in these, and the western longitudes without their sign."""


def fixed_width_head(sheet: Sheet) -> tuple[int, list[str]] | None:
    for position, row in enumerate(sheet.top_rows):
        if any(row):
            return (position, ["Record"]) if RECORD.fullmatch(row[0]) and not any(row[1:]) else None

    return None


def read_fixed_width(file: AgencyFile) -> Readings:
    """Cut the records into the columns that the newer files have."""
    file.load("Record")
    records = file["Record"]
    records.require(records.where(_is_whole), f"a volume record of {WIDTH} or {WIDTH_WITH_CENTURY} characters")

    fields = [_fields(record) for record in records.texts]
    for header, cells in zip((*HEADERS, "Restrictions"), zip(*fields, strict=True), strict=True):
        codes, texts = pd.factorize(np.array(cells, dtype=object))
        trimmed = [text.strip() for text in texts]
        file.columns[header] = replace(
            records, header=header, texts=trimmed, codes=codes[records.codes].astype(np.int32)
        )

    return _readings(file)


def _is_whole(record: str) -> bool:
    """Blanks at the end of a record may be gone, but never a part of a count."""
    return bool(RECORD.fullmatch(record)) and len(record) <= WIDTH_WITH_CENTURY and _year_digits(record) > 0


def _year_digits(record: str) -> int:
    """The record's length tells: after the year come 5 characters, counts of 5 each, and perhaps the restriction."""
    for digits, width in ((2, WIDTH), (4, WIDTH_WITH_CENTURY)):
        if len(record) == width or (len(record) < width and (width - 1 - len(record)) % 5 == 0):
            return digits

    return 0


def _fields(record: str) -> list[str]:
    """In the order of HEADERS, and then the restriction."""
    year_end = 13 + _year_digits(record)
    site = [record[1:3], record[5:11], record[11], record[12]]
    date = [record[13:year_end], record[year_end : year_end + 2], record[year_end + 2 : year_end + 4]]

    figures = record[year_end + 5 :]
    return [*site, *date, *(figures[first : first + 5] for first in range(0, 125, 5))]


def read_pipes(file: AgencyFile) -> Readings:
    file.load(*HEADERS, "Restrictions", "Time_Increment")
    if file["Time_Increment"].where(lambda text: text not in ("", "60")).any():
        raise CorridorError(
            f"{file.name} has TMAS records with a 'Time_Increment', which count parts of an hour and are not read. "
            "Give the hourly records."
        )

    return _readings(file)


def _readings(file: AgencyFile) -> Readings:
    station, stations, _ = _stations(file)
    day = _days(file)
    counts = np.column_stack([file[header].counts(MOST_IN_AN_HOUR) for header in HOURS])

    lane_figures = file["Travel_Lane"].figures()
    file["Travel_Lane"].require(lane_figures >= 0, "a lane's number")
    lane = lane_figures.astype(np.int64)

    restriction = file["Restrictions"].figures()
    quality = all_measured(len(file))
    quality[restriction > WORKS_OR_EVENT] = Quality.FAULTY
    file.state("A day with restriction 2, a detector's fault, is left out, and so is an hour that lacks a lane.")
    if (restriction == WORKS_OR_EVENT).any():
        file.state("Days with restriction 1, road works or an event, are kept.")

    # Lane 0 is all lanes. Where a day has it, the single lanes would count its vehicles twice.
    station_day, _ = groups(station, day)
    is_total = lane == ALL_LANES
    is_needed_lane = ~np.isin(station_day, station_day[is_total])
    warn_of_absent_lanes(file, stations, station[is_needed_lane], lane[is_needed_lane])

    records = np.flatnonzero(is_total | is_needed_lane)
    rows = np.repeat(records, len(HOURS))
    start = day[rows] + np.tile(np.arange(len(HOURS)) * 60, len(records))

    # A station's days with totals are kept apart from its days with lanes, so that neither seems to lack a lane.
    counter, _ = groups(station[rows], is_total[rows])
    hours = add_lanes(counter, lane[rows], start, counts[records].ravel(), quality[rows])

    return assemble(
        file,
        "TMAS",
        stations,
        station=station[rows][hours.first_rows],
        start=start[hours.first_rows],
        minutes=60,
        vehicles=hours.vehicles,
        quality=hours.quality,
    )


def _days(file: AgencyFile) -> Floats:
    date, first_rows = groups(*(file[header].codes for header in DATE))

    days = []
    for row in first_rows:
        day = stamps.packed_day("".join(file[header].text(row).zfill(2) for header in DATE))
        if day is None:
            raise file["Day_Record"].error(row, "a day of the row's year and month")

        days.append(day)

    return np.array(days, dtype=float)[date]


def _stations(file: AgencyFile) -> tuple[Ints, list[Station], list[int]]:
    """Each row's station, the stations, and their first rows. States reuse each other's numbers."""
    direction = file["Travel_Dir"].figures()
    file["Travel_Dir"].require(np.isin(direction, list(DIRECTIONS)), "a direction from 0 to 9")
    state, state_rows = file.sites("State_Code", lambda text: text.zfill(2))
    site, site_rows = file.sites("Station_Id", lambda text: text.lstrip("0").zfill(6))
    states = list(state_rows)
    sites = list(site_rows)

    station, first_rows = groups(state, site, direction)
    stations = []
    for row in first_rows:
        number = sites[site[row]]
        heading = DIRECTIONS[int(direction[row])]
        is_two_way = direction[row] in BOTH_WAYS
        stations.append(
            Station(
                id=f"{states[state[row]]}-{number}-{heading}",
                direction="" if is_two_way else heading,
                is_two_way=is_two_way,
                aliases=(number, f"{number}-{heading}"),
            )
        )

    return station, stations, first_rows


def read_stations(file: AgencyFile) -> list[Station]:
    lanes_header = file.first_of("Num_Lanes", "Number_Lanes_In_Direction")
    file.load(*SITE, "Latitude", "Longitude", "Station_Location", lanes_header)
    _, stations, first_rows = _stations(file)
    lanes = file[lanes_header].figures()

    longitude = file["Longitude"].figures()
    latitude = file["Latitude"].figures()
    longitude = np.where(np.abs(longitude) > 180, longitude / MILLIONTHS, longitude)
    latitude = np.where(np.abs(latitude) > 90, latitude / MILLIONTHS, latitude)
    places = points(-np.abs(longitude), latitude)

    return [
        replace(station, name=file["Station_Location"].text(row), point=places[row], lanes=lane_count(lanes[row]))
        for station, row in zip(stations, first_rows, strict=True)
    ]

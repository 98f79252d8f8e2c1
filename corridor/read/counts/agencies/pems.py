"""California: PeMS's clearinghouse files, its time series report, and its two lists of stations."""

import re
from pathlib import PurePosixPath

import numpy as np

from corridor.arrays import Floats
from corridor.errors import CorridorError
from corridor.read.counts.agencies import stamps
from corridor.read.counts.agencies.assembly import Qualities, all_measured, assemble
from corridor.read.counts.agencies.layout import MOST_IN_A_DAY, MOST_IN_AN_HOUR, AgencyFile, lane_count, points
from corridor.read.counts.agencies.sheets import Sheet
from corridor.read.counts.readings import Quality, Readings
from corridor.read.counts.station import Station, StationKind
from corridor.read.tables.cells import key
from corridor.schema import MINUTES_IN_A_DAY, MPH

KINDS: dict[str, StationKind] = {
    "ml": "mainline",
    "mainline": "mainline",
    "or": "on-ramp",
    "onramp": "on-ramp",
    "fr": "off-ramp",
    "offramp": "off-ramp",
    "hv": "managed",
    "hov": "managed",
    "ff": "connector",
    "fwyfwy": "connector",
    "cd": "collector",
    "colldist": "collector",
    "ch": "",  # a conventional highway
}

CLEARINGHOUSE_COLUMNS = (
    *("Timestamp", "Station", "District", "Route", "Direction", "Lane Type", "Station Length", "Samples"),
    *("% Observed", "Total Flow", "Avg Occupancy", "Avg Speed"),
)
"""The files have no header. The columns of the single lanes follow these."""

FIVE_MINUTE_WIDTH = 52
WHOLE_NUMBER = re.compile(r"\d+(\.0)?")
OWN_STAMP = re.compile(r"\d\d/\d\d/\d{4} \d\d:\d\d:\d\d")
"""As PeMS writes a time, always with the month first."""

REPORT_STEPS = {"5 Minutes": 5, "15 Minutes": 15, "Hour": 60, "Day": MINUTES_IN_A_DAY}
REPORT_HEADERS = ("|".join(REPORT_STEPS), "# Lane Points", "% Observed")
REPORT_SITE = re.compile(r"(?P<kind>.*?)\s*VDS (?P<id>\d+)(?: - (?P<name>.*))?")
"""Such as "Mainline VDS 123456 - MAIN ST"."""

STATION_HEADERS = ("ID", "Fwy", "Abs_PM", "Type", "Lanes")
ROUTE_AND_DIRECTION = re.compile(r"(?P<route>.+)-(?P<direction>[NESW])")


def clearinghouse_head(sheet: Sheet) -> tuple[int, list[str]] | None:
    """Someone may have put a title or a header above the first row."""
    numbered_rows = {}
    for position, row in enumerate(sheet.top_rows):
        cells = dict(zip(CLEARINGHOUSE_COLUMNS, row, strict=False))
        is_wide_enough = len(cells) == len(CLEARINGHOUSE_COLUMNS)
        if is_wide_enough and all(WHOLE_NUMBER.fullmatch(cells[header]) for header in ("Station", "District", "Route")):
            numbered_rows[position] = cells

    for cells in numbered_rows.values():
        if cells["Direction"] in ("N", "E", "S", "W") and cells["Lane Type"].lower() in KINDS:
            first_row = min(numbered_rows)
            lane_columns = [""] * (len(sheet.top_rows[first_row]) - len(CLEARINGHOUSE_COLUMNS))
            return first_row, [*CLEARINGHOUSE_COLUMNS, *lane_columns]

    return None


def read_clearinghouse(file: AgencyFile) -> Readings:
    file.load("Timestamp", "Station", "Route", "Direction", "Lane Type", "% Observed", "Total Flow", "Avg Speed")
    station, first_rows = file.sites("Station")

    stations = []
    for number, row in first_rows.items():
        kind = KINDS.get(key(file["Lane Type"].text(row)), "")
        stations.append(Station(number, direction=file["Direction"].text(row), kind=kind, road=file["Route"].text(row)))

    start = _starts(file, "Timestamp")
    return assemble(
        file,
        "PeMS",
        stations,
        station=station,
        start=start,
        minutes=_clearinghouse_minutes(file, start),
        vehicles=file["Total Flow"].counts(MOST_IN_AN_HOUR),
        speed_kmh=file["Avg Speed"].figures() * MPH,
        quality=_quality(file),
    )


def _clearinghouse_minutes(file: AgencyFile, start: Floats) -> int:
    """The files of hours and of days begin with the same columns, and have fewer in all."""
    step = stamps.step_between(start)
    if step == 5 or len(file.headers) == FIVE_MINUTE_WIDTH:
        return 5

    if step == 60:
        return 60

    raise CorridorError(
        f"{file.name} is a PeMS file whose periods are neither 5 minutes nor hours. Download 'Station 5-Minute' or "
        "'Station Hour'."
    )


def _starts(file: AgencyFile, header: str) -> Floats:
    is_as_downloaded = all(OWN_STAMP.fullmatch(text) for text in file[header].texts)
    return stamps.dates(file, header, "mdy" if is_as_downloaded else None)


def _quality(file: AgencyFile) -> Qualities:
    """PeMS fills in each lane that did not report, and the total then looks like any other."""
    observed = file["% Observed"].figures()
    quality = all_measured(len(file))
    quality[~(observed >= 100)] = Quality.FILLED_IN

    file.state("A period that is less than 100 % observed holds filled-in lanes, and is left out.")
    return quality


def read_report(file: AgencyFile) -> Readings:
    step = file.first_of(*REPORT_STEPS)
    flow = file.first_of(f"Flow (Veh/{step})", f"Flow (Veh/{step.removesuffix('s')})")
    if not file.has(flow) and not file.has("Speed (mph)"):
        raise CorridorError(
            f"{file.name} is a PeMS report without the flow or speed of all lanes. Export it again with the quantity "
            "Flow, and with 'Agg' ticked among the lanes."
        )

    file.load(step, flow, "Speed (mph)", "% Observed")
    most_vehicles = MOST_IN_A_DAY if step == "Day" else MOST_IN_AN_HOUR
    return assemble(
        file,
        "PeMS",
        [_report_station(file)],
        station=np.zeros(len(file), dtype=np.int64),
        start=_starts(file, step),
        minutes=REPORT_STEPS[step],
        vehicles=file[flow].counts(most_vehicles) if file.has(flow) else None,
        speed_kmh=file["Speed (mph)"].figures() * MPH,
        quality=_quality(file),
    )


def _report_station(file: AgencyFile) -> Station:
    """Only the workbook's second sheet names the station."""
    for sheet in file.sheet.other_sheets:
        for row in sheet.top_rows:
            site = REPORT_SITE.fullmatch(row[row.index("Segment Name") + 1]) if "Segment Name" in row[:-1] else None
            if site:
                return Station(site["id"], name=site["name"] or "", kind=KINDS.get(key(site["kind"]), ""))

    file.state("The sheet that names the station is gone, so the station is named after its file.")
    return Station(PurePosixPath(file.name).name.split(".")[0])


def read_stations(file: AgencyFile) -> list[Station]:
    """The clearinghouse's list has a column for the direction. The web's list writes it after the route: I880-N."""
    longitude = file.first_of("Longitude", "Lng")
    latitude = file.first_of("Latitude", "Lat")
    file.load("ID", "Fwy", "Dir", "Type", "Lanes", "Name", longitude, latitude)
    places = points(file[longitude].figures(), file[latitude].figures())
    lanes = file["Lanes"].figures()

    stations = []
    for number, row in file.sites("ID")[1].items():
        route = ROUTE_AND_DIRECTION.fullmatch(file["Fwy"].text(row))
        station = Station(
            id=number,
            name=file["Name"].text(row),
            point=places[row],
            direction=route["direction"] if route else file["Dir"].text(row),
            kind=KINDS.get(key(file["Type"].text(row)), ""),
            road=route["route"] if route else file["Fwy"].text(row),
            lanes=lane_count(lanes[row]),
        )
        stations.append(station)

    return stations

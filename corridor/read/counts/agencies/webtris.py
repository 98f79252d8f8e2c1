"""England: National Highways' WebTRIS reports of MIDAS, TMU and legacy sites."""

import re
from pathlib import PurePosixPath

import numpy as np

from corridor.arrays import Floats
from corridor.read.counts.agencies import stamps
from corridor.read.counts.agencies.assembly import all_measured, assemble
from corridor.read.counts.agencies.layout import MOST_IN_AN_HOUR, AgencyFile
from corridor.read.counts.readings import Quality, Readings
from corridor.read.counts.station import Point, Station, StationKind
from corridor.read.tables.cells import key

TOTAL = "Total Carriageway Flow"
SHORT_VEHICLES = ("Total Flow vehicles less than 5.2m", "Total Flow vehicles 5.21m - 6.6m")
LONG_VEHICLES = ("Total Flow vehicles 6.61m - 11.6m", "Total Flow vehicles above 11.6m")
HEADERS = ("Local Date", "Local Time", TOTAL)

MINUTES = 15
MOST_VEHICLES = MOST_IN_AN_HOUR * MINUTES / 60

LEAST_SHARE_CLASSIFIED = 0.9

NATIONAL_GRID = "EPSG:27700"
GRID_REFERENCE = re.compile(r"GPS Ref:\s*(?P<east>\d+(?:\.\d+)?)\s*;\s*(?P<north>\d+(?:\.\d+)?)", re.IGNORECASE)
DIRECTION = re.compile(r"\b(?:(?:north|south|east|west)bound|(?:anti-?)?clockwise)\b", re.IGNORECASE)
ROAD = re.compile(r"\b[AM]\d+(?:\(M\)|M)?")
TMU_NUMBER = re.compile(r"\b\d+/\d\b")
ADDRESS = re.compile(r"\b[AM]\d+(?:\(M\)|M)?/\d{4}(?P<carriageway>[A-Z])\d?\b")
"""A MIDAS site's road, marker post and carriageway, such as M25/4915J."""

KINDS: dict[str, StationKind] = {
    "A": "mainline",
    "B": "mainline",
    "J": "off-ramp",
    "K": "on-ramp",
    "L": "off-ramp",
    "M": "on-ramp",
}


def read(file: AgencyFile) -> Readings:
    file.load(*HEADERS, *SHORT_VEHICLES, *LONG_VEHICLES, "Speed Value", "Quality Index")

    # A row is stamped with its last minute, or in a legacy file with its first.
    quarter = stamps.times_of_day(file, "Local Time") // MINUTES
    vehicles = file[TOTAL].counts(MOST_VEHICLES)

    good_minutes = file["Quality Index"].figures()
    quality = all_measured(len(file))
    quality[~np.isnan(good_minutes) & (good_minutes != MINUTES)] = Quality.FAULTY
    quality[good_minutes == 0] = Quality.MISSING

    file.state("Vehicles longer than 6.6 m are taken as heavy.")
    file.state("A quarter of an hour whose 'Quality Index' is not 15 good minutes is left out.")
    if (vehicles % 1 > 0).any():
        file.state("Some counts are fractions, so the agency has derived them from longer periods or several days.")

    return assemble(
        file,
        "WebTRIS",
        [_station(file)],
        station=np.zeros(len(file), dtype=np.int64),
        start=stamps.days(file, "Local Date") + quarter * MINUTES,
        minutes=MINUTES,
        vehicles=vehicles,
        heavy_vehicles=_heavy_vehicles(file, vehicles),
        speed_kmh=file["Speed Value"].figures(),
        quality=quality,
    )


def _heavy_vehicles(file: AgencyFile, vehicles: Floats) -> Floats:
    """A site that counts but measures no lengths may write 0 in each class. Its trucks are then unknown."""
    short, medium, long, longest = (file[header].counts(MOST_VEHICLES) for header in (*SHORT_VEHICLES, *LONG_VEHICLES))
    is_unclassified = short + medium + long + longest < LEAST_SHARE_CLASSIFIED * vehicles
    return np.where(is_unclassified, np.nan, long + longest)


def _station(file: AgencyFile) -> Station:
    """The site is described above the header: its ids, and then its name."""
    rows = [row for row in file.sheet.top_rows[: file.first_row] if any(row)]
    for labels, values in zip(rows, rows[1:-1], strict=False):
        keys = [key(label) for label in labels]
        if "sitename" in keys:
            ids = [value for value in values[: keys.index("sitename")] if value]
            name = ";".join(value for value in values[keys.index("sitename") :] if value)
            return _described_station(file, ids or [name], name)

    file.state("The lines that name the site are gone, so the station is named after its file.")
    return Station(PurePosixPath(file.name).name.split(".")[0])


def _described_station(file: AgencyFile, ids: list[str], name: str) -> Station:
    address = ADDRESS.search(name)
    short_name = address or TMU_NUMBER.search(name)
    directions = DIRECTION.findall(name)
    road = ROAD.search(name)

    kind = KINDS.get(address["carriageway"], "") if address else ""
    if kind not in ("", "mainline"):
        file.state("A site whose address ends in J or L is taken as an off-ramp, and in K or M as an on-ramp.")

    return Station(
        id=ids[0],
        name=name.split(";")[0],
        point=_point(name),
        direction=directions[-1] if directions else "",
        kind=kind,
        road=road[0] if road else "",
        aliases=(*ids[1:], short_name[0]) if short_name else tuple(ids[1:]),
    )


def _point(name: str) -> Point | None:
    reference = GRID_REFERENCE.search(name)
    if not reference or float(reference["east"]) == 0:
        return None

    from pyproj import Transformer

    to_degrees = Transformer.from_crs(NATIONAL_GRID, "EPSG:4326", always_xy=True)
    return Point(*to_degrees.transform(float(reference["east"]), float(reference["north"])))

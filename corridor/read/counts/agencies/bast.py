"""Germany: BASt's hourly counts, and its yearly summary as a list of stations."""

import numpy as np

from corridor.arrays import Floats
from corridor.read.counts.agencies import stamps
from corridor.read.counts.agencies.assembly import Qualities, assemble
from corridor.read.counts.agencies.layout import MOST_IN_AN_HOUR, AgencyFile, points
from corridor.read.counts.readings import Quality, Readings
from corridor.read.counts.station import Station

HEADERS = ("Zst", "Datum", "Stunde", "KFZ_R1|KFZ_R2")
STATION_HEADERS = ("DZ_Nr", "Koor_WGS84_N", "Koor_WGS84_E")

FLAGS = {
    "": Quality.MEASURED,
    "-": Quality.MEASURED,
    "u": Quality.MEASURED,  # unusual, but true
    "s": Quality.FILLED_IN,
    "k": Quality.FILLED_IN,
    "a": Quality.MISSING,
    "x": Quality.MISSING,  # the class is not counted
    "z": Quality.MISSING,  # the clocks change, so the row is not one hour's traffic
    "d": Quality.FAULTY,
}

COMPASS = {"N": "N", "O": "E", "S": "S", "W": "W"}


def read(file: AgencyFile) -> Readings:
    directions = [direction for direction in ("R1", "R2") if file.has(f"KFZ_{direction}")]
    figures = [f"{group}_{direction}" for group in ("KFZ", "Lkw") for direction in directions]
    file.load("Zst", "Datum", "Stunde", "Strklas", "Strnum", *figures, *(f"K_{header}" for header in figures))

    hour = file["Stunde"].figures()
    file["Stunde"].require(np.isin(hour, range(1, 25)), "an hour from 1 to 24")
    start = stamps.packed_days(file, "Datum") + (hour - 1) * 60
    site, first_rows = file.sites("Zst", _site_number)

    stations: list[Station] = []
    station, vehicles, heavy_vehicles, quality = [], [], [], []
    for direction in directions:
        station.append(site + len(stations))
        for number, row in first_rows.items():
            road = _road(file["Strklas"].text(row), file["Strnum"].text(row))
            stations.append(Station(f"{number}-{direction}", kind="mainline", road=road, aliases=(number,)))

        counts, count_quality = _flagged_counts(file, f"KFZ_{direction}")
        vehicles.append(counts)
        quality.append(count_quality)

        heavy_counts, heavy_quality = _flagged_counts(file, f"Lkw_{direction}")
        heavy_vehicles.append(np.where(heavy_quality == Quality.MEASURED, heavy_counts, np.nan))

    file.state("'Stunde' names the end of the hour, and 'Lkw' is the count of heavy vehicles.")
    file.state("Hours flagged as estimated (s, k), missing (a, x), faulty (d) or a clock change (z) are left out.")
    return assemble(
        file,
        "BASt hourly counts",
        stations,
        station=np.concatenate(station),
        start=np.tile(start, len(directions)),
        minutes=60,
        vehicles=np.concatenate(vehicles),
        heavy_vehicles=np.concatenate(heavy_vehicles),
        quality=np.concatenate(quality),
    )


def _flagged_counts(file: AgencyFile, header: str) -> tuple[Floats, Qualities]:
    """A flag that is not known counts as a fault."""
    counts = file[header].counts(MOST_IN_AN_HOUR)
    flags = file[f"K_{header}"]
    qualities = [FLAGS.get(flag.lower().lstrip("'"), Quality.FAULTY) for flag in flags.texts]
    quality = np.array(qualities, dtype=np.int8)[flags.codes]

    has_lost_its_flag = (counts == 0) & ~flags.where(bool)
    if has_lost_its_flag.any():
        quality[has_lost_its_flag] = Quality.MISSING
        file.state("A count of 0 without its flag is taken as missing.")

    return counts, quality


def read_stations(file: AgencyFile) -> list[Station]:
    """The summary has the lanes of both directions together, which do not tell those of each."""
    file.load("DZ_Nr", "DZ_Name", "Str_Kl", "Str_Nr", "Hi_Ri1", "Hi_Ri2", "Koor_WGS84_N", "Koor_WGS84_E")
    file.keep(file["DZ_Nr"].where(str.isdigit))
    places = points(file["Koor_WGS84_E"].figures(), file["Koor_WGS84_N"].figures())

    stations = []
    for number, row in file.sites("DZ_Nr", _site_number)[1].items():
        for direction in (1, 2):
            heading = file[f"Hi_Ri{direction}"].text(row)
            station = Station(
                id=f"{number}-R{direction}",
                name=file["DZ_Name"].text(row),
                point=places[row],
                direction=COMPASS.get(heading.upper(), heading),
                kind="mainline",
                road=_road(file["Str_Kl"].text(row), file["Str_Nr"].text(row)),
                aliases=(number,),
            )
            stations.append(station)

    return stations


def _site_number(text: str) -> str:
    """Some files write 0223, and others 223."""
    return text.lstrip("0") or text


def _road(road_class: str, number: str) -> str:
    return f"{road_class} {number}".strip()

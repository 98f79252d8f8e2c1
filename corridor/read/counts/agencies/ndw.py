"""The Netherlands: NDW's Dexter export of flows and speeds."""

import re

import numpy as np

from corridor.arrays import Floats, Ints
from corridor.errors import CorridorError, listing
from corridor.read.counts.agencies import stamps
from corridor.read.counts.agencies.assembly import Qualities, all_measured, assemble
from corridor.read.counts.agencies.lanes import add_lanes, mean_speed, warn_of_absent_lanes
from corridor.read.counts.agencies.layout import MOST_IN_AN_HOUR, AgencyFile, points
from corridor.read.counts.readings import Quality, Readings
from corridor.read.counts.station import Station
from corridor.read.tables.cells import key

SITE = "id_meetlocatie"
START = "start_meetperiode"
END = "eind_meetperiode"
FLOW = "gem_intensiteit"
LANE = "rijstrook_rijbaan"
CLASS = "voertuigcategorie"
MINUTES_USED = "gebruikte_minuten_intensiteit"
EXCLUSION = "technical_exclusion"
DEVIATION = "traffic_flow_deviation_exclusions"
PLACE = ("start_locatie_longitude", "start_locatie_latitude")
HEADERS = (SITE, START, END, FLOW)

ALL_VEHICLES = ("anyvehicle", "")
WHOLE_CARRIAGEWAY = "alllanescompletecarriageway"

LEAST_SHARE_OF_MINUTES = 0.9
"""A flow that is the mean of fewer of its period's minutes says too little of the rest."""

NUMBERED_LANE = re.compile(r"lane(?P<number>\d)")
MAIN_CARRIAGEWAY = re.compile(r"RWS\d\d_MONIBAS_\d{4}hr[lr]")


def read(file: AgencyFile) -> Readings:
    for header in (LANE, CLASS):
        if not file.has(header):
            raise CorridorError(
                f"{file.name} is an NDW export without '{header}', so its rows cannot be added up. Export it again."
            )

    file.load(*HEADERS, LANE, CLASS, MINUTES_USED, EXCLUSION, DEVIATION, "gem_snelheid", *PLACE)
    _keep_each_vehicle_once(file)

    station, first_rows = file.sites(SITE)
    lane = _lanes(file)
    start = stamps.dates(file, START)
    minutes = _minutes(file, start)
    vehicles = file[FLOW].counts(MOST_IN_AN_HOUR) * minutes / 60

    speeds = file["gem_snelheid"].figures()
    speeds[file[EXCLUSION].where(lambda text: "v" in text.lower())] = np.nan

    periods = add_lanes(station, lane, start, vehicles, _quality(file, minutes))
    places = points(*(file[header].figures() for header in PLACE))

    stations = []
    for site, row in first_rows.items():
        is_mainline = MAIN_CARRIAGEWAY.match(site)
        stations.append(Station(site, point=places[row], kind="mainline" if is_mainline else ""))

    warn_of_absent_lanes(file, stations, station, lane)
    file.state(f"'{FLOW}' is a rate in veh/h. Its lanes are added, and the rows of length classes are not used.")
    file.state(
        f"A period is left out if a lane is absent, excluded, or measured in less than {LEAST_SHARE_OF_MINUTES:.0%} "
        "of its minutes. Otherwise the rate of the measured minutes stands for all."
    )
    return assemble(
        file,
        "NDW",
        stations,
        station=station[periods.first_rows],
        start=start[periods.first_rows],
        minutes=minutes[periods.first_rows],
        vehicles=periods.vehicles,
        speed_kmh=mean_speed(periods.period, vehicles, speeds),
        quality=periods.quality,
    )


def _keep_each_vehicle_once(file: AgencyFile) -> None:
    """Rows of length classes repeat those of all vehicles, and rows of lanes those of a whole carriageway."""
    is_total = file[CLASS].where(lambda text: key(text) in ALL_VEHICLES)
    site, first_rows = file.sites(SITE)
    sites_with_total = set(np.unique(site[is_total]).tolist())
    without_total = [name for number, name in enumerate(first_rows) if number not in sites_with_total]
    if without_total:
        raise CorridorError(
            f"{file.name} has no rows of 'anyVehicle' for {listing(without_total)}. Export it again with all vehicles."
        )

    is_whole = is_total & file[LANE].where(lambda text: key(text) == WHOLE_CARRIAGEWAY)
    file.keep(is_whole | (is_total & ~np.isin(site, site[is_whole])))


def _lanes(file: AgencyFile) -> Ints:
    """A lane's own number. One with a name, such as the hard shoulder, gets a negative number."""
    names = [key(text) for text in file[LANE].texts]

    numbers = []
    for name in names:
        numbered = NUMBERED_LANE.fullmatch(name)
        numbers.append(int(numbered["number"]) if numbered else -1 - names.index(name))

    return np.array(numbers, dtype=np.int64)[file[LANE].codes]


def _minutes(file: AgencyFile, start: Floats) -> Floats:
    """The end of a period in which the clocks change is an hour off, so the usual length holds for all."""
    lengths = np.round(stamps.dates(file, END) - start)
    usual = float(np.median(lengths))
    is_usual = np.isin(lengths, [usual, usual - 60, usual + 60])
    file[END].require(is_usual & (usual > 0), "the end of a period as long as the others")
    return np.full(len(file), usual)


def _quality(file: AgencyFile, minutes: Floats) -> Qualities:
    """An exclusion names what it is for: i is the flow, and v the speed."""
    quality = all_measured(len(file))
    quality[file[MINUTES_USED].counts(MOST_IN_AN_HOUR) < LEAST_SHARE_OF_MINUTES * minutes] = Quality.FAULTY
    for header in (EXCLUSION, DEVIATION):
        quality[file[header].where(lambda text: key(text) not in ("", "v", "null", "nan"))] = Quality.FAULTY

    return quality

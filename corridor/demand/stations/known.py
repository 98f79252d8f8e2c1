"""What the count files, the lists of stations and --counts-at say of each station, put together."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from corridor.errors import CorridorError, Log, listing, suggestion
from corridor.read.counts.station import Station
from corridor.read.counts.station_lists import BY_OPTION, BY_USERS_TABLE, StationList, Tie
from corridor.read.tables.ids import Ids
from corridor.read.traffic.series import DemandTable

LISTED_FACTS = ("name", "point", "end", "direction", "kind", "road", "lanes")
"""Whether figures are of both directions, or of one lane, is for their own file to say."""

SITE_AND_SUFFIX = re.compile(r"(?P<site>.+?)[\s_:/-]+\(?[^\s_:/()-]+\)?")
"""As in "9010 R1" and "S1-N": one direction or lane of a site."""


class StationIds:
    """Finds a station by its id or an alias, whatever the letter case, and though a spreadsheet has dropped its
    leading zeros. A spelling that fits several stations finds none."""

    def __init__(self, stations: Iterable[Station]) -> None:
        self._ids_by_spelling: dict[str, set[str]] = defaultdict(set)
        ids = []
        for station in stations:
            ids.append(station.id)
            with_direction = [f"{alias} {station.direction}" for alias in station.aliases if station.direction]
            for name in (station.id, *station.aliases, *with_direction):
                self._ids_by_spelling[_bare(name)].add(station.id)

        self._ids = Ids(ids)

    def find(self, text: str) -> str | None:
        fitting = self.all_called(text)
        return self._ids.find(text) or (fitting[0] if len(fitting) == 1 else None)

    def all_called(self, text: str) -> list[str]:
        return sorted(self._ids_by_spelling.get(_bare(text), ()))


def _bare(name: str) -> str:
    return name.casefold().lstrip("0")


def known_stations(table: DemandTable, lists: list[StationList]) -> dict[str, Station]:
    """A list goes before the count file, a later list before an earlier one, and the user's before an agency's."""
    ids = [*(key.id for key in table.series), *table.speeds]
    stations = {station_id: table.stations.get(station_id, Station(station_id)) for station_id in ids}
    measured_ids = StationIds(stations.values())

    for station_list in sorted(lists, key=lambda station_list: not station_list.is_an_agencys):
        listed_ids = StationIds(station_list.stations.values())
        for station_id, station in stations.items():
            own_aliases = [alias for alias in station.aliases if measured_ids.find(alias) == station_id]
            listed_id = next(filter(None, map(listed_ids.find, [station_id, *own_aliases])), None)

            if listed_id is None:
                stations[station_id] = _at_its_site(station, station_list, listed_ids)
            else:
                stations[station_id] = _updated(station, station_list.stations[listed_id])

    return stations


def _updated(station: Station, listed: Station) -> Station:
    """A list that gives only a site's place does not know better than the counts in which direction they are."""
    stated = {name: getattr(listed, name) for name in LISTED_FACTS if getattr(listed, name)}
    if listed.id in station.aliases and station.direction:
        stated.pop("direction", None)

    return replace(station, **stated)


def _at_its_site(station: Station, station_list: StationList, listed_ids: StationIds) -> Station:
    """One direction of a site takes the site's place, but never its direction or lanes."""
    sites = list(station.aliases)
    parts = SITE_AND_SUFFIX.fullmatch(station.id)
    if parts:
        sites.append(parts["site"])

    for site in sites:
        site_id = listed_ids.find(site)
        if site_id is not None and not station.point:
            return _updated(station, replace(station_list.stations[site_id], direction="", lanes=None))

    return station


def users_ties(
    table: DemandTable,
    stations: dict[str, Station],
    lists: list[StationList],
    counts_at: str | Mapping[str, str] | None,
    log: Log,
) -> dict[str, Tie]:
    """--counts-at goes before the lists, and those before a count file's own column of segments."""
    all_ids = list(stations)
    ids = StationIds(stations.values())

    ties = {}
    for station_id, station in table.stations.items():
        if station.segment:
            ties[station_id] = Tie((station.segment,), BY_USERS_TABLE, f"{table.name}, station '{station_id}'")

    for station_list in lists:
        unknown = []
        for name, tie in station_list.ties.items():
            found = _only_station(name, ids, tie.place)
            if found is not None:
                ties[found] = tie
            elif tie.segments:
                unknown.append(name)

        if unknown:
            log.warn(
                f"{station_list.name} ties {listing(unknown, 4)} to segments, but {table.name} has no such stations. "
                f"It has {listing(all_ids, 4)}."
            )

    for name, segment in _by_station(counts_at, table).items():
        found = _only_station(name, ids, "--counts-at")
        if found is None:
            raise CorridorError(
                f"--counts-at: {table.name} has no station '{name}'. It has {listing(all_ids)}."
                + suggestion(name, all_ids)
            )

        ties[found] = Tie((segment,) if segment else (), BY_OPTION, "--counts-at")

    return ties


def _only_station(name: str, ids: StationIds, place: str) -> str | None:
    found = ids.find(name)
    if found is None and ids.all_called(name):
        raise CorridorError(f"{place}: '{name}' is more than one station. Name one of {listing(ids.all_called(name))}.")

    return found


def _by_station(counts_at: str | Mapping[str, str] | None, table: DemandTable) -> dict[str, str]:
    if counts_at is None:
        return {}
    if isinstance(counts_at, Mapping):
        return {str(name).strip(): str(segment or "").strip() for name, segment in counts_at.items()}

    ids = list(dict.fromkeys(key.id for key in table.series)) or list(table.speeds)
    if len(ids) != 1:
        raise CorridorError(
            f"--counts-at {counts_at} is for a file of one station, but {table.name} has {listing(ids)}. "
            f'Name the station, as in --counts-at "{ids[0]}={counts_at}".'
        )

    return {ids[0]: str(counts_at).strip()}

"""Places each station of a table of counts or speeds. The first of these that applies decides.

1. The user's tie: --counts-at, or their own table of station and segment.
2. The `station` column of the segment table.
3. The station's id, if the network has it too, unless the station's coordinates show that to be chance.
4. Its coordinates, direction and kind.
"""

import re
from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

from corridor.demand.counts.arcs import Arcs
from corridor.demand.stations.by_name import NetworkIds, flow_of, has_several_flows
from corridor.demand.stations.known import StationIds, known_stations, users_ties
from corridor.demand.stations.places import BY_COLUMN, BY_ID, Match, StationPlace, StationPlaces, left_out
from corridor.errors import CorridorError, Log, listing, suggestion
from corridor.network.model import Network
from corridor.read.counts.options import CountOptions
from corridor.read.counts.station import Station
from corridor.read.counts.station_lists import StationList, Tie, read_station_lists
from corridor.read.tables.cells import key, text_of
from corridor.read.tables.ids import Ids
from corridor.read.tables.table import FileOptions
from corridor.read.traffic.series import DemandTable

if TYPE_CHECKING:
    from corridor.demand.stations.by_coordinates import Locator

STATION_COLUMNS = {"station", "stations", "stationid", "stationids", "detector", "vds", "tmc", "zst", "zahlstelle"}

CHANCE_M = 300.0
CHANCE_FOR_A_RAMP_M = 1000.0
"""A station that is further from the segment, or the gore, that has its id, has that id by chance."""

MOST_REASONS_GIVEN = 3
MOST_ELSEWHERE_NAMED = 10

MEND = "Use --counts-at STATION=ID, or correct the table 'stations' (-o FILE.gpkg or .xlsx) and give it as --stations."


def place_stations(
    net: Network, table: DemandTable, options: CountOptions, file_options: FileOptions, log: Log
) -> StationPlaces:
    """Raises CorridorError if a tie names nothing, or if there are stations and none can be placed."""
    log.check()
    lists = read_station_lists(options.stations, file_options, net.crs, log)
    stations = known_stations(table, lists)
    ties = users_ties(table, stations, lists, options.counts_at, log)

    placer = Placer(net, table, stations, lists, log)
    by_id = {station_id: placer.place(station, ties.get(station_id)) for station_id, station in stations.items()}
    log.check()

    if placer.locator is not None:
        from corridor.demand.stations.by_coordinates import doubt_shared_ramps

        doubt_shared_ramps(placer.arcs, by_id)

    has_stations = bool(lists or ties or placer.in_column) or any(map(_is_more_than_an_id, stations.values()))
    places = StationPlaces(net, by_id, has_stations, placer.used_columns())
    if has_stations:
        _report(places, table, log)

    return places


def _is_more_than_an_id(station: Station) -> bool:
    return bool(station.point or station.direction or station.kind or station.may_be_one_lane)


class Placer:
    def __init__(
        self, net: Network, table: DemandTable, stations: dict[str, Station], lists: list[StationList], log: Log
    ) -> None:
        self._net = net
        self._log = log
        self._counted_ids = {key.id for key in table.series}
        self._ids_with_speeds = set(table.speeds)
        self.arcs = Arcs(net)
        self._network_ids = NetworkIds(self.arcs)
        self._segment_ids = Ids(net.index)

        self._station_columns = [header for header in net.other if key(header) in STATION_COLUMNS]
        self._station_ids = StationIds(stations.values())
        self.in_column = self._segments_by_station()

        self.locator: Locator | None = None
        if net.lines is not None and net.crs is not None and any(station.point for station in stations.values()):
            from corridor.demand.stations import by_coordinates

            directions = [station.direction for listed in lists for station in listed.stations.values()]
            self.locator = by_coordinates.Locator(self.arcs, list(stations.values()), directions)

    def _segments_by_station(self) -> dict[str, list[int]]:
        segments = defaultdict(list)
        for header in self._station_columns:
            cells = self._net.other[header].tolist()
            for segment in self._net.order.tolist():
                for name in re.split("[;,]", text_of(cells[segment])):
                    station_id = self._station_ids.find(name.strip()) if name.strip() else None
                    if station_id is not None:
                        segments[station_id].append(segment)

        return dict(segments)

    def used_columns(self) -> tuple[str, ...]:
        headers = list(self._station_columns) if self.in_column else []
        if self.locator is not None:
            headers += [header for header in self._net.other if key(header) == "direction"]

        return tuple(headers)

    def place(self, station: Station, tie: Tie | None) -> StationPlace:
        if tie is not None:
            return self._by_tie(station, tie)

        if station.id in self.in_column and station.id not in self._net.index:
            matches = [self._part_of_its_kind(station, segment) for segment in self.in_column[station.id]]
            return self._by_name(station, matches, BY_COLUMN)

        matches = self._measured(station, self._by_its_ids(station))
        if matches and not all(map(_is_far, matches)):
            return self._by_name(station, matches, BY_ID)

        place = self._by_coordinates(station)
        if matches:
            remark = f"the network has its id too, at {matches[0].id_in(self._net)}, but not where it lies"
            return replace(place.doubted(remark), why_left_out=f"{place.why_left_out}; {remark}")

        return place

    def _by_its_ids(self, station: Station) -> list[Match]:
        """An alias counts only if no other station has it, as both directions of a site do."""
        own_aliases = [alias for alias in station.aliases if self._station_ids.find(alias) == station.id]
        for name in (station.id, *own_aliases):
            matches = self._network_ids.matches(name)
            if matches:
                return matches

        return []

    def _measured(self, station: Station, matches: list[Match]) -> list[Match]:
        """With their distances, the nearest first."""
        if self.locator is None or station.point is None:
            return matches

        measured = [self.locator.measured(station, match) for match in matches]
        return sorted(measured, key=lambda match: match.distance_m)

    def _part_of_its_kind(self, station: Station, segment: int) -> Match:
        """A ramp's station in a junction's row counts that junction's ramp."""
        if station.kind == "on-ramp" and self._net.has_on_ramp[segment]:
            return Match(segment, "on")
        if station.kind == "off-ramp" and self._net.has_exit[segment]:
            return Match(segment, "off")

        return Match(segment)

    def _by_tie(self, station: Station, tie: Tie) -> StationPlace:
        """The tie wins. What speaks against it is said, unless the user has marked the row as checked."""
        if not tie.segments:
            return StationPlace(station, placed_by=tie.by, why_left_out="you left it out", is_elsewhere=True)

        named: list[Match] = []
        spanned: list[Match] = []
        for name in self._names_in(tie):
            matches = self._named(name, tie, station)
            named += self._measured(station, matches)[:1]
            spanned += matches

        one_on_each_flow = {flow_of(self.arcs, match): match for match in reversed(named)}
        place = StationPlace(station, tuple(sorted(one_on_each_flow.values())), tie.by, is_checked=tie.is_checked)
        place = replace(place, covers=_segments_spanned(spanned))

        if tie.is_checked:
            return place

        if len(place.matches) > 1 and not station.is_two_way and station.id in self._counted_ids:
            place = place.doubted("it is tied to several flows, and its whole count is put on each")

        return place.doubted(*tie.doubts, *self._objections(place))

    def _names_in(self, tie: Tie) -> list[str]:
        names = []
        for text in tie.segments:
            names += [text] if text in self._net.index else [name.strip() for name in text.split(";") if name.strip()]

        return names

    def _named(self, name: str, tie: Tie, station: Station) -> list[Match]:
        segment_id, colon, part = name.rpartition(":")
        matches = (
            self._network_ids.matches(name)
            or self._network_ids.matches(self._segment_ids.find(name) or "")
            or self._network_ids.matches(f"{self._segment_ids.find(segment_id)}{colon}{part.lower()}")
        )

        if not matches:
            self._log.error(
                f"{tie.place}: {self._net.name} has no segment or ramp '{name}'. Give a segment's id, or ID:on or "
                f"ID:off for a junction's ramp.{suggestion(name, self._net.index)}"
            )
        elif station.id in self._counted_ids and has_several_flows(self.arcs, matches):
            segment_ids = listing(match.id_in(self._net) for match in matches)
            self._log.error(f"{tie.place}: the source id '{name}' spans more than one flow. Give one of {segment_ids}.")

        return matches

    def _by_name(self, station: Station, matches: list[Match], placed_by: str) -> StationPlace:
        matches = self._measured(station, matches)
        place = StationPlace(station, (matches[0],), placed_by, covers=_segments_spanned(matches))

        if station.id in self._counted_ids and has_several_flows(self.arcs, matches):
            if self.locator is not None and station.point:
                return self._by_coordinates(station)

            segment_ids = listing(match.id_in(self._net) for match in matches)
            reason = f"its id stands at more than one flow: {segment_ids}"
            if station.id not in self._ids_with_speeds:
                return left_out(station, reason)

            return replace(place, gives_only_speeds=True).doubted(f"only its speeds are used, as {reason}")

        is_a_links_number = placed_by == BY_ID and station.id[:1].isdecimal() and station.id not in self._net.index
        if is_a_links_number and station.road and not station.point:
            place = place.doubted("its number is one of the source_ids, perhaps by chance")

        return place.doubted(*self._objections(place))

    def _objections(self, place: StationPlace) -> list[str]:
        """What the station's kind, direction and coordinates say against a match that was made by name."""
        station = place.station
        objections = []
        for match in place.matches:
            segment_id = match.id_in(self._net)
            is_a_mainline = not match.part and not self._net.is_collector[match.segment]

            if station.kind and is_a_mainline != (station.kind == "mainline"):
                what = "a mainline" if is_a_mainline else "a ramp"
                objections.append(f"its kind is {station.kind}, and {segment_id} is {what}")
            if _is_far(match):
                objections.append(f"it is {match.distance_m:,.0f} m from {segment_id}")
            if self.locator and station.point and self.locator.runs_the_other_way(station, match):
                objections.append(f"its direction is {station.direction}, and {segment_id} runs the other way")

        return objections

    def _by_coordinates(self, station: Station) -> StationPlace:
        net = self._net
        if station.point is None:
            return left_out(station, f"no coordinates are given, and {net.name} has no such id")
        if net.lines is None:
            return left_out(station, f"{net.name} has no geometry to put its coordinates on")
        if self.locator is None:
            return left_out(station, f"{net.name} has no known coordinate system (see --crs)")

        return self.locator.snap(station, has_counts=station.id in self._counted_ids)


def _segments_spanned(matches: list[Match]) -> tuple[int, ...]:
    """Empty for a single place."""
    return tuple(match.segment for match in matches if not match.part) if len(matches) > 1 else ()


def _is_far(match: Match) -> bool:
    return match.distance_m > (CHANCE_FOR_A_RAMP_M if match.part else CHANCE_M)


def _report(places: StationPlaces, table: DemandTable, log: Log) -> None:
    """Where many stations belong elsewhere, they are only counted, in the statement."""
    all_places = list(places.by_id.values())
    counted_ids = {key.id for key in table.series}
    needed = [place for place in all_places if place.station.id in counted_ids] or all_places

    if needed and not any(place.matches for place in needed):
        has_coordinates = any(place.station.point for place in needed)
        mend = "" if has_coordinates else "Give the agency's list of stations with --stations. "
        raise CorridorError(
            f"{table.name}: no station can be placed on {places.net.name}. "
            f"{_reasons(sorted(needed, key=lambda place: place.is_elsewhere))} {mend}"
            "To tie them yourself, use --counts-at STATION=ID, or give --stations a table of station and segment."
        )

    doubtful = [place for place in all_places if place.is_doubtful]
    if doubtful:
        subject = "1 station is" if len(doubtful) == 1 else f"{len(doubtful):,} stations are"
        log.warn(
            f"{table.name}: {subject} used, but may be in the wrong place. {_reasons(doubtful, places.net)} {MEND}"
        )

    unplaced = [place for place in all_places if not place.matches and not place.placed_by]
    if sum(place.is_elsewhere for place in unplaced) > MOST_ELSEWHERE_NAMED:
        unplaced = [place for place in unplaced if not place.is_elsewhere]

    if unplaced:
        subject = "1 station is" if len(unplaced) == 1 else f"{len(unplaced):,} stations are"
        log.warn(f"{table.name}: {subject} left out. {_reasons(unplaced)} {MEND}")


def _reasons(places: list[StationPlace], net: Network | None = None) -> str:
    """The first few reasons, each with its stations; with `net`, also with the segments that those are on."""
    names_by_reason = defaultdict(list)
    for place in places:
        name = place.station.id
        if net is not None:
            name += f" on {' and '.join(match.id_in(net) for match in place.matches)}"
        names_by_reason[place.reason].append(name)

    shown = list(names_by_reason.items())[:MOST_REASONS_GIVEN]
    sentences = [f"{listing(names, MOST_REASONS_GIVEN)}: {reason}." for reason, names in shown]

    other_count = len(places) - sum(len(names) for _, names in shown)
    if other_count:
        sentences.append(f"And {other_count:,} more.")

    return " ".join(sentences)

"""Where each station was placed, or why it was left out."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from corridor.arrays import Cells, Floats, object_array
from corridor.demand.stations.lanes import with_lanes_added
from corridor.errors import listing
from corridor.network.model import Network
from corridor.read.counts.station import Point, Station
from corridor.read.traffic.series import DemandTable

Part = Literal["", "on", "off"]
"""The segment itself, or its on-ramp or exit."""

BY_ID = "id"
BY_COLUMN = "segment table"
BY_COORDINATES = "coordinates"

MOST_MATCHES_NAMED = 4
"""The summary names the matches of so few stations."""


class Match(NamedTuple):
    segment: int
    part: Part = ""
    along_m: float = math.nan
    """From the segment's start, in terms of its `length_m`. NaN without coordinates, and for a part."""
    distance_m: float = math.nan

    def id_in(self, net: Network) -> str:
        segment_id = str(net.ids[self.segment])
        return f"{segment_id}:{self.part}" if self.part else segment_id


@dataclass(frozen=True)
class StationPlace:
    station: Station
    matches: tuple[Match, ...] = ()
    """None if it is left out, and one on each carriageway if it is two-way."""
    placed_by: str = ""
    doubts: tuple[str, ...] = ()
    why_left_out: str = ""
    is_elsewhere: bool = False
    """It is left out as it belongs to another road or carriageway, as most of a district's stations do."""
    covers: tuple[int, ...] = ()
    """All the segments of a stretch, in the order of travel. Empty for a station at one point."""
    gives_only_speeds: bool = False
    """It has counts too, but spans several flows."""
    is_checked: bool = False
    """The user has marked it so in the table of stations."""

    @property
    def is_doubtful(self) -> bool:
        return bool(self.matches and self.doubts)

    @property
    def status(self) -> str:
        if not self.matches:
            return "left out"

        return "doubtful" if self.doubts else "placed"

    @property
    def reason(self) -> str:
        return "; ".join(self.doubts) if self.matches else self.why_left_out

    def doubted(self, *doubts: str) -> "StationPlace":
        """With these doubts too. An empty text is none."""
        return replace(self, doubts=tuple(dict.fromkeys(doubt for doubt in (*self.doubts, *doubts) if doubt)))


def left_out(station: Station, reason: str, is_elsewhere: bool = False) -> StationPlace:
    return StationPlace(station, why_left_out=reason, is_elsewhere=is_elsewhere)


@dataclass(frozen=True)
class StationPlaces:
    net: Network
    by_id: dict[str, StationPlace]
    """Every id of the counts and speeds."""
    has_stations: bool
    """False where the ids are just the network's own, so that there is nothing to report."""
    used_columns: tuple[str, ...] = ()
    """The user's own columns of the segment table that the placing has read."""

    def tied(self, table: DemandTable) -> DemandTable:
        """The counts of the placed stations, each with its `segment`. A station on two carriageways becomes two."""
        if not self.has_stations:
            return table

        series = {}
        stations = dict(table.stations)
        peaks = dict(table.peak_vph_if_tallied)
        for key, figures in table.series.items():
            place = self.by_id[key.id]
            if place.gives_only_speeds:
                continue

            for match in place.matches:
                segment_id = match.id_in(self.net)
                name = key.id if len(place.matches) == 1 else f"{key.id} ({segment_id})"
                series[key._replace(id=name)] = figures
                stations[name] = replace(place.station, id=name, segment=segment_id)
                if key.id in peaks:
                    peaks[name] = peaks[key.id]

        return with_lanes_added(replace(table, series=series, stations=stations, peak_vph_if_tallied=peaks))

    def statements(self) -> list[str]:
        if not self.has_stations:
            return []

        places = list(self.by_id.values())
        placed = [place for place in places if place.matches]
        parts = [f"Stations: {len(placed):,} of {len(places):,} placed"]

        snapped = [place for place in placed if place.placed_by == BY_COORDINATES]
        if snapped:
            farthest_m = max(match.distance_m for place in snapped for match in place.matches)
            parts.append(f"{len(snapped):,} by their coordinates, up to {farthest_m:.0f} m away")

        doubtful_count = sum(place.is_doubtful for place in placed)
        if doubtful_count:
            parts.append(f"{doubtful_count:,} doubtful")

        text = ", ".join(parts)
        if 0 < len(placed) <= MOST_MATCHES_NAMED:
            text += f" ({'; '.join(self._match_text(place) for place in placed)})"

        statements = [f"{text}. The table 'stations' has each match, and the reason for each station left out."]

        lanes_on = Counter(place.matches[0].id_in(self.net) for place in placed if place.station.may_be_one_lane)
        added = [segment_id for segment_id, count in lanes_on.items() if count > 1]
        if added:
            statements.append(f"The detectors on one segment are taken as its lanes, and added ({listing(added, 4)}).")

        return statements

    def _match_text(self, place: StationPlace) -> str:
        targets = []
        for match in place.matches:
            distance = "" if math.isnan(match.distance_m) else f", {match.distance_m:.0f} m"
            targets.append(match.id_in(self.net) + distance)

        return f"{place.station.id} on {' and '.join(targets)}"

    def columns(self) -> dict[str, Cells]:
        """A row for each match and each station left out. It can be read again as a list of stations."""
        places: list[StationPlace] = []
        matches: list[Match | None] = []
        for place in sorted(self.by_id.values(), key=_most_in_need_of_a_look):
            for match in place.matches or (None,):
                places.append(place)
                matches.append(match)

        stations = [place.station for place in places]
        segment_ids = object_array(match.id_in(self.net) if match else "" for match in matches)

        columns: dict[str, Cells] = {
            "station": object_array(station.id for station in stations),
            "segment": segment_ids,
            "checked": np.array([place.is_checked for place in places]),
            "status": object_array(place.status for place in places),
            "reason": object_array(place.reason for place in places),
            "distance_m": np.array([match.distance_m if match else math.nan for match in matches]),
            "along_m": np.array([match.along_m if match else math.nan for match in matches]),
            "placed_by": object_array(place.placed_by for place in places),
            "name": object_array(station.name for station in stations),
            "road": object_array(station.road for station in stations),
            "direction": object_array(station.direction for station in stations),
            "kind": object_array(station.kind for station in stations),
            "lanes": np.array([station.lanes or math.nan for station in stations], float),
        }

        columns["longitude"], columns["latitude"] = _coordinates([station.point for station in stations])
        ends = [station.end for station in stations]
        if any(ends):
            columns["end_longitude"], columns["end_latitude"] = _coordinates(ends)

        return columns | {"segment_as_written": segment_ids.copy()}


def _most_in_need_of_a_look(place: StationPlace) -> int:
    if place.is_doubtful:
        return 0
    if place.matches:
        return 2

    return 3 if place.is_elsewhere else 1


def _coordinates(points: list[Point | None]) -> tuple[Floats, Floats]:
    """The longitudes and the latitudes, with NaN where there is no point."""
    longitudes = [point.longitude if point else math.nan for point in points]
    latitudes = [point.latitude if point else math.nan for point in points]
    return np.array(longitudes), np.array(latitudes)

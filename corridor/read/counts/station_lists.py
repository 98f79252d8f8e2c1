"""Reads --stations: agencies' lists, the user's own tables, and the table `stations` that a result writes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from corridor.errors import CorridorError, Log, listing
from corridor.read.counts.agencies.archives import InputFile, files_in
from corridor.read.counts.agencies.detect import read_agency_stations
from corridor.read.counts.station import Station, StationKind
from corridor.read.counts.station_rows import STATIONS, Rows
from corridor.read.tables.cells import key
from corridor.read.tables.files import explaining, read_table
from corridor.read.tables.gdal_paths import path_for_gdal
from corridor.read.tables.table import FileOptions
from corridor.sources import TableSource

if TYPE_CHECKING:
    from corridor.geo import CrsSource

BY_OPTION = "--counts-at"
BY_USERS_TABLE = "your table"

KIND_WORDS: dict[StationKind, str] = {
    "mainline": "mainline ml main mainlane mainlanes freeway motorway basic carriageway maincarriageway "
    "hauptfahrbahn strecke hoofdrijbaan",
    "on-ramp": "onramp or on entry entrance entranceramp entryramp entryslip onslip auffahrt einfahrt zufahrt toerit",
    "off-ramp": "offramp fr off exit exitramp exitslip offslip ausfahrt abfahrt afrit",
    "connector": "connector ff fwyfwy freewayfreeway freewayconnector ramp slip sliproad rampe verbindungsrampe",
    "collector": "collector cd colldist collectordistributor collectorroad cdroad verteilerfahrbahn parallelfahrbahn",
    "managed": "managed hv hov hot managedlane hovlane express expresslane",
}
KIND_OF_WORD = {word: kind for kind, words in KIND_WORDS.items() for word in words.split()}

YES = {"1", "true", "yes", "y", "x", "ja", "ok", "wahr"}


class Tie(NamedTuple):
    """The user's word on where a station is."""

    segments: tuple[str, ...]
    """None leaves the station out."""
    by: str
    place: str
    """Where they said it, for messages."""
    is_checked: bool = False
    doubts: tuple[str, ...] = ()
    """Ours, of a row that they did not touch."""


@dataclass(frozen=True)
class StationList:
    name: str
    stations: dict[str, Station]
    ties: dict[str, Tie] = field(default_factory=dict)
    is_an_agencys: bool = False


def station_kind(text: str) -> StationKind:
    """Empty for a word that is not known.

    >>> station_kind("On Ramp"), station_kind("FR"), station_kind("radar")
    ('on-ramp', 'off-ramp', '')
    """
    return KIND_OF_WORD.get(key(text), "")


def read_station_lists(
    sources: Sequence[TableSource], options: FileOptions, networks_crs: "CrsSource | None", log: Log
) -> list[StationList]:
    # --layer and --column are for other files.
    options = replace(options, layer=None, columns={})
    plane_crs = options.crs or networks_crs

    lists = []
    for source in sources:
        if isinstance(source, pd.DataFrame):
            lists.append(_own_list(Rows(read_table(source, STATIONS, options, log), plane_crs, log), log))
            continue

        with files_in(source) as files:
            for file in files:
                lists += _lists_in(file, options, plane_crs, log)

    log.check()
    return lists


def _lists_in(file: InputFile, options: FileOptions, plane_crs: "CrsSource | None", log: Log) -> list[StationList]:
    listed = read_agency_stations(file, options, log)
    options = replace(options, layer=file.layer)

    if listed is None:
        _warn_of_a_newer_layer(file, log)
        table = read_table(file.path, STATIONS, options, log)
        return [_own_list(Rows(table, plane_crs, log), log)]

    agencys = StationList(file.name, {station.id: station for station in listed}, is_an_agencys=True)
    return [agencys, *_added_ties(file, options, log)]


def _added_ties(file: InputFile, options: FileOptions, log: Log) -> list[StationList]:
    """The user may have added a column `segment` to an agency's list. An empty cell in it says nothing."""
    try:
        rows = Rows(read_table(file.path, STATIONS, options, Log()), None, log)
    except CorridorError:
        return []

    if "segment" not in map(key, rows.table.headers):
        return []

    ties = _ties(rows, _rows_of_each_station(rows))
    return [StationList(file.name, {}, {station_id: tie for station_id, tie in ties.items() if tie.segments})]


def _warn_of_a_newer_layer(file: InputFile, log: Log) -> None:
    """A result leaves a corrected layer alone, and writes its own beside it. The user may have gone on in that."""
    if file.path.suffix.lower() != ".gpkg" or file.layer:
        return

    import pyogrio

    with explaining(file.path), path_for_gdal(file.path) as gdal_path:
        layers = [str(layer) for layer, _ in pyogrio.list_layers(gdal_path)]

    others = [layer for layer in layers if layer.startswith("corridor_stations")]
    if others and "stations" in layers:
        log.warn(
            f"{file.name}: the layer 'stations' is read. If you have made your corrections in {listing(others)}, "
            f"give --stations {file.name}#{others[0]}."
        )


def _own_list(rows: Rows, log: Log) -> StationList:
    name = rows.table.name
    if not rows.has("station") or not (rows.has("segment") or rows.has_coordinates):
        raise CorridorError(
            f"{name} is no list of stations. It needs the column 'station', and either 'segment' or 'longitude' and "
            f"'latitude'. It has {listing(rows.table.headers, 12)}."
        )

    rows_of_station = _rows_of_each_station(rows)
    by_row = _stations(rows, log)

    stations = {}
    for station_id, own_rows in rows_of_station.items():
        first = by_row[own_rows[0]]
        stations[station_id] = replace(first, id=station_id)

        is_one_direction_of_a_site = station_id != first.id
        if is_one_direction_of_a_site:
            stations.setdefault(first.id, replace(first, direction="", lanes=None))

    in_several_places = [
        station_id
        for station_id, own_rows in rows_of_station.items()
        if len({by_row[row].point for row in own_rows}) > 1
    ]
    if in_several_places:
        log.warn(f"{name} has {listing(in_several_places, 4)} in more than one place. The first row of each is used.")

    ties = _ties(rows, rows_of_station) if rows.has("segment") else {}
    emptied = [station_id for station_id, tie in ties.items() if not tie.segments]
    if emptied and rows.has_coordinates and not rows.has("segment_as_written"):
        log.warn(
            f"{name}: an empty 'segment' leaves out {listing(emptied, 4)}. To have them placed by their "
            "coordinates, keep your ties in a table of their own, and give both as --stations."
        )

    return StationList(name, stations, ties)


def _rows_of_each_station(rows: Rows) -> dict[str, list[int]]:
    """A site with a row for each direction is the stations "S1 N" and "S1 S"."""
    ids, directions = rows.texts("station"), rows.texts("direction")
    directions_of_site = defaultdict(set)
    for site, direction in zip(ids, directions, strict=True):
        directions_of_site[site].add(direction)

    rows_of_station = defaultdict(list)
    for row, site in enumerate(ids):
        if site:
            has_several_directions = len(directions_of_site[site]) > 1
            rows_of_station[f"{site} {directions[row]}".strip() if has_several_directions else site].append(row)

    return rows_of_station


def _stations(rows: Rows, log: Log) -> list[Station]:
    starts, ends = rows.starts_and_ends()
    names, directions, kinds, roads, lanes = map(rows.texts, ("name", "direction", "kind", "road", "lanes"))

    unknown_kinds = sorted({kind for kind in kinds if kind and not station_kind(kind)})
    if unknown_kinds:
        log.warn(
            f"{rows.table.name}: {listing(unknown_kinds, 4)} are not known as kinds of station, and are ignored. "
            f"The kinds are {listing(KIND_WORDS)}."
        )

    return [
        Station(
            station_id,
            name=names[row],
            point=starts[row],
            end=ends[row],
            direction=directions[row],
            kind=station_kind(kinds[row]),
            road=roads[row],
            lanes=int(lanes[row]) if lanes[row].isdecimal() else None,
        )
        for row, station_id in enumerate(rows.texts("station"))
    ]


def _ties(rows: Rows, rows_of_station: dict[str, list[int]]) -> dict[str, Tie]:
    """In a table that we wrote, only what the user has changed or checked is their word. The rest is placed afresh."""
    segments, written, placed_by = map(rows.texts, ("segment", "segment_as_written", "placed_by"))
    statuses, reasons = rows.texts("status"), rows.texts("reason")
    is_checked = [text.lower() in YES for text in rows.texts("checked")]
    is_ours = rows.has("segment_as_written")

    ties = {}
    for station_id, own_rows in rows_of_station.items():
        untouched = []
        if is_ours:
            untouched = [row for row in own_rows if segments[row] == written[row] and not is_checked[row]]

        was_a_tie = any(placed_by[row] in (BY_OPTION, BY_USERS_TABLE) for row in own_rows)
        if untouched == own_rows and not was_a_tie:
            continue

        ties[station_id] = Tie(
            segments=tuple(segments[row] for row in own_rows if segments[row]),
            by=BY_USERS_TABLE,
            place=rows.table.place(own_rows[0]),
            is_checked=all(is_checked[row] for row in own_rows),
            doubts=tuple(text for row in untouched if statuses[row] == "doubtful" for text in reasons[row].split("; ")),
        )

    return ties

"""Reads --stations: agencies' lists, the user's own tables, and the table `stations` that a result writes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from corridor.errors import CorridorError, Log, listing
from corridor.read.counts.agencies.archives import InputFile, files_in
from corridor.read.counts.agencies.detect import read_agency_stations
from corridor.read.counts.station import Point, Station, StationKind
from corridor.read.tables.cells import key, text_of
from corridor.read.tables.files import explaining, read_table
from corridor.read.tables.gdal_paths import path_for_gdal
from corridor.read.tables.numbers import EMPTY
from corridor.read.tables.table import Expected, FileOptions, Table
from corridor.sources import TableSource

if TYPE_CHECKING:
    import shapely

    from corridor.geo import CrsSource

BY_OPTION = "--counts-at"
BY_USERS_TABLE = "your table"

HEADERS = {
    "station": "station stationid site siteid detector detectorid vds tmc tmccode zst dznr zahlstelle zaehlstelle "
    "messstelle counter sensor sensorid stationno stationnumber countsite id",
    "segment": "segment segmentid seg segid abschnitt link linkid",
    "longitude": "longitude lon lng long laengengrad langengrad startlongitude startlon x easting xcoord rechtswert",
    "latitude": "latitude lat breitengrad startlatitude startlat y northing ycoord hochwert",
    "end_longitude": "endlongitude endlon",
    "end_latitude": "endlatitude endlat",
    "geometry": "geometry geom wkt",
    "direction": "direction dir traveldir traveldirection richtung fahrtrichtung richting smer bearing heading azimuth",
    "kind": "kind type lanetype stationtype typ art",
    "road": "road route fwy freeway highway ref strasse",
    "name": "name stationname sitename description bezeichnung",
    "lanes": "lanes fahrstreifen",
    "checked": "checked",
    "status": "status",
    "reason": "reason",
    "placed_by": "placedby",
    "segment_as_written": "segmentaswritten",
}
"""The spellings of each column, the likeliest first."""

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

ALL_HEADERS = {word for words in HEADERS.values() for word in words.split()}
STATIONS = Expected("stations", lambda header: int(key(header) in ALL_HEADERS))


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


class Rows:
    """A table of stations, by our names of its columns."""

    def __init__(self, table: Table, plane_crs: "CrsSource | None", log: Log) -> None:
        self.table = table
        self._plane_crs = plane_crs
        self._log = log

        position_of = {key(header): position for position, header in reversed(list(enumerate(table.headers)))}
        self._positions = {}
        for name, words in HEADERS.items():
            found = [position_of[word] for word in words.split() if word in position_of]
            if found:
                self._positions[name] = found[0]

        # Beside a column of stations, a bare `id` is the segment's, as it is in a segment table.
        has_coordinates = "longitude" in self._positions or "geometry" in self._positions
        if "id" in position_of and self._positions["station"] != position_of["id"] and not has_coordinates:
            self._positions.setdefault("segment", position_of["id"])

    def has(self, name: str) -> bool:
        return name in self._positions

    def texts(self, name: str) -> list[str]:
        if not self.has(name):
            return [""] * len(self.table)

        return [text_of(cell) for cell in self.table.cells[self._positions[name]].tolist()]

    def figures(self, name: str) -> list[float]:
        """A coordinate has no mark between its thousands, so a comma is a decimal mark."""
        figures = []
        for row, text in enumerate(self.texts(name)):
            try:
                figures.append(math.nan if text.lower() in EMPTY or not text else float(text.replace(",", ".")))
            except ValueError:
                header = self.table.headers[self._positions[name]]
                self._log.error(f"{self.table.place(row)}, column '{header}': '{text}' is no figure, such as 52.31.")
                figures.append(math.nan)

        return figures

    def starts_and_ends(self) -> tuple[list[Point | None], list[Point | None]]:
        """A layer's own shapes go before its columns, since the user may have moved a point."""
        starts = self._points(self.figures("longitude"), self.figures("latitude"), None)
        ends = self._points(self.figures("end_longitude"), self.figures("end_latitude"), None)
        if not self.has("geometry"):
            return starts, ends

        import shapely

        vertices = [shapely.get_coordinates(shape) for shape in self._shapes()]
        for points, vertex, fewest in ((starts, 0, 1), (ends, -1, 2)):
            xy = [line[vertex] if len(line) >= fewest else (math.nan, math.nan) for line in vertices]
            for row, point in enumerate(self._points([x for x, _ in xy], [y for _, y in xy], self.table.crs)):
                points[row] = point or points[row]

        return starts, ends

    def _shapes(self) -> "list[shapely.Geometry | None]":
        import shapely

        shapes = []
        for row, cell in enumerate(self.table.cells[self._positions["geometry"]].tolist()):
            shape = cell if isinstance(cell, shapely.Geometry) else None
            if isinstance(cell, str):
                shape = shapely.from_wkt(cell, on_invalid="ignore")
            elif isinstance(cell, bytes):
                shape = shapely.from_wkb(cell, on_invalid="ignore")

            if shape is None and text_of(cell):
                self._log.error(f"{self.table.place(row)}: its geometry is no shape, such as POINT (10.1 52.3).")

            shapes.append(shape)

        return shapes

    def _points(self, xs: list[float], ys: list[float], crs: "CrsSource | None") -> list[Point | None]:
        """Lists put stations without a known place at 0, 0."""
        rows = [row for row, (x, y) in enumerate(zip(xs, ys, strict=True)) if math.isfinite(x + y) and (x or y)]
        points: list[Point | None] = [None] * len(xs)
        if not rows:
            return points

        import shapely

        from corridor import geo

        shapes = np.asarray(shapely.points([(xs[row], ys[row]) for row in rows]))
        if crs is None or geo.parse_crs(crs).is_geographic:
            crs = (crs or geo.LON_LAT) if geo.in_degrees(shapes) else self._projection()

        for row, (longitude, latitude) in zip(rows, shapely.get_coordinates(geo.reproject(shapes, crs)), strict=True):
            points[row] = Point(float(longitude), float(latitude))

        return points

    def _projection(self) -> "CrsSource":
        from corridor import geo

        crs = None if self._plane_crs is None else geo.parse_crs(self._plane_crs)
        if crs is None or crs.is_geographic:
            raise CorridorError(
                f"{self.table.name}: the coordinates are not longitudes and latitudes. Check that those two are not "
                "swapped, or give the stations as a GIS layer, which names its coordinate system."
            )

        self._log.warn(f"{self.table.name}: the coordinates are taken to be in the network's system, {crs.name}.")
        return crs


def _own_list(rows: Rows, log: Log) -> StationList:
    name = rows.table.name
    has_coordinates = rows.has("geometry") or (rows.has("longitude") and rows.has("latitude"))
    if not rows.has("station") or not (rows.has("segment") or has_coordinates):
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

    return StationList(name, stations, _ties(rows, rows_of_station) if rows.has("segment") else {})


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

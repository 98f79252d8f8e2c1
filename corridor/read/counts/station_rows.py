"""The columns of a table of stations, whatever their spelling, and its coordinates in degrees."""

import math
from typing import TYPE_CHECKING

import numpy as np

from corridor.errors import CorridorError, Log
from corridor.read.counts.station import Point
from corridor.read.tables.cells import key, text_of
from corridor.read.tables.numbers import EMPTY
from corridor.read.tables.table import Expected, Table

if TYPE_CHECKING:
    import shapely

    from corridor.geo import CrsSource

HEADERS = {
    "station": "station stationid site siteid detector detectorid vds tmc tmccode zst dznr zahlstelle zaehlstelle "
    "messstelle counter sensor sensorid stationno stationnumber countsite id",
    "segment": "segment segmentid",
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

ALSO_FOR_SEGMENTS = ("seg", "segid", "abschnitt", "link", "linkid", "id")
"""Only in a table without coordinates. A list with them may have such a column for the agency's own network."""

ALL_HEADERS = {word for words in HEADERS.values() for word in words.split()} | set(ALSO_FOR_SEGMENTS)
STATIONS = Expected("stations", lambda header: int(key(header) in ALL_HEADERS))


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

        if self.has("station") and not self.has_coordinates:
            for word in ALSO_FOR_SEGMENTS:
                if word in position_of and position_of[word] != self._positions["station"]:
                    self._positions.setdefault("segment", position_of[word])

    @property
    def has_coordinates(self) -> bool:
        return self.has("geometry") or (self.has("longitude") and self.has("latitude"))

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

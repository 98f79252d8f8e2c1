"""Line geometry from cells."""

import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from corridor import geo
from corridor.arrays import Cells, Objects, object_array
from corridor.errors import Log
from corridor.read.tables.table import Table

LARGEST_COORDINATE = 1e9
"""No place on earth has a coordinate this large, in degrees, metres or feet."""

LONGEST_QUOTE = 40
"""A message quotes this many characters of a cell that is no line."""


def read_lines(table: Table, cells: Cells, crs: geo.CrsSource | None, log: Log) -> tuple[Objects | None, CRS | None]:
    """Flat, single-part lines (None where a row has none) and their coordinate system (None if unknown).

    `crs` is the user's, and goes before the file's.
    """
    lines = object_array(_read_line(cell, table, row, log) for row, cell in enumerate(cells))
    if shapely.is_missing(lines).all():
        return None, None

    return lines, _coordinate_system(lines, crs or table.crs, table.name, log)


def _coordinate_system(lines: Objects, stated_crs: geo.CrsSource | None, name: str, log: Log) -> CRS | None:
    """A stated projection is believed. Degrees, stated or not, are believed only if the coordinates can be degrees."""
    crs = geo.parse_crs(stated_crs or geo.LON_LAT)

    # An engineering system is a local grid, which does not say where on earth it lies.
    if crs.is_engineering:
        crs = geo.parse_crs(geo.LON_LAT)

    if crs.is_geographic and not geo.in_degrees(lines):
        log.warn(
            f"{name}: the coordinates are projected, but no coordinate system says how. They are taken as "
            "metres, and maps cannot be placed on the globe. Name the system with --crs, such as EPSG:25832."
        )
        return None

    return crs


def _read_line(cell: object, table: Table, row: int, log: Log) -> shapely.LineString | None:
    if cell is None or (isinstance(cell, float) and np.isnan(cell)):
        return None

    geometry = _parse_geometry(cell)
    if geometry is not None and geometry.is_empty:
        return None

    if isinstance(geometry, shapely.MultiLineString):
        geometry = _join_parts(geometry, table.place(row), log)

    if isinstance(geometry, shapely.LineString) and _has_real_coordinates(geometry):
        return shapely.force_2d(geometry)

    # The row's length will be missing too, which is not worth a second error.
    log.error(
        f"{table.place(row)}, column 'geometry': '{str(cell)[:LONGEST_QUOTE]}' is not a line. "
        "Give a line such as LINESTRING (10.1 52.3, 10.2 52.3), or leave the cell empty.",
        about=(table.place(row), "length_m"),
    )
    return None


def _parse_geometry(cell: object) -> BaseGeometry | None:
    """A cell's geometry, from WKT, WKB or shapely's own; None if it is none of these."""
    if isinstance(cell, BaseGeometry):
        return cell

    try:
        with np.errstate(all="ignore"):
            if isinstance(cell, str):
                return shapely.from_wkt(cell, on_invalid="ignore")

            if isinstance(cell, bytes):
                return shapely.from_wkb(cell, on_invalid="ignore")
    except NotImplementedError:
        # shapely has no curves.
        return None

    return None


def _join_parts(parts: shapely.MultiLineString, place: str, log: Log) -> BaseGeometry:
    """Join the parts head to tail; else with some of them turned round; else across their gaps, with a warning."""
    head_to_tail = shapely.line_merge(parts, directed=True)
    if isinstance(head_to_tail, shapely.LineString):
        return head_to_tail

    in_any_direction = shapely.line_merge(parts)
    if isinstance(in_any_direction, shapely.LineString) or in_any_direction.is_empty:
        return in_any_direction

    log.warn(f"{place}: the parts of its line do not meet, and were joined in their order.")
    return shapely.LineString(shapely.get_coordinates(head_to_tail))


def _has_real_coordinates(line: shapely.LineString) -> bool:
    return bool((np.abs(shapely.get_coordinates(line)) < LARGEST_COORDINATE).all())

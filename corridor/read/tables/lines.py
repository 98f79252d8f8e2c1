"""Line geometry from cells."""

from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from corridor import geo
from corridor.arrays import Cells, Objects, object_array
from corridor.errors import Log
from corridor.read.tables.table import Table


def read_lines(table: Table, cells: Cells, crs: geo.CrsSource | None, log: Log) -> tuple[Objects | None, CRS | None]:
    """Flat, single-part lines (None where a row has none) and their coordinate system (None if unknown)."""
    lines = object_array(_line(cell, table, row, log) for row, cell in enumerate(cells))
    if shapely.is_missing(lines).all():
        return None, None
    crs = crs or table.crs
    known = geo.parse_crs(crs) if crs else None
    if known is not None and known.is_engineering:
        known = None
    if known is None or known.is_geographic:
        if geo.in_degrees(lines):
            return lines, known or geo.parse_crs(geo.LON_LAT)
        log.warn(
            f"{table.name}: the coordinates are projected, but no coordinate system says how. They are taken as "
            "metres, and maps cannot be placed on the globe. Name the system with --crs, such as EPSG:25832."
        )
        return lines, None
    return lines, known


def _line(cell: Any, table: Table, row: int, log: Log) -> Any:
    if cell is None or (isinstance(cell, float) and np.isnan(cell)):
        return None
    shape = cell
    try:
        with np.errstate(all="ignore"):
            if isinstance(cell, str):
                shape = shapely.from_wkt(cell, on_invalid="ignore")
            elif isinstance(cell, bytes):
                shape = shapely.from_wkb(cell, on_invalid="ignore")
    except NotImplementedError:  # Curves.
        shape = None
    if isinstance(shape, shapely.Geometry) and shape.is_empty:
        return None
    if isinstance(shape, shapely.MultiLineString):
        merged = shapely.line_merge(shape, directed=True)
        shape = merged if isinstance(merged, shapely.LineString) else shapely.line_merge(shape)
        if not isinstance(shape, shapely.LineString) and not shape.is_empty:
            log.warn(f"{table.place(row)}: the parts of its line do not meet, and were joined in their order.")
            shape = shapely.LineString(shapely.get_coordinates(merged))
    if not isinstance(shape, shapely.LineString) or not (np.abs(shapely.get_coordinates(shape)) < 1e9).all():
        log.error(
            f"{table.place(row)}, column 'geometry': '{str(cell)[:40]}' is not a line. "
            "Give a line such as LINESTRING (10.1 52.3, 10.2 52.3), or leave the cell empty.",
            (table.place(row), "length_m"),
        )
        return None
    return shapely.force_2d(shape)

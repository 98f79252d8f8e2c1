"""The line of each row in a link table."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from corridor.arrays import Mask, Objects, object_array
from corridor.errors import Log
from corridor.geo import CrsSource
from corridor.read.roads.link_columns import END_COORDINATES, LinkTable
from corridor.read.tables.cells import key
from corridor.read.tables.lines import read_lines

WKB_AS_TEXT_STARTS = ("00", "01")
"""PostGIS writes WKB in hexadecimal digits, of which the first two give the byte order."""


class Geometry(NamedTuple):
    lines: Objects | None = None
    """A line or None for each row; None if no row has one."""
    crs: CRS | None = None
    is_to_scale: bool = True
    """The lines can be measured, to check the declared lengths."""


def link_geometry(link_table: LinkTable, is_road: Mask, crs: CrsSource | None, log: Log) -> Geometry:
    """The roads' own lines, turned to run from their first node; else straight ones between their nodes."""
    table = link_table.table

    cells = np.full(len(table), None, object)
    if link_table.has("geometry"):
        cells[is_road] = object_array(_decoded(cell) for cell in link_table.columns.known["geometry"][is_road])

    if not link_table.has(*END_COORDINATES):
        lines, known_crs = read_lines(table, cells, crs, log)
        return Geometry(_turned_by_flag(lines, link_table), known_crs)

    from_xy = np.column_stack([link_table.columns.numbers("from_x"), link_table.columns.numbers("from_y")])
    to_xy = np.column_stack([link_table.columns.numbers("to_x"), link_table.columns.numbers("to_y")])
    has_ends = is_road & ~np.isnan(from_xy).any(axis=1) & ~np.isnan(to_xy).any(axis=1)

    needs_line = has_ends & pd.isna(cells)
    if needs_line.any():
        cells[needs_line] = shapely.linestrings(np.stack([from_xy[needs_line], to_xy[needs_line]], axis=1))

    lines, known_crs = read_lines(table, cells, crs, log)
    lines = _turned_by_flag(lines, link_table)
    if lines is not None:
        lines[has_ends] = _turned_to_start_at(lines[has_ends], np.asarray(shapely.points(from_xy[has_ends])))

    return Geometry(lines, known_crs)


def _decoded(cell: object) -> object:
    """GMNS allows GeoJSON and PostGIS's form beside WKT. A cell that is neither stays as it is."""
    if not isinstance(cell, str):
        return cell

    if cell.startswith("{"):
        return shapely.from_geojson(cell, on_invalid="ignore") or cell

    if cell.startswith(WKB_AS_TEXT_STARTS):
        return shapely.from_wkb(cell, on_invalid="ignore") or cell

    return cell


def _turned_by_flag(lines: Objects | None, link_table: LinkTable) -> Objects | None:
    """GMNS's `dir_flag` is -1 where the points run from the second node to the first."""
    flags = link_table.texts_under("dir_flag")
    if lines is None or flags is None or key(link_table.header_of("oneway")) == "dirflag":
        return lines

    return np.where(np.isin(flags, ("-1", "-1.0")), shapely.reverse(lines), lines)


def _turned_to_start_at(lines: Objects, from_nodes: Objects) -> Objects:
    gap_at_start = shapely.distance(shapely.get_point(lines, 0), from_nodes)
    gap_at_end = shapely.distance(shapely.get_point(lines, -1), from_nodes)

    return np.where(gap_at_end < gap_at_start, shapely.reverse(lines), lines)

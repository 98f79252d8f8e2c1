"""Coordinate systems, lengths on the ground, and places along a line.

`lines` is an array of shapely lines, with None where a segment has none. `xy` is the vertices of one line, a row each.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from corridor.arrays import Floats, Objects, object_array
from corridor.errors import CorridorError

CrsSource: TypeAlias = CRS | str | int
"""A coordinate system, or what names one: "EPSG:25832", 25832, WKT or a PROJ string."""

LON_LAT = "EPSG:4326"
"""Longitude and latitude on WGS 84."""

LARGEST_LON_LAT = (180, 90)
"""No longitude and no latitude lies beyond these degrees."""

SAME_PLACE = 1e-6
"""Two distances along a line that differ by less than this are one place."""


def parse_crs(crs: CrsSource) -> CRS:
    try:
        return CRS.from_user_input(crs)
    except ProjError:
        raise CorridorError(f"'{crs}' is no coordinate system. Give --crs a code such as EPSG:25832.") from None


def in_degrees(lines: Objects) -> bool:
    """Whether the coordinates could be longitudes and latitudes."""
    vertices = shapely.get_coordinates(lines)
    return bool((np.abs(vertices) <= LARGEST_LON_LAT).all())


def reproject(lines: Objects, source: CrsSource, target: CrsSource = LON_LAT) -> Objects:
    """Move geometries from one coordinate system to another."""
    if parse_crs(source) == parse_crs(target):
        return lines

    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
        return np.asarray(shapely.transform(lines, lambda xy: _transformed(xy, transformer)))
    except ProjError:
        raise CorridorError(
            f"The coordinates do not fit the system '{parse_crs(source).name}'. Name the right one with --crs."
        ) from None


def _transformed(xy: Floats, transformer: Transformer) -> Floats:
    x, y = transformer.transform(xy[:, 0], xy[:, 1], errcheck=True)
    return np.column_stack([x, y])


def lengths_m(lines: Objects, crs: CrsSource | None) -> Floats:
    """Lengths on the ellipsoid, so that no map projection distorts them. Without a CRS, coordinates are metres."""
    if crs is None:
        return np.asarray(shapely.length(lines))

    # The vertices of all lines are measured in one run, each to the next.
    vertices, line_of_vertex = shapely.get_coordinates(reproject(lines, crs), return_index=True)
    longitude, latitude = vertices.T
    _, _, step_m = Geod(ellps="WGS84").inv(longitude[:-1], latitude[:-1], longitude[1:], latitude[1:])

    # The step from the end of one line to the start of the next belongs to neither.
    line_of_step = line_of_vertex[1:]
    within_a_line = line_of_vertex[:-1] == line_of_step
    total_m = np.bincount(line_of_step[within_a_line], np.asarray(step_m)[within_a_line], minlength=len(lines))

    return np.where(shapely.is_missing(lines), np.nan, total_m)


def to_plane(lines: Objects, crs: CrsSource | None) -> Objects:
    """Geometries in metres, north up, around their own centre: for angles, short distances and drawing."""
    if crs is None:
        return lines

    lines_in_degrees = reproject(lines, crs)
    longitude, latitude = np.median(shapely.get_coordinates(lines_in_degrees), axis=0)

    equidistant_from_centre = f"+proj=aeqd +lat_0={latitude:.2f} +lon_0={longitude:.2f} +datum=WGS84"
    return reproject(lines_in_degrees, LON_LAT, equidistant_from_centre)


def distances(xy: Floats) -> Floats:
    """The distance of each vertex from the first, along a line.

    >>> distances(np.array([[0.0, 0.0], [3.0, 4.0], [3.0, 6.0]])).tolist()
    [0.0, 5.0, 7.0]
    """
    step_x, step_y = np.diff(xy, axis=0).T
    step_lengths = np.hypot(step_x, step_y)
    return np.concatenate([[0.0], np.cumsum(step_lengths)])


def points_along(xy: Floats, marks: Floats, wanted: float | Sequence[float] | Floats) -> Floats:
    """The points at the `wanted` distances along a line whose vertices lie at the distances `marks`."""
    x = np.interp(wanted, marks, xy[:, 0])
    y = np.interp(wanted, marks, xy[:, 1])
    return np.stack([x, y], axis=-1)


def cut(xy: Floats, marks: Floats, start: float, end: float) -> Floats:
    """The part of a line between two distances."""
    first_point = points_along(xy, marks, start)
    last_point = points_along(xy, marks, end)

    lies_between = (marks > start + SAME_PLACE) & (marks < end - SAME_PLACE)
    return np.vstack([first_point, xy[lies_between], last_point])


def straight_on(line: shapely.LineString | None, crs: CrsSource | None, length_m: float) -> shapely.LineString | None:
    """A straight line that goes on from the end of this one, in the direction from its start to its end."""
    if line is None:
        return None

    start, end = shapely.get_coordinates(line)[[0, -1]]
    chord_m = lengths_m(object_array([shapely.LineString([start, end])]), crs)[0]
    return shapely.LineString([end, end + (end - start) * length_m / max(chord_m, SAME_PLACE)])

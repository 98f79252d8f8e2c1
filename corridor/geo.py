"""Coordinate systems and lengths on the ground."""

from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from corridor.arrays import Array
from corridor.errors import CorridorError

LON_LAT = "EPSG:4326"


def parse_crs(crs: Any) -> CRS:
    try:
        return CRS.from_user_input(crs)
    except ProjError:
        raise CorridorError(f"'{crs}' is no coordinate system. Give --crs a code such as EPSG:25832.") from None


def in_degrees(lines: Array) -> bool:
    """Whether the coordinates could be longitudes and latitudes."""
    return bool((np.abs(shapely.get_coordinates(lines)) <= (180, 90)).all())


def reproject(lines: Array, source: Any, target: Any = LON_LAT) -> Array:
    """Move geometries from one coordinate system to another."""
    if parse_crs(source) == parse_crs(target):
        return lines
    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
        moved = shapely.transform(
            lines, lambda xy: np.column_stack(transformer.transform(xy[:, 0], xy[:, 1], errcheck=True))
        )
    except ProjError:
        raise CorridorError(
            f"The coordinates do not fit the system '{parse_crs(source).name}'. Name the right one with --crs."
        ) from None
    return np.asarray(moved)


def lengths_m(lines: Array, crs: Any) -> Array:
    """Lengths on the ellipsoid, so that no map projection distorts them. Without a CRS, coordinates are metres."""
    if crs is None:
        return np.asarray(shapely.length(lines))
    xy, owner = shapely.get_coordinates(reproject(lines, crs), return_index=True)
    steps = np.asarray(Geod(ellps="WGS84").inv(xy[:-1, 0], xy[:-1, 1], xy[1:, 0], xy[1:, 1])[2])
    inner = owner[:-1] == owner[1:]
    total = np.bincount(owner[1:][inner], steps[inner], len(lines))
    return np.where(shapely.is_missing(lines), np.nan, total)


def to_plane(lines: Array, crs: Any) -> Array:
    """Geometries in metres, north up, around their own centre: for angles, short distances and drawing."""
    if crs is None:
        return lines
    degrees = reproject(lines, crs)
    lon, lat = np.median(shapely.get_coordinates(degrees), axis=0)
    return reproject(degrees, LON_LAT, f"+proj=aeqd +lat_0={lat:.2f} +lon_0={lon:.2f} +datum=WGS84")


def distances(xy: Array) -> Array:
    """The distance of each vertex from the first, along a line."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(xy, axis=0).T))])


def points_along(xy: Array, marks: Array, wanted: Any) -> Array:
    """The points at the `wanted` distances along a line whose vertices lie at the distances `marks`."""
    return np.stack([np.interp(wanted, marks, xy[:, 0]), np.interp(wanted, marks, xy[:, 1])], axis=-1)


def cut(xy: Array, marks: Array, start: float, end: float) -> Array:
    """The part of a line between two distances."""
    inner = xy[(marks > start + 1e-6) & (marks < end - 1e-6)]
    return np.vstack([points_along(xy, marks, start), inner, points_along(xy, marks, end)])

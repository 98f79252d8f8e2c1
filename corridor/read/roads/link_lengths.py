"""The lengths of a table's links: those that it declares, checked against its geometry."""

from typing import NamedTuple

import numpy as np
import shapely

from corridor import geo
from corridor.arrays import Floats, Mask, Objects
from corridor.errors import CorridorError, Log, listing
from corridor.read.roads.link_columns import LinkTable
from corridor.read.roads.link_geometry import Geometry
from corridor.schema import LENGTH_UNITS

UNIT_NAMES = {"m": "metres", "km": "kilometres", "ft": "feet", "mi": "miles"}

LEAST_DRAWN_SHARE = 0.7
MOST_DRAWN_SHARE = 1.15
"""A unit fits if the typical line is between these shares of its declared length. Lines cut corners, so run short."""

TOLERANCE_M = 50
TOLERANCE_FACTOR = 1.5
"""A declared length contradicts its line if the two differ by more than both of these."""

EARTH_GIRTH_M = 40_000_000
"""No grid has coordinates beyond this."""


class Lengths(NamedTuple):
    metres: Floats
    note: str = ""
    """What was assumed for all of them."""


def on_unknown_grid(link_table: LinkTable, geometry: Geometry, log: Log) -> Geometry:
    """Where the lengths have a unit and the coordinates have no system, the lengths say what the coordinates are.

    Gives the lines in metres. They stay as they are if they fit as degrees or as metres.
    """
    if geometry.lines is None or link_table.length_unit is None or not link_table.has("length"):
        return geometry

    declared = link_table.columns.numbers("length")
    drawn = shapely.length(geometry.lines)
    has_both = (declared > 0) & (drawn > 0)
    if not has_both.any():
        return geometry

    measured_m = geo.lengths_m(geometry.lines, geometry.crs)
    fitting_unit = _fitting_unit(declared[has_both], measured_m[has_both])
    fits_as_degrees = fitting_unit is not None and geometry.crs is not None
    if fits_as_degrees or fitting_unit == link_table.length_unit:
        return geometry

    metres_per_step = float(np.median(declared[has_both] / drawn[has_both])) * LENGTH_UNITS[link_table.length_unit]
    lines = shapely.transform(geometry.lines, lambda xy: xy * metres_per_step)
    if fitting_unit is not None and np.abs(shapely.get_coordinates(lines)).max() > EARTH_GIRTH_M:
        return geometry

    log.warn(
        f"{link_table.table.name}: the coordinates fit the lengths neither as degrees nor as metres. The lengths are "
        f"trusted, in {UNIT_NAMES[link_table.length_unit]}, and the lines are scaled to metres "
        f"(times {metres_per_step:.4g}). If the lengths are wrong, name the coordinate system with --crs."
    )
    return Geometry(lines, crs=None, is_to_scale=False)


def link_lengths(link_table: LinkTable, geometry: Geometry, log: Log) -> Lengths:
    """Declared lengths are used in the unit that agrees with the geometry. Without any, the lines are measured."""
    lines = geometry.lines
    if lines is None:
        return _lengths_without_geometry(link_table)

    measured_m = geo.lengths_m(lines, geometry.crs)
    if not link_table.has("length"):
        return Lengths(measured_m)

    declared = link_table.columns.numbers("length")
    has_both = (declared > 0) & (measured_m > 0)
    if not has_both.any():
        return Lengths(measured_m)

    if not geometry.is_to_scale:
        return Lengths(np.where(declared > 0, _lengths_without_geometry(link_table).metres, measured_m))

    table = link_table.table
    unit = _fitting_unit(declared[has_both], measured_m[has_both])
    if unit is None:
        log.warn(f"{table.name}: the declared lengths fit the geometry in no unit. Those of the geometry are used.")
        return Lengths(measured_m, "length taken from the geometry, against the declared one")

    note = ""
    if unit != link_table.length_unit:
        note = f"lengths read as {UNIT_NAMES[unit]}, by the geometry"
        if link_table.length_unit:
            log.warn(f"{table.name}: {note}, although they are declared as {UNIT_NAMES[link_table.length_unit]}.")
        else:
            log.warn(f"{table.name}: {note}.")

    declared_m = declared * LENGTH_UNITS[unit]
    contradicted = _contradicts_its_line(declared_m, measured_m, lines)
    if contradicted.any():
        log.warn(f"{table.name}: the length in row {listing(table.rows[contradicted])} is replaced by the geometry's.")

    is_usable = (declared_m > 0) & ~contradicted
    return Lengths(np.where(is_usable, declared_m, measured_m), note)


def _lengths_without_geometry(link_table: LinkTable) -> Lengths:
    if not link_table.has("length") or link_table.length_unit is None:
        raise CorridorError(
            f"{link_table.table.name} has no geometry, and no length with a unit. Name the column length_m, "
            "length_km, length_ft or length_mi, or give --column length_m=HEADER."
        )

    return Lengths(link_table.columns.numbers("length") * LENGTH_UNITS[link_table.length_unit])


def _fitting_unit(declared: Floats, measured_m: Floats) -> str | None:
    drawn_m_per_unit = float(np.median(measured_m / declared))

    for unit, metres in LENGTH_UNITS.items():
        if LEAST_DRAWN_SHARE < drawn_m_per_unit / metres < MOST_DRAWN_SHARE:
            return unit

    return None


def _contradicts_its_line(declared_m: Floats, measured_m: Floats, lines: Objects) -> Mask:
    """No link is much shorter than its line. It may be much longer than a straight one, as a loop is."""
    has_bends = shapely.get_num_points(lines) > 2
    too_short = declared_m < measured_m / TOLERANCE_FACTOR
    too_long = has_bends & (declared_m > measured_m * TOLERANCE_FACTOR)

    far_off = np.abs(declared_m - measured_m) > TOLERANCE_M
    return far_off & (too_short | too_long)

"""The lengths of a table's links: those that it declares, checked against its geometry."""

from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from corridor import geo
from corridor.arrays import Floats, Mask, Objects
from corridor.errors import CorridorError, Log, listing
from corridor.read.roads.link_columns import LinkTable
from corridor.schema import LENGTH_UNITS

UNIT_NAMES = {"m": "metres", "km": "kilometres", "ft": "feet", "mi": "miles"}

LEAST_DRAWN_SHARE = 0.7
MOST_DRAWN_SHARE = 1.15
"""A unit fits if the typical line is between these shares of its declared length. Lines cut corners, so run short."""

TOLERANCE_M = 50
TOLERANCE_FACTOR = 1.5
"""A declared length contradicts its line if the two differ by more than both of these."""


class Lengths(NamedTuple):
    metres: Floats
    note: str = ""
    """What was assumed for all of them."""


def link_lengths(link_table: LinkTable, lines: Objects | None, crs: CRS | None, log: Log) -> Lengths:
    """Declared lengths are used in the unit that agrees with the geometry. Without any, the lines are measured."""
    if lines is None:
        return _lengths_without_geometry(link_table)

    measured_m = geo.lengths_m(lines, crs)
    if not link_table.has("length"):
        return Lengths(measured_m)

    declared = link_table.columns.numbers("length")
    has_both = (declared > 0) & (measured_m > 0)
    if not has_both.any():
        return Lengths(measured_m)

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

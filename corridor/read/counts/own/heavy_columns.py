"""Whether a column such as `trucks` or `Lkw` holds a count or a share. Its figures are the evidence."""

import numpy as np

from corridor.arrays import Floats
from corridor.errors import CorridorError, Log
from corridor.read.counts.own.figure_headers import Quantity
from corridor.read.tables.cells import key

USUALLY_COUNTS = ("lkw", "sv", "trucks")
"""Agencies head their counts of heavy vehicles so."""

LEAST_USUAL_PCT = 1
MOST_USUAL_PCT = 60

FEWEST_ROWS_TO_COMPARE = 8
LEAST_SPREAD_OF_VOLUMES = 1.5
STEADIER_BY = 2.0


def heavy_quantity(name: str, header: str, values: Floats, volume: Floats, log: Log) -> Quantity | None:
    """HEAVY_COUNT or HEAVY_PCT; None for a flag. Raises where the figures fit both or neither."""
    has_both = (values >= 0) & (volume > 0)
    if not has_both.any():
        return None

    values, volume = values[has_both], volume[has_both]
    as_count = f"--column 'heavy_count={header}'"
    as_share = f"--column 'heavy_pct={header}'"

    if key(header) == "truck" and np.isin(values, (0, 1)).all():
        log.warn(
            f"{name}: column '{header}' is only 0 or 1: it is taken for a flag and not used. If not, give {as_share}."
        )
        return None

    certain = _by_certain_evidence(values, volume)
    if certain:
        return certain

    may_be_a_share = np.median(values) <= MOST_USUAL_PCT
    may_be_a_count = 100 * values.sum() / volume.sum() >= LEAST_USUAL_PCT

    if may_be_a_count and (not may_be_a_share or key(header) in USUALLY_COUNTS):
        log.warn(f"{name}: column '{header}' is read as a count of heavy vehicles. If it is per cent, give {as_share}.")
        return Quantity.HEAVY_COUNT
    if may_be_a_share and not may_be_a_count:
        log.warn(f"{name}: column '{header}' is read as per cent. If it counts heavy vehicles, give {as_count}.")
        return Quantity.HEAVY_PCT

    raise CorridorError(
        f"{name}: column '{header}' could count heavy vehicles or be their share in per cent. "
        f"Give {as_count} or {as_share}."
    )


def _by_certain_evidence(values: Floats, volume: Floats) -> Quantity | None:
    if values.max() > 100:
        return Quantity.HEAVY_COUNT

    has_fractions = (values % 1 != 0).any() and (volume % 1 == 0).all()
    if has_fractions or values.max() == 0 or values.sum() > volume.sum():
        return Quantity.HEAVY_PCT

    # A count rises and falls with the volume, and a share does not.
    has_trucks = values > 0
    values, volume = values[has_trucks], volume[has_trucks]
    if len(values) < FEWEST_ROWS_TO_COMPARE or volume.max() < LEAST_SPREAD_OF_VOLUMES * volume.min():
        return None

    spread_as_count = np.log(values / volume).std()
    if STEADIER_BY * spread_as_count < np.log(values).std():
        return Quantity.HEAVY_COUNT
    if values.min() == values.max():
        return Quantity.HEAVY_PCT

    return None

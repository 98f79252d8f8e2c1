"""The common table that every reader of counts and speeds yields."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from corridor.arrays import Floats, Ints
from corridor.read.counts.station import Station

ALL_LANES = 0


class Quality(IntEnum):
    """What the file says of a row. Only what is measured is used."""

    MEASURED = 0
    MISSING = 1
    FAULTY = 2
    FILLED_IN = 3


@dataclass(frozen=True)
class Readings:
    """Each array has a cell for each station, lane and period. A figure that the row lacks is NaN."""

    name: str
    """The file, as messages name it."""
    source: str
    """The layout, such as "BASt hourly counts"."""
    stations: list[Station]
    """Each direction of a site is a station of its own, with its place and direction."""

    station: Ints
    """The position in `stations`."""
    lane: Ints
    """From 1 up, or ALL_LANES."""
    start: Floats
    """In local minutes since 1970, or since midnight if the file has no dates. NaN for a figure without a time."""
    minutes: Floats
    vehicles: Floats
    """In the period, not in an hour."""
    heavy_vehicles: Floats
    speed_kmh: Floats
    quality: NDArray[np.int8]

    has_dates: bool = True
    design_hour_factor: Floats | None = None
    direction_factor: Floats | None = None
    """The file's own K and D for daily volumes, as fractions."""
    statements: list[str] = field(default_factory=list)
    """What the reader assumed, for the result's assumptions."""

"""Figures of short periods whose header counts vehicles, such as `count` or `Anzahl`, and states no unit.

They may be veh/h, or a tally of the vehicles in each period. The network's lanes then show whether both can be.
"""

import math
import re

import numpy as np

from corridor.arrays import Floats
from corridor.read.counts.own.figure_columns import Group, Values
from corridor.read.counts.own.figure_headers import CAR_WORDS, RATE_WORDS, TOTAL_WORDS, VEHICLE_WORDS, read_marks
from corridor.read.counts.readings import ALL_LANES
from corridor.read.tables.cells import key
from corridor.read.traffic.periods import Periods

LONGEST_SHORT_PERIOD_MINUTES = 30
USUAL_INTERVAL_MINUTES = 15

WEBTRIS_TIME = "localtime"
INTERVAL = re.compile("interval")

TALLY_WORDS = TOTAL_WORDS | {"count", "counts", "per"}
"""These outweigh a word for a rate, as in `Total Flow` or `flow per interval`."""

OUTLIER_SHARE = 0.05
"""So many figures, and at least one, may be spikes that say nothing of the unit."""


def may_be_a_tally(vehicles: Values, group: Group, time_headers: list[str]) -> bool:
    """A rate such as `volume` is veh/h, and so is a bare id. Beside WebTRIS's times, neither is sure."""
    if vehicles.figure.minutes is not None:
        return False
    if WEBTRIS_TIME in map(key, time_headers):
        return True
    if group.station and not vehicles.figure.is_named:
        return group.lane != ALL_LANES

    words = read_marks(vehicles.header)[1]
    if words & TALLY_WORDS:
        return True
    if words & RATE_WORDS:
        return False

    return not words or bool(words & (VEHICLE_WORDS | CAR_WORDS))


def short_minutes(periods: Periods, time_headers: list[str]) -> Floats | None:
    """The periods' lengths, if some are short. Numbered intervals are likely to be."""
    if periods.lengths is not None:
        return periods.lengths if periods.lengths.min() <= LONGEST_SHORT_PERIOD_MINUTES else None

    if len(periods) > 1 and any(INTERVAL.search(key(header)) for header in time_headers):
        return np.full(len(periods), float(USUAL_INTERVAL_MINUTES))

    return None


def highest_but_outliers(figures: Floats) -> float:
    """0 if there are none."""
    ascending = np.sort(figures[~np.isnan(figures)])
    if len(ascending) == 0:
        return 0.0

    outliers = min(math.ceil(OUTLIER_SHARE * len(ascending)), (len(ascending) - 1) // 2)
    return float(ascending[-1 - outliers])

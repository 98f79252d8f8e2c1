"""Checks measured speeds. A sudden drop is no fault: that is how a jam begins."""

from collections.abc import Mapping

import numpy as np

from corridor.arrays import Floats, Ints
from corridor.demand.counts import patterns
from corridor.demand.counts.reasons import Reason
from corridor.read.traffic.periods import Periods

FASTEST_MEAN_KMH = 200

SHORTEST_STUCK_PERIODS = 12
SHORTEST_STUCK_MINUTES = 120
"""Speeds in free flow hardly change, so a run must be longer than both."""

ROUND_KMH = 5


def check_speeds(speeds_kmh: Mapping[str, Floats], periods: Periods) -> dict[str, Ints]:
    """For each station, a `Reason` in each period: DEAD at 0, IMPOSSIBLE, STUCK, or else SOUND."""
    if not speeds_kmh:
        return {}

    speeds = np.array(list(speeds_kmh.values()))
    shortest_run = np.maximum(SHORTEST_STUCK_PERIODS, SHORTEST_STUCK_MINUTES / periods.counted_minutes)

    reasons = np.full(speeds.shape, Reason.SOUND)
    reasons[patterns.is_stuck(speeds, periods.follows_on(), shortest_run, ROUND_KMH)] = Reason.STUCK
    reasons[(speeds < 0) | (speeds > FASTEST_MEAN_KMH)] = Reason.IMPOSSIBLE
    reasons[speeds == 0] = Reason.DEAD
    return dict(zip(speeds_kmh, reasons, strict=True))

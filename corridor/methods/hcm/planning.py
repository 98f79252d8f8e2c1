"""Chapter 11: a facility's reliability from its peak hour alone, without scenarios (eq. 11-1 to 11-5)."""

import math

FEWEST_LANES = 2
MOST_LANES = 4
"""The range of the equation for delay by incidents."""


def mean_travel_time_index(ffs: float, speed: float, lanes: float, x: float) -> float:
    """TTI = 1 + FFS (RDR + IDR), with the hours a mile that recurring delay and incidents cost.

    RDR = 1/S - 1/FFS,    IDR = (0.020 - 0.003 (N - 2)) x^12,    x at most 1, N within 2 and 4
    """
    lanes = min(max(lanes, FEWEST_LANES), MOST_LANES)
    recurring_delay = 1 / speed - 1 / ffs
    incident_delay = (0.020 - 0.003 * (lanes - 2)) * min(x, 1) ** 12
    return 1 + ffs * (recurring_delay + incident_delay)


def planning_time_index(mean_index: float) -> float:
    """The 95th percentile: 1 + 3.67 ln TTI."""
    return 1 + 3.67 * math.log(mean_index)


def share_under_45_mph(mean_index: float) -> float:
    """Of all trips: 1 - exp(-1.5115 (TTI - 1))."""
    return 1 - math.exp(-1.5115 * (mean_index - 1))

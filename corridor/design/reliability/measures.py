"""The measures of a distribution of travel time indices. Weights need not add up to 1."""

import numpy as np

from corridor.arrays import Floats, safe_divide

RELIABLE_BELOW = 1.33
MISERY_SHARE = 0.05
ROUNDING = 1e-9


def percentile(tti: Floats, weights: Floats, pct: float) -> float:
    """The least index at or under which so many per cent of the weight lie.

    >>> percentile(np.array([3.0, 1.0, 2.0]), np.array([1, 8, 1]), 90)
    2.0
    """
    order = np.argsort(tti)
    shares_up_to = np.cumsum(weights[order]) / weights.sum()
    return float(tti[order][np.searchsorted(shares_up_to, pct / 100 - ROUNDING)])


def misery_index(tti: Floats, weights: Floats) -> float:
    """The mean of the worst 5 %.

    >>> round(misery_index(np.array([4.0, 2.0, 1.0]), np.array([1, 9, 90])), 6)
    2.4
    """
    order = np.argsort(-tti)
    shares_up_to = np.minimum(np.cumsum(weights[order]) / weights.sum(), MISERY_SHARE)
    return float(np.average(tti[order], weights=np.diff(shares_up_to, prepend=0)))


def measures(tti: Floats, weights: Floats, travel_weights: Floats) -> dict[str, float]:
    """`weights` are shares of the time, and `travel_weights` shares of the distance that is travelled."""
    is_reliable = tti < RELIABLE_BELOW
    rating = float(np.average(is_reliable, weights=weights))
    by_travel = safe_divide(travel_weights[is_reliable].sum(), travel_weights.sum(), if_empty=rating)

    return {
        "tti_median": percentile(tti, weights, 50),
        "tti_mean": float(np.average(tti, weights=weights)),
        "tti_80": percentile(tti, weights, 80),
        "pti": percentile(tti, weights, 95),
        "tti_max": float(tti.max()),
        "misery_index": misery_index(tti, weights),
        "semi_sd": float(np.sqrt(np.average((tti - 1) ** 2, weights=weights))),
        "rating_pct": 100 * rating,
        "rating_by_travel_pct": 100 * float(by_travel),
        "over_2_pct": 100 * float(np.average(tti > 2, weights=weights)),
    }

"""Keeps the flows that the counts leave open from overloading any road. Arrays are arcs by periods."""

import numpy as np

from corridor.arrays import Floats, Mask
from corridor.demand.counts.bearing import Bearing
from corridor.demand.counts.fitting import CountFitter

MOST_ON_A_MAINLINE_LANE_VPH = 1600
MOST_ON_A_RAMP_LANE_VPH = 1200
"""Both lie below the capacities of the manuals, also with a usual share of trucks."""

MOST_ROUNDS = 4
NOTICEABLE_VPH = 1.0


def held_below_capacity(
    fitter: CountFitter, bearing: Bearing, counts: Floats, flows: Floats, is_undetermined: Mask
) -> Floats:
    """No open flow is denser than a lane can carry, unless the counts demand it or show as much next to it."""
    if not is_undetermined.any():
        return flows

    lanes = fitter.fewest_lanes[:, None]
    counted_nearby = bearing.higher_of_the_nearest(np.where(is_undetermined, np.nan, flows / lanes))
    most_on_a_lane = np.where(fitter.is_ramp, MOST_ON_A_RAMP_LANE_VPH, MOST_ON_A_MAINLINE_LANE_VPH)
    ceiling = lanes * np.fmax(most_on_a_lane[:, None], counted_nearby)

    flows = flows.copy()
    is_held = np.zeros(flows.shape, bool)
    for _ in range(MOST_ROUNDS):
        is_too_high = is_undetermined & ~is_held & (flows > ceiling + NOTICEABLE_VPH)
        periods = np.flatnonzero(is_too_high.any(axis=0))
        if len(periods) == 0:
            break

        is_held |= is_too_high
        prior = np.where(is_held, ceiling, flows)
        flows[:, periods] = fitter.fit(counts[:, periods], prior[:, periods], is_firm=is_held[:, periods])

    return flows


def emptied_out_of_reach(fitter: CountFitter, counts: Floats, flows: Floats, is_out_of_reach: Mask) -> Floats:
    """A road on which no count bears carries only what the others send it or take from it.

    It is not rated, and no queue of made-up traffic may spread from it to a road that is.
    """
    periods = np.flatnonzero(is_out_of_reach.any(axis=0))
    if len(periods) == 0:
        return flows

    prior = np.where(is_out_of_reach, 0, flows)
    flows = flows.copy()
    flows[:, periods] = fitter.fit(counts[:, periods], prior[:, periods], is_firm=~is_out_of_reach[:, periods])
    return flows

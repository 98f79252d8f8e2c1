"""Chapter 14: what merges and diverges share.

v_F is the flow that arrives on the freeway, v_R the ramp's, and v_12 that in the two lanes nearest to the ramp.
"""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats
from corridor.methods.hcm.basic import SLOWEST_MPH

INNER_LANES = 2
"""Lanes 1 and 2, which make up the influence area. The others are outer lanes."""

MOST_OUTER_LANE_PCH = 2700
MOST_OUTER_LANE_SHARE = 0.75
"""An outer lane carries at most so much of v_12, which is 1.5 times the mean of lanes 1 and 2."""

NO_FLOW = 1e-9
"""Stands in for an empty road, so that nothing is divided by zero."""


class Form(NamedTuple):
    """What decides which equations hold. Junctions of one form are rated together."""

    lanes: int
    ramp_lanes: int
    is_on_the_left: bool

    @property
    def rated_lanes(self) -> int:
        """Five lanes are rated as four, without the flow of the fifth."""
        return min(self.lanes, 4)

    @property
    def outer_lanes(self) -> int:
        return self.rated_lanes - INNER_LANES

    @property
    def feels_adjacent_ramps(self) -> bool:
        return self.lanes == 3 and self.ramp_lanes == 1


class Ramp(NamedTuple):
    """With one row for each junction."""

    ffs: Floats
    """S_FR."""
    speed_change_length: Floats
    """L_A or L_D."""


class AdjacentRamp(NamedTuple):
    """A neighbouring one-lane ramp."""

    flow: Floats
    distance: Floats
    """From gore to gore; infinite where there is none."""


class AdjacentShare(NamedTuple):
    """The share P that an adjacent ramp gives, if it is closer than L_EQ."""

    distance: Floats
    L_EQ: Floats
    P: Floats


class InfluenceArea(NamedTuple):
    v_F: Floats
    v_R: Floats
    P: Floats
    v_12: Floats
    v_R12: Floats
    """The flow that enters the influence area. At a diverge it is v_12."""
    D_R: Floats
    M: Floats
    S_R: Floats
    v_OA: Floats
    S_O: Floats
    S: Floats


def ramp_lane_capacity(ffs: Floats) -> Floats:
    """In pc/h: 2200 above 50 mi/h, 2100 above 40, 2000 above 30, 1900 from 20, else 1800."""
    capacity = np.full(ffs.shape, 1800.0)
    capacity[ffs >= 20] = 1900
    capacity[ffs > 30] = 2000
    capacity[ffs > 40] = 2100
    capacity[ffs > 50] = 2200
    return capacity


def with_adjacent_ramps(isolated_share: Floats, upstream: AdjacentShare, downstream: AdjacentShare) -> Floats:
    """A ramp that is closer than L_EQ changes P. Of two such ramps, the larger P holds."""
    upstream_counts = upstream.distance < upstream.L_EQ
    downstream_counts = downstream.distance < downstream.L_EQ

    share = np.where(upstream_counts, upstream.P, isolated_share)
    share = np.where(downstream_counts, downstream.P, share)
    return np.where(upstream_counts & downstream_counts, np.maximum(upstream.P, downstream.P), share)


def within_outer_lane_limits(v_12: Floats, v_f: Floats, form: Form) -> Floats:
    """Raise v_12 until no outer lane carries more than 2700 pc/h or more than 0.75 v_12. It stays within v_F."""
    least_for_2700 = v_f - MOST_OUTER_LANE_PCH * form.outer_lanes
    least_for_share = v_f / (1 + MOST_OUTER_LANE_SHARE * form.outer_lanes)

    v_12 = np.maximum(v_12, np.maximum(least_for_2700, least_for_share))
    return np.minimum(v_12, v_f)


def influence_area_speed(ffs: Floats, m: Floats) -> Floats:
    """S_R = FFS - (FFS - 42) M, at most FFS."""
    return np.minimum(np.maximum(ffs - (ffs - 42) * m, SLOWEST_MPH), ffs)


def flow_per_outer_lane(outer_flow: Floats, form: Form) -> Floats:
    """v_OA. On two lanes there is no outer flow."""
    return outer_flow / max(form.outer_lanes, 1)


def segment_speed(inner_flow: Floats, s_r: Floats, outer_flow: Floats, s_o: Floats, ffs: Floats) -> Floats:
    """The flow-weighted harmonic mean of the influence area's speed and the outer lanes', at most FFS."""
    inner_flow = inner_flow + NO_FLOW
    vehicle_hours = inner_flow / s_r + outer_flow / np.maximum(s_o, SLOWEST_MPH)
    return np.minimum((inner_flow + outer_flow) / vehicle_hours, ffs)

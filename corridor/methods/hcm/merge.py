"""Chapter 14: an on-ramp on two to five lanes."""

import numpy as np

from corridor.arrays import Floats
from corridor.methods.hcm.basic import Road
from corridor.methods.hcm.ramp_junctions import (
    AdjacentRamp,
    AdjacentShare,
    Form,
    InfluenceArea,
    Ramp,
    flow_per_outer_lane,
    influence_area_speed,
    segment_speed,
    with_adjacent_ramps,
    within_outer_lane_limits,
)

TWO_LANE_RAMP_P_FM = {2: 1.0, 3: 0.555, 4: 0.209}
LEFT_SIDE_FACTOR = {2: 1.0, 3: 1.12, 4: 1.20}
"""Both by the freeway's lanes."""

MOST_DESIRABLE_V_R12 = 4600


def rate_merge(
    v_f: Floats, v_r: Floats, form: Form, road: Road, ramp: Ramp, exit_before: AdjacentRamp, exit_after: AdjacentRamp
) -> InfluenceArea:
    """The density in a merge's influence area, and the segment's speed."""
    l_a = ramp.speed_change_length
    if form.lanes == 5:
        v_f = v_f - fifth_lane_flow(v_f)

    # The flow in lanes 1 and 2.
    p_fm = isolated_p_fm(v_f, v_r, form, ramp)
    if form.feels_adjacent_ramps:
        upstream = p_fm_with_exit_upstream(v_f, v_r, ramp, exit_before)
        downstream = p_fm_with_exit_downstream(ramp, exit_after)
        p_fm = with_adjacent_ramps(p_fm, upstream, downstream)
    p_fm = np.clip(p_fm, 0, 1)

    v_12 = v_f * p_fm
    if form.is_on_the_left:
        v_12 = v_12 * LEFT_SIDE_FACTOR[form.rated_lanes]
    v_12 = within_outer_lane_limits(v_12, v_f, form)

    # The density.
    d_r = 5.475 + 0.00734 * v_r + 0.0078 * v_12 - 0.00627 * l_a

    # The speeds.
    v_r12 = v_12 + v_r
    s_fr = ramp.ffs * road.saf
    m = 0.321 + 0.0039 * np.exp(np.minimum(v_r12, MOST_DESIRABLE_V_R12) / 1000) - 0.002 * l_a * s_fr / 1000
    s_r = influence_area_speed(road.ffs, m)

    outer_flow = v_f - v_12
    v_oa = flow_per_outer_lane(outer_flow, form)
    s_o = outer_lane_speed(v_oa, road.ffs)
    speed = segment_speed(v_r12, s_r, outer_flow, s_o, road.ffs)

    return InfluenceArea(
        v_F=v_f, v_R=v_r, P=p_fm, v_12=v_12, v_R12=v_r12, D_R=d_r, M=m, S_R=s_r, v_OA=v_oa, S_O=s_o, S=speed
    )


def fifth_lane_flow(v_f: Floats) -> Floats:
    """22 % of v_F, 24 % from 5500 pc/h, 27 % from 6500, 28.5 % from 7500, and 2500 pc/h from 8500."""
    share = np.full(v_f.shape, 0.22)
    share[v_f >= 5500] = 0.24
    share[v_f >= 6500] = 0.27
    share[v_f >= 7500] = 0.285
    return np.where(v_f >= 8500, 2500, share * v_f)


def isolated_p_fm(v_f: Floats, v_r: Floats, form: Form, ramp: Ramp) -> Floats:
    """P_FM, the share of v_F that is in lanes 1 and 2, with no other ramp near."""
    l_a = ramp.speed_change_length

    if form.ramp_lanes == 2:
        return np.full(l_a.shape, TWO_LANE_RAMP_P_FM[form.rated_lanes])
    if form.rated_lanes == 2:
        return np.ones(l_a.shape)
    if form.rated_lanes == 3:
        return 0.5775 + 0.000028 * l_a

    p_fm = 0.2178 - 0.000125 * v_r
    return np.where(v_f / ramp.ffs <= 72, p_fm + 0.01115 * l_a / ramp.ffs, p_fm)


def p_fm_with_exit_upstream(v_f: Floats, v_r: Floats, ramp: Ramp, exit_before: AdjacentRamp) -> AdjacentShare:
    distance = exit_before.distance
    v_total = v_f + v_r

    l_eq = 0.444 * ramp.speed_change_length + 52.32 * ramp.ffs - 2403 + 0.214 * v_total
    p_fm = 0.7289 - 0.003296 * ramp.ffs + 0.000063 * distance - 0.0000135 * v_total
    return AdjacentShare(distance, l_eq, p_fm)


def p_fm_with_exit_downstream(ramp: Ramp, exit_after: AdjacentRamp) -> AdjacentShare:
    distance = exit_after.distance
    v_d = exit_after.flow

    l_eq = v_d / (0.1096 + 0.000107 * ramp.speed_change_length)
    p_fm = 0.5487 + 0.2628 / distance * v_d
    return AdjacentShare(distance, l_eq, p_fm)


def outer_lane_speed(v_oa: Floats, ffs: Floats) -> Floats:
    """FFS below 500 pc/h a lane, FFS - 0.0036 (v_OA - 500) up to 2300, then FFS - 6.53 - 0.006 (v_OA - 2300)."""
    drop_up_to_2300 = 0.0036 * np.maximum(v_oa - 500, 0)
    drop_beyond = 6.53 + 0.006 * (v_oa - 2300)
    return ffs - np.where(v_oa > 2300, drop_beyond, drop_up_to_2300)

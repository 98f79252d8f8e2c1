"""Chapter 14: an off-ramp on two to five lanes."""

import numpy as np

from corridor.arrays import Floats, safe_divide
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

TWO_LANE_RAMP_P_FD = {2: 1.0, 3: 0.450, 4: 0.260}
LEFT_SIDE_FACTOR = {2: 1.0, 3: 1.05, 4: 1.10}
"""Both by the freeway's lanes."""

MOST_DESIRABLE_V_12 = 4400


def rate_diverge(
    v_f: Floats, v_r: Floats, form: Form, road: Road, ramp: Ramp, entry_before: AdjacentRamp, exit_after: AdjacentRamp
) -> InfluenceArea:
    """The density in a diverge's influence area, and the segment's speed."""
    if form.lanes == 5:
        v_f = np.maximum(v_f - fifth_lane_flow(v_f), v_r)

    # The flow in lanes 1 and 2.
    p_fd = isolated_p_fd(v_f, v_r, form)
    if form.feels_adjacent_ramps:
        upstream = p_fd_with_on_ramp_upstream(v_f, v_r, entry_before)
        downstream = p_fd_with_exit_downstream(v_f, v_r, exit_after)
        p_fd = with_adjacent_ramps(p_fd, upstream, downstream)
    p_fd = np.clip(p_fd, 0, 1)

    v_12 = v_r + (v_f - v_r) * p_fd
    if form.is_on_the_left:
        v_12 = v_12 * LEFT_SIDE_FACTOR[form.rated_lanes]
    v_12 = within_outer_lane_limits(v_12, v_f, form)

    # The density.
    d_r = 4.252 + 0.0086 * v_12 - 0.009 * ramp.speed_change_length

    # The speeds.
    s_fr = ramp.ffs * road.saf
    m = 0.883 + 0.00009 * v_r - 0.013 * s_fr
    s_r = influence_area_speed(road.ffs, m)

    outer_flow = v_f - v_12
    v_oa = flow_per_outer_lane(outer_flow, form)
    s_o = 1.097 * road.ffs - 0.0039 * np.maximum(v_oa - 1000, 0)
    speed = segment_speed(v_12, s_r, outer_flow, s_o, road.ffs)

    return InfluenceArea(
        v_F=v_f, v_R=v_r, P=p_fd, v_12=v_12, v_R12=v_12, D_R=d_r, M=m, S_R=s_r, v_OA=v_oa, S_O=s_o, S=speed
    )


def fifth_lane_flow(v_f: Floats) -> Floats:
    """None of v_F, 10 % from 4000 pc/h, 15 % from 5500, and 20 % from 7000."""
    share = np.zeros(v_f.shape)
    share[v_f >= 4000] = 0.10
    share[v_f >= 5500] = 0.15
    share[v_f >= 7000] = 0.20
    return share * v_f


def isolated_p_fd(v_f: Floats, v_r: Floats, form: Form) -> Floats:
    """P_FD, the share of the through traffic that is in lanes 1 and 2, with no other ramp near."""
    if form.ramp_lanes == 2:
        return np.full(v_f.shape, TWO_LANE_RAMP_P_FD[form.rated_lanes])
    if form.rated_lanes == 2:
        return np.ones(v_f.shape)
    if form.rated_lanes == 3:
        return 0.760 - 0.000025 * v_f - 0.000046 * v_r

    return np.full(v_f.shape, 0.436)


def p_fd_with_on_ramp_upstream(v_f: Floats, v_r: Floats, entry_before: AdjacentRamp) -> AdjacentShare:
    """The equation holds only while v_U / L is at most 0.2."""
    distance = entry_before.distance
    v_u = entry_before.flow
    v_u_per_foot = v_u / distance

    l_eq = safe_divide(v_u, 0.071 + 0.000023 * v_f - 0.000076 * v_r)
    l_eq = np.where(v_u_per_foot <= 0.2, l_eq, 0)
    p_fd = 0.717 - 0.000039 * v_f + 0.604 * v_u_per_foot
    return AdjacentShare(distance, l_eq, p_fd)


def p_fd_with_exit_downstream(v_f: Floats, v_r: Floats, exit_after: AdjacentRamp) -> AdjacentShare:
    distance = exit_after.distance
    v_d = exit_after.flow

    l_eq = safe_divide(v_d, 1.15 - 0.000032 * v_f - 0.000369 * v_r)
    p_fd = 0.616 - 0.000021 * v_f + 0.124 / distance * v_d
    return AdjacentShare(distance, l_eq, p_fd)

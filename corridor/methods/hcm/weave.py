"""Chapter 13: weaving segments."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask
from corridor.methods.hcm.basic import SLOWEST_MPH, Road

NO_FLOW = 1e-9
"""Stands in for an empty road, so that nothing is divided by zero."""


class WeaveLayout(NamedTuple):
    """With one row for each weave."""

    short_length: Floats
    """L_S."""
    weaving_lanes: Floats
    """N_WL; 0 if it is two-sided."""
    lc_rf: Floats
    """The lane changes that a vehicle needs from ramp to freeway."""
    lc_fr: Floats
    lc_rr: Floats
    interchanges_per_mi: Floats
    """ID."""

    @property
    def is_two_sided(self) -> Mask:
        return np.asarray(self.weaving_lanes == 0)


class WeaveSteps(NamedTuple):
    """The manual's values, and the ratios of its two capacity checks."""

    v_RF: Floats
    v_FR: Floats
    v_RR: Floats
    v_W: Floats
    v_NW: Floats
    VR: Floats
    LC_MIN: Floats
    L_MAX: Floats
    c_IWL: Floats
    v_W_MAX: Floats
    x_density: Floats
    x_weaving: Floats
    LC_W: Floats
    I_NW: Floats
    LC_NW1: Floats
    LC_NW2: Floats
    LC_NW: Floats
    W: Floats
    S_W: Floats
    S_NW: Floats
    S: Floats


def rate_weave(v: Floats, v_on: Floats, v_off: Floats, v_rr: Floats, road: Road, layout: WeaveLayout) -> WeaveSteps:
    """A weave's capacity checks and speed, from its whole flow, its ramps' flows, and the flow from ramp to ramp."""
    length = layout.short_length
    lanes = road.lanes

    # The streams. In a two-sided weave, only ramp-to-ramp traffic weaves.
    v_rf = np.maximum(v_on - v_rr, 0)
    v_fr = np.maximum(v_off - v_rr, 0)
    v_w = np.where(layout.is_two_sided, v_rr, v_rf + v_fr)
    v_nw = np.maximum(v - v_w, 0)
    vr = v_w / np.maximum(v, NO_FLOW)

    # The longest weave, and the capacity.
    turbulence = (1 + vr) ** 1.6
    l_max = 5728 * turbulence - 1566 * layout.weaving_lanes
    c_iwl = road.unadjusted_lane_capacity + 0.0765 * length + 119.8 * layout.weaving_lanes - 438.2 * turbulence
    v_w_max = weaving_flow_limit(layout)

    # Lane changes of weaving vehicles.
    lc_min = np.where(layout.is_two_sided, layout.lc_rr * v_rr, layout.lc_rf * v_rf + layout.lc_fr * v_fr)
    lc_w = lc_min + 0.39 * np.sqrt(np.maximum(length - 300, 0)) * lanes**2 * (1 + layout.interchanges_per_mi) ** 0.8

    # Lane changes of the others.
    i_nw = length * layout.interchanges_per_mi / 10_000 * v_nw
    lc_nw1 = np.maximum(0.542 * length - 192.6 * lanes + 0.206 * v_nw, 0)
    lc_nw2 = 2135 + 0.223 * (v_nw - 2000)
    lc_nw = non_weaving_lane_changes(i_nw, lc_nw1, lc_nw2)

    # Speeds.
    intensity = 0.226 * ((lc_w + lc_nw) / length) ** 0.789
    s_w = 15 + (road.ffs - 15) / (1 + intensity)
    s_nw = np.maximum(road.ffs - 0.0072 * lc_min - 0.0048 / lanes * v, SLOWEST_MPH)
    speed = 1 / (vr / s_w + (1 - vr) / s_nw)

    return WeaveSteps(
        v_RF=v_rf,
        v_FR=v_fr,
        v_RR=v_rr,
        v_W=v_w,
        v_NW=v_nw,
        VR=vr,
        LC_MIN=lc_min,
        L_MAX=l_max,
        c_IWL=c_iwl,
        v_W_MAX=v_w_max,
        x_density=v / (lanes * road.caf * c_iwl),
        x_weaving=v_w / (v_w_max * road.caf),
        LC_W=lc_w,
        I_NW=i_nw,
        LC_NW1=lc_nw1,
        LC_NW2=lc_nw2,
        LC_NW=lc_nw,
        W=intensity,
        S_W=s_w,
        S_NW=s_nw,
        S=speed,
    )


def weaving_flow_limit(layout: WeaveLayout) -> Floats:
    """2400 pc/h can weave with two weaving lanes, and 3500 with three. A two-sided weave has no such limit."""
    limit = np.where(layout.weaving_lanes == 3, 3500.0, 2400.0)
    return np.where(layout.is_two_sided, np.inf, limit)


def non_weaving_lane_changes(i_nw: Floats, lc_nw1: Floats, lc_nw2: Floats) -> Floats:
    """LC_NW1 up to I_NW = 1300, LC_NW2 from 1950, and linear between; but LC_NW2 whenever LC_NW1 exceeds it."""
    share_of_the_way = np.clip((i_nw - 1300) / (1950 - 1300), 0, 1)
    return np.minimum(lc_nw1 + (lc_nw2 - lc_nw1) * share_of_the_way, lc_nw2)

"""The HCM's segment equations. Arguments broadcast; flows are in pc/h, speeds in mi/h and lengths in feet.

Each function returns its intermediate values under the manual's names. Beyond capacity they mean nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from corridor.arrays import Array

Values = dict[str, Any]
TINY = 1e-9
SLOWEST = 5.0
"""Speeds that an equation would take lower, far outside its range, stop here."""


class Road(NamedTuple):
    lanes: Any
    base_ffs: Any
    saf: Any
    caf: Any

    @property
    def ffs(self) -> Any:
        return self.base_ffs * self.saf

    @property
    def ideal_capacity(self) -> Any:
        return np.minimum(2400, 2200 + 10 * (self.base_ffs - 50))

    @property
    def lane_capacity(self) -> Any:
        return self.ideal_capacity * self.caf


class Weaving(NamedTuple):
    """A weave's layout. No weaving lanes means that it is two-sided."""

    short_length: Any
    weaving_lanes: Any
    lc_rf: Any
    lc_fr: Any
    lc_rr: Any
    interchanges: Any


class Ramp(NamedTuple):
    lanes: Any
    ffs: Any
    length: Any
    """Of the acceleration or deceleration lane."""
    left: Any


class Neighbour(NamedTuple):
    """An adjacent one-lane ramp; the distance is infinite where there is none."""

    flow: Any = 0.0
    distance: Any = np.inf


def ramp_capacity(ffs: Any, lanes: Any, caf: Any) -> Any:
    return np.select([ffs > 50, ffs > 40, ffs > 30, ffs >= 20], [2200, 2100, 2000, 1900], 1800) * lanes * caf


def basic(flow: Array, road: Road) -> Values:
    """Chapter 12: the speed-flow curve."""
    ffs, capacity = road.ffs, road.lane_capacity
    breakpoint_ = (1000 + 40 * (75 - ffs)) * road.caf**2
    bend = np.maximum(ffs - capacity / 45, 0) * (capacity > breakpoint_) / np.maximum(capacity - breakpoint_, TINY) ** 2
    per_lane = flow / road.lanes
    speed = np.maximum(per_lane, breakpoint_)
    speed -= breakpoint_
    speed *= speed
    speed *= -bend
    speed += ffs
    return {"v_p": per_lane, "c": capacity, "BP": breakpoint_, "S": speed}


def weave(flow: Array, on: Array, off: Array, both: Array, road: Road, layout: Weaving) -> Values:
    """Chapter 13. `both` is the flow from ramp to ramp."""
    length, lanes, two_sided = layout.short_length, road.lanes, layout.weaving_lanes == 0
    v_rf, v_fr = np.maximum(on - both, 0), np.maximum(off - both, 0)
    v_w, lc_min = v_rf + v_fr, layout.lc_rf * v_rf + layout.lc_fr * v_fr
    if np.any(two_sided):
        v_w, lc_min = np.where(two_sided, both, v_w), np.where(two_sided, layout.lc_rr * both, lc_min)
    v_nw, total = np.maximum(flow - v_w, 0), np.maximum(flow, TINY)
    vr = v_w / total
    turbulence = (1 + vr) ** 1.6
    c_iwl = (road.ideal_capacity + 0.0765 * length + 119.8 * layout.weaving_lanes) - 438.2 * turbulence
    limit = np.where(two_sided, np.inf, np.where(layout.weaving_lanes == 3, 3500, 2400))
    lc_w = lc_min + 0.39 * np.sqrt(np.maximum(length - 300, 0)) * lanes**2 * (1 + layout.interchanges) ** 0.8
    i_nw = v_nw * (length * layout.interchanges / 10_000)
    lc_nw1 = np.maximum(0.206 * v_nw + (0.542 * length - 192.6 * lanes), 0)
    lc_nw2 = 0.223 * v_nw + (2135 - 0.223 * 2000)
    lc_nw = np.minimum(lc_nw1 + (lc_nw2 - lc_nw1) * np.clip((i_nw - 1300) / 650, 0, 1), lc_nw2)
    intensity = 0.226 * ((lc_w + lc_nw) / length) ** 0.789
    s_w = 15 + (road.ffs - 15) / (1 + intensity)
    s_nw = np.maximum(road.ffs - 0.0072 * lc_min - flow * (0.0048 / lanes), SLOWEST)
    return {
        "v_RF": v_rf, "v_FR": v_fr, "v_RR": both, "v_W": v_w, "v_NW": v_nw, "VR": vr, "LC_MIN": lc_min,
        "L_MAX": 5728 * turbulence - 1566 * layout.weaving_lanes, "c_IWL": c_iwl, "v_W_MAX": limit,
        "x_density": flow / (c_iwl * (lanes * road.caf)), "x_weaving": v_w / (limit * road.caf),
        "LC_W": lc_w, "I_NW": i_nw, "LC_NW1": lc_nw1, "LC_NW2": lc_nw2, "LC_NW": lc_nw, "W": intensity,
        "S_W": s_w, "S_NW": s_nw, "S": 1 / (vr / s_w + (1 - vr) / s_nw),
    }  # fmt: skip


def _by_lanes(lanes: Any, two: float, three: float, four: float) -> Any:
    return np.where(lanes <= 2, two, np.where(lanes == 3, three, four))


def _adjusted(share: Array, applies: Any, candidates: list[tuple[Any, Any]]) -> Array:
    """The larger of the shares that the adjacent ramps give, where any is close enough to count."""
    largest = np.fmax(*(np.where(applies & close, value, np.nan) for close, value in candidates))
    return np.where(np.isnan(largest), share, largest)


def _near_lanes(v_f: Array, v_12: Array, lanes: Any) -> Array:
    """Raise v_12 until no outer lane has more than 2700 pc/h, or more than 1.5 times the mean of lanes 1 and 2."""
    outer = np.clip(lanes - 2, 0, 2)
    return np.asarray(np.maximum(np.maximum(v_12, v_f - 2700 * outer), v_f / (1 + 0.75 * outer)))


def _mean_speed(inner: Array, s_r: Array, outer: Array, s_o: Array, ffs: Any) -> Array:
    inner = inner + TINY
    return np.asarray(np.minimum((inner + outer) / (inner / s_r + outer / np.maximum(s_o, SLOWEST)), ffs))


def merge(v_f: Array, v_r: Array, road: Road, ramp: Ramp, off_before: Neighbour, off_after: Neighbour) -> Values:
    """Chapter 14: an on-ramp on two to five lanes."""
    lanes, ffs, single = road.lanes, road.ffs, ramp.lanes == 1
    if np.any(lanes == 5):
        fifth = np.select([v_f >= 7500, v_f >= 6500, v_f >= 5500], [0.285, 0.27, 0.24], 0.22) * v_f
        v_f = v_f - (lanes == 5) * np.where(v_f >= 8500, 2500, fifth)
    share = np.where(single, _by_lanes(lanes, 1, 0.5775, 0.2178), _by_lanes(lanes, 1, 0.555, 0.209))
    share = share + (single & (lanes == 3)) * 0.000028 * ramp.length
    four, three = single & (lanes >= 4), single & (lanes == 3)
    if np.any(four):
        share = share + (v_f <= 72 * ramp.ffs) * (four * 0.01115 * ramp.length / ramp.ffs) - (four * 0.000125) * v_r
    if np.any(three & (np.minimum(off_before.distance, off_after.distance) < np.inf)):
        total = v_f + v_r
        upstream = (
            off_before.distance < 0.214 * total + (0.444 * ramp.length + 52.32 * ramp.ffs - 2403),
            (0.7289 - 0.003296 * ramp.ffs + 0.000063 * off_before.distance) - 0.0000135 * total,
        )
        density = off_after.flow / off_after.distance
        share = _adjusted(
            share, three, [upstream, (density > 0.1096 + 0.000107 * ramp.length, 0.5487 + 0.2628 * density)]
        )
    share = np.clip(share, 0, 1)
    v_12 = np.minimum(
        _near_lanes(v_f, v_f * (share * np.where(ramp.left, _by_lanes(lanes, 1, 1.12, 1.2), 1)), lanes), v_f
    )
    v_r12, outer = v_12 + v_r, v_f - v_12
    m_s = 0.0039 * np.exp(np.minimum(v_r12, 4600) / 1000) + (0.321 - 0.002 * ramp.length * ramp.ffs * road.saf / 1000)
    s_r = np.clip(ffs - (ffs - 42) * m_s, SLOWEST, ffs)
    v_oa = outer / np.clip(lanes - 2, 1, 2)
    s_o = ffs - np.where(v_oa > 2300, 0.006 * v_oa + (6.53 - 0.006 * 2300), 0.0036 * np.maximum(v_oa - 500, 0))
    return {
        "v_F": v_f, "v_R": v_r, "P": share, "v_12": v_12, "v_R12": v_r12,
        "D_R": 0.00734 * v_r + 0.0078 * v_12 + (5.475 - 0.00627 * ramp.length),
        "M": m_s, "S_R": s_r, "v_OA": v_oa, "S_O": s_o, "S": _mean_speed(v_r12, s_r, outer, s_o, ffs),
    }  # fmt: skip


def diverge(v_f: Array, v_r: Array, road: Road, ramp: Ramp, on_before: Neighbour, off_after: Neighbour) -> Values:
    """Chapter 14: an off-ramp on two to five lanes."""
    lanes, ffs, single = road.lanes, road.ffs, ramp.lanes == 1
    if np.any(lanes == 5):
        fifth = np.select([v_f >= 7000, v_f >= 5500, v_f >= 4000], [0.2, 0.15, 0.1], 0)
        v_f = np.maximum(v_f * (1 - (lanes == 5) * fifth), v_r)
    share = np.where(single, _by_lanes(lanes, 1, 0.760, 0.436), _by_lanes(lanes, 1, 0.450, 0.260))
    three = single & (lanes == 3)
    if np.any(three):
        share = share - (three * 0.000025) * v_f - (three * 0.000046) * v_r
    if np.any(three & (np.minimum(on_before.distance, off_after.distance) < np.inf)):
        up, down = on_before.flow / on_before.distance, off_after.flow / off_after.distance
        up_from, down_from = 0.071 + 0.000023 * v_f - 0.000076 * v_r, 1.15 - 0.000032 * v_f - 0.000369 * v_r
        upstream = ((up > up_from) & (up_from > 0) & (up <= 0.2), 0.717 - 0.000039 * v_f + 0.604 * up)
        downstream = ((down > down_from) & (down_from > 0), 0.616 - 0.000021 * v_f + 0.124 * down)
        share = _adjusted(share, three, [upstream, downstream])
    share = np.clip(share, 0, 1)
    v_12 = (v_r + (v_f - v_r) * share) * np.where(ramp.left, _by_lanes(lanes, 1, 1.05, 1.1), 1)
    v_12 = np.minimum(_near_lanes(v_f, v_12, lanes), v_f)
    d_s, outer = 0.00009 * v_r + (0.883 - 0.013 * ramp.ffs * road.saf), v_f - v_12
    s_r = np.clip(ffs - (ffs - 42) * d_s, SLOWEST, ffs)
    v_oa = outer / np.clip(lanes - 2, 1, 2)
    s_o = 1.097 * ffs - 0.0039 * np.maximum(v_oa - 1000, 0)
    return {
        "v_F": v_f, "v_R": v_r, "P": share, "v_12": v_12, "D_R": 0.0086 * v_12 + (4.252 - 0.009 * ramp.length),
        "M": d_s, "S_R": s_r, "v_OA": v_oa, "S_O": s_o, "S": _mean_speed(v_12, s_r, outer, s_o, ffs),
    }  # fmt: skip

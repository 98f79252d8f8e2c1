"""Chapters 13 and 14 of edition 7.1. Flows are in pc/h, speeds in mi/h and lengths in feet."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask, safe_divide
from corridor.methods.hcm.basic import DENSITY_AT_CAPACITY, BasicCurve

JUNCTION_DENSITY_AT_CAPACITY = 35.0
"""In pc/mi/ln."""

UNDISTURBED_FLOW = 500.0
"""Up to so many pc/h/ln, a junction is as fast as a basic segment."""


class WeaveCoefficients(NamedTuple):
    alpha: float
    gamma: float
    delta: float
    epsilon: float


SIMPLE_WEAVE = WeaveCoefficients(alpha=0.016, gamma=0.021, delta=0.181, epsilon=3.217)
"""They hold for a two-sided weave too."""
COMPLEX_WEAVE = WeaveCoefficients(alpha=7.75, gamma=0.200, delta=1.02, epsilon=3.850)


class WeaveLanes(NamedTuple):
    """With one row for each weave. LC are the lane changes that a movement needs, and NW the lanes that it can be made
    from."""

    L_S: Floats
    LC_RF: Floats
    LC_FR: Floats
    LC_RR: Floats
    NW_RF: Floats
    NW_FR: Floats
    NW_RR: Floats

    @property
    def is_simple(self) -> Mask:
        return np.asarray((self.LC_RF == 1) & (self.LC_FR == 1) & (self.NW_RF == 1) & (self.NW_FR == 1))


def merge_intensity(v_r: Floats, l_a: Floats) -> Floats:
    """W = 0.00408 v_R / L_A."""
    return 0.00408 * v_r / l_a


def diverge_intensity(v_r: Floats, l_d: Floats) -> Floats:
    """W = 0.00014 v_R / L_D^0.536."""
    return 0.00014 * v_r / l_d**0.536


def weighted_weaving_flow(v_rf: Floats, v_fr: Floats, v_rr: Floats, lanes: WeaveLanes, is_two_sided: Mask) -> Floats:
    """q: each weaving movement counts (LC + 1) / (NW + 1) times."""
    one_sided = v_rf * (lanes.LC_RF + 1) / (lanes.NW_RF + 1) + v_fr * (lanes.LC_FR + 1) / (lanes.NW_FR + 1)
    two_sided = v_rr * (lanes.LC_RR + 1) / (lanes.NW_RR + 1)
    return np.where(is_two_sided, two_sided, one_sided)


def weave_intensity(q: Floats, lanes: Floats, l_s: Floats, coefficients: WeaveCoefficients) -> Floats:
    """W = alpha (q / N^epsilon)^gamma / L_S^delta."""
    alpha, gamma, delta, epsilon = coefficients
    return alpha * (q / lanes**epsilon) ** gamma / l_s**delta


def junction_speed(curve: BasicCurve, intensity: Floats) -> Floats:
    """S = S_b - W max(0, v - 500). Far past capacity it falls below 0."""
    return curve.S - intensity * np.maximum(curve.v_p - UNDISTURBED_FLOW, 0)


def junction_capacity(curve: BasicCurve, ffs: Floats, intensity: Floats) -> Floats:
    """C: the flow a lane at which the density is 35 pc/mi/ln, with W held fixed.

    Under 500 pc/h/ln, as with a very low CAF, W has no effect. The lesser of the two flows is then the one without it.
    """
    with_turbulence = _flow_at_capacity_density(curve, ffs, intensity)
    without = _flow_at_capacity_density(curve, ffs, np.zeros((1, 1)))
    return np.minimum(with_turbulence, without)


def _flow_at_capacity_density(curve: BasicCurve, ffs: Floats, intensity: Floats) -> Floats:
    """The root of a C^2 + b C + k = 0.

    a = 35 (FFS - c/45) / (c - BP)^2,    b = 1 + 35 W - 2 a BP,    k = a BP^2 - 17500 W - 35 FFS

    Notes:
        Our rule: that root is right only above BP, where the basic curve bends. Up to BP, or if the curve is flat,
        C = 35 (FFS + 500 W) / (1 + 35 W), and at most c.
    """
    density = JUNCTION_DENSITY_AT_CAPACITY
    on_the_flat = density * (ffs + UNDISTURBED_FLOW * intensity) / (1 + density * intensity)

    a = density * safe_divide(ffs - curve.c / DENSITY_AT_CAPACITY, np.maximum(curve.c - curve.BP, 0) ** 2)
    b = 1 + density * intensity - 2 * a * curve.BP
    k = a * curve.BP**2 - density * (UNDISTURBED_FLOW * intensity + ffs)
    root = safe_divide(-b + np.sqrt(np.maximum(b**2 - 4 * a * k, 0)), 2 * a)

    is_on_the_bend = (on_the_flat > curve.BP) & (a > 0)
    return np.minimum(np.where(is_on_the_bend, root, on_the_flat), curve.c)

"""The equations of Wu and Lemke and of Sarvi. Arguments broadcast; flows are in pc/h."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtr

from corridor.arrays import Array


def combined_ratio(x_ramp: Array, x_main: Array, a: Any, b: Any, c: Any) -> Array:
    """x, from x^c = x_ramp^a + x_main^b (2011, eq. 9). HBS 2015 has a = b = c."""
    return np.asarray((x_ramp**a + x_main**b) ** (1 / c))


def service_ratio(x_main: Array, x: Any, a: Any, b: Any, c: Any) -> Array:
    """The ramp's ratio that gives the combined ratio x (HBS 2015, eq. 6), and 0 past the mainline's limit."""
    return np.asarray(np.maximum(x**c - x_main**b, 0) ** (1 / a))


def queue_growth(log_x: Array, flow: Array, power: Any, hours: float) -> tuple[Array, Array]:
    """The mean m and the spread s of a queue after `hours`. `power` is a times k."""
    excess = -np.expm1(-log_x)
    near_one = np.abs(log_x) < 1e-12
    variance = 2 * flow * hours / power * np.where(near_one, 1, excess / np.where(near_one, 1, log_x))
    return flow * hours * excess, np.sqrt(variance)


def queue_tail(log_x: Array, flow: Array, power: Any, hours: float, storage: Array) -> Array:
    """The probability that a queue is longer than `storage` vehicles.

    Notes:
        The paper's term is x^(a k (N + 1)), which infinite `hours` give. Otherwise this is the tail of a reflected
        Brownian queue after that time: ours, so that an overloaded area reaches only as far as its excess vehicles.
    """
    places = storage + 1
    exponent = power * log_x * places
    if np.isinf(hours):
        return np.asarray(np.exp(np.minimum(exponent, 0)))
    mean, spread = queue_growth(log_x, flow, power, hours)
    reflected = (-mean - places) / spread
    second = np.exp(np.minimum(exponent, 600)) * ndtr(reflected)
    huge = np.flatnonzero(exponent > 600)
    second[huge] = np.exp(exponent[huge] + log_ndtr(reflected[huge]))
    return np.asarray(np.minimum(ndtr((mean - places) / spread) + second, 1))


def truck_gain(points: Array, discharge: Mapping[float, float]) -> Array:
    """The share by which a merge's discharge grows when trucks move to the far lane (Sarvi, table 2)."""
    return np.asarray(np.interp(points, list(discharge), list(discharge.values())) / discharge[0] - 1)

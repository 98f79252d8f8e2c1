"""The equations of HBS 2015 as Wu and Lemke give them, and Sarvi's gain from moving trucks.

Arguments are arrays that broadcast against each other. Flows are in pc/h.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import log_ndtr, ndtr

from corridor.arrays import Floats

TRUCK_PCE = 2.0
"""A heavy vehicle, in passenger cars."""

UPGRADE_LOOP_PCE = 2.5
"""A heavy vehicle on an uphill loop."""

LARGEST_EXPONENT = 600
"""exp() of more than about 700 overflows."""


def passenger_cars(volume: Floats, heavy_share: Floats, pce: Floats | float = TRUCK_PCE) -> Floats:
    """A flow in veh/h as pc/h.

    >>> float(passenger_cars(np.array(1000.0), np.array(0.1)))
    1100.0
    """
    return volume * (1 + heavy_share * (pce - 1))


def combined_ratio(x_ramp: Floats, x_main: Floats, a: Floats | float, b: Floats | float, c: Floats | float) -> Floats:
    """A junction's ratio (Wu and Lemke 2011, eq. 9). HBS 2015 has a = b = c.

        x^c = x_ramp^a + x_main^b

    >>> float(combined_ratio(np.array(0.3), np.array(0.4), 2, 2, 2))
    0.5
    """
    return (x_ramp**a + x_main**b) ** (1 / c)


def service_ratio(x_main: Floats, x: float, a: float, b: float, c: float) -> Floats:
    """The ramp's ratio at which the junction's is x (Wu and Lemke, eq. 6), and 0 past the mainline's limit.

    x_ramp = (x^c - x_main^b)^(1/a)
    """
    left_for_the_ramp: Floats = np.maximum(x**c - x_main**b, 0)
    return left_for_the_ramp ** (1 / a)


def impeded_ratio(x_junction: Floats, queue_prob: Floats, a: Floats) -> Floats:
    """A junction's ratio while queues from downstream also occupy it (Wu and Lemke 2011, eq. 10).

    x^a = x_junction^a + P
    """
    return (x_junction**a + queue_prob) ** (1 / a)


def queue_growth(x: Floats, flow: Floats, a_k: Floats | float, hours: float) -> tuple[Floats, Floats]:
    """The mean m and the spread s of a queue after T hours, in cars. `a_k` is a times k.

    m = q T (1 - 1/x)
    s^2 = 2 m / (a k ln x), which at x = 1 is 2 q T / (a k)
    """
    log_x = np.log(x)
    excess_share = -np.expm1(-log_x)  # 1 - 1/x, without the rounding error that this has near x = 1.
    excess_over_log_x = np.divide(excess_share, log_x, out=np.ones(log_x.shape), where=log_x != 0)

    mean = flow * hours * excess_share
    variance = 2 * flow * hours * excess_over_log_x / a_k
    return mean, np.sqrt(variance)


def queue_probability(x: Floats, flow: Floats, a_k: Floats | float, hours: float, storage: Floats) -> Floats:
    """The probability that the queue of an area with the ratio x is longer than N = `storage` cars after T hours.

        P = Phi((m - n)/s) + x^(a k n) Phi((-m - n)/s),    n = N + 1

    Notes:
        The paper's term is x^(a k n) (Wu and Lemke 2011, eq. 12), which infinite `hours` give. It passes 1 when x does,
        and then reaches everywhere. Ours is the tail of a reflected Brownian queue: it is close to the paper's below
        capacity, and above it reaches as far as the excess vehicles do.
    """
    n = storage + 1
    log_of_papers_term = a_k * n * np.log(x)
    if np.isinf(hours):
        return np.exp(np.minimum(log_of_papers_term, 0))

    mean, spread = queue_growth(x, flow, a_k, hours)
    first_term = ndtr((mean - n) / spread)

    reflected = (-mean - n) / spread
    second_term = np.exp(np.minimum(log_of_papers_term, LARGEST_EXPONENT)) * ndtr(reflected)

    # Far over capacity, one factor of the second term is huge and the other tiny: multiply them in logarithms.
    is_huge = log_of_papers_term > LARGEST_EXPONENT
    second_term[is_huge] = np.exp(log_of_papers_term[is_huge] + log_ndtr(reflected[is_huge]))

    return np.minimum(first_term + second_term, 1)


def truck_gain(points: Floats, discharge: Mapping[float, float]) -> Floats:
    """The share by which a merge's discharge grows when trucks move to the far lane (Sarvi's simulation, table 2).

    `discharge` gives veh/h by the percentage points of trucks that are moved.
    """
    discharge_after = np.interp(points, list(discharge), list(discharge.values()))
    return discharge_after / discharge[0] - 1

"""Sarvi's model of how a driver on an acceleration lane speeds up and slows down in a congested merge."""

import math
from numbers import Real
from typing import NamedTuple

from corridor.errors import CorridorError

SHORTEST_DIVISOR_M = 5.0
STANDSTILL_GAP_M = 2.5


class Driver(NamedTuple):
    constant: float
    to_the_lead: float
    to_the_lag: float
    to_the_spacing: float
    """Sarvi's α0 to α3."""
    time_gap_s: float
    """Ours, and also the `tau` of SUMO's drivers."""


CAR = Driver(0.103, 1.84, -0.5, 0.134, time_gap_s=1.35)
TRUCK = Driver(0.079, 1.34, -0.327, 0.112, time_gap_s=1.8)


def ramp_acceleration(
    *,
    speed_ms: float,
    lead_speed_ms: float,
    lag_speed_ms: float,
    spacing_m: float,
    truck: bool = False,
    lead_length_m: float = 5.0,
    desired_spacing_m: float | None = None,
) -> float:
    """The acceleration in m/s², 0.7 s later, of the first driver on the acceleration lane of a congested merge.

        a = α0 + α1 (v_lead − v) / S + α2 (v − v_lag) + α3 (S − f(v))

    Source: Sarvi, "Using ITS to improve the capacity of freeway merging sections by transferring freight vehicles",
    equations 1 and 2, fitted to 200 merges in Tokyo. Lead and lag drive in the near-side lane; speeds are in m/s.
    The spacing S runs from the driver's front to the lead's front.

    Ours, as the paper gives neither: cars take the trucks' exponents, with v^0.0002 as 1; and the desired spacing f(v)
    is the lead's length + 2.5 m + v times 1.35 s, or 1.8 s for a truck. As a divisor, S is at least 5 m.

    >>> round(ramp_acceleration(speed_ms=8, lead_speed_ms=10, lag_speed_ms=7, spacing_m=20), 3)
    0.015
    """
    figures = {
        "speed_ms": speed_ms,
        "lead_speed_ms": lead_speed_ms,
        "lag_speed_ms": lag_speed_ms,
        "spacing_m": spacing_m,
        "lead_length_m": lead_length_m,
    }
    if desired_spacing_m is not None:
        figures["desired_spacing_m"] = desired_spacing_m
    for name, figure in figures.items():
        if not isinstance(figure, Real) or not 0 <= figure < math.inf:
            raise CorridorError(f"{name} is {figure}. Give a number of 0 or more.")

    driver = TRUCK if truck else CAR
    if desired_spacing_m is None:
        desired_spacing_m = lead_length_m + STANDSTILL_GAP_M + driver.time_gap_s * speed_ms

    return (
        driver.constant
        + driver.to_the_lead * (lead_speed_ms - speed_ms) / max(spacing_m, SHORTEST_DIVISOR_M)
        + driver.to_the_lag * (speed_ms - lag_speed_ms)
        + driver.to_the_spacing * (spacing_m - desired_spacing_m)
    )

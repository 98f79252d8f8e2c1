"""What a method tells the model of queues over time: capacities and speeds, as plain arrays."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Letters, Mask


class Curve(NamedTuple):
    """What a junction can pass, with a row for each junction. Capacities are veh/h, and infinite where none holds.

    (ramp flow / c_ramp)^a + (through flow / c_main)^b <= 1
    """

    c_ramp: Floats
    c_main: Floats
    a: Floats
    b: Floats
    ramp_limit: Floats
    """A limit on the ramp's flow by itself."""

    @classmethod
    def without_limits(cls, junction_count: int, period_count: int) -> "Curve":
        shape = (junction_count, period_count)
        return cls(
            c_ramp=np.full(shape, np.inf),
            c_main=np.full(shape, np.inf),
            a=np.ones((junction_count, 1)),
            b=np.ones((junction_count, 1)),
            ramp_limit=np.full(shape, np.inf),
        )

    def rows(self, rows: Ints) -> "Curve":
        return Curve(self.c_ramp[rows], self.c_main[rows], self.a[rows], self.b[rows], self.ramp_limit[rows])

    def largest_total(self) -> Floats:
        """The most that ramp and through flow add up to anywhere on the curve.

        (c_ramp^p + c_main^p)^(1/p),    p = a / (a - 1)

        A curve that is straight or hollow has it at one of its ends. With general exponents the larger one is taken.
        """
        a = np.maximum(self.a, self.b)
        larger = np.maximum(self.c_ramp, self.c_main)
        smaller = np.minimum(self.c_ramp, self.c_main)

        with np.errstate(divide="ignore", invalid="ignore"):
            p = np.where(a > 1, a / (a - 1), np.inf)
            total = larger * (1 + (smaller / larger) ** p) ** (1 / p)

        return np.where(np.isinf(larger), np.inf, total)


class Capacities(NamedTuple):
    """In veh/h at each stream's heavy share, so that a limit binds just when x passes 1. Arrays are by periods."""

    x: Floats
    """Each segment's `x_isolated`."""
    segment: Floats
    """C: the most that can enter or leave each segment."""
    entry: Curve
    """At the start of a merge or weave."""
    exit: Curve
    """At the end of a weave or diverge."""
    beyond_exit: Floats
    """For each junction: a limit on the flow that stays on the road."""
    storage_lanes: Floats
    """The lanes that a queue stands in."""
    cars_per_vehicle: Floats


class Driving(NamedTuple):
    """How traffic runs where no queue stands, by segments and periods."""

    speed_kmh: Floats
    speed_at_capacity_kmh: Floats


class DensityScale(NamedTuple):
    """For a method whose letters follow from density."""

    density_pcmiln: Floats
    los: Letters
    applies: Mask
    """The segments that have such a letter."""


SPEED_AT_CAPACITY_KMH = 80.0


def driving_by_ratio(free_speed_kmh: Floats, x: Floats) -> Driving:
    """Our rule for a method that gives no speeds: S = F - (F - S_c) x^2, with S_c = min(F, 80 km/h)."""
    at_capacity = np.minimum(free_speed_kmh, SPEED_AT_CAPACITY_KMH)
    return Driving(free_speed_kmh - (free_speed_kmh - at_capacity) * np.minimum(x, 1) ** 2, at_capacity)

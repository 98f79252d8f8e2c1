"""The linear merge model of HBS 2001, as given by Wu and Lemke (2011)."""

import numpy as np

from corridor.arrays import Array
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.overlay import Overlay
from corridor.schema import MERGE

CAPACITY = 2200.0


def linear_ratio(q_main: Array, q_on: Array, a: Array, b: Array) -> Array:
    """The near-side lane's flow a + b * q_main, which cannot be negative, and the ramp's, over their capacity."""
    return np.asarray((np.maximum(a + b * q_main, 0) + q_on) / CAPACITY)


class Linear(Overlay):
    title = "the linear model of HBS 2001"

    def prepare(self, log: Log) -> None:
        net = self.net
        covered = (net.kind == MERGE) | net.has_on_ramp & ~(
            np.isnan(net.numbers("linear_a")) & np.isnan(net.numbers("linear_b"))
        )
        self.rows = np.flatnonzero(covered)
        self.a, self.b = (self.require(name, net.column(name), log) for name in ("linear_a", "linear_b"))
        unlike = (net.on_lanes > 1) | (net.kind == MERGE) & (net.through_lanes < net.lanes)
        self.notes = {
            "linear model with your a and b": covered,
            "the linear model is for a one-lane ramp that adds no lane": covered & unlike,
        }

    def cover(self, flows: Flows) -> dict[str, Array]:
        streams = self.passenger_cars(flows)
        return {**streams, "x": linear_ratio(**streams, a=self.a, b=self.b)}

    def steps(self, k: int, values: dict[str, float]) -> list[str]:
        return [
            f"q_on = {values['q_on']:.1f} pc/h, q_main = {values['q_main']:.1f} pc/h, a heavy vehicle as 2",
            f"x = (max({self.a[k, 0]:g} + {self.b[k, 0]:g} * {values['q_main']:.1f}, 0) + {values['q_on']:.1f}) / "
            f"{CAPACITY:g} = {values['x']:.3f}",
        ]

"""The linear merge model of HBS 2001, as given by Wu and Lemke (2011)."""

import numpy as np

from corridor.arrays import Floats, Mask, Notes, is_stated, safe_divide
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.base import Settings, figure_at
from corridor.methods.letters import letters, ratio_text
from corridor.methods.overlay import DIGITS, Covered, Overlay, StraightLimit
from corridor.network.model import Network

CAPACITY_PCH = 2200.0
"""Of the near-side lane and the ramp together."""


def linear_ratio(q_main: Floats, q_on: Floats, a: Floats, b: Floats) -> Floats:
    """x = (a + b q_main + q_on) / 2200, in pc/h. The near-side lane's flow, a + b q_main, cannot be negative."""
    q_near_side_lane = np.maximum(a + b * q_main, 0)
    return (q_near_side_lane + q_on) / CAPACITY_PCH


class Linear(Overlay):
    title = "the linear model of HBS 2001"
    columns_used = ("linear_a", "linear_b")

    def __init__(self, net: Network, settings: Settings, log: Log) -> None:
        super().__init__(net, settings, log)
        self.a = self.required("linear_a", net.numbers("linear_a"), log)
        self.b = self.required("linear_b", net.numbers("linear_b"), log)

    def covers(self) -> Mask:
        """Every merge, and the weaves that are given a or b."""
        net = self.net
        has_parameters = is_stated(net.numbers("linear_a")) | is_stated(net.numbers("linear_b"))
        return net.is_merge | (net.is_weave & has_parameters)

    def layout_notes(self) -> Notes:
        net = self.net
        adds_a_lane = net.is_merge & (net.through_lanes < net.lanes)
        is_unlike_the_model = (net.on_lanes > 1) | adds_a_lane
        return {
            "linear model with your a and b": self.is_covered,
            "the linear model is for a one-lane ramp that adds no lane": self.is_covered & is_unlike_the_model,
        }

    def straight_limit(self, flows: Flows) -> StraightLimit:
        capacity = CAPACITY_PCH * self.caf(flows)
        left_for_traffic = np.maximum(capacity - self.a, 1)
        c_main = safe_divide(left_for_traffic, self.b, if_empty=np.inf)
        return self.limit_in_vehicles(flows, StraightLimit(left_for_traffic, c_main, ramp_limit=capacity))

    def rate_covered(self, flows: Flows) -> Covered:
        caf = self.caf(flows)
        q_main, q_on = self.mainline_and_on_ramp_flow(flows)
        x = linear_ratio(q_main, q_on, self.a, self.b) / caf
        los = letters(x, self.hbs_limits)

        def steps(row: int, period: int) -> list[str]:
            mainline = q_main[row, period]
            ramp = q_on[row, period]
            capacity = self.capacity_text(CAPACITY_PCH, figure_at(caf, row, period))
            load = f"max({self.a[row, 0]:g} + {self.b[row, 0]:g} * {mainline:.1f}, 0) + {ramp:.1f}"
            return [
                f"q_on = {ramp:.1f} pc/h, q_main = {mainline:.1f} pc/h, a heavy vehicle as 2",
                f"x = ({load}) / {capacity} = {ratio_text(x[row, period], DIGITS)}",
                self.letter_text(los[row, period]),
            ]

        return Covered(x, los, steps)

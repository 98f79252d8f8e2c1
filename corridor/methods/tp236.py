"""Czech weaves by TP 236, as given by Mahdalova, Petru and Krivda (2017)."""

import numpy as np

from corridor.arrays import Array
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.base import Details, Rating, spread
from corridor.methods.overlay import Overlay
from corridor.schema import WEAVE

MAIN_WEIGHT = 0.3968
CAPACITY = 1850.0
MOST_ON, MOST_MAIN = 1600.0, 3150.0
"""The ends of the line that was measured, in pc/h."""


def tp236_ratio(q_main: Array, q_on: Array) -> Array:
    return (q_on + MAIN_WEIGHT * q_main) / CAPACITY


class Tp236(Overlay):
    title = "TP 236"

    def prepare(self, log: Log) -> None:
        net, length = self.net, self.net.length_m
        weave = net.kind == WEAVE
        self.rows = np.flatnonzero(weave)
        self.notes = {
            "outside the range of TP 236, which is for two through lanes": weave & (net.through_lanes != 2),
            "outside the range of TP 236, which is for one-lane ramps": weave & (net.on_lanes + net.off_lanes > 2),
            "outside the range of TP 236, 150 to 250 m": weave & ((length < 148) | (length > 250)),
            "just short of the 150 m of TP 236 (shown usable at 148 m and 50 km/h)": weave
            & (length >= 148)
            & (length < 150),
        }

    def cover(self, flows: Flows) -> dict[str, Array]:
        streams = self.passenger_cars(flows)
        return {**streams, "x": tp236_ratio(**streams)}

    def describe(self, flows: Flows, rating: Rating) -> Details:
        details, values = super().describe(flows, rating), rating.parts[1]
        beyond = (values["q_on"] > MOST_ON) | (values["q_main"] > MOST_MAIN)
        text = f"outside the flows of TP 236, at most {MOST_ON:g} pc/h entering and {MOST_MAIN:g} on the mainline"
        details.notes[text] = spread(len(self.net), self.rows, beyond, False)
        return details

    def steps(self, k: int, values: dict[str, float]) -> list[str]:
        return [
            f"q_on = {values['q_on']:.1f} pc/h, q_main = {values['q_main']:.1f} pc/h, a heavy vehicle as 2",
            f"x = ({values['q_on']:.1f} + {MAIN_WEIGHT} * {values['q_main']:.1f}) / {CAPACITY:g} = {values['x']:.3f} "
            "(source: Mahdalova, Petru and Krivda 2017)",
        ]

"""Along a facility, speed recovers only gradually: S <= FFS - (FFS - S_before) * exp(-0.00162 L)."""

import numpy as np

from corridor.arrays import Array
from corridor.methods.hcm.plan import Plan
from corridor.schema import RAMP

NEGLIGIBLE = 1e-7


class Recovery:
    """Each bound is a line in the speed before, and lines compose. So every pass doubles the distance looked back,
    and a few passes over all segments replace a walk along each road, on ring roads too."""

    def __init__(self, plan: Plan) -> None:
        net = plan.net
        source = net.previous.copy()
        self.linked = (source >= 0) & (net.kind != RAMP) & (net.kind[source] != RAMP)
        self.distance = (plan.feet + plan.feet[source]) / 2
        slope = np.where(plan.overlap, 1.0, np.exp(-0.00162 * self.distance)) * self.linked
        offset = plan.road.ffs * (1 - slope)
        self.passes: list[tuple[Array, Array, Array, Array]] = []
        while len(rows := np.flatnonzero(slope > NEGLIGIBLE)) and len(self.passes) < 20:
            back = source[rows]
            self.passes.append((rows, back, slope[rows, None], offset[rows, None]))
            offset[rows] += slope[rows] * offset[back]
            slope[rows] *= slope[back]
            source[rows] = source[back]

    def limit(self, speed: Array) -> None:
        """Lower the speeds in place. An infinite one, of a segment over capacity, sets no bound of its own."""
        for rows, back, slope, offset in self.passes:
            bound = speed[back]
            bound *= slope
            bound += offset
            speed[rows] = np.minimum(speed[rows], bound, out=bound)

"""Rule 1 of the impedance: the areas at which queues start."""

import numpy as np

from corridor.arrays import Floats, Ints, Mask, is_stated, look_up, with_default
from corridor.methods.hbs.checks import Checks, Ratios
from corridor.methods.hbs.mainline import FLATTEST_GRADE_PCT
from corridor.network.model import Network


def is_narrowing(net: Network) -> Mask:
    """It has fewer lanes than the segment whose `to` it is. A lane that a diverge drops is no narrowing."""
    lanes_before = look_up(net.carriageway_lanes, net.previous, missing=0)
    follows_a_diverge = look_up(net.is_diverge, net.previous, missing=False)
    return (net.lanes < lanes_before) & ~follows_a_diverge


def is_foot_of_a_climb(net: Network) -> Mask:
    """Its grade is above both 2 % and that of the segment before it."""
    grade_pct = with_default(net.numbers("grade_pct"), 0)
    grade_before = look_up(grade_pct, net.feeder, missing=0)
    return (grade_pct > FLATTEST_GRADE_PCT) & (grade_pct > grade_before)


def starts_a_stated_capacity(net: Network) -> Mask:
    """It has a `capacity` that the segment before it does not share. Rows that share one are one constriction."""
    capacity = net.numbers("capacity") * with_default(net.numbers("caf"), 1)
    capacity_before = look_up(capacity, net.previous, missing=np.nan)
    is_shared: Mask = capacity == capacity_before
    return is_stated(capacity) & ~is_shared


class QueueAreas:
    """The areas that queue, in this order: every junction, each weave's exit end, and the constrictions.

    A merge queues from its start, and a diverge from its end. A weave queues twice, from its start and from its end.
    A constriction is a basic segment or ramp, and queues from its start.
    """

    def __init__(self, checks: Checks) -> None:
        net = checks.net
        self._net = net

        is_constriction = net.is_plain & (is_narrowing(net) | is_foot_of_a_climb(net) | starts_a_stated_capacity(net))
        junctions = np.flatnonzero(net.is_junction)
        weaves = np.flatnonzero(net.is_weave)
        self._constrictions = np.flatnonzero(is_constriction)

        self.segment: Ints = np.concatenate([junctions, weaves, self._constrictions])
        self.is_at_end: Mask = np.concatenate(
            [net.is_diverge[junctions], np.ones(len(weaves), bool), np.zeros(len(self._constrictions), bool)]
        )
        # A junction has its type's exponent, and a constriction a = lanes.
        self.a: Floats = np.concatenate(
            [checks.types.junctions.c[:, 0], checks.types.exit_ends.c[:, 0], net.lanes[self._constrictions]]
        )

    def ratios(self, ratios: Ratios) -> Floats:
        """Each area's x, by periods. It never includes impedance, so nothing feeds back.

        It is the segment's `x_isolated`, except at a weave: its start has `x_junction`, and its end the larger of
        `x_exit` and `x_mainline`.
        """
        net = self._net
        x_exit_ends = np.maximum(ratios.exit_end.x, ratios.mainline.x[net.weaves])

        x = np.concatenate([ratios.x_isolated[net.junctions], x_exit_ends, ratios.x_isolated[self._constrictions]])
        x[net.weaves] = ratios.junction.x[net.weaves]
        return x

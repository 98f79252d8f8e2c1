"""The flow that gets past overloaded elements.

Each passes only its capacity. All streams in it are cut alike, and exits keep their shares.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, cells_where, safe_divide
from corridor.demand.flows import Flows, ramp_to_ramp_range
from corridor.demand.streams import Stream, carry, link_solver
from corridor.methods.base import Method, Rating
from corridor.methods.letters import is_over_capacity
from corridor.queues.records import NOBODY
from corridor.result.queue_study import QueueStudy
from corridor.result.study import Study

MOST_PASSES = 200
SETTLED = 1e-11
LEAST_HELD_VPH = 1e-3

JUST_UNDER = 1 - 1e-9
"""What arrives at exactly a segment's capacity must not be rated F for a rounding error."""


class Served(NamedTuple):
    """Segments by periods."""

    demand: Floats
    arriving: Floats
    passed: Floats
    holds_back: Mask
    """It keeps traffic from the road beyond."""
    rating: Rating
    """With the flows that arrive."""


class Server:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._net = study.net
        self._solver = link_solver(study.net)

    def serve(self, periods: Ints) -> Served:
        """For periods in rising order that have the same lanes."""
        if isinstance(self._study, QueueStudy):
            return _as_simulated(self._study, periods)

        return self._cut_to_capacity(self._study.states.method_in(periods[0]), self._study.demand.flows(periods))

    def _cut_to_capacity(self, method: Method, demand: Flows) -> Served:
        """Capacity depends on the mix of ramp and through flow. So the capacities are set again from the last flows,
        until they hold still."""
        arriving = demand
        capacity = np.full(demand.volume.shape, np.inf)

        for _ in range(MOST_PASSES):
            x = method.rate_isolated(arriving).x
            new_capacity = np.where(is_over_capacity(x), safe_divide(arriving.volume, x), np.inf)
            if np.allclose(new_capacity, capacity, rtol=SETTLED, atol=0):
                break

            capacity = new_capacity
            arriving = self._arriving(demand, capacity)

        passed = np.minimum(arriving.volume, capacity)
        holds_back = arriving.volume - passed > LEAST_HELD_VPH
        return Served(demand.volume, arriving.volume, passed, holds_back, method.rate(arriving.scaled(JUST_UNDER)))

    def _arriving(self, demand: Flows, capacity: Floats) -> Flows:
        """`capacity` is finite at the overloaded elements."""
        net = self._net
        carried = carry(net, self._solver, Stream(demand.volume, demand.on_volume, demand.off_volume), capacity)

        exit_share = safe_divide(demand.off_volume, demand.volume[net.junctions])
        off_volume = exit_share * carried.volume[net.junctions]

        share_of_on_ramp = safe_divide(carried.on_volume[net.weaves], demand.on_volume[net.weaves])
        least, most = ramp_to_ramp_range(net, carried.volume, carried.on_volume, off_volume)
        ramp_to_ramp = np.clip(demand.ramp_to_ramp * share_of_on_ramp, least, most)

        return replace(
            demand, volume=carried.volume, on_volume=carried.on_volume, off_volume=off_volume, ramp_to_ramp=ramp_to_ramp
        )


def _as_simulated(study: QueueStudy, periods: Ints) -> Served:
    """With queues over time, the flows are those that the model serves, and the letters those that drivers meet."""
    met = study.met_in(periods)
    served = met.figures.served.volume

    holds_back = np.zeros(served.shape, bool)
    segment, column = cells_where(met.figures.cause != NOBODY)
    holds_back[met.figures.cause[segment, column], column] = True

    rating = replace(met.as_served, los=study.los[:, periods])
    return Served(study.demand.flows(periods).volume, served, served, holds_back, rating)

"""Finds, in the graph, the adjacent ramps of each junction and the influence areas that overlap."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, look_up
from corridor.network.model import NO_SEGMENT, Network

INFLUENCE_AREA_FT = 1500
ROUNDING_FT = 1e-6


class NextJunction(NamedTuple):
    """For each segment, the nearest junction on its road in one direction."""

    junction: Ints
    gap_ft: Floats
    """The length of the basic segments and ramps between."""


def next_junction(net: Network, length_ft: Floats, downstream: bool) -> NextJunction:
    junction = np.full(len(net), NO_SEGMENT)
    gap_ft = np.zeros(len(net))

    for road in net.roads:
        # Walk towards the segments, from the side on which their junction lies. A ring takes two laps.
        walk = road[::-1] if downstream else road
        if net.previous[road[0]] != NO_SEGMENT:
            walk = walk + walk

        last_junction = NO_SEGMENT
        feet_since = 0.0
        for segment in walk:
            junction[segment] = last_junction
            gap_ft[segment] = feet_since
            if net.is_junction[segment]:
                last_junction = segment
                feet_since = 0.0
            else:
                feet_since += length_ft[segment]

    return NextJunction(junction, gap_ft)


class Neighbours:
    """A merge's gore is at its start, and a diverge's at its end. Only one-lane ramps count as adjacent."""

    def __init__(self, net: Network, length_ft: Floats) -> None:
        self._net = net
        self._length_ft = length_ft
        self.upstream = next_junction(net, length_ft, downstream=False)
        self.downstream = next_junction(net, length_ft, downstream=True)

        # The feet from gore to gore, infinite where there is no such ramp.
        self.feet_to_upstream_ramp = self._feet_to_upstream_ramp()
        self.feet_to_downstream_ramp = self._feet_to_downstream_exit()
        self.is_overlap = self._is_overlap()

    def _feet_from_merge_gore_to_own_end(self) -> Floats:
        return self._length_ft[self.upstream.junction] + self.upstream.gap_ft + self._length_ft

    def _feet_from_own_end_to_diverge_gore(self) -> Floats:
        return self.downstream.gap_ft + self._length_ft[self.downstream.junction]

    def _feet_to_upstream_ramp(self) -> Floats:
        """A merge feels an exit before it, and a diverge an on-ramp."""
        net = self._net
        follows_an_exit = look_up(net.has_exit & (net.off_lanes == 1), self.upstream.junction, missing=False)
        follows_a_merge = look_up(net.is_merge & (net.on_lanes == 1), self.upstream.junction, missing=False)

        feet = np.where(net.is_merge & follows_an_exit, self.upstream.gap_ft, np.inf)
        return np.where(net.is_diverge & follows_a_merge, self._feet_from_merge_gore_to_own_end(), feet)

    def _feet_to_downstream_exit(self) -> Floats:
        """Both feel an exit after them."""
        net = self._net
        precedes_a_diverge = look_up(net.is_diverge & (net.off_lanes == 1), self.downstream.junction, missing=False)

        feet_from_own_gore_to_own_end = np.where(net.is_merge, self._length_ft, 0)
        feet = feet_from_own_gore_to_own_end + self._feet_from_own_end_to_diverge_gore()
        return np.where(precedes_a_diverge, feet, np.inf)

    def _is_overlap(self) -> Mask:
        """A basic segment that lies wholly within 1500 ft of both a merge's gore before it and a diverge's after it."""
        net = self._net
        follows_a_merge = look_up(net.is_merge, self.upstream.junction, missing=False)
        precedes_a_diverge = look_up(net.is_diverge, self.downstream.junction, missing=False)

        reach_ft = INFLUENCE_AREA_FT + ROUNDING_FT
        is_near_the_merge = self._feet_from_merge_gore_to_own_end() <= reach_ft
        is_near_the_diverge = self._length_ft + self._feet_from_own_end_to_diverge_gore() <= reach_ft
        return net.is_basic & follows_a_merge & precedes_a_diverge & is_near_the_merge & is_near_the_diverge

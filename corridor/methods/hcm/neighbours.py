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
    """The ramps that are adjacent to each merge and diverge, with a function for each row of the manual's table.

    Only the nearest ramp on either side can be adjacent, and only if it has one lane. The distance L runs from gore to
    gore: an on-ramp's is at the start of its segment, and an exit's at the end.

    A weave starts with an on-ramp and ends with an exit. So the nearest ramp of a weave upstream is its exit, which
    counts for a merge. That of a weave downstream is its on-ramp, and the table has no row for an on-ramp downstream.
    """

    def __init__(self, net: Network, length_ft: Floats) -> None:
        self._net = net
        self._length_ft = length_ft
        self.upstream = next_junction(net, length_ft, downstream=False)
        self.downstream = next_junction(net, length_ft, downstream=True)

        # L for each segment, infinite where no row of the table applies.
        self.feet_to_upstream_ramp = np.minimum(self._merge_with_exit_upstream(), self._diverge_with_on_ramp_upstream())
        self.feet_to_downstream_ramp = np.minimum(
            self._merge_with_exit_downstream(), self._diverge_with_exit_downstream()
        )
        self.is_overlap = self._is_overlap()

    # The table of adjacent ramps. Each row gives L where it applies, and infinity elsewhere.

    def _merge_with_exit_upstream(self) -> Floats:
        """From the end of a diverge or weave to the merge's start."""
        net = self._net
        applies = net.is_merge & self._follows(net.has_exit & (net.off_lanes == 1))
        return np.where(applies, self.upstream.gap_ft, np.inf)

    def _merge_with_exit_downstream(self) -> Floats:
        """From the merge's start to the end of a diverge."""
        net = self._net
        applies = net.is_merge & self._precedes(net.is_diverge & (net.off_lanes == 1))
        return np.where(applies, self._length_ft + self._feet_from_own_end_to_diverge_gore(), np.inf)

    def _diverge_with_on_ramp_upstream(self) -> Floats:
        """From the start of a merge to the diverge's end."""
        net = self._net
        applies = net.is_diverge & self._follows(net.is_merge & (net.on_lanes == 1))
        return np.where(applies, self._feet_from_merge_gore_to_own_end(), np.inf)

    def _diverge_with_exit_downstream(self) -> Floats:
        """From the diverge's end to the end of the next diverge."""
        net = self._net
        applies = net.is_diverge & self._precedes(net.is_diverge & (net.off_lanes == 1))
        return np.where(applies, self._feet_from_own_end_to_diverge_gore(), np.inf)

    # The nearest junctions

    def _follows(self, junctions: Mask) -> Mask:
        """Whether each segment's nearest junction upstream is one of these."""
        return look_up(junctions, self.upstream.junction, missing=False)

    def _precedes(self, junctions: Mask) -> Mask:
        """Whether each segment's nearest junction downstream is one of these."""
        return look_up(junctions, self.downstream.junction, missing=False)

    def _feet_from_merge_gore_to_own_end(self) -> Floats:
        return self._length_ft[self.upstream.junction] + self.upstream.gap_ft + self._length_ft

    def _feet_from_own_end_to_diverge_gore(self) -> Floats:
        return self.downstream.gap_ft + self._length_ft[self.downstream.junction]

    # Overlaps

    def _is_overlap(self) -> Mask:
        """A basic segment that lies wholly within 1500 ft of both a merge's gore before it and a diverge's after it."""
        net = self._net
        follows_a_merge = self._follows(net.is_merge)
        precedes_a_diverge = self._precedes(net.is_diverge)

        reach_ft = INFLUENCE_AREA_FT + ROUNDING_FT
        is_near_the_merge = self._feet_from_merge_gore_to_own_end() <= reach_ft
        is_near_the_diverge = self._length_ft + self._feet_from_own_end_to_diverge_gore() <= reach_ft
        return net.is_basic & follows_a_merge & precedes_a_diverge & is_near_the_merge & is_near_the_diverge

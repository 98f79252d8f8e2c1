"""The next mainline counts upstream and downstream of each count, and the room for a queue between them."""

import numpy as np

from corridor.arrays import Floats, Ints
from corridor.demand.counts.fitting import CountFitter
from corridor.demand.counts.placing import PlacedCounts
from corridor.network.model import Network

FURTHEST_M = 10_000

QUEUED_VEH_KM_LANE = 60
"""A queue holds about so many more vehicles than free flow does."""


class AdjacentCounts:
    def __init__(self, placed: PlacedCounts, fitter: CountFitter) -> None:
        net = fitter.arcs.net
        self.is_on_a_mainline = ~fitter.is_ramp[placed.arc]
        count_at = {int(placed.segment[row]): int(row) for row in np.flatnonzero(self.is_on_a_mainline)}

        self._rows: list[list[int]] = []
        self.room_veh = np.zeros(len(placed.ids))
        """The most vehicles that a queue can store between a count and the next one, on either side."""

        for row, segment in enumerate(placed.segment.tolist()):
            self._rows.append([])
            rooms_veh = [0.0]
            for link in (net.feeder, net.to):
                other, lane_km = _next_count(net, segment, link, count_at)
                if other is not None and other != row:
                    self._rows[row].append(other)
                    rooms_veh.append(lane_km * QUEUED_VEH_KM_LANE)

            # A ramp lies between two counts, so the whole stretch is its own.
            self.room_veh[row] = max(rooms_veh) if self.is_on_a_mainline[row] else sum(rooms_veh)

    def mainline_pairs(self) -> list[tuple[int, int]]:
        """The rows of each two counts that follow one another on a mainline."""
        pairs = []
        for row, others in enumerate(self._rows):
            if self.is_on_a_mainline[row]:
                pairs += [(row, other) for other in others if other > row]

        return pairs

    def lowest(self, counts: Floats) -> Floats:
        """For each count on a mainline, the lower figure of the two next to it. NaN where there is none."""
        lowest = np.full(counts.shape, np.nan)
        for row, others in enumerate(self._rows):
            if others and self.is_on_a_mainline[row]:
                lowest[row] = np.fmin.reduce(counts[others], axis=0)

        return lowest


def _next_count(net: Network, start: int, link: Ints, count_at: dict[int, int]) -> tuple[int | None, float]:
    """Its row, and the lane-kilometres from the middle of one segment to that of the other."""
    lane_km = net.lanes[start] * net.length_m[start] / 2000
    distance_m = 0.0

    segment = int(link[start])
    while segment >= 0 and segment != start and distance_m < FURTHEST_M:
        own_lane_km = net.lanes[segment] * net.length_m[segment] / 1000
        if segment in count_at:
            return count_at[segment], float(lane_km + own_lane_km / 2)

        lane_km += own_lane_km
        distance_m += net.length_m[segment]
        segment = int(link[segment])

    return None, 0.0

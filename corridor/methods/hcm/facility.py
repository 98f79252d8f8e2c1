"""Along a facility, speed recovers only gradually from the segment before.

S <= FFS - (FFS - S_before) exp(-0.00162 L),    L in feet between the segments' midpoints
"""

import numpy as np

from corridor.arrays import Floats, Ints, Mask, look_up
from corridor.compiled import Loop
from corridor.network.model import NO_SEGMENT, Network

RECOVERY_PER_FOOT = 0.00162

NEGLIGIBLE = 1e-7
"""Where less than this share of the loss in speed remains, the segment before has no effect."""


def limit_speeds(speed: Floats, driving_order: Ints, previous: Ints, ffs: Floats, remaining: Floats) -> None:
    """Lower the speeds in place. An infinite one, of a segment over capacity, sets no limit of its own."""
    for segment in driving_order:
        loss_before = ffs[segment] - speed[previous[segment]]
        speed[segment] = np.minimum(speed[segment], ffs[segment] - loss_before * remaining[segment])


LIMIT_SPEEDS = Loop(limit_speeds)


class Recovery:
    def __init__(self, net: Network, length_ft: Floats, is_overlap: Mask) -> None:
        self._previous = net.previous

        self.follows_a_segment: Mask = ~net.is_ramp & look_up(~net.is_ramp, net.previous, missing=False)
        self.distance_ft: Floats = (length_ft + length_ft[net.previous]) / 2

        # The share of the loss in speed that remains. Within a merge's influence area, nothing is regained.
        self.remaining = np.where(is_overlap, 1.0, np.exp(-RECOVERY_PER_FOOT * self.distance_ft))
        self.remaining[~self.follows_a_segment] = 0

        driving_order = []
        for road in net.roads:
            is_a_ring = net.previous[road[0]] != NO_SEGMENT
            driving_order += road + road if is_a_ring else road

        in_order = np.array(driving_order)
        self._driving_order = in_order[self.remaining[in_order] > NEGLIGIBLE]

    def limit(self, speed: Floats, ffs: Floats) -> None:
        limit_in_place = LIMIT_SPEEDS.for_job(len(self._driving_order))
        limit_in_place(speed, self._driving_order, self._previous, np.ascontiguousarray(ffs), self.remaining)

    def segments_that_slow(self, segment: int) -> list[int]:
        """The segments upstream whose speed bears on this one's."""
        upstream: list[int] = []
        remaining = self.remaining[segment]

        before = int(self._previous[segment])
        while remaining > NEGLIGIBLE and before != segment:
            upstream.append(before)
            remaining *= self.remaining[before]
            before = int(self._previous[before])

        return upstream

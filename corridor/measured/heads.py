"""The heads of measured queues, after Chen, Skabardonis and Varaiya (2004).

1. A slow detector stands in the queue of the next one downstream, on the mainline or beyond an exit, if that is slow
   too and less than 15 km/h faster.
   Only speeds on one road are compared: a ramp gets a small share of a full merge, and so is always the slower.
2. Otherwise a head lies between it and the next one on the mainline.
3. That head is the junction or lane drop with the highest x there, as a mean over the periods in which it is active.
4. Without a next detector, a queue comes from beyond the edge if the road ends within reach, and no junction or lane
   drop before that end is near its capacity.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, any_in_row, is_stated, look_up, where_true, with_default
from corridor.demand.flows import ChosenPeriods
from corridor.measured.speeds import REACH_M, MeasuredSpeeds
from corridor.network.model import NO_SEGMENT, Network

FASTER_KMH = 15.0
NEAR_CAPACITY = 0.95

NO_DETECTOR = -1


class Gap(NamedTuple):
    """Between a slow detector and the next, which may be NO_DETECTOR. Both are rows of `Detectors`."""

    slow: int
    following: int


class Ahead(NamedTuple):
    """The next detectors with a figure."""

    on_the_mainline: int
    beyond_exits: list[int]


class MeasuredHeads:
    """Arrays over segments say something only of those that head a queue."""

    def __init__(self, speeds: MeasuredSpeeds, x: Floats) -> None:
        """`x` is segments by periods, and NaN or 0 where no flow is known."""
        self._speeds = speeds
        self._x = x
        net = speeds.net
        detectors = speeds.detectors

        self.of_detector: Ints = np.full(detectors.speed_kmh.shape, NO_SEGMENT)
        """Detectors by periods: the head of the queue in which it stands."""
        self.is_beyond_the_edge: Mask = np.zeros(len(net), bool)
        """It is the last of its road, and stands for a head that lies beyond."""
        self.is_unconfirmed: Mask = np.zeros(len(net), bool)
        """No detector lies beyond it, so the true head may lie further on."""
        self.stretch: dict[int, list[int]] = defaultdict(list)
        """For each head: all the segments between its two detectors."""

        road_of_segment = {segment: number for number, road in enumerate(net.roads) for segment in road}
        self._road_of_detector = [road_of_segment[segment] for segment in detectors.segment.tolist()]

        self._periods: dict[int, set[int]] = defaultdict(set)
        cells_of_gap = self._find_gaps()
        for gap, cells in cells_of_gap.items():
            rows, periods = np.array(cells).T
            head = self._name_the_head(gap, np.unique(periods))
            self.of_detector[rows, periods] = head
            self._periods[head].update(periods.tolist())

        self.segments: list[int] = sorted(self._periods)

    def periods_of(self, head: int) -> Ints:
        """Those in which it is active."""
        return np.array(sorted(self._periods.get(head, ())), np.int64)

    def is_active(self, periods: Ints) -> Mask:
        """Segments by these periods."""
        is_active = np.zeros((len(self._speeds.net), len(periods)), bool)
        for head in self.segments:
            is_active[head] = np.isin(periods, self.periods_of(head))

        return is_active

    def of_segments(self, chosen: ChosenPeriods) -> Ints:
        """Segments by periods: the head of the slow detector ahead of each, or else of the one behind it."""
        head_of_detector = self.of_detector[:, chosen]

        head = np.full((len(self._speeds.net), head_of_detector.shape[1]), NO_SEGMENT)
        for nearest in self._speeds.nearest(chosen):
            its_head = np.take_along_axis(head_of_detector, nearest.row, axis=0)
            head = np.where((its_head != NO_SEGMENT) & (nearest.distance_m <= 2 * REACH_M), its_head, head)

        return head

    # Rules 1 and 2

    def _find_gaps(self) -> dict[Gap, list[tuple[int, int]]]:
        """For each gap that holds a head: the detectors and periods of its queue."""
        detectors = self._speeds.detectors
        is_slow = detectors.is_slow

        cells_of_gap = defaultdict(list)
        for period in where_true(any_in_row(is_slow.T)):
            speed_kmh = detectors.speed_kmh[:, period]
            has_a_figure = is_stated(speed_kmh)
            ahead = {row: self._next_detectors(row, has_a_figure) for row in where_true(is_slow[:, period])}

            follows = {}
            for row, next_ones in ahead.items():
                for following in [next_ones.on_the_mainline, *next_ones.beyond_exits]:
                    if following in ahead and not self._is_much_faster(following, row, speed_kmh):
                        follows[row] = following
                        break

            for row in ahead:
                first = _first_in_the_queue(row, follows, speed_kmh)
                cells_of_gap[Gap(first, ahead[first].on_the_mainline)].append((row, period))

        return cells_of_gap

    def _is_much_faster(self, following: int, row: int, speed_kmh: Floats) -> bool:
        is_on_one_road = self._road_of_detector[following] == self._road_of_detector[row]
        return bool(is_on_one_road and speed_kmh[following] >= speed_kmh[row] + FASTER_KMH)

    def _next_detectors(self, row: int, has_a_figure: Mask) -> Ahead:
        net = self._speeds.net
        start = int(self._speeds.detectors.segment[row])

        found: list[int] = []
        seen = {start}
        branches = [start]
        while branches:
            segment = branches.pop(0)
            detector = NO_DETECTOR if segment == start else self._detector_on(segment, has_a_figure)
            while detector == NO_DETECTOR:
                exit_ramp = int(net.off_ramp[segment])
                if exit_ramp >= 0 and exit_ramp not in seen and not found:
                    seen.add(exit_ramp)
                    branches.append(exit_ramp)

                segment = int(net.to[segment])
                if segment < 0 or segment in seen:
                    break
                seen.add(segment)
                detector = self._detector_on(segment, has_a_figure)

            found.append(detector)

        return Ahead(on_the_mainline=found[0], beyond_exits=found[1:])

    def _detector_on(self, segment: int, has_a_figure: Mask) -> int:
        row = int(self._speeds.row_of_segment[segment])
        return row if row >= 0 and has_a_figure[row] else NO_DETECTOR

    # Rules 3 and 4

    def _name_the_head(self, gap: Gap, periods: Ints) -> int:
        net = self._speeds.net
        segment_of = self._speeds.detectors.segment
        slow = int(segment_of[gap.slow])

        is_open = gap.following == NO_DETECTOR
        stretch = _stretch_after(net, slow, NO_SEGMENT if is_open else int(segment_of[gap.following]))
        drops_a_lane = net.carriageway_lanes < look_up(net.carriageway_lanes, net.previous, missing=0)
        candidates = [segment for segment in stretch if net.is_junction[segment] or drops_a_lane[segment]]

        def mean_x(segment: int) -> float:
            return float(with_default(self._x[segment, periods], 0).mean())

        last = stretch[-1] if stretch else slow
        if is_open and net.is_end[last] and all(mean_x(segment) < NEAR_CAPACITY for segment in candidates):
            self.is_beyond_the_edge[last] = True
            return last

        # Without flows, a lane drop is likelier than an on-ramp, and that than an exit.
        head = max(
            candidates or stretch or [slow],
            key=lambda segment: (mean_x(segment), drops_a_lane[segment], net.has_on_ramp[segment]),
        )
        self.is_unconfirmed[head] |= is_open
        self.stretch[head] = list(dict.fromkeys(self.stretch[head] + stretch))
        return head


def _first_in_the_queue(row: int, follows: dict[int, int], speed_kmh: Floats) -> int:
    """The detector at the head of this one's queue. Of a queue all round a ring, it is the slowest."""
    passed = [row]
    while passed[-1] in follows:
        following = follows[passed[-1]]
        if following in passed:
            return min(passed[passed.index(following) :], key=lambda other: (speed_kmh[other], other))
        passed.append(following)

    return passed[-1]


def _stretch_after(net: Network, start: int, stop: int) -> list[int]:
    """The mainline after one segment, up to and with another; without another, as far as a detector reaches."""
    stretch: list[int] = []
    passed_m = 0.0

    segment = int(net.to[start])
    while segment >= 0 and segment != start and segment not in stretch:
        stretch.append(segment)
        passed_m += net.length_m[segment]
        if segment == stop or (stop == NO_SEGMENT and passed_m > REACH_M):
            break
        segment = int(net.to[segment])

    return stretch

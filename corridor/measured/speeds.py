"""The measured speed of each segment in each period: at the detectors, and between them."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, is_stated, safe_divide, with_default
from corridor.demand.flows import ChosenPeriods
from corridor.methods.base import as_column
from corridor.network.model import Network

SLOW_SHARE = 0.7
"""Traffic is slow below this share of its free speed."""

FREE_PERCENTILE = 85
SHORTEST_SERIES = 12
"""Fewer figures say too little of the free speed."""

REACH_M = 2000.0
"""A gap is bridged if all of it lies within this distance of the detector before it or the one after it."""


class Detectors(NamedTuple):
    """With a row for each segment on which speeds were measured."""

    segment: Ints
    speed_kmh: Floats
    """By periods, with NaN where there is none."""
    free_kmh: Floats

    @property
    def is_slow(self) -> Mask:
        return np.asarray(self.speed_kmh < SLOW_SHARE * as_column(self.free_kmh))


class SpeedField(NamedTuple):
    """Segments by periods, with NaN where no detector is near."""

    speed_kmh: Floats
    free_kmh: Floats
    is_estimated: Mask
    """The speed is that of detectors on other segments."""

    @property
    def is_slow(self) -> Mask:
        return np.asarray(self.speed_kmh < SLOW_SHARE * self.free_kmh)


class Nearest(NamedTuple):
    """Segments by periods: the nearest detector with a figure, on one side of each segment or on the segment itself."""

    row: Ints
    distance_m: Floats
    """From middle to middle; infinite where there is none."""


def free_speeds(speed_kmh: Floats, stated_kmh: Floats) -> tuple[Floats, Mask]:
    """Each series' 85th percentile; or the stated speed, where the series is short or that percentile would itself be
    slow. The mask marks those that take the stated one.

    >>> free_speeds(np.array([[100.0] * 20, [40.0] * 20]), np.array([120.0, 120.0]))[0].tolist()
    [100.0, 120.0]
    """
    percentile = np.nanpercentile(speed_kmh, FREE_PERCENTILE, axis=1)
    is_short = is_stated(speed_kmh).sum(axis=1) < SHORTEST_SERIES
    takes_the_stated = is_short | (percentile < SLOW_SHARE * stated_kmh)
    return np.where(takes_the_stated, stated_kmh, percentile), takes_the_stated


class MeasuredSpeeds:
    def __init__(self, net: Network, name: str, detectors: Detectors) -> None:
        self.net = net
        self.name = name
        self.detectors = detectors

        self.row_of_segment: Ints = np.full(len(net), -1)
        self.row_of_segment[detectors.segment] = np.arange(len(detectors.segment))

        self._roads = []
        for road in net.roads:
            if (self.row_of_segment[road] >= 0).any():
                is_a_ring = net.following[road[-1]] == road[0]
                self._roads.append(road + road if is_a_ring else road)

    def nearest(self, chosen: ChosenPeriods) -> tuple[Nearest, Nearest]:
        """Those behind and those ahead, along the same road."""
        has_a_figure = is_stated(self.detectors.speed_kmh[:, chosen])
        behind = self._last_passed(self._roads, has_a_figure)
        ahead = self._last_passed([road[::-1] for road in self._roads], has_a_figure)
        return behind, ahead

    def _last_passed(self, walks: list[list[int]], has_a_figure: Mask) -> Nearest:
        shape = (len(self.net), has_a_figure.shape[1])
        nearest = Nearest(np.zeros(shape, np.int64), np.full(shape, np.inf))
        half_length_m = self.net.length_m / 2

        for walk in walks:
            for before, segment in zip([-1, *walk], walk, strict=False):
                if before >= 0:
                    nearest.row[segment] = nearest.row[before]
                    step_m = half_length_m[before] + half_length_m[segment]
                    nearest.distance_m[segment] = nearest.distance_m[before] + step_m

                row = self.row_of_segment[segment]
                if row >= 0:
                    nearest.row[segment, has_a_figure[row]] = row
                    nearest.distance_m[segment, has_a_figure[row]] = 0

        return nearest

    def field(self, chosen: ChosenPeriods, is_extended: bool = False) -> SpeedField:
        """Between two detectors the pace, 1 / speed, is interpolated.

        If it `is_extended`, a segment that is not between two takes the speed of one within reach.
        """
        behind, ahead = self.nearest(chosen)
        gap_m = behind.distance_m + ahead.distance_m
        is_known = gap_m <= 2 * REACH_M
        weight_ahead = safe_divide(behind.distance_m, gap_m)

        if is_extended:
            weight_ahead = np.where(is_known, weight_ahead, ahead.distance_m < behind.distance_m)
            is_known |= np.minimum(behind.distance_m, ahead.distance_m) <= REACH_M

        def interpolated(speed_kmh: Floats) -> Floats:
            pace = with_default(1 / speed_kmh, 0)
            pace_behind = np.take_along_axis(pace, behind.row, axis=0)
            pace_ahead = np.take_along_axis(pace, ahead.row, axis=0)
            pace_between = pace_behind + weight_ahead * (pace_ahead - pace_behind)

            # A detector's own figure is kept to its last digit.
            own_kmh = np.take_along_axis(speed_kmh, behind.row, axis=0)
            between_kmh = safe_divide(np.ones(pace_between.shape), pace_between)
            return np.where(gap_m == 0, own_kmh, np.where(is_known, between_kmh, np.nan))

        at_detectors = self.detectors.speed_kmh[:, chosen]
        return SpeedField(
            speed_kmh=interpolated(at_detectors),
            free_kmh=interpolated(np.broadcast_to(as_column(self.detectors.free_kmh), at_detectors.shape)),
            is_estimated=is_known & (gap_m > 0),
        )

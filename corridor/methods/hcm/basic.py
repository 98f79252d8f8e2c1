"""Chapter 12: basic segments."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, safe_divide

DENSITY_AT_CAPACITY = 45.0
"""In pc/mi/ln."""

SLOWEST_MPH = 5.0
"""Far outside its range an equation gives absurd speeds. They stop here."""


class Road(NamedTuple):
    """A carriageway, with one row for each segment."""

    lanes: Floats
    unadjusted_ffs: Floats
    saf: Floats
    caf: Floats
    unadjusted_lane_capacity: Floats
    """Before `caf`."""

    def rows(self, rows: slice | Ints) -> "Road":
        return Road(*(figures[rows] for figures in self))

    @property
    def ffs(self) -> Floats:
        return self.unadjusted_ffs * self.saf

    @property
    def lane_capacity(self) -> Floats:
        return self.unadjusted_lane_capacity * self.caf


def general_lane_capacity(unadjusted_ffs: Floats) -> Floats:
    """c = min(2400, 2200 + 10 (FFS - 50)) pc/h."""
    return np.minimum(2400, 2200 + 10 * (unadjusted_ffs - 50))


class BasicCurve(NamedTuple):
    v_p: Floats
    """The flow a lane."""
    c: Floats
    """The capacity a lane."""
    BP: Floats
    """The breakpoint: the flow a lane up to which traffic runs at free-flow speed."""
    S: Floats


def basic_curve(v: Floats, road: Road) -> BasicCurve:
    """The speed of a basic segment.

    BP = (1000 + 40 (75 - FFS)) CAF^2
    S = FFS up to BP, then FFS - (FFS - c/45) ((v_p - BP) / (c - BP))^2
    """
    ffs = road.ffs
    capacity = road.lane_capacity
    breakpoint_flow = (1000 + 40 * (75 - ffs)) * road.caf**2

    drop_at_capacity = np.maximum(ffs - capacity / DENSITY_AT_CAPACITY, 0)
    curvature = safe_divide(drop_at_capacity, np.maximum(capacity - breakpoint_flow, 0) ** 2)

    v_p = v / road.lanes
    speed = ffs - curvature * np.maximum(v_p - breakpoint_flow, 0) ** 2
    return BasicCurve(v_p=v_p, c=capacity, BP=breakpoint_flow, S=speed)

"""Whether a station's direction is that of a road.

The direction on a road's signs may be far from its bearing at the station, so it is held against both that bearing and
the road's course over many kilometres. Where the two disagree, the course decides, and the match is doubtful.
A direction that the segment table states goes before both.
"""

import math
from enum import IntEnum

from corridor.demand.stations.directions import Direction, angle_between
from corridor.demand.stations.roads import Spot

LOCAL_REACH_M = 25.0
COURSE_REACH_M = 10_000.0
"""A bearing is taken from so far before the station to so far after it."""

SAME_WAY_DEGREES = 60.0
COURSE_FITS_DEGREES = 70.0
BENDS_BACK_DEGREES = 110.0
OTHER_WAY_DEGREES = 120.0

LEAST_AGREEMENT = 0.5
"""Twice the cosine to the course plus that to the local bearing is 3 at best. Nearer to 0 than this tells nothing."""

LEAST_ROUNDNESS = 0.03
RING_ROUNDNESS = 0.06
"""See `Road.roundness`. A road that is straighter than the first is neither clockwise nor anticlockwise."""


class Fit(IntEnum):
    OPPOSITE = 0
    ACROSS = 1
    LIKELY = 2
    SURE = 3


def fit_of(direction: Direction, spot: Spot) -> Fit:
    """For a mainline. A direction that tells nothing fits any."""
    if direction.is_clockwise is not None:
        return _fit_round_a_ring(spot.road.roundness if direction.is_clockwise else -spot.road.roundness)
    if direction.bearing is None:
        return Fit.SURE
    if direction.is_exact:
        return local_fit(direction, spot)

    signed_bearing = spot.road.signed_bearings[spot.row]
    if signed_bearing == direction.bearing:
        return Fit.SURE
    if signed_bearing == (direction.bearing + 180) % 360:
        return Fit.OPPOSITE

    to_local = angle_between(direction.bearing, spot.road.bearing(spot.position_m, LOCAL_REACH_M))
    to_course = angle_between(direction.bearing, spot.road.bearing(spot.position_m, COURSE_REACH_M))
    if to_course <= COURSE_FITS_DEGREES and to_local <= BENDS_BACK_DEGREES:
        return Fit.SURE

    agreement = 2 * math.cos(math.radians(to_course)) + math.cos(math.radians(to_local))
    if abs(agreement) < LEAST_AGREEMENT:
        return Fit.ACROSS

    return Fit.LIKELY if agreement > 0 else Fit.OPPOSITE


def local_fit(direction: Direction, spot: Spot) -> Fit:
    if direction.bearing is None:
        return Fit.ACROSS

    angle = angle_between(direction.bearing, spot.road.bearing(spot.position_m, LOCAL_REACH_M))
    if angle <= SAME_WAY_DEGREES:
        return Fit.SURE

    return Fit.OPPOSITE if angle >= OTHER_WAY_DEGREES else Fit.ACROSS


def _fit_round_a_ring(roundness: float) -> Fit:
    if abs(roundness) < LEAST_ROUNDNESS:
        return Fit.ACROSS
    if roundness < 0:
        return Fit.OPPOSITE

    return Fit.SURE if roundness >= RING_ROUNDNESS else Fit.LIKELY


def run_opposite_ways(first: Spot, second: Spot) -> bool:
    bearings = [spot.road.bearing(spot.position_m, LOCAL_REACH_M) for spot in (first, second)]
    return angle_between(*bearings) >= OTHER_WAY_DEGREES

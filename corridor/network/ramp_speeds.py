"""A ramp's speed may be stated on any of its rows, or at a junction at either end. The nearest stated one holds."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, is_stated, look_up, where_true, with_default
from corridor.network.model import Network
from corridor.network.ramps import Ramp, exit_of, on_ramp_of, ramp_through


class RampSpeeds(NamedTuple):
    """Each has an entry for each segment, with NaN where there is no speed."""

    rows: Floats
    on_ramps: Floats
    """At the junction that each joins."""
    exits: Floats
    """At the junction that each leaves."""


def free_flow_speeds(net: Network) -> RampSpeeds:
    """For the HCM: `ramp_ffs_mph`, or on a ramp's row `ffs_mph`. A weave's figure is that of both its ramps."""
    ramp_ffs = net.numbers("ramp_ffs_mph")
    stated = RampSpeeds(
        rows=np.where(net.is_ramp, with_default(ramp_ffs, net.numbers("ffs_mph")), np.nan),
        on_ramps=np.where(net.has_on_ramp, ramp_ffs, np.nan),
        exits=np.where(net.has_exit, ramp_ffs, np.nan),
    )
    return _along_the_ramps(net, stated)


def mean_speeds(net: Network) -> Floats:
    """For the rural method: `ramp_speed_kmh` on each row, on a diverge's exit, and on the on-ramp of other junctions.

    An on-ramp or exit that is itself a junction, as on a collector road, has that junction's figure.
    """
    speed = net.numbers("ramp_speed_kmh")
    stated = RampSpeeds(
        rows=np.where(net.is_plain, speed, np.nan),
        on_ramps=np.where(net.has_on_ramp, speed, np.nan),
        exits=np.where(net.is_diverge, speed, np.nan),
    )
    speeds = _along_the_ramps(net, stated)

    at_junctions = np.where(net.is_diverge, speeds.exits, speeds.on_ramps)
    adjacent = np.where(net.is_diverge, net.off_ramp, net.on_ramp)
    at_junctions = with_default(at_junctions, look_up(speed, adjacent, missing=np.nan))
    return np.where(net.is_junction, at_junctions, speeds.rows)


def _along_the_ramps(net: Network, stated: RampSpeeds) -> RampSpeeds:
    speeds = RampSpeeds(stated.rows.copy(), stated.on_ramps.copy(), stated.exits.copy())

    for ramp in _ramps_with_a_speed(net, stated):
        at_start = stated.exits[ramp.leaves] if ramp.leaves >= 0 else np.nan
        at_end = stated.on_ramps[ramp.joins] if ramp.joins >= 0 else np.nan
        if net.is_basic[ramp.rows].any():
            # This is a road of its own, and a junction's figure speaks only of its end of it.
            at_start = at_end = np.nan

        # A junction's figure stands at its end of the ramp, and a row's in the middle of that row.
        lengths_m = with_default(net.length_m[ramp.rows], 0)
        places_m = np.array([0, *(lengths_m.cumsum() - lengths_m / 2), lengths_m.sum()])
        nearest = _nearest_stated(np.array([at_start, *stated.rows[ramp.rows], at_end]), places_m)

        speeds.rows[ramp.rows] = nearest[1:-1]
        if ramp.leaves >= 0 and np.isnan(stated.exits[ramp.leaves]):
            speeds.exits[ramp.leaves] = nearest[0]
        if ramp.joins >= 0 and np.isnan(stated.on_ramps[ramp.joins]):
            speeds.on_ramps[ramp.joins] = nearest[-1]

    return speeds


def _ramps_with_a_speed(net: Network, stated: RampSpeeds) -> list[Ramp]:
    """One may be listed more than once."""
    ramps = [on_ramp_of(net, junction) for junction in where_true(is_stated(stated.on_ramps))]
    ramps += [exit_of(net, junction) for junction in where_true(is_stated(stated.exits))]

    is_listed = np.zeros(len(net), bool)
    for row in where_true(is_stated(stated.rows)):
        if not is_listed[row]:
            ramps.append(ramp_through(net, row))
            is_listed[ramps[-1].rows] = True

    return ramps


def _nearest_stated(speeds: Floats, places_m: Floats) -> Floats:
    """Fill each empty place from the nearest that has a speed."""
    sources = np.flatnonzero(is_stated(speeds))
    if len(sources) == 0:
        return speeds

    filled = speeds.copy()
    for place in where_true(np.isnan(speeds)):
        distances_m = np.abs(places_m[sources] - places_m[place])
        filled[place] = speeds[sources[distances_m.argmin()]]

    return filled

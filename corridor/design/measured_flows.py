"""Measured vehicles to the through flow and the ramp flow in pc/h, each with its own heavy share."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask, with_default
from corridor.errors import Log, counted
from corridor.read.traffic.measurements import Measurements, Stream
from corridor.read.traffic.period_rules import PeriodOptions, demand_to_vph

CARS_PER_HEAVY_VEHICLE = 2
"""The HBS's equivalent at junctions."""

ROUNDING_VEH_H = 1.0
"""Counts of heavy vehicles that are no further apart than this do not contradict each other."""


class MeasuredFlows(NamedTuple):
    """In pc/h, for each pair or period."""

    q_main: Floats
    """The through traffic, without the ramp's."""
    q_ramp: Floats


def per_hour(measurements: Measurements, period_minutes: float | None) -> Measurements:
    """For flows that are vehicles in each period."""
    lengths = None if measurements.series is None else measurements.series.periods.lengths
    if period_minutes:
        lengths = np.array([period_minutes], float)

    to_vph = demand_to_vph(lengths, PeriodOptions(per_period=True))
    main = replace(measurements.main, volume=measurements.main.volume * to_vph)
    ramp = replace(measurements.ramp, volume=measurements.ramp.volume * to_vph)
    return replace(measurements, main=main, ramp=ramp)


def in_passenger_cars(
    measurements: Measurements, default_heavy_pct: float | None, main_includes_ramp: bool, log: Log
) -> MeasuredFlows:
    """Convert each stream with its own heavy share.

    A mainline count that holds the ramp's traffic has the heavy share of both together. So the ramp is taken out of it
    only after the conversion, when each has its own heavy vehicles in it.
    """
    main = measurements.main
    ramp = measurements.ramp
    main_heavy_pct, ramp_heavy_pct = _heavy_shares(measurements, default_heavy_pct, log)

    q_main = _passenger_cars(main.volume, main_heavy_pct)
    q_ramp = _passenger_cars(ramp.volume, ramp_heavy_pct)

    if main_includes_ramp:
        _warn_if_ramp_has_more_trucks(measurements, main_heavy_pct, ramp_heavy_pct, log)
        q_main = np.maximum(q_main - q_ramp, 0)

    return MeasuredFlows(q_main, q_ramp)


def _passenger_cars(volume: Floats, heavy_pct: Floats) -> Floats:
    return volume * (1 + (CARS_PER_HEAVY_VEHICLE - 1) * heavy_pct / 100)


def _heavy_shares(measurements: Measurements, default_heavy_pct: float | None, log: Log) -> tuple[Floats, Floats]:
    """The heavy shares of the mainline and the ramp, with no gaps. Each gap takes the first of these that exists:

    1. The share that the user gave with --heavy-pct.
    2. The mean share of the same stream at other times.
    3. The other stream's share at the same time.
    4. No heavy vehicles: the flows are taken as pc/h.

    The user is told, unless their --heavy-pct is the only share that there is.
    """
    name = measurements.name
    main = measurements.main
    ramp = measurements.ramp

    if not _has_share(main).any() and not _has_share(ramp).any():
        if default_heavy_pct is None:
            log.warn(f"{name} has no heavy share, so its flows are taken as pc/h. If they are veh/h, give --heavy-pct.")

        heavy_pct = np.full(len(main.volume), default_heavy_pct or 0.0)
        return heavy_pct, heavy_pct

    main_heavy_pct = _without_gaps(name, main, ramp, default_heavy_pct, log)
    ramp_heavy_pct = _without_gaps(name, ramp, main, default_heavy_pct, log)
    return main_heavy_pct, ramp_heavy_pct


def _without_gaps(name: str, stream: Stream, other_stream: Stream, default_heavy_pct: float | None, log: Log) -> Floats:
    """One stream's heavy shares, by rules 1 to 3."""
    assumed_pct: Floats | float
    if default_heavy_pct is not None:
        assumed_pct = default_heavy_pct
        assumption = f"The {assumed_pct:g} % of --heavy-pct is taken there."
    elif _has_share(stream).any():
        assumed_pct = _mean_share(stream)
        assumption = f"Its mean of {assumed_pct:.3g} % is taken there. For another share, give --heavy-pct."
    else:
        assumed_pct = with_default(other_stream.heavy_pct, _mean_share(other_stream))
        assumption = f"That of {other_stream.name} is taken. For another share, give --heavy-pct."

    # Where nothing drove, no share is missed.
    gap_count = np.count_nonzero((stream.volume > 0) & np.isnan(stream.heavy_pct))
    if gap_count:
        count = np.count_nonzero(~np.isnan(stream.volume))
        log.warn(f"{name}: {stream.name} has no heavy share in {gap_count} of {count} rows. {assumption}")

    return with_default(stream.heavy_pct, assumed_pct)


def _has_share(stream: Stream) -> Mask:
    """Where a stream has both a volume and its heavy share."""
    return ~np.isnan(stream.volume) & ~np.isnan(stream.heavy_pct)


def _mean_share(stream: Stream) -> float:
    """The heavy share of all the vehicles that were classified."""
    has_share = _has_share(stream)
    volumes = stream.volume[has_share]
    shares = stream.heavy_pct[has_share]

    if volumes.sum() == 0:
        return float(shares.mean())

    return float(np.average(shares, weights=volumes))


def _warn_if_ramp_has_more_trucks(
    measurements: Measurements, main_heavy_pct: Floats, ramp_heavy_pct: Floats, log: Log
) -> None:
    """A count that includes the ramp cannot have fewer heavy vehicles than the ramp alone."""
    main_trucks = measurements.main.volume * main_heavy_pct / 100
    ramp_trucks = measurements.ramp.volume * ramp_heavy_pct / 100

    has_through_traffic = measurements.main.volume > measurements.ramp.volume
    count = np.count_nonzero(has_through_traffic & (ramp_trucks > main_trucks + ROUNDING_VEH_H))
    if count:
        log.warn(
            f"{measurements.name}: in {counted(int(count), 'row')} the ramp has more heavy vehicles than the mainline "
            "count that includes it. Check the heavy shares, and --main-includes-ramp."
        )

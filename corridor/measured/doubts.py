"""Says where the speeds may hide a queue, or show one that never stood."""

import numpy as np

from corridor.arrays import Floats, Ints, any_in_row, is_stated, where_true
from corridor.errors import Log, listing
from corridor.measured.speeds import FREE_PERCENTILE, SHORTEST_SERIES
from corridor.methods.hbs.for_queues import free_speed_kmh
from corridor.network.model import Network
from corridor.read.traffic.periods import Periods

LOWEST_LIKELY_SHARE = 0.75
HIGHEST_LIKELY_SHARE = 1.45
"""Of the stated free speed. With the wrong one of km/h and mi/h, a speed is 0.62 or 1.61 times the true one."""

HIGHEST_LIKELY_KMH = 155.0


def warn_of_another_unit(net: Network, name: str, segments: Ints, speed_kmh: Floats, log: Log) -> None:
    """`speed_kmh` has the whole series of each of these segments. Ramps are left out, as their speeds differ widely."""
    is_mainline = ~net.is_ramp[segments]
    if is_stated(speed_kmh[is_mainline]).sum() < SHORTEST_SERIES:
        return

    fast_kmh = np.nanpercentile(speed_kmh[is_mainline], FREE_PERCENTILE, axis=1)
    share = fast_kmh / free_speed_kmh(net)[segments[is_mainline]]

    if share.max() < LOWEST_LIKELY_SHARE:
        log.warn(
            f"{name}: traffic hardly passes {fast_kmh.max():.0f} km/h at any detector. If the figures are mi/h, name "
            "them speed_mph. If the road is that slow without a queue, enter its speed_limit_kmh or ffs_mph."
        )
    elif np.median(share) > HIGHEST_LIKELY_SHARE or np.median(fast_kmh) > HIGHEST_LIKELY_KMH:
        log.warn(
            f"{name}: free traffic runs at {np.median(fast_kmh):.0f} km/h, which is more than the road suggests. If "
            "km/h were read as mi/h, name the figures speed_kmh: the delay is far too low otherwise."
        )


def warn_of_times_in_utc(name: str, measured: Periods, rated: Periods, log: Log) -> None:
    """A time that names no zone is usually local."""
    zones = [periods.zone_minutes for periods in (measured, rated) if periods.zone_minutes is not None]
    if len(zones) == 1 and not zones[0].any() and measured.clock is not None and rated.clock is not None:
        log.warn(
            f"{name}: of the speeds and the volumes, one is in UTC and the other names no zone. They are matched as "
            "they are written, which may be hours apart. Write both in local time, or give both their zones."
        )


def warn_of_periods_without_speeds(name: str, speed_kmh: Floats, rated: Periods, log: Log) -> None:
    lacking = where_true(~any_in_row(is_stated(speed_kmh).T))
    if lacking:
        log.warn(
            f"{name} has no speed in {len(lacking)} of the {len(rated)} periods: {listing(map(rated.text, lacking), 3)}"
            ". A queue does not show in those, and their letters may be too good. Add them, or choose others with "
            "--between."
        )


def statements_on_other_lengths(measured: Periods, rated: Periods) -> list[str]:
    if measured.minutes is None or rated.minutes is None or measured.minutes == rated.minutes:
        return []

    if measured.minutes < rated.minutes:
        return [
            f"The speeds of {measured.minutes:g} minutes are averaged over periods of {rated.minutes:g}, in which a "
            "short queue does not show. The speeds alone would show it."
        ]

    return [f"Each speed is of {measured.minutes:g} minutes, and stands for all the periods within them."]

"""The mean of the periods, rated as one.

It is taken after the rules for gaps have been applied to each period. Periods count by their length, and a share
counts by the volume that it is a share of.
"""

from collections.abc import Callable

import numpy as np

from corridor.arrays import Floats, any_in_row, safe_divide, with_default
from corridor.demand.flows import NOISE_VPH, ChosenPeriods, Flows
from corridor.errors import Log
from corridor.network.model import Network
from corridor.parallel import period_blocks
from corridor.read.traffic.periods import Periods

NOTICEABLE_HEAVY_POINTS = 2.0


def mean_volume(volume: Floats, periods: Periods) -> Floats:
    """Rows by periods, to a single column. Empty cells are left out."""
    minutes = np.where(np.isnan(volume), 0, periods.counted_minutes)
    vehicle_minutes = (with_default(volume, 0) * minutes).sum(axis=1, keepdims=True)
    return safe_divide(vehicle_minutes, minutes.sum(axis=1, keepdims=True), if_empty=np.nan)


def mean_share(share: Floats, volume: Floats, periods: Periods) -> Floats:
    """The same for a share of that volume. Where nothing flows, it is the plain mean."""
    volume = np.where(np.isnan(share), np.nan, volume)
    return safe_divide(mean_volume(share * volume, periods), mean_volume(volume, periods), mean_volume(share, periods))


class _StreamMean:
    """Adds up one stream, such as the on-ramps', block by block."""

    def __init__(self, rows: int) -> None:
        self.volume = np.zeros((rows, 1))
        self._heavy_volume = np.zeros((rows, 1))
        self._plain_share = np.zeros((rows, 1))

    def add(self, volume: Floats, heavy_share: Floats, weights: Floats) -> None:
        self.volume += _weighted_sum(volume, weights)
        self._heavy_volume += _weighted_sum(volume * heavy_share, weights)
        self._plain_share += _weighted_sum(heavy_share, weights)

    @property
    def heavy_share(self) -> Floats:
        return np.clip(safe_divide(self._heavy_volume, self.volume, if_empty=self._plain_share), 0, 1)


def _weighted_sum(values: Floats, weights: Floats) -> Floats:
    return np.asarray((values * weights).sum(axis=1, keepdims=True))


def mean_flows(net: Network, periods: Periods, flows_in: Callable[[ChosenPeriods], Flows]) -> Flows:
    whole = _StreamMean(len(net))
    on_ramps = _StreamMean(net.junctions.stop)
    exits = _StreamMean(net.junctions.stop)
    ramp_to_ramp = np.zeros((net.is_weave.sum(), 1))
    is_ever_stated = np.zeros(len(ramp_to_ramp), bool)

    for block in period_blocks(len(net), len(periods)):
        flows = flows_in(block)
        weights = periods.counted_minutes[block] / periods.counted_minutes.sum()
        whole.add(flows.volume, flows.heavy_share, weights)
        on_ramps.add(flows.on_volume, flows.on_heavy_share, weights)
        exits.add(flows.off_volume, flows.off_heavy_share, weights)
        ramp_to_ramp += _weighted_sum(flows.ramp_to_ramp_or_default(net), weights)
        is_ever_stated |= any_in_row(~np.isnan(flows.ramp_to_ramp))

    return Flows(
        volume=whole.volume,
        on_volume=on_ramps.volume,
        off_volume=exits.volume,
        heavy_share=whole.heavy_share,
        on_heavy_share=on_ramps.heavy_share,
        off_heavy_share=exits.heavy_share,
        ramp_to_ramp=np.where(is_ever_stated[:, None], ramp_to_ramp, np.nan),
        period_minutes=periods.as_one().minutes_row(slice(None)),
    )


def warn_of_other_trucks(net: Network, name: str, rated: Flows, mean: Flows, log: Log) -> None:
    """A ramp or exit without a heavy share of its own takes the mainline's, in the mean as in any period. If it is busy
    just when the mainline has many trucks, or few, the mean that is rated has other trucks than the periods had."""
    rated_pct = 100 * rated.heavy_share[:, 0]
    mean_pct = 100 * mean.heavy_share[:, 0]
    gap = np.abs(rated_pct - mean_pct) * (mean.volume[:, 0] > NOISE_VPH)

    segment = int(gap.argmax())
    if gap[segment] >= NOTICEABLE_HEAVY_POINTS:
        log.warn(
            f"{name}: --average rates '{net.ids[segment]}' with {rated_pct[segment]:.1f} % heavy vehicles, but its "
            f"periods have {mean_pct[segment]:.1f} % in the mean. Ramps without a share of their own take the "
            "mainline's mean share. Give them on_heavy_pct and off_heavy_pct."
        )

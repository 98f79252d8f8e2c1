"""The mean of a demand's periods, rated as one.

It is the mean of the flows, so every rule for gaps and shares has been applied to each period first. Periods count by
their length, and heavy shares by their volumes.
"""

import numpy as np

from corridor.arrays import Floats, Mask, Notes, any_in_row, safe_divide
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.source import Demand
from corridor.parallel import period_blocks


class _StreamMean:
    """Adds up one stream, such as the on-ramps', over the periods."""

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
        """An empty road keeps the share that it would have."""
        return np.clip(safe_divide(self._heavy_volume, self.volume, if_empty=self._plain_share), 0, 1)


def _weighted_sum(values: Floats, weights: Floats) -> Floats:
    return np.asarray((values * weights).sum(axis=1, keepdims=True))


class Mean(Demand):
    def __init__(self, whole: Demand) -> None:
        super().__init__(whole.net, whole.name, whole.periods.as_one())
        self.counts = whole.counts
        self._whole = whole
        self._blocks = period_blocks(len(whole.net), len(whole.periods))
        self._flows = self._mean_flows()
        whole.check(self._flows, self.periods)

    def _mean_flows(self) -> Flows:
        net = self.net
        minutes = self._whole.periods.counted_minutes

        whole = _StreamMean(len(net))
        on_ramps = _StreamMean(net.junctions.stop)
        exits = _StreamMean(net.junctions.stop)
        ramp_to_ramp = np.zeros((net.is_weave.sum(), 1))
        is_ever_stated = np.zeros(ramp_to_ramp.shape, bool)

        for block in self._blocks:
            flows = self._whole.unchecked_flows(block)
            weights = minutes[block] / minutes.sum()
            whole.add(flows.volume, flows.heavy_share, weights)
            on_ramps.add(flows.on_volume, flows.on_heavy_share, weights)
            exits.add(flows.off_volume, flows.off_heavy_share, weights)
            ramp_to_ramp += _weighted_sum(flows.ramp_to_ramp_or_default(net), weights)
            is_ever_stated |= any_in_row(~np.isnan(flows.ramp_to_ramp))[:, None]

        return Flows(
            volume=whole.volume,
            on_volume=on_ramps.volume,
            off_volume=exits.volume,
            heavy_share=whole.heavy_share,
            on_heavy_share=on_ramps.heavy_share,
            off_heavy_share=exits.heavy_share,
            ramp_to_ramp=np.where(is_ever_stated, ramp_to_ramp, np.nan),
            period_minutes=self.periods.minutes_row(slice(None)),
        )

    def flows(self, chosen: ChosenPeriods) -> Flows:
        columns = np.arange(1)[chosen]
        return self._flows.in_periods(columns)

    def notes(self, chosen: ChosenPeriods) -> Notes:
        """What holds in any period holds for the mean."""
        notes: Notes = {}
        for block in self._blocks:
            for text, applies in self._whole.notes(block).items():
                notes[text] = any_in_row(applies.reshape(len(self.net), -1)) | notes.get(text, False)

        return notes

    def is_estimated(self, chosen: ChosenPeriods) -> Mask | None:
        by_period = self._whole.is_estimated(slice(None))
        if by_period is None:
            return None

        return any_in_row(by_period)[:, None][:, chosen]

"""The mean of counts: that of the flows in each of their periods."""

from dataclasses import replace

import numpy as np

from corridor.arrays import Mask, Notes, any_in_row
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.mean import mean_flows
from corridor.demand.source import Demand, SomePeriods
from corridor.errors import CorridorError
from corridor.parallel import period_blocks


class MeanOfPeriods(Demand):
    def __init__(self, whole: Demand) -> None:
        # A period in which nothing is rated is a gap. A segment that is not rated in one of the others has no mean.
        is_unrated = _unrated_cells(whole)
        self._rated_periods = np.flatnonzero(any_in_row(~is_unrated.T))
        self._is_unrated = any_in_row(is_unrated[:, self._rated_periods])
        rated = SomePeriods(whole, self._rated_periods)

        super().__init__(whole.net, whole.name, rated.periods.as_one())
        self.counts = whole.counts
        self._whole = whole
        self._flows = mean_flows(whole.net, rated.periods, rated.flows)

        if self._is_unrated.all():
            raise CorridorError(
                f"{whole.name}: there is no mean, as every segment lacks a count in some period. "
                "Leave out --average, or choose other periods with --between."
            )
        if self._is_unrated.any():
            self._flows = replace(self._flows, is_unrated=self._is_unrated[:, None])

    def flows(self, chosen: ChosenPeriods) -> Flows:
        return self._flows.in_periods(np.arange(1)[chosen])

    def notes(self, chosen: ChosenPeriods) -> Notes:
        """What holds in any period holds for the mean."""
        notes: Notes = {}
        for block in period_blocks(len(self.net), len(self._whole.periods)):
            for text, applies in self._whole.notes(block).items():
                notes[text] = any_in_row(applies.reshape(len(self.net), -1)) | notes.get(text, False)

        return notes

    def is_estimated(self, chosen: ChosenPeriods) -> Mask | None:
        by_period = self._whole.is_estimated(self._rated_periods)
        if by_period is None:
            return None

        is_estimated = any_in_row(by_period) & ~self._is_unrated
        return is_estimated[:, None][:, chosen]


def _unrated_cells(demand: Demand) -> Mask:
    is_unrated = np.zeros((len(demand.net), len(demand.periods)), bool)
    for block in period_blocks(len(demand.net), len(demand.periods)):
        in_the_block = demand.flows(block).is_unrated
        if in_the_block is not None:
            is_unrated[:, block] = in_the_block

    return is_unrated

"""The mean of counts: that of the flows in each of their periods."""

import numpy as np

from corridor.arrays import Mask, Notes, any_in_row
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.mean import mean_flows
from corridor.demand.source import Demand
from corridor.parallel import period_blocks


class MeanOfPeriods(Demand):
    def __init__(self, whole: Demand) -> None:
        super().__init__(whole.net, whole.name, whole.periods.as_one())
        self.counts = whole.counts
        self._whole = whole
        self._flows = mean_flows(whole.net, whole.periods, whole.flows)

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
        by_period = self._whole.is_estimated(slice(None))
        if by_period is None:
            return None

        return any_in_row(by_period)[:, None][:, chosen]

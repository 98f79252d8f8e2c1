"""The mean of counts: that of the flows in each of their periods."""

from dataclasses import replace

import numpy as np

from corridor.arrays import Mask, Notes, any_in_row
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.mean import mean_flows
from corridor.demand.source import Demand
from corridor.errors import CorridorError
from corridor.parallel import period_blocks


class MeanOfPeriods(Demand):
    def __init__(self, whole: Demand) -> None:
        super().__init__(whole.net, whole.name, whole.periods.as_one())
        self.counts = whole.counts
        self._whole = whole
        self._is_unrated = np.zeros(len(whole.net), bool)
        self._flows = mean_flows(whole.net, whole.periods, self._flows_noting_the_unrated)

        if self._is_unrated.all():
            raise CorridorError(
                f"{whole.name}: there is no mean, as every segment lacks a count in some period. "
                "Leave out --average, or choose other periods with --between."
            )
        if self._is_unrated.any():
            self._flows = replace(self._flows, is_unrated=self._is_unrated[:, None])

    def _flows_noting_the_unrated(self, chosen: ChosenPeriods) -> Flows:
        """A segment that has no flow in one of the periods has no mean."""
        flows = self._whole.flows(chosen)
        if flows.is_unrated is not None:
            self._is_unrated[any_in_row(flows.is_unrated)] = True

        return flows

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

        is_estimated = any_in_row(by_period) & ~self._is_unrated
        return is_estimated[:, None][:, chosen]

"""Rates many segments at once, each as if all demand had grown by a factor of its own.

Rating the whole network for each would cost the square of its size. But a segment's isolated rating depends only on
its neighbourhood, so many trials fit side by side into one rating. `queues_on_trials.py` adds the impedance.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Letters, Mask
from corridor.demand.flows import Flows
from corridor.design.queues_on_trials import QueuesOnTrials
from corridor.methods.base import Method
from corridor.methods.hbs.method import Hbs
from corridor.methods.letters import is_over_capacity

CHECKS = 2
"""Whether a segment misses the target, and whether it is over capacity."""


class Trials(NamedTuple):
    """One entry for each check of a segment in a period."""

    check: Ints
    segment: Ints
    period: Ints
    failing_growth: Floats
    """It fails at this growth, and is tried only a little below."""


def failures(x: Floats, los: Letters, target: int) -> Mask:
    """For each check, which of these ratings fail it."""
    return np.stack([los > target, is_over_capacity(x)])


class GrowthTrials:
    def __init__(self, method: Method, flows: Flows, target: int, trials: Trials) -> None:
        self.trials = trials
        self._target = target
        self._isolated = _SideBySide(method, flows, trials)

        self._queues = None
        if isinstance(method, Hbs) and method.impedance:
            self._queues = QueuesOnTrials(method.impedance, flows, trials)

    def fails(self, growth: Floats) -> Mask:
        """Whether each trial fails its check at its own growth."""
        x, los = self._isolated.rate(growth)
        if self._queues:
            x_with_queues, los_with_queues = self._queues.rate(growth)
            x = np.maximum(x, x_with_queues)
            los = np.maximum(los, los_with_queues)

        return failures(x, los, self._target)[self.trials.check, np.arange(len(growth))]


class _SideBySide:
    """Packs the trials into columns of flows. Those in one column are of one period, and share no neighbour."""

    def __init__(self, method: Method, flows: Flows, trials: Trials) -> None:
        self._method = method
        self._segment = trials.segment

        neighbourhoods = {segment: [segment, *method.neighbours(segment)] for segment in set(trials.segment.tolist())}
        columns_of_period: dict[int, list[int]] = defaultdict(list)
        period_of_column: list[int] = []
        taken_in_column: list[set[int]] = []

        column_of_trial = []
        for segment, period in zip(trials.segment.tolist(), trials.period.tolist(), strict=True):
            for column in columns_of_period[period]:
                if taken_in_column[column].isdisjoint(neighbourhoods[segment]):
                    break
            else:
                column = len(period_of_column)
                columns_of_period[period].append(column)
                period_of_column.append(period)
                taken_in_column.append(set())

            taken_in_column[column].update(neighbourhoods[segment])
            column_of_trial.append(column)

        self._flows = flows.in_periods(np.array(period_of_column))
        self._column = np.array(column_of_trial)

        # One entry for each segment that grows with a trial.
        grown_with_trial = [neighbourhoods[segment] for segment in trials.segment.tolist()]
        self._grown_segment = np.concatenate(grown_with_trial)
        self._grown_for = np.repeat(np.arange(len(grown_with_trial)), [len(grown) for grown in grown_with_trial])

    def rate(self, growth: Floats) -> tuple[Floats, Letters]:
        factors = np.ones(self._flows.volume.shape)
        factors[self._grown_segment, self._column[self._grown_for]] = 1 + growth[self._grown_for]

        rating = self._method.rate_isolated(self._flows.scaled_by_segment(self._method.net, factors))
        return rating.x[self._segment, self._column], rating.los[self._segment, self._column]

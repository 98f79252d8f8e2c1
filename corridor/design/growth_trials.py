"""Rates many segments at once, each as if all demand had grown by a factor of its own.

Rating the whole network for each would cost the square of its size. But a segment's isolated rating depends only on
its neighbourhood, so many trials fit side by side into one rating. And the storage between two segments does not
change when all flows grow alike, so the queues that reach a junction need to be searched for only once.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Letters, Mask
from corridor.demand.flows import Flows
from corridor.methods.hbs.equations import impeded_ratio, queue_probability
from corridor.methods.hbs.impedance import Impedance
from corridor.methods.hbs.method import Hbs
from corridor.methods.letters import is_over_capacity
from corridor.result.study import Study

CHECKS = 2
"""Whether a segment misses the target, and whether it is over capacity."""

SLIGHTLY_LESS = 0.98
NO_TRIAL = -1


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
    def __init__(self, study: Study, flows: Flows, target: int, trials: Trials) -> None:
        self.trials = trials
        self._target = target
        self._isolated = _SideBySide(study, flows, trials)

        self._queues = None
        if isinstance(study.method, Hbs) and study.method.impedance:
            self._queues = _QueuesOnTrials(study.method.impedance, flows, trials)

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

    def __init__(self, study: Study, flows: Flows, trials: Trials) -> None:
        self._study = study
        self._segment = trials.segment

        neighbourhoods = {
            segment: [segment, *study.method.neighbours(segment)] for segment in set(trials.segment.tolist())
        }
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

        rating = self._study.method.rate_isolated(self._flows.scaled_by_segment(self._study.net, factors))
        return rating.x[self._segment, self._column], rating.los[self._segment, self._column]


class _GrowingRatio(NamedTuple):
    """A ratio at the failing growth, and the power of the demand that it follows. With the HBS's own types that is 1;
    with general exponents it is measured over the last 2 % of demand."""

    x: Floats
    power: Floats

    @classmethod
    def measured(cls, x: Floats, x_at_slightly_less: Floats) -> "_GrowingRatio":
        return cls(x, np.log(x_at_slightly_less / x) / np.log(SLIGHTLY_LESS))

    @classmethod
    def joined(cls, parts: list["_GrowingRatio"]) -> "_GrowingRatio":
        return cls(np.concatenate([part.x for part in parts]), np.concatenate([part.power for part in parts]))

    def at(self, share_of_demand: Floats) -> Floats:
        return self.x * share_of_demand**self.power


class _Reaching(NamedTuple):
    """One entry for each queue that reaches the junction of a trial, at its failing growth."""

    trial: Ints
    area: Ints
    storage: Floats
    flow: Floats
    x_area: _GrowingRatio
    x_junction: _GrowingRatio


class _QueuesOnTrials:
    def __init__(self, impedance: Impedance, flows: Flows, trials: Trials) -> None:
        self._impedance = impedance
        self._trials = trials

        parts = [self._search(flows, growth) for growth in np.unique(trials.failing_growth)]
        self._reaching = _Reaching(
            trial=np.concatenate([part.trial for part in parts]),
            area=np.concatenate([part.area for part in parts]),
            storage=np.concatenate([part.storage for part in parts]),
            flow=np.concatenate([part.flow for part in parts]),
            x_area=_GrowingRatio.joined([part.x_area for part in parts]),
            x_junction=_GrowingRatio.joined([part.x_junction for part in parts]),
        )

    def _search(self, flows: Flows, growth: float) -> _Reaching:
        """The queues that reach the trials that fail at this growth."""
        impedance = self._impedance
        net = impedance.checks.net
        trials = self._trials

        members = np.flatnonzero(trials.failing_growth == growth)
        periods, column_of_member = np.unique(trials.period[members], return_inverse=True)
        trial_at = np.full((CHECKS, len(net), len(periods)), NO_TRIAL)
        trial_at[trials.check[members], trials.segment[members], column_of_member] = members

        grown = flows.in_periods(periods).scaled(1 + growth)
        ratios = impedance.checks.ratios(grown)
        ratios_at_less = impedance.checks.ratios(grown.scaled(SLIGHTLY_LESS))
        queues = impedance.queues(grown, ratios, wanted=net.is_junction & (trial_at != NO_TRIAL).any(axis=(0, 2)))

        trial_of_queue = trial_at[:, queues.segment, queues.period]
        check, queue = np.nonzero(trial_of_queue != NO_TRIAL)
        at_area = (queues.area[queue], queues.period[queue])
        at_junction = (queues.segment[queue], queues.period[queue])
        return _Reaching(
            trial=trial_of_queue[check, queue],
            area=queues.area[queue],
            storage=queues.storage[queue],
            flow=ratios.whole_flow[queues.origin[queue], queues.period[queue]],
            x_area=_GrowingRatio.measured(
                impedance.areas.ratios(ratios)[at_area], impedance.areas.ratios(ratios_at_less)[at_area]
            ),
            x_junction=_GrowingRatio.measured(ratios.junction.x[at_junction], ratios_at_less.junction.x[at_junction]),
        )

    def rate(self, growth: Floats) -> tuple[Floats, Letters]:
        """Each trial's ratio by rule 5 of the impedance, and its letter; 0 and A where no queue reaches it."""
        impedance = self._impedance
        reaching = self._reaching
        share_of_demand = ((1 + growth) / (1 + self._trials.failing_growth))[reaching.trial]

        probability = queue_probability(
            x=reaching.x_area.at(share_of_demand),
            flow=reaching.flow * share_of_demand,
            a_k=impedance.a_k[reaching.area],
            hours=impedance.settings.hours,
            storage=reaching.storage,
        )
        stays_clear = np.ones(len(growth))
        np.multiply.at(stays_clear, reaching.trial, 1 - probability)

        junction = self._trials.segment[reaching.trial]
        x_junction = reaching.x_junction.at(share_of_demand)
        x = np.zeros(len(growth))
        x[reaching.trial] = impeded_ratio(x_junction, 1 - stays_clear[reaching.trial], impedance.areas.a[junction])
        return x, impedance.checks.letters(x, self._trials.segment)

"""The impedance on the junctions of growth trials.

The storage between two segments does not change when all flows grow alike. So the queues that reach a trial's junction
are searched for only once, at the growth at which it fails. At a little less, only their ratios and flows differ.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Letters
from corridor.demand.flows import Flows
from corridor.methods.base import Queues
from corridor.methods.hbs.equations import impeded_ratio, queue_probability
from corridor.methods.hbs.impedance import Impedance

if TYPE_CHECKING:
    from corridor.design.growth_trials import Trials

SLIGHTLY_LESS = 0.98
"""The share of the demand at which each ratio is taken a second time, to see how it grows."""

NO_TRIAL = -1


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


class QueuesOnTrials:
    def __init__(self, impedance: Impedance, flows: Flows, trials: "Trials") -> None:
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

        # Only the periods of those trials are rated, each in a column.
        failing = np.flatnonzero(self._trials.failing_growth == growth)
        periods = np.unique(self._trials.period[failing])
        grown = flows.in_periods(periods).scaled(1 + growth)
        ratios = impedance.checks.ratios(grown)
        ratios_at_less = impedance.checks.ratios(grown.scaled(SLIGHTLY_LESS))

        is_tried = np.zeros(len(net), bool)
        is_tried[self._trials.segment[failing]] = True
        queues = impedance.queues(grown, ratios, wanted=net.is_junction & is_tried)

        trial, queue = self._pair_with_queues(failing, periods, queues)
        area = queues.area[queue]
        junction = queues.segment[queue]
        column = queues.period[queue]

        x_area = impedance.areas.ratios(ratios)[area, column]
        x_area_at_less = impedance.areas.ratios(ratios_at_less)[area, column]
        x_junction = ratios.junction.x[junction, column]
        x_junction_at_less = ratios_at_less.junction.x[junction, column]
        return _Reaching(
            trial=trial,
            area=area,
            storage=queues.storage[queue],
            flow=ratios.whole_flow[queues.origin[queue], column],
            x_area=_GrowingRatio.measured(x_area, x_area_at_less),
            x_junction=_GrowingRatio.measured(x_junction, x_junction_at_less),
        )

    def _pair_with_queues(self, failing: Ints, periods: Ints, queues: Queues) -> tuple[Ints, Ints]:
        """A trial and a queue for each time that a queue reaches the segment of a failing trial in its period.

        A segment may have a trial for each check in one period, so the checks are taken one by one.
        """
        check_of_trial = self._trials.check[failing]

        paired_trials = []
        paired_queues = []
        for check in np.unique(check_of_trial):
            trial_in_cell = self._trial_in_each_cell(failing[check_of_trial == check], periods)
            trial_of_queue = trial_in_cell[queues.segment, queues.period]

            meeting_a_trial = np.flatnonzero(trial_of_queue != NO_TRIAL)
            paired_trials.append(trial_of_queue[meeting_a_trial])
            paired_queues.append(meeting_a_trial)

        return np.concatenate(paired_trials), np.concatenate(paired_queues)

    def _trial_in_each_cell(self, trials_of_one_check: Ints, periods: Ints) -> Ints:
        """Segments by these periods: which of the trials is made there, or NO_TRIAL."""
        segment = self._trials.segment[trials_of_one_check]
        column = np.searchsorted(periods, self._trials.period[trials_of_one_check])

        trial_in_cell = np.full((len(self._impedance.checks.net), len(periods)), NO_TRIAL)
        trial_in_cell[segment, column] = trials_of_one_check
        return trial_in_cell

    def rate(self, growth: Floats) -> tuple[Floats, Letters]:
        """Each trial's ratio by rules 3 to 5 of the impedance, and its letter; 0 and A where no queue reaches it."""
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

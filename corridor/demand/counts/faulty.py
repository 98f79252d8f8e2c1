"""Finds the counts that look faulty, in each period by itself.

Leave out, one by one, the count without which the rest agree best. One that then lies far from what the rest imply
looks faulty. Counts that are equally to blame are marked together.
"""

import numpy as np

from corridor.arrays import Floats, Ints, Mask, with_default
from corridor.demand.counts.fitting import CountFitter, geh

GOOD_GEH = 5.0
"""The search ends once every count is met better than this."""

FAULTY_GEH = 10.0
LEAST_SUSPECT_GEH = 0.5
"""A count that is met better than this is at odds with no other, however much the fit leans on it."""

EQUAL_BLAME = 1.0
"""Two counts are equally to blame if the sums of squared GEH without each differ by less than this."""

SUSPECTS = 12
"""Only the counts that are met worst are tried."""

MOST_LEFT_OUT = 20
COUNTS_FOR_EACH_LEFT_OUT = 3


def faulty_counts(fitter: CountFitter, counts: Floats, fitted_flows: Floats) -> Mask:
    """Counts by periods. `fitted_flows` are those on the arcs, with all counts in the fit."""
    is_faulty = np.zeros(counts.shape, bool)
    kept = counts.copy()
    flows = fitted_flows.copy()
    most_left_out = np.minimum((~np.isnan(counts)).sum(axis=0) // COUNTS_FOR_EACH_LEFT_OUT, MOST_LEFT_OUT)

    for left_out_so_far in range(MOST_LEFT_OUT):
        misfit = _misfit(fitter, kept, flows)
        periods = np.flatnonzero((misfit.max(axis=0) >= GOOD_GEH) & (left_out_so_far < most_left_out))
        if len(periods) == 0:
            break

        # These have a row for each suspect and a column for each of those periods.
        suspects = np.argsort(-misfit[:, periods], axis=0, kind="stable")[:SUSPECTS]
        trial_flows, misfit_of_the_rest = _fit_without_each(fitter, kept, flows, suspects, periods)
        implied = _implied_by_the_rest(fitter, trial_flows, suspects)

        is_to_blame = misfit_of_the_rest < misfit_of_the_rest.min(axis=0) + EQUAL_BLAME
        is_far_off = geh(implied, kept[suspects, periods]) >= FAULTY_GEH
        is_faulty[suspects, periods] |= is_to_blame & is_far_off & (misfit[suspects, periods] > LEAST_SUSPECT_GEH)

        best = misfit_of_the_rest.argmin(axis=0)
        columns = np.arange(len(periods))
        kept[suspects[best, columns], periods] = np.nan
        flows[:, periods] = trial_flows[:, best, columns]

    return is_faulty


def _misfit(fitter: CountFitter, counts: Floats, flows: Floats) -> Floats:
    return with_default(geh(flows[fitter.arc_of_count], counts), 0)


def _fit_without_each(
    fitter: CountFitter, counts: Floats, flows: Floats, suspects: Ints, periods: Ints
) -> tuple[Floats, Floats]:
    """Gives the flows as arcs by suspects by periods, and the other counts' sum of squared GEH by suspects and
    periods."""
    period_of_trial = np.broadcast_to(periods, suspects.shape).ravel()
    trials = counts.take(period_of_trial, axis=1)
    trials[suspects.ravel(), np.arange(suspects.size)] = np.nan

    trial_flows = fitter.fit_roughly(trials, near=flows.take(period_of_trial, axis=1))
    misfit_of_the_rest = (_misfit(fitter, trials, trial_flows) ** 2).sum(axis=0)
    return trial_flows.reshape(-1, *suspects.shape), misfit_of_the_rest.reshape(suspects.shape)


def _implied_by_the_rest(fitter: CountFitter, trial_flows: Floats, suspects: Ints) -> Floats:
    """What each suspect should have counted: the flow on its own arc, in the fit that leaves it out.

    `trial_flows` are arcs by suspects by periods. The outcome is suspects by periods.
    """
    own_arc = fitter.arc_of_count[suspects]
    suspect, period = np.indices(suspects.shape)
    return np.asarray(trial_flows[own_arc, suspect, period])

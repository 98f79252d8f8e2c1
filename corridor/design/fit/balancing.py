"""Balances counts for a fit.

The plain fit of counts lets an uncounted ramp take up all that the detectors around it miscount, which can be hundreds
of vehicles an hour. A queue would then gain or lose them. Here such a ramp keeps to a share of its mainline.
"""

import numpy as np

from corridor.arrays import Floats, Ints, is_stated, safe_divide, with_default
from corridor.demand.counts.arcs import Arcs
from corridor.demand.counts.balance import Balance

COUNT_ERROR = 0.05
LEAST_COUNT_ERROR_VPH = 25.0

USUAL_RAMP_SHARE = 0.08
RAMP_SHARE_SPREAD = 0.03
"""An uncounted ramp carries 8 ± 3 % of its mainline, where the counts say nothing else."""

SPREAD_OVER_THE_DAY = 0.15
"""Its share of the whole day is left this much freer, so that a large ramp shows in the counts around it."""

SPREAD_OF_A_GUESS_VPH = 50_000.0
"""For the other flows without a count."""


class RampsByShare:
    """Is called with counts by periods, and gives the flows on the arcs."""

    def __init__(self, arcs: Arcs, arc_of_count: Ints, first_guess: Floats) -> None:
        """`first_guess` is arcs by periods."""
        net = arcs.net
        self._arc_of_count = arc_of_count
        self._balance = Balance(arcs)
        self._first_guess = first_guess

        # Each ramp's arc, and that of the mainline which it joins or leaves.
        on_a_mainline = ~net.is_collector
        joined = net.has_on_ramp & on_a_mainline
        left = net.has_exit & on_a_mainline
        ramp = np.concatenate([arcs.of_on_ramp[joined], arcs.of_exit[left]])
        mainline = np.concatenate([arcs.of_segment[joined], arcs.of_segment[left]])

        is_a_ramp = ~np.isin(ramp, arcs.of_segment[on_a_mainline])
        self._ramp, first = np.unique(ramp[is_a_ramp], return_index=True)
        self._mainline = mainline[is_a_ramp][first]

    def __call__(self, counts: Floats) -> Floats:
        figures = is_stated(counts).sum(axis=1, keepdims=True)
        mean_counts = safe_divide(np.nansum(counts, axis=1, keepdims=True), figures, if_empty=np.nan)
        mean_counts[figures < counts.shape[1] / 2] = np.nan

        usual_share = np.full((len(self._ramp), 1), USUAL_RAMP_SHARE)
        mean_guess = self._first_guess.mean(axis=1, keepdims=True)
        mean_flows = self._balanced(mean_counts, mean_guess, usual_share, SPREAD_OVER_THE_DAY)

        share = safe_divide(mean_flows[self._ramp], mean_flows[self._mainline])
        return self._balanced(counts, self._first_guess, share, RAMP_SHARE_SPREAD)

    def _balanced(self, counts: Floats, guess: Floats, ramp_share: Floats, spread: float) -> Floats:
        """Least squares, with each figure weighted by 1 / its error squared."""
        count_weight = with_default(np.maximum(COUNT_ERROR * counts, LEAST_COUNT_ERROR_VPH) ** -2, 0)
        weight = np.zeros(guess.shape)
        weighted_sum = np.zeros(guess.shape)
        np.add.at(weight, self._arc_of_count, count_weight)
        np.add.at(weighted_sum, self._arc_of_count, count_weight * with_default(counts, 0))

        prior = guess.copy()
        prior_error = np.full(guess.shape, SPREAD_OF_A_GUESS_VPH)
        prior[self._ramp] = ramp_share * guess[self._mainline]
        prior_error[self._ramp] = np.maximum(spread * guess[self._mainline], LEAST_COUNT_ERROR_VPH)

        is_counted = weight > 0
        target = np.where(is_counted, safe_divide(weighted_sum, weight), prior)
        return self._balance.nearest(target, np.where(is_counted, weight, prior_error**-2))

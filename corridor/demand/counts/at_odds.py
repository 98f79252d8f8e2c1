"""Finds the counts that are at odds with the others, in each period by itself.

Leave out, one by one, the count without which the rest agree best, for as long as that helps them much. Often another
count would help about as much, and nothing tells which is wrong. Then only a low count on a mainline is left out, so
that no letter gets better by chance. The others share the blame, and stay in.
"""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, with_default
from corridor.demand.counts.fitting import CountFitter, geh
from corridor.demand.counts.reasons import Reason, is_left_out

FAULTY_GEH = 10.0
"""A count at odds lies at least so far from what the others imply."""

LEAST_GAIN = FAULTY_GEH**2 / 2
"""Without it, the sum of squared GEH falls by this much, as for two counts of one flow that lie FAULTY_GEH apart."""

TOLERATED_SHARE = 0.15
"""Sound detectors on a busy road differ by up to this share, which is more than FAULTY_GEH."""

EQUAL_BLAME = 0.8
"""A count is as much to blame as the worst if leaving it out gains this share of what that gains."""

RELIEVED = 0.5
"""Two counts are rivals for the blame if, without one, the other's GEH falls to less than this share."""

MOST_ON_A_RAMP_LANE_VPH = 1800
"""A low count on a ramp is not to blame if the ramp would have to carry more than this."""

DEAD_SHARE = 0.05
"""A detector is dead if it counts no more than this share of the traffic."""

DEAD_RAMP_VPH = 20
"""A ramp that counts more may just be quiet, whatever the mainline's counts imply."""

MOST_DISAGREEING = 0.25
FEWEST_THAT_SCATTER = 5
GROSS_FACTOR = 2

SUSPECTS = 12
"""Only the counts that are met worst are tried."""

MOST_LEFT_OUT = 20
COUNTS_FOR_EACH_LEFT_OUT = 3


class AtOdds(NamedTuple):
    """Counts by periods."""

    reasons: Ints
    excess: Floats
    """The veh/h by which a count that is marked lies above what the others imply."""


class _Trials(NamedTuple):
    """One period's fits, each without one suspect."""

    suspects: Ints
    flows: Floats
    """Arcs by suspects."""
    misfit: Floats
    """The GEH, as counts by suspects."""


def counts_at_odds(fitter: CountFitter, counts: Floats) -> AtOdds:
    found = AtOdds(np.full(counts.shape, Reason.SOUND), np.zeros(counts.shape))
    kept = counts.copy()
    flows = fitter.fit_roughly(kept)
    most_left_out = np.maximum((~np.isnan(counts)).sum(axis=0) // COUNTS_FOR_EACH_LEFT_OUT, 1)

    for left_out_so_far in range(MOST_LEFT_OUT):
        misfit = _misfit(fitter, kept, flows)
        could_gain_enough = (misfit**2).sum(axis=0) >= LEAST_GAIN
        periods = np.flatnonzero(could_gain_enough & (left_out_so_far < most_left_out))
        if len(periods) == 0:
            break

        for period, trials in zip(periods, _try_suspects(fitter, kept, flows, misfit, periods), strict=True):
            in_this_period = AtOdds(found.reasons[:, period], found.excess[:, period])
            culprit = _blame_one(fitter, kept[:, period], misfit[:, period], trials, in_this_period)
            if culprit is None:
                most_left_out[period] = left_out_so_far
            else:
                kept[trials.suspects[culprit], period] = np.nan
                flows[:, period] = trials.flows[:, culprit]

    _keep_where_all_scatter(fitter, counts, kept, flows, found.reasons)
    return found


def _keep_where_all_scatter(fitter: CountFitter, counts: Floats, kept: Floats, flows: Floats, reasons: Ints) -> None:
    """If the rest agree only without a quarter of the counts, they are poor judges of any one. Then only a figure of 0
    is left out, or one on a mainline that is off by a factor of 2."""
    counted = (~np.isnan(counts)).sum(axis=0)
    disagreeing = counted - (~np.isnan(kept)).sum(axis=0)
    all_scatter = (disagreeing >= FEWEST_THAT_SCATTER) & (disagreeing > MOST_DISAGREEING * counted)

    implied = flows[fitter.arc_of_count]
    is_on_a_mainline = ~fitter.is_ramp[fitter.arc_of_count, None]
    is_grossly_off = (counts > GROSS_FACTOR * implied) | (GROSS_FACTOR * counts < implied)
    is_beyond_doubt = (counts == 0) | (is_on_a_mainline & is_grossly_off)
    reasons[is_left_out(reasons) & all_scatter & ~is_beyond_doubt] = Reason.SHARES_THE_BLAME


def _misfit(fitter: CountFitter, counts: Floats, flows: Floats) -> Floats:
    return with_default(geh(flows[fitter.arc_of_count], counts), 0)


def _try_suspects(fitter: CountFitter, counts: Floats, flows: Floats, misfit: Floats, periods: Ints) -> list[_Trials]:
    """For each of these periods. All trials are fitted at once."""
    suspects = np.argsort(-misfit[:, periods].T, axis=1, kind="stable")[:, :SUSPECTS]
    period_of_trial = np.repeat(periods, suspects.shape[1])

    trial_counts = counts.take(period_of_trial, axis=1)
    trial_counts[suspects.ravel(), np.arange(suspects.size)] = np.nan
    trial_flows = fitter.fit_roughly(trial_counts, near=flows.take(period_of_trial, axis=1))
    trial_misfit = _misfit(fitter, trial_counts, trial_flows)

    by_period = zip(suspects, np.hsplit(trial_flows, len(periods)), np.hsplit(trial_misfit, len(periods)), strict=True)
    return [_Trials(*parts) for parts in by_period]


def _blame_one(fitter: CountFitter, counts: Floats, misfit: Floats, trials: _Trials, found: AtOdds) -> int | None:
    """Marks the culprit of one period and its rivals in `found`. Gives its place among the suspects, if any."""
    suspects = trials.suspects
    arcs = fitter.arc_of_count[suspects]
    is_ramp = fitter.is_ramp[arcs]
    counted = counts[suspects]
    implied = trials.flows[arcs, np.arange(len(suspects))]
    gain = (misfit**2).sum() - (trials.misfit**2).sum(axis=0)

    is_far_off = (geh(counted, implied) >= FAULTY_GEH) & (gain >= LEAST_GAIN)

    # A ramp's count is not called too low for a flow that no ramp carries, while another count can explain the misfit.
    overfills_a_ramp = is_ramp & (implied > MOST_ON_A_RAMP_LANE_VPH * fitter.lanes[arcs])
    if (is_far_off & ~overfills_a_ramp).any():
        is_far_off &= ~(overfills_a_ramp & (counted < implied) & (counted > 0))
    if not is_far_off.any():
        return None

    # Of those that explain about as much, a dead detector is blamed first, and then a low one on the mainline.
    is_to_blame = is_far_off & (gain >= EQUAL_BLAME * gain[is_far_off].max())
    may_be_a_quiet_ramp = is_ramp & (counted > DEAD_RAMP_VPH)
    is_dead = (counted <= DEAD_SHARE * implied) & ~may_be_a_quiet_ramp
    is_a_low_mainline = (counted < implied) & ~is_ramp
    culprit = _first_choice(gain, [is_to_blame & is_dead, is_to_blame & is_a_low_mainline, is_to_blame])

    is_a_rival = is_to_blame & (trials.misfit[suspects, culprit] < RELIEVED * misfit[suspects])
    is_a_rival[culprit] = False

    # A difference that any of them could have within its tolerance is nobody's fault.
    is_tolerated = np.abs(counted - implied) < TOLERATED_SHARE * np.maximum(counted, implied)
    if is_dead[culprit]:
        found.reasons[suspects[culprit]] = Reason.DEAD
    elif not is_tolerated[culprit] and not is_tolerated[is_a_rival].any():
        is_left_out = is_a_low_mainline[culprit] or not is_a_rival.any()
        found.reasons[suspects[is_a_rival]] = Reason.SHARES_THE_BLAME
        found.reasons[suspects[culprit]] = Reason.AT_ODDS if is_left_out else Reason.SHARES_THE_BLAME

        blamed = [culprit, *np.flatnonzero(is_a_rival)]
        found.excess[suspects[blamed]] = (counted - implied)[blamed]

    return culprit


def _first_choice(gain: Floats, choices: list[Mask]) -> int:
    """The suspect with the highest gain, among the first choice that has any."""
    choice = next(choice for choice in choices if choice.any())
    return int(np.where(choice, gain, -np.inf).argmax())

"""Checks each count in each period: dead, stuck, impossible for its lanes, a spike, or at odds with its neighbours.

The checks run in that order, each without the figures that the earlier ones left out. Arrays are counts by periods.
"""

import numpy as np

from corridor.arrays import Floats, Ints, Mask, any_in_row, with_default
from corridor.demand.counts import patterns
from corridor.demand.counts.adjacent import AdjacentCounts
from corridor.demand.counts.at_odds import DEAD_SHARE, FAULTY_GEH, SUSPECTS, counts_at_odds
from corridor.demand.counts.fitting import CountFitter, geh
from corridor.demand.counts.placing import PlacedCounts
from corridor.demand.counts.reasons import Reason, is_left_out
from corridor.parallel import period_blocks
from corridor.schema import MINUTES_IN_AN_HOUR

NARROWEST_BLOCK = 16
"""Several trials are fitted for each period at once, so the blocks are narrow."""

QUIET_SHARE = 0.02
"""A figure is near zero if it is at most this share of what its detector counts when busy."""

FEWEST_IN_A_PATTERN = 3
"""Fewer figures with traffic say nothing of a detector's other periods."""

LEAST_MISSED_VPH = 200
LEAST_MISSED_VEHICLES = 25
"""A detector is dead only if it should have counted more than both of these."""

SURE_SHARE = 0.5
"""A detector is expected to count at least this share of what the common profile or the next stations suggest."""

STUCK_CHANCE = 1e-7
SHORTEST_STUCK_RUN = 4
ROUND_VPH = 50

MOST_ON_A_LANE_VPH = 3000
BEYOND_ITS_OWN = 1.25
"""A detector whose figures rise smoothly past the limit has more lanes than the network says. A fault jumps."""

SPIKE_FACTOR = 1.75
"""Times the higher of the figures just before and after it, where other counts can check it."""

LONE_SPIKE_FACTOR = 3
LONE_SPIKE_LANE_VPH = 2500
"""Where none can, a spike must be steeper. It is left out only if a lane can hardly carry it."""


def check_counts(placed: PlacedCounts, fitter: CountFitter) -> Ints:
    """A `Reason` for each count in each period. `reasons.is_left_out` tells which figures should not be used."""
    check = _Check(placed, fitter)
    check.find_the_dead()
    check.find_the_stuck()
    check.find_the_impossible()
    check.find_spikes()
    check.find_those_at_odds()
    return check.reasons


class _Check:
    def __init__(self, placed: PlacedCounts, fitter: CountFitter) -> None:
        self.reasons: Ints = np.full(placed.volume.shape, Reason.SOUND)
        self._counts = placed.volume.copy()
        """Without the figures that are left out so far."""

        self._fitter = fitter
        self._adjacent = AdjacentCounts(placed, fitter)
        self._lanes = fitter.lanes[placed.arc, None]
        self._hours = placed.periods.counted_minutes / MINUTES_IN_AN_HOUR
        self._follows = placed.periods.follows_on()

    def _mark(self, is_meant: Mask, reason: Reason) -> None:
        self.reasons[is_meant] = reason
        self._counts[is_left_out(self.reasons)] = np.nan

    def _blocks(self, period_count: int) -> list[slice]:
        return period_blocks(self._fitter.arcs.count * SUSPECTS, period_count, NARROWEST_BLOCK)

    def _implied_without(self, is_doubted: Mask) -> Floats:
        """What the doubted figures should be, by all the others. NaN where those do not determine it."""
        fitter = self._fitter
        implied = np.full(self._counts.shape, np.nan)
        periods = np.flatnonzero(any_in_row(is_doubted.T))
        if len(periods) == 0:
            return implied

        for block in self._blocks(len(periods)):
            chosen = periods[block]
            others = np.where(is_doubted[:, chosen], np.nan, self._counts[:, chosen])
            flows = np.where(fitter.is_undetermined(others), np.nan, fitter.fit_roughly(others))
            implied[:, chosen] = flows[fitter.arc_of_count]

        return implied

    def _is_borne_out(self, implied: Floats, expected: Floats) -> Mask:
        """The other counts imply a flow that is nearer to the figure than to what was expected of it."""
        return np.asarray(np.abs(implied - self._counts) < np.abs(implied - expected))

    def find_the_dead(self) -> None:
        """Near zero, while its own series or the next stations say that there is traffic. It is no fault if the other
        counts bear it out, as on a closed ramp, or if the next station on its mainline has no traffic either."""
        counts = self._counts
        is_quiet = counts <= QUIET_SHARE * patterns.busy_level(counts)
        with_traffic = np.where(is_quiet, np.nan, counts)
        with_traffic[np.isfinite(with_traffic).sum(axis=1) < FEWEST_IN_A_PATTERN] = np.nan
        next_to_it = self._adjacent.lowest(counts)

        expected = SURE_SHARE * np.fmax(patterns.by_the_common_profile(with_traffic), next_to_it)
        if self._follows.any():
            expected = np.fmax(expected, patterns.bridged(with_traffic))

        least_missed = np.maximum(LEAST_MISSED_VPH, LEAST_MISSED_VEHICLES / self._hours)
        looks_dead = is_quiet & (expected >= least_missed) & (counts <= DEAD_SHARE * expected)
        implied = self._implied_without(looks_dead)

        is_closed = self._is_borne_out(implied, expected) | (np.isnan(implied) & (next_to_it <= DEAD_SHARE * expected))
        self._mark(looks_dead & is_closed & self._adjacent.is_on_a_mainline[:, None], Reason.CLOSED)
        self._mark(looks_dead & ~is_closed, Reason.DEAD)

    def find_the_stuck(self) -> None:
        """Two random counts of about n vehicles are equal with a chance of 1 / sqrt(4 pi n)."""
        vehicles = np.maximum(with_default(self._counts, 0) * self._hours, 1)
        chance_of_a_repeat = 1 / np.sqrt(4 * np.pi * vehicles)
        shortest_run = np.maximum(1 + np.log(STUCK_CHANCE) / np.log(chance_of_a_repeat), SHORTEST_STUCK_RUN)
        self._mark(patterns.is_stuck(self._counts, self._follows, shortest_run, ROUND_VPH), Reason.STUCK)

    def find_the_impossible(self) -> None:
        """More than its lanes can carry. Where all counts say so, the unit or the lanes are wrong, and they stay."""
        counts = self._counts
        limit = MOST_ON_A_LANE_VPH * self._lanes
        is_too_high = counts > limit
        implied = self._implied_without(is_too_high)

        is_possible = counts <= limit
        highest_possible = np.where(is_possible, counts, 0).max(axis=1, keepdims=True)
        is_rare = is_too_high.sum(axis=1, keepdims=True) < is_possible.sum(axis=1, keepdims=True)
        jumps = is_rare & (counts > BEYOND_ITS_OWN * highest_possible)

        is_refuted = counts > BEYOND_ITS_OWN * implied
        self._mark(is_too_high & np.where(np.isnan(implied), jumps, is_refuted), Reason.IMPOSSIBLE)

    def find_spikes(self) -> None:
        """Far above the figures just before and after it. A sudden drop is no spike, as a jam causes one too."""
        counts = self._counts
        around = np.maximum(patterns.just_before(counts, self._follows), patterns.just_after(counts, self._follows))

        # The GEH is for hourly counts. Those of shorter periods scatter more.
        is_beyond_chance = geh(counts, around) * np.sqrt(np.minimum(self._hours, 1)) >= FAULTY_GEH
        jumps = (counts >= SPIKE_FACTOR * around) & is_beyond_chance
        implied = self._implied_without(jumps)

        is_unchecked = np.isnan(implied)
        jumps_alone = jumps & (jumps.sum(axis=0) == 1)
        is_lone_spike = jumps_alone & is_unchecked & (counts >= LONE_SPIKE_FACTOR * around)
        is_refuted = jumps & ~is_unchecked & ~self._is_borne_out(implied, around)

        self._mark(is_lone_spike, Reason.UNCHECKED_SPIKE)
        self._mark(is_refuted | (is_lone_spike & (counts > LONE_SPIKE_LANE_VPH * self._lanes)), Reason.SPIKE)

    def find_those_at_odds(self) -> None:
        parts = [counts_at_odds(self._fitter, self._counts[:, block]) for block in self._blocks(len(self._hours))]
        reasons = np.hstack([part.reasons for part in parts])
        excess = np.hstack([part.excess for part in parts])

        is_marked = (reasons != Reason.SOUND) & ~self._could_be_stored(excess)
        self.reasons[is_marked] = reasons[is_marked]
        self.reasons[self._side_with_a_neighbour(excess)] = Reason.SHARES_THE_BLAME

    def _side_with_a_neighbour(self, excess: Floats) -> Mask:
        """Two stations in a row that are both too low, or both too high, bear each other out. The fault may as well
        lie with a ramp before them."""
        side = np.where(self.reasons == Reason.AT_ODDS, np.sign(excess), np.nan)

        has_a_witness = np.zeros(side.shape, bool)
        for first, second in self._adjacent.mainline_pairs():
            has_a_witness[[first, second]] |= side[first] == side[second]

        return has_a_witness

    def _could_be_stored(self, excess: Floats) -> Mask:
        """While a queue grows or shrinks, counts differ by the vehicles that it takes in or lets go. That is no fault
        as long as those of a whole run of periods fit on the road up to the next station."""
        if not self._follows.any():
            return np.zeros(excess.shape, bool)

        side = np.sign(excess)
        vehicles = patterns.sum_over_runs(excess * self._hours, side == patterns.just_before(side, self._follows))
        return np.asarray((excess != 0) & (np.abs(vehicles) <= self._adjacent.room_veh[:, None]))

"""The heavy shares that counts leave open. Each flow has the first of these:

1. The share that the counts determine.
2. The one that the segment table states for an entry, on-ramp or exit, as far as the counts allow.
3. That of the traffic that it comes from. An on-ramp without a row has that of the mainline that it joins.
4. At an entry, the counts' mean.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, is_stated, safe_divide, where_true, with_default
from corridor.demand.counts.arcs import Arcs
from corridor.demand.counts.fitting import CountFitter
from corridor.demand.heavy_shares import HeavyShareCarrier
from corridor.demand.solver import Solver

PULL_OF_THE_MEAN = 1e-9
"""Each share that is passed on takes so much of the mean. That settles a ring road on which no share is known."""

EXCESS_VPH = 0.5
"""The fit's rounding may put so many more trucks on an arc than it has vehicles."""


class Step(NamedTuple):
    """The share on each target arc gains that on its source arc, times a weight for each period."""

    source: Ints
    target: Ints
    weight: Floats


class OpenShares:
    """Arrays are arcs by periods."""

    def __init__(self, fitter: CountFitter, table_shares: HeavyShareCarrier) -> None:
        arcs = fitter.arcs
        net = arcs.net
        self._fitter = fitter

        self._stated = _stated_on_arcs(arcs, table_shares)

        has_a_share = is_stated(self._stated)
        states_a_share = has_a_share[arcs.of_mainline_in] | has_a_share[arcs.of_on_ramp] | has_a_share[arcs.of_exit]
        self.rests_on_the_table = net.downstream(where_true(states_a_share))
        """The segments that traffic with a stated share can reach."""

        # The arcs at each on-ramp.
        self._joined = arcs.of_mainline_in[net.has_on_ramp]
        self._joining = arcs.of_on_ramp[net.has_on_ramp]
        self._merged = arcs.of_segment[net.has_on_ramp]
        self._is_rowless = net.has_rowless_on_ramp[net.has_on_ramp]

        # The arcs at each exit.
        self._arriving = arcs.of_segment[net.has_exit]
        self._leaving = arcs.of_exit[net.has_exit]
        self._staying = arcs.of_mainline_out[net.has_exit]

        self._entering = arcs.of_mainline_in[net.is_entry]

    @cached_property
    def _solver(self) -> Solver:
        """Its nodes are the arcs, and its edges the steps between them."""
        arc_count = len(self._stated)
        steps = self._steps(np.zeros((arc_count, 1)))
        source = np.concatenate([step.source for step in steps])
        target = np.concatenate([step.target for step in steps])
        return Solver(arc_count, source, target)

    def differ(self) -> bool:
        """Whether the table gives some traffic another share than the rest. An entry without one has no trucks."""
        shares = self._stated.copy()
        shares[self._entering] = with_default(shares[self._entering], 0)
        return len(np.unique(shares[is_stated(shares)])) > 1

    def fit_trucks(self, heavy_counts: Floats, total: Floats, mean_share: Floats, is_open: Mask) -> Floats:
        """The heavy vehicles on each arc. `is_open` marks the arcs on which `heavy_counts` do not determine them."""
        trucks = self._fitter.fit(heavy_counts, prior=total * mean_share)
        if not is_open.any():
            return trucks

        counted_share = np.minimum(safe_divide(trucks, total), 1)
        known_share = np.where(is_open | (total == 0), self._stated[:, None], counted_share)
        prior = total * self._passed_on(known_share, total, mean_share)
        trucks = self._fitter.fit(heavy_counts, prior, is_firm=is_open & is_stated(self._stated)[:, None])

        # Holding to the table's shares may leave a small ramp more trucks than it has vehicles. Then they yield too.
        overfull = np.flatnonzero((trucks > total + EXCESS_VPH).any(axis=0))
        if len(overfull):
            trucks[:, overfull] = self._fitter.fit(heavy_counts[:, overfull], prior[:, overfull])

        return trucks

    def _passed_on(self, known_share: Floats, total: Floats, mean_share: Floats) -> Floats:
        """Rules 3 and 4: a share on every arc, from those that are known."""
        share = known_share.copy()
        share[self._entering] = with_default(share[self._entering], mean_share)

        # Nothing is passed on to an arc whose share is known.
        weights = np.concatenate([step.weight * np.isnan(share[step.target]) for step in self._steps(total)])

        share = with_default(share, mean_share * PULL_OF_THE_MEAN)
        self._solver.solve(weights * (1 - PULL_OF_THE_MEAN), share)
        return np.asarray(np.clip(share, 0, 1))

    def _steps(self, total: Floats) -> list[Step]:
        """A merge mixes two shares by their volumes. After an exit, the mainline has the trucks that are left."""
        ramp_weight = safe_divide(total[self._joining], total[self._merged])
        leaving_per_staying = safe_divide(total[self._leaving], total[self._staying])
        rowless = self._is_rowless

        return [
            Step(self._joined[rowless], self._joining[rowless], np.ones(ramp_weight[rowless].shape)),
            Step(self._joined, self._merged, 1 - ramp_weight),
            Step(self._joining, self._merged, ramp_weight),
            Step(self._arriving, self._leaving, np.ones(leaving_per_staying.shape)),
            Step(self._arriving, self._staying, 1 + leaving_per_staying),
            Step(self._leaving, self._staying, -leaving_per_staying),
        ]


def _stated_on_arcs(arcs: Arcs, table_shares: HeavyShareCarrier) -> Floats:
    """The table's share on each arc, or NaN."""
    net = arcs.net
    places = {
        "heavy_pct": (table_shares.starts_a_share, arcs.of_mainline_in),
        "on_heavy_pct": (net.has_rowless_on_ramp, arcs.of_on_ramp),
        "off_heavy_pct": (net.has_exit, arcs.of_exit),
    }

    stated = np.full(arcs.count, np.nan)
    for name, (applies, arc_of) in places.items():
        heavy_pct = table_shares.columns[name].fixed
        segments = applies & is_stated(heavy_pct)
        stated[arc_of[segments]] = heavy_pct[segments] / 100

    return stated

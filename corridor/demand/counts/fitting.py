"""How counts are weighted, and what stands in where there are none."""

import numpy as np
from scipy.sparse import csr_array

from corridor.arrays import Floats, Ints, Mask, safe_divide, with_default
from corridor.demand.counts.arcs import Arcs
from corridor.demand.counts.balance import Balance
from corridor.demand.matrices import Matrix

PRIOR_WEIGHT = 1e-6
"""A guess this much weaker than a count settles what the counts leave open."""

FIRM_PRIOR_WEIGHT = 1e-2
"""A figure of the segment table gives way to the counts, but hardly to a guess."""

ROUGH_PRIOR_WEIGHT = 1e-4
"""The rough fit cannot take weights that lie further apart."""

LEAST_WEIGHTED_VPH = 100
"""A count is weighted by 1 / flow, but no higher than at this flow."""

RAMP_TO_MAINLINE = 0.5
"""Where only one of them is counted, a ramp lane is taken to carry this much of a mainline lane's flow."""


def geh(first: Floats, second: Floats) -> Floats:
    """The GEH statistic of two hourly flows: sqrt(2 (a - b)^2 / (a + b)).

    >>> float(geh(np.array(1200.0), np.array(600.0)))
    20.0
    """
    return np.sqrt(safe_divide(2 * (first - second) ** 2, np.maximum(first + second, 1e-9)))


class CountFitter:
    """Arrays of counts have a row for each count and a column for each period, with NaN for a missing figure."""

    def __init__(self, arcs: Arcs, arc_of_count: Ints) -> None:
        self.arcs = arcs
        self.arc_of_count = arc_of_count
        self.balance = Balance(arcs)
        self.lanes = _lanes(arcs)
        self.fewest_lanes = _fewest_lanes(arcs, self.lanes)
        self.is_ramp = _is_ramp(arcs)

        count_numbers = np.arange(len(arc_of_count))
        self._sum_by_arc: Matrix = csr_array(
            (np.ones(len(arc_of_count)), (arc_of_count, count_numbers)), shape=(arcs.count, len(arc_of_count))
        )

    def is_counted(self, counts: Floats) -> Mask:
        """Arcs by periods."""
        return np.asarray(self._sum_by_arc @ (~np.isnan(counts)).astype(float) > 0)

    def is_undetermined(self, counts: Floats) -> Mask:
        """Arcs by periods. Periods with the same counts missing are worked out once."""
        is_counted = self.is_counted(counts)
        is_undetermined = np.zeros(is_counted.shape, bool)

        known: dict[bytes, Mask] = {}
        for period in range(is_counted.shape[1]):
            pattern = is_counted[:, period].tobytes()
            if pattern not in known:
                known[pattern] = self.arcs.undetermined(is_counted[:, period])
            is_undetermined[:, period] = known[pattern]

        return is_undetermined

    def typical_flows(self, counts: Floats) -> Floats:
        """Each arc's lanes times the mean counted flow a lane, on ramps or on mainlines."""
        per_lane = counts / self.lanes[self.arc_of_count, None]
        is_on_a_ramp = self.is_ramp[self.arc_of_count]

        counted_on_ramps = _mean_of_stated(per_lane[is_on_a_ramp])
        counted_on_mainlines = _mean_of_stated(per_lane[~is_on_a_ramp])
        on_ramps = with_default(counted_on_ramps, counted_on_mainlines * RAMP_TO_MAINLINE)
        on_mainlines = with_default(counted_on_mainlines, counted_on_ramps / RAMP_TO_MAINLINE)

        typical_per_lane = np.where(self.is_ramp[:, None], on_ramps, on_mainlines)
        return with_default(self.lanes[:, None] * typical_per_lane, 0)

    def _target_and_weight(self, counts: Floats, prior: Floats, prior_weight: Floats | float) -> tuple[Floats, Floats]:
        """Each arc's counts and its prior, taken together."""
        weight_of_prior = prior_weight / self.lanes[:, None]
        weight = self._sum_by_arc @ (~np.isnan(counts)).astype(float) + weight_of_prior
        target = (self._sum_by_arc @ with_default(counts, 0) + weight_of_prior * prior) / weight
        return target, weight

    def fit(self, counts: Floats, prior: Floats | None = None, is_firm: Mask | None = None) -> Floats:
        """The flow on each arc: by plain least squares first, and then again with each count weighted by 1 / flow,
        which minimises about the sum of squared GEH. `is_firm` marks the arcs whose prior is more than a guess."""
        if prior is None:
            prior = self.typical_flows(counts)

        prior_weight = PRIOR_WEIGHT if is_firm is None else np.where(is_firm, FIRM_PRIOR_WEIGHT, PRIOR_WEIGHT)
        target, weight = self._target_and_weight(counts, prior, prior_weight)
        first_fit = self.balance.nearest(target, weight)

        target, weight = self._target_and_weight(counts, first_fit, PRIOR_WEIGHT)
        return self.balance.nearest(target, weight / np.maximum(first_fit, LEAST_WEIGHTED_VPH))

    def fit_roughly(self, counts: Floats, near: Floats | None = None) -> Floats:
        """The same, much quicker, and good enough to compare trials. `near` are the flows fitted to similar counts."""
        is_zero = np.zeros((self.arcs.count, counts.shape[1]), bool) if near is None else np.asarray(near == 0)
        target, weight = self._target_and_weight(counts, self.typical_flows(counts), ROUGH_PRIOR_WEIGHT)
        first_fit = self.balance.roughly_nearest(target, weight, is_zero)

        target, weight = self._target_and_weight(counts, first_fit, ROUGH_PRIOR_WEIGHT)
        weight = weight / np.maximum(first_fit, LEAST_WEIGHTED_VPH)
        return self.balance.roughly_nearest(target, weight, is_zero=np.asarray(first_fit == 0))


def _mean_of_stated(values: Floats) -> Floats:
    """By periods; NaN where there is none."""
    return safe_divide(np.nansum(values, axis=0), (~np.isnan(values)).sum(axis=0), if_empty=np.nan)


def _lanes(arcs: Arcs) -> Floats:
    """The most lanes that each arc has anywhere."""
    net = arcs.net
    lanes = np.ones(arcs.count)
    lanes[arcs.of_on_ramp[net.has_on_ramp]] = net.on_lanes[net.has_on_ramp]
    lanes[arcs.of_exit[net.has_exit]] = net.off_lanes[net.has_exit]
    np.maximum.at(lanes, arcs.of_segment, net.carriageway_lanes)
    return lanes


def _fewest_lanes(arcs: Arcs, most_lanes: Floats) -> Floats:
    lanes = most_lanes.copy()
    np.minimum.at(lanes, arcs.of_segment, arcs.net.carriageway_lanes)
    return lanes


def _is_ramp(arcs: Arcs) -> Mask:
    """The arcs of ramps and collector roads, unless they also run along a mainline."""
    is_ramp = np.zeros(arcs.count, bool)
    is_ramp[arcs.of_segment] = True
    is_ramp[arcs.of_on_ramp] = True
    is_ramp[arcs.of_exit] = True
    is_ramp[arcs.of_segment[~arcs.net.is_collector]] = False
    return is_ramp

"""How counts are weighted, what stands in where there are none, and which look faulty."""

import numpy as np
from scipy.sparse import csr_array

from corridor.arrays import Array, safe_divide
from corridor.demand.balance import Arcs

PRIOR_WEIGHT = 1e-6
GOOD_GEH, FAULTY_GEH = 5.0, 10.0


def geh(first: Array, second: Array) -> Array:
    return np.asarray(np.sqrt(2 * (first - second) ** 2 / np.maximum(first + second, 1e-9)))


class Counts:
    """Counts on arcs. Rows are counts, columns periods, and NaN is a missing figure."""

    def __init__(self, arcs: Arcs, arc: Array) -> None:
        self.arcs, self.arc = arcs, arc
        self.on_arc = csr_array((np.ones(len(arc)), (arc, np.arange(len(arc)))), shape=(arcs.count, len(arc)))
        net = arcs.net
        self.lanes, self.ramp = np.ones(arcs.count), np.ones(arcs.count, bool)
        for where, rows, lanes in ((arcs.on, net.has_on_ramp, net.on_lanes), (arcs.off, net.has_exit, net.off_lanes)):
            self.lanes[where[rows]] = lanes[rows]
        np.maximum.at(self.lanes, arcs.volume, net.carriageway_lanes)
        self.ramp[arcs.volume[~net.is_collector]] = False
        self.ramp[np.setdiff1d(np.arange(arcs.count), np.concatenate([arcs.volume, arcs.on, arcs.off]))] = False

    def typical(self, values: Array) -> Array:
        """Each arc's lanes times the mean counted flow a lane, on ramps or mainlines. Lacking one, a ramp lane is
        taken to carry half a mainline lane's."""
        per_lane, known = np.nan_to_num(values) / self.lanes[self.arc, None], ~np.isnan(values)
        ramps = self.ramp[self.arc]
        ramp, main = (
            safe_divide(per_lane[rows].sum(axis=0), known[rows].sum(axis=0), np.nan) for rows in (ramps, ~ramps)
        )
        ramp, main = np.where(np.isnan(ramp), main / 2, ramp), np.where(np.isnan(main), 2 * ramp, main)
        return np.asarray(np.nan_to_num(self.lanes[:, None] * np.where(self.ramp[:, None], ramp, main)))

    def fit(self, values: Array, prior: Array | None = None) -> Array:
        """Plain least squares first; then again with each count weighted by 1 / flow, which minimises about the sum
        of squared GEH. A prior a million times weaker settles what the counts leave open."""
        flow = self.typical(values) if prior is None else prior
        known, weights = ~np.isnan(values), np.ones(flow.shape)
        for _ in range(2):
            counted, weak = self.on_arc @ known.astype(float), PRIOR_WEIGHT / self.lanes[:, None]
            target = (self.on_arc @ np.nan_to_num(values) + weak * flow) / (counted + weak)
            flow = self.arcs.fit(target, (counted + weak) * weights)
            weights = 1 / np.maximum(flow, 100)
        return flow

    def faulty(self, mean: Array) -> Array:
        """Leave out, one by one, the count without which the rest agree best. Those that then lie far from what the
        rest imply look faulty; counts that are equally to blame are marked together."""
        values, marks = mean.copy(), np.zeros(len(mean), bool)
        misfit = np.nan_to_num(geh(self.fit(values[:, None])[self.arc, 0], values))
        for _ in range(min(20, len(mean) // 3)):
            suspects = np.argsort(-misfit, kind="stable")[:12]
            if misfit[suspects[0]] < GOOD_GEH:
                break
            trials = np.repeat(values[:, None], len(suspects), axis=1)
            trials[suspects, np.arange(len(suspects))] = np.nan
            fitted = self.fit(trials)[self.arc]
            misfits = np.nan_to_num(geh(fitted, trials))
            rest, apart = (misfits**2).sum(axis=0), geh(fitted[suspects, np.arange(len(suspects))], mean[suspects])
            best = int(np.argmin(rest))
            marks[suspects[(rest < rest[best] + 1) & (apart >= FAULTY_GEH) & (misfit[suspects] > 0.5)]] = True
            values, misfit = trials[:, best], misfits[:, best]
        return marks

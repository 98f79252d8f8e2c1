"""Carries cars and heavy vehicles through the network from the volumes at its entries, ramps and exits."""

import numpy as np

from corridor.arrays import Array, Notes, safe_divide, with_default
from corridor.demand import checks
from corridor.demand.flows import Chosen, Flows, denoised
from corridor.demand.given import Given, gather
from corridor.demand.solver import Solver
from corridor.demand.source import NO_TRUCKS, Demand
from corridor.demand.streams import Stream
from corridor.errors import Log
from corridor.network.model import Network
from corridor.read.traffic.demand import DemandTable
from corridor.read.traffic.periods import SINGLE, Periods


def by_segment(net: Network, table: DemandTable | None, factor: float, log: Log) -> Demand:
    given = gather(net, table, factor, log)
    periods = table.periods if table else SINGLE
    name = table.name if table else net.name
    model = Propagation(net, given, periods, log)
    checks.require_volumes(net, given, log)
    kept = checks.complete_periods(net, given, model.starts, periods, name, log)
    if len(kept) < len(periods):
        model.periods = periods = periods.take(kept)
        for column in given.values():
            column.series = {i: values[kept] for i, values in column.series.items()}
    if log.errors:
        model.flows(slice(0, min(len(periods), 64)))  # Adds the exits that are too large.
    checks.compare_counts(net, given, model.starts, model.heavy_starts, periods, model.flows, log)
    every = np.arange(len(net))

    def inputs() -> dict[str, Array]:
        return {name: column.block(every, slice(0, 1))[:, 0] for name, column in given.items()}

    return Demand(name, periods, model.flows, model.notes(), inputs=inputs if table or factor != 1 else None)


class Propagation:
    """Two linear systems on the network's links: one for the flows, then one for their heavy shares.

    A ring road whose exits are all absolute volumes does not fix the flow that circles it. There a count on the ring
    starts the flow, as at an entry; the same holds for a heavy share that nothing else on the ring fixes.
    """

    def __init__(self, net: Network, given: dict[str, Given], periods: Periods, log: Log) -> None:
        self.net, self.given, self.periods, self.log = net, given, periods, log
        self.solver = Solver(len(net), *net.links[:2])
        self.rows = np.arange(net.junctions.stop)
        self.starts, self.heavy_starts = net.feeder < 0, net.feeder < 0
        self.joins = net.has_on_ramp & (net.on_ramp < 0)
        self.inherits = self.joins & ~given["on_heavy_pct"].present
        self.by_share = given["off_pct"].present
        for ring, ranked in net.rings:
            if len(ranked):
                self._anchor(ring, ranked)

    def _anchor(self, ring: Array, ranked: Array) -> None:
        net, given = self.net, self.given
        if not self.by_share[ring].any():
            counted = ranked[given["volume"].present[ranked]]
            self.starts[(counted if len(counted) else ranked)[0]] = True
        unfixed = (self.inherits | ~net.has_on_ramp)[ring].all()
        if unfixed or (given["off_heavy_pct"].present | ~net.has_exit)[ring].all():
            counted = ranked[given["heavy_pct"].present[ranked]]
            self.heavy_starts[(counted if len(counted) else ranked)[0]] = True

    def notes(self) -> Notes:
        net = self.net
        lacking = self.heavy_starts & ~self.given["heavy_pct"].present
        partly = net.downstream(np.flatnonzero(self.heavy_starts & ~lacking)) if lacking.any() else lacking
        unknown = net.downstream(np.flatnonzero(lacking))
        return {
            NO_TRUCKS: unknown & ~partly,
            "no heavy share given at some entries upstream: no trucks assumed there": unknown & partly,
        }

    def flows(self, chosen: Chosen, known: Stream | None = None) -> Flows:
        """With `known` volumes, only the heavy shares are worked out."""
        when = np.arange(len(self.periods))[chosen]
        log = Log()  # Its own, since blocks run side by side.
        log.errors = dict(self.log.errors)
        volume, on, off = known or self._volumes(chosen, when, log)
        heavy, on_heavy, off_heavy = self._shares(chosen, volume, on, off)
        weaves = self.rows[self.net.weaves]
        flows = Flows(volume, on, off, heavy, on_heavy, off_heavy, self.given["ramp_to_ramp"].block(weaves, chosen))
        rings = np.flatnonzero(self.heavy_starts & (self.net.feeder >= 0))
        if len(rings):
            heavy_on, heavy_off = np.zeros((2, *volume.shape))
            heavy_on[self.rows], heavy_off[self.rows], last = on * on_heavy, off * off_heavy, self.net.feeder[rings]
            whole = volume * heavy
            gain = whole[last] - heavy_off[last] - whole[rings] + heavy_on[rings]
            checks.check_rings(self.net, rings, gain, "heavy vehicles an hour", self.periods, when, log)
        checks.check_flows(self.net, flows, self.periods, when, log)
        log.check()
        return flows

    def _volumes(self, chosen: Chosen, when: Array, log: Log) -> tuple[Array, Array, Array]:
        net, rows, given = self.net, self.rows, self.given
        source, target, by_exit, as_ramp = net.links
        unknown = np.nan if log.errors else 0.0
        volume, on, off = (np.zeros((count, len(when))) for count in (len(net), len(rows), len(rows)))
        starts, joins = np.flatnonzero(self.starts), np.flatnonzero(self.joins)
        volume[starts] = entering = given["volume"].block(starts, chosen)
        on[joins] = given["on_volume"].block(joins, chosen)
        volume[: len(rows)] += on
        exits, shared = np.flatnonzero(net.has_exit & ~self.by_share), np.flatnonzero(self.by_share & net.has_exit)
        off[exits] = given["off_volume"].block(exits, chosen, unknown)
        off[shared] = given["off_volume"].block(shared, chosen, 0.0)
        stated = given["off_pct"].block(shared, chosen, 0.0) / 100
        share = np.zeros((len(net), stated.shape[1]))
        share[shared] = stated
        live = as_ramp | ~self.starts[target]
        weights = np.where(by_exit[:, None], share[source], 1 - share[source]) * live[:, None]
        for ramp in (False, True):
            for leaving in (False, True):
                edges = np.flatnonzero(live & net.has_exit[source] & (as_ramp == ramp) & (by_exit == leaving))
                if leaving:
                    volume[target[edges]] += off[source[edges]]
                else:
                    volume[target[edges]] -= off[source[edges]]
        for i, place in ((i, net.places[i]) for i in range(len(net) if log.errors else 0)):
            if (place, "inflow") in log.errors or (place, "kind") in log.errors:
                volume[i] = np.nan
        for i, t in self.solver.solve(weights, volume):
            checks.refuse_stuck(net, i, self.periods, when[t], log)
        denoised(volume)
        off[shared] += stated * volume[shared]
        edges = np.flatnonzero(as_ramp)
        on[target[edges]] = self._carried(edges, volume, off)
        rings = np.flatnonzero(~live)
        if len(rings):
            gain = self._carried(rings, volume, off) - entering[np.searchsorted(starts, target[rings])]
            checks.check_rings(net, target[rings], gain, "veh/h", self.periods, when, log)
        return volume, on, off

    def _carried(self, edges: Array, volume: Array, off: Array) -> Array:
        """The flow on these links."""
        source, by_exit = self.net.links[0][edges], self.net.links[2][edges]
        flow, forks = volume[source], np.flatnonzero(self.net.has_exit[source])
        leaving = off[source[forks]]
        flow[forks] = np.where(by_exit[forks, None], leaving, flow[forks] - leaving)
        return denoised(flow)

    def _shares(self, chosen: Chosen, volume: Array, on: Array, off: Array) -> tuple[Array, Array, Array]:
        net, rows = self.net, self.rows
        starts, joins = np.flatnonzero(self.heavy_starts), np.flatnonzero(self.joins)
        entering = self.given["heavy_pct"].block(starts, chosen, 0.0) / 100
        joining = self.given["on_heavy_pct"].block(joins, chosen) / 100
        leaving = np.where(net.has_exit[rows, None], self.given["off_heavy_pct"].block(rows, chosen) / 100, np.nan)
        if len(entering) and not any(
            ((each < entering[0]) | (each > entering[0])).any() for each in (entering, joining, leaving)
        ):
            heavy = np.repeat(entering[:1], len(net), axis=0)
            return heavy, heavy[rows], heavy[rows]
        source, target, by_exit, as_ramp = net.links
        # What arrives over a link is `gain` times its source's share, plus `offset`.
        gain, offset = np.ones((len(source), volume.shape[1])), np.zeros((len(source), volume.shape[1]))
        edges = np.flatnonzero((self.given["off_heavy_pct"].present & net.has_exit)[source])
        stated, out = leaving[source[edges]], off[source[edges]]
        excess = np.where(
            by_exit[edges, None], -1, safe_divide(out, denoised(volume[source[edges]] - out))
        ) * ~np.isnan(stated)
        gain[edges], offset[edges] = 1 + excess, -excess * with_default(stated, 0)
        # The part of each junction's share that its on-ramp sets.
        part = np.zeros(volume.shape)
        part[rows] = safe_divide(on, volume[rows])
        part[joins] *= ~np.isnan(joining)
        mix = np.where(as_ramp[:, None], part[target], (1 - part[target]) * ~self.heavy_starts[target, None])
        heavy = np.zeros(volume.shape)
        heavy[starts] = (1 - part[starts]) * entering
        heavy[joins] += part[joins] * with_default(joining, 0)
        for ramp in (False, True):
            some = edges[as_ramp[edges] == ramp]
            heavy[target[some]] += mix[some] * offset[some]
        self.solver.solve(mix * gain, heavy)
        on_heavy = heavy[rows]
        on_heavy[joins] = with_default(joining, heavy[joins])
        on_heavy[target[as_ramp]] = gain[as_ramp] * heavy[source[as_ramp]] + offset[as_ramp]
        return np.clip(heavy, 0, 1), np.clip(on_heavy, 0, 1), with_default(leaving, np.clip(heavy[rows], 0, 1))

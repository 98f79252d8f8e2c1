"""Carries heavy shares through the network, once its volumes are known.

Cars and heavy vehicles are each conserved. An on-ramp without `on_heavy_pct` has the share of the mainline that it
joins. An exit without `off_heavy_pct` has the share of the whole flow arriving.
"""

from functools import cached_property

import numpy as np

from corridor.arrays import Floats, Notes, safe_divide, where_true, with_default
from corridor.demand import impossible_flows
from corridor.demand.flows import ChosenPeriods, remove_noise
from corridor.demand.impossible_flows import Messages
from corridor.demand.solver import Solver
from corridor.demand.source import NO_TRUCKS
from corridor.demand.streams import HeavyShares, Stream
from corridor.demand.traffic_columns import TrafficColumns
from corridor.demand.volumes import ring_anchor
from corridor.network.model import Network, Ring


class HeavyShareCarrier:
    """Where nothing else fixes the share that circles a ring road, a `heavy_pct` on the ring starts it."""

    def __init__(self, net: Network, columns: TrafficColumns, solver: Solver) -> None:
        self.net = net
        self.columns = columns
        self._solver = solver

        self.starts_a_share = net.is_entry.copy()
        for ring in net.rings:
            if self._leaves_its_share_open(ring):
                self.starts_a_share[ring_anchor(ring, columns["heavy_pct"].is_stated)] = True

        self._starts = np.flatnonzero(self.starts_a_share)
        self._rowless_on_ramps = np.flatnonzero(net.has_rowless_on_ramp)
        self._exits_with_a_share = np.flatnonzero(net.has_exit & columns["off_heavy_pct"].is_stated)

    def _leaves_its_share_open(self, ring: Ring) -> bool:
        """That is so if all its on-ramps take the mainline's share, or if all its exits state their own."""
        net = self.net
        takes_the_mainlines = net.has_rowless_on_ramp & ~self.columns["on_heavy_pct"].is_stated
        states_its_own = self.columns["off_heavy_pct"].is_stated

        on_ramps = ring.segments[net.has_on_ramp[ring.segments]]
        exits = ring.segments[net.has_exit[ring.segments]]
        return bool(takes_the_mainlines[on_ramps].all() or states_its_own[exits].all())

    @cached_property
    def notes(self) -> Notes:
        has_a_share = self.columns["heavy_pct"].is_stated
        lacking = where_true(self.starts_a_share & ~has_a_share)
        if not lacking:
            return {}

        rests_on_no_share = self.net.downstream(lacking)
        rests_on_a_share = self.net.downstream(where_true(self.starts_a_share & has_a_share))
        return {
            NO_TRUCKS: rests_on_no_share & ~rests_on_a_share,
            "no heavy share given at some entries upstream: no trucks assumed there": (
                rests_on_no_share & rests_on_a_share
            ),
        }

    def carry(self, chosen: ChosenPeriods, total: Stream, messages: Messages) -> HeavyShares:
        net = self.net
        entering = self.columns["heavy_pct"].block(self._starts, chosen, 0.0) / 100
        joining = self.columns["on_heavy_pct"].block(self._rowless_on_ramps, chosen) / 100
        leaving = self.columns["off_heavy_pct"].block(self._exits_with_a_share, chosen) / 100

        if len(entering) and _all_equal(entering[0], entering, joining, leaving):
            everywhere = np.repeat(entering[:1], len(net), axis=0)
            return HeavyShares(everywhere, everywhere[net.junctions], everywhere[net.junctions])

        stated_at_exits = np.full((net.junctions.stop, leaving.shape[1]), np.nan)
        stated_at_exits[self._exits_with_a_share] = leaving

        shares = self._mix(total, entering, joining, stated_at_exits)
        self._check_rings(total, shares, messages)
        return shares

    def _mix(self, total: Stream, entering: Floats, joining: Floats, stated_at_exits: Floats) -> HeavyShares:
        """A segment's share is the mean of its mainline's and its on-ramp's, weighted by their volumes."""
        net = self.net
        links = net.links
        rowless = self._rowless_on_ramps

        # The on-ramp's weight. One that takes the mainline's share changes nothing, and has none.
        ramp_weight = np.zeros(total.volume.shape)
        ramp_weight[net.junctions] = safe_divide(total.on_volume, total.volume[net.junctions])
        ramp_weight[rowless] *= ~np.isnan(joining)

        mainline_weight = np.where(self.starts_a_share[links.target, None], 0, 1 - ramp_weight[links.target])
        link_weight = np.where(links.as_on_ramp[:, None], ramp_weight[links.target], mainline_weight)

        # What does not depend on other segments' shares.
        factor, constant = self._share_on_links(total, stated_at_exits)
        share = np.zeros(total.volume.shape)
        share[self._starts] = (1 - ramp_weight[self._starts]) * entering
        share[rowless] += ramp_weight[rowless] * with_default(joining, 0)

        has_a_constant = np.isin(links.source, self._exits_with_a_share)
        for arriving in (has_a_constant & links.as_on_ramp, has_a_constant & ~links.as_on_ramp):
            share[links.target[arriving]] += link_weight[arriving] * constant[arriving]

        self._solver.solve(link_weight * factor, share)

        ramps = links.as_on_ramp
        on_ramp_share = share[net.junctions].copy()
        on_ramp_share[rowless] = with_default(joining, share[rowless])
        on_ramp_share[links.target[ramps]] = factor[ramps] * share[links.source[ramps]] + constant[ramps]

        share = np.clip(share, 0, 1)
        return HeavyShares(share, np.clip(on_ramp_share, 0, 1), with_default(stated_at_exits, share[net.junctions]))

    def _share_on_links(self, total: Stream, stated_at_exits: Floats) -> tuple[Floats, Floats]:
        """The share on each link, as a factor of its source's share plus a constant.

        It differs from the source's only after an exit that states its own share s. On the exit it is s. On the
        mainline it is (volume * share - off_volume * s) / (volume - off_volume).
        """
        links = self.net.links
        factor = np.ones((len(links.source), total.volume.shape[1]))
        constant = np.zeros(factor.shape)

        after_an_exit = np.flatnonzero(np.isin(links.source, self._exits_with_a_share))
        junction = links.source[after_an_exit]
        by_exit = links.by_exit[after_an_exit, None]
        stated = stated_at_exits[junction]

        leaving = total.off_volume[junction]
        leaving_per_staying = safe_divide(leaving, remove_noise(total.volume[junction] - leaving))
        factor_if_stated = np.where(by_exit, 0, 1 + leaving_per_staying)
        constant_if_stated = np.where(by_exit, stated, -leaving_per_staying * stated)

        factor[after_an_exit] = np.where(np.isnan(stated), 1, factor_if_stated)
        constant[after_an_exit] = with_default(constant_if_stated, 0)
        return factor, constant

    def _check_rings(self, total: Stream, shares: HeavyShares, messages: Messages) -> None:
        """As many heavy vehicles must come back round a ring as its anchor sends off."""
        net = self.net
        anchors = np.flatnonzero(self.starts_a_share & ~net.is_entry)
        if len(anchors) == 0:
            return

        heavy_arriving = total.volume * shares.whole
        heavy_staying = heavy_arriving.copy()
        heavy_arriving[net.junctions] -= total.on_volume * shares.on_ramp
        heavy_staying[net.junctions] -= total.off_volume * shares.exit

        surplus = heavy_staying[net.feeder[anchors]] - heavy_arriving[anchors]
        impossible_flows.refuse_unbalanced_rings(net, anchors, surplus, "heavy vehicles an hour", messages)


def _all_equal(share: Floats, *stated_shares: Floats) -> bool:
    """Whether every share that is stated is this one, period by period."""
    return not any(((stated < share) | (stated > share)).any() for stated in stated_shares)

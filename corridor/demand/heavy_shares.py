"""Carries heavy shares through the network, once its volumes are known.

Cars and heavy vehicles are each conserved. An on-ramp without `on_heavy_pct` has the share of the mainline that it
joins. An exit without `off_heavy_pct` has the share of the whole flow arriving.
"""

from functools import cached_property
from typing import NamedTuple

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


class LinkShares(NamedTuple):
    """How the heavy share on each link follows from that of the segment that it leaves. Links by periods.

    share on the link = passed_on * share of that segment + from_stated_exit
    """

    passed_on: Floats
    """It is 1, except after an exit that states its own share."""
    from_stated_exit: Floats
    """It is 0, except there."""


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
        """A segment's share is the mean of its mainline's and its on-ramp's, weighted by their volumes.

        Each of those is either stated or comes by a link from another segment, so all shares are solved for together.
        """
        net = self.net
        links = net.links
        rowless = self._rowless_on_ramps

        ramp_weight = self._on_ramp_weight(total, joining)
        link_weight = self._link_weight(ramp_weight)
        on_links = self._link_shares(total, stated_at_exits)

        # The part of each mean that is stated: at entries, at on-ramps without a row, and at exits.
        share = np.zeros(total.volume.shape)
        share[self._starts] = (1 - ramp_weight[self._starts]) * entering
        share[rowless] += ramp_weight[rowless] * with_default(joining, 0)

        # A junction may have two links that arrive, and one `+=` would add only one of them.
        follows_a_stated_exit = np.isin(links.source, self._exits_with_a_share)
        for arriving in (follows_a_stated_exit & links.as_on_ramp, follows_a_stated_exit & ~links.as_on_ramp):
            share[links.target[arriving]] += link_weight[arriving] * on_links.from_stated_exit[arriving]

        # The solver adds the part that is passed on from the segments before.
        self._solver.solve(link_weight * on_links.passed_on, share)

        on_ramp_share = self._on_ramp_share(share, joining, on_links)
        share = np.clip(share, 0, 1)
        exit_share = with_default(stated_at_exits, share[net.junctions])
        return HeavyShares(whole=share, on_ramp=np.clip(on_ramp_share, 0, 1), exit=exit_share)

    def _on_ramp_weight(self, total: Stream, joining: Floats) -> Floats:
        """For each segment, the weight of its on-ramp in the mean: the part of its volume that joins there.

        An on-ramp that takes the mainline's share changes nothing, and gets no weight.
        """
        junctions = self.net.junctions
        rowless = self._rowless_on_ramps

        weight = np.zeros(total.volume.shape)
        weight[junctions] = safe_divide(total.on_volume, total.volume[junctions])

        takes_the_mainlines = np.isnan(joining)
        weight[rowless] = np.where(takes_the_mainlines, 0, weight[rowless])
        return weight

    def _link_weight(self, ramp_weight: Floats) -> Floats:
        """Each link's weight in the mean of the segment that it leads to. Where a share starts, the stated one takes
        the mainline's place."""
        links = self.net.links
        weight_as_on_ramp = ramp_weight[links.target]
        weight_as_mainline = np.where(self.starts_a_share[links.target, None], 0, 1 - weight_as_on_ramp)
        return np.where(links.as_on_ramp[:, None], weight_as_on_ramp, weight_as_mainline)

    def _link_shares(self, total: Stream, stated_at_exits: Floats) -> LinkShares:
        """A link has the share of the segment that it leaves, except after an exit that states its own.

        on the exit:        stated
        on the mainline:    (volume * share - leaving * stated) / staying
                            = (1 + leaving / staying) * share - leaving / staying * stated
        """
        links = self.net.links
        passed_on = np.ones((len(links.source), total.volume.shape[1]))
        from_stated_exit = np.zeros(passed_on.shape)

        after_an_exit = np.flatnonzero(np.isin(links.source, self._exits_with_a_share))
        junction = links.source[after_an_exit]
        by_exit = links.by_exit[after_an_exit, None]
        stated = stated_at_exits[junction]

        leaving = total.off_volume[junction]
        staying = remove_noise(total.volume[junction] - leaving)
        leaving_per_staying = safe_divide(leaving, staying)
        passed_on_if_stated = np.where(by_exit, 0, 1 + leaving_per_staying)
        from_exit_if_stated = np.where(by_exit, stated, -leaving_per_staying * stated)

        # An exit may state its share in some periods only.
        passed_on[after_an_exit] = np.where(np.isnan(stated), 1, passed_on_if_stated)
        from_stated_exit[after_an_exit] = with_default(from_exit_if_stated, 0)
        return LinkShares(passed_on, from_stated_exit)

    def _on_ramp_share(self, share: Floats, joining: Floats, on_links: LinkShares) -> Floats:
        """For each junction: the share on its on-ramp's link, else its stated one, else the junction's own."""
        net = self.net
        rowless = self._rowless_on_ramps

        on_ramp_share = share[net.junctions].copy()
        on_ramp_share[rowless] = with_default(joining, share[rowless])

        ramps = net.links.as_on_ramp
        junction = net.links.target[ramps]
        share_before = share[net.links.source[ramps]]
        on_ramp_share[junction] = on_links.passed_on[ramps] * share_before + on_links.from_stated_exit[ramps]
        return on_ramp_share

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

"""Carries the volumes at a network's entries, on-ramps and exits through it.

Each segment's flow is what enters the network there plus what its links bring. With exits as shares that is a linear
system, in which cycles are no special case.
"""

import numpy as np

from corridor.arrays import Floats, Ints, Mask, where_true
from corridor.demand import impossible_flows
from corridor.demand.flows import ChosenPeriods, remove_noise
from corridor.demand.impossible_flows import Messages
from corridor.demand.solver import Solver
from corridor.demand.streams import Stream
from corridor.demand.traffic_columns import TrafficColumns
from corridor.network.model import Network, Ring


def ring_anchor(ring: Ring, is_stated: Mask) -> Ints:
    """The segment of a ring whose figure starts what circles: the first that states one. It may have none at all."""
    stating = ring.anchors[is_stated[ring.anchors]]
    return stating[:1] if len(stating) else ring.anchors[:1]


class VolumeCarrier:
    """A ring road whose exits are all volumes does not fix the flow that circles it. There, a `volume` on the ring
    starts the flow, as at an entry."""

    def __init__(self, net: Network, columns: TrafficColumns, solver: Solver) -> None:
        self.net = net
        self.columns = columns
        self._solver = solver

        has_exit_share = columns["off_pct"].is_stated
        self._exits_by_share = np.flatnonzero(net.has_exit & has_exit_share)
        self._exits_by_volume = np.flatnonzero(net.has_exit & ~has_exit_share)
        self._rowless_on_ramps = np.flatnonzero(net.has_rowless_on_ramp)

        self.starts_a_flow = net.is_entry.copy()
        for ring in net.rings:
            if not has_exit_share[ring.segments].any():
                self.starts_a_flow[ring_anchor(ring, columns["volume"].is_stated)] = True

        self._starts = np.flatnonzero(self.starts_a_flow)
        self._closes_a_ring = ~net.links.as_on_ramp & self.starts_a_flow[net.links.target]

    def carry(self, chosen: ChosenPeriods, period_count: int, messages: Messages) -> Stream:
        net = self.net
        entering = self.columns["volume"].block(self._starts, chosen)

        on_volume = np.zeros((net.junctions.stop, period_count))
        on_volume[self._rowless_on_ramps] = self.columns["on_volume"].block(self._rowless_on_ramps, chosen)

        # Where the input has faults, a flow that is unknown must not look like an exit that is too large.
        off_volume = np.zeros(on_volume.shape)
        unknown = np.nan if messages.log.errors else 0.0
        off_volume[self._exits_by_volume] = self.columns["off_volume"].block(self._exits_by_volume, chosen, unknown)
        off_volume[self._exits_by_share] = self.columns["off_volume"].block(self._exits_by_share, chosen, 0.0)
        exit_share = self.columns["off_pct"].block(self._exits_by_share, chosen, 0.0) / 100

        volume = np.zeros((len(net), period_count))
        volume[self._starts] = entering
        volume[net.junctions] += on_volume
        self._move_exit_volumes(volume, off_volume)
        volume[impossible_flows.refused_segments(net, messages.log)] = np.nan

        for stuck in self._solver.solve(self._link_shares(exit_share), volume):
            impossible_flows.refuse_closed_cycle(net, stuck, messages)
        remove_noise(volume)

        off_volume[self._exits_by_share] += exit_share * volume[self._exits_by_share]
        ramp_links = np.flatnonzero(net.links.as_on_ramp)
        on_volume[net.links.target[ramp_links]] = self._flow_on_links(ramp_links, volume, off_volume)

        closing_links = np.flatnonzero(self._closes_a_ring)
        if len(closing_links):
            anchors = net.links.target[closing_links]
            comes_back = self._flow_on_links(closing_links, volume, off_volume)
            surplus = comes_back - entering[np.searchsorted(self._starts, anchors)]
            impossible_flows.refuse_unbalanced_rings(net, anchors, surplus, "veh/h", messages)

        return Stream(volume, on_volume, off_volume)

    def _link_shares(self, exit_share: Floats) -> Floats:
        """The share of its source's flow that each link passes on, apart from exits that are volumes."""
        links = self.net.links
        share_by_segment = np.zeros((len(self.net), exit_share.shape[1]))
        share_by_segment[self._exits_by_share] = exit_share

        leaving = share_by_segment[links.source]
        shares = np.where(links.by_exit[:, None], leaving, 1 - leaving)
        shares[self._closes_a_ring] = 0
        return shares

    def _move_exit_volumes(self, volume: Floats, off_volume: Floats) -> None:
        """An exit that is a volume enters its ramp, and is taken off the segment after the junction."""
        links = self.net.links
        follows_an_exit = self.net.has_exit[links.source] & ~self._closes_a_ring

        # A merge may be fed by two such links, so on-ramps and mainlines are taken in turn.
        for arriving in (links.as_on_ramp, ~links.as_on_ramp):
            to_ramps = follows_an_exit & arriving & links.by_exit
            volume[links.target[to_ramps]] += off_volume[links.source[to_ramps]]

            to_mainlines = follows_an_exit & arriving & ~links.by_exit
            volume[links.target[to_mainlines]] -= off_volume[links.source[to_mainlines]]

    def _flow_on_links(self, chosen_links: Ints, volume: Floats, off_volume: Floats) -> Floats:
        source = self.net.links.source[chosen_links]
        by_exit = self.net.links.by_exit[chosen_links]

        flow = volume[source]
        forks = where_true(self.net.has_exit[source])
        leaving = off_volume[source[forks]]
        flow[forks] = np.where(by_exit[forks, None], leaving, flow[forks] - leaving)
        return remove_noise(flow)

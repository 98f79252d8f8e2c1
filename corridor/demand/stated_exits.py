"""Lets the segment table's `off_heavy_pct` hold beside movements that have no heavy shares of their own.

Trucks follow each movement's route up to such an exit. From there on they are carried as with the table's own volumes.
"""

from collections.abc import Callable

import numpy as np

from corridor.arrays import Floats, Mask, where_true
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.heavy_shares import HeavyShareCarrier
from corridor.demand.impossible_flows import Messages, check_flows
from corridor.demand.streams import Stream, link_solver, to_flows
from corridor.demand.traffic_columns import TrafficColumn, TrafficColumns
from corridor.errors import Log
from corridor.network.model import Network
from corridor.parallel import period_blocks
from corridor.read.traffic.periods import Periods

FlowsIn = Callable[[ChosenPeriods], Flows]


class StatedExits:
    def __init__(self, net: Network, from_table: TrafficColumns, periods: Periods, by_route: FlowsIn) -> None:
        """`by_route` gives the flows in which each movement keeps its origin's share to its end."""
        self._net = net
        self._periods = periods
        self._by_route = by_route

        stated = from_table["off_heavy_pct"]
        lies_before = net.has_exit & ~net.downstream(where_true(net.has_exit & stated.is_stated))
        at_exits = TrafficColumn(stated.fixed, self._heavy_pct_by_route(lies_before))
        self._carrier = HeavyShareCarrier(net, from_table | {"off_heavy_pct": at_exits}, link_solver(net))

    def _heavy_pct_by_route(self, exits: Mask) -> dict[int, Floats]:
        junctions = where_true(exits)
        blocks = [self._by_route(block).off_heavy_share[junctions] for block in self._blocks()]
        return dict(zip(junctions, 100 * np.hstack(blocks), strict=True))

    def _blocks(self) -> list[slice]:
        return list(period_blocks(len(self._net), len(self._periods)))

    def are_possible(self) -> bool:
        """Whether, in every period, no exit takes more trucks or cars than arrive."""
        for block in self._blocks():
            messages = Messages.for_block(Log(), self._periods, block)
            check_flows(self._net, self._carried(block, messages), messages)
            if messages.log.errors:
                return False

        return True

    def flows(self, chosen: ChosenPeriods) -> Flows:
        return self._carried(chosen, Messages.for_block(Log(), self._periods, chosen))

    def _carried(self, chosen: ChosenPeriods, messages: Messages) -> Flows:
        flows = self._by_route(chosen)
        total = Stream(flows.volume, flows.on_volume, flows.off_volume)
        shares = self._carrier.carry(chosen, total, messages)
        return to_flows(total, shares, flows.ramp_to_ramp, flows.period_minutes)

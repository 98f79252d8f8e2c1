"""A method for each state of the road. Lanes that change by period change junction types, and so the whole plan."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, is_stated, where_true
from corridor.errors import Log, listing
from corridor.methods.base import Method, Settings
from corridor.methods.registry import METHODS
from corridor.network.model import Changes, Network


class InOneState(NamedTuple):
    method: Method
    positions: Ints
    """Of its periods, in the list that was asked about."""


class RoadStates:
    def __init__(self, net: Network, lanes: dict[int, Floats], period_count: int, settings: Settings, log: Log) -> None:
        """`lanes` has a series over the periods for some segments, with NaN where the table's lanes hold."""
        self.as_in_the_table = METHODS[settings.method](net, settings, log)
        self.methods = [self.as_in_the_table]
        self.state_of_period: Ints = np.zeros(period_count, np.int64)
        if net.is_managed.any() and not settings.is_hcm:
            log.warn(
                f"{net.name}: --method {settings.method} knows no managed lanes, and rates "
                f"{listing(net.ids[net.in_users_order(net.is_managed)], 3)} as general lanes. Use hcm or hcm71."
            )
        if not lanes:
            return

        segments = list(lanes)
        has_events = is_stated(net.numbers("built_lanes"))
        by_period = np.column_stack(list(lanes.values()))
        if has_events.any():
            # A lane that a trial measure adds is there during a closure too.
            added_lanes = np.where(has_events, net.built_lanes - net.numbers("built_lanes"), 0)
            by_period = by_period + added_lanes[segments]
            net = net.changed({net.ids[row]: {"built_lanes": net.built_lanes[row]} for row in where_true(has_events)})
        by_period = np.where(np.isnan(by_period), net.lanes[segments], by_period)

        known = {tuple(net.lanes[segments]): 0}
        for period, lane_counts in enumerate(map(tuple, by_period.tolist())):
            if lane_counts not in known:
                known[lane_counts] = len(self.methods)
                changes: Changes = {
                    net.ids[segment]: {"lanes": count} for segment, count in zip(segments, lane_counts, strict=True)
                }
                self.methods.append(METHODS[settings.method](net.changed(changes), settings, log))

            self.state_of_period[period] = known[lane_counts]

    def method_in(self, period: int) -> Method:
        return self.methods[int(self.state_of_period[period])]

    def split(self, periods: Ints) -> Iterator[InOneState]:
        if len(self.methods) == 1 and len(periods):
            yield InOneState(self.as_in_the_table, np.arange(len(periods)))
            return

        states = self.state_of_period[periods]
        for state in np.unique(states).tolist():
            yield InOneState(self.methods[state], np.flatnonzero(states == state))

    def cut_at_changes(self, blocks: list[slice]) -> list[slice]:
        """Consecutive blocks of periods, cut again wherever the lanes change."""
        changes = np.flatnonzero(np.diff(self.state_of_period)) + 1
        starts = sorted({*[block.start for block in blocks], *changes.tolist()})
        return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], blocks[-1].stop], strict=True)]

"""Follows the queues through all the periods of a study.

The periods are cut into blocks at quiet times. Each block is simulated from an empty road, beside the others.
Only where a queue does stand at a cut is the next block simulated again, from there.

A large study gathers its conditions block by block, to save memory. A small one does so once, for all its blocks.
"""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask
from corridor.demand.flows import Flows
from corridor.demand.source import Demand
from corridor.methods.road_states import RoadStates
from corridor.parallel import NARROWEST_BLOCK, period_blocks, side_by_side
from corridor.queues.conditions import BlockOfConditions, storage
from corridor.queues.kernel import SIMULATE
from corridor.queues.layout import Layout
from corridor.queues.outcome import BlockOutcome, Outcome
from corridor.queues.records import (
    NOBODY,
    Conditions,
    Due,
    Road,
    as_table,
    empty_reports,
)
from corridor.queues.timeline import LONGEST_STEP_S, Timeline
from corridor.schema import SECONDS_IN_AN_HOUR
from corridor.sources import Progress

TASK = "Following the queues"

LOADING_SECONDS = 2.0
"""Machine code that is already made loads within this time."""

MOST_CELLS_IN_FULL_PRECISION = 10_000_000
"""A larger study keeps its served flows to seven digits, in half the memory."""

BLOCKS_OF_A_SMALL_STUDY = 4
"""So that several threads have work."""

HISTORY_MARGIN = 1.25
"""J/C is known only for the overloaded periods, and may be longer in those after them."""


class LeftOff(NamedTuple):
    """The state at the end of a block."""

    road: Road
    due: Due
    mix: Flows


class Simulated(NamedTuple):
    outcome: BlockOutcome
    left_off: LeftOff | None
    """None if its last period was skipped."""


class Gathered(NamedTuple):
    """What the kernel takes, for some periods."""

    conditions: Conditions
    due: Due
    mix: Flows


class Simulation:
    def __init__(
        self, states: RoadStates, demand: Demand, timeline: Timeline, is_overloaded: Mask, all_flows: Flows | None
    ) -> None:
        """`is_overloaded` marks the periods in which some x is over 1, or more is due at a meter than it lets on.

        `all_flows` are those of a small study, in all its periods.
        """
        self._net = states.as_in_the_table.net
        self._states = states
        self._demand = demand
        self._timeline = timeline
        self._is_overloaded = is_overloaded

        self._whole_study = None
        if all_flows is not None and is_overloaded.any():
            self._whole_study = self._gather(slice(0, len(is_overloaded)), all_flows, None)

        least_s, longest_s = self._filling_times()
        self.step_s = timeline.step_seconds(least_s)
        self._steps = timeline.steps(self.step_s)
        self._layout = Layout(self._net, HISTORY_MARGIN * longest_s / self.step_s)

    def _gather(self, block: slice, flows: Flows, left_off: LeftOff | None) -> Gathered:
        of_the_block = BlockOfConditions(self._states, self._demand, block, flows, left_off.mix if left_off else None)
        return Gathered(
            conditions=of_the_block.conditions(self._timeline, self._is_overloaded),
            due=of_the_block.due(self._timeline, _overdue(left_off) if left_off else None),
            mix=of_the_block.mix,
        )

    def _filling_times(self) -> tuple[float, Floats]:
        """J/C in seconds, over the overloaded periods: the least of all, and each segment's longest."""
        overloaded = np.flatnonzero(self._is_overloaded)

        def in_block(block: slice) -> Floats:
            extremes = []
            for method, columns in self._states.split(overloaded[block]):
                capacities = method.capacities(self._demand.flows(overloaded[block][columns]))
                seconds = storage(method.net, capacities) / capacities.segment * SECONDS_IN_AN_HOUR
                extremes += [seconds.min(axis=1), seconds.max(axis=1)]

            return np.array(extremes)

        if len(overloaded) == 0:
            return LONGEST_STEP_S, np.zeros(len(self._net))

        if self._whole_study is not None:
            conditions = self._whole_study.conditions
            seconds = (conditions.storage / conditions.capacity)[:, overloaded] * SECONDS_IN_AN_HOUR
            return float(seconds.min()), seconds.max(axis=1)

        extremes = np.concatenate(list(side_by_side(in_block, period_blocks(len(self._net), len(overloaded)))))
        return float(extremes.min()), extremes.max(axis=0)

    def run(self, progress: Progress | None) -> Outcome:
        if not self._is_overloaded.any():
            return Outcome(self._net, len(self._steps), [])
        if progress and not SIMULATE.has_run_compiled:
            self._compile(progress)

        blocks = self._blocks()
        outcomes = []
        left_off = None
        for block, simulated in zip(blocks, side_by_side(self._from_an_empty_road, blocks), strict=True):
            if left_off is not None and not self._goes_on_into(block, left_off):
                left_off = None
            if left_off is not None or (simulated is None and self._is_overloaded[block].any()):
                simulated = self._simulate(block, left_off)

            if simulated is not None:
                outcomes.append(simulated.outcome)
                left_off = simulated.left_off
            if progress and len(blocks) > 1:
                progress(TASK, block.stop / len(self._steps))

        return Outcome(self._net, len(self._steps), outcomes)

    def _compile(self, progress: Progress) -> None:
        """Run one period, and say why if that takes long."""
        with ThreadPoolExecutor(1) as pool:
            first_run = pool.submit(self._simulate, slice(0, 1), None)
            while wait([first_run], LOADING_SECONDS).not_done:
                progress("Compiling the model of queues, only this once", 0)

    def _blocks(self) -> list[slice]:
        """Each cut is moved back, by up to half a block, to the period that comes longest after an overload."""
        period_count = len(self._steps)
        periods = np.arange(period_count)
        since_an_overload = periods - np.maximum.accumulate(np.where(self._is_overloaded, periods, -period_count))
        quietness = np.where(self._timeline.starts_a_run, 2 * period_count, since_an_overload)

        even_blocks = period_blocks(len(self._net), period_count)
        if len(even_blocks) == 1 and period_count >= BLOCKS_OF_A_SMALL_STUDY * NARROWEST_BLOCK:
            width = math.ceil(period_count / BLOCKS_OF_A_SMALL_STUDY)
            even_blocks = [slice(start, start + width) for start in range(0, period_count, width)]

        cuts = [0]
        for even_block in even_blocks[:-1]:
            latest_first = np.arange(even_block.stop, (even_block.start + even_block.stop) // 2, -1)
            cuts.append(int(latest_first[quietness[latest_first].argmax()]))

        return [slice(start, stop) for start, stop in zip(cuts, [*cuts[1:], period_count], strict=True)]

    def _from_an_empty_road(self, block: slice) -> Simulated | None:
        """None if nothing happens in it, or if it begins in the middle of an overload."""
        begins_in_an_overload = self._is_overloaded[block.start] and not self._timeline.starts_a_run[block.start]
        if begins_in_an_overload or not self._is_overloaded[block].any():
            return None

        return self._simulate(block, None)

    def _goes_on_into(self, block: slice, left_off: LeftOff) -> bool:
        if self._timeline.starts_a_run[block.start]:
            return False

        return bool(as_table(left_off.road.clock)["has_queue"][0] or self._is_overloaded[block.start])

    def _simulate(self, block: slice, left_off: LeftOff | None) -> Simulated:
        gathered = self._whole_study or self._gather(block, self._demand.flows(block), left_off)
        first_period = gathered.conditions.first_period
        period_count = len(gathered.conditions.is_overloaded)
        conditions = gathered.conditions._replace(steps=self._steps[first_period : first_period + period_count])

        road = left_off.road if left_off else self._layout.empty_road(self.step_s / SECONDS_IN_AN_HOUR)
        most_reports = len(road.nodes) * (block.stop - block.start)
        reports = empty_reports(len(self._net), self._net.junctions.stop, period_count, most_reports)
        SIMULATE.compiled()(
            road, conditions, gathered.due, reports, block.start - first_period, block.stop - first_period
        )

        clock = as_table(road.clock)[0]
        columns: Ints = np.flatnonzero(reports.is_simulated)
        is_large = len(self._net) * len(self._steps) > MOST_CELLS_IN_FULL_PRECISION
        precision = np.float32 if is_large else np.float64

        served = reports.served[:, columns]
        passes_without_demand = bool(((served > 0) & (conditions.volume[:, columns] == 0)).any())
        outcome = BlockOutcome(
            periods=first_period + columns,
            served=served.astype(precision, copy=False),
            on_served=reports.on_served[:, columns].astype(precision, copy=False),
            off_served=reports.off_served[:, columns].astype(precision, copy=False),
            queues=as_table(reports.queues)[: clock["queue_count"]].copy(),
            heads=as_table(reports.heads)[: clock["head_count"]].copy(),
            mix=gathered.mix.in_periods(columns) if passes_without_demand else None,
        )
        if not clock["is_running"]:
            return Simulated(outcome, None)

        return Simulated(outcome, LeftOff(road, gathered.due, gathered.mix.in_periods(np.array([-1]))))


def _overdue(left_off: LeftOff) -> Due:
    """The periods from the oldest whose vehicles have not all passed their diverge or weave."""
    nodes = as_table(left_off.road.nodes)
    due = left_off.due

    last_period = due.first_period + due.vehicles.shape[1] - 1
    oldest = int(nodes["due_period"][nodes["exit_to"] != NOBODY].min(initial=last_period))
    columns = slice(oldest - due.first_period, None)
    return Due(oldest, due.vehicles[:, columns], due.exit_share[:, columns])

"""Tries other capacities on a few periods, from a saved state of the road, without going through the day again."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, safe_divide
from corridor.demand.source import Demand
from corridor.methods.capacities import Curve
from corridor.methods.road_states import RoadStates
from corridor.queues.conditions import BlockOfConditions
from corridor.queues.kernel import SIMULATE
from corridor.queues.layout import Layout, copy_of_nodes
from corridor.queues.records import Clock, Road, as_records, as_table, empty_reports
from corridor.queues.simulation import HISTORY_MARGIN
from corridor.queues.timeline import Timeline
from corridor.schema import MINUTES_IN_AN_HOUR, SECONDS_IN_AN_HOUR


class Tried(NamedTuple):
    """Segments by the periods that were run."""

    served: Floats
    covered: Floats
    delayed: Floats
    """The mean of U."""
    waiting: Floats
    """The mean number of vehicles at its entry, or on its on-ramp without a row."""


class Trials:
    def __init__(self, states: RoadStates, demand: Demand, timeline: Timeline) -> None:
        self._net = states.as_in_the_table.net
        self._hours = timeline.minutes / MINUTES_IN_AN_HOUR

        all_periods = slice(0, len(demand.periods))
        gathered = BlockOfConditions(states, demand, all_periods, demand.flows(all_periods), None)
        conditions = gathered.conditions(timeline, is_overloaded=np.ones(len(demand.periods), bool))
        self._due = gathered.due(timeline, None)

        filling_s = safe_divide(conditions.storage, conditions.capacity) * SECONDS_IN_AN_HOUR
        self._step_s = timeline.step_seconds(float(filling_s.min()))
        self._layout = Layout(self._net, HISTORY_MARGIN * filling_s.max(axis=1) / self._step_s)

        self._conditions = conditions._replace(
            steps=timeline.steps(self._step_s),
            x=self._by_period(conditions.x),
            capacity=self._by_period(conditions.capacity),
            entry=Curve(*map(self._by_period, conditions.entry)),
            exit=Curve(*map(self._by_period, conditions.exit)),
            beyond_exit=self._by_period(conditions.beyond_exit),
        )

    def _by_period(self, values: Floats) -> Floats:
        return np.broadcast_to(values, (len(values), len(self._hours))).copy()

    def scale(self, segment: int, period: int, factor: float) -> None:
        """Multiply all of a segment's capacities, as a `caf` does."""
        conditions = self._conditions
        conditions.capacity[segment, period] *= factor
        conditions.x[segment, period] /= factor
        if not self._net.is_junction[segment]:
            return

        conditions.beyond_exit[segment, period] *= factor
        for curve in (conditions.entry, conditions.exit):
            for capacities in (curve.c_ramp, curve.c_main, curve.ramp_limit):
                capacities[segment, period] *= factor

    def empty_road(self) -> Road:
        return self._layout.empty_road(self._step_s / SECONDS_IN_AN_HOUR)

    def run(self, road: Road, periods: slice) -> Tried:
        """The road is left as it is at the end of these periods."""
        most_reports = len(road.nodes) * (periods.stop - periods.start)
        reports = empty_reports(len(self._net), self._net.junctions.stop, len(self._hours), most_reports)
        SIMULATE.compiled()(road, self._conditions, self._due, reports, periods.start, periods.stop)

        served = reports.served[:, periods]
        tried = Tried(served, np.zeros(served.shape), np.zeros(served.shape), np.zeros(served.shape))

        queues = as_table(reports.queues)[: as_table(road.clock)["queue_count"][0]]
        segment = queues["segment"]
        column = queues["period"] - periods.start
        vehicles = queues["delay_h"] / self._hours[queues["period"]]
        waits = queues["is_waiting"]

        np.add.at(tried.waiting, (segment[waits], column[waits]), vehicles[waits])
        tried.delayed[segment[~waits], column[~waits]] = vehicles[~waits]
        tried.covered[segment[~waits], column[~waits]] = queues["covered"][~waits]
        return tried


def copy_of(road: Road) -> Road:
    return Road(
        nodes=copy_of_nodes(as_table(road.nodes)),
        clock=as_records(as_table(road.clock).copy(), Clock),
        awake_from=road.awake_from.copy(),
        is_unsettled=road.is_unsettled.copy(),
        history=road.history.copy(),
    )

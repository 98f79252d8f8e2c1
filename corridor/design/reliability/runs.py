"""Follows the queues through scenarios. A batch of them is one long demand, with a gap after each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask, Notes
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.road_changes import RoadChanges
from corridor.demand.source import Demand
from corridor.demand.traffic_columns import Cell
from corridor.design.reliability.scenarios import Happening
from corridor.design.reliability.study_day import StudyDay
from corridor.errors import Log
from corridor.events.effects import Effect, effect_in_a_period
from corridor.events.timing import NIGHT_FROM_HOUR, NIGHT_UNTIL_HOUR, Part
from corridor.methods.letters import is_over_capacity
from corridor.methods.road_states import RoadStates
from corridor.parallel import CELLS_IN_A_BLOCK, side_by_side
from corridor.queues.conditions import is_over_a_meter, meter_rates
from corridor.queues.kernel import SIMULATE
from corridor.queues.simulation import Simulation
from corridor.queues.speeds import Met, what_drivers_meet
from corridor.queues.timeline import Timeline
from corridor.read.traffic.periods import Periods
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR
from corridor.sources import Progress

TASK = "Running the scenarios"

MOST_RUNS_IN_A_BATCH = 128
"""The batches set the length of a step, so they must not depend on the machine."""

SLOWEST_KMH = 1.0
"""A segment that stands still counts with this speed, as its travel time would have no end."""


class Run(NamedTuple):
    demand_factor: float
    happenings: tuple[Happening, ...]


class OnTheRoute(NamedTuple):
    """By periods; or, for several runs, runs by periods."""

    travel_minutes: Floats
    vehicle_km: Floats
    delay_h: Floats
    """Beyond the time at free-flow speed, with `waiting_h`."""
    waiting_h: Floats
    """At the route's entry, and on its on-ramps without a row."""
    queued_veh: Floats
    """At the period's end."""
    slowest_kmh: Floats


class Effects:
    """What events do to the segments, as in a table of events. Each case is worked out once.

    Off the route, closed lanes go into `caf`: each combination of lanes needs a plan of the whole network.
    """

    def __init__(self, day: StudyDay, log: Log) -> None:
        self._day = day
        self._log = log
        self._known: dict[object, Effect] = {}

        on_the_route = set(day.route.tolist())
        self._sites = [
            site if segment in on_the_route else site._replace(fewest_lanes=np.inf)
            for segment, site in enumerate(day.sites)
        ]

    def of(self, run: Run) -> dict[tuple[int, int], Effect]:
        """By segment and period."""
        parts_in: dict[tuple[int, int], tuple[Part, ...]] = {}
        for happening in run.happenings:
            for period, part in happening:
                segments = range(len(self._sites)) if part.event.segment is None else [part.event.segment]
                for segment in segments:
                    parts_in[segment, period] = (*parts_in.get((segment, period), ()), part)

        return {cell: self._effect(*cell, parts) for cell, parts in parts_in.items()}

    def notes(self) -> list[str]:
        """Those of all the effects that were asked for."""
        return sorted({note for effect in self._known.values() for note in effect.notes})

    def _effect(self, segment: int, period: int, parts: tuple[Part, ...]) -> Effect:
        lanes = int(self._day.lanes[segment, period])
        is_night = self._is_night(period)

        case = (segment, parts, lanes, is_night)
        if case not in self._known:
            self._known[case] = effect_in_a_period(parts, self._sites[segment], lanes, is_night, self._log)

        return self._known[case]

    def _is_night(self, period: int) -> bool | None:
        day = self._day
        if day.clock is None:
            return None

        hour = (day.clock[period] + day.minutes[period] / 2) % MINUTES_IN_A_DAY / MINUTES_IN_AN_HOUR
        return bool(hour >= NIGHT_FROM_HOUR or hour < NIGHT_UNTIL_HOUR)


class Batch(Demand):
    def __init__(self, day: StudyDay, runs: list[Run], effects: Effects) -> None:
        period_of_the_day = np.tile(np.arange(len(day)), len(runs))
        lanes = day.lanes[:, period_of_the_day]
        caf = day.caf[:, period_of_the_day]
        saf = day.saf[:, period_of_the_day]

        for position, run in enumerate(runs):
            for (segment, period), effect in effects.of(run).items():
                column = position * len(day) + period
                lanes[segment, column] -= effect.lanes_closed
                caf[segment, column] *= effect.caf
                saf[segment, column] *= effect.saf

        narrowed = np.flatnonzero((lanes != day.lanes[:, period_of_the_day]).any(axis=1)).tolist()
        net = day.net.changed({day.net.ids[row]: {"built_lanes": float(day.net.built_lanes[row])} for row in narrowed})
        super().__init__(net, day.demand.name, _periods_with_gaps(day, len(runs)))

        of_the_day = day.demand.road_changes.take(day.given_period[period_of_the_day])
        self.road_changes = RoadChanges(of_the_day.series | {Cell(row, "lanes"): lanes[row] for row in narrowed})

        demand_factors = np.repeat([run.demand_factor for run in runs], len(day))
        flows = day.flows.in_periods(period_of_the_day).scaled(demand_factors)
        self.all_flows = replace(flows, period_caf=caf, period_saf=saf)

    def flows(self, chosen: ChosenPeriods) -> Flows:
        return self.all_flows.in_periods(np.arange(len(self.periods))[chosen])

    def notes(self, chosen: ChosenPeriods) -> Notes:
        return {}


def _periods_with_gaps(day: StudyDay, run_count: int) -> Periods:
    """Numbered periods. A number is left out at each gap of the day, and after each run."""
    numbers = np.arange(len(day)) + day.run
    first_numbers = np.arange(run_count) * (numbers[-1] + 2)
    return Periods((first_numbers[:, None] + numbers).ravel(), np.tile(day.minutes, run_count))


def follow(day: StudyDay, runs: list[Run], effects: Effects, progress: Progress | None) -> OnTheRoute:
    size = max(min(CELLS_IN_A_BLOCK // day.flows.volume.size, MOST_RUNS_IN_A_BATCH), 1)
    batches = [runs[first : first + size] for first in range(0, len(runs), size)]

    def in_a_batch(its_runs: list[Run], on_compiling: Progress | None = None) -> Floats:
        return _follow_batch(day, Batch(day, its_runs, effects), on_compiling)

    # The first use of the model of queues may have to compile it, and says so.
    parts = [] if SIMULATE.has_run_compiled else [in_a_batch(batches.pop(0), progress)]
    parts += side_by_side(in_a_batch, batches, progress, TASK)
    return OnTheRoute(*np.hstack(parts).reshape(-1, len(runs), len(day)))


def _follow_batch(day: StudyDay, batch: Batch, progress: Progress | None) -> Floats:
    """The figures of `OnTheRoute` by the batch's periods."""
    net = batch.net
    periods = np.arange(len(batch.periods))
    states = RoadStates(net, batch.road_changes.of("lanes"), len(periods), day.settings, Log())

    can_form_a_queue: Mask = is_over_a_meter(net, batch.all_flows, meter_rates(net, batch, periods))
    for method, columns in states.split(periods):
        can_form_a_queue[columns] |= is_over_capacity(method.rate(batch.flows(columns)).x_isolated.max(axis=0))

    outcome = Simulation(states, batch, Timeline(batch.periods), can_form_a_queue, batch.all_flows).run(progress)

    figures = np.empty((len(OnTheRoute._fields), len(periods)))
    for method, columns in states.split(periods):
        met = what_drivers_meet(method, outcome.figures(columns, batch.flows(columns)))
        figures[:, columns] = _on_the_route(day, met)

    return figures


def _on_the_route(day: StudyDay, met: Met) -> OnTheRoute:
    route = day.route
    length_km = day.net.length_m[route, None] / 1000
    hours = met.flows.period_minutes[0] / MINUTES_IN_AN_HOUR
    speed_kmh = met.speed_kmh[route]

    at_free_speed = met.vehicle_km[route] / day.free_speed_kmh[route, None]
    lost_on_the_road_h = (met.moving[route] + met.delayed[route] - at_free_speed).sum(axis=0) * hours
    waiting_h = met.figures.waiting_hours[route].sum(axis=0)

    return OnTheRoute(
        travel_minutes=(length_km / np.maximum(speed_kmh, SLOWEST_KMH)).sum(axis=0) * MINUTES_IN_AN_HOUR,
        vehicle_km=met.vehicle_km[route].sum(axis=0) * hours,
        delay_h=lost_on_the_road_h + waiting_h,
        waiting_h=waiting_h,
        queued_veh=(met.figures.held[route] + met.figures.waiting[route]).sum(axis=0),
        slowest_kmh=speed_kmh.min(axis=0),
    )

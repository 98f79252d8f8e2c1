"""A study in which queues carry over from period to period.

It first rates the demand as any study does. That gives `x`, and tells in which periods a queue can form. The letters
are then replaced by those that drivers meet, and the heads of queues are ranked first.
"""

from functools import cached_property

import numpy as np

from corridor.arrays import Cells, Floats, Ints, Letters, Mask, Notes, cells_where, is_stated
from corridor.demand.flows import Flows
from corridor.demand.source import Demand
from corridor.errors import Log
from corridor.methods.base import Blame, Details, Rating, Section, Settings, on_all_segments
from corridor.methods.hbs.method import WORSENED
from corridor.methods.letters import F
from corridor.network.model import Network
from corridor.parallel import period_blocks, side_by_side
from corridor.queues.conditions import DEFAULT_JAM_DENSITY, is_over_a_meter, meter_rates
from corridor.queues.friction import with_friction_explained
from corridor.queues.heads import Heads
from corridor.queues.layout import DEFAULT_DROP_PCT
from corridor.queues.outcome import QueueFigures
from corridor.queues.records import NOBODY
from corridor.queues.simulation import Simulation
from corridor.queues.speeds import COVERED_FOR_F, Met, what_drivers_meet
from corridor.queues.timeline import Timeline
from corridor.result.queue_worksheet import QueueWorksheets
from corridor.result.study import NARROWEST_SNAPSHOT, RANKING_DIGITS, Caused, Snapshot, Study, letters_where_rated
from corridor.schema import MPH
from corridor.sources import Progress

PARTLY_COVERED = "a queue covers less than half of it, and is worse than the letter of the whole: see the speed"

DENSITY_COLUMNS = ("density_pcmiln", "density_vehkm")


def study_of(net: Network, demand: Demand, settings: Settings, log: Log, progress: Progress | None = None) -> Study:
    kind = QueueStudy if settings.queues else Study
    return kind(net, demand, settings, log, progress)


class QueueStudy(Study):
    def __init__(self, net: Network, demand: Demand, settings: Settings, log: Log, progress: Progress | None = None):
        log.check()
        self.timeline = Timeline(demand.periods)
        self._all_flows: Flows | None = None
        super().__init__(net, demand, settings, log, progress)

        can_form_a_queue = self.is_overloaded | self._is_over_a_meter()
        simulation = Simulation(self.states, demand, self.timeline, can_form_a_queue, self._all_flows)
        self._all_flows = None
        self.step_s = simulation.step_s
        self.outcome = simulation.run(progress)
        self.heads = Heads(net, self.timeline, self.outcome)

        self.los = self.los_by_demand.copy()
        if self.outcome.is_simulated.any():
            self._rate_what_is_served_and_rank()

    def _flows_to_rate(self, block: slice) -> Flows:
        """A small study has a single block. Its flows are kept for the simulation, with what the method worked out."""
        flows = self.demand.flows(block)
        if block.stop - block.start == len(self.periods):
            self._all_flows = flows

        return flows

    def _rate_what_is_served_and_rank(self) -> None:
        simulated = np.flatnonzero(self.outcome.is_simulated)
        parts = [simulated[block] for block in period_blocks(len(self.net), len(simulated), NARROWEST_SNAPSHOT)]
        letters_caused = list(side_by_side(self._rate_what_is_served, parts, self.progress, "Speeds"))

        if self.heads.is_head.any():
            self._rank_heads_first(np.max(letters_caused, axis=0))

    def _is_over_a_meter(self) -> Mask:
        is_over = np.zeros(len(self.periods), bool)
        if not is_stated(self.net.numbers("meter_vph")).any() and not self.demand.road_changes.of("meter_vph"):
            return is_over

        for block in self.blocks():
            meter = meter_rates(self.net, self.demand, np.arange(block.start, block.stop))
            is_over[block] = is_over_a_meter(self.net, self.demand.flows(block), meter)

        return is_over

    def _rate_what_is_served(self, simulated: Ints) -> Letters:
        """Put in the letters that drivers meet. Gives the worst letter in the queues of each head."""
        letter_caused = np.zeros(len(self.net), np.int8)

        for _, columns in self.states.split(simulated):
            periods = simulated[columns]
            met = self.met_in(periods)
            figures = met.figures
            los = letters_where_rated(met.los, figures.served)
            self.los[:, periods] = los

            queued = cells_where(figures.cause != NOBODY)
            np.maximum.at(letter_caused, figures.cause[queued], los[queued])
            letter_caused = np.maximum(letter_caused, (los * figures.breaks_down).max(axis=1))

        return letter_caused

    def _rank_heads_first(self, letter_caused: Letters) -> None:
        """By the delay that they cause. Each is shown in that period of its queues in which its x is highest."""
        heads = np.flatnonzero(self.heads.is_head)
        heads = heads[np.argsort(-np.round(self.heads.delay_h[heads], RANKING_DIGITS), kind="stable")]
        self.ranked = np.concatenate([heads, self.ranked[~self.heads.is_head[self.ranked]]])

        peak_period = self.caused.peak_period.copy()
        for head in heads.tolist():
            periods = self.heads.periods_of(head)
            peak_period[head] = periods[self.x[head, periods].argmax()]

        self.caused = Caused(
            worst_letter=np.where(self.heads.is_head, letter_caused, self.caused.worst_letter),
            minutes=np.where(self.heads.is_head, self.heads.minutes, self.caused.minutes),
            peak_period=peak_period,
            peak_x=self.caused.peak_x,
        )

    @property
    def costliest_head(self) -> int:
        """Of the modelled queues, of which there must be one."""
        return int(self.ranked[self.heads.is_head[self.ranked]][0])

    @cached_property
    def total_delay_h(self) -> Floats:
        """The vehicle-hours lost in each segment and at its entry, over all periods."""
        delay_h = np.zeros(len(self.net))
        for block in self.outcome.blocks:
            delay_h += np.bincount(block.queues["segment"], block.queues["delay_h"], len(self.net))

        return delay_h

    def met_in(self, periods: Ints) -> Met:
        """For periods in rising order that have the same lanes."""
        figures = self.outcome.figures(periods, self.demand.flows(periods))
        return what_drivers_meet(self.states.method_in(periods[0]), figures)

    def _take_snapshot(self, when: Ints) -> Snapshot:
        of_the_demand = super()._take_snapshot(when)
        method = self.states.method_in(when[0])
        figures = self.outcome.figures(when, of_the_demand.flows)
        met = what_drivers_meet(method, figures)

        by_demand = of_the_demand.details
        as_served = method.describe(met.flows) if self.outcome.is_simulated[when].any() else by_demand
        rating = Rating(
            x=by_demand.rating.x,
            los=self.los[:, when],
            x_isolated=by_demand.rating.x_isolated,
            los_isolated=by_demand.rating.los_isolated,
            blame=_blame(figures, as_served.rating.blame),
        )

        columns = by_demand.columns | _queue_columns(self.net, figures) | _speed_columns(met, as_served)
        if figures.mix is not of_the_demand.flows:
            columns["capacity_vph"] = method.capacities(figures.mix).segment

        queue_sheets = QueueWorksheets(self, when, met, rating, columns)

        def worksheet(segment: int, column: int) -> list[Section]:
            return [*by_demand.worksheet(segment, column), *queue_sheets.sections(segment, column)]

        notes = by_demand.notes | _queue_notes(self.net, figures, rating.los)
        if WORSENED in notes:
            notes[WORSENED] = as_served.notes[WORSENED] & (rating.los == as_served.rating.los)

        details = with_friction_explained(Details(rating, columns, notes, worksheet, as_served.queues), as_served)
        return of_the_demand._replace(rating=rating, details=details)


def _blame(figures: QueueFigures, by_impedance: Blame) -> Blame:
    """The head of a segment's queue is its cause. One that neither holds a queue nor heads one may be impeded."""
    cause = np.full(figures.cause.shape, NOBODY)
    cause[by_impedance.segment, by_impedance.period] = by_impedance.cause
    cause[figures.breaks_down] = NOBODY
    cause = np.where(figures.cause == NOBODY, cause, figures.cause)

    is_its_own = cause == np.arange(len(cause))[:, None]
    segment, period = cells_where((cause != NOBODY) & ~is_its_own)
    return Blame(segment, period, cause[segment, period])


def _queue_columns(net: Network, figures: QueueFigures) -> dict[str, Cells]:
    served = figures.served
    return {
        "served": served.volume,
        "on_served": on_all_segments(net, net.merges_and_weaves, served.on_volume[net.merges_and_weaves], np.nan),
        "off_served": on_all_segments(net, net.weaves_and_diverges, served.off_volume[net.weaves_and_diverges], np.nan),
        "queue_m": figures.covered * net.length_m[:, None],
        "queue_veh": figures.held,
        "waiting_veh": figures.waiting,
        "delay_h": figures.held_hours + figures.waiting_hours,
    }


def _speed_columns(met: Met, as_served: Details) -> dict[str, Cells]:
    """Without a queue, a density is the method's own at the served flows."""
    columns = {name: as_served.columns[name] for name in DENSITY_COLUMNS if name in as_served.columns}
    if met.density is None:
        return columns | {"speed_kmh": met.speed_kmh}

    has_a_queue = met.density.applies[:, None] & (met.figures.held_hours > 0)
    columns["density_pcmiln"] = np.where(has_a_queue, met.density.density_pcmiln, columns["density_pcmiln"])
    return columns | {"speed_mph": met.speed_kmh / MPH}


def _queue_notes(net: Network, figures: QueueFigures, los: Letters) -> Notes:
    return {
        "it heads a queue": figures.breaks_down,
        PARTLY_COVERED: (figures.covered > 0) & (figures.covered < COVERED_FOR_F) & (los < F),
        "vehicles wait to enter the network here, in a queue of unknown length": figures.waiting_hours > 0,
        f"assumed capacity_drop_pct = {DEFAULT_DROP_PCT:g}": ~is_stated(net.numbers("capacity_drop_pct")),
        f"assumed jam_density_pckmln = {DEFAULT_JAM_DENSITY:g}": ~is_stated(net.numbers("jam_density_pckmln")),
    }

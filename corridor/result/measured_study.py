"""A study of a road on which speeds were measured.

It first rates the flows as any study does. Slow cells are then F, and the heads of the measured queues are ranked
first.
"""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from corridor.arrays import Cells, Floats, Ints, Mask, Notes, cells_where, is_stated, with_default
from corridor.demand.counts.from_counts import FromCounts
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.source import Demand
from corridor.demand.station_speeds import NoVolumes
from corridor.errors import CorridorError, Log
from corridor.measured.flows import ALL_PERIODS, WithStorage, measured_loss
from corridor.measured.heads import MeasuredHeads
from corridor.measured.jams import Jams
from corridor.measured.speeds import SLOW_SHARE, MeasuredSpeeds, SpeedField
from corridor.measured.storage import delayed_vehicles
from corridor.methods.base import Blame, Section, Settings, as_column, quoting
from corridor.methods.csn_73_6110 import CSN_NOTE, csn_letters
from corridor.methods.letters import UNRATED, F
from corridor.methods.registry import METHODS
from corridor.network.model import NO_SEGMENT, Network
from corridor.queues.timeline import has_consecutive_periods
from corridor.result.queue_study import QueueStudy
from corridor.result.study import NARROWEST_SNAPSHOT, RANKING_DIGITS, Measured, Snapshot, Study, badness
from corridor.schema import LETTERS, MINUTES_IN_AN_HOUR, MPH
from corridor.sources import Progress

SLOW = "F, as traffic was measured to be slow: a count in a queue is what got through, and not the demand"
INTERPOLATED = "its speed is estimated from the detectors before and after it"
RAN_FAST = "the manual rates it F, but the traffic before it was measured to run fast: check its lanes and counts"
HEADS = "it heads a measured queue"
BEYOND_THE_EDGE = "the queue on it comes from beyond the edge of the network"
UNCONFIRMED = "no detector lies beyond it, so the queue's true head may lie further on"

BEYOND_ANY_X = 100


class Seen(NamedTuple):
    """Segments by periods."""

    field: SpeedField
    head: Ints
    """That of the queue which a segment stands in or borders on, or NO_SEGMENT."""
    delay_h: Floats


def measured_study(
    demand: Demand,
    speeds: MeasuredSpeeds,
    settings: Settings,
    log: Log,
    progress: Progress | None = None,
    with_events: Callable[[Demand], Demand] = lambda demand: demand,
) -> "MeasuredStudy":
    log.check()
    if settings.queues and isinstance(demand, NoVolumes):
        raise CorridorError(
            f"--queues needs volumes, and {demand.name} has only speeds. Give --demand, or leave it out."
        )

    # The model of queues takes a demand that adds up along the road.
    if isinstance(demand, FromCounts) and has_consecutive_periods(demand.periods) and not settings.queues:
        method = METHODS[settings.method](demand.net, replace(settings, impedance=None), log)
        log.check()
        demand = WithStorage(demand, method, speeds.field(ALL_PERIODS))

    demand = with_events(demand)
    kind = MeasuredQueueStudy if settings.queues else MeasuredStudy
    study = kind(demand.net, demand, settings, log, progress)
    study.put_in(speeds)
    return study


class MeasuredStudy(Study):
    def put_in(self, speeds: MeasuredSpeeds) -> None:
        self.speeds = speeds
        self.los = self.los.copy()

        self.x_isolated = np.empty(self.x.shape)
        self.los_isolated = np.empty(self.x.shape, np.int8)
        self.is_slow: Mask = np.empty(self.x.shape, bool)
        self.ran_fast: Mask = np.empty(self.x.shape, bool)
        """The manual rates it F by itself, but no queue stood before it."""
        for block in self.blocks(NARROWEST_SNAPSHOT):
            self._compare_with_the_manual(block)

        self.measured_heads = MeasuredHeads(speeds, self.x_isolated)
        heads = self.measured_heads
        self.jams = {head: Jams(self.periods, heads.periods_of(head)) for head in heads.segments}
        self.measured_delay_h = 0.0
        for block in self.blocks(NARROWEST_SNAPSHOT):
            self._charge_the_heads(block)

        self.los[self.is_slow] = F
        self._rank_measured_heads_first()

    @cached_property
    def has_volumes(self) -> bool:
        return bool((self.los_by_demand != UNRATED).any())

    @cached_property
    def worst_period(self) -> Ints:
        """By letter, and then by x. Among periods in which it was slow or has no x, it is that of its lowest speed."""
        worst = np.zeros(len(self.net), np.int64)
        highest = np.full(len(self.net), -np.inf)

        for block in self.blocks(NARROWEST_SNAPSHOT):
            slowness = with_default(1 / (1 + self.speeds.field(block).speed_kmh), 0)
            by_speed = self.is_slow[:, block] | (self.los_by_demand[:, block] == UNRATED)
            how_bad = badness(self.los[:, block], np.where(by_speed, BEYOND_ANY_X + slowness, self.x[:, block]))

            worst = np.where(how_bad.max(axis=1) > highest, block.start + how_bad.argmax(axis=1), worst)
            highest = np.maximum(highest, how_bad.max(axis=1))

        return worst

    def _compare_with_the_manual(self, block: slice) -> None:
        rating = self.states.method_in(block.start).rate_isolated(self.demand.flows(block))
        is_rated = self.los_by_demand[:, block] != UNRATED
        self.x_isolated[:, block] = np.where(is_rated, rating.x_isolated, 0)
        self.los_isolated[:, block] = np.where(is_rated, rating.los_isolated, UNRATED)

        field = self.speeds.field(block)
        is_slow = field.is_slow
        self.is_slow[:, block] = is_slow

        before = np.where(self.net.previous >= 0, self.net.previous, np.arange(len(self.net)))
        was_measured = is_stated(field.speed_kmh) | is_stated(field.speed_kmh[before])
        self.ran_fast[:, block] = (self.los_isolated[:, block] == F) & was_measured & ~is_slow & ~is_slow[before]

    def _seen_in(self, chosen: ChosenPeriods, flows: Flows) -> Seen:
        """For periods that have the same lanes."""
        field = self.speeds.field(chosen)
        method = self.states.method_in(np.arange(len(self.periods))[chosen][0])

        hours = self.periods.counted_minutes[chosen] / MINUTES_IN_AN_HOUR
        delay_h = delayed_vehicles(method.net, flows.volume, measured_loss(method, flows, field)) * hours
        delay_h[self.los_by_demand[:, chosen] == UNRATED] = np.nan
        return Seen(field, self.measured_heads.of_segments(chosen), delay_h)

    def _charge_the_heads(self, block: slice) -> None:
        flows = self.demand.flows(block)
        seen = self._seen_in(block, flows)
        minutes = self.periods.counted_minutes[block]
        self.measured_delay_h += float(np.nansum(seen.delay_h))

        for head in np.unique(seen.head[seen.head != NO_SEGMENT]).tolist():
            jams = self.jams[head]
            is_its_own = seen.head == head
            is_queued = is_its_own & self.is_slow[:, block]

            has_a_delay = (is_its_own & is_stated(seen.delay_h)).any(axis=0)
            jams.delay_h[block] = np.where(has_a_delay, np.nansum(seen.delay_h * is_its_own, axis=0), np.nan)
            jams.queue_m[block] = self.net.length_m @ is_queued
            jams.discharge[block] = np.where(self.los_by_demand[head, block] == UNRATED, np.nan, flows.volume[head])
            for segment in np.flatnonzero(is_queued.any(axis=1)).tolist():
                jams.covers[segment] += float(is_queued[segment] @ minutes)

    def _rank_measured_heads_first(self) -> None:
        """By their delay. Those without volumes follow, by the length of their queue times its duration."""

        def cost(head: int) -> tuple[float, float]:
            jams = self.jams[head]
            return round(float(np.nan_to_num(jams.total_delay_h, nan=-1)), RANKING_DIGITS), jams.km_hours

        heads = np.array(sorted(self.jams, key=cost, reverse=True), np.int64)
        self.ranked = np.concatenate([heads, self.ranked[~np.isin(self.ranked, heads)]])

        self.caused = deepcopy(self.caused)
        for head, jams in self.jams.items():
            self.caused.worst_letter[head] = F
            self.caused.minutes[head] = jams.minutes
            self.caused.peak_period[head] = jams.worst_period

        if len(self.ranked) == 0:
            self._rank_the_slowest_detector()

    def _rank_the_slowest_detector(self) -> None:
        """With neither volumes nor a queue nothing has a letter, but a result has a weakest element."""
        detectors = self.speeds.detectors
        share_of_free_speed = detectors.speed_kmh / as_column(detectors.free_kmh)
        row, period = np.unravel_index(np.nanargmin(share_of_free_speed), share_of_free_speed.shape)

        self.ranked = detectors.segment[[row]]
        self.caused.peak_period[self.ranked] = period
        self.caused.minutes[self.ranked] = 0

    def _take_snapshot(self, when: Ints) -> Snapshot:
        snapshot = super()._take_snapshot(when)
        seen = self._seen_in(when, snapshot.flows)
        is_active = self.measured_heads.is_active(when)

        rating = replace(snapshot.rating, los=self.los[:, when], blame=_blame(snapshot.rating.blame, seen, is_active))

        def worksheet(segment: int, column: int) -> list[Section]:
            return self._sections(seen, segment, column, int(when[column]))

        measured = Measured(_columns(seen), self._notes(seen, when, is_active), worksheet)
        if self.settings.method == "tp236":
            _put_in_csn_letters(measured, self.net, seen.field, snapshot.details.columns.get("los_csn"))

        return snapshot._replace(rating=rating, details=replace(snapshot.details, rating=rating), measured=measured)

    def _notes(self, seen: Seen, when: Ints, is_active: Mask) -> Notes:
        heads = self.measured_heads
        is_beyond_the_edge = is_active & as_column(heads.is_beyond_the_edge)
        return {
            SLOW: seen.field.is_slow,
            INTERPOLATED: seen.field.is_estimated,
            RAN_FAST: self.ran_fast[:, when],
            HEADS: is_active & ~is_beyond_the_edge,
            BEYOND_THE_EDGE: is_beyond_the_edge,
            UNCONFIRMED: is_active & as_column(heads.is_unconfirmed),
        }

    def _sections(self, seen: Seen, segment: int, column: int, period: int) -> list[Section]:
        speed_kmh = seen.field.speed_kmh[segment, column]
        if np.isnan(speed_kmh):
            return [Section("Measured speed", ["No detector is near in this period."])]

        free_kmh = seen.field.free_kmh[segment, column]
        source = "estimated between two detectors" if seen.field.is_estimated[segment, column] else "measured here"
        lines = [
            f"{speed_kmh:.1f} km/h ({speed_kmh / MPH:.1f} mi/h), {source}",
            f"slow below {SLOW_SHARE:g} * free speed {free_kmh:.1f} = {SLOW_SHARE * free_kmh:.1f} km/h",
        ]

        if self.is_slow[segment, period]:
            by_the_manual = self.los_isolated[segment, period]
            instead = "" if by_the_manual == UNRATED else f", where the flow alone gives {LETTERS[by_the_manual]}"
            head = self.net.ids[seen.head[segment, column]]
            lines.append(quoting(f"It is slow: LOS F{instead}. The queue's head is ", head, "."))
        if seen.delay_h[segment, column] > 0:
            lines.append(f"delay = flow * length * (1/speed - 1/S_c) * hours = {seen.delay_h[segment, column]:.1f} h")

        return [Section("Measured speed", lines)]


class MeasuredQueueStudy(MeasuredStudy, QueueStudy):
    """The modelled queues keep their columns, and their heads rank after the measured ones."""


def _blame(by_the_model: Blame, seen: Seen, is_active: Mask) -> Blame:
    """The cause of a slow cell is the head of its queue."""
    cause = np.full(seen.head.shape, NO_SEGMENT)
    cause[by_the_model.segment, by_the_model.period] = by_the_model.cause
    cause = np.where(seen.field.is_slow, seen.head, cause)
    cause[is_active] = NO_SEGMENT

    is_its_own = cause == as_column(np.arange(len(cause)))
    segment, period = cells_where((cause != NO_SEGMENT) & ~is_its_own)
    return Blame(segment, period, cause[segment, period])


def _columns(seen: Seen) -> dict[str, Cells]:
    return {
        "measured_kmh": seen.field.speed_kmh,
        "slow": seen.field.is_slow,
        "speed_estimated": seen.field.is_estimated,
        "measured_delay_h": seen.delay_h,
    }


def _put_in_csn_letters(measured: Measured, net: Network, field: SpeedField, by_stated_speed: Cells | None) -> None:
    """The weaves that TP 236 rates get the letter of their measured speed too, in place of a stated one's."""
    is_measured = as_column(net.is_weave) & is_stated(field.speed_kmh)
    measured.columns["los_csn"] = np.where(is_measured, csn_letters(field.speed_kmh), np.asarray(by_stated_speed))
    measured.notes[f"{CSN_NOTE}, at the measured speed"] = is_measured

"""SUMO's figures beside the manual's letter and the wave model's queue, and where the three disagree."""

from functools import cached_property

import numpy as np
import pandas as pd

from corridor.arrays import Cells, Floats, Ints, Mask, Objects, any_in_row, safe_divide
from corridor.methods.csn_73_6110 import csn_letters
from corridor.methods.letters import UNRATED, F
from corridor.network.model import with_note
from corridor.queues.speeds import COVERED_FOR_F
from corridor.result.columns import result_columns
from corridor.result.tables import Tables
from corridor.simulation.measurements import Driven
from corridor.simulation.seeds import SeedResults
from corridor.simulation.waves import Waves

QUEUE_BELOW_SHARE_OF_FREE_SPEED = 0.6
QUEUE_ABOVE_PCKMLN = 20
"""SUMO has a queue where traffic is both this slow and this dense. Trucks and ramp traffic are slow without one."""

MOST_WAITING_UNNAMED = 10
"""So many may wait at an entry by chance."""

NEITHER = "neither"
BOTH = "both"
SUMO_ONLY = "SUMO only"
WAVES_ONLY = "wave model only"

NOT_IN_THE_WAVE_MODEL = "SUMO has a queue, and the wave model has none"
NOT_IN_SUMO = "the wave model has a queue, and SUMO has none"
F_WITHOUT_A_QUEUE = "the manual gives F, and SUMO has no queue there or just before"
QUEUE_WITHOUT_F = "SUMO has a queue, and the manual's letter is better than F"

FROM_THE_MANUAL = ("period", "volume", "heavy_pct", "x", "los")
AFTER_THE_FIGURES = ("measured_kmh", "estimated", "notes")


class Findings:
    """Its arrays are by segments and periods. What SUMO measures is the mean of the seeds."""

    def __init__(self, tables: Tables, sumo: SeedResults, waves: Waves) -> None:
        self.tables = tables
        self.study = tables.study
        self.net = tables.study.net
        self.sumo = sumo
        self.waves = waves

        self.is_rated: Mask = self.study.los_by_demand != UNRATED
        self.speed_kmh = np.where(self.is_rated, _mean(sumo.segments.speed_kmh), np.nan)
        self.wave_speed_kmh = np.where(self.is_rated, waves.speed_kmh, np.nan)

        self.seeds_queued: Ints = _is_queued(sumo.segments, sumo.roads.speed_kmh).sum(axis=0)
        self.queue_in_sumo: Mask = (self.seeds_queued > 0) & self.is_rated
        self.some_wave_queue: Mask = ((waves.covered > 0) | waves.breaks_down) & self.is_rated
        self.long_wave_queue: Mask = (waves.covered >= COVERED_FOR_F) & self.is_rated

    @property
    def seed_count(self) -> int:
        return len(self.sumo.mishaps)

    @property
    def has_urban_weaves(self) -> bool:
        """TP 236 is for those, and its user has said so by choosing it."""
        return self.study.settings.method == "tp236" and bool(self.net.is_weave.any())

    @cached_property
    def share_of_free_speed(self) -> Floats:
        """By segments: SUMO's lowest speed in any period, over the free speed."""
        return np.asarray(np.fmin.reduce(self.speed_kmh, axis=1) / self.sumo.roads.speed_kmh)

    @cached_property
    def waiting(self) -> Floats:
        """The vehicles that wait to enter at a segment, or by its on-ramp without a row, at the period's end."""
        return self._by_segment(self.sumo.waiting.mean(axis=0))

    @cached_property
    def disagreements(self) -> dict[str, Mask]:
        """A wave model's queue on less than half of a segment need not show in SUMO's mean speed."""
        is_f = self.study.los == F
        return {
            NOT_IN_THE_WAVE_MODEL: self.queue_in_sumo & ~self.some_wave_queue,
            NOT_IN_SUMO: self.long_wave_queue & ~self.queue_in_sumo,
            F_WITHOUT_A_QUEUE: is_f & ~self._queue_there_or_just_before(),
            QUEUE_WITHOUT_F: self.queue_in_sumo & ~is_f,
        }

    def _queue_there_or_just_before(self) -> Mask:
        sumo = self.sumo
        is_queued = self.seeds_queued > 0

        entry_speed_kmh = np.array([entry.edge.speed_kmh for entry in sumo.roads.entries])
        at_an_entry = _is_queued(sumo.entries, entry_speed_kmh) | (sumo.waiting > MOST_WAITING_UNNAMED)

        near: Mask = is_queued | (self._by_segment(at_an_entry.sum(axis=0)) > 0)
        for before in (self.net.feeder, self.net.on_ramp):
            near |= is_queued[before] & (before >= 0)[:, None]

        return near

    def _by_segment(self, by_entry: Floats) -> Floats:
        """A junction may have two entries."""
        totals = np.zeros(self.is_rated.shape)
        np.add.at(totals, np.array([entry.segment for entry in self.sumo.roads.entries], int), by_entry)
        return totals

    # The tables

    @cached_property
    def segments(self) -> pd.DataFrame:
        """Each in the manual's worst period, but `queue_in` and `disagreement` speak of all periods."""
        order = self.net.order
        columns = self._columns(order, self.study.worst_period[order], over_all_periods=True)
        return pd.DataFrame(columns).set_axis(pd.Index(columns["id"]))

    @cached_property
    def periods(self) -> pd.DataFrame:
        period_count = len(self.study.periods)
        segments = np.tile(self.net.order, period_count)
        periods = np.repeat(np.arange(period_count), len(self.net))

        columns = self._columns(segments, periods, over_all_periods=False)
        del columns["notes"]
        return pd.DataFrame(columns)

    @cached_property
    def seeds(self) -> pd.DataFrame:
        return pd.DataFrame([{"seed": seed, **mishaps._asdict()} for seed, mishaps in self.sumo.mishaps.items()])

    def _columns(self, segments: Ints, periods: Ints, over_all_periods: bool) -> dict[str, Cells]:
        net = self.net
        manual = result_columns(self.study, segments, periods, self.tables.metric)

        columns: dict[str, Cells] = {"id": manual["id"]}
        if "name" in net.columns:
            columns["name"] = net.texts("name")[segments]
        columns |= {"kind": manual["kind"], "lanes": manual["lanes"], "length_m": net.length_m[segments]}
        columns |= {name: manual[name] for name in FROM_THE_MANUAL if name in manual}

        for name, figures in self._figures.items():
            columns[name] = np.where(self.is_rated, figures, np.nan)[segments, periods]
        if self.has_urban_weaves:
            columns["los_csn"] = csn_letters(
                np.where(net.is_weave[segments], self.speed_kmh[segments, periods], np.nan)
            )
        if over_all_periods and self.tables.several:
            columns["lowest_speed_kmh"] = np.fmin.reduce(self.speed_kmh, axis=1)[segments]

        def picked(mask: Mask) -> Mask:
            return any_in_row(mask)[segments] if over_all_periods else mask[segments, periods]

        columns["queue_in"] = _queue_in(
            picked(self.is_rated),
            picked(self.queue_in_sumo),
            picked(self.some_wave_queue),
            picked(self.long_wave_queue),
        )
        when = "at times " if over_all_periods and self.tables.several else ""
        texts: Objects = np.full(len(segments), "", object)
        for text, applies in self.disagreements.items():
            texts = with_note(texts, picked(applies), when + text)
        columns["disagreement"] = texts

        return columns | {name: manual[name] for name in AFTER_THE_FIGURES if name in manual}

    @cached_property
    def _figures(self) -> dict[str, Floats]:
        driven = self.sumo.segments
        return {
            "served": _mean(driven.served),
            "served_sd": _standard_deviation(driven.served),
            "speed_kmh": self.speed_kmh,
            "speed_sd": _standard_deviation(driven.speed_kmh),
            "density_pckmln": _mean(driven.density_pckmln),
            "density_sd": _standard_deviation(driven.density_pckmln),
            "seeds_queued": self.seeds_queued.astype(float),
            "waiting_veh": self.waiting,
            "wave_served": self.waves.served,
            "wave_speed_kmh": self.wave_speed_kmh,
            "wave_queue_m": self.waves.covered * self.net.length_m[:, None],
            "wave_waiting_veh": self.waves.waiting,
        }


def _is_queued(driven: Driven, free_speed_kmh: Floats) -> Mask:
    is_slow = driven.speed_kmh < QUEUE_BELOW_SHARE_OF_FREE_SPEED * free_speed_kmh[:, None]
    return is_slow & (driven.density_pckmln > QUEUE_ABOVE_PCKMLN)


def _queue_in(is_rated: Mask, in_sumo: Mask, some_wave_queue: Mask, long_wave_queue: Mask) -> Objects:
    models: Objects = np.full(len(is_rated), NEITHER, object)
    models[long_wave_queue] = WAVES_ONLY
    models[in_sumo] = SUMO_ONLY
    models[in_sumo & some_wave_queue] = BOTH
    models[~is_rated] = None
    return models


def _mean(by_seed: Floats) -> Floats:
    """Of the seeds that have a figure."""
    return safe_divide(np.nansum(by_seed, axis=0), np.isfinite(by_seed).sum(axis=0), np.nan)


def _standard_deviation(by_seed: Floats) -> Floats:
    """Of a sample, so NaN unless two seeds have a figure."""
    squares = np.nansum((by_seed - _mean(by_seed)) ** 2, axis=0)
    degrees_of_freedom = np.maximum(np.isfinite(by_seed).sum(axis=0) - 1, 0)
    return np.sqrt(safe_divide(squares, degrees_of_freedom, np.nan))

"""The day that all scenarios are made from, in periods of a quarter of an hour at most."""

from dataclasses import replace

import numpy as np

from corridor.arrays import Floats, Ints, with_default
from corridor.errors import CorridorError, Log
from corridor.events.sites import sites
from corridor.methods.hbs.for_queues import free_speed_kmh
from corridor.methods.hcm.inputs import HOURLY_PHF, Inputs
from corridor.methods.letters import UNRATED
from corridor.result.queue_study import QueueStudy
from corridor.schema import MILE, MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR, MPH

QUARTER_HOUR = 15


class StudyDay:
    """Arrays are by periods, or segments by periods. A longer period is cut into equal parts with the same flows."""

    def __init__(self, study: QueueStudy, route: Ints) -> None:
        _require_one_whole_day(study)
        self.route = route
        self.settings = study.settings
        self.demand = study.demand

        given_minutes = study.timeline.minutes
        part_counts = np.ceil(given_minutes / QUARTER_HOUR).astype(np.int64)
        self.given_period: Ints = np.repeat(np.arange(len(given_minutes)), part_counts)
        self.minutes: Floats = (given_minutes / part_counts)[self.given_period]
        self.run: Ints = np.cumsum(study.timeline.starts_a_run.astype(np.int64))[self.given_period]
        """Each stretch of periods without a gap has its number."""

        self._elapsed = np.cumsum(self.minutes) - self.minutes
        into_given_period = self._elapsed - (np.cumsum(given_minutes) - given_minutes)[self.given_period]
        self.clock = _time_of_day(study, self.given_period, into_given_period)
        moments = map(study.timeline.moment, self.given_period.tolist(), into_given_period.tolist())
        self.labels = [moment.split()[-1] if study.periods.has_dates else moment for moment in moments]

        self.net = study.net
        if study.settings.is_hcm and given_minutes.min() >= MINUTES_IN_AN_HOUR:
            self.net = self.net.filled("period_phf", np.full(len(self.net), HOURLY_PHF), "PHF of an hour")

        flows = study.demand.flows(slice(0, len(given_minutes))).in_periods(self.given_period)
        self.flows = replace(flows, period_minutes=self.minutes[None, :])
        self.vehicle_miles: Floats = flows.volume * (self.net.length_m / MILE)[:, None] * self.hours
        self.lanes = self._of_the_road("lanes")
        self.caf = self._of_the_road("caf")
        self.saf = self._of_the_road("saf")

        self.sites = sites(self.net, study.settings.method)
        self.free_speed_kmh = self._free_speed_kmh()

    def __len__(self) -> int:
        return len(self.minutes)

    @property
    def hours(self) -> Floats:
        return self.minutes / MINUTES_IN_AN_HOUR

    @property
    def free_flow_minutes(self) -> float:
        route = self.route
        return float((self.net.length_m[route] / 1000 / self.free_speed_kmh[route]).sum() * MINUTES_IN_AN_HOUR)

    def periods_from(self, first: int, quarter_hours: int) -> list[int]:
        """Those whose middle lies within so long a time. It is cut off at a gap, and at the day's last period."""
        middles = self._elapsed + self.minutes / 2 - self._elapsed[first]
        is_within = (middles > 0) & (middles < quarter_hours * QUARTER_HOUR) & (self.run == self.run[first])
        return [int(period) for period in np.flatnonzero(is_within)]

    def _of_the_road(self, name: str) -> Floats:
        figures = self.demand.road_changes.figures(self.net, name, np.arange(len(self.net)), self.given_period, 1)
        return np.broadcast_to(figures, self.flows.volume.shape)

    def _free_speed_kmh(self) -> Floats:
        """With the segment's own `saf`, and without any by period."""
        free_speed = free_speed_kmh(self.net)
        if self.settings.is_hcm:
            inputs = Inputs(self.net, Log())
            free_speed = np.where(self.net.is_ramp, inputs.ramp_row_ffs, inputs.ffs) * MPH

        return free_speed * with_default(self.net.numbers("saf"), 1)


def _time_of_day(study: QueueStudy, given_period: Ints, into_it: Floats) -> Floats | None:
    """Each period's start, in minutes from the midnight before the first; None if the periods are no times."""
    clock = study.periods.clock
    if clock is None:
        return None

    starts = clock[0] % MINUTES_IN_A_DAY + (clock - clock[0]) % MINUTES_IN_A_DAY
    return np.asarray(starts[given_period] + into_it)


def _require_one_whole_day(study: QueueStudy) -> None:
    periods = study.periods
    minutes = float(study.timeline.minutes.sum())
    if periods.has_dates and periods.clock is not None:
        minutes = periods.clock[-1] - periods.clock[0] + study.timeline.minutes[-1]

    if minutes > MINUTES_IN_A_DAY:
        date = periods.text(0).split()[0]
        mend = f', with --between "{date} 06:00" "{date} 20:00"' if periods.has_dates else ""
        raise CorridorError(
            f"{study.demand.name} runs from {periods.text(0)} to {periods.text(-1)}, but the scenarios are made from "
            f"one day. Choose a usual one{mend}."
        )

    is_unrated = (study.los_by_demand == UNRATED).any(axis=0)
    if is_unrated.any():
        raise CorridorError(
            f"{study.demand.name}: no count bears on some segments in {periods.text(int(is_unrated.argmax()))}, so "
            "their travel time is not known. Fill the gaps, or choose other periods with --between."
        )

"""Predicts each day from the other days, and sets that beside a prediction that needs no model.

A fit of a day replays that day. To learn what it can say of another, the road is fitted again without that day, which
then gets the other days' mean demand and factors at each time of day.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, safe_divide
from corridor.design.fit.observed import Observed
from corridor.design.fit.scores import JAMMED_KMH, Modelled, Scores, f1, scores
from corridor.design.fit.steps import Model, fit_model
from corridor.errors import Log
from corridor.methods.base import Settings
from corridor.parallel import side_by_side
from corridor.queues.timeline import has_consecutive_periods
from corridor.read.traffic.periods import Periods
from corridor.result.queue_study import QueueStudy
from corridor.schema import MINUTES_IN_A_DAY
from corridor.sources import Progress

TASK = "Predicting each day from the others"

MOST_REFITS = 4
"""With more days than this, several are left out at once."""

ROUNDING = 1e-9


class Day(NamedTuple):
    date: str
    periods: Ints


class Prediction(NamedTuple):
    day: Day
    fitted_on: list[Day]
    scores: Scores
    baseline_f1: float
    """Of "jammed wherever most of those other days were"."""


def days_of(periods: Periods) -> list[Day]:
    """Periods without dates are one day."""
    if periods.clock is None or not periods.has_dates:
        return [Day("", np.arange(len(periods)))]

    day_numbers = periods.clock // MINUTES_IN_A_DAY
    days = [np.flatnonzero(day_numbers == number) for number in np.unique(day_numbers)]
    return [Day(periods.text(day[0]).partition(" ")[0], day) for day in days]


def predictions(observed: Observed, settings: Settings, progress: Progress | None) -> list[Prediction]:
    """None for a day that shares no times with the others."""
    days = days_of(observed.periods)
    if len(days) < 2:
        return []

    def without(left_out: list[Day]) -> list[Prediction]:
        dates = {day.date for day in left_out}
        return _predict(observed, left_out, [day for day in days if day.date not in dates], settings)

    groups = [days[first::MOST_REFITS] for first in range(min(MOST_REFITS, len(days)))]
    if progress:
        progress(TASK, 0)

    made = [prediction for group in side_by_side(without, groups, progress, TASK) for prediction in group]
    return sorted(made, key=lambda prediction: prediction.day.date)


def _predict(observed: Observed, left_out: list[Day], others: list[Day], settings: Settings) -> list[Prediction]:
    known = observed.in_periods(np.concatenate([day.periods for day in others]))
    if not has_consecutive_periods(known.periods):
        return []

    model = None
    made = []
    for day in left_out:
        is_the_same_time = _time_of_day(known.periods)[:, None] == _time_of_day(observed.periods)[day.periods]
        is_shared = is_the_same_time.any(axis=0)
        if is_shared.sum() < 2:
            continue

        unseen = observed.in_periods(day.periods[is_shared])
        weights = is_the_same_time[:, is_shared].astype(float)
        model = model or fit_model(known, settings)

        demand = _mean_day(model, unseen.periods, weights / weights.sum(axis=0)).demand()
        modelled = Modelled.of(QueueStudy(demand.net, demand, settings, Log()))
        made.append(Prediction(day, others, scores(unseen, modelled), _baseline_f1(known, unseen, weights)))

    return made


def _time_of_day(periods: Periods) -> Floats:
    assert periods.clock is not None
    return periods.clock % MINUTES_IN_A_DAY


def _mean_day(model: Model, periods: Periods, weights: Floats) -> Model:
    """`weights` are the model's periods by the new ones.

    A head has the mean of its measured factors, at the times when it was active on at least half of the days. On the
    other days its capacity is known only from below, and has no place in a mean.
    """
    share_active = model.heads_a_queue @ weights
    sum_of_factors = np.where(model.heads_a_queue, model.period_caf, 0) @ weights
    period_caf = np.where(share_active >= 0.5 - ROUNDING, safe_divide(sum_of_factors, share_active), np.nan)

    # A mean of flows from ramp to ramp need not fit the mean of the exit's shares.
    traffic = {key: figures @ weights for key, figures in model.traffic.items() if key.column != "ramp_to_ramp"}
    return replace(
        model,
        periods=periods,
        traffic=traffic,
        period_caf=period_caf,
    )


def _baseline_f1(known: Observed, unseen: Observed, weights: Floats) -> float:
    jammed_days = (known.is_a_station & (known.speed_kmh < JAMMED_KMH)) @ weights
    is_mostly_jammed = safe_divide(jammed_days, known.is_a_station @ weights) > 0.5
    return f1(is_mostly_jammed[unseen.is_a_station], unseen.speed_kmh[unseen.is_a_station] < JAMMED_KMH)

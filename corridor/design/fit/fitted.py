"""A whole fit: the model, its replay, and its scores."""

from dataclasses import dataclass, replace

import pandas as pd

from corridor.demand.counts.from_counts import FromCounts
from corridor.design.fit.observed import Observed
from corridor.design.fit.observing import observe
from corridor.design.fit.other_days import predictions
from corridor.design.fit.scores import JAMMED_KMH, Modelled
from corridor.design.fit.steps import Model, fit_model
from corridor.design.fit.tables import REPLAY, demand_table, factor_table, score_table
from corridor.errors import CorridorError, Log, listing
from corridor.measured.flows import WithStorage
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_study import QueueStudy
from corridor.result.study import Study
from corridor.result.tables import Tables
from corridor.sources import Progress

POOR_F1 = 0.7
POOR_DELAY = 0.35
"""A replay that misses by more is warned of."""


@dataclass(frozen=True)
class FittedDays:
    measured: Tables
    observed: Observed
    model: Model
    replay: QueueStudy
    """Of the model's tables, without the speeds."""
    modelled: Modelled
    demand: pd.DataFrame
    scores: pd.DataFrame
    factors: pd.DataFrame


def fit_days(measured: Tables, progress: Progress | None) -> FittedDays:
    study = measured.study
    if not isinstance(study, MeasuredStudy):
        raise CorridorError(f"A fit needs speeds, and {study.demand.name} has none that can be used. Give --speeds.")

    observed = observe(study, _counts_of(study))
    settings = replace(study.settings, queues=True, impedance=None)
    model = fit_model(observed, settings, progress)

    demand = model.demand()
    replay = QueueStudy(demand.net, demand, settings, Log())
    modelled = Modelled.of(replay)

    fitted = FittedDays(
        measured=measured,
        observed=observed,
        model=model,
        replay=replay,
        modelled=modelled,
        demand=demand_table(model),
        scores=score_table(observed, modelled, predictions(observed, settings, progress)),
        factors=factor_table(observed, model, settings),
    )
    _warn(study, fitted)
    return fitted


def _counts_of(study: Study) -> FromCounts:
    if not isinstance(study.demand, WithStorage):
        raise CorridorError(
            f"A fit needs counts in periods that follow one another, and those of {study.demand.name} do not. Name "
            "them by their times, such as 07:00, 07:15, or number them and give --period-minutes."
        )

    return study.demand.counted


def _warn(study: MeasuredStudy, fitted: FittedDays) -> None:
    if not study.jams:
        study.warn("No queue was measured, so no capacity is known but from below, and no change can save any delay.")

    far_off = fitted.factors[fitted.factors["check_lanes"].astype(bool)]
    if len(far_off):
        places = [f"{row.id} ({row.factor:.2f})" for row in far_off.itertuples()]
        study.warn(
            f"The fitted capacity is far from the manual's at {listing(places)}. Check the lanes and the counts there, "
            "and whether there was an incident or a work zone."
        )

    replays = fitted.scores[fitted.scores["score"] == REPLAY]
    has_jams = replays["jammed_cells"] > 0
    is_poor = has_jams & ((replays["f1"] < POOR_F1) | ((replays["delay_ratio"] - 1).abs() > POOR_DELAY))
    if is_poor.any():
        days = listing(day or "the day" for day in replays["day"][is_poor].fillna(""))
        study.warn(
            f"The replay of {days} is poor: it misses many of the stations under {JAMMED_KMH:g} km/h, or much of the "
            "delay. Compare the two pictures in fit.html before you rely on a saving."
        )

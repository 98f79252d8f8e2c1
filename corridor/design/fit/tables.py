"""A fit's tables: the demand, the scores, and each changed factor beside the manual's capacity."""

import numpy as np
import pandas as pd

from corridor.arrays import any_in_row, is_stated, safe_divide, with_default
from corridor.design.fit import road
from corridor.design.fit.observed import Observed
from corridor.design.fit.other_days import Day, Prediction, days_of
from corridor.design.fit.scores import Modelled, Scores, scores
from corridor.design.fit.steps import Model
from corridor.errors import listing
from corridor.methods.base import Settings, as_column
from corridor.schema import MINUTES_IN_AN_HOUR

REPLAY = "replay"
PREDICTION = "prediction"
BASELINE = "no model"

FAR_FROM_1 = 0.2
"""A lane more or less, of up to five, moves a factor at least so far."""

FACTOR_COLUMNS = [
    "id",
    "kind",
    "lanes",
    "fit_role",
    "manual_capacity_vph",
    "fitted_capacity_vph",
    "factor",
    "lowest_factor",
    "highest_factor",
    "hours_active",
    "check_lanes",
]


def demand_table(model: Model) -> pd.DataFrame:
    columns = {f"{key.id}:{key.column}": figures for key, figures in model.table.series.items()}
    return pd.DataFrame({"period": [model.periods.text(period) for period in range(len(model.periods))], **columns})


def score_table(observed: Observed, replayed: Modelled, predicted: list[Prediction]) -> pd.DataFrame:
    """A row for each day and kind of score. Each names the data that it was fitted on."""
    days = days_of(observed.periods)

    rows = []
    for day in days:
        of_the_day = Modelled(replayed.speed_kmh[:, day.periods], replayed.delay_h[day.periods])
        fitted_on = "this day" if len(days) == 1 else "all days, this one too"
        rows.append(_score_row(REPLAY, day, fitted_on, scores(observed.in_periods(day.periods), of_the_day)))

    for prediction in predicted:
        others = listing([day.date for day in prediction.fitted_on], 4)
        rows.append(_score_row(PREDICTION, prediction.day, others, prediction.scores))

        of_the_baseline = prediction.scores._replace(
            f1=prediction.baseline_f1, delay_h=np.nan, travel_time_share=np.nan
        )
        rows.append(_score_row(BASELINE, prediction.day, others, of_the_baseline))

    return pd.DataFrame(rows)


def _score_row(kind: str, day: Day, fitted_on: str, figures: Scores) -> dict[str, object]:
    return {
        "score": kind,
        "day": day.date or None,
        "fitted_on": fitted_on,
        "f1": figures.f1,
        "jammed_cells": figures.jammed_cells,
        "delay_h": figures.delay_h,
        "measured_delay_h": figures.measured_delay_h,
        "delay_ratio": figures.delay_h / figures.measured_delay_h if figures.measured_delay_h > 0 else np.nan,
        "travel_time_share": figures.travel_time_share,
    }


def factor_table(observed: Observed, model: Model, settings: Settings) -> pd.DataFrame:
    """A row for each segment whose capacity the fit has changed, the heads first.

    A junction's capacity depends on its ramp's share. So a head's is the mean over its active periods, and another
    segment's is that of its busiest period.
    """
    flows = observed.flows
    stated = observed.net
    fitted = model.net

    manual_load = road.loads(stated, flows, road.method_on(stated, settings).capacities(flows)).largest
    fitted_flows = road.with_factors(fitted, flows, np.where(model.heads_a_queue, model.period_caf, np.nan))
    fitted_load = road.loads(fitted, flows, road.method_on(fitted, settings).capacities(fitted_flows)).largest
    factor = safe_divide(manual_load, fitted_load, if_empty=np.nan)

    is_raised = with_default(fitted.numbers("caf"), 1) != with_default(stated.numbers("caf"), 1)
    is_head = any_in_row(model.heads_a_queue)
    is_busiest = np.arange(len(observed.periods)) == as_column(manual_load.argmax(axis=1))
    is_shown = np.where(as_column(is_head), model.heads_a_queue, is_busiest) & is_stated(factor)

    rows = []
    for segment in fitted.in_users_order(is_head) + fitted.in_users_order(is_raised & ~is_head):
        shown = is_shown[segment]
        if not shown.any():
            continue

        manual_capacity = (flows.volume[segment, shown] / manual_load[segment, shown]).mean()
        fitted_capacity = (flows.volume[segment, shown] / fitted_load[segment, shown]).mean()
        mean_factor = fitted_capacity / manual_capacity
        rows.append(
            {
                "id": fitted.ids[segment],
                "kind": fitted.kind_name(segment),
                "lanes": int(fitted.lanes[segment]),
                "fit_role": fitted.texts("fit_role")[segment],
                "manual_capacity_vph": manual_capacity,
                "fitted_capacity_vph": fitted_capacity,
                "factor": mean_factor,
                "lowest_factor": factor[segment, shown].min(),
                "highest_factor": factor[segment, shown].max(),
                "hours_active": observed.periods.counted_minutes @ model.heads_a_queue[segment] / MINUTES_IN_AN_HOUR,
                "check_lanes": bool(abs(mean_factor - 1) >= FAR_FROM_1 and not observed.is_added[segment]),
            }
        )

    return pd.DataFrame(rows, columns=FACTOR_COLUMNS)

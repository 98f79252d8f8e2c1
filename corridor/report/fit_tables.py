"""What the terminal and the page both show of a fit."""

import pandas as pd

from corridor.design.fit.fitted import FittedDays
from corridor.design.fit.tables import BASELINE, PREDICTION, REPLAY
from corridor.report.readable import filled_columns
from corridor.result.answer import answer
from corridor.result.measured_answer import FIT_HINT

HEADINGS = {
    "f1": "F1",
    "baseline_f1": "F1, no model",
    "beats_baseline": "model better",
    "delay_h": "delay, h",
    "measured_delay_h": "measured, h",
    "near_travel_times": "travel time within 15 %",
    "fitted_on": "fitted on",
    "fit_role": "role",
    "manual_capacity_vph": "manual, veh/h",
    "fitted_capacity_vph": "fitted, veh/h",
    "lowest_factor": "lowest",
    "highest_factor": "highest",
    "hours_active": "h as a head",
    "check_lanes": "check lanes",
    "length_m": "length, m",
    "jam_density_pckmln": "jam density, pc/km/lane",
    "most_delayed_veh": "most delayed vehicles",
}

F1_DIGITS = 2
"""The model beats the baseline only by what the table shows."""

FIGURES = ["delay_h", "measured_delay_h", "near_travel_times", "fitted_on"]


def measured_answer(fitted: FittedDays) -> list[str]:
    return [sentence for sentence in answer(fitted.measured) if sentence != FIT_HINT]


def replays(fitted: FittedDays) -> pd.DataFrame:
    table = _scores(fitted, REPLAY)
    return table[[*filled_columns(table, ["day"]), "f1", *FIGURES]]


def predictions(fitted: FittedDays) -> pd.DataFrame:
    """Each with its baseline beside it. `beats_baseline` is None where neither can be scored."""
    table = _scores(fitted, PREDICTION).assign(baseline_f1=_scores(fitted, BASELINE)["f1"])

    beats = []
    for model, baseline in table[["f1", "baseline_f1"]].round(F1_DIGITS).to_numpy(float).tolist():
        # An F1 is missing where no jam was measured and none foretold, which cannot be bettered.
        if pd.isna(model):
            beats.append(None if pd.isna(baseline) else True)
        else:
            beats.append(model > baseline)

    table["beats_baseline"] = pd.Series(beats, dtype=object)
    return table[["day", "f1", "baseline_f1", "beats_baseline", *FIGURES]]


def _scores(fitted: FittedDays, kind: str) -> pd.DataFrame:
    table = fitted.scores[fitted.scores["score"] == kind].reset_index(drop=True)
    shares = [None if pd.isna(share) else f"{100 * share:.0f} % of periods" for share in table["travel_time_share"]]
    return table.assign(near_travel_times=pd.Series(shares, dtype=object))


def verdict_on_the_predictions(table: pd.DataFrame) -> str:
    """Whether the model foretells a day better than the other days do by themselves."""
    if len(table) == 0:
        return "No prediction was tested: that needs two days or more, with the same times of day."

    scored = table.dropna(subset=["f1", "baseline_f1"])
    if len(scored) == 0:
        return "No day had a jam by which to tell the model from the baseline."

    model = round(scored["f1"].mean(), F1_DIGITS)
    baseline = round(scored["baseline_f1"].mean(), F1_DIGITS)
    wins = int(scored["beats_baseline"].sum())
    figures = f"its mean F1 is {model:.2f} against {baseline:.2f}, and it is better on {wins} of {len(scored)} days"

    if model <= baseline:
        return f"As a forecast, the model does not beat the no-model baseline: {figures}."
    if wins < len(scored):
        return f"As a forecast, the model beats the no-model baseline on average, but not on every day: {figures}."

    return f"As a forecast, the model beats the no-model baseline on these days: {figures}."

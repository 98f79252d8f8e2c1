"""What is printed of a route's reliability, and the warnings on what its index misses."""

import textwrap

import pandas as pd

from corridor.design.reliability.measures import RELIABLE_BELOW
from corridor.design.reliability.runs import SLOWEST_KMH
from corridor.design.reliability.year import Year
from corridor.report.summary import LINE_WIDTH, bullets

NOTABLE_WAITING_SHARE = 0.1
NOTABLE_SHARE_OF_DAYS = 0.05
NOTICEABLE_VEHICLES = 0.5

INDICES = {
    "tti_median": "median",
    "tti_mean": "mean",
    "tti_80": "80th percentile",
    "pti": "95th percentile (PTI)",
    "misery_index": "worst 5 % (misery index)",
    "tti_max": "largest",
}


def route_text(year: Year) -> str:
    ids = year.day.net.ids[year.day.route]
    return f"from {ids[0]} to {ids[-1]}"


def reliability_text(year: Year, measures: pd.Series, causes: pd.DataFrame, assumptions: list[str]) -> str:
    free_flow = measures["free_flow_min"]
    answer = (
        f"The trip {route_text(year)} takes {free_flow:.1f} min at free flow. To be on time 19 times in 20, plan "
        f"{measures['pti'] * free_flow:.1f} min: the planning time index is {measures['pti']:.2f}. The index is under "
        f"{RELIABLE_BELOW} for {measures['rating_pct']:.1f} % of the time, and for "
        f"{measures['rating_by_travel_pct']:.1f} % of the distance travelled."
    )

    indices = [f"{'travel time index':<25}{'TTI':>7}{'minutes':>9}"]
    for name, title in INDICES.items():
        indices.append(f"{title:<25}{measures[name]:7.2f}{measures[name] * free_flow:9.1f}")

    delays = [f"{'delay due to':<13}{'veh-h a day':>12}{f'in {year.day_count} days':>14}{'share':>7}"]
    for cause, delay_h, total_h, share_pct in causes.itertuples(index=False):
        figures = f"{delay_h:12,.1f}{total_h:14,.0f}{share_pct:5.0f} %"
        if year.lacks(cause):
            figures = f"{'none in the scenarios':>{len(figures)}}"
        delays.append(f"{cause.replace('_', ' '):<13}{figures}")

    sections = [textwrap.fill(answer, LINE_WIDTH), "\n".join(indices), "\n".join(delays)]
    return "\n\n".join([*sections, f"Assumptions\n{bullets(assumptions)}"])


def doubts(year: Year) -> list[str]:
    figures = year.on_the_route
    warnings = []

    delay_h = year.mean_of_a_day(figures.delay_h)
    waiting_h = year.mean_of_a_day(figures.waiting_h)
    if waiting_h > NOTABLE_WAITING_SHARE * delay_h > 0:
        warnings.append(
            f"{100 * waiting_h / delay_h:.0f} % of the delay is waiting before the route's first segment or on its "
            "on-ramps, which the travel time index does not count. Begin the network and the route further upstream."
        )

    ends_a_run = [*(year.day.run[1:] != year.day.run[:-1]), True]
    cut_off = year.share_of_days(figures.queued_veh[:, ends_a_run] > NOTICEABLE_VEHICLES)
    if cut_off > NOTABLE_SHARE_OF_DAYS:
        warnings.append(
            f"On {100 * cut_off:.0f} % of the days a queue outlasts the periods, and its further delay is not counted. "
            "Add later periods."
        )

    standstills = int((figures.slowest_kmh < SLOWEST_KMH).any(axis=1).sum())
    if standstills:
        warnings.append(
            f"In {standstills} of the scenarios a segment all but stands still, and counts with {SLOWEST_KMH:g} km/h. "
            "The mean, the misery index and the largest index rest on that."
        )

    return warnings

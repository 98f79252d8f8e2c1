"""The table of a closure's windows, their verdicts, and the answer in words."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from corridor.design.closures import Added, Closure
from corridor.result.queue_answer import queue_length, vehicle_hours
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR

OK = "ok"
OVER = "over"
OUTLASTS = "queue outlasts the demand"
REACHES_OUTSIDE = "queue leaves the network"
"""With these two, the figures are within the limits, but are known only from below."""

NO_DELAY_H = 0.05
MOST_STRETCHES_NAMED = 14
SHORTEST_WEEKDAY = 3


class Limits(NamedTuple):
    queue_m: float | None
    delay_h: float | None

    def verdict(self, added: Added) -> str:
        """Without limits, a closure must add no delay. Those who wait outside count in the delay, but add no length."""
        most_delay_h = NO_DELAY_H if self.delay_h is None and self.queue_m is None else self.delay_h
        if most_delay_h is not None and added.delay_h > most_delay_h:
            return OVER
        if self.queue_m is not None and added.queue_m > self.queue_m:
            return OVER
        if added.left_veh:
            return OUTLASTS
        if added.waiting_veh and self.queue_m is not None:
            return REACHES_OUTSIDE

        return OK

    @property
    def text(self) -> str:
        limits = []
        if self.queue_m:
            limits.append(f"at most {_exact_length(self.queue_m)} of queue")
        elif self.queue_m is not None:
            limits.append("no queue")
        if self.delay_h is not None:
            limits.append(f"at most {self.delay_h:,g} vehicle-hours")

        return " and ".join(limits) or "no delay"


def window_table(closure: Closure, outcomes: list[Added], limits: Limits) -> pd.DataFrame:
    timeline = closure.open.timeline
    rows = []
    for window, added in zip(closure.windows, outcomes, strict=True):
        start = timeline.moment(window.first, 0)
        rows.append(
            {
                "start": start,
                "end": timeline.moment(window.stop - 1, timeline.minutes[window.stop - 1]),
                "weekday": pd.Timestamp(start).day_name() if timeline.has_dates else None,
                "added_delay_h": added.delay_h,
                "added_queue_m": added.queue_m,
                "longest_queue_m": added.whole_queue_m,
                "waiting_veh": added.waiting_veh,
                "left_veh": added.left_veh,
                "verdict": limits.verdict(added),
            }
        )

    return pd.DataFrame(rows)


def start_hours(closure: Closure) -> pd.DataFrame:
    """For each window: the hour of the day at which it starts, and the hours until the next could."""
    firsts = [window.first for window in closure.windows]
    clock = closure.open.periods.clock
    assert clock is not None, "closures are refused without times"

    minutes = {"hour": clock[firsts] % MINUTES_IN_A_DAY, "width": closure.open.timeline.minutes[firsts]}
    return pd.DataFrame(minutes) / MINUTES_IN_AN_HOUR


def answer(closure: Closure, table: pd.DataFrame, limits: Limits, subject: str) -> list[str]:
    """`subject` is such as "Closing 1 lane of bridge for 6 h"."""
    is_ok = table["verdict"] == OK
    lines = [f"{subject} adds {limits.text} at {is_ok.sum():,} of {len(table):,} possible starts."]

    stretches = _stretches(closure, is_ok.tolist())
    if stretches:
        lines += ["", *[_stretch_line(table.iloc[rows]) for rows in stretches[:MOST_STRETCHES_NAMED]]]
        if len(stretches) > MOST_STRETCHES_NAMED:
            lines.append(f"  and {len(stretches) - MOST_STRETCHES_NAMED} more: write the table with -o")
        lines.append("")

    is_whole = table["left_veh"] == 0
    if not stretches and is_whole.any():
        lines.append(f"The best start is {_outcome_text(table[is_whole].nsmallest(1, 'added_delay_h'))}.")
    if table["added_delay_h"].max() > NO_DELAY_H:
        lines.append(f"The worst start is {_outcome_text(table.nlargest(1, 'added_delay_h'))}.")

    return lines


def doubts(table: pd.DataFrame) -> list[str]:
    """Warnings of the windows whose figures are too low."""
    warnings = []
    outlasting = int((table["left_veh"] > 0).sum())
    if outlasting:
        warnings.append(
            f"At {outlasting:,} of the starts the queue still stands when the demand ends. Their figures are too low, "
            "and none of them counts as ok. Give a longer demand."
        )

    outside = int((table["waiting_veh"] > 0).sum())
    if outside:
        warnings.append(
            f"At {outside:,} of the starts the queue reaches beyond the network or onto an on-ramp without a row. "
            "Their delay is whole, but their queue is too short, and none of them meets --max-queue. Add road upstream."
        )

    return warnings


def _stretches(closure: Closure, is_ok: list[bool]) -> list[list[int]]:
    """The rows of good windows that follow one another."""
    timeline = closure.open.timeline
    run_of_period = np.cumsum(timeline.starts_a_run)

    stretches = []
    rows = range(len(is_ok))
    for (ok, _), stretch in groupby(rows, lambda row: (is_ok[row], run_of_period[closure.windows[row].first])):
        if ok:
            stretches.append(list(stretch))

    if closure.is_a_repeating_day and len(stretches) > 1 and is_ok[0] and is_ok[-1]:
        return [*stretches[1:-1], stretches[-1] + stretches[0]]

    return stretches


def _stretch_line(windows: pd.DataFrame) -> str:
    first = _time_text(windows["start"].iloc[0])
    last = _time_text(windows["start"].iloc[-1])
    starts = f"start at {first}" if len(windows) == 1 else f"start from {first} to {last}"
    if windows["added_delay_h"].max() <= NO_DELAY_H:
        return f"  {starts}: no delay"

    return f"  {starts}: up to {_figures_text(windows)}"


def _outcome_text(window: pd.DataFrame) -> str:
    return f"{_time_text(window['start'].iloc[0])}, with {_figures_text(window)}"


def _figures_text(windows: pd.DataFrame) -> str:
    delay = vehicle_hours(windows["added_delay_h"].max())
    queue = queue_length(windows["added_queue_m"].max())
    if windows["left_veh"].any():
        return f"over {delay} and over {queue} of queue"
    if windows["waiting_veh"].any():
        return f"{delay} and over {queue} of queue"

    return f"{delay} and {queue} of queue"


def _time_text(moment: str) -> str:
    """
    >>> _time_text("2025-03-03 21:00"), _time_text("21:00")
    ('Mon 2025-03-03 21:00', '21:00')
    """
    has_a_date = " " in moment
    return f"{pd.Timestamp(moment).day_name()[:SHORTEST_WEEKDAY]} {moment}" if has_a_date else moment


def _exact_length(metres: float) -> str:
    return f"{metres / 1000:.4g} km" if metres >= 1000 else f"{metres:.4g} m"

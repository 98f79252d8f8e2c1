"""The flows at capacity that a junction type is fitted to: measured pairs, breakdowns, or a linear model."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from corridor.arrays import Floats, Ints, Mask
from corridor.design.measured_flows import MeasuredFlows
from corridor.errors import CorridorError, Log, counted
from corridor.methods.linear import CAPACITY_PCH
from corridor.parameters import JunctionType
from corridor.read.traffic.measurements import Series
from corridor.read.traffic.periods import Periods
from corridor.schema import MINUTES_IN_A_DAY

FREE_SPEED_PERCENTILE = 85
"""This percentile of a station's speeds stands for its free speed."""

BREAKDOWN_SHARE = 0.7
"""Traffic is slow below this share of the free speed."""

LASTING_MINUTES = 15
"""Traffic must be fast for this long before a breakdown, and slow for this long after it."""

USUAL_PERIOD_MINUTES = 5
"""Is assumed for a series that does not tell the length of its periods."""

GAP_PERIODS = 1.5
"""Between two periods that start this many lengths apart, one is missing."""

STEPS_ALONG_THE_LINE = 200
"""A linear model is sampled in this many steps up to the mainline's capacity."""

LEAST_SHARE_OF_CAPACITY = 0.35
"""Vehicles in a quarter of an hour stay below this share of the hourly capacity."""


@dataclass(frozen=True)
class CapacityPoints:
    source: str
    """Where they come from, such as a file's name."""
    basis: str
    """What they are, such as "breakdowns"."""
    flows: pd.DataFrame
    """`q_main` and `q_ramp` in pc/h, and for breakdowns the `period`."""


def points_on_line(junction_type: JunctionType, a: float, b: float) -> CapacityPoints:
    """Points on the line a + b * q_main + q_ramp = 2200, within the type's own capacities."""
    q_main = np.linspace(0, junction_type.c_main, STEPS_ALONG_THE_LINE + 1)
    q_ramp = CAPACITY_PCH - a - b * q_main

    is_within = (q_ramp > 0) & (q_ramp <= junction_type.c_ramp) & (q_main < junction_type.c_main)
    flows = pd.DataFrame({"q_main": q_main[is_within], "q_ramp": q_ramp[is_within]})
    return CapacityPoints(f"the line a = {a:g}, b = {b:g}", "points on the line", flows)


def measured_pairs(name: str, flows: MeasuredFlows) -> CapacityPoints:
    return CapacityPoints(name, "measured pairs", pd.DataFrame({"q_main": flows.q_main, "q_ramp": flows.q_ramp}))


def breakdowns(
    name: str, flows: MeasuredFlows, series: Series, breakdown_speed: float | None, log: Log
) -> CapacityPoints:
    """The flows in the last fast period before the speed falls for 15 minutes, after 15 minutes of fast traffic."""
    if np.isnan(series.speed).all():
        raise CorridorError(f"{name}: the mainline has no speeds. Name a station that measures them with --main.")

    if breakdown_speed is None:
        breakdown_speed = BREAKDOWN_SHARE * float(np.nanpercentile(series.speed, FREE_SPEED_PERCENTILE))

    last_fast = _last_fast_periods(series, breakdown_speed)
    summary = (
        f"{name}: {counted(len(last_fast), 'breakdown')}, where the speed falls below {breakdown_speed:.0f} "
        f"for {LASTING_MINUTES} minutes."
    )

    if series.speed_downstream is None:
        log.warn(
            f"{summary} A queue from downstream looks the same, and lowers the fit: "
            "name a station there with --downstream."
        )
    else:
        from_downstream = _queue_came_from_downstream(last_fast, series.speed_downstream, breakdown_speed)
        log.warn(f"{summary} {from_downstream.sum()} are left out, as the queue came from downstream.")
        last_fast = last_fast[~from_downstream]

    points = {
        "q_main": flows.q_main[last_fast],
        "q_ramp": flows.q_ramp[last_fast],
        "period": series.periods.labels[last_fast],
    }
    return CapacityPoints(name, "breakdowns", pd.DataFrame(points))


def refuse_vehicles_per_period(points: CapacityPoints, junction_type: JunctionType) -> None:
    """No junction breaks down at a fraction of its capacity. Such flows were counted in less than an hour."""
    total = (points.flows["q_main"] + points.flows["q_ramp"]).dropna()
    if len(total) and total.median() < LEAST_SHARE_OF_CAPACITY * junction_type.c_main:
        raise CorridorError(
            f"{points.source}: the flows at capacity are about {total.median():.0f} an hour, where the mainline of "
            f"type {junction_type.name} takes {junction_type.c_main:.0f}. If they are vehicles in each period, give "
            "--per-period. If they are of one lane, give those of all lanes. Otherwise check --type."
        )


def _last_fast_periods(series: Series, breakdown_speed: float) -> Ints:
    """The periods that end a run of fast traffic and are followed, without a gap, by a run of slow traffic."""
    run_length = math.ceil(LASTING_MINUTES / (series.periods.minutes or USUAL_PERIOD_MINUTES))

    # A period without a speed is neither fast nor slow.
    is_fast = series.speed >= breakdown_speed
    is_slow = (series.speed < breakdown_speed) & _follows_without_gap(series.periods)
    turns_slow_next = is_fast[:-1] & is_slow[1:]

    last_fast = []
    for period in np.flatnonzero(turns_slow_next):
        first_slow = period + 1
        if first_slow < run_length or first_slow + run_length > len(series.speed):
            continue

        fast_before = is_fast[first_slow - run_length : first_slow].all()
        slow_after = is_slow[first_slow : first_slow + run_length].all()
        if fast_before and slow_after:
            last_fast.append(period)

    return np.array(last_fast, np.int64)


def _follows_without_gap(periods: Periods) -> Mask:
    follows = np.ones(len(periods), bool)
    if periods.clock is not None and periods.minutes:
        # Bare times start again at midnight.
        minutes_since_last = np.diff(periods.clock) % MINUTES_IN_A_DAY
        follows[1:] = minutes_since_last < GAP_PERIODS * periods.minutes

    return follows


def _queue_came_from_downstream(last_fast: Ints, speed_downstream: Floats, breakdown_speed: float) -> Mask:
    """It did if traffic there was slow before it was here, or as soon."""
    slow_before = speed_downstream[last_fast] < breakdown_speed
    slow_as_soon = speed_downstream[last_fast + 1] < breakdown_speed
    return slow_before | slow_as_soon

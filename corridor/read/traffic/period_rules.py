"""How long a period is, and what unit a figure has.

A period's length is the first of these that is known:

1. The range that names it, such as 08:00-08:15.
2. `--period-minutes`, unless the periods would then overlap.
3. The usual step between the times.
4. An hour.

Figures are veh/h, unless `--design-hour-factor` says that they are daily, or `--per-period` that they are vehicles in
each period. `demand_to_vph` and `segment_table_to_vph` say which figures each option speaks of. Counts may state
their own unit, which goes first: see read/counts/own/units.py.
"""

from dataclasses import dataclass

import numpy as np

from corridor.arrays import Floats, Mask, with_default
from corridor.errors import CorridorError, Log
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR

ROUNDING_MINUTES = 1e-6


@dataclass(frozen=True)
class PeriodOptions:
    """What the user says of the periods and their figures. The names are those of `evaluate`'s arguments."""

    per_period: bool = False
    period_minutes: float | None = None
    between: tuple[str, str] | None = None
    average: bool = False
    design_hour_factor: float | None = None
    direction_factor: float | None = None


# The length


def usual_step(steps: Floats) -> float | None:
    """The most frequent step between the periods' starts, if that tells their length.

    Hours picked from a day, such as two peaks, tell none. So a step of more than an hour counts only if it repeats and
    divides the day, as with blocks of two or three hours.
    """
    if len(steps) == 0:
        return None

    distinct_steps, occurrences = np.unique(steps, return_counts=True)
    step = float(distinct_steps[occurrences.argmax()])
    if step <= MINUTES_IN_AN_HOUR:
        return step

    divides_the_day = step < MINUTES_IN_A_DAY and MINUTES_IN_A_DAY % step == 0
    if divides_the_day and occurrences.max() >= 2 and step == steps.min():
        return step

    return None


def period_lengths(name: str, ranges: Floats, steps: Floats, options: PeriodOptions, log: Log) -> Floats | None:
    """Each period's length in minutes; None where nothing tells.

    `ranges` has the minutes that each period's name states, or NaN. `steps` has the minutes from each start to the
    next, and is empty if the periods are no times.
    """
    stated = options.period_minutes
    is_a_range = ~np.isnan(ranges)

    if stated and (np.abs(ranges[is_a_range] - stated) > ROUNDING_MINUTES).any():
        log.warn(f"{name}: --period-minutes {stated:g} is not used where a period's own range gives another length.")
    if is_a_range.all():
        return ranges

    minutes = _length_without_a_range(name, stated, usual_step(steps), log)
    if minutes is None:
        if is_a_range.any():
            raise CorridorError(f"{name}: only some periods are ranges. Write all of them as in 08:00-08:15.")
        return None

    lengths = with_default(ranges, minutes)
    if (steps < lengths[: len(steps)] - ROUNDING_MINUTES).any():
        problem = f"{name}: the periods differ in length."
        mend = "Write each as a range, such as 08:00-08:15."
        if options.per_period:
            raise CorridorError(f"{problem} --per-period needs the length of each. {mend}")
        log.warn(f"{problem} Each counts as {minutes:g} minutes. {mend}")

    if options.per_period and not stated and minutes > MINUTES_IN_AN_HOUR:
        _warn_of_long_blocks(name, minutes, log)

    return lengths


def _warn_of_long_blocks(name: str, minutes: float, log: Log) -> None:
    """08:00, 12:00 and 16:00 may as well be three hours picked from a day, with four times the traffic."""
    log.warn(
        f"{name}: the periods begin every {minutes:g} minutes and are taken to last as long, so --per-period divides "
        f"their figures by {minutes / MINUTES_IN_AN_HOUR:.3g}. If each is a single hour, give --period-minutes 60. "
        f"If they do last as long, --period-minutes {minutes:g} says so."
    )


def _length_without_a_range(name: str, stated: float | None, step: float | None, log: Log) -> float | None:
    if stated is None or step is None:
        return stated or step

    if stated > step + ROUNDING_MINUTES:
        log.warn(f"{name}: --period-minutes {stated:g} is not used, as the periods begin every {step:g} minutes.")
        return step

    if stated < step - ROUNDING_MINUTES:
        log.warn(
            f"{name}: the periods begin every {step:g} minutes, but each counts as only {stated:g}, as "
            "--period-minutes says. If they follow one another, leave that option out."
        )

    return stated


# The unit


def _share_of_the_day(options: PeriodOptions) -> float:
    """K x D. Without a D, daily volumes are taken to be of one direction."""
    if options.design_hour_factor is None:
        return 1.0

    return options.design_hour_factor * (options.direction_factor or 1.0)


def demand_to_vph(lengths: Floats | None, options: PeriodOptions) -> Floats:
    """The factor, by periods, that turns the figures of a demand, or counts whose unit nothing states, into veh/h."""
    factor = np.array([_share_of_the_day(options)])
    if not options.per_period:
        return factor

    if lengths is None:
        raise CorridorError("--per-period needs the periods' length. Give --period-minutes.")

    return np.asarray(factor * MINUTES_IN_AN_HOUR / lengths)


def segment_table_to_vph(name: str, is_hourly: Mask, has_demand: bool, options: PeriodOptions) -> Floats:
    """The factor, by segments, that turns the segment table's own volumes into veh/h.

    `--design-hour-factor` speaks of all volumes. `--per-period` speaks of the demand or counts, and only without them
    of the segment table. Neither speaks of a row that `is_hourly`, as those of a result are.
    """
    if has_demand:
        return np.where(is_hourly, 1.0, _share_of_the_day(options))

    if is_hourly.any() and (options.design_hour_factor or options.per_period):
        option = "--design-hour-factor" if options.design_hour_factor else "--per-period"
        raise CorridorError(
            f"{name} is a result or was made from one, so its volumes are the veh/h that were rated, and {option} "
            "would convert them again. Leave the option out, or evaluate the original table. If you have entered "
            "other volumes, set the column is_hourly to no."
        )

    lengths = np.array([options.period_minutes]) if options.period_minutes else None
    return np.full(len(is_hourly), demand_to_vph(lengths, options)[0])


def length_text(lengths: Floats) -> str:
    """Such as "15 minutes" or "15 to 60 minutes"."""
    if lengths.min() == lengths.max():
        return f"{lengths[0]:g} minutes"

    return f"{lengths.min():g} to {lengths.max():g} minutes"


def direction_statement(direction_factor: float | None) -> str:
    if direction_factor:
        return f"Each direction is rated with {direction_factor:g} of the volume (--direction-factor)."

    return (
        "The daily volumes are taken to be of one direction, though published AADT is usually of both. If yours are, "
        "give --direction-factor, such as 0.55. If not, --direction-factor 1 says so."
    )


def unit_statements(lengths: Floats | None, options: PeriodOptions, unit_is_assumed: bool = True) -> list[str]:
    """What a result says of how its figures were read."""
    statements = []
    if options.design_hour_factor:
        statements.append(f"Daily volumes are converted with a design-hour factor of {options.design_hour_factor:g}.")
        statements.append(direction_statement(options.direction_factor))

    if lengths is None:
        return statements

    if options.per_period:
        statements.append(f"Figures are vehicles in {length_text(lengths)}, converted to veh/h.")
    elif unit_is_assumed and (lengths != MINUTES_IN_AN_HOUR).any():
        statements.append(
            f"Figures are read as veh/h. If they are vehicles in {length_text(lengths)}, give --per-period."
        )

    return statements

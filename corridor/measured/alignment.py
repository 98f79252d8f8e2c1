"""Brings speeds into the periods that are rated. They may have been measured in shorter or longer ones."""

import numpy as np
from scipy.sparse import csr_array

from corridor.arrays import Floats, Mask, is_stated, safe_divide, with_default
from corridor.errors import CorridorError
from corridor.read.traffic.periods import Periods
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR

LEAST_COVERED = 0.5
"""A period has a speed if at least this share of it was measured."""


def in_periods(speed_kmh: Floats, measured: Periods, rated: Periods, name: str) -> Floats:
    """Each row's speeds in the rated periods. Several figures in one period give the mean of their paces."""
    measured_names = [measured.text(period) for period in range(len(measured))]
    rated_names = [rated.text(period) for period in range(len(rated))]
    if measured_names == rated_names or (len(measured) == len(rated) == 1 and not (measured.named and rated.named)):
        return speed_kmh

    if measured.clock is None or rated.clock is None:
        column_of = {text: column for column, text in enumerate(measured_names)}
        columns = np.array([column_of.get(text, -1) for text in rated_names])
        aligned = np.where(columns >= 0, speed_kmh[:, columns], np.nan)
    else:
        aligned = _by_the_clock(speed_kmh, measured, rated, name)

    if not is_stated(aligned).any():
        raise CorridorError(
            f"{name}: the speeds are of {_span(measured)}, and the volumes of {_span(rated)}. Give both for the same "
            "periods, or the speeds alone."
        )

    return aligned


def mean_over_time(speed_kmh: Floats, periods: Periods) -> Floats:
    """A single column."""
    minutes = np.where(is_stated(speed_kmh), periods.counted_minutes, 0)
    pace_minutes = (minutes * with_default(1 / speed_kmh, 0)).sum(axis=1, keepdims=True)
    return safe_divide(minutes.sum(axis=1, keepdims=True), pace_minutes, if_empty=np.nan)


def _span(periods: Periods) -> str:
    if not periods.named:
        return "no stated period"

    return periods.text(0) if len(periods) == 1 else f"{periods.text(0)} to {periods.text(-1)}"


def _by_the_clock(speed_kmh: Floats, measured: Periods, rated: Periods, name: str) -> Floats:
    assert measured.clock is not None and rated.clock is not None
    measured_start = measured.clock
    rated_start = rated.clock

    if measured.zone_minutes is not None and rated.zone_minutes is not None:
        measured_start = measured_start - measured.zone_minutes
        rated_start = rated_start - rated.zone_minutes
    elif measured.has_dates and rated.has_dates:
        measured_start, rated_start = _with_the_repeated_hour_apart(measured_start, rated_start)

    if measured.has_dates != rated.has_dates:
        if np.ptp(measured_start if measured.has_dates else rated_start) >= MINUTES_IN_A_DAY:
            raise CorridorError(
                f"{name}: the speeds are of {_span(measured)}, and the volumes of {_span(rated)}. Give both their "
                "dates, or keep only one day."
            )
        measured_start = measured_start % MINUTES_IN_A_DAY
        rated_start = rated_start % MINUTES_IN_A_DAY

    shared = _shared_minutes(measured_start, measured.counted_minutes, rated_start, rated.counted_minutes)
    minutes = np.asarray(is_stated(speed_kmh).astype(float) @ shared)
    pace_minutes = np.asarray(with_default(1 / speed_kmh, 0) @ shared)

    is_covered = minutes >= LEAST_COVERED * rated.counted_minutes
    return np.where(is_covered, np.round(safe_divide(minutes, pace_minutes), 9), np.nan)


def _with_the_repeated_hour_apart(measured: Floats, rated: Floats) -> tuple[Floats, Floats]:
    """Where both clocks go back in the same night, all that follows is an hour later."""
    days = [clock[_goes_back(clock)] // MINUTES_IN_A_DAY for clock in (measured, rated)]
    for day in np.intersect1d(days[0], days[1])[::-1]:
        measured = _an_hour_later_from_the_change(measured, day)
        rated = _an_hour_later_from_the_change(rated, day)

    return measured, rated


def _goes_back(clock: Floats) -> Mask:
    """The first period of an hour that comes for the second time."""
    return np.asarray(np.diff(clock, prepend=-np.inf) <= 0)


def _an_hour_later_from_the_change(clock: Floats, day: float) -> Floats:
    has_changed = np.logical_or.accumulate(_goes_back(clock) & (clock // MINUTES_IN_A_DAY == day))
    return np.asarray(clock + MINUTES_IN_AN_HOUR * has_changed)


def _shared_minutes(start: Floats, minutes: Floats, rated_start: Floats, rated_minutes: Floats) -> csr_array:
    """Measured periods by rated periods."""
    by_start = np.argsort(start, kind="stable")
    first = np.searchsorted(start[by_start], rated_start - minutes.max(), side="right")
    stop = np.searchsorted(start[by_start], rated_start + rated_minutes)

    measured = np.concatenate([by_start[begin:end] for begin, end in zip(first, stop, strict=True)])
    rated = np.repeat(np.arange(len(rated_start)), stop - first)

    ends = np.minimum((start + minutes)[measured], (rated_start + rated_minutes)[rated])
    shared = np.maximum(ends - np.maximum(start[measured], rated_start[rated]), 0)
    return csr_array((shared, (measured, rated)), shape=(len(start), len(rated_start)))

"""What several periods add to a segment's row: its hours at each letter, and its n-th highest hour."""

import math

import numpy as np

from corridor.arrays import Cells, Floats, Ints
from corridor.read.traffic.periods import Periods
from corridor.result.columns import LETTER_NAMES
from corridor.result.study import Study, badness
from corridor.schema import LETTERS, MINUTES_IN_AN_HOUR

ROUNDING = 1e-9


def hours_at_each_letter(study: Study) -> dict[str, Cells]:
    columns: dict[str, Cells] = {}
    for los, letter in enumerate(LETTERS):
        minutes = [study.periods.minutes_in(study.los[rows] == los, slice(None)) for rows in study.chunks()]
        columns[f"hours_{letter.lower()}"] = np.concatenate(minutes) / MINUTES_IN_AN_HOUR

    return columns


def nth_highest_hour(study: Study, n: int) -> dict[str, Cells]:
    """The period with which, counted from the worst, n hours are full. It is empty if there are fewer."""
    segments = np.arange(len(study.net))
    minutes = n * MINUTES_IN_AN_HOUR
    if minutes > study.periods.counted_minutes.sum() + ROUNDING:
        return {"x_nth": np.full(len(segments), np.nan), "los_nth": np.full(len(segments), None)}

    parts = [
        _period_that_fills(minutes, badness(study.los[rows], study.x[rows]), study.periods) for rows in study.chunks()
    ]
    period = np.concatenate(parts)
    return {
        "x_nth": study.x_or_nan(segments, period),
        "los_nth": LETTER_NAMES[study.los[segments, period]],
        "period_nth": study.periods.labels[period],
    }


def _period_that_fills(minutes: float, how_bad: Floats, periods: Periods) -> Ints:
    lengths = periods.counted_minutes

    # With equal lengths its place is known, and finding that is much quicker than sorting a year.
    if lengths.min() == lengths.max():
        place = math.ceil(minutes / lengths[0] - ROUNDING) - 1
        if place <= 0:
            return np.asarray(how_bad.argmax(axis=1))
        return np.argpartition(-how_bad, place, axis=1)[:, place].copy()

    worst_first = np.argsort(-how_bad, axis=1, kind="stable")
    is_full = np.cumsum(lengths[worst_first], axis=1) >= minutes - ROUNDING
    return np.asarray(worst_first[np.arange(len(how_bad)), is_full.argmax(axis=1)])

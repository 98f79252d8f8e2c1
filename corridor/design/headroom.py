"""The growth in demand at which each segment passes the target letter, and capacity."""

import numpy as np
import pandas as pd

from corridor.arrays import Array
from corridor.demand.source import blocks
from corridor.methods.base import TOLERANCE
from corridor.result.rows import LETTER_NAMES
from corridor.result.study import Study, side_by_side

RUNG = 0.04
LADDER = np.arange(-25, 101)
"""Growth from -100 % to +400 %, in rungs."""
ALL_PERIODS_CELLS = 300_000


def headroom(study: Study, target: int, rate_pct: float | None, base_year: int) -> pd.DataFrame:
    """All flows grow by the same factor. A ladder of factors brackets each failure, and bisection narrows it."""
    net, periods = study.net, study.critical_periods(ALL_PERIODS_CELLS)
    to_target, to_capacity = 100 * _growth(study, target, periods)
    every, worst = np.arange(len(net)), study.worst_period
    columns = {
        "id": net.ids,
        "kind": [net.kind_name(i) for i in range(len(net))],
        "x": study.x[every, worst],
        "los": LETTER_NAMES[study.los[every, worst]],
        "growth_target_pct": to_target,
        "growth_capacity_pct": to_capacity,
    }
    if rate_pct is not None:
        for name, growth in (("year_target", to_target), ("year_capacity", to_capacity)):
            years = np.ceil(np.log1p(np.maximum(growth, 0) / 100) / np.log1p(rate_pct / 100))
            columns[name] = pd.array(base_year + years, "Int64")
    frame = pd.DataFrame(columns).iloc[np.lexsort((-columns["x"], to_capacity, to_target))].reset_index(drop=True)
    frame.insert(0, "order", np.arange(1, len(frame) + 1))
    return frame


def _fails(study: Study, target: int, growth: Array, period: Array) -> Array:
    """For each pair of growth and period: which segments miss the target, and which are over capacity."""
    rating = study.method.rate(study.demand.flows(period).scaled(1 + growth))
    return np.stack([rating.los > target, rating.x > 1 + TOLERANCE])


def _growth(study: Study, target: int, periods: Array) -> Array:
    count = len(study.net)
    found = np.full((2, count), np.inf)
    today, width = int(np.searchsorted(LADDER, 0)), max(1, 2_000_000 // (count * len(LADDER)))

    def bracket(some: Array) -> Array:
        """The first failing rung above today, or the last one of the failing run that holds today."""
        fails = _fails(study, target, np.tile(RUNG * LADDER, len(some)), np.repeat(some, len(LADDER)))
        fails = fails.reshape(2, count, len(some), len(LADDER))
        above = np.where(fails[..., today:].any(axis=-1), fails[..., today:].argmax(axis=-1), 127)
        below = np.where(fails[..., : today + 1].all(axis=-1), -today + 1, 1 - fails[..., today::-1].argmin(axis=-1))
        return np.where(fails[..., today], below, above).astype(np.int8)

    groups = [periods[start : start + width] for start in range(0, len(periods), width)]
    rungs = np.concatenate(list(side_by_side(bracket, groups, study.progress, "Headroom")), axis=-1)
    check, segment, which = np.nonzero((rungs == rungs.min(axis=-1, keepdims=True)) & (rungs < 127))
    steps = 2 ** (12 if count * len(segment) < 2_000_000 else 6)
    high, size = rungs[check, segment, which].astype(np.int64) * steps, steps
    while len(high) and (size := size // 2):
        trials, column = np.unique((high - size) * len(periods) + which, return_inverse=True)
        for block in blocks(count, len(trials)):
            growth, period = np.divmod(trials[block], len(periods))
            fails = _fails(study, target, growth * RUNG / steps, periods[period])
            inside = np.flatnonzero((column >= block.start) & (column < block.stop))
            high[inside] -= size * fails[check[inside], segment[inside], column[inside] - block.start]
    np.minimum.at(found, (check, segment), high * RUNG / steps)
    return np.where(np.isinf(found), np.nan, found)

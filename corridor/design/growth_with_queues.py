"""Headroom with queues over time: a segment may fail long before its own demand does, in another's queue.

No queue forms until the first element is overloaded. From there the whole study is simulated again, in steps of growth.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask
from corridor.demand.source import Grown
from corridor.errors import Log
from corridor.result.queue_study import QueueStudy

FINE_STEPS = 30
"""So many steps are of one percentage point."""

COARSE_STEP_PCT = 5
FURTHEST_PCT = 100
"""The growth that is tried, beyond the first queue."""

LOWEST_PCT = -95


class Growth(NamedTuple):
    """For each segment, as a share of today's demand. NaN if it does not happen."""

    to_target: Floats
    to_a_queue: Floats
    """Until it holds a queue, or heads one."""


def growth_with_queues(study: QueueStudy, target: int, to_target: Floats, to_capacity: Floats) -> Growth:
    """`to_target` and `to_capacity` are the growths without queues over time."""
    growth = Growth(to_target.copy(), np.full(len(study.net), np.nan))
    steps_pct = _steps_pct(study, to_capacity)

    for done, step_pct in enumerate(steps_pct, start=1):
        grown = _grown_by(study, step_pct)

        misses_the_target = grown.los.max(axis=1) > target
        _note_the_first(growth.to_target, misses_the_target, step_pct)
        _note_the_first(growth.to_a_queue, grown.heads.is_head | (grown.total_delay_h > 0), step_pct)

        if study.progress:
            study.progress("Headroom with queues", done / len(steps_pct))

    return growth


def _steps_pct(study: QueueStudy, to_capacity: Floats) -> list[int]:
    """Whole percentages, from the first at which a queue can form. A meter may hold one sooner than any capacity."""
    first_pct = math.floor(100 * np.nanmin(to_capacity, initial=FURTHEST_PCT / 100))
    while first_pct > LOWEST_PCT and _grown_by(study, first_pct).heads.is_head.any():
        first_pct -= COARSE_STEP_PCT

    coarse_from = first_pct + FINE_STEPS
    return [*range(first_pct + 1, coarse_from), *range(coarse_from, first_pct + FURTHEST_PCT + 1, COARSE_STEP_PCT)]


def _grown_by(study: QueueStudy, growth_pct: int) -> QueueStudy:
    return QueueStudy(study.net, Grown(study.demand, 1 + growth_pct / 100), study.settings, Log())


def _note_the_first(growth: Floats, happens: Mask, step_pct: int) -> None:
    growth[happens] = np.fmin(growth[happens], step_pct / 100)

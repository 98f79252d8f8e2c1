"""The growth in demand at which each segment passes the target letter, and capacity.

All flows grow by the same factor. A ladder of factors brackets each failure, and bisection then narrows it.
"""

import numpy as np
import pandas as pd

from corridor.arrays import Floats, Ints, Mask
from corridor.demand.flows import Flows
from corridor.design.growth_trials import CHECKS, GrowthTrials, Trials, failures
from corridor.design.growth_with_queues import growth_with_queues
from corridor.methods.base import Method
from corridor.parallel import period_blocks
from corridor.result.columns import KIND_NAMES, LETTER_NAMES
from corridor.result.queue_study import QueueStudy
from corridor.result.study import Study

RUNG = 0.04
"""The ladder's step, as a share of today's demand."""

LOWEST_RUNG = -24
HIGHEST_RUNG = 100
"""From the last step above no traffic at all, to a growth of 400 %."""

NEVER = HIGHEST_RUNG + 1

HALVINGS = 12
"""They narrow a rung to 0.001 percentage points."""

CHECK_AXIS = 0
PERIOD_AXIS = 2

MOST_CELLS_FOR_ALL_PERIODS = 300_000
TRIAL_COLUMNS_FOR_EACH_PERIOD = 4
NARROWEST_BLOCK = 16


def headroom(study: Study, target: int, yearly_growth_pct: float | None, base_year: int) -> pd.DataFrame:
    net = study.net
    to_target_pct, to_capacity_pct = 100 * growth_to_failure(study, target)

    with_queues = {}
    if isinstance(study, QueueStudy):
        growth = growth_with_queues(study, target, to_target_pct / 100, to_capacity_pct / 100)
        to_target_pct = 100 * growth.to_target
        with_queues["growth_queue_pct"] = 100 * growth.to_a_queue

    segments = np.arange(len(net))
    x = study.x_or_nan(segments, study.worst_period)
    table = pd.DataFrame(
        {
            "id": net.ids,
            "kind": KIND_NAMES[net.kind],
            "x": x,
            "los": LETTER_NAMES[study.los[segments, study.worst_period]],
            "growth_target_pct": to_target_pct,
            "growth_capacity_pct": to_capacity_pct,
            **with_queues,
        }
    )
    if yearly_growth_pct is not None:
        table["year_target"] = pd.Series(base_year + _years(to_target_pct, yearly_growth_pct)).astype("Int64")
        table["year_capacity"] = pd.Series(base_year + _years(to_capacity_pct, yearly_growth_pct)).astype("Int64")

    first_to_fail_first = np.lexsort((-x, to_capacity_pct, to_target_pct))  # The last key counts most.
    table = table.iloc[first_to_fail_first].dropna(subset="los").reset_index(drop=True)
    table.insert(0, "order", np.arange(1, len(table) + 1))
    return table


def _years(growth_pct: Floats, yearly_growth_pct: float) -> Floats:
    """The whole years of compound growth that it takes to grow so much."""
    return np.asarray(np.ceil(np.log1p(np.maximum(growth_pct, 0) / 100) / np.log1p(yearly_growth_pct / 100)))


def growth_to_failure(study: Study, target: int) -> Floats:
    """Checks by segments: the least growth, as a share, at which it fails in any period. NaN if it never does."""
    net = study.net
    periods = study.critical_periods(MOST_CELLS_FOR_ALL_PERIODS)

    # After the busiest periods, the others need climb the ladder only as far as those did.
    periods = periods[np.argsort(-study.x[:, periods].sum(axis=0), kind="stable")]
    parts = []
    for method, positions in study.states.split(periods):
        for block in period_blocks(len(net) * TRIAL_COLUMNS_FOR_EACH_PERIOD, len(positions), NARROWEST_BLOCK):
            parts.append((method, periods[positions[block]]))

    lowest_rung = np.full((CHECKS, len(net)), NEVER)
    growth = np.full(lowest_rung.shape, np.nan)
    for done, (method, some_periods) in enumerate(parts, start=1):
        flows = study.demand.flows(some_periods)
        rung = Ladder(method, flows, target).first_failing_rung(lowest_rung)
        lowest_rung = np.minimum(lowest_rung, rung.min(axis=PERIOD_AXIS))

        check, segment, period = np.nonzero((rung == lowest_rung[:, :, None]) & (rung != NEVER))
        if len(check):
            trials = Trials(check, segment, period, failing_growth=rung[check, segment, period].astype(float) * RUNG)
            np.fmin.at(growth, (check, segment), _narrowed(GrowthTrials(method, flows, target, trials)))

        if study.progress:
            study.progress("Headroom", done / len(parts))

    return growth


class Ladder:
    """Rates some periods with all flows grown or shrunk by whole rungs. Arrays are checks by segments by periods."""

    def __init__(self, method: Method, flows: Flows, target: int) -> None:
        self._method = method
        self._flows = flows
        self._target = target

    def first_failing_rung(self, known_rung: Ints) -> Ints:
        """The rung from which each check fails, or NEVER. `known_rung` is that from other periods."""
        # An empty road never fails, and should not make the queues be followed up to the top of the ladder.
        flows = self._flows
        rated_volume = flows.volume if flows.is_unrated is None else flows.volume * ~flows.is_unrated
        has_traffic = np.broadcast_to(rated_volume.any(axis=1), known_rung.shape)

        fails_today = self._fails_at(0, has_traffic)
        first_rung = np.where(fails_today, 0, NEVER)
        self._descend(first_rung, fails_today)

        always_passes = ~fails_today.any(axis=PERIOD_AXIS) & has_traffic
        self._climb(first_rung, always_passes, known_rung)
        return first_rung

    def _fails_at(self, rung: int, is_asked: Mask) -> Mask:
        asked_segments = np.asarray(is_asked.any(axis=CHECK_AXIS))
        rating = self._method.rate(self._flows.scaled(1 + rung * RUNG), wanted=asked_segments)
        fails = failures(rating.x, rating.los, self._target)
        return fails if self._flows.is_unrated is None else fails & ~self._flows.is_unrated

    def _descend(self, first_rung: Ints, still_fails: Mask) -> None:
        """Follow what fails today down the ladder, until it passes."""
        for rung in range(-1, LOWEST_RUNG - 1, -1):
            if not still_fails.any():
                break

            still_fails = still_fails & self._fails_at(rung, np.asarray(still_fails.any(axis=PERIOD_AXIS)))
            first_rung[still_fails] = rung

    def _climb(self, first_rung: Ints, still_passes: Mask, known_rung: Ints) -> None:
        """Follow the rest up, but only until some period fails, and no further than other periods got."""
        for rung in range(1, HIGHEST_RUNG + 1):
            is_open = still_passes & (known_rung >= rung)
            if not is_open.any():
                break

            fails = self._fails_at(rung, is_open) & is_open[:, :, None]
            first_rung[fails] = rung
            still_passes = still_passes & ~fails.any(axis=PERIOD_AXIS)


def _narrowed(trials: GrowthTrials) -> Floats:
    """Bisect each trial between the rung at which it fails and the one below."""
    failing_growth = trials.trials.failing_growth
    step = RUNG

    for _ in range(HALVINGS):
        step /= 2
        lower = failing_growth - step
        failing_growth = np.where(trials.fails(lower), lower, failing_growth)

    return np.round(failing_growth, 12)

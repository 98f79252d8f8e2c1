"""What a detector's own series says of its figures. Arrays are detectors by periods, with NaN for a missing figure."""

import numpy as np
import pandas as pd

from corridor.arrays import Floats, Ints, Mask, safe_divide, with_default

LEAST_LIVE_FIGURES = 6
"""A series looks measured if so many of its figures are not round, and differ from the one before and after."""

SHORTEST_LIFELONG_RUN = 12
"""A detector that never changes is stuck only if it has so many figures."""

BUSY_QUANTILE = 0.9
ROUNDING = 1e-6


def just_before(figures: Floats, follows: Mask) -> Floats:
    return np.where(follows, np.roll(figures, 1, axis=1), np.nan)


def just_after(figures: Floats, follows: Mask) -> Floats:
    return np.roll(np.where(follows, figures, np.nan), -1, axis=1)


def sum_over_runs(values: Floats, continues: Mask) -> Floats:
    """For each cell, the sum over its whole run. `continues` marks the cells in the same run as the one before.

    >>> sum_over_runs(np.array([[1.0, 2.0, 4.0]]), np.array([[False, True, False]])).tolist()
    [[3.0, 3.0, 4.0]]
    """
    run: Ints = np.cumsum(~continues.ravel()) - 1
    return np.asarray(np.bincount(run, values.ravel())[run].reshape(values.shape), float)


def is_stuck(figures: Floats, follows: Mask, shortest_run: Floats | int, round_step: float) -> Mask:
    """The same figure in a long run of periods, in a series that is otherwise measured.

    People who make up figures repeat them, and choose multiples of `round_step`. So a run is not stuck in a series of
    round figures, nor where it is the round floor or ceiling of a curve.
    """
    run_length = sum_over_runs(np.ones(figures.shape), figures == just_before(figures, follows))
    is_long = (run_length >= shortest_run) & (figures > 0)
    is_round = np.abs(figures - round_step * np.round(figures / round_step)) < ROUNDING

    is_live = (run_length == 1) & ~is_round & ~np.isnan(figures)
    looks_measured = is_live.sum(axis=1, keepdims=True) >= LEAST_LIVE_FIGURES

    lowest = np.fmin.reduce(figures, axis=1, keepdims=True)
    highest = np.fmax.reduce(figures, axis=1, keepdims=True)
    is_a_round_limit = is_round & ((figures == lowest) | (figures == highest))

    is_lifelong = (lowest == highest) & (run_length >= SHORTEST_LIFELONG_RUN) & looks_measured.any()
    return np.asarray(is_long & ~is_a_round_limit & (looks_measured | is_lifelong))


def busy_level(figures: Floats) -> Floats:
    """A column: what each detector counts when it is busy, whatever its spikes."""
    return np.asarray(np.quantile(with_default(figures, 0), BUSY_QUANTILE, axis=1, keepdims=True))


def bridged(figures: Floats) -> Floats:
    """Each gap filled with the lower of the figures at its two ends."""
    series = pd.DataFrame(figures.T)
    return np.asarray(np.fmin(series.ffill().to_numpy(), series.bfill().to_numpy()).T)


def by_the_common_profile(figures: Floats) -> Floats:
    """Each detector's mean, times how busy all detectors are in each period against their own means."""
    is_there = ~np.isnan(figures)
    mean = safe_divide(np.nansum(figures, axis=1), is_there.sum(axis=1))[:, None]
    return mean * safe_divide(np.nansum(figures, axis=0), (mean * is_there).sum(axis=0))

"""From a ratio or a density to its letter, and how to print it beside that letter."""

from collections.abc import Iterable, Sequence

import numpy as np

from corridor.arrays import Floats, Letters, Mask
from corridor.schema import LETTERS

E = LETTERS.index("E")
F = LETTERS.index("F")

UNRATED = -1
"""Stands for the letter of a segment on which no count bears. It is below A, so it is never the worst."""

TOLERANCE = 1e-9
"""A value this close above a limit is on it, and keeps the better letter."""

RATIO_LIMITS = (0.30, 0.55, 0.75, 0.90, 0.92, 1.00)
"""Every ratio at which some scale changes its letter."""

MOST_DIGITS = 10


def letters(values: Floats, limits: Sequence[float | Floats]) -> Letters:
    """The letter of each value. `limits` holds the upper limits from A on, each a number or one for each row.

    >>> letters(np.array([0.30, 0.31, 1.2]), [0.30, 0.55, 0.75, 0.90, 1.00]).tolist()
    [0, 1, 5]
    """
    limits_passed = np.zeros(values.shape, np.int8)
    for limit in limits:
        is_above = values > limit + TOLERANCE
        limits_passed += is_above.view(np.int8)

    return limits_passed


def is_over_capacity(x: Floats) -> Mask:
    return x > 1 + TOLERANCE


def scale_text(limits: Iterable[float]) -> str:
    """The scale in words.

    >>> scale_text([10, 20, 28, 35, np.inf])
    'A <= 10, B <= 20, C <= 28, D <= 35, else E'
    """
    bands = []
    for letter, limit in zip(LETTERS, limits, strict=False):
        if limit < np.inf:
            bands.append(f"{letter} <= {limit:g}")

    return f"{', '.join(bands)}, else {LETTERS[len(bands)]}"


def figure_text(value: float, digits: int, limits: Iterable[float]) -> str:
    """A figure with so many decimals, or with more if rounding would put it back on a limit that it has passed.

    >>> figure_text(35.004, 1, [28, 35]), figure_text(34.996, 1, [28, 35])
    ('35.004', '35.0')
    """
    for limit in limits:
        if value > limit + TOLERANCE:
            while digits < MOST_DIGITS and float(f"{value:.{digits}f}") <= limit:
                digits += 1

    return f"{value:.{digits}f}"


def ratio_text(x: float, digits: int) -> str:
    """A ratio, printed so that it does not seem to contradict its letter.

    >>> ratio_text(1.0003, 2), ratio_text(0.871, 2)
    ('1.0003', '0.87')
    """
    return figure_text(x, digits, RATIO_LIMITS)

"""Array types, and the few helpers that every layer uses."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
"""Figures, with NaN for an empty cell."""
Ints = NDArray[np.int64]
"""Whole numbers, and positions in other arrays."""
Mask = NDArray[np.bool_]
"""Yes or no for each segment, period or row."""
Objects = NDArray[np.object_]
"""Text or geometries. An empty text cell is ""."""
Letters = NDArray[np.int8]
"""Levels of service, from 0 for A to 5 for F."""
Cells = NDArray[np.generic]
"""A column whose type is known only when it is read."""

Notes = dict[str, Mask]
"""A note's text, and the segments (or segments by periods) that it applies to."""

Element = TypeVar("Element", bound=np.generic)


def with_default(values: Floats, default: Floats | float) -> Floats:
    """Put `default` in the empty cells.

    >>> with_default(np.array([1.0, np.nan]), 5).tolist()
    [1.0, 5.0]
    """
    return np.where(np.isnan(values), default, values)


def is_stated(values: Cells) -> Mask:
    """Which cells of a column of figures or of text hold something."""
    if values.dtype == object:
        return np.asarray(values != "")

    return np.asarray(~np.isnan(values))


def safe_divide(top: Floats, bottom: Floats, if_empty: Floats | float = 0.0) -> Floats:
    """Divide, giving `if_empty` where `bottom` is not positive."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(bottom > 0, top / bottom, if_empty)


def object_array(items: Iterable[object]) -> Objects:
    """A flat array of these items, even if they are sequences themselves."""
    return np.fromiter(items, dtype=object)


def look_up(values: NDArray[Element], positions: Ints, missing: float | str | None) -> NDArray[Element]:
    """`values[positions]`, where a position of -1 stands for none and gives `missing`.

    >>> look_up(np.array([2.0, 3.0]), np.array([1, -1]), 0).tolist()
    [3.0, 0.0]
    """
    return np.where(positions >= 0, values[positions], np.asarray(missing))


def any_in_row(mask: Mask) -> Mask:
    """For each row, such as a segment: whether the mask is set in any column, such as a period."""
    return np.asarray(mask.any(axis=1))


def cells_where(mask: Mask) -> tuple[Ints, Ints]:
    """The row and the column of each cell that is set. It is `np.nonzero`, several times as quick."""
    positions = np.flatnonzero(mask)
    rows = positions // mask.shape[1]
    return rows, positions - rows * mask.shape[1]


def where_true(mask: Cells | Iterable[bool]) -> list[int]:
    """The positions at which a mask is set, to loop over."""
    positions: list[int] = np.flatnonzero(np.asarray(mask)).tolist()
    return positions

"""Array types and the few helpers that every layer uses."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Notes = dict[str, Array]
"""A note's text, and the mask of segments (or of segments by periods) that it applies to."""


def fill(values: Array, default: Array | float) -> Array:
    """Put `default` where `values` is NaN."""
    return np.where(np.isnan(values), default, values)


def ratio(top: Array, bottom: Array, empty: Array | float = 0.0) -> Array:
    """Divide, giving `empty` where `bottom` is not positive."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(bottom > 0, top / bottom, empty)


def objects(items: Iterable[Any]) -> Array:
    """A flat object array, even if the items are sequences."""
    return np.fromiter(items, dtype=object)


def at(values: Array, index: Array, missing: Any) -> Array:
    """Look up `values[index]`, where an index of -1 gives `missing`."""
    return np.where(index >= 0, values[index], missing)


def indices(mask: Any) -> list[int]:
    """Where a mask is set, to loop over."""
    return list(np.flatnonzero(mask).tolist())

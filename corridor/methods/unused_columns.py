"""A stated column that a method does not use gets a note, so that nobody takes it for rated."""

from collections.abc import Collection

import numpy as np

from corridor.arrays import Mask, Notes, is_stated
from corridor.network.model import Network
from corridor.schema import METHOD_COLUMNS, USED_BY_EVERY_METHOD


def unused_column_notes(net: Network, used: Collection[str], rated: Mask | None = None) -> Notes:
    """Notes for the segments that a method `rated`, by default all, on each column that it has not `used`."""
    notes = {}
    for column in METHOD_COLUMNS:
        if column.name in used or column.name in USED_BY_EVERY_METHOD or column.name not in net.columns:
            continue

        says_something = is_stated(net.column(column.name))
        if column.type == "flag" or column.default == "0":
            says_something &= np.asarray(net.numbers(column.name) != 0)
        if rated is not None:
            says_something &= rated

        notes[f"{column.name} is not used by this method"] = says_something

    return notes

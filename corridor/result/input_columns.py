"""A network's own columns, as they stand in an exported table."""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from corridor.arrays import Cells, is_stated, look_up, object_array
from corridor.network.model import Network
from corridor.schema import SEGMENT_COLUMNS

TableColumn: TypeAlias = Cells | ExtensionArray

RESERVED_NAMES = {"fid", "geom", "geometry", "los_caused", "hours", "reaches", "worsens"}
"""GIS formats and the table of bottlenecks need these."""

LARGEST_WHOLE_NUMBER = 2**63 - 1


def input_columns(net: Network, cells: Mapping[str, Cells], always: Collection[str]) -> dict[str, TableColumn]:
    """The schema's columns that hold something or are `always` wanted. `cells` take the place of the network's own."""
    links = {"to": net.to, "off_ramp": net.off_ramp, "on_ramp": net.on_ramp}

    columns = {}
    for name in SEGMENT_COLUMNS:
        values = look_up(net.ids, links[name], missing="") if name in links else cells.get(name, net.column(name))
        if name in always or is_stated(values).any():
            columns[name] = as_in_a_table(name, values)

    return columns


def as_in_a_table(name: str, values: Cells) -> TableColumn:
    """Empty text is missing, and whole numbers and flags are integers."""
    if values.dtype == object:
        return object_array(text or None for text in values.tolist())

    if SEGMENT_COLUMNS[name].type in ("whole", "flag"):
        return pd.arrays.IntegerArray(np.nan_to_num(values).astype(np.int64), ~is_stated(values))

    return values


def user_columns(net: Network, our_names: Iterable[str]) -> dict[str, TableColumn]:
    """The user's other columns. One whose name is taken, in any letter case, gets the prefix in_."""
    taken = {name.lower() for name in (*our_names, *RESERVED_NAMES)}

    columns: dict[str, TableColumn] = {}
    for name, values in net.other.items():
        while name.lower() in taken:
            name = f"in_{name}"
        taken.add(name.lower())

        if _are_whole_numbers(values):
            columns[name] = pd.array(values.tolist(), "Int64")
        else:
            columns[name] = pd.Series(values).infer_objects().array

    return columns


def _are_whole_numbers(values: Cells) -> bool:
    if pd.api.types.infer_dtype(values) != "integer":
        return False

    return all(abs(value) <= LARGEST_WHOLE_NUMBER for value in values.tolist() if value)

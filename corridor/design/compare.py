"""Two results side by side."""

import numpy as np
import pandas as pd

from corridor.errors import CorridorError
from corridor.result.tables import Tables
from corridor.schema import LETTERS


def differences(first: Tables, second: Tables) -> pd.DataFrame:
    """One row for each id of either result. `change` counts letters from the first to the second: + is worse."""
    ids_a = first.segments.index
    ids_b = second.segments.index
    if ids_a.intersection(ids_b).empty:
        raise CorridorError("The two networks have no segment id in common, and segments are matched by id.")

    ids = ids_a.append(ids_b.difference(ids_a, sort=False))
    a = first.segments.reindex(ids)
    b = second.segments.reindex(ids)

    table = pd.DataFrame({"id": ids, "kind": b["kind"].fillna(a["kind"])}, index=ids)
    table["lanes_a"] = a["lanes"].astype("Int64")
    table["lanes_b"] = b["lanes"].astype("Int64")
    for name in ("volume", "x", "los"):
        table[f"{name}_a"] = a[name]
        table[f"{name}_b"] = b[name]

    if first.study.settings.queues or second.study.settings.queues:
        table["delay_h_a"] = a["total_delay_h"] if first.study.settings.queues else np.nan
        table["delay_h_b"] = b["total_delay_h"] if second.study.settings.queues else np.nan

    change = _letter_numbers(b) - _letter_numbers(a)
    table["x_change"] = b["x"] - a["x"]
    table["change"] = change.astype("Int64")

    table["verdict"] = "same"
    table.loc[change > 0, "verdict"] = "worse"
    table.loc[change < 0, "verdict"] = "better"
    table.loc[change.isna(), "verdict"] = "not rated"
    table.loc[a["id"].isna(), "verdict"] = "only in b"
    table.loc[b["id"].isna(), "verdict"] = "only in a"
    return table


def _letter_numbers(segments: pd.DataFrame) -> "pd.Series[float]":
    return segments["los"].map(LETTERS.index, na_action="ignore").astype(float)

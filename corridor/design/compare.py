"""Two results side by side."""

import numpy as np
import pandas as pd

from corridor.errors import CorridorError
from corridor.result.tables import Tables
from corridor.schema import LETTERS

COMPARED = ["lanes", "volume", "x", "los"]


def differences(first: Tables, second: Tables) -> pd.DataFrame:
    """One row for each id of either result. `change` counts letters from the first to the second: + is worse."""
    a, b = first.segments, second.segments
    if a.index.intersection(b.index).empty:
        raise CorridorError("The two networks have no segment id in common, and segments are matched by id.")
    ids = a.index.append(b.index.difference(a.index, sort=False))
    a, b = a.reindex(ids), b.reindex(ids)
    frame = pd.DataFrame({"id": ids, "kind": b["kind"].fillna(a["kind"])}, index=ids)
    for name in COMPARED:
        frame[f"{name}_a"], frame[f"{name}_b"] = (
            side[name].astype("Int64") if name == "lanes" else side[name] for side in (a, b)
        )
    steps = b["los"].map(LETTERS.index, na_action="ignore") - a["los"].map(LETTERS.index, na_action="ignore")
    frame["x_change"], frame["change"] = b["x"] - a["x"], steps.astype("Float64").astype("Int64")
    cases = [a["los"].isna(), b["los"].isna(), steps > 0, steps < 0]
    frame["verdict"] = np.select(cases, ["only in b", "only in a", "worse", "better"], "same")
    return frame

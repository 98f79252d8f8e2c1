"""Tries the usual measures on each bottleneck, rating the whole network again for each."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from corridor.design.measures import Measure, measures
from corridor.errors import Log
from corridor.methods.base import cell
from corridor.result.study import Study
from corridor.schema import LETTERS

ALL_PERIODS_CELLS = 1_000_000
COLUMNS = ["id", "los_before", "measure", "meets_target", "lane_km", "x", "los", "next", "next_los", "changes"]


def fixes(study: Study, target: int, count: int) -> pd.DataFrame:
    """For the first `count` bottlenecks that miss the target: the measures that meet it, smallest first. Pairs are
    tried where no single one does; where none of those does either, the best is shown, marked as not meeting it."""
    periods, demand = study.critical_periods(ALL_PERIODS_CELLS), study.demand
    if len(periods) < len(study.periods):
        demand = replace(demand, periods=demand.periods.take(periods), flows=lambda at: study.demand.flows(periods[at]))
    causes = [int(i) for i in study.ranked[:count] if study.worst[i] > target]
    found = []
    for done, i in enumerate(causes, 1):
        net, method = study.net, study.settings.method
        heavy = 100 * cell(study.demand.flows(study.peak[i : i + 1]).heavy, i, 0) + 1e-9

        def tried(measure: Measure, i: int = i) -> dict[str, Any]:
            return _row(
                study, Study(study.net.changed(measure.changes), demand, study.settings, Log()), i, measure, target
            )

        singles = list(measures(net, i, method, heavy))
        rows = [tried(measure) for measure in singles]
        if not any(row["meets_target"] for row in rows):
            rows += [
                tried(_both(first, second))
                for first in singles
                for second in measures(net.changed(first.changes), i, method, heavy)
                if second.size > first.size or second.size == first.size >= 5 and second.name >= first.name
            ]
        rows.sort(key=lambda row: (row["size"], row["lane_km"]))
        meeting = [row for row in rows if row["meets_target"]]
        least = {row["measure"].split(" (+")[0] + row["measure"].rpartition(" m)")[2]: row for row in reversed(meeting)}
        found += [row for row in meeting if row in least.values()] or [
            min(rows, key=lambda row: (row["los"], round(row["x"], 2)))
        ]
        if study.progress:
            study.progress("Trying fixes", done / len(causes))
    return pd.DataFrame(found, columns=COLUMNS)


def _both(first: Measure, second: Measure) -> Measure:
    changes = {
        name: first.changes.get(name, {}) | second.changes.get(name, {}) for name in first.changes | second.changes
    }
    name = f"{first.name}, twice" if first.name == second.name else f"{first.name} and {second.name}"
    return Measure(first.size + second.size, name, changes, first.lane_km + second.lane_km)


def _row(before: Study, after: Study, i: int, measure: Measure, target: int) -> dict[str, Any]:
    t, weakest = after.worst_period[i], after.ranked[0]
    return {
        "id": before.net.ids[i],
        "los_before": LETTERS[before.worst[i]],
        "measure": measure.name,
        "meets_target": bool(np.maximum(after.los[i, t], after.worst[i]) <= target),
        "lane_km": measure.lane_km,
        "x": after.x[i, t],
        "los": LETTERS[after.los[i, t]],
        "next": before.net.ids[weakest],
        "next_los": LETTERS[after.worst[weakest]],
        "changes": measure.changes,
        "size": measure.size,
    }

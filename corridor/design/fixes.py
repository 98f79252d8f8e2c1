"""Tries the usual measures on each bottleneck, rating the whole network again for each."""

from collections.abc import Hashable
from typing import NamedTuple

import pandas as pd

from corridor.demand.source import Demand, SomePeriods
from corridor.design.measures import Measure, Size, measures
from corridor.errors import Log
from corridor.methods.base import figure_at
from corridor.network.model import CellValue, Changes, Network, Spelling
from corridor.result.study import Study
from corridor.schema import LETTERS

MOST_CELLS_FOR_ALL_PERIODS = 1_000_000
ROUNDING_PCT = 1e-9

COLUMNS = ["id", "los_before", "measure", "meets_target", "lane_km", "x", "los", "next", "next_los", "changes"]


class Outcome(NamedTuple):
    """What a measure makes of the bottleneck, in its worst period afterwards."""

    measure: Measure
    meets_target: bool
    x: float
    los: int
    next_weakest: int
    next_letter: int


def fixes(study: Study, target: int, count: int) -> pd.DataFrame:
    """For the first `count` bottlenecks that miss the target: the measures that meet it, smallest first."""
    net = study.net
    periods = study.critical_periods(MOST_CELLS_FOR_ALL_PERIODS)
    demand = study.demand if len(periods) == len(study.periods) else SomePeriods(study.demand, periods)
    bottlenecks = [cause for cause in study.ranked[:count].tolist() if study.caused.worst_letter[cause] > target]

    rows = []
    for done, bottleneck in enumerate(bottlenecks, start=1):
        for outcome in _worth_showing(_try_measures(study, demand, bottleneck, target)):
            row = {
                "id": net.ids[bottleneck],
                "los_before": LETTERS[study.caused.worst_letter[bottleneck]],
                "measure": outcome.measure.name,
                "meets_target": outcome.meets_target,
                "lane_km": outcome.measure.lane_km,
                "x": outcome.x,
                "los": LETTERS[outcome.los],
                "next": net.ids[outcome.next_weakest],
                "next_los": LETTERS[outcome.next_letter],
                "changes": _in_the_graphs_terms(net, outcome.measure.changes),
            }
            rows.append(row)

        if study.progress:
            study.progress("Trying fixes", done / len(bottlenecks))

    return pd.DataFrame(rows, columns=COLUMNS)


def _try_measures(study: Study, demand: Demand, bottleneck: int, target: int) -> list[Outcome]:
    """Pairs are tried only where no single measure meets the target."""
    method = study.settings.method
    at_its_peak = study.demand.flows(study.caused.peak_period[[bottleneck]])
    heavy_pct = 100 * figure_at(at_its_peak.heavy_share, bottleneck, 0) + ROUNDING_PCT

    singles = measures(study.net, bottleneck, method, heavy_pct)
    outcomes = [_try(study, demand, bottleneck, measure, target) for measure in singles]
    if any(outcome.meets_target for outcome in outcomes):
        return outcomes

    for first in singles:
        for second in measures(study.net.changed(first.changes), bottleneck, method, heavy_pct):
            if _is_a_new_pair(first, second):
                outcomes.append(_try(study, demand, bottleneck, first.together_with(second), target))

    return outcomes


def _is_a_new_pair(first: Measure, second: Measure) -> bool:
    """Each pair is tried in one order only. Of one size, only lanes can be built twice."""
    if second.size == first.size:
        return first.size >= Size.RAMP_LANE and second.name >= first.name

    return second.size > first.size


def _try(before: Study, demand: Demand, bottleneck: int, measure: Measure, target: int) -> Outcome:
    after = Study(before.net.changed(measure.changes), demand, before.settings, Log())
    period = after.worst_period[bottleneck]
    los = int(after.los[bottleneck, period])

    weakest = int(after.ranked[0])
    return Outcome(
        measure=measure,
        meets_target=bool(los <= target and after.caused.worst_letter[bottleneck] <= target),
        x=float(after.x[bottleneck, period]),
        los=los,
        next_weakest=weakest,
        next_letter=int(after.caused.worst_letter[weakest]),
    )


def _worth_showing(outcomes: list[Outcome]) -> list[Outcome]:
    """Those that meet the target, and of a family only the least. If none does, the best one."""
    smallest_first = sorted(outcomes, key=lambda outcome: (outcome.measure.size, outcome.measure.lane_km))

    least_of_family: dict[str, Outcome] = {}
    for outcome in smallest_first:
        if outcome.meets_target:
            least_of_family.setdefault(outcome.measure.family or outcome.measure.name, outcome)

    if least_of_family:
        return list(least_of_family.values())

    return [min(smallest_first, key=lambda outcome: (outcome.los, round(outcome.x, 2)))]


def _in_the_graphs_terms(net: Network, changes: Changes) -> dict[Hashable, dict[str, CellValue]]:
    """With the graph's own nodes, attribute names and units, so that `networkx.set_node_attributes` applies them."""
    by_node = {}
    for segment_id, cells in changes.items():
        attributes = {}
        for column, value in cells.items():
            for spelling in net.spellings.get(column, [Spelling(column, scale=1)]):
                attributes[spelling.attribute] = value / spelling.scale if isinstance(value, float) else value
        by_node[net.nodes[net.index[segment_id]]] = attributes

    return by_node

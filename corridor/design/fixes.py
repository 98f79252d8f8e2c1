"""Tries the usual measures on each bottleneck, rating the whole network again for each."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from corridor.arrays import Floats
from corridor.demand.source import Demand, SomePeriods
from corridor.design.fit.roles import is_edge, is_fitted, roomier_delay_h
from corridor.design.measures import Measure, Size, measures
from corridor.errors import Log, listing
from corridor.methods.base import figure_at
from corridor.network.model import NO_SEGMENT, CellValue, Changes, Network, Spelling
from corridor.result.queue_study import QueueStudy, study_of
from corridor.result.study import Study
from corridor.schema import LETTERS

MOST_CELLS_FOR_ALL_PERIODS = 1_000_000
ROUNDING_PCT = 1e-9

NOTICEABLE_X = 0.001
NOTICEABLE_DELAY_H = 0.05
DELAY_DIGITS = 3

COLUMNS_OF_QUEUES = ["delay_saved_h", "takes_over"]
COLUMNS = [
    "id",
    "los_before",
    "measure",
    "meets_target",
    "lane_km",
    "x",
    "los",
    "next",
    "next_los",
    *COLUMNS_OF_QUEUES,
    "changes",
]


class Outcome(NamedTuple):
    """What a measure makes of the bottleneck, in its worst period afterwards."""

    measure: Measure
    meets_target: bool
    x: float
    los: int
    next_weakest: int
    next_letter: int
    delay_saved_h: float
    takes_over: int
    """With queues over time: the head whose delay grows most, or NO_SEGMENT."""


def fixes(study: Study, target: int, count: int) -> pd.DataFrame:
    """For the first `count` bottlenecks that miss the target: the measures that meet it, smallest first.

    With queues over time, also those that save delay, alone and at two neighbouring heads together; and all are ranked
    by what they save in the whole network.
    """
    net = study.net
    demand = _demand_to_try_on(study)
    causes = study.ranked[~is_edge(net)[study.ranked]]
    bottlenecks = [cause for cause in causes[:count].tolist() if study.caused.worst_letter[cause] > target]

    tried: dict[int, list[Outcome]] = {}
    for done, bottleneck in enumerate(bottlenecks, start=1):
        tried[bottleneck] = _try_measures(study, demand, bottleneck, target)
        if study.progress:
            study.progress("Trying fixes", done / len(bottlenecks))

    shown = [
        (bottleneck, outcome)
        for bottleneck in bottlenecks
        for outcome in _worth_showing(tried[bottleneck], study.x[bottleneck].max())
    ]
    if isinstance(study, QueueStudy):
        shown += _try_heads_together(study, tried, target)

    table = pd.DataFrame([_row(study, bottleneck, outcome) for bottleneck, outcome in shown], columns=COLUMNS)
    if not isinstance(study, QueueStudy):
        return table.drop(columns=COLUMNS_OF_QUEUES)

    if is_fitted(net):
        _put_in_the_ranges(table, study, [outcome for _, outcome in shown])

    most_saved_first = np.argsort(-table["delay_saved_h"].to_numpy(float).round(DELAY_DIGITS), kind="stable")
    return table.iloc[most_saved_first].reset_index(drop=True)


def _row(study: Study, bottleneck: int, outcome: Outcome) -> dict[str, object]:
    net = study.net
    return {
        "id": net.ids[bottleneck],
        "los_before": LETTERS[study.caused.worst_letter[bottleneck]],
        "measure": _full_name(study, bottleneck, outcome.measure),
        "meets_target": outcome.meets_target,
        "lane_km": outcome.measure.lane_km,
        "x": outcome.x,
        "los": LETTERS[outcome.los],
        "next": net.ids[outcome.next_weakest],
        "next_los": LETTERS[outcome.next_letter],
        "delay_saved_h": outcome.delay_saved_h,
        "takes_over": None if outcome.takes_over == NO_SEGMENT else net.ids[outcome.takes_over],
        "changes": _in_the_graphs_terms(net, outcome.measure.changes),
    }


def _full_name(study: Study, bottleneck: int, measure: Measure) -> str:
    """A lane runs to the next junctions. If it so widens a costlier head, the saving may be due to that alone."""
    delay_h = _delay_by_head(study)
    costlier = [name for name in measure.changes if delay_h[study.net.index[name]] > delay_h[bottleneck]]
    unnamed = [name for name in costlier if f" at {name} " not in measure.name]
    return f"{measure.name}, over {listing(unnamed, 2)} too" if unnamed else measure.name


def _put_in_the_ranges(table: pd.DataFrame, study: QueueStudy, outcomes: list[Outcome]) -> None:
    """On a fitted road, each saving is worked out again with more room away from the heads."""
    before = roomier_delay_h(study, {})
    roomier = np.array([before - roomier_delay_h(study, outcome.measure.changes) for outcome in outcomes], float)
    as_fitted = table["delay_saved_h"].to_numpy(float)

    place = table.columns.get_loc("takes_over")
    assert isinstance(place, int)
    table.insert(place, "delay_saved_high_h", np.maximum(as_fitted, roomier))
    table.insert(place, "delay_saved_low_h", np.minimum(as_fitted, roomier))


def _try_heads_together(study: QueueStudy, tried: dict[int, list[Outcome]], target: int) -> list[tuple[int, Outcome]]:
    """A head that stands in another's queue saves little by itself. So each head's best measure is also tried with that
    of each head in its queue. Such a pair is shown if it saves more than either alone."""
    best = {}
    for head, outcomes in tried.items():
        singles = [outcome for outcome in outcomes if not outcome.measure.is_a_pair]
        if study.heads.is_head[head] and singles:
            best[head] = min(singles, key=lambda outcome: (-round(outcome.delay_saved_h), outcome.x))

    together = []
    for head, first in best.items():
        in_its_queue = study.heads.extent(head, study.heads.worst_jam(head)).segments
        for other, second in best.items():
            if other == head or other not in in_its_queue:
                continue

            measure = first.measure.together_with(second.measure)
            name = f"{first.measure.name}, and at {study.net.ids[other]} {second.measure.name}"
            outcome = _try(study, study.demand, head, measure._replace(name=name), target)
            if outcome.delay_saved_h > max(first.delay_saved_h, second.delay_saved_h) + NOTICEABLE_DELAY_H:
                together.append((head, outcome))

    return together


def _demand_to_try_on(study: Study) -> Demand:
    """Of a long study only the critical periods are rated again, unless queues carry over."""
    periods = study.critical_periods(MOST_CELLS_FOR_ALL_PERIODS)
    if study.settings.queues or len(periods) == len(study.periods):
        return study.demand

    return SomePeriods(study.demand, periods)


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
    after = study_of(before.net.changed(measure.changes), demand, before.settings, Log())
    period = after.worst_period[bottleneck]
    los = int(after.los[bottleneck, period])

    delay_added = _delay_by_head(after) - _delay_by_head(before)
    grows_most = int(delay_added.argmax())

    weakest = int(after.ranked[0])
    return Outcome(
        measure=measure,
        meets_target=bool(los <= target and after.caused.worst_letter[bottleneck] <= target),
        x=float(after.x[bottleneck, period]),
        los=los,
        next_weakest=weakest,
        next_letter=int(after.caused.worst_letter[weakest]),
        delay_saved_h=0.0 - float(delay_added.sum()),
        takes_over=grows_most if delay_added[grows_most] > NOTICEABLE_DELAY_H else NO_SEGMENT,
    )


def _delay_by_head(study: Study) -> Floats:
    return study.heads.delay_h if isinstance(study, QueueStudy) else np.zeros(len(study.net))


def _worth_showing(outcomes: list[Outcome], x_before: float) -> list[Outcome]:
    """Those that meet the target or save delay, and of a family none beyond the least that meets it. If there is no
    such measure, the best one that lowers x."""
    smallest_first = sorted(outcomes, key=lambda outcome: (outcome.measure.size, outcome.measure.lane_km))

    shown = []
    families_that_meet_it = set()
    for outcome in smallest_first:
        family = outcome.measure.family or outcome.measure.name
        if family in families_that_meet_it:
            continue

        is_single = not outcome.measure.is_a_pair
        if outcome.meets_target or (is_single and outcome.delay_saved_h > NOTICEABLE_DELAY_H):
            shown.append(outcome)
        if outcome.meets_target:
            families_that_meet_it.add(family)

    if shown:
        return shown

    helpful = [outcome for outcome in smallest_first if outcome.x < x_before - NOTICEABLE_X]
    return sorted(helpful, key=lambda outcome: (outcome.los, round(outcome.x, 2)))[:1]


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

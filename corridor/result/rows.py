"""The result columns of any segments in any periods."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Array, Notes, object_array, where_true
from corridor.result.study import Snapshot, Study, side_by_side
from corridor.schema import KINDS, LETTERS, MPH, RESULT_COLUMNS

LETTER_NAMES = object_array(LETTERS)
QUEUE_SHOWN = 0.05
"""The probability from which a queue is said to reach a segment."""
ESTIMATED = "rests on a flow that the counts do not determine"
ALWAYS = ("x_junction", "x_mainline", "x_exit", "queue_prob")


def rows(study: Study, segment: Array, period: Array, metric: bool) -> dict[str, Array]:
    """One row for each pair of segment and period."""

    def pick(batch: tuple[Array, Array, Array]) -> tuple[Array, dict[str, Array]]:
        when, places, column = batch
        return places, _pick(study, study.snapshot(when), segment[places], column)

    found: dict[str, Array] = {}
    for places, part in side_by_side(pick, list(study.batches(period)), study.progress, "Making the table"):
        for name, values in part.items():
            if name not in found:
                found[name] = np.empty(len(segment), values.dtype)
            found[name][places] = values
    if study.periods.named:
        found["period"] = study.periods.labels[period]
    if metric and "speed_mph" in found:
        found |= {"speed_kmh": found.pop("speed_mph") * MPH, "density_pckmln": found.pop("density_pcmiln") / MPH}
    net = study.net
    head = {
        "id": net.ids[segment],
        "kind": object_array(KINDS)[net.kind[segment]],
        "lanes": net.lanes[segment].astype(int),
    }
    return head | {name: found[name] for name in RESULT_COLUMNS if name in found}


def _pick(study: Study, snapshot: Snapshot, row: Array, column: Array) -> dict[str, Array]:
    when, flows, rating, details = snapshot

    def cells(values: Array) -> Array:
        return np.asarray(values[row, column if values.shape[1] > 1 else 0])

    cause = np.repeat(np.arange(len(study.net))[:, None], len(when), axis=1)
    cause[rating.blamed[0], rating.blamed[1]] = rating.blamed[2]
    found = {
        **{name: np.full(len(row), np.nan) for name in ALWAYS},
        "hbs_type": np.full(len(row), None),
        "volume": cells(flows.volume),
        "heavy_pct": np.round(100 * cells(flows.heavy), 10),
        "x": cells(rating.x),
        "los": LETTER_NAMES[cells(rating.los)],
        "x_isolated": cells(rating.x_isolated),
        "los_isolated": LETTER_NAMES[cells(rating.los_isolated)],
        "cause": study.net.ids[cells(cause)],
        **{name: cells(values) for name, values in details.columns.items()},
    }
    notes = details.notes | study.demand.notes
    if study.demand.estimated is not None:
        estimated = study.demand.estimated[:, when]
        victim, period, origin = rating.blamed
        estimated[victim, period] |= estimated[origin, period]
        notes, found["estimated"] = {ESTIMATED: estimated, **notes}, cells(estimated)
    found["notes"] = _joined(study.net.texts("notes"), notes, row, column)
    return found


def _joined(own: Array, notes: Notes, row: Array, column: Array) -> Array:
    """The notes of each row as one text. Rows with the same segment and the same varying notes share it."""
    varying = [mask for mask in notes.values() if mask.ndim == 2 and mask.shape[1] > 1]
    code = row.astype(np.int64)
    for mask in varying:
        if (marks := mask[row, column]).any():
            code = np.unique(code, return_inverse=True)[1] if code.max() >> 61 else code
            code = 2 * code + marks
    _, first, which = np.unique(code, return_index=True, return_inverse=True)
    row, column = row[first], column[first]
    texts: list[list[str]] = [[] for _ in first]
    for text, mask in notes.items():
        marks = mask[row] if mask.ndim == 1 else mask[row, column if mask.shape[1] > 1 else 0]
        for k in where_true(marks):
            texts[k].append(text)
    return object_array("; ".join(filter(None, [*parts, mine])) for parts, mine in zip(texts, own[row], strict=True))[
        which
    ]


class Reach(NamedTuple):
    """The segments that a bottleneck's queue covers, nearest first, and those whose letter it is blamed for."""

    covers: list[int]
    worsens: list[int]


def reaches(study: Study, causes: Array) -> list[Reach]:
    """The reach of each cause in its peak period."""
    found = [Reach([], []) for _ in causes]
    if not study.settings.impedance:
        return found
    for when, places, column in study.batches(study.peak[causes]):
        _, _, rating, details = study.snapshot(when)
        place, own_column = np.full((2, len(study.net)), -1)
        place[causes[places]], own_column[causes[places]] = places, column
        if (queues := details.queues) is not None:
            kept = (own_column[queues.origin] == queues.period) & (queues.probability >= QUEUE_SHOWN)
            chosen = np.flatnonzero(kept & (queues.segment != queues.origin))
            for k in chosen[np.argsort(queues.storage[chosen], kind="stable")]:
                found[place[queues.origin[k]]].covers.append(int(queues.segment[k]))
        for victim, _, cause in rating.blamed[:, own_column[rating.blamed[2]] == rating.blamed[1]].T:
            found[place[cause]].worsens.append(int(victim))
    return [Reach(list(dict.fromkeys(covers)), worsens) for covers, worsens in found]

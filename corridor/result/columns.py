"""The result columns of any segments in any periods."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corridor.arrays import Cells, Element, Ints, Mask, Notes, Objects, is_stated, object_array, where_true
from corridor.parallel import side_by_side
from corridor.result.study import Batch, Snapshot, Study
from corridor.schema import KINDS, LETTERS, MPH, QUEUES, RESULT_COLUMNS

LETTER_NAMES = object_array([*LETTERS, None])
"""UNRATED, which is -1, picks the last."""

KIND_NAMES = object_array(KINDS)
ESTIMATED = "rests on a flow that the counts do not determine"
NO_COUNT = "not rated by its flow: no count bears on it"
NO_VOLUMES = "not rated by its flow: there are speeds, but no volumes"

OF_THE_ROAD_ALONE = ("lanes", "method", "hbs_type", "estimated")
"""A segment that is not rated keeps these columns."""

RATIOS_OF_EVERY_METHOD = ("x_junction", "x_mainline", "x_exit", "queue_prob")
"""These columns are always there, if only empty."""

HEAVY_PCT_DIGITS = 10
MOST_CODE = 2**61


class Picked(NamedTuple):
    """Cells of a snapshot's arrays."""

    segment: Ints
    column: Ints

    def of(self, values: NDArray[Element]) -> NDArray[Element]:
        """From an array by segments, or by segments and periods, perhaps with a single column for all of them."""
        if values.ndim == 1:
            return values[self.segment]
        if values.shape[1] == 1:
            return values[:, 0][self.segment]

        return values[self.segment, self.column]


def result_columns(study: Study, segments: Ints, periods: Ints, metric: bool) -> dict[str, Cells]:
    """One row for each pair of segment and period."""

    def work_on(batch: Batch) -> dict[str, Cells]:
        return columns_of_snapshot(
            study, study.snapshot(batch.periods), Picked(segments[batch.positions], batch.columns)
        )

    batches = list(study.batches(periods))
    columns: dict[str, Cells] = {"lanes": np.empty(len(segments), int)}
    for part, batch in zip(side_by_side(work_on, batches, study.progress, "Making the table"), batches, strict=True):
        for name, values in part.items():
            if name not in columns:
                columns[name] = np.empty(len(segments), values.dtype)
            columns[name][batch.positions] = values

    if study.periods.named:
        columns["period"] = study.periods.labels[periods]
    if metric and "speed_mph" in columns:
        columns["speed_kmh"] = np.asarray(columns.pop("speed_mph"), float) * MPH
        columns["density_pckmln"] = np.asarray(columns.pop("density_pcmiln"), float) / MPH
    if "speed_mph" in columns and "measured_kmh" in columns:
        columns["measured_mph"] = np.asarray(columns.pop("measured_kmh"), float) / MPH

    net = study.net
    return {
        "id": net.ids[segments],
        "kind": KIND_NAMES[net.kind[segments]],
        "lanes": columns["lanes"],
        **{name: columns[name] for name in RESULT_COLUMNS if name in columns},
    }


def columns_of_snapshot(study: Study, snapshot: Snapshot, picked: Picked) -> dict[str, Cells]:
    rating = snapshot.rating
    blame = rating.blame
    row_count = len(picked.segment)

    cause = np.repeat(np.arange(len(study.net))[:, None], len(snapshot.when), axis=1)
    cause[blame.segment, blame.period] = blame.cause

    columns: dict[str, Cells] = {
        "lanes": picked.of(snapshot.net.lanes).astype(int),
        "volume": picked.of(snapshot.flows.volume),
        "heavy_pct": np.round(100 * picked.of(snapshot.flows.heavy_share), HEAVY_PCT_DIGITS),
        "x": picked.of(rating.x),
        "los": LETTER_NAMES[picked.of(rating.los)],
        "x_isolated": picked.of(rating.x_isolated),
        "los_isolated": LETTER_NAMES[picked.of(rating.los_isolated)],
        "cause": study.net.ids[picked.of(cause)],
        "hbs_type": np.full(row_count, None),
    }
    for name in RATIOS_OF_EVERY_METHOD:
        columns[name] = np.full(row_count, np.nan)
    for name, values in snapshot.details.columns.items():
        columns[name] = picked.of(values)

    notes = snapshot.details.notes | study.demand.notes(snapshot.when) | _notes_on_the_road(study, snapshot)
    is_estimated = study.demand.is_estimated(snapshot.when)
    if is_estimated is not None:
        # A letter that is another segment's fault rests on that one's flow too.
        is_estimated[blame.segment, blame.period] |= is_estimated[blame.cause, blame.period]
        columns["estimated"] = picked.of(is_estimated)
        notes = {ESTIMATED: is_estimated, **notes}

    is_unrated = snapshot.flows.is_unrated
    if is_unrated is not None:
        columns = _emptied(columns, picked.of(is_unrated))
        notes = {text: applies.reshape(len(study.net), -1) & ~is_unrated for text, applies in notes.items()}
        notes[NO_COUNT if study.has_volumes else NO_VOLUMES] = is_unrated

    if snapshot.measured is not None:
        columns |= {name: picked.of(values) for name, values in snapshot.measured.columns.items()}
        columns["los"] = LETTER_NAMES[picked.of(rating.los)]
        columns["cause"] = np.where(columns["slow"], study.net.ids[picked.of(cause)], columns["cause"])
        notes = snapshot.measured.notes | notes

    columns["notes"] = _note_texts(notes, study.net.texts("notes"), picked)
    return columns


def _emptied(columns: dict[str, Cells], is_unrated: Mask) -> dict[str, Cells]:
    emptied = dict(columns)
    for name, cells in columns.items():
        if name not in OF_THE_ROAD_ALONE:
            nothing = np.array(None if cells.dtype == object else np.nan)
            emptied[name] = np.where(is_unrated, nothing, cells)

    return emptied


def _notes_on_the_road(study: Study, snapshot: Snapshot) -> Notes:
    net = study.net
    has_other_lanes = (snapshot.net.lanes != net.lanes) & ~is_stated(net.numbers("built_lanes"))
    notes: Notes = {"the demand gives it other lanes in this period": has_other_lanes}
    if study.settings.queues:
        return notes

    if not study.settings.is_hcm:
        has_a_series = np.isin(np.arange(len(net)), list(study.demand.road_changes.of("saf")))
        notes["saf by period is not used by this method without --queues"] = has_a_series

    for column in QUEUES:
        is_stated_here = is_stated(net.numbers(column.name))
        is_stated_here[list(study.demand.road_changes.of(column.name))] = True
        notes[f"{column.name} is not used without --queues"] = is_stated_here

    return notes


def _note_texts(notes: Notes, input_notes: Objects, picked: Picked) -> Objects:
    """Each row's notes as one text. Rows that must have the same text share it, which spares a year's table
    millions of strings."""
    _, first_rows, text_of_row = np.unique(_note_codes(notes, picked), return_index=True, return_inverse=True)
    distinct = Picked(picked.segment[first_rows], picked.column[first_rows])

    texts: list[list[str]] = [[] for _ in first_rows]
    for text, applies in notes.items():
        for row in where_true(distinct.of(applies)):
            texts[row].append(text)

    for row, own_notes in enumerate(input_notes[distinct.segment]):
        if own_notes:
            texts[row].append(own_notes)

    return object_array("; ".join(parts) for parts in texts)[text_of_row]


def _note_codes(notes: Notes, picked: Picked) -> Ints:
    """A number for each row, made of its segment and one binary digit for each note that changes with the period."""
    code = picked.segment.astype(np.int64)
    for applies in notes.values():
        changes_with_the_period = applies.ndim == 2 and applies.shape[1] > 1
        if changes_with_the_period and applies.any():
            if code.max() >= MOST_CODE:
                _, code = np.unique(code, return_inverse=True)
            code = 2 * code + picked.of(applies)

    return code

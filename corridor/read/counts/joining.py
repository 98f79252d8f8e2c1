"""Joins the grids of several files into one."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from corridor import limits
from corridor.arrays import Ints, object_array, with_default
from corridor.errors import CorridorError, Log, listing
from corridor.read.counts.grid import Figures, Grid, differ, warn_of_contradictions
from corridor.read.traffic.periods import Periods
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR

WITH_ZONE = re.compile(r".*:\d\d[+-]\d\d:\d\d")


class TimeSlot(NamedTuple):
    """What makes a period the same in two files. Slots sort in the order of time."""

    hour: float
    times_seen_before: int
    """1 in the hour that comes twice when clocks go back."""
    start: float
    minutes: float


def joined(name: str, grids: list[Grid], log: Log) -> Grid:
    """A figure that several files have counts once. Where they contradict each other, it is left out."""
    if len(grids) == 1:
        return grids[0]

    _refuse_unlike_periods(grids)
    periods, columns = _periods_by_label(grids) if grids[0].periods.clock is None else _periods_by_time(grids, log)

    detectors = list(dict.fromkeys(detector for grid in grids for detector in grid.detectors))
    row_of = {detector: row for row, detector in enumerate(detectors)}
    shape = (len(detectors), len(periods))
    limits.enforce(name, len(periods), limits.PERIODS, "periods")
    limits.enforce(name, shape[0] * shape[1], limits.CELLS, "figures")

    figures: Figures = {}
    contradicts = np.zeros(shape, bool)
    for grid, its_columns in zip(grids, columns, strict=True):
        cells = np.ix_(np.array([row_of[detector] for detector in grid.detectors]), its_columns)
        for quantity, values in grid.figures.items():
            if quantity not in figures:
                figures[quantity] = np.full(shape, np.nan)

            earlier = figures[quantity][cells]
            contradicts[cells] |= differ(earlier, values)
            figures[quantity][cells] = with_default(earlier, values)

    for values in figures.values():
        values[contradicts] = np.nan
    warn_of_contradictions(name, detectors, np.asarray(contradicts.any(axis=1)), log)

    return Grid(
        name,
        detectors,
        periods,
        figures,
        statements=list(dict.fromkeys(statement for grid in grids for statement in grid.statements)),
        unit_is_assumed=any(grid.unit_is_assumed for grid in grids),
        peak_vph_if_tallied=_highest_peaks(grids),
        may_be_summed=any(grid.may_be_summed for grid in grids),
    )


def _highest_peaks(grids: list[Grid]) -> dict[str, float]:
    peaks: dict[str, float] = {}
    for grid in grids:
        for station, peak in grid.peak_vph_if_tallied.items():
            peaks[station] = max(peak, peaks.get(station, 0))

    return peaks


def kind_of_periods(periods: Periods) -> str:
    if not periods.named:
        return "no periods"
    if periods.clock is None:
        return "periods that are no times"

    return "dates and times" if periods.clock.max() > MINUTES_IN_A_DAY else "times without dates"


def _refuse_unlike_periods(grids: list[Grid]) -> None:
    file_of_kind = {kind_of_periods(grid.periods): grid.name for grid in reversed(grids)}
    if len(file_of_kind) > 1:
        kinds = "; ".join(f"{name} has {kind}" for kind, name in reversed(file_of_kind.items()))
        raise CorridorError(f"These files cannot be rated together: {kinds}. Give only files of one kind.")


def _periods_by_label(grids: list[Grid]) -> tuple[Periods, list[Ints]]:
    """All the periods, and where each file's are among them."""
    labels = list(dict.fromkeys(label for grid in grids for label in grid.periods.labels.tolist()))
    are_numbers = all(isinstance(label, int) for label in labels)
    if are_numbers:
        labels.sort()

    minutes = grids[0].periods.minutes
    lengths = None if minutes is None else np.full(len(labels), minutes)
    periods = Periods(np.array(labels) if are_numbers else object_array(labels), lengths)

    column_of = {label: column for column, label in enumerate(labels)}
    return periods, [np.array([column_of[label] for label in grid.periods.labels.tolist()]) for grid in grids]


def _periods_by_time(grids: list[Grid], log: Log) -> tuple[Periods, list[Ints]]:
    with_zones = [grid.name for grid in grids if WITH_ZONE.fullmatch(grid.periods.text(0))]
    zones = {grid.periods.text(0)[-len("+01:00") :] if grid.name in with_zones else "" for grid in grids}
    if len(zones) > 1:
        log.warn(
            f"The times of {listing(with_zones)} name a zone, and not all files have the same. They are joined by the "
            "time on the clock as it is written. Check that it is local time in each."
        )

    slots_by_file = [time_slots(grid.periods) for grid in grids]
    label_of: dict[TimeSlot, str] = {}
    for grid, its_slots in zip(grids, slots_by_file, strict=True):
        for period, slot in enumerate(its_slots):
            if slot not in label_of:
                label_of[slot] = grid.periods.text(period)

    slots = sorted(label_of)
    periods = Periods(
        labels=object_array(label_of[slot] for slot in slots),
        lengths=np.array([slot.minutes for slot in slots]),
        clock=np.array([slot.start for slot in slots]),
    )

    column_of = {slot: column for column, slot in enumerate(slots)}
    return periods, [np.array([column_of[slot] for slot in its_slots]) for its_slots in slots_by_file]


def time_slots(periods: Periods) -> list[TimeSlot]:
    assert periods.clock is not None

    slots = []
    seen: Counter[tuple[float, float]] = Counter()
    for start, minutes in zip(periods.clock.tolist(), periods.counted_minutes.tolist(), strict=True):
        slots.append(TimeSlot(start // MINUTES_IN_AN_HOUR, seen[start, minutes], start, minutes))
        seen[start, minutes] += 1

    return slots

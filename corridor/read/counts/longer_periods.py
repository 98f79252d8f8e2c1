"""Sums short periods to longer ones: where files differ in their periods' length, or where the user asks."""

import math
from dataclasses import replace

import numpy as np

from corridor.arrays import Floats, Ints, object_array, with_default
from corridor.errors import CorridorError, Log
from corridor.read.counts.grid import VOLUME, Figures, Grid, added
from corridor.read.counts.joining import TimeSlot, time_slots
from corridor.read.traffic.clock_changes import SECOND_PASS
from corridor.read.traffic.period_names import clock_labels
from corridor.read.traffic.period_rules import ROUNDING_MINUTES, length_text
from corridor.read.traffic.periods import Periods
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR


def common_length(periods: Periods) -> float | None:
    """If periods overlap, the shortest length that each of theirs divides. Otherwise each may keep its own."""
    slots = time_slots(periods)
    for slot, next_slot in zip(slots, slots[1:], strict=False):
        is_same_pass = slot.times_seen_before == next_slot.times_seen_before
        if is_same_pass and slot.start <= next_slot.start < slot.start + slot.minutes - ROUNDING_MINUTES:
            return float(math.lcm(*{max(round(slot.minutes), 1) for slot in slots}))

    return None


def summed(grid: Grid, minutes: float, log: Log) -> Grid:
    """Periods of this length, which begin on its multiples. One is missing unless all of its parts are there."""
    lengths = grid.periods.counted_minutes
    periods, whole_of_part = _longer_periods(grid, minutes)

    figures: Figures = {quantity: np.full((len(grid.detectors), len(periods)), np.nan) for quantity in grid.figures}
    has_a_part = np.zeros((len(grid.detectors), len(periods)), bool)
    main_quantity = VOLUME if VOLUME in figures else next(iter(figures))

    for length in np.unique(lengths):
        parts = np.flatnonzero(lengths == length)
        parts = parts[np.argsort(whole_of_part[parts], kind="stable")]
        wholes, first_parts, part_counts = np.unique(whole_of_part[parts], return_index=True, return_counts=True)

        by_part = {quantity: values[:, parts].T for quantity, values in grid.figures.items()}
        has_a_part[:, wholes] |= np.logical_or.reduceat(~np.isnan(by_part[main_quantity]), first_parts, axis=0).T

        for quantity, sums in _complete_means(by_part, first_parts, part_counts, round(minutes / length)).items():
            figures[quantity][:, wholes] = with_default(figures[quantity][:, wholes], sums.T)

    is_incomplete = has_a_part & np.isnan(figures[main_quantity])
    if (is_incomplete == has_a_part).all():
        raise CorridorError(
            f"{grid.name}: no station has all the parts of any period of {minutes:g} minutes. "
            "Give longer series, or a shorter --period-minutes."
        )
    if is_incomplete.any():
        log.warn(
            f"{grid.name}: sums over {minutes:g} minutes that lack a part of that time are taken as missing "
            f"({is_incomplete.sum():,} of {has_a_part.sum():,})."
        )

    shorter = length_text(lengths[lengths < minutes])
    statement = f"Periods of {shorter} are summed to {minutes:g} minutes, where they are complete."
    return replace(grid, periods=periods, figures=figures, statements=[*grid.statements, statement])


def _complete_means(by_part: Figures, first_parts: Ints, part_counts: Ints, parts_needed: int) -> dict[str, Floats]:
    means = added(by_part, first_parts)
    if VOLUME in means:
        means[VOLUME] /= parts_needed

    for values in means.values():
        values[part_counts != parts_needed] = np.nan

    return means


def _longer_periods(grid: Grid, minutes: float) -> tuple[Periods, Ints]:
    """The longer periods, and the one that each of the grid's lies in."""
    wholes = []
    for period, part in enumerate(time_slots(grid.periods)):
        if minutes % part.minutes or part.start % part.minutes:
            raise CorridorError(
                f"{grid.name}: the {part.minutes:g} minutes from {grid.periods.text(period)} do not fit into periods "
                f"of {minutes:g} minutes. Give files whose periods line up, and a --period-minutes that they divide."
            )

        start = part.start - part.start % minutes
        times_seen_before = part.times_seen_before if minutes <= MINUTES_IN_AN_HOUR else 0
        wholes.append(TimeSlot(start // MINUTES_IN_AN_HOUR, times_seen_before, start, minutes))

    slots = list(dict.fromkeys(wholes))
    clock = np.array([slot.start for slot in slots])
    labels = clock_labels(clock, with_date=bool(clock.max() > MINUTES_IN_A_DAY))
    for period, slot in enumerate(slots):
        if slot.times_seen_before:
            labels[period] += SECOND_PASS

    number_of = {slot: number for number, slot in enumerate(slots)}
    periods = Periods(object_array(labels), np.full(len(slots), minutes), clock)
    return periods, np.array([number_of[slot] for slot in wholes])

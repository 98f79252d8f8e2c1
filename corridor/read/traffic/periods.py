"""The periods of a table: their order, their length, gaps, and the hour that repeats when clocks change."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from corridor import limits
from corridor.arrays import Array, object_array, where_true
from corridor.errors import CorridorError, Log, listing
from corridor.read.tables.table import Table, key, text_of
from corridor.read.traffic.times import parse_moments

DAY = 1440
SPREADSHEET_1970 = 25569
TOTALS = {"total", "totals", "sum", "summe", "gesamt", "average", "mean", "mittelwert"}


@dataclass(frozen=True)
class Periods:
    labels: Array
    """As results show them. One empty label stands for a demand without periods."""
    minutes: float | None = None
    clock: Array | None = None
    """Each start in local minutes since 1970, or since midnight for bare times."""

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def named(self) -> bool:
        return self.text(0) != ""

    @property
    def hours(self) -> float:
        """The length of one period; an hour where nothing tells."""
        return (self.minutes or 60) / 60

    def text(self, period: int) -> str:
        return period_text(self.labels[period])

    def take(self, chosen: Array) -> "Periods":
        return replace(self, labels=self.labels[chosen], clock=None if self.clock is None else self.clock[chosen])

    def find(self, label: Any) -> int:
        wanted = period_text(label)
        for i in range(len(self)):
            if self.text(i) == wanted:
                return i
        raise CorridorError(f"There is no period '{wanted}'. They run from '{self.text(0)}' to '{self.text(-1)}'.")

    def between(self, start: str, end: str) -> Array:
        """The periods that begin from `start` on and before `end`. Bare times select on every day."""
        first, last = parse_moments([start, end], None, "--between")
        if self.clock is None or first is None or last is None or (first.day is None) != (last.day is None):
            raise CorridorError("--between needs periods that are times, and two times such as 05:30 06:30.")
        if first.day is None or last.day is None:
            inside = (self.clock - first.minute) % DAY < ((last.minute - first.minute) % DAY or DAY)
        else:
            inside = (self.clock >= first.day * DAY + first.minute) & (self.clock < last.day * DAY + last.minute)
        if not inside.any():
            raise CorridorError(f"No period lies between {start} and {end}: they run from {self.text(0)} on.")
        return np.flatnonzero(inside)


SINGLE = Periods(object_array([""]))


def period_text(label: Any) -> str:
    if isinstance(label, np.datetime64 | pd.Timestamp):
        return str(pd.Timestamp(label).isoformat(" ", "minutes"))
    return str(label)


def read_periods(
    table: Table, cells: Array, series: Array | None, date_order: str | None, keep_times: bool, log: Log
) -> tuple[Periods, Array]:
    """The distinct periods in their order, and each row's period.

    `series` tells which rows belong to one id or movement; None if each row is a period. With `keep_times`, a frame's
    own timestamps stay the labels.
    """
    codes, distinct = pd.factorize(cells)
    if (codes < 0).any():
        raise CorridorError(f"{table.place(int(np.argmin(codes)))}: the period is empty. Fill it in.")
    limits.enforce(table.name, len(distinct), limits.PERIODS, "periods")
    if distinct.dtype == object:
        for k in where_true([key(str(label)) in TOTALS for label in distinct]):
            raise CorridorError(
                f"{table.place(int(np.argmax(codes == k)))}: '{distinct[k]}' is no period. Delete the row."
            )
    periods, instants = _interpret(np.asarray(distinct), table.name, date_order, keep_times, log)
    # Two spellings may be one period.
    instants, first, merged = np.unique(instants, return_index=True, return_inverse=True)
    periods, codes = periods.take(first), merged[codes]
    if periods.clock is not None and len(periods) > 1:
        steps = np.diff(instants)
        lengths, counts = np.unique(steps, return_counts=True)
        step = periods.minutes or float(lengths[np.argmax(counts)])
        # Hours picked from a day, such as two peaks, tell no length.
        periods = replace(periods, minutes=step if step <= 60 or periods.minutes else None)
        _report_gaps(table.name, periods, steps, step, log)
    if series is None and len(codes) == len(periods):
        return periods, codes
    pairs = pd.Series(codes if series is None else series * len(periods) + codes)
    if not pairs.duplicated().any():
        return periods, codes
    return _split_repeats(table, periods, codes, pairs.groupby(pairs).cumcount().to_numpy(), log)


def _interpret(distinct: Array, name: str, order: str | None, keep_times: bool, log: Log) -> tuple[Periods, Array]:
    """The periods, and a figure for each that sorts them."""
    if distinct.dtype.kind == "M":
        clock = distinct.astype("datetime64[s]").astype(float) / 60
        return Periods(distinct if keep_times else _labels(clock, dated=True), None, clock), clock
    if distinct.dtype.kind in "iu":
        return Periods(distinct), distinct
    texts = [text_of(cell) for cell in distinct.tolist()]
    if all(text.isdecimal() and len(text) < 18 and text == str(int(text)) for text in texts):
        numbers = np.array([int(text) for text in texts])
        return Periods(numbers), numbers
    if all(re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text) for text in texts):
        days = np.array([float(text.replace(",", ".")) for text in texts])
        clock = np.round((days - SPREADSHEET_1970) * DAY)
        labels = _labels(clock, dated=True)
        log.warn(f"{name}: the periods are read as a spreadsheet's date numbers: {texts[0]} is {labels[0]}.")
        return Periods(labels, None, clock), clock
    found = parse_moments(texts, order, name)
    moments = [moment for moment in found if moment]
    if len(moments) < len(texts) or len({moment.day is None for moment in moments}) > 1:
        if moments:
            odd = [text for text, moment in zip(texts, found, strict=True) if not moment]
            if 0 < len(odd) < len(texts) / 5:
                raise CorridorError(f"{name}: the periods are times, but not {listing(odd)}. Correct or delete that.")
            log.warn(f"{name}: the periods are taken as plain labels, as not all are times: {listing(odd or texts)}.")
        return Periods(object_array(texts)), np.arange(len(texts))
    dated = moments[0].day is not None
    clock = np.array([(moment.day or 0) * DAY + moment.minute for moment in moments])
    labels = _labels(clock, dated)
    for i, moment in enumerate(moments):
        if moment.offset is not None:
            labels[i] += (
                f"{'-' if moment.offset < 0 else '+'}{abs(moment.offset) // 60:02}:{abs(moment.offset) % 60:02}"
            )
    instants = clock - [moment.offset or 0 for moment in moments]
    if not dated:
        # A night's periods begin after the longest pause, not at midnight.
        ordered = np.sort(clock)
        pauses = np.diff(ordered, prepend=ordered[-1] - DAY)
        instants = (clock - ordered[np.argmax(pauses) if pauses[0] <= 60 else 0]) % (DAY + DAY * (ordered[-1] == DAY))
    durations = {moment.duration for moment in moments}
    return Periods(labels, durations.pop() if len(durations) == 1 else None, clock), instants


def _labels(clock: Array, dated: bool) -> Array:
    unit: Any = "s" if (clock % 1).any() else "m"
    texts = np.datetime_as_string(np.round(clock * 60).astype("int64").astype("datetime64[s]"), unit)
    return object_array(text.replace("T", " ")[0 if dated else 11 :] for text in texts.tolist())


def _clocks_change(clock: float) -> bool:
    """Whether this is the small hours of a Sunday in a month in which clocks change."""
    when = np.datetime64(int(clock), "m").item()
    return bool(clock > DAY and when.weekday() == 6 and when.hour <= 3 and when.month in (3, 4, 9, 10, 11))


def _report_gaps(name: str, periods: Periods, steps: Array, step: float, log: Log) -> None:
    assert periods.clock is not None
    gaps = []
    for i in where_true(steps > 1.5 * step) if periods.minutes else ():
        if steps[i] - step == 60 and _clocks_change(periods.clock[i]):
            log.warn(f"{name}: the hour after {periods.text(i)} is skipped, as when clocks go forward.")
        else:
            gaps.append(i)
    if gaps:
        missing = int(np.round(steps[gaps] / step - 1).sum())
        after = listing(map(periods.text, gaps), 4)
        log.warn(f"{name}: gaps of {missing} periods in all, after {after}. They are not rated and not counted.")
    if (steps < step - 1e-6).any():
        log.warn(f"{name}: the periods differ in length. Each counts as {step:g} minutes; see --period-minutes.")


def _split_repeats(table: Table, periods: Periods, codes: Array, repeat: Array, log: Log) -> tuple[Periods, Array]:
    """Make the second pass of the autumn hour periods of their own. Any other repeat is an error."""
    for row in where_true(repeat)[:200]:
        if repeat[row] > 1 or periods.clock is None or not _clocks_change(periods.clock[codes[row]]):
            log.error(f"{table.place(row)} repeats an earlier row for period '{periods.text(codes[row])}'. Keep one.")
    log.check()
    again = np.unique(codes[repeat > 0])
    labels = [periods.text(i) for i in range(len(periods))]
    log.warn(f"{table.name}: {listing(labels[i] for i in again)} comes twice, as when clocks go back. Both are rated.")
    # Each repeated hour goes in after the last period of its first pass.
    ends = again[np.append(np.diff(again) > 1, True)]
    places = np.concatenate([np.arange(len(periods)), ends[np.searchsorted(ends, again)] + 0.5])
    order = np.argsort(places, kind="stable")
    both = periods.take(np.concatenate([np.arange(len(periods)), again]))
    both = replace(both, labels=object_array([*labels, *(f"{labels[i]} (again)" for i in again)]))
    codes = np.where(repeat > 0, len(periods) + np.searchsorted(again, codes), codes)
    return both.take(order), np.argsort(order)[codes]

"""What the names of a table's periods mean: times, numbers or plain labels."""

import re
from typing import NamedTuple

import numpy as np

from corridor.arrays import Cells, Floats, Ints, Objects, object_array
from corridor.errors import CorridorError, Log, listing
from corridor.read.tables.cells import text_of
from corridor.read.traffic.times import Moment, parse_moments
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR, SECONDS_IN_A_MINUTE

SPREADSHEET_DATE = re.compile(r"[3-6]\d{4}([.,]\d+)?")
"""A date from 1982 to 2091, as the number that a spreadsheet keeps."""

SPREADSHEET_DAYS_AT_1970 = 25569
MOST_DIGITS = 17


ROUND_LENGTH = 5
"""Periods last a multiple of so many minutes or seconds."""

MOST_ODD_SHARE = 0.2
"""If fewer names than this are no times, they are taken for typing errors."""


class Names(NamedTuple):
    """One entry for each distinct cell."""

    labels: Cells
    position: Floats | Ints
    """Sorts the periods, and is equal for two spellings of one. For times it is in minutes."""
    clock: Floats | None = None
    range_minutes: Floats | None = None
    """The length that a name such as 08:00-08:15 states, or NaN."""
    has_24_00: bool = False
    """Whether a time is written as 24:00, and none as 00:00."""


def interpret(cells: Cells, table_name: str, date_order: str | None, keep_times: bool, log: Log) -> Names:
    """With `keep_times`, a frame's own timestamps stay the labels."""
    if cells.dtype.kind == "M":
        clock = cells.astype("datetime64[s]").astype(float) / 60
        return Names(cells if keep_times else clock_labels(clock, with_date=True), clock, clock)

    if cells.dtype.kind in "iu":
        return Names(cells, cells.astype(np.int64))

    texts = [text_of(cell) for cell in cells.tolist()]
    if all(_is_plain_number(text) for text in texts):
        numbers = np.array([int(text) for text in texts])
        return Names(numbers, numbers)

    if all(SPREADSHEET_DATE.fullmatch(text) for text in texts):
        return _spreadsheet_dates(texts, table_name, log)

    readings = parse_moments(texts, date_order, table_name)
    moments = [moment for moment in readings if moment]
    some_lack_a_date = len({moment.day is None for moment in moments}) > 1
    if len(moments) == len(texts) and not some_lack_a_date:
        return _times(moments)

    if moments:
        no_times = [text for text, moment in zip(texts, readings, strict=True) if moment is None]
        _report_mixed_names(texts, no_times, table_name, log)

    return Names(object_array(texts), np.arange(len(texts)))


def _is_plain_number(text: str) -> bool:
    return text.isdecimal() and len(text) <= MOST_DIGITS and text == str(int(text))


def _report_mixed_names(texts: list[str], no_times: list[str], table_name: str, log: Log) -> None:
    if 0 < len(no_times) < MOST_ODD_SHARE * len(texts):
        raise CorridorError(
            f"{table_name}: the periods are times, but not {listing(no_times)}. Correct or delete that."
        )

    log.warn(
        f"{table_name}: the periods are taken as plain labels, as not all are times: {listing(no_times or texts)}."
    )


def _spreadsheet_dates(texts: list[str], table_name: str, log: Log) -> Names:
    days = np.array([float(text.replace(",", ".")) for text in texts])
    clock = np.round((days - SPREADSHEET_DAYS_AT_1970) * MINUTES_IN_A_DAY)
    labels = clock_labels(clock, with_date=True)

    log.warn(f"{table_name}: the periods are read as a spreadsheet's date numbers: {texts[0]} is {labels[0]}.")
    return Names(labels, clock, clock)


def _times(moments: list[Moment]) -> Names:
    has_dates = moments[0].day is not None
    clock = np.array([(moment.day or 0) * MINUTES_IN_A_DAY + moment.minute for moment in moments], float)

    labels = clock_labels(clock, has_dates)
    for period, moment in enumerate(moments):
        if moment.offset is not None:
            labels[period] += _zone_text(moment.offset)

    if has_dates:
        position = clock - np.array([moment.offset or 0 for moment in moments], float)
    else:
        position = _minutes_since_the_first(clock)

    times_of_day = {moment.minute for moment in moments}
    has_24_00 = MINUTES_IN_A_DAY in times_of_day and 0 not in times_of_day
    return Names(labels, position, clock, np.array([_range_minutes(moment) for moment in moments]), has_24_00)


def _range_minutes(moment: Moment) -> float:
    return np.nan if moment.duration is None else length_of_range(moment.duration)


def length_of_range(minutes_to_its_end: float) -> float:
    """A range may name its last minute or second in place of its end, as in 08:00-08:14 and 08:00:00-08:14:59."""
    seconds = round(minutes_to_its_end * SECONDS_IN_A_MINUTE)
    for last_unit in (1, SECONDS_IN_A_MINUTE):
        if (seconds + last_unit) % (ROUND_LENGTH * last_unit) == 0:
            return (seconds + last_unit) / SECONDS_IN_A_MINUTE

    return seconds / SECONDS_IN_A_MINUTE


def _minutes_since_the_first(clock: Floats) -> Floats:
    """For times without a date. The periods of a night begin after the longest pause, and not at midnight."""
    in_order = np.sort(clock)
    pause_before = np.diff(in_order, prepend=in_order[-1] - MINUTES_IN_A_DAY)

    runs_through_midnight = pause_before[0] <= MINUTES_IN_AN_HOUR
    first = in_order[pause_before.argmax()] if runs_through_midnight else in_order[0]

    # 24:00 is the last of a day's periods, and not the same as 00:00.
    ends_with_24_00 = in_order[-1] == MINUTES_IN_A_DAY
    cycle = 2 * MINUTES_IN_A_DAY if ends_with_24_00 else MINUTES_IN_A_DAY
    return np.asarray((clock - first) % cycle)


def clock_labels(clock: Floats, with_date: bool) -> Objects:
    moments = np.round(clock * 60).astype("int64").astype("datetime64[s]")
    has_seconds = (clock % 1).any()
    texts = np.datetime_as_string(moments, "s") if has_seconds else np.datetime_as_string(moments, "m")

    labels = []
    for text in texts.tolist():
        date, _, time = text.partition("T")
        labels.append(f"{date} {time}" if with_date else time)

    return object_array(labels)


def _zone_text(offset_minutes: int) -> str:
    sign = "-" if offset_minutes < 0 else "+"
    hours, minutes = divmod(abs(offset_minutes), MINUTES_IN_AN_HOUR)
    return f"{sign}{hours:02}:{minutes:02}"

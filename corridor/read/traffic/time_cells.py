"""Times that reach us as numbers or as a spreadsheet's own cells, and their text."""

import datetime as dt
import re

import numpy as np

from corridor.arrays import Floats
from corridor.errors import Log
from corridor.read.tables.cells import text_of
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR, SECONDS_IN_A_MINUTE

SPREADSHEET_FIRST_DAYS = (dt.date(1899, 12, 30), dt.date(1899, 12, 31), dt.date(1900, 1, 1))
"""A time cell is a fraction of a day, so 24:00 is 1.0, which comes to us as the first of these dates."""

DAY_FRACTION = re.compile(r"0[.,]\d+|[01]")
MOST_ROUNDING_MINUTES = 0.1
SHORTEST_STEP_MINUTES = 5

USUAL_STEPS_MINUTES = (5, 10, 15, 20, 30, 60)
LAST_HOUR = 24
LAST_HHMM = 2400


def time_text(cell: object) -> str:
    """A cell as text, with a spreadsheet's 24:00 and its durations as times of day."""
    if isinstance(cell, dt.timedelta):
        return clock_text(cell / dt.timedelta(minutes=1))

    if isinstance(cell, dt.datetime) and cell.date() in SPREADSHEET_FIRST_DAYS:
        is_next_day = cell.date() == SPREADSHEET_FIRST_DAYS[-1] and cell.time() == dt.time()
        return "24:00" if is_next_day else str(cell.time())

    return text_of(cell)


def clock_text(minutes: float) -> str:
    """
    >>> clock_text(435), clock_text(1440)
    ('07:15', '24:00')
    """
    hours, minutes = divmod(round(minutes), MINUTES_IN_AN_HOUR)
    return f"{hours:02}:{minutes:02}"


def numbers_as_times(texts: list[str], is_headed_time: bool, name: str, log: Log) -> list[str]:
    """The distinct cells of a column as times of day, if they are numbers that can only be that; else as they are.

    Whole numbers are labels, unless the column is headed as a time.
    """
    reading = _day_fractions(texts)
    if reading is None and is_headed_time:
        reading = _whole_numbers(texts)
    if reading is None:
        return texts

    minutes, meaning = reading
    if minutes.max() <= MINUTES_IN_A_DAY:
        times = [clock_text(minute) for minute in minutes]
    else:
        times = [str(np.datetime64(round(minute), "m")) for minute in minutes]

    log.warn(f"{name}: the times are read as {meaning}: {texts[-1]} is {times[-1]}.")
    return times


def _day_fractions(texts: list[str]) -> tuple[Floats, str] | None:
    if not all(DAY_FRACTION.fullmatch(text) for text in texts) or all(text.isdecimal() for text in texts):
        return None

    minutes = np.array([float(text.replace(",", ".")) for text in texts]) * MINUTES_IN_A_DAY
    round_minutes = np.round(minutes / SHORTEST_STEP_MINUTES) * SHORTEST_STEP_MINUTES
    if np.abs(minutes - round_minutes).max() > MOST_ROUNDING_MINUTES:
        return None

    return round_minutes, "a spreadsheet's fractions of a day"


def _whole_numbers(texts: list[str]) -> tuple[Floats, str] | None:
    """Minutes or seconds since the start, as simulations write them, or times such as 0715. Their step tells which."""
    if len(texts) < 2 or not all(text.isdecimal() for text in texts):
        return None

    numbers = np.array([float(text) for text in texts])
    if numbers.max() <= LAST_HOUR:
        return None

    readings = [(numbers, "minutes since midnight"), (numbers / SECONDS_IN_A_MINUTE, "seconds since midnight")]

    hours, minutes = np.divmod(numbers, 100)
    if numbers.max() <= LAST_HHMM and minutes.max() < MINUTES_IN_AN_HOUR and hours.max() > 0:
        readings.insert(0, (hours * MINUTES_IN_AN_HOUR + minutes, "hours and minutes"))

    for times, meaning in readings:
        if _follow_a_usual_step(times):
            return times, meaning

    return None


def _follow_a_usual_step(minutes: Floats) -> bool:
    steps = np.diff(np.unique(minutes))
    if len(steps) == 0:
        return False

    step = np.median(steps) if len(steps) > 2 else steps.min()
    return bool(step in USUAL_STEPS_MINUTES and (minutes % step == 0).all())

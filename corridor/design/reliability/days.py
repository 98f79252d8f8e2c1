"""Months, weekdays and dates, as users write them. Months and weekdays count from 0, for January and Monday."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta

from corridor.errors import CorridorError
from corridor.read.tables.cells import key
from corridor.read.traffic.times import parse_moments

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

FIRST_DAY_OF_THE_CLOCK = date(1970, 1, 1)
SHORTEST_ABBREVIATION = 2
MOST_DAYS = 3660

RANGE_MARK = re.compile(r"\s*(?:-|–|\bto\b)\s*")


def named(text: str, names: Sequence[str]) -> list[int] | None:
    """The months or weekdays of a list, whose ranges may run round the end; None if the text is no such list.

    >>> named("Dec-Feb, 7", MONTHS), named("tue to thu", WEEKDAYS), named("ju", MONTHS)
    ([0, 1, 6, 11], [1, 2, 3], None)
    """
    if key(text) == "all":
        return list(range(len(names)))

    chosen: set[int] = set()
    for item in re.split("[,;]", text):
        ends = [_position(word, names) for word in RANGE_MARK.split(item.strip())]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            return None

        chosen.update((first + step) % len(names) for step in range((last - first) % len(names) + 1))

    return sorted(chosen)


def _position(word: str, names: Sequence[str]) -> int | None:
    """Only months have numbers, as a week begins on different days in different places."""
    word = word.strip(" .").lower()
    if word.isdecimal():
        return int(word) - 1 if names == MONTHS and 1 <= int(word) <= len(MONTHS) else None

    fitting = [position for position, name in enumerate(names) if name.lower().startswith(word)]
    return fitting[0] if len(fitting) == 1 and len(word) >= SHORTEST_ABBREVIATION else None


def as_date(option: str, value: date | str, date_order: str | None) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value

    moment = parse_moments([str(value)], date_order, option)[0]
    if moment is None or moment.day is None:
        raise CorridorError(f"{option} is '{value}'. Give a date, such as 2025-11-11.")

    return FIRST_DAY_OF_THE_CLOCK + timedelta(days=moment.day)


def reported_days(first: date, last: date, weekdays: str) -> list[date]:
    chosen = named(weekdays, WEEKDAYS) if isinstance(weekdays, str) else None
    if chosen is None:
        raise CorridorError(f"--days is '{weekdays}'. Give weekdays, such as mon-fri, or sat,sun, or all.")

    day_count = (last - first).days + 1
    if not 0 < day_count <= MOST_DAYS:
        raise CorridorError(f"--dates runs from {first} to {last}. Give the earlier one first, and ten years at most.")

    every_day = [first + timedelta(days=step) for step in range(day_count)]
    days = [day for day in every_day if day.weekday() in chosen]
    if not days:
        raise CorridorError(f"No day from {first} to {last} is one of {weekdays}. Change --dates or --days.")

    return days

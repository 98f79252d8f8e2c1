"""Dates and times as people write them."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import NamedTuple

from corridor.errors import CorridorError
from corridor.schema import MINUTES_IN_A_DAY

EPOCH = dt.date(1970, 1, 1)

CENTURY = 2000
"""Is added to a year of two digits."""

DATE = re.compile(
    r"""
    (?: [^\W\d]{2,10} \.? ,? [ ] )?     # perhaps a weekday
    (?P<first>\d{1,4}) (?P<separator>[./-]) [ ]?
    (?P<middle>\d\d?) (?P=separator) [ ]?
    (?P<last>\d{1,4})
    (?: [T ,_]+ (?P<time>.*) )?
    """,
    re.VERBOSE,
)
"""A date in figures, such as 2025-03-14, Fr 14.03.25 or 3/14/2025, and whatever follows it."""

MONTH_NAME = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
YEAR = re.compile(r"\d{4}|\d-\w{3}-\d")
"""A year of four digits, or a shorter one in a date such as 14-Mar-25."""

LOOKS_LIKE_A_TIME = re.compile(r":\d\d|\d\.\d\d|\d\s*([ap]\.?m|uhr)", re.IGNORECASE)
"""Without a date before it, a bare number such as 7 is a label and no time."""

WITH_ZONE = re.compile(
    r"""
    (?P<time> .*\d:\d\d (?:\.\d+)? ) \s?
    (?: Z | UTC | (?P<sign>[+-]) (?P<hours>\d\d) :? (?P<minutes>\d\d) )
    """,
    re.VERBOSE,
)
"""A time and its zone, such as 07:00Z or 07:00:00+01:00."""


def _clock_pattern(name: str) -> str:
    """A time of day, such as 7, 07:00, 7.00 Uhr, 7h00 or 7:00:00 a.m. Its groups begin with `name`."""
    return rf"""
        (?P<{name}_hour>\d\d?)
        (?: [:.h] (?P<{name}_minute>\d\d) (?: : (?P<{name}_second>\d\d) (?:[.,]\d+)? )? )?
        \s* (?P<{name}_am_pm>[ap]\.?m\.?)?
        \s* (?:uhr|h)?
    """


TIME = re.compile(
    rf"{_clock_pattern('start')} \s* (?: (?:-|–|to|bis) \s* {_clock_pattern('end')} )?",
    re.IGNORECASE | re.VERBOSE,
)
"""A time, or a span such as 07:00-07:15."""


class Moment(NamedTuple):
    """The start of a period."""

    day: int | None
    """Days since 1970; None for a bare time."""
    minute: float
    """Minutes since midnight."""
    offset: int | None = None
    """The minutes by which a stated zone is ahead of UTC."""
    duration: float | None = None
    """The minutes of a stated span."""


def parse_moments(texts: Sequence[str], date_order: str | None, name: str) -> list[Moment | None]:
    """Read each text as a date, a time or both; None where it is neither.

    >>> parse_moments(["02.01.1970 7:30", "7-8 pm", "peak"], None, "demand.csv")  # doctest: +NORMALIZE_WHITESPACE
    [Moment(day=1, minute=450.0, offset=None, duration=None),
     Moment(day=None, minute=1140.0, offset=None, duration=60.0), None]
    """
    dates = [DATE.fullmatch(text) for text in texts]
    if date_order is None:
        date_order = _date_order([date for date in dates if date], name)

    moments = []
    for text, date in zip(texts, dates, strict=True):
        moments.append(_parse_moment(text, date, date_order))

    return moments


def _date_order(dates: list[re.Match[str]], name: str) -> str:
    """Tell from all the dates whether the day or the month comes first: a number above 12 is a day."""
    # A year at the front leaves no doubt, and dates with dots have the day first.
    doubtful = [date for date in dates if len(date["first"]) <= 2 and date["separator"] != "."]
    day_is_first = any(int(date["first"]) > 12 for date in doubtful)
    month_is_first = any(int(date["middle"]) > 12 for date in doubtful)

    if day_is_first == month_is_first:
        for date in doubtful:
            if int(date["first"]) != int(date["middle"]):
                raise CorridorError(
                    f"{name}: in the date '{date.string}' either the day or the month could come first. "
                    "Give --date-order dmy or --date-order mdy."
                )

    return "mdy" if month_is_first else "dmy"


def _parse_moment(text: str, date: re.Match[str] | None, date_order: str) -> Moment | None:
    try:
        if date:
            day = _day_number(_calendar_date(date, date_order))
            return _parse_time(date["time"] or "0:00", day)

        if _is_date_with_month_name(text):
            return _parse_date_with_month_name(text)
    except (ValueError, OverflowError):
        # There is no such day.
        return None

    if LOOKS_LIKE_A_TIME.search(text):
        return _parse_time(text, day=None)

    return None


def _day_number(date: dt.date) -> int:
    return (date - EPOCH).days


def _calendar_date(date: re.Match[str], date_order: str) -> dt.date:
    first = int(date["first"])
    middle = int(date["middle"])
    last = int(date["last"])

    if len(date["first"]) == 4:
        return dt.date(year=first, month=middle, day=last)

    year = last + CENTURY if last < 100 else last
    if date_order == "mdy" and len(date["first"]) <= 2:
        return dt.date(year, month=first, day=middle)

    return dt.date(year, month=middle, day=first)


def _is_date_with_month_name(text: str) -> bool:
    """It takes a day and a year besides the month, so that "May 2025" stays a label."""
    if not MONTH_NAME.search(text) or not YEAR.search(text):
        return False

    numbers = re.findall(r"\d+", text)
    return len(numbers) > 1


def _parse_date_with_month_name(text: str) -> Moment:
    from dateutil import parser

    start = parser.parse(text, ignoretz=True)
    minute = start.hour * 60 + start.minute + start.second / 60
    return Moment(_day_number(start.date()), minute)


def _parse_time(text: str, day: int | None) -> Moment | None:
    """Read a time or a span, perhaps with a zone."""
    offset = None
    with_zone = WITH_ZONE.fullmatch(text)
    if with_zone and not _is_span(with_zone, day):
        text = with_zone["time"]
        offset = _zone_offset(with_zone)

    time = TIME.fullmatch(text)
    if not time:
        return None

    # In "7-8 pm", the pm holds for the start too.
    start_am_pm = time["start_am_pm"] or time["end_am_pm"]
    start = _minute_of_day(time["start_hour"], time["start_minute"], time["start_second"], start_am_pm)
    if start > MINUTES_IN_A_DAY or int(time["start_minute"] or 0) > 59:
        return None

    if not time["end_hour"]:
        return Moment(day, start, offset)

    # A span may run over midnight. One that ends as it starts tells no duration.
    end = _minute_of_day(time["end_hour"], time["end_minute"], time["end_second"], time["end_am_pm"])
    duration = (end - start) % MINUTES_IN_A_DAY
    return Moment(day, start, offset, duration or None)


def _is_span(with_zone: re.Match[str], day: int | None) -> bool:
    """07:00-08:00 is a span. Only after a date and a time with seconds is -08:00 a zone."""
    if with_zone["sign"] != "-":
        return False

    has_seconds = with_zone["time"].count(":") == 2
    return day is None or not has_seconds


def _zone_offset(with_zone: re.Match[str]) -> int:
    if not with_zone["sign"]:
        return 0

    minutes = int(with_zone["hours"]) * 60 + int(with_zone["minutes"])
    return -minutes if with_zone["sign"] == "-" else minutes


def _minute_of_day(hour: str, minute: str | None, second: str | None, am_pm: str | None) -> float:
    hours = int(hour)
    if am_pm:
        # 12 am is midnight, and 12 pm is noon.
        hours %= 12
        if am_pm.lower().startswith("p"):
            hours += 12

    return hours * 60 + int(minute or 0) + int(second or 0) / 60

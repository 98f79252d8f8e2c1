"""Dates and times as people write them."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import NamedTuple

from corridor.errors import CorridorError

CLOCK = r"(\d\d?)(?:[:.h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?)?\s*([ap]\.?m\.?)?\s*(?:uhr|h)?"
TIME = re.compile(rf"{CLOCK}\s*(?:(?:-|–|to|bis)\s*{CLOCK})?", re.IGNORECASE)
ZONE = re.compile(r"(.*\d:\d\d(?:\.\d+)?)\s?(?:(Z|UTC)|([+-])(\d\d):?(\d\d))")
DATE = re.compile(r"(?:[^\W\d]{2,10}\.?,? )?(\d{1,4})([./-]) ?(\d\d?)\2 ?(\d{1,4})(?:[T ,_]+(.*))?")
NAMED_MONTH = re.compile(r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.IGNORECASE)
EPOCH = dt.date(1970, 1, 1)


class Moment(NamedTuple):
    """Days since 1970 (None for a bare time), minutes since midnight, the zone's offset, and a stated duration."""

    day: int | None
    minute: float
    offset: int | None = None
    duration: float | None = None


def parse_moments(texts: Sequence[str], date_order: str | None, name: str) -> list[Moment | None]:
    """Read each text as a date, a time or both; None where it is neither."""
    dates = [DATE.fullmatch(text) for text in texts]
    open_order = [found for found in dates if found and len(found[1]) <= 2 and found[2] != "."]
    if date_order is None and open_order:
        day_first = any(int(found[1]) > 12 for found in open_order)
        month_first = any(int(found[3]) > 12 for found in open_order)
        unlike = [found[0] for found in open_order if int(found[1]) != int(found[3])]
        if unlike and day_first == month_first:
            raise CorridorError(
                f"{name}: in the date '{unlike[0]}' either the day or the month could come first. "
                "Give --date-order dmy or --date-order mdy."
            )
        date_order = "mdy" if month_first else "dmy"
    return [_moment(text, found, date_order) for text, found in zip(texts, dates, strict=True)]


def _moment(text: str, found: re.Match[str] | None, date_order: str | None) -> Moment | None:
    try:
        if found:
            first, month, last = int(found[1]), int(found[3]), int(found[4])
            year, day = (first, last) if len(found[1]) == 4 else (last + 2000 * (last < 100), first)
            if len(found[1]) <= 2 and date_order == "mdy":
                day, month = month, day
            return _at_time((dt.date(year, month, day) - EPOCH).days, found[5] or "0:00")
        if NAMED_MONTH.search(text) and re.search(r"\d{4}|\d-\w{3}-\d", text) and len(re.findall(r"\d+", text)) > 1:
            from dateutil import parser

            when = parser.parse(text, ignoretz=True)
            return Moment((when.date() - EPOCH).days, when.hour * 60 + when.minute + when.second / 60)
    except (ValueError, OverflowError):
        return None
    return _at_time(None, text) if re.search(r":\d\d|\d\.\d\d|\d\s*([ap]\.?m|uhr)", text, re.IGNORECASE) else None


def _at_time(day: int | None, text: str) -> Moment | None:
    offset = None
    zone = ZONE.fullmatch(text)
    # 07:00-08:00 is a span. After a date and with seconds, the second part is a zone.
    if zone and (zone[3] != "-" or (day is not None and zone[1].count(":") == 2)):
        text, offset = zone[1], 0 if zone[2] else int(f"{zone[3]}1") * (int(zone[4]) * 60 + int(zone[5]))
    found = TIME.fullmatch(text)
    if not found:
        return None
    start = _minutes(found[1], found[2], found[3], found[4] or found[8])
    if start > 1440 or int(found[2] or 0) > 59:
        return None
    duration = (_minutes(found[5], found[6], found[7], found[8]) - start) % 1440 if found[5] else None
    return Moment(day, start, offset, duration or None)


def _minutes(hour: str, minute: str | None, second: str | None, half: str | None) -> float:
    hours = int(hour) % 12 + 12 * (half[0].lower() == "p") if half else int(hour)
    return hours * 60 + int(minute or 0) + int(second or 0) / 60

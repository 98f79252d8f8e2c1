"""The dates and times of an agency's file, in minutes."""

import datetime as dt
import re

import numpy as np

from corridor.arrays import Floats
from corridor.read.counts.agencies.layout import AgencyFile
from corridor.read.traffic.times import EPOCH, Moment, parse_moments
from corridor.schema import MINUTES_IN_A_DAY

PACKED_DATE = re.compile(r"\d{5,6}|\d{8}")
"""Such as 230101 or 20230101. A spreadsheet drops the first zero of 090101."""

SERIAL = re.compile(r"(0|[3-5]\d{4})([.,]\d+)?")
SERIAL_EPOCH = dt.datetime(1899, 12, 30)


def dates(file: AgencyFile, header: str, agency_order: str | None = None) -> Floats:
    """Dates, with or without a time, in minutes since 1970.

    `agency_order` is for dates that are still spelled as the agency writes them.
    """
    column = file[header]
    moments = _moments(
        [_from_serial(text) for text in column.texts], file.options.date_order or agency_order, file.name
    )
    if any(moment and moment.offset == 0 for moment in moments):
        file.state("Times are in UTC, as the file has them, and not in local time.")

    minutes: list[float | None] = []
    for moment in moments:
        if moment is None or moment.day is None:
            minutes.append(None)
        else:
            minutes.append(moment.day * MINUTES_IN_A_DAY + moment.minute)

    return column.spread(minutes, "a date")


def _from_serial(text: str) -> str:
    """A spreadsheet's cell that has lost its format shows days since the end of 1899.

    >>> _from_serial("45356,2916666667"), _from_serial("0.25"), _from_serial("07:00")
    ('2024-03-05 07:00:00', '06:00:00', '07:00')
    """
    if not SERIAL.fullmatch(text):
        return text

    serial = float(text.replace(",", "."))
    moment = SERIAL_EPOCH + dt.timedelta(seconds=round(serial * MINUTES_IN_A_DAY * 60))
    return str(moment.time() if serial < 1 else moment)


def _moments(texts: list[str], date_order: str | None, name: str) -> list[Moment | None]:
    """An order that these dates rule out was meant for another file."""
    moments = parse_moments(texts, date_order, name)
    if date_order and None in moments:
        return parse_moments(texts, None, name)

    return moments


def days(file: AgencyFile, header: str) -> Floats:
    """The midnight at which each date begins."""
    return dates(file, header) // MINUTES_IN_A_DAY * MINUTES_IN_A_DAY


def packed_days(file: AgencyFile, header: str) -> Floats:
    """The same for dates written as yymmdd, unless someone has made real dates of them."""
    column = file[header]
    if not any(PACKED_DATE.fullmatch(text) for text in column.texts):
        return days(file, header)

    return column.spread([packed_day(text) for text in column.texts], "a date such as 230131")


def packed_day(text: str) -> float | None:
    """
    >>> packed_day("700102"), packed_day("19700102"), packed_day("701302")
    (1440, 1440, None)
    """
    if not PACKED_DATE.fullmatch(text):
        return None

    try:
        date = dt.datetime.strptime(text.zfill(6), "%Y%m%d" if len(text) == 8 else "%y%m%d").date()
    except ValueError:
        return None

    return (date - EPOCH).days * MINUTES_IN_A_DAY


def times_of_day(file: AgencyFile, header: str) -> Floats:
    column = file[header]
    moments = parse_moments([_from_serial(text) for text in column.texts], "dmy", file.name)
    return column.spread([moment.minute if moment else None for moment in moments], "a time")


def step_between(starts: Floats) -> float | None:
    """The longest step that all starts keep to; None if they are all the same.

    >>> step_between(np.array([0, 30, 45, 0]))
    15.0
    """
    seconds = np.unique(np.round(starts * 60).astype(np.int64))
    if len(seconds) < 2:
        return None

    return int(np.gcd.reduce(np.diff(seconds))) / 60

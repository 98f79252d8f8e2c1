"""Figures as people write them: 2400, 2,400, 2.400, 2 400, 7,5 and 7.5%."""

import math
import re

import numpy as np

from corridor.read.tables.cells import key
from corridor.schema import Column

EMPTY = {"-", "–", "—", "na", "n/a", "#n/a", "null", "nan", "k.a."}
"""What people write, in lower case, to say that there is no figure."""

THOUSANDS_MARK = {".": ",", ",": "."}
"""The mark between thousands that goes with each decimal mark."""

WITH_UNIT = re.compile(r"(?P<figure>.*\d)\s*(?P<unit>%|[^\W\d][^\d]*)")
"""A figure and a unit, such as 7.5% or 250 m."""

SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}([ \xa0\u202f\u2009'’]\d{3})+([.,]\d+)?")
"""A figure with some kind of space, or the Swiss apostrophe, between its thousands."""


def _figure_pattern(decimal_mark: str) -> re.Pattern[str]:
    decimal = re.escape(decimal_mark)
    thousands = re.escape(THOUSANDS_MARK[decimal_mark])
    return re.compile(
        rf"""
        [+-]?
        (
            ( \d+ | [1-9]\d{{0,2}} ({thousands}\d{{3}})+ )  # 2400 or 2,400
            ( {decimal}\d* )?                               # and perhaps .5
          | {decimal}\d+                                    # or only .5
        )
        ( [eE][+-]?\d+ )?
        """,
        re.VERBOSE,
    )


FIGURE = {decimal_mark: _figure_pattern(decimal_mark) for decimal_mark in THOUSANDS_MARK}
"""A well-formed figure under each decimal mark."""


def bare_figure(text: str, unit: str) -> str:
    """A figure without its spaces between thousands and without the column's own unit.

    >>> bare_figure("2 400 m", "m"), bare_figure("250 ft", "m")
    ('2400', '250 ft')
    """
    if text.isdigit():
        return text

    text = text.replace("\N{MINUS SIGN}", "-")

    with_unit = WITH_UNIT.fullmatch(text)
    if with_unit and unit and key(with_unit["unit"]) == key(unit):
        text = with_unit["figure"]

    if SPACED_THOUSANDS.fullmatch(text):
        return re.sub(r"[^\d.,+-]", "", text)

    return text


def value_of(figure: str, decimal_mark: str) -> float:
    """A bare figure's value.

    >>> value_of("2.400", "."), value_of("2.400", ",")
    (2.4, 2400.0)
    """
    without_thousands = figure.replace(THOUSANDS_MARK[decimal_mark], "")
    return float(without_thousands.replace(decimal_mark, "."))


def parse_figure(figure: str, column: Column, decimal_marks: list[str]) -> float:
    """A bare figure's value under the first decimal mark that fits; NaN if it stands for an empty cell.

    A column may also take words, such as "none" for a speed limit. Anything else raises ValueError.
    """
    if figure.isdecimal():
        return float(figure)

    if figure.lower() in EMPTY:
        return math.nan

    if key(figure) in column.words:
        return float(column.words[key(figure)])

    for decimal_mark in decimal_marks:
        if FIGURE[decimal_mark].fullmatch(figure):
            return value_of(figure, decimal_mark)

    raise ValueError(f"'{figure}' is no figure")


def number_in(cell: object) -> float:
    """The value of a cell that is not text; NaN if it is empty. Raises ValueError or TypeError if it is no number."""
    if cell is None:
        return math.nan

    if isinstance(cell, bool | np.bool_):
        raise ValueError("yes and no are no figures")

    # float() itself knows best which objects are numbers.
    return float(cell)  # type: ignore[arg-type]

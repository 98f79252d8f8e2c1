"""Figures as people write them: 2400, 2,400, 2.400, 2 400, 7,5 and 7.5%."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from corridor.read.tables.table import key
from corridor.schema import Column

EMPTY = {"-", "–", "—", "na", "n/a", "#n/a", "null", "k.a."}
EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
SPACED = re.compile(r"[+-]?\d{1,3}([ \xa0\u202f\u2009'’]\d{3})+([.,]\d+)?")
WRITTEN = {
    ".": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+)([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?|,\d+)([eE][+-]?\d+)?"),
}
OTHER = {".": ",", ",": "."}


def bare(text: str, unit: str) -> str:
    """A figure without its spaces between thousands and without the column's own unit."""
    text = text.replace("−", "-")
    found = re.fullmatch(r"(.*\d)\s*(%|[^\W\d][^\d]*)", text)
    if found and unit and key(found[2]) == key(unit):
        text = found[1]
    return re.sub(r"[^\d.,+-]", "", text) if SPACED.fullmatch(text) else text


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some figure proves to be in use."""
    fits = ([mark for mark in WRITTEN if WRITTEN[mark].fullmatch(text)] for text in texts if not text.isdigit())
    return {marks[0] for marks in fits if len(marks) == 1}


def value_of(text: str, decimal: str) -> float:
    return float(text.replace(OTHER[decimal], "").replace(decimal, "."))


def settle(texts: list[str], column: Column, scale: float, in_file: set[str], delimiter: str) -> tuple[str, str]:
    """Decide the decimal mark of figures such as 2.400 in one column.

    Other figures in the column decide first, then which reading is believable for the column, then the rest of the
    file. Returns the mark, and "" if it is sure, "assumed" if it is only likely, or "open".
    """
    doubtful = [found for text in texts if (found := EITHER.fullmatch(text))]
    if not doubtful:
        return ".", ""
    own = marks_shown(texts)
    if len(own) == 1:
        return own.pop(), ""
    seen = doubtful[0][1]
    if own or any(found[1] != seen for found in doubtful):
        return ".", "open"
    low, high = column.usual or column.limits

    def believable(decimal: str) -> bool:
        return all(low <= value_of(found[0], decimal) * scale <= high for found in doubtful)

    as_decimal, as_thousands = believable(seen), believable(OTHER[seen])
    if not as_thousands:
        return seen, ""
    if len(in_file) == 1:
        mark = next(iter(in_file))
        return mark, "" if mark != seen or as_decimal else "open"
    customary = {",": ".", ";": ","}.get(delimiter)
    if as_decimal:
        return (customary, "assumed") if customary else (seen, "open")
    return OTHER[seen], "" if customary == OTHER[seen] else "assumed"


def parse(cell: Any, text: str, column: Column, decimal: str, stated: bool) -> float:
    """One cell's value; NaN if it is empty. `text` is its bare form. Raises ValueError if it is no number."""
    if not isinstance(cell, str):
        if isinstance(cell, bool | np.bool_):
            raise ValueError
        return math.nan if cell is None else float(cell)
    if text.isdecimal():
        return float(text)
    if text.lower() in EMPTY:
        return math.nan
    if key(text) in column.words:
        return float(column.words[key(text)])
    for mark in (decimal,) if stated else (decimal, OTHER[decimal]):
        if WRITTEN[mark].fullmatch(text):
            return value_of(text, mark)
    raise ValueError

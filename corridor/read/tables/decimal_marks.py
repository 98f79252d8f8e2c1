"""Decides whether 2.400 is 2.4 or 2400."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from corridor.read.tables.headers import Match
from corridor.read.tables.numbers import FIGURE, THOUSANDS_MARK, value_of

AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""A figure whose one mark may stand before decimals or between thousands."""

CUSTOMARY_MARK = {",": ".", ";": ","}
"""The decimal mark that usually goes with a file's delimiter."""


class Certainty(Enum):
    SURE = auto()
    ASSUMED = auto()
    """The mark is likely, and the user is told."""
    OPEN = auto()
    """The user has to say."""


class Decision(NamedTuple):
    decimal_mark: str
    certainty: Certainty


def ambiguous_figures(figures: Iterable[str]) -> list[str]:
    return [figure for figure in figures if AMBIGUOUS.fullmatch(figure)]


def proven_marks(figures: Iterable[str]) -> set[str]:
    """The decimal marks that some figure proves to be in use, as 7,5 proves the comma."""
    marks = set()
    for figure in figures:
        if figure.isdigit():
            continue

        fitting_marks = [mark for mark, pattern in FIGURE.items() if pattern.fullmatch(figure)]
        if len(fitting_marks) == 1:
            marks.add(fitting_marks[0])

    return marks


def decide_mark(figures: list[str], match: Match, marks_in_file: set[str], delimiter: str) -> Decision:
    """Decide the decimal mark of a column that has ambiguous figures. The first rule that applies decides.

    1. Another figure in the column proves the mark.
    2. The column uses both marks: that stays open.
    3. Read as thousands, the figures are not believable for this column: they are decimals.
    4. The other columns prove the mark. If that makes these figures unbelievable, it stays open.
    5. Only thousands are believable: they are assumed, and are sure if the file's delimiter agrees.
    6. Both readings are believable: the mark that is customary with the delimiter is assumed.
    """
    # Rule 1
    marks_in_column = proven_marks(figures)
    if len(marks_in_column) == 1:
        return Decision(marks_in_column.pop(), Certainty.SURE)

    # Rule 2
    ambiguous = ambiguous_figures(figures)
    written_marks = {"." if "." in figure else "," for figure in ambiguous}
    if marks_in_column or len(written_marks) > 1:
        return Decision(".", Certainty.OPEN)

    mark_if_decimals = written_marks.pop()
    mark_if_thousands = THOUSANDS_MARK[mark_if_decimals]

    # Rule 3
    if not _are_believable(ambiguous, mark_if_thousands, match):
        return Decision(mark_if_decimals, Certainty.SURE)

    # Rule 4
    if len(marks_in_file) == 1:
        (file_mark,) = marks_in_file
        if _are_believable(ambiguous, file_mark, match):
            return Decision(file_mark, Certainty.SURE)

        return Decision(file_mark, Certainty.OPEN)

    # Rule 5
    customary_mark = CUSTOMARY_MARK.get(delimiter)
    if not _are_believable(ambiguous, mark_if_decimals, match):
        if customary_mark == mark_if_thousands:
            return Decision(mark_if_thousands, Certainty.SURE)

        return Decision(mark_if_thousands, Certainty.ASSUMED)

    # Rule 6
    if customary_mark:
        return Decision(customary_mark, Certainty.ASSUMED)

    return Decision(mark_if_decimals, Certainty.OPEN)


def _are_believable(figures: list[str], decimal_mark: str, match: Match) -> bool:
    """Whether all these figures lie in the column's usual range when read with this mark."""
    lowest, highest = match.column.usual or match.column.limits
    scale = match.scale
    return all(lowest <= value_of(figure, decimal_mark) * scale <= highest for figure in figures)

"""A column of an agency's file. Its cells repeat, so each distinct text is read only once."""

import math
import re
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from corridor.arrays import Floats, Ints, Mask
from corridor.errors import CorridorError

NO_FIGURE = {"", "-", "--", "null", "none", "nan", "na", "n/a", "#n/a", "#nv"}

POINT_ZERO = re.compile(r"\d+\.0")

THOUSANDS_MARKS = "'’ \xa0\u202f,."


@dataclass(frozen=True)
class Column:
    file_name: str
    header: str
    texts: list[str]
    """The distinct cells, trimmed."""
    codes: NDArray[np.int32]
    """For each row, the position of its cell in `texts`."""
    row_numbers: Ints

    def __len__(self) -> int:
        return len(self.codes)

    def text(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def only(self, kept: Mask) -> "Column":
        """These rows, and the texts that they have."""
        codes = self.codes[kept]
        is_used = np.bincount(codes, minlength=len(self.texts)) > 0
        texts = [text for text, used in zip(self.texts, is_used, strict=True) if used]
        new_codes = (np.cumsum(is_used) - 1).astype(np.int32)
        return replace(self, texts=texts, codes=new_codes[codes], row_numbers=self.row_numbers[kept])

    def without_point_zero(self) -> "Column":
        """A script may have written every whole number with a decimal: ids and dates too, such as 9010.0."""
        if all(POINT_ZERO.fullmatch(text) for text in self.texts if text):
            return replace(self, texts=[text.removesuffix(".0") for text in self.texts])

        return self

    def where(self, test: Callable[[str], object]) -> Mask:
        """The rows whose text passes a test."""
        return np.array([bool(test(text)) for text in self.texts], dtype=bool)[self.codes]

    def spread(self, values: Sequence[float | None], expected: str) -> Floats:
        """Give each row the value of its text. None stands for a text that is not what is `expected`."""
        for code, value in enumerate(values):
            if value is None:
                raise self.error(int(np.argmax(self.codes == code)), expected)

        return np.array(values, dtype=float)[self.codes]

    def error(self, row: int, expected: str) -> CorridorError:
        return CorridorError(
            f"{self.file_name}, row {self.row_numbers[row]}, column '{self.header}': '{self.text(row)[:60]}' is not "
            f"{expected}. Mend the cell, or download the file again."
        )

    def require(self, is_valid: Mask, expected: str) -> None:
        if not is_valid.all():
            raise self.error(int(np.argmin(is_valid)), expected)

    def figures(self) -> Floats:
        """Speeds, shares and coordinates. They stay below 1,000, so a comma or a point is the decimal mark."""
        return self.spread([_figure(text) for text in self.texts], "a number")

    def counts(self, most: float) -> Floats:
        """Numbers of vehicles, which never pass `most`. A negative one stands for none."""
        texts = self.texts
        for mark in THOUSANDS_MARKS:
            if _marks_thousands(mark, texts, most):
                texts = [text.replace(mark, "") for text in texts]

        counts = self.spread([_figure(text) for text in texts], "a number")
        counts[counts < 0] = np.nan
        return counts


def _figure(text: str) -> float | None:
    # A spreadsheet that took another delimiter leaves commas at the end of each line.
    text = text.rstrip(",")
    if text.lower() in NO_FIGURE:
        return math.nan

    # Of two different marks, as in 1.234,5, the last is the decimal one.
    if "," in text and "." in text:
        text = text.replace(min(",.", key=text.rfind), "")

    try:
        figure = float(text.replace(",", ".").removesuffix("%"))
    except ValueError:
        return None

    return figure if math.isfinite(figure) else None


def _marks_thousands(mark: str, texts: list[str], most: float) -> bool:
    """Whether 2.400 is 2400: the mark must always stand before three digits, and mostly give a possible count."""
    marked = [text for text in texts if mark in text]
    grouped = re.compile(rf"[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+([.,]\d+)?")
    if not marked or not all(grouped.fullmatch(text) for text in marked):
        return False

    return statistics.median(_figure(text.replace(mark, "")) or 0 for text in marked) <= most

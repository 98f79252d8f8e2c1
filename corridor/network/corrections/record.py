"""The column `imported`: a checksum of each cell as the import wrote it.

It is a part of the row, so it survives every format, sorting and editing. It is short enough for a shapefile, and no
spreadsheet takes it for a number or a formula. A checksum is the same however a format spells the value.
"""

import base64
import hashlib
import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from corridor.read.tables.cells import text_of

RECORD_COLUMN = "imported"

CODE_LETTERS = 3
CHECKSUM_LETTERS = 6
ENTRY_LETTERS = CODE_LETTERS + CHECKSUM_LETTERS
"""A cell's entry is a code for its column and the checksum of its value. An empty cell has none."""

RECORD_FORM = re.compile(rf"v1-(?P<row_count>\d{{1,9}})-(?P<entries>([a-z2-7]{{{ENTRY_LETTERS}}})+)-end")

FRACTION = re.compile(r"-?\d{1,12}[.,]\d+")
COMPARED_DIGITS = 7
"""A spreadsheet may save a fraction with a comma, and without its last digits."""

WRITTEN_DECIMALS = 8
COMPARED_DECIMALS = 5
"""Of coordinates. They are first rounded as a text file holds them, and then to about a metre."""

GRID_OFFSET = 505
"""In the last written decimal. It keeps round coordinates, such as OpenStreetMap's, off the edges of that rounding."""


class Record(NamedTuple):
    row_count: int
    """How many rows the import wrote. It shows that some were deleted."""
    checksums: dict[str, str]
    """By the column's code."""

    def of(self, column: str) -> str:
        """The checksum of what the import wrote in a column."""
        return self.checksums.get(_code(column), "")


def record_text(checksums: Mapping[str, str], row_count: int) -> str:
    entries = "".join(_code(column) + value for column, value in checksums.items() if value)
    return f"v1-{row_count}-{entries}-end"


def parse_record(text: str) -> Record | None:
    """None if the text is no whole record.

    >>> parse_record(record_text({"lanes": checksum(2)}, 40)).of("lanes") == checksum("2,0")
    True
    """
    form = RECORD_FORM.fullmatch(text)
    if form is None:
        return None

    checksums = {}
    for start in range(0, len(form["entries"]), ENTRY_LETTERS):
        entry = form["entries"][start : start + ENTRY_LETTERS]
        checksums[entry[:CODE_LETTERS]] = entry[CODE_LETTERS:]

    return Record(int(form["row_count"]), checksums)


def checksum(value: object) -> str:
    """That of an empty cell is ""."""
    text = text_of(int(value) if isinstance(value, bool) else value)
    if not text:
        return ""

    if FRACTION.fullmatch(text):
        rounded = f"{float(text.replace(',', '.')):.{COMPARED_DIGITS}g}"
        text = text_of(float(rounded))

    return _letters(" ".join(text.split()).encode(errors="replace"), CHECKSUM_LETTERS)


def line_checksum(line: shapely.Geometry) -> str:
    """Give the line in longitude and latitude, if its coordinate system is known."""
    written = np.rint(shapely.get_coordinates(line) * 10**WRITTEN_DECIMALS).astype(np.int64)

    compared = (written + GRID_OFFSET) // 10 ** (WRITTEN_DECIMALS - COMPARED_DECIMALS)
    return _letters(compared.astype("<i8").tobytes(), CHECKSUM_LETTERS)


@cache
def _code(column: str) -> str:
    return _letters(column.encode(errors="replace"), CODE_LETTERS)


def _letters(content: bytes, count: int) -> str:
    digest = hashlib.blake2b(content, digest_size=5).digest()
    return base64.b32encode(digest).decode().lower()[:count]

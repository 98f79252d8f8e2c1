"""A table as it was found in a file or frame: headers and untyped cells."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from corridor import limits
from corridor.arrays import Cells, Ints, object_array
from corridor.errors import CorridorError, listing

if TYPE_CHECKING:
    from corridor.geo import CrsSource

HEADER_SEARCH_ROWS = 40


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """Settles what a file leaves ambiguous. Everything is detected where it can be.

    Attributes:
        encoding: The text encoding, such as "cp1250", of files that are not Unicode.
        decimal: The decimal mark, "." or ",".
        date_order: "dmy" or "mdy", for dates such as 02/04/2014.
        layer: The GIS layer or workbook sheet.
        crs: The coordinate system of the geometry, such as "EPSG:25832".
        columns: Our column names mapped to the file's, such as {"length_ft": "LEN"}.
    """

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    layer: str | None = None
    crs: "CrsSource | None" = None
    columns: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise CorridorError(f"--decimal is '{self.decimal}'. Give '.' or ','.")
        if self.date_order not in (None, "dmy", "mdy"):
            raise CorridorError(f"--date-order is '{self.date_order}'. Give dmy or mdy.")


@dataclass(frozen=True)
class Expected:
    """What a reader looks for: this finds the header row, the delimiter and the sheet."""

    what: str
    known: Callable[[str], int]
    """How strongly a cell's text speaks for its being a header."""
    most_rows: int = limits.ROWS
    figures: Callable[[str], bool] = lambda header: False
    """Headers of columns that hold only figures, which a large file may read without keeping their text."""

    def how_to_choose(self, file: str, parts: Iterable[str]) -> str:
        """The mend where a file has several layers or sheets. --layer is the network's alone."""
        option = " or give --layer" * (self.what == "segments")
        return f"Write {file}#NAME{option}, with one of: {listing(parts, 20)}."

    def score(self, row: Iterable[Any]) -> int:
        return sum(self.known(text) for text in {text_of(cell) for cell in row} if text)


@dataclass
class Table:
    """Columns of cells. In an object column an empty cell is None."""

    name: str
    headers: list[str]
    cells: list[Cells]
    rows: Ints
    """Each row's number in the file."""
    crs: "CrsSource | None" = None
    delimiter: str = ""
    ids: Sequence[str] = ()
    """Segment ids, once known, for messages."""
    places: Sequence[str] = ()
    """Descriptions that replace the row numbers in messages."""

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, row: int) -> str:
        if self.places:
            return self.places[row]
        segment = f", segment '{self.ids[row]}'" if self.ids and self.ids[row] else ""
        return f"{self.name}, row {self.rows[row]}{segment}"


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """Text without letter case, accents, spacing or punctuation."""
    plain = unicodedata.normalize("NFKD", text.casefold().replace("%", "pct"))
    return "".join(c for c in plain if c.isalnum())


def text_of(cell: object) -> str:
    """A cell as text. The number 12.0 is '12'."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, list | tuple | set):
        return ";".join(map(text_of, cell))
    if cell is None or pd.isna(cell) is True:  # type: ignore[call-overload]
        return ""
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    return str(cell)


def clean(cell: object) -> object:
    """Trim a cell, and drop the apostrophe that keeps text from being a spreadsheet formula."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip()
    return (text[1:] if text[:1] == "'" and re.match(r"'+[=+@-]", text) else text) or None


def header_row(rows: Sequence[Sequence[Any]], expected: Expected) -> tuple[int, tuple[int, int]]:
    """The row that looks most like the header, and how well: by known names, then by width."""
    scores = [(expected.score(row), sum(bool(text_of(cell)) for cell in row)) for row in rows[:HEADER_SEARCH_ROWS]]
    best = max(scores, default=(0, 0))
    return (scores.index(best) if scores else 0), best


def from_rows(name: str, rows: list[list[Any]], numbers: list[int], expected: Expected) -> Table:
    """Make a table of rows, leaving out titles, empty rows, empty columns and repeats of the header."""
    cleaned = [(number, [clean(cell) for cell in row]) for number, row in zip(numbers, rows, strict=True)]
    filled = [(number, row) for number, row in cleaned if any(cell is not None for cell in row)]
    if not filled:
        raise CorridorError(f"{name} is empty. It needs a header row and rows of {expected.what}.")
    start, _ = header_row([row for _, row in filled[:HEADER_SEARCH_ROWS]], expected)
    header = filled[start][1]
    body = [(number, row) for number, row in filled[start + 1 :] if row != header]
    width = max(len(row) for _, row in filled[start:])
    limits.enforce(name, width, limits.COLUMNS, "columns")
    limits.enforce(name, len(body), expected.most_rows, f"rows of {expected.what}")
    headers = [text_of(cell) for cell in header] + [""] * (width - len(header))
    last = max(i for i, text in enumerate(headers) if text)
    for number, row in body:
        if any(cell is not None for cell in row[last + 1 :]):
            raise CorridorError(
                f"{name}, row {number} has more cells than the header. "
                "Name the column, or put quotes around a value that holds the separator."
            )
    cells = [object_array(row[i] if i < len(row) else None for _, row in body) for i in range(last + 1)]
    kept = [i for i, column in enumerate(cells) if headers[i] or any(cell is not None for cell in column)]
    return Table(name, [headers[i] for i in kept], [cells[i] for i in kept], np.array([n for n, _ in body], int))


def column_cells(series: "pd.Series[Any] | pd.Index[Any]") -> Cells:
    """A frame's column as cells; numbers and times are not copied."""
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "fiuM":
        return np.asarray(series)
    return object_array(
        None if gone else clean(cell) for cell, gone in zip(series.tolist(), series.isna().tolist(), strict=True)
    )


def from_frame(name: str, frame: pd.DataFrame, expected: Expected) -> Table:
    """Make a table of a DataFrame. An index of times, or a named one, counts as a column."""
    limits.enforce(name, len(frame), expected.most_rows, f"rows of {expected.what}")
    crs = frame.crs if getattr(frame, "active_geometry_name", None) else None
    headers = [text_of(header) for header in frame.columns]
    cells = [column_cells(series) for _, series in frame.items()]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        title = text_of(index.name) or ("period" if isinstance(index, pd.DatetimeIndex) else "")
        if title and title not in headers:
            headers.insert(0, title)
            cells.insert(0, column_cells(index))
    if getattr(frame, "active_geometry_name", None):
        headers[headers.index(frame.active_geometry_name)] = "geometry"
    return Table(name, headers, cells, np.arange(1, len(frame) + 1), crs)

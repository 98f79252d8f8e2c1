"""The rows of a text file or sheet to a table: finds the header, and leaves out what is no data."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from corridor import limits
from corridor.arrays import Cells, object_array
from corridor.errors import CorridorError
from corridor.read.tables.cells import clean, text_of
from corridor.read.tables.table import Expected, Table

HEADER_SEARCH_ROWS = 40
"""The header is looked for in this many rows, since titles and notes may stand above it."""


class Row(NamedTuple):
    number: int
    """As an editor or spreadsheet shows it."""
    cells: Sequence[object]


class HeaderScore(NamedTuple):
    """How much a row looks like the header. Scores compare by known names first, and then by width."""

    known_names: int
    filled_cells: int


def header_score(cells: Iterable[object], expected: Expected) -> HeaderScore:
    texts = [text for text in map(text_of, cells) if text]
    known_names = sum(expected.known(text) for text in set(texts))
    return HeaderScore(known_names, filled_cells=len(texts))


def best_header_score(top_rows: Iterable[Sequence[object]], expected: Expected) -> HeaderScore:
    """How much these rows look like the top of the expected table."""
    scores = [header_score(cells, expected) for cells in top_rows]
    return max(scores, default=HeaderScore(0, 0))


def header_position(top_rows: Iterable[Sequence[object]], expected: Expected) -> int:
    """Which of these rows looks most like the header; of equal ones the first."""
    scores = [header_score(cells, expected) for cells in top_rows]
    return scores.index(max(scores))


def from_rows(name: str, rows: Iterable[Row], expected: Expected) -> Table:
    """Make a table of rows, leaving out titles, empty rows, empty columns and repeats of the header."""
    filled_rows = _filled_rows(rows)
    if not filled_rows:
        raise expected.empty_file_error(name)

    top_rows = [row.cells for row in filled_rows[:HEADER_SEARCH_ROWS]]
    position = header_position(top_rows, expected)
    header = filled_rows[position]
    body = [row for row in filled_rows[position + 1 :] if row.cells != header.cells]

    widest_row = max(len(row.cells) for row in filled_rows[position:])
    limits.enforce(name, widest_row, limits.COLUMNS, "columns")
    expected.limit_rows(name, len(body))

    headers = _header_texts(header)
    _refuse_cells_beyond_the_header(name, body, len(headers))

    table = Table(name, headers=[], cells=[], rows=np.array([row.number for row in body], int))
    for position, header_text in enumerate(headers):
        cells = _column(body, position)
        if header_text or _holds_something(cells):
            table.headers.append(header_text)
            table.cells.append(cells)

    return table


def _holds_something(cells: Iterable[object]) -> bool:
    return any(cell is not None for cell in cells)


def _filled_rows(rows: Iterable[Row]) -> list[Row]:
    """The rows that are not empty, with their cells cleaned."""
    filled_rows = []
    for row in rows:
        cells = [clean(cell) for cell in row.cells]
        if _holds_something(cells):
            filled_rows.append(Row(row.number, cells))

    return filled_rows


def _header_texts(header: Row) -> list[str]:
    """The headers up to the last one that is not empty."""
    texts = [text_of(cell) for cell in header.cells]
    while texts and not texts[-1]:
        texts.pop()

    return texts


def _refuse_cells_beyond_the_header(name: str, body: list[Row], header_count: int) -> None:
    """Such a cell shows that the row has slipped, as when 7,5 stands in a file that commas divide."""
    for row in body:
        if len(row.cells) > header_count and _holds_something(row.cells[header_count:]):
            raise CorridorError(
                f"{name}, row {row.number} has more cells than the header. "
                "Name the column, or put quotes around a value that holds the separator."
            )


def _column(body: list[Row], position: int) -> Cells:
    """One column's cells. A row may end early, and its remaining cells are empty."""
    return object_array(cells[position] if position < len(cells) else None for _, cells in body)

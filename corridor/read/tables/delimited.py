"""CSV and other delimited text."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from corridor import limits
from corridor.arrays import Floats
from corridor.errors import CorridorError
from corridor.read.tables.cells import column_cells
from corridor.read.tables.rows import HEADER_SEARCH_ROWS, Row, best_header_score, from_rows, header_position
from corridor.read.tables.table import Expected, Table

if TYPE_CHECKING:
    from _csv import Reader

DELIMITERS = (",", ";", "\t", "|")
"""Of those that fit equally well, the first is taken."""

SEP_LINE = re.compile(r'"?sep=(?P<delimiter>.)"?[;,\t]*(?=\n)', re.IGNORECASE)
"""A first line such as `sep=;`, by which a file tells Excel its delimiter."""

SPARE_LINES = 1000
"""Empty lines and titles that may come on top of the limit of rows."""

TOP_CHARACTERS = 4_000_000
"""The header is looked for in this much of a file."""

LONGEST_CELL = 50_000_000
"""In characters. A line in WKT easily passes the csv module's own limit."""

LARGE = 2_000_000
"""Characters from which columns of plain figures are read as numbers at once."""

END_MARK = "\x03"
"""Is read as a row of its own after the file's last, unless a quote that is never closed swallows it."""

ROWS_THAT_SET_THE_WIDTH = 3
"""A last row looks cut off if it is shorter than this many rows before it, which are all of one width."""

MOST_THOUSANDS = 300
"""No flow reaches this many thousand, so a figure such as 950.5 shows that its point is a decimal mark."""


def read_delimited(name: str, text: str, expected: Expected) -> Table:
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text)

    limit_lines(name, text.count("\n"), expected)

    with _long_cells_allowed():
        sep_line = SEP_LINE.match(text)
        if sep_line:
            delimiter = sep_line["delimiter"]
            # The line's end stays, so that the rows keep their numbers.
            text = text[sep_line.end() :]
        else:
            delimiter = _likeliest_delimiter(text, expected)

        table = None
        if len(text) > LARGE:
            table = _read_tidy_file(name, text, delimiter, expected)

        if table is None:
            table = from_rows(name, _read_rows(name, text, delimiter), expected)

    table.delimiter = delimiter
    return table


def limit_lines(name: str, line_count: int, expected: Expected) -> None:
    """Refuse a text that has too many rows, before it is split into cells."""
    expected.limit_rows(name, line_count - SPARE_LINES)


@contextmanager
def _long_cells_allowed() -> Iterator[None]:
    """The csv module has one limit for the whole process, so it is put back afterwards."""
    earlier_limit = csv.field_size_limit()
    csv.field_size_limit(max(earlier_limit, LONGEST_CELL))
    try:
        yield
    finally:
        csv.field_size_limit(earlier_limit)


def _likeliest_delimiter(text: str, expected: Expected) -> str:
    """The delimiter that gives the best header."""
    return max(DELIMITERS, key=lambda delimiter: best_header_score(_top_rows(text, delimiter), expected))


def _csv_reader(text: str, delimiter: str) -> "Reader":
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _top_rows(text: str, delimiter: str) -> list[list[str]]:
    """The first rows that are not empty; none if the text cannot be split by this delimiter."""
    try:
        filled_rows = filter(any, _csv_reader(text[:TOP_CHARACTERS], delimiter))
        return list(islice(filled_rows, HEADER_SEARCH_ROWS))
    except (csv.Error, ValueError):
        return []


# Any file, row by row


def _read_rows(name: str, text: str, delimiter: str) -> list[Row]:
    reader = _csv_reader(f"{text}\n{END_MARK}", delimiter)

    rows = []
    line_number = 1
    try:
        for cells in reader:
            limits.enforce(name, len(cells), limits.COLUMNS, "columns")
            if cells:
                rows.append(Row(line_number, cells))

            # A cell in quotes may run over several lines.
            line_number = reader.line_num + 1
    except csv.Error as error:
        raise CorridorError(f"{name} is not a readable CSV file ({error}). Save it again.") from None

    end_row = rows.pop()
    if end_row.cells != [END_MARK]:
        raise CorridorError(f"{name}, row {end_row.number}: a quote is never closed. Is the file cut off?")

    if not text.endswith("\n") and _last_row_is_short(rows):
        raise CorridorError(
            f"{name}, row {rows[-1].number} is incomplete, so the file looks cut off. Save it again, or end the row."
        )

    return rows


def _last_row_is_short(rows: list[Row]) -> bool:
    if len(rows) < 2 or not any(rows[-1].cells):
        return False

    *rows_before, last_row = rows[-ROWS_THAT_SET_THE_WIDTH - 1 :]
    widths_before = {len(row.cells) for row in rows_before}
    return len(widths_before) == 1 and len(last_row.cells) < min(widths_before)


# A large, tidy file, at once


def _read_tidy_file(name: str, text: str, delimiter: str, expected: Expected) -> Table | None:
    """Read a tidy file with pandas' parser. None sends any other file the slow way, which explains its faults."""
    headers = _headers_on_first_line(text, delimiter, expected)
    if not headers or not text.endswith("\n"):
        return None

    limits.enforce(name, len(headers), limits.COLUMNS, "columns")
    figure_columns = {position for position, header in enumerate(headers) if expected.figures(header)}
    if not figure_columns or not all(headers):
        return None

    try:
        frame = _parse_body(text.encode(), delimiter, len(headers), figure_columns)
    except (ValueError, KeyError, IndexError):
        return None

    if len(frame.columns) != len(headers):
        return None

    may_have_empty_rows = frame[0].isna().any()
    if may_have_empty_rows:
        frame = frame.dropna(how="all")

    cells = [column_cells(column) for _, column in frame.items()]
    first_row_number = 2
    return Table(name, headers, cells, rows=frame.index.to_numpy() + first_row_number)


def _headers_on_first_line(text: str, delimiter: str, expected: Expected) -> list[str]:
    """The headers; none if something stands above them."""
    top_rows = _top_rows(text, delimiter)
    if not top_rows or text.startswith("\n") or header_position(top_rows, expected) != 0:
        return []

    return [cell.strip() for cell in top_rows[0]]


def _parse_body(content: bytes, delimiter: str, column_count: int, figure_columns: set[int]) -> pd.DataFrame:
    """The rows under the header. A column whose points may mark thousands stays text, to be decided on later."""

    def parse(float_columns: set[int]) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO(content),
            sep=delimiter,
            header=None,
            skiprows=1,
            dtype={position: float if position in float_columns else object for position in range(column_count)},
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
        )

    frame = parse(figure_columns)

    doubtful_columns = {position for position in figure_columns if _may_be_thousands(frame[position].to_numpy())}
    if doubtful_columns:
        return parse(figure_columns - doubtful_columns)

    return frame


def _may_be_thousands(values: Floats) -> bool:
    """Whether a point in this column may have marked thousands: 2.400 has come out as 2.4."""
    small_values = values[(values >= 1) & (values < MOST_THOUSANDS)]
    if not _has_fractions(small_values):
        return False

    # With points for thousands, every figure from 1000 on would have one.
    if np.nanmax(values) >= 1000:
        return False

    return not _has_fractions(values[values >= MOST_THOUSANDS])


def _has_fractions(values: Floats) -> bool:
    return bool((values % 1 != 0).any())

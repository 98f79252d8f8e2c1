"""CSV and other delimited text."""

import csv
import io
import re
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from corridor import limits
from corridor.errors import CorridorError
from corridor.read.tables.table import HEADER_SEARCH_ROWS, Expected, Table, column_cells, from_rows, header_row

LARGE = 2_000_000
"""Characters from which columns of plain figures are read as numbers at once."""


def read_delimited(name: str, text: str, expected: Expected) -> Table:
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text)
    # Empty rows and titles may come on top of the rows that count.
    limits.enforce(name, text.count("\n") - 1000, expected.most_rows, f"rows of {expected.what}")
    stated = re.match(r'"?sep=(.)"?[;,\t]*\n', text, re.IGNORECASE)
    if stated:
        text = text[stated.end() - 1 :]
    # Long WKT cells pass the csv module's limit, which can only be set for the whole process.
    before = csv.field_size_limit(max(csv.field_size_limit(), 50_000_000))
    try:
        head = text[:4_000_000]
        delimiter = stated[1] if stated else max(",;\t|", key=lambda d: header_row(_first_rows(head, d), expected)[1])
        table = _read_large(name, text, delimiter, expected) if len(text) > LARGE else None
        if table is None:
            table = _read_rows(name, text, delimiter, expected)
    finally:
        csv.field_size_limit(before)
    table.delimiter = delimiter
    return table


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _first_rows(text: str, delimiter: str) -> list[list[str]]:
    try:
        return list(islice((row for row in _reader(text, delimiter) if any(row)), HEADER_SEARCH_ROWS))
    except (csv.Error, ValueError):
        return []


def _read_rows(name: str, text: str, delimiter: str, expected: Expected) -> Table:
    rows: list[list[str]] = []
    numbers: list[int] = []
    # The end mark is swallowed by a quote that is never closed.
    end = "\x03"
    try:
        reader = _reader(f"{text}\n{end}", delimiter)
        line = 1
        for row in reader:
            limits.enforce(name, len(row), limits.COLUMNS, "columns")
            if row:
                rows.append(row)
                numbers.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise CorridorError(f"{name} is not a readable CSV file ({error}). Save it again.") from None
    if rows.pop() != [end]:
        raise CorridorError(f"{name}, row {numbers[-1]}: a quote is never closed. Is the file cut off?")
    numbers.pop()
    if len(rows) > 1 and not text.endswith("\n") and any(rows[-1]):
        widths = {len(row) for row in rows[-4:-1]}
        if len(widths) == 1 and len(rows[-1]) < min(widths):
            raise CorridorError(
                f"{name}, row {numbers[-1]} is incomplete, so the file looks cut off. Save it again, or end the row."
            )
    return from_rows(name, rows, numbers, expected)


def _read_large(name: str, text: str, delimiter: str, expected: Expected) -> Table | None:
    """Read a tidy file with pandas' parser. None sends any other file the slow way, which explains its faults."""
    first = _first_rows(text[:4_000_000], delimiter)
    if not first or header_row(first, expected)[0] != 0 or text[0] == "\n" or not text.endswith("\n"):
        return None
    headers = [cell.strip() for cell in first[0]]
    limits.enforce(name, len(headers), limits.COLUMNS, "columns")
    figures = {i for i, header in enumerate(headers) if expected.figures(header)}
    if not figures or not all(headers):
        return None
    data = text.encode()

    def parse(numeric: set[int]) -> Any:
        return pd.read_csv(
            io.BytesIO(data),
            sep=delimiter,
            header=None,
            skiprows=1,
            dtype={i: float if i in numeric else object for i in range(len(headers))},
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
        )

    try:
        frame = parse(figures)
        doubtful = {i for i in figures if _may_be_grouped(frame[i].to_numpy())}
        if doubtful:
            frame = parse(figures - doubtful)
    except (ValueError, KeyError, IndexError):
        return None
    if frame.shape[1] != len(headers):
        return None
    if frame[0].isna().any():
        frame = frame.dropna(how="all")
    return Table(name, headers, [column_cells(frame[i]) for i in frame], frame.index.to_numpy() + 2)


def _may_be_grouped(values: Any) -> bool:
    """Whether a point in this column may have marked thousands: 2.400 has come out as 2.4."""
    small = values[(values >= 1) & (values < 300)]
    return bool((small % 1 != 0).any() and np.nanmax(values) < 1000 and (values[values >= 300] % 1 == 0).all())

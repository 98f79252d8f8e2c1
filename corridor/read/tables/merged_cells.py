"""Merged cells. A sheet keeps their value in the top-left cell alone, but the user sees it beside all their rows."""

from bisect import bisect_left, bisect_right
from collections import Counter

from openpyxl.worksheet.cell_range import CellRange

from corridor.errors import Log, listing
from corridor.read.tables.cells import key, text_of
from corridor.read.tables.rows import HEADER_SEARCH_ROWS, Row, header_position
from corridor.read.tables.table import Expected

Sheet = dict[int, list[object]]
"""The cells of each row that is not empty, by its number."""


def unmerged(name: str, rows: list[Row], ranges: list[CellRange], expected: Expected, log: Log) -> list[Row]:
    """The rows with each merged value in all that it spans, and with a header of several rows made into one."""
    sheet = {row.number: list(row.cells) for row in rows}
    ranges = [merged for merged in ranges if _value_of(sheet, merged) is not None]
    if not ranges:
        return rows

    numbers = list(sheet)
    for merged in ranges:
        _fill_down(sheet, merged, _rows_spanned(numbers, merged))

    header_rows = _header_rows(sheet, ranges, expected)
    last_header_row = header_rows[-1]
    if len(header_rows) > 1:
        sheet[last_header_row] = _joined_header(name, sheet, header_rows, ranges, expected, log)
        for number in header_rows[:-1]:
            del sheet[number]

    body_ranges = [merged for merged in ranges if merged.min_row > last_header_row]
    _tell_of_merged_values(name, body_ranges, numbers, sheet[last_header_row], log)
    return [Row(number, cells) for number, cells in sheet.items()]


def _cell(cells: list[object], column: int) -> object:
    """Columns count from 1, and a row may end early."""
    return cells[column - 1] if column <= len(cells) else None


def _value_of(sheet: Sheet, merged: CellRange) -> object:
    return _cell(sheet.get(merged.min_row, []), merged.min_col)


def _rows_spanned(numbers: list[int], merged: CellRange) -> list[int]:
    """A row that holds nothing of its own is not among them: it only makes the one above it taller."""
    return numbers[bisect_left(numbers, merged.min_row) : bisect_right(numbers, merged.max_row)]


def _fill_down(sheet: Sheet, merged: CellRange, rows_spanned: list[int]) -> None:
    """Some programs keep the former values of the covered cells. Nobody sees those, so they go."""
    value = _value_of(sheet, merged)

    for number in rows_spanned:
        cells = sheet[number]
        cells.extend([None] * (merged.min_col - len(cells)))
        for position in range(merged.min_col, min(merged.max_col, len(cells))):
            cells[position] = None

        cells[merged.min_col - 1] = value


def _header_rows(sheet: Sheet, ranges: list[CellRange], expected: Expected) -> list[int]:
    """The row that looks most like the header, those that are merged with it, and a row of groups above it."""
    top_rows = list(sheet)[:HEADER_SEARCH_ROWS]
    likeliest = top_rows[header_position([sheet[number] for number in top_rows], expected)]

    first = last = likeliest
    for merged in ranges:
        if merged.min_row <= likeliest <= merged.max_row:
            first = min(first, merged.min_row)
            last = max(last, merged.max_row)
        elif merged.max_row == likeliest - 1 and merged.min_col > 1:  # A title would start in the first column.
            first = min(first, merged.min_row)

    return [number for number in top_rows if first <= number <= last]


def _joined_header(
    name: str, sheet: Sheet, header_rows: list[int], ranges: list[CellRange], expected: Expected, log: Log
) -> list[object]:
    """One header for each column, such as "On-ramp volume" from "On-ramp" above "volume".

    The whole is taken if it is known. Else the lowest part that is known, or just the lowest, unless another column
    has that too: two columns "trucks" under different groups are not the same.
    """
    header_ranges = [merged for merged in ranges if merged.min_row in header_rows]
    width = max(len(sheet[number]) for number in header_rows)
    columns = [_header_parts(sheet, header_rows, header_ranges, column) for column in range(1, width + 1)]
    column_count = Counter(key(part) for parts in columns for part in parts)

    headers: list[object] = []
    shortened = []
    for parts in columns:
        whole = " ".join(parts)
        own_parts = [part for part in parts if column_count[key(part)] == 1]
        if len(parts) < 2 or expected.known(whole):
            headers.append(whole or None)
            continue

        if not own_parts:
            headers.append(whole)
            shortened.append(f"'{whole}' as a column of your own")
            continue

        known_parts = [part for part in own_parts if expected.known(part)]
        header = (known_parts or own_parts)[-1]
        headers.append(header)
        shortened.append(f"'{whole}' as '{header}'")

    if shortened:
        log.warn(f"{name}: the header has several rows. Read were {listing(shortened)}. If not right, give it one row.")

    return headers


def _header_parts(sheet: Sheet, header_rows: list[int], ranges: list[CellRange], column: int) -> list[str]:
    """The texts above a column, from the top down. A group's name stands above each of its columns."""
    parts = []
    for number in header_rows:
        cell = _cell(sheet[number], column)
        for merged in ranges:
            if merged.min_row == number and merged.min_col <= column <= merged.max_col:
                cell = _value_of(sheet, merged)

        if text_of(cell):
            parts.append(text_of(cell))

    is_only_padding = _cell(sheet[header_rows[-1]], column) is None and any(
        merged.min_col < column <= merged.max_col and merged.max_row >= header_rows[-1] for merged in ranges
    )
    return [] if is_only_padding else list(dict.fromkeys(parts))


def _tell_of_merged_values(
    name: str, ranges: list[CellRange], numbers: list[int], header: list[object], log: Log
) -> None:
    over_rows = []
    over_columns = []
    for merged in ranges:
        if len(_rows_spanned(numbers, merged)) > 1:
            over_rows.append(merged.coord)

        further_headers = header[merged.min_col : merged.max_col]
        if any(text_of(cell) for cell in further_headers):
            over_columns.append(merged.coord)

    if over_rows:
        log.warn(f"{name}: the merged cells {listing(over_rows)} hold for each of their rows, and are not shared out.")

    if over_columns:
        log.warn(
            f"{name}: the merged cells {listing(over_columns)} count only in their first column. "
            "Unmerge them, and fill in each column."
        )

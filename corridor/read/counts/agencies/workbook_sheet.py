"""The sheets of an agency's workbook, or of a text file that was saved as one."""

import csv
import datetime as dt
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

from corridor import limits
from corridor.read.counts.agencies.sheets import TOP_ROWS, Sheet, likeliest_delimiter
from corridor.read.tables.cells import text_of


def is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, OSError):
        return False


class WorkbookSheet(Sheet):
    def __init__(self, path: Path, name: str, title: str, top_rows: list[list[str]]) -> None:
        self.path = path
        self.name = name
        self.title = title
        self.top_rows = top_rows
        self.other_sheets = []

    def rows(self) -> Iterator[list[str]]:
        with _sheet_rows(self.path, self.name) as sheets:
            yield from sheets[self.title]


def workbook_sheets(path: Path, name: str, wanted_title: str | None) -> list[Sheet]:
    """The sheet that is wanted, or else all."""
    with _sheet_rows(path, name) as rows_by_title:
        sheets = [
            WorkbookSheet(path, name, title, list(islice(rows, TOP_ROWS))) for title, rows in rows_by_title.items()
        ]

    for sheet in sheets:
        sheet.other_sheets = [other for other in sheets if other is not sheet]

    wanted: list[Sheet] = [sheet for sheet in sheets if sheet.title.casefold() == (wanted_title or "").casefold()]
    return wanted or list(sheets)


@contextmanager
def _sheet_rows(path: Path, name: str) -> Iterator[dict[str, Iterator[list[str]]]]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        unpacked_bytes = sum(member.file_size for member in archive.infolist())

    limits.enforce(name, unpacked_bytes, limits.UNPACKED_BYTES, "bytes unpacked")

    with warnings.catch_warnings(), path.open("rb") as file:
        # The warnings are about styles and extensions, which hold no values.
        warnings.simplefilter("ignore")

        sheets: dict[str, Iterator[list[str]]] = {}
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            # Some programs state a sheet's extent wrongly.
            sheet.reset_dimensions()
            sheets[str(sheet.title)] = _split_if_one_column(map(_row_texts, sheet.values))

        yield sheets


def _split_if_one_column(rows: Iterator[list[str]]) -> Iterator[list[str]]:
    """A spreadsheet that does not know a file's delimiter puts each whole line into one cell."""
    top = list(islice(rows, TOP_ROWS))
    if any(cell for row in top for cell in row[1:]):
        yield from chain(top, rows)
        return

    delimiter = likeliest_delimiter("\n".join("".join(row) for row in top))
    for cells in csv.reader((",".join(row).rstrip(",") for row in chain(top, rows)), delimiter=delimiter):
        yield [cell.strip() for cell in cells]


def _row_texts(cells: Iterable[object]) -> list[str]:
    return [_cell_text(cell) for cell in cells]


def _cell_text(cell: object) -> str:
    """A spreadsheet keeps a time as a fraction of a day, so 07:00 may come back a moment early."""
    if isinstance(cell, dt.timedelta):
        cell = (dt.datetime.min + cell).time()

    if isinstance(cell, dt.time):
        return _cell_text(dt.datetime.combine(dt.date(2000, 1, 1), cell)).partition(" ")[2]

    if isinstance(cell, dt.datetime):
        return str((cell + dt.timedelta(seconds=0.5)).replace(microsecond=0))

    return text_of(cell)

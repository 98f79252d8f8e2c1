"""XLSX workbooks."""

import re
import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from corridor import limits
from corridor.errors import CorridorError, Log
from corridor.read.tables.table import HEADER_SEARCH_ROWS, Expected, Table, from_rows, header_row, key


def read_workbook(path: Path, sheet: str | None, expected: Expected, log: Log) -> Table:
    with zipfile.ZipFile(path) as archive:
        limits.enforce(path.name, sum(m.file_size for m in archive.infolist()), limits.UNPACKED_BYTES, "bytes unpacked")
    with warnings.catch_warnings(), path.open("rb") as file, path.open("rb") as again:
        warnings.simplefilter("ignore")  # About styles and extensions, which hold no values.
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        for each in book.worksheets:
            each.reset_dimensions()
        title = _choose(book, path.name, sheet, expected, log)
        name = path.name if title == "segments" else f"{path.name}, sheet '{title}'"
        formulas = openpyxl.load_workbook(again, read_only=True)[title]
        formulas.reset_dimensions()
        rows, numbers = [], []
        for number, (cells, sources) in enumerate(zip(book[title].rows, formulas.rows, strict=False), 1):
            for cell, source in zip(cells, sources, strict=False):
                if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                    raise CorridorError(
                        f"{name}, cell {source.coordinate}: the formula has no stored value. "
                        "Open the workbook in a spreadsheet program and save it."
                    )
            row = [_value(cell) for cell in cells]
            if any(value is not None for value in row):
                rows.append(row)
                numbers.append(number)
                limits.enforce(name, len(rows) - HEADER_SEARCH_ROWS, expected.most_rows, f"rows of {expected.what}")
    return from_rows(name, rows, numbers, expected)


def _value(cell: Any) -> Any:
    """A cell's value as the user sees it: 0.075 shown as a percentage is '7.5%', and 7 shown as 007 is '007'."""
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    shown = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    if "%" in shown:
        return f"{value * 100:.10f}%"
    return f"{int(value):0{len(shown)}d}" if re.fullmatch("00+", shown) and value == int(value) else value


def _choose(book: Any, name: str, wanted: str | None, expected: Expected, log: Log) -> str:
    titles = [str(sheet.title) for sheet in book.worksheets]
    named = [title for title in titles if key(title) == key(wanted or expected.what)]
    if named:
        return named[0]
    if wanted:
        raise CorridorError(f"{name} has no sheet '{wanted}'. {expected.how_to_choose(name, titles)}")
    scores = {
        title: header_row(list(islice(book[title].values, HEADER_SEARCH_ROWS)), expected)[1][0] for title in titles
    }
    best = [title for title in titles if scores[title] == max(scores.values())]
    if len(best) > 1:
        raise CorridorError(
            f"{name}: several sheets could hold the {expected.what}. {expected.how_to_choose(name, best)}"
        )
    if others := [title for title in titles if scores[title] > 1 and title != best[0]]:
        mend = expected.how_to_choose(name, others)
        log.warn(f"{name}: sheet '{best[0]}' was taken for the {expected.what}. Not that one? {mend}")
    return best[0]

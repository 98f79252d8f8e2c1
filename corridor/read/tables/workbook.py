"""XLSX workbooks."""

import re
import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import openpyxl
from openpyxl.cell import Cell, MergedCell
from openpyxl.worksheet.worksheet import Worksheet

from corridor import limits
from corridor.errors import CorridorError, Log, listing
from corridor.read.tables.merged_cells import unmerged
from corridor.read.tables.rows import HEADER_SEARCH_ROWS, Row, best_header_score, from_rows
from corridor.read.tables.table import Expected, Table
from corridor.read.tables.workbook_xml import sheet_facts

LITERAL_TEXT_IN_FORMAT = re.compile(r'"[^"]*"|\\.')
"""What a number format only prints beside the figure: text in quotes, or a character after a backslash."""

LEADING_ZEROS_FORMAT = re.compile("00+")

LEAST_SCORE_OF_A_RIVAL = 2
"""Another sheet with this many known headers may be the one that was meant, and gets a warning."""

HOW_TO_CALCULATE = (
    "Open the workbook in a spreadsheet program, recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it."
)
"""LibreOffice does not recalculate on opening, and would save the placeholders as if they were results."""


def read_workbook(path: Path, sheet: str | None, expected: Expected, log: Log) -> Table:
    """Read the named sheet, or else the one whose headers fit best."""
    _check_unpacked_size(path)

    # openpyxl gives either a cell's stored value or its formula, so the workbook is opened once for each.
    with warnings.catch_warnings(), path.open("rb") as value_file, path.open("rb") as formula_file:
        # The warnings are about styles and extensions, which hold no values.
        warnings.simplefilter("ignore")

        value_sheets = _open_sheets(value_file, stored_values=True)
        title = _choose_sheet(path.name, value_sheets, sheet, expected, log)
        formula_sheets = _open_sheets(formula_file, stored_values=False)

        name = path.name
        if title != "segments":
            name += f", sheet '{title}'"

        rows, formula_values = _read_rows(name, value_sheets[title], formula_sheets[title], expected)

    facts = sheet_facts(path, title)
    if formula_values and not facts.is_calculated:
        _doubt_stored_values(name, formula_values, log)

    hidden_rows = [row.number for row in rows if row.number in facts.hidden_rows]
    if hidden_rows:
        log.warn(f"{name}: the hidden rows {listing(hidden_rows)} are read too. Delete them if they should not count.")

    rows = unmerged(name, rows, facts.merged_ranges, expected, log)
    return from_rows(name, rows, expected)


def _check_unpacked_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        unpacked_bytes = sum(member.file_size for member in archive.infolist())

    limits.enforce(path.name, unpacked_bytes, limits.UNPACKED_BYTES, "bytes unpacked")


def _open_sheets(file: BinaryIO, stored_values: bool) -> dict[str, Worksheet]:
    """The sheets by their titles. Their rows are read from the file only when they are asked for."""
    book = openpyxl.load_workbook(file, read_only=True, data_only=stored_values)

    sheets: dict[str, Worksheet] = {}
    for sheet in book.worksheets:
        # Some programs state a sheet's extent wrongly.
        sheet.reset_dimensions()
        sheets[str(sheet.title)] = sheet

    return sheets


def _choose_sheet(
    file_name: str, sheets: dict[str, Worksheet], wanted: str | None, expected: Expected, log: Log
) -> str:
    """The sheet that was asked for; else the one named after its rows; else the one whose headers fit best."""
    if wanted:
        named_sheet = expected.layer_by_name(sheets, wanted)
        if named_sheet is None:
            raise CorridorError(f"{file_name} has no sheet '{wanted}'. {expected.how_to_choose(file_name, sheets)}")

        return named_sheet

    visible_titles = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"]
    named_sheet = expected.layer_by_name(visible_titles, None)
    if named_sheet is not None:
        return named_sheet

    scores = {}
    for title, sheet in sheets.items():
        top_rows = islice(sheet.values, HEADER_SEARCH_ROWS)
        scores[title] = best_header_score(top_rows, expected).known_names

    visible_scores = {title: scores[title] for title in visible_titles}
    if max(visible_scores.values(), default=0) >= LEAST_SCORE_OF_A_RIVAL:
        scores = visible_scores

    title = expected.layer_by_name(scores, None) or _sheet_with_best_headers(file_name, scores, expected, log)
    if title not in visible_titles:
        log.warn(f"{file_name}: the hidden sheet '{title}' was read, since no visible one holds {expected.what}.")

    return title


def _sheet_with_best_headers(file_name: str, scores: dict[str, int], expected: Expected, log: Log) -> str:
    best_score = max(scores.values())
    best_titles = [title for title, score in scores.items() if score == best_score]
    if len(best_titles) > 1:
        mend = expected.how_to_choose(file_name, best_titles)
        raise CorridorError(f"{file_name}: several sheets could hold the {expected.what}. {mend}")

    best_title = best_titles[0]
    rivals = [title for title, score in scores.items() if LEAST_SCORE_OF_A_RIVAL <= score < best_score]
    if rivals:
        mend = expected.how_to_choose(file_name, rivals)
        log.warn(f"{file_name}: sheet '{best_title}' was taken for the {expected.what}. Not that one? {mend}")

    return best_title


def _read_rows(
    name: str, value_sheet: Worksheet, formula_sheet: Worksheet, expected: Expected
) -> tuple[list[Row], dict[str, object]]:
    """The rows that are not empty, and the value that is stored with each formula, by its cell."""
    both_readings = zip(value_sheet.rows, formula_sheet.rows, strict=False)

    rows = []
    formula_values: dict[str, object] = {}
    for number, (value_cells, formula_cells) in enumerate(both_readings, start=1):
        for value_cell, formula_cell in zip(value_cells, formula_cells, strict=False):
            if formula_cell.data_type != "f":
                continue

            if _has_no_stored_value(value_cell):
                raise _no_stored_value(name, formula_cell.coordinate)

            formula_values[formula_cell.coordinate] = value_cell.value

        values = [_shown_value(cell) for cell in value_cells]
        if any(value is not None for value in values):
            rows.append(Row(number, values))
            expected.limit_rows(name, len(rows) - HEADER_SEARCH_ROWS)

    return rows, formula_values


def _doubt_stored_values(name: str, formula_values: dict[str, object], log: Log) -> None:
    """In a workbook that was not calculated, 0 and empty text are placeholders. Other values may be out of date."""
    for cell, value in formula_values.items():
        if not value:
            raise _no_stored_value(name, cell)

    log.warn(
        f"{name}: the formulas in {listing(formula_values)} were not calculated when the workbook was saved, "
        f"so their values may be out of date. {HOW_TO_CALCULATE}"
    )


def _no_stored_value(name: str, cell: str) -> CorridorError:
    return CorridorError(f"{name}, cell {cell}: the formula has no stored value. {HOW_TO_CALCULATE}")


def _has_no_stored_value(cell: Cell | MergedCell) -> bool:
    """A formula that gave empty text has no value either, but then its type is not "n" for number."""
    return cell.value is None and cell.data_type == "n"


def _shown_value(cell: Cell | MergedCell) -> object:
    """A cell's value as the user sees it: 0.075 shown as a percentage is '7.5%', and 7 shown as 007 is '007'."""
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value

    number_format = LITERAL_TEXT_IN_FORMAT.sub("", cell.number_format or "")
    if "%" in number_format:
        return f"{value * 100:.10f}%"

    if LEADING_ZEROS_FORMAT.fullmatch(number_format) and value == int(value):
        return str(int(value)).zfill(len(number_format))

    return value

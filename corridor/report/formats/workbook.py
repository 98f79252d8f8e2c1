"""XLSX, with coloured letters."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from corridor.arrays import object_array
from corridor.report import palette
from corridor.report.export import COORDINATE_DECIMALS, PRODUCT, Export, PlainValue, plain, uniform
from corridor.report.formats.text import xml_safe
from corridor.report.formats.workbook_owner import SETTINGS_SHEET, mark_workbook, table_in_workbook
from corridor.report.ownership import OldTable, free_name

MOST_ROWS = 200_000
"""A longer sheet takes minutes to write and to open."""

LONGEST_CELL = 32_767
"""The letters that Excel takes in a cell."""

LONGEST_FORMATTED_TEXT = 254
"""Excel shows a longer text as ##### in a cell that is formatted as text."""

SMALL_FIGURE = 10
"""Figures below this, such as ratios, are shown with three decimals, and the others with one."""

FEW_COLUMNS = 4
"""A sheet with no more columns has room for long texts, and needs no frozen first column."""

ROWS_MEASURED = 200
"""The rows that a column's width is fitted to."""

# The widths of columns, in letters.
FILTER_BUTTON_WIDTH = 3
LEAST_WIDTH = 8
MOST_WIDTH = 36
MOST_WIDTH_OF_FEW_COLUMNS = 100

HEADER_FONT = Font(bold=True)
LETTER_FILLS = {letter: PatternFill("solid", fgColor=colour.lstrip("#")) for letter, colour in palette.LOS.items()}
LETTER_FONTS = {
    letter: Font(bold=True, color=palette.ink_on(colour).lstrip("#")) for letter, colour in palette.LOS.items()
}


def write_workbook(export: Export, draft: Path, path: Path) -> OldTable | None:
    """Write the workbook that is to take the place of `path`, and return the table that it replaces, if any."""
    old_table = table_in_workbook(export, path)

    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = PRODUCT
    for title, table in _sheets(export).items():
        if len(table) > MOST_ROWS:
            export.warn(
                f"{path.name}: the sheet '{title}' is left out, as it has over {MOST_ROWS:,} rows. Write a .gpkg."
            )
        else:
            _fill_sheet(book.create_sheet(title), uniform(table))

    book.save(draft)
    mark_workbook(draft)
    return old_table


def _sheets(export: Export) -> dict[str, pd.DataFrame]:
    main_table = export.table
    if export.lines is not None:
        main_table = main_table.assign(geometry=object_array(_thinned_to_fit(wkt) for wkt in export.wkt()))

    sheets = {export.layer: main_table}
    for title, table in export.others().items():
        sheets[free_name(title, [*sheets, SETTINGS_SHEET])] = table

    sheets[SETTINGS_SHEET] = export.info_table()
    return sheets


def _thinned_to_fit(wkt: str | None) -> str | None:
    """Drop every second point of a line, but never its ends, until its text fits a cell."""
    import shapely

    while wkt is not None and len(wkt) > LONGEST_CELL:
        points = shapely.get_coordinates(shapely.from_wkt(wkt))
        every_second = points[:-1:2]
        thinned = shapely.LineString(np.vstack([every_second, points[-1]]))
        wkt = shapely.to_wkt(thinned, rounding_precision=COORDINATE_DECIMALS)

    return wkt


def _fill_sheet(sheet: Worksheet, table: pd.DataFrame) -> None:
    _lay_out(sheet, table)

    columns = list(table.columns)
    sheet.append([_header_cell(sheet, name) for name in columns])
    for row in table.itertuples(index=False, name=None):
        sheet.append([_cell(sheet, name, plain(value)) for name, value in zip(columns, row, strict=True)])


def _lay_out(sheet: Worksheet, table: pd.DataFrame) -> None:
    """Fit the columns' widths, keep the header and the ids in view, and add filter buttons."""
    has_few_columns = len(table.columns) <= FEW_COLUMNS
    most_width = MOST_WIDTH_OF_FEW_COLUMNS if has_few_columns else MOST_WIDTH

    for number, name in enumerate(table.columns, start=1):
        texts = [cell for cell in table[name].head(ROWS_MEASURED) if isinstance(cell, str)]
        needed_width = max(map(len, [name, *texts])) + FILTER_BUTTON_WIDTH
        sheet.column_dimensions[get_column_letter(number)].width = min(max(needed_width, LEAST_WIDTH), most_width)

    sheet.freeze_panes = "A2" if has_few_columns else "B2"

    last_column = get_column_letter(len(table.columns))
    sheet.auto_filter.ref = f"A1:{last_column}{len(table) + 1}"


def _header_cell(sheet: Worksheet, name: str) -> Cell:
    cell = _text_cell(sheet, name)
    cell.font = HEADER_FONT
    return cell


def _cell(sheet: Worksheet, column: str, value: PlainValue) -> Cell | PlainValue:
    """A formatted cell, or the bare value where it needs no format, which is much faster."""
    if isinstance(value, float) and not value.is_integer():
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "0.000" if abs(value) < SMALL_FIGURE else "0.0"
        return cell

    if not isinstance(value, str):
        return value

    cell = _text_cell(sheet, value)
    if value in LETTER_FILLS and _holds_our_letters(column):
        cell.fill = LETTER_FILLS[value]
        cell.font = LETTER_FONTS[value]

    return cell


def _text_cell(sheet: Worksheet, text: str) -> Cell:
    """Text that stays text: neither "=1+1" nor "007" is taken for anything else."""
    cell = WriteOnlyCell(sheet, xml_safe(text))
    cell.data_type = "s"
    cell.number_format = "@" if len(text) <= LONGEST_FORMATTED_TEXT else "General"
    return cell


def _holds_our_letters(column: str) -> bool:
    """A column that begins with in_ is the user's own."""
    return "los" in column and not column.startswith("in_")

"""XLSX, with coloured letters."""

from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import pandas as pd
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from corridor.report import palette
from corridor.report.export import Export, plain, uniform
from corridor.report.formats.text import xml_safe

MOST_ROWS = 200_000
LONGEST_CELL = 32_767
STYLES = {
    letter: (PatternFill("solid", fgColor=colour[1:]), Font(bold=True, color=palette.ink_on(colour)[1:]))
    for letter, colour in palette.LOS.items()
}


def write_xlsx(export: Export, path: Path) -> None:
    table = export.table
    if export.lines is not None:
        table = table.assign(geometry=[text and _fitted(text) for text in export.wkt()])
    settings = pd.DataFrame(export.info.items(), columns=["key", "value"])
    book = openpyxl.Workbook(write_only=True)
    for title, frame in {export.layer: table, **export.others(), "settings": settings}.items():
        if len(frame) > MOST_ROWS:
            export.warn(
                f"{path.name}: the sheet '{title}' is left out, as it has over {MOST_ROWS:,} rows. Write a .gpkg."
            )
        else:
            _add_sheet(book.create_sheet(title), uniform(frame))
    book.save(path)


def _fitted(wkt: str) -> str:
    """Thin a line until its text fits a cell."""
    import shapely

    while len(wkt) > LONGEST_CELL:
        xy = shapely.get_coordinates(shapely.from_wkt(wkt))
        wkt = shapely.to_wkt(shapely.LineString(np.vstack([xy[:-1:2], xy[-1]])), rounding_precision=8)
    return wkt


def _add_sheet(sheet: Any, frame: pd.DataFrame) -> None:
    def cell(column: str, value: Any) -> Any:
        if isinstance(value, float) and not value.is_integer():
            made = WriteOnlyCell(sheet, value)
            made.number_format = "0.000" if abs(value) < 10 else "0.0"
            return made
        if not isinstance(value, str):
            return value
        made = WriteOnlyCell(sheet, xml_safe(value))
        made.data_type, made.number_format = "s", "@" if len(value) < 255 else "General"
        if not column:
            made.font = Font(bold=True)
        elif value in STYLES and "los" in column and not column.startswith("in_"):
            made.fill, made.font = STYLES[value]
        return made

    for k, name in enumerate(frame.columns, 1):
        longest = max([len(name), *(len(value) for value in frame[name][:200] if isinstance(value, str))])
        sheet.column_dimensions[get_column_letter(k)].width = min(
            max(longest + 3, 8), 100 if len(frame.columns) < 5 else 36
        )
    sheet.freeze_panes = "B2" if len(frame.columns) > 4 else "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(frame.columns))}{len(frame) + 1}"
    sheet.append([cell("", name) for name in frame.columns])
    for row in frame.itertuples(index=False, name=None):
        sheet.append([cell(name, plain(value)) for name, value in zip(frame.columns, row, strict=True)])

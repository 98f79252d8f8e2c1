"""A table as a page shows it: headings, and rows of text."""

from collections.abc import Mapping
from typing import TypedDict

import pandas as pd

from corridor.report.readable import HEADINGS, readable_cell

MOST_ROWS = 60
"""A longer table is cut off, and says so."""

NOT_FOR_READING = ("changes",)
"""A fix's `changes` repeat its `measure`, for programs."""


class GridColumn(TypedDict):
    name: str
    heading: str
    holds_letters: bool
    is_numeric: bool


class Grid(TypedDict):
    columns: list[GridColumn]
    rows: list[list[str]]
    rows_left_out: int


def grid_of(table: pd.DataFrame, most_rows: int = MOST_ROWS, headings: Mapping[str, str] = HEADINGS) -> Grid:
    names = [name for name in table.columns if name not in NOT_FOR_READING]

    rows = []
    for cells in table[names].head(most_rows).to_numpy(object):
        rows.append([readable_cell(name, cell) for name, cell in zip(names, cells, strict=True)])

    columns = [_column(table, name, headings) for name in names]
    return Grid(columns=columns, rows=rows, rows_left_out=len(table) - len(rows))


def _column(table: pd.DataFrame, name: str, headings: Mapping[str, str]) -> GridColumn:
    return GridColumn(
        name=name,
        heading=headings.get(name, name.replace("_", " ")),
        holds_letters="los" in name,
        is_numeric=pd.api.types.is_numeric_dtype(table[name]),
    )

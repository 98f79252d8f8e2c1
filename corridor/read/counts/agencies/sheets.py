"""An agency's file as rows of text, whether it is as downloaded or a spreadsheet has saved it again.

A layout is known by the first rows. Only then is the rest read, and only the columns that its reader asks for.
"""

import csv
import io
from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from corridor import limits
from corridor.read.counts.agencies.column import Column
from corridor.read.counts.station import Point
from corridor.read.tables.delimited import DELIMITERS
from corridor.sources import Progress

TOP_ROWS = 30
"""A layout shows within this many rows."""


class Sheet(ABC):
    """A text file, one sheet of a workbook, or a layer."""

    name: str
    top_rows: list[list[str]]
    other_sheets: list["Sheet"]

    def middle_of_line(self, row_number: int) -> tuple[Point | None, str]:
        """Only a GIS layer has lines: the middle of a row's, and its bearing there."""
        return None, ""

    @abstractmethod
    def rows(self) -> Iterator[list[str]]:
        """Every row, the empty ones too."""

    def columns(
        self, positions: Mapping[str, int], first_row: int, width: int, progress: Progress | None
    ) -> dict[str, Column]:
        """The columns at these positions by their headers, from the row at `first_row` down. Rows are `width` long."""
        texts: dict[str, dict[str, int]] = {header: {} for header in positions}
        codes = {header: array("i") for header in positions}

        row_count = 0
        for row in islice(self.rows(), first_row, None):
            row_count += 1
            limits.enforce(self.name, row_count, limits.ROWS, "rows")
            for header, position in positions.items():
                text = row[position].strip() if position < len(row) else ""
                codes[header].append(texts[header].setdefault(text, len(texts[header])))

        row_numbers = np.arange(row_count) + first_row + 1
        return {
            header: Column(self.name, header, list(texts[header]), np.array(codes[header], np.int32), row_numbers)
            for header in positions
        }


def top_rows(text: str, delimiter: str) -> list[list[str]]:
    try:
        rows = islice(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), TOP_ROWS)
        return [[cell.strip() for cell in row] for row in rows]
    except (csv.Error, ValueError):
        return []


def likeliest_delimiter(text: str) -> str:
    """The one that gives the most cells with something in them."""

    def filled_cells(delimiter: str) -> int:
        return sum(bool(cell) for row in top_rows(text, delimiter) for cell in row)

    return max(DELIMITERS, key=filled_cells)

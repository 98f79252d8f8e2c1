"""Raw cells: their text, and the form in which names are compared."""

import re
import unicodedata
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from corridor.arrays import Cells, Ints, object_array

GUARDED_FORMULA = re.compile(r"'+[=+@-]")
"""Text that a spreadsheet would take for a formula, but for the apostrophe before it."""

FEWEST_ROWS_TO_MERGE = 200


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """Text without letter case, accents, spacing or punctuation. Names with the same key mean the same.

    >>> key("Länge [m]"), key("Heavy %")
    ('langem', 'heavypct')
    """
    lower_case = text.casefold().replace("%", "pct")
    accents_apart = unicodedata.normalize("NFKD", lower_case)
    return "".join(character for character in accents_apart if character.isalnum())


def text_of(cell: object) -> str:
    """A cell as text.

    >>> text_of(12.0), text_of(None), text_of([7, 8])
    ('12', '', '7;8')
    """
    if isinstance(cell, str):
        return cell.strip()

    if isinstance(cell, list | tuple | set):
        return ";".join(text_of(member) for member in cell)

    # For a cell that holds an array, pandas answers with an array.
    if cell is None or pd.isna(cell) is True:
        return ""

    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))

    return str(cell)


def clean(cell: object) -> object:
    """Trim a cell, and drop the apostrophe that keeps text from being a spreadsheet formula. Empty text is None."""
    if not isinstance(cell, str):
        return cell

    text = cell.strip()
    if not text:
        return None

    if text[0] == "'" and GUARDED_FORMULA.match(text):
        return text[1:]

    return text


def column_cells(column: "pd.Series[Any] | pd.Index[Any]") -> Cells:
    """A frame's column or index, of any type, as cells. Numbers and times are not copied."""
    # NumPy's kinds are f for floats, i and u for whole numbers, and M for times.
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiuM":
        return np.asarray(column)

    cell_of_row, distinct = distinct_cells(object_array(column.tolist()))
    cells = object_array(map(clean, distinct))[cell_of_row]
    cells[np.asarray(column.isna())] = None
    return cells


def distinct_cells(cells: Cells) -> tuple[Ints, list[object]]:
    """So that a long column's repeated texts are read once: which cell each row has, and those cells.

    Only texts are merged, since 1, 1.0 and True are equal and yet not the same.
    """
    if len(cells) < FEWEST_ROWS_TO_MERGE or pd.api.types.infer_dtype(cells) != "string":
        return np.arange(len(cells)), list(cells.astype(object))

    cell_of_row, texts = pd.factorize(cells)
    return np.where(cell_of_row < 0, len(texts), cell_of_row), [*texts, None]

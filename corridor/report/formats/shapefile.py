"""Shapefile, with a QGIS style beside it."""

import os
from pathlib import Path

import pandas as pd

from corridor.errors import CorridorError, listing
from corridor.report.export import Export, uniform
from corridor.report.files import behind_link, existing_parts, is_among
from corridor.report.formats import gdal, qgis_styles
from corridor.schema import RESULT_COLUMNS, SEGMENT_COLUMNS

LONGEST_NAME = 10
"""The bytes of a column's name in a dBase table."""

LONGEST_TEXT = 254
"""The bytes of a cell in a dBase table."""


def write_shapefile(export: Export, draft: Path, path: Path) -> None:
    """Write the parts, beside `draft`, of a shapefile that is to take the place of `path`."""
    path = behind_link(path)
    _check_name(path)

    table = _fit_cells(export, path)
    short_names = _short_names(list(table.columns))
    table = table.rename(columns=short_names)
    with gdal.workspace(draft, ".shp") as workspace:
        workspace.write(export.placed(table, export.lines), "ESRI Shapefile", encoding="utf-8")

    _write_style(export, short_names, draft.with_suffix(".qml"), path.with_suffix(".qml"))


def _check_name(path: Path) -> None:
    """Refuse a name that would not open, or whose parts belong to something else.

    The parts of the shapefile that was named are replaced with it. But a .dbf without that .shp is a table of its own,
    and a .prj may be a raster's.
    """
    if path.suffix not in (".shp", ".SHP"):
        raise CorridorError(f"{path}: GIS programs do not find a shapefile by '{path.suffix}'. End the name in .shp.")

    in_the_way = []
    for part in existing_parts(path):
        is_another_shapefile = part.suffix.lower() == ".shp" and not is_among(part, [path])
        if is_another_shapefile or not path.exists():
            in_the_way.append(part.name)

    if in_the_way:
        raise CorridorError(
            f"{path} would take the place of {listing(in_the_way)}, which you have not named. "
            "Move that away, or choose another name."
        )


def _write_style(export: Export, short_names: dict[str, str], draft: Path, path: Path) -> None:
    if os.path.lexists(path) and not qgis_styles.is_our_style_file(path):
        export.warn(f"{path} is yours or was changed, and was left as it is. Delete it to get corridor's style.")
        return

    qgis_styles.write_style_file(qgis_styles.line_style(export, short_names), draft)


def _fit_cells(export: Export, path: Path) -> pd.DataFrame:
    """The table with its times as text, since dBase has only dates, and its long texts cut."""
    table = uniform(export.table)

    cut_columns = []
    for name in table.columns:
        if pd.api.types.is_datetime64_any_dtype(table[name]):
            table[name] = table[name].astype(str)

        if any(_is_too_long(cell) for cell in table[name]):
            table[name] = table[name].map(lambda text: _cut(str(text), LONGEST_TEXT), na_action="ignore")
            cut_columns.append(name)

    if cut_columns:
        export.warn(
            f"{path.name}: a shapefile cuts {listing(cut_columns)} to {LONGEST_TEXT} letters. A .gpkg keeps them whole."
        )

    return table


def _is_too_long(cell: object) -> bool:
    return isinstance(cell, str) and len(cell.encode()) > LONGEST_TEXT


def _short_names(names: list[str]) -> dict[str, str]:
    """Each column's name in a shapefile. Names that are the same once cut, in any letter case, are numbered.

    >>> list(_short_names(["los_isolated", "survey_date_a", "survey_date_b"]).values())
    ['los_isol', 'survey_dat', 'survey_d_1']
    """
    short_names = {}
    taken = set()
    for name in names:
        stem = _abbreviation(name)
        short_name = _cut(stem, LONGEST_NAME)

        number = 0
        while short_name.lower() in taken:
            number += 1
            ending = f"_{number}"
            short_name = _cut(stem, LONGEST_NAME - len(ending)) + ending

        short_names[name] = short_name
        taken.add(short_name.lower())

    return short_names


def _abbreviation(name: str) -> str:
    """The short name that the schema has for a column, else its own."""
    if name in RESULT_COLUMNS:
        short_name, _ = RESULT_COLUMNS[name]
        return short_name

    if name in SEGMENT_COLUMNS:
        return SEGMENT_COLUMNS[name].short or name

    return name


def _cut(text: str, most_bytes: int) -> str:
    """Cut a text, but not in the middle of a letter."""
    return text.encode()[:most_bytes].decode(errors="ignore")

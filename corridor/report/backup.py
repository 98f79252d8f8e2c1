"""Keeps a segment table that a new import replaces, since users correct such tables by hand."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from corridor.errors import CorridorError, Log
from corridor.network.load import ANY_TABLE
from corridor.read.tables.files import read_table
from corridor.read.tables.table import FileOptions, text_of
from corridor.report.files import SHAPEFILE_PARTS, replacing


def _content(path: Path) -> list[list[str]] | None:
    """The table as text, or None if it cannot be read."""
    options = FileOptions(layer="segments" if path.suffix.lower() == ".gpkg" else None)
    try:
        table = read_table(path, ANY_TABLE, options, Log())
    except CorridorError:
        return None
    return [table.headers, *([text_of(cell) for cell in cells.tolist()] for cells in table.cells)]


@contextmanager
def keeping_edits(path: Path) -> Iterator[list[Path]]:
    """Gives a list that afterwards holds the copy of the old file, if the new table differs from it."""
    old = _content(path)
    if not path.exists() or old is None and path.suffix.lower() == ".gpkg":  # A GeoPackage's other layers stay.
        yield []
        return
    copy = next(name for k in count(1) if not (name := path.with_stem(f"{path.stem}.old{k}")).exists())
    suffixes = SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else (path.suffix,)
    parts = [suffix for suffix in suffixes if path.with_suffix(suffix).exists()]
    with replacing(copy) as fresh:
        for suffix in parts:
            shutil.copyfile(path.with_suffix(suffix), fresh.with_suffix(suffix))
    kept: list[Path] = []
    try:
        yield kept
    finally:
        if _content(path) == old:
            for suffix in parts:
                copy.with_suffix(suffix).unlink()
        else:
            kept.append(copy)

"""The one way in for every table: network, links, demand, counts, parameters and measurements."""

import bz2
import gzip
import os
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from corridor import limits
from corridor.errors import CorridorError, Log, listing
from corridor.read.tables.delimited import limit_lines, read_delimited
from corridor.read.tables.encoding import decode
from corridor.read.tables.frames import from_frame
from corridor.read.tables.layers import read_layer
from corridor.read.tables.parquet import read_parquet
from corridor.read.tables.table import Expected, FileOptions, Table
from corridor.read.tables.xml_formats import read_graphml, read_kml

if TYPE_CHECKING:
    from corridor.sources import FilePath, TableSource

GIS_SUFFIXES = (".gpkg", ".geojson", ".json", ".shp", ".fgb")

PIECE_BYTES = 4 * 1024 * 1024
"""A text file is measured in pieces of this size."""

LONGEST_REASON = 200
"""A message quotes this many characters of a library's own error."""

FAILED_LOOK_UP = "#N/A"
"""What a spreadsheet shows where a formula found nothing. Its other errors are no figures, and are refused as such."""


def read_table(source: "TableSource", expected: Expected, options: FileOptions, log: Log) -> Table:
    """Read a file or a DataFrame into a table with at least one row."""
    if isinstance(source, pd.DataFrame):
        table = from_frame(str(source.attrs.get("corridor_source", f"the table of {expected.what}")), source, expected)
    else:
        path, layer = locate(source)
        with explaining(path):
            _check_file(path, expected)
            table = _read_by_suffix(path, layer or options.layer, expected, options, log)

    if len(table) == 0:
        raise CorridorError(f"{table.name} has a header but no rows. Add the {expected.what}.")

    return table


def locate(source: "FilePath") -> tuple[Path, str | None]:
    """The file that a source names, and the layer or sheet if it is written as FILE#LAYER.

    A file's own name may hold a '#' too, so the whole is tried first.
    """
    if not isinstance(source, str | os.PathLike):
        raise CorridorError(f"Cannot read a {type(source).__name__}. Give the path of a file, or a DataFrame.")

    path = Path(source)
    with explaining(path):
        if path.exists():
            return path, None

        file_name, hash_sign, layer = os.fspath(source).rpartition("#")
        if hash_sign and Path(file_name).is_file():
            return Path(file_name), layer

    raise CorridorError(f"{source}: no such file. Check the name and the folder.")


@contextmanager
def explaining(path: Path) -> Iterator[None]:
    """Turn whatever a format's library raises for a damaged file into a CorridorError."""
    try:
        yield
    except (CorridorError, MemoryError):
        raise
    except PermissionError:
        raise CorridorError(f"{path} may not be read. Close it in other programs, or check its rights.") from None
    except Exception as error:
        raise CorridorError(
            f"{path.name} cannot be read: it is damaged, cut off, or not what its suffix says ({_reason(error)}). "
            "Save it again."
        ) from error


def _reason(error: Exception) -> str:
    lines = str(error).splitlines()
    if not lines:
        return type(error).__name__

    return lines[0][:LONGEST_REASON]


def _check_file(path: Path, expected: Expected) -> None:
    if not path.is_file():
        raise CorridorError(f"{path} is not a file. Name the file that holds the {expected.what}.")

    size = path.stat().st_size
    if size == 0:
        raise expected.empty_file_error(path.name)

    limits.enforce(path.name, size, limits.TABLE_BYTES, "bytes")


def _read_by_suffix(path: Path, layer: str | None, expected: Expected, options: FileOptions, log: Log) -> Table:
    """Any suffix that is not known is taken for delimited text."""
    suffix = path.suffix.lower()

    if suffix in (".xls", ".ods"):
        raise CorridorError(f"{path.name}: {suffix} workbooks are not read. Save it as .xlsx or .csv.")

    if suffix in (".xlsx", ".xlsm"):
        from corridor.read.tables.workbook import read_workbook

        table = read_workbook(path, layer, expected, log)
        _warn_of_failed_formulas(table, log)
        return table

    if suffix in GIS_SUFFIXES:
        return read_layer(path, layer, expected, options, log)

    if suffix in (".parquet", ".geoparquet"):
        return read_parquet(path, expected)

    if suffix == ".kml":
        return read_kml(path, expected)

    if suffix == ".graphml":
        return read_graphml(path, expected)

    text = decode(_unpacked_bytes(path, expected), path.name, options.encoding, log)
    table = read_delimited(path.name, text, expected)
    if FAILED_LOOK_UP in text:
        _warn_of_failed_formulas(table, log)

    return table


def _warn_of_failed_formulas(table: Table, log: Log) -> None:
    """Such a cell is read as empty, though the user meant it to hold something."""
    places = []
    for header, cells in zip(table.headers, table.cells, strict=True):
        if cells.dtype == object:
            rows = table.rows[cells == FAILED_LOOK_UP]
            if len(rows) > 0:
                places.append(f"column '{header}' (row {listing(rows, 3)})")

    if places:
        log.warn(
            f"{table.name}: {FAILED_LOOK_UP} is no figure, and counts as an empty cell in {listing(places)}. "
            "Mend the formula, or empty the cell."
        )


def open_unpacked(path: Path, packing: str) -> BufferedIOBase:
    """`packing` is "gz" or "bz2". With any other, the file is read as it is."""
    if packing == "gz":
        return gzip.open(path, "rb")

    if packing == "bz2":
        return bz2.open(path, "rb")

    return path.open("rb")


def _unpacked_bytes(path: Path, expected: Expected) -> bytes:
    """A file's bytes. It is measured piece by piece first, so that one beyond the limits never fills the memory."""
    byte_count = 0
    line_count = 0

    with open_unpacked(path, path.suffix.lower().removeprefix(".")) as file:
        while piece := file.read(PIECE_BYTES):
            is_first_piece = byte_count == 0
            byte_count += len(piece)
            line_count += piece.count(b"\n")
            limits.enforce(path.name, byte_count, limits.UNPACKED_BYTES, "bytes unpacked")
            limit_lines(path.name, line_count, expected)

            # A file that begins with nothing but zeros is no text, and this piece is enough to refuse it.
            if is_first_piece and not piece.strip(b"\0"):
                return piece

        file.seek(0)
        return file.read()

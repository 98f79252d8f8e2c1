"""The one way in for every table: network, links, demand, counts, parameters and measurements."""

import bz2
import gzip
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from corridor import limits
from corridor.errors import CorridorError, Log
from corridor.read.tables import layers
from corridor.read.tables.delimited import read_delimited
from corridor.read.tables.encoding import decode
from corridor.read.tables.table import Expected, FileOptions, Table, from_frame

if TYPE_CHECKING:
    from corridor.sources import FilePath, TableSource

GIS_SUFFIXES = (".gpkg", ".geojson", ".json", ".shp", ".fgb")
PACKED: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open}


def locate(source: "FilePath") -> tuple[Path, str | None]:
    """The file that a source names, and the layer or sheet if it is written as FILE#LAYER."""
    if not isinstance(source, str | os.PathLike):
        raise CorridorError(f"Cannot read a {type(source).__name__}. Give the path of a file, or a DataFrame.")
    path = Path(source)
    with explaining(path):
        if path.exists():
            return path, None
        file, mark, layer = str(source).rpartition("#")
        if mark and Path(file).is_file():
            return Path(file), layer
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
        reason = (str(error).splitlines() or [type(error).__name__])[0][:200]
        raise CorridorError(
            f"{path.name} cannot be read: it is damaged, cut off, or not what its suffix says ({reason}). "
            "Save it again."
        ) from error


def read_table(source: "TableSource", expected: Expected, options: FileOptions, log: Log) -> Table:
    """Read a file or a DataFrame into a table with at least one row."""
    if isinstance(source, pd.DataFrame):
        table = from_frame(f"the table of {expected.what}", source, expected)
    else:
        path, layer = locate(source)
        with explaining(path):
            table = _read_file(path, layer or options.layer, expected, options, log)
    if not len(table):
        raise CorridorError(f"{table.name} has a header but no rows. Add the {expected.what}.")
    return table


def _read_file(path: Path, layer: str | None, expected: Expected, options: FileOptions, log: Log) -> Table:
    if not path.is_file():
        raise CorridorError(f"{path} is not a file. Name the file that holds the {expected.what}.")
    size = path.stat().st_size
    if size == 0:
        raise CorridorError(f"{path.name} is empty. It needs a header row and rows of {expected.what}.")
    limits.enforce(path.name, size, limits.TABLE_BYTES, "bytes")
    suffix = path.suffix.lower()
    if suffix in (".xls", ".ods"):
        raise CorridorError(f"{path.name}: {suffix} workbooks are not read. Save it as .xlsx or .csv.")
    if suffix in (".xlsx", ".xlsm"):
        from corridor.read.tables.workbook import read_workbook

        return read_workbook(path, layer, expected, log)
    if suffix in GIS_SUFFIXES:
        return layers.read_layer(path, layer, expected)
    if suffix in (".parquet", ".geoparquet"):
        return layers.read_parquet(path, expected)
    if suffix == ".kml":
        return layers.read_kml(path, expected)
    if suffix == ".graphml":
        return layers.read_graphml(path, expected)
    return read_delimited(path.name, decode(_unpack(path, expected), path.name, options.encoding, log), expected)


def _unpack(path: Path, expected: Expected) -> bytes:
    """A file's bytes. It is measured piece by piece first, so that one beyond the limits never fills the memory."""
    opener = PACKED.get(path.suffix.lower(), open)
    size = lines = 0
    with opener(path, "rb") as file:
        while piece := file.read(1 << 22):
            size += len(piece)
            lines += piece.count(b"\n")
            limits.enforce(path.name, size, limits.UNPACKED_BYTES, "bytes unpacked")
            limits.enforce(path.name, lines - 1000, expected.most_rows, f"rows of {expected.what}")
            if size == len(piece) and not piece.strip(b"\0"):
                return bytes(piece)
        file.seek(0)
        return bytes(file.read())

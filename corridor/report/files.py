"""Writing files whole or not at all."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from corridor.errors import CorridorError, listing

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qml", ".qix", ".sbn", ".sbx")
PICTURES = (".png", ".svg", ".pdf")
GIS = (".gpkg", ".geojson", ".shp", ".fgb", ".kml", ".geoparquet")
TABLES = (".csv", ".xlsx", ".parquet")


def check_target(target: str | os.PathLike[str], suffixes: Iterable[str], inputs: Iterable[str] = ()) -> Path:
    """Refuse a target that cannot or must not be written."""
    path, known = Path(target), list(suffixes)
    if path.suffix.lower() not in known:
        raise CorridorError(f"{path}: the format '{path.suffix}' is not written here. Use one of {listing(known, 20)}.")
    try:
        if not path.parent.is_dir():
            raise CorridorError(f"{path} cannot be written: there is no folder {path.parent}. Make it first.")
        if path.is_dir():
            raise CorridorError(f"{path} is a folder. Choose another name.")
        if path.exists() and any(Path(each).exists() and path.samefile(each) for each in inputs):
            raise CorridorError(f"{path} is an input. Choose another name, or give --overwrite to replace it.")
    except OSError as error:
        raise CorridorError(f"{path} cannot be written ({error.strerror}). Choose another name.") from None
    return path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a place to write to. Only when that has gone well do the files there take the place of the old ones."""
    folder = None
    path = path.resolve() if path.is_symlink() else path
    try:
        folder = Path(tempfile.mkdtemp(prefix=".corridor-", dir=path.parent))
        yield folder / path.name
        fresh = {file.name: file for file in folder.iterdir()}
        old = [path.with_suffix(part) for part in SHAPEFILE_PARTS] if path.suffix.lower() == ".shp" else [path]
        old = [file for file in old if file.exists()]
        for file in old:
            file.open("ab").close()  # Fails if another program holds it, before any part is replaced.
        for name, file in fresh.items():
            if path.with_name(name).exists():
                shutil.copymode(path.with_name(name), file)
            os.replace(file, path.with_name(name))
        for file in old:
            if file.name not in fresh:
                file.unlink()
    except PermissionError:
        raise CorridorError(
            f"{path} cannot be written: it is locked by another program, or the folder is read-only. "
            "Close it there, or choose another place."
        ) from None
    except (OSError, sqlite3.Error) as error:
        reason = getattr(error, "strerror", None) or error
        raise CorridorError(f"{path} cannot be written ({reason}). Choose another place.") from None
    finally:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)

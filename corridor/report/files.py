"""Where a file may be written, and writing it whole or not at all."""

import os
import secrets
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from corridor.errors import CorridorError, listing
from corridor.sources import FilePath

PICTURES = (".png", ".svg", ".pdf")
GIS = (".gpkg", ".geojson", ".shp", ".fgb", ".kml", ".geoparquet")
TABLES = (".csv", ".xlsx", ".parquet")

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx")
"""The files that make up one shapefile. The last three are indexes, which other programs add."""


def check_target(
    target: FilePath, suffixes: Iterable[str], inputs: Iterable[str] = (), *, has_overwrite: bool = True
) -> Path:
    """Refuse a target that cannot or must not be written. `has_overwrite` says that the caller has that option."""
    path = Path(target)

    formats = list(suffixes)
    if path.suffix.lower() not in formats:
        choices = listing(formats, len(formats))
        raise CorridorError(f"{path}: the format '{path.suffix}' is not written here. Use one of {choices}.")

    try:
        _check_place(path)
        is_input = is_among(path, inputs)
    except OSError as error:
        raise CorridorError(f"{path} cannot be written ({error.strerror}). Choose another name.") from None

    if is_input:
        other_way = ", or give --overwrite to replace it" if has_overwrite else ""
        raise CorridorError(f"{path} is an input. Choose another name{other_way}.")

    return path


def _check_place(path: Path) -> None:
    if not path.parent.is_dir():
        raise CorridorError(f"{path} cannot be written: there is no folder {path.parent}. Make it first.")

    if path.is_dir():
        raise CorridorError(f"{path} is a folder. Choose another name.")

    if path.exists() and not path.is_file():
        raise CorridorError(f"{path} is a device or a pipe, not a file. Choose another name.")


def is_among(path: Path, files: Iterable[FilePath]) -> bool:
    """Whether this is one of those files, by whatever name or link."""
    if not path.exists():
        return False

    return any(Path(file).exists() and path.samefile(file) for file in files)


def has_content(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


def behind_link(path: Path) -> Path:
    """The file that a write changes. A link stays a link."""
    if path.is_symlink():
        return Path(os.path.realpath(path))

    return path


def existing_parts(path: Path) -> list[Path]:
    """The files that are replaced together under this name: one, or a shapefile's several.

    GIS programs find a shapefile's parts by a suffix in small letters or in capitals.
    """
    if path.suffix.lower() != ".shp":
        return [path] if path.exists() else []

    parts: list[Path] = []
    for suffix in SHAPEFILE_PARTS:
        for part in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
            if part.exists() and not is_among(part, parts):
                parts.append(part)

    return parts


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give the path of a draft, in a new folder beside the target.

    Only when the draft has been written do the files in that folder take the place of the old ones.
    """
    path = behind_link(path)

    with _explaining_failure(path):
        folder = _new_draft_folder(path.parent)
        try:
            yield folder / path.name
            _put_in_place(folder, path)
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def _new_draft_folder(parent: Path) -> Path:
    """An ordinary folder, which inherits its parent's rights.

    One from `tempfile` is its owner's alone. On Windows its files stay so when they are moved out, and colleagues on a
    shared drive could not open them.
    """
    # Names that begin like an address, such as "file:", mean something else to SQLite and GDAL unless absolute.
    folder = parent.absolute() / f".corridor-{secrets.token_hex(6)}"
    folder.mkdir()
    return folder


def write_bytes(content: bytes, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def require_unlocked(path: Path) -> None:
    """Raise PermissionError if any part of the old file is read-only, or held by another program."""
    for part in existing_parts(path):
        part.open("ab").close()


def _put_in_place(folder: Path, path: Path) -> None:
    require_unlocked(path)
    old_parts = existing_parts(path)

    new_parts = []
    for draft in list(folder.iterdir()):
        part = path.with_name(draft.name)
        if part.exists():
            shutil.copymode(part, draft)

        os.replace(draft, part)
        new_parts.append(part)

    # What is left of an old shapefile, such as its index, would not fit the new one.
    for part in old_parts:
        if not is_among(part, new_parts):
            part.unlink()


@contextmanager
def _explaining_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise CorridorError(
            f"{path} cannot be written: it is locked by another program, or the folder is read-only. "
            "Close it there, or choose another place."
        ) from None
    except OSError as error:
        raise CorridorError(f"{path} cannot be written ({error.strerror or error}). Choose another place.") from None
    except sqlite3.Error as error:
        raise CorridorError(f"{path} cannot be written ({error}). Choose another place.") from None

"""Makes GDAL read exactly the file that was named.

pyogrio, GDAL and SQLite each take a path for an address. What precedes a '!' is an archive, what follows a ';' is
dropped, a start such as 'zip:', 'GPKG:' or '/vsi' picks another way of reading, and '?', '#' and '%' have their meaning
in a URI. So 'wide!v2.gpkg' would open 'v2.gpkg'. None of this can be switched off, and it differs between versions.

Only a path of characters known to be harmless is therefore handed on. Any other file is read from a plainly named copy.
"""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from corridor.errors import CorridorError

HARMLESS_NAME = re.compile(r"[\w .,()+&'~@=-]+")
"""The name of a file or folder in which no character has a second meaning."""

SHAPEFILE_SIDE_SUFFIXES = (".shx", ".dbf", ".prj", ".cpg")
"""A shapefile's index, attributes, coordinate system and encoding."""

GEOPACKAGE_SIDE_ENDINGS = ("-wal", "-journal")
"""While a GeoPackage is open in a GIS, its latest edits are in these files."""


@contextmanager
def path_for_gdal(path: Path) -> Iterator[Path]:
    """A path at which pyogrio finds this file's contents, for reading only."""
    if _is_taken_literally(path):
        yield path
        return

    with tempfile.TemporaryDirectory(prefix="corridor-") as folder:
        copy = Path(folder) / _plain_name(path)
        _copy_with_side_files(path, copy)
        try:
            yield copy
        except RuntimeError as error:
            # pyogrio's errors quote the path, and the user knows nothing of the copy.
            raise RuntimeError(str(error).replace(str(copy), str(path))) from error


def _is_taken_literally(path: Path) -> bool:
    names = path.relative_to(path.anchor).parts
    if not all(HARMLESS_NAME.fullmatch(name) for name in names):
        return False

    return "/vsi" not in path.as_posix() and _pyogrio_keeps(path)


def _pyogrio_keeps(path: Path) -> bool:
    from pyogrio.util import vsi_path

    return bool(vsi_path(str(path)) == str(path))


def _plain_name(path: Path) -> str:
    """A file of one layer names that layer after itself. This name has the same `key`, so the layer is still found."""
    stem = re.sub(r"\W", "_", path.stem.replace("%", "pct"))
    return stem + path.suffix


def _copy_with_side_files(path: Path, copy: Path) -> None:
    advice = "Rename it and its folders with letters and digits only"
    if not _pyogrio_keeps(copy):
        raise CorridorError(f"{path}: GDAL would misread this path, and that of {copy.parent.parent} too. {advice}.")

    try:
        shutil.copyfile(path, copy)
        for side_file, side_copy in zip(_side_files(path), _side_files(copy), strict=True):
            if side_file.is_file():
                shutil.copyfile(side_file, side_copy)
    except PermissionError:
        raise
    except OSError as error:
        raise CorridorError(
            f"{path}: GDAL would misread this path, and no copy could be made ({error.strerror}). {advice}."
        ) from error


def _side_files(path: Path) -> list[Path]:
    """The other files that may hold a part of this one's contents."""
    side_files = []

    if path.suffix.lower() == ".shp":
        for suffix in SHAPEFILE_SIDE_SUFFIXES:
            side_files.append(path.with_suffix(suffix))
            side_files.append(path.with_suffix(suffix.upper()))

    if path.suffix.lower() == ".gpkg":
        for ending in GEOPACKAGE_SIDE_ENDINGS:
            # SQLite keeps them beside the file itself, not beside a link to it.
            side_files.append(Path(f"{path.resolve()}{ending}"))

    return side_files

"""Writing with GDAL, to exactly the path that was named.

pyogrio, which calls GDAL, takes a path for a web address: what precedes a '!' is an archive to it, and what follows a
';' is dropped. It would write to some other file. So it is only ever given a path that it leaves as it is, and the
finished files are moved to their names.
"""

import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from corridor.errors import CorridorError

WORKING_STEM = "layer"

LONGEST_REASON = 200
"""The letters of GDAL's own message that an error quotes."""


@dataclass(frozen=True)
class Workspace:
    path: Path
    """The file that GDAL works on."""
    final_name: str

    def write(self, table: pd.DataFrame, driver: str, **options: object) -> None:
        """Write one layer. The options are those of `pyogrio.write_dataframe`."""
        import pyogrio

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # A missing CRS was reported when the network was read.
                pyogrio.write_dataframe(table, self.path, driver=driver, **options)
        except RuntimeError as error:
            reason = str(error).replace(str(self.path), self.final_name)[:LONGEST_REASON]
            raise CorridorError(
                f"{self.final_name} cannot be written ({reason}). Choose another place or format."
            ) from None


@contextmanager
def workspace(path: Path, suffix: str) -> Iterator[Workspace]:
    """Give a place for GDAL to write the format of this suffix. Afterwards its file is moved to `path`.

    A shapefile's other parts go beside it, with suffixes in capitals if that of `path` is.
    """
    with tempfile.TemporaryDirectory(dir=_folder_that_gdal_finds(path)) as folder:
        working_path = Path(folder, WORKING_STEM + suffix)
        yield Workspace(working_path, path.name)

        shutil.move(working_path, path)
        for part in list(Path(folder).iterdir()):
            part_suffix = part.suffix.upper() if path.suffix.isupper() else part.suffix
            shutil.move(part, path.with_suffix(part_suffix))


def _folder_that_gdal_finds(path: Path) -> Path:
    """The file's own folder, so that a large GeoPackage stays on its disk; else that for temporary files."""
    from pyogrio.util import vsi_path

    for folder in (path.parent.absolute(), Path(tempfile.gettempdir())):
        trial = str(folder / WORKING_STEM)
        if vsi_path(trial) == trial:
            return folder

    raise CorridorError(
        f"{path.name} cannot be written: GDAL cannot work in a folder with a '!' in its path. "
        "Choose another place, or set TMPDIR to a folder without one."
    )

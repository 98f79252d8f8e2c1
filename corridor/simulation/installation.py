"""Finds SUMO's programs: those of an installed SUMO first, and else those of the package `eclipse-sumo`."""

import importlib.util
import os
import shutil
import sysconfig
from pathlib import Path
from typing import NamedTuple

from corridor.errors import CorridorError

NOT_INSTALLED = (
    "Simulating needs SUMO, which was not found in SUMO_HOME, on the PATH or among Python's packages. "
    'Install it (500 MB) with: python -m pip install "freeway-corridor[sumo]", or python -m pip install eclipse-sumo'
)


class Installation(NamedTuple):
    sumo: str
    netconvert: str

    @property
    def tools(self) -> list[Path]:
        """The folders in which its Python tools, TraCI among them, may lie."""
        root = Path(self.sumo).resolve().parents[1]
        homes = [root, root / "share" / "sumo", _home_by_variable(), _home_of_the_package()]
        return [home / "tools" for home in homes if home is not None]


def find_sumo() -> Installation:
    """Raises CorridorError, with the command that installs it, if there is none."""
    in_the_package = _in_home(_home_of_the_package())

    on_the_path = _in_folders(None)
    if on_the_path and in_the_package and Path(on_the_path.sumo).parent == Path(sysconfig.get_path("scripts")):
        # The package's commands are Python scripts that only start its programs.
        on_the_path = in_the_package

    found = _in_home(_home_by_variable()) or on_the_path or in_the_package
    if found is None:
        raise CorridorError(NOT_INSTALLED)

    return found


def _home_by_variable() -> Path | None:
    home = os.environ.get("SUMO_HOME")
    return Path(home) if home else None


def _home_of_the_package() -> Path | None:
    """It is not imported, as that would change the environment by which PROJ finds its data."""
    package = importlib.util.find_spec("sumo")
    if package is None or package.origin is None:
        return None

    return Path(package.origin).parent


def _in_home(home: Path | None) -> Installation | None:
    return None if home is None else _in_folders(str(home / "bin"))


def _in_folders(search_path: str | None) -> Installation | None:
    sumo = shutil.which("sumo", path=search_path)
    netconvert = shutil.which("netconvert", path=search_path)
    if sumo is None or netconvert is None:
        return None

    return Installation(os.path.abspath(sumo), os.path.abspath(netconvert))

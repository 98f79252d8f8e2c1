"""corridor demo"""

import os
import tempfile
from pathlib import Path
from typing import Annotated

from typer import Argument

import corridor
from corridor.cli import console
from corridor.errors import CorridorError, Log


def demo(folder: Annotated[str, Argument(metavar="[FOLDER]", help="Where the files go.")] = "corridor-demo") -> None:
    """Rate a made-up cloverleaf, and leave its files to edit.

    The other samples are copied there too. Inputs that are already there are kept.
    """
    from corridor.report.side_files import SideFiles

    place = Path(folder)
    _make_folder(place)
    _copy_samples(place)

    network = place / "cloverleaf.csv"
    geopackage = place / "los.gpkg"
    result = corridor.evaluate(network)
    result.write(geopackage)

    about_files = Log()
    side_files = SideFiles(place / "los.png", about_files.warn)
    side_files.write_or_rename(_file_content(result, ".csv"), place / "los.csv")
    report = side_files.write_or_rename(_file_content(result, ".html"), place / "report.html")
    side_files.write_map(_file_content(result, ".png"))

    console.warn(about_files.warnings)
    print(result)  # With its own warnings, which include those about the GeoPackage.
    print(f"\nOpen {report} in a browser, or {geopackage} in QGIS.")
    print(f"Then edit {network} and run: corridor evaluate {network} -o {report}")
    print(f"For queues over time, add: --demand {place / 'cloverleaf.morning.csv'} --queues")
    print(f"For a study of variants: corridor evaluate {place / 'cloverleaf.study.toml'} -o {place / 'study.html'}")


def _make_folder(place: Path) -> None:
    try:
        place.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CorridorError(f"The folder {place} cannot be made ({error.strerror}). Name another.") from None


def _copy_samples(place: Path) -> None:
    """Copy those that are not there yet. The others may have been edited."""
    from corridor.report.write import write_text

    for sample in corridor.sample("cloverleaf").parent.iterdir():
        copy = place / sample.name
        if not os.path.lexists(copy):
            write_text(sample.read_text(encoding="utf-8"), copy)


def _file_content(result: "corridor.Result", suffix: str) -> bytes:
    """The result in a format, before it is known under which name it can be written."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"result{suffix}")
        result.write(path)
        return path.read_bytes()

"""What the tests of files share: looking into a GeoPackage, changing it as a user would, and opening it in QGIS."""

import json
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import geopandas
import pyogrio
import shapely

from tests.helpers import ROOT, need

RELEASED = ROOT / "tests" / "released" / "files"
"""Files that release 0.1.0 wrote, before there were marks."""

USERS_NOTE = "my own work"


def copy_released(pattern):
    """Copy released files into the current folder."""
    for file in RELEASED.glob(pattern):
        shutil.copyfile(file, file.name)


def folder_contents(folder="."):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir() if file.is_file()}


def assert_refused(command, arguments, reason):
    """The command stops for this reason, and changes no file."""
    before = folder_contents()

    status, _, err = command(*arguments)

    assert status == 2
    assert reason in err
    assert folder_contents() == before


def layer_names(path):
    return set(pyogrio.list_layers(path)[:, 0])


def sql(path, statement, *values):
    """Run one statement, and return its rows."""
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement, values).fetchall()


def add_users_layer(path, name):
    """Add a layer of one point, in the place of any that has this name."""
    layer = geopandas.GeoDataFrame({"note": [USERS_NOTE]}, geometry=[shapely.Point(10, 52)], crs=4326)
    layer.to_file(path, layer=name)


def has_users_layer(path, name):
    return sql(path, f'SELECT note FROM "{name}"') == [(USERS_NOTE,)]


def sql_in_gdal(path, statement):
    """Change a GeoPackage as a GIS does, which also keeps its registers and indexes right."""
    need(shutil.which("ogrinfo"), "GDAL's ogrinfo")
    subprocess.run(["ogrinfo", "-q", path, "-sql", statement], check=True, capture_output=True)


def qgis_python():
    python = os.environ.get("CORRIDOR_QGIS_PYTHON", "/usr/bin/python3")
    need(Path(python).exists(), "QGIS")
    need(subprocess.run([python, "-c", "import qgis.core"], capture_output=True).returncode == 0, "QGIS")
    return python


def in_qgis(*arguments):
    """Run open_in_qgis.py with these arguments, and return what it found."""
    python = qgis_python()
    script = Path(__file__).with_name("open_in_qgis.py")
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    run = subprocess.run([python, script, *arguments], env=environment, capture_output=True, text=True)
    assert run.stdout, run.stderr
    return json.loads(run.stdout)

"""A file is read from exactly the path that was named, whatever characters are in it."""

import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import geopandas
import pytest
import shapely

import corridor
from tests.helpers import refusal

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows allows few of these names")

SUFFIXES = [".gpkg", ".shp", ".geojson", ".fgb", ".parquet"]

# Each of these, misread, leads to the file `v2` or to none.
ODD_NAMES = [
    "wide!v2",
    "old.zip!v2",
    "v2.zip",
    "v2{suffix};1",
    "v2{suffix}?mode=ro",
    "v2{suffix}#1",
    "v%32",
    "100%",
    " v2",
    "v\t2",
    "wide\\v2",
    "file:v2",
    "GPKG:v2",
    "zip:/v2",
    "Wichtig!/v2",
    "a;b?c#d%20e/v2",
    "old.zip/v2",
    "vsizip/v2",
    "~/v2",
    "lanes=2/v2",
    "Köln (Süd), 'neu' & \"alt\"/v2",
]


def write_road(path, lanes):
    """Write a road under a plain name and then move it, so that the test does not rest on GDAL's idea of the path."""
    line = shapely.LineString([(500_000, 5_700_000), (501_000, 5_700_000)])
    row = {"id": ["a"], "name": ["Köln"], "kind": ["basic"], "lanes": [lanes], "volume": [2400]}
    road = geopandas.GeoDataFrame(row, geometry=[line], crs=25832)

    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        plain_path = Path(folder) / f"road{path.suffix}"
        if path.suffix == ".parquet":
            road.to_parquet(plain_path)
        else:
            road.to_file(plain_path)

        for file in Path(folder).iterdir():
            path.with_suffix(file.suffix).write_bytes(file.read_bytes())


def lanes_in(source):
    return corridor.read_network(source).nodes["a"]["lanes"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", ODD_NAMES)
def test_the_named_file_is_read(name, suffix):
    path = Path(name.format(suffix=suffix) + suffix)
    write_road(Path(f"v2{suffix}"), lanes=2)
    write_road(path, lanes=3)

    for source in (str(path), path.absolute()):
        graph = corridor.read_network(source)
        assert graph.nodes["a"]["lanes"] == 3
        assert graph.nodes["a"]["name"] == "Köln"
        assert graph.graph["crs"].to_epsg() == 25832


def test_a_layer_can_be_named_too():
    write_road(Path("v#1!.gpkg"), lanes=3)
    assert lanes_in("v#1!.gpkg#road") == 3

    write_road(Path("50%!.shp"), lanes=4)
    assert lanes_in("50%!.shp#50%!") == 4


def test_a_shapefile_in_capitals_keeps_its_side_files():
    write_road(Path("v2.shp"), lanes=3)
    for file in list(Path().iterdir()):
        file.rename(f"WIDE!{file.name.upper()}")

    assert lanes_in("WIDE!V2.SHP") == 3


def test_the_latest_edits_of_an_open_geopackage_are_read():
    write_road(Path("wide!v2.gpkg"), lanes=2)

    with closing(sqlite3.connect("wide!v2.gpkg", isolation_level=None)) as database:
        # The triggers of the spatial index call functions that only a GIS has.
        for (trigger,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')

        database.execute("PRAGMA journal_mode = WAL")
        database.execute("UPDATE road SET lanes = 4")
        assert lanes_in("wide!v2.gpkg") == 4


def test_a_damaged_file_is_named_as_the_user_named_it():
    Path("wide!v2.gpkg").write_text("not a GeoPackage")
    message = refusal(corridor.read_network, "wide!v2.gpkg")

    assert "wide!v2.gpkg cannot be read" in message
    assert "wide_v2" not in message


def test_the_name_is_refused_where_no_plain_copy_can_be_made(tmp_path, monkeypatch):
    write_road(Path("wide!v2.gpkg"), lanes=3)
    Path("temp!").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp!"))

    assert "Rename it" in refusal(corridor.read_network, "wide!v2.gpkg")

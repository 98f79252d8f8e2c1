"""A GeoPackage is the user's container: only what corridor wrote, and nobody changed, is ever dropped from it."""

import os
import shutil
import subprocess
from pathlib import Path

import geopandas
import pytest

import corridor
from tests.helpers import need
from tests.report.gis import (
    RELEASED,
    add_users_layer,
    assert_refused,
    folder_contents,
    has_users_layer,
    in_qgis,
    layer_names,
    sql,
    sql_in_gdal,
)

ROAD = RELEASED / "road.csv"
TRUMPET = corridor.sample("trumpet")
INTERCHANGE = TRUMPET.with_name("interchange.osm")
RESULT_LAYERS = {"segments", "bottlenecks", "assumptions", "corridor_info", "layer_styles"}
WRITE_DAY = ("evaluate", ROAD, "--demand", RELEASED / "day.csv", "--headroom", "--fixes", "-o", "los.gpkg")
WRITE_TRUMPET = ("evaluate", TRUMPET, "-o", "los.gpkg")


@pytest.fixture(params=["marked", "released"])
def earlier_result(request, command):
    """los.gpkg holds a result of six segments with periods, headroom and fixes."""
    if request.param == "marked":
        assert command(*WRITE_DAY)[0] == 0
    else:
        shutil.copyfile(RELEASED / "day.gpkg", "los.gpkg")


def assert_holds_the_trumpet(path):
    assert list(corridor.evaluate(path).segments["los"]) == list(corridor.evaluate(TRUMPET).segments["los"])


def styles_of(layer):
    return sql("los.gpkg", "SELECT styleName, useAsDefault FROM layer_styles WHERE f_table_name = ?", layer)


# Our own layers


def test_our_own_result_is_replaced_without_a_word(command):
    command(*WRITE_DAY)

    status, _, err = command(*WRITE_TRUMPET)

    assert (status, err) == (0, "Wrote los.gpkg\n")
    assert os.listdir() == ["los.gpkg"]
    assert layer_names("los.gpkg") == RESULT_LAYERS
    assert styles_of("segments") == [("corridor", 1)]
    assert sql("los.gpkg", "SELECT count(*) FROM rtree_segments_geom") == [(18,)]
    assert_holds_the_trumpet("los.gpkg")


@pytest.mark.parametrize(
    "change",
    [
        "SELECT 1",
        "ALTER TABLE segments ADD COLUMN remark TEXT",
        "UPDATE segments SET lanes = 5",
        "UPDATE assumptions SET text = 'mine'",
        "UPDATE layer_styles SET styleQML = replace(styleQML, '0.', '1.')",
    ],
)
def test_a_result_without_marks_is_kept_once(command, change):
    shutil.copyfile(RELEASED / "day.gpkg", "los.gpkg")
    sql_in_gdal("los.gpkg", change)
    before = Path("los.gpkg").read_bytes()

    assert "kept as los.old1.gpkg" in command(*WRITE_TRUMPET)[2]
    assert command(*WRITE_TRUMPET)[::2] == (0, "Wrote los.gpkg\n")

    assert sorted(os.listdir()) == ["los.gpkg", "los.old1.gpkg"]
    assert Path("los.old1.gpkg").read_bytes() == before
    assert layer_names("los.gpkg") == RESULT_LAYERS
    assert styles_of("segments") == [("corridor", 1)]


def test_a_result_and_a_comparison_keep_a_copy_of_each_other(command, earlier_result):
    result = Path("los.gpkg").read_bytes()
    compare = ("compare", TRUMPET, "--method-b", "hcm", "-o", "los.gpkg")

    assert "kept as los.old1.gpkg" in command(*compare)[2]
    assert "kept as" not in command(*compare)[2]
    assert "kept as los.old2.gpkg" in command(*WRITE_TRUMPET)[2]

    assert Path("los.old1.gpkg").read_bytes() == result
    assert "differences" in layer_names("los.old2.gpkg")


def test_a_comparison_takes_the_place_of_a_result_but_not_of_a_network(command, earlier_result):
    shutil.copyfile(RELEASED / "network.gpkg", "roads.gpkg")

    for _ in range(2):
        assert command("compare", TRUMPET, "--method-b", "hcm", "-o", "los.gpkg", "-o", "roads.gpkg")[0] == 0

    assert layer_names("los.gpkg") == {"differences", "corridor_info", "layer_styles"}
    assert layer_names("roads.gpkg") == {"segments", "differences", "corridor_info", "layer_styles"}
    assert len(corridor.read_network("roads.gpkg")) == 6


# The user's layers


@pytest.mark.parametrize("name", ["segments", "Segments", "SEGMENTS ", "corridor_info", "Corridor_Info"])
def test_a_users_layer_with_a_needed_name_is_refused(command, name):
    add_users_layer("los.gpkg", name)

    assert_refused(command, WRITE_TRUMPET, f"has a layer '{name}' that corridor did not write")
    assert_refused(command, (*WRITE_TRUMPET, "--overwrite"), "Rename that layer")
    assert_refused(command, ("import", INTERCHANGE, "-o", "los.gpkg"), "Rename that layer")


def test_a_users_layer_called_differences_refuses_only_a_comparison(command):
    add_users_layer("los.gpkg", "Differences")

    assert_refused(command, ("compare", TRUMPET, "--method-b", "hcm", "-o", "los.gpkg"), "'Differences'")
    assert command(*WRITE_TRUMPET)[0] == 0
    assert has_users_layer("los.gpkg", "Differences")


@pytest.mark.parametrize("name", ["bottlenecks", "Bottlenecks", "PERIODS", "assumptions", "fixes"])
def test_a_further_layer_of_ours_takes_another_name(command, name):
    add_users_layer("los.gpkg", name)
    add_users_layer("los.gpkg", f"corridor_{name}")
    our_name = f"corridor_{name.lower()}_2"

    for _ in range(2):
        status, _, err = command(*WRITE_DAY)
        assert status == 0
        assert f"is called '{our_name}'" in err

    assert has_users_layer("los.gpkg", name)
    assert has_users_layer("los.gpkg", f"corridor_{name}")
    assert len(layer_names("los.gpkg")) == len(RESULT_LAYERS | {"periods", "headroom", "fixes"}) + 2


@pytest.mark.parametrize("name", ["segments", "corridor_info"])
def test_a_users_layer_in_the_place_of_a_needed_one_is_refused(command, earlier_result, name):
    add_users_layer("los.gpkg", name)

    assert_refused(command, WRITE_TRUMPET, "that corridor did not write")


@pytest.mark.parametrize("name", ["bottlenecks", "periods"])
def test_a_users_layer_in_the_place_of_a_further_one_stays(command, earlier_result, name):
    add_users_layer("los.gpkg", name)

    assert command(*WRITE_TRUMPET)[0] == 0
    assert has_users_layer("los.gpkg", name)
    assert_holds_the_trumpet("los.gpkg")


def test_views_and_rasters_stay(command):
    need(shutil.which("gdal_create"), "GDAL's gdal_create")
    raster = "gdal_create -outsize 4 4 -burn 7 -a_srs EPSG:4326 -a_ullr 10 53 11 52 -co RASTER_TABLE=assumptions"
    subprocess.run([*raster.split(), "los.gpkg"], check=True)
    tiles = sql("los.gpkg", "SELECT * FROM assumptions")
    sql("los.gpkg", "CREATE VIEW bottlenecks AS SELECT id FROM segments WHERE los = 'F'")

    for _ in range(2):
        assert command("evaluate", ROAD, "-o", "los.gpkg")[0] == 0

    assert tiles and sql("los.gpkg", "SELECT * FROM assumptions") == tiles
    assert ("exit",) in sql("los.gpkg", "SELECT * FROM bottlenecks")
    assert {"corridor_assumptions", "corridor_bottlenecks"} < layer_names("los.gpkg")


def test_a_table_that_is_not_registered_stays(command):
    add_users_layer("los.gpkg", "mine")
    sql("los.gpkg", "CREATE TABLE notes AS SELECT note FROM mine")

    for _ in range(2):
        assert command(*WRITE_TRUMPET)[::2] == (0, "Wrote los.gpkg\n")

    assert has_users_layer("los.gpkg", "notes")


def test_a_view_with_a_needed_name_is_refused(command):
    add_users_layer("los.gpkg", "mine")
    sql("los.gpkg", "CREATE VIEW segments AS SELECT fid AS id, note AS kind FROM mine")

    assert_refused(command, ("import", INTERCHANGE, "-o", "los.gpkg"), "Rename that layer")


def test_a_users_table_called_layer_styles_is_refused(command):
    add_users_layer("los.gpkg", "layer_styles")

    assert_refused(command, WRITE_TRUMPET, "cannot be written")


def test_a_file_that_is_no_geopackage_is_refused(command):
    Path("los.gpkg").write_text("my notes " * 100)
    assert_refused(command, WRITE_TRUMPET, "is no GeoPackage")

    os.remove("los.gpkg")
    sql("los.gpkg", "CREATE TABLE notes (text)")
    assert_refused(command, WRITE_TRUMPET, "is no GeoPackage")


def test_overwrite_replaces_the_users_own_network_and_keeps_a_copy(command):
    geopandas.read_file(RELEASED / "network.fgb").to_file("mine.gpkg", layer="Segments")
    assert_refused(command, ("evaluate", TRUMPET, "-o", "mine.gpkg", "--overwrite"), "Rename that layer")
    before = Path("mine.gpkg").read_bytes()

    status, _, err = command("evaluate", "mine.gpkg", "-o", "mine.gpkg", "--overwrite")

    assert status == 0
    assert "kept as mine.old1.gpkg" in err
    assert Path("mine.old1.gpkg").read_bytes() == before
    assert layer_names("mine.gpkg") == RESULT_LAYERS


# Our layers, changed by the user


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE segments SET lanes = 5 WHERE id = 'entry'",
        "ALTER TABLE segments ADD COLUMN remark TEXT",
        "CREATE INDEX by_letter ON segments (los)",
        "INSERT INTO corridor_info (key, value) VALUES ('client', 'the county')",
    ],
)
def test_a_changed_result_is_kept_as_a_copy(command, change):
    command(*WRITE_DAY)
    sql_in_gdal("los.gpkg", change)
    Path("los.old1.gpkg").write_text("an earlier copy")
    before = Path("los.gpkg").read_bytes()

    status, _, err = command(*WRITE_TRUMPET)

    assert status == 0
    assert "kept as los.old2.gpkg" in err
    assert Path("los.old2.gpkg").read_bytes() == before
    assert Path("los.old1.gpkg").read_text() == "an earlier copy"
    assert_holds_the_trumpet("los.gpkg")


def test_a_result_that_was_read_changed_and_saved_is_not_lost(command, earlier_result):
    segments = geopandas.read_file("los.gpkg", layer="segments")
    segments.assign(lanes=5).to_file("los.gpkg", layer="segments")
    before = Path("los.gpkg").read_bytes()

    command(*WRITE_TRUMPET)

    assert before in folder_contents().values()


def test_a_changed_further_layer_stays(command):
    command(*WRITE_DAY)
    sql("los.gpkg", "UPDATE fixes SET measure = 'a tunnel'")

    assert command(*WRITE_TRUMPET)[0] == 0
    assert set(sql("los.gpkg", "SELECT measure FROM fixes")) == {("a tunnel",)}


@pytest.mark.parametrize("new_name", ["before", "counts"])
@pytest.mark.parametrize("rename", [sql_in_gdal, sql])
def test_a_renamed_layer_stays_with_its_style(command, earlier_result, rename, new_name):
    rename("los.gpkg", f"ALTER TABLE segments RENAME TO {new_name}")
    for register in ("gpkg_contents", "gpkg_geometry_columns", "gpkg_ogr_contents", "gpkg_extensions"):
        sql("los.gpkg", f"UPDATE {register} SET table_name = ? WHERE table_name = 'segments'", new_name)
    sql("los.gpkg", "UPDATE layer_styles SET f_table_name = ? WHERE f_table_name = 'segments'", new_name)

    assert command(*WRITE_TRUMPET)[0] == 0
    assert command(*WRITE_TRUMPET)[::2] == (0, "Wrote los.gpkg\n")

    assert len(geopandas.read_file("los.gpkg", layer=new_name, bbox=(9, 51, 11, 53))) == 6
    assert styles_of(new_name) == styles_of("segments") == [("corridor", 1)]
    assert_holds_the_trumpet("los.gpkg")


# Styles


def test_qgis_keeps_to_the_users_default_style(command, earlier_result, tmp_path):
    segments = f"{tmp_path}/los.gpkg|layername=segments"
    in_qgis("restyle", segments)

    assert command(*WRITE_TRUMPET)[0] == 0

    [style] = in_qgis("render", tmp_path / "map.png", segments)
    assert (style["renderer"], style["count"]) == ("singleSymbol", 18)
    assert sorted(styles_of("segments")) == [("corridor", 0), ("mine", 1)]


def test_a_style_saved_over_ours_is_the_users(command, earlier_result):
    sql("los.gpkg", "UPDATE layer_styles SET styleQML = '<qgis>mine</qgis>' WHERE f_table_name = 'segments'")

    for _ in range(2):
        assert command(*WRITE_TRUMPET)[0] == 0

    defaults = sql("los.gpkg", "SELECT styleQML FROM layer_styles WHERE f_table_name = 'segments' AND useAsDefault")
    assert defaults == [("<qgis>mine</qgis>",)]
    assert len(styles_of("segments")) == 2

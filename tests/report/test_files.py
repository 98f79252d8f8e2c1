"""Each format holds the result, and a write that must fail leaves the old file."""

import json
import os
import sqlite3
import xml.etree.ElementTree as ET
from contextlib import closing
from pathlib import Path

import geopandas
import openpyxl
import pandas as pd
import pyogrio
import pytest

import corridor
from corridor.report import palette
from tests.helpers import SMALL, assert_same, refusal, table
from tests.report.gis import in_qgis, layer_names, sql

ODD_NAMES = ["=1+1", "<b>x</b> & 'y'", 'Müller "Süd"', "-2", "a;b,c", "$x^$"]
TABLE_SUFFIXES = [".gpkg", ".geojson", ".shp", ".fgb", ".kml", ".parquet", ".graphml", ".csv", ".xlsx"]
UTM = 25832
TRUMPET_SEGMENTS = 18
CLOVERLEAF_SEGMENTS = 56


@pytest.fixture(scope="module")
def result():
    """The trumpet in UTM, with awkward ids, names and columns."""
    segments = pd.read_csv(corridor.sample("trumpet"))
    lines = geopandas.GeoSeries.from_wkt(segments.pop("geometry"), crs=4326).to_crs(UTM)

    segments = segments.replace({"E-in": "007", "E-out": "12345678901234567890", "W-out": "=cmd"})
    segments.loc[:5, "name"] = ODD_NAMES
    segments = segments.assign(LOS="mine", fid=3, a_long_column_name=1.125)
    return corridor.evaluate(geopandas.GeoDataFrame(segments, geometry=lines))


@pytest.mark.parametrize("suffix", TABLE_SUFFIXES)
def test_every_format_reads_back_with_the_same_letters_and_place(result, suffix, tmp_path):
    path = tmp_path / f"los{suffix}"
    result.write(path)

    again = corridor.evaluate(path).segments

    assert_same(again, result.segments)
    assert list(again["id"]) == list(result.segments["id"])
    assert list(again["name"][:6]) == ODD_NAMES
    assert again.to_crs(UTM).hausdorff_distance(result.segments).max() < 0.01
    assert set(again["in_LOS"]) == {"mine"}
    assert set(again["in_fid"]) == {3}


@pytest.mark.filterwarnings("ignore:More than one layer")
@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp", ".fgb", ".parquet"])
def test_other_programs_see_the_letters(result, suffix, tmp_path):
    path = tmp_path / f"los{suffix}"
    result.write(path)

    layer = geopandas.read_parquet(path) if suffix == ".parquet" else geopandas.read_file(path)

    assert list(layer["los"]) == list(result.segments["los"])
    assert layer.crs.to_epsg() == (4326 if suffix == ".geojson" else UTM)

    is_shapefile = suffix == ".shp"
    assert (tmp_path / "los.qml").exists() == is_shapefile
    assert ("los_isol" in layer) == is_shapefile


@pytest.mark.parametrize(
    "options",
    [
        {"demand": corridor.sample("cloverleaf.movements")},
        {"design_hour_factor": 0.5},
        {
            "counts": table(
                "id,volume\nN-in,2000\nN-main,900\nE-in,2000\nS-in,2000\nW-in,2000\nN-weave,800\nE-weave,800\nS-weave,800\nW-weave,800"
            )
        },
    ],
)
def test_an_export_holds_the_volumes_that_were_rated(options, tmp_path):
    first = corridor.evaluate(corridor.sample("cloverleaf"), **options)
    first.write(tmp_path / "los.csv")

    again = corridor.evaluate(tmp_path / "los.csv").segments

    assert_same(again, first.segments)
    assert again["notes"].str.contains("do not determine").any() == ("counts" in options)


@pytest.mark.parametrize("suffix", [".geojson", ".json"])
def test_json_is_strict(result, suffix, tmp_path):
    path = tmp_path / f"los{suffix}"
    result.write(path)

    json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)


def test_kml_is_coloured_and_escapes_its_balloons(result, tmp_path):
    result.write(tmp_path / "los.kml")

    kml = ET.parse(tmp_path / "los.kml")

    yellow_of_d = "ff5cd5fd"
    assert yellow_of_d in [colour.text for colour in kml.iterfind(".//{*}color")]
    assert not any("<b>" in balloon.text for balloon in kml.iterfind(".//{*}description"))


def test_csv_disarms_formulas(result, tmp_path):
    result.write(tmp_path / "los.csv")

    assert ",'=1+1," in (tmp_path / "los.csv").read_text(encoding="utf-8")


def test_a_workbook_keeps_text_as_text_and_colours_the_letters(result, tmp_path):
    result.write(tmp_path / "los.xlsx")

    book = openpyxl.load_workbook(tmp_path / "los.xlsx")
    headers = [cell.value for cell in book["segments"][1]]
    first_row = dict(zip(headers, book["segments"][2], strict=True))

    assert (first_row["id"].value, first_row["id"].data_type) == ("007", "s")
    assert (first_row["name"].value, first_row["name"].data_type) == ("=1+1", "s")
    assert first_row["los"].fill.fgColor.rgb[2:] == palette.LOS[first_row["los"].value][1:]
    assert any("not verified" in text for _, text, _ in book["assumptions"].values)


def test_a_geopackage_keeps_the_users_layers_and_none_of_our_stale_ones(result, tmp_path):
    path = tmp_path / "los.gpkg"
    corridor.evaluate(corridor.sample("trumpet"), table("period,E-in\nam,2000\npm,2500")).write(path)
    assert len(pyogrio.read_dataframe(path, layer="periods")) == 2 * TRUMPET_SEGMENTS
    assert sql(path, "PRAGMA user_version") == [(10200,)]
    result.segments[["id", "geometry"]].to_file(path, layer="mine", index=False)

    result.write(path)

    assert layer_names(path) == {"segments", "bottlenecks", "assumptions", "corridor_info", "layer_styles", "mine"}
    assert len(geopandas.read_file(path, layer="mine")) == TRUMPET_SEGMENTS
    assert len(pyogrio.read_dataframe(path, layer="layer_styles")) == 2


def test_a_geopackage_places_the_bottlenecks_and_records_the_settings(result, tmp_path):
    path = tmp_path / "los.gpkg"
    result.write(path)

    points = geopandas.read_file(path, layer="bottlenecks")
    assert points.geometry[0].distance(result.segments.geometry[result.weakest["id"]]) < 0.01

    info = dict(sql(path, "SELECT key, value FROM corridor_info"))
    expected = {"version": corridor.__version__, "format_version": "1", "method": "hbs", "queue_hours": "1.0"}
    assert expected.items() <= info.items()


@pytest.mark.parametrize("holding", ["BEGIN EXCLUSIVE", "PRAGMA journal_mode = WAL; SELECT * FROM gpkg_contents"])
def test_a_locked_geopackage_is_left_whole(result, holding, tmp_path):
    path = tmp_path / "los.gpkg"
    corridor.evaluate(corridor.sample("cloverleaf")).write(path)

    with closing(sqlite3.connect(path, isolation_level=None)) as other_program:
        other_program.executescript(holding)
        assert "is locked" in refusal(result.write, path)

    assert len(geopandas.read_file(path, layer="segments")) == CLOVERLEAF_SEGMENTS
    assert os.listdir(tmp_path) == ["los.gpkg"]


def test_what_must_not_be_written(tmp_path):
    network = tmp_path / "in.csv"
    network.write_text(SMALL)
    without_geometry = corridor.evaluate(corridor.read_network(network))

    assert "is an input" in refusal(without_geometry.write, tmp_path / ".." / tmp_path.name / "in.csv")
    assert "no geometry" in refusal(without_geometry.write, tmp_path / "los.gpkg")
    assert "no folder" in refusal(without_geometry.write, network / "los.csv")
    assert "'.doc' is not written" in refusal(without_geometry.write, tmp_path / "los.doc")
    assert os.listdir(tmp_path) == ["in.csv"]
    assert network.read_text() == SMALL

    without_geometry.write(network, overwrite=True)
    assert "los" in pd.read_csv(network)
    assert os.listdir(tmp_path) == ["in.csv"]


@pytest.mark.parametrize(("stop", "status"), [(KeyboardInterrupt, 130), (PermissionError, 2), (MemoryError, 2)])
def test_a_write_that_is_stopped_leaves_the_old_file(command, stop, status, monkeypatch):
    def write_half(export, path):
        path.write_text("half")
        raise stop

    Path("los.csv").write_text("old")
    monkeypatch.setattr("corridor.report.formats.text.write_csv", write_half)

    assert command("evaluate", corridor.sample("trumpet"), "-o", "los.csv")[0] == status
    assert os.listdir() == ["los.csv"]
    assert Path("los.csv").read_text() == "old"


def test_qgis_finds_the_style_of_a_rewritten_file(result, tmp_path):
    for name in ("los.gpkg", "los.shp"):
        corridor.evaluate(corridor.sample("cloverleaf")).write(tmp_path / name)
        result.write(tmp_path / name)

    geopackage, shapefile, points = in_qgis(
        "render",
        tmp_path / "map.png",
        f"{tmp_path}/los.gpkg|layername=segments",
        tmp_path / "los.shp",
        f"{tmp_path}/los.gpkg|layername=bottlenecks",
    )

    expected = {
        "count": TRUMPET_SEGMENTS,
        "renderer": "categorizedSymbol",
        "column": "los",
        "colours": {**palette.LOS, "": palette.NOT_RATED_GREY},
        "labelled": True,
    }
    assert geopackage == expected
    assert shapefile == expected
    assert points["renderer"] == "RuleRenderer"
    assert points["labelled"]

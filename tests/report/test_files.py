import json
import os
import sqlite3
import subprocess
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
from tests.helpers import SMALL, assert_same, need, refusal, table

ODD_NAMES = ["=1+1", "<b>x</b> & 'y'", 'Müller "Süd"', "-2", "a;b,c", "$x^$"]


@pytest.fixture(scope="module")
def result():
    """The trumpet in UTM, with awkward ids, names and columns."""
    frame = pd.read_csv(corridor.sample("trumpet"))
    lines = geopandas.GeoSeries.from_wkt(frame.pop("geometry"), crs=4326).to_crs(25832)
    frame = frame.replace({"E-in": "007", "E-out": "12345678901234567890", "W-out": "=cmd"})
    frame.loc[:5, "name"] = ODD_NAMES
    return corridor.evaluate(
        geopandas.GeoDataFrame(frame.assign(LOS="mine", fid=3, a_long_column_name=1.125), geometry=lines)
    )


@pytest.mark.parametrize(
    "suffix", [".gpkg", ".geojson", ".shp", ".fgb", ".kml", ".parquet", ".graphml", ".csv", ".xlsx"]
)
def test_every_format_reads_back_with_the_same_letters_and_place(result, suffix, tmp_path):
    result.write(tmp_path / f"los{suffix}")
    again = corridor.evaluate(tmp_path / f"los{suffix}").segments
    assert_same(again, result.segments)
    assert list(again["id"]) == list(result.segments["id"]) and list(again["name"][:6]) == ODD_NAMES
    assert again.to_crs(25832).hausdorff_distance(result.segments).max() < 0.01
    assert set(again["in_LOS"]) == {"mine"} and set(again["in_fid"]) == {3}


@pytest.mark.filterwarnings("ignore:More than one layer")
@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp", ".fgb", ".parquet"])
def test_other_programs_see_the_letters(result, suffix, tmp_path):
    result.write(tmp_path / f"los{suffix}")
    found = (geopandas.read_parquet if suffix == ".parquet" else geopandas.read_file)(tmp_path / f"los{suffix}")
    assert list(found["los"]) == list(result.segments["los"])
    assert found.crs.to_epsg() == (4326 if suffix == ".geojson" else 25832)
    assert (tmp_path / "los.qml").exists() == (suffix == ".shp") == ("los_isol" in found)


@pytest.mark.parametrize("options", [{"demand": corridor.sample("cloverleaf.movements")}, {"design_hour_factor": 0.5},
                                     {"counts": table("id,volume\nN-in,2000\nN-main,900")}])  # fmt: skip
def test_an_export_holds_the_volumes_that_were_rated(options, tmp_path):
    first = corridor.evaluate(corridor.sample("cloverleaf"), **options)
    first.write(tmp_path / "los.csv")
    again = corridor.evaluate(tmp_path / "los.csv").segments
    assert_same(again, first.segments)
    assert again["notes"].str.contains("do not determine").any() == ("counts" in options)


def test_text_formats_are_strict_and_keep_text_as_text(result, tmp_path):
    for suffix in (".geojson", ".json", ".kml", ".csv", ".xlsx"):
        result.write(tmp_path / f"los{suffix}")
    for suffix in (".geojson", ".json"):
        json.loads((tmp_path / f"los{suffix}").read_text(encoding="utf-8"), parse_constant=pytest.fail)
    kml = ET.parse(tmp_path / "los.kml")
    assert "ff5cd5fd" in [colour.text for colour in kml.iterfind(".//{*}color")]
    assert not any("<b>" in each.text for each in kml.iterfind(".//{*}description"))
    assert ",'=1+1," in (tmp_path / "los.csv").read_text(encoding="utf-8")
    book = openpyxl.load_workbook(tmp_path / "los.xlsx")
    cells = dict(zip((cell.value for cell in book["segments"][1]), book["segments"][2], strict=True))
    assert [(cells[name].value, cells[name].data_type) for name in ("id", "name")] == [("007", "s"), ("=1+1", "s")]
    assert cells["los"].fill.fgColor.rgb[2:] == palette.LOS[cells["los"].value][1:]
    assert any("not verified" in row[1] for row in book["assumptions"].values)


def layers(path):
    return set(pyogrio.list_layers(path)[:, 0])


def test_a_geopackage_keeps_the_users_layers_and_none_of_our_stale_ones(result, tmp_path):
    path = tmp_path / "los.gpkg"
    corridor.evaluate(corridor.sample("trumpet"), table("period,E-in\nam,2000\npm,2500")).write(path)
    assert len(pyogrio.read_dataframe(path, layer="periods")) == 2 * 18
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (10200,)
    result.segments[["id", "geometry"]].to_file(path, layer="mine", index=False)
    result.write(path)
    assert layers(path) == {"segments", "bottlenecks", "assumptions", "corridor_info", "layer_styles", "mine"}
    assert (
        len(geopandas.read_file(path, layer="mine")) == 18
        and len(pyogrio.read_dataframe(path, layer="layer_styles")) == 2
    )
    points = geopandas.read_file(path, layer="bottlenecks")
    assert points.geometry[0].distance(result.segments.geometry[result.weakest["id"]]) < 0.01
    info = dict(pyogrio.read_dataframe(path, layer="corridor_info").to_numpy())
    assert (info["version"], info["format_version"], info["method"], info["queue_hours"]) == (
        corridor.__version__,
        "1",
        "hbs",
        "1.0",
    )


@pytest.mark.parametrize("holding", ["BEGIN EXCLUSIVE", "PRAGMA journal_mode = WAL; SELECT * FROM gpkg_contents"])
def test_a_locked_geopackage_is_left_whole(result, holding, tmp_path):
    path = tmp_path / "los.gpkg"
    corridor.evaluate(corridor.sample("cloverleaf")).write(path)
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.executescript(holding)
        assert "is locked" in refusal(result.write, path)
    assert len(geopandas.read_file(path, layer="segments")) == 56 and os.listdir(tmp_path) == ["los.gpkg"]


def test_what_must_not_be_written(result, tmp_path):
    (tmp_path / "in.csv").write_text(SMALL)
    bare = corridor.evaluate(corridor.read_network(tmp_path / "in.csv"))
    assert "is an input" in refusal(bare.write, tmp_path / ".." / tmp_path.name / "in.csv")
    assert "no geometry" in refusal(bare.write, tmp_path / "los.gpkg")
    assert "no folder" in refusal(bare.write, tmp_path / "in.csv" / "los.csv")
    assert "'.doc' is not written" in refusal(bare.write, tmp_path / "los.doc")
    assert os.listdir(tmp_path) == ["in.csv"] and (tmp_path / "in.csv").read_text() == SMALL
    bare.write(tmp_path / "in.csv", overwrite=True)
    assert "los" in pd.read_csv(tmp_path / "in.csv")
    (tmp_path / "notes.gpkg").write_text("my notes " * 100)
    assert "no GeoPackage" in refusal(result.write, tmp_path / "notes.gpkg")


@pytest.mark.parametrize(("stop", "status"), [(KeyboardInterrupt, 130), (PermissionError, 2), (MemoryError, 2)])
def test_a_write_that_is_stopped_leaves_the_old_file(command, stop, status, monkeypatch):
    def half(export, path):
        path.write_text("half")
        raise stop

    Path("los.csv").write_text("old")
    monkeypatch.setattr("corridor.report.formats.text.write_csv", half)
    assert command("evaluate", corridor.sample("trumpet"), "-o", "los.csv")[0] == status
    assert os.listdir() == ["los.csv"] and Path("los.csv").read_text() == "old"


def test_qgis_finds_the_style(result, tmp_path):
    python = os.environ.get("CORRIDOR_QGIS_PYTHON", "/usr/bin/python3")
    need(
        Path(python).exists()
        and not subprocess.run([python, "-c", "import qgis.core"], capture_output=True).returncode,
        "QGIS",
    )
    for name in ("los.gpkg", "los.shp"):
        result.write(tmp_path / name)
    sources = [
        f"{tmp_path}/los.gpkg|layername=segments",
        tmp_path / "los.shp",
        f"{tmp_path}/los.gpkg|layername=bottlenecks",
    ]
    script = [python, Path(__file__).with_name("open_in_qgis.py"), tmp_path / "map.png", *sources]
    run = subprocess.run(script, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"}, capture_output=True, text=True)
    package, shapefile, points = json.loads(run.stdout)
    style = {"count": 18, "renderer": "categorizedSymbol", "column": "los", "colours": palette.LOS, "labelled": True}
    assert package == shapefile == style
    assert (points["renderer"], points["labelled"]) == ("RuleRenderer", True)

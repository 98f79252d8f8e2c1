"""The plugin and the network's form in QGIS. One run of use_in_qgis.py serves all of these tests."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import geopandas
import pytest
import shapely

import corridor
from corridor.errors import Log
from corridor.methods.registry import METHODS
from corridor.report import plugin_files
from tests.helpers import SMALL, table
from tests.report.gis import qgis_python

QGIS_NULL = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"

STUDY = 'network = "road.gpkg"\n[scenarios.today]\n[scenarios.later]\nscale = 1.5\n'


def write_inputs(folder):
    """The small road takes in 2400 veh/h, gains 700 and loses 500. Its lengths come from its lines."""
    ends = [600_000, 601_500, 601_750, 602_000, 604_000]
    lines = [shapely.LineString([(a, 5_800_000), (b, 5_800_000)]) for a, b in zip(ends, ends[1:], strict=False)]
    road = geopandas.GeoDataFrame(table(SMALL).drop(columns="length_m"), geometry=lines, crs=25832)
    road.to_file(folder / "road.gpkg")
    road.assign(lanes=3).set_crs(3857, allow_override=True).to_file(folder / "mislabelled.gpkg")
    corridor.evaluate(road).write(folder / "again.gpkg")

    (folder / "plain.csv").write_text("id,kind,lanes,length_m,volume\nfirst,basic,2,500,2000\n")
    (folder / "german.csv").write_text("id;kind;lanes;length_m;volume;heavy_pct\n007;basic;2;500;2.400;7,5\n")
    (folder / "study.toml").write_text(STUDY)

    osm = shutil.copy(corridor.sample("trumpet").with_name("interchange.osm"), folder)
    corridor.write_network(corridor.import_network(osm), folder / "roads.shp")

    (folder / "slow").write_text('#!/bin/sh\necho $$ >"$0.new"\nmv "$0.new" "$0.pid"\nexec sleep 600\n')
    (folder / "slow").chmod(0o755)


def use_in_qgis(python, folder):
    (folder / "temporary").mkdir(parents=True)
    write_inputs(folder)
    plugin_files.install(folder / "plugins", Log())

    homes = ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "QGIS_CUSTOM_CONFIG_PATH")
    environment = os.environ | dict.fromkeys(homes, str(folder / "home"))
    environment |= {"QT_QPA_PLATFORM": "offscreen", "TZ": "Europe/Berlin", "TMPDIR": str(folder / "temporary")}
    script = Path(__file__).with_name("use_in_qgis.py")
    run = subprocess.run([python, script], cwd=folder, env=environment, capture_output=True, text=True, timeout=600)
    assert (folder / "found.json").exists(), run.stderr


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """What each use found. Of pytest's workers, the first to come here starts QGIS for all."""
    python = qgis_python()
    fcntl = pytest.importorskip("fcntl")

    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent

    folder = shared / "Büro Müller & Söhne"
    with (shared / "qgis.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            use_in_qgis(python, folder)

    found = json.loads((folder / "found.json").read_text())

    def of(use):
        assert "crash" not in found[use], found[use]["crash"]
        return found[use]

    return of


def column(layer, name):
    return {row["id"]: row[name] for row in layer["rows"]}


def test_the_plugin_loads_and_unloads(seen):
    assert seen("tools") == {"names": ["compare", "import", "rate", "study"], "methods": len(METHODS) + 1}
    assert seen("unloaded")["is_gone"]


def test_unsaved_edits_are_rated_and_the_result_is_styled(seen):
    found = seen("edited")
    segments = found["layers"]["Güte 1: segments"]

    assert column(segments, "volume") == {"west": 3000, "entry": 3700, "exit": 3700, "<i>Ost</i> & Süd": 3200}
    assert (segments["renderer"], segments["crs"]) == ("categorizedSymbol", "EPSG:25832")
    assert "in_fid" not in segments["rows"][0]
    assert list(found["layers"])[:2] == ["Güte 1: bottlenecks", "Güte 1: segments"]
    assert found["is_still_unsaved"]


def test_the_log_has_the_answer_and_users_text_stays_text(seen):
    log = seen("edited")["log"]
    assert "The weakest element is" in log
    assert "'Straße <b>neu</b>' is taken with its unsaved edits" in log
    assert "<i>Ost</i> & Süd" in log


def test_all_input_errors_show_and_nothing_is_loaded(seen):
    found = seen("wrong_input")
    assert "road (unsaved edits).gpkg, row 1, segment 'west'" in found["log"]
    assert "<b>Brücke</b>" in found["log"] and "segment 'east'" in found["log"]
    assert "Execution failed" in found["log"] and "Traceback" not in found["log"]
    assert found["layers"] == {}


def test_edits_that_were_just_saved_are_rated(seen):
    layers = seen("saved_and_still_editing")["rated"]["layers"]
    assert column(layers["Rating: segments"], "volume")["west"] == 1234


def test_a_wrong_option_is_named(seen):
    assert "--nonsense" in seen("saved_and_still_editing")["wrong_option"]["errors"][0]


def test_cancel_ends_the_process(seen):
    found = seen("cancelled")
    assert found["has_ended"] and not found["is_running"]
    assert found["layers"] == {}


def test_a_table_keeps_its_local_times_and_the_queues_play(seen):
    found = seen("timed_table")
    assert column(found["layers"]["Rating: segments"], "volume")["west"] == 4400
    assert column(found["layers"]["Rating: segments"], "period")["west"] == "2031-07-01 07:15"
    assert found["layers"]["Rating: queues"]["is_temporal"]
    assert "<html" in Path(found["outputs"]["REPORT"]).read_text(encoding="utf-8")


def test_new_rows_come_last_and_a_network_without_lines_gives_a_table(seen):
    result = seen("added_rows")["layers"]["Rating: table"]
    assert list(column(result, "to").items()) == [("first", "second"), ("second", "third"), ("third", "")]


def test_an_unchanged_text_file_is_read_by_corridor_and_not_by_qgis(seen):
    (row,) = seen("guessed_types")["layers"]["german.out: table"]["rows"]
    assert (row["id"], float(row["volume"]), float(row["heavy_pct"])) == ("007", 2400, 7.5)


def test_a_filter_and_a_selection_hold_with_a_warning(seen):
    found = seen("narrowed")
    differences = found["layers"]["Comparison: differences"]

    assert column(differences, "verdict") == {"west": "better", "entry": "better", "exit": "better"}
    assert "'a' has a filter. Only rows with id <> 'east' are taken." in found["warnings"]
    assert "Of 'b', only the 3 selected rows are taken." in found["warnings"]


def test_a_corrected_coordinate_system_holds(seen):
    (copy,) = Path(seen("narrowed")["outputs"]["OUTPUT"]).parents[1].glob("*/b (selection).gpkg")
    assert geopandas.read_file(copy).crs == 25832


def test_an_open_file_is_not_replaced(seen):
    found = seen("result_again")["while_open"]
    assert column(found["layers"]["again-2: segments"], "volume")["east"] == 1000 + 700 - 500
    assert "again.gpkg is open in this project" in found["warnings"][0]
    assert any("is a result" in warning for warning in found["warnings"])


def test_a_closed_file_is_replaced_and_a_missed_target_still_loads(seen):
    found = seen("result_again")["once_closed"]
    assert set(column(found["layers"]["again: segments"], "lanes").values()) == {3}


def test_an_import_shows_its_progress_and_loads_the_template(seen):
    found = seen("imported")
    assert "Reading the roads" in found["tasks"]
    assert {"roads: segments", "roads: demand", "roads: movements"} <= set(found["layers"])


@pytest.mark.parametrize(("file", "flag"), [("form", "metropolitan"), ("shapefile", "metro")])
def test_an_import_opens_ready_to_edit(seen, file, flag):
    form = seen("imported")[file]
    widgets = form["widgets"]

    kinds = [cell for entry in widgets["kind"][1]["map"] for cell in entry.values()]
    assert kinds == [QGIS_NULL, "basic", "merge", "diverge", "weave", "ramp"]
    assert widgets[flag] == ["ValueMap", {"map": [{"(empty)": QGIS_NULL}, {"yes": "1"}, {"no": "0"}]}]
    assert {"E 1-2 (merge)": "E 1-2"} in widgets["hbs_type"][1]["map"]
    assert [widgets["lanes"][1][key] for key in ("Min", "Max", "AllowNull")] == [1, 16, True]

    assert form["accepts_grade"] == {"None": True, "-15": True, "16": False}
    assert "grade_pct: Grade; uphill is positive. In %. Empty: 0." in form["labels"]
    assert form["changed"] == {"lanes": 5}


def test_a_study_runs_from_saved_files(seen):
    found = seen("study")
    assert any("road.gpkg, which has unsaved edits" in error for error in found["unsaved"]["errors"])
    assert found["unsaved"]["layers"] == {}

    layers = found["saved"]["layers"]
    assert next(iter(layers)) == "Study: comparison"
    assert column(layers["Study: scenario_later"], "volume")["west"] == 2400 * 1.5
    assert layers["Study: scenario_later"]["renderer"] == "categorizedSymbol"

"""What a result records of its inputs."""

import hashlib
import json
import shutil
import threading
from pathlib import Path

import pandas as pd
import pyogrio

import corridor
from corridor.api import checksums


def sha256(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def recorded(result, folder):
    result.write(folder / "result.json")
    return json.loads((folder / "result.json").read_text())["sha256"]


def test_each_format_has_the_version_the_settings_and_the_checksums(tmp_path):
    road, demand = corridor.sample("cloverleaf"), corridor.sample("cloverleaf.movements")
    result = corridor.evaluate(road, demand, scale=1.1, options=corridor.FileOptions(decimal="."))
    assert recorded(result, tmp_path) == {road.name: sha256(road), demand.name: sha256(demand)}

    for suffix in ("gpkg", "xlsx", "html"):
        result.write(tmp_path / f"result.{suffix}")

    expected = {
        "version": corridor.__version__,
        "scale": "1.1",
        "decimal": ".",
        "sha256 of cloverleaf.csv": sha256(road),
    }
    in_workbook = pd.read_excel(tmp_path / "result.xlsx", "settings", dtype=str)
    in_geopackage = pyogrio.read_dataframe(tmp_path / "result.gpkg", layer="corridor_info")
    for table in (in_workbook, in_geopackage):
        assert dict(table[["key", "value"]].to_numpy()).items() >= expected.items()
    assert f"sha256 of {demand.name}: {sha256(demand)}" in (tmp_path / "result.html").read_text(encoding="utf-8")


def test_it_is_the_file_that_was_read(tmp_path):
    road = Path(shutil.copy(corridor.sample("trumpet"), tmp_path))
    result = corridor.evaluate(road)
    road.write_text("something else")
    assert recorded(result, tmp_path) == {"trumpet.csv": sha256(corridor.sample("trumpet"))}


def test_a_folder_and_a_shapefile(tmp_path):
    (tmp_path / "counts").mkdir()
    for name in ("counts/b.csv", "counts/a.csv", "counts/.hidden", "road.shp", "road.dbf"):
        (tmp_path / name).write_text(name)

    lines = "".join(f"{sha256(tmp_path / 'counts' / name)}  {name}\n" for name in ("a.csv", "b.csv"))
    assert checksums.start_checksums({"network": tmp_path / "road.shp", "counts": [tmp_path / "counts"]})() == {
        "road.shp": sha256(tmp_path / "road.shp"),
        "road.dbf": sha256(tmp_path / "road.dbf"),
        "counts/": hashlib.sha256(lines.encode()).hexdigest(),
    }


def test_graphs_and_frames_go_by_their_values(tmp_path):
    graph = corridor.read_network(corridor.sample("cloverleaf"))
    movements = pd.read_csv(corridor.sample("cloverleaf.movements"))
    before = corridor.evaluate(graph, movements)
    same = recorded(corridor.evaluate(graph.copy(), movements.copy()), tmp_path)

    graph.nodes["S-out"]["length_m"] += 0.001
    after = recorded(corridor.evaluate(graph, movements.assign(volume=movements["volume"] + 1)), tmp_path)

    assert recorded(before, tmp_path) == same and list(same) == ["network (graph)", "demand (DataFrame)"]
    assert set(after.values()).isdisjoint(same.values())


def test_nothing_waits_for_a_large_file_until_it_is_recorded(tmp_path, monkeypatch):
    road = Path(shutil.copy(corridor.sample("trumpet"), tmp_path))
    may_finish = threading.Event()
    of_file = checksums._of_file
    monkeypatch.setattr(checksums, "LARGE_FILE_BYTES", 0)
    monkeypatch.setattr(checksums, "_of_file", lambda path: of_file(path) if may_finish.wait(60) else "waited")

    result = corridor.evaluate(road)
    assert str(result)
    may_finish.set()
    assert recorded(result, tmp_path) == {"trumpet.csv": sha256(road)}

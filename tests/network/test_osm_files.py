"""The forms of OpenStreetMap's files. All maps are made up."""

import bz2
import gzip
import json

import osmium
import pytest

import corridor
from tests.helpers import refusal

STEP_M = 1433.9
"""0.02° of longitude at 50° north: 111,320 m x 0.02 x cos 50°, and 0.2 % more on the ellipsoid."""

NODES = """<node id="1" version="1" lon="10.0" lat="50.0"/><node id="2" version="1" lon="10.02" lat="50.0"/>
<node id="3" version="1" lon="10.04" lat="50.0"/><node id="4" version="1" lon="10.015" lat="49.999"/>"""
TAGS = {"highway": "motorway", "oneway": "yes", "lanes": "3"}


def way(way_id, nodes, marks='version="1"', **tags):
    points = "".join(f'<nd ref="{node}"/>' if isinstance(node, int) else node for node in nodes)
    written = "".join(f'<tag k="{name}" v="{text}"/>' for name, text in (TAGS | tags).items())
    return f'<way id="{way_id}" {marks}>{points}{written}</way>'


def osm(*parts):
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">{"".join(parts)}</osm>'.encode()


def overpass(*elements, **more):
    return json.dumps({"version": 0.6, "osm3s": {}, "elements": elements, **more}).encode()


ROAD = way(10, [1, 2, 3])
MAP = osm(NODES, ROAD)
JSON_NODES = [{"type": "node", "id": node, "lat": 50, "lon": 9.98 + 0.02 * node} for node in (1, 2, 3)]
JSON_ROAD = {"type": "way", "id": 10, "nodes": [1, 2, 3], "tags": TAGS}


def read(folder, content, name="map.osm"):
    (folder / name).write_bytes(content)
    return corridor.import_network(folder / name)


def as_pbf(folder, content, suffix="osm"):
    (folder / f"plain.{suffix}").write_bytes(content)
    with osmium.SimpleWriter(str(folder / f"packed.{suffix}.pbf")) as writer:
        osmium.apply(str(folder / f"plain.{suffix}"), writer)

    return (folder / f"packed.{suffix}.pbf").read_bytes()


def assert_one_road(graph, steps=2):
    (row,) = graph.nodes.values()
    assert row["lanes"] == 3
    assert row["length_m"] == pytest.approx(steps * STEP_M, abs=1)


FORMS = {
    "export.xml": MAP,
    "UP.OSM": MAP,
    "interpreter": MAP,
    "marked.osm": b"\xef\xbb\xbf" + MAP,
    "sumo.osm.xml.gz": gzip.compress(MAP),
    "map.xml.bz2": bz2.compress(MAP),
    "unpacked_by_the_browser.osm.gz": MAP,
    "overpass.json": overpass(*JSON_NODES, JSON_ROAD),
    "overpass.osm": overpass(JSON_ROAD, *JSON_NODES),
    "geom.json.gz": gzip.compress(overpass(JSON_ROAD | {"geometry": JSON_NODES})),
}


@pytest.mark.parametrize("name", FORMS)
def test_a_map_is_known_by_its_content(name, tmp_path):
    assert_one_road(read(tmp_path, FORMS[name], name))


@pytest.mark.parametrize("as_on_windows", [False, True])
@pytest.mark.parametrize("name", ["Brücke.osm", "čtvrť.osm.gz", "Brücke.PBF"])
def test_a_path_with_accents(name, as_on_windows, tmp_path, monkeypatch):
    contents = {"Brücke.osm": MAP, "čtvrť.osm.gz": gzip.compress(MAP), "Brücke.PBF": as_pbf(tmp_path, MAP)}
    folder = tmp_path / "Müller č"
    folder.mkdir()

    monkeypatch.setattr("corridor.read.roads.osm_source.OSMIUM_OPENS_ONLY_ASCII_PATHS", as_on_windows)
    if as_on_windows:
        monkeypatch.delattr(osmium.io, "File")  # So that osmium cannot be given the path.

    assert_one_road(read(folder, contents[name], name))


@pytest.mark.parametrize("mark", ['action="delete"', "action='delete'", 'visible="false"'])
def test_a_deleted_ramp_is_left_out(mark, tmp_path):
    assert_one_road(read(tmp_path, osm(NODES, ROAD, way(11, [4, 2], mark, highway="motorway_link"))))


def test_a_way_that_is_listed_twice_is_taken_once(tmp_path):
    graph = read(tmp_path, osm(NODES, ROAD, NODES, ROAD))

    assert_one_road(graph)
    assert any("more than once" in warning for warning in graph.graph["warnings"])


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    "ramp_now", ['<way id="11" version="2" visible="false"/>', way(11, [4, 2], 'version="2"', highway="service")]
)
def test_of_a_history_the_newest_versions_count(ramp_now, packed, tmp_path):
    moved_node = '<node id="3" version="2" lon="10.06" lat="50.0"/>'
    history = osm(NODES, moved_node, ROAD, way(11, [4, 2], highway="motorway_link"), ramp_now)

    assert_one_road(read(tmp_path, as_pbf(tmp_path, history, "osh") if packed else history), steps=3)


def test_the_newest_version_need_not_come_last(tmp_path):
    assert_one_road(read(tmp_path, osm(NODES, way(10, [1, 2, 3], 'version="2"'), way(10, [1, 2], lanes=2))))


@pytest.mark.parametrize(
    "content",
    [
        osm(NODES, ROAD, "<remark> runtime error: Query timed out </remark>"),
        overpass(*JSON_NODES, JSON_ROAD, remark="runtime error: Query timed out"),
        overpass(remark="runtime error: Query timed out"),
    ],
)
def test_an_unfinished_answer_of_overpass_is_refused(content, tmp_path):
    assert "Query timed out" in refusal(read, tmp_path, content, "answer")


@pytest.mark.parametrize(
    "content",
    [
        osm(way(10, [1, '<nd ref="2" lat="50" lon="10.02"/>', '<nd ref="3" lat="50" lon="10.04"/>'])),
        overpass(JSON_ROAD | {"geometry": [None, *JSON_NODES[1:]]}),
    ],
)
def test_a_way_that_starts_outside_the_box_keeps_its_placed_part(content, tmp_path):
    assert_one_road(read(tmp_path, content), steps=1)


@pytest.mark.parametrize("content", [osm(ROAD), osm(way(10, [])), overpass(JSON_ROAD)])
def test_a_map_without_nodes_is_refused(content, tmp_path):
    assert "not the nodes" in refusal(read, tmp_path, content)


def test_a_way_without_nodes_is_named(tmp_path):
    graph = read(tmp_path, osm(NODES, ROAD, way(11, [8, 9])))
    assert any("way 11 is left out" in warning for warning in graph.graph["warnings"])


def test_a_file_of_edits_is_refused(tmp_path):
    assert "osmChange" in refusal(read, tmp_path, b'<osmChange version="0.6"></osmChange>', "edits.osc")

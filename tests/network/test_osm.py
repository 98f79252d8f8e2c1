"""How OpenStreetMap's files and tags are read."""

import bz2
import gzip

import networkx as nx
import osmium
import pytest

import corridor
from tests.helpers import refusal


def lengths_m(graph):
    return nx.get_node_attributes(graph, "length_m")


@pytest.mark.parametrize(
    ("tags", "column", "value", "note"),
    [
        ({"lanes": None}, "lanes", 2, "lanes not given: 2 assumed"),
        ({"lanes": "2;3"}, "lanes", 2, "the lowest is used"),
        ({"oneway": None}, "road", "A1-E", "taken as one-way"),
        ({"oneway": "-1"}, "road", "A1-W", "reversed"),
        ({"oneway": "no", "lanes": 4}, "lanes", 2, "two-way road"),
        ({"maxspeed": "none"}, "speed_limit_kmh", None, "no speed limit"),
        ({"maxspeed": "signals"}, "speed_limit_kmh", 100, "variable speed limit"),
        ({"maxspeed": "65 mph"}, "speed_limit_kmh", pytest.approx(104.607, abs=0.001), "mph"),
        ({"maxspeed": "70|100"}, "speed_limit_kmh", 100, "the highest is used"),
        ({"construction": "minor"}, "lanes", 3, "under construction"),
    ],
)
def test_each_odd_tag_follows_a_rule_and_is_noted(osm, tags, column, value, note):
    osm.road((1000, 3), **tags)
    graph = osm.read()

    directions = 2 if tags.get("oneway") == "no" else 1
    assert len(graph) == directions
    assert not graph.edges

    for row in graph.nodes.values():
        assert row.get(column) == value
        assert note in row["notes"]


def test_a_ramp_is_named_after_its_sign(osm):
    sign = {"destination": "Mill;Town", "destination:ref": "B 3"}
    osm.road((1000, 2), (1000, 2))
    osm.exit(1000, **sign)

    assert osm.read().nodes["A1-E-off1"]["name"] == "to B 3, Mill"


def test_clipped_ways_and_construction(osm):
    osm.way((0, 0), (500, 0), (1000, 0), (1500, 0), (2000, 0), lanes=2)
    osm.way((2000, 0), (3000, 0), highway="construction", construction="motorway")
    osm.missing_points.add((1000, 0))

    graph = osm.read()

    assert [round(length_m) for length_m in lengths_m(graph).values()] == [500, 500]
    assert all("clipped" in row["notes"] for row in graph.nodes.values())
    assert "1 way under construction is left out" in graph.graph["warnings"][0]


def test_positions_on_the_ways_as_overpass_gives_them(osm):
    nodes = '<nd ref="1" lat="0" lon="0"/><nd ref="2" lat="0" lon="0.01"/>'
    osm.path.write_text(f'<osm version="0.6"><way id="1">{nodes}<tag k="highway" v="motorway"/></way></osm>')

    assert corridor.read_network(osm.path).nodes["road-E"]["length_m"] == pytest.approx(1113.19)


def test_selection(osm):
    osm.road((1000, 2), (1000, 2), (1000, 2))
    osm.exit(1000)
    osm.way((0, 5000), (1000, 5000), ref="A 7;E 45")
    osm.way((0, 9000), (1000, 9000), highway="trunk", ref="B 3", oneway=None)

    def roads(**options):
        return {row["road"] for row in osm.read(**options).nodes.values()}

    assert roads() == {"A1-E", "A1-E-off1", "A7-E"}
    assert roads(trunk=True) - roads() == {"B3-E", "B3-W"}
    assert roads(ref="e45") == {"A7-E"}
    assert roads(bbox=(-1, 0.03, 1, 0.06)) == {"A7-E"}

    assert "no motorway in that selection" in refusal(osm.read, ref="A 9")
    assert "Its roads are A 1, A 7, E 45." in refusal(osm.read, ref="7")
    assert "west,south,east,north" in refusal(osm.read, bbox=(1, 2, 0, 3))


def test_every_form_of_file_and_any_order_gives_the_same_ids(osm, tmp_path, monkeypatch):
    osm.road((1000, 2), (400, 3), (1000, 2))
    osm.on_ramp(1000)
    osm.exit(1400)
    expected = lengths_m(osm.read())

    (tmp_path / "a.osm.gz").write_bytes(gzip.compress(osm.path.read_bytes()))
    (tmp_path / "a.osm.bz2").write_bytes(bz2.compress(osm.path.read_bytes()))
    with osmium.SimpleWriter(str(tmp_path / "a.osm.pbf")) as writer:
        osmium.apply(str(osm.path), writer)

    monkeypatch.setattr("corridor.read.roads.osm_file.FILTER_FROM_BYTES", 0)  # As for a large file.
    for name in ("a.osm.gz", "a.osm.bz2", "a.osm.pbf"):
        assert lengths_m(corridor.read_network(tmp_path / name)) == expected

    osm.ways.reverse()
    assert lengths_m(osm.read()) == expected


@pytest.mark.parametrize(
    ("tags", "lanes", "reserved", "closed"),
    [
        ({"hov:lanes": "designated|yes|yes"}, 2, 1, None),
        ({"lanes:bus": 1, "access:lanes": "yes|yes|no", "bus:lanes": "yes|yes|designated"}, 2, 1, None),
        ({"lanes:psv": 1, "access:lanes": "||no"}, 2, 1, None),
        ({"hov:lanes": "designated||", "psv:lanes": "||designated"}, 1, 2, None),
        ({"hov:lanes": 1}, 2, 1, None),
        ({"bus:lanes": "yes|yes|yes"}, 3, None, None),
        ({"motor_vehicle:lanes": "yes|yes|no"}, 2, None, 1),
        ({"access:lanes": "yes|yes|yes|no"}, 3, None, 1),
        ({"lanes": None, "lanes:forward": 3}, 3, None, None),
        ({"lanes": None, "turn:lanes": "|||slight_right"}, 4, None, None),
        ({"lanes": None, "destination:lanes": "Mill|Mill|Town"}, 3, None, None),
        ({"oneway": "no", "lanes": 5, "lanes:forward": 2, "lanes:both_ways": 1}, 2, None, None),
        ({"oneway": "no", "lanes": 6, "lanes:bus": 2}, 2, 1, None),
    ],
)
def test_only_general_lanes_count(osm, tags, lanes, reserved, closed):
    osm.road((1000, 3), **tags)
    graph = osm.read()

    for row in graph.nodes.values():
        assert (row["lanes"], row.get("reserved_lanes"), row.get("closed_lanes")) == (lanes, reserved, closed)
    assert bool(graph.graph["warnings"]) == bool(reserved or closed)


@pytest.mark.parametrize(
    ("tags", "other_reading"),
    [
        ({"lanes": "2;3"}, "lanes 2 -> 3"),
        ({"turn:lanes": "|||"}, "lanes 3 -> 4"),
        ({"lanes:conditional": "4 @ (06:00-09:00)"}, "lanes 3 -> 4"),
        ({"hov:lanes:conditional": "designated|yes|yes @ (06:00-09:00)"}, "lanes 3 -> 2"),
    ],
)
def test_tags_that_allow_other_lanes_leave_a_doubt(osm, tags, other_reading):
    osm.road((1000, 3), **tags)

    assert osm.read().nodes["A1-E"]["other_reading"] == other_reading


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        ({"access": "no"}, False),
        ({"access": "no", "bus": "designated"}, False),
        ({"motor_vehicle": "private"}, False),
        ({"lanes:bus": 1}, False),
        ({"junction": "roundabout"}, False),
        ({"access": "no", "motor_vehicle": "yes"}, True),
    ],
)
def test_a_ramp_that_is_left_out_is_counted_in_a_warning(osm, tags, is_open):
    osm.road((1000, 2), (1000, 2))
    osm.on_ramp(1000, **tags)
    graph = osm.read()

    assert ("A1-E-on1" in graph) == is_open
    assert any("1 way " in warning and "left out" in warning for warning in graph.graph["warnings"]) != is_open


def test_limits_and_grades_hold_by_direction(osm):
    osm.road((1000, 4), **{"oneway": "no", "maxspeed:forward": 80, "maxspeed:backward": 100, "incline": "5%"})
    rows = osm.read().nodes

    assert (rows["A1-E"]["speed_limit_kmh"], rows["A1-E"]["grade_pct"]) == (80, 5)
    assert (rows["A1-W"]["speed_limit_kmh"], rows["A1-W"]["grade_pct"]) == (100, -5)


@pytest.mark.parametrize(
    "tags", [{"maxspeed:conditional": "100 @ (06:00-20:00)"}, {"incline": "up"}, {"tunnel": "yes"}]
)
def test_a_tag_that_bears_on_capacity_and_is_not_used_is_named(osm, tags):
    osm.road((1000, 3), **tags)
    graph = osm.read()

    ((key, value),) = tags.items()
    assert f"{key}={value} is not used" in graph.nodes["A1-E"]["notes"]
    assert f"{key} (1)" in graph.graph["warnings"][0]


def test_a_toll_booth_is_named(osm):
    osm.way((0, 0), (1000, 0), (2000, 0), lanes=2, ref="A 1")
    osm.write()
    booth = '><tag k="barrier" v="toll_booth"/></node>\n<node id="3"'
    osm.path.write_text(osm.path.read_text().replace('/>\n<node id="3"', booth))
    graph = corridor.import_network(osm.path)

    assert "barrier=toll_booth is not rated" in graph.nodes["A1-E"]["notes"]
    assert "barrier=toll_booth is not rated" in graph.graph["warnings"][0]

"""The segmenter's rules, in the order of docs/import.md, on made-up OpenStreetMap files."""

import inspect
import re

import networkx as nx
import pytest

import corridor
from corridor.network.segmenter import (
    connections,
    cuts,
    missing_lanes,
    roads,
    selection,
    slips,
    speed_change_lanes,
    terminals,
    weaves,
)
from tests.helpers import ROOT, assert_conserved
from tests.network.made_up_map import LEFT
from tests.random_networks import shares_for

FOOT_M = 0.3048


def assert_flow_is_conserved(graph):
    assert_conserved(corridor.evaluate(graph, shares_for(graph)).segments)


def test_each_documented_rule_is_a_function_and_each_of_its_clauses_is_marked():
    page = (ROOT / "docs" / "import.md").read_text(encoding="utf-8")
    modules = (connections, roads, missing_lanes, slips, speed_change_lanes, weaves, cuts, terminals, selection)
    code = "\n".join(inspect.getsource(module) for module in modules)

    documented_functions = []
    for number, name, text in re.findall(r"^### Rule (\d+): ([^\n]+)\n([^#]*)", page, re.MULTILINE):
        documented_functions.append(f"rule_{number}_{re.sub('[ -]', '_', name)}")
        for letter in re.findall(r"^- \*\*(\w)\.", text, re.MULTILINE):
            assert f"# Rule {number}{letter}" in code

    assert documented_functions == re.findall(r"^def (rule_\w+)", code, re.MULTILINE)


# Rule 1


def test_ramps_end_at_a_street(osm):
    osm.road((1000, 2), (800, 2), (1000, 2))
    osm.way((1000, 0), (1400, -80), highway="motorway_link")
    osm.way((1400, -80), (1800, 0), highway="motorway_link")
    assert "straight back" in osm.read().nodes["A1-E-link1"]["notes"]

    osm.way((1400, -300), (1400, -80), (1400, 300), highway="primary")
    assert {"A1-E-off1", "A1-E-on1"} < set(osm.read())


@pytest.mark.parametrize(("end", "is_connected"), [((600, 900), True), ((400, 900), False)])
def test_traffic_turns_by_114_degrees_but_not_by_124(osm, end, is_connected):
    osm.road((1000, 2))
    osm.way((1000, 0), end, lanes=3)

    assert nx.is_weakly_connected(osm.read()) == is_connected


def test_a_ramp_leaves_a_through_road_at_any_angle(osm):
    osm.road((1000, 2), (1000, 2))
    osm.way((1000, 0), (800, -50), highway="motorway_link")

    assert osm.read().nodes["A1-E-diverge1"]["off_ramp"] == "A1-E-off1"


# Rule 2


@pytest.mark.parametrize(
    ("straight", "bent", "through_way"),
    [
        ({"highway": "motorway_link", "lanes": 3}, {"lanes": 2}, "3"),
        ({"lanes": 2}, {"lanes": 3}, "3"),
        ({"lanes": 2}, {"lanes": 2}, "2"),
        ({"lanes": None}, {"lanes": 3}, "2"),
    ],
)
def test_the_mainline_goes_on_by_class_then_lanes_then_angle(osm, straight, bent, through_way):
    osm.road((1000, 3))
    osm.way((1000, 0), (2000, 0), **straight)
    osm.way((1000, 0), (2000, 400), **bent)

    assert osm.read().nodes["A1-E-out"]["source_ids"] == through_way


def test_a_ring_road(osm):
    corners = [(0, 0), (1000, 0), (2000, 0), (3000, 1000), (2000, 2000), (0, 2000), (-1000, 1000), (0, 0)]
    osm.way(*corners, lanes=2, ref="M 1")
    assert len(osm.read()) == 1

    osm.on_ramp(1000)
    osm.exit(2000)
    graph = osm.read()

    assert len(nx.find_cycle(graph)) == len(graph) - 2
    assert_flow_is_conserved(graph)


# Rule 3


def test_missing_lanes_are_the_lesser_of_those_before_and_after(osm):
    osm.road((1000, 4), (500, None), (1000, 3))

    assert osm.cuts() == [("basic", 4, 1000), ("basic", 3, 1500)]


# Rule 4


def test_a_change_of_lanes_close_to_a_junction_is_at_it(osm):
    osm.road((1000, 2), (20, 2), (2000, 3))
    osm.on_ramp(1000)

    assert osm.cuts() == [("basic", 2, 1000), ("merge", 3, 250), ("basic", 3, 1770)]


# Rule 5


def test_an_extra_lane_after_an_entry_is_its_acceleration_lane(osm):
    osm.road((1000, 3), (200, 4), (1800, 3))
    osm.on_ramp(1000)

    assert osm.cuts() == [("basic", 3, 1000), ("merge", 3, 250), ("basic", 3, 1750)]

    merge = osm.read().nodes["A1-E-merge1"]
    assert merge["accel_length_ft"] * FOOT_M == pytest.approx(200, abs=0.2)
    assert merge["source_ids"] == "2;3"
    assert merge["on_ramp"] == "A1-E-on1"


def test_an_extra_lane_before_an_exit_is_its_deceleration_lane(osm):
    osm.road((1000, 2), (280, 3), (1000, 2))
    osm.exit(1280)

    assert osm.cuts() == [("basic", 2, 1030), ("diverge", 2, 250), ("basic", 2, 1000)]


def test_a_lane_that_goes_on_is_gained_and_dropped(osm):
    osm.road((1000, 2), (2000, 3), (1000, 2))
    osm.on_ramp(1000)
    osm.exit(3000)

    assert osm.cuts() == [
        ("basic", 2, 1000),
        ("merge", 3, 250),
        ("basic", 3, 1500),
        ("diverge", 3, 250),
        ("basic", 2, 1000),
    ]


def test_at_the_edge_of_the_data_the_markings_tell_whether_an_extra_lane_ends(osm):
    osm.road((1000, 2), (200, 4), (200, 3))
    osm.on_ramp(1000)

    assert osm.cuts()[1] == ("merge", 3, 200)
    assert "it may be the ramp's" in osm.read().nodes["A1-E-merge1"]["notes"]

    osm.ways[2].tags["turn:lanes"] = "none|none|merge_to_left"

    assert osm.cuts() == [("basic", 2, 1000), ("merge", 2, 200), ("basic", 2, 200)]
    assert "it may be the ramp's" not in osm.read().nodes["A1-E-merge1"]["notes"]


# Rule 6


@pytest.mark.parametrize("lanes_between", [3, 4])
def test_extra_lanes_from_entry_to_exit_are_a_weave(osm, lanes_between):
    osm.road((1000, 2), (400, lanes_between), (1000, 2))
    osm.on_ramp(1000)
    osm.exit(1400)

    assert osm.cuts()[1] == ("weave", lanes_between, 400)


@pytest.mark.parametrize(
    ("collector_lanes", "expected"),
    [(None, [("weave", 2, 200)]), (1, [("merge", 1, 100), ("diverge", 1, 100)])],
)
def test_close_ramps_on_a_collector_road_weave_unless_its_lanes_say_otherwise(osm, collector_lanes, expected):
    osm.way((-1000, 0), (0, 0), (1000, 300), lanes=2, ref="A 1")
    osm.way((0, 0), (1000, 0), (1200, 0), (2000, 0), highway="motorway_link", lanes=collector_lanes)
    osm.on_ramp(1000)
    osm.exit(1200)

    assert osm.cuts("A1-E-off1")[1:-1] == expected


# Rule 7


@pytest.mark.parametrize(("apart_m", "half_m"), [(300, 150), (520, 260)])
def test_close_ramps_share_the_distance(osm, apart_m, half_m):
    osm.road((1000, 2), (apart_m, 2), (1000, 2))
    osm.on_ramp(1000)
    osm.exit(1000 + apart_m)

    assert osm.cuts()[1:3] == [("merge", 2, half_m), ("diverge", 2, half_m)]


def test_a_real_narrowing_survives_even_close_to_a_merge(osm):
    osm.road((1000, 3), (150, 3), (200, 2), (1000, 3))
    osm.on_ramp(1000)

    assert osm.cuts() == [("basic", 3, 1000), ("merge", 3, 150), ("basic", 2, 200), ("basic", 3, 1000)]


# Rule 8


def test_several_ramps_at_one_node_become_junctions_in_a_row(osm):
    osm.road((1000, 2), (1000, 2))
    osm.on_ramp(1000)
    osm.on_ramp(1000, LEFT)
    osm.exit(1000)
    osm.exit(1000, LEFT)

    segments = osm.cuts()
    lengths_m = [segment.length_m for segment in segments]
    assert [segment.kind for segment in segments] == ["basic", "merge", "merge", "diverge", "diverge", "basic"]
    assert min(lengths_m) > 0
    assert sum(lengths_m) == pytest.approx(2000, abs=2)

    graph = osm.read()
    assert list(nx.get_node_attributes(graph, "ramp_side").values()) == ["left", "left"]
    assert_flow_is_conserved(graph)


# Rule 9


@pytest.mark.parametrize(("limited_m", "expected_m"), [(100, [1000, 100]), (20, [1020])])
def test_a_speed_limit_cuts_a_road_unless_it_leaves_a_sliver(osm, limited_m, expected_m):
    osm.road((1000, 2), (limited_m, 2))
    osm.ways[1].tags["maxspeed"] = 80

    assert [segment.length_m for segment in osm.cuts()] == expected_m


# Sides


def test_left_hand_traffic(osm):
    osm.road((1000, 2), (1000, 2), (1000, 2), (1000, 2), (1000, 2))
    osm.on_ramp(1000, LEFT)
    osm.exit(2000, LEFT)
    osm.on_ramp(3000, LEFT)
    osm.exit(4000, LEFT)

    graph = osm.read()

    assert "keeps left" in graph.graph["warnings"][0]
    assert not nx.get_node_attributes(graph, "ramp_side")

"""Which roads there are: two-way roads, terminals, selections, names and sides. All maps are made up."""

import random

import networkx as nx
import pandas as pd
import pytest

import corridor
from tests.helpers import assert_conserved
from tests.network.made_up_map import LEFT, METRES_PER_DEGREE_EAST, MadeUpMap
from tests.random_networks import shares_for

LINK = "motorway_link"


def kinds(graph):
    return [row["kind"] for row in graph.nodes.values()]


def between(west_m, east_m):
    return (west_m / METRES_PER_DEGREE_EAST, -0.0001, east_m / METRES_PER_DEGREE_EAST, 0.0001)


# Rule 1


@pytest.mark.parametrize("start", [(1000, -400), (900, -400)])
def test_a_steep_ramp_joins_one_direction_of_a_two_way_road(osm, start):
    osm.road((1000, 4), (1000, 4), oneway="no")
    osm.way(start, (1000, 0), highway=LINK, lanes=1)
    graph = osm.read()

    assert nx.number_weakly_connected_components(graph) == 2
    assert kinds(graph).count("merge") == 1
    assert "diverge" not in kinds(graph)


@pytest.mark.parametrize("junction", [None, "circular"])
def test_a_closed_way_with_two_junctions_is_a_ring(osm, junction):
    corners = [(0, 0), (1000, 0), (2000, 1000), (1000, 2000), (0, 2000), (-1000, 1000), (-1000, 0), (0, 0)]
    osm.way(*corners, lanes=2, junction=junction)
    osm.on_ramp(0)
    osm.exit(1000)
    graph = osm.read()

    assert len(nx.find_cycle(graph)) == len(graph) - 2 == 5


@pytest.mark.parametrize(("goes_on_as", "slip"), [("trunk", "trunk_link"), ("primary", LINK)])
def test_a_motorway_that_goes_on_as_another_road_is_not_sent_down_a_slip(osm, goes_on_as, slip):
    osm.road((2000, 2))
    osm.way((2000, 0), (3500, 0), highway=goes_on_as, lanes=2)
    osm.way((2000, 0), (2060, -50), highway=slip)

    assert list(osm.read()) == ["A1-E"]


def test_a_motorways_last_exit_is_a_diverge_though_the_trunk_road_is_not_asked_for(osm):
    osm.road((2000, 2))
    osm.way((2000, 0), (3500, 0), highway="trunk", lanes=2)
    osm.exit(2000)

    assert osm.cuts() == [("basic", 2, 1750), ("diverge", 2, 250), ("basic", 2, 500)]


# Rule 10


@pytest.mark.parametrize("has_street", [True, False])
def test_a_ramp_with_turn_legs_is_one_ramp_with_one_volume(osm, has_street):
    osm.road((1500, 3), (1500, 3), (1500, 3))
    osm.on_ramp(1500)
    osm.way((1140, -130), (1200, -100), highway=LINK)
    osm.way((1190, -160), (1200, -100), highway=LINK)
    osm.exit(3000)
    osm.way((3300, -101), (3360, -130), highway=LINK)
    osm.way((3300, -101), (3310, -160), highway=LINK)
    if has_street:
        osm.way((1140, -130), (1190, -160), (3310, -160), (3360, -130), highway="primary")
    graph = osm.read()

    assert [name for name, row in graph.nodes.items() if row["kind"] == "ramp"] == ["A1-E-off1", "A1-E-on1"]
    assert "4 turn legs" in graph.graph["warnings"][0]


def test_long_branches_of_a_ramp_are_a_junction(osm):
    osm.road((1500, 3), (1500, 3))
    osm.exit(1500)
    osm.way((1800, -101), (2200, -150), highway=LINK)
    osm.way((1800, -101), (2000, -400), highway=LINK)

    assert kinds(osm.read()).count("diverge") == 2
    assert "doubt" not in osm.read().nodes["A1-E-off1-diverge1"]

    osm.ways[2].tags["turn:lanes"] = "left;right"
    assert "terminal" in osm.read().nodes["A1-E-off1-diverge1"]["doubt"]


def test_a_demand_may_name_a_part_of_a_road_that_is_one_segment(osm):
    osm.road((2000, 2))
    result = corridor.evaluate(osm.read(), pd.DataFrame({"id": ["A1-E-in"], "volume": [2400]}))

    assert result.segments["volume"].tolist() == [2400]
    assert "'A1-E-in' is taken as 'A1-E'" in " ".join(result.warnings)


# Rule 11


def test_a_selected_road_keeps_its_merge_with_another_motorway(osm):
    osm.road((5000, 3), (2000, 3))
    osm.way((0, -600), (4700, -40), (5000, 0), lanes=2, ref="A 2")
    rows = osm.read(ref="A 1").nodes
    stub = rows[rows["A1-E-merge1"]["on_ramp"]]

    assert (stub["lanes"], stub["length_m"]) == (2, 500)


def test_a_selected_road_keeps_the_merge_by_which_it_joins_a_wider_one(osm):
    osm.way((0, 0), (5000, 0), lanes=3, ref="A 2")
    osm.way((5000, 0), (9000, 0), lanes=4, ref="A 2;A 1")
    osm.way((0, -600), (5000, 0), lanes=2, ref="A 1")
    graph = osm.read(ref="A 1")

    assert kinds(graph).count("merge") == 1
    assert nx.is_weakly_connected(graph)


def test_a_bridge_without_a_ref_does_not_break_the_selected_road(osm):
    osm.road((1000, 2), (100, 2), (1000, 2))
    osm.ways[1].tags["ref"] = None

    assert list(osm.read(ref="A 1")) == ["A1-E"]


def test_an_area_keeps_a_weave_whole(osm):
    osm.road((3000, 2), (800, 3), (3000, 2), (3000, 2))
    osm.on_ramp(3000)
    osm.exit(3800)

    assert sorted(kinds(osm.read(bbox=between(2900, 3100)))) == ["basic", "basic", "ramp", "ramp", "weave"]


def test_an_acceleration_lane_is_known_though_it_ends_outside_the_area(osm):
    osm.road((3000, 2), (100, 3), (100, 3), (100, 3), (3000, 2))
    osm.on_ramp(3000)

    assert osm.read(bbox=between(2900, 3050)).nodes["A1-E-merge1"]["lanes"] == 2


# Names and sides


@pytest.mark.parametrize("lanes_of_other", [2, 3])
def test_ids_follow_the_ref_at_a_fork(osm, lanes_of_other):
    osm.road((3000, 3))
    osm.way((3000, 0), (9000, 0), lanes=lanes_of_other, ref="A 2")
    osm.way((3000, 0), (7000, 900), lanes=2, ref="A 1")

    for name, row in osm.read().nodes.items():
        assert name.startswith("A2-" if row["source_ids"] == "2" else "A1-")


@pytest.mark.parametrize(("oncoming_north", "ramp_side"), [(-20, None), (20, "left")])
def test_with_few_ramps_the_opposite_carriageway_tells_the_near_side(osm, oncoming_north, ramp_side):
    osm.road((1000, 2), (1000, 2))
    osm.exit(1000, LEFT)
    osm.way((2000, oncoming_north), (0, oncoming_north), lanes=2, ref="A 1")

    assert osm.read().nodes["A1-E-diverge1"].get("ramp_side") == ramp_side


# Any map


@pytest.mark.parametrize("seed", range(25))
def test_any_tangle_of_ways_conserves_flow_however_it_is_selected(tmp_path, seed):
    chance = random.Random(seed)
    osm = MadeUpMap(tmp_path)
    osm.road(*[(chance.choice([10, 40, 120, 350, 900]), chance.choice([None, 2, 3, 4])) for _ in range(8)])

    points = list(osm.node_ids) + [(chance.randint(0, 2500), chance.randint(-300, 300)) for _ in range(6)]
    for _ in range(12):
        osm.way(
            *chance.sample(points, chance.choice([2, 3])),
            highway=chance.choice([LINK, LINK, LINK, "motorway", "trunk", "primary"]),
            lanes=chance.choice([None, 1, 2, 3]),
            oneway=chance.choice(["yes", "yes", "yes", "no"]),
            ref=chance.choice([None, "A 1", "A 2", "A 1;A 2"]),
        )

    for options in ({}, {"ref": "A 1"}, {"bbox": between(0, chance.randint(20, 900))}):
        graph = osm.read(**options)
        assert_conserved(corridor.evaluate(graph, shares_for(graph)).segments)

"""Rules 3 to 6 where the map is unsure or wrong, and the doubts that they leave. All maps are made up."""

import pytest

import corridor
from tests.network.made_up_map import LEFT

LINK = "motorway_link"


def readings(graph):
    return {name: row.get("other_reading") for name, row in graph.nodes.items() if "doubt" in row}


def test_a_plainly_tagged_interchange_leaves_no_doubt_and_no_warning(osm):
    osm.road((1000, 2), (200, 3), (600, 2), (200, 3), (1000, 2))
    osm.exit(1200)
    osm.on_ramp(1800)
    graph = osm.read()

    assert readings(graph) == {}
    assert graph.graph["warnings"] == []


# Rule 3


def test_four_lanes_hold_up_to_a_fork_into_two_and_two(osm):
    osm.road((1000, 4), (1000, None), (2000, 2))
    osm.exit(2000, lanes=2)
    graph = osm.read()

    assert osm.cuts() == [("basic", 4, 1750), ("diverge", 4, 250), ("basic", 2, 2000)]
    assert readings(graph) == {}
    assert "1.00 km state no lanes" in graph.graph["warnings"][0]


def test_four_lanes_hold_back_to_a_merge_of_two_and_two(osm):
    osm.road((2000, 2), (1000, None), (1000, 4))
    osm.on_ramp(2000, lanes=2)

    assert osm.cuts() == [("basic", 2, 2000), ("merge", 4, 250), ("basic", 4, 1750)]


def test_a_fork_alone_leaves_a_choice(osm):
    osm.road((2000, None), (2000, 2))
    osm.exit(2000, lanes=2)
    graph = osm.read()

    assert readings(graph) == {"A1-E-in": "lanes 3 -> 4", "A1-E-diverge1": "lanes 3 -> 4"}
    assert "are a guess" in graph.graph["warnings"][-1]


def test_an_acceleration_lane_is_not_handed_on(osm):
    osm.road((1000, 2), (200, 3), (3000, None), (1000, 2))
    osm.on_ramp(1000)
    osm.exit(4200)

    assert {cut.lanes for cut in osm.cuts()} == {2}


@pytest.mark.parametrize(("lanes_before", "exit_lanes"), [(2, 1), (3, 1), (4, 2)])
def test_an_exit_has_the_lanes_that_the_road_loses(osm, lanes_before, exit_lanes):
    osm.road((2000, lanes_before), (2000, 2))
    osm.exit(2000, lanes=None)
    graph = osm.read()

    assert graph.nodes["A1-E-off1"]["lanes"] == exit_lanes
    assert readings(graph) == {}


def test_with_no_lanes_anywhere_the_junction_names_both_guesses(osm):
    osm.road((2000, None), (2000, None))
    osm.on_ramp(2000, lanes=None)

    assert readings(osm.read())["A1-E-merge1"] == "lanes 2 -> 3, on_lanes 1 -> 2"


def test_a_two_lane_collector_keeps_its_lanes_through_an_untagged_weave(osm):
    osm.way((-1000, 0), (0, 0), (1000, 300), lanes=3, ref="A 1")
    osm.way((0, 0), (1000, 0), highway=LINK, lanes=2)
    osm.way((1000, 0), (1200, 0), highway=LINK)
    osm.way((1200, 0), (2000, 0), highway=LINK, lanes=2)
    osm.on_ramp(1000)
    osm.exit(1200)

    assert osm.cuts("A1-E-off1") == [("ramp", 2, 1000), ("weave", 3, 200), ("ramp", 2, 800)]


# Rule 4


@pytest.mark.parametrize("stretches", [[(1500, 3), (11, 2), (1489, 3)], [(11, 2), (2989, 3)], [(2989, 3), (11, 1)]])
def test_no_narrowing_is_11_m_long(osm, stretches):
    osm.road(*stretches)

    assert osm.cuts() == [("basic", 3, 3000)]
    assert "narrowing of 11 m" in osm.read().nodes["A1-E"]["notes"]


def test_a_narrowing_of_100_m_stays_but_is_in_doubt(osm):
    osm.road((1500, 3), (100, 2), (1500, 3))

    assert readings(osm.read()) == {"A1-E-basic1": "lanes 2 -> 3"}


@pytest.mark.parametrize("after_merge", [[(20, 2), (25, 3)], [(10, 2), (15, 3)]])
def test_a_change_of_lanes_moves_to_the_junction_near_the_roads_end_too(osm, after_merge):
    osm.road((1000, 2), *after_merge)
    osm.on_ramp(1000)

    assert [cut.lanes for cut in osm.cuts()] == [2, 3, 3]


def test_a_lane_that_is_dropped_80_m_after_an_exit_is_dropped_at_it(osm):
    osm.road((2000, 3), (80, 3), (1920, 2))
    osm.exit(2000)

    assert osm.cuts() == [("basic", 3, 1750), ("diverge", 3, 250), ("basic", 2, 2000)]


@pytest.mark.parametrize(("lanes_after", "tip_lanes", "ramp_lanes"), [(3, 3, 1), (5, 2, 2)])
def test_a_ramps_wide_tip_counts_only_if_the_road_has_room_for_it(osm, lanes_after, tip_lanes, ramp_lanes):
    osm.road((2000, 3), (2000, lanes_after))
    osm.way((1400, -150), (1910, -10), highway=LINK, lanes=1)
    osm.way((1910, -10), (2000, 0), highway=LINK, lanes=tip_lanes)
    rows = osm.read().nodes

    assert rows[rows["A1-E-merge1"]["on_ramp"]]["lanes"] == ramp_lanes


# Rule 5


def test_an_extra_lane_to_the_edge_of_the_data_is_in_doubt(osm):
    osm.road((1000, 2), (700, 3))
    osm.on_ramp(1000)

    assert readings(osm.read()) == {"A1-E-merge1": "lanes 3 -> 2", "A1-E-out": "lanes 3 -> 2"}


def test_a_ramp_that_does_not_fit_the_balance_is_in_doubt(osm):
    osm.road((2000, 2), (2000, 4))
    osm.on_ramp(2000)

    assert readings(osm.read()) == {"A1-E-merge1": "on_lanes 1 -> 2"}


# Rule 6


def test_loops_120_m_apart_are_a_weave_in_doubt(osm):
    osm.road((1500, 2), (120, 2), (1500, 2))
    osm.on_ramp(1500)
    osm.exit(1620)

    assert osm.cuts()[1] == ("weave", 3, 120)
    assert readings(osm.read()) == {"A1-E-weave1": "lanes 3 -> 2, kind weave -> merge and diverge"}


@pytest.mark.parametrize(("apart_m", "exit_side", "lanes"), [(350, -1, "lanes 2 -> 3, "), (120, LEFT, "")])
def test_other_close_ramps_name_the_weave_that_they_may_be(osm, apart_m, exit_side, lanes):
    osm.road((1500, 2), (apart_m, 2), (1500, 2))
    osm.on_ramp(1500)
    osm.exit(1500 + apart_m, exit_side)

    assert readings(osm.read()) == {
        "A1-E-merge1": f"{lanes}kind merge -> weave with A1-E-diverge1",
        "A1-E-diverge1": f"{lanes}kind diverge -> weave with A1-E-merge1",
    }


@pytest.mark.parametrize(
    ("lanes", "on_lanes", "off_lanes", "expected"),
    [
        # Both of the ramp's lanes reach the road with at most one change; the road's nearest lane is two from the exit.
        ((2, 4, 3), 2, 1, (0, 2, 2)),
        # The exit shares the road's nearest lane, which needs no change; the lanes on either side of it need one.
        ((2, 3, 2), 1, 2, (1, 0, 3)),
        ((2, 4, 2), 2, 2, (None, None, None)),
    ],
)
def test_a_weaves_lane_changes_follow_from_its_lanes(osm, lanes, on_lanes, off_lanes, expected):
    osm.road(*zip((1500, 400, 1500), lanes, strict=True))
    osm.on_ramp(1500, lanes=on_lanes)
    osm.exit(1900, lanes=off_lanes)
    weave = osm.read().nodes["A1-E-weave1"]

    assert weave["lanes"] == lanes[1]
    assert (weave.get("lc_rf"), weave.get("lc_fr"), weave.get("weaving_lanes")) == expected


def test_doubts_survive_a_file(osm, tmp_path):
    osm.road((2000, None))
    corridor.write_network(osm.read(), tmp_path / "roads.shp")

    assert readings(corridor.read_network(tmp_path / "roads.shp")) == {"A1-E": "lanes 2 -> 3"}


def test_a_lanes_entries_are_read_in_any_letter_case(osm):
    osm.road((1000, 3), **{"hov:lanes": "Designated | yes | yes"})

    assert osm.read().nodes["A1-E"]["lanes"] == 2


def test_a_weave_that_was_once_a_merge_and_a_diverge_renumbers_no_junction(osm):
    """The first weave has 2 lanes before it and 3 after it. Release 0.1.0 called it merge1 and diverge1."""
    osm.road((1000, 2), (400, 4), (2000, 3), (400, 4), (2000, 3), (2000, 3))
    osm.on_ramp(1000, lanes=2)
    osm.exit(1400)
    osm.on_ramp(3400)
    osm.exit(3800)
    osm.on_ramp(5800)

    junctions = [segment_id for segment_id, row in osm.read().nodes.items() if "on_ramp" in row]

    assert junctions == ["A1-E-weave2", "A1-E-weave1", "A1-E-merge2"]


@pytest.mark.parametrize(("between", "reading"), [(2, "lanes 2 -> 3"), (3, None)])
def test_a_narrowing_that_neither_ramp_explains_is_in_doubt(osm, between, reading):
    """With their speed-change lanes, 4 lanes become 2 at a one-lane exit, and 4 again at a one-lane on-ramp."""
    osm.road((1500, 3), (200, 4), (400, between), (200, 4), (1500, 3))
    osm.exit(1700)
    osm.on_ramp(2100)

    assert osm.read().nodes["A1-E-basic1"].get("other_reading") == reading

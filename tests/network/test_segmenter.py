"""The segmenter's rules, on made-up OpenStreetMap files."""

import bz2
import gzip
from collections import Counter

import networkx as nx
import osmium
import pytest

import corridor
from tests.helpers import assert_conserved, refusal, shares_for


class Map:
    """Ways through points given in metres east and north, on the equator."""

    def __init__(self, folder):
        self.path, self.nodes, self.ways, self.missing = folder / "made-up.osm", {}, [], set()

    def way(self, *points, highway="motorway", **tags):
        ids = [self.nodes.setdefault(point, len(self.nodes) + 1) for point in points]
        self.ways.append((ids, {"highway": highway, "oneway": "yes", **tags}))

    def road(self, *stretches, **tags):
        """Eastbound, as (metres, lanes)."""
        x = 0
        for metres, lanes in stretches:
            self.way((x, 0), (x + metres, 0), **{"lanes": lanes, "ref": "A 1", **tags})
            x += metres
        return self

    def on(self, x, side=-1, **tags):
        self.way((x - 300, side * 100), (x, 0), **{"highway": "motorway_link", "lanes": 1, **tags})
        return self

    def off(self, x, side=-1, **tags):
        self.way((x, 0), (x + 300, side * 101), **{"highway": "motorway_link", "lanes": 1, **tags})
        return self

    def read(self, **options):
        lines = ['<osm version="0.6">']
        lines += [
            f'<node id="{k}" lon="{x / 111319.49}" lat="{y / 110574.3}"/>'
            for (x, y), k in self.nodes.items()
            if (x, y) not in self.missing
        ]
        for k, (ids, tags) in enumerate(self.ways, 1):
            lines += [f'<way id="{k}">', *(f'<nd ref="{n}"/>' for n in ids)]
            lines += [*(f'<tag k="{name}" v="{v}"/>' for name, v in tags.items() if v is not None), "</way>"]
        self.path.write_text("\n".join([*lines, "</osm>"]))
        return corridor.import_network(self.path, **options)

    def main(self):
        rows = [row for _, row in self.read().nodes(data=True) if row["road"] == "A1-E"]
        return [(row["kind"], row["lanes"], round(row["length_m"])) for row in rows]


@pytest.fixture
def osm(tmp_path):
    return Map(tmp_path)


def test_an_extra_lane_after_an_entry_is_its_acceleration_lane(osm):
    osm.road((1000, 3), (200, 4), (1800, 3)).on(1000)
    assert osm.main() == [("basic", 3, 1000), ("merge", 3, 250), ("basic", 3, 1750)]
    merge = osm.read().nodes["A1-E-merge1"]
    assert merge["accel_length_ft"] * 0.3048 == pytest.approx(200, abs=0.2)
    assert (merge["source_ids"], merge["on_ramp"]) == ("2;3", "A1-E-on1")


def test_an_extra_lane_before_an_exit_is_its_deceleration_lane(osm):
    osm.road((1000, 2), (280, 3), (1000, 2)).off(1280)
    assert osm.main() == [("basic", 2, 1030), ("diverge", 2, 250), ("basic", 2, 1000)]


def test_a_lane_that_goes_on_is_gained_and_dropped(osm):
    osm.road((1000, 2), (2000, 3), (1000, 2)).on(1000).off(3000)
    assert osm.main() == [
        ("basic", 2, 1000),
        ("merge", 3, 250),
        ("basic", 3, 1500),
        ("diverge", 3, 250),
        ("basic", 2, 1000),
    ]


def test_an_extra_lane_from_entry_to_exit_is_a_weave(osm):
    assert osm.road((1000, 2), (400, 3), (1000, 2)).on(1000).off(1400).main()[1] == ("weave", 3, 400)


def test_a_real_narrowing_survives_even_close_to_a_merge(osm):
    osm.road((1000, 3), (150, 3), (200, 2), (1000, 3)).on(1000)
    assert osm.main() == [("basic", 3, 1000), ("merge", 3, 150), ("basic", 2, 200), ("basic", 3, 1000)]


def test_close_ramps_share_the_distance(osm):
    assert osm.road((1000, 2), (120, 2), (1000, 2)).on(1000).off(1120).main()[1:3] == [
        ("merge", 2, 60),
        ("diverge", 2, 60),
    ]


def test_several_ramps_at_one_node_become_junctions_in_a_row(osm):
    found = osm.road((1000, 2), (1000, 2)).on(1000).on(1000, side=1).off(1000).off(1000, side=1).main()
    assert [row[0] for row in found] == ["basic", "merge", "merge", "diverge", "diverge", "basic"]
    assert min(row[2] for row in found) > 0 and sum(row[2] for row in found) == pytest.approx(2000, abs=2)
    graph = osm.read()
    assert Counter(side for _, side in graph.nodes(data="ramp_side"))["left"] == 2
    assert_conserved(corridor.evaluate(graph, shares_for(graph)).segments)


@pytest.mark.parametrize(
    ("straight", "bent", "main"),
    [
        ({"highway": "motorway_link", "lanes": 3}, {"lanes": 2}, "3"),
        ({"lanes": 2}, {"lanes": 3}, "3"),
        ({"lanes": 2}, {"lanes": 2}, "2"),
    ],
)
def test_the_mainline_goes_on_by_class_then_lanes_then_angle(osm, straight, bent, main):
    osm.road((1000, 3))
    osm.way((1000, 0), (2000, 0), **straight)
    osm.way((1000, 0), (2000, 400), **bent)
    assert osm.read().nodes["A1-E-out"]["source_ids"] == main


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
    graph = osm.road((1000, 3), **tags).read()
    assert len(graph) == 1 + (tags.get("oneway") == "no") and not graph.edges
    for _, row in graph.nodes(data=True):
        assert row.get(column) == value and note in row["notes"]


def test_clipped_ways_and_construction(osm):
    osm.way((0, 0), (500, 0), (1000, 0), (1500, 0), (2000, 0), lanes=2)
    osm.way((2000, 0), (3000, 0), highway="construction", construction="motorway")
    osm.missing.add((1000, 0))
    graph = osm.read()
    assert [round(length) for _, length in graph.nodes(data="length_m")] == [500, 500]
    assert all("clipped" in notes for _, notes in graph.nodes(data="notes"))
    assert "1 ways under construction are left out" in graph.graph["warnings"][0]


def test_places_on_the_ways_as_overpass_gives_them(osm):
    nodes = '<nd ref="1" lat="0" lon="0"/><nd ref="2" lat="0" lon="0.01"/>'
    osm.path.write_text(f'<osm version="0.6"><way id="1">{nodes}<tag k="highway" v="motorway"/></way></osm>')
    assert corridor.read_network(osm.path).nodes["road-E"]["length_m"] == pytest.approx(1113.19)


def test_ramps_end_at_a_street(osm):
    osm.road((1000, 2), (800, 2), (1000, 2))
    osm.way((1000, 0), (1400, -80), highway="motorway_link")
    osm.way((1400, -80), (1800, 0), highway="motorway_link")
    assert "straight back" in osm.read().nodes["A1-E-link1"]["notes"]
    osm.way((1400, -300), (1400, -80), (1400, 300), highway="primary")
    assert {"A1-E-off1", "A1-E-on1"} < set(osm.read())


def test_left_hand_traffic(osm):
    osm.road(*[(1000, 2)] * 5).on(1000, 1).off(2000, 1).on(3000, 1).off(4000, 1)
    graph = osm.read()
    assert "keeps left" in graph.graph["warnings"][0] and not any(side for _, side in graph.nodes(data="ramp_side"))


def test_a_ring_road(osm):
    corners = [(0, 0), (1000, 0), (2000, 0), (3000, 1000), (2000, 2000), (0, 2000), (-1000, 1000), (0, 0)]
    osm.way(*corners, lanes=2, ref="M 1")
    assert len(osm.read()) == 1
    graph = osm.on(1000).off(2000).read()
    assert len(nx.find_cycle(graph)) == len(graph) - 2
    assert_conserved(corridor.evaluate(graph, shares_for(graph)).segments)


def test_selection(osm):
    osm.road((1000, 2), (1000, 2), (1000, 2)).off(1000)
    osm.way((0, 5000), (1000, 5000), ref="A 7;E 45")
    osm.way((0, 9000), (1000, 9000), highway="trunk", ref="B 3", oneway=None)

    def roads(**options):
        return {road for _, road in osm.read(**options).nodes(data="road")}

    assert roads() == {"A1-E", "A1-E-off1", "A7-E"}
    assert roads(trunk=True) - roads() == {"B3-E", "B3-W"}
    assert roads(ref="e45") == roads(bbox=(-1, 0.03, 1, 0.06)) == {"A7-E"}
    assert "no motorway in that selection" in refusal(osm.read, ref="A 9")
    assert "Its roads are A 1, A 7, E 45." in refusal(osm.read, ref="7")
    assert "west,south,east,north" in refusal(osm.read, bbox=(1, 2, 0, 3))


def test_every_form_of_file_and_any_order_gives_the_same_ids(osm, tmp_path, monkeypatch):
    osm.road((1000, 2), (400, 3), (1000, 2)).on(1000).off(1400)
    expected = dict(osm.read().nodes(data="length_m"))
    for suffix, pack in ((".osm.gz", gzip.compress), (".osm.bz2", bz2.compress)):
        (tmp_path / f"a{suffix}").write_bytes(pack(osm.path.read_bytes()))
    with osmium.SimpleWriter(str(tmp_path / "a.osm.pbf")) as writer:
        osmium.apply(str(osm.path), writer)
    monkeypatch.setattr("corridor.read.osm.FILTER_FROM_BYTES", 0)
    for suffix in (".osm.gz", ".osm.bz2", ".osm.pbf"):
        assert dict(corridor.read_network(tmp_path / f"a{suffix}").nodes(data="length_m")) == expected
    osm.ways.reverse()
    assert dict(osm.read().nodes(data="length_m")) == expected


def test_at_the_edge_of_the_data_the_markings_tell_whether_an_extra_lane_ends(osm):
    osm.road((1000, 2), (200, 4), (200, 3)).on(1000)
    assert osm.main()[1] == ("merge", 3, 200) and "it may be the ramp's" in osm.read().nodes["A1-E-merge1"]["notes"]
    osm.ways[2][1]["turn:lanes"] = "none|none|merge_to_left"
    assert osm.main() == [("basic", 2, 1000), ("merge", 2, 200), ("basic", 2, 200)]
    assert "it may be the ramp's" not in osm.read().nodes["A1-E-merge1"]["notes"]


def test_a_ramp_is_named_after_its_sign(osm):
    osm.road((1000, 2), (1000, 2)).off(1000, destination="Mill;Town", **{"destination:ref": "B 3"})
    assert osm.read().nodes["A1-E-off1"]["name"] == "to B 3, Mill"

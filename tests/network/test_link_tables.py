"""What a link table states of its directions, lanes, speeds and capacities. All tables are made up."""

import geopandas
import pytest
from shapely import LineString

import corridor
from tests.helpers import refusal, table

MPH = 1.609344

WITH_DIR = """ID,Dir,from_node,to_node,class,lanes,length_m
1,1,1,2,freeway,2,1500
2,1,2,3,freeway,2,1500
3,-1,2,4,ramp,1,400"""

REPEATED = """link_id,from_node,to_node,class,lanes,length_m
1,1,2,freeway,2,1500
2,2,3,freeway,2,1500
{repeat}
3,3,4,freeway,2,1500"""

AEQUILIBRAE = """
link_id,a_node,b_node,direction,length_m,link_type,lanes_ab,lanes_ba,speed_ab,speed_ba,capacity_ab,capacity_ba
1,1,2,0,1000,motorway,3,2,120,100,6000,3600
2,5,6,-1,1000,motorway,0,4,0,90,0,7600
3,7,8,0,1000,footway,1,1,5,5,9,9"""


def imported(text, columns=None, **selection):
    return corridor.import_network(table(text), options=corridor.FileOptions(columns=columns or {}), **selection)


def column(graph, name):
    """By the segments' lanes."""
    return {row["lanes"]: row.get(name) for row in graph.nodes.values()}


def values(graph, name):
    return sorted(row[name] for row in graph.nodes.values())


def warnings(graph):
    return "\n".join(graph.graph["warnings"])


@pytest.mark.parametrize("header", ["Dir", "direction", "DIR", "oneway"])
def test_minus_one_reverses_a_link(header):
    graph = imported(WITH_DIR.replace("Dir", header))
    segments = corridor.evaluate(graph, counts=table("id,volume\n1,2700\n3,800")).segments

    assert values(graph, "kind") == ["basic", "basic", "merge", "ramp"]
    assert segments["volume"].max() == pytest.approx(2700 + 800, abs=0.1)


@pytest.mark.parametrize(("first", "second"), [("NB", "SB"), ("1", "2")])
def test_a_direction_that_names_the_carriageway_turns_nothing(first, second):
    text = WITH_DIR.replace("1,1,1,2", f"1,{first},1,2").replace("3,-1", f"3,{second}")
    assert "diverge" in values(imported(text), "kind")


def test_a_direction_of_mixed_codes_is_refused():
    assert "'Dir' holds -1" in refusal(imported, WITH_DIR.replace("2,1,2,3", "2,7,2,3"))


@pytest.mark.parametrize("repeat", ["2,2,3,freeway,2,1500", "9,2,3,freeway,2,1500"])
def test_a_repeated_link_is_taken_once(repeat):
    graph = imported(REPEATED.format(repeat=repeat))

    assert values(graph, "length_m") == [4500]
    assert "listed more than once" in warnings(graph)

    counts = table(f"id,volume\n{repeat[0]},3500")
    assert list(corridor.evaluate(graph, counts=counts).segments["volume"]) == pytest.approx([3500], abs=0.1)


def test_a_link_that_is_repeated_with_other_figures_is_refused():
    assert "link 2 is listed twice" in refusal(imported, REPEATED.format(repeat="2,2,3,freeway,3,1500"))


def test_two_links_between_the_same_nodes_stay_two_roads():
    graph = imported(REPEATED.format(repeat="9,2,3,freeway,1,1500"))

    assert "merge" in values(graph, "kind")
    assert "2 and 9 have the same course" in warnings(graph)


def test_a_header_that_the_user_names_has_no_other_meaning():
    text = "link_id,from_node,to_node,road,type,lanes,length_m\n1,1,2,M9,P1,2,1500"
    assert values(imported(text, {"class": "road"}, mainline="M9"), "length_m") == [1500]


@pytest.mark.parametrize("selection", [{}, {"mainline": 1}])
def test_the_class_is_found_beside_its_number_and_an_empty_column(selection):
    text = """link_id,from_node_id,to_node_id,length_m,lanes,facility_type,link_type_name,link_type
    1,1,2,1000,2,,motorway,1
    2,3,4,700,1,,primary,3"""
    assert values(imported(text, **selection), "length_m") == [1000]


@pytest.mark.parametrize("headers", ["lanes_ab,lanes_ba", "AB_LANES,BA_LANES", "ABLanes,BALanes", "Lanes AB,Lanes BA"])
def test_lanes_by_direction(headers):
    graph = imported(AEQUILIBRAE.replace("lanes_ab,lanes_ba", headers))

    assert column(graph, "source_ids") == {3: "1", 2: "1", 4: "2"}
    assert "speed_ab, speed_ba are not used" in warnings(graph)
    assert "capacity_ab, capacity_ba are not used" in warnings(graph)


@pytest.mark.parametrize("named", ["ab", "ba"])
def test_naming_one_direction_of_a_figure_reads_both(named):
    graph = imported(AEQUILIBRAE, {"ffs_kmh": f"speed_{named}", "capacity": f"capacity_{named}"})

    assert column(graph, "ffs_mph") == pytest.approx({3: 120 / MPH, 2: 100 / MPH, 4: 90 / MPH})
    assert column(graph, "capacity") == {3: 6000, 2: 3600, 4: 7600}
    assert "not used" not in warnings(graph)


def test_speeds_by_direction_with_a_unit_need_no_option():
    graph = imported(AEQUILIBRAE.replace("speed_ab,speed_ba", "speed_ab_kmh,speed_ba_kmh"))
    assert column(graph, "ffs_mph") == pytest.approx({3: 120 / MPH, 2: 100 / MPH, 4: 90 / MPH})


def test_without_a_direction_a_link_is_driven_where_it_has_lanes():
    assert values(imported(AEQUILIBRAE.replace("direction", "zone")), "lanes") == [2, 3, 4]


def test_lanes_for_both_directions_open_no_direction():
    text = "link_id,a,b,class,length_m,lanes,lanes_ab,lanes_ba\n1,1,2,freeway,900,3,3,"
    assert values(imported(text), "lanes") == [3]


def test_an_upgrade_is_a_downgrade_the_other_way():
    text = "link_id,a,b,dir,class,length_m,ab_lanes,ba_lanes,grade\n1,1,2,0,freeway,900,3,2,4"
    assert column(imported(text), "grade_pct") == {3: 4, 2: -4}


def test_columns_that_bear_on_capacity_are_named():
    text = """link_id,a,b,class,length_m,lanes,HOV_LANES,lane_width,toll,modes,county
    1,1,2,freeway,900,3,1,11,0,t,Kent"""
    said = warnings(imported(text))

    assert "HOV_LANES, lane_width may bear" in said
    assert "'modes' has no c" in said
    assert "county" not in said


def two_lines(**columns):
    """Both are drawn towards the point where they meet."""
    lines = [LineString([(10, 50), (10.02, 50)]), LineString([(10.04, 50), (10.02, 50)])]
    return geopandas.GeoDataFrame(columns, geometry=lines, crs=4326)


def test_geofabriks_t_reverses_a_line_without_any_b():
    graph = corridor.import_network(two_lines(fclass="motorway", oneway=["F", "T"]))
    assert len(graph) == 1


def test_t_and_f_of_unknown_origin_are_refused():
    assert "true and false" in refusal(corridor.import_network, two_lines(type="freeway", oneway=["F", "T"]))


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        ({"highway": "motorway", "lanes": "4"}, [2, 2]),
        ({"highway": "motorway", "lanes": "5", "lanes:forward": "3"}, [2, 3]),
        ({"facility_type": "freeway", "lanes": "4"}, [4, 4]),
        ({"fclass": "Freeway", "lanes": "4"}, [4, 4]),
    ],
)
def test_only_openstreetmaps_lanes_count_both_directions(tags, lanes):
    assert values(corridor.import_network(two_lines(oneway=["no", "no"], **tags)[:1]), "lanes") == lanes


def test_the_tags_that_gdal_packs_into_one_column_are_read():
    packed = '"lanes"=>"3","maxspeed"=>"100","oneway"=>"{}"'
    layer = two_lines(highway="motorway", other_tags=[packed.format("yes"), packed.format("-1")])
    graph = corridor.import_network(layer)

    assert column(graph, "speed_limit_kmh") == {3: 100}
    assert len(graph) == 1


def test_a_trunk_road_without_oneway_is_two_way_as_in_openstreetmap():
    layer = two_lines(highway="trunk", lanes="4", oneway=[None, "yes"])[:1]
    assert values(corridor.import_network(layer, trunk=True), "lanes") == [2, 2]


@pytest.mark.parametrize("header", ["direction", "DIR_TRAVEL"])
def test_a_direction_from_or_to_the_first_node(header):
    assert len(corridor.import_network(two_lines(type="freeway", **{header: ["F", "T"]}))) == 1


def test_a_node_is_the_same_with_a_decimal_point():
    links = table(REPEATED.format(repeat="4,4,5,freeway,2,1500"))
    links["to_node"] = [f"{node}.0" for node in links["to_node"]]

    assert values(corridor.import_network(links), "length_m") == [6000]


def test_a_layer_from_openstreetmap_follows_its_tags():
    tags = {"highway": "motorway", "lanes": "3", "lanes:bus": "1", "access": [None, "no"], "tunnel": "yes"}
    graph = corridor.import_network(two_lines(oneway=["yes", "-1"], **tags))

    assert values(graph, "lanes") == [2]
    assert values(graph, "length_m") == pytest.approx([1434], abs=1)
    assert "closed to general traffic" in warnings(graph)
    assert "tunnel (1)" in warnings(graph)

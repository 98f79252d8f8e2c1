"""GMNS folders. The tables here are made up."""

import random
from collections import Counter

import pytest
import shapely

import corridor
from tests.helpers import data, refusal, table

MPH = 1.609344
MILE_M = 1609.344

LINK = "link_id,from_node_id,to_node_id,length,facility_type,lanes{}\n1,1,2,1.434,freeway,3{}"
FOLDER = {
    "config": "short_length,long_length,speed,crs\nmeter,kilometer,kph,4326",
    "node": "node_id,x_coord,y_coord\n1,10,50\n2,10.02,50\n3,10.04,50",
    "link": LINK.format("", ""),
}
SEGMENT = "segment_id,link_id,ref_node_id,start_lr,end_lr,lanes,r_lanes_added\n"
LANE = "lane_id,link_id,lane_num,allowed_uses\n"
SEGMENT_LANE = "segment_lane_id,segment_id,lane_num,parent_lane_id,allowed_uses\n"
THREE_LANES = LANE + "a,1,1,auto\nb,1,2,auto\nc,1,3,auto"


@pytest.fixture
def gmns(tmp_path):
    def imported(columns=None, **tables):
        for name, text in (FOLDER | tables).items():
            if text is not None:
                (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")

        return corridor.import_network(tmp_path, options=corridor.FileOptions(columns=columns or {}))

    return imported


def along(graph, name="lanes"):
    """Each segment's length and figure, in the order of travel."""
    rows = sorted(graph.nodes.values(), key=lambda row: row["km"])
    return [(round(row["length_m"]), row.get(name)) for row in rows]


def warnings(graph):
    return "\n".join(graph.graph["warnings"])


@pytest.mark.parametrize("row", ["s,1,1,400,900,2,-1", "s,1,1,400,900,,-1", "s,1,2,534,1034,2,"])
def test_a_segment_drops_a_lane(row, gmns):
    assert along(gmns(segment=SEGMENT + row)) == [(400, 3), (500, 2), (534, 3)]


def test_a_segments_distances_are_in_the_short_unit(gmns):
    graph = gmns(segment=SEGMENT + "s,1,1,1000,2000,2,", config=FOLDER["config"].replace("\nmeter", "\nfoot"))
    assert along(graph) == [(305, 3), (305, 2), (824, 3)]


def test_a_segment_that_cannot_be_placed_is_refused(gmns):
    assert "no end of the link" in refusal(gmns, segment=SEGMENT + "s,1,3,400,900,2,")
    assert "short_length" in refusal(gmns, segment=SEGMENT + "s,1,1,400,900,2,", config="long_length\nkm")


@pytest.mark.parametrize("seed", range(5))
def test_the_innermost_segment_prevails_in_any_order(seed, gmns):
    rng = random.Random(seed)
    first, second, third, fourth = sorted(rng.sample(range(200, 1400, 200), 4))
    rows = [f"outer,1,1,{first},{fourth},4,", f"inner,1,2,{1434 - third},{1434 - second},2,"]
    rng.shuffle(rows)

    expected = [(first, 3), (second - first, 4), (third - second, 2), (fourth - third, 4), (1434 - fourth, 3)]
    assert along(gmns(segment=SEGMENT + "\n".join(rows))) == expected


def test_a_segments_grade_and_speed(gmns):
    graph = gmns(segment="segment_id,link_id,ref_node_id,start_lr,end_lr,grade,free_speed\ns,1,1,0,900,4,80")

    assert along(graph, "grade_pct") == [(900, 4), (534, None)]
    assert along(graph, "ffs_mph") == [(900, pytest.approx(80 / MPH)), (534, None)]


@pytest.mark.parametrize(
    ("rows", "general"),
    [
        ("a,1,1,auto\nb,1,2,ALL\nc,1,3,BUS", 2),
        ('a,1,1,"hov2, hov3+, bus"\nb,1,2,"sov,hov2"\nc,1,3,', 2),
        ("c,1,3,bus", 2),
        ("c,1,3,coaches", 2),
        ("a,1,1,auto\nb,1,2,auto\nc,1,3,shoulder", 2),
        ("a,1,1,auto\nb,1,2,auto\nc,1,3,auto\nd,1,4,parking\ne,1,5,bike", 3),
        ("a,1,1,auto\nb,1,2,auto\nc,1,3,auto\nd,1,4,bus", 3),
        ("d,1,4,shoulder", 3),
        ("", 3),
    ],
)
def test_only_general_lanes_count(rows, general, gmns):
    assert along(gmns(lane=LANE + rows, use_group="use_group,uses\ncoaches,bus")) == [(1434, general)]


@pytest.mark.parametrize(
    ("lanes_and_added", "row", "general"),
    [
        (",", "x,s,3,c,bus", 2),
        ("3,", "x,s,3,c,hov2", 2),
        ("3,", "x,s,3,,bus", 2),
        (",", "x,s,0,c,", 2),
        ("2,-1", "x,s,0,c,", 2),
        ("2,-1", "x,s,3,c,parking", 2),
        ("3,", "x,s,3,c,parking", 2),
        ("4,1", "x,s,4,,bus", 3),
        ("4,1", "x,s,4,,shoulder", 3),
        ("4,1", "x,s,4,,auto", 4),
        (",", "x,s,4,,auto", 4),
    ],
)
def test_lanes_that_change_on_a_segment(lanes_and_added, row, general, gmns):
    graph = gmns(lane=THREE_LANES, segment=f"{SEGMENT}s,1,1,0,900,{lanes_and_added}", segment_lane=SEGMENT_LANE + row)
    lanes = [lanes for _, lanes in along(graph)]

    assert (lanes[0], lanes[-1]) == (general, 3)


def test_a_bus_lane_stays_reserved_where_a_segment_drops_a_lane(gmns):
    graph = gmns(lane=LANE + "c,1,3,bus", segment=SEGMENT + "s,1,1,0,900,2,-1")

    assert along(graph) == [(900, 1), (534, 2)]
    assert along(graph, "reserved_lanes") == [(900, 1), (534, 1)]


@pytest.mark.parametrize("closed", ["0,auto", "2,bus"])
def test_a_link_that_no_car_may_use_is_left_out(closed, gmns):
    graph = gmns(link=LINK.format(",allowed_uses", f",auto\n2,2,3,1.434,freeway,{closed}"))

    assert along(graph) == [(1434, 3)]
    assert "link 2" in warnings(graph)


def test_an_unknown_use_is_named(gmns):
    assert "uses robotaxi are not known" in warnings(gmns(lane=LANE + "c,1,3,robotaxi"))


@pytest.mark.parametrize(("part", "part_id"), [("link", 1), ("segment", "s"), ("lane", "c"), ("segment_lane", "x")])
def test_tables_by_time_of_day_are_named(part, part_id, gmns):
    graph = gmns(
        lane=THREE_LANES,
        segment=SEGMENT + "s,1,1,0,900,,",
        segment_lane=SEGMENT_LANE + "x,s,3,c,auto",
        **{f"{part}_tod": f"{part}_id,time_day,allowed_uses\n{part_id},01111100_0600_0900,bus"},
    )

    assert f"/{part}_tod.csv is not used" in warnings(graph)
    assert "link 1 (01111100_0600_0900: allowed_uses bus)" in warnings(graph)


def test_capacity_is_named_and_read_on_request(gmns):
    link = LINK.format(",capacity", ",1200")
    assert "--column 'lane_capacity=capacity'" in warnings(gmns(link=link))

    graph = gmns({"lane_capacity": "capacity"}, link=link, segment=SEGMENT + "s,1,1,0,900,2,")
    assert along(graph, "capacity") == [(900, 2 * 1200), (534, 3 * 1200)]


@pytest.mark.parametrize(
    ("unit", "kmh"), [("kilometers per hour", 1), ("km/hr", 1), ("kmph", 1), ("mi/h", MPH), ("Miles per hour", MPH)]
)
def test_the_unit_of_speed_in_any_spelling(unit, kmh, gmns):
    graph = gmns(link=LINK.format(",free_speed", ",70"), config=FOLDER["config"].replace("kph", unit))
    assert along(graph, "ffs_mph") == [(1434, pytest.approx(70 * kmh / MPH))]


def test_osm2gmns_writes_kilometres_an_hour(gmns):
    tables = {"link": LINK.format(",osm_way_id,free_speed", ",7,80"), "config": None}

    assert along(gmns(**tables), "ffs_mph") == [(1434, pytest.approx(80 / MPH))]
    assert "is in km/h" in refusal(gmns, {"ffs_mph": "free_speed"}, **tables)


def test_a_speed_without_a_unit_is_named_with_both_options(gmns):
    said = warnings(gmns(link=LINK.format(",free_speed", ",80"), config=None))
    assert "'ffs_kmh=free_speed' if it is in km/h" in said


def test_dir_flag_turns_a_line_without_node_csv(gmns):
    links = """link_id,from_node_id,to_node_id,facility_type,lanes,dir_flag,geometry
1,1,2,freeway,2,1,"LINESTRING (10 50, 10.02 50)"
2,2,3,freeway,2,-1,"LINESTRING (10.04 50, 10.02 50)"
"""
    assert along(gmns(link=links, node=None)) == [(2868, 2)]


@pytest.mark.parametrize("write", [shapely.to_geojson, lambda line: line.wkb_hex])
def test_geometry_as_geojson_or_postgis(write, gmns):
    line = shapely.LineString([(10, 50), (10.01, 50.001), (10.02, 50)])
    graph = gmns(link=table(FOLDER["link"]).assign(geometry=write(line)).to_csv(index=False))

    (row,) = graph.nodes.values()
    assert row["geometry"].bounds == pytest.approx(line.bounds)


@pytest.mark.parametrize(
    ("start", "end", "length", "unit", "length_m"),
    [(1_500_000, 1_505_280, 1, "mile", MILE_M), (1_500_000, 1_505_280, 5280, "foot", MILE_M), (0, 2, 2, "km", 2000)],
)
def test_without_a_coordinate_system_the_lengths_are_trusted(start, end, length, unit, length_m, gmns):
    graph = gmns(
        config=f"long_length\n{unit}",
        link=FOLDER["link"].replace("1.434", str(length)),
        node=f"node_id,x_coord,y_coord\n1,{start},0\n2,{end},0",
    )
    assert along(graph) == [(round(length_m), 3)]


def test_wolfsburg_as_osm2gmns_writes_it():
    graph = corridor.import_network(data("agencies/osm2gmns_wolfsburg"))
    kinds = Counter(row["kind"] for row in graph.nodes.values())

    assert (kinds["merge"], kinds["diverge"], kinds["weave"]) == (8, 8, 4)


def test_a_segment_of_an_unknown_link_is_named(gmns):
    assert "link 01 is not in link.csv" in warnings(gmns(segment=SEGMENT + "s,01,1,400,900,2,"))


def test_link_csv_alone_warns_of_the_tables_beside_it(gmns, tmp_path):
    whole = gmns(segment=SEGMENT + "s,1,1,400,900,2,-1", link=LINK.format("", "").replace("length", "length_km"))
    alone = corridor.evaluate(tmp_path / "link.csv", defaults={"volume": 1000})

    assert any("link.csv is read without config.csv, segment.csv beside it" in warning for warning in alone.warnings)
    assert "beside it" not in warnings(whole)


def test_link_csv_that_cannot_be_read_alone_points_to_its_folder(gmns, tmp_path):
    gmns(node=None)

    assert "name the folder" in refusal(corridor.import_network, tmp_path / "link.csv")

"""How a network's segments are wired, and what is refused or warned of."""

import networkx as nx
import pytest
import shapely

import corridor
from tests.helpers import SMALL, assert_same, chain, rate, refusal, table, warned

FOOT_M = 0.3048

FULL_OF_FAULTS = """id,kind,lanes,length_m,to,volume,on_volume,off_volume
a,basic,2,100,nowhere,1000,,
a,basic,2,100,,1000,,
lonely,merge,2,100,,1000,,
b,basic,2,100,both,1000,,
c,basic,2,100,both,1000,,
both,basic,2,100,,,,
start,basic,2,100,,,,
greedy,diverge,2,100,,1000,,1200
p,basic,2,100,q,,,
q,basic,2,100,p,,,
zero,basic,0,100,,100,,
minus,basic,2,-5,,inf,,
odd,merg,2,100,,100,,
"""


# Graphs


def test_a_graph_built_in_code_works_like_a_file_and_is_left_unchanged():
    graph = chain(
        {"kind": "basic", "lanes": 2, "length_ft": 1500 / FOOT_M, "volume": 2400, "heavy_pct": 10},
        {"kind": "Merge", "lanes": 2, "on_volume": 700},
        {"kind": "diverge", "lanes": "2", "off_volume": 500},
        {"kind": "basic", "lanes": 2, "length_m": 2000},
    )
    graph = nx.relabel_nodes(graph, int)
    before = graph.copy()

    assert_same(corridor.evaluate(graph).segments, rate(SMALL))
    assert nx.utils.graphs_equal(graph, before)


def test_a_read_graph_can_be_edited():
    graph = corridor.read_network(table(SMALL))
    assert isinstance(graph, nx.DiGraph)
    assert list(graph.edges) == [("west", "entry"), ("entry", "exit"), ("exit", "east")]

    graph.nodes["west"]["volume"] = 1000
    assert corridor.evaluate(graph).segments.loc["east", "volume"] == 1200


# Wiring


def test_on_ramp_and_off_ramp_are_kinds():
    renamed = SMALL.replace("merge", "On-Ramp").replace("diverge", "Off-Ramp")

    assert_same(rate(renamed), rate(SMALL))


def test_the_kinds_tell_the_ramp_or_the_message_asks():
    graph = chain({"kind": "basic", "lanes": 2, "volume": 900}, {"kind": "merge", "lanes": 2})
    graph.add_node("side", kind="basic", lanes=2, length_m=100, volume=300)
    graph.add_edge("side", "1")
    assert "Name it in on_ramp" in refusal(corridor.evaluate, graph)

    graph.nodes["side"]["kind"] = "ramp"
    assert corridor.evaluate(graph).segments.loc["1", "on_ramp"] == "side"


@pytest.mark.parametrize(
    "volumes",
    [
        {"demand": table("period,m,r\np1,2400,600")},
        {"demand": table("id,volume\nm,2400\nr,600")},
        {"demand": table("origin,destination,volume\nm,m,2400\nr,m,600")},
        {"counts": table("id,volume\nm,3000\nr,600")},
    ],
)
def test_a_lone_narrow_ramp_is_the_on_ramp_wherever_the_volumes_come_from(volumes):
    road = table("id,kind,lanes,length_m,to\nr,ramp,1,200,m\nm,merge,2,250,")
    x_ramp = 600 / 1800
    x_mainline = 2400 / 4000
    x_junction = (x_ramp**1.5 + x_mainline**1.5) ** (1 / 1.5)

    result = corridor.evaluate(road, **volumes)

    assert result.segments.loc["m", "x_junction"] == pytest.approx(x_junction, abs=1e-5)
    assert warned(result, "'r' is taken as its on-ramp")


def test_a_lone_narrow_ramp_is_the_exit():
    graph = chain({"kind": "diverge", "lanes": 2, "volume": 2600, "off_volume": 400}, {"kind": "ramp", "lanes": 1})

    result = corridor.evaluate(graph)

    assert result.segments.loc["1", "volume"] == 400
    assert warned(result, "'1' is taken as its exit")


def test_a_lone_narrow_ramp_that_is_stated_as_to_is_the_mainline():
    segments = rate("""id,kind,lanes,length_m,to,volume,off_volume
        d,diverge,2,99,r,2600,400
        r,ramp,1,99,,,""")

    assert segments.loc["r", "volume"] == 2200


@pytest.mark.parametrize(("off_lanes", "hbs_types"), [("", ["A 1-3", "E 1-3"]), (2, ["A 2-3", "E 4-3"])])
def test_an_exit_that_is_directly_an_on_ramp_has_its_stated_lanes_or_one(off_lanes, hbs_types):
    segments = rate(f"""id,kind,lanes,length_m,to,off_ramp,volume,off_volume,off_lanes
        d,diverge,3,250,,m,3000,900,{off_lanes}
        b,basic,3,99,m,,900,,
        m,merge,3,250,,,,,""")

    assert list(segments["hbs_type"].dropna()) == hbs_types


# Refusals


def test_all_problems_come_at_once_with_their_places(tmp_path):
    (tmp_path / "bad.csv").write_text(FULL_OF_FAULTS)
    expected = [
        "row 2, segment 'a', column 'to': no segment has the id 'nowhere'",
        "row 3, segment 'a': the id is repeated",
        "'lonely' has no second inflow",
        "'both' has 2 inflows (b, c)",
        "'start' is an entry but has no volume",
        "'greedy': the exit takes 1200 veh/h, but only 1000 arrive",
        "p, q form a closed cycle",
        "'zero', column 'lanes'",
        "'minus', column 'length_m'",
        "'minus', column 'volume'",
        "Did you mean 'merge'?",
    ]

    with pytest.raises(corridor.CorridorError) as caught:
        corridor.evaluate(tmp_path / "bad.csv")

    for text in expected:
        assert text in str(caught.value)
    assert len(caught.value.problems) == len(expected)
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize(
    ("cells", "text"),
    [
        ({"kind": "basic", "on_volume": 5}, "has no such ramp"),
        ({"kind": "diverge", "off_volume": 5, "off_pct": 5}, "both off_volume and off_pct"),
        ({"kind": "diverge"}, "has no exit flow"),
        ({"kind": "weave", "lanes": 1, "on_volume": 5, "off_volume": 5}, "at least 2"),
        ({"kind": "weave", "on_volume": 5, "off_volume": 9, "ramp_to_ramp": 7}, "Enter from 0 to 5"),
        ({"kind": "diverge", "off_volume": 500, "off_heavy_pct": 50}, "250 heavy vehicles an hour, but only 90"),
        ({"kind": "basic", "lanes": 2.5}, "a whole number"),
        ({"kind": "basic", "to": "0"}, "leads to itself"),
        ({"kind": "basic", "length_m": None}, "Enter its length"),
    ],
)
def test_impossible_rows(cells, text):
    row = {"lanes": 2, "volume": 900, "heavy_pct": 10} | cells

    assert text in refusal(corridor.evaluate, chain(row))


def test_a_network_without_volumes_reads_and_is_checked_when_evaluated():
    graph = corridor.read_network(table(SMALL)[["id", "kind", "lanes", "length_m"]])

    assert "'west' is an entry but has no volume" in refusal(corridor.evaluate, graph)


def test_faults_in_a_demand_template_name_its_rows():
    road = table("""id,kind,lanes,length_m,to,off_ramp
        d,diverge,2,250,b,r
        b,basic,2,99,,
        r,ramp,1,99,,""")

    assert "has no volumes. Fill them in" in refusal(corridor.evaluate, road, table("id,volume\nd,\nr,"))

    for exit_volume in ("", 900):
        demand = table(f"id,volume\nd,500\nr,{exit_volume}")
        assert "The volume of 'r' serves" in refusal(corridor.evaluate, road, demand)


# Warnings


@pytest.mark.parametrize(
    ("right", "mistaken", "text"),
    [
        ("2400,10", "2400,0.1", "If 10 % is meant, enter 10"),
        ("1500", "1.5", "name the column length_km"),
        ("heavy_pct", "heavy_ptc", "If it means 'heavy_pct'"),
        ("heavy_pct", "Schwerverkher", "If it means 'heavy_pct'"),
        ("2000,", "2000,900", "If another road starts here, add a column 'to'"),
        ("2400", "24000", "look daily"),
    ],
)
def test_likely_mistakes_get_a_warning(right, mistaken, text):
    assert warned(corridor.evaluate(table(SMALL.replace(right, mistaken))), text)
    assert not corridor.evaluate(table(SMALL)).warnings


def line_between(start_easting, end_easting):
    return shapely.LineString([(start_easting, 5_800_000), (end_easting, 5_800_000)])


def test_mistakes_in_geometry():
    lines = [
        line_between(500_000, 501_500),
        line_between(501_750, 501_500),  # Reversed.
        line_between(501_750, 502_000),
        line_between(502_000, 504_000),
    ]

    result = corridor.evaluate(table(SMALL).assign(geometry=[line.wkt for line in lines]))
    assert warned(result, "the line of entry is drawn against the traffic")
    assert warned(result, "Name the system with --crs")

    in_kilometres = table(SMALL).assign(geometry=lines, length_m=[1.5, 0.25, 0.25, 2])
    result = corridor.evaluate(in_kilometres, options=corridor.FileOptions(crs=25832))
    assert warned(result, "name it length_km")


def rate_weave_on_two_lanes(**cells):
    before = {"kind": "basic", "lanes": 2, "volume": 900}
    weave = {"kind": "weave", "on_volume": 300, "off_volume": 300} | cells
    after = {"kind": "basic", "lanes": 2}
    return corridor.evaluate(chain(before, weave, after))


def test_a_weave_without_its_weaving_lane_gets_a_warning():
    assert warned(rate_weave_on_two_lanes(lanes=2), "include its weaving lane")
    assert not rate_weave_on_two_lanes(lanes=3).warnings
    assert not rate_weave_on_two_lanes(lanes=2, two_sided=True).warnings


def test_columns_that_are_not_used_are_named():
    result = corridor.evaluate(table(SMALL).assign(Owner="state"))

    assert "passed on but not used: Owner." in str(result)

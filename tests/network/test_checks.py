import networkx as nx
import pytest
import shapely

import corridor
from tests.helpers import SMALL, assert_same, chain, rate, refusal, table, warned


def test_all_problems_come_at_once_with_their_places(tmp_path):
    (tmp_path / "bad.csv").write_text("""id,kind,lanes,length_m,to,volume,on_volume,off_volume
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
""")
    with pytest.raises(corridor.CorridorError) as caught:
        corridor.evaluate(tmp_path / "bad.csv")
    expected = [
        "row 2, segment 'a', column 'to': no segment has the id 'nowhere'", "row 3, segment 'a': the id is repeated",
        "'lonely' has no second inflow", "'both' has 2 inflows (b, c)", "'start' is an entry but has no volume",
        "'greedy': the exit takes 1200 veh/h, but only 1000 arrive", "p, q form a closed cycle",
        "'zero', column 'lanes'", "'minus', column 'length_m'", "'minus', column 'volume'", "Did you mean 'merge'?",
    ]  # fmt: skip
    for text in expected:
        assert text in str(caught.value)
    assert len(caught.value.problems) == len(expected)
    assert isinstance(caught.value, ValueError)


def test_a_graph_built_in_code_works_like_a_file_and_is_left_unchanged():
    graph = chain(
        {"kind": "basic", "lanes": 2, "length_ft": 1500 / 0.3048, "volume": 2400, "heavy_pct": 10},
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
    assert isinstance(graph, nx.DiGraph) and list(graph.edges) == [
        ("west", "entry"),
        ("entry", "exit"),
        ("exit", "east"),
    ]
    graph.nodes["west"]["volume"] = 1000
    assert corridor.evaluate(graph).segments.loc["east", "volume"] == 1200


def test_the_kinds_tell_the_ramp_or_the_message_asks():
    graph = chain({"kind": "basic", "lanes": 2, "volume": 900}, {"kind": "merge", "lanes": 2})
    graph.add_node("side", kind="basic", lanes=2, length_m=100, volume=300)
    graph.add_edge("side", "1")
    assert "Name it in on_ramp" in refusal(corridor.evaluate, graph)
    graph.nodes["side"]["kind"] = "ramp"
    assert corridor.evaluate(graph).segments.loc["1", "on_ramp"] == "side"


@pytest.mark.parametrize(
    ("row", "text"),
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
def test_impossible_rows(row, text):
    assert text in refusal(corridor.evaluate, chain({"lanes": 2, "volume": 900, "heavy_pct": 10} | row))


def test_a_network_without_volumes_reads_and_is_checked_when_evaluated():
    graph = corridor.read_network(table(SMALL).iloc[:, :4])
    assert "'west' is an entry but has no volume" in refusal(corridor.evaluate, graph)


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        ("2400,10", "2400,0.1", "If 10 % is meant, enter 10"),
        ("1500", "1.5", "name the column length_km"),
        ("heavy_pct", "heavy_ptc", "If it means 'heavy_pct'"),
        ("heavy_pct", "Schwerverkher", "If it means 'heavy_pct'"),
        ("2000,", "2000,900", "If another road starts here, add a column 'to'"),
        ("2400", "24000", "look daily"),
    ],
)
def test_likely_slips_get_a_warning(old, new, text):
    assert warned(corridor.evaluate(table(SMALL.replace(old, new))), text)
    assert not corridor.evaluate(table(SMALL)).warnings


def test_slips_in_geometry():
    lines = [
        shapely.LineString([(a, 5.8e6), (b, 5.8e6)])
        for a, b in ((5e5, 501500), (501750, 501500), (501750, 502000), (502000, 504000))
    ]
    result = corridor.evaluate(table(SMALL).assign(geometry=[line.wkt for line in lines]))
    assert warned(result, "the line of entry is drawn against the traffic")
    assert warned(result, "Name the system with --crs")
    kilometres = table(SMALL).assign(geometry=lines, length_m=[1.5, 0.25, 0.25, 2])
    assert warned(corridor.evaluate(kilometres, options=corridor.FileOptions(crs=25832)), "name it length_km")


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
    result = corridor.evaluate(table("id,kind,lanes,length_m,to\nr,ramp,1,200,m\nm,merge,2,250,"), **volumes)
    assert result.segments.loc["m", "x_junction"] == pytest.approx(
        ((600 / 1800) ** 1.5 + 0.6**1.5) ** (1 / 1.5), abs=1e-5
    )
    assert warned(result, "'r' is taken as its on-ramp")


def test_a_lone_narrow_ramp_is_the_exit_unless_it_is_stated_as_to():
    graph = chain({"kind": "diverge", "lanes": 2, "volume": 2600, "off_volume": 400}, {"kind": "ramp", "lanes": 1})
    result = corridor.evaluate(graph)
    assert result.segments.loc["1", "volume"] == 400 and warned(result, "'1' is taken as its exit")
    assert (
        rate("id,kind,lanes,length_m,to,volume,off_volume\nd,diverge,2,99,r,2600,400\nr,ramp,1,99,,,").loc[
            "r", "volume"
        ]
        == 2200
    )


def test_an_exit_that_is_directly_an_on_ramp_has_its_stated_lanes_or_one():
    rows = """id,kind,lanes,length_m,to,off_ramp,volume,off_volume,off_lanes
        d,diverge,3,250,,m,3000,900,{}
        b,basic,3,99,m,,900,,
        m,merge,3,250,,,,,"""
    assert list(rate(rows.format(""))["hbs_type"].dropna()) == ["A 1-3", "E 1-3"]
    assert list(rate(rows.format(2))["hbs_type"].dropna()) == ["A 2-3", "E 4-3"]


def test_a_weave_without_its_weaving_lane_gets_a_warning():
    def rated(**weave):
        weave = {"kind": "weave", "on_volume": 300, "off_volume": 300} | weave
        return corridor.evaluate(
            chain({"kind": "basic", "lanes": 2, "volume": 900}, weave, {"kind": "basic", "lanes": 2})
        )

    assert warned(rated(lanes=2), "include its weaving lane")
    assert not rated(lanes=3).warnings and not rated(lanes=2, two_sided=True).warnings


def test_columns_that_are_not_used_are_named():
    assert "passed on but not used: Owner." in str(corridor.evaluate(table(SMALL).assign(Owner="state")))


def test_on_ramp_and_off_ramp_are_kinds():
    assert_same(rate(SMALL.replace("merge", "On-Ramp").replace("diverge", "Off-Ramp")), rate(SMALL))


def test_faults_in_a_demand_template_name_its_rows():
    road = table("id,kind,lanes,length_m,to,off_ramp\nd,diverge,2,250,b,r\nb,basic,2,99,,\nr,ramp,1,99,,")
    assert "has no volumes. Fill them in" in refusal(corridor.evaluate, road, table("id,volume\nd,\nr,"))
    for volume in ("", 900):
        assert "The volume of 'r' serves" in refusal(corridor.evaluate, road, table(f"id,volume\nd,500\nr,{volume}"))

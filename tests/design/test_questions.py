"""Headroom, hidden bottlenecks, fixes and comparisons, each confirmed by evaluating again."""

import math

import networkx as nx
import pytest

import corridor
from tests.helpers import CASES, SMALL, chain, refusal, table
from tests.random_networks import random_network, random_periods


def grown(graph, pct):
    graph = graph.copy()
    for _, row in graph.nodes(data=True):
        row.update({name: row[name] * (1 + pct / 100) for name in ("volume", "on_volume", "off_volume") if name in row})
    return graph


def test_headroom_by_hand():
    result = corridor.evaluate(chain({"kind": "ramp", "lanes": 1, "volume": 1200}))
    row = result.headroom("D", growth_pct=2, base_year=2030).iloc[0]
    assert (row["growth_target_pct"], row["growth_capacity_pct"]) == pytest.approx((35, 50), abs=0.01)
    assert row["year_capacity"] == 2030 + math.ceil(math.log(1.5) / math.log(1.02))
    assert result.headroom("A")["growth_target_pct"][0] == pytest.approx(-55, abs=0.01)
    assert math.isnan(
        corridor.evaluate(chain({"kind": "ramp", "lanes": 1, "volume": 10})).headroom()["growth_target_pct"][0]
    )


@pytest.mark.parametrize("method", ["hbs", "hcm"])
def test_headroom_is_confirmed(method):
    graph = random_network(5, roads=2)
    found = corridor.evaluate(graph, method=method).headroom("D").dropna()
    assert found["growth_target_pct"].is_monotonic_increasing and len(found) > 8
    for row in found.itertuples():
        for pct, fails in (
            (row.growth_target_pct, lambda s: s["los"] > "D"),
            (row.growth_capacity_pct, lambda s: s["x"] > 1),
        ):
            under, over = (
                corridor.evaluate(grown(graph, pct + step), method=method).segments.loc[row.id]
                for step in (-0.01, 0.01)
            )
            assert (fails(under), fails(over)) == (False, True)


def test_headroom_over_periods_is_the_least_of_each():
    graph = random_network(2, roads=2)
    demand = random_periods(graph, 4)
    each = [
        corridor.evaluate(graph, demand.loc[[t]]).headroom().set_index("id")["growth_target_pct"] for t in demand.index
    ]
    for name, pct in corridor.evaluate(graph, demand).headroom().set_index("id")["growth_target_pct"].dropna().items():
        assert pct == pytest.approx(min(one[name] for one in each if not math.isnan(one[name])), abs=0.01)


def test_a_hidden_bottleneck():
    road = {"kind": "basic", "lanes": 2}
    found = corridor.evaluate(
        chain(road | {"volume": 4000, "capacity": 3000}, road | {"capacity": 3500}, road | {"capacity": 2500})
    ).hidden()
    assert list(found["arriving"]) == pytest.approx([4000, 3000, 3000])
    assert list(found["served"]) == pytest.approx([3000, 3000, 2500])
    assert list(found["hidden"]) == [False, True, False] and found.loc["1", "held_by"] == "0"


@pytest.mark.parametrize("seed", range(8))
def test_served_flow_is_conserved_through_cycles_and_within_capacity(seed):
    graph = grown(random_network(seed), 35)
    result = corridor.evaluate(graph, impedance=False)
    found, links = result.hidden(), result.segments
    arriving = {node: row.get("volume", 0) + row.get("on_volume", 0) for node, row in graph.nodes(data=True)}
    for source, target in graph.edges:
        share = graph.nodes[source].get("off_pct", 0) / 100
        arriving[target] += found.loc[source, "served"] * (1 - share if links.loc[source, "to"] == target else share)
    assert list(found["arriving"]) == pytest.approx(list(arriving.values()), abs=1e-3)
    assert list(found["served"]) == pytest.approx(list(found["arriving"] / found["x_served"].clip(lower=1)), abs=1e-3)
    assert (found["served"] < found["arriving"] - 1).any()


@pytest.mark.parametrize("method", ["hbs", "hcm"])
@pytest.mark.parametrize("network", [CASES / "cloverleaf.csv", CASES / "short_weave.csv", corridor.sample("corridor")])
def test_each_fix_is_confirmed(network, method):
    graph = corridor.read_network(network)
    found = corridor.evaluate(graph, method=method).fixes("C", top=3)
    assert found["meets_target"].any()
    for row in found.itertuples():
        changed = graph.copy()
        nx.set_node_attributes(changed, row.changes)
        after = corridor.evaluate(changed, method=method)
        assert (after.segments.loc[row.id, "los"], after.weakest["id"]) == (row.los, row.next)
        assert row.los <= "C" or not row.meets_target


def test_the_smallest_fix_comes_first():
    merge = chain({"kind": "merge", "lanes": 2, "volume": 1500, "heavy_pct": 10, "on_volume": 1170})
    result = corridor.evaluate(merge)
    assert 0.9 < result.weakest["x"] < 0.92
    measures = list(result.fixes()["measure"])
    assert measures[0] == "ramp metering" and "trucks" in measures[1] and measures[-1] == "another through lane"
    assert result.fixes("E").empty


def test_compare(tmp_path):
    before = corridor.evaluate(table(SMALL))
    after = corridor.evaluate(table(SMALL.replace("west,basic,2", "west,basic,3").replace("east", "end")))
    found = corridor.compare(before, after)
    assert list(found.table["verdict"]) == ["better", "same", "same", "only in a", "only in b"]
    assert found.table.loc["west", "change"] == -1
    assert found.table.loc["west", "x_change"] == pytest.approx(2400 / 5200 - 2400 / 3600)
    assert "1 better" in found.plot().get_title("left")
    assert "no segment id in common" in refusal(corridor.compare, before, corridor.evaluate(corridor.sample("trumpet")))


def test_what_fails_in_another_period_is_not_hidden():
    road = table("""id,kind,lanes,length_m,heavy_pct,capacity
        tunnel,basic,2,1500,0,3000
        wide,basic,3,5000,,
        entry,merge,3,250,,
        long,basic,3,9000,,
        narrow,basic,2,2000,,""")

    # In the morning 3000 + 200 veh/h get to its capacity of 3700. In the evening 2900 + 1100 do.
    both = corridor.evaluate(road, table("period,tunnel,entry\nam,4000,200\npm,2900,1100")).hidden("E").loc["narrow"]
    assert (both["hidden"], both["shows_in"]) == (False, "pm")

    calm = corridor.evaluate(road, table("period,tunnel,entry\nam,4000,200\npm,2900,100")).hidden("E").loc["narrow"]
    assert (calm["hidden"], calm["held_by"]) == (True, "tunnel")


@pytest.mark.parametrize(
    ("node", "row", "method"),
    [
        (1, {"kind": "basic", "lanes": 2, "length_m": 900, "volume": 3500}, "hbs"),
        ((1, 2), {"kind": "basic", "Fahrstreifen": 2, "length_km": 0.9, "volume": 3500}, "hbs"),
        ("m", {"kind": "merge", "lanes": 2, "length_m": 450, "accel_length_m": 100, "on_volume": 400}, "hcm"),
        ("w", {"kind": "weave", "lanes": 3, "length_ft": 300, "on_volume": 1000, "off_volume": 1000}, "hcm"),
    ],
)
def test_a_fix_applies_to_a_graph_with_its_own_ids_names_and_units(node, row, method):
    graph = nx.DiGraph()
    graph.add_node(node, **{"volume": 2600, "heavy_pct": 5} | row)
    fixes = corridor.evaluate(graph, method=method).fixes("C")
    assert len(fixes) > 0

    for fix in fixes.itertuples():
        changed = graph.copy()
        nx.set_node_attributes(changed, fix.changes)
        after = corridor.evaluate(changed, method=method).weakest
        assert (after["los"], after["x"]) == (fix.los, pytest.approx(fix.x))


def test_headroom_with_general_exponents_is_confirmed():
    graph = random_network(5, roads=2)
    defaults = {"exponent_a": 1.4, "exponent_b": 2.6, "exponent_c": 2}

    for row in corridor.evaluate(graph, defaults=defaults).headroom("D").dropna().itertuples():
        under = corridor.evaluate(grown(graph, row.growth_target_pct - 0.02), defaults=defaults)
        over = corridor.evaluate(grown(graph, row.growth_target_pct + 0.02), defaults=defaults)
        assert under.segments.at[row.id, "los"] <= "D" < over.segments.at[row.id, "los"]


def test_a_route_needs_only_one_of_its_ends():
    result = corridor.evaluate(table(SMALL))

    assert result.route(start="exit")[["start", "end", "length_m"]].values.tolist() == [["exit", "east", 2250]]
    assert result.route(end="entry")[["start", "end", "length_m"]].values.tolist() == [["west", "entry", 1750]]


def test_a_weave_at_its_limit_on_weaving_flow_is_offered_a_third_weaving_lane():
    weave = {"kind": "weave", "lanes": 5, "length_ft": 1000, "on_volume": 1400, "off_volume": 1300, "ramp_to_ramp": 50}
    road = chain({"kind": "basic", "lanes": 4, "volume": 4000, "phf": 1}, weave | {"phf": 1})
    fixes = corridor.evaluate(road, method="hcm").fixes("D")

    # 1,350 + 1,250 vehicles weave, and three weaving lanes take 3,500.
    assert list(fixes["measure"]) == ["three weaving lanes, with a two-lane exit"]
    assert fixes["x"][0] == pytest.approx(2600 / 3500)

import math
from statistics import NormalDist

import networkx as nx
import numpy as np
import pytest

import corridor
from corridor import formulas
from tests.helpers import CASES, assert_same, chain, table
from tests.random_networks import random_network, random_periods


def test_a_weave_gives_equation_15_and_a_longer_one_a_smaller_term():
    x_merge = (700 / 1800) ** 1.5 + (2600 / 4000) ** 1.5  # V 1-2, to the power a.
    x_exit = (1900 / 2000) ** 2.7 + (1400 / 4000) ** 2.7  # A 6-2, likewise.
    terms = []
    for length in (150, 200, 400):
        found = formulas.hbs(
            "weave", lanes=3, length_m=length, volume=2600, on_volume=700, off_volume=1900, queue_hours=math.inf
        )
        term = x_exit ** (length / 1000 * 3 * 25 + 1)
        assert found["queue_prob"] == pytest.approx(term)
        assert found["x"] == pytest.approx(max((x_merge + term) ** (1 / 1.5), x_exit ** (1 / 2.7)))
        terms.append(found["queue_prob"])
    assert terms[0] > terms[1] > terms[2] > 0


def tail(x, a, q, storage):
    n, m = storage + 1, q * (1 - 1 / x)
    s = math.sqrt(2 * m / (a * math.log(x)))
    far = 0.5 * math.erfc((m + n) / s / math.sqrt(2))
    return NormalDist().cdf((m - n) / s) + (math.exp(a * n * math.log(x) + math.log(far)) if far else 0)


def test_the_term_passes_smoothly_through_capacity_and_reaches_as_far_as_the_excess():
    below, at, above = (formulas.queue_probability(x, 2, 50, 4000) for x in (1 - 1e-7, 1, 1 + 1e-7))
    assert below == pytest.approx(at, abs=1e-4) == above
    assert at == pytest.approx(2 * NormalDist().cdf(-51 / math.sqrt(4000)))
    assert [round(formulas.queue_probability(2, 3, n, 8000), 1) for n in (3500, 4000, 4500)] == [1, 0.5, 0]


def plain_queue_probabilities(graph, found):
    """The rules again, with shortest paths and no pruning, on the result's own ratios."""
    exponents = corridor.sample("trumpet").parents[1] / "corridor/methods/data/hbs_junction_types.csv"
    rows = [line.split(",") for line in exponents.read_text().splitlines()[1:]]

    def a_of(name):
        kin = [row for row in rows if row[0][:-2] == name[:-2]]
        return float(min(kin, key=lambda row: abs(int(row[2]) - int(name[-1])))[3])

    flow = found["volume"] * (1 + found["heavy_pct"] / 100)
    holds = found["length_m"] / 1000 * found["lanes"] * 25 / flow
    areas = []
    for row in found.itertuples():
        before = found[found["to"] == row.id]
        if row.kind in ("merge", "diverge"):
            areas.append((row.id, row.kind == "diverge", row.x_isolated, a_of(row.hbs_type)))
        elif row.kind == "weave":
            areas.append((row.id, False, row.x_junction, a_of(row.hbs_type)))
            areas.append((row.id, True, np.nanmax([row.x_exit, row.x_mainline]), a_of(f"A 6-{row.lanes - 1}")))
        elif any(b.kind != "diverge" and b.lanes - (b.kind == "weave") > row.lanes for b in before.itertuples()):
            areas.append((row.id, False, row.x_isolated, row.lanes))
    free = dict.fromkeys(graph, 1.0)
    for origin, at_end, x, a in areas:
        to_start = nx.single_source_dijkstra_path_length(graph.reverse(), origin, weight=lambda u, v, _: holds[v])
        for node, hours in to_start.items():
            kind = found.at[node, "kind"]
            if node != origin or (at_end and kind == "weave"):
                hours += holds[origin] * at_end - holds[node] * {"merge": 0, "weave": 0, "diverge": 1}.get(kind, 0.5)
                free[node] *= 1 - min(1, tail(x, a, flow[origin], max(hours * flow[origin], 5)))
    return [1 - free[node] for node in found["id"]]


@pytest.mark.parametrize("seed", range(12))
def test_queues_through_forks_and_cycles(seed):
    graph = random_network(seed, roads=6)
    found = corridor.evaluate(graph).segments
    assert list(found["queue_prob"]) == pytest.approx(plain_queue_probabilities(graph, found), abs=1e-4)
    assert found["queue_prob"].max() > 0.01


def test_the_cause_is_named_not_the_place_where_its_queue_stands():
    result = corridor.evaluate(CASES / "overloaded_exit.csv")
    assert (result.weakest["id"], result.weakest["rank"], result.weakest["worsens"]) == ("exit", 1, "near")
    assert result.weakest["reaches"] == "short; near"
    assert result.segments["x"].idxmax() == "near" and "near" not in list(result.bottlenecks["id"])
    assert corridor.evaluate(CASES / "overloaded_exit.csv", queue_hours=math.inf).segments.loc["far", "los"] == "F"


def road(*between):
    merge = {"kind": "merge", "lanes": 2, "volume": 2400, "on_volume": 600}
    return corridor.evaluate(chain(merge, *({"kind": "basic", "lanes": 2} | row for row in between))).segments


@pytest.mark.parametrize("narrow", [{"lanes": 1}, {"grade_pct": 9}, {"capacity": 2500}])
def test_narrowings_climbs_and_own_capacities_queue(narrow):
    assert road({}, {}).loc["0", "queue_prob"] == 0
    assert road({}, narrow).loc["0", "cause"] == "2"


def merge_before(*rows, demand=None, **at_the_merge):
    merge = {"kind": "merge", "lanes": 2, "volume": 2400, "heavy_pct": 10, "on_volume": 600} | at_the_merge
    return corridor.evaluate(chain(merge, *({"kind": "basic", "lanes": 2} | row for row in rows)), demand)


def test_the_end_of_a_hard_shoulder_queues():
    def queue_prob(*rows):
        return merge_before(*rows, volume=2950, hard_shoulder=True).segments.loc["0", "queue_prob"]

    # Two lanes with 10 % heavy vehicles carry 3600 veh/h.
    assert queue_prob({}) == pytest.approx(tail(3550 / 3600, a=2, q=3550 * 1.1, storage=12.5))
    assert queue_prob({"hard_shoulder": True}) == 0
    assert queue_prob({"lanes": 3}) == 0


@pytest.mark.parametrize("column", ["caf", "period_caf"])
def test_a_lower_caf_queues_once_where_it_begins(column):
    result = merge_before({column: 0.85}, {column: 0.85}, {})
    assert result.segments.loc["0", "queue_prob"] == pytest.approx(tail(3000 / 3060, a=2, q=3300, storage=12.5))
    assert merge_before({column: 0.85}, **{column: 0.85}).segments.loc["0", "queue_prob"] == 0


def test_a_caf_by_period_queues_in_its_periods():
    demand = table("period,0:volume,0:caf,1:caf,2:caf\nopen,2900,,,\nworks,2400,,0.85,0.85\nrain,2400,0.85,0.85,0.85")
    result = merge_before({}, {}, demand=demand)

    queue_prob = tail(3000 / 3060, a=2, q=3300, storage=12.5)
    assert list(result.periods.query("id == '0'")["queue_prob"]) == pytest.approx([0, queue_prob, 0])


def test_cutting_a_basic_segment_in_two_changes_nothing():
    whole, halves = road({"length_m": 600}, {"capacity": 3020}), road(*[{"length_m": 300}] * 2, {"capacity": 3020})
    assert_same(whole[:1], halves[:1], ["x", "queue_prob"])
    assert 0.05 < whole.loc["0", "queue_prob"] < 0.95


def test_an_empty_link_passes_no_queue():
    graph = chain({"kind": "diverge", "lanes": 2, "volume": 2000, "off_volume": 2000}, {"kind": "basic", "lanes": 2},
                  {"kind": "merge", "lanes": 2, "on_volume": 3000})  # fmt: skip
    assert list(corridor.evaluate(graph, queue_hours=math.inf).segments["queue_prob"]) == [0, 0, 0]


@pytest.mark.parametrize("seed", range(8))
def test_more_traffic_never_lowers_a_ratio(seed):
    graph = random_network(seed)
    before = corridor.evaluate(graph).segments
    for _, row in graph.nodes(data=True):
        row.update({name: row[name] * 1.07 for name in ("volume", "on_volume") if name in row})
    assert (corridor.evaluate(graph).segments["x"] >= before["x"]).all()


@pytest.mark.parametrize("method", ["hbs", "hcm"])
@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_rows_changes_nothing(seed, method):
    graph, shuffled = random_network(seed), nx.DiGraph()
    shuffled.add_nodes_from((str(node), graph.nodes[node]) for node in np.random.default_rng(seed).permutation(graph))
    shuffled.add_edges_from(list(graph.edges)[::-1])
    first, second = (corridor.evaluate(each, method=method).bottlenecks for each in (graph, shuffled))
    assert first.equals(second)


def test_rows_that_share_a_capacity_are_one_constriction():
    whole = road({"length_m": 1000, "capacity": 3100})
    cut = road({"length_m": 100, "capacity": 3100}, {"length_m": 900, "capacity": 3100})
    two = road({"length_m": 100, "capacity": 3100}, {"length_m": 900, "capacity": 3101})

    assert cut.loc["0", "queue_prob"] == pytest.approx(tail(3000 / 3100, a=2, q=3000, storage=12.5))
    assert cut.loc["0", "x"] == whole.loc["0", "x"] < two.loc["0", "x"]


def test_the_answer_does_not_take_a_queue_that_was_not_followed_for_none():
    merge = {"kind": "merge", "lanes": 1, "volume": 1300, "heavy_pct": 5, "on_volume": 600, "capacity": 5000}
    answer = " ".join(repr(corridor.evaluate(chain(merge, {"kind": "basic", "lanes": 1}))).split())

    assert "the basic segment 1: LOS F" in answer
    assert "No queue was followed from it" in answer
    assert "reaches no other segment" not in answer


@pytest.mark.parametrize("seed", range(6))
def test_the_ranking_sees_the_same_queues_as_the_table(seed):
    """The ranking skips the queues that cannot reach a junction; the table follows them all."""
    graph = random_network(seed, roads=6)
    result = corridor.evaluate(graph, random_periods(graph, 8, seed))

    in_the_table = result.periods.pivot(index="id", columns="period", values="x").loc[result._study.net.ids]
    assert result._study.x == pytest.approx(in_the_table.to_numpy(), abs=1e-12)

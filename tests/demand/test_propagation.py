import networkx as nx
import numpy as np
import pandas as pd
import pytest

import corridor
from corridor.demand.solver import Solver
from tests.helpers import SMALL, assert_conserved, assert_same, chain, rate, refusal, table, warned
from tests.random_networks import random_network


@pytest.mark.parametrize("seed", range(15))
def test_flow_is_conserved(seed):
    assert_conserved(corridor.evaluate(random_network(seed, roads=6)).segments)


@pytest.mark.parametrize("seed", range(6))
def test_the_solver_agrees_with_a_dense_one(seed):
    random = np.random.default_rng(seed)
    source, target = np.nonzero((random.random((40, 40)) < 0.08) & ~np.eye(40, dtype=bool))
    weights = random.uniform(0.2, 0.95, (len(source), 3)) / np.bincount(source)[source, None]
    given = random.random((40, 3))
    values = given.copy()
    Solver(40, source, target).solve(weights, values)
    for t in range(3):
        matrix = np.eye(40)
        matrix[target, source] -= weights[:, t]
        assert values[:, t] == pytest.approx(np.linalg.solve(matrix, given[:, t]))


def test_cars_and_heavy_vehicles_are_two_streams():
    found = rate("""id,kind,lanes,length_m,volume,heavy_pct,on_volume,on_heavy_pct,off_volume,off_heavy_pct
        a,merge,2,250,2000,10,500,30,,
        b,merge,2,250,,,500,,,
        c,diverge,2,250,,,,,1000,2
        d,basic,2,250,,,,,,""")
    assert list(found["volume"]) == [2500, 3000, 3000, 2000]
    assert list(found["heavy_pct"]) == pytest.approx([14, 14, 14, (420 - 20) / 20])


def test_a_count_further_on_is_compared():
    result = corridor.evaluate(
        table(SMALL.replace("2400", "4000").replace(",500", ",600").replace("700", "500").replace("2000,", "2000,4200"))
    )
    assert warned(result, "count of 4200 veh/h, but 3900 are carried there, a gap of 300")
    assert result.segments.loc["east", "volume"] == 3900


def test_the_ramps_own_volume_serves_as_the_exit():
    found = rate(
        "id,kind,lanes,length_m,to,off_ramp,volume\nd,diverge,2,250,e,r,2000\nr,ramp,1,200,,,450\ne,basic,2,9,,,"
    )
    assert list(found["volume"]) == [2000, 450, 1550]


def ring(exit_, **count):
    graph = chain(
        {"kind": "merge", "lanes": 2, "on_volume": 600},
        {"kind": "diverge", "lanes": 2, **exit_},
        {"kind": "basic", "lanes": 2, **count},
    )
    nx.add_path(graph, ["2", "0"])
    return graph


def test_ring_roads():
    assert list(corridor.evaluate(ring({"off_pct": 25})).segments["volume"]) == pytest.approx([2400, 2400, 1800])
    anchored = corridor.evaluate(ring({"off_volume": 600}, volume=1000, heavy_pct=12)).segments
    assert list(anchored["volume"]) == [1600, 1600, 1000] and list(anchored["heavy_pct"]) == [12] * 3
    assert "do not fix the flow" in refusal(corridor.evaluate, ring({"off_volume": 600}))
    assert "differ by +100" in refusal(corridor.evaluate, ring({"off_volume": 500}, volume=1000))
    assert "can never leave" in refusal(corridor.evaluate, ring({"off_pct": 0}))


def test_every_form_of_demand_gives_the_same():
    bare, expected = table(SMALL).drop(columns=["volume", "on_volume", "off_volume"]), rate(SMALL)
    forms = [
        table("id,volume,on_volume,off_volume\nwest,2400,,\nentry,,700,\nexit,,,500"),
        table("period,west,entry,exit\nam,2400,700,500"),
        table("period,west:volume,entry:on_volume,exit:off_volume\nam,2400,700,500"),
        table(
            "origin,destination,volume,heavy_pct\nwest,east,2000,10\nwest,exit,400,10\nentry,east,600,10\nentry,exit:off,100,10"
        ),
    ]
    for form in forms:
        assert_same(corridor.evaluate(bare, form).segments, expected)
    matrix = pd.DataFrame({"east": [2000, 600], "exit": [400, 100]}, ["west", "entry"])
    assert list(corridor.evaluate(bare, matrix).segments["volume"]) == list(expected["volume"])


def test_demand_overrides_the_table():
    found = rate(SMALL, demand=table("id,off_pct\nexit,50"))
    assert list(found["volume"]) == [2400, 3100, 3100, 1550]
    assert "Did you mean 'exit'?" in refusal(rate, SMALL, demand=table("id,off_pct\nexitt,50"))


def test_an_exit_too_large_names_its_period_and_both_figures():
    text = refusal(rate, SMALL, demand=table("period,west,exit\nam,2400,500\npm,100,900"))
    assert "'exit': the exit takes 900 veh/h in period 'pm', but only 800 arrive" in text


def test_daily_volumes_convert():
    daily = corridor.evaluate(
        table(SMALL.replace("2400", "24000").replace("700", "7000").replace(",500", ",5000")), design_hour_factor=0.1
    )
    assert_same(daily.segments, rate(SMALL))
    assert len(daily.warnings) == 1 and "taken to be of one direction" in daily.warnings[0]
    assert any("factor of 0.1" in text for text in daily.assumptions)


def test_movements_give_the_samples_own_volumes():
    network = corridor.sample("cloverleaf")
    moved, stated = (
        corridor.evaluate(network, demand, "hcm").segments for demand in (corridor.sample("cloverleaf.movements"), None)
    )
    assert list(moved["volume"]) == list(stated["volume"])
    assert list(moved["ramp_to_ramp"].dropna()) == [0] * 4
    assert moved.loc["S-weave", "heavy_pct"] == pytest.approx((810 * 12 + 260 * 8) / 1070)  # The two loops' own shares.
    assert_conserved(moved)


def test_through_traffic_stays_on_the_mainline():
    graph = corridor.read_network(corridor.sample("cloverleaf"))
    graph.nodes["N-main"]["length_m"] += 60
    found = corridor.evaluate(graph, table("origin,destination,volume\nN-in,N-out,1000")).segments
    assert (found.loc["N-main", "volume"], found.loc["N-weave", "volume"]) == (1000, 0)


def test_an_impossible_movement_is_named():
    text = refusal(
        corridor.evaluate, corridor.sample("trumpet"), table("origin,destination,volume\nE-in,W-out,5\nE-main,E-out,5")
    )
    assert "no route leads from 'E-in' to 'W-out'" in text and "'E-main' lies inside the network" in text


def test_heavy_vehicles_must_balance_on_a_ring_too():
    graph = ring({"off_volume": 600, "off_heavy_pct": 5}, volume=2000, heavy_pct=10)
    graph.nodes["0"]["on_heavy_pct"] = 40
    assert "differ by +210 heavy vehicles" in refusal(corridor.evaluate, graph)


@pytest.mark.parametrize("feeders", range(6))
def test_a_cycle_whose_exit_takes_nothing_is_refused_however_it_is_fed(feeders):
    first = {"kind": "merge", "lanes": 1, "volume": 500, "on_volume": 100}
    ramps = [{"kind": "ramp", "lanes": 1}] * (feeders + 1)
    graph = chain(first, *ramps, {"kind": "merge", "lanes": 2}, {"kind": "diverge", "lanes": 2, "off_pct": 0})
    graph.add_edge(*list(graph)[:-3:-1])
    assert "can never leave" in refusal(corridor.evaluate, graph)


def test_flow_that_only_circles_is_kept():
    counted = corridor.evaluate(ring({}), counts=table("id,volume\n2,3000\n0:on,0\n1:off,0"))
    assert list(counted.segments["volume"]) == pytest.approx([3000] * 3, abs=0.1)
    loop = """id,kind,lanes,length_m,to,volume,off_volume
        w,basic,2,99,m,1000,
        m,merge,2,99,d,,
        d,diverge,2,99,r,,1000
        r,ramp,1,99,m,900,"""
    assert list(rate(loop)["volume"]) == [1000, 1900, 1900, 900]


def test_an_on_ramps_heavy_share_is_the_same_with_every_kind_of_demand():
    rowless = "id,kind,lanes,length_m,heavy_pct\nw,basic,2,999,20\nm,merge,2,250,"
    assert rate(rowless, demand=table("origin,destination,volume\nw,m,2000\nm,m,800")).loc["m", "heavy_pct"] == 20
    rows = """id,kind,lanes,length_m,to,heavy_pct,on_heavy_pct
        w,basic,2,999,m,20,
        r,ramp,1,99,s,,
        s,ramp,1,99,m,,
        m,merge,2,250,,,30"""
    for volumes in (
        {"demand": table("period,w,m\nam,2000,800")},
        {"demand": table("origin,destination,volume\nw,m,2000\nr,m,800")},
        {"counts": table("id,volume\nw,2000\nr,800")},
    ):
        assert list(rate(rows, **volumes)["heavy_pct"]) == pytest.approx([20, 30, 30, 640 / 28], abs=1e-4)


def test_a_movement_whose_volume_was_forgotten_gets_a_warning():
    road = table("id,kind,lanes,length_m\nw,basic,2,999\nd,diverge,2,250\ne,basic,2,999")
    result = corridor.evaluate(road, table("origin,destination,volume,heavy_pct\nw,e,,8\nw,d,300,8"))
    assert "w to e has a heavy_pct but no volume" in result.warnings[0]

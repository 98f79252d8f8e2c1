"""What holds on any network: seeded ones with forks and cycles, and the locked cloverleaf."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import corridor
from corridor import parallel
from tests.helpers import METHODS, warned
from tests.queues.roads import by_hours, column, delay, follow, narrowing
from tests.random_networks import random_network, random_periods

METHODS_IN_TURN = ["hbs", "hcm", "linear", "tp236", "rural"]
BUSY_PERIODS = 6
EMPTY_PERIODS = 40
HOURS = 0.25


def network(seed):
    """On every other seed, some connectors lose their row, so that a diverge feeds a merge directly."""
    graph = random_network(seed, roads=4)
    if seed % 2:
        for link in [node for node in graph if node.endswith("-link")][::2]:
            (junction,) = graph.predecessors(link)
            (target,) = graph.successors(link)
            if junction != target and not graph.has_edge(junction, target):
                graph.remove_node(link)
                graph.add_edge(junction, target)
                graph.nodes[junction]["off_ramp"] = target
                graph.nodes[target]["on_ramp"] = junction

    return graph


def demand_with_peak_x(graph, method, seed, peak_x, empty_periods=0):
    """Scaled so that the highest x of each period is `peak_x`. The heavy shares change from period to period."""
    demand = random_periods(graph, BUSY_PERIODS, seed)
    volumes = [name for name in demand if name.endswith("volume")]

    # Under the linear method x is not in proportion to the flows, so this takes several rounds.
    for _ in range(40):
        x = rate_quarters(graph, demand, method).periods.groupby("period")["x_isolated"].max()
        demand[volumes] = demand[volumes].mul(peak_x / x, axis=0)
        if np.allclose(x, peak_x, rtol=1e-11, atol=0):
            break

    demand = demand.reindex(range(BUSY_PERIODS + empty_periods), method="ffill")
    demand.loc[BUSY_PERIODS:, volumes] = 0
    return demand.rename_axis("period")


def rate_quarters(graph, demand, method, queues=False):
    return corridor.evaluate(graph, demand, method, queues=queues, period_minutes=15, defaults=METHODS[method])


def follow_quarters(graph, demand, method):
    return rate_quarters(graph, demand, method, queues=True)


@pytest.mark.parametrize("seed", range(20))
def test_no_vehicle_is_lost_and_every_exit_gets_its_demand(seed):
    method = METHODS_IN_TURN[seed % len(METHODS_IN_TURN)]
    graph = network(seed)
    demand = demand_with_peak_x(graph, method, seed, 1.6, EMPTY_PERIODS)
    result = follow_quarters(graph, demand, method)
    assert delay(result) > 1
    assert result.bottlenecks["delay_h"].sum() == pytest.approx(delay(result))

    # In each period, what a segment gains is what came in less what went out.
    served = column(result, "served") * HOURS
    exited = column(result, "off_served").fillna(0) * HOURS
    stored = column(result, "queue_veh") + column(result, "waiting_veh")
    due = demand * HOURS
    for node in graph:
        arrived = due.get(f"{node}:volume", 0) + due.get(f"{node}:on_volume", 0)
        for feeder in graph.predecessors(node):
            is_its_exit = graph.nodes[feeder].get("off_ramp") == node
            arrived = arrived + (exited[feeder] if is_its_exit else served[feeder] - exited[feeder])
        assert np.array((arrived - served[node]).cumsum()) == pytest.approx(np.array(stored[node]), abs=0.01)

    if warned(result, "Gridlock"):
        return

    volume = column(result, "volume") * HOURS
    assert stored.iloc[-1].sum() == 0
    assert list(served.sum()) == pytest.approx(list(volume.sum()), abs=0.01)
    for name in demand.filter(like=":off_pct"):
        node = name.split(":")[0]
        assert exited[node].sum() == pytest.approx((volume[node] * demand[name] / 100).sum(), abs=0.01)


@pytest.mark.parametrize("seed", range(20))
def test_there_is_no_delay_unless_some_x_is_over_1(seed):
    """An overloaded road beside the network keeps the model running, with all of the network just at capacity."""
    method = METHODS_IN_TURN[seed % len(METHODS_IN_TURN)]
    graph = network(seed)
    demand = demand_with_peak_x(graph, method, seed, 1.0)
    without_queues = rate_quarters(graph, demand, method).periods

    graph.add_node("apart", kind="basic", lanes=2, length_m=500, capacity=1000, volume=2000)
    cells = follow_quarters(graph, demand, method).periods.query("id != 'apart'")

    assert cells["delay_h"].sum() == 0
    assert list(cells["served"]) == list(cells["volume"])
    for name in ("x", "x_isolated"):
        assert list(cells[name]) == pytest.approx(list(without_queues[name]))
    assert list(cells["los"]) == list(without_queues["los"])


@pytest.mark.parametrize("seed", range(10))
def test_any_x_over_1_makes_a_queue(seed):
    method = METHODS_IN_TURN[seed % len(METHODS_IN_TURN)]
    graph = network(seed)
    result = follow_quarters(graph, demand_with_peak_x(graph, method, seed, 1.001), method)

    assert result.weakest["delay_h"] > 0
    assert result.weakest["los"] == "F"


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_rows_and_the_blocks_of_periods_change_nothing(seed, monkeypatch):
    graph = network(seed)
    jam = demand_with_peak_x(graph, "hbs", seed, 1.3, empty_periods=9)
    demand = pd.concat([jam] * 20, ignore_index=True).rename_axis("period")
    in_one_block = follow_quarters(graph, demand, "hbs").periods

    reversed_graph = nx.DiGraph()
    reversed_graph.add_nodes_from(list(graph.nodes(data=True))[::-1])
    reversed_graph.add_edges_from(graph.edges)
    monkeypatch.setattr(parallel, "CELLS_IN_A_BLOCK", 1)
    in_blocks = follow_quarters(reversed_graph, demand, "hbs").periods

    both = in_one_block.merge(in_blocks, on=["period", "id"])
    for name in ("served", "delay_h"):
        assert np.array(both[f"{name}_y"]) == pytest.approx(np.array(both[f"{name}_x"]), abs=0.01)


@pytest.mark.parametrize("cells_in_a_block", [1, parallel.CELLS_IN_A_BLOCK])
def test_a_queue_that_never_clears_is_carried_through_every_block(cells_in_a_block, monkeypatch):
    monkeypatch.setattr(parallel, "CELLS_IN_A_BLOCK", cells_in_a_block)
    road = narrowing((2000,)).assign(kind=["basic", "basic", "diverge"])
    demand = pd.DataFrame({"a0": 4185, "beyond": np.linspace(0, 1000, 400)}).rename_axis("period")
    result = follow_quarters(road, demand, "hbs")

    # 3,348 of 4,185 pass, so after 400 periods those of the first 320 are through.
    assert delay(result) == pytest.approx(837 * 100**2 / 2)
    assert column(result, "off_served")["beyond"].sum() == pytest.approx(demand["beyond"][:320].sum())


def test_a_locked_cloverleaf_ends_with_its_report():
    """Half of each weave's traffic takes its loop, but the loop before it gets only a quarter of its room. So once the
    queue has come round, each loop passes half of what the next does."""
    series = {}
    for road in "NESW":
        series |= {
            f"{road}-in": [1000, 2500, 2500, 0, 0],
            f"{road}-exit": [200, 1500, 1500, 0, 0],
            f"{road}-fork": [0] * 5,
            f"{road}-weave:off_volume": [200, 1500, 1500, 0, 0],
        }
    graph = corridor.read_network(corridor.sample("cloverleaf"))
    graph.nodes["S-loop"]["capacity"] = 500
    result = follow(graph, by_hours(series, minutes=15), defaults={"ramp_share_pct": 25})

    assert warned(result, "Gridlock from period 07:")
    assert all(f"{road}-loop" in str(result) for road in "NESW")
    assert result.weakest["id"] == "S-loop"
    assert result.weakest["end"] is None
    assert column(result, "served").iloc[-1].max() < 1

    cells = result.periods
    left_the_network = cells[cells["id"].str.endswith("-out")]["served"].sum() * HOURS
    still_there = cells[cells["period"] == "10:45"][["queue_veh", "waiting_veh"]].sum().sum()
    assert left_the_network + still_there == pytest.approx(4 * 6000)
    assert warned(result, f"ends with a queue: {still_there:,.0f} vehicles")


@pytest.mark.parametrize("seed", range(12))
def test_extreme_shares_lengths_and_closures_lose_no_vehicle(seed):
    """Most of these lock, and in some the flows in a cycle swing to and fro."""
    random = np.random.default_rng(seed)
    graph = network(seed)
    for _, row in graph.nodes(data=True):
        row["length_m"] = random.choice([5, 20, 300, 3000])
        if row["kind"] in ("merge", "weave"):
            row["ramp_share_pct"] = random.choice([0, 5, 50, 100])
        if "off_pct" in row:
            row["off_pct"] = random.choice([0, 20, 60, 75])

    demand = demand_with_peak_x(graph, "hcm", seed, 3, empty_periods=4)
    demand[f"{random.choice(list(graph))}:caf"] = random.choice([1, 0.05], len(demand))
    result = follow_quarters(graph, demand, "hcm")

    served = column(result, "served").sum() * HOURS
    exited = column(result, "off_served").sum() * HOURS
    left_the_network = 0
    for node, off_ramp in graph.nodes(data="off_ramp"):
        if off_ramp is None:
            left_the_network += exited[node]
        if set(graph.successors(node)) <= {off_ramp}:
            left_the_network += served[node] - exited[node]

    still_there = (column(result, "queue_veh") + column(result, "waiting_veh")).iloc[-1].sum()
    assert left_the_network + still_there == pytest.approx(demand.filter(like="volume").sum().sum() * HOURS, abs=0.01)


def test_a_locked_ring_is_blamed_on_one_segment_in_both_tables():
    ring = """id,kind,lanes,length_m,to,off_pct,ramp_share_pct
        m1,merge,2,300,b1,,60
        b1,basic,2,500,d1,,
        d1,diverge,2,300,m2,20,
        m2,merge,2,300,b2,,60
        b2,basic,2,500,d2,,
        d2,diverge,2,300,m1,20,"""
    result = follow(ring, by_hours({"m1": [300, 1300, 1300, 300, 300], "m2": [300, 1500, 1500, 300, 300]}))

    assert warned(result, "Gridlock from period 08:00")
    assert result.weakest["start"] <= "08:00"
    by_cause = result.periods.groupby("cause")["delay_h"].sum()
    assert result.weakest["delay_h"] == pytest.approx(by_cause[result.weakest["id"]], rel=0.01)
    assert np.isnan(result.route()["travel_time_min"].iloc[-1])

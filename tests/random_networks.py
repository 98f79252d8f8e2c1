"""Seeded, made-up networks and demand."""

import networkx as nx
import numpy as np
import pandas as pd

KINDS = ["basic", "merge", "diverge", "weave"]
EXTRA_LANE_CHANCE = 0.15
CONNECTOR_CHANCE = 0.7


def random_network(seed, roads=4):
    """Roads joined by connectors, so with forks and cycles. Exits are shares, so any demand is valid."""
    random = np.random.default_rng(seed)
    graph = nx.DiGraph()
    for road in range(roads):
        _add_road(graph, f"r{road}", random)

    exits = [node for node, kind in graph.nodes(data="kind") if kind in ("diverge", "weave")]
    on_ramps = [node for node, kind in graph.nodes(data="kind") if kind in ("merge", "weave")]
    free_on_ramps = [str(node) for node in random.permutation(on_ramps)]

    for junction in exits:
        graph.nodes[junction]["off_pct"] = random.uniform(5, 35)
        if free_on_ramps and random.random() < CONNECTOR_CHANCE:
            connector = f"{junction}-link"
            graph.add_node(connector, kind="ramp", lanes=1, length_m=round(random.uniform(100, 600)))
            nx.add_path(graph, [junction, connector, free_on_ramps.pop()])
            graph.nodes[junction]["off_ramp"] = connector

    for junction in free_on_ramps:
        graph.nodes[junction].update(on_volume=random.uniform(100, 900), on_heavy_pct=random.uniform(2, 30))

    return graph


def _add_road(graph, name, random):
    ids = [f"{name}s{number}" for number in range(random.integers(4, 11))]
    through_lanes = int(random.integers(2, 5))

    for segment_id in ids:
        kind = "basic" if segment_id == ids[0] else str(random.choice(KINDS))
        lanes = through_lanes + 1 if kind == "weave" else through_lanes
        if random.random() < EXTRA_LANE_CHANCE:
            lanes += 1
        graph.add_node(segment_id, kind=kind, lanes=lanes, length_m=round(random.uniform(80, 700)))

    graph.nodes[ids[0]].update(volume=random.uniform(900, 1600) * through_lanes, heavy_pct=random.uniform(2, 20))
    nx.add_path(graph, ids)


def random_periods(graph, count, seed=0):
    """A demand by period, with each of the graph's figures between 40 and 130 % of itself."""
    random = np.random.default_rng(seed)

    figures = {}
    for node, row in graph.nodes(data=True):
        for column in ("volume", "heavy_pct", "on_volume", "off_pct"):
            if column in row:
                figures[f"{node}:{column}"] = row[column] * random.uniform(0.4, 1.3, count)

    return pd.DataFrame(figures, pd.RangeIndex(count, name="period"))


def shares_for(graph, seed=1):
    """A demand for any imported network."""
    random = np.random.default_rng(seed)

    rows = []
    for node, row in graph.nodes(data=True):
        if graph.in_degree(node) == 0:
            per_lane = random.uniform(150, 400) if row["kind"] == "ramp" else random.uniform(800, 1300)
            rows.append({"id": node, "volume": row["lanes"] * per_lane, "heavy_pct": random.uniform(4, 14)})
        elif row["kind"] in ("diverge", "weave"):
            rows.append({"id": node, "off_pct": random.uniform(10, 25)})

    return pd.DataFrame(rows)

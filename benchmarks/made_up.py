"""Made-up networks and years of demand for the benchmarks."""

import networkx as nx
import numpy as np
import pandas as pd

# Eleven segments like the facility of the HCM's chapter 25: kind, lanes, feet.
PATTERN = [
    ("basic", 3, 5280), ("merge", 3, 1500), ("basic", 3, 2280), ("diverge", 3, 1500), ("basic", 3, 5280),
    ("weave", 4, 2640), ("basic", 3, 5280), ("merge", 3, 1140), ("basic", 3, 360), ("diverge", 3, 1140),
    ("basic", 3, 5280),
]  # fmt: skip


def add_road(graph: nx.DiGraph, name: str, count: int) -> list[str]:
    ids = [f"{name}{k}" for k in range(count)]
    for k, segment in enumerate(ids):
        kind, lanes, feet = PATTERN[k % len(PATTERN)]
        graph.add_node(segment, kind=kind, lanes=lanes, length_ft=feet, ffs_mph=60, phf=1, metropolitan=True)
    graph.nodes[ids[0]]["heavy_pct"] = 5
    nx.add_path(graph, ids)
    return ids


def straight(count: int) -> nx.DiGraph:
    graph = nx.DiGraph()
    add_road(graph, "s", count)
    return graph


def branching(count: int, seed: int = 1) -> nx.DiGraph:
    """Roads of 44 segments, each with three connectors to other roads, so that there are forks and cycles."""
    graph, random = nx.DiGraph(), np.random.default_rng(seed)
    roads = [add_road(graph, f"r{k}-", 44) for k in range(round(count / 47))]
    for leave, join, shift in ((3, 12, 1), (25, 1, -1), (31, 40, max(2, round(len(roads) ** 0.5)))):
        for k, road in enumerate(roads):
            ramp = f"{road[leave]}-link"
            graph.add_node(ramp, kind="ramp", lanes=1, length_m=random.uniform(300, 900))
            nx.add_path(graph, [road[leave], ramp, roads[(k + shift) % len(roads)][join]])
    for road in roads:
        graph.nodes[road[0]]["heavy_pct"] = random.uniform(4, 15)
    return graph


def year(graph: nx.DiGraph, periods: int, peak: float = 4300, seed: int = 1) -> pd.DataFrame:
    """An independent figure for every entry and ramp in every hour, on a daily curve with two peaks."""
    random, hour = np.random.default_rng(seed), np.arange(periods) % 24
    day = 0.1 + 0.5 * np.exp(-(((hour - 13) / 6) ** 4)) + 0.55 * np.exp(-(((hour - 7.5) / 1.5) ** 2))
    day += 0.45 * np.exp(-(((hour - 17) / 1.5) ** 2))
    means = {}
    for node, kind in graph.nodes(data="kind"):
        if not graph.in_degree(node):
            means[node] = peak
        if kind in ("merge", "weave") and graph.in_degree(node) < 2:
            means[f"{node}:on_volume"] = peak / 10
        if kind in ("diverge", "weave"):
            means[f"{node}:off_volume"] = peak / 10
    figures = random.uniform(0.8, 1.2, (len(means), periods))
    figures *= day / day.max()
    figures *= np.array(list(means.values()))[:, None]
    index = pd.date_range("2025-01-01", periods=periods, freq="h", name="period")
    return pd.DataFrame(figures.T, index, list(means), copy=False)

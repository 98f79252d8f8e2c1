"""Made-up networks and years of demand for the benchmarks."""

import networkx as nx
import numpy as np
import pandas as pd

OVERLAP_FT = 360

# Eleven segments like the facility of the HCM's chapter 25: kind, lanes, feet.
PATTERN = [
    ("basic", 3, 5280),
    ("merge", 3, 1500),
    ("basic", 3, 2280),
    ("diverge", 3, 1500),
    ("basic", 3, 5280),
    ("weave", 4, 2640),
    ("basic", 3, 5280),
    ("merge", 3, 1140),
    ("basic", 3, OVERLAP_FT),
    ("diverge", 3, 1140),
    ("basic", 3, 5280),
]

SEGMENTS_IN_A_ROAD = 44
CONNECTORS_FROM_A_ROAD = 3
RAMP_SHARE = 0.1


def add_road(graph: nx.DiGraph, name: str, count: int) -> list[str]:
    ids = [f"{name}{number}" for number in range(count)]
    for number, segment_id in enumerate(ids):
        kind, lanes, feet = PATTERN[number % len(PATTERN)]
        graph.add_node(segment_id, kind=kind, lanes=lanes, length_ft=feet, ffs_mph=60, phf=1, metropolitan=True)

    graph.nodes[ids[0]]["heavy_pct"] = 5
    nx.add_path(graph, ids)
    return ids


def straight(count: int) -> nx.DiGraph:
    graph = nx.DiGraph()
    add_road(graph, "s", count)
    return graph


def branching(count: int, seed: int = 1) -> nx.DiGraph:
    """Roads with three connectors each to other roads, so that there are forks and cycles."""
    graph = nx.DiGraph()
    random = np.random.default_rng(seed)

    road_count = round(count / (SEGMENTS_IN_A_ROAD + CONNECTORS_FROM_A_ROAD))
    roads = [add_road(graph, f"r{number}-", SEGMENTS_IN_A_ROAD) for number in range(road_count)]

    # Each connector: the diverge that it leaves, the merge that it joins, and how many roads further that lies.
    far_road = max(2, round(road_count**0.5))
    for diverge, merge, roads_further in ((3, 12, 1), (25, 1, -1), (31, 40, far_road)):
        for number, road in enumerate(roads):
            connector = f"{road[diverge]}-link"
            other_road = roads[(number + roads_further) % road_count]
            graph.add_node(connector, kind="ramp", lanes=1, length_m=random.uniform(300, 900))
            nx.add_path(graph, [road[diverge], connector, other_road[merge]])

    for road in roads:
        graph.nodes[road[0]]["heavy_pct"] = random.uniform(4, 15)

    return graph


def daily_curve(periods: int, minutes: int) -> np.ndarray:
    """By periods: a share of the peak, with a peak in the morning and one in the afternoon."""
    hour = np.arange(periods) * minutes / 60 % 24
    daytime = 0.5 * np.exp(-(((hour - 13) / 6) ** 4))
    morning = 0.55 * np.exp(-(((hour - 7.5) / 1.5) ** 2))
    afternoon = 0.45 * np.exp(-(((hour - 17) / 1.5) ** 2))

    curve = 0.1 + daytime + morning + afternoon
    return curve / curve.max()


def year(graph: nx.DiGraph, periods: int, peak: float = 4300, seed: int = 1, minutes: int = 60) -> pd.DataFrame:
    """An independent figure for every entry and ramp in every period, within 20 % of the daily curve."""
    peaks = {}
    for node, kind in graph.nodes(data="kind"):
        if graph.in_degree(node) == 0:
            peaks[node] = peak
        if kind in ("merge", "weave") and graph.in_degree(node) < 2:
            peaks[f"{node}:on_volume"] = RAMP_SHARE * peak
        if kind in ("diverge", "weave"):
            peaks[f"{node}:off_volume"] = RAMP_SHARE * peak

    figures = np.random.default_rng(seed).uniform(0.8, 1.2, (len(peaks), periods))
    figures *= daily_curve(periods, minutes)
    figures *= np.array(list(peaks.values()))[:, None]

    starts = pd.date_range("2025-01-01", periods=periods, freq=f"{minutes}min", name="period")
    return pd.DataFrame(figures.T, starts, list(peaks), copy=False)

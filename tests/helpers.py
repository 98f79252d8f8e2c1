"""What the tests share: small tables, seeded random networks, and the way to other people's data."""

import io
import os
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import corridor

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
DATA = Path(os.environ.get("CORRIDOR_DATA", ROOT.parent / "shared" / "data"))

SMALL = """id,kind,lanes,length_m,volume,heavy_pct,on_volume,off_volume
west,basic,2,1500,2400,10,,
entry,merge,2,250,,,700,
exit,diverge,2,250,,,,500
east,basic,2,2000,,,,
"""


def need(there, what):
    """Skip where something is absent, unless everything is required, as in CI."""
    if not there:
        (pytest.fail if os.environ.get("CORRIDOR_REQUIRE_ALL") else pytest.skip)(f"{what} is not there")


def data(name):
    need((DATA / name).exists(), f"the real data set {name} (see CORRIDOR_DATA)")
    return DATA / name


def table(text):
    rows = "\n".join(line.strip() for line in text.strip().splitlines())
    return pd.read_csv(io.StringIO(rows), dtype={"id": str})


def rate(text, **options):
    return corridor.evaluate(table(text), **options).segments


def chain(*rows):
    """A road of these segments, with the ids 0, 1 and so on; 250 m long unless they say otherwise."""
    graph = nx.DiGraph()
    for k, row in enumerate(rows):
        graph.add_node(str(k), **({} if "length_ft" in row else {"length_m": 250}) | row)
    nx.add_path(graph, list(graph))
    return graph


def refusal(call, *arguments, **options):
    with pytest.raises(corridor.CorridorError) as caught:
        call(*arguments, **options)
    return str(caught.value)


def warned(result, text):
    return any(text in warning for warning in result.warnings)


def random_network(seed, roads=4):
    """Made-up roads joined by connectors, so with forks and cycles. Exits are shares, so any demand is valid."""
    random, graph, exits, entries = np.random.default_rng(seed), nx.DiGraph(), [], []
    for road in range(roads):
        ids, lanes = [f"r{road}s{k}" for k in range(random.integers(4, 11))], int(random.integers(2, 5))
        for k, name in enumerate(ids):
            kind = str(random.choice(["basic", "merge", "diverge", "weave"])) if k else "basic"
            row = {"kind": kind, "lanes": lanes + (kind == "weave") + int(random.random() < 0.15)}
            graph.add_node(name, **row, length_m=round(random.uniform(80, 700)))
            exits += [name] * (kind in ("diverge", "weave"))
            entries += [name] * (kind in ("merge", "weave"))
        graph.nodes[ids[0]].update(volume=random.uniform(900, 1600) * lanes, heavy_pct=random.uniform(2, 20))
        nx.add_path(graph, ids)
    entries = [str(name) for name in random.permutation(entries)]
    for name in exits:
        graph.nodes[name]["off_pct"] = random.uniform(5, 35)
        if entries and random.random() < 0.7:
            graph.add_node(f"{name}-link", kind="ramp", lanes=1, length_m=round(random.uniform(100, 600)))
            nx.add_path(graph, [name, f"{name}-link", entries.pop()])
            graph.nodes[name]["off_ramp"] = f"{name}-link"
    for name in entries:
        graph.nodes[name].update(on_volume=random.uniform(100, 900), on_heavy_pct=random.uniform(2, 30))
    return graph


def random_periods(graph, count, seed=0):
    random = np.random.default_rng(seed)
    figures = {
        f"{node}:{name}": row[name] * random.uniform(0.4, 1.3, count)
        for node, row in graph.nodes(data=True)
        for name in ("volume", "heavy_pct", "on_volume", "off_pct")
        if name in row
    }
    return pd.DataFrame(figures, pd.RangeIndex(count, name="period"))


def shares_for(graph, seed=1):
    """Made-up demand for any imported network."""
    random, rows = np.random.default_rng(seed), []
    for node, row in graph.nodes(data=True):
        if not graph.in_degree(node):
            per_lane = random.uniform(150, 400) if row["kind"] == "ramp" else random.uniform(800, 1300)
            rows.append({"id": node, "volume": row["lanes"] * per_lane, "heavy_pct": random.uniform(4, 14)})
        elif row["kind"] in ("diverge", "weave"):
            rows.append({"id": node, "off_pct": random.uniform(10, 25)})
    return pd.DataFrame(rows)


def assert_conserved(segments):
    """Each segment carries what its inflows bring, in all and in heavy vehicles. Uses only the result's columns."""
    rows = segments.reindex(
        columns=[
            "id",
            "to",
            "off_ramp",
            "volume",
            "heavy_pct",
            "in_volume",
            "in_hv_pct",
            "on_volume",
            "on_heavy_pct",
            "off_volume",
            "off_pct",
            "off_heavy_pct",
        ]
    )
    linked = set(rows["to"].dropna()) | set(rows["off_ramp"].dropna())
    arriving = {name: np.zeros(2) for name in rows["id"]}
    for row in rows.itertuples():
        whole = row.volume * np.array([1, row.heavy_pct / 100])
        off = np.nansum([row.off_volume, row.off_pct / 100 * row.volume])
        leaving = off * np.array([1, (row.heavy_pct if np.isnan(row.off_heavy_pct) else row.off_heavy_pct) / 100])
        for target, flow in ((row.to, whole - leaving), (row.off_ramp, leaving)):
            if isinstance(target, str):
                arriving[target] += flow
        if row.id not in linked:
            arriving[row.id] += row.in_volume * np.array([1, np.nan_to_num(row.in_hv_pct) / 100])
        if not np.isnan(row.on_volume):
            share = row.heavy_pct if np.isnan(row.on_heavy_pct) else row.on_heavy_pct
            arriving[row.id] += row.on_volume * np.array([1, share / 100])
    carried = np.column_stack([rows["volume"], rows["volume"] * rows["heavy_pct"] / 100])
    assert carried.min() >= 0 and carried[:, 0].max() > 0
    assert np.array(list(arriving.values())) == pytest.approx(carried, abs=1e-4)


def assert_same(first, second, columns=("volume", "heavy_pct", "x")):
    assert list(first["los"]) == list(second["los"])
    assert first[list(columns)].to_numpy(float) == pytest.approx(second[list(columns)].to_numpy(float), abs=1e-6)

"""One road gives one answer, however it and its traffic are typed. Networks are seeded and made up."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import corridor
from tests.helpers import METHODS, assert_same, refusal
from tests.random_networks import random_network

TRAFFIC = ("volume", "heavy_pct", "on_volume", "on_heavy_pct", "off_volume", "off_pct", "ramp_to_ramp")
FLOWS = ["volume", "on_volume", "off_volume", "ramp_to_ramp"]

under_each_method = pytest.mark.parametrize("method", METHODS)
on_some_networks = pytest.mark.parametrize("seed", range(4))


def rated(network, method, demand=None, **options):
    return corridor.evaluate(network, demand, method, defaults=METHODS[method], **options)


def with_features(graph, seed):
    """Some of the plain segments get a capacity, a factor, a climb or a hard shoulder, and some ramps a mark."""
    random = np.random.default_rng(seed)
    for _, row in graph.nodes(data=True):
        if row["kind"] == "basic":
            features = [{}, {"capacity": 1700 * row["lanes"]}, {"caf": 0.9}, {"grade_pct": 4}, {"hard_shoulder": True}]
            row.update(features[random.integers(len(features))])
        elif row["kind"] == "ramp":
            features = [{}, {"capacity": 1100}, {"upgrade_loop": True}, {"metered": True}, {"ramp_ffs_mph": 25}]
            row.update(features[random.integers(len(features))])

    return graph


def cut_in_two(graph, seed):
    """Every basic segment and ramp. A mark for the whole ramp stays on only one of its rows."""
    random = np.random.default_rng(seed)
    cut = graph.copy()
    for node, row in graph.nodes(data=True):
        if row["kind"] not in ("basic", "ramp"):
            continue

        tail = f"{node}-tail"
        share = random.uniform(0.1, 0.9)
        cut.add_node(tail, **{name: value for name, value in row.items() if name not in TRAFFIC})
        cut.nodes[node]["length_m"] *= share
        cut.nodes[tail]["length_m"] *= 1 - share

        unmarked = str(random.choice([node, tail]))
        cut.nodes[unmarked].pop("upgrade_loop", None)
        cut.nodes[unmarked].pop("metered", None)

        for successor in graph.successors(node):
            cut.remove_edge(node, successor)
            cut.add_edge(tail, successor)
        cut.add_edge(node, tail)

    return cut


@under_each_method
@pytest.mark.parametrize("seed", range(8))
def test_cutting_a_basic_segment_or_ramp_in_two_changes_no_junction(seed, method):
    graph = with_features(random_network(seed), seed)
    whole = rated(graph, method).segments
    cut = rated(cut_in_two(graph, seed), method).segments

    junctions = whole.index[whole["kind"].isin(["merge", "diverge", "weave"])]
    assert len(junctions) > 8
    assert_same(cut.loc[junctions], whole.loc[junctions], ["volume", "x", "x_isolated", "queue_prob"])


def without_traffic(graph):
    bare = graph.copy()
    for _, row in bare.nodes(data=True):
        for name in TRAFFIC:
            row.pop(name, None)

    return bare


class Traffic:
    """Random movements, and the same traffic in every other form, added up here along networkx's shortest paths.

    All movements have one heavy share, so that an exit's share is that of the flow arriving.
    """

    HEAVY_PCT = 12
    EXIT_PENALTY_M = 200

    def __init__(self, seed):
        self.graph = without_traffic(random_network(seed))
        self.figures = pd.DataFrame(0.0, index=list(self.graph), columns=FLOWS)
        self.movements = []

        random = np.random.default_rng(seed)
        for origin, start, joins in self._gates("on"):
            for destination, end, leaves in self._gates("off"):
                if nx.has_path(self.graph, start, end):
                    volume = random.uniform(20, 150) if joins or leaves else random.uniform(300, 1200)
                    self.movements.append((origin, destination, volume, self.HEAVY_PCT))
                    self._add(nx.shortest_path(self.graph, start, end, self._cost), joins, leaves, volume)

    def _gates(self, side):
        """Each one's name, its segment, and whether it is a ramp without a row."""
        degree = self.graph.in_degree if side == "on" else self.graph.out_degree
        with_a_ramp = ("merge", "weave") if side == "on" else ("diverge", "weave")

        for node, row in self.graph.nodes(data=True):
            has_a_ramp_row = self._has_ramp_row(node, side)
            if degree(node) == (1 if has_a_ramp_row else 0):
                yield node, node, False
            if row["kind"] in with_a_ramp and not has_a_ramp_row:
                yield f"{node}:{side}", node, True

    def _has_ramp_row(self, node, side):
        neighbours = self.graph.predecessors(node) if side == "on" else self.graph.successors(node)
        return any(self._is_ramp(neighbour) for neighbour in neighbours)

    def _is_ramp(self, node):
        return self.graph.nodes[node]["kind"] == "ramp"

    def _cost(self, source, target, _):
        return self.graph.nodes[target]["length_m"] + (self.EXIT_PENALTY_M if self._is_ramp(target) else 0)

    def _add(self, path, joins, leaves, volume):
        for position, node in enumerate(path):
            by_on_ramp = joins if position == 0 else self._is_ramp(path[position - 1])
            by_exit = leaves if position == len(path) - 1 else self._is_ramp(path[position + 1])
            self.figures.loc[node] += volume * np.array([1, by_on_ramp, by_exit, by_on_ramp and by_exit])

    def as_movements(self):
        return pd.DataFrame(self.movements, columns=["origin", "destination", "volume", "heavy_pct"])

    def as_table(self, exits="off_volume"):
        graph = self.graph.copy()
        for node, row in graph.nodes(data=True):
            figures = self.figures.loc[node]
            if graph.in_degree(node) == 0:
                row.update(volume=figures["volume"], heavy_pct=self.HEAVY_PCT)
            if row["kind"] in ("merge", "weave") and not self._has_ramp_row(node, "on"):
                row["on_volume"] = figures["on_volume"]
            if row["kind"] in ("diverge", "weave"):
                is_a_share = exits == "off_pct"
                row[exits] = 100 * figures["off_volume"] / figures["volume"] if is_a_share else figures["off_volume"]
            if row["kind"] == "weave":
                row["ramp_to_ramp"] = figures["ramp_to_ramp"]

        return graph

    def as_counts(self):
        rows = []
        for node, kind in self.graph.nodes(data="kind"):
            rows.append((node, self.figures.at[node, "volume"]))
            if kind in ("merge", "weave"):
                rows.append((f"{node}:on", self.figures.at[node, "on_volume"]))
            if kind in ("diverge", "weave"):
                rows.append((f"{node}:off", self.figures.at[node, "off_volume"]))

        return pd.DataFrame(rows, columns=["id", "volume"])

    def as_demand(self):
        rows = []
        for node, row in self.as_table().nodes(data=True):
            rows.append({"id": node} | {name: row[name] for name in TRAFFIC if name in row})

        return pd.DataFrame(rows)


@under_each_method
@on_some_networks
def test_volumes_shares_movements_and_exact_counts_give_the_same(seed, method):
    traffic = Traffic(seed)
    table = traffic.as_table()
    expected = rated(table, method).segments
    assert list(expected["volume"]) == pytest.approx(list(traffic.figures["volume"]))
    assert expected["los"].nunique() > 2

    assert_same(rated(traffic.as_table(exits="off_pct"), method).segments, expected)
    assert_same(rated(traffic.graph, method, traffic.as_demand()).segments, expected)
    assert_same(rated(traffic.graph, method, traffic.as_movements()).segments, expected)

    counts = traffic.as_counts()
    for with_or_without_trucks in (counts, counts.assign(heavy_pct=traffic.HEAVY_PCT)):
        assert_same(rated(table, method, counts=with_or_without_trucks).segments, expected, tolerance=0.01)


def per_period(figures, periods):
    """The same hourly flows, as vehicles in each of these periods, which are given with their minutes."""
    parts = []
    for label, minutes in periods.items():
        part = figures.assign(period=label)
        flows = [name for name in FLOWS if name in part]
        part[flows] *= minutes / 60
        parts.append(part)

    return pd.concat(parts, ignore_index=True)


SIX_HOURS = {
    "20 minutes": {f"{6 + third // 3:02}:{third % 3 * 20:02}": 20 for third in range(18)},
    "hours": {f"{hour:02}:00": 60 for hour in range(6, 12)},
    "two hours": {"06:00": 120, "08:00": 120, "10:00": 120},
    "uneven ranges": {"06:00-06:15": 15, "06:15-07:00": 45, "07:00-12:00": 300},
}


@under_each_method
@pytest.mark.parametrize("periods", SIX_HOURS)
def test_the_periods_length_changes_nothing(periods, method):
    traffic = Traffic(1)
    table = traffic.as_table()
    nx.set_node_attributes(table, 0.95, "phf")  # The HCM's default does follow the length.
    expected = rated(table, method).segments

    forms = [("demand", traffic.as_demand()), ("demand", traffic.as_movements()), ("counts", traffic.as_counts())]
    for argument, figures in forms:
        in_periods = {argument: per_period(figures, SIX_HOURS[periods]), "per_period": True}

        segments = rated(table, method, **in_periods, nth_hour=6).segments
        assert_same(segments, expected, tolerance=0.01)
        assert list(segments["los_nth"]) == list(expected["los"])
        assert [row[f"hours_{row['los'].lower()}"] for _, row in segments.iterrows()] == pytest.approx([6] * len(table))

        assert_same(rated(table, method, **in_periods, average=True).segments, expected, tolerance=0.01)


def ways_to_give(traffic):
    """The network, and the options that say what its traffic is."""
    daily = traffic.as_demand()
    daily[FLOWS] *= 10
    daily_table = traffic.as_table()
    for _, row in daily_table.nodes(data=True):
        row.update({name: 10 * row[name] for name in FLOWS if name in row})

    quarter = {"07:00-07:15": 15}
    return [
        (traffic.as_table(exits="off_pct"), {}),
        (daily_table, {"design_hour_factor": 0.1}),
        (daily_table, {"per_period": True, "period_minutes": 600}),
        (traffic.graph, {"demand": daily, "design_hour_factor": 0.1}),
        (daily_table, {"demand": daily[::2], "design_hour_factor": 0.1}),
        (traffic.graph, {"demand": per_period(traffic.as_movements(), quarter), "per_period": True}),
        (traffic.as_table(), {"counts": per_period(traffic.as_counts(), quarter), "per_period": True}),
        (traffic.graph, {"demand": per_period(traffic.as_demand(), SIX_HOURS["two hours"]), "average": True}),
    ]


@under_each_method
@pytest.mark.parametrize("seed", range(2))
def test_an_export_gives_what_was_exported(seed, method, tmp_path):
    for number, (network, options) in enumerate(ways_to_give(Traffic(seed))):
        export = tmp_path / f"result{number}.csv"
        result = rated(network, method, **options)
        result.write(export)
        assert_same(corridor.evaluate(export, method=method).segments, result.segments)

        converts_the_table = options and "demand" not in options and "counts" not in options
        if converts_the_table:
            assert "would convert them again" in refusal(corridor.evaluate, export, method=method, **options)
        else:
            assert_same(corridor.evaluate(export, method=method, **options).segments, result.segments, tolerance=0.01)


@under_each_method
def test_an_export_of_several_periods_gives_the_same_with_its_demand(method, tmp_path):
    traffic = Traffic(2)
    options = {"demand": per_period(traffic.as_demand()[::2], SIX_HOURS["two hours"]), "per_period": True}
    result = rated(traffic.as_table(), method, **options)
    result.write(tmp_path / "result.csv")

    assert_same(corridor.evaluate(tmp_path / "result.csv", method=method, **options).periods, result.periods)

    alone = corridor.evaluate(tmp_path / "result.csv", method=method)
    assert any("does not hold their volumes" in warning for warning in alone.warnings)

"""Solves v = b + W v on a graph with cycles, for many periods at once.

Each node's value is its own b, plus the value of each node before it times the weight of the edge between. This is
Gaussian elimination. A library's sparse LU would have to be factored anew for each period, since exit shares differ
between them. Here the order of elimination is planned once, in rounds of nodes that do not touch, and each round is a
few array operations over all periods. Every period passes the same operations, so none depends on another.

To eliminate a node, its b is pushed on to the nodes after it, and the nodes before it get edges straight to those.
Once all are gone, the nodes pull in the values that they lack, in the opposite order.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask

CLOSED_TOLERANCE = 1e-12
"""A cycle that passes on all but this share of its flow lets nothing leave."""

NOISE = 1e-6
MOST_STUCK_REPORTED = 20


@dataclass(slots=True)
class Transfer:
    """The value of one node, times the weight of an edge, is added to that of another."""

    from_node: int
    edge: int
    to_node: int


class Transfers:
    """Transfers that are made at once. No two of them go to the same node."""

    def __init__(self, transfers: list[Transfer]) -> None:
        self._from_node = np.array([transfer.from_node for transfer in transfers], np.int64)
        self._edge = np.array([transfer.edge for transfer in transfers], np.int64)
        self._to_node = np.array([transfer.to_node for transfer in transfers], np.int64)

    def add_to(self, values: Floats, weights: Floats) -> None:
        if len(self._edge):
            transferred = values[self._from_node]
            transferred *= weights[self._edge]
            values[self._to_node] += transferred


@dataclass(slots=True)
class Bypass:
    """The edge round an eliminated node gains the weight of the way through it: that in times that out."""

    edge_in: int
    edge_out: int
    edge_round: int


class Bypasses:
    """Bypasses that are made at once. No two of them have the same edge round."""

    def __init__(self, bypasses: list[Bypass]) -> None:
        self._edge_in = np.array([bypass.edge_in for bypass in bypasses], np.int64)
        self._edge_out = np.array([bypass.edge_out for bypass in bypasses], np.int64)
        self._edge_round = np.array([bypass.edge_round for bypass in bypasses], np.int64)

    def add_to(self, weights: Floats) -> None:
        if len(self._edge_round):
            weight_through = weights[self._edge_in]
            weight_through *= weights[self._edge_out]
            weights[self._edge_round] += weight_through


class Loops(NamedTuple):
    """Nodes that, through the nodes eliminated so far, lead back to themselves."""

    node: list[int]
    own_edge: list[int]
    edge_in: list[int]
    """The other edges into those nodes."""
    loop_of_edge_in: list[int]

    def add(self, node: int, own_edge: int, edges_in: Iterable[int]) -> None:
        for edge in edges_in:
            self.edge_in.append(edge)
            self.loop_of_edge_in.append(len(self.node))

        self.node.append(node)
        self.own_edge.append(own_edge)

    def go_round(self, values: Floats, weights: Floats) -> Mask:
        """Multiply all that enters a loop of weight w by 1 / (1 - w). Gives the loops that nothing can leave."""
        share_that_leaves = 1 - weights[self.own_edge]
        is_closed = np.abs(share_that_leaves) < CLOSED_TOLERANCE
        laps = 1 / np.where(is_closed, 1, share_that_leaves)

        values[self.node] *= laps
        weights[self.edge_in] *= laps[self.loop_of_edge_in]
        return np.asarray(is_closed)


class Round(NamedTuple):
    loops: Loops
    pushes: Transfers
    """Of each node's b, to the nodes after it."""
    bypasses: Bypasses
    pulls: list[Transfers]
    """Each node's first inflow, then each node's second, and so on."""


class Stuck(NamedTuple):
    """Something flows into a cycle through this node that nothing can leave."""

    node: int
    period: int


class Solver:
    def __init__(self, node_count: int, source: Ints, target: Ints) -> None:
        # For each node that is left: {neighbour: edge}.
        self._edges_in: list[dict[int, int]] = [{} for _ in range(node_count)]
        self._edges_out: list[dict[int, int]] = [{} for _ in range(node_count)]
        self._edge_count = 0
        for before, after in zip(source.tolist(), target.tolist(), strict=True):
            self._add_edge(before, after)

        self._rounds: list[Round] = []
        nodes_left = set(range(node_count))
        while nodes_left:
            nodes = self._next_round(nodes_left)
            self._rounds.append(self._eliminate(nodes))
            nodes_left.difference_update(nodes)

    # Planning

    def _add_edge(self, before: int, after: int) -> None:
        self._edges_in[after][before] = self._edge_count
        self._edges_out[before][after] = self._edge_count
        self._edge_count += 1

    def _next_round(self, nodes_left: set[int]) -> list[int]:
        """Nodes that need few new edges, none of which is next to another or feeds the same node."""
        by_cost = []
        for node in nodes_left:
            new_edges = len(self._edges_in[node]) * len(self._edges_out[node])
            by_cost.append((max(new_edges, 1), node))
        by_cost.sort()
        highest_cost = 2 * by_cost[0][0]

        chosen = []
        neighbours: set[int] = set()
        fed: set[int] = set()
        for cost, node in by_cost:
            if cost > highest_cost:
                break

            if node not in neighbours and fed.isdisjoint(self._edges_out[node]):
                chosen.append(node)
                neighbours.update(self._edges_in[node], self._edges_out[node])
                fed.update(self._edges_out[node])

        return chosen

    def _eliminate(self, nodes: list[int]) -> Round:
        loops = Loops(node=[], own_edge=[], edge_in=[], loop_of_edge_in=[])
        pushes = []
        bypasses = []
        pulls: dict[int, list[Transfer]] = defaultdict(list)

        for node in nodes:
            edges_in = self._edges_in[node]
            edges_out = self._edges_out[node]
            if node in edges_in:
                del edges_out[node]
                own_edge = edges_in.pop(node)
                loops.add(node, own_edge, edges_in.values())

            for inflow_number, (before, edge_in) in enumerate(edges_in.items()):
                del self._edges_out[before][node]
                pulls[inflow_number].append(Transfer(before, edge_in, node))

            for after, edge_out in edges_out.items():
                del self._edges_in[after][node]
                pushes.append(Transfer(node, edge_out, after))

                for before, edge_in in edges_in.items():
                    if before not in self._edges_in[after]:
                        self._add_edge(before, after)
                    edge_round = self._edges_in[after][before]
                    bypasses.append(Bypass(edge_in, edge_out, edge_round))

        return Round(loops, Transfers(pushes), Bypasses(bypasses), [Transfers(pull) for pull in pulls.values()])

    # Solving

    def solve(self, edge_weights: Floats, values: Floats) -> list[Stuck]:
        """Turn `values` from b into v, in place. The weights have a row for each edge, and one column or one a period.

        A cycle that passes on all that it gets has no single solution, and is passed just once.
        """
        weights = np.zeros((self._edge_count, edge_weights.shape[1]))
        weights[: len(edge_weights)] = edge_weights

        closed_loops = []
        for step in self._rounds:
            if step.loops.node:
                closed_loops.append((step.loops.node, step.loops.go_round(values, weights)))
            step.pushes.add_to(values, weights)
            step.bypasses.add_to(weights)

        for step in reversed(self._rounds):
            for pull in step.pulls:
                pull.add_to(values, weights)

        stuck = []
        for nodes, is_closed in closed_loops:
            if is_closed.any():
                is_stuck = is_closed & (np.abs(values[nodes]) > NOISE)
                for row, period in np.argwhere(is_stuck)[:MOST_STUCK_REPORTED].tolist():
                    stuck.append(Stuck(nodes[row], period))

        return stuck

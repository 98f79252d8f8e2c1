"""Solves v = b + W v on a graph with cycles, for many periods at once.

A sparse LU would have to be factored for each period, since exit shares differ between them. Instead the order of
elimination is planned once, in rounds of nodes that do not touch, and each round is a few array operations over all
periods. Every period passes the same operations, so its result does not depend on the others.
"""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Array


class Round(NamedTuple):
    """Each array's rows are columns of indices; no target comes twice in one."""

    loops: Array
    """Node, its edge to itself."""
    rescaled: Array
    """Edge into a node with a loop, position in `loops`."""
    pushes: Array
    """Target, edge, source."""
    fills: Array
    """New edge, outgoing edge, incoming edge."""
    pulls: list[Array]
    """Node, edge, source: one array for each node's first inflow, one for its second, and so on."""


class Solver:
    def __init__(self, count: int, source: Array, target: Array) -> None:
        self._into: list[dict[int, int]] = [{} for _ in range(count)]
        self._out: list[dict[int, int]] = [{} for _ in range(count)]
        for edge, (j, i) in enumerate(zip(source.tolist(), target.tolist(), strict=True)):
            self._into[i][j] = self._out[j][i] = edge
        self.edges = len(source)
        self.rounds: list[Round] = []
        left = set(range(count))
        while left:
            chosen = self._choose(left)
            self.rounds.append(self._eliminate(chosen))
            left.difference_update(chosen)

    def _choose(self, left: set[int]) -> list[int]:
        """Nodes that add few edges, none of which is next to another or feeds the same node."""
        costs = sorted((max(1, len(self._into[k]) * len(self._out[k])), k) for k in left)
        chosen: list[int] = []
        near: set[int] = set()
        fed: set[int] = set()
        for cost, k in costs:
            if cost > 2 * costs[0][0]:
                break
            if k not in near and fed.isdisjoint(self._out[k]):
                chosen.append(k)
                near.update(self._into[k], self._out[k])
                fed.update(self._out[k])
        return chosen

    def _eliminate(self, chosen: list[int]) -> Round:
        loops, rescaled, pushes, fills = [], [], [], []
        pulls: dict[int, list[tuple[int, ...]]] = {}
        for k in chosen:
            into, out = self._into[k], self._out[k]
            if k in into:
                del out[k]
                loops.append((k, into.pop(k)))
                rescaled += [(edge, len(loops) - 1) for edge in into.values()]
            for position, (j, edge) in enumerate(into.items()):
                del self._out[j][k]
                pulls.setdefault(position, []).append((k, edge, j))
            for i, onward in out.items():
                del self._into[i][k]
                pushes.append((i, onward, k))
                for j, edge in into.items():
                    if j not in self._into[i]:
                        self._into[i][j] = self._out[j][i] = self.edges
                        self.edges += 1
                    fills.append((self._into[i][j], onward, edge))

        def packed(items: list[tuple[int, int]] | list[tuple[int, int, int]] | list[tuple[int, ...]]) -> Array:
            return np.ascontiguousarray(np.array(items, int).T)

        return Round(packed(loops), packed(rescaled), packed(pushes), packed(fills), list(map(packed, pulls.values())))

    def solve(self, weights: Array, values: Array) -> list[tuple[int, int]]:
        """Turn `values` from b into v, in place. `weights` has a row for each edge, and one column or one a period.

        A cycle that passes on all it gets has no single solution, and is passed just once. Returns a node and a
        period for each such cycle into which something flows.
        """
        w = np.zeros((self.edges, weights.shape[1]))
        w[: len(weights)] = weights
        cycles = []
        for step in self.rounds:
            if step.loops.size:
                node, edge = step.loops
                pivot = 1 - w[edge]
                closed = np.abs(pivot) < 1e-12
                cycles.append((node, closed))
                scale = 1 / np.where(closed, 1, pivot)
                values[node] *= scale
                if step.rescaled.size:
                    w[step.rescaled[0]] *= scale[step.rescaled[1]]
            if step.pushes.size:
                _add(values, step.pushes, w)
            if step.fills.size:
                _add(w, step.fills, w)
        for step in reversed(self.rounds):
            for pull in step.pulls:
                _add(values, pull, w)
        stuck = (
            (node, np.argwhere(closed & (np.abs(values[node]) > 1e-6))[:20]) for node, closed in cycles if closed.any()
        )
        return [(int(node[k]), int(t)) for node, cells in stuck for k, t in cells]


def _add(values: Array, indices: Array, weights: Array) -> None:
    target, edge, source = indices
    term = values[source]
    term *= weights[edge]
    values[target] += term

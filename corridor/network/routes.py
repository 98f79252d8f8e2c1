"""Shortest routes, on which through traffic stays on its road."""

import numpy as np

from corridor.arrays import Array
from corridor.errors import CorridorError, suggestion
from corridor.network.model import Network

EXIT_PENALTY_M = 200.0
"""Added for each exit taken, so that a collector road a few metres shorter draws no through traffic."""


class Router:
    def __init__(self, net: Network) -> None:
        from scipy.sparse import csr_array

        source, target, by_exit, _ = net.links
        cost = net.length_m[target] + EXIT_PENALTY_M * by_exit
        self.costs = csr_array((cost, (source.astype(np.int32), target.astype(np.int32))), shape=(len(net), len(net)))
        self.net = net
        self._tree: tuple[int, list[int]] = (-1, [])

    def route(self, start: int, end: int) -> list[int] | None:
        """The segments from `start` to `end`, both included. Routes from one start are quickest in a row."""
        from scipy.sparse.csgraph import dijkstra

        if self._tree[0] != start:
            self._tree = start, dijkstra(self.costs, indices=start, return_predecessors=True)[1].tolist()
        path = [end]
        while path[-1] != start:
            path.append(self._tree[1][path[-1]])
            if path[-1] < 0:
                return None
        return path[::-1]


def find(net: Network, name: object) -> int:
    if str(name) not in net.index:
        raise CorridorError(f"{net.name} has no segment '{name}'.{suggestion(str(name), net.index)}")
    return net.index[str(name)]


def between(net: Network, start: object, end: object) -> Array:
    path = Router(net).route(find(net, start), find(net, end))
    if path is None:
        raise CorridorError(f"No route leads from '{start}' to '{end}'. Name them in driving order.")
    return np.array(path)


def through(net: Network, i: int) -> Array:
    """The road that a segment lies on. A ramp is extended by the way that its traffic comes and goes."""
    path = list(next(road for road in net.roads if i in road))
    seen = set(path)
    for links, forwards in ((net.feeder, False), (net.to, True)):
        step = int(links[path[-1] if forwards else path[0]])
        while step >= 0 and step not in seen and net.is_collector[i]:
            seen.add(step)
            path.insert(len(path) if forwards else 0, step)
            step = int(links[step])
    return np.array(path)

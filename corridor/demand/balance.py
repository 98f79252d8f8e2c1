"""The non-negative, conserved flows that fit counts best."""

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from corridor.arrays import Array
from corridor.demand.solver import Solver
from corridor.demand.streams import Stream
from corridor.network.model import Network


class Arcs:
    """The network's distinct flows. Each is an arc between two points where flows join or part, or the outside.

    `volume`, `on` and `off` give the arc of each segment's whole flow, on-ramp and exit.
    """

    def __init__(self, net: Network) -> None:
        count, own = len(net), np.arange(len(net))
        whole, main_in, on, main_out, off = (own + k * count for k in range(5))
        source, target, by_exit, as_ramp = net.links
        links = np.where(by_exit, off[source], main_out[source]), np.where(as_ramp, on[target], main_in[target])
        # A ramp that a segment does not have is tied to its whole flow, and never looked at.
        same = [links, *((whole[~net.has_on_ramp], each[~net.has_on_ramp]) for each in (main_in, on))]
        same += [(whole[~net.has_exit], each[~net.has_exit]) for each in (main_out, off)]
        first, second = (np.concatenate(side).astype(np.int32) for side in zip(*same, strict=True))
        ties = csr_array((np.ones(len(first)), (first, second)), shape=(5 * count, 5 * count))
        self.count, arc = connected_components(ties, directed=False)
        self.volume, self.on, self.off = arc[whole], arc[on], arc[off]
        joins, forks = np.flatnonzero(net.has_on_ramp), np.flatnonzero(net.has_exit)
        self.points = len(joins) + len(forks)
        self.tail, self.head = np.full((2, self.count), self.points)
        at_join, at_fork = np.arange(len(joins)), len(joins) + np.arange(len(forks))
        self.head[arc[main_in[joins]]] = self.head[self.on[joins]] = self.tail[self.volume[joins]] = at_join
        self.tail[arc[main_out[forks]]] = self.tail[self.off[forks]] = self.head[self.volume[forks]] = at_fork
        self.net = net
        self._prepare()

    def _prepare(self) -> None:
        arcs, points = np.flatnonzero(self.tail != self.head), self.points
        ends, others = np.append(self.head[arcs], self.tail[arcs]), np.append(self.tail[arcs], self.head[arcs])
        twice, signs = np.tile(arcs, 2), np.repeat([1.0, -1.0], len(arcs))
        self.balance = csr_array((signs, (ends, twice)), shape=(points + 1, self.count))[:points]
        inner = (ends < points) & (others < points)
        pairs, which = np.unique(others[inner] * (points + 1) + ends[inner], return_inverse=True)
        self.pair_target = pairs % (points + 1)
        self.pairs = csr_array((np.ones(len(which)), (which, twice[inner])), shape=(len(pairs), self.count))
        self.solver = Solver(points, pairs // (points + 1), self.pair_target)

    def stream(self, flow: Array) -> Stream:
        net, rows = self.net, self.net.junctions
        on, off = flow[self.on[rows]] * net.has_on_ramp[rows, None], flow[self.off[rows]] * net.has_exit[rows, None]
        return Stream(flow[self.volume], on, off)

    def fit(self, target: Array, weight: Array) -> Array:
        """Minimise the sum of weight * (flow - target)^2 in each column, by a primal-dual interior-point method.

        Its Newton system is a graph Laplacian, which the solver takes for all columns at once. Each column runs the
        same number of steps, so its result does not depend on the others.
        """
        scale = np.maximum(np.abs(target).max(axis=0), 1)
        target, weight = target / scale, weight / weight.max(axis=0)
        flow, slack = np.ones(target.shape), weight.copy()
        price = np.zeros((self.points, target.shape[1]))
        touching = abs(self.balance)
        for _ in range(45):
            aim = np.maximum(0.2 * (flow * slack / weight).mean(axis=0), 1e-17) * weight
            ease = 1 / (weight + slack / flow)
            pull = weight * (target - flow) + self.balance.T @ price + aim / flow
            degree = touching @ ease
            change = -(self.balance @ (flow + ease * pull)) / degree
            self.solver.solve((self.pairs @ ease) / degree[self.pair_target], change)
            step = ease * (pull + self.balance.T @ change)
            slack_step = (aim - slack * step) / flow - slack
            length = 0.99 / np.maximum(np.maximum(-step / flow, -slack_step / slack).max(axis=0), 0.99)
            flow, slack, price = flow + length * step, slack + length * slack_step, price + length * change
        return np.where(flow > 1e-6, flow * scale, 0)

    def undetermined(self, counted: Array) -> Array:
        """The arcs that lie on a cycle of uncounted arcs: any flow could be added round it."""
        free = np.flatnonzero(~counted)
        graph = nx.Graph()
        for arc, tail, head in zip(free.tolist(), self.tail[free].tolist(), self.head[free].tolist(), strict=True):
            graph.add_edges_from([(tail, -1 - arc), (-1 - arc, head)])
        marks = ~counted
        bridges = np.array([-1 - min(edge) for edge in nx.bridges(graph)], int)
        marks[bridges[self.tail[bridges] != self.head[bridges]]] = False
        return marks

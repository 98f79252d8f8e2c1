"""Shortest routes, on which through traffic stays on its road."""

from typing import TYPE_CHECKING

import numpy as np

from corridor.arrays import Floats, Ints
from corridor.errors import CorridorError, suggestion
from corridor.network.model import NO_SEGMENT, Network

if TYPE_CHECKING:
    from scipy.sparse import csr_array

EXIT_PENALTY_M = 200.0
"""Added for each exit taken, so that a collector road a few metres shorter draws no through traffic."""

GENERAL_LANES_FACTOR = 2.0
"""To traffic that starts in a managed lane, general lanes seem so much longer. It keeps to its lane where it can."""


class Router:
    """Finds routes. One search serves all routes from a start, so ask for those one after the other."""

    def __init__(self, net: Network) -> None:
        self._net = net
        links = net.links
        length_m = net.length_m[links.target]
        cost_m = length_m + np.where(links.by_exit, EXIT_PENALTY_M, 0.0)
        self._costs = self._graph(cost_m)

        keeps_to_the_lane = (net.is_managed | net.is_access_opening)[links.target]
        self._costs_from_a_managed_lane = self._graph(
            np.where(keeps_to_the_lane, length_m, GENERAL_LANES_FACTOR * cost_m)
        )

        self._searched_from = NO_SEGMENT
        self._reached_from: list[int] = []
        """For each segment, the one before it on its shortest route; negative if no route leads there."""

    def route(self, start: int, end: int) -> list[int] | None:
        """The segments from `start` to `end`, both included; None if no route leads there."""
        if start != self._searched_from:
            self._search_from(start)

        reached_from = self._reached_from
        backwards = [end]
        segment = end
        while segment != start:
            segment = reached_from[segment]
            if segment < 0:
                return None

            backwards.append(segment)

        return backwards[::-1]

    def _search_from(self, start: int) -> None:
        from scipy.sparse.csgraph import dijkstra

        costs = self._costs_from_a_managed_lane if self._net.is_managed[start] else self._costs
        _, predecessors = dijkstra(costs, indices=[start], return_predecessors=True)
        self._reached_from = predecessors[0].tolist()
        self._searched_from = start

    def _graph(self, cost_m: Floats) -> "csr_array":
        from scipy.sparse import csr_array

        # Some versions of SciPy search only graphs with 32-bit positions.
        sources = self._net.links.source.astype(np.int32)
        targets = self._net.links.target.astype(np.int32)
        return csr_array((cost_m, (sources, targets)), shape=(len(self._net), len(self._net)))


def find(net: Network, segment_id: object) -> int:
    """The position of the segment that a user names."""
    text = str(segment_id)
    if text not in net.index:
        raise CorridorError(f"{net.name} has no segment '{text}'.{suggestion(text, net.index)}")

    return net.index[text]


def between(net: Network, start_id: object, end_id: object) -> Ints:
    """The shortest route between two segments that a user names."""
    route = Router(net).route(find(net, start_id), find(net, end_id))
    if route is None:
        raise CorridorError(f"No route leads from '{start_id}' to '{end_id}'. Name them in driving order.")

    return np.array(route)


def onwards(net: Network, start_id: object) -> Ints:
    """From a segment that a user names to the end of its road."""
    start = find(net, start_id)
    return np.array([start, *_follow(_ahead(net, start), start, {start})])


def up_to(net: Network, end_id: object) -> Ints:
    """From the start of its road to a segment that a user names."""
    end = find(net, end_id)
    return np.array([*reversed(_follow(_behind(net, end), end, {end})), end])


def through(net: Network, segment: int) -> Ints:
    """The road that a segment lies on. A ramp is extended by the way that its traffic comes and goes."""
    road = next(road for road in net.roads if segment in road)
    if not net.is_collector[segment] and not net.is_managed[segment]:
        return np.array(road)

    on_route = set(road)
    upstream = _follow(_behind(net, segment), road[0], on_route)
    downstream = _follow(_ahead(net, segment), road[-1], on_route)
    return np.array([*reversed(upstream), *road, *downstream])


def _ahead(net: Network, segment: int) -> Ints:
    """The links that this segment's through traffic follows. A managed lane goes on by an access opening's exit."""
    return np.where(net.is_access_opening & net.is_managed[segment], net.off_ramp, net.to)


def _behind(net: Network, segment: int) -> Ints:
    return np.where(net.is_access_opening & net.is_managed[segment], net.on_ramp, net.feeder)


def _follow(links: Ints, start: int, on_route: set[int]) -> list[int]:
    """The segments beyond `start` along these links, until they end or meet the route. They are added to it."""
    segments = []

    segment = int(links[start])
    while segment >= 0 and segment not in on_route:
        segments.append(segment)
        on_route.add(segment)
        segment = int(links[segment])

    return segments

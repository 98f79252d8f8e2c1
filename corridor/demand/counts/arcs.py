"""The network's distinct flows. A run of segments between two junctions carries only one."""

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from corridor.arrays import Floats, Ints, Mask, where_true
from corridor.demand.streams import Stream
from corridor.network.model import Network

# The five places at which a segment has a flow.
WHOLE, MAINLINE_IN, ON_RAMP, MAINLINE_OUT, EXIT = range(5)


class Arcs:
    """Each flow is an arc between two points where flows join or part, or the outside.

    `of_segment`, `of_on_ramp` and the like give each segment's arcs. A ramp that it does not have is its whole flow.
    """

    def __init__(self, net: Network) -> None:
        self.net = net

        arc_at = _arc_at_each_place(net)
        self.count = int(arc_at.max()) + 1
        self.of_segment: Ints = arc_at[WHOLE]
        self.of_on_ramp: Ints = arc_at[ON_RAMP]
        self.of_exit: Ints = arc_at[EXIT]
        self.of_mainline_in: Ints = arc_at[MAINLINE_IN]
        self.of_mainline_out: Ints = arc_at[MAINLINE_OUT]

        merging = np.flatnonzero(net.has_on_ramp)
        parting = np.flatnonzero(net.has_exit)
        self.point_count = len(merging) + len(parting)
        self.outside = self.point_count

        # The point that each arc comes from, and the one that it leads to.
        self.tail = np.full(self.count, self.outside)
        self.head = np.full(self.count, self.outside)

        merge_points = np.arange(len(merging))
        self.head[arc_at[MAINLINE_IN, merging]] = merge_points
        self.head[arc_at[ON_RAMP, merging]] = merge_points
        self.tail[arc_at[WHOLE, merging]] = merge_points

        exit_points = len(merging) + np.arange(len(parting))
        self.head[arc_at[WHOLE, parting]] = exit_points
        self.tail[arc_at[MAINLINE_OUT, parting]] = exit_points
        self.tail[arc_at[EXIT, parting]] = exit_points

    def stream(self, flow: Floats) -> Stream:
        """From a flow on each arc."""
        net = self.net
        junctions = net.junctions
        on_volume = np.where(net.has_on_ramp[junctions, None], flow[self.of_on_ramp[junctions]], 0)
        off_volume = np.where(net.has_exit[junctions, None], flow[self.of_exit[junctions]], 0)
        return Stream(flow[self.of_segment], on_volume, off_volume)

    def undetermined(self, is_counted: Mask) -> Mask:
        """The arcs that lie on a cycle of uncounted arcs: any flow could be added round it.

        An uncounted arc lies on no such cycle if it is a bridge in the graph of the uncounted ones.
        """
        # Two arcs may join the same points, so each arc is a node of its own, numbered after the points.
        first_arc_node = self.outside + 1
        graph: nx.Graph[int] = nx.Graph()
        for arc in where_true(~is_counted):
            graph.add_edge(int(self.tail[arc]), first_arc_node + arc)
            graph.add_edge(int(self.head[arc]), first_arc_node + arc)

        is_undetermined = ~is_counted
        for bridge in nx.bridges(graph):
            arc = int(np.max(bridge)) - first_arc_node
            is_a_cycle_by_itself = self.tail[arc] == self.head[arc]
            is_undetermined[arc] = is_a_cycle_by_itself

        return is_undetermined


def _arc_at_each_place(net: Network) -> Ints:
    """Places by segments. Places that must carry the same flow have the same arc."""
    place = np.arange(5 * len(net)).reshape(5, len(net))
    links = net.links

    link_starts = np.where(links.by_exit, place[EXIT, links.source], place[MAINLINE_OUT, links.source])
    link_ends = np.where(links.as_on_ramp, place[ON_RAMP, links.target], place[MAINLINE_IN, links.target])
    firsts = [link_starts]
    seconds = [link_ends]

    lacks_the_ramp = {
        MAINLINE_IN: ~net.has_on_ramp,
        ON_RAMP: ~net.has_on_ramp,
        MAINLINE_OUT: ~net.has_exit,
        EXIT: ~net.has_exit,
    }
    for side, segments in lacks_the_ramp.items():
        firsts.append(place[WHOLE, segments])
        seconds.append(place[side, segments])

    first = np.concatenate(firsts).astype(np.int32)
    second = np.concatenate(seconds).astype(np.int32)
    ties = csr_array((np.ones(len(first)), (first, second)), shape=(place.size, place.size))
    _, arc = connected_components(ties, directed=False)
    return arc.astype(np.int64).reshape(place.shape)

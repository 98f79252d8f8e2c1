"""A network as the nodes of the model, in the order in which traffic passes them."""

from collections.abc import Sequence

import numpy as np

from corridor.arrays import Floats, Ints, with_default
from corridor.network.model import Network
from corridor.queues.junctions import UNLIMITED
from corridor.queues.records import NOBODY, RECORD_TYPES, Clock, Node, Road, Table, as_records

DEFAULT_DROP_PCT = 7.0
"""The HCM's."""

SHORTEST_HISTORY = 4
LONGEST_HISTORY = 4096
"""In steps. A gap that takes longer to cross a segment is worked out from the mean flow in these."""


class Layout:
    """Traffic enters through a source, which holds a queue of any size: one before each entry, and one for each on-ramp
    without a row. It stands just before its segment."""

    def __init__(self, net: Network, filling_steps: Floats) -> None:
        """`filling_steps` is each segment's largest J/C."""
        order = sweep_order(net)
        source_count = net.is_entry.astype(np.int64) + net.has_rowless_on_ramp

        node_of = np.empty(len(net), np.int64)
        node_of[order] = np.cumsum(source_count[order] + 1) - 1
        sink = len(net) + int(source_count.sum())

        self._nodes = _unlimited_nodes(sink + 1)
        self._add_segments(net, node_of, sink)

        entries = np.flatnonzero(net.is_entry)
        self._add_sources(entries, node_of[entries], node_of[entries] - 1, joins_as_ramp=False)
        merges = np.flatnonzero(net.has_rowless_on_ramp)
        self._add_sources(merges, node_of[merges], node_of[merges] - source_count[merges], joins_as_ramp=True)

        history_size = np.full(sink + 1, SHORTEST_HISTORY)
        needed_steps = np.clip(filling_steps + 2, SHORTEST_HISTORY, LONGEST_HISTORY)
        history_size[node_of] = 2 ** np.ceil(np.log2(needed_steps))
        self._nodes["history_size"] = history_size
        self._nodes["history_start"] = np.cumsum(history_size) - history_size

    def _add_segments(self, net: Network, node_of: Ints, sink: int) -> None:
        nodes = self._nodes
        segments = np.arange(len(net))

        nodes["segment"][node_of] = segments
        nodes["length_m"][node_of] = net.length_m
        nodes["after_drop"][node_of] = 1 - with_default(net.numbers("capacity_drop_pct"), DEFAULT_DROP_PCT) / 100

        nodes["to"][node_of] = sink
        nodes["exit_to"][node_of[net.has_exit]] = sink

        links = net.links
        source = node_of[links.source]
        target = node_of[links.target]
        nodes["to"][source[~links.by_exit]] = target[~links.by_exit]
        nodes["exit_to"][source[links.by_exit]] = target[links.by_exit]
        nodes["joins_as_ramp"][source[links.as_on_ramp & ~links.by_exit]] = True
        nodes["exit_joins_as_ramp"][source[links.as_on_ramp & links.by_exit]] = True
        nodes["feeder"][target[~links.as_on_ramp]] = source[~links.as_on_ramp]
        nodes["ramp_feeder"][target[links.as_on_ramp]] = source[links.as_on_ramp]

    def _add_sources(self, segments: Ints, fed: Ints, sources: Ints, joins_as_ramp: bool) -> None:
        nodes = self._nodes
        nodes["is_source"][sources] = True
        nodes["segment"][sources] = segments
        nodes["to"][sources] = fed
        nodes["joins_as_ramp"][sources] = joins_as_ramp
        nodes["ramp_feeder" if joins_as_ramp else "feeder"][fed] = sources

    def empty_road(self, step_hours: float) -> Road:
        clock = np.zeros(1, RECORD_TYPES[Clock])
        clock["step_hours"] = step_hours

        return Road(
            nodes=copy_of_nodes(self._nodes),
            clock=as_records(clock, Clock),
            awake_from=np.zeros(len(self._nodes), np.int64),
            is_unsettled=np.zeros(len(self._nodes), bool),
            history=np.zeros(self._nodes["history_size"].sum()),
        )


def copy_of_nodes(nodes: Table) -> Sequence[Node]:
    """Copied as bytes, and not field by field."""
    return as_records(nodes.view(np.uint8).copy().view(nodes.dtype), Node)


def _unlimited_nodes(count: int) -> Table:
    nodes = np.zeros(count, RECORD_TYPES[Node])
    for link in ("segment", "feeder", "ramp_feeder", "to", "exit_to", "cause"):
        nodes[link] = NOBODY
    for limit in ("capacity", "room", "meter", "ramp_meter"):
        nodes[limit] = UNLIMITED

    nodes["after_drop"] = 1
    return nodes


def sweep_order(net: Network) -> Ints:
    """Each segment comes after those that feed it. A cycle is opened at an on-ramp if it has one, as that carries the
    least of its flow."""
    feeder = net.feeder.tolist()
    on_ramp = net.on_ramp.tolist()
    following = np.column_stack([net.off_ramp, net.to]).tolist()

    order: list[int] = []
    is_placed = [False] * len(net)

    def is_done(segment: int) -> bool:
        return segment < 0 or is_placed[segment]

    ready = [segment for segment in range(len(net)) if feeder[segment] < 0 and on_ramp[segment] < 0]
    awaiting_their_ramp = [segment for segment in range(len(net)) if feeder[segment] < 0 and on_ramp[segment] >= 0]
    in_rings = list(range(len(net)))

    while len(order) < len(net):
        segment = (ready or awaiting_their_ramp or in_rings).pop()
        if is_placed[segment]:
            continue

        is_placed[segment] = True
        order.append(segment)
        for later in following[segment]:
            if later >= 0 and is_done(feeder[later]):
                (ready if is_done(on_ramp[later]) else awaiting_their_ramp).append(later)

    return np.array(order, np.int64)

"""Which link is the mainline and which the ramp, and the checks on how segments join.

A graph's edges say only which segment leads to which. Where a junction has two links on one side, the ramp is the one
named in `off_ramp` or `on_ramp`, else the one whose kind is ramp.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from corridor.arrays import is_stated, where_true
from corridor.errors import Log, listing, suggestion
from corridor.network.model import NO_SEGMENT, Network, cycles


class Branches(NamedTuple):
    """The segments on one side of a segment: those that it leads to, or those that lead to it."""

    mainline: int
    ramp: int


def wire(net: Network, edges: Iterable[tuple[int, int]], log: Log) -> None:
    """Fill in the network's `to`, `off_ramp`, `feeder` and `on_ramp`. A link that cannot stand is logged."""
    outflows = Outflows(net, edges, log)
    inflows = Inflows(net, log)
    segments = net.order.tolist()

    for segment in segments:
        branches = outflows.settle(segment)
        net.to[segment] = branches.mainline
        net.off_ramp[segment] = branches.ramp

        for target in branches:
            if target >= 0:
                inflows.sources[target].append(segment)

    for segment in segments:
        branches = inflows.settle(segment)
        net.feeder[segment] = branches.mainline
        net.on_ramp[segment] = branches.ramp

    _check_cycles(net, inflows.sources, log)


class Outflows:
    """Tells each segment's exit from its mainline."""

    def __init__(self, net: Network, edges: Iterable[tuple[int, int]], log: Log) -> None:
        self.net = net
        self.log = log
        self.stated_to = _segments_named_in(net, "to", log)
        self.stated_exit = _segments_named_in(net, "off_ramp", log)

        self.edge_targets: list[set[int]] = [set() for _ in range(len(net))]
        self.edge_sources: list[list[int]] = [[] for _ in range(len(net))]
        for source, target in edges:
            self.edge_targets[source].add(target)
            self.edge_sources[target].append(source)

    def settle(self, segment: int) -> Branches:
        net = self.net
        off_ramp = self.stated_exit[segment]
        targets = sorted((self.edge_targets[segment] | {self.stated_to[segment], off_ramp}) - {NO_SEGMENT})

        if segment in targets:
            self.log.error(
                f"{net.places[segment]} leads to itself, a cycle that traffic can never leave. Name the next segment."
            )

        if len(targets) == 1 and self._lone_target_is_the_exit(segment, targets[0]):
            off_ramp = targets[0]
            self.log.warn(
                f"{net.places[segment]}: '{net.ids[off_ramp]}' is taken as its exit. Name it in off_ramp, or in `to`."
            )

        targets = [target for target in targets if target != segment]
        if not net.has_exit[segment]:
            self._refuse_an_exit(segment, targets, off_ramp)
        elif len(targets) > 2:
            self.log.error(
                f"{net.places[segment]} leads to {listing(net.ids[targets])}, but it has only one exit. "
                "Use two diverges in a row."
            )
        elif len(targets) == 2 and off_ramp == NO_SEGMENT:
            off_ramp = self._exit_among(segment, targets)

        # After a fault, any target serves as the exit, so that the later checks do not take it for an entry.
        if len(targets) > 1 and off_ramp == NO_SEGMENT:
            off_ramp = targets[-1]

        mainline = _first_other_than(off_ramp, targets)
        return Branches(mainline, NO_SEGMENT if off_ramp == segment else off_ramp)

    def _lone_target_is_the_exit(self, segment: int, target: int) -> bool:
        """A junction that leads only to a narrower ramp leads to its exit, unless it lies on a collector road."""
        net = self.net
        if not net.has_exit[segment] or self.stated_to[segment] >= 0 or self.stated_exit[segment] >= 0:
            return False

        sources = self.edge_sources[segment]
        fed_only_by_ramps = len(sources) > 0 and all(net.is_ramp[source] for source in sources)
        return not fed_only_by_ramps and _is_narrower_ramp(net, target, segment)

    def _refuse_an_exit(self, segment: int, targets: list[int], off_ramp: int) -> None:
        net = self.net
        if len(targets) > 1:
            fault = f"leads to {listing(net.ids[targets])}"
        elif off_ramp >= 0:
            fault = "has an off_ramp"
        else:
            return

        if not _kind_is_refused(net, segment, self.log):
            self.log.error(
                f"{net.places[segment]} {fault}, but a {net.kind_name(segment)} segment has no exit. "
                "Make it a diverge or a weave."
            )

    def _exit_among(self, segment: int, targets: list[int]) -> int:
        """Of two targets, the exit is the one that is not stated as `to`, else the one that is a ramp."""
        net = self.net
        if self.stated_to[segment] >= 0:
            exits = [target for target in targets if target != self.stated_to[segment]]
        else:
            exits = [target for target in targets if net.is_ramp[target]]

        if len(exits) == 1:
            return exits[0]

        self.log.error(
            f"{net.places[segment]} leads to {listing(net.ids[targets])}, and their kinds do not tell the exit. "
            "Name it in off_ramp."
        )
        return NO_SEGMENT


class Inflows:
    """Tells each segment's on-ramp from its mainline, once all outflows are settled."""

    def __init__(self, net: Network, log: Log) -> None:
        self.net = net
        self.log = log
        self.stated_on_ramp = _segments_named_in(net, "on_ramp", log)

        self.sources: list[list[int]] = [[] for _ in range(len(net))]
        """For each segment, those that lead to it."""

        has_volume = is_stated(net.numbers("volume"))
        describes_on_ramp = is_stated(net.numbers("on_volume")) | is_stated(net.numbers("on_lanes"))
        self.mainline_enters = has_volume & ~describes_on_ramp
        """The row stands for the mainline's entry, so what leads to it is the on-ramp."""
        self.on_ramp_enters = describes_on_ramp & ~has_volume
        """The row stands for the on-ramp, so what leads to it is the mainline."""

    def settle(self, segment: int) -> Branches:
        net = self.net
        sources = self.sources[segment]

        if not net.has_on_ramp[segment]:
            self._refuse_an_on_ramp(segment, sources)
            return Branches(sources[0] if sources else NO_SEGMENT, NO_SEGMENT)

        on_ramp = self._checked_stated_on_ramp(segment, sources)

        if len(sources) > 2:
            self.log.error(
                f"{net.places[segment]} has {len(sources)} inflows ({listing(net.ids[sources])}). "
                "Use two merges in a row.",
                (net.places[segment], "inflow"),
            )
            return Branches(sources[0], sources[1])

        if on_ramp == NO_SEGMENT and len(sources) == 2:
            on_ramp = self._on_ramp_of_two(segment, sources)
        elif on_ramp == NO_SEGMENT and len(sources) == 1:
            on_ramp = self._lone_source_if_on_ramp(segment, sources[0])

        return Branches(_first_other_than(on_ramp, sources), on_ramp)

    def _refuse_an_on_ramp(self, segment: int, sources: list[int]) -> None:
        net = self.net
        if len(sources) > 1:
            fault = f"has {len(sources)} inflows ({listing(net.ids[sources])})"
        elif self.stated_on_ramp[segment] >= 0:
            fault = "has an on_ramp"
        else:
            return

        if not _kind_is_refused(net, segment, self.log):
            self.log.error(
                f"{net.places[segment]} {fault}, but a {net.kind_name(segment)} segment takes only one inflow. "
                "Make it a merge or a weave, or correct the links.",
                (net.places[segment], "inflow"),
            )

    def _checked_stated_on_ramp(self, segment: int, sources: list[int]) -> int:
        net = self.net
        on_ramp = self.stated_on_ramp[segment]
        if on_ramp == NO_SEGMENT or on_ramp in sources:
            return on_ramp

        self.log.error(
            f"{net.places[segment]}, column 'on_ramp': '{net.ids[on_ramp]}' does not lead here. "
            f"Give it '{net.ids[segment]}' as its `to`.",
            (net.places[segment], "on_volume"),
        )
        return NO_SEGMENT

    def _on_ramp_of_two(self, segment: int, sources: list[int]) -> int:
        on_ramp = self._only_ramp_among(segment, sources)
        if on_ramp >= 0:
            return on_ramp

        self.log.error(
            f"{self.net.places[segment]}: the kinds do not tell which of {listing(self.net.ids[sources])} is the ramp. "
            "Name it in on_ramp."
        )
        return sources[1]

    def _lone_source_if_on_ramp(self, segment: int, source: int) -> int:
        """The row's cells tell what a junction's only inflow is. Where they do not, a narrower ramp is the on-ramp."""
        net = self.net
        if self.mainline_enters[segment]:
            return self._only_ramp_among(segment, [source])

        if self.on_ramp_enters[segment] or self.stated_on_ramp[segment] >= 0:
            return NO_SEGMENT

        if not _is_narrower_ramp(net, source, segment):
            return NO_SEGMENT

        self.log.warn(
            f"{net.places[segment]}: '{net.ids[source]}' is taken as its on-ramp, so its mainline enters here. "
            "Name it in on_ramp; or, if the on-ramp has no row, give on_lanes and no volume."
        )
        return source

    def _only_ramp_among(self, segment: int, sources: list[int]) -> int:
        """The only source whose kind is ramp, else the only one that leads here by its exit, else none."""
        ramps = [source for source in sources if self.net.is_ramp[source]]
        if len(ramps) == 1:
            return ramps[0]

        exits = [source for source in sources if self.net.off_ramp[source] == segment]
        if len(exits) == 1:
            return exits[0]

        return NO_SEGMENT


def _segments_named_in(net: Network, column: str, log: Log) -> list[int]:
    """For each row, the segment whose id stands in this column, or none."""
    named_segments = []
    for segment, text in enumerate(net.texts(column).tolist()):
        named_segments.append(net.index.get(text, NO_SEGMENT))

        if text and text not in net.index:
            log.error(
                f"{net.places[segment]}, column '{column}': no segment has the id '{text}'. "
                f"Correct it, or leave the cell empty.{suggestion(text, net.index)}"
            )

    return named_segments


def _first_other_than(ramp: int, neighbours: list[int]) -> int:
    for neighbour in neighbours:
        if neighbour != ramp:
            return neighbour

    return NO_SEGMENT


def _is_narrower_ramp(net: Network, neighbour: int, junction: int) -> bool:
    """Whether a junction's only neighbour on one side looks like its ramp, not its mainline."""
    return bool(net.is_ramp[neighbour] and net.lanes[neighbour] < net.carriageway_lanes[junction])


def _kind_is_refused(net: Network, segment: int, log: Log) -> bool:
    """Whether the segment's kind is already logged as wrong, so that nothing can be said about its links."""
    return (net.places[segment], "kind") in log.errors


def _check_cycles(net: Network, sources: list[list[int]], log: Log) -> None:
    """Refuse each cycle from which no way leads out of the network."""
    has_way_out = net.is_end | net.has_rowless_exit

    waiting = where_true(has_way_out)
    while waiting:
        for source in sources[waiting.pop()]:
            if not has_way_out[source]:
                has_way_out[source] = True
                waiting.append(source)

    for cycle in cycles(np.where(has_way_out, NO_SEGMENT, net.to)):
        log.error(
            f"{net.name}: {listing(net.ids[cycle], 12)} form a closed cycle that traffic can never leave. "
            "Add an exit, or empty one `to`.",
            ("cycle", min(cycle)),
        )

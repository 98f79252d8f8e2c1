"""The segments that an id names: a segment's own, one of its `source_ids`, `id:on` or `id:off`."""

from collections import defaultdict

from corridor.demand.counts.arcs import Arcs
from corridor.demand.stations.places import Match
from corridor.network.model import Network

SLIVER_M = 25.0
"""A source link may run on past a junction by this much, and still count as one flow."""


def flow_of(arcs: Arcs, match: Match) -> int:
    arc_of = {"": arcs.of_segment, "on": arcs.of_on_ramp, "off": arcs.of_exit}[match.part]
    return int(arc_of[match.segment])


def has_several_flows(arcs: Arcs, matches: list[Match]) -> bool:
    return len({flow_of(arcs, match) for match in matches}) > 1


class NetworkIds:
    def __init__(self, arcs: Arcs) -> None:
        self._arcs = arcs
        self._net = arcs.net
        self._segments_of_source = _segments_of_source(arcs.net)

    def matches(self, name: str) -> list[Match]:
        """A source id may name several segments, and those may have several flows."""
        net = self._net
        if name in net.index:
            return [Match(net.index[name])]

        if name in self._segments_of_source:
            matches = [Match(segment) for segment in self._segments_of_source[name]]
            if has_several_flows(self._arcs, matches):
                return [match for match in matches if net.length_m[match.segment] > SLIVER_M] or matches

            return matches

        segment_id, _, ramp = name.rpartition(":")
        junction = net.index.get(segment_id)
        if junction is not None and ramp == "on" and net.has_on_ramp[junction]:
            return [Match(junction, "on")]
        if junction is not None and ramp == "off" and net.has_exit[junction]:
            return [Match(junction, "off")]

        return []


def _segments_of_source(net: Network) -> dict[str, list[int]]:
    segments = defaultdict(list)
    for segment, source_ids in enumerate(net.texts("source_ids").tolist()):
        for source_id in source_ids.split(";"):
            if source_id:
                segments[source_id.strip()].append(segment)

    return segments

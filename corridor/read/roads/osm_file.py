"""The ways and nodes of an OpenStreetMap file.

A region's file holds millions of objects that are no freeway. So it is read in passes, each filtered by osmium itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import osmium

from corridor import limits
from corridor.read.roads.links import Selection
from corridor.read.roads.osm_tags import HIGHWAY_CLASSES

STREET_HIGHWAYS = ("trunk", "primary", "secondary", "tertiary", "unclassified", "residential")
"""The roads at which a ramp ends. Service roads and tracks are not among them."""

FILTER_FROM_BYTES = 3_000_000
"""Osmium's filters by id take a gigabyte of memory however small the file, so only larger files get them."""
XML_TIMES_LARGER = 15
"""How much larger plain XML is than the same data packed."""


class Way(NamedTuple):
    id: int
    tags: dict[str, str]
    nodes: list[int]


@dataclass
class OsmFile:
    """A file, and what the passes over it have told of its nodes."""

    path: Path
    selection: Selection
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)
    """The longitude and latitude of each node of a road that is in the file and within the selection."""
    controlled_nodes: set[int] = field(default_factory=set)
    """Those with a signal or a stop sign."""

    def read_ways(self) -> list[Way]:
        """The motorways and trunk roads with their ramps, open or under construction."""
        ways = []
        for way in self._ways_that_pass([_highway_filter(*HIGHWAY_CLASSES, "construction")]):
            if way.tags["highway"] == "construction" and way.tags.get("construction") not in HIGHWAY_CLASSES:
                continue

            ways.append(Way(way.id, dict(way.tags), [node.ref for node in way.nodes]))
            self._keep_positions_on_way(way)
            limits.enforce(self.path.name, len(ways), limits.LINKS, "ways")

        return ways

    def read_nodes(self, road_nodes: set[int]) -> None:
        """Find where these nodes lie, and which are controlled."""
        reader = osmium.FileProcessor(str(self.path), osmium.osm.NODE)
        if self._can_filter_by_id(road_nodes):
            reader = reader.with_filter(osmium.filter.IdFilter(road_nodes))

        for node in reader:
            assert isinstance(node, osmium.osm.Node)
            if node.id not in road_nodes or not self._is_selected(node.location):
                continue

            self.positions[node.id] = (node.lon, node.lat)
            if node.tags.get("highway") in ("traffic_signals", "stop"):
                self.controlled_nodes.add(node.id)

    def read_street_nodes(self, road_nodes: set[int], road_ids: set[int]) -> set[int]:
        """The nodes of every street that touches a road, and in a small file those of the other streets too."""
        filters = [_highway_filter(*STREET_HIGHWAYS)]
        tracker = osmium.IdTracker()
        if self._can_filter_by_id(road_nodes):
            for node_id in road_nodes:
                tracker.add_node(node_id)
            filters.append(tracker.contains_filter())

        street_nodes: set[int] = set()
        for way in self._ways_that_pass(filters):
            if way.id not in road_ids:
                street_nodes.update(node.ref for node in way.nodes)

        return street_nodes

    def _ways_that_pass(self, filters: list[osmium.BaseFilter]) -> Iterator[osmium.osm.Way]:
        reader = osmium.FileProcessor(str(self.path), osmium.osm.WAY)
        for way_filter in filters:
            reader = reader.with_filter(way_filter)

        for way in reader:
            assert isinstance(way, osmium.osm.Way)
            yield way

    def _keep_positions_on_way(self, way: osmium.osm.Way) -> None:
        """Overpass can put the positions on the ways, and leave the nodes out."""
        if len(way.nodes) == 0 or not way.nodes[0].location.valid():
            return

        for node in way.nodes:
            if self._is_selected(node.location):
                self.positions[node.ref] = (node.lon, node.lat)

    def _is_selected(self, location: osmium.osm.Location) -> bool:
        if not location.valid():
            return False

        if self.selection.bbox is None:
            return True

        west, south, east, north = self.selection.bbox
        return west <= location.lon <= east and south <= location.lat <= north

    def _can_filter_by_id(self, node_ids: set[int]) -> bool:
        """The filters pay only in a large file, and do not take the negative ids that editors give to new nodes."""
        large_from_bytes = FILTER_FROM_BYTES
        if self.path.suffix.lower() in (".osm", ".xml"):
            large_from_bytes *= XML_TIMES_LARGER

        return self.path.stat().st_size > large_from_bytes and min(node_ids, default=0) >= 0


def _highway_filter(*highways: str) -> osmium.BaseFilter:
    tags = [("highway", highway) for highway in highways]
    return osmium.filter.TagFilter(*tags)

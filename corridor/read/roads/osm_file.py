"""The ways and nodes of an OpenStreetMap file.

A region's file holds millions of objects that are no freeway. So it is read in passes, each filtered by osmium itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import osmium

from corridor import limits
from corridor.errors import CorridorError, Log, listing
from corridor.read.roads.links import Selection
from corridor.read.roads.osm_source import OsmSource, open_source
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


class WayVersion(NamedTuple):
    version: int
    way: Way


@dataclass
class OsmFile:
    """A file, and what the passes over it have told of its nodes. Of an object's versions, the newest counts."""

    path: Path
    selection: Selection
    log: Log = field(default_factory=Log)
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)
    """The longitude and latitude of each node of a road that is in the file and within the selection."""
    controlled_nodes: set[int] = field(default_factory=set)
    """Those with a signal or a stop sign."""
    barriers: dict[int, str] = field(default_factory=dict)
    """The `barrier` tag of those that have one, such as toll_booth."""
    _ways: list[Way] = field(default_factory=list)
    _placed_nodes: set[int] = field(default_factory=set)
    """Those whose position the file has, within the selection or not."""
    _has_repeats: bool = False
    """Some way is listed more than once."""

    @cached_property
    def source(self) -> OsmSource:
        return open_source(self.path, self.log)

    def read_ways(self) -> list[Way]:
        """The motorways and trunk roads with their ramps, open or under construction."""
        found: dict[int, WayVersion] = {}
        for way in self._ways_that_pass([_highway_filter(*HIGHWAY_CLASSES, "construction")]):
            if way.tags["highway"] == "construction" and way.tags.get("construction") not in HIGHWAY_CLASSES:
                continue

            self._keep_if_newest(way, dict(way.tags), found)
            self._keep_positions_on_way(way)
            limits.enforce(self.path.name, len(found), limits.LINKS, "ways")

        deleted_count = len(found.keys() & self.source.deleted_ways)
        if deleted_count:
            self.log.warn(f"{self.path.name}: ways that are marked as deleted are left out ({deleted_count}).")

        # A history in XML does not say that it is one.
        may_be_history = self.source.form.syntax != "pbf" or self._is_declared_history()
        self._ways = self._current_ways(found, seek_newer=may_be_history or self._has_repeats)
        if self._has_repeats:
            self.log.warn(f"{self.path.name} lists some ways more than once. The newest version of each is used.")

        return self._ways

    def read_nodes(self, road_nodes: set[int]) -> None:
        """Find where these nodes lie, and which are controlled."""
        reader = self.source.reader(osmium.osm.NODE)
        if self._can_filter_by_id(road_nodes):
            reader = reader.with_filter(osmium.filter.IdFilter(road_nodes))

        versions: dict[int, int] = {}
        for node in reader:
            assert isinstance(node, osmium.osm.Node)
            if node.id not in road_nodes or node.version < versions.get(node.id, 0):
                continue

            # Overpass may list the same version again without its tags, which takes nothing back.
            if node.version > versions.get(node.id, node.version):
                self._forget_node(node.id)

            versions[node.id] = node.version
            if node.visible and node.id not in self.source.deleted_nodes:
                self._keep_node(node)

        self._report_ways_without_positions(road_nodes)

    def read_street_nodes(self, road_nodes: set[int], road_ids: set[int]) -> set[int]:
        """The nodes of every street that touches a road, and in a small file those of the other streets too."""
        filters = [_highway_filter(*STREET_HIGHWAYS)]
        tracker = osmium.IdTracker()
        if self._can_filter_by_id(road_nodes):
            for node_id in road_nodes:
                tracker.add_node(node_id)
            filters.append(tracker.contains_filter())

        found: dict[int, WayVersion] = {}
        for way in self._ways_that_pass(filters):
            if way.id not in road_ids:
                self._keep_if_newest(way, {}, found)

        street_nodes: set[int] = set()
        for street in self._current_ways(found, seek_newer=self._has_repeats):
            street_nodes.update(street.nodes)

        return street_nodes

    # Ways

    def _ways_that_pass(self, filters: list[osmium.BaseFilter]) -> Iterator[osmium.osm.Way]:
        reader = self.source.reader(osmium.osm.WAY)
        for way_filter in filters:
            reader = reader.with_filter(way_filter)

        for way in reader:
            assert isinstance(way, osmium.osm.Way)
            yield way

    def _keep_if_newest(self, way: osmium.osm.Way, tags: dict[str, str], found: dict[int, WayVersion]) -> None:
        if way.id in found:
            self._has_repeats = True

        if way.visible and (way.id not in found or way.version >= found[way.id].version):
            found[way.id] = WayVersion(way.version, Way(way.id, tags, [node.ref for node in way.nodes]))

    def _current_ways(self, found: dict[int, WayVersion], seek_newer: bool) -> list[Way]:
        """Without the deleted ones, and those of which a newer version did not pass the filters."""
        gone = set(self.source.deleted_ways)

        if seek_newer and found:
            filters: list[osmium.BaseFilter] = []
            if self._can_filter_by_id(set(found)):
                filters.append(osmium.filter.IdFilter(found))

            for way in self._ways_that_pass(filters):
                if way.id in found and way.version > found[way.id].version:
                    gone.add(way.id)
                    self._has_repeats = True

        return [newest.way for way_id, newest in found.items() if way_id not in gone]

    def _is_declared_history(self) -> bool:
        return self.source.reader(osmium.osm.NOTHING).header.has_multiple_object_versions

    def _report_ways_without_positions(self, road_nodes: set[int]) -> None:
        roads = [way for way in self._ways if road_nodes.issuperset(way.nodes)]
        unplaced = [way.id for way in roads if len(self._placed_nodes.intersection(way.nodes)) < 2]
        if not unplaced:
            return

        mend = "Download it again with the nodes: in Overpass, end the query with '(._;>;); out;' or 'out geom;'."
        if not self._placed_nodes:
            raise CorridorError(f"{self.path.name} has roads, but not the nodes that say where they lie. {mend}")

        self.log.warn(f"{self.path.name}: way {listing(unplaced)} is left out, as the file lacks its nodes. {mend}")

    # Nodes

    def _keep_positions_on_way(self, way: osmium.osm.Way) -> None:
        """Overpass can put the positions on the ways, and leave the nodes out. Those outside its box have none."""
        for node in way.nodes:
            self._keep_position(node.ref, node.location)

    def _keep_position(self, node_id: int, location: osmium.osm.Location) -> None:
        if location.valid():
            self._placed_nodes.add(node_id)

        if self._is_selected(location):
            self.positions[node_id] = (location.lon, location.lat)

    def _keep_node(self, node: osmium.osm.Node) -> None:
        self._keep_position(node.id, node.location)
        if node.id not in self.positions:
            return

        if node.tags.get("highway") in ("traffic_signals", "stop"):
            self.controlled_nodes.add(node.id)
        if "barrier" in node.tags:
            self.barriers[node.id] = node.tags["barrier"]

    def _forget_node(self, node_id: int) -> None:
        self._placed_nodes.discard(node_id)
        self.positions.pop(node_id, None)
        self.controlled_nodes.discard(node_id)
        self.barriers.pop(node_id, None)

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
        if self.source.form.syntax != "pbf" and not self.source.form.packing:
            large_from_bytes *= XML_TIMES_LARGER

        return self.path.stat().st_size > large_from_bytes and min(node_ids, default=0) >= 0


def _highway_filter(*highways: str) -> osmium.BaseFilter:
    tags = [("highway", highway) for highway in highways]
    return osmium.filter.TagFilter(*tags)

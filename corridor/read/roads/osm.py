"""An OpenStreetMap file, read into links."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np

from corridor import geo, limits
from corridor.errors import Log
from corridor.read.roads import osm_tags
from corridor.read.roads.links import OSM_CREDIT, Link, RawRoads, RoadClass, Selection
from corridor.read.roads.osm_file import OsmFile, Way
from corridor.read.tables.files import explaining


@dataclass
class RoadNodes:
    """What is known of the nodes along the roads."""

    positions: dict[int, tuple[float, float]]
    """Longitude and latitude. A node that the file or the selection lacks has none."""
    meetings: set[int]
    """Those at which a road meets another road, a street or itself."""
    at_works: set[int]
    """Those that a road under construction touches."""


def read_osm(path: Path, selection: Selection, log: Log, stage: Callable[[str], None]) -> RawRoads:
    """Read the roads, then their nodes, then the streets that touch them. `stage` is told of each step."""
    limits.enforce(path.name, path.stat().st_size, limits.OSM_BYTES, "bytes")
    file = OsmFile(path, selection)

    with explaining(path):
        stage("Reading the roads")
        ways = file.read_ways()
        classes = _road_classes(ways, selection.trunk)
        roads = sorted(way for way in ways if classes[way.id] != RoadClass.STREET)
        road_nodes = _nodes_of(roads)

        stage("Reading their nodes")
        file.read_nodes(road_nodes)

        stage("Reading the streets that meet them")
        street_nodes = file.read_street_nodes(road_nodes, {way.id for way in roads})

    roundabouts = [way for way in ways if "junction" in way.tags and classes[way.id] == RoadClass.STREET]
    street_nodes |= _nodes_of(roundabouts) | file.controlled_nodes

    works = [way for way in ways if _is_being_built(way, selection.trunk)]
    if works:
        log.warn(f"{path.name}: {len(works)} ways under construction are left out.")

    nodes = RoadNodes(file.positions, meetings=_shared_nodes(roads) | street_nodes, at_works=_nodes_of(works))
    links = []
    for way in roads:
        links += _links_of_way(way, classes[way.id], nodes)

    return RawRoads(path.name, links, geo.parse_crs(geo.LON_LAT), set(street_nodes), OSM_CREDIT)


def _nodes_of(ways: Iterable[Way]) -> set[int]:
    nodes = set()
    for way in ways:
        nodes.update(way.nodes)

    return nodes


def _shared_nodes(ways: list[Way]) -> set[int]:
    """The nodes that these ways pass more than once."""
    visits: Counter[int] = Counter()
    for way in ways:
        visits.update(way.nodes)

    return {node for node, count in visits.items() if count > 1}


def _road_classes(ways: list[Way], with_trunk_roads: bool) -> dict[int, RoadClass]:
    """Each way's class. A trunk link that touches a motorway is its ramp, whether trunk roads are asked for or not."""
    classes = {way.id: osm_tags.road_class(way.tags, with_trunk_roads) for way in ways}

    motorway_nodes = _nodes_of(way for way in ways if classes[way.id] == RoadClass.MOTORWAY)
    for way in ways:
        if way.tags["highway"] == "trunk_link" and not motorway_nodes.isdisjoint(way.nodes):
            classes[way.id] = RoadClass.RAMP

    return classes


def _is_being_built(way: Way, with_trunk_roads: bool) -> bool:
    """Whether the way would be imported if it were open."""
    if way.tags["highway"] != "construction":
        return False

    return with_trunk_roads or way.tags["construction"].startswith("motorway")


def _links_of_way(way: Way, road_class: RoadClass, nodes: RoadNodes) -> list[Link]:
    """Split a way where its nodes are missing, and where it meets another."""
    without_repeats = [node for node, _ in groupby(way.nodes)]

    links = []
    for run in _runs_with_positions(without_repeats, nodes):
        clipped_ends = {run[0], run[-1]} - {way.nodes[0], way.nodes[-1]}

        for part in _split_at_meetings(run, nodes):
            notes = []
            if not clipped_ends.isdisjoint(part):
                notes.append("the way is clipped here: traffic enters or leaves at the cut")
            if not nodes.at_works.isdisjoint(part):
                notes.append("meets a road under construction, which is left out")

            links += _link_for_each_direction(way, road_class, part, nodes, notes)

    return links


def _runs_with_positions(way_nodes: list[int], nodes: RoadNodes) -> list[list[int]]:
    """The unbroken runs of nodes whose positions are known."""
    runs = []
    for has_position, run in groupby(way_nodes, key=lambda node: node in nodes.positions):
        if has_position:
            runs.append(list(run))

    return runs


def _split_at_meetings(run: list[int], nodes: RoadNodes) -> list[list[int]]:
    """The parts of a run of nodes. Each starts with the node that the one before ends with."""
    parts = [[run[0]]]
    for node in run[1:]:
        parts[-1].append(node)
        if node in nodes.meetings:
            parts.append([node])

    return [part for part in parts if len(part) > 1]


def _link_for_each_direction(
    way: Way, road_class: RoadClass, part: list[int], nodes: RoadNodes, notes: list[str]
) -> list[Link]:
    links = []
    for travel in osm_tags.directions(way.tags):
        path = part if travel.forwards else part[::-1]
        xy = np.array([nodes.positions[node] for node in path])
        link = Link(str(way.id), from_node=path[0], to_node=path[-1], road_class=road_class, xy=xy)

        if travel.note:
            link.add_note(travel.note)
        for note in notes:
            link.add_note(note)

        osm_tags.apply_tags(link, way.tags, travel)
        links.append(link)

    return links

"""An OpenStreetMap file, read into links."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from corridor import geo, limits
from corridor.errors import Log
from corridor.read.roads import osm_tags
from corridor.read.roads.links import OSM_CREDIT, SURROUNDINGS_M, Link, RawRoads, RoadClass, Selection
from corridor.read.roads.osm_file import OsmFile, Way
from corridor.read.roads.osm_warnings import TagReport
from corridor.read.tables.files import explaining

METRES_PER_DEGREE = 111_000
UNDER_CONSTRUCTION = "under construction"


@dataclass
class SortedWays:
    """What becomes of a file's ways."""

    roads: list[Way]
    continuations: list[Way]
    """Trunk roads that were not asked for, but show how a motorway goes on."""
    left_out: list[Way]
    roundabouts: list[Way]
    classes: dict[int, RoadClass]
    reasons: dict[int, str]
    """Why each way is left out, if it is."""


@dataclass
class RoadNodes:
    """What is known of the nodes along the roads."""

    positions: dict[int, tuple[float, float]]
    """Longitude and latitude. A node that the file lacks has none, nor has one far outside the selected area."""
    meetings: set[int]
    """Where a way is split: at another road, a street, itself or a barrier, and where it has left the area."""
    notes: dict[int, str]
    """For the links that touch these nodes."""


def read_osm(path: Path, selection: Selection, log: Log, stage: Callable[[str], None]) -> RawRoads:
    """Read the roads, then their nodes, then the streets that touch them. `stage` is told of each step."""
    limits.enforce(path.name, path.stat().st_size, limits.OSM_BYTES, "bytes")
    file = OsmFile(path, _with_surroundings(selection), log)

    with explaining(path):
        stage("Reading the roads")
        ways = _sort_out(file.read_ways(), selection.trunk)
        road_nodes = _nodes_of(ways.roads + ways.continuations)

        stage("Reading their nodes")
        file.read_nodes(road_nodes | _nodes_of(ways.left_out))

        stage("Reading the streets that meet them")
        street_nodes = file.read_street_nodes(road_nodes, {way.id for way in ways.roads})

    street_nodes |= _nodes_of(ways.roundabouts) | file.controlled_nodes
    in_area = _nodes_in_area(file.positions, selection)
    barriers = {node: kind for node, kind in file.barriers.items() if kind in osm_tags.BARRIERS}
    _report_on_tags(ways, barriers, in_area).warn(path.name, log)

    meetings = _shared_nodes(ways.roads + ways.continuations) | street_nodes
    cuts = meetings | set(barriers) | _first_outside(ways.roads, in_area)
    nodes = RoadNodes(file.positions, cuts, _notes_at_nodes(ways, barriers))

    links = []
    for way in ways.roads:
        links += _links_of_way(way, ways.classes[way.id], nodes)
    for way in ways.continuations:
        links += [replace(link, is_selected=False) for link in _links_of_way(way, RoadClass.TRUNK, nodes)]

    return RawRoads(path.name, links, geo.parse_crs(geo.LON_LAT), set(street_nodes), OSM_CREDIT)


def _sort_out(ways: list[Way], with_trunk_roads: bool) -> SortedWays:
    classes = _road_classes(ways, with_trunk_roads)
    reasons = {way.id: _why_left_out(way, classes[way.id], with_trunk_roads) for way in ways}

    return SortedWays(
        roads=[way for way in ways if classes[way.id] != RoadClass.STREET and not reasons[way.id]],
        continuations=_trunk_roads_at_motorways(ways, classes),
        left_out=[way for way in ways if reasons[way.id]],
        roundabouts=[way for way in ways if osm_tags.is_roundabout(way.tags)],
        classes=classes,
        reasons=reasons,
    )


def _report_on_tags(ways: SortedWays, barriers: dict[int, str], in_area: set[int]) -> TagReport:
    report = TagReport()
    for way in ways.left_out:
        if not in_area.isdisjoint(way.nodes):
            report.left_out[ways.reasons[way.id]].add(str(way.id))

    for way in ways.roads:
        if not in_area.isdisjoint(way.nodes):
            report.count_unused_tags(str(way.id), way.tags)

    for node in barriers.keys() & in_area & _nodes_of(ways.roads):
        report.barriers[barriers[node]].add(str(node))

    return report


def _notes_at_nodes(ways: SortedWays, barriers: dict[int, str]) -> dict[int, str]:
    notes = {}
    for way in ways.left_out:
        notes.update(dict.fromkeys(way.nodes, f"meets a road {ways.reasons[way.id]}, which is left out"))

    for node, kind in barriers.items():
        notes[node] = osm_tags.barrier_note(kind)

    return notes


def _with_surroundings(selection: Selection) -> Selection:
    if selection.bbox is None:
        return selection

    west, south, east, north = selection.bbox
    margin_north = SURROUNDINGS_M / METRES_PER_DEGREE
    margin_east = margin_north / math.cos(math.radians((south + north) / 2))
    return replace(selection, bbox=(west - margin_east, south - margin_north, east + margin_east, north + margin_north))


def _nodes_in_area(positions: dict[int, tuple[float, float]], selection: Selection) -> set[int]:
    if selection.bbox is None:
        return set(positions)

    west, south, east, north = selection.bbox
    return {node for node, (lon, lat) in positions.items() if west <= lon <= east and south <= lat <= north}


def _first_outside(roads: list[Way], in_area: set[int]) -> set[int]:
    """The nodes at which the roads have just left the area."""
    nodes = set()
    for way in roads:
        for one, other in pairwise(way.nodes):
            if (one in in_area) != (other in in_area):
                nodes.add(other if one in in_area else one)

    return nodes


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
    """Each way's class. A trunk link that touches a motorway is its ramp, whether trunk roads are asked for or not.

    But at the node where the motorway becomes a trunk road, the link is the trunk road's.
    """
    classes = {way.id: osm_tags.road_class(way.tags, with_trunk_roads) for way in ways}

    motorways = [way for way in ways if classes[way.id] == RoadClass.MOTORWAY and way.nodes]
    motorway_ends = {way.nodes[0] for way in motorways} ^ {way.nodes[-1] for way in motorways}
    trunk_nodes = _nodes_of(way for way in ways if way.tags["highway"] == "trunk")
    motorway_nodes = _nodes_of(motorways) - (motorway_ends & trunk_nodes)

    for way in ways:
        if way.tags["highway"] == "trunk_link" and not motorway_nodes.isdisjoint(way.nodes):
            classes[way.id] = RoadClass.RAMP

    return classes


def _trunk_roads_at_motorways(ways: list[Way], classes: dict[int, RoadClass]) -> list[Way]:
    """The trunk roads that were not asked for, where a motorway goes on as one, or one joins or leaves it."""
    motorway_nodes = _nodes_of(way for way in ways if classes[way.id] == RoadClass.MOTORWAY)
    trunk_roads = [way for way in ways if way.tags["highway"] == "trunk" and classes[way.id] == RoadClass.STREET]
    open_roads = [way for way in trunk_roads if not osm_tags.why_left_out(way.tags)]
    return [way for way in open_roads if not motorway_nodes.isdisjoint(way.nodes)]


def _why_left_out(way: Way, road_class: RoadClass, with_trunk_roads: bool) -> str:
    """Empty for a way that is imported, and for one that was not asked for."""
    if way.tags["highway"] == "construction":
        is_asked_for = with_trunk_roads or way.tags["construction"].startswith("motorway")
        return UNDER_CONSTRUCTION if is_asked_for else ""

    return "" if road_class == RoadClass.STREET else osm_tags.why_left_out(way.tags)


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
            notes += [nodes.notes[node] for node in part if node in nodes.notes]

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

"""An OSMnx graph, read into links. It already has an edge for each direction of travel."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import networkx as nx
import numpy as np
import shapely

from corridor import geo
from corridor.arrays import Floats
from corridor.errors import CorridorError, Log
from corridor.read.roads import osm_tags
from corridor.read.roads.links import OSM_CREDIT, Link, NodeId, RawRoads, RoadClass, Selection
from corridor.read.roads.osm_warnings import TagReport
from corridor.read.tables.cells import text_of

if TYPE_CHECKING:
    OsmnxGraph: TypeAlias = nx.Graph[Any]  # Its nodes may be of any type.

SOURCE_NAME = "the OSMnx graph"


def read_osmnx(graph: "OsmnxGraph", selection: Selection, log: Log) -> RawRoads:
    report = TagReport()
    links = []
    street_nodes = set()
    for from_node, to_node, attributes in graph.edges(data=True):
        tags = _tags(attributes)
        road_class = _highest_class(tags, selection.trunk)
        if road_class == RoadClass.STREET or osm_tags.is_roundabout(tags):
            street_nodes |= {from_node, to_node}
        if road_class == RoadClass.STREET:
            continue

        way_id = tags.get("osmid") or f"{from_node}-{to_node}"
        if reason := osm_tags.why_left_out(tags):
            report.left_out[reason].add(way_id)
            continue

        xy = _points(graph, from_node, to_node, attributes.get("geometry"))
        link = Link(way_id, from_node, to_node, road_class, xy)
        report.count_unused_tags(way_id, tags)

        barrier = text_of(graph.nodes[to_node].get("barrier", ""))
        if barrier in osm_tags.BARRIERS:
            report.barriers[barrier].add(str(to_node))
            link.add_note(osm_tags.barrier_note(barrier))

        if ";" in tags.get("lanes", ""):
            link.add_note("ways of different lanes were joined by OSMnx: use simplify=False")

        travel = osm_tags.Travel(
            forwards=tags.get("reversed") != "True",
            two_way=tags.get("oneway") == "False" and graph.has_edge(to_node, from_node),
        )
        osm_tags.apply_tags(link, tags, travel)
        links.append(link)

    report.warn(SOURCE_NAME, log)
    crs = geo.parse_crs(graph.graph.get("crs") or geo.LON_LAT)
    return RawRoads(SOURCE_NAME, links, crs, street_nodes, OSM_CREDIT)


def _tags(attributes: Mapping[str, object]) -> dict[str, str]:
    """An edge's attributes as text. A simplified edge lists the values of all its ways, which become "2;3"."""
    tags = {}
    for name, value in attributes.items():
        if name == "geometry":
            continue

        if isinstance(value, list):
            value = sorted(map(str, value))
        tags[name] = text_of(value)

    return tags


def _highest_class(tags: dict[str, str], with_trunk_roads: bool) -> RoadClass:
    """A simplified edge may join ways of several classes."""
    highways = tags.get("highway", "").split(";")
    return max(osm_tags.road_class(tags | {"highway": highway}, with_trunk_roads) for highway in highways)


def _points(graph: "OsmnxGraph", from_node: NodeId, to_node: NodeId, line: shapely.LineString | None) -> Floats:
    """The edge's own line, turned to run from its first node; else a straight one between its nodes."""
    try:
        ends = np.array([(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in (from_node, to_node)], float)
    except KeyError:
        raise CorridorError(
            f"The graph's node {from_node} or {to_node} has no x and y. Pass a graph from OSMnx."
        ) from None

    if line is None:
        return ends

    xy = shapely.get_coordinates(line)
    start = ends[0]
    if math.dist(xy[-1], start) < math.dist(xy[0], start):
        return xy[::-1]

    return xy

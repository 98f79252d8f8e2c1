"""OpenStreetMap files and OSMnx graphs, read into links."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from corridor import geo, limits
from corridor.errors import CorridorError, Log
from corridor.read.roads import osm_tags
from corridor.read.roads.links import MOTORWAY, OSM_CREDIT, RAMP_CLASS, STREET, Link, Links, Selection
from corridor.read.tables.files import explaining
from corridor.read.tables.table import text_of

STREETS = ("trunk", "primary", "secondary", "tertiary", "unclassified", "residential")
FILTER_FROM_BYTES = 3_000_000
CLIPPED = "the way is clipped here: traffic enters or leaves at the cut"
WORKS = "meets a road under construction, which is left out"


class Way(NamedTuple):
    id: int
    tags: dict[str, str]
    nodes: list[int]


def read_osm(path: Path, selection: Selection, log: Log, stage: Callable[[str], None]) -> Links:
    """Three passes, each filtered by osmium itself: the roads, their nodes, and the streets that touch them."""
    import osmium

    limits.enforce(path.name, path.stat().st_size, limits.OSM_BYTES, "bytes")

    def scan(entities: Any, *filters: Any) -> Iterator[Any]:
        processor = osmium.FileProcessor(str(path), entities)
        for each in filters:
            processor = processor.with_filter(each)
        return iter(processor)

    def highways(*values: str) -> Any:
        return osmium.filter.TagFilter(*(("highway", value) for value in values))

    with explaining(path):
        stage("Reading the roads")
        ways = []
        places: dict[int, tuple[float, float]] = {}
        for way in scan(osmium.osm.WAY, highways(*osm_tags.CLASSES, "construction")):
            if way.tags["highway"] != "construction" or way.tags.get("construction") in osm_tags.CLASSES:
                ways.append(Way(way.id, dict(way.tags), [node.ref for node in way.nodes]))
                if len(way.nodes) and way.nodes[0].location.valid():  # Overpass can put the places on the ways.
                    places |= {
                        n.ref: (n.lon, n.lat)
                        for n in way.nodes
                        if n.location.valid() and _inside(n.lon, n.lat, selection)
                    }
                limits.enforce(path.name, len(ways), limits.LINKS, "ways")
        classes = _classes(ways, selection.trunk)
        roads = sorted(way for way in ways if classes[way.id] != STREET)
        wanted = {node for way in roads for node in way.nodes}
        # Osmium's id filters take a gigabyte however small the file, and not the negative ids that editors give.
        large = path.stat().st_size > FILTER_FROM_BYTES * (15 if path.suffix.lower() in (".osm", ".xml") else 1)
        plain = large and min(wanted, default=0) >= 0
        stage("Reading their nodes")
        controlled = set()
        for node in scan(osmium.osm.NODE, *[osmium.filter.IdFilter(wanted)] if plain else []):
            if node.id in wanted and node.location.valid() and _inside(node.lon, node.lat, selection):
                places[node.id] = node.lon, node.lat
                if node.tags.get("highway") in ("traffic_signals", "stop"):
                    controlled.add(node.id)
        stage("Reading the streets that meet them")
        tracker = osmium.IdTracker()
        for node_id in wanted if plain else ():
            tracker.add_node(node_id)
        touching = [highways(*STREETS), *[tracker.contains_filter()] * plain]
        streets: set[Hashable] = {
            node.ref
            for way in scan(osmium.osm.WAY, *touching)
            if classes.get(way.id, STREET) == STREET
            for node in way.nodes
        }
    works = [way for way in ways if way.tags["highway"] == "construction"]
    works = [way for way in works if selection.trunk or way.tags["construction"].startswith("motorway")]
    if works:
        log.warn(f"{path.name}: {len(works)} ways under construction are left out.")
    streets |= controlled | {
        node for way in ways if "junction" in way.tags and classes[way.id] == STREET for node in way.nodes
    }
    links = _links(roads, classes, places, streets, {node for way in works for node in way.nodes})
    return Links(path.name, links, geo.parse_crs(geo.LON_LAT), streets, OSM_CREDIT)


def _inside(lon: float, lat: float, selection: Selection) -> bool:
    box = selection.bbox
    return box is None or (box[0] <= lon <= box[2] and box[1] <= lat <= box[3])


def _classes(ways: list[Way], trunk: bool) -> dict[int, int]:
    """A trunk link that touches a motorway is its ramp, whether trunk roads are asked for or not."""
    classes = {way.id: osm_tags.road_class(way.tags, trunk) for way in ways}
    motorway = {node for way in ways if classes[way.id] == MOTORWAY for node in way.nodes}
    for way in ways:
        if way.tags["highway"] == "trunk_link" and not motorway.isdisjoint(way.nodes):
            classes[way.id] = RAMP_CLASS
    return classes


def _links(
    roads: list[Way],
    classes: dict[int, int],
    places: dict[int, tuple[float, float]],
    streets: set[Hashable],
    works: set[int],
) -> list[Link]:
    """Split the ways where they meet, and where their nodes are missing."""
    uses = Counter(node for way in roads for node in way.nodes)
    links = []
    for way in roads:
        nodes = [node for node, _ in groupby(way.nodes)]
        ways_round, way_note = osm_tags.directions(way.tags)
        for run in [list(run) for there, run in groupby(nodes, places.__contains__) if there]:
            cuts = [k for k, node in enumerate(run) if k in (0, len(run) - 1) or uses[node] > 1 or node in streets]
            clips = {run[0], run[-1]} - {nodes[0], nodes[-1]}
            for start, end in pairwise(cuts):
                part = run[start : end + 1]
                notes = way_note, CLIPPED * (not clips.isdisjoint(part)), WORKS * (not works.isdisjoint(part))
                for forwards in ways_round:
                    path = part if forwards else part[::-1]
                    fields = osm_tags.describe(way.tags, forwards, len(ways_round) > 1, *notes)
                    xy = np.array([places[node] for node in path])
                    links.append(Link(str(way.id), path[0], path[-1], classes[way.id], xy=xy, **fields))
    return links


def from_osmnx(graph: Any, selection: Selection) -> Links:
    """An OSMnx graph already has an edge for each direction. A simplified edge lists the tags of all its ways."""
    links, streets = [], set()
    for tail, head, data in graph.edges(data=True):
        tags = {
            name: text_of(sorted(map(str, v)) if isinstance(v, list) else v)
            for name, v in data.items()
            if name != "geometry"
        }
        grade = max(
            osm_tags.road_class(tags | {"highway": each}, selection.trunk)
            for each in tags.get("highway", "").split(";")
        )
        if grade == STREET:
            streets |= {tail, head}
            continue
        try:
            ends = np.array([(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in (tail, head)], float)
        except KeyError:
            raise CorridorError(f"The graph's node {tail} or {head} has no x and y. Pass a graph from OSMnx.") from None
        xy = np.array(data["geometry"].coords)[:, :2] if data.get("geometry") is not None else ends
        if np.hypot(*(xy[0] - ends[0])) > np.hypot(*(xy[-1] - ends[0])):
            xy = xy[::-1]
        two_way = tags.get("oneway") == "False" and graph.has_edge(head, tail)
        merged = "ways of different lanes were joined by OSMnx: use simplify=False" * (";" in tags.get("lanes", ""))
        fields = osm_tags.describe(tags, tags.get("reversed") != "True", two_way, merged)
        links.append(Link(tags.get("osmid") or f"{tail}-{head}", tail, head, grade, xy=xy, **fields))
    crs = geo.parse_crs(graph.graph.get("crs") or geo.LON_LAT)
    return Links("the OSMnx graph", links, crs, streets, OSM_CREDIT)

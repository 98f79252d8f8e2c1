"""Joins lines that have no node columns by their ends."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from corridor import geo
from corridor.arrays import Floats, Ints, Objects, object_array
from corridor.errors import Log, listing
from corridor.read.roads.links import Link, NodeId, RawRoads, lines_of

NEAR_MISS = 10
"""Ends within this many times the snapping distance were probably meant to meet."""


@dataclass
class LineEnd:
    link: Link
    is_start: bool
    point: shapely.Point
    """On a plane in metres."""
    node: int = -1
    is_loose: bool = True
    """No traffic can pass here from one line to another."""


class Stop(NamedTuple):
    """A node along a line."""

    node: NodeId
    distance_m: float


def join_by_ends(raw: RawRoads, snap_m: float, log: Log) -> None:
    """Ends within `snap_m` of each other share a node. A loose end that lies on another line splits that line."""
    if not raw.links:
        return

    lines = geo.to_plane(lines_of(raw.links), raw.crs)
    ends = _line_ends(raw.links, lines)
    _give_nodes(ends, snap_m)
    _mark_through_nodes(ends)

    distances_on = _loose_ends_on_lines(raw.links, lines, ends, snap_m)
    raw.links = _split_links(raw.links, lines, distances_on)

    _warn_of_near_misses(raw.name, ends, snap_m, log)
    _warn_of_opposed_lines(raw.name, ends, log)


def _line_ends(links: list[Link], lines: Objects) -> list[LineEnd]:
    first_points = shapely.get_point(lines, 0)
    last_points = shapely.get_point(lines, -1)

    ends = []
    for link, first_point, last_point in zip(links, first_points, last_points, strict=True):
        ends.append(LineEnd(link, is_start=True, point=first_point))
        ends.append(LineEnd(link, is_start=False, point=last_point))

    return ends


def _points_of(ends: list[LineEnd]) -> Objects:
    return object_array(end.point for end in ends)


def _pairs_within(ends: list[LineEnd], distance_m: float) -> Ints:
    """A row for each two ends that lie this near each other, with their positions in the list."""
    tree = KDTree(shapely.get_coordinates(_points_of(ends)))
    return np.asarray(tree.query_pairs(distance_m, output_type="ndarray"), np.int64)


def _give_nodes(ends: list[LineEnd], snap_m: float) -> None:
    """Each cluster of ends is one node."""
    first_ends, second_ends = _pairs_within(ends, snap_m).astype(np.int32).T
    are_close = coo_array((np.ones(len(first_ends)), (first_ends, second_ends)), shape=(len(ends), len(ends)))
    _, clusters = connected_components(are_close, directed=False)

    for end, node in zip(ends, clusters.tolist(), strict=True):
        end.node = node
        if end.is_start:
            end.link.from_node = node
        else:
            end.link.to_node = node


def _mark_through_nodes(ends: list[LineEnd]) -> None:
    """Traffic passes a node at which one line ends and one starts."""
    from_nodes = {end.node for end in ends if end.is_start}
    to_nodes = {end.node for end in ends if not end.is_start}
    _mark_as_joined(ends, from_nodes & to_nodes)


def _mark_as_joined(ends: list[LineEnd], nodes: set[int]) -> None:
    for end in ends:
        if end.node in nodes:
            end.is_loose = False


def _loose_ends_on_lines(
    links: list[Link], lines: Objects, ends: list[LineEnd], snap_m: float
) -> dict[Link, dict[int, float]]:
    """For each link that loose ends lie on, their nodes and how far along it they lie. They are then loose no more."""
    loose_ends = [end for end in ends if end.is_loose]
    touches = shapely.STRtree(lines).query(_points_of(loose_ends), "dwithin", snap_m)

    distances_on: dict[Link, dict[int, float]] = defaultdict(dict)
    joined_nodes = set()
    for end_position, link_position in touches.T:
        end = loose_ends[end_position]
        link = links[link_position]
        if end.node not in (link.from_node, link.to_node):
            distances_on[link][end.node] = shapely.line_locate_point(lines[link_position], end.point)
            joined_nodes.add(end.node)

    _mark_as_joined(ends, joined_nodes)
    return distances_on


def _split_links(links: list[Link], lines: Objects, distances_on: dict[Link, dict[int, float]]) -> list[Link]:
    parts = []
    for link, line in zip(links, lines, strict=True):
        if link in distances_on:
            stops = [Stop(node, distance_m) for node, distance_m in distances_on[link].items()]
            parts += _split(link, geo.distances(shapely.get_coordinates(line)), stops)
        else:
            parts.append(link)

    return parts


def _split(link: Link, vertex_m: Floats, inner_stops: list[Stop]) -> list[Link]:
    """The parts of a link between these stops. They share its declared length as they share its line."""
    assert link.xy is not None
    line_m = vertex_m[-1]
    inner_stops = sorted(inner_stops, key=lambda stop: stop.distance_m)
    stops = [Stop(link.from_node, 0.0), *inner_stops, Stop(link.to_node, line_m)]

    parts = []
    for start, end in pairwise(stops):
        xy = geo.cut(link.xy, vertex_m, start.distance_m, end.distance_m)
        length_m = link.length_m * (end.distance_m - start.distance_m) / line_m
        parts.append(replace(link, from_node=start.node, to_node=end.node, xy=xy, length_m=length_m))

    return parts


def _warn_of_near_misses(source_name: str, ends: list[LineEnd], snap_m: float, log: Log) -> None:
    """Warn where one line ends loose, and another starts loose close by."""
    near_misses = []
    for first_position, second_position in _pairs_within(ends, NEAR_MISS * snap_m).tolist():
        first = ends[first_position]
        second = ends[second_position]

        are_apart = first.node != second.node and first.link is not second.link
        if are_apart and first.is_loose and second.is_loose and first.is_start != second.is_start:
            near_misses.append(f"{first.link.source_id} and {second.link.source_id}")

    if near_misses:
        log.warn(
            f"{source_name}: the ends of {listing(near_misses)} nearly meet but are not joined. "
            "If they should be, raise --snap."
        )


def _warn_of_opposed_lines(source_name: str, ends: list[LineEnd], log: Log) -> None:
    """Warn where lines meet, and yet no traffic can pass."""
    ends_at_node = Counter(end.node for end in ends)
    opposed = [end.link.source_id for end in ends if end.is_loose and ends_at_node[end.node] > 1]

    if opposed:
        log.warn(
            f"{source_name}: {listing(dict.fromkeys(opposed))} only start, or only end, where they meet. "
            "Is a line drawn against the traffic?"
        )

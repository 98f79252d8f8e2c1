"""Joins lines that have no node columns by their ends."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from corridor import geo
from corridor.errors import Log, listing
from corridor.read.roads.links import Link, Links

NEAR_MISS = 10
"""Times the snapping distance."""


def join_by_ends(found: Links, snap_m: float, log: Log) -> None:
    """Ends within `snap_m` share a node. A loose end that lies on another line splits that line."""
    links = found.links
    if not links:
        return
    lines = geo.to_plane(np.array([shapely.LineString(link.xy) for link in links]), found.crs)
    points = np.column_stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]).ravel()
    tree = KDTree(shapely.get_coordinates(points))
    pairs = tree.query_pairs(snap_m, output_type="ndarray").astype(np.int32)
    close = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(len(points), len(points)))
    _, node = connected_components(close, directed=False)
    passes = np.isin(node, node[::2]) & np.isin(node, node[1::2])
    loose = np.flatnonzero(~passes)
    splits: dict[int, dict[int, float]] = defaultdict(dict)
    for k, line in shapely.STRtree(lines).query(points[loose], "dwithin", snap_m).T:
        end = loose[k]
        if node[end] not in node[2 * line : 2 * line + 2]:
            splits[line][int(node[end])] = shapely.line_locate_point(lines[line], points[end])
            passes[node == node[end]] = True
    found.links = []
    for k, link in enumerate(links):
        link.tail, link.head = node[2 * k : 2 * k + 2].tolist()
        found.links += _split(link, shapely.get_coordinates(lines[k]), splits[k]) if k in splits else [link]
    near = tree.query_pairs(NEAR_MISS * snap_m, output_type="ndarray")
    near = near[(node[near[:, 0]] != node[near[:, 1]]) & ~passes[near].any(axis=1) & (near.sum(axis=1) % 2 == 1)]
    if len(near := near[near[:, 0] // 2 != near[:, 1] // 2]):
        names = listing(f"{links[first // 2].source} and {links[second // 2].source}" for first, second in near)
        log.warn(f"{found.name}: the ends of {names} nearly meet but are not joined. If they should be, raise --snap.")
    opposed = np.flatnonzero(~passes & (np.bincount(node)[node] > 1))
    if len(opposed):
        names = listing(dict.fromkeys(links[end // 2].source for end in opposed))
        log.warn(
            f"{found.name}: {names} only start, or only end, where they meet. Is a line drawn against the traffic?"
        )


def _split(link: Link, plane: np.ndarray, nodes: dict[int, float]) -> list[Link]:
    assert link.xy is not None
    marks = geo.distances(plane)
    stops = [(link.tail, 0.0), *sorted(nodes.items(), key=lambda item: item[1]), (link.head, marks[-1])]
    return [
        replace(
            link,
            tail=tail,
            head=head,
            xy=geo.cut(link.xy, marks, start, end),
            length_m=link.length_m * (end - start) / marks[-1],
        )
        for (tail, start), (head, end) in pairwise(stops)
    ]

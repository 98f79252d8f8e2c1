"""From links to the segment graph: the segmenter's steps, in their order."""

import math
from collections import Counter
from dataclasses import replace

import networkx as nx

from corridor import geo, limits
from corridor.errors import CorridorError, Log, listing
from corridor.network.segmenter.cuts import cut_road
from corridor.network.segmenter.lanes import count_lanes
from corridor.network.segmenter.model import Road, Side
from corridor.network.segmenter.names import name_roads, name_segments
from corridor.network.segmenter.roads import find_roads
from corridor.network.segmenter.rows import rows_of
from corridor.network.segmenter.selection import select_links, without_stray_ramps
from corridor.read.roads.links import Link, RawRoads, Selection, lines_of
from corridor.schema import KINDS
from corridor.sources import SegmentGraph

SHORTEST_LINK_M = 0.5
"""A shorter link is given this length, so that no two nodes of a road lie at one place."""

FEWEST_RAMPS_TO_TELL_SIDE = 4
LEFT_HAND_SHARE = 0.6
"""Traffic keeps left if more than this share of the mainlines' ramps lie on the left, and there are enough to tell."""


def cut_into_segments(raw: RawRoads, selection: Selection, log: Log) -> SegmentGraph:
    """Cut the selected roads into segments."""
    selected = replace(raw, links=select_links(raw, selection))
    _prepare_links(selected)

    roads = find_roads(selected)  # Rules 1 and 2
    roads = without_stray_ramps(roads, raw.name, log)
    if not roads:
        raise _no_motorway(raw, selection)

    roads = name_roads(roads)
    for road in roads:
        count_lanes(road)  # Rules 3 to 5
        cut_road(road)  # Rules 6 to 8
        name_segments(road)

    near_side = _near_side(roads, raw.name, log)
    limits.enforce(raw.name, sum(len(road.segments) for road in roads), limits.SEGMENTS, "segments")

    graph: SegmentGraph = nx.DiGraph(name=raw.name, crs=raw.crs)
    for road in roads:
        graph.add_nodes_from(rows_of(road, near_side, raw.credit).items())
    for road in roads:
        _add_edges(graph, road)

    _open_closed_cycles(graph, roads, log)
    return graph


def summary(graph: SegmentGraph) -> str:
    """Such as "2.3 km in 4 segments (1 merge, 0 weave, 0 diverge, 2 basic, 1 ramp)"."""
    rows = graph.nodes.values()
    km = sum(row["length_m"] for row in rows) / 1000

    count_of_kind = Counter(row["kind"] for row in rows)
    counts = ", ".join(f"{count_of_kind[kind]} {kind}" for kind in KINDS)
    return f"{km:,.1f} km in {len(graph)} segments ({counts})"


def _prepare_links(raw: RawRoads) -> None:
    """Give each link a length, note where a mainline meets a street, and sort the links."""
    unmeasured = [link for link in raw.links if math.isnan(link.length_m)]
    if unmeasured:
        lengths_m = geo.lengths_m(lines_of(unmeasured), raw.crs).tolist()
        for link, length_m in zip(unmeasured, lengths_m, strict=True):
            link.length_m = length_m

    for link in raw.links:
        link.length_m = max(link.length_m, SHORTEST_LINK_M)
        if link.is_mainline and link.to_node in raw.street_nodes:
            link.add_note("meets a road that is not imported: no traffic joins or leaves there")

    raw.links = sorted(raw.links, key=_sort_key)


def _sort_key(link: Link) -> tuple[str, str]:
    """By id and then by where the link starts, so that the order in the file changes no tie and no segment's id."""
    if link.xy is None:
        return link.source_id, str(link.from_node)

    return link.source_id, str(link.xy[:2].tolist())


def _no_motorway(raw: RawRoads, selection: Selection) -> CorridorError:
    where = " in that selection" if selection.bbox or selection.refs else ""
    message = f"{raw.name} has no motorway{where}. Check --bbox (west, south, east, north) and --ref, or give --trunk."

    refs: set[str] = set()
    for link in raw.links:
        if link.is_mainline:
            refs.update(ref.strip() for ref in link.ref.split(";"))
    refs.discard("")

    if refs:
        message += f" Its roads are {listing(sorted(refs), 20)}."

    return CorridorError(message)


def _near_side(roads: list[Road], source_name: str, log: Log) -> Side:
    """The side to which traffic keeps, told by where the mainlines' ramps lie."""
    sides = []
    for road in roads:
        if not road.is_ramp:
            sides += [junction.side for junction in road.junctions if junction.side]

    if len(sides) >= FEWEST_RAMPS_TO_TELL_SIDE and sides.count("left") > LEFT_HAND_SHARE * len(sides):
        log.warn(
            f"{source_name}: most ramps lie on the left, so traffic keeps left. ramp_side 'right' is the near side."
        )
        return "left"

    return "right"


def _add_edges(graph: SegmentGraph, road: Road) -> None:
    """Link a road's segments to each other, and its junctions to their ramps."""
    nx.add_path(graph, [segment.id for segment in road.segments])

    for segment in road.segments:
        if segment.merge:
            on_ramp = segment.merge.ramp.segments[-1]
            graph.nodes[segment.id]["on_ramp"] = on_ramp.id
            graph.add_edge(on_ramp.id, segment.id)

        if segment.diverge:
            off_ramp = segment.diverge.ramp.segments[0]
            graph.nodes[segment.id]["off_ramp"] = off_ramp.id
            graph.add_edge(segment.id, off_ramp.id)

    if road.is_ring and len(road.segments) > 1:
        graph.add_edge(road.segments[-1].id, road.segments[0].id)


def _open_closed_cycles(graph: SegmentGraph, roads: list[Road], log: Log) -> None:
    """Clipping can leave a cycle without a way out. It is opened at the end of one of its roads."""
    road_ends = [road.segments[-1].id for road in roads]

    while cycles := _closed_cycles(graph):
        for cycle in cycles:
            road_end = next(segment_id for segment_id in road_ends if segment_id in cycle)
            (next_segment,) = graph.successors(road_end)

            graph.remove_edge(road_end, next_segment)
            if graph.nodes[next_segment].get("on_ramp") == road_end:
                del graph.nodes[next_segment]["on_ramp"]

            log.warn(f"{graph.name}: traffic could never leave the cycle through {road_end}, so it now ends there.")


def _closed_cycles(graph: SegmentGraph) -> list[set[str]]:
    """The groups of segments that no edge leaves. A single such segment is just where a road ends."""
    return [group for group in nx.attracting_components(graph) if len(group) > 1]

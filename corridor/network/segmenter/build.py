"""From links to the segment graph: the segmenter's steps, in their order."""

import math
from collections import Counter
from dataclasses import replace

import networkx as nx

from corridor import geo, limits
from corridor.errors import CorridorError, Log, counted, listing
from corridor.network.segmenter.bearings import Bearings
from corridor.network.segmenter.connections import find_connections
from corridor.network.segmenter.cuts import cut_road
from corridor.network.segmenter.lanes import count_lanes
from corridor.network.segmenter.model import Road
from corridor.network.segmenter.names import name_roads, name_segments
from corridor.network.segmenter.roads import find_roads, take_short_branches_as_ramps
from corridor.network.segmenter.rows import rows_of
from corridor.network.segmenter.selection import (
    mark_selected_links,
    rule_11_selection,
    select_gaps_in_refs,
    with_surroundings,
    without_stray_ramps,
)
from corridor.network.segmenter.sides import side_that_traffic_keeps
from corridor.network.segmenter.terminals import doubt_possible_terminals, rule_10_ramp_terminals
from corridor.read.roads.links import Link, RawRoads, Selection, lines_of
from corridor.schema import KINDS
from corridor.sources import SegmentGraph

SHORTEST_LINK_M = 0.5
"""A shorter link is given this length, so that no two nodes of a road lie at one place."""


def cut_into_segments(raw: RawRoads, selection: Selection, log: Log) -> SegmentGraph:
    """Cut the selected roads into segments."""
    mark_selected_links(raw, selection)
    _prepare_links(raw)
    nearby = replace(raw, links=with_surroundings(raw.links))
    bearings = Bearings(nearby)

    connections = find_connections(nearby, bearings)  # Rule 1
    turn_legs, connections = rule_10_ramp_terminals(connections)
    links = [link for link in nearby.links if link not in turn_legs]

    roads = find_roads(links, connections, bearings)  # Rule 2
    if not any(link.is_ramp for link in raw.links):
        take_short_branches_as_ramps(roads)

    count_lanes(roads)  # Rules 3 to 6
    for road in roads:
        doubt_possible_terminals(road)

    near_side = side_that_traffic_keeps(roads, bearings)
    if near_side == "left":
        log.warn(f"{raw.name}: by the lie of the roads, traffic keeps left. ramp_side 'right' is the near side.")

    if selection.refs:
        select_gaps_in_refs(roads, raw, selection)
    roads = without_stray_ramps(rule_11_selection(roads, bearings), raw, log)
    if not roads:
        raise _no_motorway(raw, selection, log)

    for road in roads:
        cut_road(road)  # Rules 7 to 9

    roads = name_roads(roads)
    for road in roads:
        name_segments(road)

    limits.enforce(raw.name, sum(len(road.segments) for road in roads), limits.SEGMENTS, "segments")

    graph: SegmentGraph = nx.DiGraph(name=raw.name, crs=raw.crs)
    for road in roads:
        graph.add_nodes_from(rows_of(road, near_side, raw.credit).items())
    for road in roads:
        _add_edges(graph, road)

    _open_closed_cycles(graph, roads, log)
    _warn_of_turn_legs(turn_legs, raw.name, log)
    _warn_of_lanes_set_aside(graph, log)
    _warn_of_guesses(graph, roads, log)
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


def _warn_of_turn_legs(turn_legs: set[Link], source_name: str, log: Log) -> None:
    source_ids = sorted({link.source_id for link in turn_legs if link.is_selected})
    if source_ids:
        log.warn(
            f"{source_name}: {len(source_ids)} turn legs at ramp terminals are left out ({listing(source_ids, 3)}). "
            "Each such ramp takes one volume."
        )


def _warn_of_lanes_set_aside(graph: SegmentGraph, log: Log) -> None:
    for column, lanes in (("reserved_lanes", "bus and HOV lanes"), ("closed_lanes", "closed lanes")):
        ids = [segment_id for segment_id, row in graph.nodes.items() if column in row]
        if ids:
            segments = counted(len(ids), "segment")
            log.warn(f"{graph.name}: the {lanes} of {segments} ({listing(ids, 3)}) are not counted as lanes.")


def _warn_of_guesses(graph: SegmentGraph, roads: list[Road], log: Log) -> None:
    unstated_m = sum(link.length_m for road in roads for link in road.links if link.lanes is None)
    if unstated_m:
        log.warn(f"{graph.name}: {unstated_m / 1000:,.2f} km state no lanes, so these are guessed by lane balance.")

    in_doubt = [segment_id for segment_id, row in graph.nodes.items() if "doubt" in row]
    if in_doubt:
        log.warn(
            f"{graph.name}: the lanes or the kind of {listing(in_doubt)} are a guess. "
            "Check them: see the columns doubt and other_reading."
        )


def _no_motorway(raw: RawRoads, selection: Selection, log: Log) -> CorridorError:
    """The warnings so far may tell why: all roads may be closed, say."""
    where = " in that selection" if selection.bbox or selection.refs else ""
    message = f"{raw.name} has no motorway{where}. Check --bbox (west, south, east, north) and --ref, or give --trunk."

    refs: set[str] = set()
    for link in raw.links:
        if link.is_mainline:
            refs.update(link.refs)

    if refs:
        message += f" Its roads are {listing(sorted(refs), 20)}."

    return CorridorError(" ".join([message, *log.warnings]))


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

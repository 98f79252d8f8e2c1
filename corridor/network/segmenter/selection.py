"""Rule 11: what is kept of the roads. They are read with their surroundings, and only then cut down."""

from dataclasses import replace
from itertools import groupby, pairwise
from typing import TypeAlias

import networkx as nx
import shapely

from corridor import geo
from corridor.errors import CorridorError, Log
from corridor.network.segmenter.bearings import Bearings
from corridor.network.segmenter.model import Junction, Road, part_of_link
from corridor.read.roads.links import SURROUNDINGS_M, Link, NodeId, RawRoads, Selection, lines_of
from corridor.read.tables.cells import key

STUB_M = 500.0
"""Rule 11b: how much is kept of a branch that was not selected."""

Positions: TypeAlias = dict[Road, set[int]]
"""Some links of each road."""


# Before the other rules


def mark_selected_links(raw: RawRoads, selection: Selection) -> None:
    """Selected are the links that touch the area, if they are ramps or belong to the selected roads."""
    if selection.refs:
        wanted_refs = {key(ref) for ref in selection.refs}
        for link in raw.links:
            if link.is_mainline and wanted_refs.isdisjoint(key(label) for label in [*link.refs, link.name]):
                link.is_selected = False

    for link, is_in_area in zip(raw.links, _touch_area(raw.links, raw, selection), strict=True):
        if not is_in_area:
            link.is_selected = False


def _touch_area(links: list[Link], raw: RawRoads, selection: Selection) -> list[bool]:
    if not selection.bbox or not links:
        return [True] * len(links)

    if raw.crs is None:
        raise CorridorError(f"--bbox needs geometry with a coordinate system, which {raw.name} lacks. See --crs.")

    lines = geo.reproject(lines_of(links), raw.crs)
    return [bool(touches) for touches in shapely.intersects(lines, shapely.box(*selection.bbox))]


def with_surroundings(links: list[Link]) -> list[Link]:
    """The selected links, and all that lie within 5 km of a selected mainline along the roads."""
    if all(link.is_selected for link in links):
        return links

    network: nx.MultiGraph[NodeId] = nx.MultiGraph()
    for link in links:
        network.add_edge(link.from_node, link.to_node, weight=link.length_m)

    start_nodes = _selected_mainline_nodes(links)
    near = nx.multi_source_dijkstra_path_length(network, start_nodes, cutoff=SURROUNDINGS_M) if start_nodes else {}
    return [link for link in links if link.is_selected or link.from_node in near or link.to_node in near]


def _selected_mainline_nodes(links: list[Link]) -> set[NodeId]:
    mainlines = [link for link in links if link.is_selected and link.is_mainline]
    return {link.from_node for link in mainlines} | {link.to_node for link in mainlines}


def select_gaps_in_refs(roads: list[Road], raw: RawRoads, selection: Selection) -> None:
    """Links without a ref belong to the selected road if it runs on before and after them."""
    gaps = []
    for road in roads:
        runs = [list(links) for _, links in groupby(road.links, key=lambda link: link.is_selected)]
        for run in runs[1:-1]:
            if not any(link.is_selected or link.refs for link in run):
                gaps += run

    for link, is_in_area in zip(gaps, _touch_area(gaps, raw, selection), strict=True):
        link.is_selected = is_in_area


# After rule 6


def rule_11_selection(roads: list[Road], bearings: Bearings) -> list[Road]:
    """Selecting a road or an area does not change what joins or leaves it.

    a. A junction is kept if selected traffic passes it. A weave, or what may be one, is kept whole.
    b. Of its branches that are not selected, some 500 m are kept as stubs.
    c. Ramps that meet no selected mainline are left out: see `without_stray_ramps`.
    """
    if all(link.is_selected for road in roads for link in road.links):
        return roads

    # Rule 11a
    junctions = {junction for road in roads for junction in _junctions_to_keep(road)}

    # Rule 11b
    kept: Positions = {road: {place for place, link in enumerate(road.links) if link.is_selected} for road in roads}
    for road in roads:
        _add_stubs(road, junctions, kept)

    pieces_of = {road: _pieces(road, kept[road], junctions, bearings) for road in roads}
    pieces = [piece for road in roads for piece in pieces_of[road]]
    for piece in pieces:
        for junction in piece.junctions:
            if junction.is_merge:
                junction.ramp = pieces_of[junction.ramp][-1]
                junction.ramp.joins = piece
            else:
                junction.ramp = pieces_of[junction.ramp][0]
                junction.ramp.leaves = piece

    for piece in pieces:
        _shorten_stubs(piece)

    return pieces


def _junctions_to_keep(road: Road) -> list[Junction]:
    nodes = set()
    for node, at_node in groupby(road.junctions, key=lambda junction: junction.node):
        if _is_passed_by_selected_traffic(road, node, list(at_node)):
            nodes.add(node)

    weaves = [(merge.node, diverge.node) for merge, diverge in pairwise(road.junctions) if _may_start_weave(merge)]

    # There and back, since one weave may end at the node where the next starts.
    for start, end in [*weaves, *reversed(weaves)]:
        if start in nodes or end in nodes or any(link.is_selected for link in road.links[start:end]):
            nodes |= {start, end}

    return [junction for junction in road.junctions if junction.node in nodes]


def _may_start_weave(junction: Junction) -> bool:
    return junction.starts_weave or (junction.is_merge and any(doubt.other_kind for doubt in junction.doubts))


def _is_passed_by_selected_traffic(road: Road, node: int, junctions: list[Junction]) -> bool:
    """Traffic from one ramp to another across a road that is not selected does not count."""
    through = road.links[node - 1 : node + 1]
    arriving = [through[0], *(junction.ramp_link for junction in junctions if junction.is_merge)]
    leaving = [through[1], *(junction.ramp_link for junction in junctions if junction.is_diverge)]

    passes = any(link.is_selected for link in arriving) and any(link.is_selected for link in leaving)
    return passes and any(link.is_selected and (link.is_mainline or link in through) for link in arriving + leaving)


def _add_stubs(road: Road, junctions: set[Junction], kept: Positions) -> None:
    stretches = road.stretches()
    stretch_after = {stretch.start: stretch for stretch in stretches}
    stretch_before = {stretch.stop: stretch for stretch in stretches}

    for junction in road.junctions:
        if junction not in junctions:
            continue

        after = stretch_after[junction.node]
        kept[road].update(after if junction.starts_weave else _stub(road, after))
        kept[road].update(_stub(road, stretch_before[junction.node][::-1]))

        ramp_stretches = junction.ramp.stretches()
        along_ramp = ramp_stretches[-1][::-1] if junction.is_merge else ramp_stretches[0]
        kept[junction.ramp].update(_stub(junction.ramp, along_ramp))


def _stub(road: Road, going_away: range) -> list[int]:
    """The links that start within 500 m of the junction."""
    stub = []
    length_m = 0.0
    for link in going_away:
        if length_m >= STUB_M:
            break

        stub.append(link)
        length_m += road.links[link].length_m

    return stub


def _pieces(road: Road, kept: set[int], junctions: set[Junction], bearings: Bearings) -> list[Road]:
    """The unbroken runs of kept links. A road also breaks at a junction that is not kept."""
    breaks = {junction.node for junction in road.junctions if junction not in junctions}

    runs: list[list[int]] = []
    for link in sorted(kept):
        if link - 1 in kept and link not in breaks:
            runs[-1].append(link)
        else:
            runs.append([link])

    if road.is_ring and len(kept) == road.last_node and not breaks:
        return [road]

    if road.is_ring and 0 in kept and road.last_node - 1 in kept:
        first_run = runs.pop(0)
        runs[-1] += first_run

    return [_piece(road, run, junctions, bearings) for run in runs]


def _piece(road: Road, run: list[int], junctions: set[Junction], bearings: Bearings) -> Road:
    """A road made of these links. It takes over their junctions."""
    links = [road.links[link] for link in run]
    new_position = {link: position for position, link in enumerate(run)}

    piece = Road(links, heading=bearings.heading(links) or road.heading)
    piece.lanes = [road.lanes[link] for link in run]
    piece.lane_doubts = {new_position[link]: road.lane_doubts[link] for link in run if link in road.lane_doubts}

    for junction in road.junctions:
        if junction in junctions and junction.node in new_position:
            node = new_position[junction.node]
            piece.junctions.append(replace(junction, node=node, at_m=float(piece.node_m[node])))

    piece.junctions.sort(key=lambda junction: junction.node)
    return piece


def _shorten_stubs(road: Road) -> None:
    """Cut a long link that is not selected, at a loose end of the road, down to 500 m."""
    links = list(road.links)
    for link in links:
        if not link.is_selected:
            link.add_note("not selected: kept to show what joins or leaves the selected road")

    if road.is_ring:
        return

    first = links[0]
    if road.leaves is None and not first.is_selected and first.length_m > STUB_M:
        links[0] = part_of_link(first, first.length_m - STUB_M, first.length_m)

    last = links[-1]
    if road.joins is None and not last.is_selected and last.length_m > STUB_M:
        links[-1] = part_of_link(last, 0.0, STUB_M)

    road.set_links(links)
    for junction in road.junctions:
        junction.at_m = float(road.node_m[junction.node])


def without_stray_ramps(roads: list[Road], raw: RawRoads, log: Log) -> list[Road]:
    """Leave out the ramps that meet no selected mainline, neither themselves nor by way of other ramps."""
    # Rule 11c
    contacts: nx.Graph[Road] = nx.Graph()
    for road in roads:
        contacts.add_node(road)
        contacts.add_edges_from((road, junction.ramp) for junction in road.junctions)

    # A ramp that touches a mainline at too sharp an angle is kept, so that the break shows on the map.
    mainline_nodes = _selected_mainline_nodes(raw.links) - raw.street_nodes

    stray_ramps = set()
    for group in nx.connected_components(contacts):
        has_mainline = any(link.is_selected and link.is_mainline for road in group for link in road.links)
        end_nodes = {road.links[0].from_node for road in group} | {road.links[-1].to_node for road in group}
        if not has_mainline and end_nodes.isdisjoint(mainline_nodes):
            stray_ramps.update(group)

    if stray_ramps:
        km = sum(ramp.length_m for ramp in stray_ramps) / 1000
        if len(stray_ramps) == 1:
            log.warn(f"{raw.name}: 1 ramp ({km:.1f} km) that meets no selected mainline is left out.")
        else:
            log.warn(f"{raw.name}: {len(stray_ramps)} ramps ({km:.1f} km) that meet no selected mainline are left out.")

    return [road for road in roads if road not in stray_ramps]

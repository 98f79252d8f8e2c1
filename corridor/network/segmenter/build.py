"""From links to the segment graph."""

from collections import Counter
from typing import Any

import networkx as nx
import numpy as np
import shapely

from corridor import geo, limits
from corridor.arrays import Array
from corridor.errors import CorridorError, Log, listing
from corridor.network.segmenter.names import label, name_pieces, name_roads
from corridor.network.segmenter.pieces import EPSILON, Piece, cut_road
from corridor.network.segmenter.roads import Road, find_roads
from corridor.read.roads.links import RAMP_CLASS, Links, Selection
from corridor.read.tables.table import key
from corridor.schema import KINDS

SHORTEST_LINK_M = 0.5
STRAIGHT_BACK = "leads straight back to its road: a rest area, or a junction whose street is not in the data"


def segment(found: Links, selection: Selection, log: Log) -> Any:
    refs = sorted(
        {ref.strip() for link in found.links if link.grade > RAMP_CLASS for ref in link.ref.split(";")} - {""}
    )
    _select(found, selection)
    roads = _with_a_mainline(find_roads(found), found.name, log) if found.links else []
    if not roads:
        raise CorridorError(
            f"{found.name} has no motorway{' in that selection' * bool(selection.bbox or selection.refs)}. "
            "Check --bbox (west, south, east, north) and --ref, or give --trunk."
            + f" Its roads are {listing(refs, 20)}."
            * bool(refs)
        )
    roads = name_roads(roads)
    sides = [event.left for road in roads if not road.is_ramp for event in road.events if event.left is not None]
    keeps_left = len(sides) >= 4 and sum(sides) > 0.6 * len(sides)
    if keeps_left:
        log.warn(
            f"{found.name}: most ramps lie on the left, so traffic keeps left. ramp_side 'right' is the near side."
        )
    pieces = {road: cut_road(road) for road in roads}
    limits.enforce(found.name, sum(map(len, pieces.values())), limits.SEGMENTS, "segments")
    graph = nx.DiGraph(name=found.name, crs=found.crs)
    for road in roads:
        name_pieces(road, pieces[road])
        _add_road(graph, road, pieces[road], keeps_left, found.credit)
    for road in roads:
        nx.add_path(graph, [piece.id for piece in pieces[road]])
        for piece in pieces[road]:
            if piece.on:
                graph.nodes[piece.id]["on_ramp"] = ramp = pieces[piece.on.ramp][-1].id
                graph.add_edge(ramp, piece.id)
            if piece.off:
                graph.nodes[piece.id]["off_ramp"] = ramp = pieces[piece.off.ramp][0].id
                graph.add_edge(piece.id, ramp)
        if road.ring and len(pieces[road]) > 1:
            graph.add_edge(pieces[road][-1].id, pieces[road][0].id)
    _open_traps(graph, [pieces[road][-1].id for road in roads], log)
    return graph


def _select(found: Links, selection: Selection) -> None:
    """Keep the links that were asked for, in an order that does not depend on the file's, each with a length."""
    links = found.links
    if selection.refs:
        refs = set(map(key, selection.refs))
        links = [
            k for k in links if k.grade == RAMP_CLASS or not refs.isdisjoint(map(key, [*k.ref.split(";"), k.name]))
        ]
    lines = np.array([None if link.xy is None else shapely.LineString(link.xy) for link in links])
    if not shapely.is_missing(lines).all():
        for link, length in zip(links, geo.lengths_m(lines, found.crs).tolist(), strict=True):
            link.length_m = length if np.isnan(link.length_m) else link.length_m
    if selection.bbox and links:
        if found.crs is None:
            raise CorridorError(f"--bbox needs geometry with a coordinate system, which {found.name} lacks. See --crs.")
        inside = shapely.intersects(geo.reproject(lines, found.crs), shapely.box(*selection.bbox))
        links = [link for link, kept in zip(links, inside, strict=True) if kept]
    for link in links:
        link.length_m = max(link.length_m, SHORTEST_LINK_M)
        if link.grade > RAMP_CLASS and link.head in found.streets:
            link.notes += ("meets a road that is not imported: no traffic joins or leaves there",)
    found.links = sorted(
        links, key=lambda link: (link.source, str(link.tail) if link.xy is None else str(link.xy[:2].tolist()))
    )


def _with_a_mainline(roads: list[Road], name: str, log: Log) -> list[Road]:
    contacts = nx.Graph([(road, event.ramp) for road in roads for event in road.events])
    contacts.add_nodes_from(roads)
    nodes = {node for road in roads if not road.is_ramp for link in road.links for node in (link.tail, link.head)}
    touching = {road for road in roads if road.links[0].tail in nodes or road.links[-1].head in nodes}
    stray = {road for group in nx.connected_components(contacts) if touching.isdisjoint(group) for road in group}
    if stray:
        km = sum(road.marks[-1] for road in stray) / 1000
        log.warn(f"{name}: {len(stray)} ramps ({km:.1f} km) that meet no selected mainline are left out.")
    return [road for road in roads if road not in stray]


def _add_road(graph: Any, road: Road, pieces: list[Piece], keeps_left: bool, credit: str) -> None:
    marks, ref = road.marks, label(road, "ref")
    for piece in pieces:
        overlap = np.minimum(marks[1:], piece.end) - np.maximum(marks[:-1], piece.start)
        inside = np.flatnonzero(overlap >= min(EPSILON, overlap.max()))
        links, longest = [road.links[k] for k in inside], road.links[int(overlap.argmax())]
        events = [event for event in (piece.on, piece.off) if event]
        notes = [note for link in links for note in link.notes] + [note for event in events for note in event.notes]
        if road.is_ramp and road.leaves is not None and road.leaves is road.joins and not road.events:
            notes.append(STRAIGHT_BACK)
        data: dict[str, Any] = {
            "name": longest.name or ("" if road.is_ramp else ref),
            "kind": piece.kind,
            "lanes": min(piece.lanes, 16),
            "length_m": max(round(piece.end - piece.start, 2), 0.01),
            **longest.cells,
            **{name: value for event in events for name, value in event.cells.items()},
            "source_ids": ";".join(dict.fromkeys(link.source for link in links)),
            "notes": "; ".join(dict.fromkeys([*notes, *[f"road data {credit}"] * bool(credit)])),
            "road": road.name,
            "km": round(piece.start / 1000, 3),
        }
        far = [event.left != keeps_left for event in events if event.left is not None]
        if len(set(far)) > 1:
            data["two_sided"] = True
        elif any(far):
            data["ramp_side"] = "left"
        if all(link.xy is not None for link in links):
            data["geometry"] = _line(road, marks, inside, piece)
        graph.add_node(piece.id, **{name: value for name, value in data.items() if value != ""})


def _line(road: Road, marks: Array, inside: Array, piece: Piece) -> Any:
    points: list[Array] = []
    distances = []
    for k in inside:
        xy = road.links[k].xy
        assert xy is not None
        # Degrees of longitude are shorter than those of latitude.
        own = geo.distances(
            xy * (np.cos(np.radians(xy[0, 1])), 1) if np.abs(xy).max() <= 180 and np.ptp(xy, axis=0).max() < 1 else xy
        )
        skip = int(bool(points) and np.array_equal(points[-1][-1], xy[0]))
        points.append(xy[skip:])
        distances.append((marks[k] + own * (marks[k + 1] - marks[k]) / max(own[-1], 1e-12))[skip:])
    return shapely.LineString(geo.cut(np.vstack(points), np.concatenate(distances), piece.start, piece.end))


def _open_traps(graph: Any, road_ends: list[str], log: Log) -> None:
    """Clipping can leave a cycle without a way out. It is opened at the end of one of its roads."""
    while traps := [group for group in nx.attracting_components(graph) if len(group) > 1]:
        for trap in traps:
            last = next(name for name in road_ends if name in trap)
            (after,) = graph.successors(last)
            graph.remove_edge(last, after)
            if graph.nodes[after].get("on_ramp") == last:
                del graph.nodes[after]["on_ramp"]
            log.warn(f"{graph.name}: traffic could never leave the cycle through {last}, so it now ends there.")


def summary(graph: Any) -> str:
    kinds = Counter(kind for _, kind in graph.nodes(data="kind"))
    km = sum(length for _, length in graph.nodes(data="length_m")) / 1000
    return f"{km:,.1f} km in {len(graph)} segments ({', '.join(f'{kinds[kind]} {kind}' for kind in KINDS)})"

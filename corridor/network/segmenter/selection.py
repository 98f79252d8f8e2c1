"""Keeps the links and roads that were asked for."""

import networkx as nx
import shapely

from corridor import geo
from corridor.errors import CorridorError, Log
from corridor.network.segmenter.model import Road
from corridor.read.roads.links import Link, NodeId, RawRoads, Selection, lines_of
from corridor.read.tables.cells import key


def select_links(raw: RawRoads, selection: Selection) -> list[Link]:
    """The links of the selected roads, and all ramps, as far as they touch the selected area."""
    links = raw.links

    if selection.refs:
        wanted_refs = {key(ref) for ref in selection.refs}
        links = [link for link in links if link.is_ramp or _has_ref(link, wanted_refs)]

    if selection.bbox and links:
        if raw.crs is None:
            raise CorridorError(f"--bbox needs geometry with a coordinate system, which {raw.name} lacks. See --crs.")

        lines = geo.reproject(lines_of(links), raw.crs)
        touches_area = shapely.intersects(lines, shapely.box(*selection.bbox))
        links = [link for link, is_kept in zip(links, touches_area, strict=True) if is_kept]

    return links


def _has_ref(link: Link, wanted_refs: set[str]) -> bool:
    """A road may be asked for by any of its refs, or by its name."""
    labels = [*link.ref.split(";"), link.name]
    return any(key(label) in wanted_refs for label in labels)


def without_stray_ramps(roads: list[Road], source_name: str, log: Log) -> list[Road]:
    """Leave out the ramps that meet no mainline, neither themselves nor by way of other ramps."""
    mainline_nodes: set[NodeId] = set()
    contacts: nx.Graph[Road] = nx.Graph()
    for road in roads:
        contacts.add_node(road)
        contacts.add_edges_from((road, junction.ramp) for junction in road.junctions)
        if not road.is_ramp:
            mainline_nodes.update(link.from_node for link in road.links)
            mainline_nodes.update(link.to_node for link in road.links)

    stray_ramps = set()
    for group in nx.connected_components(contacts):
        end_nodes = {road.links[0].from_node for road in group} | {road.links[-1].to_node for road in group}
        if end_nodes.isdisjoint(mainline_nodes):
            stray_ramps.update(group)

    if stray_ramps:
        km = sum(ramp.length_m for ramp in stray_ramps) / 1000
        log.warn(f"{source_name}: {len(stray_ramps)} ramps ({km:.1f} km) that meet no selected mainline are left out.")

    return [road for road in roads if road not in stray_ramps]

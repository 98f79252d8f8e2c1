"""A GMNS folder: link.csv, with the other tables where they are there."""

from pathlib import Path

import numpy as np

from corridor import limits
from corridor.arrays import object_array
from corridor.errors import CorridorError, Log, listing
from corridor.read.roads.gmns_folder import GmnsFolder, Row
from corridor.read.roads.gmns_segments import LinkDetails
from corridor.read.roads.link_columns import LINKS, LinkTable, read_link_columns
from corridor.read.roads.link_repeats import ids_of
from corridor.read.roads.link_table import read_links
from corridor.read.roads.links import Link, RawRoads, Selection
from corridor.read.tables.cells import key
from corridor.read.tables.converter import Columns
from corridor.read.tables.files import read_table
from corridor.read.tables.table import Expected, FileOptions

UNCONTROLLED = ("", "none", "nocontrol", "nan", "0", "yield")
"""What `ctrl_type` holds where traffic need not stop."""


def read_gmns(path: Path, selection: Selection, options: FileOptions, log: Log) -> RawRoads:
    """Complete the link table from the other files, read it as any link table, and apply segments and lanes."""
    folder = GmnsFolder(path, options, log)
    link_table = _read_link_table(folder)

    nodes = folder.columns("node")
    _add_end_coordinates(link_table, nodes)
    _add_shared_geometry(link_table, folder.columns("geometry"))

    raw = read_links(link_table, selection, options.crs or folder.crs(), log)
    _warn_of_controlled_nodes(folder, nodes, raw.links)

    details = LinkDetails(folder, link_table, log)
    _warn_of_times_of_day(folder, details, raw.links)
    raw.links = details.apply(raw.links)
    if not raw.links:
        raise CorridorError(f"{raw.name}: no link has a lane that is open to cars. Check allowed_uses and lane.csv.")

    return raw


def _read_link_table(folder: GmnsFolder) -> LinkTable:
    file = folder.file("link")
    if file is None:
        raise CorridorError(f"{folder.path} is a folder without link.csv, so no GMNS network. Name a file in it.")

    table = read_table(file, Expected("links", LINKS.knows, limits.LINKS), folder.options, folder.log)
    table.name = folder.name_of("link")

    link_table = read_link_columns(table, folder.options, folder.log)
    link_table.is_gmns = True
    link_table.speed_unit = folder.speed_unit()
    link_table.length_unit = link_table.length_unit or folder.length_unit("long_length")
    return link_table


def _add_end_coordinates(link_table: LinkTable, nodes: Columns) -> None:
    """Give each link the coordinates of its nodes, as from_x, from_y, to_x and to_y."""
    nodes_are_placed = all(name in nodes.known for name in ("node_id", "x_coord", "y_coord"))
    if not nodes_are_placed or not link_table.has("from_node", "to_node"):
        return

    for axis in ("x", "y"):
        coordinate_of = dict(zip(nodes.texts("node_id"), nodes.numbers(f"{axis}_coord"), strict=True))
        for end in ("from", "to"):
            coordinates = [coordinate_of.get(node, np.nan) for node in link_table.columns.texts(f"{end}_node")]
            link_table.columns.known[f"{end}_{axis}"] = np.array(coordinates)


def _add_shared_geometry(link_table: LinkTable, shapes: Columns) -> None:
    """A link without a line of its own takes the one that its geometry_id names."""
    if "geometry_id" not in shapes.known or "geometry" not in shapes.known or not link_table.has("geometry_id"):
        return

    line_of = dict(zip(shapes.texts("geometry_id"), shapes.known["geometry"], strict=True))
    geometry_ids = link_table.columns.texts("geometry_id")
    stated_lines = link_table.columns.known.get("geometry", [None] * len(geometry_ids))

    lines = []
    for stated_line, geometry_id in zip(stated_lines, geometry_ids, strict=True):
        lines.append(stated_line or line_of.get(geometry_id))

    link_table.columns.known["geometry"] = object_array(lines)


def _warn_of_controlled_nodes(folder: GmnsFolder, nodes: Columns, links: list[Link]) -> None:
    """A signal or a stop sign at the end of a link limits what it can carry."""
    if "node_id" not in nodes.known or "ctrl_type" not in nodes.known:
        return

    link_ends = {link.to_node for link in links}
    controlled = []
    for node, control in zip(nodes.texts("node_id"), nodes.texts("ctrl_type"), strict=True):
        if node in link_ends and key(control) not in UNCONTROLLED:
            controlled.append(f"{node} ({control})")

    if controlled:
        folder.log.warn(
            f"{folder.name_of('node')}: the control at node {listing(controlled)} is not rated. "
            "Enter what it lets through as the capacity of the segment before it."
        )


def _warn_of_times_of_day(folder: GmnsFolder, details: LinkDetails, links: list[Link]) -> None:
    """A network has one layout for all periods. So the tables by time of day are named, and their links get a note."""
    segments_of_link = _ids_in(details.segments_of_link, "segment_id")
    lanes_of_segment = _ids_in(details.lanes_of_segment, "segment_lane_id")

    segment_lanes_of_link: dict[str, list[str]] = {}
    for link_id, segment_ids in segments_of_link.items():
        segment_lanes_of_link[link_id] = []
        for segment_id in segment_ids:
            segment_lanes_of_link[link_id] += lanes_of_segment.get(segment_id, [])

    parts_of_link = {
        "link": {link_id: [link_id] for link_id in details.from_node_of},
        "segment": segments_of_link,
        "lane": _ids_in(details.lanes_of_link, "lane_id"),
        "segment_lane": segment_lanes_of_link,
    }
    for part, ids_of_link in parts_of_link.items():
        _warn_of_table_by_time(folder, part, ids_of_link, links)


def _ids_in(rows_by_owner: dict[str, list[Row]], id_column: str) -> dict[str, list[str]]:
    return {owner: [row.text(id_column) for row in rows] for owner, rows in rows_by_owner.items()}


def _warn_of_table_by_time(folder: GmnsFolder, part: str, ids_of_link: dict[str, list[str]], links: list[Link]) -> None:
    table = f"{part}_tod"
    rows_of_part = folder.rows_by(table, f"{part}_id")
    if not rows_of_part:
        return

    changes = []
    for link in links:
        rows = []
        for link_id in ids_of(link):
            for part_id in ids_of_link.get(link_id, []):
                rows += rows_of_part.get(part_id, [])

        if rows:
            link.add_note(f"{table}.csv changes it at some times of day, which is not used")
            changes += [f"{link.source_id} ({_change_in(row)})" for row in rows]

    if changes:
        folder.log.warn(
            f"{folder.name_of(table)} is not used, so the rating may not hold at its times: link "
            f"{listing(dict.fromkeys(changes))}. To rate such a time, enter its figures in the imported segments."
        )


def _change_in(row: Row) -> str:
    """Such as "01111100_0600_0900: lanes 2"."""
    stated = []
    for name in ("lanes", "capacity", "free_speed"):
        if not np.isnan(row.number(name)):
            stated.append(f"{name} {row.number(name):g}")

    if row.text("allowed_uses"):
        stated.append(f"allowed_uses {row.text('allowed_uses')}")

    time = row.text("time_day") or row.text("timeday_id")
    return f"{time}: {', '.join(stated)}" if stated else time

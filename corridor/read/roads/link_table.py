"""A model's link table or a line layer, read into links."""

import numpy as np
import shapely

from corridor.arrays import Mask, Objects, object_array
from corridor.errors import CorridorError, Log, listing
from corridor.geo import CrsSource
from corridor.read.roads import osm_tags
from corridor.read.roads.link_classes import road_classes
from corridor.read.roads.link_columns import CAPACITIES, LINKS, PASSED_ON, LinkTable
from corridor.read.roads.link_directions import link_directions
from corridor.read.roads.link_figures import (
    AB,
    BA,
    ZERO,
    check_chosen_speed_unit,
    read_figures,
    sources_by_direction,
)
from corridor.read.roads.link_geometry import Geometry, link_geometry
from corridor.read.roads.link_leftovers import warn_of_unused_columns
from corridor.read.roads.link_lengths import link_lengths, on_unknown_grid
from corridor.read.roads.link_repeats import without_repeats
from corridor.read.roads.links import OSM_CREDIT, Link, RawRoads, RoadClass, Selection
from corridor.read.roads.osm_warnings import TagReport
from corridor.read.tables.cells import text_of
from corridor.read.tables.converter import Columns

READ_AS_OSM_TAGS = ("ref", "name", "maxspeed")
"""The columns that, with `lanes`, are read by the same rules as OpenStreetMap's tags."""


def read_links(link_table: LinkTable, selection: Selection, crs: CrsSource | None, log: Log) -> RawRoads:
    """Links are joined by their node columns if they have them, and else by the ends of their lines."""
    table = link_table.table
    check_chosen_speed_unit(link_table)
    classes = road_classes(link_table, selection, log)
    is_road = np.array([road_class != RoadClass.STREET for road_class in classes])

    geometry = link_geometry(link_table, is_road, crs, log)
    if not crs and not table.crs:
        geometry = on_unknown_grid(link_table, geometry, log)

    has_nodes = link_table.has("from_node", "to_node")
    if not has_nodes and geometry.lines is None:
        raise CorridorError(
            f"{table.name} has neither geometry nor node columns to join its links by. "
            "Name them with --column from_node=HEADER --column to_node=HEADER."
        )

    rows = LinkRows(link_table, classes, is_road, geometry, log)
    raw = RawRoads(table.name, [], geometry.crs)
    for row in range(len(table)):
        if not is_road[row]:
            raw.street_nodes |= {rows.from_nodes[row], rows.to_nodes[row]}
        elif lacking := rows.what_is_lacking(row):
            log.error(f"{table.place(row)}: the link lacks its {lacking}. Fill that in, or delete the row.")
        else:
            raw.links += rows.links(row)

    raw.links = without_repeats(raw.links, table.name, log)
    log.check()

    rows.report(any_is_open=bool(raw.links), log=log)
    warn_of_unused_columns(link_table, is_road, log)
    if link_table.is_from_osm2gmns:
        raw.credit = f"{OSM_CREDIT}, through osm2gmns"

    if not has_nodes:
        from corridor.read.roads.line_ends import join_by_ends

        join_by_ends(raw, selection.snap_m, log)

    return raw


class LinkRows:
    """Makes links of a table's rows."""

    def __init__(
        self, link_table: LinkTable, classes: list[RoadClass], is_road: Mask, geometry: Geometry, log: Log
    ) -> None:
        self.link_table = link_table
        self.ids = link_table.texts("link_id")
        self.classes = classes

        self.has_nodes = link_table.has("from_node", "to_node")
        self.from_nodes = link_table.texts("from_node")
        self.to_nodes = link_table.texts("to_node")

        self.lines = np.full(len(classes), None, object) if geometry.lines is None else geometry.lines
        self.lengths = link_lengths(link_table, geometry, log)
        self.tags = _tag_columns(link_table)

        self.lanes_ba = _lanes_ba(link_table)
        self.has_lanes_by_direction = self.lanes_ba is not None
        self.directions = link_directions(link_table, is_road, log)
        may_run_backward = self.directions.backward
        if self.lanes_ba is not None:
            may_run_backward = may_run_backward | (is_road & ~self.directions.is_stated & (self.lanes_ba != ""))

        self.figures = {
            AB: read_figures(link_table, AB, self.directions.forward, log),
            BA: read_figures(link_table, BA, may_run_backward, log),
        }

        self.tag_report = TagReport()
        self.closed: list[str] = []
        """The links that are left out, as they have no lanes."""
        self.with_unread_lanes: list[str] = []
        """Those whose `lanes` is no number of lanes."""

    def what_is_lacking(self, row: int) -> str:
        """What keeps the row from being a link, or nothing."""
        lacks_length = np.isnan(self.lengths.metres[row])

        if not self.has_nodes:
            return "geometry" if self.lines[row] is None or lacks_length else ""

        if not self.from_nodes[row] or not self.to_nodes[row]:
            return "nodes"

        return "length" if lacks_length else ""

    def links(self, row: int) -> list[Link]:
        """A link for each direction in which the row is driven."""
        tags = self._tags(row)
        if reason := osm_tags.why_left_out(tags):
            self.tag_report.left_out[reason].add(self._id(row))
            return []

        self.tag_report.count_unused_tags(self._id(row), tags)
        driven = self._driven_directions(row)

        links = []
        for direction in driven:
            if self._is_closed(row, direction):
                self.closed.append(f"{self._id(row)} ({direction.upper()})" if len(driven) > 1 else self._id(row))
            else:
                links.append(self._link(row, direction, two_way=len(driven) > 1))

        return links

    def report(self, any_is_open: bool, log: Log) -> None:
        """Tell what was left out or not read."""
        name = self.link_table.table.name
        if self.closed and not any_is_open:
            raise CorridorError(f"{name}: link {listing(self.closed)} has 0 lanes, and no other is open. Give lanes.")

        if not any_is_open:
            raise CorridorError(f"{name}: all its freeways are {listing(self.tag_report.left_out)}. Check their tags.")

        self.tag_report.warn(name, log)

        if self.closed:
            log.warn(f"{name}: link {listing(self.closed)} has 0 lanes open to motor vehicles, and is left out.")

        if self.with_unread_lanes:
            links = listing(dict.fromkeys(self.with_unread_lanes))
            log.warn(f"{name}: the lanes of link {links} are no number of lanes, and are taken as not given.")

    def _id(self, row: int) -> str:
        return str(self.ids[row] or f"row{self.link_table.table.rows[row]}")

    def _tags(self, row: int) -> dict[str, str]:
        tags = {name: texts[row] for name, texts in self.tags.items() if texts[row]}
        if tags.get("tunnel") == "F":
            tags["tunnel"] = "no"  # As Geofabrik writes it.

        return tags

    def _lanes(self, row: int, direction: str) -> str:
        figures = self.figures[direction]
        return str(figures.texts("lanes")[row]) if "lanes" in figures.known else ""

    def _has_lanes(self, row: int, direction: str) -> bool:
        lanes = self._lanes(row, direction)
        return lanes[:1].isdecimal() and not ZERO.fullmatch(lanes)

    def _driven_directions(self, row: int) -> list[str]:
        """As the table states them; else those for which it has lanes of their own; else forward."""
        if self.has_lanes_by_direction and not self.directions.is_stated[row]:
            return [direction for direction in (AB, BA) if self._has_lanes(row, direction)] or [AB]

        driven = []
        if self.directions.forward[row]:
            driven.append(AB)
        if self.directions.backward[row]:
            driven.append(BA)

        return driven

    def _is_closed(self, row: int, direction: str) -> bool:
        """0 lanes are none in GMNS, and beside lanes the other way. Elsewhere 0 often stands for an empty cell."""
        if not ZERO.fullmatch(self._lanes(row, direction)):
            return False

        return self.link_table.is_gmns or self._has_lanes(row, BA if direction == AB else AB)

    def _link(self, row: int, direction: str, two_way: bool) -> Link:
        line = self.lines[row]
        link = Link(
            source_id=self._id(row),
            from_node=self.from_nodes[row],
            to_node=self.to_nodes[row],
            road_class=self.classes[row],
            xy=None if line is None else shapely.get_coordinates(line),
            length_m=self.lengths.metres[row],
        )

        if direction == BA:
            link.from_node, link.to_node = link.to_node, link.from_node
            link.xy = None if link.xy is None else link.xy[::-1]

        if self.lengths.note:
            link.add_note(self.lengths.note)

        self._apply_tags(link, row, direction, two_way)
        _apply_figures(link, self.figures[direction], row)
        return link

    def _apply_tags(self, link: Link, row: int, direction: str, two_way: bool) -> None:
        """OpenStreetMap's `lanes` counts both directions, and a model's counts one."""
        tags = self._tags(row)
        lanes = self._lanes(row, direction)
        if lanes:
            tags["lanes"] = lanes

        lanes_count_both = two_way and self.link_table.is_osm_layer and not self.has_lanes_by_direction
        if two_way and not lanes_count_both and not self.has_lanes_by_direction:
            link.add_note("two-way link: its lanes are taken for each direction")

        osm_tags.apply_tags(link, tags, osm_tags.Travel(forwards=direction == AB, two_way=lanes_count_both))
        if lanes and link.lanes is None:
            self.with_unread_lanes.append(f"{link.source_id} ('{lanes}')")


def _lanes_ba(link_table: LinkTable) -> Objects | None:
    """The column of lanes from the second node to the first, if there is one."""
    for source in sources_by_direction(link_table, BA):
        match = LINKS.match(source.name)
        if match and match.column.name == "lanes":
            return link_table.texts_under(link_table.table.headers[source.position])

    return None


def _tag_columns(link_table: LinkTable) -> dict[str, Objects]:
    """In a layer from OpenStreetMap, every column that has no other meaning is a tag."""
    tags = {}
    if link_table.is_osm_layer:
        tags["highway"] = link_table.texts("class")
        for position, header in enumerate(link_table.table.headers):
            if position not in link_table.headers:
                tags[header] = object_array(text_of(cell) for cell in link_table.table.cells[position].tolist())

    for name in READ_AS_OSM_TAGS:
        tags[name] = link_table.texts(name)

    return tags


def _apply_figures(link: Link, figures: Columns, row: int) -> None:
    stated = {}
    for name in (*PASSED_ON, *CAPACITIES):
        if name in figures.known and not np.isnan(figures.known[name][row]):
            stated[name] = float(figures.known[name][row])

    for name in PASSED_ON:
        if name in stated:
            link.cells[name] = stated[name]

    if "lane_capacity" in stated:
        link.lane_capacity = stated["lane_capacity"]
    elif "capacity" in stated and link.lanes:
        link.lane_capacity = stated["capacity"] / link.lanes
    elif "capacity" in stated:
        link.cells["capacity"] = stated["capacity"]

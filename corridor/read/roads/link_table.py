"""A model's link table or a line layer, read into links."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from corridor.arrays import Mask, Objects
from corridor.errors import CorridorError, Log, listing
from corridor.geo import CrsSource
from corridor.read.roads import osm_tags
from corridor.read.roads.link_columns import END_COORDINATES, PASSED_ON, LinkTable
from corridor.read.roads.link_lengths import link_lengths
from corridor.read.roads.links import Link, RawRoads, RoadClass, Selection
from corridor.read.tables.cells import key
from corridor.read.tables.lines import read_lines
from corridor.schema import choices

CLASS_WORDS = choices(
    motorway="freeway autobahn bab interstate mainline main hauptfahrbahn",
    trunk="highway expressway schnellstrasse kraftfahrstrasse",
    ramp="motorwaylink onramp offramp ramps rampe sliproad slip freewayramp systemramp entranceramp exitramp "
    "collectordistributor cd verteilerfahrbahn einfahrt ausfahrt",
    trunklink="",
)

TWO_WAY_WORDS = ("no", "0", "false", "nein", "b")
"""What `oneway` holds for a link that is driven both ways."""

READ_AS_OSM_TAGS = ("lanes", "ref", "name", "maxspeed")
"""The columns that are read by the same rules as OpenStreetMap's tags."""


class Geometry(NamedTuple):
    lines: Objects | None = None
    """A line or None for each row; None if no row has one."""
    crs: CRS | None = None


def read_links(link_table: LinkTable, selection: Selection, crs: CrsSource | None, log: Log) -> RawRoads:
    """Links are joined by their node columns if they have them, and else by the ends of their lines."""
    table = link_table.table
    classes = _road_classes(link_table, selection, log)
    is_road = np.array([road_class != RoadClass.STREET for road_class in classes])

    geometry = _geometry(link_table, is_road, crs, log)
    has_nodes = link_table.has("from_node", "to_node")
    if not has_nodes and geometry.lines is None:
        raise CorridorError(
            f"{table.name} has neither geometry nor node columns to join its links by. "
            "Name them with --column from_node=HEADER --column to_node=HEADER."
        )

    rows = LinkRows(link_table, classes, geometry, log)
    raw = RawRoads(table.name, [], geometry.crs)
    for row in range(len(table)):
        if not is_road[row]:
            raw.street_nodes |= {rows.from_nodes[row], rows.to_nodes[row]}
        elif lacking := rows.what_is_lacking(row):
            log.error(f"{table.place(row)}: the link lacks its {lacking}. Fill that in, or delete the row.")
        else:
            raw.links += rows.links(row)
    log.check()

    if not has_nodes:
        from corridor.read.roads.line_ends import join_by_ends

        join_by_ends(raw, selection.snap_m, log)

    return raw


# Classes of road


def _road_classes(link_table: LinkTable, selection: Selection, log: Log) -> list[RoadClass]:
    """Each row's class. One that is not known is a street, and is left out."""
    table = link_table.table
    if not link_table.has("class"):
        log.warn(f"{table.name} has no class of road: all links are taken as motorway. See --column class=HEADER.")
        return [RoadClass.MOTORWAY] * len(table)

    class_of_word = _class_of_each_word(selection)
    classes = []
    left_out: Counter[str] = Counter()
    for text in link_table.columns.texts("class"):
        road_class = class_of_word.get(key(text), RoadClass.STREET)
        classes.append(road_class)
        if road_class == RoadClass.STREET:
            left_out[text] += 1

    counted = [f"'{text}' ({count})" for text, count in left_out.most_common()]
    if RoadClass.MOTORWAY not in classes and RoadClass.TRUNK not in classes:
        raise CorridorError(
            f"{table.name}: none of the classes {listing(counted, 10)} is known as a freeway. "
            "Name them with --mainline CLASS and --ramps CLASS, or give --trunk."
        )

    if left_out:
        log.warn(f"{table.name}: links of class {listing(counted)} are left out. See --trunk, --mainline and --ramps.")

    return classes


def _class_of_each_word(selection: Selection) -> dict[str, RoadClass]:
    """The usual words for the classes that are imported, and over them the user's own."""
    imported = {"motorway": RoadClass.MOTORWAY, "ramp": RoadClass.RAMP}
    if selection.trunk:
        imported |= {"trunk": RoadClass.TRUNK, "trunklink": RoadClass.RAMP}

    class_of_word = {word: imported[meaning] for word, meaning in CLASS_WORDS.items() if meaning in imported}
    for word in selection.mainline:
        class_of_word[key(word)] = RoadClass.MOTORWAY
    for word in selection.ramps:
        class_of_word[key(word)] = RoadClass.RAMP

    return class_of_word


# Lines


def _geometry(link_table: LinkTable, is_road: Mask, crs: CrsSource | None, log: Log) -> Geometry:
    """The roads' own lines, turned to run from their first node; else straight ones between their nodes."""
    table = link_table.table

    cells = np.full(len(table), None, object)
    if link_table.has("geometry"):
        cells[is_road] = link_table.columns.known["geometry"][is_road]

    if not link_table.has(*END_COORDINATES):
        return Geometry(*read_lines(table, cells, crs, log))

    from_xy = np.column_stack([link_table.columns.numbers("from_x"), link_table.columns.numbers("from_y")])
    to_xy = np.column_stack([link_table.columns.numbers("to_x"), link_table.columns.numbers("to_y")])
    has_ends = is_road & ~np.isnan(from_xy).any(axis=1) & ~np.isnan(to_xy).any(axis=1)

    needs_line = has_ends & pd.isna(cells)
    if needs_line.any():
        cells[needs_line] = shapely.linestrings(np.stack([from_xy[needs_line], to_xy[needs_line]], axis=1))

    lines, known_crs = read_lines(table, cells, crs, log)
    if lines is not None:
        lines[has_ends] = _turned_to_start_at(lines[has_ends], np.asarray(shapely.points(from_xy[has_ends])))

    return Geometry(lines, known_crs)


def _turned_to_start_at(lines: Objects, from_nodes: Objects) -> Objects:
    gap_at_start = shapely.distance(shapely.get_point(lines, 0), from_nodes)
    gap_at_end = shapely.distance(shapely.get_point(lines, -1), from_nodes)

    return np.where(gap_at_end < gap_at_start, shapely.reverse(lines), lines)


# Rows


class LinkRows:
    """Makes links of a table's rows."""

    def __init__(self, link_table: LinkTable, classes: list[RoadClass], geometry: Geometry, log: Log) -> None:
        columns = link_table.columns

        self.row_numbers = link_table.table.rows
        self.ids = _texts_or_empty(link_table, "link_id")
        self.classes = classes

        self.has_nodes = link_table.has("from_node", "to_node")
        self.from_nodes = _texts_or_empty(link_table, "from_node")
        self.to_nodes = _texts_or_empty(link_table, "to_node")

        self.lines = np.full(len(classes), None, object) if geometry.lines is None else geometry.lines
        self.lengths = link_lengths(link_table, geometry.lines, geometry.crs, log)

        self.oneway = _texts_or_empty(link_table, "oneway")
        self.uses_b_f_t = "B" in self.oneway
        """`oneway` holds B for both ways, F for from the first node, and T for towards it. Elsewhere T means true."""

        self.tags = {name: columns.texts(name) for name in READ_AS_OSM_TAGS if link_table.has(name)}
        self.figures = {name: columns.numbers(name) for name in PASSED_ON if link_table.has(name)}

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
        oneway = key(self.oneway[row])

        is_minus_one = oneway == "1" and "-" in self.oneway[row]
        if is_minus_one or (oneway == "t" and self.uses_b_f_t):
            return [_reversed(self._link(row))]

        if oneway in TWO_WAY_WORDS:
            return [self._link(row, two_way=True), _reversed(self._link(row, two_way=True))]

        return [self._link(row)]

    def _link(self, row: int, two_way: bool = False) -> Link:
        """The row as a link from its first node to its second."""
        line = self.lines[row]
        link = Link(
            source_id=self.ids[row] or f"row{self.row_numbers[row]}",
            from_node=self.from_nodes[row],
            to_node=self.to_nodes[row],
            road_class=self.classes[row],
            xy=None if line is None else shapely.get_coordinates(line),
            length_m=self.lengths.metres[row],
        )

        if self.lengths.note:
            link.add_note(self.lengths.note)
        if two_way:
            link.add_note("two-way link: its lanes are taken for each direction")

        tags = {name: texts[row] for name, texts in self.tags.items()}
        osm_tags.apply_tags(link, tags, osm_tags.Travel(forwards=True))

        for name, figures in self.figures.items():
            if not np.isnan(figures[row]):
                link.cells[name] = figures[row]

        return link


def _texts_or_empty(link_table: LinkTable, name: str) -> Objects:
    if link_table.has(name):
        return link_table.columns.texts(name)

    return np.full(len(link_table.table), "", object)


def _reversed(link: Link) -> Link:
    """The same link driven the other way, on which an upgrade is a downgrade."""
    cells = dict(link.cells)
    if "grade_pct" in cells:
        cells["grade_pct"] = -cells["grade_pct"]

    xy = None if link.xy is None else link.xy[::-1]
    return replace(link, from_node=link.to_node, to_node=link.from_node, xy=xy, cells=cells)

"""The columns of a link table, and how its headers are matched to them."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from corridor.arrays import Objects, object_array
from corridor.errors import CorridorError, Log, listing
from corridor.read.roads.osm_tags import HIGHWAY_CLASSES
from corridor.read.tables.cells import key, text_of
from corridor.read.tables.columns import convert
from corridor.read.tables.converter import Columns
from corridor.read.tables.headers import Vocabulary, match_headers
from corridor.read.tables.table import FileOptions, Table
from corridor.schema import LENGTH_UNITS, SEGMENT_COLUMNS, Column

PASSED_ON = ("grade_pct", "speed_limit_kmh", "ffs_mph", "metropolitan", "hard_shoulder")
"""The columns that go into the segment table as they are."""
CAPACITIES = ("capacity", "lane_capacity")
"""A model's capacities are often planning figures, or for several hours. They are read only if --column names them."""
BY_DIRECTION = ("lanes", "free_speed", *CAPACITIES, *PASSED_ON)
"""The columns that are read for each direction of travel, and only on the links that are imported."""
END_COORDINATES = ("from_x", "from_y", "to_x", "to_y")
ANY_COORDINATE = (-1e9, 1e9)
"""Limits wide enough for every coordinate system."""

OFTEN_TWICE = ("link_id", "class", "from_node", "to_node", "ref", "oneway")
"""A table often has several headers that could mean one of these, such as type and facility_type."""

PACKED_TAG = re.compile(r'"([^"]+)"=>"((?:[^"\\]|\\.)*)"')
"""One of the tags in GDAL's column `other_tags`, such as "lanes"=>"3"."""
ROAD_TAG = re.compile(
    r"(oneway|ref|access|motorcar|motor_vehicle|vehicle|junction|incline|toll|hov|tunnel|narrow)$"
    r"|.*lanes|.*conditional|maxspeed|destination|busway|overtaking"
)
"""The keys of the tags that are worth a column of their own."""

# fmt: off
LINKS = Vocabulary([
    # Aliases stand in the order of their likelihood.
    Column("link_id", "text", aliases=("id", "link", "osm id", "way id", "edge id", "no", "nr", "strecke")),
    Column("from_node", "text", aliases=("from node id", "from", "from node no", "a", "a node", "u", "source",
                                         "start node", "fnode", "von", "von knoten", "vonknotnr")),
    Column("to_node", "text", aliases=("to node id", "to", "to node no", "b", "b node", "v", "target", "end node",
                                       "tnode", "nach", "nach knoten", "nachknotnr")),
    Column("class", "text", aliases=("facility type", "highway", "fclass", "link type name", "road class",
                                     "road type", "type", "link type", "klasse", "typ", "straßenklasse")),
    # Lanes are text, since a layer from OpenStreetMap may hold "2;3".
    replace(SEGMENT_COLUMNS["lanes"], type="text"),
    replace(SEGMENT_COLUMNS["length_m"], limits=(0, 1e9), local_aliases=(), aliases=()),
    Column("length", "number", usual=(0.01, 100_000), aliases=("len", "distance", "länge", "laenge")),
    Column("oneway", "text", aliases=("directed", "einbahn", "dir travel")),
    Column("ref", "text", aliases=("road", "route", "straße", "strasse")),
    Column("maxspeed", "text"),
    Column("free_speed", "number", usual=(5, 200)),
    replace(SEGMENT_COLUMNS["capacity"], aliases=()),
    replace(SEGMENT_COLUMNS["capacity"], name="lane_capacity", limits=(100, 3000), aliases=()),
    Column("geometry_id", "text"),
    Column("from_x", "number", limits=ANY_COORDINATE, aliases=("from lon",)),
    Column("from_y", "number", limits=ANY_COORDINATE, aliases=("from lat",)),
    Column("to_x", "number", limits=ANY_COORDINATE, aliases=("to lon",)),
    Column("to_y", "number", limits=ANY_COORDINATE, aliases=("to lat",)),
    SEGMENT_COLUMNS["name"],
    SEGMENT_COLUMNS["geometry"],
    *(SEGMENT_COLUMNS[name] for name in PASSED_ON),
])
# fmt: on


@dataclass
class LinkTable:
    """A table of links with its columns read, but for those of BY_DIRECTION."""

    table: Table
    options: FileOptions
    """As the user gave them."""
    headers: dict[int, str]
    """Our name for each header that is read, by its position."""
    columns: Columns
    length_unit: str | None
    """The unit that is declared for the column `length`, which the geometry may yet contradict."""
    speed_unit: str | None = None
    """That of `free_speed`, if it is declared: kmh or mph."""
    is_gmns: bool = False

    def has(self, *names: str) -> bool:
        """Whether it has all of these columns."""
        return all(name in self.columns.known for name in names)

    def texts(self, name: str) -> Objects:
        """One of our columns; empty if the table lacks it."""
        if self.has(name):
            return self.columns.texts(name)

        return np.full(len(self.table), "", object)

    def header_of(self, name: str) -> str:
        """The header that one of our columns is read from, or nothing."""
        for position, our_name in self.headers.items():
            if our_name == name:
                return self.table.headers[position]

        return ""

    def position_of(self, header: str) -> int | None:
        for position, own_header in enumerate(self.table.headers):
            if key(own_header) == key(header):
                return position

        return None

    def texts_under(self, header: str) -> Objects | None:
        """The cells under a header, whether it is read or not."""
        position = self.position_of(header)
        if position is None:
            return None

        return object_array(text_of(cell) for cell in self.table.cells[position].tolist())

    def is_chosen(self, name: str) -> bool:
        """Whether the user has named the header of this column."""
        return name in chosen_columns(self.options)

    @cached_property
    def is_osm_layer(self) -> bool:
        """Whether the rows are OpenStreetMap's ways, as Overpass, GDAL, OSMnx or Geofabrik write them."""
        has_osm_classes = not HIGHWAY_CLASSES.keys().isdisjoint(self.texts("class"))
        return has_osm_classes and key(self.header_of("class")) in ("highway", "fclass")

    @property
    def is_from_osm2gmns(self) -> bool:
        return self.position_of("osm_way_id") is not None


def read_link_columns(table: Table, options: FileOptions, log: Log) -> LinkTable:
    """Read the columns. A length stays as it is written, under the name `length`, whatever unit its header states."""
    table = _with_unpacked_tags(table)
    _check_named_columns(table, options)
    likeliest = _with_likeliest_headers(table, options)

    headers = {}
    length_unit = None
    for position, match in match_headers(table, LINKS, likeliest).items():
        name = match.column.name
        if name not in CAPACITIES or name in chosen_columns(options):
            headers[position] = name
        if name == "length_m":
            length_unit = length_unit or match.unit

    layout = [position for position, name in headers.items() if name not in BY_DIRECTION]
    columns = convert(part_of(table, layout), LINKS, likeliest, log)
    log.check()

    tidy_node_ids(columns, ("from_node", "to_node"))
    if length_unit:
        columns.known["length"] = columns.numbers("length_m") / LENGTH_UNITS[length_unit]
        del columns.known["length_m"]

    return LinkTable(table, options, headers, columns, length_unit)


def tidy_node_ids(columns: Columns, names: tuple[str, ...]) -> None:
    """A program may write node 7 as 7.0 in one column and as 7 in the next. They are one node."""
    for name in names:
        if name in columns.known:
            columns.known[name] = object_array(text.removesuffix(".0") for text in columns.texts(name))


def part_of(table: Table, positions: list[int]) -> Table:
    """The table with these columns only."""
    headers = [table.headers[position] for position in positions]
    cells = [table.cells[position] for position in positions]
    return replace(table, headers=headers, cells=cells)


def chosen_columns(options: FileOptions) -> dict[str, str]:
    """Our columns whose headers the user has named, and the name that each was given by: ffs_kmh for ffs_mph."""
    chosen = {}
    for name in options.columns:
        match = LINKS.match(name)
        if match:
            chosen[match.column.name] = name

    return chosen


def candidate_headers(table: Table, options: FileOptions, name: str) -> list[str]:
    """The headers that could mean a column, the likeliest first. One that the user gave a meaning has no other."""
    taken = {key(header) for header in options.columns.values()}
    free_headers = {key(header): header for header in table.headers if key(header) not in taken}

    spellings = [key(spelling) for spelling in (name, *LINKS.columns[name].aliases)]
    return [free_headers[spelling] for spelling in dict.fromkeys(spellings) if spelling in free_headers]


def _with_unpacked_tags(table: Table) -> Table:
    """GDAL and QGIS put most of OpenStreetMap's tags, `lanes` and `oneway` too, into one column."""
    if "other_tags" not in table.headers:
        return table

    columns: dict[str, Objects] = {}
    for row, cell in enumerate(table.cells[table.headers.index("other_tags")].tolist()):
        for tag, text in PACKED_TAG.findall(text_of(cell)):
            if ROAD_TAG.match(tag) and tag not in table.headers:
                if tag not in columns:
                    columns[tag] = np.full(len(table), None, object)
                columns[tag][row] = text

    return replace(table, headers=[*table.headers, *columns], cells=[*table.cells, *columns.values()])


def _check_named_columns(table: Table, options: FileOptions) -> None:
    """Refuse a --column NAME=HEADER whose name or header does not exist."""
    header_keys = {key(header) for header in table.headers}
    mend = f"Use {listing(LINKS.columns, 9)} for {listing(table.headers, 15)}."

    for name, header in options.columns.items():
        if not LINKS.knows(name):
            raise CorridorError(f"--column: '{name}' is no column of links. {mend}")

        if key(header) not in header_keys:
            raise CorridorError(f"--column: {table.name} has no column '{header}'. {mend}")


def _with_likeliest_headers(table: Table, options: FileOptions) -> FileOptions:
    """Of several headers that could mean the same column, choose the likeliest, unless the user has chosen."""
    chosen_headers = dict(options.columns)
    for name in OFTEN_TWICE:
        candidates = candidate_headers(table, options, name)
        if candidates and name not in chosen_columns(options):
            chosen_headers[name] = candidates[0]

    return replace(options, columns=chosen_headers)

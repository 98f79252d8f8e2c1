"""The columns of a link table, and how its headers are matched to them."""

from dataclasses import dataclass, replace

from corridor.errors import CorridorError, Log, listing
from corridor.read.tables.cells import key
from corridor.read.tables.columns import convert
from corridor.read.tables.converter import Columns
from corridor.read.tables.headers import Vocabulary, match_headers
from corridor.read.tables.table import FileOptions, Table
from corridor.schema import LENGTH_UNITS, SEGMENT_COLUMNS, Column

PASSED_ON = ("grade_pct", "speed_limit_kmh", "ffs_mph", "metropolitan", "hard_shoulder")
"""The columns that go into the segment table as they are."""
END_COORDINATES = ("from_x", "from_y", "to_x", "to_y")
ANY_COORDINATE = (-1e9, 1e9)
"""Limits wide enough for every coordinate system."""

OFTEN_TWICE = ("link_id", "class", "from_node", "to_node", "ref")
"""A table often has several headers that could mean one of these, such as type and facility_type."""

# fmt: off
LINKS = Vocabulary([
    # Aliases stand in the order of their likelihood.
    Column("link_id", "text", aliases=("id", "link", "osm id", "way id", "edge id", "no", "nr", "strecke")),
    Column("from_node", "text", aliases=("from node id", "from", "from node no", "a", "a node", "u", "source",
                                         "start node", "fnode", "von", "von knoten", "vonknotnr")),
    Column("to_node", "text", aliases=("to node id", "to", "to node no", "b", "b node", "v", "target", "end node",
                                       "tnode", "nach", "nach knoten", "nachknotnr")),
    Column("class", "text", aliases=("facility type", "highway", "fclass", "road class", "road type", "type",
                                     "link type", "klasse", "typ", "straßenklasse")),
    # Lanes are text, since a layer from OpenStreetMap may hold "2;3".
    replace(SEGMENT_COLUMNS["lanes"], type="text"),
    replace(SEGMENT_COLUMNS["length_m"], limits=(0, 1e9), local_aliases=(), aliases=()),
    Column("length", "number", usual=(0.01, 100_000), aliases=("len", "distance", "länge", "laenge")),
    Column("oneway", "text", aliases=("directed", "einbahn")),
    Column("ref", "text", aliases=("road", "route", "straße", "strasse")),
    Column("maxspeed", "text"),
    Column("free_speed", "number"),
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
    """A table of links with its columns read."""

    table: Table
    columns: Columns
    length_unit: str | None
    """The unit that is declared for the column `length`, which the geometry may yet contradict."""

    def has(self, *names: str) -> bool:
        """Whether it has all of these columns."""
        return all(name in self.columns.known for name in names)


def read_link_columns(table: Table, options: FileOptions, log: Log) -> LinkTable:
    """Read the columns. A length stays as it is written, under the name `length`, whatever unit its header states."""
    _check_named_columns(table, options)
    options = _with_likeliest_headers(table, options)

    columns = convert(table, LINKS, options, log)
    log.check()

    length_unit = _unit_in_length_header(table, options)
    if length_unit:
        columns.known["length"] = columns.numbers("length_m") / LENGTH_UNITS[length_unit]
        del columns.known["length_m"]

    return LinkTable(table, columns, length_unit)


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
    chosen_by_user = set()
    for name in options.columns:
        match = LINKS.match(name)
        if match:
            chosen_by_user.add(match.column.name)

    headers_by_key = {key(header): header for header in table.headers}
    chosen_headers = dict(options.columns)
    for name in OFTEN_TWICE:
        spellings = [key(spelling) for spelling in (name, *LINKS.columns[name].aliases)]
        candidates = [headers_by_key[spelling] for spelling in spellings if spelling in headers_by_key]
        if candidates and name not in chosen_by_user:
            chosen_headers[name] = candidates[0]

    return replace(options, columns=chosen_headers)


def _unit_in_length_header(table: Table, options: FileOptions) -> str | None:
    for match in match_headers(table, LINKS, options).values():
        if match.column.name == "length_m":
            return match.unit

    return None

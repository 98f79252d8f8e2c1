"""A model's link table or a line layer, read into links."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from corridor.arrays import Array, object_array
from corridor.errors import CorridorError, Log, listing
from corridor.read.roads import osm_tags
from corridor.read.roads.links import MOTORWAY, RAMP_CLASS, STREET, TRUNK, Link, Links, Selection
from corridor.read.tables.columns import Columns, Converter, match_headers
from corridor.read.tables.headers import Vocabulary
from corridor.read.tables.table import FileOptions, Table, key
from corridor.schema import LENGTH_UNITS, SEGMENT_COLUMNS, Column, choices

COPIED = ("grade_pct", "speed_limit_kmh", "ffs_mph", "metropolitan", "hard_shoulder")
ENDS = ("from_x", "from_y", "to_x", "to_y")
ANYWHERE = (-1e9, 1e9)
# fmt: off
LINKS = Vocabulary([
    Column("link_id", "text", aliases=("id", "link", "osm id", "way id", "edge id", "no", "nr", "strecke")),
    Column("from_node", "text", aliases=("from node id", "from", "from node no", "a", "a node", "u", "source",
                                         "start node", "fnode", "von", "von knoten", "vonknotnr")),
    Column("to_node", "text", aliases=("to node id", "to", "to node no", "b", "b node", "v", "target", "end node",
                                       "tnode", "nach", "nach knoten", "nachknotnr")),
    Column("class", "text", aliases=("facility type", "highway", "fclass", "road class", "road type", "type",
                                     "link type", "klasse", "typ", "straßenklasse")),
    replace(SEGMENT_COLUMNS["lanes"], type="text"),
    replace(SEGMENT_COLUMNS["length_m"], limits=(0, 1e9), local_aliases=(), aliases=()),
    Column("length", "number", usual=(0.01, 100_000), aliases=("len", "distance", "länge", "laenge")),
    Column("oneway", "text", aliases=("directed", "einbahn")),
    Column("ref", "text", aliases=("road", "route", "straße", "strasse")),
    Column("maxspeed", "text"),
    Column("free_speed", "number"),
    Column("geometry_id", "text"),
    *(Column(name, "number", limits=ANYWHERE, aliases=(name.replace("_x", " lon").replace("_y", " lat"),))
      for name in ENDS),
    *(SEGMENT_COLUMNS[name] for name in ("name", "geometry", *COPIED)),
])
CLASS_WORDS = choices(
    motorway="freeway autobahn bab interstate mainline main hauptfahrbahn",
    trunk="highway expressway schnellstrasse kraftfahrstrasse",
    ramp="motorwaylink onramp offramp ramps rampe sliproad slip freewayramp systemramp entranceramp exitramp "
         "collectordistributor cd verteilerfahrbahn einfahrt ausfahrt",
    trunklink="",
)
# fmt: on
UNIT_NAMES = {"m": "metres", "km": "kilometres", "ft": "feet", "mi": "miles"}


def read_columns(table: Table, options: FileOptions, log: Log) -> tuple[Columns, str | None]:
    """The columns, and the unit that the header of `length` declares. Of several columns that could name the same
    thing, such as type and facility_type, the likeliest is taken."""
    chosen = dict(options.columns)
    for ours, theirs in chosen.items():
        if not LINKS.knows(ours) or key(theirs) not in map(key, table.headers):
            fault = f"{table.name} has no column '{theirs}'" if LINKS.knows(ours) else f"'{ours}' is no column of links"
            raise CorridorError(f"--column: {fault}. Use {listing(LINKS.columns, 9)} for {listing(table.headers, 15)}.")
    headers = {key(header): header for header in table.headers}
    for name in ("link_id", "class", "from_node", "to_node", "ref"):
        found = [headers[key(each)] for each in (name, *LINKS.columns[name].aliases) if key(each) in headers]
        if found and not any((match := LINKS.match(ours)) and match.column.name == name for ours in chosen):
            chosen[name] = found[0]
    matches = match_headers(table, LINKS, replace(options, columns=chosen))
    columns = Converter(table, matches, options, log).convert()
    log.check()
    unit = next((match.unit for match in matches.values() if match.column.name == "length_m"), None)
    if unit:
        columns.known["length"] = columns.known.pop("length_m") / LENGTH_UNITS[unit]
    return columns, unit


def to_links(table: Table, columns: Columns, unit: str | None, selection: Selection, crs: Any, log: Log) -> Links:
    known, blank = columns.known, np.full(len(table), "", object)
    ids = known.get("link_id", blank)
    ids = object_array(name or f"row{row}" for name, row in zip(ids, table.rows, strict=True))
    grades = _classes(table, known.get("class"), selection, log)
    lines = None
    if "geometry" in known or all(name in known for name in ENDS):
        lines, crs = _lines(table, known, grades, crs, log)
    joined = "from_node" in known and "to_node" in known
    if not joined and lines is None:
        raise CorridorError(
            f"{table.name} has neither geometry nor node columns to join its links by. "
            "Name them with --column from_node=HEADER --column to_node=HEADER."
        )
    lengths, note = _lengths(table, known, lines, crs, unit, log)
    links: list[Link] = []
    streets: set[Hashable] = set()
    tails, heads = known.get("from_node", blank), known.get("to_node", blank)
    for row in range(len(table)):
        if grades[row] == STREET:
            streets |= {tails[row], heads[row]}
            continue
        line = None if lines is None else lines[row]
        if (not (tails[row] and heads[row]) if joined else line is None) or np.isnan(lengths[row]):
            lack = "length" if joined and tails[row] and heads[row] else "nodes" if joined else "geometry"
            log.error(f"{table.place(row)}: the link lacks its {lack}. Fill that in, or delete the row.")
            continue
        tags: dict[str, str] = {
            name: known[name][row] for name in ("lanes", "ref", "name", "maxspeed") if name in known
        }
        oneway = key(known["oneway"][row]) if "oneway" in known else ""
        oneway = (
            "-1"
            if oneway == "t" and "B" in known["oneway"] or oneway == "1" and "-" in known["oneway"][row]
            else oneway
        )
        ways_round = (
            [False] if oneway == "-1" else [True, False] if oneway in ("no", "0", "false", "nein", "b") else [True]
        )
        for forwards in ways_round:
            turned = "two-way link: its lanes are taken for each direction" * (len(ways_round) > 1)
            fields = osm_tags.describe(tags, True, False, note, turned)
            fields["cells"] |= {
                name: known[name][row] for name in COPIED if name in known and not np.isnan(known[name][row])
            }
            if not forwards and "grade_pct" in fields["cells"]:
                fields["cells"]["grade_pct"] *= -1
            step = 1 if forwards else -1
            xy = None if line is None else np.array(line.coords)[::step]
            tail, head = (tails[row], heads[row])[::step]
            links.append(Link(ids[row], tail, head, grades[row], xy=xy, length_m=lengths[row], **fields))
    log.check()
    found = Links(table.name, links, crs if lines is not None else None, streets)
    if not joined:
        from corridor.read.roads.line_ends import join_by_ends

        join_by_ends(found, selection.snap_m, log)
    return found


def _classes(table: Table, cells: Array | None, selection: Selection, log: Log) -> Array:
    if cells is None:
        log.warn(f"{table.name} has no class of road: all links are taken as motorway. See --column class=HEADER.")
        return np.full(len(table), MOTORWAY)
    grades = {"motorway": MOTORWAY, "ramp": RAMP_CLASS} | (
        {"trunk": TRUNK, "trunklink": RAMP_CLASS} if selection.trunk else {}
    )
    words = {word: grades.get(meaning, STREET) for word, meaning in CLASS_WORDS.items()}
    words |= {key(word): MOTORWAY for word in selection.mainline} | {key(word): RAMP_CLASS for word in selection.ramps}
    found = np.array([words.get(key(cell), STREET) for cell in cells])
    left = [f"'{name}' ({count})" for name, count in Counter(cells[found == STREET]).most_common()]
    if not (found > RAMP_CLASS).any():
        raise CorridorError(
            f"{table.name}: none of the classes {listing(left, 10)} is known as a freeway. "
            "Name them with --mainline CLASS and --ramps CLASS, or give --trunk."
        )
    if left:
        log.warn(f"{table.name}: links of class {listing(left)} are left out. See --trunk, --mainline and --ramps.")
    return found


def _lines(table: Table, known: dict[str, Array], grades: Array, crs: Any, log: Log) -> tuple[Array | None, Any]:
    """The links' own lines, turned to run from their first node; else straight ones between the nodes."""
    import shapely

    from corridor.read.tables.lines import read_lines

    cells = known.get("geometry", np.full(len(table), None)).astype(object)
    cells[grades == STREET] = None
    if not all(name in known for name in ENDS):
        return read_lines(table, cells, crs, log)
    ends = np.column_stack([known[name] for name in ENDS]).reshape(-1, 2, 2)
    placed = np.flatnonzero(~np.isnan(ends).any(axis=(1, 2)) & (grades != STREET))
    bare = [row for row in placed if cells[row] is None or cells[row] != cells[row]]
    cells[bare] = shapely.linestrings(ends[bare]) if bare else []
    lines, crs = read_lines(table, cells, crs, log)
    if lines is not None:
        start, end = (
            shapely.distance(shapely.get_point(lines[placed], k), shapely.points(ends[placed, 0])) for k in (0, -1)
        )
        lines[placed[end < start]] = shapely.reverse(lines[placed[end < start]])
    return lines, crs


def _lengths(
    table: Table, known: dict[str, Array], lines: Array | None, crs: Any, unit: str | None, log: Log
) -> tuple[Array, str]:
    """Lengths in metres, and a note. Declared ones are used in the unit that agrees with the geometry."""
    declared = known.get("length")
    if lines is None:
        if declared is None or unit is None:
            raise CorridorError(
                f"{table.name} has no geometry, and no length with a unit. Name the column length_m, length_km, "
                "length_ft or length_mi, or give --column length_m=HEADER."
            )
        return declared * LENGTH_UNITS[unit], ""
    import shapely

    from corridor import geo

    measured = geo.lengths_m(lines, crs)
    both = np.zeros(len(table), bool) if declared is None else (declared > 0) & (measured > 0)
    if declared is None or not both.any():
        return measured, ""
    factor = float(np.median(measured[both] / declared[both]))
    fitting = [name for name, metres in LENGTH_UNITS.items() if 0.7 < factor / metres < 1.15]
    if not fitting:
        log.warn(f"{table.name}: the declared lengths fit the geometry in no unit. Those of the geometry are used.")
        return measured, "length taken from the geometry, against the declared one"
    note, lengths = "", declared * LENGTH_UNITS[fitting[0]]
    if fitting[0] != unit:
        note = f"lengths read as {UNIT_NAMES[fitting[0]]}, by the geometry"
        log.warn(f"{table.name}: {note}" + (f", although they are declared as {UNIT_NAMES[unit]}." if unit else "."))
    drawn = shapely.get_num_points(lines) > 2
    wrong = (np.abs(lengths - measured) > 50) & ((lengths < measured / 1.5) | drawn & (lengths > 1.5 * measured))
    if wrong.any():
        log.warn(f"{table.name}: the length in row {listing(table.rows[wrong])} is replaced by the geometry's.")
    return np.where(wrong | ~(lengths > 0), measured, lengths), note

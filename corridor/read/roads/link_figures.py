"""The lanes, speeds, grades and capacities of a link table, for each direction of travel.

TransCAD and AequilibraE keep both directions in one row: AB runs from the first node to the second, BA the other way.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Cells, Floats, Mask
from corridor.errors import CorridorError, Log, listing
from corridor.read.roads.link_columns import BY_DIRECTION, CAPACITIES, LINKS, LinkTable, chosen_columns, part_of
from corridor.read.tables.cells import key, text_of
from corridor.read.tables.columns import convert
from corridor.read.tables.converter import Columns
from corridor.schema import MPH, SPEED_UNITS

AB = "ab"
BA = "ba"

ZERO_IS_NO_FIGURE = ("free_speed", "ffs_mph", "speed_limit_kmh", *CAPACITIES)
ZERO = re.compile(r"0([.,]0*)?")

LOWEST_FREE_SPEED_MPH = 10
HIGHEST_FREE_SPEED_MPH = 100
"""A free_speed outside these two is a placeholder, and is not used."""

SPEED_UNIT_NAMES = {"kmh": "km/h", "mph": "mi/h"}


class Source(NamedTuple):
    """A column that holds a figure for one direction."""

    position: int
    name: str
    """Our name for it, in its unit."""


def read_figures(link_table: LinkTable, direction: str, is_driven: Mask, log: Log) -> Columns:
    """The columns of BY_DIRECTION in the rows that are driven this way. A figure for this direction alone wins."""
    paired = _paired_choices(link_table)
    plain = [place for place, name in link_table.headers.items() if name in BY_DIRECTION and name not in paired]
    figures = _converted(link_table, plain, dict(link_table.options.columns), is_driven, log)

    if direction == BA and "grade_pct" in figures.known:
        figures.known["grade_pct"] = 0 - figures.numbers("grade_pct")

    for source in sources_by_direction(link_table, direction):
        choice = {source.name: link_table.table.headers[source.position]}
        for name, cells in _converted(link_table, [source.position], choice, is_driven, log).known.items():
            is_gap = cells == "" if name == "lanes" else np.isnan(cells)
            figures.known[name] = np.where(is_gap, figures.known.get(name, cells), cells)

    if "free_speed" in figures.known and "ffs_mph" not in figures.known and speed_unit(link_table):
        figures.known["ffs_mph"] = free_speed_mph(link_table, figures.numbers("free_speed"), log)

    return figures


def _converted(link_table: LinkTable, positions: list[int], choice: dict[str, str], rows: Mask, log: Log) -> Columns:
    """These columns in these rows. Whatever other rows hold is no fault."""
    part = part_of(link_table.table, positions)
    name_of = {key(header): name for name, header in choice.items()}

    for number, header in enumerate(part.headers):
        match = LINKS.match(name_of.get(key(header), header))
        without_zeros = match is not None and match.column.name in ZERO_IS_NO_FIGURE
        part.cells[number] = _only_in(rows, part.cells[number], without_zeros)

    return convert(part, LINKS, replace(link_table.options, columns=choice), log)


def _only_in(rows: Mask, cells: Cells, without_zeros: bool) -> Cells:
    kept = np.full(len(cells), None, object)
    for row in np.flatnonzero(rows):
        if not without_zeros or not ZERO.fullmatch(text_of(cells[row])):
            kept[row] = cells[row]

    return kept


# Headers by direction


def sources_by_direction(link_table: LinkTable, direction: str) -> list[Source]:
    """The columns for this direction alone: those that the user named or their twins, and such as `lanes_ab`."""
    chosen = chosen_columns(link_table.options)

    sources = []
    for name, pair in _paired_choices(link_table).items():
        sources.append(Source(pair[direction], chosen[name]))

    taken = {source.position for source in sources} | link_table.headers.keys()
    for position, header in enumerate(link_table.table.headers):
        stem = _without_direction(header, direction)
        match = LINKS.match(stem)
        if match is None or match.unit is None or position in taken:
            continue

        name = match.column.name
        if name in BY_DIRECTION and name not in CAPACITIES and name not in chosen:
            sources.append(Source(position, stem))

    return sources


def _without_direction(header: str, direction: str) -> str:
    """What is left of a header for this direction; nothing of any other.

    >>> _without_direction("AB_Lanes", AB), _without_direction("speed_ab_kmh", AB), _without_direction("lanes_ba", AB)
    ('lanes', 'ffskmh', '')
    """
    stem = ""
    words = re.split(r"[\W_]+", header.lower())
    if direction in words:
        stem = key("".join(word for word in words if word != direction))
    elif key(header).startswith(direction):
        stem = key(header).removeprefix(direction)
    elif key(header).endswith(direction):
        stem = key(header).removesuffix(direction)

    # A model's speed is that at free flow.
    return re.sub(r"^(free)?speed(?=kmh|kph|mph)", "ffs", stem)


def _paired_choices(link_table: LinkTable) -> dict[str, dict[str, int]]:
    """For each column that the user tied to one of a pair of headers, the positions of the pair by direction."""
    pairs = {}
    for position, name in link_table.headers.items():
        if name not in BY_DIRECTION or not link_table.is_chosen(name):
            continue

        header = key(link_table.table.headers[position])
        for own, opposite in ((AB, BA), (BA, AB)):
            for found in re.finditer(own, header):
                twin = link_table.position_of(f"{header[: found.start()]}{opposite}{header[found.end() :]}")
                if twin is not None:
                    pairs[name] = {own: position, opposite: twin}

    return pairs


# The unit of free_speed


def speed_unit(link_table: LinkTable) -> str | None:
    """The declared one. osm2gmns declares none, and writes km/h."""
    if link_table.speed_unit is None and link_table.is_from_osm2gmns:
        return "kmh"

    return link_table.speed_unit


def free_speed_mph(link_table: LinkTable, free_speed: Floats, log: Log) -> Floats:
    """Only for a table whose `speed_unit` is known."""
    table_name = link_table.table.name
    speed_mph = free_speed * SPEED_UNITS[speed_unit(link_table) or ""] / MPH

    if link_table.speed_unit is None and not np.isnan(free_speed).all():
        log.warn(
            f"{table_name}: free_speed is taken as the free-flow speed in km/h, as osm2gmns writes it. "
            "It is often the speed limit, or a default."
        )

    is_placeholder = (speed_mph < LOWEST_FREE_SPEED_MPH) | (speed_mph > HIGHEST_FREE_SPEED_MPH)
    if is_placeholder.any():
        figures = [f"{figure:g}" for figure in np.unique(free_speed[is_placeholder])]
        log.warn(f"{table_name}: a free_speed of {listing(figures)} is not believable, and is not used.")

    return np.where(is_placeholder, np.nan, speed_mph)


def check_chosen_speed_unit(link_table: LinkTable) -> None:
    """Refuse a --column that reads free_speed in another unit than the one it is known to have."""
    unit = speed_unit(link_table)
    if unit is None:
        return

    for name, header in link_table.options.columns.items():
        match = LINKS.match(name)
        if match and key(header) == "freespeed" and match.unit in SPEED_UNITS and match.unit != unit:
            reason = "config.csv says" if link_table.speed_unit else "osm2gmns writes it"
            raise CorridorError(
                f"--column {name}={header}: free_speed in {link_table.table.name} is in {SPEED_UNIT_NAMES[unit]}, as "
                f"{reason}. Leave the option out. If the unit is another, state it as `speed` in the folder's "
                "config.csv."
            )

"""Warnings of the columns in a link table that bear on capacity and are not used."""

import re

from corridor.arrays import Mask
from corridor.errors import Log, listing
from corridor.read.roads.link_columns import LinkTable
from corridor.read.roads.link_figures import AB, BA, sources_by_direction, speed_unit
from corridor.read.tables.cells import key, text_of

CAPACITY = re.compile(r"capac|kapaz|^(ab|ba|am|pm|hr|hourly|lane)?cap(?!t)|cap(ab|ba)?$")
SPEED = re.compile(r"speed|spd|ffs|geschw|^v0")
OTHER_BEARING = re.compile(
    r"lane|fahrstreifen|spuren|hov|^hot$|managed|toll|maut|shoulder|grade|slope|incline|terrain|clearance|tunnel"
    r"|metered|metering|reversible|closed|workzone|^(caf|saf|phf|truckpce|parking|width|alloweduses)$"
)
"""All three are sought in the keys of headers."""

SAYS_NOTHING = ("", "0", "00", "no", "none", "false", "f", "n", "nein", "unknown", "na", "nan", "null")
"""The keys of cells that state nothing."""

MOST_HEADERS_LISTED = 20


def warn_of_unused_columns(link_table: LinkTable, is_road: Mask, log: Log) -> None:
    """Name each such column that states something on an imported link, with the option that reads it."""
    name = link_table.table.name
    unused = _unused_headers(link_table, is_road)

    capacities = [header for header in unused if CAPACITY.search(key(header))]
    if capacities:
        log.warn(
            f"{name}: the capacities in {listing(capacities)} are not used; the method's own are. To rate with "
            f"yours, in veh/h, give --column 'lane_capacity={capacities[0]}' if they are for one lane, "
            f"or --column 'capacity={capacities[0]}' if for all lanes."
        )

    speeds = [header for header in unused if SPEED.search(key(header))]
    if speeds:
        log.warn(
            f"{name}: the speeds in {listing(speeds)} are not used. For a free-flow speed, name its unit: give "
            f"--column 'ffs_kmh={speeds[0]}' if it is in km/h, or --column 'ffs_mph={speeds[0]}' if in mi/h."
        )

    others = [header for header in unused if OTHER_BEARING.search(key(header)) and header not in capacities + speeds]
    if others:
        log.warn(
            f"{name}: {listing(others, MOST_HEADERS_LISTED)} may bear on capacity, but not on this rating. "
            "Name a column with --column, such as lanes=HEADER, or correct the imported segments."
        )

    _warn_of_links_without_cars(link_table, is_road, log)


def _unused_headers(link_table: LinkTable, is_road: Mask) -> list[str]:
    name_at = dict(link_table.headers)
    for direction in (AB, BA):
        for source in sources_by_direction(link_table, direction):
            name_at[source.position] = source.name

    unused = []
    for position, header in enumerate(link_table.table.headers):
        name = name_at.get(position)
        lacks_unit = name is not None and key(name) == "freespeed" and speed_unit(link_table) is None
        if (name is not None and not lacks_unit) or _is_read_elsewhere(link_table, header):
            continue

        if any(key(text_of(cell)) not in SAYS_NOTHING for cell in link_table.table.cells[position][is_road]):
            unused.append(header)

    return unused


def _is_read_elsewhere(link_table: LinkTable, header: str) -> bool:
    if link_table.is_osm_layer and (":" in header or header in ("incline", "tunnel", "hov")):
        return True

    if link_table.is_gmns and key(header) == "alloweduses":
        return True

    # osm2gmns keeps the tag that free_speed came from.
    return key(header) == "freespeedraw"


def _warn_of_links_without_cars(link_table: LinkTable, is_road: Mask, log: Log) -> None:
    """AequilibraE's `modes` has a letter for each. That of cars is c, unless the model has changed it."""
    modes = link_table.texts_under("modes")
    if modes is None:
        return

    rows = []
    for row_number, letters in zip(link_table.table.rows[is_road], modes[is_road], strict=True):
        if letters and "c" not in letters:
            rows.append(row_number)

    if rows:
        log.warn(
            f"{link_table.table.name}: 'modes' has no c, for cars, in row {listing(rows)}. "
            "These links are rated as open to all. Delete those that are not."
        )

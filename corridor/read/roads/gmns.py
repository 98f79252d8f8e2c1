"""A GMNS folder: link.csv, with node.csv, geometry.csv and config.csv where they are there."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from corridor import limits
from corridor.arrays import object_array
from corridor.errors import CorridorError, Log
from corridor.read.roads.link_columns import ANY_COORDINATE, LINKS, LinkTable, read_link_columns
from corridor.read.roads.link_table import read_links
from corridor.read.roads.links import RawRoads, Selection
from corridor.read.tables.cells import key
from corridor.read.tables.columns import convert
from corridor.read.tables.converter import Columns
from corridor.read.tables.files import read_table
from corridor.read.tables.headers import Vocabulary
from corridor.read.tables.table import Expected, FileOptions
from corridor.schema import Column, choices

SIDE_COLUMNS = Vocabulary(
    [
        # node.csv
        Column("node_id", "text"),
        Column("x_coord", "number", limits=ANY_COORDINATE),
        Column("y_coord", "number", limits=ANY_COORDINATE),
        # geometry.csv
        Column("geometry_id", "text"),
        Column("geometry", "raw"),
        # config.csv
        Column("long_length", "text"),
        Column("speed", "text"),
        Column("crs", "text"),
    ]
)

LENGTH_UNIT_WORDS = choices(
    m="meter metre meters metres",
    km="kilometer kilometre kilometers kilometres",
    ft="foot feet",
    mi="mile miles",
)
SPEED_UNIT_SPELLINGS = {
    "kmh": re.compile(r"kph|(km|kilomet(er|re)s?)(p|per)?(h|hr|hour)"),
    "mph": re.compile(r"mph|(mi|miles?)(p|per)?(h|hr|hour)"),
}
"""The specification does not fix the spelling."""


def read_gmns(folder: Path, selection: Selection, options: FileOptions, log: Log) -> RawRoads:
    """Complete the link table from the other files, and then read it as any link table."""
    if not (folder / "link.csv").is_file():
        raise CorridorError(f"{folder} is a folder without link.csv, so no GMNS network. Name a file in it.")

    table = read_table(folder / "link.csv", Expected("links", LINKS.knows, limits.LINKS), options, log)
    table.name = f"{folder.resolve().name}/link.csv"
    link_table = read_link_columns(table, options, log)
    link_table.is_gmns = True

    _add_end_coordinates(link_table, _read_side_table(folder / "node.csv", options, log))
    _add_shared_geometry(link_table, _read_side_table(folder / "geometry.csv", options, log))

    config = _read_config(folder / "config.csv", options, log)
    link_table.speed_unit = _speed_unit(config, folder, log)
    if not link_table.length_unit:
        link_table.length_unit = LENGTH_UNIT_WORDS.get(key(config.get("long_length", "")))

    raw = read_links(link_table, selection, options.crs or _stated_crs(config), log)
    return raw


def _read_side_table(path: Path, options: FileOptions, log: Log) -> Columns:
    """The columns of a file beside link.csv; none if it is not there. --column is meant for link.csv alone."""
    if not path.is_file():
        return Columns()

    table = read_table(path, Expected("GMNS data", SIDE_COLUMNS.knows, limits.LINKS), options, log)
    side_options = replace(options, columns={}, decimal=options.decimal or ".")
    return convert(table, SIDE_COLUMNS, side_options, log)


def _read_config(path: Path, options: FileOptions, log: Log) -> dict[str, str]:
    """The settings, which stand in the first row."""
    columns = _read_side_table(path, options, log)
    return {name: str(cells[0]) for name, cells in columns.known.items()}


def _speed_unit(config: dict[str, str], folder: Path, log: Log) -> str | None:
    stated = config.get("speed", "")
    for unit, spelling in SPEED_UNIT_SPELLINGS.items():
        if spelling.fullmatch(key(stated)):
            return unit

    if stated:
        log.warn(f"{folder.resolve().name}/config.csv: the unit of speed '{stated}' is not known. Write kph or mph.")

    return None


def _stated_crs(config: dict[str, str]) -> str | None:
    """A bare number is an EPSG code."""
    crs = config.get("crs", "")
    if crs.isdecimal():
        return f"EPSG:{crs}"

    return crs or None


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

"""The files beside a GMNS network's link.csv."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from math import isnan, nan
from pathlib import Path

from corridor import limits
from corridor.errors import Log, listing
from corridor.read.roads.link_columns import ANY_COORDINATE, tidy_node_ids
from corridor.read.tables.cells import key
from corridor.read.tables.columns import convert
from corridor.read.tables.converter import Columns
from corridor.read.tables.files import read_table
from corridor.read.tables.headers import Vocabulary
from corridor.read.tables.table import Expected, FileOptions
from corridor.schema import Column, choices

CHANGE_THE_LINKS = ("config", "segment", "lane", "link_tod")

IDS = ("node_id", "link_id", "geometry_id", "segment_id", "lane_id", "segment_lane_id", "parent_lane_id", "ref_node_id")
WORDS = ("ctrl_type", "allowed_uses", "use_group", "uses", "time_day", "timeday_id", "toll")
SETTINGS = ("long_length", "short_length", "speed", "crs")
LANE_FIGURES = ("lanes", "l_lanes_added", "r_lanes_added", "lane_num")

SIDE_COLUMNS = Vocabulary(
    [
        *(Column(name, "text") for name in (*IDS, *WORDS, *SETTINGS)),
        *(Column(name, "whole", limits=(-99, 99)) for name in LANE_FIGURES),
        *(Column(name, "number", limits=ANY_COORDINATE) for name in ("x_coord", "y_coord", "start_lr", "end_lr")),
        *(Column(name, "number") for name in ("capacity", "free_speed", "width")),
        Column("grade", "number", limits=(-100, 100)),
        Column("geometry", "raw"),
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


@dataclass(frozen=True)
class Row:
    """A row of a file. A column that the file lacks is empty."""

    columns: Columns
    position: int

    def text(self, name: str) -> str:
        if name not in self.columns.known:
            return ""

        text = str(self.columns.known[name][self.position])
        return "" if text == "NaN" else text

    def number(self, name: str) -> float:
        return float(self.columns.known[name][self.position]) if name in self.columns.known else nan

    def whole(self, name: str) -> int | None:
        number = self.number(name)
        return None if isnan(number) else int(number)


@dataclass
class GmnsFolder:
    path: Path
    options: FileOptions
    log: Log

    def file(self, table: str) -> Path | None:
        """The file of a table, in any letter case."""
        for file in sorted(self.path.iterdir()):
            if file.name.lower() == f"{table}.csv" and file.is_file():
                return file

        return None

    def name_of(self, table: str) -> str:
        """For messages."""
        return f"{self.path.resolve().name}/{table}.csv"

    def columns(self, table: str, needed: tuple[str, ...] = ()) -> Columns:
        """There are none if the file is not there, or has no rows. --column is meant for link.csv alone."""
        file = self.file(table)
        if file is None or not _has_rows(file):
            return Columns()

        cells = read_table(file, Expected("GMNS data", SIDE_COLUMNS.knows, limits.LINKS), self.options, self.log)
        options = replace(self.options, columns={}, decimal=self.options.decimal or ".")
        columns = convert(cells, SIDE_COLUMNS, options, self.log)
        tidy_node_ids(columns, ("node_id", "ref_node_id"))

        for name in needed:
            if name not in columns.known:
                self.log.error(f"{self.name_of(table)} has no column '{name}', which GMNS requires. Add it.")

        self.log.check()
        return columns

    def rows_by(self, table: str, id_column: str, needed: tuple[str, ...] = ()) -> dict[str, list[Row]]:
        """A table's rows, grouped by what they belong to."""
        columns = self.columns(table, (id_column, *needed))

        rows: dict[str, list[Row]] = {}
        for position, owner in enumerate(columns.known.get(id_column, [])):
            rows.setdefault(owner, []).append(Row(columns, position))

        return rows

    @cached_property
    def config(self) -> Row:
        """The settings stand in the first row."""
        return Row(self.columns("config"), 0)

    def length_unit(self, setting: str) -> str | None:
        return LENGTH_UNIT_WORDS.get(key(self.config.text(setting)))

    def speed_unit(self) -> str | None:
        stated = self.config.text("speed")
        for unit, spelling in SPEED_UNIT_SPELLINGS.items():
            if spelling.fullmatch(key(stated)):
                return unit

        if stated:
            self.log.warn(f"{self.name_of('config')}: the unit of speed '{stated}' is not known. Write kph or mph.")

        return None

    def crs(self) -> str | None:
        """A bare number is an EPSG code."""
        crs = self.config.text("crs")
        if crs.isdecimal():
            return f"EPSG:{crs}"

        return crs or None


def unread_tables_beside(file: Path) -> list[str]:
    """A warning, if the user names link.csv itself: the tables that change its links are then not read."""
    if file.name.lower() != "link.csv":
        return []

    folder = GmnsFolder(file.parent, FileOptions(), Log())
    unread = [f"{table}.csv" for table in CHANGE_THE_LINKS if folder.file(table)]
    if not unread:
        return []

    return [f"{file.name} is read without {listing(unread)} beside it. To read all of GMNS, name the folder."]


def _has_rows(file: Path) -> bool:
    """Programs write the tables that they have no use for as a header alone."""
    filled_lines = 0
    with file.open(encoding="latin-1") as lines:
        for line in lines:
            if line.strip(" ,;\n\0"):
                filled_lines += 1
            if filled_lines > 1:
                return True

    return False

"""What every agency's reader works with: its file's columns by name, and the way to hand back what it has read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from corridor.arrays import Cells, Floats, Ints, Mask
from corridor.errors import CorridorError, Log
from corridor.read.counts.agencies.column import Column
from corridor.read.counts.agencies.sheets import Sheet
from corridor.read.counts.station import Point
from corridor.read.tables.cells import key
from corridor.read.tables.table import FileOptions
from corridor.sources import Progress

MOST_IN_AN_HOUR = 40_000
MOST_IN_A_DAY = 1_000_000
"""No road carries more vehicles. It tells a mark for thousands from a decimal one."""


@dataclass
class AgencyFile:
    """A sheet whose header has been found."""

    sheet: Sheet
    options: FileOptions
    log: Log
    progress: Progress | None
    first_row: int
    """The position of the first row under the header."""
    headers: list[str]
    columns: dict[str, Column] = field(default_factory=dict)
    statements: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.sheet.name

    def has(self, header: str) -> bool:
        return key(header) in map(key, self.headers)

    def first_of(self, *headers: str) -> str:
        """The first of a column's spellings that the file has, or else the first of all."""
        return next(filter(self.has, headers), headers[0])

    def load(self, *headers: str) -> None:
        """Read these columns, without the empty rows and repeats of the header. One that is absent is all blank."""
        keys = [key(header) for header in self.headers]
        positions = {header: keys.index(key(header)) for header in headers if key(header) in keys}
        for header in positions:
            if keys.count(key(header)) > 1:
                raise CorridorError(f"{self.name} has two columns named '{header}'. Remove one.")

        columns = self.sheet.columns(positions, self.first_row, len(self.headers), self.progress)
        self.columns = {header: column.without_point_zero() for header, column in columns.items()}
        first_header, first_column = next(iter(self.columns.items()))

        is_filled = np.zeros(len(first_column), dtype=bool)
        for column in self.columns.values():
            is_filled |= column.where(bool)

        self.keep(is_filled & first_column.where(lambda text: key(text) != key(first_header)))
        if len(self) == 0:
            raise CorridorError(f"{self.name} has a header but no rows. Download it again.")

        row_numbers = self[first_header].row_numbers
        for header in set(headers) - set(positions):
            self.columns[header] = Column(self.name, header, [""], np.zeros(len(self), np.int32), row_numbers)

    def keep(self, kept: Mask) -> None:
        if not kept.all():
            self.columns = {header: column.only(kept) for header, column in self.columns.items()}

    def __getitem__(self, header: str) -> Column:
        return self.columns[header]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def state(self, assumption: str) -> None:
        self.statements.append(assumption)

    def sites(self, header: str, spelling: Callable[[str], str] = str) -> tuple[Ints, Mapping[str, int]]:
        """Number the ids of a column. Returns each row's number, and in that order each id's first row."""
        column = self[header]
        column.require(column.where(bool), "a station's id")

        id_codes, ids = pd.factorize(np.array([spelling(text) for text in column.texts], dtype=object))
        number, first_rows = groups(id_codes[column.codes])
        return number, {ids[id_codes[column.codes[row]]]: row for row in first_rows}


def groups(*columns: Cells) -> tuple[Ints, list[int]]:
    """Number the rows that agree in all columns, as they first appear. Returns the numbers and each one's first row.

    >>> number, first_rows = groups(np.array([7, 7, 3, 7]), np.array([1, 2, 1, 1]))
    >>> number.tolist(), first_rows
    ([0, 1, 2, 0], [0, 1, 2])
    """
    number = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
        number = pd.factorize(number * len(distinct) + codes)[0].astype(np.int64)

    is_first = np.diff(np.maximum.accumulate(number), prepend=-1) > 0
    return number, np.flatnonzero(is_first).tolist()


def header_row(sheet: Sheet, headers: Sequence[str]) -> int | None:
    """The position of the first row that has all these headers. "A|B" is a column with two spellings."""
    for position, row in enumerate(sheet.top_rows):
        keys = {key(cell) for cell in row}
        if all(keys.intersection(map(key, header.split("|"))) for header in headers):
            return position

    return None


def points(longitudes: Floats, latitudes: Floats) -> list[Point | None]:
    """None where a row has no place on the globe. Agencies write 0 for an unknown one."""
    is_valid = (np.abs(longitudes) <= 180) & (np.abs(latitudes) <= 90) & (latitudes != 0)
    rows = zip(longitudes.tolist(), latitudes.tolist(), is_valid, strict=True)
    return [Point(longitude, latitude) if valid else None for longitude, latitude, valid in rows]


def lane_count(figure: float) -> int | None:
    return int(figure) if figure >= 1 else None

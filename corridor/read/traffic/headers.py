"""The headers of demand tables: the names of columns, and ids."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from corridor.arrays import Cells
from corridor.read.tables.cells import column_cells, text_of
from corridor.read.tables.headers import BRACKETS, Match, Vocabulary
from corridor.read.tables.ids import Ids
from corridor.read.tables.table import Expected, Table
from corridor.read.traffic.period_column import TIME_COLUMNS
from corridor.read.traffic.series import Key
from corridor.schema import SEGMENT_COLUMNS, VOLUMES, Column

ID = SEGMENT_COLUMNS["id"]

# By period, a demand may also change the road. Its factors multiply the segment's own.
ROAD_COLUMNS = (
    replace(SEGMENT_COLUMNS["period_caf"], name="caf"),
    replace(SEGMENT_COLUMNS["period_saf"], name="saf"),
    replace(SEGMENT_COLUMNS["lanes"], aliases=()),
    SEGMENT_COLUMNS["meter_vph"],
)
ROAD = Vocabulary(ROAD_COLUMNS)

DEMAND = Vocabulary(
    [
        ID,
        Column("origin", "text", aliases=("from", "von", "quelle")),
        Column("destination", "text", aliases=("to", "nach", "ziel")),
        *TIME_COLUMNS,
        *VOLUMES,
    ]
)

LOOKS_LIKE_A_FIGURE = re.compile(r"[\d\s.,+-]+")
ROWS_SEARCHED_FOR_FIGURES = 1000
INDEX_ROWS_CHECKED = 50

WEIGHT_OF_A_NAME = 6
"""In the search for the header row a column's name outweighs an id, since figures may happen to be ids too."""


class IdHeader(NamedTuple):
    """What a header of the form `id` or `id:column` means."""

    key: Key
    match: Match


class TrafficHeaders:
    def __init__(self, ids: Iterable[str]) -> None:
        self.ids = Ids(ids)
        self.vocabulary = DEMAND
        self.volume = Match(self.vocabulary.columns["volume"], "veh/h")

    def expected(self) -> Expected:
        return Expected("demand", self._weight, figures=self._holds_figures)

    def _holds_figures(self, header: str) -> bool:
        match = self.vocabulary.match(header)
        if match:
            return match.column.numeric

        return self.id_header(header) is not None

    def _weight(self, header: str) -> int:
        if self.vocabulary.knows(header):
            return 1 if header in self.ids.exact else WEIGHT_OF_A_NAME

        return 1 if self.id_header(header) else 0

    def id_header(self, header: str) -> IdHeader | None:
        """Read a header such as `west`, `west:heavy_pct` or `west (veh/h)`."""
        segment_id = self.ids.find(header)
        if segment_id:
            return IdHeader(Key(segment_id, ""), self.volume)

        before_colon, _, after_colon = header.rpartition(":")
        segment_id = self.ids.find(before_colon)
        match = self.vocabulary.match(after_colon)
        if segment_id and match and match.column.numeric and match.unit:
            return IdHeader(Key(segment_id, match.column.name), match)

        match = ROAD.match(after_colon)
        if segment_id and match and match.unit is not None:
            return IdHeader(Key(segment_id, match.column.name), match)

        with_unit = BRACKETS.fullmatch(header)
        if with_unit:
            segment_id = self.ids.find(with_unit[1])
            if segment_id and self.vocabulary.match(f"volume ({with_unit[2]})") == self.volume:
                return IdHeader(Key(segment_id, ""), self.volume)

        return None


def has_figures(cells: Cells) -> bool:
    return any(LOOKS_LIKE_A_FIGURE.fullmatch(text_of(cell)) for cell in cells[:ROWS_SEARCHED_FOR_FIGURES])


def add_index_of_ids(frame: pd.DataFrame, table: Table, ids: Ids, vocabulary: Vocabulary) -> None:
    """A frame's unnamed index of ids becomes the column `id`, unless a column already says what the rows are."""
    if list(frame.index.names) != [None] or isinstance(frame.index, pd.RangeIndex):
        return

    for header in table.headers:
        match = vocabulary.match(header)
        if match and match.column.name in ("id", "origin", "destination", "period", "date", "time"):
            return

    first_labels = frame.index[:INDEX_ROWS_CHECKED].astype(str)
    if all(ids.find(str(label)) for label in first_labels):
        table.headers.insert(0, "id")
        table.cells.insert(0, column_cells(frame.index))

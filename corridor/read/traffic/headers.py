"""The headers of demand and count tables: the names of columns, and ids."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from corridor.read.tables.headers import BRACKETS, Match, Vocabulary
from corridor.read.tables.ids import Ids
from corridor.read.tables.table import Expected
from corridor.read.traffic.period_column import TIME_COLUMNS
from corridor.read.traffic.series import Key
from corridor.schema import SEGMENT_COLUMNS, VOLUMES, Column

ID = SEGMENT_COLUMNS["id"]
VOLUME = SEGMENT_COLUMNS["volume"]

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

# Agencies write a negative figure where a count is missing.
COUNT = replace(VOLUME, limits=(-1e6, 1e6), aliases=(*VOLUME.aliases, "count", "observed volume", "zählwert"))
COUNTS = Vocabulary(
    [
        Column("id", "text", aliases=(*ID.aliases, "link id", "link", "source id", "way id")),
        *TIME_COLUMNS,
        COUNT,
        SEGMENT_COLUMNS["heavy_pct"],
    ]
)

WEIGHT_OF_A_NAME = 6
"""In the search for the header row a column's name outweighs an id, since figures may happen to be ids too."""


class IdHeader(NamedTuple):
    """What a header of the form `id` or `id:column` means."""

    key: Key
    match: Match


class TrafficHeaders:
    def __init__(self, ids: Iterable[str], of_counts: bool) -> None:
        self.ids = Ids(ids)
        self.of_counts = of_counts
        self.vocabulary = COUNTS if of_counts else DEMAND
        self.volume = Match(self.vocabulary.columns["volume"], "veh/h")

    def expected(self) -> Expected:
        return Expected("counts" if self.of_counts else "demand", self._weight, figures=self._holds_figures)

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

        match = None if self.of_counts else ROAD.match(after_colon)
        if segment_id and match and match.unit is not None:
            return IdHeader(Key(segment_id, match.column.name), match)

        with_unit = BRACKETS.fullmatch(header)
        if with_unit:
            segment_id = self.ids.find(with_unit[1])
            if segment_id and self.vocabulary.match(f"volume ({with_unit[2]})") == self.volume:
                return IdHeader(Key(segment_id, ""), self.volume)

        return None

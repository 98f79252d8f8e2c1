"""The sizes beyond which input is refused, so that a wrong file gets a message before it fills the memory."""

from corridor.errors import CorridorError

TABLE_BYTES = 1_000_000_000
"""A table's file, as it lies on the disk."""

UNPACKED_BYTES = 1_000_000_000
"""What a packed file or a workbook unpacks to."""

BAST_YEAR_BYTES = 4_000_000_000
"""BASt's year of all stations, unpacked. It is read in pieces, and few of its columns are kept."""

FILES = 20_000
"""The files of one archive or folder."""

OSM_BYTES = 20_000_000_000
"""An OpenStreetMap file. It may be larger than a table, since only its roads are kept."""

SEGMENTS = 500_000
"""The segments of one network."""

LINKS = 5_000_000
"""The raw links that a network is cut from."""

ROWS = 50_000_000
"""The rows of a table of demand, counts or measurements."""

COLUMNS = 200_000
"""The columns of any table. Demand by period has one for each entry and exit."""

PERIODS = 110_000
"""The periods of one study: a year in steps of five minutes."""

CELLS = 2_000_000_000
"""Segments times periods."""


def enforce(name: str, count: float, limit: int, what: str) -> None:
    """Refuse `name` if it has more than `limit` of `what`."""
    if count > limit:
        raise CorridorError(f"{name}: more than the limit of {limit:,} {what}. Split it into smaller parts.")

"""The sizes beyond which input is refused."""

from corridor.errors import CorridorError

TABLE_BYTES = 1_000_000_000
UNPACKED_BYTES = 1_000_000_000
OSM_BYTES = 20_000_000_000
SEGMENTS = 500_000
LINKS = 5_000_000
ROWS = 50_000_000
COLUMNS = 200_000
PERIODS = 110_000
CELLS = 2_000_000_000


def enforce(name: str, count: float, limit: int, what: str) -> None:
    """Refuse `name` if it has more than `limit` of `what`."""
    if count > limit:
        raise CorridorError(f"{name}: more than the limit of {limit:,} {what}. Split it into smaller parts.")

"""What the user says of counts and speeds. The names are those of `evaluate`'s arguments."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from corridor.sources import TableSource


@dataclass(frozen=True)
class CountOptions:
    stations: Sequence[TableSource] = ()
    """Agencies' station lists, and the user's own tables of station and segment."""
    counts_at: str | Mapping[str, str] | None = None
    """The segment of a file's only station, or segments by station."""
    keep_suspect: bool = False

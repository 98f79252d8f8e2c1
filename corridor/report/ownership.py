"""Tells what corridor wrote from what is the user's.

A name proves nothing: users call a layer `segments` too, rename ours, and edit it. So whatever we may later want to
replace gets a mark, which holds a checksum of its name and one of its contents. Where there is no room for a mark, and
in files from before there were marks, a table is known by its columns.
"""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto

CHECKSUM_DIGITS = 16

RESULT_COLUMNS = {"id", "x", "los", "governs", "method"}
"""Every result has these, under the same names in a shapefile."""

NETWORK_COLUMNS = {"id", "kind", "to", "off_volume", "off_pct"}
"""Every network that we write has these, even where they are empty."""

TELLING_COLUMNS = {
    "segments": [RESULT_COLUMNS, NETWORK_COLUMNS],
    "differences": [{"id", "los_a", "los_b", "x_change", "verdict"}],
    "comparison": [{"id", "kind", "worst_los"}],
    "scenarios": [{"scenario", "worst_los", "weakest", "against"}],
    "simulation": [{"id", "served", "served_sd", "queue_in"}],
    "service volumes": [{"q_main", "A", "E"}, {"k_main", "A", "E"}],
    "parameters": [{"type", "role", "through_lanes", "c_ramp_pch", "c_main_pch", "source"}],
    "bottlenecks": [{"rank", "id", "los_caused", "reaches", "worsens"}],
    "assumptions": [{"type", "text", "segments"}],
    "periods": [{"period", "id", "x", "los", "governs"}],
    "counts": [{"segment", "count", "fitted", "geh"}],
    "stations": [{"station", "segment", "status", "segment_as_written"}],
    "route": [{"start", "end", "los", "worst"}],
    "headroom": [{"id", "growth_target_pct", "growth_capacity_pct"}],
    "hidden": [{"id", "arriving", "served", "held_by"}],
    "fixes": [{"id", "los_before", "measure", "meets_target"}],
    "settings": [{"key", "value"}],
}
"""Each table that we write, and the sets of columns of which it always has one."""


class Owner(Enum):
    CORRIDOR = auto()
    """We wrote it, and it is as we left it. Nothing is lost when it is replaced."""
    UNMARKED = auto()
    """We wrote it before there were marks, so nothing tells whether the user has changed it."""
    BOTH = auto()
    """We wrote it, and the user has changed it."""
    USER = auto()
    """Somebody else wrote it, or it is ours under a name that the user gave it."""


@dataclass(frozen=True)
class OldTable:
    """The layer, sheet or file whose place a new table takes."""

    owner: Owner
    is_network: bool
    is_another_layer: bool = False
    """It goes although the new table does not need its name, as a result does for a comparison."""


def checksum(pieces: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)

    return digest.hexdigest()[:CHECKSUM_DIGITS]


def mark(name: str, contents_checksum: str) -> str:
    """The text that marks something as ours. It is plain ASCII, whatever the name."""
    name_checksum = checksum([name.encode(errors="replace")])
    return f"Written by corridor, mark {name_checksum}-{contents_checksum}"


def owner_by_mark(found_mark: str, name: str, contents_checksum: Callable[[], str]) -> Owner:
    """Whose something is, by the text where its mark would be. Its contents are read only if it was ours.

    >>> written = mark("segments", "1234")
    >>> owner_by_mark(written, "segments", lambda: "1234").name
    'CORRIDOR'
    >>> owner_by_mark(written, "segments", lambda: "5678").name
    'BOTH'
    >>> owner_by_mark(written, "before", lambda: "1234").name
    'USER'
    """
    if not found_mark.startswith(mark(name, "")):
        return Owner.USER

    if found_mark == mark(name, contents_checksum()):
        return Owner.CORRIDOR

    return Owner.BOTH


def has_our_columns(table_name: str, columns: Iterable[str]) -> bool:
    """Whether a table has the columns that ours of that name has."""
    present = set(columns)
    return any(telling <= present for telling in TELLING_COLUMNS.get(table_name, []))


def is_network(columns: Iterable[str]) -> bool:
    """Whether a table is a network that we wrote, and not a result. A result can be made again; a network may not."""
    present = set(columns)
    return present >= NETWORK_COLUMNS and not present >= RESULT_COLUMNS


def free_name(name: str, taken: Iterable[str]) -> str:
    """A name for our table, sheet or style that is not taken in any letter case.

    >>> free_name("counts", ["roads"]), free_name("counts", ["Counts"])
    ('counts', 'corridor_counts')
    >>> free_name("counts", ["counts", "corridor_counts"])
    'corridor_counts_2'
    """
    taken_names = {other.lower() for other in taken}
    if name.lower() not in taken_names:
        return name

    candidate = f"corridor_{name}"
    number = 1
    while candidate.lower() in taken_names:
        number += 1
        candidate = f"corridor_{name}_{number}"

    return candidate

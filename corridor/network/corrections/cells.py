"""Corrected cells: which they are, and to which of an old segment's heirs each goes.

1. A volume goes to one heir: the first of a row that no junction breaks, or the one where the mainline still enters.
   It goes nowhere if a ramp has lost or gained a fork, since it then counts other traffic.
2. The id, length, line, source_ids, km and doubts go to the old segment's twin. All but id, length and km speak of what
   the import wrote, so they go only if it writes that again.
3. Names, notes and the user's own columns go to every heir.
4. Any other cell bears on the rating. It goes to an heir of which nearly all had that correction.

Where two old segments disagree about one heir, the one that covers more of it wins.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

from corridor.network.corrections.matching import NEARLY_ALL, Match, Matches
from corridor.network.corrections.record import checksum
from corridor.network.corrections.segments import FEEDER, Misfit, Rows, Segment, misfit, set_cell
from corridor.read.tables.cells import text_of
from corridor.schema import SEGMENT_COLUMNS, VOLUMES

VOLUME_COLUMNS = {column.name for column in VOLUMES}
DOUBTS = {"doubt", "other_reading"}
ABOUT_WHAT_WAS_WRITTEN = {"geometry", "source_ids", *DOUBTS}
FOR_THE_TWIN = {"id", "length_m", "km", *ABOUT_WHAT_WAS_WRITTEN}
FOR_EVERY_HEIR = {"name", "notes", "is_hourly"}

NEVER_EMPTIED = {"geometry", "source_ids", "notes"}
"""A table that lacks these has lost them on the way. The notes hold the credit for the road data."""

SHAPEFILE_TEXT_BYTES = range(250, 255)
"""A text of this length was probably cut off by a shapefile."""

NOTE_SEPARATOR = "; "


@dataclass
class Outcome:
    """What became of the corrections."""

    cell_count: int = 0
    misfits: list[Misfit] = field(default_factory=list)
    overruled: list[str] = field(default_factory=list)
    """Corrections that were carried over although the map's value has changed too."""
    added: list[str] = field(default_factory=list)
    deleted: list[str] = field(default_factory=list)
    rewired: list[str] = field(default_factory=list)


def corrected_columns(old: Segment, columns: Iterable[str]) -> list[str]:
    """Those of the columns in which an old row differs from its record."""
    corrected = []
    for column in columns:
        if old.checksum(column) == old.recorded(column):
            continue

        is_lost = column in NEVER_EMPTIED and column not in old.cells
        is_cut_off = column in ("notes", "source_ids", *DOUBTS) and _is_cut_off(old, column)
        if not is_lost and not is_cut_off:
            corrected.append(column)

    return corrected


def _is_cut_off(old: Segment, column: str) -> bool:
    return old.is_from_shapefile and len(text_of(old.cells.get(column)).encode()) in SHAPEFILE_TEXT_BYTES


def carry_cells(corrections: dict[Segment, list[str]], matches: Matches, rows: Rows, outcome: Outcome) -> None:
    """Put each old segment's corrected cells into the rows of its heirs, or list them."""
    offers: dict[tuple[Segment, str], list[Match]] = defaultdict(list)
    for old, columns in corrections.items():
        for column in columns:
            for match in _heirs_for(old, column, matches):
                offers[match.new, column].append(match)

    taken: dict[tuple[Segment, str], list[Match]] = defaultdict(list)
    for (new, column), offered in offers.items():
        winners = _winners(column, offered)
        if winners:
            _put(winners[0].old, new, column, rows, outcome)

        for match in winners:
            taken[match.old, column].append(match)

    for old, columns in corrections.items():
        for column in columns:
            _account_for(old, column, taken[old, column], matches, outcome)


def _bears_on_rating(column: str) -> bool:
    return column in SEGMENT_COLUMNS and column not in VOLUME_COLUMNS | FOR_THE_TWIN | FOR_EVERY_HEIR


def _heirs_for(old: Segment, column: str, matches: Matches) -> list[Match]:
    heirs = matches.of_old[old]

    if column in VOLUME_COLUMNS:
        return heirs[:1] if heirs and _counts_the_same_traffic(old, matches) else []

    if column in FOR_THE_TWIN:
        twin = matches.twin(old)
        if twin is None or (column in ABOUT_WHAT_WAS_WRITTEN and twin.checksum(column) != old.recorded(column)):
            return []

    return heirs


def _counts_the_same_traffic(old: Segment, matches: Matches) -> bool:
    """Whether the first heir carries the flow that the old segment did."""
    heirs = matches.heirs(old)
    is_unbroken = all(earlier.links.get("to") is later for earlier, later in pairwise(heirs))

    if old.kind != "ramp":
        return is_unbroken or (FEEDER not in old.links and FEEDER not in heirs[0].links)

    lost_a_fork = any(not matches.of_old[fork] for fork in _forks_of_branch(old))
    gained_a_fork = any(not matches.of_new[fork] for fork in _forks_of_branch(heirs[0]))
    return is_unbroken and not lost_a_fork and not gained_a_fork


def _forks_of_branch(ramp: Segment) -> list[Segment]:
    """The junctions between ramps at which this one begins as a branch, or ends as one."""
    forks = []
    for link, kind, trunk_link in ((FEEDER, "diverge", FEEDER), ("to", "merge", "to")):
        junction = _beyond_plain_segments(ramp, link)
        if junction is not None and junction.kind == kind:
            trunk = junction.links.get(trunk_link)
            if trunk is not None and trunk.kind == "ramp":
                forks.append(junction)

    return forks


def _beyond_plain_segments(start: Segment, link: str) -> Segment | None:
    """The first junction in one direction."""
    passed = set()
    segment: Segment | None = start
    while segment is not None and segment.is_plain and segment not in passed:
        passed.add(segment)
        segment = segment.links.get(link)

    return segment


def _winners(column: str, offered: list[Match]) -> list[Match]:
    """Of the old segments that offer one heir a value, those with the value that covers most of it."""
    by_value = defaultdict(list)
    for match in offered:
        by_value[match.old.checksum(column)].append(match)

    winners = max(by_value.values(), key=_share_of_heir)
    map_agrees = winners[0].new.checksum(column) == winners[0].old.checksum(column)
    if _bears_on_rating(column) and _share_of_heir(winners) < NEARLY_ALL and not map_agrees:
        return []

    return winners


def _share_of_heir(offered: list[Match]) -> float:
    return sum(match.share_of_new for match in offered)


def _put(old: Segment, new: Segment, column: str, rows: Rows, outcome: Outcome) -> None:
    set_cell(rows[new], column, kept_value(old, new, column))

    map_has_changed = new.checksum(column) not in (old.recorded(column), old.checksum(column))
    if old.record is not None and map_has_changed and column != "notes" and column != "id":
        yours = text_of(old.cells.get(column)) or "empty"
        maps = text_of(new.cells.get(column)) or "none"
        outcome.overruled.append(f"{rows[new].cells['id']} {column} {yours} (the map now has {maps})")


def kept_value(old: Segment, new: Segment, column: str) -> object:
    """The user's value. Notes that they added before or after the old import's join those of the new one."""
    if column != "notes":
        return old.cells.get(column)

    notes = text_of(new.cells.get("notes")).split(NOTE_SEPARATOR) + _users_notes(old)
    return NOTE_SEPARATOR.join(dict.fromkeys(note for note in notes if note))


def _users_notes(old: Segment) -> list[str]:
    notes = text_of(old.cells.get("notes")).split(NOTE_SEPARATOR)

    for cut in range(1, len(notes)):
        for imported, users in ((notes[:cut], notes[cut:]), (notes[cut:], notes[:cut])):
            if checksum(NOTE_SEPARATOR.join(imported)) == old.recorded("notes"):
                return users

    return notes


def _account_for(old: Segment, column: str, taken: list[Match], matches: Matches, outcome: Outcome) -> None:
    """Count a correction as carried over, or list it with the reason."""
    if taken:
        outcome.cell_count += 1
        if _bears_on_rating(column) and sum(match.share_of_old for match in taken) < NEARLY_ALL:
            heirs = ", ".join(match.new.id for match in taken)
            outcome.misfits.append(misfit(old, column, f"carried over only to {heirs}, a part of the old segment"))
        return

    is_a_settled_doubt = column in DOUBTS and column not in old.cells
    if not is_a_settled_doubt:
        outcome.misfits.append(misfit(old, column, why_it_does_not_fit(old, matches)))


def why_it_does_not_fit(old: Segment, matches: Matches) -> str:
    heirs = matches.heirs(old)
    if not heirs:
        return "the new import has no segment of its kind there"

    return f"the map has changed there: see {', '.join(heir.id for heir in heirs)}"

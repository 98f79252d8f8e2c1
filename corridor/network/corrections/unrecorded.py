"""Rows without a record, as in a file from release 0.1.0.

Nothing tells whether such a cell is a correction, or what the old import made of the old map. To carry it over could
freeze a wrong guess, and to drop it could lose a correction. So only what no import wrote is carried over. Wherever
else the two differ, the new import stands and the old value is listed.
"""

from corridor.errors import listing
from corridor.network.corrections.cells import DOUBTS, NOTE_SEPARATOR, why_it_does_not_fit
from corridor.network.corrections.matching import Matches
from corridor.network.corrections.segments import Misfit, Segment, misfit
from corridor.read.tables.cells import text_of

WRITTEN_BY_IMPORTS = {
    "kind",
    "lanes",
    "speed_limit_kmh",
    "accel_length_ft",
    "decel_length_ft",
    "ramp_side",
    "two_sided",
}
"""These may be an import's even where the new one writes nothing."""

OF_THE_CUT = {"id", "length_m", "geometry", "source_ids", "road", "km", "notes", *DOUBTS}
"""These differ wherever a road is cut anew."""

SAME_LENGTH_M = 1.0

MAY_BE_YOURS = "it may be your correction, or the old import's"


def added_columns(old: Segment, matches: Matches) -> list[str]:
    """The columns that only the user can have filled in."""
    heirs = matches.heirs(old)

    columns = []
    for column in old.cells:
        is_imported = column in WRITTEN_BY_IMPORTS | OF_THE_CUT or any(column in heir.cells for heir in heirs)
        if not is_imported:
            columns.append(column)

    return columns


def differences(old: Segment, matches: Matches) -> list[Misfit]:
    """The other cells and the links in which the old row differs from its heirs."""
    heirs = matches.heirs(old)
    added = added_columns(old, matches)
    columns = [column for column in old.cells if column not in added and column not in OF_THE_CUT]

    if not heirs:
        columns += [column for column in ("length_m", "notes", "geometry") if column in old.cells]
        columns += [link for link in ("to", "off_ramp", "on_ramp") if link in old.links]
        return [misfit(old, column, why_it_does_not_fit(old, matches)) for column in columns]

    found = []
    for column in columns:
        others = [heir for heir in heirs if heir.checksum(column) != old.checksum(column)]
        if others:
            value = text_of(others[0].cells.get(column)) or "none"
            found.append(misfit(old, column, f"{MAY_BE_YOURS}; {others[0].id} has {value}"))

    for column in _differing_parts_of_the_cut(old, matches):
        found.append(misfit(old, column, f"{MAY_BE_YOURS}; see {listing(heir.id for heir in heirs)}"))

    return found


def _differing_parts_of_the_cut(old: Segment, matches: Matches) -> list[str]:
    heirs = matches.heirs(old)
    columns = []

    if abs(sum(heir.length_m for heir in heirs) - old.length_m) > SAME_LENGTH_M:
        columns.append("length_m")

    for link, heir in (("to", heirs[-1]), ("off_ramp", heirs[-1]), ("on_ramp", heirs[0])):
        if not _leads_to_the_same(old, heir, link, matches):
            columns.append(link)

    new_notes = {note for heir in heirs for note in _notes(heir)}
    if not new_notes.issuperset(_notes(old)):
        columns.append("notes")

    return columns


def _leads_to_the_same(old: Segment, heir: Segment, link: str, matches: Matches) -> bool:
    if link not in old.links:
        return link not in heir.links

    heirs_of_target = matches.heirs(old.links[link])
    return heir.links.get(link) in heirs_of_target or heir in heirs_of_target


def _notes(segment: Segment) -> list[str]:
    return [note for note in text_of(segment.cells.get("notes")).split(NOTE_SEPARATOR) if note]

"""Recording what an import wrote, and carrying the corrections in an old import over to it."""

from collections import defaultdict
from dataclasses import replace

from corridor import geo
from corridor.errors import CorridorError, Log, counted, listing
from corridor.network.corrections import unrecorded
from corridor.network.corrections.cells import Outcome, carry_cells, corrected_columns
from corridor.network.corrections.layout import Layout, deleted_row_count
from corridor.network.corrections.matching import Matches, match_segments
from corridor.network.corrections.record import RECORD_COLUMN, parse_record, record_text
from corridor.network.corrections.segments import (
    LINKS,
    Misfit,
    Rows,
    Segment,
    graph_of,
    rows_of,
    segments_of,
    unique_ids,
)
from corridor.network.model import Network
from corridor.schema import SEGMENT_COLUMNS
from corridor.sources import SegmentGraph

MOST_ROWS_WARNED_OF = 20
LONGEST_QUOTE = 60
LONGEST_REASON = 250
"""The warnings are an extract. The list of misfits has them all, in full."""

MOST_IDS_LISTED = 12


def add_records(graph: SegmentGraph, net: Network) -> None:
    """Note in each row of a graph that was just cut what it holds. `net` is that graph, compiled."""
    for segment in segments_of(net):
        graph.nodes[segment.id][RECORD_COLUMN] = _record_of(segment, len(net))


def _record_of(segment: Segment, row_count: int) -> str:
    link_checksums = {link: target.checksum("id") for link, target in segment.links.items()}
    return record_text(segment.checksums | link_checksums, row_count)


def with_corrections(graph: SegmentGraph, net: Network, old_net: Network, log: Log) -> SegmentGraph:
    """A new import with the corrections in `old_net`. Those that do not fit are in its `graph["not_kept"]`.

    Its records are those of the bare import, so the corrections still count as such the next time.
    """
    new = segments_of(net)
    old = _old_segments(old_net, net)
    added = _read_records(old)
    imported = [segment for segment in old if segment not in added]

    matches = match_segments(imported, new, net.crs)
    if not any(matches.of_old.values()):
        raise CorridorError(
            f"--keep: no segment of {old_net.name} lies on the roads of this import. "
            "Name an earlier import of these roads, with its columns source_ids and geometry."
        )

    rows = rows_of(new)
    for segment in new:
        rows[segment].cells[RECORD_COLUMN] = _record_of(segment, len(new))

    columns = dict.fromkeys(["id", *SEGMENT_COLUMNS, *net.other, *old_net.other])
    for column in ("to", "off_ramp", "on_ramp", RECORD_COLUMN):
        columns.pop(column, None)

    corrections = {segment: corrected_columns(segment, columns) for segment in imported if segment.record}
    layout = Layout(corrections, list(added), new, matches)
    cell_corrections = {segment: changed for segment, changed in corrections.items() if segment not in layout.changed}

    without_record = [segment for segment in imported if segment.record is None]
    for segment in without_record:
        cell_corrections[segment] = unrecorded.added_columns(segment, matches)

    outcome = Outcome()
    carry_cells(cell_corrections, matches, rows, outcome)
    rows = layout.carry(rows, graph, deleted_row_count(old, list(added)), outcome)

    if without_record:
        _compare_unrecorded(without_record, new, matches, old_net.name, outcome, log)

    _warn_of_outcome(outcome, old_net.name, log)
    _warn_of_other_ids(old, matches, rows, old_net.name, log)

    corrected = graph_of(rows, graph)
    corrected.graph["kept"] = _summary(outcome, old_net.name)
    corrected.graph["not_kept"] = [misfit._asdict() for misfit in outcome.misfits]
    return corrected


def _old_segments(old_net: Network, net: Network) -> list[Segment]:
    """With their lines in the new network's coordinates, or without any if the two cannot be compared."""
    if old_net.lines is None or net.lines is None or (old_net.crs is None) != (net.crs is None):
        old_net = replace(old_net, lines=None)

    segments = segments_of(old_net)
    if old_net.lines is not None and old_net.crs is not None and net.crs is not None:
        lines = geo.reproject(old_net.lines, old_net.crs, net.crs)
        for segment, line in zip(segments, lines[old_net.order], strict=True):
            if line is not None:
                segment.cells["geometry"] = line

    for segment in segments:
        segment.is_from_shapefile = old_net.name.lower().endswith(".shp")

    return segments


def _read_records(old: list[Segment]) -> dict[Segment, None]:
    """Give each imported row its record, and return the rows that the user added.

    An added row has no record, or that of the row from which it was copied or split.
    """
    copies = defaultdict(list)
    for segment in old:
        copies[segment.record_cell].append(segment)

    blank = copies.pop("", [])
    added = blank if copies else []
    for text, segments in copies.items():
        record = parse_record(text)
        if record is None:
            continue

        with_its_id = [segment for segment in segments if segment.checksum("id") == record.of("id")]
        original = (with_its_id or segments)[0]
        original.record = record
        added += [segment for segment in segments if segment is not original]

    return dict.fromkeys(added)


def _compare_unrecorded(
    old: list[Segment], new: list[Segment], matches: Matches, name: str, outcome: Outcome, log: Log
) -> None:
    log.warn(
        f"{name}: {len(old)} rows do not record what their import wrote (column '{RECORD_COLUMN}'), so a correction "
        "cannot be told from a change of the map. Only cells that no import writes are carried over, such as volumes. "
        "Where others differ, the new import stands: enter those that were yours again, and they are kept from now on."
    )

    for segment in old:
        outcome.misfits += unrecorded.differences(segment, matches)

    unmatched = [segment.id for segment in new if not matches.of_new[segment]]
    if unmatched:
        log.warn(f"{name} has no row for {listing(unmatched, MOST_IDS_LISTED)}. If you deleted them, do so again.")


def _summary(outcome: Outcome, name: str) -> str:
    parts = [counted(outcome.cell_count, "cell")]
    for what, ids in (("added", outcome.added), ("deleted", outcome.deleted), ("rewired", outcome.rewired)):
        if ids:
            parts.append(f"{counted(len(ids), f'{what} row')} ({listing(ids)})")

    return f"Carried over from {name}: {', '.join(parts)}."


def _warn_of_outcome(outcome: Outcome, name: str, log: Log) -> None:
    if outcome.overruled:
        log.warn(
            f"{name}: these corrections stand, though the map has changed too. "
            f"Check them: {listing(outcome.overruled, MOST_ROWS_WARNED_OF)}."
        )

    by_row: dict[tuple[str, str], list[Misfit]] = defaultdict(list)
    for misfit in sorted(outcome.misfits, key=_order_of_warnings):
        by_row[misfit.id, misfit.why].append(misfit)

    for (segment_id, why), misfits in list(by_row.items())[:MOST_ROWS_WARNED_OF]:
        place = f"{name}, segment '{segment_id}'" if segment_id else name
        cells = ", ".join(f"{misfit.column} = {_cut(misfit.value, LONGEST_QUOTE) or 'empty'}" for misfit in misfits)
        log.warn(f"{place}: not kept: {cells} ({_cut(why, LONGEST_REASON)}).")

    if len(by_row) > MOST_ROWS_WARNED_OF:
        log.warn(f"{name}: {len(outcome.misfits):,} values in all are not kept. The list not_kept has each of them.")


def _order_of_warnings(misfit: Misfit) -> tuple[bool, bool]:
    """First what is surely the user's, such as a volume. Last what differs wherever a road is cut anew."""
    is_of_the_cut = misfit.column in unrecorded.OF_THE_CUT or misfit.column in LINKS
    return is_of_the_cut, misfit.column == "name" or misfit.column in unrecorded.WRITTEN_BY_IMPORTS


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[:length]}..."


def _warn_of_other_ids(old: list[Segment], matches: Matches, rows: Rows, name: str, log: Log) -> None:
    """A file of volumes names its segments by id. An old id that now means another segment would go unnoticed."""
    ids = unique_ids(rows)
    taken = set(ids.values())

    reused = []
    renamed = []
    for segment in old:
        new_ids = [ids[heir] for heir in [segment, *matches.heirs(segment)] if heir in ids]
        if segment.id in new_ids:
            continue

        change = f"{segment.id} is now {new_ids[0] if new_ids else 'gone'}"
        if segment.id in taken:
            reused.append(change)
        elif new_ids:
            renamed.append(change)

    if reused or renamed:
        danger = f" {counted(len(reused), 'old id')} would now mean another segment." if reused else ""
        log.warn(
            f"{name}: ids have changed: {listing(reused + renamed, MOST_IDS_LISTED)}.{danger} "
            "Change them in your files of demand and counts."
        )

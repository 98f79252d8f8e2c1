"""Rows that the user added, deleted, rewired or gave another kind.

Such corrections depend on each other: a weave takes the place of a merge and a diverge, and has other lanes and another
length. So the rows that touch each other form a rework, which is carried over whole or not at all. It is carried
over if

1. each of its imported rows has a twin;
2. each link that the user changed leads, in the new import, where it led in the old one or where the user led it;
3. no more segments go than the user deleted; and
4. the network then passes its checks.
"""

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

import networkx as nx

from corridor.errors import Log, listing
from corridor.network.compile import compile_graph
from corridor.network.corrections.cells import DOUBTS, Outcome, kept_value
from corridor.network.corrections.matching import Matches
from corridor.network.corrections.segments import (
    FEEDER,
    LINKS,
    Misfit,
    Row,
    Rows,
    Segment,
    graph_of,
    misfit,
    set_cell,
)
from corridor.sources import SegmentGraph


class Rework(NamedTuple):
    changed: list[Segment]
    added: list[Segment]
    """Both are old rows."""
    deleted: list[Segment]
    """New segments that lie where the user deleted rows."""


class Layout:
    """The corrections to an old network's layout. `corrections` holds each recorded row's corrected columns."""

    def __init__(
        self, corrections: dict[Segment, list[str]], added: list[Segment], new: list[Segment], matches: Matches
    ) -> None:
        self.corrections = corrections
        self.added = dict.fromkeys(added)
        self.matches = matches

        self.by_recorded_id = {old.recorded("id"): old for old in corrections}
        self.changed_links = {old: self._changed_links(old) for old in corrections}
        self.changed = dict.fromkeys(
            old for old in corrections if self.changed_links[old] or "kind" in corrections[old]
        )
        """The imported rows that are in a rework."""

        self.pieces = _connected_pieces([segment for segment in new if not matches.of_new[segment]])
        """The parts of the new import that match no old row. They are new on the map, or the user deleted them."""
        self.piece_of = {segment: piece for piece in self.pieces for segment in piece}

    def _changed_links(self, old: Segment) -> list[str]:
        """A row that was only renamed is still the same row."""
        changed = []
        for link in LINKS:
            target = old.links.get(link)
            target_id = "" if target is None else target.recorded("id")
            is_unknown = target is not None and target.record is None and target not in self.added
            if target in self.added or (target_id != old.recorded(link) and not is_unknown):
                changed.append(link)

        return changed

    # Finding the reworks

    def reworks(self) -> list[Rework]:
        touched = self.changed | self.added

        touching: nx.Graph[Hashable] = nx.Graph()
        touching.add_nodes_from(touched)
        for old in touched:
            touching.add_edges_from((old, other) for other in old.links.values() if other in touched)

        for old in self.changed:
            for link in self.changed_links[old]:
                if old.recorded(link):
                    former_target = self.by_recorded_id.get(old.recorded(link))
                    touching.add_edge(old, former_target if former_target in touched else old.recorded(link))

                piece = self._deleted_piece(old, link)
                if piece:
                    touching.add_edge(old, piece)

        place = {old: position for position, old in enumerate(touched)}
        reworks = []
        for group in nx.connected_components(touching):
            members = sorted((old for old in group if isinstance(old, Segment)), key=lambda old: place[old])
            changed = [old for old in members if old in self.changed]
            added = [old for old in members if old in self.added]
            deleted = [segment for piece in self.pieces if piece in group for segment in piece]
            reworks.append(Rework(changed, added, deleted))

        return reworks

    def _led_to_a_deleted_row(self, old: Segment, link: str) -> bool:
        return bool(old.recorded(link)) and old.recorded(link) not in self.by_recorded_id

    def _deleted_piece(self, old: Segment, link: str) -> tuple[Segment, ...]:
        """The unmatched part of the new import that lies where this link led to a row that is gone."""
        twin = self.matches.twin(old)
        if twin is None or link not in twin.links or not self._led_to_a_deleted_row(old, link):
            return ()

        return self.piece_of.get(twin.links[link], ())

    # Carrying them over

    def carry(self, rows: Rows, like: SegmentGraph, deleted_count: int, outcome: Outcome) -> Rows:
        """The rows with each rework that fits. The others are listed. The user deleted `deleted_count` rows in all."""
        reworks = self.reworks()

        fitting = []
        unexplained_count = deleted_count
        for rework in reworks:
            if self._map_is_as_before(rework) and len(rework.deleted) <= unexplained_count:
                fitting.append(rework)
                unexplained_count -= len(rework.deleted)

        # Checking a large network takes a while, so all are tried at once first.
        if fitting and not self._is_sound(fitting, rows, like):
            sound: list[Rework] = []
            for rework in fitting:
                if self._is_sound([*sound, rework], rows, like):
                    sound.append(rework)
            fitting = sound

        for rework in reworks:
            if rework in fitting:
                self._count(rework, outcome)
            else:
                self._list(rework, outcome)

        rows = self._reworked(fitting, rows)
        self._delete_whole_roads(rows, deleted_count - len(outcome.deleted), outcome)
        return rows

    def _map_is_as_before(self, rework: Rework) -> bool:
        for old in rework.changed:
            twin = self.matches.twin(old)
            if twin is None or not all(self._link_fits(old, twin, link) for link in self.changed_links[old]):
                return False

        targets = [old.links.get(link) for old in rework.changed for link in self.changed_links[old]]
        targets += [target for old in rework.added for target in old.links.values()]
        return all(target is None or self._in_new_network(target) for target in targets)

    def _link_fits(self, old: Segment, twin: Segment, link: str) -> bool:
        if link not in twin.links:
            return not old.recorded(link) or link not in old.links or self._led_to_a_deleted_row(old, link)

        forebears = self.matches.forebears(twin.links[link])
        if not forebears:
            return self._led_to_a_deleted_row(old, link)

        return old.links.get(link) in forebears or self.by_recorded_id.get(old.recorded(link)) in forebears

    def _in_new_network(self, old: Segment) -> Segment | None:
        return old if old in self.added else self.matches.twin(old)

    def _reworked(self, reworks: list[Rework], rows: Rows) -> Rows:
        rows = dict(rows)

        for rework in reworks:
            for segment in rework.deleted:
                del rows[segment]

            for old in rework.added:
                rows[old] = Row(dict(old.cells), {})
                self._rewire(rows[old], old, list(old.links))

            for old in rework.changed:
                (twin,) = self.matches.heirs(old)
                rows[twin] = Row(dict(rows[twin].cells), dict(rows[twin].links))
                self._rewire(rows[twin], old, self.changed_links[old])
                for column in self.corrections[old]:
                    if column not in DOUBTS or twin.checksum(column) == old.recorded(column):
                        set_cell(rows[twin], column, kept_value(old, twin, column))

        return rows

    def _rewire(self, row: Row, old: Segment, links: list[str]) -> None:
        for link in links:
            target = self._in_new_network(old.links[link]) if link in old.links else None
            if target is None:
                row.links.pop(link, None)
            else:
                row.links[link] = target

    def _is_sound(self, reworks: list[Rework], rows: Rows, like: SegmentGraph) -> bool:
        rows = self._reworked(reworks, rows)
        if any(target not in rows for row in rows.values() for target in row.links.values()):
            return False

        log = Log()
        compile_graph(graph_of(rows, like), log)
        return not log.errors

    def _delete_whole_roads(self, rows: Rows, deleted_count: int, outcome: Outcome) -> None:
        """A road that was deleted with all its ramps leaves no trace but the count. So the count must agree."""
        unmatched = [segment for piece in self.pieces for segment in piece if segment in rows]
        if deleted_count <= 0 or not unmatched:
            return

        apart = [segment for piece in self.pieces if _stands_apart(piece) for segment in piece if segment in rows]
        if len(apart) == deleted_count and len(apart) < len(rows):
            for segment in apart:
                del rows[segment]
                outcome.deleted.append(segment.id)
            return

        ids = listing((segment.id for segment in unmatched), len(unmatched))
        why = f"they cannot be told from what is new on the map, and may be back among {ids}"
        outcome.misfits.append(Misfit("", "deleted rows", str(deleted_count), why, ""))

    # Accounts

    def _count(self, rework: Rework, outcome: Outcome) -> None:
        outcome.added += [old.id for old in rework.added]
        outcome.deleted += [segment.id for segment in rework.deleted]

        for old in rework.changed:
            outcome.cell_count += len(self.corrections[old])
            if set(self.changed_links[old]) - {FEEDER}:
                outcome.rewired += [heir.id for heir in self.matches.heirs(old)]

    def _list(self, rework: Rework, outcome: Outcome) -> None:
        ids = listing(old.id for old in rework.changed + rework.added)
        why = f"your changes to the layout at {ids} no longer fit the map"

        for old in rework.changed:
            for column in self.corrections[old] + self.changed_links[old]:
                if column != FEEDER:
                    outcome.misfits.append(misfit(old, column, why))
                elif self._led_to_a_deleted_row(old, FEEDER):
                    outcome.misfits.append(misfit(old, column, why)._replace(column="row before it", value="deleted"))

        for old in rework.added:
            columns = [column for column in (*old.cells, *old.links) if column not in ("id", FEEDER)]
            outcome.misfits += [misfit(old, column, f"a row that you added; {why}") for column in columns]


def deleted_row_count(old: list[Segment], added: list[Segment]) -> int:
    """How many of the rows that the import wrote are gone. Of several imports in one table, the largest counts."""
    rows_by_count = Counter(segment.record.row_count for segment in old if segment.record is not None)
    if not rows_by_count:
        return 0

    written_count, recorded_count = rows_by_count.most_common(1)[0]
    damaged_count = len(old) - len(added) - rows_by_count.total()
    return max(written_count - recorded_count - damaged_count, 0)


def _connected_pieces(segments: list[Segment]) -> list[tuple[Segment, ...]]:
    place = {segment: position for position, segment in enumerate(segments)}

    linked: nx.Graph[Segment] = nx.Graph()
    linked.add_nodes_from(segments)
    for segment in segments:
        linked.add_edges_from((segment, other) for other in segment.links.values() if other in place)

    return [tuple(sorted(piece, key=lambda segment: place[segment])) for piece in nx.connected_components(linked)]


def _stands_apart(piece: tuple[Segment, ...]) -> bool:
    members = set(piece)
    return all(other in members for segment in piece for other in segment.links.values())

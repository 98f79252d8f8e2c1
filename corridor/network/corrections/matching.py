"""Which new segments lie where an old one lay: its heirs.

Ids tell nothing, since one more ramp renumbers a road. Nor are `source_ids` enough: several segments share a way, and
ways are split and renumbered. So an heir is a segment of the same kind for which the first of these rules holds.

1. It has the very line that the old import wrote. Without lines: the same id, source_ids and length.
2. It runs the same way beside the old line, for half the length of the shorter of the two: within 25 m if they share a
   source id, else within 6 m.
3. Where either has no line: they share a source id, so do their ramps, and no other segment fits as well.

A junction has one heir at most. A basic segment or ramp may have been cut into several, or joined with others.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import shapely

from corridor import geo
from corridor.arrays import object_array
from corridor.network.corrections.record import checksum
from corridor.network.corrections.segments import Segment
from corridor.schema import KINDS

NEAR_ON_SAME_WAY_M = 25.0
NEAR_ON_OTHER_WAY_M = 6.0
"""Less than lies between the middles of two roads side by side."""

ON_THE_LINE_M = 0.5
LEAST_OVERLAP = 0.5

STEPS_COMPARED = 20
"""The shorter of two lines is compared with the other in this many steps."""

MOST_CLAIMED = 1.25
"""The share of a segment that its matches may claim together. More would mean roads side by side."""

NEARLY_ALL = 0.8
"""With this share, one segment stands for another."""

KIND_BY_CHECKSUM = {checksum(kind): kind for kind in KINDS}


class Match(NamedTuple):
    old: Segment
    new: Segment
    share_of_old: float = 1.0
    share_of_new: float = 1.0
    start_m: float = 0.0
    """Where on the old line the new one starts."""


class Matches:
    def __init__(self) -> None:
        self.of_old: dict[Segment, list[Match]] = defaultdict(list)
        """In driving order."""
        self.of_new: dict[Segment, list[Match]] = defaultdict(list)

    def add(self, match: Match) -> None:
        self.of_old[match.old].append(match)
        self.of_old[match.old].sort(key=lambda other: other.start_m)
        self.of_new[match.new].append(match)

    def add_if_room(self, match: Match) -> None:
        claimed_of_old = match.share_of_old + sum(other.share_of_old for other in self.of_old[match.old])
        claimed_of_new = match.share_of_new + sum(other.share_of_new for other in self.of_new[match.new])
        if max(claimed_of_old, claimed_of_new) <= MOST_CLAIMED:
            self.add(match)

    def heirs(self, old: Segment) -> list[Segment]:
        return [match.new for match in self.of_old[old]]

    def forebears(self, new: Segment) -> list[Segment]:
        return [match.old for match in self.of_new[new]]

    def twin(self, old: Segment) -> Segment | None:
        """The new segment that is the old one again: no other has a part in either, and they are about as long."""
        if len(self.of_old[old]) != 1:
            return None

        (match,) = self.of_old[old]
        if len(self.of_new[match.new]) != 1:
            return None

        is_as_long_as_before = match.new.checksum("length_m") == old.recorded("length_m")
        if is_as_long_as_before or min(match.share_of_old, match.share_of_new) >= NEARLY_ALL:
            return match.new

        return None


def match_segments(old: list[Segment], new: list[Segment], crs: geo.CrsSource | None) -> Matches:
    """Both have their lines in `crs`."""
    matches = Matches()
    for rule in (_rule_1_unchanged, _rule_2_side_by_side, _rule_3_by_source_ids):
        old_left = [segment for segment in old if not matches.of_old[segment]]
        new_left = [segment for segment in new if not matches.of_new[segment]]
        if old_left and new_left:
            for match in rule(old_left, new_left, crs):
                matches.add_if_room(match)

    return matches


def _kinds(old: Segment) -> set[str]:
    """The kind that the import wrote, and the user's, to which the map may have come round."""
    return {old.kind, KIND_BY_CHECKSUM.get(old.recorded("kind"), old.kind)}


def _rule_1_unchanged(old: list[Segment], new: list[Segment], _: geo.CrsSource | None) -> list[Match]:
    has_lines = any(segment.line is not None for segment in new)
    columns = ("kind", "geometry") if has_lines else ("kind", "id", "source_ids", "length_m")

    alike = defaultdict(list)
    for segment in new:
        if segment.line is not None or not has_lines:
            alike[tuple(segment.checksum(column) for column in columns)].append(segment)

    found = []
    for segment in old:
        candidates = alike[tuple(segment.recorded(column) for column in columns)]
        candidates = sorted(candidates, key=lambda other: other.checksum("id") != segment.recorded("id"))
        found += [Match(segment, other) for other in candidates]

    return found


def _rule_2_side_by_side(old: list[Segment], new: list[Segment], crs: geo.CrsSource | None) -> list[Match]:
    """The likeliest come first: those on the very line, then those on the same way, then the nearest."""
    old = [segment for segment in old if segment.line is not None]
    new = [segment for segment in new if segment.line is not None]
    if not old or not new:
        return []

    lines = geo.to_plane(object_array(segment.line for segment in old + new), crs)
    old_lines = lines[: len(old)]
    new_lines = lines[len(old) :]
    near_pairs = shapely.STRtree(new_lines).query(old_lines, predicate="dwithin", distance=NEAR_ON_SAME_WAY_M)

    ranked = []
    for old_place, new_place in near_pairs.T.tolist():
        old_segment, old_line = old[old_place], old_lines[old_place]
        new_segment, new_line = new[new_place], new_lines[new_place]
        if new_segment.kind not in _kinds(old_segment):
            continue

        is_on_same_way = not old_segment.source_ids.isdisjoint(new_segment.source_ids)
        overlap_m, distance_m = _overlap(
            old_line, new_line, NEAR_ON_SAME_WAY_M if is_on_same_way else NEAR_ON_OTHER_WAY_M
        )
        if overlap_m <= LEAST_OVERLAP * min(old_line.length, new_line.length):
            continue

        match = Match(old_segment, new_segment)
        if new_segment.is_plain:
            start_m = old_line.project(shapely.get_point(new_line, 0))
            match = Match(old_segment, new_segment, overlap_m / old_line.length, overlap_m / new_line.length, start_m)

        ranked.append(((distance_m > ON_THE_LINE_M, not is_on_same_way, round(distance_m), -overlap_m), match))

    return [match for _, match in sorted(ranked, key=lambda entry: entry[0])]


def _overlap(first: shapely.LineString, second: shapely.LineString, near_m: float) -> tuple[float, float]:
    """For how many metres two lines run the same way within `near_m` of each other, and their mean distance there."""
    shorter, longer = sorted((first, second), key=lambda line: line.length)
    step_m = shorter.length / STEPS_COMPARED

    points = shapely.line_interpolate_point(shorter, np.linspace(0, shorter.length, STEPS_COMPARED + 1))
    distance_m = shapely.distance(points, longer)
    step_distance_m = (distance_m[:-1] + distance_m[1:]) / 2
    advance_m = np.diff(shapely.line_locate_point(longer, points))

    is_alongside = (step_distance_m <= near_m) & (advance_m > step_m / 2)
    if not is_alongside.any():
        return 0.0, near_m

    return float(is_alongside.sum() * step_m), float(step_distance_m[is_alongside].mean())


def _rule_3_by_source_ids(old: list[Segment], new: list[Segment], _: geo.CrsSource | None) -> list[Match]:
    on_way = defaultdict(list)
    for segment in new:
        for source_id in segment.source_ids:
            on_way[source_id].append(segment)

    found = []
    for segment in old:
        sharing = dict.fromkeys(other for source_id in sorted(segment.source_ids) for other in on_way[source_id])
        candidates = [other for other in sharing if _fits_without_lines(segment, other)]

        # The two directions of a two-way link have the same source id.
        on_same_road = [other for other in candidates if other.checksum("road") == segment.recorded("road")]
        if len(candidates) > 1:
            candidates = on_same_road

        if len(candidates) == 1:
            found.append(_match_by_length(segment, candidates[0]))

    return sorted(found, key=lambda match: match.new.checksum("road") != match.old.recorded("road"))


def _fits_without_lines(old: Segment, new: Segment) -> bool:
    if new.kind not in _kinds(old) or (old.line is not None and new.line is not None):
        return False

    for ramp in ("on_ramp", "off_ramp"):
        if (
            ramp in old.links
            and ramp in new.links
            and old.links[ramp].source_ids.isdisjoint(new.links[ramp].source_ids)
        ):
            return False

    return True


def _match_by_length(old: Segment, new: Segment) -> Match:
    if not new.is_plain:
        return Match(old, new)

    overlap_m = min(old.length_m, new.length_m)
    return Match(old, new, overlap_m / old.length_m, overlap_m / new.length_m)

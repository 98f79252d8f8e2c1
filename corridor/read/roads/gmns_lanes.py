"""Which of a GMNS link's lanes are general lanes.

By the specification, `lanes` counts those that are open to motor vehicles: bus and HOV lanes too, but no shoulder,
parking or bike lane. lane.csv lists lanes of every kind, and segment_lane.csv those that change along the link.
"""

import re
from enum import IntEnum
from typing import NamedTuple

from corridor.read.roads.gmns_folder import GmnsFolder, Row
from corridor.read.tables.cells import key

DROPPED = 0
"""The `lane_num` of a lane that a segment drops."""


class Use(IntEnum):
    """Who may drive in a lane. Of several allowed uses, the highest counts."""

    NO_TRAFFIC = 0
    TRANSIT = 1
    MANAGED = 2
    GENERAL = 3


USE_SPELLINGS = {
    Use.GENERAL: re.compile(r"all|any|auto(mobile)?s?|cars?|c|sov|gp|general|drive|(motor)?vehicles?"),
    Use.MANAGED: re.compile(r"hov\w*|hot\w*|carpool|managed|express|trucks?|hgv"),
    Use.TRANSIT: re.compile(r"bus(es)?|brt|psv|transit|taxi|emergency"),
    Use.NO_TRAFFIC: re.compile(r"none|closed|shoulder|parking|median|bike|bicycle|walk|ped(estrian)?|rail|tram"),
}


class Uses:
    """Reads `allowed_uses`, with the folder's own groups of uses."""

    def __init__(self, folder: GmnsFolder) -> None:
        self.groups = {
            key(name): rows[0].text("uses") for name, rows in folder.rows_by("use_group", "use_group").items()
        }
        self.unknown: set[str] = set()
        """The uses that were met and not known. They are taken as general traffic."""

    def of(self, allowed_uses: str, within_groups: tuple[str, ...] = ()) -> Use:
        words = [key(word) for word in re.split(r"[,;|]", allowed_uses) if key(word)]
        return max((self._of_word(word, within_groups) for word in words), default=Use.GENERAL)

    def _of_word(self, word: str, within_groups: tuple[str, ...]) -> Use:
        for use, spelling in USE_SPELLINGS.items():
            if spelling.fullmatch(word):
                return use

        if word in self.groups and word not in within_groups:
            return self.of(self.groups[word], (*within_groups, word))

        self.unknown.add(word)
        return Use.GENERAL


class LaneCount(NamedTuple):
    general: int | None
    """None if nothing states it."""
    reserved: int = 0


class LinkLanes:
    """The lanes of one link."""

    def __init__(self, stated_lanes: int | None, lane_rows: list[Row], uses: Uses) -> None:
        self.stated_lanes = stated_lanes
        self.uses = uses
        self.number_of = {row.text("lane_id"): row.whole("lane_num") or 0 for row in lane_rows}
        self.listed = {row.whole("lane_num") or 0: uses.of(row.text("allowed_uses")) for row in lane_rows}

    def on_link(self) -> LaneCount:
        """A list that is shorter than `lanes` names only some of the lanes. The others are general ones."""
        general = _general(self.listed)
        reserved = _reserved(self.listed)
        if self.stated_lanes is None:
            return LaneCount(general or None, reserved)

        is_complete = len(self.listed) >= self.stated_lanes and general + reserved > 0
        if not is_complete:
            return LaneCount(self.stated_lanes - reserved, reserved)

        return LaneCount(min(general, self.stated_lanes), reserved)

    def on_segments(self, segments: list[Row], lane_rows: list[Row]) -> LaneCount:
        """Where these segments lie, the outermost first, with their rows of segment_lane.csv.

        The rows say what becomes of single lanes. Any other change that the segments state is one of general lanes.
        """
        on_link = self.on_link()
        before = self._all_lanes(on_link)
        after, added_without_traffic = self._changed(before, lane_rows)
        reserved = _reserved(after)

        if on_link.general is None:
            totals = [total for segment in segments if (total := segment.whole("lanes")) is not None]
            return LaneCount(max(totals[-1] - reserved, 0) if totals else None, reserved)

        general_change = _general(after) - _general(before)
        stated_change = self._stated_change(segments, on_link)
        if stated_change is not None:
            unexplained = stated_change - general_change - (reserved - on_link.reserved)
            if unexplained > 0:
                # Against the specification, a file may count a shoulder or parking lane.
                unexplained = max(unexplained - added_without_traffic, 0)
            general_change += unexplained

        return LaneCount(max(on_link.general + general_change, 0), reserved)

    def has_managed_lane(self, lane_rows: list[Row]) -> bool:
        """On the link, or among these rows of segment_lane.csv."""
        changed = [self.uses.of(row.text("allowed_uses")) for row in lane_rows]
        return Use.MANAGED in (*self.listed.values(), *changed)

    def _all_lanes(self, on_link: LaneCount) -> dict[int, Use]:
        """By their numbers, with the general lanes that lane.csv does not list."""
        lanes = dict(self.listed)
        number = 1
        while _general(lanes) < (on_link.general or 0):
            lanes.setdefault(number, Use.GENERAL)
            number += 1

        return lanes

    def _changed(self, before: dict[int, Use], lane_rows: list[Row]) -> tuple[dict[int, Use], int]:
        """The lanes after the changes, and how many of those changed or added carry no traffic."""
        after = dict(before)
        changed = {}
        for row in lane_rows:
            number = row.whole("lane_num") or DROPPED
            parent = self.number_of.get(row.text("parent_lane_id")) if row.text("parent_lane_id") else None
            if parent is None and number == DROPPED:
                parent = max((lane for lane, use in after.items() if use == Use.GENERAL), default=None)

            use = Use.GENERAL if parent is None else after.pop(parent, Use.GENERAL)
            if number != DROPPED:
                changed[number] = self.uses.of(row.text("allowed_uses")) if row.text("allowed_uses") else use

        without_traffic = [
            number for number, use in changed.items() if use == Use.NO_TRAFFIC and before.get(number) != use
        ]
        return after | changed, len(without_traffic)

    def _stated_change(self, segments: list[Row], on_link: LaneCount) -> int | None:
        """The lanes more than the link's, by the innermost segment that says."""
        link_lanes = self.stated_lanes or (on_link.general or 0) + on_link.reserved

        for segment in reversed(segments):
            total = segment.whole("lanes")
            if total is not None:
                return total - link_lanes

            left, right = segment.whole("l_lanes_added"), segment.whole("r_lanes_added")
            if left is not None or right is not None:
                return (left or 0) + (right or 0)

        return None


def _general(lanes: dict[int, Use]) -> int:
    return list(lanes.values()).count(Use.GENERAL)


def _reserved(lanes: dict[int, Use]) -> int:
    return sum(use in (Use.TRANSIT, Use.MANAGED) for use in lanes.values())

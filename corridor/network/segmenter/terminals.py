"""Rule 10: the turn legs by which a ramp meets a street are no part of the freeway."""

from collections.abc import Mapping
from typing import NamedTuple

from corridor.network.segmenter.connections import Meeting
from corridor.network.segmenter.model import Doubt, Road
from corridor.read.roads.links import Link

LONGEST_TURN_LEG_M = 200.0
"""Rule 10b."""
SHORT_BRANCH_M = 100.0
"""Rules 10a and 10c."""


class Terminals(NamedTuple):
    turn_legs: set[Link]
    connections: list[Meeting]
    """Those that remain."""


def rule_10_ramp_terminals(connections: list[Meeting]) -> Terminals:
    """A ramp's terminal at a street is one ramp with one volume.

    a. Ramps that cross each other, with a dead end under 100 m, cross at a street and end there.
    b. Where ramps fork or join, and every way on from there ends within 200 m, those ways are turn legs and are left
       out. So are the ways that lead there, if they all start within 200 m.
    c. Any other junction of ramps is in doubt if it has a dead end under 100 m, or lanes for turns both left and right:
       see `doubt_possible_terminals`.
    """
    # Rule 10a
    ways = DeadEnds(connections)
    connections = [meeting for meeting in connections if not _is_crossing_at_street(meeting, ways)]

    # Rule 10b
    ways = DeadEnds(connections)
    turn_legs: set[Link] = set()
    for meeting in connections:
        if meeting.has_only_ramps and len(meeting.links) > 2:
            turn_legs |= ways.after(meeting.leaving, LONGEST_TURN_LEG_M)
            turn_legs |= ways.before(meeting.arriving, LONGEST_TURN_LEG_M)

    return Terminals(turn_legs, _without_turn_legs(connections, turn_legs))


class DeadEnds:
    """Finds the branches of ramps that lead nowhere, or come from nowhere."""

    def __init__(self, connections: list[Meeting]) -> None:
        self._links_after: dict[Link, list[Link]] = {}
        self._links_before: dict[Link, list[Link]] = {}
        self._at_mainline: set[Link] = set()

        for meeting in connections:
            self._links_after.update(dict.fromkeys(meeting.arriving, meeting.leaving))
            self._links_before.update(dict.fromkeys(meeting.leaving, meeting.arriving))
            if not meeting.has_only_ramps:
                self._at_mainline.update(meeting.links)

    def after(self, branches: list[Link], longest_m: float) -> set[Link]:
        return self._follow(branches, self._links_after, longest_m)

    def before(self, branches: list[Link], longest_m: float) -> set[Link]:
        return self._follow(branches, self._links_before, longest_m)

    def _follow(self, branches: list[Link], next_links: Mapping[Link, list[Link]], longest_m: float) -> set[Link]:
        """These branches and all that follows them; but nothing if any of it is too long or meets a mainline."""
        farthest_m: dict[Link, float] = {}
        waiting = [(link, link.length_m) for link in branches]

        while waiting:
            link, distance_m = waiting.pop()
            if distance_m > longest_m or link in self._at_mainline:
                return set()

            if distance_m > farthest_m.get(link, 0.0):
                farthest_m[link] = distance_m
                waiting += [(next_link, distance_m + next_link.length_m) for next_link in next_links.get(link, [])]

        return set(farthest_m)


def _is_crossing_at_street(meeting: Meeting, ways: DeadEnds) -> bool:
    if not meeting.has_only_ramps or len(meeting.arriving) < 2 or len(meeting.leaving) < 2:
        return False

    has_short_exit = any(ways.after([link], SHORT_BRANCH_M) for link in meeting.leaving)
    return has_short_exit or any(ways.before([link], SHORT_BRANCH_M) for link in meeting.arriving)


def _without_turn_legs(connections: list[Meeting], turn_legs: set[Link]) -> list[Meeting]:
    """The connections that remain. A ramp that has lost its turn legs says so."""
    remaining = []
    for meeting in connections:
        arriving = [link for link in meeting.arriving if link not in turn_legs]
        leaving = [link for link in meeting.leaving if link not in turn_legs]
        if arriving and leaving:
            remaining.append(Meeting(arriving, leaving))
            continue

        for link in arriving + leaving:
            link.add_note("the turn legs at the ramp's terminal are left out, and the terminal is not rated")

    return remaining


def doubt_possible_terminals(road: Road) -> None:
    """Where the data have no streets, an exit's turn legs may seem to lead on into an on-ramp."""
    # Rule 10c
    for junction in road.junctions:
        if not (road.links[junction.link_before].is_ramp and road.links[junction.link_after].is_ramp):
            continue

        ramp = junction.ramp
        dead_ends_m = []
        if ramp.leaves is None or ramp.joins is None:
            dead_ends_m.append(ramp.length_m)
        if road.leaves is None and not road.is_ring:
            dead_ends_m.append(road.distance_m(0, junction.node))
        if road.joins is None and not road.is_ring:
            dead_ends_m.append(road.distance_m(junction.node, road.last_node))

        has_short_dead_end = any(length_m < SHORT_BRANCH_M for length_m in dead_ends_m)
        if has_short_dead_end or road.links[junction.link_before].has_turn_lanes:
            junction.doubts.append(Doubt("this may be a ramp's terminal at a street, and no freeway junction"))

"""Rule 1: between which links traffic passes at a node."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from corridor.network.segmenter.bearings import Bearings
from corridor.read.roads.links import Link, NodeId, RawRoads

SHARPEST_TURN_DEGREES = 120
"""Rule 1c: a sharper turn is a U-turn."""
OPPOSITE_DEGREES = 150
"""Rule 1b: two ramps at a greater angle are the two directions of one roadway."""
TURN_LOOK_M = 15.0
"""How far from the node these angles are judged."""


class Turn(NamedTuple):
    """A way through a node."""

    arriving: Link
    leaving: Link

    @property
    def is_on_mainline(self) -> bool:
        return self.arriving.is_mainline and self.leaving.is_mainline


@dataclass(eq=False)
class Meeting:
    """Links that meet at one node."""

    arriving: list[Link] = field(default_factory=list)
    leaving: list[Link] = field(default_factory=list)

    @property
    def links(self) -> list[Link]:
        return self.arriving + self.leaving

    @property
    def has_only_ramps(self) -> bool:
        return all(link.is_ramp for link in self.links)

    def holds(self, turn: Turn) -> bool:
        return turn.arriving in self.arriving and turn.leaving in self.leaving


def find_connections(raw: RawRoads, bearings: Bearings) -> list[Meeting]:
    """The groups of links between which traffic passes."""
    meetings: dict[NodeId, Meeting] = defaultdict(Meeting)
    for link in raw.links:
        meetings[link.to_node].arriving.append(link)
        meetings[link.from_node].leaving.append(link)

    connections = []
    for node, meeting in meetings.items():
        connections += rule_1_connections(meeting, node in raw.street_nodes, bearings)

    return connections


def rule_1_connections(meeting: Meeting, at_street: bool, bearings: Bearings) -> list[Meeting]:
    """Traffic passes from each link that ends at a node to each that starts there, with these exceptions:

    a. At a street, all roads end unless a mainline runs through.
    b. The two directions of a roadway stay apart. A ramp belongs to the one with which it makes the lesser turn.
    c. Traffic makes no turn of over 120°, judged over 15 m on either side.
    d. But where just one mainline runs through, a ramp is its ramp at any angle, since a loop may be drawn straight.

    Returns the groups of links that are connected.
    """
    degrees = {}
    for arriving, leaving in product(meeting.arriving, meeting.leaving):
        degrees[Turn(arriving, leaving)] = bearings.turn_degrees(arriving, leaving, TURN_LOOK_M)

    # Rule 1b
    u_turns = [turn for turn in degrees if _is_along_one_line(turn)]
    if meeting.has_only_ramps:
        u_turns += [turn for turn in degrees if degrees[turn] > OPPOSITE_DEGREES]

    # Rule 1c
    turns = [turn for turn in degrees if degrees[turn] <= SHARPEST_TURN_DEGREES and turn not in u_turns]
    mainline_turns = [turn for turn in turns if turn.is_on_mainline]

    # Rule 1a
    if at_street and not mainline_turns:
        return []

    # Rule 1d
    if len(mainline_turns) == 1:
        turns += [turn for turn in degrees if turn not in turns and _is_ramp_of(mainline_turns[0], turn)]

    turns.sort(key=lambda turn: (not turn.is_on_mainline, round(degrees[turn], 3)))
    return _connected_groups(meeting, turns, u_turns)


def _is_along_one_line(turn: Turn) -> bool:
    """Whether the links are the two directions of one way. The two halves of a one-way ring are not."""
    arriving, leaving = turn
    if arriving is leaving or arriving.from_node != leaving.to_node:
        return False

    if arriving.xy is None or leaving.xy is None:
        return arriving.source_id == leaving.source_id

    return np.array_equal(arriving.xy, leaving.xy[::-1])


def _is_ramp_of(mainline: Turn, turn: Turn) -> bool:
    is_exit = turn.arriving is mainline.arriving and turn.leaving.is_ramp
    is_on_ramp = turn.arriving.is_ramp and turn.leaving is mainline.leaving
    return is_exit or is_on_ramp


def _connected_groups(meeting: Meeting, turns: list[Turn], u_turns: list[Turn]) -> list[Meeting]:
    """Each turn in its order joins the groups of its two links, unless the group would then hold a U-turn."""
    groups = [Meeting(arriving=[link]) for link in meeting.arriving]
    groups += [Meeting(leaving=[link]) for link in meeting.leaving]

    for turn in turns:
        touched = [group for group in groups if turn.arriving in group.arriving or turn.leaving in group.leaving]
        joined = Meeting(
            arriving=[link for link in meeting.arriving if any(link in group.arriving for group in touched)],
            leaving=[link for link in meeting.leaving if any(link in group.leaving for group in touched)],
        )

        if not any(joined.holds(u_turn) for u_turn in u_turns):
            groups = [group for group in groups if group not in touched] + [joined]

    return [group for group in groups if group.arriving and group.leaving]

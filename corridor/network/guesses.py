"""What is still a guess in an imported network: the columns `doubt` and `other_reading`, read back.

A guess is settled once the user has emptied `doubt`, or changed the cell that was guessed.
"""

import re
from typing import NamedTuple

from corridor.network.model import NO_SEGMENT, Network

LANE_CHANGE = re.compile(r"(?P<column>lanes|on_lanes|off_lanes) (?P<guessed>\d{1,2}) -> (?P<other>[1-9]\d?)")
KIND_CHANGE = re.compile(r"kind (?P<guessed>\w+) -> (?:merge and diverge|weave with (?P<partner>.+))")


class OtherLanes(NamedTuple):
    guessed: int
    other: int

    @property
    def share_at_stake(self) -> float:
        """Of the capacity of the wider reading."""
        return abs(self.other - self.guessed) / max(self.other, self.guessed)


class Guess(NamedTuple):
    """What a segment's other reading changes, as far as the user has left it open. That may be nothing at all."""

    segment: int
    doubt: str
    """Empty if a part of it is settled, since its words are then out of date."""
    lanes: OtherLanes | None = None
    on_lanes: OtherLanes | None = None
    off_lanes: OtherLanes | None = None
    other_kind: bool = False
    partner: int = NO_SEGMENT
    """The junction with which a merge or diverge may be one weave."""

    @property
    def has_other_reading(self) -> bool:
        return bool(self.lanes or self.on_lanes or self.off_lanes or self.other_kind)

    @property
    def only_lanes(self) -> OtherLanes | None:
        """Its other lanes, unless they come with another kind: a weaving lane is no lane of the road."""
        return None if self.other_kind else self.lanes


def open_guess(net: Network, segment: int) -> Guess | None:
    """None if nothing was guessed about the segment, or if all of it is settled."""
    if segment == NO_SEGMENT or not net.texts("doubt")[segment]:
        return None

    as_imported = _as_imported(net, segment)
    guess = _without_the_settled(net, as_imported)
    if guess == as_imported:
        return guess

    return guess._replace(doubt="") if guess.has_other_reading else None


def _as_imported(net: Network, segment: int) -> Guess:
    reading = net.texts("other_reading")[segment]

    lanes = {}
    other_kind = False
    partner = NO_SEGMENT
    for change in reading.split(", "):
        if match := LANE_CHANGE.fullmatch(change):
            lanes[match["column"]] = OtherLanes(int(match["guessed"]), int(match["other"]))
        elif match := KIND_CHANGE.fullmatch(change):
            other_kind = True
            if match["partner"]:
                partner = int(net.to[segment] if match["guessed"] == "merge" else net.feeder[segment])

    doubt = net.texts("doubt")[segment]
    return Guess(segment, doubt, lanes.get("lanes"), lanes.get("on_lanes"), lanes.get("off_lanes"), other_kind, partner)


def _without_the_settled(net: Network, guess: Guess) -> Guess:
    """The lanes and the kind are one guess: a change to either settles both."""
    segment = guess.segment

    has_other_lanes = guess.lanes is not None and guess.lanes.guessed != net.lanes[segment]
    if has_other_lanes or (guess.other_kind and not _kind_is_open(net, guess)):
        guess = guess._replace(lanes=None, other_kind=False, partner=NO_SEGMENT)

    if guess.on_lanes and not (net.has_on_ramp[segment] and guess.on_lanes.guessed == net.on_lanes[segment]):
        guess = guess._replace(on_lanes=None)
    if guess.off_lanes and not (net.has_exit[segment] and guess.off_lanes.guessed == net.off_lanes[segment]):
        guess = guess._replace(off_lanes=None)

    return guess


def _kind_is_open(net: Network, guess: Guess) -> bool:
    """The segment has the kind that was guessed, and its partner is still beside it. That may have another id."""
    segment = guess.segment
    if f"kind {net.kind_name(segment)} ->" not in net.texts("other_reading")[segment]:
        return False
    if net.is_weave[segment]:
        return True
    if guess.partner == NO_SEGMENT:
        return False

    merge, diverge = (segment, guess.partner) if net.is_merge[segment] else (guess.partner, segment)
    return bool(net.is_merge[merge] and net.is_diverge[diverge] and net.following[merge] == diverge)


def stretch_with_the_same_guess(net: Network, segment: int, lanes: OtherLanes) -> list[int]:
    """The segment, and those before and after it whose lanes are the same guess, in driving order."""
    stretch = [segment]
    for links in (net.previous, net.following):
        stretch.reverse()
        neighbour = int(links[segment])
        while neighbour not in stretch and (guess := open_guess(net, neighbour)) and guess.only_lanes == lanes:
            stretch.append(neighbour)
            neighbour = int(links[neighbour])

    return stretch

"""The columns `doubt` and `other_reading`: what was guessed about a segment, and what else it may be."""

from typing import NamedTuple

from corridor.network.segmenter.model import Doubt, Junction, Road, Segment
from corridor.read.roads.osm_lanes import MOST_LANES


class Words(NamedTuple):
    doubt: str
    other_reading: str


def doubts_in_words(road: Road, segment: Segment) -> Words:
    """Such as "lanes not given: 2 assumed" and "lanes 2 -> 3". Of several readings of one cell, the first is given."""
    doubts = [doubt for junction in segment.junctions for doubt in junction.doubts]
    doubts += _doubts_of_lanes(road, segment)

    changes = [_change("lanes", segment.lanes, [doubt.more_lanes for doubt in doubts])]
    if any(doubt.other_kind for doubt in doubts):
        changes.append(f"kind {segment.kind} -> {_other_kind(road, segment)}")

    for junction in segment.junctions:
        ramp_doubts = _doubts_of_ramp(road, junction)
        column = "on_lanes" if junction.is_merge else "off_lanes"
        changes.append(_change(column, junction.ramp_segment.lanes, [doubt.more_ramp_lanes for doubt in ramp_doubts]))
        doubts += ramp_doubts

    texts = dict.fromkeys(doubt.text for doubt in doubts)
    return Words("; ".join(texts), ", ".join(change for change in changes if change))


def _change(column: str, lanes: int, differences: list[int]) -> str:
    for difference in differences:
        if difference and 1 <= lanes + difference <= MOST_LANES:
            return f"{column} {lanes} -> {lanes + difference}"

    return ""


def _doubts_of_lanes(road: Road, segment: Segment) -> list[Doubt]:
    """If any of a segment's links is sure to have its lanes, the segment is rated rightly."""
    links = road.links_under(segment)
    if all(link in road.lane_doubts for link in links):
        return [road.lane_doubts[link] for link in links]

    return []


def _other_kind(road: Road, segment: Segment) -> str:
    if segment.kind == "weave":
        return "merge and diverge"

    (junction,) = segment.junctions
    place = road.junctions.index(junction)
    partner = road.junctions[place + 1 if junction.is_merge else place - 1]
    return "weave with " + next(other.id for other in road.segments if partner in other.junctions)


def _doubts_of_ramp(road: Road, junction: Junction) -> list[Doubt]:
    """A ramp's lanes are in doubt if they are a guess, or do not fit those that a mainline gains or loses."""
    ramp = "on-ramp" if junction.is_merge else "exit"
    lanes = junction.ramp_segment.lanes

    guesses = _doubts_of_lanes(junction.ramp, junction.ramp_segment)
    if guesses:
        return [Doubt(f"{ramp}: {guess.text}", more_ramp_lanes=guess.more_lanes) for guess in guesses]

    balance = junction.balance
    if balance is None or lanes in (balance, balance + 1) or road.links[junction.link_before].is_ramp:
        return []

    gained = balance if junction.is_merge else -balance
    change = "keeps its lanes"
    if gained:
        change = f"gains {gained}" if gained > 0 else f"loses {-gained}"

    fitting_lanes = balance if lanes < balance else max(balance + 1, 1)
    text = f"the lanes do not balance: the {ramp} has {lanes}, and the road {change}"
    return [Doubt(text, more_ramp_lanes=fitting_lanes - lanes)]

"""The places at which an import guessed lanes or kind, the most consequential first.

No volumes are known yet, so they rank by what they concern: a narrowing of a mainline, a mainline, a ramp. Then they
rank by the share of the capacity that is at stake, and then by their length.
"""

from dataclasses import dataclass

import pandas as pd

from corridor.errors import counted
from corridor.network.guesses import Guess, open_guess, stretch_with_the_same_guess
from corridor.network.model import NO_SEGMENT, Network
from corridor.read.roads.links import OSM_CREDIT

NARROWING = "mainline narrowing"
MAINLINE = "mainline"
RAMP = "ramp"
CONCERNS = (NARROWING, MAINLINE, RAMP)
"""In the order of their rank."""

COLUMNS = ["rank", "id", "concerns", "at_stake_pct", "doubt", "other_reading", "segments", "osm"]

OSM_WAY = "https://www.openstreetmap.org/way/"
NOTE_OF_OSM_WAYS = f"road data {OSM_CREDIT}"
"""Roads that came through osm2gmns have a longer credit, and ids of their own."""

LISTED_PLACES = 5


@dataclass
class Place:
    """Segments in a row that share one guess."""

    guess: Guess
    """That of its first junction, or else of its first segment."""
    stretch: list[int]
    junctions_of_ramp: list[int]
    """Those that are in doubt only because this is their ramp."""


def review_table(net: Network) -> pd.DataFrame:
    """A row for each place. It is empty if no guess is open."""
    places = sorted(_places(net), key=lambda place: _consequence(net, place))
    rows = [_row(net, place, rank) for rank, place in enumerate(places, start=1)]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"at_stake_pct": "Int64"})


def _places(net: Network) -> list[Place]:
    in_doubt = net.in_users_order(net.texts("doubt") != "")
    guesses = [guess for segment in in_doubt if (guess := open_guess(net, segment))]
    guesses.sort(key=lambda guess: bool(net.is_plain[guess.segment]))

    places = []
    place_of: dict[int, Place] = {}
    for guess in guesses:
        if guess.segment not in place_of and _guessed_ramp(net, guess) == NO_SEGMENT:
            places.append(Place(guess, _stretch(net, guess), []))
            place_of.update(dict.fromkeys(places[-1].stretch, places[-1]))

    for guess in guesses:
        if guess.segment not in place_of:
            place_of[_guessed_ramp(net, guess)].junctions_of_ramp.append(guess.segment)

    return places


def _stretch(net: Network, guess: Guess) -> list[int]:
    if guess.only_lanes:
        return stretch_with_the_same_guess(net, guess.segment, guess.only_lanes)
    if guess.partner == NO_SEGMENT:
        return [guess.segment]

    return [guess.segment, guess.partner] if net.is_merge[guess.segment] else [guess.partner, guess.segment]


def _guessed_ramp(net: Network, guess: Guess) -> int:
    """The ramp whose own guess is all that a junction's says, or NO_SEGMENT."""
    if guess.lanes or guess.other_kind or "; " in guess.doubt or (guess.on_lanes and guess.off_lanes):
        return NO_SEGMENT

    ramp = _ramp_in_doubt(net, guess)
    of_ramp = open_guess(net, ramp)
    if of_ramp and of_ramp.only_lanes and of_ramp.only_lanes in (guess.on_lanes, guess.off_lanes):
        return ramp

    return NO_SEGMENT


def _ramp_in_doubt(net: Network, guess: Guess) -> int:
    if guess.on_lanes:
        return int(net.on_ramp[guess.segment])

    return int(net.off_ramp[guess.segment]) if guess.off_lanes else NO_SEGMENT


def _consequence(net: Network, place: Place) -> tuple[int, float, float]:
    """The least comes first."""
    return CONCERNS.index(_concerns(net, place)), -_share_at_stake(place.guess), -net.length_m[place.stretch].sum()


def _concerns(net: Network, place: Place) -> str:
    guess = place.guess
    is_only_about_ramps = guess.has_other_reading and not guess.lanes and not guess.other_kind
    if is_only_about_ramps or net.is_collector[place.stretch].all():
        return RAMP

    lanes = guess.only_lanes
    before = net.previous[place.stretch[0]]
    if lanes and lanes.other > lanes.guessed and before >= 0 and net.carriageway_lanes[before] > lanes.guessed:
        return NARROWING

    return MAINLINE


def _share_at_stake(guess: Guess) -> float:
    """Of the road's lanes, or else of a ramp's; 0 where the other reading has the same lanes, or there is none."""
    if guess.lanes:
        return guess.lanes.share_at_stake
    if guess.other_kind:
        return 0.0

    return max((lanes.share_at_stake for lanes in (guess.on_lanes, guess.off_lanes) if lanes), default=0.0)


def _row(net: Network, place: Place, rank: int) -> dict[str, object]:
    segment = place.guess.segment
    doubts = [text for member in place.stretch for text in net.texts("doubt")[member].split("; ") if text]
    share = _share_at_stake(place.guess)

    return {
        "rank": rank,
        "id": net.ids[segment],
        "concerns": _concerns(net, place),
        "at_stake_pct": round(100 * share) if share else None,
        "doubt": "; ".join(dict.fromkeys(doubts)),
        "other_reading": net.texts("other_reading")[segment],
        "segments": "; ".join(net.ids[[*place.stretch, *place.junctions_of_ramp]]),
        "osm": _osm_link(net, place.guess),
    }


def _osm_link(net: Network, guess: Guess) -> str:
    """The way at the junction, on the ramp if only that is in doubt. One that was never uploaded has a negative id."""
    segment = guess.segment
    is_at_its_end = bool(net.is_diverge[segment])

    ramp = _ramp_in_doubt(net, guess)
    if ramp != NO_SEGMENT and not guess.lanes and not guess.other_kind:
        segment = ramp
        is_at_its_end = guess.on_lanes is not None

    way = net.texts("source_ids")[segment].split(";")[-1 if is_at_its_end else 0]
    has_way_ids = NOTE_OF_OSM_WAYS in net.texts("notes")[segment].split("; ")
    return OSM_WAY + way if has_way_ids and way.isdecimal() else ""


def review_text(review: pd.DataFrame, where: str) -> str:
    """The first places, for the terminal. `where` names the file that has them all."""
    count = counted(len(review), "place")
    lines = [f"Lanes or kind are a guess at {count}, the most consequential first:"]

    for place in review.head(LISTED_PLACES).to_dict("records"):
        lines.append(f"{place['rank']}. {place['id']} ({place['concerns']}): {place['doubt']}")
        details = [place["other_reading"] and f"other reading: {place['other_reading']}", place["osm"]]
        if any(details):
            lines.append("   " + "  ".join(detail for detail in details if detail))

    lines.append(f"The whole list is in {where}.")
    return "\n".join(lines)

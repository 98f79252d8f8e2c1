"""What all the events on a segment do to it in one period.

1. Of events of one kind at one time, the worst holds. The factors of different kinds multiply.
2. An incident closes lanes among those that a work zone leaves open.
3. Closed lanes come off `lanes`, and `caf` is for each open lane. Where the rating would not follow the lanes, the
   share of them that is open goes into `caf`.
4. If the events change within the period, it has the mean of their capacities and speed factors, by time.
"""

from itertools import pairwise
from typing import NamedTuple

from corridor.errors import Log
from corridor.events.event import INCIDENT, WEATHER, WORK_ZONE, Event
from corridor.events.factors import Factors, factors_of
from corridor.events.sites import Site
from corridor.events.timing import Part
from corridor.methods.base import verbatim

PART_OF_THE_PERIOD = "an event covers only part of this period, which is rated at its mean capacity"


class Effect(NamedTuple):
    lanes_closed: int = 0
    """Those that come off `lanes`."""
    caf: float = 1.0
    saf: float = 1.0
    lines: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def effect_in_a_period(parts: tuple[Part, ...], site: Site, lanes: int, is_night: bool | None, log: Log) -> Effect:
    all_lanes = lanes + site.shoulder_lanes
    cuts = sorted({0.0, 1.0, *[part.start for part in parts], *[part.end for part in parts]})

    pieces = []
    for start, end in pairwise(cuts):
        events = [part.event for part in parts if part.start <= start < part.end]
        pieces.append((end - start, _at_one_time(events, site, all_lanes, is_night, log)))

    lines: list[str] = []
    notes: list[str] = []
    for share, piece in pieces:
        if len(pieces) > 1:
            lines.append(f"For {100 * share:.0f} % of the period:{'' if piece.lines else ' no event'}")
        lines += piece.lines
        notes += piece.notes

    if len({(piece.lanes_closed, piece.caf) for _, piece in pieces}) > 1:
        notes.append(PART_OF_THE_PERIOD)

    closed_throughout = min(piece.lanes_closed for _, piece in pieces)
    taken_off = closed_throughout if lanes - closed_throughout >= site.fewest_lanes else 0
    lanes_that_caf_multiplies = all_lanes if site.states_capacity else all_lanes - taken_off
    if closed_throughout:
        notes += _notes_on_a_closure(site, taken_off)

    open_lanes_capacity = sum(share * piece.caf * (all_lanes - piece.lanes_closed) for share, piece in pieces)
    caf = open_lanes_capacity / lanes_that_caf_multiplies
    saf = sum(share * piece.saf for share, piece in pieces)

    lines.append(
        f"Left: the capacity of {open_lanes_capacity:.3f} usual lanes. So lanes = {lanes - taken_off}, "
        f"caf * {caf:.3f}, saf * {saf:.3f}"
    )
    return Effect(taken_off, caf, saf, tuple(lines), tuple(dict.fromkeys(notes)))


def _at_one_time(events: list[Event], site: Site, lanes: int, is_night: bool | None, log: Log) -> Effect:
    """Its `caf` is for each open lane."""
    effect = Effect()
    for kind in (WORK_ZONE, INCIDENT, WEATHER):
        found_open = lanes - effect.lanes_closed
        rivals = {event: factors_of(event, site, found_open, is_night) for event in events if event.kind == kind}
        if not rivals:
            continue

        worst = _worst(rivals, found_open)
        factors = rivals[worst]

        notes = [_note_on(worst, factors), *factors.notes]
        if len(rivals) > 1:
            notes.append("events of one kind overlap: the worst holds")
        if len(rivals) > 1 and kind != WEATHER:
            log.warn(
                f"Several events of the kind {kind} overlap on '{site.id}', and only the worst holds. If they close "
                "different lanes, give that time one row with all of them."
            )

        effect = Effect(
            lanes_closed=effect.lanes_closed + worst.lanes_closed,
            caf=effect.caf * factors.caf,
            saf=effect.saf * factors.saf,
            lines=(*effect.lines, _heading(worst), *[f"  {line}" for line in factors.lines]),
            notes=(*effect.notes, *notes),
        )

    return effect


def _worst(rivals: dict[Event, Factors], lanes: int) -> Event:
    """The one that leaves the least capacity, and of those the slowest."""
    return min(rivals, key=lambda event: (rivals[event].caf * (lanes - event.lanes_closed), rivals[event].saf))


def _note_on(event: Event, factors: Factors) -> str:
    """It tells where the factors come from that the method's own notes speak of."""
    is_lowered = {"lanes": event.lanes_closed > 0, "caf": factors.caf < 1, "saf": factors.saf < 1}
    lowered = [name for name in is_lowered if is_lowered[name]]
    if not lowered:
        return f"{event.title} in this period"

    return f"{', '.join(lowered)} lowered by the {event.title} in this period"


def _heading(event: Event) -> str:
    name = f" '{event.stated['name']}'" if "name" in event.stated else ""
    return verbatim(f"{event.title.capitalize()}{name} ({event.place})")


def _notes_on_a_closure(site: Site, taken_off: int) -> list[str]:
    notes = []
    if not taken_off:
        notes.append("it is rated with all its lanes, and caf holds the share of them that is open (our rule)")
    elif site.states_capacity:
        notes.append("its stated capacity falls in proportion to the lanes closed (our rule)")

    if site.is_junction:
        notes.append("a closure in a junction closes through lanes, and its caf lowers the ramp's capacity too")

    return notes

"""Rates the weakest element again, where it rests on a guess of the import.

That is its own guess, or one of the lanes that set its type: those of its ramps, of the road before its on-ramp, and of
the road after its exit. Each is tried alone, and the one that changes the letter most is told.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.demand.source import Demand, SomePeriods
from corridor.design.fixes import MOST_CELLS_FOR_ALL_PERIODS
from corridor.design.other_kind import as_merge_and_diverge, as_one_weave
from corridor.errors import CorridorError, Log, counted
from corridor.methods.letters import UNRATED
from corridor.network.guesses import Guess, OtherLanes, open_guess, stretch_with_the_same_guess
from corridor.network.model import NO_SEGMENT, CellValue, Changes, Network
from corridor.result.answer import VISIBLE_CHANGE
from corridor.result.measured_study import MeasuredStudy
from corridor.result.other_reading import OtherReading
from corridor.result.queue_study import study_of
from corridor.result.study import Study
from corridor.schema import LETTERS

FEWEST_LANES_OF_A_WEAVE = 2


class Worst(NamedTuple):
    """An element's rating in its worst period."""

    los: int
    x: float


NOT_RATED = Worst(UNRATED, 0.0)


def other_reading_of_the_weakest(study: Study) -> OtherReading | None:
    """None if it rests on no guess. A neighbour's guess counts only if it changes the rating."""
    net = study.net
    if "doubt" not in net.columns or len(study.ranked) == 0:
        return None

    weakest = int(study.ranked[0])
    guesses = _guesses_that_bear_on(net, weakest)
    if not guesses:
        return None

    as_guessed = _worst(study, [weakest])
    if isinstance(study, MeasuredStudy):
        as_guessed = _rated_again(study, Guess(weakest, doubt=""), weakest)

    tried = []
    for guess in guesses:
        other = _rated_again(study, guess, weakest) if guess.has_other_reading else NOT_RATED
        change = (0, 0.0) if other == NOT_RATED else (abs(other.los - as_guessed.los), abs(other.x - as_guessed.x))
        if guess.segment == weakest or change >= (0, VISIBLE_CHANGE):
            tried.append((change, guess, other))

    if not tried:
        return None

    _, guess, other = max(tried, key=lambda trial: trial[0])
    return OtherReading(
        element=net.ids[weakest],
        guessed=net.ids[guess.segment],
        doubt=guess.doubt,
        change=_in_words(net, guess, weakest),
        los="" if other.los == UNRATED else LETTERS[other.los],
        x=other.x,
        is_measured=isinstance(study, MeasuredStudy) and weakest in study.jams,
    )


def _guesses_that_bear_on(net: Network, weakest: int) -> list[Guess]:
    """Its own comes first."""
    neighbours = []
    if net.has_on_ramp[weakest]:
        neighbours += [net.feeder[weakest], net.on_ramp[weakest]]
    if net.has_exit[weakest]:
        neighbours += [net.to[weakest], net.off_ramp[weakest]]

    own = open_guess(net, weakest)
    guesses = [own] if own else []
    covered = _lanes_of(net, own) if own else {}

    for neighbour in neighbours:
        guess = open_guess(net, int(neighbour))
        if guess and guess.only_lanes and guess.segment not in covered:
            guesses.append(Guess(guess.segment, guess.doubt, guess.lanes))

    return guesses


def _lanes_of(net: Network, guess: Guess) -> dict[int, int]:
    """The lanes that the other reading gives to segments. It holds for the whole stretch that shares the guess."""
    segment = guess.segment

    lanes = {}
    for start, reading in (
        (segment, guess.only_lanes),
        (int(net.on_ramp[segment]), guess.on_lanes),
        (int(net.off_ramp[segment]), guess.off_lanes),
    ):
        if reading and start != NO_SEGMENT:
            lanes.update(dict.fromkeys(stretch_with_the_same_guess(net, start, reading), reading.other))

    if guess.other_kind:
        own_lanes = guess.lanes.other if guess.lanes else int(net.lanes[segment])
        if net.is_weave[segment]:
            lanes[segment] = own_lanes
        else:
            lanes[segment] = lanes[guess.partner] = max(own_lanes, FEWEST_LANES_OF_A_WEAVE)

    return lanes


def _with_other_lanes(net: Network, guess: Guess) -> Network:
    """A stated capacity changes with the lanes."""
    changes: Changes = {}
    for segment, lanes in _lanes_of(net, guess).items():
        capacity = float(net.numbers("capacity")[segment] * lanes / net.lanes[segment])
        changes[net.ids[segment]] = {"lanes": lanes, "capacity": capacity}

    of_rowless_ramps: dict[str, CellValue] = {}
    if guess.on_lanes and net.has_rowless_on_ramp[guess.segment]:
        of_rowless_ramps["on_lanes"] = guess.on_lanes.other
    if guess.off_lanes and net.has_rowless_exit[guess.segment]:
        of_rowless_ramps["off_lanes"] = guess.off_lanes.other
    changes.setdefault(net.ids[guess.segment], {}).update(of_rowless_ramps)

    return net.changed(changes)


def _rated_again(study: Study, guess: Guess, weakest: int) -> Worst:
    """Measured speeds would give the same F again, so they are left out."""
    is_measured = isinstance(study, MeasuredStudy)
    if not study.has_volumes:
        return NOT_RATED

    net = _with_other_lanes(study.net, guess)
    demand: Demand = study.demand
    elements = [weakest]
    if guess.other_kind:
        if net.is_weave[weakest]:
            other_kind = as_merge_and_diverge(net, demand, weakest)
        else:
            merge, diverge = (weakest, guess.partner) if net.is_merge[weakest] else (guess.partner, weakest)
            other_kind = as_one_weave(net, demand, merge, diverge)

        net, demand, elements = other_kind.net, other_kind, other_kind.new_segments

    settings = replace(study.settings, queues=False) if is_measured else study.settings
    if not settings.queues and study.x.size > MOST_CELLS_FOR_ALL_PERIODS:
        demand = SomePeriods(demand, study.critical_periods(MOST_CELLS_FOR_ALL_PERIODS))

    try:
        return _worst(study_of(net, demand, settings, Log()), elements)
    except CorridorError:
        # The user's other cells, such as a stated type, may rule the reading out.
        return NOT_RATED


def _worst(study: Study, segments: list[int]) -> Worst:
    periods = study.worst_period[segments]
    los = study.los[segments, periods]
    x = study.x[segments, periods]

    worst = np.lexsort((x, los))[-1]
    return NOT_RATED if los[worst] == UNRATED else Worst(int(los[worst]), float(x[worst]))


def _in_words(net: Network, guess: Guess, weakest: int) -> str:
    """Such as "with 3 lanes instead of 2 and with 2 lanes on its exit instead of 1"."""
    parts = []
    if guess.other_kind:
        kind = "a merge and a diverge" if net.is_weave[weakest] else f"one weave with {net.ids[guess.partner]}"
        lanes = _lanes_of(net, guess)[weakest]
        parts.append(f"as {kind} on {counted(lanes, 'lane')}")
    elif guess.lanes:
        parts.append(_instead(guess.lanes, "" if guess.segment == weakest else f" on {net.ids[guess.segment]}"))

    if guess.on_lanes:
        parts.append(_instead(guess.on_lanes, " on its on-ramp"))
    if guess.off_lanes:
        parts.append(_instead(guess.off_lanes, " on its exit"))

    return " and ".join(parts)


def _instead(lanes: OtherLanes, where: str) -> str:
    return f"with {counted(lanes.other, 'lane')} instead of {lanes.guessed}{where}"

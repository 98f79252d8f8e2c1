"""What a check of the detectors says of each figure."""

from enum import IntEnum

import numpy as np

from corridor.arrays import Ints, Mask, Objects, object_array


class Reason(IntEnum):
    SOUND = 0
    DEAD = 1
    STUCK = 2
    IMPOSSIBLE = 3
    SPIKE = 4
    AT_ODDS = 5
    SHARES_THE_BLAME = 6
    UNCHECKED_SPIKE = 7
    CLOSED = 8


TEXTS = {
    Reason.SOUND: None,
    Reason.DEAD: "dead",
    Reason.STUCK: "stuck",
    Reason.IMPOSSIBLE: "impossible for its lanes",
    Reason.SPIKE: "spike",
    Reason.AT_ODDS: "at odds with its neighbours",
    Reason.SHARES_THE_BLAME: "at odds with a count that may as well be wrong",
    Reason.UNCHECKED_SPIKE: "spike that no other count can check",
    Reason.CLOSED: "no traffic, as at its neighbours",
}

LEFT_OUT = (Reason.DEAD, Reason.STUCK, Reason.IMPOSSIBLE, Reason.SPIKE, Reason.AT_ODDS)
"""For the other reasons a figure is only marked: it may well be true."""


def is_left_out(reasons: Ints) -> Mask:
    return np.isin(reasons, LEFT_OUT)


def is_faulty(reasons: Ints) -> Mask:
    return ~np.isin(reasons, (Reason.SOUND, Reason.CLOSED))


def gravest(reasons: Ints) -> Ints:
    """A column with one reason for all periods: the first in the order of `Reason` that is not SOUND."""
    first = np.where(reasons == Reason.SOUND, len(Reason), reasons).min(axis=1, keepdims=True)
    return np.where(first == len(Reason), Reason.SOUND, first)


def reason_texts(reasons: Ints) -> Objects:
    return object_array(TEXTS[reason] for reason in Reason)[reasons]

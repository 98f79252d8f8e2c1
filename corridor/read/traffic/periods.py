"""The periods of a study: their names, starts and lengths."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from corridor.arrays import Cells, Floats, Ints, Mask, object_array, where_true
from corridor.errors import CorridorError
from corridor.read.traffic.times import parse_moments
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR

ZONE = re.compile(r":\d\d(?P<hours>[+-]\d\d):(?P<minutes>\d\d)$")
"""At the end of a period's name."""

NO_GAP_MINUTES = 1e-6


@dataclass(frozen=True)
class Periods:
    labels: Cells
    """As results show them. One empty label stands for a demand without periods."""
    lengths: Floats | None = None
    """In minutes; None where nothing tells."""
    clock: Floats | None = None
    """Each start in local minutes since 1970, or since midnight for bare times; None if the periods are no times."""

    @classmethod
    def single(cls, minutes: float | None, label: str = "") -> "Periods":
        return cls(object_array([label]), np.array([minutes], float) if minutes else None)

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def named(self) -> bool:
        return self.text(0) != ""

    @property
    def has_dates(self) -> bool:
        return self.clock is not None and bool(self.clock.max() > 2 * MINUTES_IN_A_DAY)

    @cached_property
    def zone_minutes(self) -> Floats | None:
        """By how much each period's time is ahead of UTC; None unless they all name their zone."""
        if self.clock is None:
            return None

        ahead = []
        for period in range(len(self)):
            zone = ZONE.search(self.text(period))
            if zone is None:
                return None

            minutes = abs(int(zone["hours"])) * MINUTES_IN_AN_HOUR + int(zone["minutes"])
            ahead.append(-minutes if zone["hours"].startswith("-") else minutes)

        return np.array(ahead, float)

    @property
    def minutes(self) -> float | None:
        """The length that all the periods have, if they have a known one in common."""
        if self.lengths is None or self.lengths.min() != self.lengths.max():
            return None

        return float(self.lengths[0])

    @cached_property
    def counted_minutes(self) -> Floats:
        """The length that each period counts as: an hour where nothing tells."""
        if self.lengths is None:
            return np.full(len(self), float(MINUTES_IN_AN_HOUR))

        return self.lengths

    def follows_on(self) -> Mask:
        """Whether each period begins as the one before it ends. Labels without a length may be in any order."""
        follows = np.full(len(self), self.lengths is not None)
        if self.clock is not None:
            gap = np.diff(self.clock) - self.counted_minutes[:-1]
            follows[1:] = (np.abs(gap) < NO_GAP_MINUTES) | (np.abs(gap + MINUTES_IN_A_DAY) < NO_GAP_MINUTES)

        follows[0] = False
        return follows

    def minutes_row(self, chosen: slice | Ints) -> Floats:
        """The lengths of some periods as a row, with a single column if they are equal."""
        minutes = self.counted_minutes[chosen]
        if minutes.min() == minutes.max():
            minutes = minutes[:1]

        return minutes.reshape(1, -1)

    def minutes_in(self, holds: Mask, chosen: slice) -> Floats:
        """For each row of a mask over the chosen periods: the minutes in which it holds."""
        minutes = self.minutes_row(chosen)[0]
        if len(minutes) == 1:
            return np.asarray(holds.view(np.int8).sum(axis=1, dtype=np.int32) * minutes[0])

        return np.asarray(holds @ minutes)

    def text(self, period: int) -> str:
        return period_text(self.labels[period])

    def take(self, chosen: Ints) -> "Periods":
        lengths = None if self.lengths is None else self.lengths[chosen]
        clock = None if self.clock is None else self.clock[chosen]
        return Periods(self.labels[chosen], lengths, clock)

    def as_one(self) -> "Periods":
        """The single period that their mean is rated as."""
        return Periods.single(float(self.counted_minutes.sum()), f"mean of {self.text(0)} to {self.text(-1)}")

    def find(self, label: object) -> int:
        wanted = period_text(label)
        for period in range(len(self)):
            if self.text(period) == wanted:
                return period

        starting = self._starting_at(wanted)
        if len(starting) == 1:
            return int(starting[0])
        if len(starting) > 1:
            raise CorridorError(f"Several periods start at '{wanted}'. Name one, such as '{self.text(starting[0])}'.")

        raise CorridorError(f"There is no period '{wanted}'. They run from '{self.text(0)}' to '{self.text(-1)}'.")

    def _starting_at(self, time: str) -> list[int]:
        """However the time is spelled. One without a date holds on every day."""
        try:
            moment = parse_moments([time], None, "period")[0]
        except CorridorError:
            # The day or the month could come first.
            return []

        if self.clock is None or moment is None:
            return []

        if moment.day is None:
            starts_then = (self.clock - moment.minute) % MINUTES_IN_A_DAY == 0
        else:
            starts_then = self.clock == moment.day * MINUTES_IN_A_DAY + moment.minute
        if moment.offset is not None and self.zone_minutes is not None:
            starts_then &= self.zone_minutes == moment.offset

        return where_true(starts_then)

    def between(self, start: str, end: str) -> Ints:
        """The periods that begin from `start` on and before `end`. Bare times select on every day."""
        first, last = parse_moments([start, end], None, "--between")
        if self.clock is None or first is None or last is None or (first.day is None) != (last.day is None):
            raise CorridorError("--between needs periods that are times, and two times such as 05:30 06:30.")

        if first.day is None or last.day is None:
            # The window may run past midnight. From a time to itself, it is the whole day.
            window = (last.minute - first.minute) % MINUTES_IN_A_DAY or MINUTES_IN_A_DAY
            is_inside = (self.clock - first.minute) % MINUTES_IN_A_DAY < window
        else:
            opens = first.day * MINUTES_IN_A_DAY + first.minute
            closes = last.day * MINUTES_IN_A_DAY + last.minute
            is_inside = (self.clock >= opens) & (self.clock < closes)

        if not is_inside.any():
            raise CorridorError(f"No period lies between {start} and {end}: they run from {self.text(0)} on.")

        return np.flatnonzero(is_inside)


def period_text(label: object) -> str:
    if isinstance(label, np.datetime64 | pd.Timestamp):
        return pd.Timestamp(label).isoformat(" ", "minutes")

    return str(label)

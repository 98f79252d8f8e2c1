"""Rates every period once, keeping only what ranks the segments; all else is worked out again when asked for."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from corridor.arrays import Cells, Floats, Ints, Letters, Mask, Notes
from corridor.demand.flows import Flows
from corridor.demand.source import Demand
from corridor.errors import Log
from corridor.methods.base import Blame, Details, Rating, Section, Settings
from corridor.methods.letters import UNRATED, is_over_capacity
from corridor.methods.road_states import RoadStates
from corridor.network.model import Network
from corridor.parallel import NARROWEST_BLOCK, period_blocks, side_by_side
from corridor.sources import Progress

CAUSES_NOTHING = -1
"""Stands for the letter of a segment whose own letter is another's fault, and that worsens no other."""

RANKING_DIGITS = 9
"""Figures that agree in so many decimals rank as equal."""

CELLS_IN_A_CHUNK = 1_000_000
NARROWEST_SNAPSHOT = 16
"""A snapshot holds several times the arrays that a rating does, so its blocks are narrower."""


class Caused(NamedTuple):
    """What each segment is to blame for."""

    worst_letter: Letters
    minutes: Floats
    """For how long it causes that letter."""
    peak_period: Ints
    """The one of those periods in which its `x_isolated` is highest."""
    peak_x: Floats


class Measured(NamedTuple):
    """What measured speeds add to a snapshot. It is shown even where no count bears on a segment."""

    columns: dict[str, Cells]
    notes: Notes
    worksheet: Callable[[int, int], list[Section]]


class Snapshot(NamedTuple):
    """Everything about some periods, which are the columns of its arrays."""

    when: Ints
    net: Network
    """With the lanes of these periods."""
    flows: Flows
    """The demand."""
    rating: Rating
    details: Details
    measured: Measured | None = None


class RatedBlock(NamedTuple):
    caused: Caused
    highest_volume: Floats


class Batch(NamedTuple):
    """A part of a list of periods."""

    periods: Ints
    """The distinct ones in this part."""
    positions: Ints
    """Where in the list they stand."""
    columns: Ints
    """For each of those positions, which of `periods` stands there."""


def badness(los: Letters, x: Floats) -> Floats:
    """One figure that sorts by letter, and then by x."""
    return np.asarray(los * 1000.0 + np.minimum(x, 999))


class Study:
    """`x` and `los` are segments by periods. `ranked` lists the causes, the weakest element first.

    Where no count bears on a segment, its `los` is UNRATED and its `x` is 0.
    """

    def __init__(self, net: Network, demand: Demand, settings: Settings, log: Log, progress: Progress | None = None):
        self.net = net
        self.demand = demand
        self.periods = demand.periods
        self.settings = settings
        self.progress = progress
        self.warnings = log.warnings
        self.warn = log.warn
        self._latest_snapshot: Snapshot | None = None

        log.check()
        self.states = RoadStates(net, demand.road_changes.of("lanes"), len(self.periods), settings, log)
        self.method = self.states.as_in_the_table
        log.check()

        self.x = np.empty((len(net), len(self.periods)))
        self.los = np.empty(self.x.shape, np.int8)
        self.los_by_demand: Letters = self.los
        """With queues or measured speeds, `los` is what drivers meet, and this is what it would be without them."""
        self.is_overloaded: Mask = np.empty(len(self.periods), bool)
        """The periods in which some segment is over capacity by itself."""
        rated_blocks = list(side_by_side(self._rate, self.blocks(), progress, "Rating"))

        self.caused = _over_all_blocks([block.caused for block in rated_blocks])
        self.highest_volume: Floats = np.max([block.highest_volume for block in rated_blocks], axis=0)
        self.ranked = _ranked(self.caused)
        self.worse_by_estimate: Ints = self.ranked[:0]
        """The causes that would rank before the weakest element, if their flows were more than estimates."""
        self._put_a_counted_cause_first()

    def _put_a_counted_cause_first(self) -> None:
        """The weakest element is the first cause that also has its letter in a period in which it is no estimate."""
        is_estimated = self.demand.is_estimated(slice(None))
        if is_estimated is None:
            return

        for place, cause in enumerate(self.ranked.tolist()):
            has_its_letter = self.los[cause] >= self.los[cause, self.caused.peak_period[cause]]
            if (has_its_letter & ~is_estimated[cause]).any():
                self.worse_by_estimate = self.ranked[:place]
                self.ranked = np.concatenate([[cause], self.ranked[:place], self.ranked[place + 1 :]])
                return

    def x_or_nan(self, segments: Ints, periods: Ints) -> Floats:
        """As a table shows it: NaN where the segment is not rated."""
        return np.where(self.los_by_demand[segments, periods] == UNRATED, np.nan, self.x[segments, periods])

    def blocks(self, narrowest: int = NARROWEST_BLOCK) -> list[slice]:
        """Runs of periods to work on at once. The lanes do not change within one."""
        return self.states.cut_at_changes(period_blocks(len(self.net), len(self.periods), narrowest))

    def _flows_to_rate(self, block: slice) -> Flows:
        return self.demand.flows(block)

    def _rate(self, block: slice) -> RatedBlock:
        flows = self._flows_to_rate(block)
        rating = _without_the_unrated(self.states.method_in(block.start).rate(flows), flows)

        self.x[:, block] = rating.x
        self.los[:, block] = rating.los
        self.is_overloaded[block] = is_over_capacity(rating.x_isolated.max(axis=0))
        return RatedBlock(self._caused_in(block, rating), highest_volume=flows.volume.max(axis=1))

    def _caused_in(self, block: slice, rating: Rating) -> Caused:
        """A segment causes its own letter, unless that is blamed on another, and the letters that are blamed on it."""
        blame = rating.blame
        letter_caused = rating.los.copy()
        letter_caused[blame.segment, blame.period] = CAUSES_NOTHING
        np.maximum.at(letter_caused, (blame.cause, blame.period), rating.los[blame.segment, blame.period])

        worst_letter = letter_caused.max(axis=1)
        causes_its_worst = letter_caused == worst_letter[:, None]
        peak_column = (rating.x_isolated * causes_its_worst).argmax(axis=1)

        return Caused(
            worst_letter=worst_letter,
            minutes=self.periods.minutes_in(causes_its_worst, block),
            peak_period=block.start + peak_column,
            peak_x=rating.x_isolated[np.arange(len(self.net)), peak_column],
        )

    def snapshot(self, when: Ints) -> Snapshot:
        """For periods in rising order that have the same lanes, such as those of a batch."""
        snapshot = self._latest_snapshot
        if snapshot is None or not np.array_equal(snapshot.when, when):
            snapshot = self._take_snapshot(when)
            self._latest_snapshot = snapshot

        return snapshot

    def _take_snapshot(self, when: Ints) -> Snapshot:
        method = self.states.method_in(when[0])
        flows = self.demand.flows(when)
        details = method.describe(flows)
        return Snapshot(when, method.net, flows, _without_the_unrated(details.rating, flows), details)

    def batches(self, periods: Ints) -> Iterator[Batch]:
        """Split a list of periods, which may repeat, into parts that are small enough for one snapshot."""
        for _, positions in self.states.split(periods):
            positions = positions[np.argsort(periods[positions], kind="stable")]
            distinct, first_positions, columns = np.unique(periods[positions], return_index=True, return_inverse=True)
            first_positions = np.append(first_positions, len(positions))

            for block in period_blocks(len(self.net), len(distinct), NARROWEST_SNAPSHOT):
                part = slice(first_positions[block.start], first_positions[block.stop])
                yield Batch(distinct[block], positions[part], columns[part] - block.start)

    def chunks(self) -> list[slice]:
        """Slices of segments, small enough that a copy over all periods costs little memory."""
        size = max(1, CELLS_IN_A_CHUNK // len(self.periods))
        return [slice(start, start + size) for start in range(0, len(self.net), size)]

    @cached_property
    def has_volumes(self) -> bool:
        """Only a study of measured speeds can be without."""
        return True

    @cached_property
    def worst_period(self) -> Ints:
        """Each segment's worst period, by letter and then by x."""
        return self._worst_period_by(self.los)

    def _worst_period_by(self, los: Letters) -> Ints:
        return np.concatenate([badness(los[rows], self.x[rows]).argmax(axis=1) for rows in self.chunks()])

    def critical_periods(self, most_cells: int) -> Ints:
        """All periods if that makes at most so many cells; else those that are the worst for some segment."""
        if self.x.size <= most_cells:
            return np.arange(len(self.periods))

        worst_by_demand = self._worst_period_by(self.los_by_demand)
        return np.unique(np.concatenate([self.x.argmax(axis=1), worst_by_demand, self.caused.peak_period]))


def _without_the_unrated(rating: Rating, flows: Flows) -> Rating:
    """A segment on which no count bears has no letter, and neither takes nor passes on any blame."""
    is_unrated = flows.is_unrated
    if is_unrated is None:
        return rating

    blame = rating.blame
    holds = ~is_unrated[blame.segment, blame.period] & ~is_unrated[blame.cause, blame.period]
    return replace(
        rating,
        x=np.where(is_unrated, 0, rating.x),
        los=letters_where_rated(rating.los, flows),
        x_isolated=np.where(is_unrated, 0, rating.x_isolated),
        los_isolated=letters_where_rated(rating.los_isolated, flows),
        blame=Blame(blame.segment[holds], blame.period[holds], blame.cause[holds]),
    )


def letters_where_rated(los: Letters, demand: Flows) -> Letters:
    if demand.is_unrated is None:
        return los

    return np.where(demand.is_unrated, UNRATED, los).astype(np.int8)


def _over_all_blocks(blocks: list[Caused]) -> Caused:
    worst_letters = np.array([block.worst_letter for block in blocks])
    minutes = np.array([block.minutes for block in blocks])
    peak_periods = np.array([block.peak_period for block in blocks])
    peak_xs = np.array([block.peak_x for block in blocks])

    worst_letter = worst_letters.max(axis=0)
    has_the_worst = worst_letters == worst_letter
    peak_block = np.where(has_the_worst, peak_xs, -1).argmax(axis=0)
    segments = np.arange(len(worst_letter))
    return Caused(
        worst_letter=worst_letter,
        minutes=np.where(has_the_worst, minutes, 0).sum(axis=0),
        peak_period=peak_periods[peak_block, segments],
        peak_x=peak_xs[peak_block, segments],
    )


def _ranked(caused: Caused) -> Ints:
    """Causes rank by the worst letter that they cause, then by how long they cause it, then by `x_isolated`."""
    by_x = -np.round(caused.peak_x, RANKING_DIGITS)
    by_time = -np.round(caused.minutes, RANKING_DIGITS)
    ranked: Ints = np.lexsort((by_x, by_time, -caused.worst_letter))  # The last key counts most.
    is_a_cause: Mask = caused.worst_letter[ranked] != CAUSES_NOTHING
    return ranked[is_a_cause]

"""What a map draws of queues over time: where they stand, their heads, and who waits outside the network."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask, any_in_row, is_stated
from corridor.queues.records import Table
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_study import QueueStudy
from corridor.result.tables import Tables

FEWEST_WAITING_SHOWN = 0.5
"""Fewer vehicles than this would be written as 0."""


class StandingQueues(NamedTuple):
    """By segments."""

    covered: Floats
    """The share of its length that a queue covers, from its downstream end. It is a mean over a period."""
    waiting: Floats
    """The vehicles at its entry, or on its on-ramp without a row, at a period's end."""
    is_head: Mask
    holds_its_own: Mask
    """A queue that it heads stands in it, as its outflow is the limit. At other heads the queue stands before it."""

    @property
    def shows_waiting(self) -> Mask:
        return self.waiting > FEWEST_WAITING_SHOWN


def head_count(tables: Tables) -> int:
    """How many segments head a modelled queue. They are the first of the bottlenecks, after any measured heads."""
    study = tables.study
    return int(study.heads.is_head.sum()) if isinstance(study, QueueStudy) else 0


def numbered_count(tables: Tables) -> int:
    """How many bottlenecks a map numbers. Where queues form, only their heads: others may just stand in a queue."""
    study = tables.study
    heads = len(study.jams) if isinstance(study, MeasuredStudy) and study.jams else head_count(tables)
    return min(heads, tables.headline) if heads > 0 else tables.headline


def ever_measured(study: MeasuredStudy) -> Mask:
    """The segments whose speed is known in some period, so that a queue there would have shown."""
    was_measured = np.zeros(len(study.net), bool)
    for block in study.blocks():
        was_measured |= any_in_row(is_stated(study.speeds.field(block).speed_kmh))

    return was_measured


def queues_in_period(study: QueueStudy, period: int) -> StandingQueues:
    heads = study.outcome.heads
    is_head = np.zeros(len(study.net), bool)
    is_head[heads["segment"][heads["period"] == period]] = True

    return _greatest(study, [study.outcome.queues_in(period, period)], is_head)


def queues_at_their_longest(study: QueueStudy) -> StandingQueues:
    """Each segment's most in any period. These need not all have stood at one time."""
    return _greatest(study, [block.queues for block in study.outcome.blocks], study.heads.is_head)


def _greatest(study: QueueStudy, report_tables: list[Table], is_head: Mask) -> StandingQueues:
    segment_count = len(study.net)
    covered = np.zeros(segment_count)
    waiting = np.zeros(segment_count)
    holds_its_own = np.zeros(segment_count, bool)

    for reports in report_tables:
        on_the_road = reports[~reports["is_waiting"]]
        np.maximum.at(covered, on_the_road["segment"], on_the_road["covered"].astype(float))
        holds_its_own[on_the_road["segment"][on_the_road["cause"] == on_the_road["segment"]]] = True

        # A segment may have two sources, whose vehicles add up within a period.
        outside = reports[reports["is_waiting"]]
        cell_of_report = outside["period"].astype(np.int64) * segment_count + outside["segment"]
        cells, position = np.unique(cell_of_report, return_inverse=True)
        np.maximum.at(waiting, cells % segment_count, np.bincount(position, outside["held"], len(cells)))

    return StandingQueues(covered, waiting, is_head, holds_its_own)

"""What the report's script needs to play queues over time. A `row` is a segment's place in the user's order."""

from typing import TypedDict

import numpy as np
import pandas as pd

from corridor.arrays import Cells, Ints, where_true
from corridor.report.readable import readable_cell
from corridor.report.standing_queues import StandingQueues, queues_at_their_longest, queues_in_period
from corridor.result.columns import result_columns
from corridor.result.queue_study import QueueStudy

MOST_PERIODS = 288
"""A day in periods of five minutes."""

MOST_CELLS = 150_000
"""Segments times periods, which take about 4 MB of the report."""

PERIODS_EITHER_SIDE = 8
"""Of a study that is too long, the costliest queue is played with so many periods before and after it."""

COLUMNS_BY_PERIOD = ("volume", "served", "speed_kmh", "speed_mph", "queue_m", "waiting_veh", "delay_h", "cause")
"""The columns of the table of segments that follow the slider, besides the letter and the ratio."""

SHARE_DECIMALS = 4


class DrawnQueue(TypedDict):
    row: int
    covered: float


class DrawnHead(TypedDict):
    row: int
    is_at_the_end: bool
    """Otherwise the front of its queue is at its start."""


class Waiting(TypedDict):
    row: int
    vehicles: str


class Frame(TypedDict):
    """What the map draws over the roads."""

    queues: list[DrawnQueue]
    heads: list[DrawnHead]
    waiting: list[Waiting]


class ListedColumn(TypedDict):
    texts: list[str]
    positions: list[int]
    """Segments by periods: the position of each cell's text."""


class Playback(TypedDict):
    frames: list[Frame]
    """One for each period of the slider."""
    longest: Frame
    """Over the whole study."""
    columns: dict[str, ListedColumn]


def played_periods(study: QueueStudy) -> Ints:
    """All periods, if the page can hold them. Otherwise those around the costliest queue of the first bottleneck."""
    period_count = len(study.periods)
    most_periods = int(np.clip(MOST_CELLS // len(study.net), 1, MOST_PERIODS))
    if period_count <= most_periods:
        return np.arange(period_count)

    weakest = int(study.ranked[0])
    start = peak = end = int(study.caused.peak_period[weakest])
    if study.heads.is_head[weakest]:
        jam = study.heads.worst_jam(weakest)
        start = jam.start.period
        peak = jam.costliest_period
        end = jam.end.period

    periods = np.arange(max(start - PERIODS_EITHER_SIDE, 0), min(end + PERIODS_EITHER_SIDE + 1, period_count))

    # Where even those are too many, the queue itself comes first, from its costliest period outwards.
    is_outside_the_queue = (periods < start) | (periods > end)
    most_telling_first = periods[np.lexsort((np.abs(periods - peak), is_outside_the_queue))]
    return np.sort(most_telling_first[:most_periods])


def playback(study: QueueStudy, periods: Ints, metric: bool) -> Playback:
    order = study.net.order
    cells = result_columns(study, np.repeat(order, len(periods)), np.tile(periods, len(order)), metric)

    return Playback(
        frames=[_frame(queues_in_period(study, period), order) for period in periods.tolist()],
        longest=_frame(queues_at_their_longest(study), order),
        columns={name: _listed(name, cells[name]) for name in COLUMNS_BY_PERIOD if name in cells},
    )


def _frame(standing: StandingQueues, order: Ints) -> Frame:
    covered = np.round(standing.covered[order], SHARE_DECIMALS)
    waiting = standing.waiting[order]

    frame = Frame(queues=[], heads=[], waiting=[])
    for row in where_true(covered > 0):
        frame["queues"].append(DrawnQueue(row=row, covered=float(covered[row])))
    for row in where_true(standing.is_head[order]):
        frame["heads"].append(DrawnHead(row=row, is_at_the_end=bool(standing.holds_its_own[order[row]])))
    for row in where_true(standing.shows_waiting[order]):
        frame["waiting"].append(Waiting(row=row, vehicles=f"{waiting[row]:,.0f}"))

    return frame


def _listed(name: str, cells: Cells) -> ListedColumn:
    """Many cells read alike, so each text is sent once."""
    value_of_cell, values = pd.factorize(cells, use_na_sentinel=False)
    text_of_value, texts = pd.factorize(np.array([readable_cell(name, value) for value in values], object))
    return ListedColumn(texts=list(texts), positions=text_of_value[value_of_cell].tolist())

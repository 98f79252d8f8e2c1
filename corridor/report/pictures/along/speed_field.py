"""The speeds along a route over time, on a grid that is fine enough to show where in a segment a queue ends."""

from functools import partial
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, safe_divide
from corridor.methods.base import as_column
from corridor.methods.letters import UNRATED
from corridor.parallel import side_by_side
from corridor.queues.speeds import Met
from corridor.report.pictures.along.route_axis import RouteAxis
from corridor.report.pictures.along.time_axis import TimeAxis
from corridor.result.queue_study import QueueStudy

ROWS_ALONG_THE_ROUTE = 300
"""Each segment is cut into equal rows, of which about so many make up the route."""


class SpeedField(NamedTuple):
    edges: Floats
    """Where each row starts along the route, and where the last one ends."""
    speed_kmh: Floats
    """By rows and columns. A column of several periods has the lowest of them, so that no queue is lost.
    It is infinite where the segment is not rated."""
    waiting: Floats
    """By columns: the most vehicles that wait outside the network to enter at the route's start."""


class _Rows(NamedTuple):
    position: Ints
    """That of its segment in the route."""
    start: Floats
    share_ahead: Floats
    """The share of its segment that lies downstream of its middle. A queue that covers more has reached it."""


class _Block(NamedTuple):
    periods: Ints
    speed_kmh: Floats
    waiting: Floats


def speed_field(study: QueueStudy, route: RouteAxis, time: TimeAxis) -> SpeedField:
    rows = _cut_into_rows(route)
    speed_kmh = np.full((len(rows.position), len(time.first_periods)), np.inf)
    waiting = np.zeros(len(time.first_periods))

    for block in side_by_side(
        partial(_work_out, study, route.path, rows), study.blocks(), study.progress, "Drawing speeds"
    ):
        columns = block.periods // time.periods_per_column
        np.minimum.at(speed_kmh.T, columns, block.speed_kmh.T)
        np.maximum.at(waiting, columns, block.waiting)

    return SpeedField(np.append(rows.start, route.length), speed_kmh, waiting)


def _cut_into_rows(route: RouteAxis) -> _Rows:
    positions = []
    starts = []
    shares_ahead = []

    for position, length in enumerate(route.lengths):
        row_count = max(round(ROWS_ALONG_THE_ROUTE * length / route.length), 1)
        for row in range(row_count):
            positions.append(position)
            starts.append(route.starts[position] + length * row / row_count)
            shares_ahead.append(1 - (row + 0.5) / row_count)

    return _Rows(np.array(positions), np.array(starts), np.array(shares_ahead))


def _work_out(study: QueueStudy, path: Ints, rows: _Rows, block: slice) -> _Block:
    """The segment in which a queue ends has two speeds: that in the queue, and the method's behind it.

    One that a queue has passed through has its mean speed all along. If the queue covers less than all of it, it does
    so for a part of the period, and two speeds would show a hole in the queue that was never there.
    """
    periods = np.arange(block.start, block.stop)
    met = study.met_in(periods)
    figures = met.figures
    starts_at_an_entry = study.net.is_entry[path[0]]

    has_a_queue_outside = starts_at_an_entry & (figures.waiting_hours[path[0]] > 0)
    has_a_queue_behind = np.vstack([has_a_queue_outside, figures.covered[path[:-1]] > 0])

    segments = path[rows.position]
    is_in_the_queue = figures.covered[segments] > as_column(rows.share_ahead)
    in_two_parts = np.where(is_in_the_queue, _speed_in_the_queue(met, segments), met.driving.speed_kmh[segments])
    speed_kmh = np.where(has_a_queue_behind[rows.position], met.speed_kmh[segments], in_two_parts)

    speed_kmh = np.where(study.los_by_demand[segments, block] == UNRATED, np.inf, speed_kmh)
    return _Block(periods, speed_kmh, waiting=figures.waiting[path[0]] * starts_at_an_entry)


def _speed_in_the_queue(met: Met, segments: Ints) -> Floats:
    """Vehicle-kilometres over vehicle-hours in the covered part, which holds all of the segment's delayed vehicles.

    Driving through both parts takes as long as driving through the whole segment at its speed in the tables.
    """
    vehicle_km = met.vehicle_km[segments] * met.figures.covered[segments]
    vehicle_hours = vehicle_km / met.driving.speed_at_capacity_kmh[segments] + met.delayed[segments]
    return safe_divide(vehicle_km, vehicle_hours)

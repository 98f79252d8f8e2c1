"""Queues over time as GIS layers: a line for each queue in each period, and a point where vehicles wait to enter."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from corridor.arrays import Cells, Floats, Ints, Objects, where_true
from corridor.network.model import Network
from corridor.queues.timeline import Timeline
from corridor.report.export import TimedLayer
from corridor.report.layout import vertices_of
from corridor.report.standing_queues import FEWEST_WAITING_SHOWN
from corridor.result.columns import result_columns
from corridor.result.queue_study import QueueStudy
from corridor.result.tables import Tables
from corridor.schema import MINUTES_IN_A_DAY, SECONDS_IN_A_MINUTE

MOST_QUEUE_ROWS = 1_000_000
"""The most queues, counted by segment and period, that are put into a file."""

DAY_WITHOUT_A_DATE = np.datetime64("2000-01-01T00:00:00")
"""Bare times lie on this day, and the first of numbered periods starts with it."""

EPOCH = np.datetime64("1970-01-01T00:00:00")

QUEUE_FIGURES = ("queue_m", "queue_veh", "waiting_veh", "delay_h")


def queue_layers(tables: Tables) -> dict[str, TimedLayer]:
    """`queues` is there even if no queue forms, so that a QGIS project that shows it outlasts a fix."""
    study = tables.study
    if not isinstance(study, QueueStudy):
        return {}

    if sum(len(block.queues) for block in study.outcome.blocks) > MOST_QUEUE_ROWS:
        study.warn(
            f"The layer of queues is left out of GeoPackages: it has over {MOST_QUEUE_ROWS:,} rows. See --between."
        )
        return {}

    segments, periods = _cells_with_a_queue(study)
    table = _queue_table(tables, study, segments, periods)

    on_the_road = table["queue_m"].to_numpy() > 0
    lines = _queue_lines(study.net, segments[on_the_road], table["queue_m"].to_numpy()[on_the_road])
    layers = {"queues": TimedLayer(table[on_the_road], lines, "LineString")}

    is_waiting = table["waiting_veh"].to_numpy() >= FEWEST_WAITING_SHOWN
    if is_waiting.any():
        waiting = table.loc[is_waiting, ["id", "period", "start", "end", "cause", "waiting_veh"]]
        layers["waiting"] = TimedLayer(waiting, _first_points(study.net, segments[is_waiting]), "Point")

    return layers


def _cells_with_a_queue(study: QueueStudy) -> tuple[Ints, Ints]:
    """The segments and periods, each pair once and in the order of time."""
    queues = study.outcome.queues_in(0, len(study.periods) - 1)
    cells = np.unique(np.column_stack([queues["period"], queues["segment"]]).astype(np.int64), axis=0)
    return cells[:, 1], cells[:, 0]


def _queue_table(tables: Tables, study: QueueStudy, segments: Ints, periods: Ints) -> pd.DataFrame:
    """The figures are those of the table of periods."""
    if len(segments) == 0:
        any_cell = np.zeros(1, np.int64)
        return _queue_table(tables, study, any_cell, any_cell).iloc[:0]

    results = result_columns(study, segments, periods, tables.metric)
    starts = _period_starts(study.timeline)
    ends = starts + _as_duration(study.timeline.minutes)

    columns: dict[str, Cells] = {
        "id": results["id"],
        "period": results["period"],
        "start": starts[periods],
        "end": ends[periods],
        "cause": results["cause"],
    }
    speed = "speed_mph" if "speed_mph" in results else "speed_kmh"
    for name in (*QUEUE_FIGURES, speed):
        columns[name] = results[name]

    return pd.DataFrame(columns)


def _period_starts(timeline: Timeline) -> NDArray[np.datetime64]:
    """As local date-times, without a time zone."""
    periods = timeline.periods

    if periods.clock is None:
        # A number that is left out is a gap of one period.
        steps = np.diff(periods.labels.astype(np.int64))
        to_the_next = steps / steps.min() * timeline.minutes[:-1]
        return DAY_WITHOUT_A_DATE + _as_duration(np.append(0, np.cumsum(to_the_next)))

    if timeline.has_dates:
        return EPOCH + _as_duration(periods.clock)

    midnights_passed = np.append(0, np.cumsum(np.diff(periods.clock) <= 0))
    return DAY_WITHOUT_A_DATE + _as_duration(periods.clock + midnights_passed * MINUTES_IN_A_DAY)


def _as_duration(minutes: Floats) -> NDArray[np.timedelta64]:
    return np.round(minutes * SECONDS_IN_A_MINUTE).astype("timedelta64[s]")


def _queue_lines(net: Network, segments: Ints, queue_m: Floats) -> Objects:
    """The downstream part of each segment's line. Where the line's length is not `length_m`, it is the same share."""
    import shapely

    from corridor import geo

    assert net.lines is not None
    lines: Objects = net.lines[segments]
    share_free = 1 - queue_m / net.length_m[segments]

    vertices = vertices_of(net.lines)
    vertices_in_metres = vertices_of(geo.to_plane(net.lines, net.crs))

    for row in where_true(share_free > 0):
        xy = vertices[segments[row]]
        xy_in_metres = vertices_in_metres[segments[row]]
        if xy is not None and xy_in_metres is not None:
            marks = geo.distances(xy_in_metres)
            lines[row] = shapely.linestrings(geo.cut(xy, marks, share_free[row] * marks[-1], marks[-1]))

    return lines


def _first_points(net: Network, segments: Ints) -> Objects:
    """An entry, and an on-ramp without a row, both meet their segment at its start."""
    import shapely

    assert net.lines is not None
    return np.asarray(shapely.get_point(net.lines[segments], 0))

"""Measured speeds along a route over time, and how a picture tells them from those between the detectors."""

from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from corridor.arrays import Floats, Mask, any_in_row, is_stated
from corridor.report import palette
from corridor.report.pictures.along.route_axis import RouteAxis
from corridor.report.pictures.along.time_axis import TimeAxis
from corridor.report.pictures.figure import colour_keys

HATCH = "////"
HATCH_COLOUR = (1.0, 1.0, 1.0, 0.4)

STATION_MARKER = ">"
STATION_SIZE = 4.5
"""In points."""


class MeasuredField(NamedTuple):
    """The route's segments by periods, or by columns."""

    speed_kmh: Floats
    """NaN where none is known."""
    is_a_station: Mask
    """The speed is a detector's own."""

    @property
    def is_interpolated(self) -> Mask:
        return is_stated(self.speed_kmh) & ~self.is_a_station

    def in_columns(self, time: TimeAxis) -> "MeasuredField":
        """A column of several periods has the lowest of their speeds, so that no queue is lost."""
        slowest = np.fmin.reduceat(self.speed_kmh, time.first_periods, axis=1)
        at_stations = np.where(self.is_a_station, self.speed_kmh, np.nan)
        return MeasuredField(slowest, np.fmin.reduceat(at_stations, time.first_periods, axis=1) == slowest)


def hatch_the_interpolated(ax: Axes, field: MeasuredField, route: RouteAxis, time: TimeAxis) -> None:
    """One box for each run of a segment's columns."""
    changes = np.diff(field.is_interpolated.astype(int), axis=1, prepend=0, append=0)
    positions, first_columns = np.nonzero(changes == 1)
    _, end_columns = np.nonzero(changes == -1)

    boxes = []
    for position, left, right in zip(positions, time.edges[first_columns], time.edges[end_columns], strict=True):
        bottom, top = route.starts[position], route.ends[position]
        boxes.append([(left, bottom), (right, bottom), (right, top), (left, top)])

    hatching = PolyCollection(boxes, facecolors="none", edgecolors=[HATCH_COLOUR], linewidths=0, hatch=HATCH)
    ax.add_collection(hatching, autolim=False)


def mark_stations(ax: Axes, field: MeasuredField, route: RouteAxis) -> None:
    """On the left edge, in the middle of their segments."""
    distances = route.middles[any_in_row(field.is_a_station)]
    marks = _station_marks(np.zeros(len(distances)), distances)
    marks.set(transform=ax.get_yaxis_transform(), clip_on=False, zorder=5)
    ax.add_line(marks)


def _station_marks(across: Floats, distances: Floats) -> Line2D:
    return Line2D(
        across,
        distances,
        linestyle="none",
        marker=STATION_MARKER,
        markersize=STATION_SIZE,
        markerfacecolor="white",
        markeredgecolor=palette.INK,
        markeredgewidth=0.7,
        label="station",
    )


def field_keys(field: MeasuredField) -> list[Artist]:
    """A legend's entries for what the picture holds."""
    keys: list[Artist] = []
    if field.is_a_station.any():
        keys.append(_station_marks(np.empty(0), np.empty(0)))
    if field.is_interpolated.any():
        keys.append(Patch(facecolor=palette.LOS["B"], edgecolor="white", hatch=HATCH, label="interpolated"))
    if not is_stated(field.speed_kmh).all():
        keys += colour_keys({palette.NOT_MEASURED: palette.NOT_RATED_GREY})

    return keys

"""The strip's panel of measured speeds."""

import numpy as np
from matplotlib.axes import Axes

from corridor.arrays import is_stated
from corridor.measured.speeds import SLOW_SHARE
from corridor.report import palette
from corridor.report.pictures.along.route_axis import RouteAxis
from corridor.report.pictures.figure import AXIS_FONT_SIZE, NOTE_FONT_SIZE
from corridor.result.measured_study import MeasuredStudy
from corridor.result.study import Snapshot
from corridor.schema import MPH

ROOM_FOR_THE_LEGEND = 1.35
"""The axis reaches so many times the highest speed."""


def draw_speed_panel(ax: Axes, route: RouteAxis, study: MeasuredStudy, snapshot: Snapshot) -> None:
    """The speed at and between the stations, and that below which a segment is F."""
    kmh_per_unit = MPH if route.in_miles else 1
    field = study.speeds.field(snapshot.when)
    speed = field.speed_kmh[route.path, 0] / kmh_per_unit
    slow_below = SLOW_SHARE * field.free_kmh[route.path, 0] / kmh_per_unit
    is_a_station = is_stated(speed) & ~field.is_estimated[route.path, 0]
    top = ROOM_FOR_THE_LEGEND * np.nanmax(np.append(speed, slow_below), initial=1)

    ax.plot(route.middles[is_a_station], speed[is_a_station], "o", color=palette.INK, markersize=4, label="station")
    ax.stairs(speed, route.edges, baseline=None, color=palette.INK, linewidth=1.2, label="measured or interpolated")
    ax.stairs(slow_below, route.edges, baseline=None, color=palette.LOS["F"], linestyle="--", label="F below this")

    if not is_stated(speed).all():
        heights = np.where(is_stated(speed), 0, top)
        ax.stairs(heights, route.edges, fill=True, color=palette.NOT_RATED_GREY, alpha=0.5, label=palette.NOT_MEASURED)

    ax.set_ylim(0, top)
    ax.set_ylabel("speed, mi/h" if route.in_miles else "speed, km/h", fontsize=AXIS_FONT_SIZE)
    ax.legend(fontsize=NOTE_FONT_SIZE, loc="upper right", ncols=4, edgecolor="none", borderaxespad=0)

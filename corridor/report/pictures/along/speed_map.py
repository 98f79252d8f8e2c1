"""The heat map with queues over time: speed, with time from left to right and the route from bottom to top."""

import numpy as np
from matplotlib.axes import Axes

from corridor.arrays import Floats, Ints, Mask
from corridor.report import palette
from corridor.report.pictures.along.head_labels import draw_heads
from corridor.report.pictures.along.route_axis import RouteAxis
from corridor.report.pictures.along.route_heads import heads_on_route
from corridor.report.pictures.along.speed_field import SpeedField, speed_field
from corridor.report.pictures.along.speed_scale import SpeedScale
from corridor.report.pictures.along.time_axis import TimeAxis
from corridor.report.pictures.figure import (
    AXIS_FONT_SIZE,
    NOTE_FONT_SIZE,
    TICK_FONT_SIZE,
    Paper,
    colour_keys,
    draw_heading,
    joined_remarks,
    literal,
    resize,
)
from corridor.report.standing_queues import FEWEST_WAITING_SHOWN
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_study import QueueStudy
from corridor.result.tables import Tables

PAPER = Paper(width=11, height=6.4, left=0.75, right=1.6, bottom=1.25)

BAR_BOX = (0.6, -0.175, 0.4, 0.028)
"""Left, bottom, width and height of the colour bar, as shares of the diagram's."""

WAITING_BAND = 0.07
"""The height of the band below the route's start, as a share of the route's length."""

WAITING_COLOUR = "#c3c9cf"

MOST_SHARED_COLUMNS = 366
"""A year gets a column for each day. Narrower ones would flicker with the nights."""

MOST_GAPS_MARKED = 60

ROOM_FOR_NAMES = 36
"""So many fit one above the other."""

LONGEST_NAME = 24
"""In characters."""


def draw_speed_map(tables: Tables, study: QueueStudy, path: Ints, ax: Axes, may_resize: bool) -> None:
    route = RouteAxis(tables, path)
    time = TimeAxis(study.periods, MOST_SHARED_COLUMNS)
    field = speed_field(study, route, time)

    if may_resize:
        resize(ax, PAPER)

    subject = "Modelled speed" if isinstance(study, MeasuredStudy) else "Speed"
    draw_heading(ax, f"{subject} from {route.from_first_to_last}", joined_remarks([study.net.name, tables.title]))

    _paint_speeds(ax, field, route, time)
    mark_gaps(ax, study.timeline.starts_a_run)

    time.label(ax, shared_column_shows="slowest")
    ax.set_ylabel(f"{route.unit} in driving direction (upwards)", fontsize=AXIS_FONT_SIZE)
    ax.tick_params(labelsize=TICK_FONT_SIZE)
    ax.set(xlim=(0, len(study.periods)), ylim=(0, route.length))

    _draw_waiting(ax, field.waiting, route, time)
    name_segments(ax, route)
    draw_heads(ax, heads_on_route(study, route))


def _paint_speeds(ax: Axes, field: SpeedField, route: RouteAxis, time: TimeAxis) -> None:
    scale = SpeedScale(field.speed_kmh, route.in_miles)
    scale.draw_bar(ax, scale.paint(ax, time.edges, field.edges, field.speed_kmh), BAR_BOX)

    if not np.isfinite(field.speed_kmh).all():
        ax.legend(
            handles=colour_keys({palette.NOT_RATED: palette.NOT_RATED_GREY}), fontsize=TICK_FONT_SIZE, loc="upper left"
        )


def mark_gaps(ax: Axes, starts_a_run: Mask) -> None:
    """Time is left out between two runs of periods."""
    later_starts = np.flatnonzero(starts_a_run)[1:]
    if len(later_starts) <= MOST_GAPS_MARKED:
        for period in later_starts.tolist():
            ax.axvline(period, color="white", linewidth=2)


def _draw_waiting(ax: Axes, waiting: Floats, route: RouteAxis, time: TimeAxis) -> None:
    """A queue that passes the network's edge has no length, so its vehicles hang below the route's start."""
    most_waiting = float(waiting.max())
    if most_waiting < FEWEST_WAITING_SHOWN:
        return

    band = WAITING_BAND * route.length
    ax.stairs(-band * waiting / most_waiting, time.edges, fill=True, color=WAITING_COLOUR, linewidth=0)
    ax.axhline(0, color=palette.INK, linewidth=0.8)
    ax.set_ylim(bottom=-1.1 * band)
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= route.length])

    ax.annotate(
        f"waiting to enter:\nup to {most_waiting:,.0f} vehicles",
        xy=(len(time.periods), -0.65 * band),
        xytext=(7, 0),
        textcoords="offset points",
        va="center",
        fontsize=NOTE_FONT_SIZE,
        color=palette.MUTED,
    )


def name_segments(ax: Axes, route: RouteAxis) -> None:
    """In the right margin, as far as there is room: junctions first, and then the longest of the others."""
    net = route.net
    by_importance = np.lexsort((-route.lengths, ~net.is_junction[route.path]))
    named = sorted(route.spaced_out(by_importance.tolist(), route.middles, ROOM_FOR_NAMES))

    margin = ax.secondary_yaxis("right")
    names = [literal(net.ids[segment], LONGEST_NAME) for segment in route.path[named]]
    margin.set_yticks(route.middles[named], names)
    margin.tick_params(labelsize=NOTE_FONT_SIZE, length=0, pad=7)

    # Small ticks show where one segment ends and the next begins.
    if len(route.path) <= 2 * ROOM_FOR_NAMES:
        margin.set_yticks(route.edges, minor=True)
        margin.tick_params(which="minor", length=4)

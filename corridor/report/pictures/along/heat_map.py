"""The heat map: periods from left to right, and the route from bottom to top."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from corridor.arrays import Ints
from corridor.read.traffic.periods import Periods
from corridor.report import palette
from corridor.report.pictures.along.route_axis import RouteAxis
from corridor.report.pictures.figure import (
    AXIS_FONT_SIZE,
    LEGEND_FONT_SIZE,
    NOTE_FONT_SIZE,
    TICK_FONT_SIZE,
    Paper,
    colour_keys,
    draw_heading,
    literal,
    resize,
)
from corridor.result.tables import Tables
from corridor.schema import LETTERS

PAPER = Paper(width=11, height=6.4, left=0.75, right=1.6, bottom=0.95)

MOST_COLUMNS = 1200
"""About as many as the picture has pixels across. More periods than that share columns."""

MOST_TICKS = 12
TICK_STEPS = (1, 2, 3, 4, 8, 12, 24, 48, 96, 168, 336, 672)
"""Periods from one tick to the next. These make whole hours, days or weeks of hours and of quarter hours."""

LONGEST_TICK = 22
LONGEST_NAME = 24
"""In characters."""

DATE_LENGTH = len("2025-01-31 ")
"""A period with a date begins so, and its time follows."""

ROOM_FOR_NAMES = 32
"""So many fit one above the other."""


def draw_heat_map(tables: Tables, path: Ints, ax: Axes, may_resize: bool) -> None:
    study = tables.study
    route = RouteAxis(tables, path)
    periods_per_column = math.ceil(len(study.periods) / MOST_COLUMNS)

    if may_resize:
        resize(ax, PAPER)

    subtitle = f"{study.net.name} · {tables.title} · each period rated by itself"
    draw_heading(ax, f"Level of service from {route.from_first_to_last}", subtitle)

    _paint_letters(ax, route, periods_per_column)
    _label_time_axis(ax, study.periods, periods_per_column)
    ax.set_ylabel(f"{route.unit} in driving direction (upwards)", fontsize=AXIS_FONT_SIZE)
    ax.tick_params(labelsize=TICK_FONT_SIZE)

    _name_bottlenecks(ax, route)
    _draw_letter_legend(ax)


def _paint_letters(ax: Axes, route: RouteAxis, periods_per_column: int) -> None:
    """A column of several periods shows the worst of them, so that no failure is lost."""
    study = route.tables.study
    period_count = len(study.periods)

    first_periods = np.arange(0, period_count, periods_per_column)
    worst_letters = np.maximum.reduceat(study.los[route.path], first_periods, axis=1)
    column_edges = np.append(first_periods, period_count)

    # Each letter's number lies in the middle of its colour's range.
    colours = ListedColormap(list(palette.LOS.values()))
    ax.pcolormesh(
        column_edges, route.edges, worst_letters, cmap=colours, vmin=-0.5, vmax=len(LETTERS) - 0.5, rasterized=True
    )


def _draw_letter_legend(ax: Axes) -> None:
    ax.legend(
        handles=colour_keys(palette.LOS),
        ncols=len(LETTERS),
        fontsize=LEGEND_FONT_SIZE,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        frameon=False,
        columnspacing=1,
        borderaxespad=0.1,
    )


def _label_time_axis(ax: Axes, periods: Periods, periods_per_column: int) -> None:
    """Within one day the ticks give the time and the axis the date. Else a tick has both, on two lines."""
    date = _common_date(periods)
    ticked_periods = range(0, len(periods), _tick_step(len(periods)))

    texts = []
    for period in ticked_periods:
        text = literal(periods.text(period), LONGEST_TICK)
        texts.append(text[DATE_LENGTH:] if date else text.replace(" ", "\n", 1))

    # A time marks the start of its period, and any other label its middle.
    shift = 0.5 if periods.clock is None else 0.0
    ax.set_xticks([period + shift for period in ticked_periods], texts)

    axis_title = date or "period"
    if periods_per_column > 1:
        axis_title += f" (each column: the worst of {periods_per_column})"

    ax.set_xlabel(axis_title, fontsize=AXIS_FONT_SIZE)


def _tick_step(period_count: int) -> int:
    for step in TICK_STEPS:
        if period_count / step <= MOST_TICKS:
            return step

    return math.ceil(period_count / MOST_TICKS)


def _common_date(periods: Periods) -> str:
    """The date on which all periods lie, or nothing."""
    first_date = periods.text(0)[:DATE_LENGTH]
    last_date = periods.text(-1)[:DATE_LENGTH]

    has_dates = periods.clock is not None and len(first_date) == DATE_LENGTH
    if has_dates and first_date == last_date:
        return first_date

    return ""


def _name_bottlenecks(ax: Axes, route: RouteAxis) -> None:
    """In the right margin, each beside its own row."""
    right_edge = len(route.tables.study.periods)

    for position in route.bottlenecks(ROOM_FOR_NAMES):
        ax.annotate(
            route.bottleneck_name(position, LONGEST_NAME),
            xy=(right_edge, route.middles[position]),
            xytext=(9, 0),
            textcoords="offset points",
            va="center",
            fontsize=NOTE_FONT_SIZE,
            arrowprops={"arrowstyle": "-", "linewidth": 0.6, "shrinkB": 0, "relpos": (0, 0.5)},
        )

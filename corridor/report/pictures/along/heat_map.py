"""The heat map: periods from left to right, and the route from bottom to top.

It shows the measured speeds if there are any; else with queues over time the modelled speeds; else the letters.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from corridor.arrays import Ints
from corridor.methods.letters import UNRATED
from corridor.report import palette
from corridor.report.pictures.along.measured_map import draw_measured_map
from corridor.report.pictures.along.route_axis import RouteAxis
from corridor.report.pictures.along.speed_map import draw_speed_map
from corridor.report.pictures.along.time_axis import TimeAxis
from corridor.report.pictures.figure import (
    AXIS_FONT_SIZE,
    LEGEND_FONT_SIZE,
    NOTE_FONT_SIZE,
    TICK_FONT_SIZE,
    Paper,
    colour_keys,
    draw_heading,
    resize,
)
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_study import QueueStudy
from corridor.result.tables import Tables
from corridor.schema import LETTERS

PAPER = Paper(width=11, height=6.4, left=0.75, right=1.6, bottom=0.95)

LONGEST_NAME = 24
"""In characters."""

ROOM_FOR_NAMES = 32
"""So many fit one above the other."""


def draw_heat_map(tables: Tables, path: Ints, ax: Axes, may_resize: bool) -> None:
    if isinstance(tables.study, MeasuredStudy):
        draw_measured_map(tables, tables.study, path, ax, may_resize)
    elif isinstance(tables.study, QueueStudy):
        draw_speed_map(tables, tables.study, path, ax, may_resize)
    else:
        _draw_letter_map(tables, path, ax, may_resize)


def _draw_letter_map(tables: Tables, path: Ints, ax: Axes, may_resize: bool) -> None:
    study = tables.study
    route = RouteAxis(tables, path)
    time = TimeAxis(study.periods)

    if may_resize:
        resize(ax, PAPER)

    subtitle = f"{study.net.name} · {tables.title} · each period rated by itself"
    draw_heading(ax, f"Level of service from {route.from_first_to_last}", subtitle)

    _paint_letters(ax, route, time)
    time.label(ax, shared_column_shows="worst")
    ax.set_ylabel(f"{route.unit} in driving direction (upwards)", fontsize=AXIS_FONT_SIZE)
    ax.tick_params(labelsize=TICK_FONT_SIZE)

    _name_bottlenecks(ax, route)
    _draw_letter_legend(ax, palette.LOS_OR_NOT_RATED if (study.los[path] == UNRATED).any() else palette.LOS)


def _paint_letters(ax: Axes, route: RouteAxis, time: TimeAxis) -> None:
    """A column of several periods shows the worst of them, so that no failure is lost."""
    worst_letters = np.maximum.reduceat(route.tables.study.los[route.path], time.first_periods, axis=1)

    # Each letter's number lies in the middle of its colour's range.
    colours = ListedColormap(list(palette.LOS_OR_NOT_RATED.values()))
    ax.pcolormesh(
        time.edges,
        route.edges,
        worst_letters,
        cmap=colours,
        vmin=UNRATED - 0.5,
        vmax=len(LETTERS) - 0.5,
        rasterized=True,
    )


def _draw_letter_legend(ax: Axes, colours: dict[str, str]) -> None:
    ax.legend(
        handles=colour_keys(colours),
        ncols=len(colours),
        fontsize=LEGEND_FONT_SIZE,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        frameon=False,
        handlelength=1.2,
        handletextpad=0.4,
        columnspacing=0.8,
        borderaxespad=0.1,
    )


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

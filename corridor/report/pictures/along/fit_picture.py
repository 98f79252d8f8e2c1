"""One day of a fit along one route: the measured and the modelled speed side by side, and the travel times below."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from corridor.arrays import Floats, Ints, any_in_row, is_stated, where_true
from corridor.design.fit.fitted import FittedDays
from corridor.design.fit.observed import Observed
from corridor.design.fit.other_days import Day
from corridor.design.fit.scores import travel_minutes
from corridor.methods.base import as_column
from corridor.report import palette
from corridor.report.pictures.along.measured_field import (
    MeasuredField,
    field_keys,
    hatch_the_interpolated,
    mark_stations,
)
from corridor.report.pictures.along.route_axis import RouteAxis
from corridor.report.pictures.along.speed_scale import Box, SpeedScale
from corridor.report.pictures.along.time_axis import TimeAxis
from corridor.report.pictures.figure import (
    AXIS_FONT_SIZE,
    LEGEND_FONT_SIZE,
    NOTE_FONT_SIZE,
    TICK_FONT_SIZE,
    Paper,
    draw_heading,
    joined_remarks,
    literal,
    resize,
)

PAPER = Paper(width=11, height=6.6, left=0.7, right=1.55, bottom=0.5)

MEASURED_BOX = (0.0, 0.32, 0.49, 0.625)
MODELLED_BOX = (0.51, 0.32, 0.49, 0.625)
TRAVEL_TIME_BOX = (0.0, 0.0, 0.49, 0.25)
BAR_BOX = (0.62, 0.2, 0.38, 0.025)
LEGEND_CORNER = (0.53, 0.13)
"""As shares of the diagram's width and height."""

MOST_TICKS = 8
HEAD_WIDTH = 1.8

ROOM_FOR_NAMES = 34
"""So many fit one above the other."""

LONGEST_NAME = 24
"""In characters."""

ROOM_ABOVE = 1.12
"""The axis of travel times reaches so many times the longest."""


def draw_fit(fitted: FittedDays, day: Day, path: Ints, ax: Axes, may_resize: bool) -> None:
    """`path` is on the fitted network, which may have segments beyond the edge of the measured one."""
    observed = fitted.observed.in_periods(day.periods)
    route = RouteAxis(replace(fitted.measured, study=fitted.replay), path)
    time = TimeAxis(observed.periods)

    measured = MeasuredField(observed.speed_kmh[path], observed.is_a_station[path]).in_columns(time)
    modelled_kmh = np.fmin.reduceat(fitted.modelled.speed_kmh[np.ix_(path, day.periods)], time.first_periods, axis=1)

    if may_resize:
        resize(ax, PAPER)

    subtitle = joined_remarks([day.date, fitted.measured.study.net.name, "a replay: the model was fitted to this day"])
    draw_heading(ax, f"Measured and modelled speed from {route.from_first_to_last}", subtitle)
    ax.set_axis_off()

    # Every day of a fit has the same scale.
    scale = SpeedScale(np.fmax(fitted.observed.speed_kmh[path], fitted.modelled.speed_kmh[path]), route.in_miles)

    left = _speed_panel(ax, MEASURED_BOX, "Measured", route, time)
    left.set_ylabel(f"{route.unit} in driving direction (upwards)", fontsize=AXIS_FONT_SIZE)
    scale.paint(left, time.edges, route.edges, measured.speed_kmh)
    hatch_the_interpolated(left, measured, route, time)

    right = _speed_panel(ax, MODELLED_BOX, "Modelled", route, time)
    right.tick_params(labelleft=False)
    scale.draw_bar(ax, scale.paint(right, time.edges, route.edges, modelled_kmh), BAR_BOX)

    for panel in (left, right):
        mark_stations(panel, measured, route)
        _mark_heads(panel, observed, route)

    _name_heads(right, fitted, observed, route)
    _draw_travel_times(_panel(ax, TRAVEL_TIME_BOX, time), fitted, day, route)
    _draw_legend(ax, measured, has_heads=bool(observed.heads_a_queue[path].any()))


def _panel(ax: Axes, box: Box, time: TimeAxis) -> Axes:
    panel = ax.inset_axes(box)
    time.label_by_the_clock(panel, shared_column_shows="slowest", most_ticks=MOST_TICKS)
    panel.tick_params(labelsize=TICK_FONT_SIZE)
    panel.set_xlim(0, len(time.periods))
    return panel


def _speed_panel(ax: Axes, box: Box, title: str, route: RouteAxis, time: TimeAxis) -> Axes:
    panel = _panel(ax, box, time)
    panel.set(xlabel="", ylim=(0, route.length))
    panel.set_title(title, loc="left", fontsize=AXIS_FONT_SIZE + 1, fontweight="bold", color=palette.INK, pad=4)
    return panel


def _head_distances(route: RouteAxis) -> Floats:
    """A head stands at its start, where it lets no more in. An exit lies at the end."""
    is_an_exit = route.net.has_exit & ~route.net.has_on_ramp
    return np.where(is_an_exit[route.path], route.ends, route.starts)


def _mark_heads(ax: Axes, observed: Observed, route: RouteAxis) -> None:
    """The measured ones, on both panels."""
    positions, periods = np.nonzero(observed.heads_a_queue[route.path])
    distances = _head_distances(route)[positions]
    ax.hlines(distances, periods, periods + 1, colors=palette.INK, linewidth=HEAD_WIDTH, capstyle="projecting")


def _name_heads(ax: Axes, fitted: FittedDays, observed: Observed, route: RouteAxis) -> None:
    """In the right margin, the costliest first, as far as there is room."""
    net = observed.net
    measured_index = fitted.measured.study.net.index

    rank_at = {}
    for position in where_true(any_in_row(observed.heads_a_queue[route.path])):
        segment = route.path[position]
        as_measured = net.feeder[segment] if observed.is_added[segment] else segment
        rank_at[position] = int(fitted.measured.rank[measured_index[net.ids[as_measured]]])

    distances = _head_distances(route)
    named = sorted(route.spaced_out(sorted(rank_at, key=rank_at.__getitem__), distances, ROOM_FOR_NAMES))

    names = []
    for position in named:
        segment = route.path[position]
        name = "beyond the edge" if observed.is_added[segment] else net.ids[segment]
        names.append(literal(f"{rank_at[position]}. {name}", LONGEST_NAME))

    margin = ax.secondary_yaxis("right")
    margin.set_yticks(distances[named], names)
    margin.tick_params(labelsize=NOTE_FONT_SIZE)


def _draw_travel_times(ax: Axes, fitted: FittedDays, day: Day, route: RouteAxis) -> None:
    """Both are over the part of the route on which a speed is known in that period."""
    observed = fitted.observed
    path = route.path.tolist()
    measured = travel_minutes(observed, observed.speed_kmh, path)
    modelled = travel_minutes(observed, fitted.modelled.speed_kmh, path)

    middles = np.arange(len(day.periods)) + 0.5
    ax.plot(middles, measured[day.periods], color=palette.INK, linewidth=1.6, label="measured")
    ax.plot(middles, modelled[day.periods], color=palette.LOS["E"], linewidth=1.6, linestyle="--", label="modelled")

    all_minutes = np.append(measured, modelled)
    ax.set_ylim(0, ROOM_ABOVE * all_minutes[np.isfinite(all_minutes)].max(initial=1))
    ax.legend(fontsize=LEGEND_FONT_SIZE, loc="lower right", ncols=2, frameon=False, borderaxespad=0.1)
    ax.spines[["top", "right"]].set_visible(False)

    lengths = (as_column(route.lengths) * is_stated(observed.speed_kmh[np.ix_(route.path, day.periods)])).sum(axis=0)
    shortest, longest = f"{lengths.min():.1f}", f"{lengths.max():.1f}"
    over = longest if shortest == longest else f"{shortest} to {longest}"
    ax.set_ylabel(f"travel time, min\nover {over} {route.unit}", fontsize=AXIS_FONT_SIZE)


def _draw_legend(ax: Axes, measured: MeasuredField, has_heads: bool) -> None:
    keys = field_keys(measured)
    if has_heads:
        keys.append(Line2D([], [], color=palette.INK, linewidth=HEAD_WIDTH, label="measured head, with its rank"))

    ax.legend(
        handles=keys, ncols=2, fontsize=LEGEND_FONT_SIZE, loc="upper left", bbox_to_anchor=LEGEND_CORNER, frameon=False
    )

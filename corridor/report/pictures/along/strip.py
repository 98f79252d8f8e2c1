"""The strip diagram: the road, its volumes and its ratios in one period, one above the other."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from corridor.arrays import Floats, Ints, Letters, Mask
from corridor.methods.base import HCM_METHODS
from corridor.report import palette
from corridor.report.pictures.along.road_panel import draw_road_panel, has_a_flow
from corridor.report.pictures.along.route_axis import RouteAxis
from corridor.report.pictures.along.speed_panel import draw_speed_panel
from corridor.report.pictures.figure import (
    AXIS_FONT_SIZE,
    LEGEND_FONT_SIZE,
    NOTE_FONT_SIZE,
    TICK_FONT_SIZE,
    Paper,
    draw_heading,
    joined_remarks,
    letter_colours,
    resize,
)
from corridor.report.readable import title_of
from corridor.result.measured_study import MeasuredStudy
from corridor.result.study import Snapshot
from corridor.result.tables import Tables
from corridor.schema import LETTERS

PAPER = Paper(width=11, height=6.8, left=0.85, right=0.35, bottom=0.55)


class _Panel(NamedTuple):
    """As shares of the diagram's height."""

    bottom: float
    height: float


ROAD_PANEL = _Panel(bottom=0.66, height=0.33)
VOLUME_PANEL = _Panel(bottom=0.46, height=0.17)
RATIO_PANEL = _Panel(bottom=0.0, height=0.43)

VOLUME_PANEL_ABOVE_SPEEDS = _Panel(bottom=0.53, height=0.11)
SPEED_PANEL = _Panel(bottom=0.3, height=0.2)
RATIO_PANEL_BELOW_SPEEDS = _Panel(bottom=0.0, height=0.27)

PANEL_OF_SPEEDS_ALONE = _Panel(bottom=0.0, height=0.62)

END_MARGIN = 0.015
"""Room before and after the route, as a share of its length."""

LEAST_TOP_RATIO = 1.2
ROOM_FOR_NAMES_ABOVE = 1.3
"""The ratio's axis always shows some of F, and reaches so many times the highest ratio."""

METHODS_BY_DENSITY = (*HCM_METHODS, "rural")
"""Their letters follow from density, so no band of ratios belongs to one letter."""

VISIBLE_IMPEDANCE = 0.005
"""The ratio without queues is drawn too, if it is somewhere lower by more than this."""

ROOM_FOR_NAMES = 9
ROOM_FOR_RANKS = 60
"""So many fit side by side. A bottleneck without room for its name shows its rank."""

LONGEST_NAME = 22
"""In characters."""

NAME_LIFT = 23
RANK_LIFT = 8
"""Points above the ratio's line: names stand clear of the ranks."""


def draw_strip(tables: Tables, path: Ints, period: int, ax: Axes, may_resize: bool) -> None:
    study = tables.study
    route = RouteAxis(tables, path)
    snapshot = study.snapshot(np.array([period]))

    if may_resize:
        resize(ax, PAPER)

    subtitle = joined_remarks([study.net.name, title_of(tables), study.periods.text(period)])
    draw_heading(ax, f"From {route.from_first_to_last}", subtitle)
    ax.set_axis_off()

    draw_road_panel(_add_panel(ax, ROAD_PANEL, route), route, snapshot)

    if not isinstance(study, MeasuredStudy):
        _draw_volumes(_add_panel(ax, VOLUME_PANEL, route), route, snapshot)
        _draw_ratios(_add_panel(ax, RATIO_PANEL, route), route, snapshot)
    elif study.has_volumes:
        _draw_volumes(_add_panel(ax, VOLUME_PANEL_ABOVE_SPEEDS, route), route, snapshot)
        draw_speed_panel(_add_panel(ax, SPEED_PANEL, route), route, study, snapshot)
        _draw_ratios(_add_panel(ax, RATIO_PANEL_BELOW_SPEEDS, route), route, snapshot)
    else:
        speeds = _add_panel(ax, PANEL_OF_SPEEDS_ALONE, route)
        draw_speed_panel(speeds, route, study, snapshot)
        speeds.set_xlabel(f"{route.unit} in driving direction", fontsize=AXIS_FONT_SIZE)
        if study.jams:
            _mark_bottlenecks(speeds, route, np.zeros(len(path)))


def _add_panel(ax: Axes, panel: _Panel, route: RouteAxis) -> Axes:
    """Only the lowest panel numbers the distances."""
    panel_ax = ax.inset_axes((0, panel.bottom, 1, panel.height))
    panel_ax.set_xlim(-END_MARGIN * route.length, (1 + END_MARGIN) * route.length)
    panel_ax.tick_params(labelsize=TICK_FONT_SIZE, labelbottom=panel.bottom == 0)
    panel_ax.spines["top"].set_visible(False)
    panel_ax.spines["right"].set_visible(False)
    return panel_ax


def _where_rated(figures: Floats, route: RouteAxis, snapshot: Snapshot) -> Floats:
    """Along the route, with NaN where no count bears on a segment. A slow one is F all the same."""
    return np.where(has_a_flow(snapshot)[route.path], figures[route.path, 0], np.nan)


def _grey_out(ax: Axes, route: RouteAxis, is_unrated: Mask, top: float) -> None:
    if is_unrated.any():
        heights = np.where(is_unrated, top, 0)
        ax.stairs(heights, route.edges, fill=True, color=palette.NOT_RATED_GREY, label=palette.NOT_RATED)
        ax.legend(fontsize=LEGEND_FONT_SIZE, loc="lower left", ncols=3)


def _draw_volumes(ax: Axes, route: RouteAxis, snapshot: Snapshot) -> None:
    """The demand, and with queues over time also the flow that leaves each segment."""
    demand = _where_rated(snapshot.flows.volume, route, snapshot)
    ax.stairs(demand, route.edges, fill=True, facecolor="#dfe3e7", edgecolor=palette.MUTED, linewidth=1, label="demand")
    ax.set_ylabel("veh/h", fontsize=AXIS_FONT_SIZE)

    if "served" in snapshot.details.columns:
        served = _where_rated(np.asarray(snapshot.details.columns["served"], float), route, snapshot)
        ax.stairs(served, route.edges, baseline=None, color=palette.INK, linewidth=1.6, label="served")
        ax.legend(
            fontsize=NOTE_FONT_SIZE, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0
        )


def _draw_ratios(ax: Axes, route: RouteAxis, snapshot: Snapshot) -> None:
    settings = route.tables.study.settings
    x = _where_rated(snapshot.rating.x, route, snapshot)
    x_isolated = _where_rated(snapshot.rating.x_isolated, route, snapshot)
    top = max(LEAST_TOP_RATIO, np.nanmax(x, initial=0) * ROOM_FOR_NAMES_ABOVE)

    if settings.method in METHODS_BY_DENSITY:
        _draw_letter_bars(ax, route, x, snapshot.rating.los[route.path, 0])
    else:
        _draw_letter_bands(ax, [0, *settings.parameters.limits["hbs"], top])

    ax.stairs(x, route.edges, baseline=None, color=palette.INK, linewidth=1.6, label="x")
    if (x > x_isolated + VISIBLE_IMPEDANCE).any():
        meaning = "x alone" if settings.queues else "without queues"
        ax.stairs(x_isolated, route.edges, baseline=None, color=palette.INK, linestyle=":", label=meaning)
        ax.legend(fontsize=LEGEND_FONT_SIZE, loc="lower left", ncols=2)

    _mark_bottlenecks(ax, route, np.nan_to_num(x))
    _grey_out(ax, route, np.isnan(x), top)

    ax.set_ylim(0, top)
    is_counted = isinstance(route.tables.study, MeasuredStudy) and not settings.queues
    ax.set_ylabel("x, flow over capacity" if is_counted else "x, demand over capacity", fontsize=AXIS_FONT_SIZE)
    ax.set_xlabel(f"{route.unit} in driving direction", fontsize=AXIS_FONT_SIZE)


def _draw_letter_bars(ax: Axes, route: RouteAxis, x: Floats, letters: Letters) -> None:
    """Each segment's ratio in the colour of its letter, and a line at capacity."""
    ax.bar(route.starts, x, route.lengths, align="edge", color=letter_colours(letters))
    ax.axhline(1, color=palette.LOS["F"], linewidth=1, linestyle="--")


def _draw_letter_bands(ax: Axes, band_edges: list[float]) -> None:
    """Each letter's range of ratios, with the letter just beyond the right edge."""
    for letter, low, high in zip(LETTERS, band_edges[:-1], band_edges[1:], strict=True):
        ax.axhspan(low, high, color=palette.LOS[letter], alpha=0.4, linewidth=0)
        ax.text(1.005, (low + high) / 2, letter, transform=ax.get_yaxis_transform(), va="center", fontsize=8)


def _mark_bottlenecks(ax: Axes, route: RouteAxis, x: Floats) -> None:
    named = route.bottlenecks(ROOM_FOR_NAMES)

    for position in route.bottlenecks(ROOM_FOR_RANKS):
        if position in named:
            text = route.bottleneck_name(position, LONGEST_NAME)
            lift = NAME_LIFT
        else:
            text = str(route.rank(position))
            lift = RANK_LIFT

        ax.annotate(
            text,
            xy=(route.middles[position], x[position]),
            xytext=(0, lift),
            textcoords="offset points",
            ha="center",
            fontsize=NOTE_FONT_SIZE,
            bbox={"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0.5},
            arrowprops={"arrowstyle": "-", "linewidth": 0.6},
        )

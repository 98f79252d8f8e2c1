"""A simulation's pictures: the map of its queues, and heat maps of SUMO's speeds beside the wave model's."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh

from corridor.arrays import Floats, Ints
from corridor.report import palette
from corridor.report.pictures.along.route_axis import RouteAxis
from corridor.report.pictures.along.speed_map import name_segments
from corridor.report.pictures.along.speed_scale import SpeedScale
from corridor.report.pictures.along.time_axis import TimeAxis
from corridor.report.pictures.figure import (
    AXIS_FONT_SIZE,
    TICK_FONT_SIZE,
    Paper,
    draw_heading,
    joined_remarks,
    resize,
)
from corridor.report.pictures.maps.content import Label, Theme
from corridor.report.pictures.maps.sheet import draw_map
from corridor.report.simulation_files import QUEUE_COLOURS
from corridor.simulation.findings import MOST_WAITING_UNNAMED, Findings

PAPER = Paper(width=12, height=6.4, left=0.75, right=1.6, bottom=1.25)

SUMO_BOX = (0, 0, 0.485, 0.94)
WAVES_BOX = (0.515, 0, 0.485, 0.94)
BAR_BOX = (0.6, -0.175, 0.4, 0.028)
"""Left, bottom, width and height, as shares of the whole."""

MOST_LABELS = 5
MOST_TIMES_NAMED = 6


def _subtitle(found: Findings, *more: str) -> str:
    seeds = "1 seed" if found.seed_count == 1 else f"mean of {found.seed_count} seeds"
    return joined_remarks([found.net.name, seeds, "drivers not calibrated", *more])


def draw_queue_map(found: Findings, ax: Axes, may_resize: bool) -> None:
    """Each segment in the colour of the models that have a queue there, with the manual's letter on it."""
    net = found.net
    segments = found.segments.loc[net.ids.tolist()]
    categories = segments["queue_in"].fillna(palette.NOT_RATED).to_numpy(object)

    colours = QUEUE_COLOURS
    if palette.NOT_RATED in categories:
        colours = {palette.NOT_RATED: palette.NOT_RATED_GREY, **colours}

    labels = []
    for segment in np.argsort(found.share_of_free_speed)[:MOST_LABELS].tolist():
        if found.queue_in_sumo[segment].any():
            text = f"{net.ids[segment]}: {np.nanmin(found.speed_kmh[segment]):.0f} km/h"
            labels.append(Label(segment, text, colours[categories[segment]]))

    theme = Theme(
        title="Queues in SUMO and in the wave model",
        subtitle=_subtitle(found, "in any period" if found.tables.several else "", "letters are the manual's"),
        legend_title="Queue in",
        categories=categories,
        colours=colours,
        letters=segments["los"].fillna("").to_numpy(object),
        labels=labels,
        focus=labels[0].segment if labels else None,
    )
    draw_map(net, theme, ax, may_resize)


def draw_heat_maps(found: Findings, path: Ints, ax: Axes, may_resize: bool) -> None:
    """Both show each segment's mean speed, so that they can be compared cell by cell."""
    route = RouteAxis(found.tables, path)
    if may_resize:
        resize(ax, PAPER)

    ax.set_axis_off()
    has_blanks = np.isnan(found.speed_kmh[path]).any()
    blanks = "grey: no vehicle, or not rated" if has_blanks else ""
    draw_heading(ax, f"Speed from {route.from_first_to_last}", _subtitle(found, blanks))

    scale = SpeedScale(np.hstack([found.speed_kmh[path], found.wave_speed_kmh[path]]), route.in_miles)
    left = ax.inset_axes(SUMO_BOX)
    right = ax.inset_axes(WAVES_BOX)
    mesh = _draw_panel(left, "SUMO", found.speed_kmh, found.waiting, route, scale)
    _draw_panel(right, "Wave model", found.wave_speed_kmh, found.waves.waiting, route, scale)

    left.set_ylabel(f"{route.unit} in driving direction (upwards)", fontsize=AXIS_FONT_SIZE)
    right.tick_params(labelleft=False)
    name_segments(right, route)
    scale.draw_bar(ax, mesh, BAR_BOX)


def _draw_panel(
    ax: Axes, model: str, speed_kmh: Floats, waiting: Floats, route: RouteAxis, scale: SpeedScale
) -> QuadMesh:
    time = TimeAxis(route.tables.study.periods)
    slowest = np.fmin.reduceat(speed_kmh[route.path], time.first_periods, axis=1)
    mesh = scale.paint(ax, time.edges, route.edges, slowest)

    time.label(ax, shared_column_shows="slowest")
    ax.tick_params(labelsize=TICK_FONT_SIZE)
    if len(ax.get_xticks()) > MOST_TIMES_NAMED:
        for label in ax.get_xticklabels()[1::2]:
            label.set_visible(False)

    most_waiting = waiting[route.path].sum(axis=0).max()
    if most_waiting > MOST_WAITING_UNNAMED:
        model += f": up to {most_waiting:,.0f} more vehicles wait to enter"
    ax.set_title(model, loc="left", fontsize=AXIS_FONT_SIZE, color=palette.INK)
    return mesh

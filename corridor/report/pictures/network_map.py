"""Composes a map: heading, legend, scale, credit and a detail."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.patheffects import Normal, Stroke

from corridor import geo
from corridor.network.model import Network
from corridor.report import palette
from corridor.report.layout import Layout, lay_out
from corridor.report.pictures.canvas import Canvas, heading, literal, own_figure
from corridor.report.pictures.painter import OVERLAYS, Painter, Theme

DETAIL_FROM = 7.0
"""Metres a point from which ramps run together, so that a detail is added."""


def credit(net: Network) -> str:
    notes = (note for text in set(net.texts("notes")) for note in text.split("; ") if note.startswith("road data "))
    return next(notes, "")


def draw_map(net: Network, theme: Theme, ax: Any, ours: bool) -> None:
    layout = lay_out(net)
    xy = np.vstack([line for line in layout.lines if line is not None])
    bounds = np.concatenate([xy.min(axis=0), xy.max(axis=0)])
    if layout.schematic:
        bounds += (0, -170, 0, 90)
    if ours:
        east, north = np.maximum(bounds[2:] - bounds[:2], 1)
        own_figure(ax, 10, float(np.clip(9.6 * north / east + 1.6, 4.6, 9.6)), 0.2, 0.2, 0.35)
    heading(ax, theme.title, theme.subtitle)
    canvas = Canvas(ax, bounds)
    painter = Painter(canvas, net, layout, theme)
    _legend(canvas, theme)
    if not layout.schematic:
        canvas.scale_bar()
        if theme.focus is not None and canvas.scale > DETAIL_FROM:
            _detail(canvas, net, layout, theme, theme.focus)
    painter.annotate()
    missing = sum(line is None for line in layout.lines)
    remarks = ["Schematic: not to scale" if layout.schematic else "North is up", credit(net)]
    remarks.append(f"{missing} segments without geometry are not drawn" if missing else "")
    ax.annotate(
        literal(" · ".join(filter(None, remarks))),
        (1, 0),
        (0, -5),
        "axes fraction",
        "offset points",
        ha="right",
        va="top",
        fontsize=7,
        color=palette.MUTED,
    )


def _legend(canvas: Canvas, theme: Theme) -> None:
    handles: list[Any] = [
        Patch(facecolor=c, edgecolor=palette.INK, linewidth=0.5, label=v) for v, c in theme.colours.items()
    ]

    for name, mask in theme.overlays.items():
        text, style = OVERLAYS[name]
        under = [Stroke(linewidth=4, foreground=palette.MUTED), Normal()] if name == "estimated" else None
        handles += [Line2D([], [], label=text, linewidth=2, dash_capstyle="round", path_effects=under, **style)] * bool(
            mask.any()
        )
    legend = canvas.ax.legend(
        handles=handles,
        title=theme.legend_title,
        fontsize=7.5,
        title_fontsize=8,
        loc="lower left",
        borderaxespad=0,
        labelspacing=0.3,
        framealpha=0.95,
        alignment="left",
        edgecolor="#b9c0c7",
    )
    box = canvas.corner(np.array(legend.get_window_extent().size) * 72 / canvas.ax.figure.dpi)
    legend.set_bbox_to_anchor(box[:2] / canvas.size)
    legend.set_zorder(10)


def _detail(canvas: Canvas, net: Network, layout: Layout, theme: Theme, focus: int) -> None:
    """An inset around a segment, if there is room."""
    line = layout.lines[focus]
    if line is None:
        return
    sizes = [np.array([side * 1.2, side]) for side in np.minimum((290, 260, 230, 200, 170, 140), canvas.size[1] * 0.5)]
    size = min(sizes, key=lambda size: canvas.covers(box := canvas.corner(size, False)) + 1000 * canvas.overlaps(box))
    box = canvas.corner(size, False)
    reach = max(min(1000.0, 55 * canvas.scale), float(geo.distances(line)[-1]) * 0.7)
    if canvas.covers(box) > len(canvas.ink) / 25 or canvas.overlaps(box) or 2 * reach / size[1] > canvas.scale / 2:
        return
    canvas.reserve(box)
    centre = line.mean(axis=0)
    ax = canvas.ax.inset_axes([*(box[:2] / canvas.size), *(size / canvas.size)], zorder=8)
    ax.set_position(ax.get_axes_locator()(ax, None))
    inset = Canvas(ax, np.concatenate([centre - reach, centre + reach]), 0)
    numbers = [label._replace(text=label.number) for label in theme.labels if label.number]
    painter = Painter(inset, net, layout, replace(theme, labels=numbers))
    inset.reserve(np.array([0, size[1] - 14, 35, size[1]]))
    ax.annotate(
        "Detail",
        (0, 1),
        (4, -10),
        "axes fraction",
        "offset points",
        fontsize=7.5,
        color=palette.MUTED,
        zorder=9,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 1},
    )
    inset.scale_bar()
    painter.annotate()
    canvas.ax.add_patch(
        Rectangle(
            inset.origin, *(inset.size * inset.scale), fill=False, edgecolor=palette.MUTED, linewidth=0.7, zorder=5
        )
    )

"""Diagrams along a route: the strip of one period, and the heat map of all."""

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from corridor.arrays import Array
from corridor.report import palette
from corridor.report.pictures.canvas import heading, literal, own_figure
from corridor.result.rows import QUEUE_SHOWN
from corridor.result.tables import Tables
from corridor.schema import LETTERS, MILE

COLOURS = np.array(list(palette.LOS.values()))


def _distances(tables: Tables, path: Array) -> tuple[Array, str]:
    """The ends of the segments, and their unit."""
    metres, unit = (MILE, "miles") if tables.study.settings.method == "hcm" and not tables.metric else (1000, "km")
    return np.append(0, np.cumsum(tables.study.net.length_m[path]) / metres), unit


def _spaced(places: Array, order: Any, gap: float) -> list[int]:
    """Those of the places, taken in this order, that keep their distance from each other."""
    kept: list[int] = []
    for k in order:
        if all(abs(places[k] - places[other]) >= gap for other in kept):
            kept.append(int(k))
    return kept


def _ranked(tables: Tables, path: Array, middles: Array, gap: float) -> list[int]:
    rank = tables.rank[path]
    return _spaced(
        middles, [k for k in np.argsort(rank) if 0 < rank[k] <= max(tables.headline, 10 * tables.several)], gap
    )


def draw_strip(tables: Tables, path: Array, period: int, ax: Any, ours: bool) -> None:
    study, net, (marks, unit) = tables.study, tables.study.net, _distances(tables, path)
    _, flows, rating, details = study.snapshot(np.array([period]))
    if ours:
        own_figure(ax, 11, 6.8, 0.85, 0.35, 0.55)
    when = study.periods.text(period)
    heading(
        ax, f"From {net.ids[path[0]]} to {net.ids[path[-1]]}", " · ".join(filter(None, [net.name, tables.title, when]))
    )
    ax.set_axis_off()
    road, volume, ratio = (ax.inset_axes([0, low, 1, size]) for low, size in ((0.66, 0.33), (0.46, 0.17), (0, 0.43)))
    for each in (road, volume, ratio):
        each.set_xlim(-0.015 * marks[-1], 1.015 * marks[-1])
        each.tick_params(labelsize=8, labelbottom=each is ratio)
        each.spines[["top", "right"]].set_visible(False)
    queued = details.columns["queue_prob"][path, 0] >= QUEUE_SHOWN if "queue_prob" in details.columns else path < 0
    _road(road, tables, path, marks, rating.los[path, 0], queued, flows)
    volume.stairs(flows.volume[path, 0], marks, fill=True, facecolor="#dfe3e7", edgecolor=palette.MUTED, linewidth=1)
    volume.set_ylabel("veh/h", fontsize=9)
    x, top = rating.x[path, 0], max(1.2, rating.x[path, 0].max() * 1.3)
    if study.settings.method in ("hcm", "rural"):  # Their letters follow from density, not from x.
        ratio.bar(marks[:-1], x, np.diff(marks), align="edge", color=COLOURS[rating.los[path, 0]])
        ratio.axhline(1, color=palette.LOS["F"], linewidth=1, linestyle="--")
    else:
        limits = [0, *study.settings.parameters.limits["hbs"], top]
        for k, letter in enumerate(LETTERS):
            ratio.axhspan(limits[k], limits[k + 1], color=COLOURS[k], alpha=0.4, linewidth=0)
            ratio.text(
                1.005,
                (limits[k] + limits[k + 1]) / 2,
                letter,
                transform=ratio.get_yaxis_transform(),
                va="center",
                fontsize=8,
            )
    ratio.stairs(x, marks, baseline=None, color=palette.INK, linewidth=1.6, label="x")
    if (x > rating.x_isolated[path, 0] + 0.005).any():
        ratio.stairs(
            rating.x_isolated[path, 0], marks, baseline=None, color=palette.INK, linestyle=":", label="without queues"
        )
        ratio.legend(fontsize=8, loc="lower left", ncols=2)
    middles = (marks[1:] + marks[:-1]) / 2
    named = _ranked(tables, path, middles, marks[-1] / 9)
    for k in _ranked(tables, path, middles, marks[-1] / 60):
        text = literal(f"{tables.rank[path[k]]}. {net.ids[path[k]]}", 22) if k in named else str(tables.rank[path[k]])
        ratio.annotate(
            text,
            (middles[k], x[k]),
            (0, 23 if k in named else 8),
            textcoords="offset points",
            ha="center",
            fontsize=7.5,
            bbox={"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0.5},
            arrowprops={"arrowstyle": "-", "linewidth": 0.6},
        )
    ratio.set_ylim(0, top)
    ratio.set_ylabel("x, demand over capacity", fontsize=9)
    ratio.set_xlabel(f"{unit} in driving direction", fontsize=9)


def _road(ax: Any, tables: Tables, path: Array, marks: Array, los: Array, queued: Array, flows: Any) -> None:
    net, whole = tables.study.net, marks[-1]
    lanes, middles, widths = net.lanes[path], (marks[1:] + marks[:-1]) / 2, np.diff(marks)
    unit = max(lanes.max(), 3) / 4
    ax.bar(marks[:-1], -lanes, widths, align="edge", color=COLOURS[los], edgecolor=palette.INK, linewidth=0.4)
    for lane in range(1, int(lanes.max())):
        ax.hlines(
            [-lane] * int((lanes > lane).sum()),
            marks[:-1][lanes > lane],
            marks[1:][lanes > lane],
            "white",
            (0, (4, 4)),
            linewidth=0.6,
        )
    for k in _spaced(middles, np.argsort(-los, kind="stable"), whole / 70):
        ax.text(middles[k], 0.25 * unit, LETTERS[los[k]], ha="center", fontsize=7.5, fontweight="bold")
    if queued.any():
        ax.hlines(
            [1.25 * unit] * int(queued.sum()),
            marks[:-1][queued],
            marks[1:][queued],
            "black",
            (0, (1, 1)),
            linewidth=2,
            label="queue from downstream",
        )
        ax.legend(fontsize=7.5, loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0)
    for has, volumes, sign, places in (
        (net.has_on_ramp, flows.on, 1, marks[:-1]),
        (net.has_exit, flows.off, -1, marks[1:]),
    ):
        there = np.flatnonzero(has[path])
        shown = _spaced(places, there[np.argsort(-volumes[path[there], 0])], whole / 26)
        for k in there.tolist():
            # A ramp without room for its figure stops short, so that each figure belongs to one arrow.
            depth = lanes.max() + unit * (1 if sign > 0 else 1.9) if k in shown else lanes[k] + 0.55 * unit
            gore, far = (places[k], -lanes[k]), (places[k] - sign * whole / (120 if k in shown else 240), -depth)
            colour = "#2166ac" if sign > 0 else "#b4500a"
            ax.annotate(
                "",
                *((gore, far) if sign > 0 else (far, gore)),
                arrowprops={"arrowstyle": "->", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 0.9},
            )
            if k in shown:
                change, blank = sign * round(volumes[path[k], 0]), {"facecolor": "white", "linewidth": 0, "pad": 0.6}
                text = f"{change:+}" if change else "0"
                ax.text(*far, text, ha="center", va="top", fontsize=7, color=colour, bbox=blank, zorder=5)
    ax.set(ylim=(-lanes.max() - 2.8 * unit, 1.6 * unit), yticks=[], xticks=[])
    ax.set_ylabel("lanes and ramps", fontsize=9)
    ax.spines[:].set_visible(False)


def draw_heat_map(tables: Tables, path: Array, ax: Any, ours: bool) -> None:
    study, net, periods, (marks, unit) = tables.study, tables.study.net, tables.study.periods, _distances(tables, path)
    if ours:
        own_figure(ax, 11, 6.4, 0.75, 1.6, 0.95)
    heading(
        ax,
        f"Level of service from {net.ids[path[0]]} to {net.ids[path[-1]]}",
        f"{net.name} · {tables.title} · each period rated by itself",
    )
    # More periods than the picture has columns: each column shows the worst of its periods, so that none is lost.
    group = -(-len(periods) // 1200)
    starts = np.arange(0, len(periods), group)
    los = np.maximum.reduceat(study.los[path], starts, axis=1)
    ax.pcolormesh(
        np.append(starts, len(periods)), marks, los, cmap=ListedColormap(COLOURS), vmin=-0.5, vmax=5.5, rasterized=True
    )
    step = next(
        (s for s in (1, 2, 3, 4, 8, 12, 24, 48, 96, 168, 336, 672) if len(periods) / s <= 12), -(-len(periods) // 12)
    )
    ticks = np.arange(0, len(periods), step)
    texts = [literal(periods.text(t), 22) for t in ticks.tolist()]
    day = periods.text(0)[:11]
    one_day = periods.clock is not None and len(day) == 11 and periods.text(-1).startswith(day)
    ax.set_xticks(
        ticks + 0.5 * (periods.clock is None), [text[11:] if one_day else text.replace(" ", "\n", 1) for text in texts]
    )
    ax.set_xlabel((day if one_day else "period") + f" (each column: the worst of {group})" * (group > 1), fontsize=9)
    ax.set_ylabel(f"{unit} in driving direction (upwards)", fontsize=9)
    ax.tick_params(labelsize=8)
    middles = (marks[1:] + marks[:-1]) / 2
    for k in _ranked(tables, path, middles, marks[-1] / 32):
        text = literal(f"{tables.rank[path[k]]}. {net.ids[path[k]]}", 24)
        ax.annotate(
            text,
            (len(periods), middles[k]),
            (9, 0),
            textcoords="offset points",
            va="center",
            fontsize=7.5,
            arrowprops={"arrowstyle": "-", "linewidth": 0.6, "shrinkB": 0, "relpos": (0, 0.5)},
        )
    handles = [Patch(facecolor=c, edgecolor=palette.INK, linewidth=0.5, label=name) for name, c in palette.LOS.items()]
    ax.legend(
        handles=handles,
        ncols=6,
        fontsize=8,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        frameon=False,
        columnspacing=1,
        borderaxespad=0.1,
    )

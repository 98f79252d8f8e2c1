"""Charts of ramp flow against mainline flow: nomographs and calibrations."""

from typing import Any

import numpy as np

from corridor.design.calibrate import Fit
from corridor.design.nomograph import Curves, service_volumes
from corridor.report import palette
from corridor.report.pictures.canvas import heading, literal, own_figure
from corridor.schema import LETTERS

MOST_NAMED = 12


def _frame(ax: Any, ours: bool, title: str, subtitle: str, unit: str) -> None:
    if ours:
        own_figure(ax, 8.5, 6, 0.85, 0.3, 0.6)
    heading(ax, title, subtitle)
    ax.set_xlabel(f"through traffic, {unit}", fontsize=9)
    ax.set_ylabel(f"ramp, {unit}", fontsize=9)
    ax.tick_params(labelsize=8)
    ax.grid(color=palette.INK, alpha=0.12, linewidth=0.5)


def draw_nomograph(curves: Curves, ax: Any, ours: bool) -> None:
    _frame(ax, ours, f"Level of service of type {curves.name}", curves.about, curves.unit)
    points = curves.points
    right = 1.1 * max([curves.most_main, *points["main"]])
    main = np.linspace(0, right, 2000)
    limits = curves.ramp_limits(main)
    top = 1.12 * max([limits[-1, 0], *points["ramp"]])
    bands = np.vstack([0 * main, limits, np.full(len(main), top)])
    # The letters stand along the ray from the origin that keeps farthest from the junctions.
    angles = np.arctan2(points["ramp"].to_numpy(float) / top, points["main"].to_numpy(float) / right)
    ray = main * top / right * np.tan(max((0.8, 0.6, 1.0, 0.4), key=lambda a: np.abs(angles - a).min(initial=0.15)))
    for k, letter in enumerate(LETTERS):
        ax.fill_between(main, bands[k], bands[k + 1], facecolor=palette.LOS[letter], alpha=0.6, linewidth=0)
        inside = np.flatnonzero((ray >= bands[k]) & (ray <= bands[k + 1]))
        middle = inside[len(inside) // 2] if len(inside) else 0
        ax.text(main[middle], ray[middle], letter, ha="center", va="center", fontsize=11, fontweight="bold")
    for limit in limits:
        shown = slice(int(np.count_nonzero(limit)) + 1)
        ax.plot(main[shown], limit[shown], color=palette.INK, linewidth=0.8)
    ax.scatter(points["main"], points["ramp"], 28, "white", edgecolors=palette.INK, zorder=4)
    named: list[Any] = []
    for row in points.sort_values("x", ascending=False).head(MOST_NAMED).itertuples():
        spot = np.array([row.main / right, row.ramp / top])
        if all((np.abs(spot - other) > (0.14, 0.035)).any() for other in named):
            named.append(spot)
            ax.annotate(
                literal(row.id, 28),
                (row.main, row.ramp),
                (6, 5),
                textcoords="offset points",
                fontsize=7.5,
                bbox={"facecolor": "white", "alpha": 0.85, "edgecolor": "none", "pad": 1},
            )
    ax.set(xlim=(0, right), ylim=(0, top))


def draw_fit(fit: Fit, ax: Any, ours: bool) -> None:
    summary = (
        f"{len(fit.points)} points; x misses 1 by {fit.rmse:.3f} (root mean square), by {fit.rmse_before:.3f} before"
    )
    _frame(ax, ours, f"Capacity of type {fit.fitted.name}", summary, "pc/h")
    right = 1.08 * max(fit.before.c_main, fit.fitted.c_main, fit.points["q_main"].max())
    main = np.linspace(0, right, 1000)
    for row, name, style in (
        (fit.before, "table", {"color": palette.MUTED, "linestyle": "--"}),
        (fit.fitted, "fitted", {"color": palette.LOS["F"]}),
    ):
        label = f"{name}: a = {row.a:.2f}, C_ramp = {row.c_ramp:.0f}, C_main = {row.c_main:.0f}"
        shown = np.append(main[main < row.c_main], row.c_main)
        ax.plot(shown, service_volumes(row, shown, [1.0])[0], label=label, **style)
    ax.scatter(fit.points["q_main"], fit.points["q_ramp"], 16, palette.LOS["A"], alpha=0.75, label=fit.basis, zorder=3)
    ax.set_xlim(0, right)
    ax.set_ylim(0, ax.get_ylim()[1] * 1.15)
    ax.legend(fontsize=8, loc="upper right")

"""Charts of ramp flow against mainline flow: nomographs and calibrations."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corridor.arrays import Floats
from corridor.design.calibrate import Fit
from corridor.design.nomograph import Curves, service_volumes
from corridor.parameters import JunctionType
from corridor.report import palette
from corridor.report.pictures.figure import (
    AXIS_FONT_SIZE,
    LEGEND_FONT_SIZE,
    NOTE_FONT_SIZE,
    TICK_FONT_SIZE,
    Paper,
    draw_heading,
    literal,
    resize,
)
from corridor.schema import LETTERS

PAPER = Paper(width=8.5, height=6, left=0.85, right=0.3, bottom=0.6)

NOMOGRAPH_ROOM_RIGHT = 1.1
NOMOGRAPH_ROOM_ABOVE = 1.12
FIT_ROOM_RIGHT = 1.08
FIT_ROOM_ABOVE = 1.15
"""An axis reaches so many times as far as what it must show."""

NOMOGRAPH_STEPS = 2000
FIT_STEPS = 1000
"""A curve is drawn through so many points, since it falls steeply at its end."""

LETTER_ANGLES = (0.8, 0.6, 1.0, 0.4)
CLEAR_ANGLE = 0.15
"""In radians, as if the chart were square: the rays on which the letters may stand, the best first, and the angle from
which a junction is out of their way."""

MOST_NAMED = 12
LONGEST_NAME = 28
"""So many of the junctions are named, those with the highest ratio first, with at most so many characters."""

NAME_SIZE = (0.14, 0.035)
"""The room that a name takes, as shares of the chart's width and height."""


def _draw_frame(ax: Axes, may_resize: bool, title: str, subtitle: str, unit: str) -> None:
    if may_resize:
        resize(ax, PAPER)

    draw_heading(ax, title, subtitle)
    ax.set_xlabel(f"through traffic, {unit}", fontsize=AXIS_FONT_SIZE)
    ax.set_ylabel(f"ramp, {unit}", fontsize=AXIS_FONT_SIZE)
    ax.tick_params(labelsize=TICK_FONT_SIZE)
    ax.grid(color=palette.INK, alpha=0.12, linewidth=0.5)


# The nomograph


def draw_nomograph(curves: Curves, ax: Axes, may_resize: bool) -> None:
    """The band of each letter, and the study's junctions of this type."""
    _draw_frame(ax, may_resize, f"Level of service of type {curves.name}", curves.about, curves.unit)
    junctions = curves.points

    right = NOMOGRAPH_ROOM_RIGHT * max([curves.most_main, *junctions["main"]])
    main = np.linspace(0, right, NOMOGRAPH_STEPS)
    ramp_limits = curves.ramp_limits(main)
    top = NOMOGRAPH_ROOM_ABOVE * max([ramp_limits.max(), *junctions["ramp"]])

    band_edges = [np.zeros(len(main)), *ramp_limits, np.full(len(main), top)]
    letter_ray = main * top / right * np.tan(_clearest_angle(junctions, right, top))
    for letter, lower_edge, upper_edge in zip(LETTERS, band_edges[:-1], band_edges[1:], strict=True):
        _draw_band(ax, letter, main, lower_edge, upper_edge, letter_ray)

    for ramp_limit in ramp_limits:
        down_to_zero = slice(int(np.count_nonzero(ramp_limit)) + 1)
        ax.plot(main[down_to_zero], ramp_limit[down_to_zero], color=palette.INK, linewidth=0.8)

    ax.scatter(junctions["main"], junctions["ramp"], s=28, c="white", edgecolors=palette.INK, zorder=4)
    _name_junctions(ax, junctions, right, top)
    ax.set(xlim=(0, right), ylim=(0, top))


def _clearest_angle(junctions: pd.DataFrame, right: float, top: float) -> float:
    """The letters stand along the ray from the origin that keeps farthest from the junctions."""
    junction_angles = np.arctan2(junctions["ramp"].to_numpy(float) / top, junctions["main"].to_numpy(float) / right)

    def clearance(angle: float) -> float:
        return float(np.abs(junction_angles - angle).min(initial=CLEAR_ANGLE))

    return max(LETTER_ANGLES, key=clearance)


def _draw_band(ax: Axes, letter: str, main: Floats, lower_edge: Floats, upper_edge: Floats, letter_ray: Floats) -> None:
    """The letter stands half-way along the part of the ray that crosses its band."""
    ax.fill_between(main, lower_edge, upper_edge, facecolor=palette.LOS[letter], alpha=0.6, linewidth=0)

    crossing = np.flatnonzero((letter_ray >= lower_edge) & (letter_ray <= upper_edge))
    half_way = crossing[len(crossing) // 2] if len(crossing) else 0
    ax.text(main[half_way], letter_ray[half_way], letter, ha="center", va="center", fontsize=11, fontweight="bold")


def _name_junctions(ax: Axes, junctions: pd.DataFrame, right: float, top: float) -> None:
    """A name that would run into an earlier one is left out."""
    busiest = junctions.sort_values("x", ascending=False).head(MOST_NAMED)

    named_places: list[Floats] = []
    for _, junction in busiest.iterrows():
        place = np.array([junction["main"] / right, junction["ramp"] / top])
        if any(_names_collide(place, named_place) for named_place in named_places):
            continue

        named_places.append(place)
        ax.annotate(
            literal(junction["id"], LONGEST_NAME),
            xy=(junction["main"], junction["ramp"]),
            xytext=(6, 5),
            textcoords="offset points",
            fontsize=NOTE_FONT_SIZE,
            bbox={"facecolor": "white", "alpha": 0.85, "edgecolor": "none", "pad": 1},
        )


def _names_collide(place: Floats, other_place: Floats) -> bool:
    return bool((np.abs(place - other_place) <= NAME_SIZE).all())


# The calibration


def draw_fit(fit: Fit, ax: Axes, may_resize: bool) -> None:
    """The flows measured at capacity, with the capacity curves of the table and of the fit."""
    points = fit.points
    subtitle = f"{len(points)} points; x misses 1 by {fit.rmse:.3f} (root mean square), by {fit.rmse_before:.3f} before"
    _draw_frame(ax, may_resize, f"Capacity of type {fit.fitted.name}", subtitle, "pc/h")

    right = FIT_ROOM_RIGHT * max(fit.before.c_main, fit.fitted.c_main, points["q_main"].max())
    main = np.linspace(0, right, FIT_STEPS)
    _draw_capacity_curve(ax, fit.before, main, "table", colour=palette.MUTED, linestyle="--")
    _draw_capacity_curve(ax, fit.fitted, main, "fitted", colour=palette.LOS["F"], linestyle="-")
    ax.scatter(points["q_main"], points["q_ramp"], s=16, c=palette.LOS["A"], alpha=0.75, label=fit.basis, zorder=3)

    _, highest_shown = ax.get_ylim()
    ax.set_xlim(0, right)
    ax.set_ylim(0, highest_shown * FIT_ROOM_ABOVE)
    ax.legend(fontsize=LEGEND_FONT_SIZE, loc="upper right")


def _draw_capacity_curve(
    ax: Axes, junction_type: JunctionType, main: Floats, name: str, colour: str, linestyle: str
) -> None:
    """The ramp flow at which x = 1, down to the mainline's own capacity."""
    c_main = junction_type.c_main
    main_up_to_capacity = np.append(main[main < c_main], c_main)
    (ramp_capacity,) = service_volumes(junction_type, main_up_to_capacity, [1.0])

    label = f"{name}: a = {junction_type.a:.2f}, C_ramp = {junction_type.c_ramp:.0f}, C_main = {c_main:.0f}"
    ax.plot(main_up_to_capacity, ramp_capacity, label=label, color=colour, linestyle=linestyle)

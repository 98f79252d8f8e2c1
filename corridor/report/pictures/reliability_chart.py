"""The distribution of the travel time index, with the index through the day and the causes of delay beside it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corridor.design.reliability.measures import RELIABLE_BELOW
from corridor.design.reliability.year import Year
from corridor.report import palette
from corridor.report.pictures.figure import (
    AXIS_FONT_SIZE,
    LEGEND_FONT_SIZE,
    TICK_FONT_SIZE,
    Paper,
    draw_heading,
    literal,
    resize,
)

PAPER = Paper(width=11, height=5.6, left=0.8, right=5.0, bottom=0.6)
DAY_PANEL = (1.17, 0.47, 0.73, 0.53)
CAUSE_PANEL = (1.17, 0.0, 0.73, 0.27)
"""Left, bottom, width and height, as shares of the distribution's axes."""

BLUE, LIGHT_BLUE, RED = palette.LOS["A"], palette.LOS["B"], palette.LOS["F"]

ROOM_BEYOND_THE_PTI = 1.5
LEAST_AXIS_END = 1.5
MOST_TIME_LABELS = 6


def draw_reliability(year: Year, title: str, ax: Axes, is_our_figure: bool) -> None:
    """On the user's axes, only the distribution is drawn."""
    measures = year.measures()
    _draw_distribution(year, measures, ax)
    subtitle = (
        f"{len(year.scenarios)} scenarios of {year.day_count} days · {measures['free_flow_min']:.1f} min at free flow"
    )
    draw_heading(ax, title, subtitle)

    if is_our_figure:
        resize(ax, PAPER)
        _draw_the_day(year.table_by_period(), ax.inset_axes(DAY_PANEL))
        _draw_causes(year, ax.inset_axes(CAUSE_PANEL))


def _draw_distribution(year: Year, measures: dict[str, float], ax: Axes) -> None:
    order = np.argsort(year.tti.ravel())
    tti = year.tti.ravel()[order]
    pct_up_to = 100 * np.cumsum(year.time_share.ravel()[order])
    axis_end = max(1 + ROOM_BEYOND_THE_PTI * (measures["pti"] - 1), LEAST_AXIS_END)

    ax.step([tti[0], *tti, max(axis_end, tti[-1])], [0, *pct_up_to, 100], where="post", color=BLUE, linewidth=2)
    ax.axvline(RELIABLE_BELOW, color=palette.MUTED, linewidth=0.8, linestyle=":")
    rating = f"{measures['rating_pct']:.1f} % under {RELIABLE_BELOW}"
    _label(ax, rating, (RELIABLE_BELOW, 8), palette.MUTED)

    for name, words, pct in (("tti_median", "median", 50), ("tti_80", "80th", 80), ("pti", "PTI", 95)):
        ax.plot(measures[name], pct, "o", color=RED, markersize=5)
        _label(ax, f"{words} {measures[name]:.2f}", (measures[name], pct), palette.INK)

    beyond = f" (the largest is {tti[-1]:.1f})" if tti[-1] > axis_end else ""
    ax.set(xlim=(min(1, tti[0]), axis_end), ylim=(0, 101))
    _dress(ax, f"travel time index{beyond}", "% of the time at or under it")
    ax.grid(color=palette.FRAME, linewidth=0.4)


def _label(ax: Axes, text: str, point: tuple[float, float], colour: str) -> None:
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    ax.annotate(text, point, (7, -13), textcoords="offset points", fontsize=AXIS_FONT_SIZE, color=colour, bbox=backing)


def _draw_the_day(by_period: pd.DataFrame, ax: Axes) -> None:
    positions = np.arange(len(by_period))
    for name, words, colour in (("pti", "95th", RED), ("tti_80", "80th", LIGHT_BLUE), ("tti_median", "median", BLUE)):
        ax.plot(positions, by_period[name], color=colour, label=words)

    labelled = positions[:: -(-len(positions) // MOST_TIME_LABELS)]
    ax.set_xticks(labelled, [literal(label) for label in by_period["period"].iloc[labelled]])
    ax.legend(fontsize=LEGEND_FONT_SIZE, frameon=False, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    _dress(ax, "period", "travel time index")
    ax.grid(color=palette.FRAME, linewidth=0.4)


def _draw_causes(year: Year, ax: Axes) -> None:
    causes = year.cause_table()
    shares = [
        "none in the scenarios" if year.lacks(cause) else f"{pct:.0f} %"
        for cause, pct in zip(causes["cause"], causes["share_pct"], strict=True)
    ]

    positions = np.arange(len(causes))
    bars = ax.barh(positions, causes["delay_h"], color=LIGHT_BLUE)
    ax.set_yticks(positions, [cause.replace("_", " ") for cause in causes["cause"]])
    ax.bar_label(bars, shares, padding=3, fontsize=TICK_FONT_SIZE)
    ax.invert_yaxis()
    ax.margins(x=0.15)
    _dress(ax, "delay, in vehicle-hours a day", "")


def _dress(ax: Axes, x_title: str, y_title: str) -> None:
    ax.set_xlabel(x_title, fontsize=AXIS_FONT_SIZE)
    ax.set_ylabel(y_title, fontsize=AXIS_FONT_SIZE)
    ax.tick_params(labelsize=TICK_FONT_SIZE)
    for side in ("top", "right"):
        ax.spines[side].set_visible(False)

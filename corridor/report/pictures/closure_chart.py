"""A closure's windows, by weekday and the hour at which they start."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Patch, Rectangle
from matplotlib.transforms import ScaledTranslation

from corridor.design.closure_windows import NO_DELAY_H, OK, OVER, Limits
from corridor.design.reliability.days import WEEKDAYS
from corridor.report import palette
from corridor.report.pictures.figure import (
    AXIS_FONT_SIZE,
    LEGEND_FONT_SIZE,
    NOTE_FONT_SIZE,
    TICK_FONT_SIZE,
    Paper,
    draw_heading,
    joined_remarks,
    resize,
)
from corridor.schema import HOURS_IN_A_DAY

ANY_DAY = "any day"

NO_DELAY = "no delay"
WITHIN = "within the limit"
UNKNOWN = "not known: the queue outlasts the demand or leaves the network"
COLOURS = {
    NO_DELAY: palette.LOS["C"],
    WITHIN: palette.LOS["B"],
    UNKNOWN: palette.NOT_RATED_GREY,
    "over the limit": palette.LOS["E"],
}
"""From the best to the worst."""

ROW_INCHES = 0.42
INCHES_BESIDE_THE_ROWS = 1.7
LEGEND_DROP_INCHES = 0.55


def draw_closure_chart(windows: pd.DataFrame, limits: Limits, title: str, ax: Axes, is_our_figure: bool) -> None:
    """`windows` is their table, with the `hour` and `width` of each start. Of several weeks, the worst is shown."""
    shows_the_queue = limits.queue_m is not None
    cells = _cells(windows, shows_the_queue)
    days = [day for day in (*WEEKDAYS, ANY_DAY) if day in set(cells["day"])]
    if is_our_figure:
        resize(ax, Paper(11, INCHES_BESIDE_THE_ROWS + ROW_INCHES * len(days), left=1, right=0.3, bottom=0.95))

    boxes = []
    for day, hour, width in zip(cells["day"], cells["hour"], cells["width"], strict=True):
        boxes.append(Rectangle((hour, days.index(day) - 0.5), width, 1))
    colours = np.array(list(COLOURS.values()))[cells["grade"]].tolist()
    ax.add_collection(PatchCollection(boxes, facecolors=colours, edgecolors="face", linewidths=0.2))

    _write_figures(ax, cells, days)
    _draw_axes(ax, days)
    _draw_legend(ax, cells)

    remarks = [
        f"limit: {limits.text}",
        f"figures: the most {'km of queue' if shows_the_queue else 'vehicle-hours'} added by a start in that hour",
        "+ means at least" if cells["is_too_low"].any() else "",
        "the worst of the weeks" if len(cells) < len(windows) else "",
    ]
    draw_heading(ax, title, joined_remarks(remarks))


def _cells(windows: pd.DataFrame, shows_the_queue: bool) -> pd.DataFrame:
    verdict = windows["verdict"]
    is_free = (verdict == OK) & (windows["added_delay_h"] <= NO_DELAY_H)
    is_too_low = (windows["left_veh"] > 0) | (shows_the_queue & (windows["waiting_veh"] > 0))

    cells = pd.DataFrame(
        {
            "day": windows["weekday"].fillna(ANY_DAY),
            "hour": windows["hour"],
            "width": windows["width"],
            "grade": np.select([is_free, verdict == OK, verdict != OVER], [0, 1, 2], default=3),
            "figure": windows["added_queue_m"] / 1000 if shows_the_queue else windows["added_delay_h"],
            "is_too_low": is_too_low,
        }
    )
    return cells.groupby(["day", "hour"], as_index=False).max()


def _write_figures(ax: Axes, cells: pd.DataFrame, days: list[str]) -> None:
    by_hour = cells.assign(hour=cells["hour"] // 1).groupby(["day", "hour"], as_index=False).max()
    for cell in by_hour[by_hour["grade"] > 0].to_dict("records"):
        text = _short_figure(cell["figure"]) + ("+" if cell["is_too_low"] else "")
        place = (cell["hour"] + 0.5, days.index(cell["day"]))
        ax.text(*place, text, ha="center", va="center", fontsize=NOTE_FONT_SIZE, color=palette.INK)


def _short_figure(figure: float) -> str:
    """
    >>> [_short_figure(figure) for figure in (0.24, 31.6, 1480, 23_400)]
    ['0.2', '32', '1.5k', '23k']
    """
    if figure >= 999.5:
        return f"{_short_figure(figure / 1000)}k"

    return f"{figure:.1f}" if figure < 9.95 else f"{figure:.0f}"


def _draw_axes(ax: Axes, days: list[str]) -> None:
    ax.set(xlim=(0, HOURS_IN_A_DAY), ylim=(len(days) - 0.5, -0.5))
    ax.set_xticks(range(HOURS_IN_A_DAY + 1))
    ax.set_yticks(range(len(days)), days)
    ax.set_xlabel("hour at which the closure starts", fontsize=AXIS_FONT_SIZE)
    ax.tick_params(labelsize=TICK_FONT_SIZE, length=0)

    ax.vlines(range(1, HOURS_IN_A_DAY), -0.5, len(days) - 0.5, color="white", linewidth=0.8)
    ax.hlines(np.arange(1, len(days)) - 0.5, 0, HOURS_IN_A_DAY, color="white", linewidth=2)
    for spine in ax.spines.values():
        spine.set_color(palette.FRAME)


def _draw_legend(ax: Axes, cells: pd.DataFrame) -> None:
    keys = []
    for grade, (meaning, colour) in enumerate(COLOURS.items()):
        if (cells["grade"] == grade).any():
            keys.append(Patch(facecolor=colour, label=meaning))
    if (cells.groupby("day")["width"].sum().round(3) < HOURS_IN_A_DAY).any():
        keys.append(Patch(facecolor="white", edgecolor=palette.FRAME, label="not within the demand"))

    ax.legend(
        handles=keys,
        loc="upper left",
        bbox_to_anchor=(0, 0),
        borderaxespad=0,
        borderpad=0,
        ncols=len(keys),
        frameon=False,
        fontsize=LEGEND_FONT_SIZE,
        bbox_transform=ax.transAxes + ScaledTranslation(0, -LEGEND_DROP_INCHES, ax.figure.dpi_scale_trans),
    )

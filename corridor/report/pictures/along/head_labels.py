"""The heads of queues on the heat map: a line for as long as each stands, and a label that is clear of the others."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from corridor.report import palette
from corridor.report.pictures.along.route_heads import RouteHead
from corridor.report.pictures.figure import LEGEND_FONT_SIZE

LINE_WIDTH = 2.2
DASHES = (0, (2, 1))

POINTS_IN_AN_INCH = 72

LABEL_PADDING = 6
"""Points around a label's text that its frame takes, and that stay clear."""

LEAST_LIFT = 5
LIFT_STEP = 5
"""Points between a head's line and its label: the first that is tried, and from each try to the next."""

DETOUR_ABOVE = 60
"""A label goes so many points further above the line before it goes below it, where it may hide the queue."""

LABEL_LAYER = 10

MOST_KEYS_IN_A_ROW = 3

SAME_TIME = 1e-6


def draw_heads(ax: Axes, heads: list[RouteHead], more_keys: Sequence[Artist] = ()) -> None:
    """The costliest comes first, and gets the best place. The axes' limits must be final."""
    for head in heads:
        _draw_line(ax, head)

    taken = [_around_the_named_place(ax, head) for head in heads]
    for head in heads:
        _draw_label(ax, head, taken)

    _draw_legend(ax, heads, more_keys)


def _around_the_named_place(ax: Axes, head: RouteHead) -> Bbox:
    """In pixels. No label may cover the place that another points to."""
    x, y = ax.transData.transform((head.named_at, head.distance))
    return Bbox.from_bounds(x, y, 0, 0).padded(LINE_WIDTH * ax.figure.dpi / POINTS_IN_AN_INCH)


def _draw_line(ax: Axes, head: RouteHead) -> None:
    """Stretches of time that touch are drawn as one, so that the dashes run on."""
    has_a_pause_after = head.starts[1:] > head.ends[:-1] + SAME_TIME
    starts = head.starts[np.append(True, has_a_pause_after)]
    ends = head.ends[np.append(has_a_pause_after, True)]

    ax.hlines(
        np.full(len(starts), head.distance),
        starts,
        ends,
        colors=palette.INK,
        linewidth=LINE_WIDTH,
        linestyle=DASHES if head.is_off_the_route else "solid",
        capstyle="butt" if head.is_off_the_route else "projecting",  # So that an hour in a year still shows.
        clip_on=False,
    )


def _draw_label(ax: Axes, head: RouteHead, taken: list[Bbox]) -> None:
    """In the nearest free place, which is added to `taken`. Where there is none, the head goes without a label."""
    label = ax.annotate(
        head.text,
        xy=(head.named_at, head.distance),
        xytext=(0, 0),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=LEGEND_FONT_SIZE,
        color=palette.INK,
        bbox={"boxstyle": "round,pad=0.35", "facecolor": "white", "edgecolor": palette.INK, "linewidth": 0.6},
        annotation_clip=False,
        zorder=LABEL_LAYER,
    )

    pixels_a_point = ax.figure.dpi / POINTS_IN_AN_INCH
    on_the_line = label.get_window_extent().padded(LABEL_PADDING * pixels_a_point)

    for right, up in _shifts(on_the_line, ax.bbox, pixels_a_point):
        box = on_the_line.translated(right, up)
        is_inside = ax.bbox.y0 <= box.y0 and box.y1 <= ax.bbox.y1
        if is_inside and not box.count_overlaps(taken):
            offset = (right / pixels_a_point, up / pixels_a_point)
            label.xyann = offset
            _draw_leader(ax, head, offset)
            taken.append(box)
            return

    label.remove()


def _draw_leader(ax: Axes, head: RouteHead, offset: tuple[float, float]) -> None:
    """It lies under all labels, so that it never crosses a text."""
    line = {"arrowstyle": "-", "linewidth": 0.7, "color": palette.INK, "shrinkA": 0, "shrinkB": 0}
    place = (head.named_at, head.distance)
    ax.annotate("", place, xytext=offset, textcoords="offset points", arrowprops=line, annotation_clip=False)


def _shifts(box: Bbox, frame: Bbox, pixels_a_point: float) -> Iterator[tuple[float, float]]:
    """Pixels to the right and up, the best first. Above a head, traffic flows and a label hides least."""
    centred_or_aside = np.array([0, 1, -1]) * (box.width + 1)
    sideways = np.clip(centred_or_aside, frame.x0 - box.x0, frame.x1 - box.x1).tolist()

    for lift in range(LEAST_LIFT, round(frame.height / pixels_a_point), LIFT_STEP):
        up = box.height / 2 + lift * pixels_a_point
        for right in sideways:
            yield right, up

        if lift > DETOUR_ABOVE:
            down = up - DETOUR_ABOVE * pixels_a_point
            for right in sideways:
                yield right, -down


def _draw_legend(ax: Axes, heads: list[RouteHead], more_keys: Sequence[Artist]) -> None:
    keys: list[Artist] = []
    if any(not head.is_off_the_route for head in heads):
        keys.append(Line2D([], [], color=palette.INK, linewidth=LINE_WIDTH, label="head of a queue"))
    if any(head.is_off_the_route for head in heads):
        meaning = "a queue enters the route"
        keys.append(Line2D([], [], color=palette.INK, linewidth=LINE_WIDTH, linestyle=DASHES, label=meaning))

    keys += more_keys
    if keys:
        ax.legend(
            handles=keys,
            ncols=min(len(keys), MOST_KEYS_IN_A_ROW),
            fontsize=LEGEND_FONT_SIZE,
            loc="center left",
            bbox_to_anchor=(0, -0.161),
            frameon=False,
            borderaxespad=0,
        )

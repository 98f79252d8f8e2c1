"""Composes a whole map: heading, roads, legend, scale bar, a detail, and the remarks below."""

from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.patheffects import Normal, Stroke

from corridor import geo
from corridor.arrays import Floats
from corridor.network.model import Network
from corridor.report import palette
from corridor.report.layout import Layout, lay_out
from corridor.report.pictures.figure import (
    NOTE_FONT_SIZE,
    Paper,
    colour_keys,
    draw_heading,
    joined_remarks,
    literal,
    resize,
)
from corridor.report.pictures.maps import layers
from corridor.report.pictures.maps.canvas import Box, Canvas
from corridor.report.pictures.maps.content import QUEUED_VEHICLES, Overlay, Theme
from corridor.report.pictures.maps.marks import draw_marks
from corridor.report.pictures.maps.roads import Roads, paint_roads

TALLEST_PAPER = Paper(width=10, height=9.6, left=0.2, right=0.2, bottom=0.35)
LEAST_HEIGHT_INCHES = 4.6
SPARE_HEIGHT_INCHES = 1.6
"""The sheet is as high as the network needs at its full width, plus this for the heading and the labels."""

ROOM_BELOW_SCHEMATIC = 170
ROOM_ABOVE_SCHEMATIC = 90
"""For stubs and labels, in the schematic's own unit."""

LONGEST_SCALE_BAR = 90
SCALE_BAR_SHARE = 1 / 3
"""A scale bar is at most so many points long, and at most this share of the map's width."""

SCALE_BAR_HEIGHT = 20
SCALE_BAR_INDENT = 5
SCALE_BAR_LIFT = 3
"""The box that holds the bar and its text, and where the bar lies in it. In points."""

DETAIL_FROM = 7.0
"""Metres a point from which ramps run together, so that a detail is added."""

DETAIL_HEIGHTS = (290, 260, 230, 200, 170, 140)
DETAIL_HEIGHT_SHARE = 0.5
DETAIL_ASPECT = 1.2
"""A detail is tried at these heights in points, up to this share of the map's height. It is so much wider than high."""

DETAIL_RADIUS = 55
LARGEST_DETAIL_RADIUS_M = 1000.0
DETAIL_RADIUS_SHARE = 0.7
"""A detail shows so many points of the map around its segment, up to so many metres; but at least this share of the
segment's length."""

LEAST_ENLARGEMENT = 2
MOST_INK_HIDDEN = 1 / 25
"""A detail is left out unless it enlarges so many times, and hides at most this share of the roads."""

DETAIL_CAPTION_SIZE = (35, 14)
"""In points."""


def draw_map(net: Network, theme: Theme, ax: Axes, may_resize: bool) -> None:
    layout = lay_out(net)
    area = _area(layout)
    if may_resize:
        resize(ax, _paper_for(area))

    draw_heading(ax, theme.title, theme.subtitle)
    canvas = Canvas(ax, area)
    roads = Roads(canvas, net, layout)
    paint_roads(roads, theme)

    # The large boxes choose their places first, and the marks keep clear of them.
    _draw_legend(canvas, theme)
    if not layout.is_schematic:
        _draw_scale_bar(canvas)
        _draw_detail(roads, theme)

    draw_marks(roads, theme)
    _draw_remarks(ax, net, layout)


def road_data_credit(net: Network) -> str:
    """The note in which an import credits its source, or nothing."""
    for notes in set(net.texts("notes")):
        for note in str(notes).split("; "):
            if note.startswith("road data "):
                return note

    return ""


def _area(layout: Layout) -> Box:
    """What the map must show, on the ground."""
    vertices = np.vstack([line for line in layout.lines if line is not None])
    south_west = vertices.min(axis=0)
    north_east = vertices.max(axis=0)

    if layout.is_schematic:
        return Box(south_west - (0, ROOM_BELOW_SCHEMATIC), north_east + (0, ROOM_ABOVE_SCHEMATIC))

    return Box(south_west, north_east)


def _paper_for(area: Box) -> Paper:
    width_m, height_m = np.maximum(area.size, 1)
    map_width = TALLEST_PAPER.width - (TALLEST_PAPER.left + TALLEST_PAPER.right)

    height = map_width * height_m / width_m + SPARE_HEIGHT_INCHES
    return TALLEST_PAPER._replace(height=float(np.clip(height, LEAST_HEIGHT_INCHES, TALLEST_PAPER.height)))


def _draw_remarks(ax: Axes, net: Network, layout: Layout) -> None:
    remarks = ["Schematic: not to scale" if layout.is_schematic else "North is up", road_data_credit(net)]

    undrawn_count = sum(line is None for line in layout.lines)
    if undrawn_count == 1:
        remarks.append("1 segment without geometry is not drawn")
    elif undrawn_count > 1:
        remarks.append(f"{undrawn_count} segments without geometry are not drawn")

    ax.annotate(
        literal(joined_remarks(remarks)),
        xy=(1, 0),
        xycoords="axes fraction",
        xytext=(0, -5),
        textcoords="offset points",
        ha="right",
        va="top",
        fontsize=7,
        color=palette.MUTED,
    )


# The legend


def _draw_legend(canvas: Canvas, theme: Theme) -> None:
    keys: list[Artist] = list(colour_keys(theme.colours))
    for overlay, carries_it in theme.overlays.items():
        if carries_it.any():
            keys.append(_overlay_key(overlay))
    if theme.queues is not None and theme.queues.any():
        keys.append(_queue_key())

    legend = canvas.ax.legend(
        handles=keys,
        title=theme.legend_title,
        fontsize=NOTE_FONT_SIZE,
        title_fontsize=8,
        loc="lower left",
        borderaxespad=0,
        labelspacing=0.3,
        framealpha=0.95,
        alignment="left",
        edgecolor=palette.FRAME,
    )
    legend.set_zorder(layers.LEGEND)

    box = canvas.emptiest_edge_box(canvas.size_of(legend))
    canvas.reserve(box)
    share_across, share_up = box.lower_left / canvas.size
    legend.set_bbox_to_anchor((share_across, share_up))


def _overlay_key(overlay: Overlay) -> Line2D:
    key = Line2D(
        [],
        [],
        label=overlay.meaning,
        color=overlay.colour,
        linestyle=(0, overlay.dashes),
        linewidth=2,
        dash_capstyle="round",
    )

    is_invisible_on_paper = overlay.colour == "white"
    if is_invisible_on_paper:
        key.set_path_effects([Stroke(linewidth=4, foreground=palette.MUTED), Normal()])

    return key


def _queue_key() -> Line2D:
    """A band, the colour of F on it, and the dots on that."""
    key = _overlay_key(QUEUED_VEHICLES)
    solid = {"dash_offset": 0, "dash_list": None}
    band = Stroke(linewidth=7, foreground=palette.INK, dashes=solid, capstyle="butt")
    road = Stroke(linewidth=3.5, foreground=palette.LOS["F"], dashes=solid, capstyle="butt")

    key.set_path_effects([band, road, Normal()])
    return key


# The scale bar


def _draw_scale_bar(canvas: Canvas) -> None:
    longest_bar = min(LONGEST_SCALE_BAR, canvas.size[0] * SCALE_BAR_SHARE)
    metres = _round_length_within(longest_bar * canvas.metres_per_point)
    bar_length = metres / canvas.metres_per_point

    box = canvas.emptiest_edge_box((bar_length + 2 * SCALE_BAR_INDENT, SCALE_BAR_HEIGHT))
    canvas.reserve(box)

    start = box.lower_left + (SCALE_BAR_INDENT, SCALE_BAR_LIFT)
    ends = canvas.to_ground([start, start + (bar_length, 0)])
    canvas.ax.plot(
        ends[:, 0], ends[:, 1], color=palette.INK, linewidth=1.4, marker="|", markersize=5, zorder=layers.SCALE_BAR
    )

    east, north = ends.mean(axis=0)
    canvas.ax.annotate(
        f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m",
        xy=(east, north),
        xytext=(0, 4),
        textcoords="offset points",
        ha="center",
        fontsize=NOTE_FONT_SIZE,
        zorder=layers.SCALE_BAR,
    )


def _round_length_within(metres: float) -> float:
    """The longest of 1, 2, 5, 10, 20, 50 and so on that is no longer than this.

    >>> _round_length_within(470)
    200.0
    """
    power_of_ten = float(10 ** np.floor(np.log10(metres)))
    for factor in (5, 2):
        if factor * power_of_ten <= metres:
            return factor * power_of_ten

    return power_of_ten


# The detail


def _draw_detail(roads: Roads, theme: Theme) -> None:
    """An inset around the theme's focus, if the map needs one and has room for it."""
    canvas = roads.canvas
    if theme.focus is None or canvas.metres_per_point <= DETAIL_FROM:
        return

    focus_line = roads.layout.lines[theme.focus]
    if focus_line is None:
        return

    box = _detail_box(canvas)
    area = _detail_area(canvas, focus_line)
    if not _is_worth_its_room(canvas, box, area):
        return

    canvas.reserve(box)
    inset = Canvas(_inset_axes(canvas, box), area, margin_share=0)
    numbers = [label._replace(text=label.number) for label in theme.labels if label.number]
    inset_theme = replace(theme, labels=numbers)
    inset_roads = Roads(inset, roads.net, roads.layout)

    paint_roads(inset_roads, inset_theme)
    _draw_detail_caption(inset)
    _draw_scale_bar(inset)
    draw_marks(inset_roads, inset_theme)
    _outline_on_map(canvas, inset)


def _detail_box(canvas: Canvas) -> Box:
    """The box along the frame that hides the least, and of those the largest."""
    greatest_height = canvas.size[1] * DETAIL_HEIGHT_SHARE

    boxes = []
    for wanted_height in DETAIL_HEIGHTS:
        height = min(wanted_height, greatest_height)
        boxes.append(canvas.emptiest_edge_box((height * DETAIL_ASPECT, height)))

    return min(boxes, key=canvas.clutter)


def _detail_area(canvas: Canvas, focus_line: Floats) -> Box:
    radius_m = min(LARGEST_DETAIL_RADIUS_M, DETAIL_RADIUS * canvas.metres_per_point)
    length_m = float(geo.distances(focus_line)[-1])
    radius_m = max(radius_m, length_m * DETAIL_RADIUS_SHARE)

    return Box.around(focus_line.mean(axis=0), (2 * radius_m, 2 * radius_m))


def _is_worth_its_room(canvas: Canvas, box: Box, area: Box) -> bool:
    hides_too_much = canvas.ink_under(box) > len(canvas.ink) * MOST_INK_HIDDEN or canvas.overlap_count(box) > 0

    detail_metres_per_point = area.size[1] / box.size[1]
    enlargement = canvas.metres_per_point / detail_metres_per_point
    return bool(enlargement >= LEAST_ENLARGEMENT and not hides_too_much)


def _inset_axes(canvas: Canvas, box: Box) -> Axes:
    left, bottom = box.lower_left / canvas.size
    width, height = box.size / canvas.size
    inset = canvas.ax.inset_axes((left, bottom, width, height), zorder=layers.DETAIL)

    # Matplotlib would place an inset only when it is shown, but a canvas must know its size now.
    inset.set_position(inset.get_axes_locator()(inset, None))  # type: ignore[arg-type]  # It needs no renderer.
    return inset


def _draw_detail_caption(inset: Canvas) -> None:
    width, height = DETAIL_CAPTION_SIZE
    top = inset.size[1]
    inset.reserve(Box(np.array([0, top - height]), np.array([width, top])))

    inset.ax.annotate(
        "Detail",
        xy=(0, 1),
        xycoords="axes fraction",
        xytext=(4, -10),
        textcoords="offset points",
        fontsize=NOTE_FONT_SIZE,
        color=palette.MUTED,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 1},
        zorder=layers.LABELS,
    )


def _outline_on_map(canvas: Canvas, inset: Canvas) -> None:
    """Mark the area that the detail shows."""
    west, south = inset.origin
    width_m, height_m = inset.size * inset.metres_per_point

    outline = Rectangle(
        (west, south),
        width_m,
        height_m,
        fill=False,
        edgecolor=palette.MUTED,
        linewidth=0.7,
        zorder=layers.DETAIL_OUTLINE,
    )
    canvas.ax.add_patch(outline)

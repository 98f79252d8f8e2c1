"""Labels in boxes, each at the nearest free place and tied to its segment by a leader line. Sizes are in points."""

import math
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats
from corridor.report import palette
from corridor.report.pictures.figure import literal
from corridor.report.pictures.maps import layers
from corridor.report.pictures.maps.canvas import OVERLAP_COST, Box, Canvas
from corridor.report.pictures.maps.content import Label, Theme
from corridor.report.pictures.maps.roads import Roads

FONT_SIZE = 8
SMALL_FONT_SIZE = 6
SMALL_FONT_FROM = 20
"""So many labels, or more, are set in the small font."""

CHARACTER_WIDTH = 0.6
BOLD_WIDENING = 1.1
WIDTH_PADDING = 8
HEIGHT_PADDING = 9
"""A label's size is estimated: an average character is this share of the font size wide, and its box adds the rest."""

LEADER_LENGTHS = (10, 22, 38, 58, 85, 120)
DIRECTIONS = [np.array([math.cos(angle), math.sin(angle)]) for angle in np.radians(np.arange(0, 360, 22.5))]
"""A label is tried at each of these lengths in each of these directions."""

FRAME_GAP = 2
"""A label's box stays so far inside the frame."""

INK_COST = 12
CROSSING_COST = 40
"""In points of leader length: for each dot of ink that a label covers, and each dot of its leader in another box."""

CROWDED_COST = 100
"""If its best place costs more, a label shrinks to its number."""

LEADER_DOTS = 12
LEADER_DOTS_AT_ANCHOR = 2
"""A leader is checked at so many dots. The first ones are left out: they cannot avoid what is at the anchor."""

LEADER_INK_DOTS = 10
"""Later labels keep clear of a leader as of so many dots of ink."""

SHORT_SEGMENT = 14
ANCHOR_ROOM = (2, 2)
"""A letter would hide a segment shorter than this, so the place that its label points at is kept free."""


class _Font(NamedTuple):
    size: float
    is_bold: bool


class _Placing(NamedTuple):
    centre: Floats
    cost: float


def draw_labels(roads: Roads, theme: Theme) -> None:
    """In the theme's order, so that the first labels get the best places."""
    canvas = roads.canvas
    font_size = FONT_SIZE if len(theme.labels) < SMALL_FONT_FROM else SMALL_FONT_SIZE
    labels = [label for label in theme.labels if label.segment in roads.lines]

    for label in labels:
        anchor = roads.point_at(label.segment, label.place)
        if canvas.holds(anchor, gap=0):
            _draw_label(canvas, label, anchor, _Font(font_size, is_bold=label.segment == theme.focus))

    for label in labels:
        if roads.length(label.segment) < SHORT_SEGMENT:
            canvas.reserve(Box.around(roads.point_at(label.segment, label.place), ANCHOR_ROOM))


def _draw_label(canvas: Canvas, label: Label, anchor: Floats, font: _Font) -> None:
    """Where the place is crowded, the number stands for the text. The bold label always keeps its text."""
    text = label.text
    placing = _best_placing(canvas, anchor, _box_size(text, font))
    if placing.cost > CROWDED_COST and label.number and not font.is_bold:
        text = label.number
        placing = _best_placing(canvas, anchor, _box_size(text, font))

    canvas.reserve(Box.around(placing.centre, _box_size(text, font)))
    canvas.add_ink(np.linspace(anchor, placing.centre, LEADER_INK_DOTS))

    leader = canvas.to_ground([anchor, placing.centre])
    canvas.ax.plot(leader[:, 0], leader[:, 1], color=palette.INK, linewidth=0.7, zorder=layers.LEADERS)

    east, north = canvas.to_ground(placing.centre)
    canvas.ax.text(
        east,
        north,
        literal(text),
        ha="center",
        va="center",
        fontsize=font.size,
        fontweight="bold" if font.is_bold else "normal",
        color=palette.ink_on(label.colour),
        bbox={"boxstyle": "round,pad=0.3", "facecolor": label.colour, "edgecolor": palette.INK, "linewidth": 0.6},
        zorder=layers.LABELS,
    )


def _box_size(text: str, font: _Font) -> Floats:
    text_width = len(text) * font.size * CHARACTER_WIDTH
    if font.is_bold:
        text_width *= BOLD_WIDENING

    return np.array([text_width + WIDTH_PADDING, font.size + HEIGHT_PADDING])


def _best_placing(canvas: Canvas, anchor: Floats, box_size: Floats) -> _Placing:
    """The place that costs least: the leader's length, plus whatever the label hides or its leader crosses."""
    best = _Placing(anchor, math.inf)

    for leader_length in LEADER_LENGTHS:
        if leader_length >= best.cost:
            break

        for direction in DIRECTIONS:
            centre = anchor + direction * (leader_length + box_size / 2)
            box = Box.around(centre, box_size)
            if not (canvas.holds(box.lower_left, FRAME_GAP) and canvas.holds(box.upper_right, FRAME_GAP)):
                continue

            cost = leader_length + OVERLAP_COST * canvas.overlap_count(box) + INK_COST * canvas.ink_under(box)
            if cost >= best.cost:
                continue

            leader_dots = np.linspace(anchor, centre, LEADER_DOTS)[LEADER_DOTS_AT_ANCHOR:]
            cost += CROSSING_COST * canvas.hidden_dot_count(leader_dots)
            if cost < best.cost:
                best = _Placing(centre, cost)

    return best

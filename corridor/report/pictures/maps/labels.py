"""Labels in boxes, each at the nearest free place and tied to its segment by a leader line. Sizes are in points."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from corridor.arrays import Floats, Ints, Objects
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

LEADER_LENGTHS = (10, 22, 38, 58, 85, 120, 165, 220)
DIRECTIONS = np.array([(math.cos(angle), math.sin(angle)) for angle in np.radians(np.arange(0, 360, 11.25))])
"""A label is tried at each of these lengths in each of these directions."""

FRAME_GAP = 2
"""A label's box stays so far inside the frame."""

INK_COST = 12
HIDDEN_DOT_COST = 40
"""In points of leader length: for each dot of ink that a label covers, and each dot of its leader under the legend."""

HIDDEN_LEADER_COST = 400
CROSSING_COST = 10_000
"""For each leader that passes under another label, and each that crosses another leader."""

NEAR_ANCHOR = 2.5
NEAR_ANCHOR_COST = 60
"""For each other label's anchor that a leader passes so closely: it could be read as ending there."""

REVISIONS = 2
NEIGHBOURS = 4
"""So often, each label in a poor place chooses again, with so many neighbours. Numbered labels keep their order."""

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
    label: Label
    font: _Font
    anchor: Floats
    text: str = ""
    centre: Floats = np.zeros(2)
    cost: float = math.inf
    cost_alone: float = math.inf
    """Without what it costs for being in other labels' way."""

    @property
    def box(self) -> Box:
        return Box.around(self.centre, _box_size(self.text, self.font))


def draw_labels(roads: Roads, theme: Theme) -> None:
    """In the theme's order, so that the first labels get the best places."""
    canvas = roads.canvas
    font_size = FONT_SIZE if len(theme.labels) < SMALL_FONT_FROM else SMALL_FONT_SIZE
    labels = [label for label in theme.labels if label.segment in roads.lines]

    unplaced = []
    for label in labels:
        anchor = roads.point_at(label.segment, label.place)
        if canvas.holds(anchor, gap=0):
            unplaced.append(_Placing(label, _Font(font_size, is_bold=label.segment == theme.focus), anchor))

    for placing in _placings(canvas, unplaced):
        _draw_label(canvas, placing)

    for label in labels:
        if roads.length(label.segment) < SHORT_SEGMENT:
            canvas.reserve(Box.around(roads.point_at(label.segment, label.place), ANCHOR_ROOM))


def _draw_label(canvas: Canvas, placing: _Placing) -> None:
    label, font, anchor, text, *_ = placing

    canvas.reserve(placing.box)
    canvas.add_ink(np.linspace(anchor, placing.centre, LEADER_INK_DOTS))

    leader = canvas.to_ground([anchor, placing.centre])
    canvas.ax.plot(
        leader[:, 0], leader[:, 1], ".-", color=palette.INK, linewidth=0.7, markersize=3, zorder=layers.LEADERS
    )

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


# Choosing the places


class _Others:
    """The other labels, as far as they are placed, and the anchors of all."""

    def __init__(self, placed: list[_Placing], anchors: list[Floats]) -> None:
        self._boxes = shapely.STRtree([shapely.box(*each.box.lower_left, *each.box.upper_right) for each in placed])
        self._leaders = shapely.STRtree([shapely.LineString([each.anchor, each.centre]) for each in placed])
        self._anchors = shapely.STRtree(np.asarray(shapely.buffer(shapely.points(anchors), NEAR_ANCHOR, quad_segs=2)))

    def cost(self, anchor: Floats, centres: Floats, box_size: Floats) -> Floats:
        """What a label at each of these centres would cost for being in the others' way."""
        boxes = np.asarray(shapely.box(*(centres - box_size / 2).T, *(centres + box_size / 2).T))
        leaders = np.asarray(shapely.linestrings(np.stack([np.broadcast_to(anchor, centres.shape), centres], axis=1)))

        hidden_leaders = _met(self._leaders, boxes) + _met(self._boxes, leaders) + _met(self._anchors, boxes)
        passed_anchors = _met(self._anchors, leaders) - len(self._anchors.query(shapely.Point(anchor), "intersects"))
        crossings = np.bincount(self._leaders.query(leaders, "crosses")[0], minlength=len(leaders))

        cost = OVERLAP_COST * _met(self._boxes, boxes) + HIDDEN_LEADER_COST * hidden_leaders
        return np.asarray(cost + NEAR_ANCHOR_COST * passed_anchors + CROSSING_COST * crossings, float)


def _met(tree: shapely.STRtree, shapes: Objects) -> Ints:
    """How many of the tree's shapes each of these touches."""
    return np.bincount(tree.query(shapes, "intersects")[0], minlength=len(shapes))


def _placings(canvas: Canvas, unplaced: list[_Placing]) -> list[_Placing]:
    anchors = [placing.anchor for placing in unplaced]

    placed: list[_Placing] = []
    for placing in unplaced:
        placed.append(_placed(canvas, placing, _Others(placed, anchors)))

    for _ in range(REVISIONS):
        for number in range(len(placed)):
            placed = _revised(canvas, placed, number)

    return placed


def _revised(canvas: Canvas, placed: list[_Placing], number: int) -> list[_Placing]:
    """A label in a poor place chooses again, before its nearest neighbours do. That stands if it costs less in all."""
    anchors = [placing.anchor for placing in placed]
    poor = placed[number]
    if poor.label.number or _cost_in_a_row([poor], placed[:number] + placed[number + 1 :], anchors) <= CROWDED_COST:
        return placed

    distances = np.linalg.norm(np.array(anchors) - poor.anchor, axis=1)
    nearest = [other for other in np.argsort(distances, kind="stable").tolist() if other != number]
    group = [number, *(other for other in nearest[:NEIGHBOURS] if not placed[other].label.number)]
    fixed = [placing for other, placing in enumerate(placed) if other not in group]

    again: list[_Placing] = []
    for member in group:
        again.append(_placed(canvas, placed[member], _Others(fixed + again, anchors)))

    if sum(placing.cost for placing in again) >= _cost_in_a_row([placed[member] for member in group], fixed, anchors):
        return placed

    new_placings = dict(zip(group, again, strict=True))
    return [new_placings.get(other, placing) for other, placing in enumerate(placed)]


def _cost_in_a_row(group: list[_Placing], fixed: list[_Placing], anchors: list[Floats]) -> float:
    """What these labels cost where they are, if they are put beside the fixed ones one after the other."""
    cost = 0.0
    for count, placing in enumerate(group):
        others = _Others(fixed + group[:count], anchors)
        cost += placing.cost_alone + others.cost(placing.anchor, placing.centre[np.newaxis], placing.box.size)[0]

    return cost


def _placed(canvas: Canvas, placing: _Placing, others: _Others) -> _Placing:
    """Where the place is crowded, the number stands for the text. The bold label always keeps its text."""
    label = placing.label
    in_full = _best_placing(canvas, placing._replace(text=label.text), others)
    if in_full.cost > CROWDED_COST and label.number and not placing.font.is_bold:
        return _best_placing(canvas, placing._replace(text=label.number), others)

    return in_full


def _best_placing(canvas: Canvas, placing: _Placing, others: _Others) -> _Placing:
    """The place that costs least: the leader's length, plus whatever the label hides or its leader crosses."""
    anchor = placing.anchor
    box_size = _box_size(placing.text, placing.font)

    lengths = np.repeat(LEADER_LENGTHS, len(DIRECTIONS))
    directions = np.tile(DIRECTIONS, (len(LEADER_LENGTHS), 1))
    centres = anchor + directions * (lengths[:, np.newaxis] + box_size / 2)
    costs_to_others = others.cost(anchor, centres, box_size)
    costs = lengths + costs_to_others

    best = placing._replace(centre=anchor, cost=math.inf)
    for candidate in np.argsort(costs, kind="stable"):
        centre = centres[candidate]
        if costs[candidate] >= best.cost:
            break

        box = Box.around(centre, box_size)
        if not (canvas.holds(box.lower_left, FRAME_GAP) and canvas.holds(box.upper_right, FRAME_GAP)):
            continue

        cost = costs[candidate] + OVERLAP_COST * canvas.overlap_count(box) + INK_COST * canvas.ink_under(box)
        if cost >= best.cost:
            continue

        leader_dots = np.linspace(anchor, centre, LEADER_DOTS)[LEADER_DOTS_AT_ANCHOR:]
        cost += HIDDEN_DOT_COST * canvas.hidden_dot_count(leader_dots)
        if cost < best.cost:
            best = placing._replace(centre=centre, cost=cost, cost_alone=cost - costs_to_others[candidate])

    return best

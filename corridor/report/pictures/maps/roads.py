"""The segments' lines on a canvas: where they lie, and how they are painted. Lengths and widths are in points."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.collections import LineCollection

from corridor import geo
from corridor.arrays import Floats, Ints
from corridor.network.model import Network
from corridor.report import palette
from corridor.report.layout import Layout
from corridor.report.pictures.maps import layers
from corridor.report.pictures.maps.canvas import Canvas
from corridor.report.pictures.maps.content import END, QUEUED_VEHICLES, START, LineCap, Overlay, Theme

WEIGHT_BY_SCALE = {2: 1.5, 8: 1.15, 40: 1.0, 400: 0.55}
"""The factor on all line widths, by metres a point: a map of a region needs finer lines."""

WEIGHT_WITH_RAMPS = 0.8
"""A further factor where ramps are drawn in their true place, close beside the mainline."""

BASE_WIDTH = 1.3
WIDTH_PER_LANE = 1.0
MOST_LANES_DRAWN = 6
CASING_WIDTH = 0.9
"""The casing is the dark outline of a road. It is so much wider than the colour."""

QUEUE_BAND_WIDTH = 4.0
"""A queue is a dark band, so much wider than its road."""

TWO_LANE_OFFSET = 2.2
OFFSET_PER_FURTHER_LANE = 0.5
MEDIAN_GAP = 0.5
"""How far a carriageway must lie from the middle of the road, so that it does not hide the opposite one."""

TRUE_OFFSET_M = 7
"""About how far it lies from there on the ground."""

VERTEX_SPACING = 2
"""A line keeps one vertex in so many points of its length: closer ones would kink it when it is shifted."""

DOT_SPACING = 4
MOST_INNER_DOTS = 400
INK_GRID = 3
"""A line is known to the canvas as dots. They are snapped to a grid, so that lines that run together count once."""

HEADING_SHARE = 0.02
"""The heading at a place is taken from this share of the segment before it to as much after it."""

STUB_LENGTH = 7
SCHEMATIC_STUB_LENGTH = 13
"""A stub stands for a ramp that has no row. It reaches so far along the road, and as far to the side."""

TINY = 1e-9
"""Keeps a step of no length from being divided by zero."""


class Dots(NamedTuple):
    """Places along the lines, each with its segment."""

    places: Floats
    segments: Ints


class Roads:
    """The segments that a canvas shows.

    Lines are set off to the driving side by their own width on paper, so that both carriageways show at any scale.
    """

    def __init__(self, canvas: Canvas, net: Network, layout: Layout) -> None:
        self.canvas = canvas
        self.net = net
        self.layout = layout

        self.weight = self._weight()
        self.widths = self.weight * (BASE_WIDTH + WIDTH_PER_LANE * np.minimum(net.lanes, MOST_LANES_DRAWN))
        self.lines = self._lines_on_paper()
        self._distances = {segment: geo.distances(line) for segment, line in self.lines.items()}
        self.dots = self._dots()

    def length(self, segment: int) -> float:
        return float(self._distances[segment][-1])

    def point_at(self, segment: int, share: float | Floats) -> Floats:
        """The place at this share of its length."""
        return geo.points_along(self.lines[segment], self._distances[segment], share * self.length(segment))

    def last_part(self, segment: int, share: float) -> Floats:
        """The line of this share of its length, up to its end."""
        is_within = self._distances[segment] > (END - share) * self.length(segment)
        return np.vstack([self.point_at(segment, END - share), self.lines[segment][is_within]])

    def heading_at(self, segment: int, share: float) -> Floats:
        """The driving direction, as a step of length 1."""
        step = self.point_at(segment, share + HEADING_SHARE) - self.point_at(segment, share - HEADING_SHARE)
        return np.asarray(step / max(np.hypot(*step), TINY))

    def _weight(self) -> float:
        scales = list(WEIGHT_BY_SCALE)
        weights = list(WEIGHT_BY_SCALE.values())
        weight = float(np.interp(np.log(self.canvas.metres_per_point), np.log(scales), weights))

        if self.net.is_collector.any() and not self.layout.is_schematic:
            return weight * WEIGHT_WITH_RAMPS

        return weight

    def _lines_on_paper(self) -> dict[int, Floats]:
        offsets = self.layout.driving_side * self._offsets()

        lines = {}
        for segment, vertices in enumerate(self.layout.lines):
            if vertices is None:
                continue

            line = self.canvas.to_paper(vertices)
            if self.canvas.may_show(line):
                lines[segment] = line if self.layout.is_schematic else _shifted_right(line, offsets[segment])

        return lines

    def _offsets(self) -> Floats:
        """Carriageways lie some metres apart of themselves; the offset makes up what that lacks at this scale."""
        further_lanes = np.maximum(self.net.carriageway_lanes - 2, 0)
        needed = self.weight * (TWO_LANE_OFFSET + OFFSET_PER_FURTHER_LANE * further_lanes)
        true_offset = TRUE_OFFSET_M / self.canvas.metres_per_point
        return np.maximum(needed - true_offset + MEDIAN_GAP, 0)

    def _dots(self) -> Dots:
        places = []
        segments = []
        for segment in self.lines:
            inner_dots = min(MOST_INNER_DOTS, int(self.length(segment) / DOT_SPACING))
            shares = np.linspace(START, END, inner_dots + 2)
            places.append(self.point_at(segment, shares))
            segments.append(np.full(len(shares), segment))

        return Dots(np.vstack(places), np.concatenate(segments))


def to_the_right(headings: Floats) -> Floats:
    """One heading or several, turned clockwise by a right angle.

    >>> to_the_right(np.array([1.0, 0.0])).tolist()
    [0.0, -1.0]
    """
    east = headings[..., 0]
    north = headings[..., 1]
    return np.stack([north, -east], axis=-1)


def _shifted_right(line: Floats, offset: float) -> Floats:
    line = _thinned(line)

    steps = np.gradient(line, axis=0)
    step_lengths = np.maximum(np.hypot(steps[:, 0], steps[:, 1]), TINY)
    headings = steps / step_lengths[:, np.newaxis]
    return np.asarray(line + offset * to_the_right(headings))


def _thinned(line: Floats) -> Floats:
    """Keep the first vertex in each stretch of the line, and its end."""
    stretch = np.floor(geo.distances(line) / VERTEX_SPACING)

    is_kept = np.ones(len(line), bool)
    is_kept[1:] = stretch[1:] > stretch[:-1]
    is_kept[-1] = True
    return line[is_kept]


# Painting


def paint_roads(roads: Roads, theme: Theme) -> None:
    """The casings, the colours on them, and the overlays on those."""
    canvas = roads.canvas
    canvas.add_ink(np.unique(np.round(roads.dots.places / INK_GRID), axis=0) * INK_GRID)

    turn_of = {category: turn for turn, category in enumerate(theme.colours)}
    segments = sorted(roads.lines, key=lambda segment: turn_of[theme.category_of(segment)])
    lines = {segment: roads.lines[segment] for segment in segments}
    colours = [theme.colour_of(segment) for segment in segments]

    casing_widths = roads.widths + CASING_WIDTH * min(roads.weight, 1)
    _stroke(roads, lines, casing_widths, palette.INK, "round", layers.CASINGS)

    # Round ends close the gaps at bends. Square ends, painted over them, part the segments where they truly part.
    _stroke(roads, lines, roads.widths, colours, "round", layers.ROADS)
    _stroke(roads, lines, roads.widths, colours, canvas.zoom.road_cap, layers.ROADS)

    if theme.queues is not None:
        _paint_queues(roads, theme, segments, theme.queues)

    for overlay, carries_it in theme.overlays.items():
        carriers = {segment: line for segment, line in lines.items() if carries_it[segment]}
        _paint_overlay(roads, carriers, overlay)

    if canvas.zoom.shows_stubs:
        _paint_stubs(roads)


def _paint_queues(roads: Roads, theme: Theme, segments: list[int], covered: Floats) -> None:
    """The band lies over all roads, so the segment's colour is painted on it again."""
    queued = [segment for segment in segments if covered[segment] > 0]
    parts = {segment: roads.last_part(segment, covered[segment]) for segment in queued}
    colours = [theme.colour_of(segment) for segment in queued]

    band_widths = roads.widths + QUEUE_BAND_WIDTH * min(roads.weight, 1)
    _stroke(roads, parts, band_widths, palette.INK, "butt", layers.QUEUES)
    _stroke(roads, parts, roads.widths, colours, "butt", layers.QUEUES)
    _paint_overlay(roads, parts, QUEUED_VEHICLES)


def _paint_overlay(roads: Roads, lines: Mapping[int, Floats], overlay: Overlay) -> None:
    widths = np.clip(roads.widths * overlay.share_of_road_width, overlay.thinnest, overlay.thickest)
    _stroke(roads, lines, widths, overlay.colour, overlay.cap, layers.OVERLAYS, overlay.dashes)


def _stroke(
    roads: Roads,
    lines: Mapping[int, Floats],
    widths: Floats,
    colours: str | Sequence[str],
    cap: LineCap,
    layer: float,
    dashes: tuple[float, float] | None = None,
) -> None:
    """Draw these segments' lines in this order. `widths` has an entry for every segment of the network."""
    if not lines:
        return

    strokes = LineCollection(
        [roads.canvas.to_ground(line) for line in lines.values()],
        linewidths=widths[list(lines)],
        color=colours,
        linestyle="solid" if dashes is None else (0, dashes),
        capstyle=cap,
        joinstyle="round",
        zorder=layer,
    )
    roads.canvas.ax.add_collection(strokes, autolim=False)


def _paint_stubs(roads: Roads) -> None:
    net = roads.net
    is_on_far_side = net.texts("ramp_side") == "left"
    sides = np.where(is_on_far_side, -roads.layout.driving_side, roads.layout.driving_side)

    stubs = []
    for segment in roads.lines:
        if net.has_rowless_on_ramp[segment]:
            stubs.append(_stub(roads, segment, START, sides[segment]))
        if net.has_rowless_exit[segment]:
            stubs.append(_stub(roads, segment, END, sides[segment]))

    strokes = LineCollection(stubs, linewidths=1.1, color=palette.MUTED, zorder=layers.STUBS)
    roads.canvas.ax.add_collection(strokes, autolim=False)


def _stub(roads: Roads, segment: int, place: float, side: int) -> Floats:
    """A slant on the ramp's side: back from the segment's start for an on-ramp, on from its end for an exit."""
    heading = roads.heading_at(segment, place)
    lengthwise = -heading if place == START else heading
    sideways = side * to_the_right(heading)

    length = SCHEMATIC_STUB_LENGTH if roads.layout.is_schematic else STUB_LENGTH
    gore = roads.point_at(segment, place)
    return roads.canvas.to_ground([gore, gore + length * (lengthwise + sideways)])

"""What is written on and beside the roads, as far as there is room. Sizes are in points."""

from typing import NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection

from corridor.arrays import Floats, Objects
from corridor.report import palette
from corridor.report.pictures.figure import literal
from corridor.report.pictures.maps import layers
from corridor.report.pictures.maps.canvas import Box, Canvas
from corridor.report.pictures.maps.content import MIDDLE, Theme
from corridor.report.pictures.maps.labels import draw_labels
from corridor.report.pictures.maps.roads import Roads, to_the_right

LETTER_PLACES = (MIDDLE, 0.3, 0.7)
"""A letter takes the first of these places on its segment that is free."""

LETTER_REACH = 3.5
"""A letter is read as that of any line that passes within this distance."""

MOST_SEGMENTS_WITH_IDS = 120
LONGEST_ID = 18
"""A schematic of up to so many segments shows their ids, cut to so many characters."""

ID_LIFTS = (12, -12, 21)
"""An id is tried above its segment, below it, and higher above it."""

ID_CHARACTER_WIDTH = 3.9
ID_PADDING = 2
ID_HEIGHT = 8
"""The room that an id takes."""

ARROW_PLACE = 0.8
ARROW_ROOM = (4, 4)
"""An arrow stands near its segment's end, clear of the letter."""

ARROW_SPACING = 55
SAME_DIRECTION = 0.5
"""Arrows keep this distance if the cosine between their headings is higher than this: within 60 degrees."""

ARROW_SHARE_OF_WIDTH = 0.62
SMALLEST_ARROW = 2
"""An arrow's size is the distance from its centre to its tip."""


def draw_marks(roads: Roads, theme: Theme) -> None:
    """What is drawn first gets the room first: labels, letters, ids, arrows; and long segments before short ones."""
    longest_first = sorted(roads.lines, key=roads.length, reverse=True)

    draw_labels(roads, theme)

    if theme.letters is not None:
        _draw_letters(roads, theme, theme.letters, longest_first)

    if roads.layout.is_schematic and len(roads.net) <= MOST_SEGMENTS_WITH_IDS:
        labelled = {label.segment for label in theme.labels}
        for segment in longest_first:
            if segment not in labelled:
                _draw_id(roads, segment)

    _draw_arrows(roads, longest_first)


# Letters


class _MainlineLetters:
    """The dots along the main roads with their letters, sorted across the map so that near ones are soon found."""

    def __init__(self, roads: Roads, letters: Objects) -> None:
        on_mainline = ~roads.net.is_collector[roads.dots.segments]
        places = roads.dots.places[on_mainline]
        segments = roads.dots.segments[on_mainline]

        left_to_right = np.argsort(places[:, 0])
        self.across = places[left_to_right, 0]
        self.up = places[left_to_right, 1]
        self.letters = letters[segments[left_to_right]]

    def has_worse_near(self, place: Floats, letter: str) -> bool:
        across, up = place
        first = np.searchsorted(self.across, across - LETTER_REACH, side="right")
        last = np.searchsorted(self.across, across + LETTER_REACH, side="left")

        is_near = np.abs(self.up[first:last] - up) < LETTER_REACH
        near_letters = self.letters[first:last][is_near]
        return bool((near_letters > letter).any())


def _draw_letters(roads: Roads, theme: Theme, letters: Objects, longest_first: list[int]) -> None:
    """The worst first. A ramp's letter is not put where it would be read as that of a mainline whose own is worse."""
    canvas = roads.canvas
    room = (canvas.zoom.letter_room, canvas.zoom.letter_room)
    mainlines = _MainlineLetters(roads, letters)
    worst_first = sorted(longest_first, key=theme.category_of, reverse=True)

    for segment in worst_first:
        if not letters[segment] or roads.length(segment) < canvas.zoom.shortest_with_letter:
            continue

        for share in LETTER_PLACES:
            place = roads.point_at(segment, share)
            box = Box.around(place, room)
            if not canvas.is_free(box):
                continue
            if roads.net.is_collector[segment] and mainlines.has_worse_near(place, letters[segment]):
                continue

            canvas.reserve(box)
            _draw_letter(canvas, place, letters[segment], theme.colour_of(segment))
            break


def _draw_letter(canvas: Canvas, place: Floats, letter: str, colour: str) -> None:
    east, north = canvas.to_ground(place)
    canvas.ax.text(
        east,
        north,
        letter,
        ha="center",
        va="center_baseline",
        fontsize=6,
        fontweight="bold",
        color=palette.ink_on(colour),
        bbox={"boxstyle": "circle,pad=0.2", "facecolor": colour, "edgecolor": palette.INK, "linewidth": 0.5},
        zorder=layers.LETTERS,
    )


# Ids


def _draw_id(roads: Roads, segment: int) -> None:
    canvas = roads.canvas
    text = literal(roads.net.ids[segment], LONGEST_ID)
    size = (len(text) * ID_CHARACTER_WIDTH + ID_PADDING, ID_HEIGHT)

    for lift in ID_LIFTS:
        place = roads.point_at(segment, MIDDLE) + (0, lift)
        box = Box.around(place, size)
        if canvas.ink_under(box) == 0 and canvas.is_free(box):
            canvas.reserve(box)
            east, north = canvas.to_ground(place)
            canvas.ax.text(east, north, text, ha="center", va="center", fontsize=6.5, color=palette.MUTED)
            return


# Arrows


class _Arrows(NamedTuple):
    """Those drawn so far, a row for each."""

    places: Floats
    headings: Floats

    def with_another(self, place: Floats, heading: Floats) -> "_Arrows":
        return _Arrows(np.vstack([self.places, place]), np.vstack([self.headings, heading]))

    def already_show(self, place: Floats, heading: Floats) -> bool:
        """Whether one of them is near and points the same way."""
        steps = self.places - place
        is_near = np.hypot(steps[:, 0], steps[:, 1]) < ARROW_SPACING
        points_the_same_way = self.headings @ heading > SAME_DIRECTION
        return bool((is_near & points_the_same_way).any())


def _draw_arrows(roads: Roads, longest_first: list[int]) -> None:
    canvas = roads.canvas
    arrows = _Arrows(places=np.zeros((0, 2)), headings=np.zeros((0, 2)))

    triangles = []
    for segment in longest_first:
        if roads.length(segment) < canvas.zoom.shortest_with_arrow:
            break

        place = roads.point_at(segment, ARROW_PLACE)
        heading = roads.heading_at(segment, ARROW_PLACE)
        box = Box.around(place, ARROW_ROOM)
        if arrows.already_show(place, heading) or not canvas.is_free(box):
            continue

        canvas.reserve(box)
        arrows = arrows.with_another(place, heading)
        size = max(roads.widths[segment] * ARROW_SHARE_OF_WIDTH, SMALLEST_ARROW)
        triangles.append(canvas.to_ground(_triangle(place, heading * size)))

    heads = PolyCollection(triangles, facecolors=palette.INK, edgecolors="white", linewidths=0.4, zorder=layers.ARROWS)
    canvas.ax.add_collection(heads, autolim=False)


def _triangle(centre: Floats, to_tip: Floats) -> list[Floats]:
    base = centre - to_tip
    sideways = to_the_right(to_tip)
    return [centre + to_tip, base + sideways, base - sideways]

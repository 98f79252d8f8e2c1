"""Axes that know what is already drawn where, so that labels can keep clear of it.

Places and sizes on a canvas are in points on paper, from its lower left corner.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from corridor.arrays import Floats
from corridor.report import palette
from corridor.report.pictures.maps.zoom import zoom_at

Size = Floats | tuple[float, float]
"""A width and a height."""

POINTS_PER_INCH = 72

MARGIN_SHARE = 0.07
"""Of the canvas, left free on each side of the network."""

CLOSEST_SCALE = 0.3
"""Metres a point. A tiny network is not enlarged beyond this."""

EDGE_GAP = 6
"""What is drawn keeps so many points from the frame."""

INK_GAP = 3
"""A box covers the lines that pass within so many points of it."""

OVERLAP_COST = 1000
"""Hiding another box is as bad as covering so many dots of ink."""

EDGE_PLACES = ((0, 0), (1, 0), (0, 1), (1, 1), (0.5, 0), (0.5, 1), (0, 0.5), (1, 0.5))
"""Where a legend, scale or detail may stand, as shares of the width and height: corners first, then mid-sides."""


class Box(NamedTuple):
    lower_left: Floats
    upper_right: Floats

    @classmethod
    def around(cls, centre: Floats, size: Size) -> "Box":
        half = np.asarray(size) / 2
        return cls(centre - half, centre + half)

    @property
    def size(self) -> Floats:
        return self.upper_right - self.lower_left

    @property
    def centre(self) -> Floats:
        return (self.lower_left + self.upper_right) / 2


class Canvas:
    """Fits an area on the ground into the axes, at one scale in both directions."""

    def __init__(self, ax: Axes, area: Box, margin_share: float = MARGIN_SHARE) -> None:
        self.ax = ax
        self.size = self.size_of(ax)

        usable_size = self.size * (1 - 2 * margin_share)
        self.metres_per_point = max(float((area.size / usable_size).max()), CLOSEST_SCALE)
        self.zoom = zoom_at(self.metres_per_point)
        self.origin = area.centre - self.size / 2 * self.metres_per_point
        """The lower left corner, on the ground."""

        self.ink: Floats = np.zeros((0, 2))
        """Dots along every line that is drawn."""
        self._reserved_lower_left: Floats = np.zeros((0, 2))
        self._reserved_upper_right: Floats = np.zeros((0, 2))

        self._frame_axes()

    def _frame_axes(self) -> None:
        west, south = self.origin
        east, north = self.to_ground(self.size)
        self.ax.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[], aspect="equal")

        for spine in self.ax.spines.values():
            spine.set_color(palette.FRAME)

    # Between the ground and the paper

    def size_of(self, artist: Artist) -> Floats:
        pixels = np.array(artist.get_window_extent().size)
        return np.asarray(pixels * POINTS_PER_INCH / self.ax.figure.dpi)

    def to_paper(self, metres: Floats) -> Floats:
        return (metres - self.origin) / self.metres_per_point

    def to_ground(self, points: Floats | Sequence[Floats]) -> Floats:
        """The axes themselves are in metres."""
        return self.origin + np.asarray(points) * self.metres_per_point

    def holds(self, point: Floats, gap: float = EDGE_GAP) -> bool:
        """Whether the point lies inside the frame, by more than the gap."""
        return bool((point > gap).all() and (point < self.size - gap).all())

    def may_show(self, line: Floats) -> bool:
        """False if the line lies wholly beyond one side of the frame."""
        return bool((line.max(axis=0) > 0).all() and (line.min(axis=0) < self.size).all())

    # What is already there

    def add_ink(self, dots: Floats) -> None:
        self.ink = np.vstack([self.ink, dots])

    def reserve(self, box: Box) -> None:
        self._reserved_lower_left = np.vstack([self._reserved_lower_left, box.lower_left])
        self._reserved_upper_right = np.vstack([self._reserved_upper_right, box.upper_right])

    def overlap_count(self, box: Box) -> int:
        """How many reserved boxes it overlaps."""
        begins_before_its_end = self._reserved_lower_left < box.upper_right
        ends_after_its_start = self._reserved_upper_right > box.lower_left
        return int((begins_before_its_end & ends_after_its_start).all(axis=1).sum())

    def hidden_dot_count(self, dots: Floats) -> int:
        """How many of the dots lie in a reserved box. One that lies in two boxes counts twice."""
        dots_by_boxes = dots[:, np.newaxis]
        is_inside = (dots_by_boxes > self._reserved_lower_left) & (dots_by_boxes < self._reserved_upper_right)
        return int(is_inside.all(axis=2).sum())

    def ink_under(self, box: Box) -> int:
        """How many dots of ink it covers."""
        is_inside = (self.ink > box.lower_left - INK_GAP) & (self.ink < box.upper_right + INK_GAP)
        return int(is_inside.all(axis=1).sum())

    def clutter(self, box: Box) -> int:
        """How much a box here would hide."""
        return OVERLAP_COST * self.overlap_count(box) + self.ink_under(box)

    # Finding room

    def is_free(self, box: Box) -> bool:
        """Whether its centre is on the canvas, and it overlaps no other box."""
        return self.holds(box.centre) and self.overlap_count(box) == 0

    def emptiest_edge_box(self, size: Size) -> Box:
        """The place along the frame where a box of this size hides the least."""
        box_size = np.asarray(size)
        leeway = self.size - box_size - 2 * EDGE_GAP

        boxes = []
        for place in EDGE_PLACES:
            lower_left = EDGE_GAP + leeway * place
            boxes.append(Box.around(lower_left + box_size / 2, box_size))

        return min(boxes, key=self.clutter)

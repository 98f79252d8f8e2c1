"""Lines for a network that has no geometry.

Each main road is a row from left to right. Ramps hang below, between the points at which they leave and join.
The unit is that of the drawing, in which an ordinary segment is 100 to 300 wide.
"""

import math
from collections import defaultdict

import numpy as np

from corridor import geo
from corridor.arrays import Floats
from corridor.network.model import Network

Road = list[int]
"""Segments that follow each other."""

LEAST_WIDTH = 60
WIDTH_PER_ROOT_METRE = 4
LONGEST_DRAWN_M = 3000
"""A segment's width grows with the root of its length, up to this length, so that short segments stay visible."""

MOST_IN_A_ROW = 14
"""A longer road goes on in the next row."""

ROW_GAP = 330.0
ROW_GAP_WITH_RAMPS = 1.3 * ROW_GAP
ROW_GAP_WITHOUT_RAMPS = 0.7 * ROW_GAP
"""Rows lie farther apart if ramps hang between them."""

OPEN_RAMP_WIDTH = 110.0
OPEN_RAMP_DROP = 90
"""A ramp that enters or leaves the network is a slant: this wide for each of its segments, and this deep."""

COLLECTOR_DROP = 100
COLLECTOR_TAPER = 60
"""A ramp that returns to its own row runs this far below it, and takes this width to get there."""

CONNECTOR_PULL = (260, -200)
CONNECTOR_VERTICES = 30
"""Any other ramp is a curve of so many vertices, which sets off towards this point ahead and below."""

WANTED_ASPECT = 1.3
MOST_STRETCH = 3
"""A tall drawing is stretched sideways, by at most this factor, until it is so much wider than high."""


def schematic_lines(net: Network) -> list[Floats]:
    """The vertices of each segment."""
    main_roads = []
    ramps = []
    for road in net.roads:
        if _is_attached_ramp(net, road):
            ramps.append(road)
        else:
            main_roads.append(road)

    drawing = _Drawing(net, ramps)
    for road in main_roads:
        drawing.add_rows(road)

    drawing.hang(ramps)

    # Ramps that only wait for each other have nothing to hang from. One gets a row, and the others follow.
    for ramp in ramps:
        if not drawing.has(ramp):
            drawing.add_rows(ramp)
            drawing.hang(drawing.ramps_attached_to(ramp))

    return _stretched([drawing.lines[segment] for segment in range(len(net))])


def _is_attached_ramp(net: Network, road: Road) -> bool:
    """Whether it is a ramp or collector road that leaves or joins another road."""
    is_attached = net.feeder[road[0]] >= 0 or net.to[road[-1]] >= 0
    return bool(is_attached and net.is_collector[road].all())


def _widths(net: Network, ramps: list[Road]) -> Floats:
    """How wide each segment is drawn. A segment that a collector road bypasses is at least as wide as that road."""
    widths: Floats = LEAST_WIDTH + WIDTH_PER_ROOT_METRE * np.sqrt(np.minimum(net.length_m, LONGEST_DRAWN_M))

    for ramp in ramps:
        diverge = net.feeder[ramp[0]]
        merge = net.to[ramp[-1]]
        if diverge < 0 or merge < 0:
            continue

        bypassed = net.to[diverge]
        if bypassed >= 0 and bypassed == net.feeder[merge]:
            widths[bypassed] = max(widths[bypassed], widths[ramp].sum())

    return widths


class _Drawing:
    """The lines that are placed so far."""

    def __init__(self, net: Network, ramps: list[Road]) -> None:
        self.net = net
        self.widths = _widths(net, ramps)
        self.row_gap = ROW_GAP_WITH_RAMPS if ramps else ROW_GAP_WITHOUT_RAMPS
        self.row_count = 0
        self.lines: dict[int, Floats] = {}

        self.ramps_at: dict[int, list[Road]] = defaultdict(list)
        """The ramps that leave or join each segment."""
        for ramp in ramps:
            for junction in self._junctions_of(ramp):
                self.ramps_at[junction].append(ramp)

    def has(self, road: Road) -> bool:
        return road[0] in self.lines

    def add_rows(self, road: Road) -> None:
        """Draw a road below all others, in rows of about equal length."""
        rows_needed = math.ceil(len(road) / MOST_IN_A_ROW)

        for row in np.array_split(road, rows_needed):
            north = -self.row_count * self.row_gap
            start = 0.0
            for segment in row.tolist():
                end = start + self.widths[segment]
                self.lines[segment] = np.array([[start, north], [end, north]])
                start = end

            self.row_count += 1

    def hang(self, ramps: list[Road]) -> None:
        """Draw those of the ramps whose junctions are placed, and then the ramps that were waiting for them."""
        waiting = list(ramps)
        while waiting:
            ramp = waiting.pop()
            can_hang = all(junction in self.lines for junction in self._junctions_of(ramp))
            if can_hang and not self.has(ramp):
                self._divide(ramp, self._course(ramp))
                waiting.extend(self.ramps_attached_to(ramp))

    def ramps_attached_to(self, road: Road) -> list[Road]:
        ramps = []
        for segment in road:
            ramps.extend(self.ramps_at[segment])

        return ramps

    def _junctions_of(self, ramp: Road) -> list[int]:
        """The segments that it leaves and joins."""
        ends = [self.net.feeder[ramp[0]], self.net.to[ramp[-1]]]
        return [int(junction) for junction in ends if junction >= 0]

    def _course(self, ramp: Road) -> Floats:
        """The vertices of a whole ramp."""
        diverge = int(self.net.feeder[ramp[0]])
        merge = int(self.net.to[ramp[-1]])
        open_width = OPEN_RAMP_WIDTH * len(ramp)

        if diverge < 0:
            end = self.lines[merge][0]
            return np.array([end + (-open_width, -OPEN_RAMP_DROP), end])

        start = self.lines[diverge][-1]
        if merge < 0:
            return np.array([start, start + (open_width, -OPEN_RAMP_DROP)])

        end = self.lines[merge][0]
        ahead, upwards = end - start
        returns_to_its_row = abs(upwards) < 1 and ahead > 0
        if returns_to_its_row:
            taper = min(COLLECTOR_TAPER, ahead / 3)
            return np.array([start, start + (taper, -COLLECTOR_DROP), end + (-taper, -COLLECTOR_DROP), end])

        return _connector(start, end)

    def _divide(self, ramp: Road, course: Floats) -> None:
        """Give each of the ramp's segments a part of its course, in proportion to their widths."""
        distances = geo.distances(course)
        widths = self.widths[ramp]
        ends = np.cumsum(widths) / widths.sum() * distances[-1]

        start = 0.0
        for segment, end in zip(ramp, ends, strict=True):
            self.lines[segment] = geo.cut(course, distances, start, end)
            start = end


def _connector(start: Floats, end: Floats) -> Floats:
    """A cubic Bézier curve that leaves downwards and arrives from below, both in driving direction."""
    ahead, below = CONNECTOR_PULL
    controls = np.array([start, start + (ahead, below), end + (-ahead, below), end])

    done = np.linspace(0, 1, CONNECTOR_VERTICES)
    to_go = 1 - done
    weights = np.column_stack([to_go**3, 3 * to_go**2 * done, 3 * to_go * done**2, done**3])
    return np.asarray(weights @ controls)


def _stretched(lines: list[Floats]) -> list[Floats]:
    width, height = np.ptp(np.vstack(lines), axis=0)
    stretch = np.clip(WANTED_ASPECT * height / width, 1, MOST_STRETCH)
    return [line * (stretch, 1) for line in lines]

"""Where segments are drawn: on their geometry in metres, or as a schematic."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Array, where_true
from corridor.network.model import Network

ROW = 330.0
MOST_IN_A_ROW = 14


class Layout(NamedTuple):
    lines: list[Array | None]
    schematic: bool
    side: int
    """1 where traffic keeps right, -1 where it keeps left."""


def lay_out(net: Network) -> Layout:
    if net.lines is None:
        return Layout(_schematic(net), True, 1)
    import shapely

    from corridor import geo

    lines = [None if line is None else shapely.get_coordinates(line) for line in geo.to_plane(net.lines, net.crs)]
    return Layout(lines, False, _driving_side(net, lines))


def side_setting(net: Network) -> dict[str, str]:
    """What an export records where traffic keeps left, so that its style follows."""
    return {"driving_side": "left"} if net.lines is not None and lay_out(net).side < 0 else {}


def _driving_side(net: Network, lines: list[Array | None]) -> int:
    from corridor import geo

    lefts = []
    for i in where_true((net.off_ramp >= 0) & (net.to >= 0) & ~net.is_collector)[:300]:
        main, ramp = lines[net.to[i]], lines[net.off_ramp[i]]
        if main is not None and ramp is not None:
            ahead, aside = (complex(*(geo.points_along(xy, geo.distances(xy), 60) - main[0])) for xy in (main, ramp))
            lefts.append((aside * ahead.conjugate()).imag > 0)
    return -1 if len(lefts) >= 2 and np.mean(lefts) > 0.6 else 1


def _schematic(net: Network) -> list[Array | None]:
    """Each main road is a row from left to right, and ramps hang between the points at which they leave and join."""
    lines: list[Array | None] = [None] * len(net)
    width, rows = 60 + 4 * np.sqrt(np.minimum(net.length_m, 3000)), 0

    def in_rows(road: list[int]) -> None:
        nonlocal rows
        for part in np.array_split(road, -(-len(road) // MOST_IN_A_ROW)):
            x = np.concatenate([[0], np.cumsum(width[part])])
            for k, i in enumerate(part):
                lines[i] = np.array([[x[k], -rows * step], [x[k + 1], -rows * step]])
            rows += 1

    ramps = [
        road
        for road in net.roads
        if net.is_collector[road].all() and (net.feeder[road[0]] >= 0 or net.to[road[-1]] >= 0)
    ]
    step = ROW * (1.3 if ramps else 0.7)
    for road in ramps:  # A collector road needs room beside its mainline.
        first, last = net.feeder[road[0]], net.to[road[-1]]
        if min(first, last) >= 0 and net.to[first] >= 0 and net.to[first] == net.feeder[last]:
            width[net.to[first]] = max(width[net.to[first]], width[road].sum())
    firsts = {road[0] for road in ramps}
    for road in net.roads:
        if road[0] not in firsts:
            in_rows(road)
    while ramps:
        waiting = [road for road in ramps if not _hang(net, road, lines, width)]
        if len(waiting) == len(ramps):
            in_rows(waiting.pop(0))
        ramps = waiting
    east, north = np.ptp(np.vstack([line for line in lines if line is not None]), axis=0)
    return [None if line is None else line * (np.clip(1.3 * north / east, 1, 3), 1) for line in lines]


def _hang(net: Network, road: list[int], lines: list[Array | None], width: Array) -> bool:
    """Draw a ramp if the segments at its ends are placed."""
    from corridor import geo

    first, last = net.feeder[road[0]], net.to[road[-1]]
    before, after = (lines[i] if i >= 0 else None for i in (first, last))
    if (first >= 0 and before is None) or (last >= 0 and after is None):
        return False
    stub = np.array([110.0 * len(road), -90])
    if before is None:
        assert after is not None
        xy = np.array([after[0] + stub * (-1, 1), after[0]])
    elif after is None:
        xy = np.array([before[-1], before[-1] + stub])
    elif abs(after[0, 1] - before[-1, 1]) < 1 and after[0, 0] > before[-1, 0]:
        inset = min(60, (after[0, 0] - before[-1, 0]) / 3)
        xy = np.array([before[-1], before[-1] + (inset, -100), after[0] + (-inset, -100), after[0]])
    else:
        t, start, end = np.linspace(0, 1, 30)[:, None], before[-1], after[0]
        controls = start, start + (260, -200), end + (-260, -200), end
        xy = np.hstack([(1 - t) ** 3, 3 * (1 - t) ** 2 * t, 3 * (1 - t) * t**2, t**3]) @ np.array(controls)
    marks = geo.distances(xy)
    cuts = np.concatenate([[0], np.cumsum(width[road])]) / width[road].sum() * marks[-1]
    for k, i in enumerate(road):
        lines[i] = geo.cut(xy, marks, cuts[k], cuts[k + 1])
    return True

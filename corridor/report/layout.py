"""Where segments are drawn: on their geometry, or as a schematic if they have none."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Objects, where_true
from corridor.network.model import Network

RIGHT = 1
LEFT = -1
"""The sides of the road, as the sign of a shift towards them."""

MOST_EXITS_CHECKED = 300
"""So many exits are enough to tell the driving side."""

BEYOND_THE_GORE_M = 60
"""This far on, a ramp has clearly parted from its mainline, and a loop has not yet turned."""

FEWEST_EXITS_FOR_LEFT = 2
LEFT_EXIT_SHARE = 0.6
"""Traffic keeps left if more than this share of the exits leaves on the left. One left exit alone proves nothing."""


class Layout(NamedTuple):
    lines: list[Floats | None]
    """Each segment's vertices, east and north in metres. None if it lacks the geometry that others have."""
    is_schematic: bool
    driving_side: int
    """RIGHT or LEFT."""


def lay_out(net: Network) -> Layout:
    if net.lines is None:
        from corridor.report.schematic import schematic_lines

        return Layout(list(schematic_lines(net)), is_schematic=True, driving_side=RIGHT)

    from corridor import geo

    lines = vertices_of(geo.to_plane(net.lines, net.crs))
    return Layout(lines, is_schematic=False, driving_side=_driving_side(net, lines))


def vertices_of(geometries: Objects) -> list[Floats | None]:
    """Each line as rows of x and y."""
    import shapely

    return [None if line is None else shapely.get_coordinates(line) for line in geometries]


def side_setting(net: Network) -> dict[str, str]:
    """What an export records where traffic keeps left, so that its style follows."""
    if net.lines is not None and lay_out(net).driving_side == LEFT:
        return {"driving_side": "left"}

    return {}


def _driving_side(net: Network, lines: list[Floats | None]) -> int:
    """Traffic keeps to the side on which the exits leave the main roads."""
    forks = where_true((net.off_ramp >= 0) & (net.to >= 0) & ~net.is_collector)

    leaves_left = []
    for fork in forks[:MOST_EXITS_CHECKED]:
        mainline = lines[net.to[fork]]
        ramp = lines[net.off_ramp[fork]]
        if mainline is not None and ramp is not None:
            leaves_left.append(_leaves_on_the_left(mainline, ramp))

    if len(leaves_left) >= FEWEST_EXITS_FOR_LEFT and np.mean(leaves_left) > LEFT_EXIT_SHARE:
        return LEFT

    return RIGHT


def _leaves_on_the_left(mainline: Floats, ramp: Floats) -> bool:
    """Seen from the gore, the ramp is on the left if the cross product of the two directions is positive."""
    from corridor import geo

    gore = mainline[0]
    mainline_east, mainline_north = geo.points_along(mainline, geo.distances(mainline), BEYOND_THE_GORE_M) - gore
    ramp_east, ramp_north = geo.points_along(ramp, geo.distances(ramp), BEYOND_THE_GORE_M) - gore

    return bool(mainline_east * ramp_north - mainline_north * ramp_east > 0)

"""The side to which traffic keeps."""

import shapely

from corridor.network.segmenter.bearings import Bearings
from corridor.network.segmenter.model import Road, Side

FEWEST_RAMPS_TO_TELL_SIDE = 4
LEFT_HAND_SHARE = 0.6
"""Traffic keeps left if more than this share of the signs say so."""
WIDEST_MEDIAN_M = 80.0


def side_that_traffic_keeps(roads: list[Road], bearings: Bearings) -> Side:
    """Told by where the mainlines' ramps lie; with fewer than four, by where the opposite carriageways do."""
    mainlines = [road for road in roads if not road.is_ramp]
    sides = [junction.side for road in mainlines for junction in road.junctions if junction.side]

    if len(sides) < FEWEST_RAMPS_TO_TELL_SIDE:
        # The opposite carriageway matters only if there is a ramp whose side is to be named.
        sides = _sides_away_from_oncoming_traffic(mainlines, bearings) if sides else []

    return "left" if sides.count("left") > LEFT_HAND_SHARE * len(sides) else "right"


def _sides_away_from_oncoming_traffic(mainlines: list[Road], bearings: Bearings) -> list[Side]:
    """One for each link that has oncoming traffic beside its middle."""
    links = [link for road in mainlines for link in road.links if link in bearings.points]
    lines = [shapely.LineString(bearings.points[link]) for link in links]
    tree = shapely.STRtree(lines)

    sides: list[Side] = []
    for link, line in zip(links, lines, strict=True):
        middle = line.interpolate(0.5, normalized=True)
        for other in tree.query(middle.buffer(WIDEST_MEDIAN_M), predicate="intersects"):
            side = bearings.side_of_oncoming(link, links[other])
            if side:
                sides.append("right" if side == "left" else "left")

    return sides

"""A segment's lanes along its length: where speed-change lanes lie, and which lanes meet the mainline and the ramps.

Lanes are first laid out for ramps on the right, and then mirrored where they are on the left.
"""

from typing import NamedTuple

import numpy as np

from corridor.network.model import Network
from corridor.schema import FOOT

ACCELERATION_LANE_M = 244.0
DECELERATION_LANE_M = 122.0

SHORTEST_PIECE_M = 30.0
"""A shorter rest joins the speed-change lane beside it, and no such lane is shorter unless its segment is."""


class Piece(NamedTuple):
    """A part of a segment in which the lanes do not change."""

    suffix: str
    """Ends the name of its edge."""
    start_m: float
    end_m: float
    lanes: range
    """The segment's own lanes count from 0 at the right, so a speed-change lane on the right is -1."""


class CrossSection(NamedTuple):
    """Each set of lanes is in the order in which it is connected: the mainline's from the side away from the ramp."""

    pieces: list[Piece]
    from_mainline: range
    from_ramp: range
    to_mainline: range
    to_exit: range


class _End(NamedTuple):
    """The lanes at the start of a segment, or at its end."""

    mainline: range
    ramp: range
    extra_lanes: range
    """Those of the ramp that are not among the segment's own."""


def cross_section(net: Network, segment: int) -> CrossSection:
    lanes = int(net.lanes[segment])
    on_lanes = int(net.on_lanes[segment]) if net.has_on_ramp[segment] else 0
    off_lanes = int(net.off_lanes[segment]) if net.has_exit[segment] else 0

    is_two_sided = bool(net.is_weave[segment] and net.flag("two_sided")[segment])
    joins_on_the_left = net.is_junction[segment] and net.texts("ramp_side")[segment] == "left"
    leaves_on_the_left = joins_on_the_left != is_two_sided

    arriving = _through_lanes(net, segment, net.feeder[segment], is_two_sided) if on_lanes else lanes
    staying = _through_lanes(net, segment, net.to[segment], is_two_sided) if off_lanes else lanes

    start = _end(lanes, arriving, on_lanes)
    # A weave's two-lane exit takes the weaving lane, and the next lane leads both ways.
    end = _end(lanes, staying, off_lanes, may_share_lanes=bool(net.is_weave[segment]) and not is_two_sided)
    if joins_on_the_left:
        start = _mirrored(start, lanes)
    if leaves_on_the_left:
        end = _mirrored(end, lanes)

    pieces = _pieces(net, segment, start.extra_lanes, end.extra_lanes)
    return CrossSection(pieces, start.mainline, start.ramp, end.mainline, end.ramp)


def _through_lanes(net: Network, junction: int, neighbour: int, is_two_sided: bool) -> int:
    """The lanes that a junction shares with the mainline before or after it. A two-sided weave may share them all."""
    own_lanes = net.lanes[junction] if is_two_sided else net.carriageway_lanes[junction]
    if neighbour < 0:
        return int(own_lanes)

    return int(min(own_lanes, net.carriageway_lanes[neighbour]))


def _end(lanes: int, through_lanes: int, ramp_lanes: int, may_share_lanes: bool = False) -> _End:
    """A ramp takes the lanes that the mainline leaves free, and gets speed-change lanes for the rest."""
    extra_count = max(ramp_lanes - (lanes - through_lanes), 0)
    if may_share_lanes:
        extra_count = max(ramp_lanes - lanes, 0)

    return _End(
        mainline=range(lanes - through_lanes, lanes)[::-1],
        ramp=range(-extra_count, ramp_lanes - extra_count),
        extra_lanes=range(-extra_count, 0),
    )


def _mirrored(end: _End, lanes: int) -> _End:
    def mirror(some: range) -> range:
        return range(lanes - 1 - some.start, lanes - 1 - some.stop, -some.step)

    return _End(mirror(end.mainline), mirror(end.ramp), mirror(end.extra_lanes))


def _pieces(net: Network, segment: int, accelerating: range, decelerating: range) -> list[Piece]:
    length_m = float(net.length_m[segment])

    acceleration_ends_m = 0.0
    if accelerating:
        acceleration_ends_m = _lane_length(net, segment, "accel_length_ft", ACCELERATION_LANE_M)

    deceleration_starts_m = length_m
    if decelerating:
        deceleration_starts_m -= _lane_length(net, segment, "decel_length_ft", DECELERATION_LANE_M)

    if accelerating and decelerating and abs(deceleration_starts_m - acceleration_ends_m) < 1:
        deceleration_starts_m = acceleration_ends_m

    pieces = []
    cuts_m = sorted({0.0, acceleration_ends_m, deceleration_starts_m, length_m})
    for start_m, end_m in zip(cuts_m, cuts_m[1:], strict=False):
        suffix = ""
        lanes = list(range(int(net.lanes[segment])))
        if end_m <= acceleration_ends_m:
            suffix += "_acc"
            lanes += accelerating
        if start_m >= deceleration_starts_m:
            suffix += "_dec"
            lanes += decelerating

        pieces.append(Piece(suffix, start_m, end_m, range(min(lanes), max(lanes) + 1)))

    return pieces


def _lane_length(net: Network, segment: int, column: str, default_m: float) -> float:
    stated_m = net.numbers(column)[segment] * FOOT
    lane_m = default_m if np.isnan(stated_m) else max(float(stated_m), SHORTEST_PIECE_M)

    length_m = float(net.length_m[segment])
    return length_m if length_m - lane_m < SHORTEST_PIECE_M else lane_m

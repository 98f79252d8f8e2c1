"""The vehicles that measured queues held, and counts balanced with them.

What a queue gains in a period has not passed downstream. So each count is raised by what the queues before it held
back. Those figures do add up along the road, and are balanced like any counts. What was held back is then taken off
again.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask, with_default
from corridor.demand.counts.arcs import Arcs
from corridor.demand.counts.placing import PlacedCounts
from corridor.demand.solver import Solver
from corridor.demand.streams import Stream, link_solver
from corridor.methods.base import as_column
from corridor.network.model import Network
from corridor.queues.timeline import Timeline
from corridor.schema import MINUTES_IN_AN_HOUR

SOLVES = 3
"""The delayed vehicles depend on the flow, and the flow on them."""

DENSEST_VEHKMLN = 200.0
"""A speed near 0, beside the flow of another detector, would put more vehicles on a road than fit on it."""

SHARE_OFF_THE_RING = 0.5
"""What is passed along the mainline would circle on a ring road for ever, so each ramp there takes this share of it."""

Balancer = Callable[[Floats], Floats]
"""From counts by periods to the conserved flows, arcs by periods, that fit them best."""


class Balanced(NamedTuple):
    flowed: Stream
    """At the middle of each segment, and on its ramps."""
    gain_vph: Floats
    """What each segment's queue gains."""
    delayed: Floats


def lost_hours(net: Network, speed_kmh: Floats, at_capacity_kmh: Floats) -> Floats:
    """What each vehicle loses in a segment: length (1 / speed - 1 / S_c), at least 0.

    NaN where no speed is known.
    """
    return np.asarray(np.maximum(as_column(net.length_m / 1000) * (1 / speed_kmh - 1 / at_capacity_kmh), 0))


def delayed_vehicles(net: Network, volume: Floats, lost: Floats) -> Floats:
    """U: the flow times its `lost_hours`."""
    return np.minimum(volume * lost, as_column(DENSEST_VEHKMLN * net.lanes * net.length_m / 1000))


def gains(delayed: Floats, timeline: Timeline) -> Floats:
    """In veh/h. At a boundary between two periods U is their mean. At either end of a run it is the period's own."""
    rise = with_default(np.diff(delayed, axis=1), 0)
    rise[:, timeline.starts_a_run[1:]] = 0

    gain = np.zeros(delayed.shape)
    gain[:, 1:] += rise / 2
    gain[:, :-1] += rise / 2
    return np.asarray(gain * MINUTES_IN_AN_HOUR / timeline.minutes)


def held_back(net: Network, gain_vph: Floats) -> Stream:
    """By how much the queues' gains lower each flow, if they are all passed on along the mainline."""
    links = net.links
    exit_share = SHARE_OFF_THE_RING * (_is_on_a_ring(net) & net.has_exit)
    link_share = np.where(links.by_exit, exit_share[links.source], 1 - exit_share[links.source])
    link_share[_is_closed_in(net, net.has_exit)[links.source]] = 0

    at_the_end = gain_vph.copy()
    link_solver(net).solve(_for_each_period(link_share, gain_vph), at_the_end)

    on_volume = np.zeros(gain_vph[net.junctions].shape)
    ramps = links.as_on_ramp
    on_volume[links.target[ramps]] = as_column(link_share[ramps]) * at_the_end[links.source[ramps]]
    return Stream(at_the_end - gain_vph / 2, on_volume, (as_column(exit_share) * at_the_end)[net.junctions])


def brought_in(net: Network, gain_vph: Floats) -> Stream:
    """The flows that would bring these gains along the mainline, from where it enters the network."""
    links = net.links
    ramp_share = SHARE_OFF_THE_RING * (_is_on_a_ring(net) & net.has_on_ramp)
    link_share = np.where(links.as_on_ramp, ramp_share[links.target], 1 - ramp_share[links.target])
    link_share[_is_closed_in(net, net.has_on_ramp)[links.target]] = 0

    at_the_start = gain_vph.copy()
    Solver(len(net), links.target, links.source).solve(_for_each_period(link_share, gain_vph), at_the_start)

    off_volume = np.zeros(gain_vph[net.junctions].shape)
    exits = links.by_exit
    off_volume[links.source[exits]] = as_column(link_share[exits]) * at_the_start[links.target[exits]]
    return Stream(at_the_start - gain_vph / 2, (as_column(ramp_share) * at_the_start)[net.junctions], off_volume)


def _for_each_period(link_share: Floats, like: Floats) -> Floats:
    return np.repeat(as_column(link_share), like.shape[1], axis=1)


def _is_on_a_ring(net: Network) -> Mask:
    is_on_a_ring = np.zeros(len(net), bool)
    for ring in net.rings:
        is_on_a_ring[ring.segments] = True

    return is_on_a_ring


def _is_closed_in(net: Network, has_the_ramp: Mask) -> Mask:
    """The segments of the ring roads that have no such ramp."""
    is_closed_in = np.zeros(len(net), bool)
    for ring in net.rings:
        is_closed_in[ring.segments] = not has_the_ramp[ring.segments].any()

    return is_closed_in


def at_the_counts(arcs: Arcs, placed: PlacedCounts, stream: Stream) -> Floats:
    """A stream's flow where each count was taken."""
    flow = stream.volume[placed.segment]

    is_on_a_ramp = placed.arc != arcs.of_segment[placed.segment]
    joins = is_on_a_ramp & (placed.arc == arcs.of_on_ramp[placed.segment])
    leaves = is_on_a_ramp & ~joins
    flow[joins] = stream.on_volume[placed.segment[joins]]
    flow[leaves] = stream.off_volume[placed.segment[leaves]]
    return flow


def balance_with_storage(
    arcs: Arcs, placed: PlacedCounts, balancer: Balancer, volume: Floats, lost: Floats, timeline: Timeline
) -> Balanced:
    """`volume` is a first guess at each segment's flow, and `lost` are its `lost_hours`."""
    net = arcs.net
    for _ in range(SOLVES):
        gain_vph = gains(delayed_vehicles(net, volume, lost), timeline)
        withheld = held_back(net, gain_vph)

        unhindered = arcs.stream(balancer(placed.volume + at_the_counts(arcs, placed, withheld)))
        volume = np.maximum(unhindered.volume - withheld.volume, 0)

    whole = volume[net.junctions]
    flowed = Stream(
        volume=volume,
        on_volume=np.clip(unhindered.on_volume - withheld.on_volume, 0, whole),
        off_volume=np.clip(unhindered.off_volume - withheld.off_volume, 0, whole),
    )
    return Balanced(flowed, gain_vph, with_default(delayed_vehicles(net, volume, lost), 0))

"""One class of vehicles on every link, and how to carry it through the network again."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, safe_divide
from corridor.demand.flows import Flows, remove_noise
from corridor.demand.solver import Solver
from corridor.network.model import Network


class Stream(NamedTuple):
    """In veh/h, laid out as in Flows."""

    volume: Floats
    on_volume: Floats
    off_volume: Floats

    def plus(self, other: "Stream") -> "Stream":
        return Stream(self.volume + other.volume, self.on_volume + other.on_volume, self.off_volume + other.off_volume)


class HeavyShares(NamedTuple):
    """Fractions, laid out as in Flows."""

    whole: Floats
    on_ramp: Floats
    exit: Floats

    @classmethod
    def of(cls, heavy: Stream, total: Stream) -> "HeavyShares":
        return cls(
            whole=np.clip(safe_divide(heavy.volume, total.volume), 0, 1),
            on_ramp=np.clip(safe_divide(heavy.on_volume, total.on_volume), 0, 1),
            exit=np.clip(safe_divide(heavy.off_volume, total.off_volume), 0, 1),
        )


def to_flows(total: Stream, shares: HeavyShares, ramp_to_ramp: Floats, period_minutes: Floats) -> Flows:
    return Flows(
        volume=total.volume,
        on_volume=total.on_volume,
        off_volume=total.off_volume,
        heavy_share=shares.whole,
        on_heavy_share=shares.on_ramp,
        off_heavy_share=shares.exit,
        ramp_to_ramp=ramp_to_ramp,
        period_minutes=period_minutes,
    )


def link_solver(net: Network) -> Solver:
    """Its nodes are the segments, and its edges the network's links."""
    return Solver(len(net), net.links.source, net.links.target)


def carry(net: Network, solver: Solver, model: Stream, passes: Floats | None = None) -> Stream:
    """Carry what enters the network in `model` through it, with each exit taking the share that it takes there.

    Where `passes` is finite, a segment passes on exactly that. The outcome holds what arrives in each segment and
    from each on-ramp, and what leaves by each exit.
    """
    links = net.links
    junctions = net.junctions

    exit_share = np.zeros(model.volume.shape)
    exit_share[junctions] = np.clip(safe_divide(model.off_volume, model.volume[junctions]), 0, 1)
    link_share = np.where(links.by_exit[:, None], exit_share[links.source], 1 - exit_share[links.source])

    # What enters the network.
    mainline = model.volume.copy()
    mainline[junctions] -= model.on_volume
    on_volume = np.where(net.has_rowless_on_ramp[junctions, None], model.on_volume, 0)
    volume = np.where(net.is_entry[:, None], np.maximum(mainline, 0), 0)
    volume[junctions] += on_volume

    # A segment that passes a fixed flow is a source for the next ones, whatever arrives in it.
    passes = _with_circling_flows(net, model, exit_share, passes)
    is_fixed = np.isfinite(passes)
    from_fixed = link_share * np.where(is_fixed, passes, 0)[links.source]
    volume[links.target[links.as_on_ramp]] += from_fixed[links.as_on_ramp]
    volume[links.target[~links.as_on_ramp]] += from_fixed[~links.as_on_ramp]

    solver.solve(np.where(is_fixed[links.source], 0, link_share), volume)
    passed = np.where(is_fixed, passes, remove_noise(volume))

    ramps = links.as_on_ramp
    on_volume[links.target[ramps]] = link_share[ramps] * passed[links.source[ramps]]
    return Stream(volume, on_volume, exit_share[junctions] * passed[junctions])


def _with_circling_flows(net: Network, model: Stream, exit_share: Floats, passes: Floats | None) -> Floats:
    """While no exit of a ring road is used, its traffic just circles: one of its segments then fixes that flow."""
    fixed = np.full(model.volume.shape, np.inf) if passes is None else passes.copy()

    for ring in net.rings:
        segment = ring.segments[0]
        is_circling = ~exit_share[ring.segments].any(axis=0)
        fixed[segment, is_circling] = np.minimum(fixed[segment], model.volume[segment])[is_circling]

    return fixed

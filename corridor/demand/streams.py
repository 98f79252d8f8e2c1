"""Flows from streams that are known on every link, and back to the columns of a segment table."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Array, safe_divide
from corridor.demand.flows import Flows, denoised
from corridor.demand.solver import Solver
from corridor.network.model import Network
from corridor.schema import WEAVE


class Stream(NamedTuple):
    """One class of vehicles, laid out as in Flows."""

    volume: Array
    on: Array
    off: Array


def to_flows(net: Network, total: Stream, heavy: Stream, ramp_to_ramp: Array | None = None) -> Flows:
    shares = [np.clip(safe_divide(part, whole), 0, 1) for part, whole in zip(heavy, total, strict=True)]
    unknown = np.full((int((net.kind == WEAVE).sum()), 1), np.nan)
    return Flows(*total, shares[0], shares[1], shares[2], unknown if ramp_to_ramp is None else ramp_to_ramp)


def carry(net: Network, solver: Solver, model: Stream, caps: Array | None = None) -> Stream:
    """Carry what enters in `model` through the network, split at each exit as it is there.

    A segment with a finite cap passes on exactly that. The result holds what arrives in each segment and from each
    on-ramp, and what leaves by each exit.
    """
    source, target, by_exit, as_ramp = net.links
    rows = net.junctions
    share, outside = np.zeros((2, *model.volume.shape))
    share[rows] = np.clip(safe_divide(model.off, model.volume[rows]), 0, 1)
    on = model.on * (net.on_ramp[rows, None] < 0)
    outside[rows] = model.on
    volume = np.maximum(model.volume - outside, 0) * (net.feeder[:, None] < 0)
    volume[rows] += on
    caps = np.full(volume.shape, np.inf) if caps is None else caps.copy()
    for ring, _ in net.rings:  # While no exit of a ring is used, its traffic just circles.
        circling = ~share[ring].any(axis=0)
        caps[ring[0], circling] = np.minimum(caps, model.volume)[ring[0], circling]
    capped = np.isfinite(caps)
    fixed = np.where(capped, caps, 0)
    split = np.where(by_exit[:, None], share[source], 1 - share[source])
    for links in (as_ramp, ~as_ramp):
        volume[target[links]] += split[links] * fixed[source[links]]
    solver.solve(split * ~capped[source], volume)
    passed = np.where(capped, fixed, denoised(volume))
    on[target[as_ramp]] = split[as_ramp] * passed[source[as_ramp]]
    return Stream(volume, on, share[rows] * passed[rows])


def as_inputs(net: Network, flows: Flows) -> dict[str, Array]:
    """The volume columns of a segment table that has the flows of this one period."""
    count, rows = len(net), net.junctions

    def column(values: Array, where: Array) -> Array:
        padded = np.append(values[:, 0], np.zeros(count - len(values)))
        return np.where(where, np.round(padded, 9), np.nan)

    starts, joins, trucks = net.feeder < 0, net.has_on_ramp & (net.on_ramp < 0), bool(flows.heavy.any())
    starts[[anchors[0] for _, anchors in net.rings if len(anchors)]] = True
    main, heavy = flows.volume.copy(), flows.volume * flows.heavy
    main[rows] -= flows.on
    heavy[rows] -= flows.on * flows.on_heavy
    both = np.full(count, np.nan)
    both[net.weaves] = flows.ramp_to_ramp[:, 0]
    return {
        "volume": column(np.maximum(main, 0), starts),
        "heavy_pct": column(100 * np.clip(safe_divide(heavy, main), 0, 1), starts & trucks),
        "on_volume": column(flows.on, joins),
        "on_heavy_pct": column(100 * flows.on_heavy, joins & trucks),
        "off_volume": column(flows.off, net.has_exit),
        "off_pct": np.full(count, np.nan),
        "off_heavy_pct": column(100 * flows.off_heavy, net.has_exit & trucks),
        "ramp_to_ramp": both,
    }

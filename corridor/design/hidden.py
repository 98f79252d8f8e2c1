"""The flow that gets past overloaded elements, and the failures that this hides."""

from dataclasses import replace

import numpy as np
import pandas as pd

from corridor.arrays import Array, safe_divide, where_true
from corridor.demand.flows import Flows
from corridor.demand.solver import Solver
from corridor.demand.streams import Stream, carry
from corridor.methods.base import TOLERANCE, F
from corridor.network.model import Network
from corridor.result.rows import LETTER_NAMES
from corridor.result.study import Study

MOST_PASSES = 200


def hidden(study: Study, target: int) -> pd.DataFrame:
    """Each segment in its worst period, with the flow that arrives once every overloaded element passes only its
    capacity. All streams in an overloaded element are cut alike, and exits keep their shares."""
    net, order = study.net, study.net.order
    solver, when = Solver(len(net), *net.links[:2]), study.worst_period[order]
    volume, arriving, served, x_served, los_served = np.zeros((5, len(net)))
    held_by = np.full(len(net), None)
    for periods, places, column in study.batches(when):
        demand = study.demand.flows(periods)
        flows, passed = _served(study, solver, demand)
        rating, row = study.method.rate(flows.scaled(1 - 1e-9)), order[places]
        for into, values in zip(
            (volume, arriving, served, x_served, los_served),
            (demand.volume, flows.volume, passed, rating.x, rating.los),
            strict=True,
        ):
            into[places] = values[row, column]
        for k in where_true(arriving[places] < volume[places] - 0.5):
            t = column[k]
            held_by[places[k]] = _holder(
                net, row[k], demand.volume[:, t] - flows.volume[:, t], flows.volume[:, t] - passed[:, t]
            )
    los = study.los[order, when]
    return pd.DataFrame(
        {
            "id": net.ids[order],
            **({"period": study.periods.labels[when]} if study.periods.named else {}),
            "volume": volume,
            "arriving": arriving,
            "served": served,
            "x": study.x[order, when],
            "los": LETTER_NAMES[los],
            "x_served": x_served,
            "los_served": LETTER_NAMES[los_served.astype(int)],
            "hidden": ((los > target) & (los_served <= target) | (los == F) & (los_served < F))
            & (arriving < volume - 0.5),
            "held_by": held_by,
        }
    ).set_axis(net.ids[order])


def _served(study: Study, solver: Solver, demand: Flows) -> tuple[Flows, Array]:
    """The arriving flows and what each segment passes on. Capacity depends on the mix of ramp and through flow, so
    the caps are set again from the last flows until they hold still."""
    net, flows, weaves = study.net, demand, study.net.weaves
    caps = np.full(demand.volume.shape, np.inf)
    share = safe_divide(demand.off, demand.volume[net.junctions])
    for _ in range(MOST_PASSES):
        x = study.method.rate(flows).x_isolated
        fresh = np.where(x > 1 + TOLERANCE, safe_divide(flows.volume, x), np.inf)
        if np.allclose(fresh, caps, rtol=1e-11, atol=0):
            break
        caps = fresh
        volume, on, _ = carry(net, solver, Stream(demand.volume, demand.on, demand.off), caps)
        off = share * volume[net.junctions]
        both = demand.ramp_to_ramp * safe_divide(on[weaves], demand.on[weaves])
        both = np.clip(both, np.maximum(on + off - volume[net.junctions], 0)[weaves], np.minimum(on, off)[weaves])
        flows = replace(demand, volume=volume, on=on, off=off, ramp_to_ramp=both)
    return flows, np.minimum(flows.volume, caps)


def _holder(net: Network, i: int, missing: Array, held: Array) -> str | None:
    """The nearest overloaded element upstream, along the inflow that lacks the most."""
    for _ in range(len(net)):
        sources = [j for j in (net.feeder[i], net.on_ramp[i]) if j >= 0]
        if not sources:
            break
        i = max(sources, key=lambda j: missing[j] + held[j])
        if held[i] > 1e-3:
            return str(net.ids[i])
    return None

"""Rates a network by HBS 2015."""

import numpy as np

from corridor.arrays import Array, object_array
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.base import Details, Rating, Section, Settings, letters, spread
from corridor.methods.hbs import worksheet
from corridor.methods.hbs.equations import combined_ratio
from corridor.methods.hbs.impedance import Impedance, any_queue, blame
from corridor.methods.hbs.plan import Parts, Plan
from corridor.network.model import Network
from corridor.schema import BASIC


class Hbs:
    title = "HBS 2015"

    def __init__(self, net: Network, settings: Settings, log: Log) -> None:
        self.net = net
        self.plan = Plan(net, settings, log)

    def streams(self, flows: Flows) -> tuple[Array, Array, Array]:
        """In pc/h: each segment's whole flow, and each junction's ramp and through flow."""
        plan, joins, exits = self.plan, self.net.merges_and_weaves, self.net.diverges
        whole = flows.volume * (1 + flows.heavy * (plan.mainline.truck - 1))
        ramp, main = np.empty((2, *flows.on.shape))
        ramp[joins], main[joins] = _split(whole[joins], flows.on[joins], flows.on_heavy[joins], plan.on_truck[joins])
        ramp[exits], main[exits] = _split(whole[exits], flows.off[exits], flows.off_heavy[exits], plan.off_truck[exits])
        return whole, ramp, main

    def rate(self, flows: Flows) -> Rating:
        net, plan = self.net, self.plan
        junctions, weaves, types, ends = net.junctions, net.weaves, plan.types, plan.exits
        whole, ramp, main = self.streams(flows)
        x_junction = combined_ratio(
            ramp / (types.c_ramp * plan.gain[junctions]),
            main / (types.c_main * plan.gain[junctions]),
            types.a,
            types.b,
            types.c,
        )
        leaving, staying = _split(whole[weaves], flows.off[weaves], flows.off_heavy[weaves], plan.off_truck[weaves])
        x_exit = combined_ratio(leaving / ends.c_ramp, staying / ends.c_main, ends.a, ends.b, ends.c)
        capacity = plan.mainline.capacity(slice(None), flows.heavy) * plan.gain
        beyond = plan.mainline.capacity(weaves, flows.through_heavy(weaves))
        x = flows.volume / capacity
        x[weaves] = np.maximum(flows.volume[weaves] - flows.off[weaves], 0) / beyond
        x_mainline = x[junctions].copy()
        x_end = np.maximum(x_exit, x_mainline[weaves])
        x[weaves] = x_end
        np.maximum(x[junctions], x_junction, out=x[junctions])
        parts = Parts(whole, ramp, main, leaving, staying, x_junction, x_mainline, x_exit, capacity, beyond, x[:0])
        los = letters(x, plan.limits)
        if plan.impedance is None:
            return Rating(x, los, x, los, parts=parts)
        areas = np.concatenate([x[junctions], x_end, x[plan.impedance.constrictions]])
        areas[weaves] = x_junction[weaves]
        return self._impeded(plan.impedance, flows, Rating(x, los, x, los, parts=parts._replace(areas=areas)))

    def _ramp_share(self, flows: Flows) -> Array:
        joins = self.net.merges_and_weaves
        return np.round(flows.on[joins] / np.maximum(flows.volume[joins], 1e-9), 9)

    def _impeded(self, impedance: Impedance, flows: Flows, alone: Rating) -> Rating:
        parts, junctions, power = alone.parts, self.net.junctions, self.plan.types.c
        queues = impedance.queues(parts.areas, parts.whole, self._ramp_share(flows), everywhere=False)
        probability = any_queue(queues, *parts.x_junction.shape)
        x, los = alone.x.copy(), alone.los.copy()
        impeded = np.where(probability > 0, (parts.x_junction**power + probability) ** (1 / power), 0)
        np.maximum(x[junctions], impeded, out=x[junctions])
        los[junctions] = letters(
            x[junctions], [limit[junctions] if np.ndim(limit) else limit for limit in self.plan.limits]
        )
        return Rating(x, los, alone.x, alone.los, blame(queues, los > alone.los, alone.x), parts)

    def describe(self, flows: Flows, rating: Rating) -> Details:
        net, plan, count = self.net, self.plan, len(self.net)
        parts: Parts = rating.parts
        junctions, weaves, plain = net.junctions, net.weaves, (net.kind >= BASIC)[:, None]
        checks = {
            "junction": spread(count, junctions, parts.x_junction),
            "mainline": np.where(plan.mainline.checked[:, None], spread(count, junctions, parts.x_mainline), np.nan),
            "exit": spread(count, weaves, parts.x_exit),
        }
        largest = np.nan_to_num(np.stack(list(checks.values())), nan=-1).argmax(axis=0)
        governs = np.where(plain, net.kind[:, None], largest)
        queues = None
        probability = np.zeros((count, 1))
        if plan.impedance:
            queues = plan.impedance.queues(parts.areas, parts.whole, self._ramp_share(flows), everywhere=True)
            probability = any_queue(queues, *rating.x.shape)
        heavy = np.broadcast_to(flows.heavy, rating.x.shape).copy()
        heavy[weaves] = flows.through_heavy(weaves)
        columns = {
            **{f"x_{name}": values for name, values in checks.items()},
            "governs": object_array([*checks, "basic", "ramp"])[governs],
            "queue_prob": probability,
            "method": np.full((count, 1), "hbs", object),
            "hbs_type": spread(count, junctions, object_array(row.name for row in plan.types.rows), None)[:, None],
        }
        notes = {
            "a queue from downstream worsens the letter (impedance is our addition to HBS 2015)": rating.los
            > rating.los_isolated,
            **plan.notes,
            "capacity extended beyond 30 % heavy vehicles": plan.mainline.from_table[:, None] & (heavy > 0.3 + 1e-9),
        }
        return Details(columns, notes, queues)

    def worksheet(self, i: int, t: int, flows: Flows, rating: Rating, details: Details) -> list[Section]:
        return worksheet.sections(self.plan, i, t, flows, rating, details)


def _split(whole: Array, ramp: Array, heavy: Array, truck: Array) -> tuple[Array, Array]:
    """A ramp's flow and the rest of the whole, in pc/h."""
    plain = ramp * (1 + heavy)
    return plain if (truck == 2).all() else ramp * (1 + heavy * (truck - 1)), np.maximum(whole - plain, 0)

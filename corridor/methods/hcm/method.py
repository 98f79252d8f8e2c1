"""Rates a network by the HCM."""

import numpy as np

from corridor.arrays import Array, object_array
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.base import TOLERANCE, Details, F, Rating, Section, Settings, letters, spread
from corridor.methods.hcm import equations, worksheet
from corridor.methods.hcm.equations import Neighbour, Values
from corridor.methods.hcm.facility import Recovery
from corridor.methods.hcm.plan import Plan, part
from corridor.methods.hcm.worksheet import Parts
from corridor.network.model import Network
from corridor.schema import BASIC, DIVERGE, MERGE, RAMP, WEAVE

MOST_DESIRABLE = {MERGE: ("v_R12", 4600), DIVERGE: ("v_12", 4400)}


class Hcm:
    title = "HCM 6th and 7th edition"

    def __init__(self, net: Network, settings: Settings, log: Log) -> None:
        self.net, self.plan = net, Plan(net, settings, log)
        self.recovery = Recovery(self.plan)
        self.regular = {kind: np.flatnonzero(self.plan.regular & (net.kind == kind)) for kind in (MERGE, DIVERGE)}
        collector = self.plan.collector[net.weaves, None]
        scales = zip(self.plan.limits["hcm_collector_weave"], self.plan.limits["hcm_weave"], strict=True)
        self.weave_limits = [np.where(collector, *pair) if collector.any() else pair[1] for pair in scales]

    def _cars(self, volume: Array, heavy: Array, rows: slice) -> Array:
        return np.asarray(volume[rows] * ((1 + heavy[rows] * (self.plan.truck[rows] - 1)) / self.plan.phf[rows]))

    def rate(self, flows: Flows) -> Rating:
        net, plan = self.net, self.plan
        joins, exits, weaves = net.merges_and_weaves, net.weaves_and_diverges, net.weaves
        flow = self._cars(flows.volume, flows.heavy, slice(None))
        on, off = self._cars(flows.on, flows.on_heavy, joins), self._cars(flows.off, flows.off_heavy, net.junctions)
        curve = equations.basic(flow, part(plan.road, slice(None)))
        speed = np.maximum(curve["S"], equations.SLOWEST)
        woven = self._weaves(flows, flow[weaves])
        long = plan.weaving.short_length[weaves, None] >= woven["L_MAX"]
        speed[weaves] = np.where(long, speed[weaves], woven["S"])
        x = flow / plan.capacity
        x[weaves] = np.where(long, x[weaves], np.maximum(woven["x_density"], woven["x_weaving"]))
        np.maximum(x[joins], on / plan.on_capacity[joins], out=x[joins])
        np.maximum(x[exits], off[exits] / plan.off_capacity[exits], out=x[exits])
        drops = np.flatnonzero((net.kind == DIVERGE) & (net.through_lanes < net.lanes))
        x[drops] = np.maximum(x[drops], (flow[drops] - off[drops]) / plan.through_capacity[drops])
        areas = {kind: self._ramps(kind, flow, on, off) for kind in self.regular}
        for kind, rows in self.regular.items():
            speed[rows] = np.minimum(speed[rows] + plan.alone[rows], areas[kind]["S"])
        over = x > 1 + TOLERANCE
        np.copyto(speed, np.inf, where=over)
        overlaps = np.flatnonzero(plan.overlap)
        speed[overlaps] = np.minimum(speed[overlaps], speed[plan.ahead[overlaps]])
        self.recovery.limit(speed)
        density = curve["v_p"] / speed
        los = letters(density, plan.limits["hcm_basic"])
        los[weaves] = np.where(long, los[weaves], letters(density[weaves], self.weave_limits))
        for kind, rows in self.regular.items():
            los[rows] = letters(areas[kind]["D_R"], plan.limits["hcm_ramp"][:4])
        los[net.ramps] = letters(x[net.ramps], plan.limits["hbs"])
        np.maximum(los, over.view(np.int8) * np.int8(F), out=los)
        return Rating(x, los, x, los, parts=Parts(flow, on, off, curve, woven, long, areas, speed, density))

    def _weaves(self, flows: Flows, flow: Array) -> Values:
        """As in the manual, all four streams take the heavy share of the whole."""
        plan, rows = self.plan, self.net.weaves
        factor = (1 + flows.heavy[rows] * (plan.truck[rows] - 1)) / plan.phf[rows]
        on, off, both = flows.on[rows] * factor, flows.off[rows] * factor, flows.weaving(self.net) * factor
        return equations.weave(flow, on, off, both, part(plan.road, rows), part(plan.weaving, rows))

    def _ramps(self, kind: int, flow: Array, on: Array, off: Array) -> Values:
        plan, rows = self.plan, self.regular[kind]
        road = part(plan.road, rows)

        def neighbour(flows: Array, index: Array, distance: Array) -> Neighbour:
            there = np.isfinite(distance[rows]) & (road.lanes[:, 0] == 3)
            return Neighbour(flows[index[rows] * there], distance[rows, None]) if there.any() else Neighbour()

        after = neighbour(off, plan.ahead, plan.ahead_distance)
        if kind == MERGE:
            ramp, before = on[rows], Neighbour(0.0, plan.back_distance[rows, None])
            return equations.merge(np.maximum(flow[rows] - ramp, 0), ramp, road, part(plan.on, rows), before, after)
        before = neighbour(on, plan.back, plan.back_distance)
        return equations.diverge(flow[rows], off[rows], road, part(plan.off, rows), before, after)

    def _checks(self, parts: Parts) -> dict[str, Array]:
        """Each capacity check's ratio, NaN where a segment has not that check."""
        net, plan, count = self.net, self.plan, len(self.net)
        joins, exits, weaves, diverges = (
            net._block(k[0], k[-1]) for k in ((MERGE, WEAVE), (WEAVE, DIVERGE), (WEAVE,), (DIVERGE,))
        )
        mainline = parts.flow / plan.capacity
        beyond = (parts.flow[diverges] - parts.off[diverges]) / plan.through_capacity[diverges]
        mainline[diverges] = np.maximum(mainline[diverges], beyond)
        mainline[weaves] = np.where(parts.long, mainline[weaves], np.nan)
        return {
            "mainline": mainline,
            "weave capacity": spread(count, weaves, np.where(parts.long, np.nan, parts.weave["x_density"])),
            "weaving flow": spread(count, weaves, np.where(parts.long, np.nan, parts.weave["x_weaving"])),
            "on-ramp": spread(count, joins, parts.on / plan.on_capacity[joins]),
            "exit": spread(count, exits, parts.off[exits] / plan.off_capacity[exits]),
        }

    def describe(self, flows: Flows, rating: Rating) -> Details:
        net, plan, count = self.net, self.plan, len(self.net)
        parts: Parts = rating.parts
        checks, weaves = self._checks(parts), net.weaves
        over, plain = rating.x > 1 + TOLERANCE, (net.kind >= BASIC)[:, None]
        names = [*checks, "density", "basic", "ramp"]
        governs = np.nan_to_num(np.stack(list(checks.values())), nan=-1).argmax(axis=0)
        governs = np.where(plain, net.kind[:, None] - BASIC + len(checks) + 1, governs)
        governs[(rating.los == F) & ~over] = len(checks)
        density, crowded = parts.density.copy(), np.zeros(over.shape, bool)
        for kind, rows in self.regular.items():
            name, most = MOST_DESIRABLE[kind]
            density[rows], crowded[rows] = np.maximum(parts.areas[kind]["D_R"], 0), parts.areas[kind][name] > most
        blank = over | (net.kind == RAMP)[:, None]
        columns = {
            "x_junction": np.fmax(np.fmax(checks["weave capacity"], checks["weaving flow"]), checks["on-ramp"]),
            "x_mainline": np.where(plain, np.nan, checks["mainline"]),
            "x_exit": checks["exit"],
            "governs": object_array(names)[governs],
            "method": np.full((count, 1), "hcm", object),
            "speed_mph": np.where(blank, np.nan, parts.speed),
            "density_pcmiln": np.where(blank, np.nan, density),
        }
        failed = (rating.los == F) & (net.kind == WEAVE)[:, None]
        guessed = spread(count, weaves, np.isnan(flows.ramp_to_ramp), False)
        notes = {
            **{f"F by {text}": failed & (governs == names.index(name)) for name, text in WEAVE_LIMITS.items()},
            **plan.notes,
            "at least L_MAX long, so no weave: rated as basic": spread(count, weaves, parts.long, False),
            "assumed that on-ramp and mainline traffic exit in the same proportion": guessed,
            "more than the desirable flow enters the influence area: it may work worse than rated": crowded & ~over,
        }
        return Details(columns, notes)

    def worksheet(self, i: int, t: int, flows: Flows, rating: Rating, details: Details) -> list[Section]:
        return worksheet.Sheet(self.plan, self.recovery, i, t, flows, rating, details).sections()


WEAVE_LIMITS = {
    "weave capacity": "the weave's capacity: more length or another lane helps",
    "weaving flow": "the limit on weaving flow: more length or through lanes do not help",
    "on-ramp": "the on-ramp's capacity: more length or through lanes do not help",
    "exit": "the exit ramp's capacity: more length or through lanes do not help",
    "density": "density, although demand is within capacity",
}

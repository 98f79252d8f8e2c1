"""An HCM rating written out, with every intermediate value."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Array
from corridor.demand.flows import Flows
from corridor.methods.base import Details, Rating, Section, cell, scale_text
from corridor.methods.hcm.equations import Values
from corridor.methods.hcm.facility import Recovery
from corridor.methods.hcm.plan import Plan
from corridor.schema import DIVERGE, LETTERS, MERGE, RAMP, WEAVE


class Parts(NamedTuple):
    """The intermediate values of a rating."""

    flow: Array
    on: Array
    off: Array
    curve: Values
    weave: Values
    long: Array
    areas: dict[int, Values]
    speed: Array
    density: Array


BASIC_STEPS = (
    "BP = (1000 + 40 (75 - FFS)) CAF^2 = {BP:.0f} pc/h/ln; v_p = v / N = {v_p:.1f} pc/h/ln",
    "S = FFS up to BP, then FFS - (FFS - c/45) ((v_p - BP)/(c - BP))^2 = {S:.2f} mi/h",
)
WEAVE_STEPS = (
    "v_RF = {v_RF:.1f}, v_FR = {v_FR:.1f}, v_RR = {v_RR:.1f}; v_W = {v_W:.1f}, v_NW = {v_NW:.1f} pc/h; VR = {VR:.4f}",
    "L_MAX = 5728 (1 + VR)^1.6 - 1566 N_WL = {L_MAX:.0f} ft",
    "c_IWL = c_IFL - 438.2 (1 + VR)^1.6 + 0.0765 L_S + 119.8 N_WL = {c_IWL:.0f} pc/h/ln",
    "weave capacity: v / (c_IWL N CAF) = {x_density:.3f}",
    "weaving flow: v_W / ({v_W_MAX:g} CAF) = {x_weaving:.3f}",
    "LC_MIN = LC_RF v_RF + LC_FR v_FR, or LC_RR v_RR if two-sided = {LC_MIN:.0f} lc/h",
    "LC_W = LC_MIN + 0.39 (L_S - 300)^0.5 N^2 (1 + ID)^0.8 = {LC_W:.0f} lc/h",
    "LC_NW1 = 0.206 v_NW + 0.542 L_S - 192.6 N = {LC_NW1:.0f}; LC_NW2 = 2135 + 0.223 (v_NW - 2000) = {LC_NW2:.0f}",
    "I_NW = L_S ID v_NW / 10000 = {I_NW:.0f}, so LC_NW = {LC_NW:.0f} lc/h",
    "W = 0.226 ((LC_W + LC_NW) / L_S)^0.789 = {W:.3f}; S_W = 15 + (FFS - 15)/(1 + W) = {S_W:.2f} mi/h",
    "S_NW = FFS - 0.0072 LC_MIN - 0.0048 v / N = {S_NW:.2f} mi/h",
    "S = v / (v_W / S_W + v_NW / S_NW) = {S:.2f} mi/h",
)
RAMP_STEPS = {
    MERGE: (
        "v_F = {v_F:.1f} pc/h (without a fifth lane), v_R = {v_R:.1f} pc/h; P_FM = {P:.4f}",
        "v_12 = v_F P_FM, with the left-side factor and the outer lanes' limits = {v_12:.1f} pc/h",
        "D_R = 5.475 + 0.00734 v_R + 0.0078 v_12 - 0.00627 L_A = {D_R:.2f} pc/mi/ln",
        "M = 0.321 + 0.0039 exp(min(v_12 + v_R, 4600)/1000) - 0.002 L_A S_FR / 1000 = {M:.4f}",
    ),
    DIVERGE: (
        "v_F = {v_F:.1f} pc/h (without a fifth lane), v_R = {v_R:.1f} pc/h; P_FD = {P:.4f}",
        "v_12 = v_R + (v_F - v_R) P_FD, with the left-side factor and the outer lanes' limits = {v_12:.1f} pc/h",
        "D_R = 4.252 + 0.0086 v_12 - 0.009 L_D = {D_R:.2f} pc/mi/ln",
        "M = 0.883 + 0.00009 v_R - 0.013 S_FR = {M:.4f}",
    ),
}
RAMP_SPEEDS = (
    "S_R = FFS - (FFS - 42) M = {S_R:.2f} mi/h; outer lanes: v_OA = {v_OA:.0f} pc/h/ln, S_O = {S_O:.2f} mi/h",
    "S = their flow-weighted harmonic mean = {S:.2f} mi/h",
)


class Sheet:
    def __init__(
        self, plan: Plan, recovery: Recovery, i: int, t: int, flows: Flows, rating: Rating, details: Details
    ) -> None:
        self.plan, self.recovery, self.i, self.t = plan, recovery, i, t
        self.flows, self.rating, self.details = flows, rating, details
        self.parts: Parts = rating.parts
        self.kind = int(plan.net.kind[i])
        self.k = i - plan.net.weaves.start
        self.weaves = self.kind == WEAVE and not self.parts.long[self.k, t]

    def sections(self) -> list[Section]:
        i, plan = self.i, self.plan
        found = [Section("Flow and capacity (HCM 6th and 7th edition)", self._capacity())]
        if self.kind == WEAVE:
            layout = "L_S = {:.0f} ft, N_WL = {:g}, LC_RF = {:g}, LC_FR = {:g}, LC_RR = {:g}, ID = {:g}"
            steps = self._filled(WEAVE_STEPS if self.weaves else WEAVE_STEPS[:2], self.parts.weave, self.k)
            found.append(Section("Weave (chapter 13)", [layout.format(*(each[i] for each in plan.weaving)), *steps]))
        if plan.regular[i]:
            found.append(Section("Influence area (chapter 14)", self._area()))
        if self.kind != RAMP and not self.weaves and not (plan.regular[i] and plan.alone[i, 0]):
            found.append(Section("Basic curve (chapter 12)", self._filled(BASIC_STEPS, self.parts.curve, i)))
        return [*found, Section("Level of service", self._letter())]

    def _filled(self, steps: tuple[str, ...], values: Values, row: int) -> list[str]:
        numbers = {name: cell(cells, row, self.t) for name, cells in values.items()}
        return [step.format(**numbers) for step in steps]

    def _capacity(self) -> list[str]:
        i, t, plan, parts = self.i, self.t, self.plan, self.parts
        heavy, flow, road = cell(self.flows.heavy, i, t), parts.flow[i, t], plan.road
        truck = plan.truck[i, 0]
        lines = [
            f"f_HV = 1 / (1 + {heavy:.4f} * ({truck:g} - 1)) = {1 / (1 + heavy * (truck - 1)):.4f}",
            f"v = {self.flows.volume[i, t]:.1f} / (PHF {plan.phf[i, 0]:g} * f_HV) = {flow:.1f} pc/h",
        ]

        def check(name: str, load: float, capacity: float) -> None:
            lines.append(f"{name}: {load:.1f} / {capacity:.0f} = {load / capacity:.3f}")

        if self.kind == RAMP:
            check(f"ramp, {road.lanes[i]:g} lanes at {plan.own_ramp_ffs[i]:.0f} mi/h", flow, plan.capacity[i, 0])
            return lines
        lines.append(
            f"N = {road.lanes[i]:g}, FFS = {road.base_ffs[i]:.1f} mi/h * SAF {road.saf[i]:g}, CAF = {road.caf[i]:g}; "
            f"c = min(2400, 2200 + 10 (FFS - 50)) CAF = {road.lane_capacity[i]:.0f} pc/h/ln"
        )
        if not self.weaves:
            check("mainline", flow, plan.capacity[i, 0])
        if self.kind == DIVERGE:
            check("mainline beyond the exit", flow - parts.off[i, t], plan.through_capacity[i, 0])
        if plan.net.has_on_ramp[i]:
            check(
                f"on-ramp, {plan.on.lanes[i]:g} lanes at {plan.on.ffs[i]:.0f} mi/h",
                parts.on[i, t],
                plan.on_capacity[i, 0],
            )
        if plan.net.has_exit[i]:
            check(
                f"exit, {plan.off.lanes[i]:g} lanes at {plan.off.ffs[i]:.0f} mi/h",
                parts.off[i, t],
                plan.off_capacity[i, 0],
            )
        return lines

    def _area(self) -> list[str]:
        i, plan, net = self.i, self.plan, self.plan.net
        ramp, name = (plan.on, "L_A") if self.kind == MERGE else (plan.off, "L_D")
        lines = [
            f"{name} = {ramp.length[i]:.0f} ft, S_FR = {ramp.ffs[i]:.0f} mi/h" + ", on the left" * bool(ramp.left[i])
        ]
        sides = (("upstream", plan.back, plan.back_distance), ("downstream", plan.ahead, plan.ahead_distance))
        for side, index, distance in sides:
            if np.isfinite(distance[i]) and net.lanes[i] == 3 and ramp.lanes[i] == 1:
                lines.append(f"adjacent ramp {net.ids[index[i]]}, {distance[i]:.0f} ft {side}; it counts within L_EQ")
        row = int(plan.regular[net._block(self.kind, self.kind).start : i].sum())
        return lines + self._filled(RAMP_STEPS[self.kind] + RAMP_SPEEDS, self.parts.areas[self.kind], row)

    def _letter(self) -> list[str]:
        i, t, plan, columns = self.i, self.t, self.plan, self.details.columns
        x, letter, speed = self.rating.x[i, t], LETTERS[self.rating.los[i, t]], columns["speed_mph"][i, t]
        lines = [f"x = the largest check = {x:.3f}; governing: {columns['governs'][i, t]}"]
        if self.kind == RAMP:
            return [*lines, f"{scale_text(plan.limits['hbs'])}: LOS {letter}"]
        if np.isnan(speed):
            return [*lines, "Demand exceeds capacity: LOS F, with no speed or density."]
        before = self.parts.speed[plan.net.previous[i], t]
        if self.recovery.linked[i] and np.isfinite(before) and not plan.overlap[i]:
            distance, ffs = self.recovery.distance[i], plan.road.ffs[i]
            bound = ffs - (ffs - before) * np.exp(-0.00162 * distance)
            lines.append(f"S <= FFS - (FFS - {before:.2f}) exp(-0.00162 * {distance:.0f} ft) = {bound:.2f} mi/h")
        scale = (
            "ramp"
            if plan.regular[i]
            else "basic"
            if not self.weaves
            else "collector_weave"
            if plan.collector[i]
            else "weave"
        )
        density = "D_R" if plan.regular[i] else "D = v / (N S)"
        return [
            *lines,
            f"S = the lowest of these speeds = {speed:.2f} mi/h",
            f"{density} = {columns['density_pcmiln'][i, t]:.2f} pc/mi/ln",
            f"{scale_text(plan.limits[f'hcm_{scale}'])}: LOS {letter}",
        ]

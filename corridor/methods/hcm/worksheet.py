"""An HCM rating written out, with every intermediate value."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from corridor.arrays import Floats, Mask, Objects
from corridor.demand.flows import Flows
from corridor.methods.base import Section, figure_at, quoting
from corridor.methods.hcm.basic import Road
from corridor.methods.hcm.facility import RECOVERY_PER_FOOT
from corridor.methods.hcm.managed_lanes import WORKSHEET_TITLE
from corridor.methods.hcm.segments import Segments, Workings
from corridor.methods.letters import figure_text, is_over_capacity, ratio_text, scale_text
from corridor.schema import LETTERS

DIGITS = 3

BASIC_STEPS = (
    "BP = (1000 + 40 (75 - FFS)) CAF^2 = {BP:.0f} pc/h/ln; v_p = v / N = {v_p:.1f} pc/h/ln",
    "S = FFS up to BP, then FFS - (FFS - c/45) ((v_p - BP)/(c - BP))^2 = {S:.2f} mi/h",
)
WEAVE_LAYOUT = (
    "L_S = {short_length:.0f} ft, N_WL = {weaving_lanes:g}, LC_RF = {lc_rf:g}, LC_FR = {lc_fr:g}, LC_RR = {lc_rr:g}, "
    "ID = {interchanges_per_mi:g}",
)
WEAVE_LENGTH_STEPS = (
    "v_RF = {v_RF:.1f}, v_FR = {v_FR:.1f}, v_RR = {v_RR:.1f}; v_W = {v_W:.1f}, v_NW = {v_NW:.1f} pc/h; VR = {VR:.4f}",
    "L_MAX = 5728 (1 + VR)^1.6 - 1566 N_WL = {L_MAX:.0f} ft",
)
WEAVE_STEPS = (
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
MERGE_STEPS = (
    "v_F = {v_F:.1f} pc/h (without a fifth lane), v_R = {v_R:.1f} pc/h; P_FM = {P:.4f}",
    "v_12 = v_F P_FM, with the left-side factor and the outer lanes' limits = {v_12:.1f} pc/h",
    "D_R = 5.475 + 0.00734 v_R + 0.0078 v_12 - 0.00627 L_A = {D_R:.2f} pc/mi/ln",
    "M = 0.321 + 0.0039 exp(min(v_12 + v_R, 4600)/1000) - 0.002 L_A S_FR / 1000 = {M:.4f}",
)
DIVERGE_STEPS = (
    "v_F = {v_F:.1f} pc/h (without a fifth lane), v_R = {v_R:.1f} pc/h; P_FD = {P:.4f}",
    "v_12 = v_R + (v_F - v_R) P_FD, with the left-side factor and the outer lanes' limits = {v_12:.1f} pc/h",
    "D_R = 4.252 + 0.0086 v_12 - 0.009 L_D = {D_R:.2f} pc/mi/ln",
    "M = 0.883 + 0.00009 v_R - 0.013 S_FR = {M:.4f}",
)
JUNCTION_SPEED_STEPS = (
    "S_R = FFS - (FFS - 42) M = {S_R:.2f} mi/h; outer lanes: v_OA = {v_OA:.0f} pc/h/ln, S_O = {S_O:.2f} mi/h",
    "S = their flow-weighted harmonic mean = {S:.2f} mi/h",
)


class Values(Protocol):
    """A named tuple of arrays."""

    def _asdict(self) -> dict[str, Floats]: ...


def figures_of(values: Values, row: int, period: int) -> dict[str, float]:
    """One segment's figures in one period, by name."""
    return {name: figure_at(figures, row, period) for name, figures in values._asdict().items()}


def filled_in(steps: tuple[str, ...], values: Values, row: int, period: int) -> list[str]:
    figures = figures_of(values, row, period)
    return [step.format(**figures) for step in steps]


def _check(name: str, flow: float, capacity: float) -> str:
    return f"{name}: {flow:.1f} / {capacity:.0f} = {ratio_text(flow / capacity, DIGITS)}"


@dataclass(frozen=True)
class Worksheets:
    """A rating's intermediate values, for any of its segments and periods."""

    segments: Segments
    flows: Flows
    workings: Workings
    governs: Objects
    density: Floats
    """The one that sets the letter."""
    takes_a_neighbours_letter: Mask

    edition: ClassVar[str] = "HCM 6th and 7th edition"

    def sections(self, segment: int, period: int) -> list[Section]:
        net = self.segments.net
        lines = self._flow(segment, period) + self._cross_weave(segment, period) + self._capacity(segment, period)
        sections = [Section(f"Flow and capacity ({self.edition})", lines)]

        if net.is_managed[segment]:
            is_overloaded = bool(is_over_capacity(self.workings.checks.mainline[segment])[period])
            lines = self.segments.inputs.managed.worksheet(self.workings.managed, segment, period, is_overloaded)
            sections.append(Section(WORKSHEET_TITLE, lines))
        elif not net.is_ramp[segment]:
            sections += self._chapters(segment, period)

        return [*sections, Section("Level of service", self._letter(segment, period))]

    def _chapters(self, segment: int, period: int) -> list[Section]:
        net = self.segments.net
        has_influence_area = self.segments.inputs.has_influence_area[segment]

        sections = []
        if net.is_weave[segment]:
            sections.append(Section("Weave (chapter 13)", self._weave(segment, period)))
        if has_influence_area:
            sections.append(Section("Influence area (chapter 14)", self._influence_area(segment, period)))

        is_lone_junction = has_influence_area and self.segments.stands_alone[segment]
        if not (self._is_weaving(segment, period) or is_lone_junction):
            sections.append(self._basic_curve(segment, period))

        return sections

    def _basic_curve(self, segment: int, period: int) -> Section:
        lines = filled_in(BASIC_STEPS, self.workings.curve, segment, period)
        if is_over_capacity(self.workings.checks.mainline[segment])[period]:
            lines[-1] = "the curve ends at capacity, and gives no speed beyond"

        return Section("Basic curve (chapter 12)", lines)

    def _cross_weave(self, segment: int, period: int) -> list[str]:
        return self.segments.inputs.cross_weaves.worksheet(self.flows, self.workings.rates.per_vehicle, segment, period)

    def _is_weaving(self, segment: int, period: int) -> bool:
        net = self.segments.net
        if not net.is_weave[segment]:
            return False

        return not self.workings.weave_is_basic[segment - net.weaves.start, period]

    def _flow(self, segment: int, period: int) -> list[str]:
        heavy_share = figure_at(self.flows.heavy_share, segment, period)
        pce = self.segments.inputs.truck_pce[segment]
        phf = figure_at(self.workings.rates.phf, segment, period)
        volume = self.flows.volume[segment, period]
        return [
            f"f_HV = 1 / (1 + {heavy_share:.4f} * ({pce:g} - 1)) = {1 / (1 + heavy_share * (pce - 1)):.4f}",
            f"v = {volume:.1f} / (PHF {phf:g} * f_HV) = {self.workings.rates.whole[segment, period]:.1f} pc/h",
        ]

    def _capacity(self, segment: int, period: int) -> list[str]:
        net = self.segments.net
        inputs = self.segments.inputs
        rates = self.workings.rates
        checks = self.workings.checks
        flow = rates.whole[segment, period]

        road = self.workings.road.rows(slice(segment, segment + 1))
        lane_capacity = figure_at(road.lane_capacity, 0, period)
        equation = "(c_75 - 10 (75 - FFS SAF))" if net.is_managed[segment] else "min(2400, 2200 + 10 (FFS - 50))"
        lines = []
        if not net.is_ramp[segment]:
            lines.append(
                f"N = {net.lanes[segment]:g}, FFS = {inputs.ffs[segment]:.1f} mi/h * "
                f"SAF {figure_at(road.saf, 0, period):g}, CAF = {figure_at(road.caf, 0, period):g}; "
                f"c = {equation} CAF = {lane_capacity:.0f} pc/h/ln"
            )

        if inputs.has_stated_capacity[segment]:
            lines += self._stated_capacity(road, segment, period)
        elif net.is_ramp[segment]:
            name = f"ramp, {net.lanes[segment]:g} lanes at {inputs.ramp_row_ffs[segment]:.0f} mi/h"
            lines.append(_check(name, flow, figure_at(checks.capacity, segment, period)))
        elif not self._is_weaving(segment, period):
            lines.append(_check("mainline", flow, figure_at(checks.capacity, segment, period)))

        if net.is_diverge[segment] and not inputs.has_stated_capacity[segment]:
            flow_beyond = flow - rates.exit[segment, period]
            lines.append(_check("mainline beyond the exit", flow_beyond, lane_capacity * net.through_lanes[segment]))
        if net.has_on_ramp[segment]:
            name = f"on-ramp, {net.on_lanes[segment]:g} lanes at {inputs.on_ramp_ffs[segment]:.0f} mi/h"
            lines.append(
                _check(name, rates.on_ramp[segment, period], figure_at(checks.on_ramp_capacity, segment, period))
            )
        if net.has_exit[segment]:
            name = f"exit, {net.off_lanes[segment]:g} lanes at {inputs.exit_ffs[segment]:.0f} mi/h"
            lines.append(_check(name, rates.exit[segment, period], figure_at(checks.exit_capacity, segment, period)))

        return lines

    def _stated_capacity(self, road: Road, segment: int, period: int) -> list[str]:
        """`road` has the segment's row alone."""
        net = self.segments.net
        capacity = net.numbers("capacity")[segment] * figure_at(road.caf, 0, period)
        volume = self.flows.volume[segment, period]

        if net.is_weave[segment]:
            volume_beyond = volume - self.flows.off_volume[segment, period]
            return [_check("beyond the exit, in veh/h against its own capacity * CAF", volume_beyond, capacity)]

        lines = [_check("in veh/h against its own capacity * CAF", volume, capacity)]
        if self.segments.bends_the_curve[segment] and not net.is_ramp[segment]:
            lane_capacity = figure_at(self.workings.curve.c, segment, period)
            caf = lane_capacity / figure_at(road.unadjusted_lane_capacity, 0, period)
            lines.append(f"for the basic curve, that is c = {lane_capacity:.0f} pc/h/ln and CAF = {caf:.3f}")

        return lines

    def _weave(self, weave: int, period: int) -> list[str]:
        row = weave - self.segments.net.weaves.start

        lines = filled_in(WEAVE_LAYOUT, self.segments.inputs.weaves, row, period)
        lines += filled_in(WEAVE_LENGTH_STEPS, self.workings.weaves, row, period)
        if self._is_weaving(weave, period):
            lines += filled_in(WEAVE_STEPS, self.workings.weaves, row, period)

        return lines

    def _influence_area(self, junction: int, period: int) -> list[str]:
        inputs = self.segments.inputs
        group_number, row = self.segments.place_in_groups[junction]
        group = self.segments.groups[group_number]

        length_ft = inputs.speed_change_length[junction]
        if group.is_merge:
            ramp = f"L_A = {length_ft:.0f} ft, S_FR = {inputs.on_ramp_ffs[junction]:.0f} mi/h"
        else:
            ramp = f"L_D = {length_ft:.0f} ft, S_FR = {inputs.exit_ffs[junction]:.0f} mi/h"

        lines = [f"{ramp}, on the left" if group.form.is_on_the_left else ramp]
        if group.form.feels_adjacent_ramps:
            lines += self._adjacent_ramps(junction)

        steps = MERGE_STEPS if group.is_merge else DIVERGE_STEPS
        return lines + filled_in(steps + JUNCTION_SPEED_STEPS, self.workings.areas[group_number], row, period)

    def _adjacent_ramps(self, junction: int) -> list[str]:
        neighbours = self.segments.neighbours
        sides = {
            "upstream": (neighbours.upstream.junction[junction], neighbours.feet_to_upstream_ramp[junction]),
            "downstream": (neighbours.downstream.junction[junction], neighbours.feet_to_downstream_ramp[junction]),
        }

        lines = []
        for side, (neighbour, feet) in sides.items():
            if np.isfinite(feet):
                name = self.segments.net.ids[neighbour]
                lines.append(quoting("adjacent ramp ", name, f", {feet:.0f} ft {side}; it counts within L_EQ"))

        return lines

    def _letter(self, segment: int, period: int) -> list[str]:
        x = self.workings.checks.largest[segment, period]
        letter = LETTERS[self.workings.los[segment, period]]
        lines = [f"x = the largest check = {ratio_text(x, DIGITS)}; governing: {self.governs[segment, period]}"]

        if self.segments.net.is_ramp[segment]:
            return [*lines, f"{scale_text(self.segments.limits['hbs'])}: LOS {letter}"]
        if is_over_capacity(x):
            return [*lines, "Demand exceeds capacity: LOS F, with no speed or density."]

        lines += self._recovery(segment, period)
        lines.append(f"S = the lowest of these speeds = {self.workings.speed[segment, period]:.2f} mi/h")

        limits = self.segments.limits[self._scale(segment, period)]
        name = self._density_name(segment)
        lines.append(f"{name} = {figure_text(self.density[segment, period], 2, limits)} pc/mi/ln")

        if self.takes_a_neighbours_letter[segment, period]:
            return [*lines, f"{scale_text(limits)}; but an overlap takes its junctions' worse letter: LOS {letter}"]

        return [*lines, f"{scale_text(limits)}: LOS {letter}"]

    def _density_name(self, segment: int) -> str:
        return "D_R" if self.segments.inputs.has_influence_area[segment] else "D = v / (N S)"

    def _recovery(self, segment: int, period: int) -> list[str]:
        recovery = self.segments.recovery
        speed_before = self.workings.speed[self.segments.net.previous[segment], period]
        is_overlap = self.segments.neighbours.is_overlap[segment]
        if is_overlap or not recovery.follows_a_segment[segment] or np.isinf(speed_before):
            return []

        ffs = figure_at(self.workings.road.rows(slice(segment, segment + 1)).ffs, 0, period)
        limit = ffs - (ffs - speed_before) * recovery.remaining[segment]
        exponent = f"-{RECOVERY_PER_FOOT} * {recovery.distance_ft[segment]:.0f} ft"
        return [f"S <= FFS - (FFS - {speed_before:.2f}) exp({exponent}) = {limit:.2f} mi/h"]

    def _scale(self, segment: int, period: int) -> str:
        if self.segments.inputs.has_influence_area[segment]:
            return "hcm_ramp"
        if not self._is_weaving(segment, period):
            return "hcm_basic"
        if self.segments.inputs.is_collector_weave[segment]:
            return "hcm_collector_weave"

        return "hcm_weave"

"""A junction's rating by edition 7.1, written out."""

from dataclasses import dataclass

from corridor.methods.base import Section, figure_at
from corridor.methods.hcm.worksheet import DIGITS, Worksheets, figures_of, filled_in
from corridor.methods.hcm71.equations import COMPLEX_WEAVE, SIMPLE_WEAVE
from corridor.methods.hcm71.segments import SCALE, Segments71, turbulence_of
from corridor.methods.letters import is_over_capacity, ratio_text

ONE_SIDED_LAYOUT = ("L_S = {L_S:.0f} ft, LC_RF = {LC_RF:g}, NW_RF = {NW_RF:g}, LC_FR = {LC_FR:g}, NW_FR = {NW_FR:g}",)
TWO_SIDED_LAYOUT = ("two-sided: L_S = {L_S:.0f} ft, LC_RR = {LC_RR:g}, NW_RR = {NW_RR:g}",)
STREAMS = ("v_RF = {v_RF:.1f}, v_FR = {v_FR:.1f}, v_RR = {v_RR:.1f} pc/h",)


@dataclass(frozen=True)
class Worksheets71(Worksheets):
    segments: Segments71

    edition = "HCM edition 7.1"

    def _chapters(self, segment: int, period: int) -> list[Section]:
        basic = self._basic_curve(segment, period)
        if not self.segments.inputs.is_turbulent[segment]:
            return [basic]

        figures = figures_of(turbulence_of(self.workings), self.segments.row_of(segment), period)
        if self.segments.net.is_weave[segment]:
            title, lines = "Weave (edition 7.1, chapter 13)", self._weave_intensity(segment, period, figures)
        else:
            title, lines = "Merge or diverge (edition 7.1, chapter 14)", self._ramp_intensity(segment, figures)

        return [basic, Section(title, lines + self._capacity_and_speed(segment, period, figures))]

    def _ramp_intensity(self, junction: int, figures: dict[str, float]) -> list[str]:
        length_ft = self.segments.inputs.speed_change_length[junction]
        if self.segments.net.is_merge[junction]:
            length, equation = "L_A", "0.00408 v_R / L_A"
        else:
            length, equation = "L_D", "0.00014 v_R / L_D^0.536"

        return [
            f"v_R = {figures['v_R']:.1f} pc/h, {length} = {length_ft:.0f} ft",
            f"W = {equation} = {figures['W']:.6f}",
        ]

    def _weave_intensity(self, weave: int, period: int, figures: dict[str, float]) -> list[str]:
        inputs = self.segments.inputs
        row = weave - self.segments.net.weaves.start

        if inputs.weaves.is_two_sided[row, 0]:
            layout, q = TWO_SIDED_LAYOUT, "v_RR (LC_RR + 1)/(NW_RR + 1)"
        else:
            layout, q = ONE_SIDED_LAYOUT, "v_RF (LC_RF + 1)/(NW_RF + 1) + v_FR (LC_FR + 1)/(NW_FR + 1)"

        if inputs.weaves.is_two_sided[row, 0] or inputs.weave_lanes.is_simple[row, 0]:
            form, (alpha, gamma, delta, epsilon) = "simple or two-sided", SIMPLE_WEAVE
        else:
            form, (alpha, gamma, delta, epsilon) = "complex", COMPLEX_WEAVE

        return [
            *filled_in(layout, inputs.weave_lanes, row, period),
            *filled_in(STREAMS, self.workings.weaves, row, period),
            f"q = {q} = {figures['q']:.1f} pc/h",
            f"{form}: W = {alpha:g} (q / N^{epsilon:g})^{gamma:g} / L_S^{delta:g} = {figures['W']:.6f}",
        ]

    def _capacity_and_speed(self, junction: int, period: int, figures: dict[str, float]) -> list[str]:
        lines = [f"C = the v_p at which v_p / (S_b - W (v_p - 500)) is 35 pc/mi/ln = {figures['C']:.0f} pc/h/ln"]
        if figures["C"] <= figure_at(self.workings.curve.BP, junction, period):
            lines.append("that is not above BP, so S_b = FFS there, and the manual's quadratic is not used (our rule)")

        lines.append(f"junction: v_p / C = {ratio_text(figures['x_junction'], DIGITS)}")
        if is_over_capacity(self.workings.checks.largest[junction])[period]:
            return lines

        return [
            *lines,
            f"S_b = {figures['S_b']:.2f} mi/h, the basic curve's; "
            f"S_J = S_b - W max(0, v_p - 500) = {figures['S']:.2f} mi/h",
        ]

    def _density_name(self, segment: int) -> str:
        return "D = v_p / S_J" if self.segments.inputs.is_turbulent[segment] else super()._density_name(segment)

    def _scale(self, segment: int, period: int) -> str:
        return SCALE if self.segments.inputs.is_turbulent[segment] else "hcm_basic"

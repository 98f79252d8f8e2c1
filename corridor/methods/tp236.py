"""Czech weaves by TP 236, as given by Mahdalova, Petru and Krivda (2017)."""

import numpy as np

from corridor.arrays import Floats, Mask, Notes, is_stated
from corridor.demand.flows import Flows
from corridor.methods.base import Details, as_column, figure_at
from corridor.methods.csn_73_6110 import CSN_NOTE, CSN_SCALE, csn_letters
from corridor.methods.letters import letters, ratio_text
from corridor.methods.overlay import DIGITS, Covered, Overlay, StraightLimit

MAINLINE_WEIGHT = 0.3968
CAPACITY_PCH = 1850.0

MOST_ENTERING_PCH = 1600.0
MOST_MAINLINE_PCH = 3150.0
"""The ends of the line that was measured."""

SHORTEST_M = 150
LONGEST_M = 250
SHORTEST_SHOWN_USABLE_M = 148


def tp236_ratio(q_main: Floats, q_on: Floats) -> Floats:
    """x = (q_on + 0.3968 q_main) / 1850, in pc/h."""
    return (q_on + MAINLINE_WEIGHT * q_main) / CAPACITY_PCH


class Tp236(Overlay):
    title = "TP 236"
    columns_used = ("travel_speed_kmh",)

    @property
    def travel_speed_kmh(self) -> Floats:
        """By segments; NaN except on the weaves that state one."""
        return np.where(self.net.is_weave, self.net.numbers("travel_speed_kmh"), np.nan)

    def describe(self, flows: Flows) -> Details:
        details = super().describe(flows)
        if is_stated(self.travel_speed_kmh).any():
            details.columns["los_csn"] = as_column(csn_letters(self.travel_speed_kmh))

        return details

    def covers(self) -> Mask:
        return self.net.is_weave

    def layout_notes(self) -> Notes:
        net = self.net
        has_a_wide_ramp = (net.on_lanes > 1) | (net.off_lanes > 1)
        is_out_of_range = (net.length_m < SHORTEST_SHOWN_USABLE_M) | (net.length_m > LONGEST_M)
        is_just_short = (net.length_m < SHORTEST_M) & ~is_out_of_range
        return {
            "outside the range of TP 236, which is for two through lanes": net.is_weave & (net.through_lanes != 2),
            "outside the range of TP 236, which is for one-lane ramps": net.is_weave & has_a_wide_ramp,
            "outside the range of TP 236, 150 to 250 m": net.is_weave & is_out_of_range,
            "just short of the 150 m of TP 236 (shown usable at 148 m and 50 km/h)": net.is_weave & is_just_short,
            f"{CSN_NOTE}, at the stated speed in all periods": is_stated(self.travel_speed_kmh),
        }

    def _csn_lines(self, weave: int) -> list[str]:
        speed = self.travel_speed_kmh[[weave]]
        if np.isnan(speed[0]):
            return []

        return [f"By ČSN 73 6110, {speed[0]:g} km/h is {csn_letters(speed)[0]} ({CSN_SCALE})."]

    def straight_limit(self, flows: Flows) -> StraightLimit:
        capacity = CAPACITY_PCH * self.caf(flows)
        return self.limit_in_vehicles(flows, StraightLimit(capacity, capacity / MAINLINE_WEIGHT, ramp_limit=capacity))

    def rate_covered(self, flows: Flows) -> Covered:
        caf = self.caf(flows)
        q_main, q_on = self.mainline_and_on_ramp_flow(flows)
        x = tp236_ratio(q_main, q_on) / caf
        los = letters(x, self.hbs_limits)

        def steps(row: int, period: int) -> list[str]:
            mainline = q_main[row, period]
            ramp = q_on[row, period]
            capacity = self.capacity_text(CAPACITY_PCH, figure_at(caf, row, period))
            return [
                f"q_on = {ramp:.1f} pc/h, q_main = {mainline:.1f} pc/h, a heavy vehicle as 2",
                f"x = ({ramp:.1f} + {MAINLINE_WEIGHT} * {mainline:.1f}) / {capacity} = "
                f"{ratio_text(x[row, period], DIGITS)} (source: Mahdalova, Petru and Krivda 2017)",
                self.letter_text(los[row, period]),
                *self._csn_lines(int(self.rows[row])),
            ]

        is_beyond_the_measurements = (q_on > MOST_ENTERING_PCH) | (q_main > MOST_MAINLINE_PCH)
        note = (
            f"outside the flows of TP 236, at most {MOST_ENTERING_PCH:g} pc/h entering and "
            f"{MOST_MAINLINE_PCH:g} on the mainline"
        )
        return Covered(x, los, steps, notes={note: is_beyond_the_measurements})

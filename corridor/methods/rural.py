"""Junctions on rural highways by HBS 2015, as given by Wu and Lemke (eq. 7 and 8, tables 5 to 7)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask, Notes, is_stated
from corridor.demand.flows import Flows
from corridor.errors import Log, listing
from corridor.methods.base import Settings, as_column, figure_at
from corridor.methods.letters import E, figure_text, letters, ratio_text, scale_text
from corridor.methods.overlay import DIGITS, Covered, Overlay, StraightLimit
from corridor.network.model import Network
from corridor.network.ramp_speeds import mean_speeds
from corridor.parameters import type_name
from corridor.schema import LETTERS


class CrossSection(NamedTuple):
    """The limits for the sum of the densities are a multiple of those on a scale."""

    scale: str
    multiple: int


SINGLE_CARRIAGEWAY = "1-1"
TWO_PLUS_ONE = "1-2 RQ 15,5"
DUAL_CARRIAGEWAY = "1-2 RQ 21"
CROSS_SECTIONS = {
    SINGLE_CARRIAGEWAY: CrossSection("rural_lane", 1),
    TWO_PLUS_ONE: CrossSection("rural_lane", 2),
    DUAL_CARRIAGEWAY: CrossSection("rural_carriageway", 1),
}
TYPE_LETTERS = {"merge": "E", "weave": "V", "diverge": "A"}
MOST_THROUGH_LANES = 2


def types_of(kind: str) -> list[str]:
    return [f"{TYPE_LETTERS[kind]} {cross_section}" for cross_section in CROSS_SECTIONS]


RURAL_TYPES = types_of("merge") + types_of("weave") + types_of("diverge")


def sum_limits(rural_type: str, limits: Mapping[str, tuple[float, ...]]) -> Floats:
    """The upper limits of A to E for the density of ramp and major road together, in veh/km."""
    _, _, name = rural_type.partition(" ")
    cross_section = CROSS_SECTIONS[name]
    return np.array([cross_section.multiple * limit for limit in limits[cross_section.scale]])


class Densities(NamedTuple):
    """Flows in veh/h, and densities in veh/km: flow over speed."""

    q_main: Floats
    q_ramp: Floats
    k_main: Floats
    k_ramp: Floats


class Rural(Overlay):
    title = "HBS 2015 for rural highways"
    columns_used = ("rural_type", "main_speed_kmh", "ramp_speed_kmh")

    def __init__(self, net: Network, settings: Settings, log: Log) -> None:
        super().__init__(net, settings, log)
        self.types = [self._type_of(junction, log) for junction in self.rows]

        # Each limit of the sum has a row for each junction.
        limits = settings.parameters.limits
        limits_by_junction = np.array([sum_limits(rural_type, limits) for rural_type in self.types]).reshape(-1, E + 1)
        self.sum_limits = [as_column(limit) for limit in limits_by_junction.T]
        self.ramp_limits = limits["rural_lane"]

        self.main_speed = self.required("main_speed_kmh", net.numbers("main_speed_kmh"), log)
        self.ramp_speed = self.required("ramp_speed_kmh", mean_speeds(net), log)

    def covers(self) -> Mask:
        net = self.net
        return net.is_junction & ((net.through_lanes <= MOST_THROUGH_LANES) | is_stated(net.texts("rural_type")))

    def _type_of(self, junction: int, log: Log) -> str:
        net = self.net
        kind = net.kind_name(junction)

        stated = type_name(net.texts("rural_type")[junction])
        if stated in types_of(kind):
            return stated
        if stated:
            log.error(
                f"{net.places[junction]}, column 'rural_type': '{stated}' does not fit. "
                f"Enter one of {listing(types_of(kind))}."
            )

        cross_section = SINGLE_CARRIAGEWAY if net.through_lanes[junction] == 1 else DUAL_CARRIAGEWAY
        return f"{TYPE_LETTERS[kind]} {cross_section}"

    def layout_notes(self) -> Notes:
        net = self.net
        lanes = net.through_lanes
        is_inferred = self.is_covered & ~is_stated(net.texts("rural_type"))
        has_a_wide_ramp = self.is_covered & (net.ramp_lanes > 1)
        is_too_wide = net.is_junction & (lanes > MOST_THROUGH_LANES)
        return {
            "rural type inferred: a single carriageway": is_inferred & (lanes == 1),
            "rural type inferred: a dual carriageway (RQ 21), not 2+1": is_inferred & (lanes == 2),
            "the rural types have one-lane ramps: the whole ramp is held to one lane's limits": has_a_wide_ramp,
            "the rural method has no type for three or more through lanes": is_too_wide,
            "x is the density over the limit of E": self.is_covered,
        }

    def densities(self, flows: Flows) -> Densities:
        is_diverge = as_column(self.net.is_diverge[self.rows])
        q_ramp = np.where(is_diverge, flows.off_volume[self.rows], flows.on_volume[self.rows])
        q_main = np.maximum(flows.volume[self.rows] - q_ramp, 0)
        return Densities(q_main, q_ramp, k_main=q_main / self.main_speed, k_ramp=q_ramp / self.ramp_speed)

    def straight_limit(self, flows: Flows) -> StraightLimit:
        caf = self.caf(flows)
        return StraightLimit(
            c_ramp=self.sum_limits[E] * caf * self.ramp_speed,
            c_main=self.sum_limits[E] * caf * self.main_speed,
            ramp_limit=self.ramp_limits[E] * caf * self.ramp_speed,
        )

    def rate_covered(self, flows: Flows) -> Covered:
        """The worse of the ramp's density and the sum of both. x is the density over the limit of E.

        A limit of density stands for a capacity here, so `caf` multiplies it.
        """
        densities = self.densities(flows)
        k_sum = densities.k_main + densities.k_ramp

        caf = self.caf(flows)
        limits_of_sum = [limit * caf for limit in self.sum_limits]
        ramp_limits = [limit * caf for limit in self.ramp_limits]

        x = np.maximum(k_sum / limits_of_sum[E], densities.k_ramp / ramp_limits[E])
        los = np.maximum(letters(k_sum, limits_of_sum), letters(densities.k_ramp, ramp_limits))

        def steps(row: int, period: int) -> list[str]:
            return [
                *self._density_steps(densities, figure_at(caf, row, period), row, period),
                f"x = the larger density over its limit of E = {ratio_text(x[row, period], DIGITS)}; "
                "the worse letter holds",
                f"LOS {LETTERS[los[row, period]]}",
            ]

        return Covered(x, los, steps, columns={"density_vehkm": k_sum})

    def _density_steps(self, densities: Densities, caf: float, row: int, period: int) -> list[str]:
        ramp_limits = [limit * caf for limit in self.ramp_limits]
        limits_of_sum = [float(limit[row, 0]) * caf for limit in self.sum_limits]
        k_ramp = densities.k_ramp[row, period]
        k_main = densities.k_main[row, period]

        lines = [f"type {self.types[row]} (source: Wu and Lemke, tables 5 to 7)"]
        if caf != 1:
            lines.append(f"caf: limits * {caf:g}")

        return [
            *lines,
            f"k_ramp = {densities.q_ramp[row, period]:.1f} / {self.ramp_speed[row, 0]:g} = "
            f"{figure_text(k_ramp, 2, ramp_limits)} veh/km; {scale_text(ramp_limits)}",
            f"k_main = {densities.q_main[row, period]:.1f} / {self.main_speed[row, 0]:g} = {k_main:.2f} veh/km",
            f"k_ramp + k_main = {figure_text(k_ramp + k_main, 2, limits_of_sum)} veh/km; {scale_text(limits_of_sum)}",
        ]

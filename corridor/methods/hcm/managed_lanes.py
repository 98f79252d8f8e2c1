"""Chapter 12: managed lanes (eq. 12-12 to 12-19, exhibit 12-30).

A managed lane is a chain of rows of its own, with its own capacity and speed-flow curve. Where only paint or a buffer
separates a single lane, dense traffic beside it slows it: that is friction.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, Notes, is_stated, safe_divide, where_true
from corridor.demand.flows import Flows
from corridor.errors import Log, listing, suggestion
from corridor.methods.base import as_column, figure_at, on_all_segments, quoting
from corridor.methods.hcm.basic import SLOWEST_MPH, Road
from corridor.methods.letters import TOLERANCE, figure_text
from corridor.network.model import NO_SEGMENT, CellValue, Network

FRICTION_DENSITY = 35
"""In pc/mi/ln, over all general lanes."""

LENGTH_TOLERANCE = 0.05
"""Lines that are drawn side by side differ a little in length."""

WORKSHEET_TITLE = "Managed lane (chapter 12)"
FRICTION = f"slowed by friction: the general lanes beside it have over {FRICTION_DENSITY} pc/mi/ln"


class Separation(NamedTuple):
    """A row of exhibit 12-30."""

    BP_75: float
    lambda_BP: float
    c_75: float
    A2_55: float
    lambda_A2: float
    A1: float
    K: float
    """The density at capacity."""
    K_f: float = np.nan
    """The same with friction, where there is any."""


SEPARATIONS = {
    "continuous": Separation(BP_75=500, lambda_BP=0, c_75=1800, A2_55=2.5, lambda_A2=0, A1=0, K=30, K_f=45),
    "buffer1": Separation(BP_75=600, lambda_BP=0, c_75=1700, A2_55=1.4, lambda_A2=0, A1=0.0033, K=30, K_f=42),
    "buffer2": Separation(BP_75=500, lambda_BP=10, c_75=1850, A2_55=1.5, lambda_A2=0.02, A1=0, K=45),
    "barrier1": Separation(BP_75=800, lambda_BP=0, c_75=1750, A2_55=1.4, lambda_A2=0, A1=0.004, K=35),
    "barrier2": Separation(BP_75=700, lambda_BP=20, c_75=2100, A2_55=1.3, lambda_A2=0.02, A1=0, K=45),
}
"""A 1 stands for one lane, and a 2 for two or more."""


class ManagedCurve(NamedTuple):
    v_p: Floats
    c: Floats
    BP: Floats
    A2: Floats
    S_1: Floats
    S_2: Floats
    S_3: Floats
    """What friction takes off."""
    D_GP: Floats
    """The density beside: NaN if it is not known, and infinite over capacity."""
    I_c: Floats
    """1 with friction, else 0."""
    S: Floats
    S_c: Floats
    """The speed at capacity."""


def separation_name(ml_type: str, lanes: float) -> str:
    """The row of the exhibit that so many lanes have.

    >>> separation_name("buffer", 3), separation_name("continuous", 1)
    ('buffer2', 'continuous')
    """
    if ml_type == "continuous":
        return ml_type

    return ml_type.rstrip("12") + ("2" if lanes > 1 else "1")


def contradicts_the_lanes(ml_type: str, lanes: float) -> bool:
    if ml_type == "continuous":
        return lanes > 1

    return ml_type in SEPARATIONS and ml_type != separation_name(ml_type, lanes)


def type_when_widened(net: Network, segment: int) -> dict[str, CellValue]:
    """The cell that changes if a single managed lane gets another. The HCM has no curve for two lanes behind a painted
    line, so they get a buffer."""
    ml_type = net.texts("ml_type")[segment]
    if not net.is_managed[segment] or not contradicts_the_lanes(ml_type, net.lanes[segment] + 1):
        return {}

    return {"ml_type": "buffer" if ml_type == "continuous" else ml_type.rstrip("1")}


class ManagedLanes:
    """Its arrays have a row for each managed lane."""

    def __init__(self, net: Network, log: Log) -> None:
        self._net = net
        self.rows: Ints = np.flatnonzero(net.is_managed)
        self._check_the_types(log)

        self._names = [separation_name(net.texts("ml_type")[row], net.lanes[row]) for row in self.rows]
        table = np.array([SEPARATIONS[name] for name in self._names], float).reshape(-1, len(Separation._fields))
        self._exhibit = {field: table[:, [column]] for column, field in enumerate(Separation._fields)}
        self._can_have_friction = is_stated(self._exhibit["K_f"][:, 0])

        self._stated_density = net.numbers("ml_density_beside_pcmiln")[self.rows]
        self._beside = np.array([self._find_beside(row, log) for row in self.rows.tolist()], np.int64)
        self._has_a_row_beside: Mask = self._beside != NO_SEGMENT
        self.have_lanes_beside = bool(self._has_a_row_beside.any())

        self._lacks_lanes_beside = self._can_have_friction & ~self._has_a_row_beside & ~is_stated(self._stated_density)
        length_ratio = net.length_m[self.rows] / net.length_m[self._beside]
        self._differs_in_length = self._has_a_row_beside & (np.abs(length_ratio - 1) > LENGTH_TOLERANCE)
        self._warn(log)

    def row_of(self, segment: int) -> int:
        return int(np.searchsorted(self.rows, segment))

    def lanes_beside(self, segments: Iterable[int]) -> list[int]:
        """The general lanes beside those of these segments that are managed lanes."""
        rows = [self.row_of(segment) for segment in segments if self._net.is_managed[segment]]
        return [int(self._beside[row]) for row in rows if self._has_a_row_beside[row]]

    # Checking the input

    def _check_the_types(self, log: Log) -> None:
        net = self._net
        types = net.texts("ml_type")

        for segment in self.rows.tolist():
            lanes = net.lanes[segment]
            if not contradicts_the_lanes(types[segment], lanes):
                continue

            place = f"{net.places[segment]}, column 'ml_type'"
            if types[segment] == "continuous":
                log.error(
                    f"{place}: the HCM covers continuous access for one lane only, and this row has {lanes:g}. Count "
                    "only the managed lane, or enter buffer, its nearest type for more lanes."
                )
            else:
                log.error(
                    f"{place}: {types[segment]} contradicts lanes = {lanes:g}. Correct the lanes, or enter "
                    f"{types[segment].rstrip('12')}, which follows them."
                )

        names_lanes_beside = is_stated(net.texts("ml_beside")) | is_stated(net.numbers("ml_density_beside_pcmiln"))
        for segment in where_true(names_lanes_beside & ~is_stated(types)):
            log.error(
                f"{net.places[segment]} has general lanes beside it, but no ml_type. Enter continuous, buffer or "
                "barrier; or, if this row is the general lanes, move ml_beside to the managed lane's row."
            )

    def _find_beside(self, segment: int, log: Log) -> int:
        net = self._net
        name = net.texts("ml_beside")[segment]
        if not name:
            return NO_SEGMENT

        place = f"{net.places[segment]}, column 'ml_beside'"
        mend = "Enter the id of the general lanes beside it."
        if name not in net.index:
            general_ids = net.ids[~net.is_managed & ~net.is_ramp]
            log.error(f"{place}: there is no segment '{name}'.{suggestion(name, general_ids)} {mend}")
        elif net.is_managed[net.index[name]]:
            log.error(f"{place}: '{name}' is a managed lane itself. {mend}")
        elif net.is_ramp[net.index[name]]:
            log.error(f"{place}: '{name}' is a ramp, to which the HCM gives no density. {mend}")
        elif is_stated(net.numbers("ml_density_beside_pcmiln")[segment]):
            log.error(f"{place}: the row also states ml_density_beside_pcmiln. Empty one of the two.")
        else:
            return net.index[name]

        return NO_SEGMENT

    def _warn(self, log: Log) -> None:
        net = self._net
        if self._lacks_lanes_beside.any():
            log.warn(
                f"{net.name}: {listing(net.ids[self.rows[self._lacks_lanes_beside]], 3)} cannot be slowed by "
                "friction, and may be rated too well. Name the general lanes in ml_beside."
            )

        pairs = []
        for row in where_true(self._differs_in_length):
            managed, general = self.rows[row], self._beside[row]
            pairs.append(
                f"{net.ids[managed]} ({net.length_m[managed]:.0f} m) beside {net.ids[general]} "
                f"({net.length_m[general]:.0f} m)"
            )
        if pairs:
            log.warn(
                f"{net.name}: a managed lane should be as long as its ml_beside, unlike {listing(pairs, 3)}. Check "
                "the ids, and cut both at the same places."
            )

    # The equations

    def with_their_capacity(self, lane_capacity: Floats, ffs: Floats) -> Floats:
        """All segments' capacities a lane. A managed lane has c = c_75 - 10 (75 - FFS), from the adjusted FFS."""
        if len(self.rows) == 0:
            return lane_capacity

        lane_capacity = np.broadcast_to(lane_capacity, ffs.shape).copy()
        lane_capacity[self.rows] = self._exhibit["c_75"] - 10 * (75 - ffs[self.rows])
        return lane_capacity

    def curve(self, v_p: Floats, road: Road, density: Floats | None) -> ManagedCurve:
        """The managed lanes' speeds, from the flows a lane, the road and the densities of all segments.

        BP = (BP_75 + lambda_BP (75 - FFS)) CAF^2,    r = max(0, v_p - BP) / (c - BP)
        S = S_1 - S_2 - I_c S_3

        Notes:
            Our rule: S is at most S_1. At a low FFS the curve would rise with the flow.
        """
        exhibit = self._exhibit
        v_p = v_p[self.rows]
        road = road.rows(self.rows)
        capacity = road.lane_capacity

        breakpoint_flow = (exhibit["BP_75"] + exhibit["lambda_BP"] * (75 - road.ffs)) * road.caf**2
        a_2 = exhibit["A2_55"] + exhibit["lambda_A2"] * (road.ffs - 55)
        r = safe_divide(np.maximum(v_p - breakpoint_flow, 0), capacity - breakpoint_flow)

        density_beside = np.broadcast_to(as_column(self._stated_density), v_p.shape)
        if density is not None:
            density_beside = np.where(as_column(self._has_a_row_beside), density[self._beside], density_beside)
        has_friction = as_column(self._can_have_friction) & (density_beside > FRICTION_DENSITY + TOLERANCE)

        smooth_at_capacity = capacity / exhibit["K"]
        at_capacity = np.where(has_friction, capacity / exhibit["K_f"], smooth_at_capacity)

        s_1 = road.ffs - exhibit["A1"] * np.minimum(v_p, breakpoint_flow)
        s_2 = (s_1 - smooth_at_capacity) * r**a_2
        s_3 = (smooth_at_capacity - at_capacity) * r**2
        speed = np.minimum(np.maximum(s_1 - s_2 - s_3, np.minimum(at_capacity, SLOWEST_MPH)), s_1)

        return ManagedCurve(
            v_p=v_p,
            c=capacity,
            BP=breakpoint_flow,
            A2=a_2,
            S_1=s_1,
            S_2=s_2,
            S_3=s_3,
            D_GP=density_beside,
            I_c=has_friction.astype(float),
            S=speed,
            S_c=at_capacity,
        )

    # Explaining

    def _on_all_segments(self, applies: Mask) -> Mask:
        return on_all_segments(self._net, self.rows, applies, False)

    def layout_notes(self) -> Notes:
        net = self._net
        if not is_stated(net.texts("ml_type")).any():
            return {}

        return {
            "rated as a managed lane": net.is_managed,
            "assumed no friction, as ml_beside is empty": self._on_all_segments(self._lacks_lanes_beside),
            "not as long as its ml_beside, whose density it feels all along": self._on_all_segments(
                self._differs_in_length
            ),
            "a ramp on a managed lane gets the capacity checks, but does not slow the lane (our rule)": (
                net.is_managed & net.is_junction
            ),
            "an access opening: rated as a weave over both groups' lanes, with the managed lane as its ramps": (
                net.is_access_opening
            ),
            "ml_type is not used on a weave or ramp: rated as general lanes": (
                is_stated(net.texts("ml_type")) & ~net.is_managed
            ),
        }

    def notes(self, curve: ManagedCurve, flows: Flows) -> Notes:
        if len(self.rows) == 0:
            return {}

        notes = {FRICTION: self._on_all_segments(curve.S_3 > 0)}
        if flows.is_unrated is not None:
            is_a_guess = flows.is_unrated[self._beside] & as_column(self._has_a_row_beside & self._can_have_friction)
            notes["no count bears on the lanes beside it, so its friction is a guess"] = self._on_all_segments(
                is_a_guess
            )

        return notes

    def worksheet(self, curve: ManagedCurve, segment: int, period: int, is_overloaded: bool) -> list[str]:
        row = self.row_of(segment)
        separation = SEPARATIONS[self._names[row]]
        figures = {name: figure_at(values, row, period) for name, values in curve._asdict().items()}

        constants = [f"{name} = {value:g}" for name, value in separation._asdict().items() if not np.isnan(value)]
        lines = [
            f"{self._names[row]}: {', '.join(constants)} (exhibit 12-30)",
            f"BP = (BP_75 + lambda_BP (75 - FFS)) CAF^2 = {figures['BP']:.0f} pc/h/ln; "
            f"v_p = v / N = {figures['v_p']:.1f} pc/h/ln",
        ]
        if is_overloaded:
            return [*lines, "the curve ends at capacity, and gives no speed beyond"]

        return [
            *lines,
            f"S_1 = FFS - A1 min(v_p, BP) = {figures['S_1']:.2f} mi/h; r = max(0, v_p - BP) / (c - BP)",
            f"A2 = A2_55 + lambda_A2 (FFS - 55) = {figures['A2']:.3f}; "
            f"S_2 = (S_1 - c/K) r^A2 = {figures['S_2']:.2f} mi/h",
            self._friction_line(row, figures),
            f"S = S_1 - S_2 - S_3, at most S_1 = {figures['S']:.2f} mi/h",
        ]

    def _friction_line(self, row: int, figures: dict[str, float]) -> str:
        density = figures["D_GP"]
        if not self._can_have_friction[row]:
            return "this type has no friction: S_3 = 0"
        if np.isnan(density):
            return "the density beside it is not known: S_3 = 0"

        name = self._net.ids[self._beside[row]] if self._has_a_row_beside[row] else "as stated"
        state = "over capacity" if np.isinf(density) else f"{figure_text(density, 1, [FRICTION_DENSITY])} pc/mi/ln"
        if not figures["I_c"]:
            return quoting("beside it, ", name, f": {state}, not over {FRICTION_DENSITY}, so S_3 = 0")

        friction = f"S_3 = (c/K - c/K_f) r^2 = {figures['S_3']:.2f} mi/h"
        return quoting("beside it, ", name, f": {state}, so friction: {friction}")

"""A segment by itself: the HBS's checks, the largest of which is `x_isolated`."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Letters, Mask, Notes, with_default
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.base import EVERY_ROW, as_column
from corridor.methods.hbs.equations import TRUCK_PCE, UPGRADE_LOOP_PCE, combined_ratio, passenger_cars, truck_gain
from corridor.methods.hbs.junction_types import NetworkTypes, TypeColumns
from corridor.methods.hbs.mainline import Mainline
from corridor.methods.letters import letters
from corridor.methods.stated_capacity import caf_in, heavy_share_at_mainline_check, volume_at_mainline_check
from corridor.network.model import Network
from corridor.network.ramps import ramp_marks
from corridor.parameters import Parameters

METERED_FAMILIES = ("E 1", "E 2")
"""The types on which metering moves the limit of D."""

TRUCKS_MOVED = (
    "capacity raised for trucks moved to the far lane, on weak evidence: Sarvi simulated this gain at one two-lane "
    "merge in Tokyo, and SUMO does not reproduce it"
)


class CurveCheck(NamedTuple):
    """Ramp and through flow in pc/h, and their combined ratio."""

    q_ramp: Floats
    q_main: Floats
    x: Floats


class MainlineCheck(NamedTuple):
    """In veh/h. The ratio is 0 where a junction has no such check."""

    capacity: Floats
    x: Floats


class Ratios(NamedTuple):
    """Every check, by periods."""

    whole_flow: Floats
    """Of each segment, in pc/h."""
    junction: CurveCheck
    """With a row for each junction."""
    exit_end: CurveCheck
    """With a row for each weave."""
    mainline: MainlineCheck
    """With a row for each segment. It is the only check of a basic segment or ramp."""
    x_isolated: Floats
    caf: Floats
    capacity_factor: Floats
    """`caf`, and the gain from moving trucks."""


class Checks:
    def __init__(self, net: Network, parameters: Parameters, log: Log) -> None:
        self.net = net
        self.types = NetworkTypes(net, parameters.junction_types, log)

        loops = ramp_marks(net, "upgrade_loop")
        self.mainline = Mainline(net, parameters.capacities, loops.rows)
        self.on_ramp_pce = as_column(np.where(loops.on_ramps, UPGRADE_LOOP_PCE, TRUCK_PCE))
        self.exit_pce = as_column(np.where(loops.exits, UPGRADE_LOOP_PCE, TRUCK_PCE))

        self._trucks_moved_pct = np.where(net.is_merge, with_default(net.numbers("truck_shift_pct"), 0), 0)
        self.truck_factor = 1 + truck_gain(self._trucks_moved_pct, parameters.truck_discharge)

        self._has_meter = ramp_marks(net, "metered").on_ramps
        self.is_metered: Mask = self._has_meter.copy()
        for junction, junction_type in enumerate(self.types.junctions.types):
            if junction_type.family not in METERED_FAMILIES:
                self.is_metered[junction] = False

        self._limits = parameters.limits

    def ratios(self, flows: Flows) -> Ratios:
        net = self.net
        whole_flow = passenger_cars(flows.volume, flows.heavy_share, self.mainline.pce)

        caf = caf_in(net, flows)
        factor = as_column(self.truck_factor) * caf

        junction = self._junction_check(flows, whole_flow, factor)
        exit_end = self._exit_end_check(flows, whole_flow, factor)
        mainline = self._mainline_check(flows, factor)

        x_isolated = mainline.x.copy()
        x_isolated[net.junctions] = np.maximum(x_isolated[net.junctions], junction.x)
        x_isolated[net.weaves] = np.maximum(x_isolated[net.weaves], exit_end.x)
        return Ratios(whole_flow, junction, exit_end, mainline, x_isolated, caf, factor)

    def _junction_check(self, flows: Flows, whole_flow: Floats, capacity_factor: Floats) -> CurveCheck:
        """x_junction. The through flow is that upstream of a merge or weave, and downstream of a diverge."""
        net = self.net
        q_ramp = np.empty(flows.on_volume.shape)
        q_main = np.empty(flows.on_volume.shape)

        rows = net.merges_and_weaves
        q_ramp[rows], q_main[rows] = _ramp_and_through_flow(
            whole_flow[rows], flows.on_volume[rows], flows.on_heavy_share[rows], self.on_ramp_pce[rows]
        )

        rows = net.diverges
        q_ramp[rows], q_main[rows] = _ramp_and_through_flow(
            whole_flow[rows], flows.off_volume[rows], flows.off_heavy_share[rows], self.exit_pce[rows]
        )

        return _curve_check(q_ramp, q_main, self.types.junctions, capacity_factor[net.junctions])

    def _exit_end_check(self, flows: Flows, whole_flow: Floats, capacity_factor: Floats) -> CurveCheck:
        """x_exit: a weave's exit end, as a diverge."""
        weaves = self.net.weaves
        q_ramp, q_main = _ramp_and_through_flow(
            whole_flow[weaves], flows.off_volume[weaves], flows.off_heavy_share[weaves], self.exit_pce[weaves]
        )
        return _curve_check(q_ramp, q_main, self.types.exit_ends, capacity_factor[weaves])

    def _mainline_check(self, flows: Flows, capacity_factor: Floats) -> MainlineCheck:
        """x_mainline: the flow over the basic capacity at its heavy share."""
        capacity = self.mainline.capacity(heavy_share_at_mainline_check(self.net, flows)) * capacity_factor
        return MainlineCheck(capacity, volume_at_mainline_check(self.net, flows) / capacity)

    def limits(self, segment: int) -> tuple[float, ...]:
        """The upper limits of A to E."""
        return self._limits["hbs_metered" if self.is_metered[segment] else "hbs"]

    def letters(self, x: Floats, segments: slice | Ints = EVERY_ROW) -> Letters:
        """The letters of these segments' ratios, which have a row or an entry for each."""
        los = letters(x, self._limits["hbs"])

        is_metered = self.is_metered[segments]
        los[is_metered] = letters(x[is_metered], self._limits["hbs_metered"])
        return los

    def notes(self, ratios: Ratios) -> Notes:
        moves_trucks = self._trucks_moved_pct > 0
        return {
            **self.types.notes,
            **self.mainline.notes(),
            "metered: D reaches to 0.92": self.is_metered,
            "metering moves the limits only for types E 1 and E 2": self._has_meter & ~self.is_metered,
            TRUCKS_MOVED: moves_trucks,
            "the truck gain is extended to a merge that has not two lanes": moves_trucks & (self.net.lanes != 2),
            "all capacities are multiplied by caf": ratios.caf != 1,
        }


def _ramp_and_through_flow(
    whole_flow: Floats, ramp_volume: Floats, ramp_heavy_share: Floats, ramp_pce: Floats
) -> tuple[Floats, Floats]:
    """In pc/h. A heavy vehicle from an uphill loop counts for more only on the ramp itself."""
    q_ramp = passenger_cars(ramp_volume, ramp_heavy_share, ramp_pce)
    q_main = whole_flow - passenger_cars(ramp_volume, ramp_heavy_share)
    return q_ramp, np.maximum(q_main, 0)


def _curve_check(q_ramp: Floats, q_main: Floats, types: TypeColumns, capacity_factor: Floats) -> CurveCheck:
    x_ramp = q_ramp / (types.c_ramp * capacity_factor)
    x_main = q_main / (types.c_main * capacity_factor)
    return CurveCheck(q_ramp, q_main, combined_ratio(x_ramp, x_main, types.a, types.b, types.c))

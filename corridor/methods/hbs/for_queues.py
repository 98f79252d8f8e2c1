"""The HBS's capacities and our speeds, as the model of queues over time takes them."""

from functools import cached_property

import numpy as np

from corridor.arrays import Floats, Mask, Notes, is_stated, safe_divide, with_default
from corridor.demand.flows import Flows
from corridor.methods.base import as_column
from corridor.methods.capacities import Capacities, Curve, Driving, driving_by_ratio
from corridor.methods.hbs.checks import Checks, Ratios
from corridor.methods.hbs.equations import TRUCK_PCE
from corridor.methods.hbs.junction_types import TypeColumns
from corridor.methods.hbs.mainline import CapacityTable, Mainline
from corridor.methods.stated_capacity import saf_in
from corridor.network.model import Network
from corridor.schema import MPH

MAINLINE_FREE_SPEED_KMH = 120.0
RAMP_FREE_SPEED_KMH = 60.0
SPEED_COLUMNS = ("ffs_mph", "saf", "speed_limit_kmh")


def mainline_heavy_share(net: Network, flows: Flows) -> Floats:
    """At each junction: that of the through flow arriving. An empty mainline has the share of the whole."""
    share = flows.heavy_share[net.junctions]
    if np.array_equal(share, flows.on_heavy_share):
        return share

    mainline_volume = flows.volume[net.junctions] - flows.on_volume
    heavy_volume = flows.volume[net.junctions] * share - flows.on_volume * flows.on_heavy_share
    return np.clip(safe_divide(heavy_volume, np.round(mainline_volume, 6), if_empty=share), 0, 1)


class HbsForQueues:
    def __init__(self, checks: Checks, table: CapacityTable) -> None:
        self._checks = checks
        self._table = table
        self._net = checks.net

    def capacities(self, flows: Flows, ratios: Ratios) -> Capacities:
        """C is the mainline check's capacity. A weave's mainline check limits only the flow beyond its exit. So at a
        weave, and at a junction without that check, C is the larger of the basic capacity of its lanes and the most
        that its curve allows."""
        net = self._net
        junctions = net.junctions
        entry = self._entry_curve(flows, ratios)
        exit_curve = self._exit_curve(flows, ratios)

        capacity = np.broadcast_to(ratios.mainline.capacity, flows.volume.shape).copy()
        beyond_exit = np.where(as_column(net.is_weave[junctions]), capacity[junctions], np.inf)

        is_unchecked = net.is_weave | ~self._checks.mainline.is_checked
        for curve, has_the_curve in ((entry, net.has_on_ramp), (exit_curve, net.is_diverge)):
            rows = np.flatnonzero(is_unchecked & has_the_curve)
            if len(rows):
                capacity[rows] = np.maximum(self.basic_capacity(flows, ratios)[rows], curve.rows(rows).largest_total())

        return Capacities(
            x=ratios.x_isolated,
            segment=capacity,
            entry=entry,
            exit=exit_curve,
            beyond_exit=beyond_exit,
            storage_lanes=net.lanes + net.flag("hard_shoulder"),
            cars_per_vehicle=1 + flows.heavy_share * (self._checks.mainline.pce - 1),
        )

    @cached_property
    def _as_basic(self) -> Mainline:
        """The junctions as basic segments with all their lanes."""
        return Mainline(self._net.as_basic_segments(), self._table, is_upgrade_loop=np.zeros(len(self._net), bool))

    def basic_capacity(self, flows: Flows, ratios: Ratios) -> Floats:
        return self._as_basic.capacity(flows.heavy_share) * ratios.capacity_factor

    def _entry_curve(self, flows: Flows, ratios: Ratios) -> Curve:
        net = self._net
        rows = net.merges_and_weaves
        types = self._checks.types.junctions
        factor = ratios.capacity_factor[rows]

        curve = Curve.without_limits(net.junctions.stop, flows.volume.shape[1])
        curve.c_ramp[rows] = _in_vehicles(
            types.c_ramp[rows] * factor, flows.on_heavy_share[rows], self._checks.on_ramp_pce[rows]
        )
        curve.c_main[rows] = _in_vehicles(
            types.c_main[rows] * factor, mainline_heavy_share(net, flows)[rows], TRUCK_PCE
        )
        curve.a[rows] = types.a[rows]
        curve.b[rows] = types.b[rows]
        return curve

    def _exit_curve(self, flows: Flows, ratios: Ratios) -> Curve:
        net = self._net
        curve = Curve.without_limits(net.junctions.stop, flows.volume.shape[1])

        def fill_in(rows: slice, types: TypeColumns, type_rows: slice) -> None:
            factor = ratios.capacity_factor[rows]
            curve.c_ramp[rows] = _in_vehicles(
                types.c_ramp[type_rows] * factor, flows.off_heavy_share[rows], self._checks.exit_pce[rows]
            )
            curve.c_main[rows] = _in_vehicles(
                types.c_main[type_rows] * factor, flows.staying_heavy_share(rows), TRUCK_PCE
            )
            curve.a[rows] = types.a[type_rows]
            curve.b[rows] = types.b[type_rows]

        fill_in(net.weaves, self._checks.types.exit_ends, slice(None))
        fill_in(net.diverges, self._checks.types.junctions, net.diverges)
        return curve


def _in_vehicles(capacity_pch: Floats, heavy_share: Floats, pce: Floats | float) -> Floats:
    return capacity_pch / (1 + heavy_share * (pce - 1))


def free_speed_kmh(net: Network) -> Floats:
    """`ffs_mph`, else the speed limit, else 120 km/h on mainlines and 60 on ramps and collector roads."""
    free_speed = np.where(net.is_collector, RAMP_FREE_SPEED_KMH, MAINLINE_FREE_SPEED_KMH)
    free_speed = with_default(net.numbers("speed_limit_kmh"), free_speed)
    return with_default(net.numbers("ffs_mph") * MPH, free_speed)


def has_no_stated_speed(net: Network) -> Mask:
    return ~is_stated(net.numbers("ffs_mph")) & ~is_stated(net.numbers("speed_limit_kmh"))


def driving(net: Network, flows: Flows, x: Floats) -> Driving:
    """The HBS gives us no speeds, so they follow our own curve."""
    return driving_by_ratio(as_column(free_speed_kmh(net)) * saf_in(net, flows), x)


def speed_notes(net: Network) -> Notes:
    has_no_speed = has_no_stated_speed(net)
    return {
        "the HBS gives no speeds: they follow our own curve": np.ones(len(net), bool),
        f"assumed a free speed of {MAINLINE_FREE_SPEED_KMH:g} km/h": has_no_speed & ~net.is_collector,
        f"assumed a free speed of {RAMP_FREE_SPEED_KMH:g} km/h": has_no_speed & net.is_collector,
    }

"""Demand and a method's capacities, as the arrays that the compiled loops take."""

from dataclasses import replace

import numpy as np

from corridor.arrays import Floats, Ints, Mask, safe_divide, with_default
from corridor.demand.flows import Flows
from corridor.demand.source import Demand
from corridor.methods.base import Method, as_column
from corridor.methods.capacities import Capacities, Curve
from corridor.methods.road_states import RoadStates
from corridor.network.model import Network
from corridor.queues.junctions import UNLIMITED
from corridor.queues.records import Conditions, Due
from corridor.queues.timeline import Timeline
from corridor.schema import MINUTES_IN_AN_HOUR

DEFAULT_JAM_DENSITY = 118.0
"""Passenger cars a kilometre and lane: the HCM's 190 a mile."""

SHARE_OF_AN_ENDING_LANE = 0.5


def storage(net: Network, capacities: Capacities) -> Floats:
    """J = jam density * length * lanes, in vehicles."""
    jam_density = with_default(net.numbers("jam_density_pckmln"), DEFAULT_JAM_DENSITY)
    cars = jam_density * net.length_m / 1000 * capacities.storage_lanes
    return as_column(cars) / capacities.cars_per_vehicle


def ramp_share(net: Network) -> Floats:
    """The least share of a full merge that its ramp gets: (lanes that it adds + 0.5 if one of its lanes ends) / lanes,
    and 1 / lanes in a weave."""
    added_lanes = np.minimum(net.lanes - net.through_lanes, net.on_lanes)
    ramp_lanes = added_lanes + SHARE_OF_AN_ENDING_LANE * (net.on_lanes > added_lanes)
    by_lanes = np.where(net.is_weave, 1, ramp_lanes) / net.lanes
    return with_default(net.numbers("ramp_share_pct") / 100, by_lanes)


def meter_rates(net: Network, demand: Demand, periods: Ints) -> Floats:
    """Each segment's `meter_vph`; unlimited where there is none."""
    if not demand.road_changes.of("meter_vph"):
        return as_column(with_default(net.numbers("meter_vph"), UNLIMITED))

    return demand.road_changes.figures(net, "meter_vph", np.arange(len(net)), periods, if_empty=UNLIMITED)


def is_over_a_meter(net: Network, flows: Flows, meter: Floats) -> Mask:
    """For each period: whether more is due at some meter than it lets through."""
    metered = np.flatnonzero((meter < UNLIMITED).any(axis=1))
    due = flows.volume[metered]

    is_at_a_junction = net.has_on_ramp[metered]
    due[is_at_a_junction] = flows.on_volume[metered[is_at_a_junction]]
    return np.asarray((due > meter[metered]).any(axis=0))


def with_the_last_mix(net: Network, flows: Flows, before: Flows | None) -> Flows:
    """The flows to work out capacities from. A stream without demand keeps its last heavy share, and a segment without
    demand all of its last flows, and so its weaving ratio. `before` is the result for the period before these."""
    streams = (flows.volume, flows.on_volume[net.merges_and_weaves], flows.off_volume[net.weaves_and_diverges])
    if all(stream.all() for stream in streams):
        return flows

    if before is None:
        before = flows.in_periods(np.array([0]))

    has_traffic = flows.volume > 0
    return replace(
        flows,
        volume=_kept(flows.volume, before.volume, has_traffic),
        on_volume=_kept(flows.on_volume, before.on_volume, has_traffic[net.junctions]),
        off_volume=_kept(flows.off_volume, before.off_volume, has_traffic[net.junctions]),
        ramp_to_ramp=_kept(flows.ramp_to_ramp, before.ramp_to_ramp, has_traffic[net.weaves]),
        heavy_share=_kept(flows.heavy_share, before.heavy_share, has_traffic),
        on_heavy_share=_kept(flows.on_heavy_share, before.on_heavy_share, flows.on_volume > 0),
        off_heavy_share=_kept(flows.off_heavy_share, before.off_heavy_share, flows.off_volume > 0),
    )


def _kept(values: Floats, before: Floats, has_traffic: Mask) -> Floats:
    """Each cell without traffic takes the value of the last one in its row that had some, or else that from before."""
    values = np.hstack([before, np.broadcast_to(values, has_traffic.shape)])

    columns = np.arange(1, has_traffic.shape[1] + 1)
    last_with_traffic = np.maximum.accumulate(np.where(has_traffic, columns, 0), axis=1)
    return np.take_along_axis(values, last_with_traffic, axis=1)


class BlockOfConditions:
    """Gathers the conditions of some consecutive periods."""

    def __init__(
        self, states: RoadStates, demand: Demand, block: slice, flows: Flows, mix_before: Flows | None
    ) -> None:
        self._net = states.as_in_the_table.net
        self._states = states
        self._demand = demand
        self._block = block
        self._periods = np.arange(block.start, block.stop)

        self.flows = flows
        self.mix = with_the_last_mix(self._net, self.flows, mix_before)

    def conditions(self, timeline: Timeline, is_overloaded: Mask) -> Conditions:
        """Without their `steps`, since the length of a step follows from them."""
        in_each_state = []
        for method, columns in self._states.split(self._periods):
            mix = self.mix if len(columns) == len(self._periods) else self.mix.in_periods(columns)
            in_each_state.append((columns, _supply(method, mix)))

        def gathered(name: str) -> Floats:
            if len(in_each_state) == 1:
                return _for_the_kernel(in_each_state[0][1][name])

            values = np.empty((len(in_each_state[0][1][name]), len(self._periods)))
            for columns, supply in in_each_state:
                values[:, columns] = supply[name]
            return values

        return Conditions(
            first_period=self._block.start,
            steps=np.zeros(0, np.int64),
            starts_a_run=timeline.starts_a_run[self._block],
            is_overloaded=is_overloaded[self._block],
            volume=_for_the_kernel(self.flows.volume),
            on_volume=_for_the_kernel(self.flows.on_volume),
            x=gathered("x") if self.mix is self.flows else gathered("x") * (self.flows.volume > 0),
            capacity=gathered("capacity"),
            storage=gathered("storage"),
            meter=_for_the_kernel(meter_rates(self._net, self._demand, self._periods)),
            entry=Curve(*[gathered(f"entry {name}") for name in Curve._fields]),
            ramp_share=gathered("ramp_share"),
            exit=Curve(*[gathered(f"exit {name}") for name in Curve._fields]),
            beyond_exit=gathered("beyond_exit"),
        )

    def due(self, timeline: Timeline, overdue: Due | None) -> Due:
        """`overdue` holds the earlier periods whose vehicles have not all passed."""
        volume = self.flows.volume[self._net.junctions]
        vehicles = volume * (timeline.minutes[self._block] / MINUTES_IN_AN_HOUR)
        exit_share = np.minimum(safe_divide(self.flows.off_volume, volume), 1)
        if overdue is None:
            return Due(self._block.start, _for_the_kernel(vehicles), _for_the_kernel(exit_share))

        return Due(
            overdue.first_period,
            _for_the_kernel(np.hstack([overdue.vehicles, vehicles])),
            _for_the_kernel(np.hstack([overdue.exit_share, exit_share])),
        )


def _supply(method: Method, flows: Flows) -> dict[str, Floats]:
    capacities = method.capacities(flows)
    supply = {
        "x": capacities.x,
        "capacity": capacities.segment,
        "storage": storage(method.net, capacities),
        "ramp_share": as_column(ramp_share(method.net)),
        "beyond_exit": capacities.beyond_exit,
    }
    for name in Curve._fields:
        supply[f"entry {name}"] = getattr(capacities.entry, name)
        supply[f"exit {name}"] = getattr(capacities.exit, name)

    return supply


def _for_the_kernel(values: Floats) -> Floats:
    """Arrays of one layout, so that the loops are compiled only once."""
    return np.require(values, np.float64, ["C", "W"])

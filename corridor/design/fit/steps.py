"""The steps of a fit, from what was observed to a segment table and a demand."""

from dataclasses import dataclass, replace

import numpy as np

from corridor.arrays import Floats, Mask, any_in_row, is_stated, where_true, with_default
from corridor.demand.of_table import demand_of_table
from corridor.demand.source import Demand
from corridor.design.fit import road, roles
from corridor.design.fit.demand import demand_flows, demand_series, with_the_standing_jams
from corridor.design.fit.observed import Observed
from corridor.design.fit.search import STEPS, Search, Target
from corridor.errors import Log
from corridor.methods.base import Settings, as_column
from corridor.methods.capacities import Driving
from corridor.methods.road_states import RoadStates
from corridor.network.model import Network
from corridor.queues.speeds import within_capacity
from corridor.queues.timeline import Timeline
from corridor.queues.trials import Trials
from corridor.read.traffic.periods import Periods
from corridor.read.traffic.series import DemandTable, Key
from corridor.sources import Progress

TASK = "Fitting the capacities"
NAME = "the fitted demand"


@dataclass(frozen=True)
class Model:
    """A fitted road and its demand."""

    net: Network
    periods: Periods
    traffic: dict[Key, Floats]
    period_caf: Floats
    """Segments by periods; NaN where the table's factors hold."""
    heads_a_queue: Mask

    @property
    def table(self) -> DemandTable:
        series = dict(self.traffic)
        in_the_table = with_default(self.net.numbers("period_caf"), 1)
        for segment in self.net.in_users_order(any_in_row(is_stated(self.period_caf))):
            series[Key(self.net.ids[segment], "caf")] = with_default(self.period_caf[segment], in_the_table[segment])

        return DemandTable(NAME, self.periods, series)

    def demand(self) -> Demand:
        return demand_of_table(self.net, self.table, Log())


def fit_model(observed: Observed, settings: Settings, progress: Progress | None = None) -> Model:
    timeline = Timeline(observed.periods)
    filled = with_the_standing_jams(observed, timeline)
    traffic = demand_series(filled, demand_flows(filled, timeline))

    net = road.with_free_speeds(observed)
    net = road.with_room_for_what_flowed(net, observed.flows, settings)
    net = road.with_ramp_shares(net, observed)

    period_caf, heads_a_queue = _starting_factors(net, filled, settings)
    flows = road.with_factors(net, observed.flows, period_caf)
    method = road.method_on(net, settings)
    net = road.with_storage(net, observed, method.capacities(flows))
    net = _with_roles(net, observed.is_added, any_in_row(heads_a_queue), settings.method)

    model = Model(net, observed.periods, traffic, period_caf, heads_a_queue)
    demand = model.demand()
    trials = Trials(RoadStates(demand.net, {}, len(observed.periods), settings, Log()), demand, timeline)

    driving = method.driving(within_capacity(method, flows)[0])
    driving = Driving(*[np.broadcast_to(speeds, period_caf.shape) for speeds in driving])
    search = Search(trials, timeline, Target(observed, driving, heads_a_queue))
    _sweep(search, timeline, progress)

    return replace(model, period_caf=road.as_written(period_caf * search.moved, "period_caf"))


def _starting_factors(net: Network, observed: Observed, settings: Settings) -> tuple[Floats, Mask]:
    """While a head is active, its capacity is what it discharged. Gives the factors, and the heads that carry them."""
    flows = observed.flows
    loads = road.loads(net, flows, road.method_on(net, settings).capacities(flows))

    # A factor scales the on-ramp too. Where that would choke it, the next segment carries the factor.
    heads_a_queue = observed.heads_a_queue.copy()
    chokes_its_ramp = (heads_a_queue & (loads.on_ramp > loads.mainline)).any(axis=1) & ~net.is_end
    for head in where_true(chokes_its_ramp):
        heads_a_queue[net.to[head]] |= heads_a_queue[head]
        heads_a_queue[head] = False

    heads_a_queue &= loads.mainline > 0
    lets_a_standing_jam_in = loads.largest > 1
    factor = np.where(lets_a_standing_jam_in, road.MARGIN * loads.largest, np.nan)
    factor = np.where(heads_a_queue, loads.mainline, factor)
    in_the_table = as_column(with_default(net.numbers("period_caf"), 1))
    return road.as_written(factor * in_the_table, "period_caf"), heads_a_queue


def _with_roles(net: Network, is_added: Mask, is_head: Mask, method: str) -> Network:
    role = np.where(is_added, roles.EDGE, np.where(is_head, roles.HEAD, roles.FREE)).astype(object)
    return road.with_cells(net, fit_role=role, fit_method=np.full(len(net), method, object))


def _sweep(search: Search, timeline: Timeline, progress: Progress | None) -> None:
    done = 0

    def tell() -> None:
        nonlocal done
        done += 1
        if progress:
            progress(TASK, done / (len(STEPS) * len(timeline.minutes)))

    for run in timeline.runs():
        for step in STEPS:
            search.sweep(run, step, tell)

"""From the flows that got through to the demand that wanted to."""

from dataclasses import replace

import numpy as np

from corridor.arrays import Floats, is_stated, safe_divide, where_true
from corridor.demand.flows import Flows
from corridor.demand.streams import Stream, carry, link_solver
from corridor.design.fit.observed import Observed
from corridor.measured.storage import brought_in
from corridor.methods.base import as_column
from corridor.network.model import Network
from corridor.queues.timeline import Timeline
from corridor.read.traffic.series import Key
from corridor.schema import MINUTES_IN_AN_HOUR

MOST_ROUNDS = 100
SETTLED_SHARE = 1e-7
"""Each round settles the exits one junction further on. Round a cycle they only come ever closer."""

MOST_EXIT_SHARE = 0.999
"""A ring road is then never quite closed."""

CLEARANCE_VPH = 1.0

VOLUME_DIGITS = 1
PERCENT_DIGITS = 4


def with_the_standing_jams(observed: Observed, timeline: Timeline) -> Observed:
    """The model starts with an empty road. So a jam that stands when a run begins enters in its first period."""
    standing_vph = observed.delayed * timeline.starts_a_run * MINUTES_IN_AN_HOUR / timeline.minutes
    surge = brought_in(observed.net, standing_vph)

    flows = observed.flows
    flows = replace(
        flows,
        volume=flows.volume + surge.volume,
        on_volume=flows.on_volume + surge.on_volume,
        off_volume=flows.off_volume + surge.off_volume,
    )
    return replace(observed, flows=flows, gain_vph=observed.gain_vph + standing_vph)


def demand_flows(observed: Observed, timeline: Timeline) -> Stream:
    """An entry's demand is its balanced flow. An exit's follows from the vehicles that took it, as a function of those
    that came by: the n-th vehicle that is due takes the exit share of the n-th that passed."""
    net = observed.net
    flows = observed.flows
    junctions = net.junctions
    solver = link_solver(net)

    entering = np.maximum(flows.volume + observed.gain_vph / 2, 0)
    entering[junctions] = np.maximum(entering[junctions], flows.on_volume)
    passed = np.maximum(flows.volume[junctions] - observed.gain_vph[junctions] / 2, flows.off_volume)

    exit_share = np.minimum(safe_divide(flows.off_volume, passed), MOST_EXIT_SHARE)
    as_measured = exit_share
    for _ in range(MOST_ROUNDS):
        demand = carry(net, solver, _model(net, entering, flows.on_volume, exit_share))

        earlier = exit_share
        exit_share = as_measured.copy()
        for run in timeline.runs():
            minutes = timeline.minutes[run]
            for junction in where_true(net.has_exit):
                exit_share[junction, run] = _share_of_those_due(
                    demand.volume[junction, run] * minutes, passed[junction, run] * minutes, as_measured[junction, run]
                )

        if np.abs(exit_share - earlier).max(initial=0) < SETTLED_SHARE:
            break

    return carry(net, solver, _model(net, entering, flows.on_volume, exit_share))


def _model(net: Network, entering: Floats, on_volume: Floats, exit_share: Floats) -> Stream:
    """For `carry`, which takes from it what enters and the exits' shares."""
    volume = np.where(as_column(net.is_entry), entering, np.maximum(entering, 1))
    return Stream(volume, on_volume, exit_share * volume[net.junctions])


def _share_of_those_due(due: Floats, passed: Floats, exit_share: Floats) -> Floats:
    """By periods. Vehicles that had not passed by the end take the last period's share."""
    all_passed = np.concatenate([[0], np.cumsum(passed)])
    all_exited = np.concatenate([[0], np.cumsum(passed * exit_share)])
    all_due = np.concatenate([[0], np.cumsum(due)])

    still_to_pass = np.maximum(all_due - all_passed[-1], 0)
    due_to_exit = np.interp(all_due, all_passed, all_exited) + still_to_pass * exit_share[-1]
    return np.clip(safe_divide(np.diff(due_to_exit), due, if_empty=exit_share), 0, MOST_EXIT_SHARE)


def demand_series(observed: Observed, demand: Stream) -> dict[Key, Floats]:
    """The columns of the demand table, in the order of the user's rows. Exits are shares, so that they follow an
    edit."""
    net = observed.net
    flows = observed.flows
    mainline = demand.volume.copy()
    mainline[net.junctions] -= demand.on_volume

    series: dict[Key, Floats] = {}
    for segment in net.order.tolist():
        volumes = {}
        percentages = {}
        if net.is_entry[segment]:
            volumes["volume"] = np.maximum(mainline[segment], 0)
        if net.has_rowless_on_ramp[segment]:
            volumes["on_volume"] = demand.on_volume[segment]
        if net.has_exit[segment]:
            percentages["off_pct"] = safe_divide(demand.off_volume[segment], demand.volume[segment])
        if net.is_weave[segment] and is_stated(net.numbers("ramp_to_ramp"))[segment]:
            volumes["ramp_to_ramp"] = _ramp_to_ramp(net, demand, segment)
        if observed.has_counted_trucks:
            percentages |= _heavy_shares(net, flows, segment)

        for column, figures in volumes.items():
            series[Key(net.ids[segment], column)] = np.round(figures, VOLUME_DIGITS)
        for column, shares in percentages.items():
            by_period = np.broadcast_to(shares, len(observed.periods))
            series[Key(net.ids[segment], column)] = np.round(100 * by_period, PERCENT_DIGITS)

    return series


def _ramp_to_ramp(net: Network, demand: Stream, weave: int) -> Floats:
    """The table's, as far as the ramps allow. It keeps off their limits, as the written figures are rounded, and is
    left empty where those allow hardly any choice."""
    mainline = demand.volume[weave] - demand.on_volume[weave]
    least = np.maximum(demand.off_volume[weave] - mainline + CLEARANCE_VPH, 0)
    most = np.minimum(demand.on_volume[weave], demand.off_volume[weave]) - CLEARANCE_VPH
    return np.where(least <= most, np.clip(net.numbers("ramp_to_ramp")[weave], least, most), np.nan)


def _heavy_shares(net: Network, flows: Flows, segment: int) -> dict[str, Floats]:
    shares = {}
    if net.is_entry[segment]:
        shares["heavy_pct"] = flows.heavy_share[segment]
    if net.has_rowless_on_ramp[segment]:
        shares["on_heavy_pct"] = flows.on_heavy_share[segment]

    return shares

"""The figures of the segment table that a fit sets: free speeds, capacity factors, ramp shares and storage."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Cells, Floats, Ints, Mask, is_stated, safe_divide, with_default
from corridor.demand.flows import Flows
from corridor.design.fit.observed import Observed
from corridor.errors import Log
from corridor.methods.base import Method, Settings, as_column, on_all_segments
from corridor.methods.capacities import Capacities, Curve
from corridor.methods.registry import METHODS
from corridor.network.model import Network
from corridor.queues.conditions import ramp_share
from corridor.schema import MPH, SEGMENT_COLUMNS

MARGIN = 1.05
"""Capacities and ramp shares lie this far above the most that flowed."""

LEAST_JAM_DENSITY = 10.0
MOST_JAM_DENSITY = 250.0

PULL_OF_THE_ROAD = 0.1
"""A segment's jam density is drawn towards the whole road's, with the weight of this share of the road's mean
evidence."""

FACTOR_DIGITS = 4
"""With two, a queue of some hours is hundreds of vehicles off."""

VOLUME_COLUMNS = ("volume", "on_volume", "off_volume", "off_pct", "ramp_to_ramp", "is_hourly", "period_phf")
"""The fitted demand takes the place of these."""


class Loads(NamedTuple):
    """Flows over the capacities that the model of queues applies, by segments and periods."""

    mainline: Floats
    """The largest of those that would hold the mainline back."""
    on_ramp: Floats
    """That of a limit on the on-ramp alone."""

    @property
    def largest(self) -> Floats:
        return np.maximum(self.mainline, self.on_ramp)


def method_on(net: Network, settings: Settings) -> Method:
    return METHODS[settings.method](net, settings, Log())


def loads(net: Network, flows: Flows, capacities: Capacities) -> Loads:
    junctions = net.junctions
    whole = flows.volume[junctions]

    mainline = flows.volume / capacities.segment
    at_junctions = [
        _curve_load(capacities.entry, flows.on_volume, np.maximum(whole - flows.on_volume, 0)),
        _curve_load(capacities.exit, flows.off_volume, np.maximum(whole - flows.off_volume, 0)),
        flows.off_volume / capacities.exit.ramp_limit,
        (whole - flows.off_volume) / capacities.beyond_exit,
    ]
    for load in at_junctions:
        mainline[junctions] = np.maximum(mainline[junctions], load)

    on_ramp = np.zeros(mainline.shape)
    on_ramp[junctions] = flows.on_volume / capacities.entry.ramp_limit
    return Loads(mainline, on_ramp)


def _curve_load(curve: Curve, ramp: Floats, through: Floats) -> Floats:
    filled = (ramp / curve.c_ramp) ** curve.a + (through / curve.c_main) ** curve.b
    return np.asarray(filled ** (1 / np.minimum(curve.a, curve.b)))


def as_written(figures: Floats, column: str, digits: int = FACTOR_DIGITS) -> Floats:
    """Within the column's limits, and rounded."""
    least, most = SEGMENT_COLUMNS[column].limits
    return np.asarray(np.round(np.clip(figures, least, most), digits), float)


def with_cells(net: Network, **columns: Cells) -> Network:
    return replace(net, columns={**net.columns, **columns})


def with_factors(net: Network, flows: Flows, period_caf: Floats) -> Flows:
    """`period_caf` is NaN where the table's holds."""
    in_the_table = as_column(with_default(net.numbers("period_caf"), 1))
    return replace(flows, period_caf=with_default(period_caf, in_the_table))


def with_free_speeds(observed: Observed) -> Network:
    """The measured ones. No capacity drop is left either: a measured discharge already includes it."""
    net = observed.net
    for name in VOLUME_COLUMNS:
        net = net.without(name)

    free_mph = observed.free_kmh / MPH / with_default(net.numbers("saf"), 1)
    free_mph = as_written(free_mph, "ffs_mph", digits=1)
    return with_cells(net, ffs_mph=with_default(free_mph, net.numbers("ffs_mph")), capacity_drop_pct=np.zeros(len(net)))


def with_room_for_what_flowed(net: Network, flows: Flows, settings: Settings) -> Network:
    """`caf` rises to 5 % above the highest x that flowed. What that column cannot hold goes into `period_caf`."""
    capacities = method_on(net, settings).capacities(flows)
    highest_x = np.maximum(capacities.x, loads(net, flows, capacities).largest).max(axis=1)

    is_raised = MARGIN * highest_x > 1
    factor = MARGIN * highest_x * with_default(net.numbers("caf"), 1) * with_default(net.numbers("period_caf"), 1)
    caf = as_written(factor, "caf")
    rest = as_written(factor / caf, "period_caf")
    rest[factor <= SEGMENT_COLUMNS["caf"].limits[1]] = np.nan

    return with_cells(
        net,
        caf=np.where(is_raised, caf, net.numbers("caf")),
        period_caf=np.where(is_raised, rest, net.numbers("period_caf")),
    )


def with_ramp_shares(net: Network, observed: Observed) -> Network:
    """Each on-ramp is assured 5 % more than the largest share that it had. Otherwise the model parks its queue on the
    ramps, where no detector sees it: the speeds then fit while the delay is far too high.

    Where detectors did see a queue on the ramp, beside one on the mainline, it gets just the share that it had then.
    """
    flows = observed.flows
    on_volume = on_all_segments(net, net.junctions, flows.on_volume, 0)

    share = np.minimum(MARGIN * safe_divide(on_volume, flows.volume).max(axis=1), 1)
    is_changed = net.has_on_ramp & (share > ramp_share(net))

    is_queued = _is_slow_before(observed, net.on_ramp) & _is_slow_before(observed, net.feeder)
    share_in_the_queue = safe_divide((on_volume * is_queued).sum(axis=1), (flows.volume * is_queued).sum(axis=1))
    share = np.where(share_in_the_queue > 0, share_in_the_queue, share)
    is_changed |= share_in_the_queue > 0

    share_pct = as_written(100 * share, "ramp_share_pct", digits=2)
    return with_cells(net, ramp_share_pct=np.where(is_changed, share_pct, net.numbers("ramp_share_pct")))


def _is_slow_before(observed: Observed, link: Ints) -> Mask:
    """For each segment and period: whether the one that leads to it by this link was slow."""
    return np.asarray(as_column(link >= 0) & observed.is_slow[link])


def with_storage(net: Network, observed: Observed, capacities: Capacities) -> Network:
    """A queue that covers a segment holds U = jam density * length * lanes * (1 - q / C). So the density is the sum of
    U over the sum of the rest, in the segment's slow periods."""
    lane_km = as_column(net.length_m / 1000 * capacities.storage_lanes)
    free_share = np.maximum(1 - observed.flows.volume / capacities.segment, 0)
    is_queued = observed.is_slow & ~observed.heads_a_queue

    cars = (observed.delayed * capacities.cars_per_vehicle * is_queued / lane_km).sum(axis=1)
    evidence = (free_share * is_queued).sum(axis=1)
    if not evidence.any():
        return net

    of_the_road = (cars * lane_km[:, 0]).sum() / (evidence * lane_km[:, 0]).sum()
    pull = PULL_OF_THE_ROAD * evidence[evidence > 0].mean()
    density = np.clip((cars + pull * of_the_road) / (evidence + pull), LEAST_JAM_DENSITY, MOST_JAM_DENSITY)

    is_stated_and_unseen = is_stated(net.numbers("jam_density_pckmln")) & (evidence == 0)
    density = np.where(is_stated_and_unseen, net.numbers("jam_density_pckmln"), np.round(density, 1))
    return with_cells(net, jam_density_pckmln=density)

"""What a simulation found, kept small: flows only for the simulated periods, and queues only where they stood."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corridor.arrays import Floats, Ints, Mask, safe_divide
from corridor.demand.flows import Flows, ramp_to_ramp_range
from corridor.network.model import Network
from corridor.queues.records import NOBODY, RECORD_TYPES, HeadReport, QueueReport, Table

SAME_FLOW_VPH = 1e-3
"""A served flow this close to the demand is the demand, so that a rounding error never changes a letter."""

KeptFlows = NDArray[np.floating]


class BlockOutcome(NamedTuple):
    periods: Ints
    """Those that were simulated. They are the columns of the flows."""
    served: KeptFlows
    on_served: KeptFlows
    off_served: KeptFlows
    queues: Table
    """Of `QueueReport`s, in the order of their periods."""
    heads: Table
    mix: Flows | None
    """Where vehicles pass in a period without demand: the flows whose heavy shares and weaving ratios were kept."""


class QueueFigures(NamedTuple):
    """By segments and periods."""

    served: Flows
    """`volume` leaves each segment, and `on_volume` joins it. Where a queue grows or shrinks they do not add up."""
    mix: Flows
    """The flows that the capacities were worked out from."""
    held: Floats
    waiting: Floats
    """Vehicles at the period's end: in the segment, and at its entry or on its on-ramp without a row."""
    held_hours: Floats
    waiting_hours: Floats
    covered: Floats
    cause: Ints
    """The head of its queue, or NOBODY."""
    breaks_down: Mask
    """It heads a queue, and not only by a meter."""


class Outcome:
    def __init__(self, net: Network, period_count: int, blocks: list[BlockOutcome]) -> None:
        self._net = net
        self.blocks = blocks
        self.heads: Table = np.concatenate([np.empty(0, RECORD_TYPES[HeadReport]), *[block.heads for block in blocks]])

        self.is_simulated: Mask = np.zeros(period_count, bool)
        for block in blocks:
            self.is_simulated[block.periods] = True

    def queues_in(self, first: int, last: int) -> Table:
        """The `QueueReport`s from one period to another, both included."""
        parts = [np.empty(0, RECORD_TYPES[QueueReport])]
        for block in self.blocks:
            if block.periods[0] <= last and block.periods[-1] >= first:
                start, stop = np.searchsorted(block.queues["period"], [first, last + 1])
                parts.append(block.queues[start:stop])

        return parts[1] if len(parts) == 2 else np.concatenate(parts)

    def served_by(self, segment: int, periods: Ints) -> Floats:
        """The veh/h that leave one segment in some of the simulated periods."""
        served = np.zeros(len(periods))
        for block in self.blocks:
            columns, in_block = _common_periods(periods, block)
            served[columns] = block.served[segment, in_block]

        return served

    def figures(self, periods: Ints, demand: Flows) -> QueueFigures:
        """For some periods in rising order, of which `demand` holds the flows."""
        net = self._net
        shape = demand.volume.shape
        served = replace(
            demand, volume=demand.volume.copy(), on_volume=demand.on_volume.copy(), off_volume=demand.off_volume.copy()
        )
        figures = QueueFigures(
            served=served,
            mix=demand,
            held=np.zeros(shape),
            waiting=np.zeros(shape),
            held_hours=np.zeros(shape),
            waiting_hours=np.zeros(shape),
            covered=np.zeros(shape),
            cause=np.full(shape, NOBODY),
            breaks_down=np.zeros(shape, bool),
        )

        mix = demand
        for block in self.blocks:
            columns, in_block = _common_periods(periods, block)
            if len(columns) == 0:
                continue

            _put_served(served.volume, columns, block.served.take(in_block, axis=1))
            _put_served(served.on_volume, columns, block.on_served.take(in_block, axis=1))
            _put_served(served.off_volume, columns, block.off_served.take(in_block, axis=1))
            _put_queues(figures, periods, block)
            if block.mix is not None:
                mix = _with_columns(mix, columns, block.mix.in_periods(in_block))

        return figures._replace(served=_with_the_mix(net, served, mix), mix=mix)


def _common_periods(periods: Ints, block: BlockOutcome) -> tuple[Ints, Ints]:
    """Where the periods that a block has stand in the list, and in the block."""
    start, stop = np.searchsorted(periods, [block.periods[0], block.periods[-1] + 1])
    in_block = np.searchsorted(block.periods, periods[start:stop])
    is_simulated = block.periods[in_block] == periods[start:stop]
    return start + np.flatnonzero(is_simulated), in_block[is_simulated]


def _put_served(flows: Floats, columns: Ints, served: KeptFlows) -> None:
    if len(columns) == flows.shape[1]:
        np.copyto(flows, served, where=np.abs(served - flows) > SAME_FLOW_VPH)
        return

    demand = flows[:, columns]
    flows[:, columns] = np.where(np.abs(served - demand) > SAME_FLOW_VPH, served, demand)


def _in_periods(reports: Table, periods: Ints) -> tuple[Table, Ints]:
    """The reports on these periods, and for each the position of its period."""
    if len(reports) == 0:
        return reports, np.zeros(0, np.int64)

    first = reports["period"][0]
    column_of_period = np.full(reports["period"][-1] - first + 1, NOBODY)
    is_inside = (periods >= first) & (periods < first + len(column_of_period))
    column_of_period[periods[is_inside] - first] = np.flatnonzero(is_inside)

    columns = column_of_period[reports["period"] - first]
    is_wanted = columns != NOBODY
    if is_wanted.all():
        return reports, columns

    return reports[is_wanted], columns[is_wanted]


def _put_queues(figures: QueueFigures, periods: Ints, block: BlockOutcome) -> None:
    queues, columns = _in_periods(block.queues, periods)

    # A segment may have two sources. Its own queue comes last, so that its cause is the one that stays.
    is_waiting = queues["is_waiting"]
    cells = (queues["segment"][is_waiting], columns[is_waiting])
    np.add.at(figures.waiting, cells, queues["held"][is_waiting])
    np.add.at(figures.waiting_hours, cells, queues["delay_h"][is_waiting])
    figures.cause[cells] = queues["cause"][is_waiting]

    cells = (queues["segment"][~is_waiting], columns[~is_waiting])
    figures.held[cells] = queues["held"][~is_waiting]
    figures.held_hours[cells] = queues["delay_h"][~is_waiting]
    figures.covered[cells] = queues["covered"][~is_waiting]
    figures.cause[cells] = queues["cause"][~is_waiting]

    heads, columns = _in_periods(block.heads, periods)
    figures.breaks_down[heads["segment"], columns] = heads["breaks_down"]


def _with_columns(flows: Flows, columns: Ints, other: Flows) -> Flows:
    """A copy with the volumes and heavy shares of `other` in some periods."""

    def changed(values: Floats, others: Floats) -> Floats:
        values = np.broadcast_to(values, (len(values), flows.volume.shape[1])).copy()
        values[:, columns] = others
        return values

    return replace(
        flows,
        volume=changed(flows.volume, other.volume),
        on_volume=changed(flows.on_volume, other.on_volume),
        off_volume=changed(flows.off_volume, other.off_volume),
        heavy_share=changed(flows.heavy_share, other.heavy_share),
        on_heavy_share=changed(flows.on_heavy_share, other.on_heavy_share),
        off_heavy_share=changed(flows.off_heavy_share, other.off_heavy_share),
        ramp_to_ramp=changed(flows.ramp_to_ramp, other.ramp_to_ramp),
    )


def _with_the_mix(net: Network, served: Flows, mix: Flows) -> Flows:
    """Served streams have the demand's heavy shares, and the same share of an on-ramp goes to the exit."""
    joining = np.minimum(served.on_volume[net.weaves], served.volume[net.weaves])
    ramp_to_ramp = mix.ramp_to_ramp * safe_divide(joining, mix.on_volume[net.weaves])

    least, most = ramp_to_ramp_range(
        net, served.volume, np.minimum(served.on_volume, served.volume[net.junctions]), served.off_volume
    )
    return replace(
        served,
        heavy_share=mix.heavy_share,
        on_heavy_share=mix.on_heavy_share,
        off_heavy_share=mix.off_heavy_share,
        ramp_to_ramp=np.clip(ramp_to_ramp, least, most),
    )

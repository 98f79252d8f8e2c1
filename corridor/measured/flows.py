"""The flows that passed each segment while its queue grew and shrank."""

from dataclasses import replace

import numpy as np

from corridor.arrays import Floats, Mask, Notes
from corridor.demand.counts.from_counts import FromCounts
from corridor.demand.flows import ChosenPeriods, Flows, nearest_ramp_to_ramp
from corridor.demand.source import Demand
from corridor.demand.streams import Stream
from corridor.measured.speeds import SpeedField
from corridor.measured.storage import at_the_counts, balance_with_storage, lost_hours
from corridor.methods.base import Method
from corridor.network.model import Network
from corridor.queues.speeds import within_capacity
from corridor.queues.timeline import Timeline

ALL_PERIODS = slice(None)


def measured_loss(method: Method, flows: Flows, field: SpeedField) -> Floats:
    """The hours that each vehicle lost in each segment. S_c is the method's, and no higher than the free speed."""
    at_capacity_kmh = method.driving(within_capacity(method, flows)[0]).speed_at_capacity_kmh
    return lost_hours(method.net, field.speed_kmh, np.fmin(at_capacity_kmh, field.free_kmh))


def with_volumes(net: Network, flows: Flows, stream: Stream) -> Flows:
    """The same heavy shares, and the same ramp-to-ramp flows as far as the ramps allow."""
    return replace(
        flows,
        volume=stream.volume,
        on_volume=stream.on_volume,
        off_volume=stream.off_volume,
        ramp_to_ramp=nearest_ramp_to_ramp(net, flows.ramp_to_ramp, *stream),
    )


class WithStorage(Demand):
    """Counts that are balanced with what the measured queues gained. The flows then do not add up along a queue."""

    def __init__(self, counted: FromCounts, method: Method, field: SpeedField) -> None:
        super().__init__(counted.net, counted.name, counted.periods)
        self.counted = counted
        self.stations = counted.stations

        flows = counted.flows(ALL_PERIODS)
        lost = measured_loss(method, flows, field)
        if flows.is_unrated is not None:
            lost[flows.is_unrated] = np.nan

        arcs = counted.arcs
        balanced = balance_with_storage(
            arcs, counted.placed, counted.refitted, flows.volume, lost, Timeline(counted.periods)
        )
        self._flowed = balanced.flowed
        self.counts = counted.table_of_counts(at_the_counts(arcs, counted.placed, self._flowed))

    def flows(self, chosen: ChosenPeriods) -> Flows:
        flowed = Stream(*[volumes[:, chosen].copy() for volumes in self._flowed])
        return with_volumes(self.net, self.counted.flows(chosen), flowed)

    def notes(self, chosen: ChosenPeriods) -> Notes:
        return self.counted.notes(chosen)

    def is_estimated(self, chosen: ChosenPeriods) -> Mask:
        return self.counted.is_estimated(chosen)

"""The demand that is simulated."""

import copy

from corridor.demand.source import Demand
from corridor.demand.station_speeds import NoVolumes
from corridor.errors import CorridorError
from corridor.events.with_events import WithEvents
from corridor.measured.flows import WithStorage
from corridor.result.study import Study


def demand_to_simulate(study: Study) -> Demand:
    """It adds up along the road, which counts do not once they are balanced with what measured queues stored."""
    return _without_storage(study.demand)


def _without_storage(demand: Demand) -> Demand:
    if isinstance(demand, WithEvents):
        with_events = copy.copy(demand)
        with_events.without_events = _without_storage(demand.without_events)
        return with_events

    if isinstance(demand, NoVolumes):
        raise CorridorError(f"Simulating needs volumes, and {demand.name} has only speeds. Give --demand or --counts.")

    return demand.counted if isinstance(demand, WithStorage) else demand

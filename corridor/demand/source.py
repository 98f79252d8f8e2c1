"""What every kind of demand offers: its periods, and their flows block by block."""

from abc import ABC, abstractmethod

import numpy as np

from corridor.arrays import Cells, Floats, Ints, Mask, Notes
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.road_changes import RoadChanges
from corridor.demand.stations.places import StationPlaces
from corridor.demand.volume_columns import volume_columns
from corridor.network.model import Network
from corridor.read.traffic.periods import Periods

NO_TRUCKS = "no heavy share given: no trucks assumed"
FIRST_PERIOD = slice(0, 1)


class Demand(ABC):
    """Gives the flows of any periods on request, so that a long study never holds them all."""

    counts: dict[str, Cells] | None = None
    """The columns of the table that sets each count beside its fitted flow."""

    stations: StationPlaces | None = None
    """Where the stations of the counts were placed."""

    is_the_tables_own = False
    """The segment table's volume columns hold just these flows, in veh/h."""

    def __init__(self, net: Network, name: str, periods: Periods) -> None:
        self.net = net
        self.name = name
        self.periods = periods
        self.road_changes = RoadChanges()

    @abstractmethod
    def flows(self, chosen: ChosenPeriods) -> Flows:
        """Raises CorridorError if they are impossible, as when an exit takes more than arrives."""

    @abstractmethod
    def notes(self, chosen: ChosenPeriods) -> Notes: ...

    def is_estimated(self, chosen: ChosenPeriods) -> Mask | None:
        """With counts: the segments and periods whose rating rests on a flow that they do not determine."""
        return None

    def lines_on_events(self, segment: int, period: int) -> list[str]:
        """For the worksheet: how events became lanes and factors."""
        return []

    def volume_columns(self) -> dict[str, Floats]:
        """The volume columns of a segment table that gives the first period again."""
        return volume_columns(self.net, self.flows(FIRST_PERIOD))


class SomePeriods(Demand):
    """Another demand, in only some of its periods."""

    def __init__(self, whole: Demand, periods: Ints) -> None:
        super().__init__(whole.net, whole.name, whole.periods.take(periods))
        self.road_changes = whole.road_changes.take(periods)
        self._whole = whole
        self._periods = np.asarray(periods)

    def flows(self, chosen: ChosenPeriods) -> Flows:
        return self._whole.flows(self._periods[chosen])

    def notes(self, chosen: ChosenPeriods) -> Notes:
        return self._whole.notes(self._periods[chosen])


class Grown(Demand):
    """Another demand, with every volume multiplied by one factor."""

    def __init__(self, today: Demand, factor: float) -> None:
        super().__init__(today.net, today.name, today.periods)
        self.road_changes = today.road_changes
        self._today = today
        self._factor = factor

    def flows(self, chosen: ChosenPeriods) -> Flows:
        return self._today.flows(chosen).scaled(self._factor)

    def notes(self, chosen: ChosenPeriods) -> Notes:
        return self._today.notes(chosen)

"""All demand, multiplied by the user's `scale`."""

from corridor.arrays import Mask
from corridor.demand.flows import ChosenPeriods
from corridor.demand.load import LoadedDemand
from corridor.demand.source import Demand, Grown
from corridor.demand.station_speeds import NoVolumes
from corridor.errors import CorridorError, Log


class Scaled(Grown):
    """Counts are checked and balanced as they were measured, and only then multiplied."""

    def __init__(self, unscaled: Demand, factor: float) -> None:
        super().__init__(unscaled, factor)
        self.unscaled = unscaled
        self.factor = factor
        self.counts = unscaled.counts
        self.stations = unscaled.stations

    def is_estimated(self, chosen: ChosenPeriods) -> Mask | None:
        return self.unscaled.is_estimated(chosen)


def scaled(loaded: LoadedDemand, factor: float, log: Log) -> LoadedDemand:
    """Measured speeds are left out, since they hold only for the traffic that was measured."""
    if factor == 1:
        return loaded

    demand = loaded.demand
    if isinstance(demand, NoVolumes):
        raise CorridorError(f"--scale needs volumes, and {demand.name} has only speeds. Give --counts too.")

    statement = f"All demand is multiplied by {factor:g}; heavy shares and exit shares stay as they are."
    if demand.counts is not None:
        statement += " The counts, and the flows fitted to them, are shown as they were before that."

    if loaded.speeds is not None:
        log.warn(
            f"The speeds in {loaded.speeds.name} are not used: they do not hold for {factor:g} times the traffic. "
            "Counts in a queue are below the demand, so the result is too good there. Run corridor fit, and scale "
            "its demand."
        )

    return loaded._replace(demand=Scaled(demand, factor), statements=[*loaded.statements, statement], speeds=None)

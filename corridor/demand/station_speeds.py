"""Speeds as they were read and placed, and the demand that stands in where there are speeds alone."""

from dataclasses import dataclass

import numpy as np

from corridor.arrays import Floats, Notes
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.source import Demand
from corridor.demand.stations.places import StationPlaces
from corridor.read.traffic.periods import Periods


@dataclass(frozen=True)
class StationSpeeds:
    name: str
    periods: Periods
    """All that were measured, whichever are rated."""
    speed_kmh: dict[str, Floats]
    places: StationPlaces
    were_asked_for: bool
    """They did not just come with the counts."""
    keep_suspect: bool


class NoVolumes(Demand):
    """No segment is rated by its flow."""

    def flows(self, chosen: ChosenPeriods) -> Flows:
        net = self.net
        period_count = len(self.periods.labels[chosen])
        junction_count = net.junctions.stop

        return Flows(
            volume=np.zeros((len(net), period_count)),
            on_volume=np.zeros((junction_count, period_count)),
            off_volume=np.zeros((junction_count, period_count)),
            heavy_share=np.zeros((len(net), 1)),
            on_heavy_share=np.zeros((junction_count, 1)),
            off_heavy_share=np.zeros((junction_count, 1)),
            ramp_to_ramp=np.zeros((int(net.is_weave.sum()), period_count)),
            period_minutes=self.periods.minutes_row(chosen),
            is_unrated=np.ones((len(net), period_count), bool),
        )

    def notes(self, chosen: ChosenPeriods) -> Notes:
        return {}

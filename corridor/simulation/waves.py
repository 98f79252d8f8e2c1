"""The wave model's queues for the periods that SUMO simulates."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.source import Demand, SomePeriods
from corridor.errors import Log
from corridor.queues.timeline import has_consecutive_periods
from corridor.read.traffic.periods import Periods
from corridor.result.queue_study import QueueStudy
from corridor.result.study import Study
from corridor.schema import SECONDS_IN_A_MINUTE
from corridor.simulation.clock import runs_of
from corridor.simulation.demand import demand_to_simulate
from corridor.sources import Progress


class Waves(NamedTuple):
    """By segments and periods."""

    served: Floats
    speed_kmh: Floats
    covered: Floats
    """The mean share of the segment that a queue covers."""
    waiting: Floats
    breaks_down: Mask


def follow_waves(study: Study, progress: Progress | None) -> Waves:
    """Periods that follow one another give what --queues gives. Any other period starts with an empty road."""
    demand = demand_to_simulate(study)
    shown = np.arange(len(study.periods))
    if not has_consecutive_periods(study.periods):
        demand = _EachPeriodAlone(demand)
        shown = 2 * shown

    queues = QueueStudy(study.net, demand, replace(study.settings, queues=True), Log(), progress)

    blocks = []
    for block in queues.blocks():
        met = queues.met_in(np.arange(block.start, block.stop))
        figures = met.figures
        speed_kmh = np.broadcast_to(met.speed_kmh, figures.covered.shape)
        blocks.append(Waves(figures.served.volume, speed_kmh, figures.covered, figures.waiting, figures.breaks_down))

    return Waves(*(np.hstack(parts)[:, shown] for parts in zip(*blocks, strict=True)))


class _EachPeriodAlone(SomePeriods):
    """The wave model needs periods that follow one another. So each comes twice, and a gap follows the pair."""

    def __init__(self, whole: Demand) -> None:
        count = len(whole.periods)
        twice = np.repeat(np.arange(count), 2)
        super().__init__(whole, twice)

        seconds = np.concatenate([run.seconds for run in runs_of(whole.periods)])
        self.periods = Periods(np.arange(2 * count) + twice, seconds[twice] / SECONDS_IN_A_MINUTE)

    def flows(self, chosen: ChosenPeriods) -> Flows:
        return replace(super().flows(chosen), period_minutes=self.periods.minutes_row(chosen))

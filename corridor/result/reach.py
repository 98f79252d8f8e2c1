"""How far a bottleneck's queue reaches."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Ints
from corridor.methods.letters import F
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_study import QueueStudy
from corridor.result.study import Study

QUEUE_SHOWN = 0.05
"""The probability from which a queue is said to reach a segment."""

NOT_ASKED_FOR = -1


class Reach(NamedTuple):
    covers: list[int]
    """The segments that its queue covers, nearest first."""
    worsens: list[int]
    """Those whose letter it is blamed for."""


def reaches(study: Study, causes: Ints) -> list[Reach]:
    """The reach of each cause: that of its measured or its worst modelled queue, or else that of its impedance in its
    peak period."""
    if not isinstance(study, MeasuredStudy):
        return _as_modelled(study, causes)

    as_modelled = iter(_as_modelled(study, causes[~np.isin(causes, list(study.jams))]))
    return [_as_measured(study, cause) if cause in study.jams else next(as_modelled) for cause in causes.tolist()]


def _as_measured(study: MeasuredStudy, head: int) -> Reach:
    """The segments that were slow for longest come first."""
    minutes = study.jams[head].covers
    covers = sorted(minutes.keys() - {head}, key=lambda segment: (-minutes[segment], segment))

    is_worsened = (study.is_slow[covers] & (study.los_by_demand[covers] != F)).any(axis=1)
    return Reach(covers, np.array(covers, np.int64)[is_worsened].tolist())


def _as_modelled(study: Study, causes: Ints) -> list[Reach]:
    if not isinstance(study, QueueStudy):
        return _by_impedance(study, causes)

    by_impedance = iter(_by_impedance(study, causes[~study.heads.is_head[causes]]))
    return [_of_a_head(study, cause) if study.heads.is_head[cause] else next(by_impedance) for cause in causes.tolist()]


def _of_a_head(study: QueueStudy, head: int) -> Reach:
    jam = study.heads.worst_jam(head)
    covers = study.heads.extent(head, jam).segments

    during_the_jam = study.los[covers, jam.start.period : jam.end.period + 1]
    by_demand = study.los_by_demand[covers, jam.start.period : jam.end.period + 1]
    is_worsened = (during_the_jam > by_demand).any(axis=1) | (during_the_jam == F).any(axis=1)
    return Reach(covers, np.array(covers, np.int64)[is_worsened].tolist())


def _by_impedance(study: Study, causes: Ints) -> list[Reach]:
    covers: dict[int, dict[int, None]] = {cause: {} for cause in causes.tolist()}
    worsens: dict[int, list[int]] = {cause: [] for cause in causes.tolist()}

    batches = study.batches(study.caused.peak_period[causes]) if study.settings.impedance else ()
    for batch in batches:
        snapshot = study.snapshot(batch.periods)
        peak_column = np.full(len(study.net), NOT_ASKED_FOR)
        peak_column[causes[batch.positions]] = batch.columns

        queues = snapshot.details.queues
        if queues is not None:
            is_at_its_peak = queues.period == peak_column[queues.origin]
            is_shown = is_at_its_peak & (queues.probability >= QUEUE_SHOWN) & (queues.segment != queues.origin)
            shown = np.flatnonzero(is_shown)
            for queue in shown[np.argsort(queues.storage[shown], kind="stable")]:
                covers[queues.origin[queue]][int(queues.segment[queue])] = None

        blame = snapshot.rating.blame
        for entry in np.flatnonzero(blame.period == peak_column[blame.cause]):
            worsens[blame.cause[entry]].append(int(blame.segment[entry]))

    return [Reach(list(covers[cause]), worsens[cause]) for cause in causes.tolist()]

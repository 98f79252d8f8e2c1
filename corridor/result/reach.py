"""How far a bottleneck's queue reaches."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Ints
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
    """The reach of each cause in its peak period."""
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

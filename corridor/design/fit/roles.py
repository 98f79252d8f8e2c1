"""What a fitted segment table knows of its capacities, and so what can be claimed of a change to it."""

import numpy as np

from corridor.arrays import Mask, is_stated, with_default
from corridor.design.fit.road import with_cells
from corridor.errors import Log
from corridor.network.model import Changes, Network
from corridor.result.queue_study import QueueStudy
from corridor.result.study import Study

HEAD = "head"
FREE = "free"
EDGE = "edge"

ROOMIER = 1.25
"""Away from the heads, a capacity is known only from below. A saving is also worked out with those so much higher."""

WHAT_A_SAVING_MEANS = (
    "A saving is a range: with the capacities as fitted, and with those away from the heads 25 % higher before and "
    "after, since they are known only from below. It holds for the measured days. Demand is held fixed, though a "
    "better "
    "road draws more."
)


def is_fitted(net: Network) -> bool:
    return bool(is_stated(net.texts("fit_role")).any())


def is_edge(net: Network) -> Mask:
    return np.asarray(net.texts("fit_role") == EDGE)


def roomier_delay_h(study: QueueStudy, changes: Changes) -> float:
    """The whole delay after these changes, with the higher capacities away from the heads."""
    net = study.net.changed(changes)
    is_free = ~np.isin(net.texts("fit_role"), (HEAD, EDGE))
    caf = np.where(is_free, ROOMIER * with_default(net.numbers("caf"), 1), net.numbers("caf"))

    roomier = with_cells(net, caf=caf)
    return float(QueueStudy(roomier, study.demand, study.settings, Log()).total_delay_h.sum())


def statements_on_a_fit(net: Network) -> list[str]:
    if not is_fitted(net):
        return []

    return [
        f"The capacities in {net.name} were fitted to measured days. With the fitted demand this replays those days, "
        "and is no forecast of another. Demand is held fixed, though a better road draws more."
    ]


def warn_of_another_use(study: Study) -> None:
    """The factors mean something only in the model that they were fitted to."""
    net = study.net
    if not is_fitted(net):
        return

    methods = sorted(set(net.texts("fit_method").tolist()) - {"", study.settings.method})
    if methods:
        study.warn(
            f"{net.name} was fitted with --method {methods[0]}, and its factors do not hold for "
            f"{study.settings.method}. Give that method, or fit again."
        )
    if not study.settings.queues:
        study.warn(f"{net.name} was fitted for --queues. Without that, the measured queues do not show.")

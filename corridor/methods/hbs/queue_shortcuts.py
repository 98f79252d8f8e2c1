"""Spares the impedance the search for queues that are too unlikely to matter.

This is for speed alone. Without it, every area's queue would be followed through the whole network in every period,
and nearly all that was found would then be dropped as negligible.
"""

import numpy as np

from corridor.arrays import Floats, Ints, Mask, cells_where
from corridor.methods.base import ImpedanceSettings, as_column
from corridor.methods.hbs.equations import TRUCK_PCE, UPGRADE_LOOP_PCE, queue_growth
from corridor.methods.hbs.queue_areas import QueueAreas
from corridor.network.model import Network

NEGLIGIBLE = 1e-6
"""Queues that are less likely than this are left out."""

NEGLIGIBLE_SPREADS = 4.9
"""A queue is longer than its mean and so many spreads with a negligible probability."""

NEAR_CAPACITY = 0.95
"""From this ratio on, the time that a queue has to grow sets its reach."""


class Shortcuts:
    """Limits from the paper's term x^(a k n), with n = N + 1. Our probability is never more than that."""

    def __init__(
        self, net: Network, areas: QueueAreas, settings: ImpedanceSettings, room: Floats, least_storage: float
    ) -> None:
        """`room` is the cars that each segment holds, and N is at least `least_storage`."""
        self._net = net
        self._hours = settings.hours
        self._a_k = areas.a * settings.k
        self._least_storage = least_storage
        self._least_storage_to_a_junction = np.maximum(_storage_before_any_junction(net, areas, room), least_storage)

    def queues_worth_searching(self, area_ratios: Floats, wanted: Mask) -> tuple[Ints, Ints]:
        """The area and the period of each queue that may reach a wanted segment. Most are too short for that."""
        wants_only_junctions = not wanted[self._net.is_plain].any()
        storage = self._least_storage_to_a_junction if wants_only_junctions else self._least_storage

        # x^(a k n) = NEGLIGIBLE, solved for x.
        least_ratio = NEGLIGIBLE ** (1 / (self._a_k * (storage + 1)))
        return cells_where(area_ratios > as_column(least_ratio))

    def reach(self, x: Floats, flow: Floats, a_k: Floats) -> Floats:
        """The storage N beyond which each queue's probability is negligible."""
        # x^(a k n) = NEGLIGIBLE, solved for n. From x = 1 on, that is infinite.
        with np.errstate(divide="ignore"):
            n = np.log(1 / NEGLIGIBLE) / (a_k * np.abs(np.log(np.minimum(x, 1))))

        if np.isfinite(self._hours):
            is_near = x > NEAR_CAPACITY
            mean, spread = queue_growth(x[is_near], flow[is_near], a_k[is_near], self._hours)
            n[is_near] = np.minimum(n[is_near], np.maximum(mean, 0) + NEGLIGIBLE_SPREADS * spread)

        return np.asarray(n - 1)


def _storage_before_any_junction(net: Network, areas: QueueAreas, room: Floats) -> Floats:
    """For each area, the cars that its queue must fill at the least before it reaches a junction.

    Up to there, no link carries more pc/h than the area does, except by the trucks on an uphill loop.
    """
    storage = np.zeros(len(areas.segment))

    for area, segment in enumerate(areas.segment.tolist()):
        if areas.is_at_end[area]:
            storage[area] = room[segment]

        reaches_its_own_start = areas.is_at_end[area] and net.is_weave[segment]
        if not reaches_its_own_start:
            inflows = [inflow for inflow in (net.feeder[segment], net.on_ramp[segment]) if inflow >= 0]
            room_before = [room[net.plain_run(inflow, net.feeder)].sum() for inflow in inflows]
            storage[area] += min(room_before, default=0) * TRUCK_PCE / UPGRADE_LOOP_PCE

    return storage

"""Chained queue impedance: a junction is also occupied while a queue from downstream reaches it.

This is our extension of Wu and Lemke (2011, eq. 10 to 15) to whole networks. Its rules:

1. Areas that queue: `queue_areas.py`.
2. Storage adds up along the route with the least of it, and is at least 5 cars: `queue_search.py`.
3. A queue has only the study period to grow: `equations.queue_probability`.
4. `queue_prob` is that of any queue from downstream: `any_queue_probability`.
5. Queues raise a junction's x: `Impedance.impeded`.

`blame_for_letters` then names the cause of each letter that a queue has worsened.
"""

import numpy as np

from corridor.arrays import Floats, Ints, Mask, cells_where
from corridor.demand.flows import NOISE_VPH, Flows
from corridor.methods.base import Blame, ImpedanceSettings, Queues, Rating, as_column
from corridor.methods.hbs.checks import Checks, Ratios
from corridor.methods.hbs.equations import TRUCK_PCE, UPGRADE_LOOP_PCE, impeded_ratio, queue_growth, queue_probability
from corridor.methods.hbs.queue_areas import QueueAreas
from corridor.methods.hbs.queue_search import SEARCH_UPSTREAM, Heads, Roads, Traffic
from corridor.network.model import Network

LEAST_STORAGE = 5.0
"""N is at least so many cars."""

NEGLIGIBLE = 1e-6
"""Queues that are less likely than this are left out."""

NEGLIGIBLE_SPREADS = 4.9
"""A queue is longer than its mean and so many spreads with a negligible probability."""

NEAR_CAPACITY = 0.95
"""From this ratio on, the time that a queue has to grow sets its reach."""

SHARE_DIGITS = 9
PROBABILITY_DIGITS = 12
"""Figures that agree in so many decimals are equal."""


def share_to_rated_point(net: Network) -> Floats:
    """How much of a segment a queue must fill to count. Rule 4 takes it at a merge's or weave's start, at a
    diverge's end, and in the middle of other segments."""
    share = np.full(len(net), 0.5)
    share[net.has_on_ramp] = 1.0
    share[net.is_diverge] = 0.0
    return share


class Impedance:
    def __init__(self, checks: Checks, settings: ImpedanceSettings) -> None:
        net = checks.net
        self.checks = checks
        self.settings = settings
        self.areas = QueueAreas(checks)
        self.a_k = self.areas.a * settings.k

        self._room = net.length_m / 1000 * net.lanes * settings.density
        self._share_to_point = share_to_rated_point(net)
        self._least_storage_to_a_junction = self._storage_before_any_junction()

    def _storage_before_any_junction(self) -> Floats:
        """For each area, the cars that its queue must fill at the least before it reaches a junction.

        Up to there, no link carries more pc/h than the area does, except by the trucks on an uphill loop.
        """
        net = self.checks.net
        storage = np.zeros(len(self.areas.segment))

        for area, segment in enumerate(self.areas.segment.tolist()):
            if self.areas.is_at_end[area]:
                storage[area] = self._room[segment]

            reaches_its_own_start = self.areas.is_at_end[area] and net.is_weave[segment]
            if not reaches_its_own_start:
                inflows = [inflow for inflow in (net.feeder[segment], net.on_ramp[segment]) if inflow >= 0]
                room_before = [self._room[net.plain_run(inflow, net.feeder)].sum() for inflow in inflows]
                storage[area] += min(room_before, default=0) * TRUCK_PCE / UPGRADE_LOOP_PCE

        return np.maximum(storage, LEAST_STORAGE)

    def queues(self, flows: Flows, ratios: Ratios, wanted: Mask) -> Queues:
        """Rules 1 to 3: every queue that reaches a wanted segment, with its probability."""
        net = self.checks.net
        area_ratios = self.areas.ratios(ratios)

        # Most queues are too short to reach anything, and need no search.
        least_storage = LEAST_STORAGE if wanted[net.is_plain].any() else self._least_storage_to_a_junction
        least_ratio = NEGLIGIBLE ** (1 / (self.a_k * (least_storage + 1)))
        area, period = cells_where(area_ratios > as_column(least_ratio))

        origin = self.areas.segment[area]
        x = area_ratios[area, period]
        flow = ratios.whole_flow[origin, period]
        a_k = self.a_k[area]

        roads = Roads(net.feeder, net.on_ramp, self._room, self._share_to_point, wanted)
        traffic = Traffic(np.ascontiguousarray(ratios.whole_flow), _on_ramp_share(net, flows))
        heads = Heads(origin, period, self.areas.is_at_end[area], self._reach(x, flow, a_k))
        queue, segment, storage = SEARCH_UPSTREAM.for_job(len(origin))(roads, traffic, heads)

        storage = np.maximum(storage, LEAST_STORAGE)
        probability = queue_probability(x[queue], flow[queue], a_k[queue], self.settings.hours, storage)

        matters = probability >= NEGLIGIBLE
        queue = queue[matters]
        return Queues(
            segment=segment[matters],
            period=period[queue],
            origin=origin[queue],
            area=area[queue],
            storage=storage[matters],
            probability=probability[matters],
        )

    def _reach(self, x: Floats, flow: Floats, a_k: Floats) -> Floats:
        """The storage N beyond which each queue's probability is negligible."""
        # The paper's term x^(a k n) is never less than ours. From x = 1 on it sets no limit.
        with np.errstate(divide="ignore"):
            n = np.log(1 / NEGLIGIBLE) / (a_k * np.abs(np.log(np.minimum(x, 1))))

        if np.isfinite(self.settings.hours):
            is_near = x > NEAR_CAPACITY
            mean, spread = queue_growth(x[is_near], flow[is_near], a_k[is_near], self.settings.hours)
            n[is_near] = np.minimum(n[is_near], np.maximum(mean, 0) + NEGLIGIBLE_SPREADS * spread)

        return np.asarray(n - 1)

    def impeded(self, isolated: Rating, ratios: Ratios, queues: Queues) -> Rating:
        """Rule 5: a junction's x = max(x_isolated, (x_junction^a + queue_prob)^(1/a)).

        Basic segments and ramps keep their own ratio, so that cutting one in two changes nothing.
        """
        net = self.checks.net
        queue_prob = any_queue_probability(queues, isolated.x.shape)[net.junctions]

        junction, period = cells_where(queue_prob > 0)
        a = self.areas.a[junction]
        x_with_queues = impeded_ratio(ratios.junction.x[junction, period], queue_prob[junction, period], a)
        x_with_queues = np.maximum(x_with_queues, isolated.x[junction, period])

        x = isolated.x.copy()
        x[junction, period] = x_with_queues
        los = isolated.los.copy()
        los[junction, period] = self.checks.letters(x_with_queues, junction)

        blame = blame_for_letters(queues, los > isolated.los, isolated.x)
        return Rating(x, los, isolated.x, isolated.los, blame)


def _on_ramp_share(net: Network, flows: Flows) -> Floats:
    """Rounded, so that it is exactly 0 or 1 where the on-ramp or the mainline is empty."""
    rows = net.merges_and_weaves
    share = flows.on_volume[rows] / np.maximum(flows.volume[rows], NOISE_VPH)
    return np.ascontiguousarray(np.round(share, SHARE_DIGITS))


def any_queue_probability(queues: Queues, shape: tuple[int, ...]) -> Floats:
    """Rule 4: queue_prob = 1 - product of (1 - P), over the queues that reach each segment in each period."""
    cell = np.ravel_multi_index((queues.segment, queues.period), shape)

    stays_clear = np.ones(shape)
    np.multiply.at(stays_clear.reshape(-1), cell, 1 - queues.probability)
    return 1 - stays_clear


def blame_for_letters(queues: Queues, is_worsened: Mask, x_isolated: Floats) -> Blame:
    """A segment's cause is the origin of its most likely queue, if impedance worsened its letter and that origin's
    `x_isolated` is higher than its own. Of equally likely queues, that of the higher ratio is blamed."""
    on_worsened = is_worsened[queues.segment, queues.period]
    segment = queues.segment[on_worsened]
    period = queues.period[on_worsened]
    origin = queues.origin[on_worsened]
    probability = np.round(queues.probability[on_worsened], PROBABILITY_DIGITS)
    x_origin = x_isolated[origin, period]

    most_likely_first = np.lexsort((origin, -x_origin, -probability))  # The last key counts most.
    cell = np.ravel_multi_index((segment, period), is_worsened.shape)
    most_likely = _first_in_each_cell(cell, most_likely_first)

    is_higher = x_origin[most_likely] > x_isolated[segment[most_likely], period[most_likely]]
    blamed = most_likely[is_higher]
    return Blame(segment[blamed], period[blamed], origin[blamed])


def _first_in_each_cell(cell: Ints, order: Ints) -> Ints:
    _, first = np.unique(cell[order], return_index=True)
    return order[first]

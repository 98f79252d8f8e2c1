"""Chained queue impedance: a junction is also occupied while a queue from downstream reaches it.

This is our extension of Wu and Lemke (2011, eq. 10 to 15) to whole networks. Its rules:

1. Areas that queue: `queue_areas.py`.
2. Storage adds up along the route with the least of it, and is at least 5 cars: `queue_search.py`.
3. A queue has only the study period to grow: `equations.queue_probability`.
4. `queue_prob` is that of any queue from downstream: `any_queue_probability`.
5. Queues raise a junction's x: `Impedance.impeded`.

`blame_for_letters` then names the cause of each letter that a queue has worsened. The causes are ranked, and so the
weakest element is found, in `result/study.py`. What serves only speed is in `queue_shortcuts.py`.
"""

import numpy as np

from corridor.arrays import Floats, Ints, Mask, cells_where
from corridor.demand.flows import NOISE_VPH, Flows
from corridor.methods.base import Blame, ImpedanceSettings, Queues, Rating
from corridor.methods.hbs.checks import Checks, Ratios
from corridor.methods.hbs.equations import impeded_ratio, queue_probability
from corridor.methods.hbs.queue_areas import QueueAreas
from corridor.methods.hbs.queue_search import SEARCH_UPSTREAM, Heads, Roads, Traffic
from corridor.methods.hbs.queue_shortcuts import NEGLIGIBLE, Shortcuts
from corridor.network.model import Network

LEAST_STORAGE = 5.0
"""N is at least so many cars."""

SHARE_DIGITS = 9
PROBABILITY_DIGITS = 12
"""Figures that agree in so many decimals are equal."""


class Impedance:
    def __init__(self, checks: Checks, settings: ImpedanceSettings) -> None:
        net = checks.net
        self.checks = checks
        self.settings = settings
        self.areas = QueueAreas(checks)
        self.a_k = self.areas.a * settings.k

        self._room = net.length_m / 1000 * net.lanes * settings.density
        self._share_to_point = share_to_rated_point(net)
        self._shortcuts = Shortcuts(net, self.areas, settings, self._room, LEAST_STORAGE)

    def queues(self, flows: Flows, ratios: Ratios, wanted: Mask) -> Queues:
        """Rules 1 to 3: every queue that reaches a wanted segment, with its probability."""
        # Rule 1. These have an entry for each queue.
        area_ratios = self.areas.ratios(ratios)
        area, period = self._shortcuts.queues_worth_searching(area_ratios, wanted)
        origin = self.areas.segment[area]
        x = area_ratios[area, period]
        flow = ratios.whole_flow[origin, period]
        a_k = self.a_k[area]

        # Rule 2. These have an entry for each segment that each queue reaches.
        heads = Heads(origin, period, self.areas.is_at_end[area], reach=self._shortcuts.reach(x, flow, a_k))
        queue, segment, storage = self._search_upstream(heads, flows, ratios, wanted)
        storage = np.maximum(storage, LEAST_STORAGE)

        # Rule 3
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

    def _search_upstream(self, heads: Heads, flows: Flows, ratios: Ratios, wanted: Mask) -> tuple[Ints, Ints, Floats]:
        net = self.checks.net
        roads = Roads(
            feeder=net.feeder,
            on_ramp=net.on_ramp,
            has_on_ramp=net.has_on_ramp,
            is_weave=net.is_weave,
            room=self._room,
            share_to_point=self._share_to_point,
            is_wanted=wanted,
        )
        traffic = Traffic(flow=np.ascontiguousarray(ratios.whole_flow), on_ramp_share=_on_ramp_share(net, flows))

        search = SEARCH_UPSTREAM.for_job(len(heads.segment))
        return search(roads, traffic, heads)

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


def share_to_rated_point(net: Network) -> Floats:
    """How much of a segment a queue must fill to count. Rule 4 takes it at a merge's or weave's start, at a
    diverge's end, and in the middle of other segments."""
    share = np.full(len(net), 0.5)
    share[net.has_on_ramp] = 1.0
    share[net.is_diverge] = 0.0
    return share


def any_queue_probability(queues: Queues, shape: tuple[int, ...]) -> Floats:
    """Rule 4: queue_prob = 1 - product of (1 - P), over the queues that reach each segment in each period."""
    cell = np.ravel_multi_index((queues.segment, queues.period), shape)

    stays_clear = np.ones(shape)
    np.multiply.at(stays_clear.reshape(-1), cell, 1 - queues.probability)
    return 1 - stays_clear


def blame_for_letters(queues: Queues, is_worsened: Mask, x_isolated: Floats) -> Blame:
    """A segment's cause is the origin of its most likely queue, if impedance worsened its letter and that origin's
    `x_isolated` is higher than its own. `result/study.py` ranks the causes."""
    queue = most_likely_queue(queues, is_worsened, x_isolated)
    segment = queues.segment[queue]
    period = queues.period[queue]
    origin = queues.origin[queue]

    is_higher = x_isolated[origin, period] > x_isolated[segment, period]
    return Blame(segment=segment[is_higher], period=period[is_higher], cause=origin[is_higher])


def most_likely_queue(queues: Queues, is_asked: Mask, x_isolated: Floats) -> Ints:
    """For each segment and period that is asked for: which of `queues` is the most likely to reach it.

    Of equally likely queues it is that whose origin has the higher `x_isolated`, and then that of the first origin.
    """
    candidates = np.flatnonzero(is_asked[queues.segment, queues.period])
    origin = queues.origin[candidates]
    x_origin = x_isolated[origin, queues.period[candidates]]
    probability = np.round(queues.probability[candidates], PROBABILITY_DIGITS)

    most_likely_first = candidates[np.lexsort((origin, -x_origin, -probability))]  # The last key counts most.

    # In that order, take the first queue of each segment and period.
    cell = np.ravel_multi_index((queues.segment[most_likely_first], queues.period[most_likely_first]), is_asked.shape)
    _, first_in_each_cell = np.unique(cell, return_index=True)
    return most_likely_first[first_in_each_cell]

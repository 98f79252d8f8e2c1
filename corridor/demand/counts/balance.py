"""The conserved, non-negative flows that lie nearest to a target on each arc.

    minimise the sum of weight * (flow - target)^2,    with inflow = outflow at every point, and flow >= 0

Each point has a price, and an arc's flow yields to the difference between the prices at its ends. The prices that
balance all points solve a linear system on the graph, which the solver takes for all periods at once.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from corridor.arrays import Floats, Ints, Mask
from corridor.demand.counts.arcs import Arcs
from corridor.demand.matrices import Matrix
from corridor.demand.solver import Solver

MOST_STEPS = 500
"""Most periods take 25 to 40."""

NARROWING = 0.1
"""Each step aims at this share of the distance that the flows still keep from their bound of 0."""

NARROWEST = 1e-17
SETTLED = 1e-9
"""A period is done once the flows are at their narrowest and a whole step moves none by more than this share of the
largest target."""

SHARE_OF_THE_WAY = 0.99
"""A step goes at most so far towards a bound."""

NO_FLOW = 1e-6
"""As a share of the largest target."""

MOST_ROUGH_STEPS = 8
HELD_EASE = 1e-4
"""A flow that is held at 0 yields this much less than the stiffest count."""


class _Search(NamedTuple):
    """Arrays have a column for each period that is not yet done."""

    periods: Ints
    target: Floats
    weight: Floats
    flow: Floats
    slack: Floats
    """The force with which the bound of 0 holds each flow up."""
    prices: Floats

    def without(self, is_done: Mask) -> "_Search":
        columns = np.flatnonzero(~is_done)
        return _Search(
            periods=self.periods[columns],
            target=self.target.take(columns, axis=1),
            weight=self.weight.take(columns, axis=1),
            flow=self.flow.take(columns, axis=1),
            slack=self.slack.take(columns, axis=1),
            prices=self.prices.take(columns, axis=1),
        )


class Balance:
    has_stopped_short = False
    """Whether any period has run out of steps before its optimum."""

    def __init__(self, arcs: Arcs) -> None:
        point_count = arcs.point_count

        # Each arc between two different points, once from each of its ends.
        between_points = np.flatnonzero(arcs.tail != arcs.head)
        arc = np.concatenate([between_points, between_points])
        own_end = np.concatenate([arcs.head[between_points], arcs.tail[between_points]])
        other_end = np.concatenate([arcs.tail[between_points], arcs.head[between_points]])
        flows_in = np.repeat([1.0, -1.0], len(between_points))

        # Points by arcs: times the flows, it gives each point's inflow less its outflow.
        with_the_outside = csr_array((flows_in, (own_end, arc)), shape=(point_count + 1, arcs.count))
        self._surplus: Matrix = with_the_outside[:point_count]
        self._touching: Matrix = abs(self._surplus)

        # The solver's edges join each pair of neighbouring points, however many arcs lie between them.
        is_inside = (own_end != arcs.outside) & (other_end != arcs.outside)
        ends = np.column_stack([other_end[is_inside], own_end[is_inside]])
        pairs, pair_of_arc = np.unique(ends, axis=0, return_inverse=True)
        self._pair_target = pairs[:, 1]
        self._arcs_of_pair: Matrix = csr_array(
            (np.ones(len(ends)), (pair_of_arc.ravel(), arc[is_inside])), shape=(len(pairs), arcs.count)
        )
        self._solver = Solver(point_count, pairs[:, 0], pairs[:, 1])

    def _balancing_prices(self, flow: Floats, ease: Floats) -> Floats:
        """The prices at which `flow + ease * push` is conserved. `ease` is how readily each flow yields."""
        ease_at_point: Floats = np.asarray(self._touching @ ease)
        ease_between_points: Floats = np.asarray(self._arcs_of_pair @ ease)
        surplus: Floats = np.asarray(self._surplus @ flow)

        prices = -surplus / ease_at_point
        self._solver.solve(ease_between_points / ease_at_point[self._pair_target], prices)
        return prices

    def _push(self, prices: Floats) -> Floats:
        """The difference between the prices at each arc's ends."""
        return np.asarray(self._surplus.T @ prices)

    def nearest(self, target: Floats, weight: Floats) -> Floats:
        """By a primal-dual interior-point method. Columns are periods."""
        scale = np.maximum(np.abs(target).max(axis=0), 1)
        target = target / scale
        weight = weight / weight.max(axis=0)

        outcome = np.ones(target.shape)
        prices = np.zeros((self._surplus.shape[0], target.shape[1]))
        search = _Search(np.arange(target.shape[1]), target, weight, outcome.copy(), np.ones(target.shape), prices)

        # A period leaves the search when it is done, so that its result does not depend on the others.
        for _ in range(MOST_STEPS):
            search, is_done = self._step(search)
            outcome[:, search.periods] = search.flow
            if is_done.all():
                break
            if is_done.any():
                search = search.without(is_done)
        else:
            self.has_stopped_short = True

        return np.where(outcome > NO_FLOW, outcome * scale, 0)

    def _step(self, search: _Search) -> tuple[_Search, Mask]:
        """One step of Newton's method, and which periods are done after it.

        The step is towards the flows, slacks and prices at which:

            (1)  weight * (target - flow) + push(prices) + slack = 0     the forces on each arc cancel
            (2)  inflow = outflow                                        at each point
            (3)  flow * slack = aim                                      on each arc

        With an aim of 0 that is the optimum: only a flow of 0 is held up by its bound. The aim narrows towards 0 from
        step to step, which keeps flows and slacks positive on the way.

        Put flow + flow_step for the flow, and so on, and drop the product of two steps. Then (3) gives

            slack_step = (aim - slack * flow_step) / flow - slack

        and with that, (1) gives

            flow_step = ease * (pull + push(price_step))
            ease = 1 / (weight + slack / flow)
            pull = weight * (target - flow) + push(prices) + aim / flow

        The price_step is the one with which flow + flow_step meets (2).
        """
        flow = search.flow
        slack = search.slack
        weight = search.weight

        narrowest = NARROWEST * weight
        narrowed = NARROWING * np.maximum(flow * slack - narrowest, 0).mean(axis=0)
        aim = np.maximum(narrowed, narrowest)

        ease = 1 / (weight + slack / flow)
        pull = weight * (search.target - flow) + self._push(search.prices) + aim / flow

        price_step = self._balancing_prices(flow + ease * pull, ease)
        flow_step = ease * (pull + self._push(price_step))
        slack_step = (aim - slack * flow_step) / flow - slack

        # Shorten the step where it would take a flow or a slack below 0.
        overshoot = np.maximum(-flow_step / flow, -slack_step / slack).max(axis=0)
        length = SHARE_OF_THE_WAY / np.maximum(overshoot, SHARE_OF_THE_WAY)

        stepped = search._replace(
            flow=flow + length * flow_step,
            slack=slack + length * slack_step,
            prices=search.prices + length * price_step,
        )

        is_at_its_narrowest = narrowed <= narrowest.min(axis=0)
        holds_still = np.abs(flow_step).max(axis=0) < SETTLED
        return stepped, is_at_its_narrowest & holds_still

    def roughly_nearest(self, target: Floats, weight: Floats, is_zero: Mask) -> Floats:
        """Some twenty times as quick, and good enough to compare trials: hold the flows at 0 that would be negative,
        balance the others, and repeat until the same ones are held. `is_zero` is a first guess at those."""
        flow = np.zeros(target.shape)
        held_ease = HELD_EASE / weight.max(axis=0)

        columns = np.arange(target.shape[1])
        for _ in range(MOST_ROUGH_STEPS):
            start = np.where(is_zero, 0, target[:, columns])
            ease = np.where(is_zero, held_ease[columns], 1 / weight[:, columns])
            push = self._push(self._balancing_prices(start, ease))
            flow[:, columns] = np.maximum(start + ease * push, 0)

            would_be_negative = target[:, columns] + push / weight[:, columns] < 0
            is_unsettled = (would_be_negative != is_zero).any(axis=0)
            if not is_unsettled.any():
                break

            columns = columns[is_unsettled]
            is_zero = would_be_negative[:, is_unsettled]

        return flow

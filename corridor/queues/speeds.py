"""What drivers meet: speeds and letters from the served flows and the queues."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from corridor.arrays import Floats, Letters, safe_divide
from corridor.demand.flows import Flows
from corridor.methods.base import Method, Rating, as_column
from corridor.methods.capacities import DensityScale, Driving
from corridor.methods.letters import F, is_over_capacity
from corridor.queues.friction import with_friction
from corridor.queues.outcome import QueueFigures
from corridor.schema import MINUTES_IN_AN_HOUR

COVERED_FOR_F = 0.5
"""A segment is F if a queue covers this share of it, as a mean over the period."""

MOST_SCALINGS = 30
"""One is enough where x is in proportion to the flows. Under the linear method it is not."""


@dataclass(frozen=True)
class Met:
    """By segments and periods. Each figure is worked out when it is first asked for."""

    method: Method
    figures: QueueFigures
    flows: Flows
    """The served flows as the method takes them."""
    as_served: Rating

    @cached_property
    def driving(self) -> Driving:
        return self.method.driving(self.flows)

    @cached_property
    def vehicle_km(self) -> Floats:
        """In an hour."""
        return self.figures.served.volume * as_column(self.method.net.length_m / 1000)

    @cached_property
    def moving(self) -> Floats:
        """The mean number of vehicles that are not delayed: q length ((1 - phi) / S + phi / S_c)."""
        covered = self.figures.covered
        return self.vehicle_km * ((1 - covered) / self.driving.speed_kmh + covered / self.driving.speed_at_capacity_kmh)

    @cached_property
    def delayed(self) -> Floats:
        """The mean of U."""
        return self.figures.held_hours / (self.flows.period_minutes / MINUTES_IN_AN_HOUR)

    @cached_property
    def speed_kmh(self) -> Floats:
        """Vehicle-kilometres over vehicle-hours."""
        in_a_queue = safe_divide(self.vehicle_km, self.moving + self.delayed)
        return np.where(self.delayed > 0, in_a_queue, self.driving.speed_kmh)

    @cached_property
    def density(self) -> DensityScale | None:
        """If the method's letters follow from density."""
        if not self.method.rates_by_density:
            return None

        return self.method.density_scale(self.flows, self.moving, self.delayed)

    @cached_property
    def los(self) -> Letters:
        """The method's letter at the served flows. A segment is F if it heads a queue, or if a queue covers half of it.
        Where letters follow from density, a segment with a queue takes that of its density instead, if it is worse."""
        figures = self.figures
        los = self.as_served.los.copy()
        is_jammed = figures.covered >= COVERED_FOR_F

        if self.density is not None:
            has_a_density = as_column(self.density.applies)
            is_jammed &= ~has_a_density
            np.maximum(los, self.density.los, out=los, where=has_a_density & (figures.held_hours > 0))

        los[is_jammed | figures.breaks_down] = F
        return los


def what_drivers_meet(method: Method, figures: QueueFigures) -> Met:
    """Means over a period need not add up where a queue grew or shrank in it, and can so seem to pass a capacity that
    was kept in every step. Such flows are scaled back to it."""
    net = method.net
    served = figures.served
    flows = replace(served, on_volume=np.minimum(served.on_volume, served.volume[net.junctions]))

    return with_friction(Met(method, figures, *within_capacity(method, flows)))


def within_capacity(method: Method, flows: Flows) -> tuple[Flows, Rating]:
    """The flows, each segment's scaled back until its x is at most 1, and their rating."""
    rating = method.rate(flows)
    for _ in range(MOST_SCALINGS):
        if not is_over_capacity(rating.x_isolated).any():
            break

        flows = flows.scaled_by_segment(method.net, 1 / np.maximum(rating.x_isolated, 1))
        rating = method.rate(flows)

    return flows, rating

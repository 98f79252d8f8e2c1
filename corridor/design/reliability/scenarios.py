"""A scenario is the study day in one month and on one weekday, with the events that fall on it."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints
from corridor.events.event import Event
from corridor.events.timing import Part


class InPeriod(NamedTuple):
    period: int
    part: Part


Happening = tuple[InPeriod, ...]
"""One event in one scenario."""


@dataclass
class Scenario:
    month: int
    weekday: int
    replication: int
    days: list[date]
    """Those that it and its fellow replications stand for."""
    probability: float
    demand_factor: float
    happenings: list[Happening] = field(default_factory=list)

    def of_kind(self, kind: str) -> list[Happening]:
        return [happening for happening in self.happenings if event_of(happening).kind == kind]

    def has(self, kind: str, segment: int | None, periods: list[int]) -> bool:
        """Whether such an event is there in one of these periods."""
        return any(
            part.event.segment == segment and period in periods
            for happening in self.of_kind(kind)
            for period, part in happening
        )


def event_of(happening: Happening) -> Event:
    return happening[0].part.event


def throughout(event: Event, periods: list[int]) -> Happening:
    return tuple(InPeriod(period, Part(event, 0.0, 1.0)) for period in periods)


def scenarios_of(days: list[date], demand_factors: Floats, replications: int) -> list[Scenario]:
    """Each month and weekday gets its replications, which share the probability of such a day (eq. 25-73)."""
    alike: dict[tuple[int, int], list[date]] = {}
    for day in days:
        alike.setdefault((day.month - 1, day.weekday()), []).append(day)

    scenarios = []
    for (month, weekday), its_days in sorted(alike.items()):
        probability = len(its_days) / len(days) / replications
        factor = float(demand_factors[month, weekday])
        for replication in range(replications):
            scenarios.append(Scenario(month, weekday, replication, its_days, probability, factor))

    return scenarios


def by_month(scenarios: list[Scenario]) -> dict[int, list[Scenario]]:
    months: dict[int, list[Scenario]] = {}
    for scenario in scenarios:
        months.setdefault(scenario.month, []).append(scenario)

    return months


def apportioned(count: int, shares: Sequence[float] | Floats) -> Ints:
    """So many positions in `shares`, each as often as is nearest to its share.

    One at a time, an item goes to the largest share / (its items + 0.5). That equals the manual's
    round(delta count share), with delta tuned to give the total.

    >>> apportioned(5, [0.7, 0.25, 0.05]).tolist()
    [0, 0, 0, 0, 1]
    """
    counts = [0] * len(shares)
    claims = [(-share / 0.5, position) for position, share in enumerate(shares)]
    heapq.heapify(claims)

    for _ in range(count):
        position = claims[0][1]
        counts[position] += 1
        heapq.heapreplace(claims, (-shares[position] / (counts[position] + 0.5), position))

    return np.repeat(np.arange(len(shares)), counts)


def rounded(figure: float) -> int:
    """A half goes up."""
    return int(figure + 0.5)

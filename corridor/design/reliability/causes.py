"""Splits each scenario's delay among its causes.

The delay of its demand is that of the scenario without any event. Each kind of event is charged with what it adds.
Where several kinds meet, that depends on the order in which they are added, so the mean over all orders is taken.
"""

from itertools import combinations, permutations

import numpy as np

from corridor.arrays import Floats
from corridor.design.reliability.runs import Run
from corridor.design.reliability.scenarios import Scenario, event_of
from corridor.events.event import INCIDENT, WEATHER, WORK_ZONE

KINDS = (WEATHER, INCIDENT, WORK_ZONE)
CAUSES = ("demand", "weather", "incidents", "work_zones")


def run_of(scenario: Scenario, kinds: tuple[str, ...] = KINDS) -> Run:
    """The scenario with only these kinds of its events."""
    return Run(scenario.demand_factor, tuple(each for each in scenario.happenings if event_of(each).kind in kinds))


def _kinds_in(scenario: Scenario) -> list[str]:
    return [kind for kind in KINDS if scenario.of_kind(kind)]


def runs_needed(scenarios: list[Scenario]) -> list[Run]:
    """Each scenario with each choice among its kinds. What is alike is run once, and the busiest come first."""
    runs = []
    for scenario in scenarios:
        kinds = _kinds_in(scenario)
        for count in range(len(kinds) + 1):
            runs += [run_of(scenario, chosen) for chosen in combinations(kinds, count)]

    return sorted(dict.fromkeys(runs), key=lambda run: -run.demand_factor)


def delay_by_cause(scenario: Scenario, delay_h: dict[Run, float]) -> Floats:
    """In the order of CAUSES. They add up to the scenario's delay."""
    orders = list(permutations(_kinds_in(scenario)))
    added_by = dict.fromkeys(KINDS, 0.0)

    for order in orders:
        for position, kind in enumerate(order):
            before = delay_h[run_of(scenario, order[:position])]
            after = delay_h[run_of(scenario, order[: position + 1])]
            added_by[kind] += (after - before) / len(orders)

    return np.array([delay_h[run_of(scenario, ())], *added_by.values()])

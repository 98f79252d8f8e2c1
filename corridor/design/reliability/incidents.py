"""Incidents in the scenarios (eq. 25-77 to 25-93).

Their number, severities, durations, segments and starts are apportioned, and so are the same with every seed. Chance
only pairs them up.
"""

import math
from functools import cache
from statistics import NormalDist

import numpy as np

from corridor.arrays import Floats
from corridor.design.reliability.scenarios import Scenario, apportioned, by_month, event_of, rounded, throughout
from corridor.design.reliability.study_day import QUARTER_HOUR, StudyDay
from corridor.errors import CorridorError, Log
from corridor.events.event import INCIDENT, WORK_ZONE, Event
from corridor.events.incidents import Severity, severities

DEFAULT_INCIDENTS_PER_CRASH = 4.9
VEHICLE_MILES_OF_A_RATE = 1e8

MOST_AADT_PER_CAPACITY = 24
"""Beyond this a road would be over capacity at all hours, and the crash rate's curve turns down."""

NOTABLE_ROUNDING = 0.1
"""As a share of the incidents that are expected."""

MOST_INCIDENTS = 200_000
MOST_DRAWS = 50
"""So many other starts are tried for an incident that would overlap another."""

POISSON_REACH = 10
"""The counts that are considered end this many standard deviations above the mean, and this many incidents more."""


def estimated_crash_rate(aadt_per_capacity: float) -> float:
    """Crashes in 100 million vehicle-miles, by the HERS model for lanes of 12 ft (eq. 25-79).

    154 - 1.203 A + 0.258 A^2 - 0.00000524 A^5, with A the AADT over the two-way capacity of an hour.

    >>> round(estimated_crash_rate(10), 1)
    167.2
    """
    a = aadt_per_capacity
    if a > MOST_AADT_PER_CAPACITY:
        raise CorridorError(f"--aadt is {a:.0f} times the route's two-way capacity of an hour. Correct it.")

    return 154 - 1.203 * a + 0.258 * a**2 - 0.00000524 * a**5


def poisson_shares(mean: float) -> Floats:
    """Of the scenarios with 0, 1, 2 and more incidents."""
    most = math.ceil(mean + POISSON_REACH * (math.sqrt(mean) + 1))
    return np.exp([count * math.log(mean) - mean - math.lgamma(count + 1) for count in range(most)])


def duration_shares(severity: Severity) -> dict[int, float]:
    """By quarter hours: a lognormal duration, in bins of 7.5 minutes to either side.

    >>> {quarters: round(share, 3) for quarters, share in duration_shares(severities()[0]).items()}
    {1: 0.231, 2: 0.464, 3: 0.228, 4: 0.077}
    """
    variance = math.log(1 + (severity.sd_minutes / severity.mean_minutes) ** 2)
    logarithms = NormalDist(math.log(severity.mean_minutes) - variance / 2, math.sqrt(variance))

    def share_under(quarter_hours: float) -> float:
        return logarithms.cdf(math.log(quarter_hours * QUARTER_HOUR))

    shortest = max(rounded(severity.least_minutes / QUARTER_HOUR), 1)
    longest = rounded(severity.most_minutes / QUARTER_HOUR)
    total = share_under(longest + 0.5) - share_under(shortest - 0.5)
    return {
        quarters: (share_under(quarters + 0.5) - share_under(quarters - 0.5)) / total
        for quarters in range(shortest, longest + 1)
    }


def add_incidents(scenarios: list[Scenario], rate: float, day: StudyDay, random: np.random.Generator, log: Log) -> None:
    """`rate` is the incidents in 100 million vehicle-miles. Work zones must be in the scenarios already."""
    hosts = _scenario_of_each_incident(scenarios, rate, day, random, log)
    sizes = _lanes_and_quarter_hours(len(hosts))
    sizes = [sizes[position] for position in random.permutation(len(hosts))]
    segments = random.permutation(apportioned(len(hosts), day.vehicle_miles.sum(axis=1))).tolist()
    starts = random.permutation(apportioned(len(hosts), day.vehicle_miles.sum(axis=0))).tolist()

    @cache
    def incident(segment: int, lanes_closed: int) -> Event:
        return Event("an incident of the scenarios", INCIDENT, segment, stated={"lanes_closed": lanes_closed})

    left_out = 0
    for scenario, (lanes_closed, quarter_hours), segment, start in zip(hosts, sizes, segments, starts, strict=True):
        periods = day.periods_from(start, quarter_hours)
        draws = 0
        while scenario.has(INCIDENT, segment, periods) and draws < MOST_DRAWS:
            periods = day.periods_from(starts[int(random.integers(len(starts)))], quarter_hours)
            draws += 1

        if scenario.has(INCIDENT, segment, periods):
            left_out += 1
            continue

        # One lane always stays open: a worse incident becomes the worst that fits.
        most_closed = max(_open_lanes(scenario, segment, periods, day) - 1, 0)
        scenario.happenings.append(throughout(incident(segment, min(lanes_closed, most_closed)), periods))

    if left_out:
        log.warn(f"{left_out} incidents are left out, as they found no time without another. Check the crash rate.")


def _scenario_of_each_incident(
    scenarios: list[Scenario], rate: float, day: StudyDay, random: np.random.Generator, log: Log
) -> list[Scenario]:
    on_the_day_counted = rate * float(day.vehicle_miles.sum()) / VEHICLE_MILES_OF_A_RATE
    if on_the_day_counted == 0:
        return []
    if on_the_day_counted * len(scenarios) > MOST_INCIDENTS:
        raise CorridorError(
            f"The scenarios would have over {MOST_INCIDENTS:,} incidents. Check the crash rate, or take a smaller "
            "network or fewer --replications."
        )

    hosts = []
    for of_the_month in by_month(scenarios).values():
        mean = on_the_day_counted * float(np.mean([scenario.demand_factor for scenario in of_the_month]))
        counts = random.permutation(apportioned(len(of_the_month), poisson_shares(mean)))
        for scenario, count in zip(of_the_month, counts.tolist(), strict=True):
            hosts += [scenario] * count

    expected = on_the_day_counted * sum(scenario.demand_factor for scenario in scenarios)
    if abs(len(hosts) - expected) > max(NOTABLE_ROUNDING * expected, 1):
        log.warn(
            f"Rounding within each month gives {len(hosts)} incidents where the crash rate gives {expected:.0f}. "
            "More --replications come nearer."
        )

    return hosts


def _lanes_and_quarter_hours(count: int) -> list[tuple[int, int]]:
    """What so many incidents close, and for how long."""
    all_severities = severities()
    severity_of_each = apportioned(count, [severity.share for severity in all_severities])

    sizes = []
    for position, severity in enumerate(all_severities):
        shares = duration_shares(severity)
        durations = list(shares)
        for chosen in apportioned(int((severity_of_each == position).sum()), list(shares.values())).tolist():
            sizes.append((severity.lanes_closed, durations[chosen]))

    return sizes


def _open_lanes(scenario: Scenario, segment: int, periods: list[int], day: StudyDay) -> int:
    """The fewest in these periods."""
    closed = 0
    for happening in scenario.of_kind(WORK_ZONE):
        if event_of(happening).segment == segment and any(period in periods for period, _ in happening):
            closed = max(closed, event_of(happening).lanes_closed)

    return int(day.lanes[segment, periods].min()) + day.sites[segment].shoulder_lanes - closed

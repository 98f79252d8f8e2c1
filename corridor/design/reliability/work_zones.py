"""Planned work zones go into as many replications as the share of such days that they cover."""

import datetime as dt
from collections import Counter
from itertools import groupby

import numpy as np

from corridor.design.reliability.days import FIRST_DAY_OF_THE_CLOCK
from corridor.design.reliability.scenarios import Happening, InPeriod, Scenario, apportioned, event_of
from corridor.design.reliability.study_day import StudyDay
from corridor.errors import CorridorError, Log, listing
from corridor.events.event import WORK_ZONE, Event
from corridor.events.timing import Schedule
from corridor.read.traffic.periods import Periods
from corridor.schema import MINUTES_IN_A_DAY


def add_work_zones(scenarios: list[Scenario], zones: list[Event], day: StudyDay, log: Log) -> None:
    """Zones that stand on the same days stay together, and those that follow one another stay apart."""
    for zone in zones:
        if zone.kind != WORK_ZONE:
            log.error(f"{zone.place} is no work_zone. Delete it: the scenarios get their own weather and incidents.")
    log.check()

    dates = sorted({date for scenario in scenarios for date in scenario.days})
    numbers = [(date - FIRST_DAY_OF_THE_CLOCK).days for date in dates]
    zones_on = dict(zip(dates, _zones_by_day(zones, numbers, day), strict=True))

    for _, group in groupby(scenarios, key=lambda scenario: (scenario.month, scenario.weekday)):
        replications = list(group)
        days_with = Counter(zones_on[date] for date in replications[0].days)

        # A tie goes to the first, and so to the day with more zones.
        patterns = sorted(days_with, key=len, reverse=True)
        chosen = apportioned(len(replications), [days_with[pattern] for pattern in patterns])
        for scenario, pattern in zip(replications, chosen.tolist(), strict=True):
            scenario.happenings += patterns[pattern]

    _warn_of_unused_zones(zones, zones_on, scenarios, log)


def _warn_of_unused_zones(
    zones: list[Event], zones_on: dict[dt.date, tuple[Happening, ...]], scenarios: list[Scenario], log: Log
) -> None:
    on_some_day = {event_of(happening) for pattern in zones_on.values() for happening in pattern}
    in_some_scenario = {event_of(happening) for scenario in scenarios for happening in scenario.happenings}

    outside = [f"({zone.place})" for zone in zones if zone not in on_some_day]
    if outside:
        log.warn(
            f"Work zones outside the periods of the days from {min(zones_on)} to {max(zones_on)} change nothing: "
            f"{listing(outside, 3)}. --dates and --days choose the days."
        )

    too_rare = [f"({zone.place})" for zone in zones if zone in on_some_day - in_some_scenario]
    if too_rare:
        log.warn(f"Work zones on too few days are in no scenario: {listing(too_rare, 3)}. Raise --replications.")


def _zones_by_day(zones: list[Event], day_numbers: list[int], day: StudyDay) -> list[tuple[Happening, ...]]:
    if day.clock is None:
        raise CorridorError("--work-zones needs a demand whose periods are times. Write them as 07:00, 07:15.")

    clock = (np.array(day_numbers)[:, None] * MINUTES_IN_A_DAY + day.clock).ravel()
    periods = Periods(clock.astype("datetime64[m]"), np.tile(day.minutes, len(day_numbers)), clock)
    schedule = Schedule(zones, periods, Log())

    by_day: list[list[Happening]] = [[] for _ in day_numbers]
    for zone in zones:
        parts_on: dict[int, list[InPeriod]] = {}
        for position, part in schedule.parts[zone]:
            which_day, period = divmod(position, len(day))
            parts_on.setdefault(which_day, []).append(InPeriod(period, part))

        for which_day, parts in parts_on.items():
            by_day[which_day].append(tuple(parts))

    return [tuple(happenings) for happenings in by_day]

"""The days and the routes that a fit's pictures show. Routes are on the fitted network."""

import numpy as np

from corridor.arrays import Ints, any_in_row
from corridor.design.fit.fitted import FittedDays
from corridor.design.fit.other_days import Day, days_of
from corridor.errors import CorridorError, listing
from corridor.network import routes


def days_by_delay(fitted: FittedDays) -> list[Day]:
    """That with the most measured delay comes first."""
    observed = fitted.observed
    vehicle_minutes = observed.delayed.sum(axis=0) * observed.periods.counted_minutes
    return sorted(days_of(observed.periods), key=lambda day: -vehicle_minutes[day.periods].sum())


def find_day(fitted: FittedDays, wanted: object) -> Day:
    """By its date, as text or as a date. Without one, the day with the most delay."""
    days = days_by_delay(fitted)
    if wanted is None:
        return days[0]

    for day in days:
        if day.date and day.date == str(wanted).strip().partition(" ")[0]:
            return day

    if not days[0].date:
        raise CorridorError(f"The fit has no day {wanted}: its periods have no dates. Leave day out.")

    raise CorridorError(f"The fit has no day {wanted}. Name one of {listing(sorted(day.date for day in days))}.")


def queued_routes(fitted: FittedDays) -> list[Ints]:
    """Each road that had a queue, that with the most delay first; without any, the road with the most stations.

    A ramp is extended by the way that its traffic comes and goes.
    """
    observed = fitted.observed
    net = observed.net
    was_slow = any_in_row(observed.is_slow)

    queued = [road for road in net.roads if was_slow[road].any()]
    if not queued:
        has_a_station = any_in_row(observed.is_a_station)
        return [routes.through(net, max(net.roads, key=lambda road: has_a_station[road].sum())[0])]

    paths = []
    is_shown = np.zeros(len(net), bool)
    for road in sorted(queued, key=lambda road: -observed.delayed[road].sum()):
        if (was_slow[road] & ~is_shown[road]).any():
            paths.append(routes.through(net, road[0]))
            is_shown[paths[-1]] = True

    return paths

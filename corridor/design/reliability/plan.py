"""From what the user gives to the scenarios, with a sentence for each assumption on the way."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from corridor.arrays import with_default
from corridor.design.reliability import days, incidents, ratios, weather
from corridor.design.reliability.scenarios import Scenario, scenarios_of
from corridor.design.reliability.study_day import StudyDay
from corridor.design.reliability.work_zones import add_work_zones
from corridor.errors import Log
from corridor.events.event import INCIDENT, WEATHER, WORK_ZONE, Event
from corridor.events.table import read_events
from corridor.methods.registry import METHODS
from corridor.read.tables.table import FileOptions
from corridor.schema import MINUTES_IN_A_DAY
from corridor.sources import TableSource

WEATHER_STREAM, INCIDENT_STREAM = 1, 2
"""Each has random numbers of its own, so that adding the one leaves the other where it was."""


@dataclass(frozen=True)
class Inputs:
    """The names are those of `reliability`'s arguments."""

    counted: date | None
    dates: tuple[date, date] | None
    days: str
    ratios: TableSource | None
    weather: TableSource | None
    crash_rate: float | None
    aadt: float | None
    incident_ratio: float
    work_zones: TableSource | None
    replications: int
    seed: int
    file_options: FileOptions


class Plan:
    def __init__(self, day: StudyDay, inputs: Inputs, log: Log) -> None:
        self._day = day
        self._inputs = inputs
        self._log = log
        self.statements: list[str] = []

        zones = []
        if inputs.work_zones is not None:
            zones = read_events(inputs.work_zones, day.net, inputs.file_options, log)

        self.scenarios = self._scenarios_of_demand(zones)
        self._add_work_zones(zones)
        self._add_weather()
        self._add_incidents()

    def _scenarios_of_demand(self, zones: list[Event]) -> list[Scenario]:
        inputs = self._inputs
        counted = inputs.counted or self._date_of_the_periods()
        year = (counted or _first_date(zones) or date.today()).year
        first, last = inputs.dates or (date(year, 1, 1), date(year, 12, 31))
        reported = days.reported_days(first, last, inputs.days)

        demand_ratios = self._demand_ratios()
        scenarios = scenarios_of(reported, demand_ratios.factors(reported, counted), inputs.replications)
        factors = [scenario.demand_factor for scenario in scenarios]

        if counted is None:
            self._log.warn(
                "The demand has no date, and is taken as the mean of the days. Give its date with --counted."
            )
        reference = f"{days.WEEKDAYS[counted.weekday()]}, {counted}" if counted else "the mean day"
        self.statements += [
            f"{len(scenarios):,} scenarios of the HCM's chapter 11 stand for the {len(reported):,} days "
            f"({inputs.days}) from {first} to {last}. Holidays count as any other. The seed is {inputs.seed}.",
            f"Demand is {min(factors):.2f} to {max(factors):.2f} times that of {reference}, by {demand_ratios.name}.",
        ]
        return scenarios

    def _date_of_the_periods(self) -> date | None:
        periods = self._day.demand.periods
        if periods.clock is None or not periods.has_dates:
            return None

        return days.FIRST_DAY_OF_THE_CLOCK + timedelta(days=periods.clock[0] // MINUTES_IN_A_DAY)

    def _demand_ratios(self) -> ratios.Ratios:
        """By default the rural ones only where most of the route says that it is not `metropolitan`."""
        source = self._inputs.ratios
        if source is None:
            net, route = self._day.net, self._day.route
            is_urban = with_default(net.numbers("metropolitan")[route], 1)
            urban_share = np.average(is_urban, weights=net.length_m[route])
            return ratios.default_ratios("urban" if urban_share >= 0.5 else "rural")

        if ratios.is_an_area(source):
            return ratios.default_ratios(str(source).lower())

        return ratios.read_ratios(source, self._inputs.file_options, self._log)

    def _add_work_zones(self, zones: list[Event]) -> None:
        if not zones:
            self.statements.append("There are no work zones; --work-zones adds planned ones.")
            return

        add_work_zones(self.scenarios, zones, self._day, self._log)
        with_zones = sum(1 for scenario in self.scenarios if scenario.of_kind(WORK_ZONE))
        self.statements.append(f"{with_zones:,} of the scenarios have a work zone.")

    def _add_weather(self) -> None:
        inputs = self._inputs
        if inputs.weather is None:
            self._log.warn("Weather is left out, as it has no national default. Give your own with --weather.")
            self.statements.append("Weather is left out.")
            return

        climate = weather.read_weather(inputs.weather, inputs.file_options, self._log)
        random = np.random.default_rng([inputs.seed, WEATHER_STREAM])
        weather.add_weather(self.scenarios, climate, self._day, random, self._log)
        self.statements.append(f"The scenarios have {self._count_of(WEATHER):,} spells of bad weather.")

    def _add_incidents(self) -> None:
        inputs = self._inputs
        crash_rate = inputs.crash_rate
        origin = ""
        if crash_rate is None and inputs.aadt is not None:
            crash_rate = incidents.estimated_crash_rate(inputs.aadt / self._two_way_capacity())
            origin = " (estimated from --aadt, for lanes of 12 ft)"

        if crash_rate is None:
            self._log.warn("Incidents are left out. Give --crash-rate, or --aadt for the HCM's estimate of it.")
            self.statements.append("Incidents are left out.")
            return

        random = np.random.default_rng([inputs.seed, INCIDENT_STREAM])
        incidents.add_incidents(self.scenarios, crash_rate * inputs.incident_ratio, self._day, random, self._log)
        self.statements.append(
            f"The scenarios have {self._count_of(INCIDENT):,} incidents in the whole network, from {crash_rate:.4g} "
            f"crashes in 100 million vehicle-miles{origin} and {inputs.incident_ratio:g} incidents a crash. Their "
            "severities and durations are the HCM's."
        )

    def _two_way_capacity(self) -> float:
        """Twice the route's mean, in veh/h."""
        day = self._day
        method = METHODS[day.settings.method](day.net, day.settings, Log())
        capacity = method.capacities(day.flows).segment[day.route].mean(axis=1)
        return 2 * float(np.average(capacity, weights=day.net.length_m[day.route]))

    def _count_of(self, kind: str) -> int:
        return sum(len(scenario.of_kind(kind)) for scenario in self.scenarios)


def _first_date(zones: list[Event]) -> date | None:
    numbers = [zone.start.moment.day for zone in zones if zone.start.moment and zone.start.moment.day is not None]
    return days.FIRST_DAY_OF_THE_CLOCK + timedelta(days=min(numbers)) if numbers else None

"""The local climate as a table, and its weather in the scenarios (eq. 25-75 and 25-76)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.design.reliability.days import MONTHS, named
from corridor.design.reliability.scenarios import Scenario, by_month, rounded, throughout
from corridor.design.reliability.study_day import QUARTER_HOUR, StudyDay
from corridor.errors import Log, listing
from corridor.events.event import WEATHER, Event
from corridor.events.table import WEATHER_WORDS
from corridor.read.tables.columns import convert, require
from corridor.read.tables.files import read_table
from corridor.read.tables.headers import Vocabulary
from corridor.read.tables.table import Expected, FileOptions
from corridor.schema import MINUTES_IN_A_DAY, Column, percent
from corridor.sources import TableSource

VOCABULARY = Vocabulary(
    [
        Column("weather", "choice", words=WEATHER_WORDS, aliases=("weather type", "kind", "type", "event")),
        Column("month", "text", aliases=("months",)),
        percent("time_pct", aliases=("pct of time", "probability pct", "share pct")),
        Column("minutes", "number", limits=(1, MINUTES_IN_A_DAY), aliases=("mean minutes", "duration min")),
    ]
)
REQUIRED = ("weather", "time_pct", "minutes")

MOST_DRAWS = 200
"""If so many starts all fall on other weather, the month is full."""

SMALLEST_LIKELY_PCT = 0.2
"""If all kinds together take less of every month, the figures are probably fractions."""


class Climate(NamedTuple):
    """One kind of weather in one month."""

    event: Event
    month: int
    time_share: float
    mean_minutes: float


def read_weather(source: TableSource, options: FileOptions, log: Log) -> list[Climate]:
    options = replace(options, layer=None)
    table = read_table(source, Expected("weather", VOCABULARY.knows), options, log)
    columns = convert(table, VOCABULARY, options, log)
    require(table, columns, REQUIRED, log)
    log.check()
    if columns.other:
        log.warn(f"{table.name}: these columns are not used: {listing(columns.other)}.")

    climate: dict[tuple[str, int], Climate] = {}
    month_texts = columns.texts("month") if "month" in columns.known else [""] * len(table)
    for row, kind in enumerate(columns.texts("weather")):
        place = table.place(row)
        share = float(columns.numbers("time_pct")[row]) / 100
        minutes = float(columns.numbers("minutes")[row])
        months = named(month_texts[row] or "all", MONTHS)

        if months is None:
            log.error(f"{place}: '{month_texts[row]}' is no month. Write it as 1, Jan or Dec-Feb.")
        elif not kind or np.isnan(share) or (share > 0 and np.isnan(minutes)):
            log.error(f"{place} needs {listing(REQUIRED)}. Fill them in.")
        elif any((kind, month) in climate for month in months):
            log.error(f"{place}: an earlier row has {kind} in one of its months. Keep one.")
        else:
            event = Event(place, WEATHER, None, stated={"weather": kind})
            climate |= {(kind, month): Climate(event, month, share, minutes) for month in months}

    _check_the_shares(table.name, list(climate.values()), log)
    log.check()
    return [each for _, each in sorted(climate.items()) if each.time_share > 0]


def _check_the_shares(name: str, climate: list[Climate], log: Log) -> None:
    pct_by_month = [100 * sum(each.time_share for each in climate if each.month == month) for month in range(12)]
    most_pct = round(max(pct_by_month), 6)

    if most_pct > 100:
        log.error(f"{name}: the weather of one month takes {most_pct:g} % of its time. Correct time_pct.")
    elif 0 < most_pct < SMALLEST_LIKELY_PCT:
        log.warn(f"{name}: no month has bad weather for over {most_pct:g} % of its time. If 0.01 means 1 %, enter 1.")


def add_weather(
    scenarios: list[Scenario], climate: list[Climate], day: StudyDay, random: np.random.Generator, log: Log
) -> None:
    """A month gets round(share of the time x its scenarios' time / duration) events of each kind."""
    months = by_month(scenarios)
    left_out = 0
    due = set()

    for each in climate:
        of_the_month = months.get(each.month, [])
        quarter_hours = max(rounded(each.mean_minutes / QUARTER_HOUR), 1)
        minutes = each.time_share * day.minutes.sum() * len(of_the_month)

        for _ in range(rounded(minutes / (quarter_hours * QUARTER_HOUR))):
            due.add(each.event.title)
            if not _place(each.event, quarter_hours, of_the_month, day, random):
                left_out += 1

    too_rare = sorted({each.event.title for each in climate if each.month in months} - due)
    if too_rare:
        log.warn(f"Weather that is too rare is in no scenario: {listing(too_rare)}. More --replications bring it in.")
    if left_out:
        log.warn(f"{left_out} spells of weather are left out, as they found no time without other weather.")


def _place(
    event: Event, quarter_hours: int, scenarios: list[Scenario], day: StudyDay, random: np.random.Generator
) -> bool:
    """At a random start in a random scenario, without overlapping other weather."""
    for _ in range(MOST_DRAWS):
        scenario = scenarios[int(random.integers(len(scenarios)))]
        periods = day.periods_from(int(random.integers(len(day))), quarter_hours)
        if not scenario.has(WEATHER, None, periods):
            scenario.happenings.append(throughout(event, periods))
            return True

    return False

"""Demand ratios by month and weekday: the HCM's (exhibits 11-18 and 11-19), or the user's."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from corridor.arrays import Floats
from corridor.design.reliability.days import MONTHS, WEEKDAYS, named
from corridor.errors import CorridorError, Log, listing
from corridor.events.exhibits import exhibit
from corridor.read.tables.columns import convert, require
from corridor.read.tables.files import read_table
from corridor.read.tables.headers import Vocabulary
from corridor.read.tables.table import Expected, FileOptions
from corridor.schema import Column
from corridor.sources import TableSource

AREAS = ("urban", "rural")
DAY_COLUMNS = [weekday[:3].lower() for weekday in WEEKDAYS]

LARGEST_FACTOR = 5
"""No day has so many times the demand of another: that is a slip, such as 105 for 1.05."""

VOCABULARY = Vocabulary(
    [
        Column("month", "text", aliases=("months",)),
        *[Column(name, "number", aliases=(weekday,)) for name, weekday in zip(DAY_COLUMNS, WEEKDAYS, strict=True)],
    ]
)


@dataclass(frozen=True)
class Ratios:
    name: str
    figures: Floats
    """Months by weekdays. Only their proportions matter."""

    def factors(self, days: list[date], counted: date | None) -> Floats:
        """Months by weekdays: the demand as a multiple of the day counted, or else of the mean of the days."""
        needed = sorted({(day.month - 1, day.weekday()) for day in [*days, counted or days[0]]})
        ratios = np.array([self.figures[cell] for cell in needed])

        lacking = [f"{WEEKDAYS[day]} in {MONTHS[month]}" for month, day in needed if not self.figures[month, day] > 0]
        if lacking:
            raise CorridorError(f"{self.name} has no ratio for {listing(lacking, 3)}. Add them, or choose other days.")
        if ratios.max() > LARGEST_FACTOR * ratios.min():
            raise CorridorError(
                f"{self.name} has ratios from {ratios.min():g} to {ratios.max():g}. Put them all on one scale."
            )

        reference = np.mean([self.figures[day.month - 1, day.weekday()] for day in ([counted] if counted else days)])
        return np.asarray(self.figures / reference)


def is_an_area(source: TableSource | None) -> bool:
    return isinstance(source, str) and source.lower() in AREAS


def default_ratios(area: str) -> Ratios:
    rows = [row for row in exhibit("demand_ratios.csv") if row["area"] == area]
    figures = np.array([[float(row[name]) for name in DAY_COLUMNS] for row in rows])
    return Ratios(f"the HCM's ratios for {area} US freeways", figures)


def read_ratios(source: TableSource, options: FileOptions, log: Log) -> Ratios:
    options = replace(options, layer=None)
    table = read_table(source, Expected("demand ratios", VOCABULARY.knows), options, log)
    columns = convert(table, VOCABULARY, options, log)
    require(table, columns, ["month"], log)
    log.check()

    figures = np.full((len(MONTHS), len(WEEKDAYS)), np.nan)
    listed: set[int] = set()
    for row, text in enumerate(columns.texts("month")):
        months = named(text, MONTHS)
        if months is None:
            log.error(f"{table.place(row)}: '{text}' is no month. Write it as 1, Jan or Dec-Feb.")
            continue
        if listed.intersection(months):
            log.error(f"{table.place(row)}: the month '{text}' comes a second time. Keep one set of ratios.", "twice")

        listed.update(months)
        for weekday, name in enumerate(DAY_COLUMNS):
            if name in columns.known:
                figures[months, weekday] = columns.numbers(name)[row]

    log.check()
    return Ratios(table.name, figures)

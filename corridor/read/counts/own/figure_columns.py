"""Reads the columns of figures, and settles for each station, direction and lane which of them give what."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, with_default
from corridor.errors import CorridorError, Log, listing
from corridor.read.counts.grid import differ
from corridor.read.counts.own.figure_headers import Figure, Quantity
from corridor.read.counts.own.heavy_columns import heavy_quantity
from corridor.read.counts.own.layout import EVERY_COLUMN, FigureColumn
from corridor.read.tables.cells import text_of
from corridor.read.tables.converter import Converter
from corridor.read.tables.headers import Match
from corridor.read.tables.table import FileOptions, Table
from corridor.schema import SEGMENT_COLUMNS, Column

# Agencies write a negative figure where one is missing.
COUNT = Column("volume", "number", unit="veh", limits=(-1e6, 1e6), usual=SEGMENT_COLUMNS["volume"].usual)
SPEED_COLUMN = Column("speed", "number", limits=(-1e3, 1e3), usual=(3, 200))
SHARE = SEGMENT_COLUMNS["heavy_pct"]

CELLS_SEARCHED_FOR_PER_CENT = 100


class Values(NamedTuple):
    """A column's figures, by row."""

    header: str
    figure: Figure
    by_row: Floats


@dataclass
class Group:
    """The columns that are of the same traffic."""

    station: str
    direction: str
    lane: int
    columns: dict[Quantity, Values] = field(default_factory=dict)
    is_cars_and_heavy: bool = False
    """No column has all its vehicles, so they are the sum of these two."""


def read_groups(table: Table, columns: list[FigureColumn], options: FileOptions, log: Log) -> list[Group]:
    """Each group has at most VEHICLES, SPEED with a unit, and HEAVY_COUNT or HEAVY_PCT."""
    columns = _of_the_highest_rank([_by_its_cells(table, column) for column in columns])
    columns = _without_unclear_speeds(table, columns, log)
    converter = Converter(table, {column.position: _match(column.figure) for column in columns}, options, log)

    groups: dict[tuple[str, str, int], Group] = {}
    negative_count = 0
    for column in columns:
        figure = column.figure
        by_row = np.asarray(converter.values(column.position), np.float64)

        is_negative = by_row < 0
        if is_negative.any():
            by_row = np.where(is_negative, np.nan, by_row)
            negative_count += int(is_negative.sum()) if figure.quantity is Quantity.VEHICLES else 0

        group = groups.setdefault(_traffic(column), Group(*_traffic(column)))
        _add(table.name, group, Values(table.headers[column.position], figure, by_row), log)

    log.check()
    if negative_count:
        log.warn(f"{table.name}: {negative_count} negative counts are taken as missing.")

    for group in groups.values():
        _settle_heavy_vehicles(table.name, group, log)

    return list(groups.values())


def _traffic(column: FigureColumn) -> tuple[str, str, int]:
    return column.station, column.figure.direction, column.figure.lane


def _by_its_cells(table: Table, column: FigureColumn) -> FigureColumn:
    """Cells such as 12 % say that they are a share."""
    if column.figure.quantity is not Quantity.HEAVY:
        return column
    if not any("%" in text_of(cell) for cell in table.cells[column.position][:CELLS_SEARCHED_FOR_PER_CENT]):
        return column

    return column._replace(figure=replace(column.figure, quantity=Quantity.HEAVY_PCT))


def _of_the_highest_rank(columns: list[FigureColumn]) -> list[FigureColumn]:
    highest: dict[object, int] = {}
    for column in columns:
        meaning = (_traffic(column), column.figure.quantity)
        highest[meaning] = max(column.rank, highest.get(meaning, column.rank))

    return [column for column in columns if column.rank == highest[_traffic(column), column.figure.quantity]]


def _without_unclear_speeds(table: Table, columns: list[FigureColumn], log: Log) -> list[FigureColumn]:
    """The unit of a speed is never guessed: 65 is a queue in km/h, and free flow in mph."""
    unclear = [
        column for column in columns if column.figure.quantity is Quantity.SPEED and not column.figure.speed_unit
    ]
    if not unclear:
        return columns

    headers = [table.headers[column.position] for column in unclear]
    if len(unclear) == 1 and not unclear[0].station:
        mend = f"Give --column 'speed_kmh={headers[0]}' or --column 'speed_mph={headers[0]}'."
    elif unclear[0].station:
        mend = f"Give --column 'speed_kmh={EVERY_COLUMN}' or --column 'speed_mph={EVERY_COLUMN}'."
    else:
        mend = "Add (km/h) or (mph) to each of these headers."

    if len(unclear) == len(columns):
        raise CorridorError(f"{table.name}: the speeds in {listing(headers, 3)} have no unit. {mend}")

    log.warn(f"{table.name}: the speeds in {listing(headers, 3)} are not used, as they have no unit. {mend}")
    unclear_positions = {column.position for column in unclear}
    return [column for column in columns if column.position not in unclear_positions]


def _match(figure: Figure) -> Match:
    """With the unit that may stand in a cell, after its figure."""
    if figure.quantity is Quantity.HEAVY_PCT:
        return Match(SHARE, "%")
    if figure.quantity is Quantity.SPEED:
        return Match(SPEED_COLUMN, figure.speed_unit)

    return Match(COUNT, "veh/h")


def _add(name: str, group: Group, values: Values, log: Log) -> None:
    """Of two columns that mean the same, the later fills the gaps of the earlier. They must not contradict."""
    quantity = values.figure.quantity
    earlier = group.columns.get(quantity)
    if earlier is None:
        group.columns[quantity] = values
        return

    has_another_unit = (earlier.figure.minutes, earlier.figure.speed_unit) != (
        values.figure.minutes,
        values.figure.speed_unit,
    )
    if has_another_unit and quantity is Quantity.SPEED:
        return

    if has_another_unit or differ(earlier.by_row, values.by_row).any():
        our_name = f"speed_{values.figure.speed_unit}" if quantity is Quantity.SPEED else quantity.value
        log.error(
            f"{name}: column '{values.header}' contradicts '{earlier.header}', as both give {our_name}. "
            f"Keep one of them, or choose as in --column '{our_name}={earlier.header}'."
        )

    group.columns[quantity] = earlier._replace(by_row=with_default(earlier.by_row, values.by_row))


def _settle_heavy_vehicles(name: str, group: Group, log: Log) -> None:
    columns = group.columns
    cars = columns.pop(Quantity.CARS, None)
    unclear = columns.pop(Quantity.HEAVY, None)
    vehicles = columns.get(Quantity.VEHICLES)

    if unclear and Quantity.HEAVY_PCT not in columns and Quantity.HEAVY_COUNT not in columns:
        quantity = None
        if cars:
            quantity = Quantity.HEAVY_COUNT
        elif vehicles:
            quantity = heavy_quantity(name, unclear.header, unclear.by_row, vehicles.by_row, log)
        if quantity:
            columns[quantity] = unclear

    heavy = columns.get(Quantity.HEAVY_COUNT)
    if cars and not vehicles:
        if heavy is None or heavy.figure.minutes not in (None, cars.figure.minutes):
            raise CorridorError(
                f"{name}: column '{cars.header}' counts only cars. Add a column 'heavy_count' in the same unit, "
                f"or give --column 'volume={cars.header}' if it counts all vehicles."
            )
        columns[Quantity.VEHICLES] = Values(f"{cars.header} + {heavy.header}", cars.figure, cars.by_row + heavy.by_row)
        group.is_cars_and_heavy = True

    if Quantity.HEAVY_PCT in columns:
        columns.pop(Quantity.HEAVY_COUNT, None)

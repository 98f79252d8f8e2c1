"""The built-in parameter tables, and the user's rows on top of them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from corridor.arrays import is_stated, with_default
from corridor.errors import Log
from corridor.parameters import (
    CAPACITY_LIMITS,
    EXPONENT_LIMITS,
    CapacityKey,
    CapacityRow,
    JunctionType,
    Parameters,
    type_name,
)
from corridor.read.tables.columns import convert, require
from corridor.read.tables.converter import Columns
from corridor.read.tables.files import read_table
from corridor.read.tables.headers import Vocabulary
from corridor.read.tables.table import Expected, FileOptions, Table
from corridor.schema import Column, choices, flow

if TYPE_CHECKING:
    from corridor.sources import TableSource

DATA = Path(__file__).parents[1] / "methods" / "data"

CAPACITY_COLUMNS = ("c_hv5", "c_hv10", "c_hv20", "c_hv30")
"""A basic segment's capacities at 5, 10, 20 and 30 % heavy vehicles."""

SPEED_LIMIT_CLASSES = ("none", "120", "100")
"""The classes of the HBS table. A row for "any" holds for all three."""

REQUIRED_FOR_TYPES = ("type", "role", "through_lanes", "a", "c_ramp_pch", "c_main_pch")
REQUIRED_FOR_CAPACITIES = ("lanes", "hard_shoulder", "grade_pct", "speed_limit", "metropolitan", *CAPACITY_COLUMNS)

VOCABULARY = Vocabulary(
    [
        Column("type", "text"),
        Column("source", "text"),
        Column("status", "text"),
        Column("role", "choice", words=choices(merge="einfahrt", diverge="ausfahrt", weave="verflechtung")),
        Column("through_lanes", "whole", limits=(1, 16)),
        Column("a", "number", limits=EXPONENT_LIMITS),
        Column("b", "number", limits=EXPONENT_LIMITS),
        Column("c", "number", limits=EXPONENT_LIMITS),
        flow("c_ramp_pch", limits=CAPACITY_LIMITS),
        flow("c_main_pch", limits=CAPACITY_LIMITS),
        *[flow(name, limits=CAPACITY_LIMITS) for name in CAPACITY_COLUMNS],
        Column("lanes", "whole", limits=(2, 4)),
        Column("grade_pct", "whole", limits=(2, 5)),
        Column("speed_limit", "choice", words={word: word for word in (*SPEED_LIMIT_CLASSES, "any")}),
        Column("hard_shoulder", "flag"),
        Column("metropolitan", "flag"),
    ]
)


@dataclass(frozen=True)
class ParameterRow:
    """One row of a parameter table."""

    place: str
    stated: dict[str, float | str]
    """The cells that are not empty."""

    def number(self, name: str, default: float = np.nan) -> float:
        return float(self.stated.get(name, default))

    def text(self, name: str, default: str = "") -> str:
        return str(self.stated.get(name, default))


@cache
def built_in() -> Parameters:
    """The tables that come with the package."""
    log = Log()
    los_limits = _read_figures("los_limits.csv", "scale", ["a", "b", "c", "d", "e"], log)

    truck_discharge = {}
    for points, (discharge,) in _read_figures("truck_discharge.csv", "points", ["discharge"], log).items():
        truck_discharge[float(points)] = discharge

    parameters = Parameters(junction_types={}, capacities={}, limits=los_limits, truck_discharge=truck_discharge)
    hbs_files = [DATA / "hbs_junction_types.csv", DATA / "hbs_basic_capacity.csv"]
    return _with_tables(parameters, hbs_files, FileOptions(), log, from_user=False)


def read_parameters(sources: Iterable["TableSource"], options: FileOptions, log: Log) -> Parameters:
    """The built-in tables with the rows of the user's tables added or put in their place."""
    return _with_tables(built_in(), sources, options, log, from_user=True)


def _read_figures(file_name: str, label: str, names: Sequence[str], log: Log) -> dict[str, tuple[float, ...]]:
    """A built-in table's figures, by the label of their row. An empty cell is a limit that is never reached."""
    figure_columns = [Column(name, "number") for name in names]
    vocabulary = Vocabulary([Column(label, "text"), *figure_columns])

    table = read_table(DATA / file_name, Expected("parameters", vocabulary.knows), FileOptions(), log)
    columns = convert(table, vocabulary, FileOptions(decimal="."), log)

    figures = np.column_stack([columns.numbers(name) for name in names])
    rows = with_default(figures, np.inf).tolist()
    return {row_label: tuple(row) for row_label, row in zip(columns.texts(label), rows, strict=True)}


def _with_tables(
    parameters: Parameters, sources: Iterable["TableSource"], options: FileOptions, log: Log, from_user: bool
) -> Parameters:
    """Add each table's rows. A table with a column `type` holds junction types, and any other basic capacities."""
    junction_types = dict(parameters.junction_types)
    capacities = dict(parameters.capacities)

    for source in sources:
        table = read_table(source, Expected("parameters", VOCABULARY.knows), options, log)
        columns = convert(table, VOCABULARY, options, log)

        if "type" in columns.known:
            junction_types.update(_junction_types(table, columns, log, from_user))
        else:
            capacities.update(_capacities(table, columns, log, from_user))

    log.check()
    return replace(parameters, junction_types=junction_types, capacities=capacities)


def _complete_rows(table: Table, columns: Columns, required: Sequence[str], log: Log) -> Iterator[ParameterRow]:
    """The rows that have all the required cells. The others are logged."""
    require(table, columns, required, log)
    log.check()

    is_filled = {name: is_stated(cells) for name, cells in columns.known.items()}
    for row in range(len(table)):
        stated = {name: cells[row] for name, cells in columns.known.items() if is_filled[name][row]}

        missing = [name for name in required if name not in stated]
        if missing:
            log.error(f"{table.place(row)}: fill in {', '.join(missing)}.")
        else:
            yield ParameterRow(table.place(row), stated)


def _refuse_repeat(row: ParameterRow, log: Log) -> None:
    log.error(f"{row.place} repeats an earlier row. Keep one of them.")


def _junction_types(table: Table, columns: Columns, log: Log, from_user: bool) -> dict[str, JunctionType]:
    """The exponents b and c are the same as a unless they are stated, as in HBS 2015."""
    junction_types = {}
    for row in _complete_rows(table, columns, REQUIRED_FOR_TYPES, log):
        name = type_name(row.text("type"))
        if name in junction_types:
            _refuse_repeat(row, log)

        a = row.number("a")
        junction_types[name] = JunctionType(
            name=name,
            role=row.text("role"),
            through_lanes=int(row.number("through_lanes")),
            a=a,
            b=row.number("b", default=a),
            c=row.number("c", default=a),
            c_ramp=row.number("c_ramp_pch"),
            c_main=row.number("c_main_pch"),
            source=row.text("source", default=table.name),
            remark=f"parameters of {name} from {table.name}" if from_user else "",
            is_users_own=from_user,
        )

    return junction_types


def _capacities(table: Table, columns: Columns, log: Log, from_user: bool) -> dict[CapacityKey, CapacityRow]:
    capacities = {}
    for row in _complete_rows(table, columns, REQUIRED_FOR_CAPACITIES, log):
        values = tuple(row.number(name) for name in CAPACITY_COLUMNS)
        status = "own" if from_user else row.text("status")

        for capacity_key in _capacity_keys(row):
            if capacity_key in capacities:
                _refuse_repeat(row, log)

            capacities[capacity_key] = CapacityRow(values, status)

    return capacities


def _capacity_keys(row: ParameterRow) -> list[CapacityKey]:
    """The cases that a row of capacities holds for."""
    lanes = int(row.number("lanes"))
    hard_shoulder = row.number("hard_shoulder") == 1
    grade_pct = int(row.number("grade_pct"))
    metropolitan = row.number("metropolitan") == 1

    speed_limits = [row.text("speed_limit")]
    if speed_limits == ["any"]:
        speed_limits = list(SPEED_LIMIT_CLASSES)

    return [CapacityKey(lanes, hard_shoulder, grade_pct, speed_limit, metropolitan) for speed_limit in speed_limits]

"""The built-in parameter tables, and the user's rows on top of them."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from corridor.arrays import Array, with_default
from corridor.errors import Log
from corridor.parameters import CapacityKey, CapacityRow, JunctionType, Parameters, type_name
from corridor.read.tables.columns import convert, require
from corridor.read.tables.files import read_table
from corridor.read.tables.headers import Vocabulary
from corridor.read.tables.table import Expected, FileOptions, Table
from corridor.schema import Column, choices, flow

DATA = Path(__file__).parents[1] / "methods" / "data"
CAPACITIES = ("c_hv5", "c_hv10", "c_hv20", "c_hv30")
TYPE_NEEDS = ("type", "role", "through_lanes", "a", "c_ramp_pch", "c_main_pch")
CAPACITY_NEEDS = ("lanes", "hard_shoulder", "grade_pct", "speed_limit", "metropolitan", *CAPACITIES)
VOCABULARY = Vocabulary(
    [
        *(Column(name, "text") for name in ("type", "source", "status")),
        Column("role", "choice", words=choices(merge="einfahrt", diverge="ausfahrt", weave="verflechtung")),
        Column("through_lanes", "whole", limits=(1, 16)),
        *(Column(name, "number", limits=(0.5, 20)) for name in "abc"),
        *(flow(name, limits=(100, 50_000)) for name in ("c_ramp_pch", "c_main_pch", *CAPACITIES)),
        Column("lanes", "whole", limits=(2, 4)),
        Column("grade_pct", "whole", limits=(2, 5)),
        Column("speed_limit", "choice", words={word: word for word in ("none", "120", "100", "any")}),
        *(Column(name, "flag") for name in ("hard_shoulder", "metropolitan")),
    ]
)


@cache
def built_in() -> Parameters:
    log = Log()

    def figures(file: str, label: str, names: Iterable[str]) -> dict[Any, Array]:
        vocabulary = Vocabulary([Column(label, "text"), *(Column(name, "number") for name in names)])
        table = read_table(DATA / file, Expected("parameters", vocabulary.knows), FileOptions(), log)
        known = convert(table, vocabulary, FileOptions(decimal="."), log).known
        return dict(zip(known.pop(label), with_default(np.column_stack(list(known.values())), np.inf), strict=True))

    limits = {scale: tuple(row.tolist()) for scale, row in figures("los_limits.csv", "scale", "abcde").items()}
    trucks = {float(at): float(row[0]) for at, row in figures("truck_discharge.csv", "points", ["discharge"]).items()}
    files = [DATA / "hbs_junction_types.csv", DATA / "hbs_basic_capacity.csv"]
    return _extend(Parameters({}, {}, limits, trucks), files, FileOptions(), log, own=False)


def read_parameters(sources: Iterable[Any], options: FileOptions, log: Log) -> Parameters:
    """The built-in tables with the rows of the user's tables added or put in their place."""
    return _extend(built_in(), sources, options, log, own=True)


def _extend(base: Parameters, sources: Iterable[Any], options: FileOptions, log: Log, own: bool) -> Parameters:
    types, capacities = dict(base.junction_types), dict(base.capacities)
    for source in sources:
        table = read_table(source, Expected("parameters", VOCABULARY.knows), options, log)
        columns = convert(table, VOCABULARY, options, log)
        of_types = "type" in columns.known
        needs = TYPE_NEEDS if of_types else CAPACITY_NEEDS
        require(table, columns, needs, log)
        log.check()
        seen: set[Any] = set()
        for row in range(len(table)):
            cells = {name: v[row] for name, v in columns.known.items() if v[row] == v[row] and v[row] != ""}
            if missing := [name for name in needs if name not in cells]:
                log.error(f"{table.place(row)}: fill in {', '.join(missing)}.")
                continue
            names: list[Any]
            if of_types:
                found = _junction_type(cells, table, own)
                names = [found.name]
                types[found.name] = found
            else:
                names = [*_capacity_keys(cells)]
                status = "own" if own else cells["status"]
                capacities |= dict.fromkeys(names, CapacityRow(tuple(cells[name] for name in CAPACITIES), status))
            if seen.intersection(names):
                log.error(f"{table.place(row)} repeats an earlier row. Keep one of them.")
            seen.update(names)
    log.check()
    return replace(base, junction_types=types, capacities=capacities)


def _junction_type(cells: dict[str, Any], table: Table, own: bool) -> JunctionType:
    name, a = type_name(cells["type"]), float(cells["a"])
    return JunctionType(
        name,
        cells["role"],
        int(cells["through_lanes"]),
        a,
        float(cells.get("b", a)),
        float(cells.get("c", a)),
        float(cells["c_ramp_pch"]),
        float(cells["c_main_pch"]),
        cells.get("source", table.name),
        f"parameters of {name} from {table.name}" if own else "",
    )


def _capacity_keys(cells: dict[str, Any]) -> list[CapacityKey]:
    classes = ["none", "120", "100"] if cells["speed_limit"] == "any" else [cells["speed_limit"]]
    lanes, shoulder, grade = int(cells["lanes"]), bool(cells["hard_shoulder"]), int(cells["grade_pct"])
    return [(lanes, shoulder, grade, limit, bool(cells["metropolitan"])) for limit in classes]

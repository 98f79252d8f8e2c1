"""Junction types: inferred from the lanes or stated, and extended where the table ends."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from corridor.arrays import Array, Notes, with_default
from corridor.errors import Log, suggestion
from corridor.network.model import Network
from corridor.parameters import JunctionType, type_name
from corridor.schema import DIVERGE, MERGE, WEAVE

LONGEST_WEAVE_M = 500
ALIKE = {"E 2": "E 1", "A 3": "A 2", "A 5": "A 4", "A 7": "A 4"}
"""Families that lanes cannot tell from the one that is inferred."""
ROLES = {MERGE: ("merge",), WEAVE: ("weave", "merge"), DIVERGE: ("diverge",)}


@dataclass(frozen=True)
class Types:
    """Junction types, and their parameters as columns."""

    rows: list[JunctionType]
    a: Array
    b: Array
    c: Array
    c_ramp: Array
    c_main: Array

    @classmethod
    def of(cls, rows: list[JunctionType]) -> "Types":
        table = np.array([(row.a, row.b, row.c, row.c_ramp, row.c_main) for row in rows]).reshape(-1, 5)
        return cls(rows, *(table[:, k : k + 1].copy() for k in range(5)))


def carriageway_capacity(lanes: int) -> float:
    return 5800.0 if lanes == 3 else 2000.0 * lanes


def look_up(name: str, table: Mapping[str, JunctionType], ramp_lanes: int = 1) -> JunctionType | None:
    """A type from the table, or from its family's nearest row."""
    found = table.get(name)
    family, _, suffix = name.rpartition("-")
    if found is None:
        kin = [row for row in table.values() if row.family == family]
        if not kin or not suffix.isdecimal() or not 1 <= int(suffix) <= 16:
            return None
        lanes = int(suffix)
        near = min(kin, key=lambda row: abs(row.through_lanes - lanes))
        remark = "type beyond the HBS table: extended from the nearest in its family"
        source = f"our extension of {near.name}"
        found = replace(
            near, name=name, through_lanes=lanes, c_main=carriageway_capacity(lanes), source=source, remark=remark
        )
    if ramp_lanes >= 3:
        remark = f"{found.remark}; ramp of three or more lanes: capacity extended from the mainline scale"
        source = f"{found.source}; C_ramp is our extension"
        found = replace(found, c_ramp=carriageway_capacity(ramp_lanes), source=source, remark=remark.removeprefix("; "))
    return found


def infer(kind: int, lanes: int, through: int, ramp_lanes: int, length_m: float) -> str:
    wide, change = ramp_lanes > 1, lanes - through
    if kind == MERGE:
        family = ("E 5" if wide else "E 3") if change else "E 4" if wide else "E 1" if through > 1 else "ER 1"
    elif kind == WEAVE:
        short = length_m <= LONGEST_WEAVE_M and through <= 2
        family = "E 5" if wide else "E 3" if not short else "V 1" if through > 1 else "VR 1"
    elif change:
        family = "A 6" if not wide else "A 4" if change == 1 else "A 8"
    else:
        family = "A 2" if wide else "A 1" if through > 1 else "AR 1"
    return f"{family}-{through}"


def junction_types(net: Network, table: Mapping[str, JunctionType], log: Log) -> tuple[Types, Types, Notes]:
    """The type of each junction, that of each weave's exit end, and the notes on them."""
    types, exits = [], []
    notes: Notes = {}

    def note(i: int, texts: str) -> None:
        for text in filter(None, texts.split("; ")):
            if text not in notes:
                notes[text] = np.zeros(len(net), bool)
            notes[text][i] = True

    layout = np.column_stack([net.kind, net.lanes, net.through_lanes, net.ramp_lanes, net.off_lanes]).astype(int)
    exponents = np.column_stack([net.column(f"exponent_{letter}") for letter in "abc"])
    general, lengths, statements = ~np.isnan(exponents).all(axis=1), net.length_m, net.texts("hbs_type")
    for i, (kind, lanes, through, ramp, off_lanes) in enumerate(layout[net.junctions].tolist()):
        inferred = look_up(infer(kind, lanes, through, ramp, lengths[i]), table, ramp)
        assert inferred is not None
        row = _stated(net, i, statements[i], table, log) if statements[i] else None
        if row is None:
            row = inferred
            note(i, "type inferred from the lanes")
            if kind == WEAVE and row.role != "weave":
                note(i, "HBS has no type for this weave: rated as a merge that adds a lane, and at its exit")
        else:
            standard = row.family[:-2] in ("A", "AR", "E", "ER", "V", "VR")
            if row.through_lanes != through or standard and ALIKE.get(row.family, row.family) != inferred.family:
                note(i, f"stated type {row.name} is used although the lanes suggest {inferred.name}")
        if general[i]:
            a, b, c = with_default(
                exponents[i], np.array([row.a, row.b, row.c]) if np.isnan(exponents[i, 0]) else exponents[i, 0]
            )
            row = replace(row, a=a, b=b, c=c, source=f"{row.source}; exponents from the segment's row")
            note(i, "the segment's own exponents are used")
        note(i, row.remark)
        types.append(row)
        if kind == WEAVE:
            end = look_up(f"{'A 4' if off_lanes > 1 else 'A 6'}-{through}", table, off_lanes)
            assert end is not None
            exits.append(end)
            note(i, "; ".join(f"exit end: {text}" for text in end.remark.split("; ") if text))
    return Types.of(types), Types.of(exits), notes


def _stated(net: Network, i: int, text: str, table: Mapping[str, JunctionType], log: Log) -> JunctionType | None:
    name, where = type_name(text), f"{net.places[i]}, column 'hbs_type'"
    row = look_up(name, table)
    if row is None:
        log.error(
            f"{where}: '{text}' is no junction type. Enter one such as E 1-2, empty the cell, or add the type with "
            f"--parameters.{suggestion(name, table)}"
        )
    elif row.role not in ROLES[net.kind[i]]:
        log.error(f"{where}: {name} is a {row.role} type, but this is a {net.kind_name(i)}. Correct one of them.")
    elif row.c_ramp > 3000 and not row.remark.startswith("parameters"):
        return look_up(name, table, int(net.ramp_lanes[i]))
    return row

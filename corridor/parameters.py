"""The parameter tables that methods are given."""

import re
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class JunctionType:
    """An HBS junction type. `a`, `b` and `c` are the exponents of the ramp's, the mainline's and the combined ratio."""

    name: str
    role: str
    through_lanes: int
    a: float
    b: float
    c: float
    c_ramp: float
    c_main: float
    source: str
    remark: str = ""

    @property
    def family(self) -> str:
        return self.name.rpartition("-")[0]


@dataclass(frozen=True)
class CapacityRow:
    """Basic capacities in veh/h at 5, 10, 20 and 30 % heavy vehicles."""

    values: tuple[float, ...]
    status: str


CapacityKey = tuple[int, bool, int, str, bool]
"""Lanes, hard shoulder, grade, speed limit class and metropolitan."""


@dataclass(frozen=True)
class Parameters:
    junction_types: Mapping[str, JunctionType]
    capacities: Mapping[CapacityKey, CapacityRow]
    limits: Mapping[str, tuple[float, ...]]
    """The upper limits of A to E on each scale."""
    truck_discharge: Mapping[float, float]
    """A merge's discharge in veh/h by the percentage points of trucks moved."""


def type_name(text: str) -> str:
    """The standard spelling of a junction type: `e1-2` is `E 1-2`. Other names are kept, in capitals."""
    name = " ".join(text.upper().split())
    found = re.fullmatch(r"([A-Z]{1,2})[ _-]?(\d) ?[-–_/ ] ?(\d{1,2})(?: ?RQ ?(15[.,]5|21))?", name)
    if not found:
        return name
    section = f" RQ {found[4].replace('.', ',')}" if found[4] else ""
    return f"{found[1]} {found[2]}-{found[3]}{section}"

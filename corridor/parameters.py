"""The parameter tables that methods are given."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

EXPONENT_LIMITS = (0.5, 20.0)
"""The exponents that a parameter table may hold, and so those that a calibration may find."""

CAPACITY_LIMITS = (100.0, 50_000.0)
"""The same for capacities."""

TYPE_NAME = re.compile(
    r"""
    (?P<letters>[A-Z]{1,2}) [ _-]?
    (?P<number>\d) [ ]? [-–_/ ] [ ]?
    (?P<lanes>\d{1,2})
    (?: [ ]? RQ [ ]? (?P<cross_section>15[.,]5|21) )?
    """,
    re.VERBOSE,
)
"""The ways to write an HBS type, such as `E 1-2`, `E1/2` or, on a rural road, `E 1-2 RQ 15,5`."""


@dataclass(frozen=True)
class JunctionType:
    """An HBS junction type, whose combined ratio x follows from x^c = (q_ramp / c_ramp)^a + (q_main / c_main)^b."""

    name: str
    role: str
    """The kind of segment that it is for: merge, diverge or weave."""
    through_lanes: int
    a: float
    """The exponent of the ramp's ratio."""
    b: float
    """The exponent of the mainline's ratio."""
    c: float
    """The exponent of the combined ratio."""
    c_ramp: float
    """The ramp's capacity in pc/h."""
    c_main: float
    """The mainline's capacity in pc/h."""
    source: str
    remark: str = ""
    """A note for each result that rests on this type."""
    is_users_own: bool = False
    """It is a row of the user's parameter table: neither built in, nor extended from another row."""

    @property
    def family(self) -> str:
        """The name without the lanes: `E 1` for `E 1-2`."""
        family, _, _lanes = self.name.rpartition("-")
        return family


@dataclass(frozen=True)
class CapacityRow:
    """One row of the HBS table for basic segments."""

    values: tuple[float, ...]
    """The capacities in veh/h at 5, 10, 20 and 30 % heavy vehicles."""
    status: str
    """How well the figures are sourced; "own" for the user's."""


class CapacityKey(NamedTuple):
    """What picks a row of that table."""

    lanes: int
    hard_shoulder: bool
    grade_pct: int
    speed_limit_class: str
    metropolitan: bool


@dataclass(frozen=True)
class Parameters:
    """The built-in tables, with the user's rows in them."""

    junction_types: Mapping[str, JunctionType]
    capacities: Mapping[CapacityKey, CapacityRow]
    limits: Mapping[str, tuple[float, ...]]
    """The upper limits of A to E on each scale."""
    truck_discharge: Mapping[float, float]
    """A merge's discharge in veh/h by the percentage points of trucks moved."""


def type_name(text: str) -> str:
    """The standard spelling of a junction type. Other names are kept, in capitals.

    >>> type_name("e1-2"), type_name("E 1/2 rq15.5"), type_name("my type")
    ('E 1-2', 'E 1-2 RQ 15,5', 'MY TYPE')
    """
    in_capitals = " ".join(text.upper().split())
    written = TYPE_NAME.fullmatch(in_capitals)
    if not written:
        return in_capitals

    name = f"{written['letters']} {written['number']}-{written['lanes']}"
    if written["cross_section"]:
        name += " RQ " + written["cross_section"].replace(".", ",")

    return name

"""Junction types: stated, or inferred from the lanes; and extended where the HBS's table ends."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Notes, any_in_row, look_up, where_true
from corridor.errors import Log, suggestion
from corridor.network.model import Network
from corridor.parameters import JunctionType, type_name

TypeTable = Mapping[str, JunctionType]

LONGEST_WEAVE_M = 500
"""The HBS has a type for weaves up to this length."""

MOST_LANES = 16
FORK_LANES = 3
"""A ramp with at least so many lanes is a motorway fork."""

WIDE_RAMP_CAPACITY = 3000
"""A type with a higher C_ramp is one for ramps of two lanes."""

STANDARD_LETTERS = ("A", "AR", "E", "ER", "V", "VR")
INFERRED_AS = {"E 2": "E 1", "A 3": "A 2", "A 5": "A 4", "A 7": "A 4"}
"""Families that the lanes cannot tell from the one that is inferred."""

ROLES = {"merge": ("merge",), "weave": ("weave", "merge"), "diverge": ("diverge",)}
"""The types that each kind of junction may be given."""


class Layout(NamedTuple):
    """What a junction's type follows from."""

    kind: str
    n: int
    """The through lanes, and one more for an open hard shoulder."""
    lane_change: int
    """The lanes that a merge adds or a diverge drops."""
    ramp_lanes: int
    exit_lanes: int
    length_m: float


def through_lanes(net: Network) -> Floats:
    """The n of a type's name. An open hard shoulder counts as a through lane."""
    return net.through_lanes + net.flag("hard_shoulder")


# The type from the lanes


def inferred_name(layout: Layout) -> str:
    if layout.kind == "merge":
        family = merge_family(layout)
    elif layout.kind == "diverge":
        family = diverge_family(layout)
    else:
        family = weave_family(layout)

    return f"{family}-{layout.n}"


def merge_family(layout: Layout) -> str:
    adds_a_lane = layout.lane_change > 0

    if layout.ramp_lanes > 1:
        return "E 5" if adds_a_lane else "E 4"
    if adds_a_lane:
        return "E 3"
    if layout.n == 1:
        return "ER 1"

    return "E 1"


def diverge_family(layout: Layout) -> str:
    dropped_lanes = layout.lane_change

    if layout.ramp_lanes > 1:
        if dropped_lanes == 0:
            return "A 2"
        return "A 4" if dropped_lanes == 1 else "A 8"
    if dropped_lanes > 0:
        return "A 6"
    if layout.n == 1:
        return "AR 1"

    return "A 1"


def weave_family(layout: Layout) -> str:
    """The HBS has types only for short, narrow weaves. We rate the others as a merge that adds a lane."""
    if layout.ramp_lanes > 1:
        return "E 5"
    if layout.length_m > LONGEST_WEAVE_M or layout.n > 2:
        return "E 3"
    if layout.n == 1:
        return "VR 1"

    return "V 1"


def exit_end_name(layout: Layout) -> str:
    """We rate a weave's exit end as a diverge that drops a lane."""
    family = "A 4" if layout.exit_lanes > 1 else "A 6"
    return f"{family}-{layout.n}"


# Beyond the table


def carriageway_capacity(lanes: int) -> float:
    """In pc/h: 4000 for two lanes, 5800 for three, else 2000 a lane."""
    if lanes == 3:
        return 5800.0

    return 2000.0 * lanes


def find_type(name: str, table: TypeTable) -> JunctionType | None:
    """A type from the table. Beyond it, a and C_ramp are those of the family's nearest n, and C_main follows n."""
    if name in table:
        return table[name]

    family, _, suffix = name.rpartition("-")
    relatives = [junction_type for junction_type in table.values() if junction_type.family == family]
    if not relatives or not suffix.isdecimal() or not 1 <= int(suffix) <= MOST_LANES:
        return None

    n = int(suffix)
    nearest = min(relatives, key=lambda relative: abs(relative.through_lanes - n))
    return replace(
        nearest,
        name=name,
        through_lanes=n,
        c_main=carriageway_capacity(n),
        source=f"our extension of {nearest.name}",
        remark="type beyond the HBS table: extended from the nearest in its family",
        is_users_own=False,
    )


def for_ramp_lanes(junction_type: JunctionType, ramp_lanes: int) -> JunctionType:
    """A ramp of three or more lanes takes its C_ramp from the carriageway's scale."""
    if ramp_lanes < FORK_LANES:
        return junction_type

    remarks = [*_remarks(junction_type), "ramp of three or more lanes: capacity extended from the mainline scale"]
    return replace(
        junction_type,
        c_ramp=carriageway_capacity(ramp_lanes),
        source=f"{junction_type.source}; C_ramp is our extension",
        remark="; ".join(remarks),
    )


def stated_for_ramp_lanes(stated: JunctionType, ramp_lanes: int) -> JunctionType:
    """A stated type gets a fork's C_ramp only if it is one of ours for wide ramps.

    Those end at two lanes, so no type that the user could state fits a fork better. But a type for one-lane ramps says
    that the ramp works as one lane, however many it has. It is used as stated, like any that contradicts the lanes:
    a fork's C_ramp would be some three times what was asked for. A C_ramp from the user's own table is kept too.
    """
    is_for_wide_ramps = stated.c_ramp > WIDE_RAMP_CAPACITY
    if is_for_wide_ramps and not stated.is_users_own:
        return for_ramp_lanes(stated, ramp_lanes)

    return stated


def _remarks(junction_type: JunctionType) -> list[str]:
    return junction_type.remark.split("; ") if junction_type.remark else []


# The types of a network


@dataclass(frozen=True)
class TypeColumns:
    """Some junctions' types, and their parameters with one row for each."""

    types: list[JunctionType]
    a: Floats
    b: Floats
    c: Floats
    c_ramp: Floats
    c_main: Floats

    @classmethod
    def of(cls, types: list[JunctionType]) -> "TypeColumns":
        def column(parameter: str) -> Floats:
            values = [getattr(junction_type, parameter) for junction_type in types]
            return np.array(values, float).reshape(-1, 1)

        return cls(types, column("a"), column("b"), column("c"), column("c_ramp"), column("c_main"))


class NetworkTypes:
    """The type of each junction, that of each weave's exit end, and the notes on them."""

    def __init__(self, net: Network, table: TypeTable, log: Log) -> None:
        self._net = net
        self._table = table
        self._log = log
        self._stated_names = net.texts("hbs_type")
        self._own_exponents = np.column_stack([net.numbers(f"exponent_{letter}") for letter in "abc"])
        self._has_own_exponents = any_in_row(~np.isnan(self._own_exponents))
        self.notes: Notes = {}

        junction_types = []
        exit_end_types = []
        for junction, layout in enumerate(_layouts(net)):
            junction_types.append(self._junction_type(junction, layout))
            if layout.kind == "weave":
                exit_end_types.append(self._exit_end_type(junction, layout))

        self.junctions = TypeColumns.of(junction_types)
        self.exit_ends = TypeColumns.of(exit_end_types)
        self._note_hard_shoulders()

    def _note_hard_shoulders(self) -> None:
        net = self._net
        is_open = net.flag("hard_shoulder")
        beside_the_ramp = np.where(net.is_diverge, net.to, net.feeder)
        is_closed_there = ~look_up(is_open, beside_the_ramp, missing=True)

        is_counted = net.is_junction & is_open
        self.notes["the open hard shoulder counts as a through lane"] = is_counted
        self.notes["the hard shoulder does not run on past this junction: state hbs_type if the ramp takes it"] = (
            is_counted & is_closed_there
        )

    def _note(self, junction: int, text: str) -> None:
        if text not in self.notes:
            self.notes[text] = np.zeros(len(self._net), bool)
        self.notes[text][junction] = True

    def _standard_type(self, name: str, ramp_lanes: int) -> JunctionType:
        junction_type = find_type(name, self._table)
        assert junction_type is not None, "the table holds every family that is inferred"
        return for_ramp_lanes(junction_type, ramp_lanes)

    def _junction_type(self, junction: int, layout: Layout) -> JunctionType:
        inferred = self._standard_type(inferred_name(layout), layout.ramp_lanes)
        junction_type = self._stated_type(junction, layout)

        if junction_type is None:
            junction_type = inferred
            self._note(junction, "type inferred from the lanes")
            if layout.kind == "weave" and inferred.role != "weave":
                self._note(
                    junction, "HBS has no type for this weave: rated as a merge that adds a lane, and at its exit"
                )
        elif _contradicts_the_lanes(junction_type, inferred):
            self._note(junction, f"stated type {junction_type.name} is used although the lanes suggest {inferred.name}")

        if self._has_own_exponents[junction]:
            junction_type = _with_own_exponents(junction_type, *self._own_exponents[junction].tolist())
            self._note(junction, "the segment's own exponents are used")

        for remark in _remarks(junction_type):
            self._note(junction, remark)

        return junction_type

    def _exit_end_type(self, weave: int, layout: Layout) -> JunctionType:
        exit_end = self._standard_type(exit_end_name(layout), layout.exit_lanes)
        for remark in _remarks(exit_end):
            self._note(weave, f"exit end: {remark}")

        return exit_end

    def _stated_type(self, junction: int, layout: Layout) -> JunctionType | None:
        """The type that `hbs_type` names, if it names one."""
        text = self._stated_names[junction]
        if not text:
            return None

        name = type_name(text)
        place = f"{self._net.places[junction]}, column 'hbs_type'"
        stated = find_type(name, self._table)
        if stated is None:
            self._log.error(
                f"{place}: '{text}' is no junction type. Enter one such as E 1-2, empty the cell, or add the type with "
                f"--parameters.{suggestion(name, self._table)}"
            )
            return None

        if stated.role not in ROLES[layout.kind]:
            self._log.error(
                f"{place}: {name} is a {stated.role} type, but this is a {layout.kind}. Correct one of them."
            )
            return stated

        return stated_for_ramp_lanes(stated, layout.ramp_lanes)


def _layouts(net: Network) -> list[Layout]:
    n = through_lanes(net)
    lane_change = net.lanes - net.through_lanes
    length_m = net.length_m

    layouts = []
    for junction in where_true(net.is_junction):
        layout = Layout(
            kind=net.kind_name(junction),
            n=int(n[junction]),
            lane_change=int(lane_change[junction]),
            ramp_lanes=int(net.ramp_lanes[junction]),
            exit_lanes=int(net.off_lanes[junction]),
            length_m=length_m[junction],
        )
        layouts.append(layout)

    return layouts


def _contradicts_the_lanes(stated: JunctionType, inferred: JunctionType) -> bool:
    if stated.through_lanes != inferred.through_lanes:
        return True

    letters, _, _ = stated.family.rpartition(" ")
    if letters not in STANDARD_LETTERS:
        return False

    return INFERRED_AS.get(stated.family, stated.family) != inferred.family


def _with_own_exponents(junction_type: JunctionType, a: float, b: float, c: float) -> JunctionType:
    """An empty b or c is the segment's own a. Without that too, it is the type's."""
    if not np.isnan(a):
        junction_type = replace(junction_type, a=a, b=a, c=a)
    if not np.isnan(b):
        junction_type = replace(junction_type, b=b)
    if not np.isnan(c):
        junction_type = replace(junction_type, c=c)

    return replace(junction_type, source=f"{junction_type.source}; exponents from the segment's row")

"""Which column a header means, and in which unit."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from corridor.read.tables.table import key
from corridor.schema import Column

UNIT_SPELLINGS = {
    "m": ("m", "meter", "meters", "metre", "metres"),
    "km": ("km", "kilometer", "kilometers", "kilometres"),
    "ft": ("ft", "feet", "foot"),
    "mi": ("mi", "mile", "miles"),
    "kmh": ("kmh", "kph", "kmph"),
    "mph": ("mph", "mih"),
    "%": ("pct", "percent", "percentage", "prozent"),
    "veh/h": ("vehh", "vehhr", "vph", "kfzh", "fzh", "veh", "kfz", "vehiclesperhour"),
    "pc/h": ("pch", "pcuh", "pkweh"),
}
DAILY = re.compile(r"^(aadt|adt|dtv)|(veh|kfz|fz)(d|day|24h|tag)$|vpd$")
BRACKETS = re.compile(r"(.+?)\s*[(\[]([^)\]]*)[)\]]\s*")


class Match(NamedTuple):
    column: Column
    unit: str | None
    """None where the header leaves the unit open, or states one that the column does not take."""

    @property
    def scale(self) -> float:
        """The factor from the header's unit to the column's."""
        units = self.column.units
        return units[self.unit] / units[self.column.unit] if self.unit and self.unit in units else 1.0


class Vocabulary:
    """Every spelling of a set of columns."""

    def __init__(self, columns: Iterable[Column]) -> None:
        self.columns = {column.name: column for column in columns}
        self._known: dict[str, Match] = {}
        for column in self.columns.values():
            self._learn(column)
        for column in self.columns.values():
            self._known[key(column.name)] = Match(column, column.unit)

    def _learn(self, column: Column) -> None:
        stem = column.name.rpartition("_")[0] if column.units or column.unit == "%" else column.name
        stems = [key(name) for name in (stem, *column.aliases, *column.local_aliases)]
        own = Match(column, column.unit)
        for name in stems:
            for unit in column.units or [column.unit]:
                for spelling in UNIT_SPELLINGS.get(unit, ()):
                    for form in (name + spelling, f"{name}in{spelling}", spelling + name if unit == "%" else ""):
                        self._known.setdefault(form, Match(column, unit))
            if name != "off":
                self._known.setdefault(name, Match(column, None) if column.units else own)
        self._known.update({key(name): own for name in (*column.local_aliases, column.short)})
        # A shapefile cuts names to ten letters. Where that cuts the unit off, the column's own is meant.
        cut = key(column.name[:10])
        if self._known.get(cut, own).column is column and len(column.name) > 10 and cut not in stems:
            self._known[cut] = own
        self._known.pop("", None)

    def match(self, header: str) -> Match | None:
        found = self._known.get(key(header))
        parts = BRACKETS.fullmatch(header)
        if found or not parts:
            return found
        found = self._known.get(key(parts[1]))
        if not found or not found.column.unit:
            return found
        agrees = key(parts[2]) in ("", *UNIT_SPELLINGS.get(found.unit or "", ()))
        return found if agrees or DAILY.search(key(parts[2])) else Match(found.column, None)

    def knows(self, header: str) -> bool:
        return self.match(header) is not None

"""Which column a header means, and in which unit."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from corridor.read.tables.cells import key, text_of
from corridor.read.tables.table import FileOptions, Table
from corridor.schema import METHOD_COLUMNS, Column

UNIT_SPELLINGS = {
    "m": ("m", "meter", "meters", "metre", "metres"),
    "km": ("km", "kilometer", "kilometers", "kilometres"),
    "ft": ("ft", "feet", "foot"),
    "mi": ("mi", "mile", "miles"),
    "kmh": ("kmh", "kph", "kmph"),
    "mph": ("mph", "mih"),
    "pckmln": ("pckmln",),
    "pcmiln": ("pcmiln",),
    "%": ("pct", "percent", "percentage", "prozent"),
    "veh/h": ("vehh", "vehhr", "vph", "kfzh", "fzh", "veh", "kfz", "vehiclesperhour"),
    "pc/h": ("pch", "pcuh", "pkweh"),
}
"""The keys of each unit's spellings."""

DAILY = re.compile(r"^(aadt|adt|dtv)|(veh|kfz|fz)(d|day|24h|tag)$|vpd$")
"""The key of a header or unit that speaks of vehicles a day."""

BRACKETS = re.compile(r"(?P<name>.+?)\s*[(\[](?P<remark>[^)\]]*)[)\]]\s*")
"""A header with a unit or other remark in round or square brackets, such as `Length (ft)`."""

SHAPEFILE_HEADER_LENGTH = 10
"""A shapefile cuts its headers to this many letters."""

UNCLEAR_WITHOUT_UNIT = ("off",)
"""`off` alone may be a volume as well as `off_pct`."""

# Where several headers mean the same column, only those of the highest precedence are read.
BY_ALIAS = 0
BY_OUR_NAME = 1
BY_COLUMN_OPTION = 2


class Match(NamedTuple):
    """What a header means."""

    column: Column
    unit: str | None
    """None where the header leaves the unit open, or states one that the column does not take."""

    @property
    def scale(self) -> float:
        """The factor from the header's unit to the column's."""
        units = self.column.units
        if self.unit and self.unit in units:
            return units[self.unit] / units[self.column.unit]

        return 1.0


class Vocabulary:
    """Every spelling of a set of columns.

    Where two columns share a spelling, a column's own name counts first, then a local alias or short name. Any other
    spelling belongs to the column that is listed first.
    """

    def __init__(self, columns: Iterable[Column]) -> None:
        self.columns = {column.name: column for column in columns}
        self._meanings: dict[str, Match] = {}

        for column in self.columns.values():
            self._learn_stems(column)
            self._learn_names_that_imply_the_unit(column)
            self._learn_shapefile_name(column)

        # A column without a short name has left an empty one.
        self._meanings.pop("", None)

        for column in self.columns.values():
            self._meanings[key(column.name)] = Match(column, column.unit)

    def knows(self, header: str) -> bool:
        return self.match(header) is not None

    def match(self, header: str) -> Match | None:
        """What a header means; None if it is none of these columns."""
        meaning = self._meanings.get(key(header))
        if meaning is not None:
            return meaning

        bracketed = BRACKETS.fullmatch(header)
        if bracketed:
            return self._match_with_remark(bracketed["name"], bracketed["remark"])

        return None

    def _match_with_remark(self, name: str, remark: str) -> Match | None:
        """Any remark will do on a column without a unit. On others it may be a unit that we would misread."""
        meaning = self._meanings.get(key(name))
        if meaning is None or not meaning.column.unit:
            return meaning

        remark_key = key(remark)
        repeats_the_unit = remark_key in UNIT_SPELLINGS.get(meaning.unit or "", ())
        if not remark_key or repeats_the_unit or DAILY.search(remark_key):
            return meaning

        return Match(meaning.column, unit=None)

    def _learn_stems(self, column: Column) -> None:
        """Each name of the column, with each of its units and with none."""
        possible_units = list(column.units) or [column.unit]
        implied_unit = None if column.units else column.unit

        for stem in _stems(column):
            for unit in possible_units:
                for spelling in _spellings_with_unit(stem, unit):
                    self._meanings.setdefault(spelling, Match(column, unit))

            if stem not in UNCLEAR_WITHOUT_UNIT:
                self._meanings.setdefault(stem, Match(column, implied_unit))

    def _learn_names_that_imply_the_unit(self, column: Column) -> None:
        for name in (*column.local_aliases, column.short):
            self._meanings[key(name)] = Match(column, column.unit)

    def _learn_shapefile_name(self, column: Column) -> None:
        """Where a shapefile cuts the unit off a name, the column's own unit is meant."""
        if len(column.name) <= SHAPEFILE_HEADER_LENGTH:
            return

        cut_name = key(column.name[:SHAPEFILE_HEADER_LENGTH])
        means_another_column = cut_name in self._meanings and self._meanings[cut_name].column is not column
        if not means_another_column and cut_name not in _stems(column):
            self._meanings[cut_name] = Match(column, column.unit)


def name_without_unit(column: Column) -> str:
    """`length` for `length_m`, and `heavy` for `heavy_pct`."""
    if column.units or column.unit == "%":
        name, _, _unit = column.name.rpartition("_")
        return name

    return column.name


def _stems(column: Column) -> list[str]:
    """The keys of a column's names, without a unit."""
    names = (name_without_unit(column), *column.aliases, *column.local_aliases)
    return [key(name) for name in names]


def _spellings_with_unit(stem: str, unit: str) -> list[str]:
    """The keys of headers such as `length ft`, `length in feet` and `% trucks`."""
    spellings = []
    for unit_spelling in UNIT_SPELLINGS.get(unit, ()):
        spellings.append(f"{stem}{unit_spelling}")
        spellings.append(f"{stem}in{unit_spelling}")
        if unit == "%":
            spellings.append(f"{unit_spelling}{stem}")

    return spellings


def match_headers(table: Table, vocabulary: Vocabulary, options: FileOptions) -> dict[int, Match]:
    """The meaning of each known header, by its position.

    A column named with --column wins over one under our own name, and that wins over one under an alias. An
    import has empty columns of the road ready to be filled, and those keep out no alias.
    """
    renamed = {}
    for our_name, header in options.columns.items():
        if vocabulary.knows(our_name):
            renamed[key(header)] = our_name

    matches = {}
    precedence = {}
    for position, header in enumerate(table.headers):
        match = vocabulary.match(renamed.get(key(header), header))
        if match is not None:
            matches[position] = match
            precedence[position] = _precedence(header, match, renamed)

    highest: dict[str, int] = {}
    for position, match in matches.items():
        is_left_empty = precedence[position] == BY_OUR_NAME and _is_an_empty_column_of_the_road(table, position, match)
        claim = BY_ALIAS if is_left_empty else precedence[position]
        highest[match.column.name] = max(claim, highest.get(match.column.name, BY_ALIAS))

    winners = {}
    for position, match in matches.items():
        if precedence[position] >= highest[match.column.name]:
            winners[position] = match

    return winners


def _is_an_empty_column_of_the_road(table: Table, position: int, match: Match) -> bool:
    return match.column in METHOD_COLUMNS and not any(text_of(cell) for cell in table.cells[position])


def _precedence(header: str, match: Match, renamed: dict[str, str]) -> int:
    if key(header) in renamed:
        return BY_COLUMN_OPTION

    # length_ft is as much our name as length_m is.
    is_in_a_known_unit = bool(match.column.units and match.unit)
    if key(header) == key(match.column.name) or is_in_a_known_unit:
        return BY_OUR_NAME

    return BY_ALIAS

"""Typed columns from a table, and the checks on which columns it has."""

import difflib
from collections.abc import Iterable

import numpy as np

from corridor.arrays import Floats
from corridor.errors import Log, listing
from corridor.read.tables.cells import key
from corridor.read.tables.converter import Columns, Converter
from corridor.read.tables.headers import Vocabulary, match_headers
from corridor.read.tables.table import FileOptions, Table

MOST_HEADERS_LISTED = 12
"""A message names this many of a table's headers."""

MOST_HEADERS_SPELL_CHECKED = 200
"""Looking for a similar word is slow, and a table may have thousands of columns."""

LEAST_LIKENESS_OF_A_MISSPELLING = 0.8
"""On difflib's scale, from 0 for nothing in common to 1 for the same word."""

SHORTEST_ALIAS_COMPARED = 6
"""Too many unrelated headers look like a shorter alias."""

DELIBERATE_PREFIXES = ("in_", "expected")
"""Headers such as `in_volume` and `expected_los` resemble ours on purpose."""


def convert(table: Table, vocabulary: Vocabulary, options: FileOptions, log: Log) -> Columns:
    """Convert the columns that the vocabulary knows, and log each bad cell."""
    matches = match_headers(table, vocabulary, options)
    return Converter(table, matches, options, log).convert()


def require(table: Table, columns: Columns, names: Iterable[str], log: Log) -> None:
    """Log each of these columns that the table lacks."""
    for name in names:
        if name not in columns.known:
            log.error(
                f"{table.name} has no column '{name}'; it has {listing(table.headers, MOST_HEADERS_LISTED)}. "
                f"Add it, or name yours with --column {name}=HEADER.",
                about=name,
            )


def warn_of_misspellings(name: str, columns: Columns, vocabulary: Vocabulary, log: Log) -> None:
    """Warn of each unused column whose header is close to a known one."""
    our_names = _names_by_spelling(vocabulary)

    for header in list(columns.other)[:MOST_HEADERS_SPELL_CHECKED]:
        if header.startswith(DELIBERATE_PREFIXES):
            continue

        closest = difflib.get_close_matches(key(header), our_names, n=1, cutoff=LEAST_LIKENESS_OF_A_MISSPELLING)
        if closest:
            log.warn(f"{name}: column '{header}' is not used. If it means '{our_names[closest[0]]}', rename it.")


def _names_by_spelling(vocabulary: Vocabulary) -> dict[str, str]:
    names = {}
    for column in vocabulary.columns.values():
        names[key(column.name)] = column.name

        for alias in (*column.aliases, *column.local_aliases):
            if len(alias) >= SHORTEST_ALIAS_COMPARED:
                names[key(alias)] = column.name

    return names


def warn_of_fractions(name: str, column: str, values: Floats, log: Log) -> None:
    """Warn if a column in per cent looks as if it held fractions."""
    # fmax passes over empty cells.
    largest = np.fmax.reduce(values, axis=None, initial=0)

    if 0 < largest < 1:
        log.warn(
            f"{name}: {column} is at most {largest:g}, which is read as {largest:g} %. "
            f"If {100 * largest:g} % is meant, enter {100 * largest:g}."
        )

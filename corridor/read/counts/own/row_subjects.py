"""What each row of a table of counts is of: a station, and perhaps a direction and a lane."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from corridor.arrays import Floats, Ints, Objects, object_array, where_true
from corridor.errors import Log
from corridor.read.counts.readings import ALL_LANES
from corridor.read.tables.cells import key
from corridor.read.tables.converter import Columns
from corridor.read.tables.table import Table

ALL_LANES_WORDS = {"", "all", "alllanes", "total", "sum", "summe", "gesamt", "alle"}
FIRST_UNNUMBERED_LANE = 101
TOTAL_TOLERANCE = 0.01
MOST_EMPTY_CELLS_NAMED = 50


class Subject(NamedTuple):
    site: str
    direction: str
    lane: int
    first_row: int
    segment: str
    """Where the row says that its station is."""


class RowSubjects(NamedTuple):
    subjects: list[Subject]
    of_row: Ints
    sites_with_several_directions: set[str]


def read_subjects(
    table: Table, columns: Columns, segment: Callable[[str], str | None], volume: Floats | None, log: Log
) -> RowSubjects:
    """`segment` gives an id as the network spells it. `volume` is each row's, if the table has such a column."""
    no_texts = np.full(len(table), "", object)
    site_of_row, sites = _sites(table, columns, segment, log)
    direction_of_row, directions = _numbered(columns.known.get("direction", no_texts), _same_spelling())
    lane_of_row = _lanes(np.asarray(columns.known.get("lane", no_texts), object), volume)

    codes = (site_of_row * len(directions) + direction_of_row) * (lane_of_row.max() + 1) + lane_of_row
    _, first_rows, subject_of_row = np.unique(codes, return_index=True, return_inverse=True)

    subjects = []
    directions_of = defaultdict(set)
    for row in first_rows.tolist():
        site = sites[site_of_row[row]]
        tied_to = segment(str(columns.known.get("id", no_texts)[row]))
        direction = directions[direction_of_row[row]]
        subject = Subject(site, direction, int(lane_of_row[row]), row, tied_to if tied_to and tied_to != site else "")
        subjects.append(subject)
        directions_of[subject.site].add(subject.direction)

    return RowSubjects(subjects, subject_of_row, {site for site, found in directions_of.items() if len(found) > 1})


def _numbered(texts: object, spelling: Callable[[str], str]) -> tuple[Ints, list[str]]:
    """Each row's number among the distinct texts, however they are spelt."""
    text_of_row, distinct = pd.factorize(np.asarray(texts, object))
    number_of_text, spellings = pd.factorize(object_array(spelling(text) for text in distinct))
    return number_of_text[text_of_row], list(spellings)


def _same_spelling() -> Callable[[str], str]:
    first_spelling: dict[str, str] = {}
    return lambda text: first_spelling.setdefault(text.casefold(), text)


def _sites(table: Table, columns: Columns, segment: Callable[[str], str | None], log: Log) -> tuple[Ints, list[str]]:
    if "id" not in columns.known and "station" not in columns.known:
        return np.zeros(len(table), np.int64), [""]

    name = "id" if "id" in columns.known else "station"
    texts = columns.texts(name)
    if name == "id" and "station" in columns.known:
        texts = _ids_or_stations(texts, columns.texts("station"), segment)

    for row in where_true(texts == "")[:MOST_EMPTY_CELLS_NAMED]:
        log.error(f"{table.place(row)}: the {name} is empty. Fill it in, or delete the row.")
    log.check()

    return _numbered(texts, lambda text: segment(text) or text)


def _ids_or_stations(ids: Objects, stations: Objects, segment: Callable[[str], str | None]) -> Objects:
    """A row is known by its id if that is on the network, and no other station has it too."""
    pairs = pd.DataFrame({"id": ids, "station": stations}).drop_duplicates()
    stations_at = pairs["id"].value_counts()
    telling_ids = [text for text, count in stations_at.items() if count == 1 and segment(str(text))]

    is_known_by_id = pd.Series(ids).isin(telling_ids).to_numpy() | (stations == "")
    return np.where(is_known_by_id, ids, stations)


def _lanes(texts: Objects, volume: Floats | None) -> Ints:
    """Lanes are numbered from 1. A lane 0 is a lane too, unless it is the only one or the sum of the others."""
    text_of_row, distinct = pd.factorize(texts)
    is_total = np.array([key(text) in ALL_LANES_WORDS for text in distinct])
    numbers = _lane_numbers(list(distinct))

    is_zero = (numbers == 0) & ~is_total
    is_other = ~is_zero & ~is_total
    if is_zero.any() and is_other.any():
        is_their_sum = False
        if volume is not None and is_other.sum() > 1:
            sums = np.bincount(text_of_row, np.nan_to_num(volume).clip(0))
            is_their_sum = bool(np.isclose(sums[is_zero].sum(), sums[is_other].sum(), rtol=TOTAL_TOLERANCE))
        if not is_their_sum:
            numbers = numbers + 1

    return np.where(is_total, ALL_LANES, numbers)[text_of_row]


def _lane_numbers(texts: list[str]) -> Ints:
    """Such as 2 for "Lane 2". Names without a number of their own, such as "left", get high ones."""
    digits = [re.fullmatch(r"(?:lane|ln|l|fs|spur)?(\d\d?)", key(text)) for text in texts]
    unnumbered = sorted({key(text) for text, found in zip(texts, digits, strict=True) if not found})

    numbers = []
    for text, found in zip(texts, digits, strict=True):
        numbers.append(int(found[1]) if found else FIRST_UNNUMBERED_LANE + unnumbered.index(key(text)))

    return np.array(numbers)

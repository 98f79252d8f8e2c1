"""The directions in which each row of a link table is driven."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Mask, Objects, object_array
from corridor.errors import CorridorError, Log, listing
from corridor.read.roads.link_columns import LinkTable
from corridor.read.tables.cells import key
from corridor.schema import choices

ONEWAY_WORDS = choices(
    forward="yes y true 1 ja j wahr ab ft",
    backward="-1 reverse ba tf",
    both="no n false 0 nein falsch b",
)
DIRECTION_WORDS = {"1": "forward", "ab": "forward", "-1": "backward", "ba": "backward", "0": "both", "both": "both"}
"""What TransCAD's `Dir` and AequilibraE's `direction` hold."""
FROM_AND_TO_WORDS = choices(forward="f ft", backward="t tf", both="b")
"""From the first node, to it, or both, as navigation maps say."""
DIRECTION_HEADERS = ("dir", "direction")


class Directions(NamedTuple):
    """Whether each row is driven from its first node to its second, and the other way."""

    forward: Mask
    backward: Mask
    is_stated: Mask
    """Where the table does not say, the row is driven forward."""


def link_directions(link_table: LinkTable, is_road: Mask, log: Log) -> Directions:
    """By `oneway`. `Dir` fills its gaps, and reverses a link whatever `oneway` says."""
    meanings = _oneway_meanings(link_table, is_road, log)

    if not link_table.is_chosen("oneway"):
        by_dir = _dir_meanings(link_table, is_road, log)
        meanings = np.where((meanings == "") | (by_dir == "backward"), by_dir, meanings)

    if link_table.is_osm_layer and link_table.has("oneway"):
        is_untagged_trunk_road = (link_table.texts("oneway") == "") & (link_table.texts("class") == "trunk")
        meanings = np.where(is_untagged_trunk_road & (meanings == ""), "both", meanings)

    forward = is_road & (meanings != "backward")
    backward = is_road & np.isin(meanings, ("backward", "both"))
    return Directions(forward, backward, is_stated=meanings != "")


def _words(texts: Objects) -> Objects:
    """The keys of the cells, which keep a minus sign."""
    words = []
    for text in texts:
        sign = "-" if text.startswith(("-", "\N{MINUS SIGN}")) and key(text) else ""
        words.append(sign + key(text.removesuffix(".0").removesuffix(",0")))

    return object_array(words)


def _oneway_meanings(link_table: LinkTable, is_road: Mask, log: Log) -> Objects:
    texts = link_table.texts("oneway")
    words = _words(texts)
    meaning_of = ONEWAY_WORDS | _meanings_of_t_and_f(link_table, set(words))
    meanings = object_array(meaning_of.get(word, "") for word in words)

    is_unknown = is_road & (words != "") & (meanings == "")
    if is_unknown.any():
        log.warn(
            f"{link_table.table.name}: '{link_table.header_of('oneway')}' holds "
            f"{listing(dict.fromkeys(texts[is_unknown]))} in row {listing(link_table.table.rows[is_unknown])}. "
            "These links are taken as one-way, as drawn. Write 1 for that, -1 for the reverse or 0 for both ways."
        )

    return meanings


def _meanings_of_t_and_f(link_table: LinkTable, words: set[str]) -> dict[str, str]:
    """They are true and false; but in Geofabrik's layers F is along the line, T against it, and B both ways."""
    header = link_table.header_of("oneway")
    if key(header) == "directed":
        return {"t": "forward", "f": "both"}

    is_from_geofabrik = link_table.is_osm_layer and key(link_table.header_of("class")) == "fclass"
    if "b" in words or is_from_geofabrik or key(header) == "dirtravel":
        return {"f": "forward", "t": "backward"}

    if "t" in words and "f" in words:
        raise CorridorError(
            f"{link_table.table.name}: T and F in '{header}' may be true and false, or against and along the line. "
            "Write 1 for along the line, -1 for against it and 0 for both ways."
        )

    return {"t": "forward", "f": "forward"}


def _dir_meanings(link_table: LinkTable, is_road: Mask, log: Log) -> Objects:
    """A column of this name may also hold compass points or the numbers of carriageways. It is then passed over."""
    table = link_table.table

    for position, header in enumerate(table.headers):
        texts = link_table.texts_under(header) if key(header) in DIRECTION_HEADERS else None
        if texts is None or position in link_table.headers:
            continue

        words = _words(texts)
        stated = set(words[is_road]) - {""}
        if stated <= FROM_AND_TO_WORDS.keys() and stated - {"b"}:
            return object_array(FROM_AND_TO_WORDS.get(word, "") for word in words)

        if stated <= DIRECTION_WORDS.keys():
            meanings = object_array(DIRECTION_WORDS.get(word, "") for word in words)
            _warn_of_dir(table.name, header, meanings[is_road], log)
            return meanings

        if "-1" in stated:
            raise CorridorError(
                f"{table.name}: '{header}' holds -1, which reverses a link, but also "
                f"{listing(sorted(stated - DIRECTION_WORDS.keys()))}. Write 1, -1 or 0 for both ways, or rename it."
            )

    return np.full(len(table), "", object)


def _warn_of_dir(table_name: str, header: str, meanings: Objects, log: Log) -> None:
    reversed_count = np.count_nonzero(meanings == "backward")
    two_way_count = np.count_nonzero(meanings == "both")

    if reversed_count or two_way_count:
        log.warn(
            f"{table_name}: '{header}' is read as in TransCAD: -1 reverses a link ({reversed_count}), and 0 makes it "
            f"two-way ({two_way_count}). If it means something else, rename it."
        )

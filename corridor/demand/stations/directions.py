"""Directions of travel as files spell them: N, NB, Northbound, Nord, Ost, 270, a TMAS code, clockwise."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from corridor.read.tables.cells import key

NORTH, EAST, SOUTH, WEST = 0.0, 90.0, 180.0, 270.0

COMPASS_WORDS = {
    NORTH: "north nord norden noord norte nort sever severni polnoc północ norr pohjoinen",
    EAST: "east ost osten oost est este leste vychod vychodni wschod øst oster ita",
    SOUTH: "south sud suden sued sueden zuid sur sul jih jizni poludnie południe syd sør soder etela",
    WEST: "west westen ouest oeste ovest zapad zapadni zachod vest vast vaster lansi",
}
BEARING_OF_WORD = {key(word): bearing for bearing, words in COMPASS_WORDS.items() for word in words.split()}

ALPHABETS = ("nesw", "nosw", "neso", "nozw", "nøsv", "svjz")
"""The letters for north, east, south and west in English, German, the Romance languages, Dutch, Danish and Czech."""

DIAGONAL_LETTERS = {"ne": 45.0, "se": 135.0, "sw": 225.0, "nw": 315.0, "zo": 135.0, "zw": 225.0}

CLOCKWISE = {"clockwise", "cw", "imuhrzeigersinn", "uhrzeigersinn", "horaire", "senshoraire"}
ANTICLOCKWISE = {"anticlockwise", "counterclockwise", "acw", "ccw", "gegendenuhrzeigersinn", "antihoraire"}
BOTH_WAYS = {"both", "bothways", "bothdirections", "twoway", "2way", "beide", "querschnitt", "ns", "ew", "nbsb", "ebwb"}

FILLERS = re.compile(r"^(fahrtrichtung|richtung|richting|direction|towards|nach|to)|(bound|wards?|waerts|warts)$")
DEGREES = re.compile(r"(?P<figure>\d{1,3}([.,]\d+)?)\s*(?P<unit>°|deg|degrees|grad)?", re.IGNORECASE)

LAST_TMAS_CODE = 9
"""1 is north and 8 north-west; 9 and 0 are both ways."""


@dataclass(frozen=True)
class Direction:
    """With neither a bearing nor a sense, it tells nothing."""

    bearing: float | None = None
    is_exact: bool = False
    """The bearing is that of the road at the station, and not the direction on its signs."""
    is_clockwise: bool | None = None
    is_both_ways: bool = False
    doubt: str = ""

    @property
    def is_known(self) -> bool:
        return self.bearing is not None or self.is_clockwise is not None


def read_directions(texts: Iterable[str]) -> dict[str, Direction]:
    """They are read together, since O is east beside a W and west beside an E, and 3 may be a code or a bearing.

    >>> read_directions(["O", "W"])["O"].bearing, read_directions(["O", "E"])["O"].bearing
    (90.0, 270.0)
    """
    spellings = set(texts)
    alphabets = _alphabets_that_fit(spellings)
    figures = [_figure(match) for match in map(DEGREES.fullmatch, spellings) if match]

    directions = {}
    for text in spellings:
        match = DEGREES.fullmatch(text)
        directions[text] = _from_figure(match, figures) if match else _from_words(text, alphabets)

    return directions


def _figure(match: re.Match[str]) -> float:
    return float(match["figure"].replace(",", "."))


def _from_figure(match: re.Match[str], all_figures: list[float]) -> Direction:
    figure = _figure(match)
    if match["unit"] or max(all_figures) > LAST_TMAS_CODE:
        return Direction(figure % 360, is_exact=figure % 90 != 0) if figure <= 360 else Direction()

    # Many agencies number a road's directions 1 and 2, which says nothing of the compass.
    if max(all_figures) <= 2 or not figure.is_integer():
        return Direction()
    if figure in (0, LAST_TMAS_CODE):
        return Direction(is_both_ways=True)

    has_only_main_points = all(code % 2 == 1 or code == 0 for code in all_figures)
    doubt = "" if has_only_main_points else f"direction {figure:g} is taken as a TMAS code"
    return Direction((figure - 1) * 45, doubt=doubt)


def _from_words(text: str, alphabets: list[str]) -> Direction:
    word = FILLERS.sub("", key(text))
    if key(text) in BOTH_WAYS:
        return Direction(is_both_ways=True)
    if word in CLOCKWISE or word in ANTICLOCKWISE:
        return Direction(is_clockwise=word in CLOCKWISE)

    if len(word) == 1:
        return _from_letter(word, alphabets)
    if word in ("no", "so"):
        east_or_west = _from_letter("o", alphabets)
        bearing = _between(NORTH if word == "no" else SOUTH, east_or_west.bearing or EAST)
        return Direction(bearing, doubt=east_or_west.doubt)

    # A phrase names the direction of a road, as "I-210 WB" does. One such as "north to south" tells too much.
    bearing_of_whole = _bearing_of(word)
    if bearing_of_whole is not None:
        return Direction(bearing_of_whole)

    parts = re.split(r"[\s/_-]+", text)
    has_a_road_number = any(character.isdigit() for part in parts[:-1] for character in part)
    if has_a_road_number:
        return _from_words(parts[-1], alphabets)

    return Direction()


def _bearing_of(word: str) -> float | None:
    if word in BEARING_OF_WORD:
        return BEARING_OF_WORD[word]
    if word in ("nb", "eb", "sb", "wb"):
        return 90.0 * "nesw".index(word[0])
    if word.removesuffix("b") in DIAGONAL_LETTERS:
        return DIAGONAL_LETTERS[word.removesuffix("b")]

    for cut in range(1, len(word)):
        first, second = BEARING_OF_WORD.get(word[:cut]), BEARING_OF_WORD.get(word[cut:])
        if first in (NORTH, SOUTH) and second in (EAST, WEST):
            return _between(first, second)

    return None


def _between(north_or_south: float, east_or_west: float) -> float:
    if north_or_south == NORTH and east_or_west == WEST:
        return 315.0

    return (north_or_south + east_or_west) / 2


def _alphabets_that_fit(spellings: set[str]) -> list[str]:
    known_letters = set("".join(ALPHABETS))
    letters = {key(text) for text in spellings} & known_letters
    return [alphabet for alphabet in ALPHABETS if letters <= set(alphabet)] or list(ALPHABETS)


def _from_letter(letter: str, alphabets: list[str]) -> Direction:
    bearings = [90.0 * alphabet.index(letter) for alphabet in alphabets if letter in alphabet]
    if not bearings:
        return Direction()

    # S is south unless the other letters are Czech.
    if len(set(bearings)) == 1 or letter == "s":
        return Direction(bearings[0])

    name = COMPASS_WORDS[bearings[0]].split()[0]
    return Direction(bearings[0], doubt=f"direction {letter.upper()} is taken as {name}")


def angle_between(first: float, second: float) -> float:
    """From 0 to 180 degrees.

    >>> angle_between(350, 20)
    30
    """
    return abs((first - second + 180) % 360 - 180)

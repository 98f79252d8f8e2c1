"""The keys of a study file, and the values that each takes. Most are read off the public functions' keywords."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cache
from types import NoneType, UnionType
from typing import TypeAlias, Union, get_args, get_origin, get_type_hints

from corridor.api.evaluation import evaluate
from corridor.api.networks import import_network
from corridor.read.tables.table import FileOptions
from corridor.sources import FilePath

Values: TypeAlias = dict[str, object]
"""Settings by their keys. Only those that were given are there."""

Hint: TypeAlias = object
"""A type annotation."""

NO_SETTINGS = ("graph", "source", "options", "progress", "return")
"""The first two are the key `network`, and each of the `options` has a key of its own."""

QUESTIONS: dict[str, Hint] = {
    "target": str,
    "explain": str | Sequence[str],
    "route": tuple[str, str],
    "headroom": bool,
    "growth_pct": float,
    "base_year": int,
    "hidden": bool,
    "fixes": bool,
}
"""What is asked of the result."""

CAPTION: dict[str, Hint] = {"title": str, "project": str, "author": str}

SEGMENT_CHANGES: dict[str, Hint] = {"segments": Mapping[str, Mapping[str, object]]}

OF_THE_COMMAND_ALONE = ("output", "strip", "heatmap", "overwrite", "json", "scenario", "save_study")
"""A study file may come from anybody, so it cannot say what is written."""

LEAST_LIKENESS = 0.5
"""A key that is less like the unknown one, on difflib's scale, is not suggested."""

WORDS_FOR_TYPES: dict[Hint, str] = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
}


@cache
def keywords_of(function: Callable[..., object]) -> dict[str, Hint]:
    """The keywords that are settings, and their types."""
    hints = get_type_hints(function, localns={"CrsSource": str | int})
    return {name: hint for name, hint in hints.items() if name not in NO_SETTINGS}


@cache
def all_keys() -> dict[str, Hint]:
    of_functions = keywords_of(evaluate) | keywords_of(import_network) | keywords_of(FileOptions)
    return {"network": FilePath, **of_functions, **QUESTIONS, **CAPTION, **SEGMENT_CHANGES}


def those_of(function: Callable[..., object], values: Values) -> Values:
    """The settings that this function takes."""
    return {key: value for key, value in values.items() if key in keywords_of(function)}


def names_files(key: str) -> bool:
    return any(get_origin(hint) is os.PathLike for hint in _choices(all_keys()[key]))


def takes_a_list(key: str) -> bool:
    return any(get_origin(hint) is Sequence for hint in _choices(all_keys()[key]))


def unknown_key(key: str, known: Sequence[str]) -> str:
    """What to say of a key that is none of those known."""
    if key.replace("-", "_") in OF_THE_COMMAND_ALONE:
        flag = key.replace("_", "-")
        return f"'{key}' cannot stand in a study file. Give --{flag} on the command line."

    nearest = get_close_matches(key.lower(), known, n=1, cutoff=LEAST_LIKENESS)
    if nearest:
        return f"the key '{key}' is not known. Did you mean '{nearest[0]}'?"

    return f"the key '{key}' is not known. The keys are {', '.join(sorted(known))}."


def fits(value: object, hint: Hint) -> bool:
    """Whether a value from a TOML file is of this type.

    >>> fits(2, float | None), fits(True, float), fits(["a", "b"], tuple[str, str]), fits("ab", Sequence[str])
    (True, False, True, False)
    """
    return any(_fits_one_type(value, choice) for choice in _choices(hint))


def _fits_one_type(value: object, hint: Hint) -> bool:
    container = get_origin(hint)
    parts = get_args(hint)

    if container is Sequence:
        return isinstance(value, list) and all(fits(item, parts[0]) for item in value)
    if container is tuple:
        return isinstance(value, list) and len(value) == len(parts) and all(map(fits, value, parts))
    if container is Mapping:
        return isinstance(value, dict) and all(fits(item, parts[1]) for item in value.values())
    if hint is object:
        return type(value) in WORDS_FOR_TYPES
    if hint is float:
        return type(value) in (int, float)

    return type(value) is hint


def in_words(hint: Hint) -> str:
    """What a file may give for this type.

    >>> in_words(str | Sequence[str] | None)
    'text in quotes, or a list in [ ] of text in quotes'
    """
    words = [_one_type_in_words(choice) for choice in _choices(hint)]
    return ", or ".join(dict.fromkeys(filter(None, words)))


def _one_type_in_words(hint: Hint) -> str:
    """Nothing for a type that no file can give, such as a DataFrame."""
    container = get_origin(hint)
    parts = get_args(hint)

    if container is Sequence:
        return f"a list in [ ] of {in_words(parts[0])}"
    if container is tuple:
        return 'two texts in quotes, as ["from", "to"]'
    if container is Mapping:
        return f"a table, as {{ name = value }}, whose values are each {in_words(parts[1])}"
    if hint is object:
        return "a number, text in quotes, true or false"

    return WORDS_FOR_TYPES.get(hint, "")


def _choices(hint: Hint) -> Iterator[Hint]:
    if get_origin(hint) in (Union, UnionType):
        yield from (choice for choice in get_args(hint) if choice is not NoneType)
    else:
        yield hint

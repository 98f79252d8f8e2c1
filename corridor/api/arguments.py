"""Checks on the arguments of the public functions."""

import os
from collections.abc import Iterable
from numbers import Real
from typing import Any

from corridor.errors import CorridorError, Log, listing, suggestion
from corridor.parameters import Parameters
from corridor.read.parameters import read_parameters
from corridor.read.tables.files import locate
from corridor.read.tables.table import FileOptions
from corridor.schema import LETTERS

Target = str | os.PathLike[str]


def one_of(name: str, value: Any, choices: Iterable[str]) -> str:
    known = {choice.lower(): choice for choice in choices}
    text = str(value).strip().lower()
    if text not in known:
        raise CorridorError(f"{name} is '{value}'. Give one of {listing(known.values())}.{suggestion(text, known)}")
    return known[text]


def letter(target: str) -> int:
    return LETTERS.index(one_of("--target", target, LETTERS))


def positive(name: str, value: Any, most: float, optional: bool = False) -> None:
    if not (optional and value is None) and not (isinstance(value, Real) and 0 < float(value) <= most):
        raise CorridorError(
            f"{name} is {value}. Give a number above 0{f' and up to {most:g}' * (most < float('inf'))}."
        )


def several(values: Any) -> list[Any]:
    """One source or a list of them, as a list."""
    return [] if values is None else list(values) if isinstance(values, list | tuple) else [values]


def paths(*sources: Any) -> list[str]:
    """The files among these sources."""
    return [str(locate(source)[0].resolve()) for source in sources if isinstance(source, str | os.PathLike)]


def parameter_tables(sources: Any, options: FileOptions | None, log: Log) -> Parameters:
    plain = FileOptions(encoding=options.encoding, decimal=options.decimal) if options else FileOptions()
    return read_parameters(several(sources), plain, log)

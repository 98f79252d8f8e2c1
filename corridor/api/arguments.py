"""Checks on the arguments of the public functions."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import TypeVar, cast

from corridor.errors import CorridorError, Log, listing, suggestion
from corridor.parameters import Parameters
from corridor.read.parameters import read_parameters
from corridor.read.tables.files import locate
from corridor.read.tables.table import FileOptions
from corridor.schema import LETTERS
from corridor.sources import ParameterSources, TableSource

Item = TypeVar("Item")


def one_of(name: str, value: object, choices: Iterable[str]) -> str:
    """The choice that is meant, in any letter case."""
    known = {choice.lower(): choice for choice in choices}
    text = str(value).strip().lower()
    if text not in known:
        raise CorridorError(f"{name} is '{value}'. Give one of {listing(known.values())}.{suggestion(text, known)}")

    return known[text]


def letter(target: str) -> int:
    return LETTERS.index(one_of("--target", target, LETTERS))


def positive(name: str, value: object, most: float, optional: bool = False) -> None:
    if optional and value is None:
        return
    if isinstance(value, Real) and 0 < float(value) <= most:
        return

    wanted = "above 0" if math.isinf(most) else f"above 0 and up to {most:g}"
    raise CorridorError(f"{name} is {value}. Give a number {wanted}.")


def several(values: Item | Sequence[Item] | None) -> list[Item]:
    """One value or a list of them, as a list."""
    if values is None:
        return []
    if isinstance(values, list | tuple):
        return list(values)

    # What is left may be text, which is a sequence too, but is one value.
    return [cast(Item, values)]


def paths(*sources: object) -> list[str]:
    """The files among these sources."""
    files = []
    for source in sources:
        if isinstance(source, str | os.PathLike):
            path, _ = locate(source)
            files.append(str(path.resolve()))

    return files


def files_in_folders(files: list[str]) -> list[str]:
    """What lies in those of these paths that are folders."""
    return [
        str(member) for file in files if Path(file).is_dir() for member in Path(file).rglob("*") if member.is_file()
    ]


def parameter_tables(sources: ParameterSources, options: FileOptions | None, log: Log) -> Parameters:
    """Of the file options, only those that are not about one particular file apply."""
    general_options = FileOptions(encoding=options.encoding, decimal=options.decimal) if options else FileOptions()
    tables: list[TableSource] = several(sources)
    return read_parameters(tables, general_options, log)


@contextmanager
def in_place_of_queues(command: str) -> Iterator[None]:
    """For a command that always follows queues: its errors name it, and not an option that the user did not give."""
    try:
        yield
    except CorridorError as error:
        raise CorridorError(*[text.replace("--queues needs", f"{command} needs") for text in error.problems]) from None

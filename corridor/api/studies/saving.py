"""A study, or a command, written as a study file."""

import os
from pathlib import Path

import tomli_w

from corridor.api.arguments import several
from corridor.api.studies import keys
from corridor.api.studies.inheritance import differing_keys
from corridor.api.studies.keys import Values
from corridor.api.studies.reading import Scenario, StudyFile
from corridor.errors import CorridorError
from corridor.read.tables.files import locate
from corridor.report.backup import keep_copy
from corridor.report.files import behind_link, has_content, write_bytes
from corridor.version import VERSION

HEAD = f"# A study for corridor evaluate, saved by version {VERSION}. Paths start from this file's folder.\n\n"


def save_study(study: StudyFile, target: Path) -> Path | None:
    """If another file was there, it is kept as a copy, whose path is returned."""
    folder = target.parent.resolve()
    document = _table(study.common, folder)
    if study.scenarios:
        document["scenarios"] = {name: _own_table(each, study, folder) for name, each in study.scenarios.items()}

    try:
        content = (HEAD + tomli_w.dumps(document)).encode()
    except UnicodeEncodeError:
        raise CorridorError(f"{target} cannot be written: a file's name is not Unicode. Rename that file.") from None

    copy = None
    if has_content(target) and target.read_bytes() != content:
        copy = keep_copy(behind_link(target))

    write_bytes(content, target)
    return copy


def _own_table(scenario: Scenario, study: StudyFile, folder: Path) -> Values:
    """What sets the scenario apart from its base."""
    inherited = study.scenario(scenario.base).values
    differing = differing_keys(inherited, scenario.values)

    table: Values = {}
    if scenario.title:
        table["title"] = scenario.title
    if scenario.base is not None:
        table["base"] = scenario.base

    # A table would be merged with the one that it inherits.
    unset = [key for key in differing if key not in scenario.values or isinstance(inherited.get(key), dict)]
    if unset:
        table["unset"] = unset

    return table | _table({key: scenario.values[key] for key in differing if key in scenario.values}, folder)


def _table(values: Values, folder: Path) -> Values:
    """The caption first, and then in the order of the keys."""
    table: Values = {}
    for key in dict.fromkeys([*keys.CAPTION, *keys.all_keys()]):
        if key in values and keys.names_files(key):
            files = [_relative(str(source), folder) for source in several(values[key])]
            table[key] = files[0] if len(files) == 1 else files
        elif key in values:
            table[key] = values[key]

    return table


def _relative(source: str, folder: Path) -> str:
    """A file keeps its own name, even if it is a link. On another drive its path stays whole."""
    try:
        path, layer = locate(source)
    except CorridorError:  # It is an input of a scenario that overrides it, or a pattern without a match.
        path, layer = Path(source), None

    whole_path = path.parent.resolve() / path.name
    try:
        text = Path(os.path.relpath(whole_path, folder)).as_posix()
    except ValueError:
        text = whole_path.as_posix()

    if text.startswith("~"):
        text = f"./{text}"

    return text if layer is None else f"{text}#{layer}"

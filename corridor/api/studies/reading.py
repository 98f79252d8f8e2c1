"""A study file, read and checked. It is data: nothing in it is run, and it names no output."""

import glob
import os
import re
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path

from corridor.api.studies import keys
from corridor.api.studies.inheritance import overridden
from corridor.api.studies.keys import Values
from corridor.api.studies.toml_faults import PATH_MEND, fault_in_words
from corridor.errors import CorridorError, Log, listing, suggestion
from corridor.report.study_tables import short_name
from corridor.sources import FilePath

STUDY_SUFFIX = ".toml"

OF_THE_WHOLE_STUDY = ("project", "author", "scenarios")
OF_A_SCENARIO_ALONE = ("base", "unset")

LONGEST_QUOTE = 60

SWALLOWED_BACKSLASH = re.compile("[\b\t\n\f\r]")
"""What TOML makes of a backslash in double quotes before b, t, n, f or r."""


@dataclass(frozen=True)
class Scenario:
    name: str
    """Empty for the one evaluation of a file without scenarios, or of the flags alone."""
    values: Values
    """All that holds for it, the inherited settings too. Paths lead from the working folder."""
    place: str = ""
    """For messages."""
    base: str | None = None
    title: str = ""


@dataclass(frozen=True)
class StudyFile:
    path: Path | None
    common: Values
    """What stands at the top."""
    scenarios: dict[str, Scenario]

    @property
    def name(self) -> str:
        return "" if self.path is None else self.path.name

    def with_overrides(self, overrides: Values) -> "StudyFile":
        scenarios = {}
        for name, old in self.scenarios.items():
            scenarios[name] = replace(old, values=overridden(old.values, overrides))

        return StudyFile(self.path, overridden(self.common, overrides), scenarios)

    def of_one_scenario(self, scenario: Scenario) -> "StudyFile":
        return StudyFile(self.path, scenario.values, {})

    def scenario(self, name: str | None) -> Scenario:
        """Without a name, the settings at the top."""
        if name is None:
            return Scenario("", self.common, self.name)
        if not self.scenarios:
            raise CorridorError("--scenario needs a study file that has scenarios. Leave it out.")
        if name not in self.scenarios:
            known = listing(self.scenarios, len(self.scenarios))
            raise CorridorError(
                f"{self.name} has no scenario '{name}'. It has {known}.{suggestion(name, self.scenarios)}"
            )

        return self.scenarios[name]


def is_study_file(source: str) -> bool:
    return source.lower().endswith(STUDY_SUFFIX)


def read_study(source: FilePath) -> StudyFile:
    path = Path(source)
    document = _parsed(path)
    log = Log()

    tables = _scenario_tables(document.pop("scenarios", {}), path.name, log)
    _check_top(document, path.name, log)
    for name, table in tables.items():
        _check_scenario(table, _place(path, name), list(tables), log)
    log.check()

    common = _with_paths_from(path.parent, document)
    scenarios = {}
    for name, table in tables.items():
        values = common
        for ancestor in _lineage(name, tables, path):
            values = _inherit(values, tables[ancestor], path.parent)

        base = str(table["base"]) if "base" in table else None
        scenarios[name] = Scenario(name, values, _place(path, name), base, str(table.get("title", "")))

    return StudyFile(path, common, scenarios)


def _place(path: Path, scenario: str) -> str:
    return f"{path.name}, scenario '{scenario}'"


def _parsed(path: Path) -> Values:
    try:
        text = path.read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        raise CorridorError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise CorridorError(f"{path} cannot be read ({error.strerror}). Name a study file.") from None
    except UnicodeDecodeError:
        raise CorridorError(f"{path.name} is not in UTF-8, as a TOML file must be. Save it in that encoding.") from None

    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise CorridorError(f"{path.name} is not valid TOML: {fault_in_words(text, str(error))}") from None


# Checks


def _scenario_tables(scenarios: object, file_name: str, log: Log) -> dict[str, Values]:
    if not isinstance(scenarios, dict) or not all(isinstance(table, dict) for table in scenarios.values()):
        raise CorridorError(f"{file_name}: begin each scenario with a line of its own, such as [scenarios.today].")

    name_by_spelling: dict[str, str] = {}
    for name in scenarios:
        earlier = name_by_spelling.setdefault(short_name(name).lower(), name)
        if not name.strip():
            log.error(f"{file_name}: a scenario has an empty name. Name it.")
        elif earlier != name:
            log.error(f"{file_name}: the scenarios '{earlier}' and '{name}' would share a layer's name. Rename one.")

    return scenarios


def _check_top(table: Values, place: str, log: Log) -> None:
    for key, value in table.items():
        if key in OF_A_SCENARIO_ALONE:
            log.error(f"{place}: '{key}' belongs to a scenario. Move it below that scenario's line.")
        elif key == "scenario" and isinstance(value, dict):
            log.error(f"{place}: the key 'scenario' is not known. Did you mean 'scenarios'?")
        else:
            _check_setting(key, value, place, ["scenarios"], log)

    _refuse_rivals(table, place, log)


def _check_scenario(table: Values, place: str, names: list[str], log: Log) -> None:
    for key, value in table.items():
        if key in OF_THE_WHOLE_STUDY:
            log.error(f"{place}: '{key}' belongs to the whole study. Move it above the first scenario.")
        elif key == "base":
            _check_base(value, place, names, log)
        elif key == "unset":
            _check_unset(value, place, log)
        elif key[:1].isdigit() and isinstance(value, dict):
            log.error(f"{place}: '{key}' is no key. Put a name with a dot in quotes, as in [scenarios.\"V1.2\"].")
        else:
            _check_setting(key, value, place, list(OF_A_SCENARIO_ALONE), log)

    _refuse_rivals(table, place, log)


def _check_setting(key: str, value: object, place: str, other_keys: list[str], log: Log) -> None:
    hint = keys.all_keys().get(key)
    if hint is None:
        log.error(f"{place}: {keys.unknown_key(key, [*keys.all_keys(), *other_keys])}")
    elif keys.fits(value, hint):
        if keys.names_files(key) and "" in _as_list(value):
            log.error(f'{place}: {key} is empty. Name a file, or in a scenario write unset = ["{key}"].')
        elif keys.names_files(key) and any(SWALLOWED_BACKSLASH.search(str(name)) for name in _as_list(value)):
            log.error(f"{place}: {key} has a \\ in double quotes, where it means something else. {PATH_MEND}")
    elif key == "scale":
        log.error(f"{place}: scale is {_quoted(value)}. Give a number. For 8 % more, that is 1.08.")
    elif key == "segments":
        log.error(
            f"{place}: segments takes a table for each id, such as [segments.entry] with lanes = 3 below it. "
            'Put an id with a dot or a space in "quotes".'
        )
    else:
        log.error(f"{place}: {key} is {_quoted(value)}. Give {keys.in_words(hint)}.")


def _check_base(base: object, place: str, names: list[str], log: Log) -> None:
    if not isinstance(base, str):
        log.error(f"{place}: base is {_quoted(base)}. Give a scenario's name in quotes.")
    elif base not in names:
        log.error(f"{place}: its base '{base}' is no scenario. Give one of {listing(names)}.{suggestion(base, names)}")


def _check_unset(unset: object, place: str, log: Log) -> None:
    for key in _as_list(unset):
        if not isinstance(key, str):
            log.error(f'{place}: unset is {_quoted(unset)}. Give a list of keys, such as ["speeds"].')
        elif key not in keys.all_keys():
            log.error(f"{place}, unset: {keys.unknown_key(key, list(keys.all_keys()))}")


def _refuse_rivals(table: Values, place: str, log: Log) -> None:
    if "demand" in table and "counts" in table:
        log.error(f"{place} has both demand and counts. Keep one of them.")


def _quoted(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return f"the text '{text[:LONGEST_QUOTE]}'" if isinstance(value, str) else text[:LONGEST_QUOTE]


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


# Scenarios


def _lineage(name: str, tables: dict[str, Values], path: Path) -> list[str]:
    """The scenario's first ancestor, and so on down to itself."""
    names = [name]
    while "base" in tables[names[-1]]:
        base = str(tables[names[-1]]["base"])
        if base in names:
            circle = " -> ".join([*names[names.index(base) :], base])
            raise CorridorError(f"{path.name}: the bases form a cycle, {circle}. Take the base off one of them.")
        names.append(base)

    return names[::-1]


def _inherit(inherited: Values, table: Values, folder: Path) -> Values:
    """What is unset goes first, so that a scenario can start a table such as `defaults` afresh."""
    unset: Values = {str(key): None for key in _as_list(table.get("unset", []))}
    own = {key: value for key, value in table.items() if key not in (*OF_A_SCENARIO_ALONE, "title")}
    return overridden(overridden(inherited, unset), _with_paths_from(folder, own))


# Paths


def _with_paths_from(folder: Path, table: Values) -> Values:
    values = dict(table)
    for key, value in table.items():
        if keys.names_files(key):
            files = [file for name in _as_list(value) for file in _files_named(str(name), folder)]
            values[key] = files[0] if len(files) == 1 and not keys.takes_a_list(key) else files or None

    return values


def _files_named(name: str, folder: Path) -> list[str]:
    """One file, or those that a pattern matches. Either may end in #LAYER."""
    if not os.path.exists(folder / name):
        name = name.replace("\\", "/")  # A study that was written on Windows runs elsewhere too.

    name = os.path.expanduser(name)
    as_written = str(folder / name)

    readings = [(name, "")]
    if "#" in name:
        file_name, _, layer = name.rpartition("#")
        readings.append((file_name, f"#{layer}"))

    if any(os.path.exists(folder / file_name) for file_name, _ in readings):
        return [as_written]

    for pattern, layer in readings:
        matches = sorted(glob.glob(pattern, root_dir=folder))
        if matches:
            return [f"{folder / match}{layer}" for match in matches]

    return [as_written]

"""The flags of `corridor evaluate`, as the settings of a study file."""

from typing import TYPE_CHECKING

from typer import Context

from corridor.cli import options

if TYPE_CHECKING:
    from corridor.api.studies.keys import Values
    from corridor.api.studies.reading import StudyFile

KEY_OF_OPTION = {"default": "defaults", "column": "columns", "snap": "snap_m", "growth": "growth_pct"}
"""The other options have the name of their key."""


def study_and_overrides(network: str, context: Context) -> tuple["StudyFile", "Values"]:
    """The study file, or a study of nothing but the network; and the flags that were really given."""
    from corridor.api.studies.keys import OF_THE_COMMAND_ALONE
    from corridor.api.studies.reading import StudyFile, is_study_file, read_study

    overrides = {}
    for parameter in context.command.params:
        name = str(parameter.name)
        source = context.get_parameter_source(name)
        was_given = source is not None and source.name == "COMMANDLINE"
        if was_given and name not in ("network", *OF_THE_COMMAND_ALONE):
            overrides[KEY_OF_OPTION.get(name, name)] = _setting(name, context.params[name])

    if is_study_file(network):
        return read_study(network), overrides

    return StudyFile(None, {"network": network}, {}), overrides


def _setting(option: str, value: object) -> object:
    """An option's value as a study file would give it."""
    if option == "bbox":
        figures = options.bounding_box(str(value))
        return None if figures is None else [_number_if_it_is_one(text) for text in figures]
    if not isinstance(value, list | tuple):
        return value

    texts = [str(text) for text in value]
    if option in ("default", "column"):
        return options.assignments(option, texts)
    if option in ("counts", "speeds"):
        return options.count_files(texts)
    if option == "counts_at":
        return options.counts_at(texts)

    return texts


def _number_if_it_is_one(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text

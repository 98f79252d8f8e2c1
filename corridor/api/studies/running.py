"""One scenario, from its settings to its result. The command's flags alone take the same way."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from inspect import signature
from typing import TypeVar, cast

import pandas as pd

from corridor.api.arguments import letter, paths, several
from corridor.api.checksums import start_checksums
from corridor.api.evaluation import evaluate
from corridor.api.networks import import_network, load
from corridor.api.results import Result
from corridor.api.studies import keys
from corridor.api.studies.changes import ChangedNetwork, changed_network
from corridor.api.studies.keys import Values, those_of
from corridor.api.studies.reading import Scenario, StudyFile
from corridor.demand.precedence import TRAFFIC_COLUMNS
from corridor.errors import CorridorError, Log, listing
from corridor.read.roads.links import Selection
from corridor.read.tables.table import FileOptions
from corridor.result.measured_study import MeasuredStudy
from corridor.result.tables import RecordedSetting
from corridor.sources import NetworkSource, Progress, SegmentGraph

DEFAULT_TARGET = "D"

Returned = TypeVar("Returned")


@dataclass(frozen=True)
class Run:
    """A scenario's result, and the answers to what it asks of that."""

    scenario: Scenario
    result: Result
    tables: dict[str, pd.DataFrame]
    worksheets: dict[str, str]

    @property
    def goal(self) -> str:
        """The letter that headroom and fixes aim at."""
        return _goal(self.scenario.values).upper()

    @property
    def route(self) -> tuple[str, str] | None:
        return cast("tuple[str, str] | None", self.scenario.values.get("route"))

    @property
    def misses(self) -> int | None:
        """How many segments are worse than the target; None without one."""
        if "target" not in self.scenario.values:
            return None

        return int((self.result._study.los.max(axis=1) > letter(self.goal)).sum())


class Runner:
    """Runs the scenarios of one study. A network that several of them share is read once."""

    def __init__(self, study: StudyFile, progress: Progress | None) -> None:
        self._study = study
        self._progress = progress
        self._graphs: dict[str, SegmentGraph] = {}

    def check(self, scenario: Scenario) -> None:
        """What can be refused before any work starts."""
        values = scenario.values
        with _naming_the_place(scenario):
            letter(_goal(values))
            _call(FileOptions, **those_of(FileOptions, values))
            if "network" not in values:
                raise CorridorError('there is no network. Name it at the top of the file, as network = "road.csv".')

            if self._study.path is not None:
                _check_files(values)

    def run(self, scenario: Scenario) -> Run:
        with _naming_the_place(scenario):
            result = self._evaluated(scenario)
            ids: list[str] = several(cast("str | list[str] | None", scenario.values.get("explain")))
            worksheets = {segment_id: result.explain(segment_id) for segment_id in ids}
            return Run(scenario, result, _answers(result, scenario.values), worksheets)

    def _evaluated(self, scenario: Scenario) -> Result:
        values = scenario.values
        options = _call(FileOptions, **those_of(FileOptions, values))
        progress = self._progress_of(scenario)
        selection = _road_selection(values)

        source = cast(NetworkSource, values["network"])
        changes = cast("Mapping[str, Mapping[str, object]]", values.get("segments", {}))
        if not (selection or changes or self._study.scenarios):
            return self._with_caption(_call(evaluate, source, **_keywords(values, options, progress)), scenario)

        checksums = start_checksums({key: values.get(key) for key in keys.all_keys() if keys.names_files(key)})
        changed = changed_network(self._graph(source, selection, options, progress), changes)
        result = _call(evaluate, changed.graph, **_keywords(values, options, progress))

        _warn_of_idle_changes(result, changed, values)
        result = _recording_the_network(result, changed, selection, checksums)
        return self._with_caption(result, scenario)

    def _graph(
        self, source: NetworkSource, selection: Values, options: FileOptions, progress: Progress | None
    ) -> SegmentGraph:
        """A graph or DataFrame given in Python is the same for all scenarios, so its description is key enough."""
        key = repr((source, selection, options))
        if key in self._graphs:
            return self._graphs[key]

        if selection:
            graph = _call(import_network, source, **selection, options=options, progress=progress)
        else:
            log = Log()
            graph = load(source, Selection(), options, log, progress).copy()
            log.check()
            graph.graph["warnings"] = [*log.warnings, *graph.graph.get("warnings", ())]

        self._graphs[key] = graph
        return graph

    def _progress_of(self, scenario: Scenario) -> Progress | None:
        progress = self._progress
        if progress is None or not scenario.name:
            return progress

        return lambda task, share_done: progress(f"{scenario.name}: {task}", share_done)

    def _with_caption(self, result: Result, scenario: Scenario) -> Result:
        """The study file is an input too, which no output may replace."""
        caption = {key: str(scenario.values[key]) for key in keys.CAPTION if key in scenario.values}
        if scenario.name:
            caption["scenario"] = scenario.title or scenario.name

        tables = result._tables
        inputs = (*tables.inputs, *paths(self._study.path, scenario.values.get("keep")))
        return Result(replace(tables, caption=caption, inputs=inputs))


def _call(function: Callable[..., Returned], *arguments: object, **keywords: object) -> Returned:
    """The settings were checked against the function's own annotations when they were read."""
    return function(*arguments, **keywords)


@contextmanager
def _naming_the_place(scenario: Scenario) -> Iterator[None]:
    try:
        yield
    except CorridorError as error:
        if not scenario.place:
            raise
        raise CorridorError(*(f"{scenario.place}: {problem}" for problem in error.problems)) from None


def _check_files(values: Values) -> None:
    for key, value in values.items():
        if not keys.names_files(key):
            continue

        sources: list[object] = several(value)
        if len(sources) > 1 and not keys.takes_a_list(key):
            raise CorridorError(f"{key} takes one file, and its pattern matches {listing(sources)}. Name one.")

        try:
            paths(*sources)
        except CorridorError as error:
            raise CorridorError(f"{key} is {error} A study file's paths start from its own folder.") from None


def _goal(values: Values) -> str:
    return str(values.get("target", DEFAULT_TARGET)).strip()


def _keywords(values: Values, options: FileOptions, progress: Progress | None) -> Values:
    """Those of `evaluate`, in one form whether a file or a flag gave them."""
    keywords: Values = {"options": options, "progress": progress}
    for key, value in those_of(evaluate, values).items():
        hint = keys.all_keys()[key]
        if type(value) is int and keys.fits(0.5, hint):
            value = float(value)
        if isinstance(value, list) and not keys.takes_a_list(key):
            value = tuple(value)
        keywords[key] = value

    return keywords


def _road_selection(values: Values) -> Values:
    """The keywords of `import_network` that differ from its defaults."""
    parameters = signature(import_network).parameters

    selection: Values = {}
    for key, value in those_of(import_network, values).items():
        is_plain = isinstance(value, str | int | float | list)
        if not (is_plain and value in (parameters[key].default, [])):
            selection[key] = value

    return selection


def _recording_the_network(
    result: Result, changed: ChangedNetwork, selection: Values, checksums: Callable[[], dict[str, str]]
) -> Result:
    """`evaluate` saw only a graph. The result is to record the file, and what was done to it."""
    tables = result._tables

    options: dict[str, RecordedSetting] = dict(tables.options)
    for key, value in selection.items():
        if key != "keep":
            options[key] = ", ".join(_recorded(item) for item in several(value))

    statements = list(tables.statements)
    if changed.changes:
        options["segments"] = "; ".join(f"{segment_id}: {text}" for segment_id, text in changed.changes.items())
        statements.append(changed.statement())

    return Result(replace(tables, options=options, statements=statements, checksums=checksums))


def _recorded(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _warn_of_idle_changes(result: Result, changed: ChangedNetwork, values: Values) -> None:
    study = result._study
    volumes = [name for name in TRAFFIC_COLUMNS if name in changed.columns]
    if volumes and ("demand" in values or "counts" in values or "demand" in changed.graph.graph):
        study.warn(
            f"The study changes {listing(volumes)}, but {study.demand.name} overrides the network wherever it gives "
            "a figure. Change it there."
        )

    if changed.changes and isinstance(study, MeasuredStudy):
        study.warn(
            "The speeds were measured on the road as it was, so what was slow stays at F whatever the study changes. "
            "To try a measure, run corridor fit and make the study of its tables."
        )


def _answers(result: Result, values: Values) -> dict[str, pd.DataFrame]:
    goal = _goal(values)
    route: list[str] = several(cast("list[str] | None", values.get("route")))
    is_one_hcm_facility = result._study.settings.is_hcm and len(result._study.net.roads) == 1

    tables = {}
    if route or is_one_hcm_facility:
        tables["route"] = result.route(*route)
    if values.get("headroom") or "growth_pct" in values:
        years = {key: values[key] for key in ("growth_pct", "base_year") if key in values}
        tables["headroom"] = _call(result.headroom, goal, **years)
    if values.get("hidden"):
        tables["hidden"] = result.hidden(goal)
    if values.get("fixes"):
        tables["fixes"] = result.fixes(goal)

    return tables

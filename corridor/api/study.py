"""A study file: today, a design year and its variants, rated side by side."""

from dataclasses import replace
from functools import cached_property

import pandas as pd

from corridor.api.checksums import start_checksums
from corridor.api.comparison import Comparison
from corridor.api.results import Result
from corridor.api.studies import keys
from corridor.api.studies.inheritance import differing_keys
from corridor.api.studies.keys import Values
from corridor.api.studies.reading import Scenario, StudyFile, read_study
from corridor.api.studies.running import Run, Runner
from corridor.errors import CorridorError, listing
from corridor.report import write
from corridor.report.files import TABLES, check_target
from corridor.report.study_answer import study_statements, study_summary
from corridor.report.study_files import RatedStudy, study_export, study_json
from corridor.report.study_tables import RatedScenario, Saving, comparison_table, scenario_table
from corridor.report.summary import bullets
from corridor.result.measured_study import MeasuredStudy
from corridor.sources import FilePath, Progress

STUDY_FORMATS = (".gpkg", ".geojson", *TABLES, ".json", ".html")

NO_PART_OF_THE_RATING = (*keys.QUESTIONS, *keys.CAPTION, "units", "nth_hour")


class StudyResult:
    """The rated scenarios of a study file. `results` has each one's `Result`, by name and in the file's order."""

    def __init__(self, study: StudyFile, runs: list[Run], warnings: list[str]) -> None:
        self._runs = runs
        self.results: dict[str, Result] = {run.scenario.name: run.result for run in runs}

        self._rated = RatedStudy(
            file_name=study.name,
            caption={key: str(study.common[key]) for key in keys.CAPTION if key in study.common},
            scenarios=_with_savings(runs),
            checksums=start_checksums({"study": study.path}),
            own_warnings=[*warnings, *_warnings_on_speeds(runs)],
        )

    @cached_property
    def scenarios(self) -> pd.DataFrame:
        """One row for each scenario: its weakest element, and what it saves against its base or the first one."""
        return scenario_table(self._rated.scenarios)

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row for each segment, with columns such as `los_NAME` and `x_NAME` for each scenario."""
        return comparison_table(self._rated.scenarios)

    @property
    def warnings(self) -> list[str]:
        """Those of all scenarios, each once, and what `write` kept of yours."""
        return self._rated.warnings

    @property
    def assumptions(self) -> list[str]:
        """Those of all scenarios, each once."""
        return study_statements(self._rated.scenarios)

    def write(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Write the format that the suffix names.

        Args:
            path: Ends in .html, .gpkg, .geojson, .csv, .xlsx, .parquet or .json.
            overwrite: Allow `path` to be one of the inputs.
        """
        target = check_target(path, STUDY_FORMATS, () if overwrite else self._inputs)
        suffix = target.suffix.lower()

        if suffix == ".html":
            from corridor.report.html.study_page import study_html

            write.write_text(study_html(self._rated), target)
        elif suffix == ".json":
            write.write_text(study_json(self._rated), target)
        else:
            write.write_export(study_export(self._rated, self._inputs, has_layers=suffix == ".gpkg"), target)

    @property
    def _inputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(file for result in self.results.values() for file in result._tables.inputs))

    def __repr__(self) -> str:
        parts = [study_summary(self._rated.scenarios, self._rated.caption.get("title", ""))]
        if self.warnings:
            parts.append(f"Warnings\n{bullets(self.warnings)}")

        return "\n\n".join(parts)


def evaluate_study(
    path: FilePath, *, scenario: str | None = None, progress: Progress | None = None, **settings: object
) -> StudyResult:
    """Rate the scenarios of a study file.

    Args:
        path: A TOML file. One without scenarios gives a single result, which is named as the file is without .toml.
        scenario: Rate only this one.
        progress: Called with a task's name and the share of it that is done.
        settings: Any of the file's keys, which then hold for every scenario. None takes a setting away.

    Raises:
        CorridorError: With every fault in the file, or with those in the input of the first scenario that has any.
    """
    for key in settings:
        if key not in keys.all_keys():
            raise CorridorError(f"evaluate_study: {keys.unknown_key(key, list(keys.all_keys()))}")

    return rate_scenarios(read_study(path), settings, scenario, progress)


def rate_scenarios(
    as_written: StudyFile, overrides: Values, only: str | None, progress: Progress | None
) -> StudyResult:
    study = as_written.with_overrides(overrides)
    scenarios = _chosen(study, only)

    runner = Runner(study, progress)
    for scenario in scenarios:
        runner.check(scenario)

    runs = []
    for number, scenario in enumerate(scenarios):
        if progress is not None:
            progress(f"Scenario {number + 1} of {len(scenarios)}: {scenario.name}", 0)
        runs.append(runner.run(scenario))

    return StudyResult(study, runs, [] if only else _warnings_on_overrides(as_written, study))


def _chosen(study: StudyFile, only: str | None) -> list[Scenario]:
    if only is not None:
        return [study.scenario(only)]
    if not study.scenarios:
        return [replace(study.scenario(None), name=study.name.rpartition(".")[0] or study.name)]

    return list(study.scenarios.values())


def _warnings_on_overrides(as_written: StudyFile, study: StudyFile) -> list[str]:
    """--scale 1.1 makes today and the design year the same, which is seldom meant."""
    levelled: dict[str, None] = {}
    names = list(study.scenarios)
    for name in names[1:]:
        before = differing_keys(as_written.scenarios[names[0]].values, as_written.scenarios[name].values)
        after = differing_keys(study.scenarios[names[0]].values, study.scenarios[name].values)
        levelled |= dict.fromkeys(key for key in before if key not in after)

    if not levelled:
        return []

    return [f"The scenarios of {study.name} differ in {listing(levelled)}, but that is overridden in all of them."]


def _warnings_on_speeds(runs: list[Run]) -> list[str]:
    """Measured speeds make a segment F where the manual does not, and they hold only for what was measured."""
    measured = [run for run in runs if isinstance(run.result._study, MeasuredStudy)]
    names = listing(f"'{run.scenario.name}'" for run in measured)

    warnings = []
    if 0 < len(measured) < len(runs):
        warnings.append(
            f"Measured speeds set letters in {names}, but not in the other scenarios. A segment can look better there "
            "for that reason alone."
        )

    for run in measured[1:]:
        differing = differing_keys(measured[0].scenario.values, run.scenario.values)
        others = [key for key in differing if key in ("network", "demand", "counts", "events")]
        if others and "speeds" not in differing and ("speeds" in run.scenario.values or "counts" not in differing):
            warnings.append(
                f"'{run.scenario.name}' has the speeds of '{measured[0].scenario.name}', but differs in "
                f"{listing(others)}. Speeds hold only for the road and the traffic that were measured."
            )

    return warnings


def _with_savings(runs: list[Run]) -> list[RatedScenario]:
    run_by_name = {run.scenario.name: run for run in runs}
    reference_of = _references(runs)
    savings = {name: _saving(run_by_name[other], run_by_name[name]) for name, other in reference_of.items()}

    scenarios = []
    for name, run in run_by_name.items():
        without_measures = name
        while (step := savings.get(without_measures)) and step.is_by_the_road_alone:
            without_measures = step.against.name

        of_all_measures = None
        if without_measures == reference_of.get(name):
            of_all_measures = savings[name]
        elif without_measures != name:
            of_all_measures = _saving(run_by_name[without_measures], run)

        scenarios.append(replace(_rated(run), saving=savings.get(name), saving_of_all_measures=of_all_measures))

    return scenarios


def _references(runs: list[Run]) -> dict[str, str]:
    """What each scenario is set against: its base, or else the first one, unless that is built on it."""
    names = [run.scenario.name for run in runs]
    references = {run.scenario.name: str(run.scenario.base) for run in runs if run.scenario.base in names}

    origin_of_the_first = names[0]
    while origin_of_the_first in references:
        origin_of_the_first = references[origin_of_the_first]

    return {name: references.get(name, names[0]) for name in names if name != origin_of_the_first}


def _rated(run: Run) -> RatedScenario:
    target = None if run.misses is None else run.goal
    scenario = run.scenario
    return RatedScenario(
        scenario.name, scenario.title, run.result._tables, run.tables, run.worksheets, target, run.misses
    )


def _saving(before: Run, after: Run) -> Saving | None:
    """None for networks that have no segment in common."""
    if set(before.result._study.net.ids).isdisjoint(after.result._study.net.ids):
        return None

    comparison = Comparison(before.result, after.result)
    verdicts = comparison.table["verdict"]
    differing = differing_keys(before.scenario.values, after.scenario.values)
    return Saving(
        against=_rated(before),
        differs_in=[key for key in differing if key not in NO_PART_OF_THE_RATING],
        better=int((verdicts == "better").sum()),
        worse=int((verdicts == "worse").sum()),
        delay_h=comparison.delay_saved_h,
    )

"""A study as files: tables, GIS layers and JSON."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from corridor.report import palette
from corridor.report.export import Export, records
from corridor.report.layout import side_setting
from corridor.report.result_files import assumption_table, to_document, to_export
from corridor.report.study_answer import savings, study_answer, study_warnings
from corridor.report.study_tables import RatedScenario, comparison_lines, comparison_table, scenario_table, short_name
from corridor.result.tables import checksum_settings
from corridor.version import FORMAT_VERSION, VERSION


@dataclass(frozen=True)
class RatedStudy:
    file_name: str
    caption: Mapping[str, str]
    scenarios: Sequence[RatedScenario]
    checksums: Callable[[], dict[str, str]]
    """That of the study file. Each scenario has those of its own inputs."""
    own_warnings: list[str]

    @property
    def warnings(self) -> list[str]:
        return [*self.own_warnings, *study_warnings(self.scenarios)]

    @property
    def settings(self) -> dict[str, str]:
        return {"study": self.file_name, **self.caption}

    def warn(self, text: str) -> None:
        if text not in self.own_warnings:
            self.own_warnings.append(text)


def study_export(study: RatedStudy, inputs: tuple[str, ...], has_layers: bool) -> Export:
    """The comparison, coloured by each segment's worst letter in any scenario."""
    table = comparison_table(study.scenarios)
    lines, first_drawn = comparison_lines(study.scenarios, table["id"].tolist())
    net = study.scenarios[first_drawn].tables.study.net

    settings: dict[str, object] = {**study.settings, **checksum_settings(study.checksums()), **side_setting(net)}
    for scenario in study.scenarios:
        settings |= {f"scenarios.{scenario.name}.{name}": value for name, value in scenario.tables.record.items()}

    return Export(
        table,
        lines,
        net.crs,
        coloured_by="worst_los",
        colours=palette.LOS,
        layer="comparison",
        settings=settings,
        others=partial(_further_tables, study, has_layers),
        further_maps={f"scenario_{short_name(each.name)}": to_export(each.tables, {}) for each in study.scenarios},
        warn=study.warn,
        inputs=inputs,
    )


def _further_tables(study: RatedStudy, has_layers: bool) -> dict[str, pd.DataFrame]:
    """Each but the first holds the rows of all scenarios. On a map the bottlenecks would lie on one another."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for scenario in study.scenarios:
        tables = {} if has_layers else {"bottlenecks": scenario.tables.bottlenecks}
        tables |= {"assumptions": assumption_table(scenario.tables), **scenario.extra}

        for name, table in tables.items():
            parts.setdefault(name, []).append(table.assign(scenario=scenario.name)[["scenario", *table.columns]])

    if study.own_warnings:
        parts["assumptions"].append(pd.DataFrame({"type": "warning", "text": study.own_warnings}))

    stacked = {name: _stacked(tables) for name, tables in parts.items()}
    return {"scenarios": scenario_table(study.scenarios), **stacked}


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Scenarios may differ in their columns, and a column may be empty in some."""
    return pd.concat([table.astype(object) for table in tables], ignore_index=True).infer_objects()


def study_json(study: RatedStudy) -> str:
    """Under `results` stands what --scenario NAME prints for each."""
    scenarios = study.scenarios
    document = {
        "answer": study_answer(scenarios),
        "savings": savings(scenarios),
        "scenarios": records(scenario_table(scenarios)),
        "comparison": records(comparison_table(scenarios)),
        "results": {each.name: to_document(each.tables, each.extra, each.worksheets) for each in scenarios},
        "warnings": study.warnings,
        "settings": {"version": VERSION, "format_version": FORMAT_VERSION, **study.settings},
        "sha256": study.checksums(),
    }
    return json.dumps(document, allow_nan=False)

"""Gathers what the template study.html shows. Each scenario's map is that of the single report."""

import json
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from corridor.report.html.grid import Grid, grid_of
from corridor.report.html.pages import Findings, TableSection, embedded_png, findings_of, page_values, table_sections
from corridor.report.html.script_data import ScriptData, script_data
from corridor.report.readable import readable_cell, title_of
from corridor.report.study_answer import (
    SCENARIO_HEADINGS,
    X_WITH_QUEUES,
    common_notes,
    meaning_of_a_saving,
    overview,
    savings,
    study_answer,
    study_statements,
)
from corridor.report.study_files import RatedStudy
from corridor.report.study_tables import RatedScenario, comparison_table, short_name, telling_first
from corridor.report.templating import render
from corridor.result.tables import checksum_settings
from corridor.version import VERSION

MOST_DATA_BYTES = 30_000_000
"""For the maps of all scenarios. Beyond their share of this they lose their worksheets, and then their periods."""

MOST_SEGMENT_ROWS = 500

MOST_SCENARIOS_ABREAST = 6
"""So many fit a printed page. More go into further tables."""


class Rating(NamedTuple):
    los: str
    x: str
    is_changed: bool
    """Its letter is not that of the scenario which it is set against."""


class SegmentRow(NamedTuple):
    id: str
    kind: str
    ratings: list[Rating]


class SegmentTable(NamedTuple):
    names: list[str]
    rows: list[SegmentRow]


class ScenarioPart(NamedTuple):
    name: str
    title: str
    method: str
    saving: str
    findings: Findings
    sections: list[TableSection]
    printed_map: str
    left_out: str
    """What its map lacks, for the page's size."""
    map_html: str
    script: str
    settings: dict[str, object]


def study_html(study: RatedStudy) -> str:
    """One file that works offline."""
    scenarios = study.scenarios
    saving_by_name = savings(scenarios)
    table, differing = telling_first(comparison_table(scenarios), scenarios)
    rows = table.head(MOST_SEGMENT_ROWS).to_dict("records")

    most_bytes = MOST_DATA_BYTES // len(scenarios)
    data = {scenario.name: script_data(scenario.tables) for scenario in scenarios}
    left_out = {name: _cut_to_size(each, most_bytes) for name, each in data.items()}
    values = {scenario.name: page_values(scenario.tables, data[scenario.name]) for scenario in scenarios}

    parts = []
    for scenario in scenarios:
        name = scenario.name
        parts.append(_scenario_part(scenario, values[name], saving_by_name.get(name, ""), left_out[name]))

    first_values = values[scenarios[0].name]
    return render(
        "study.html",
        name=study.file_name,
        caption=study.caption,
        answer=study_answer(scenarios),
        overview=_overview(scenarios),
        scenarios=parts,
        meaning_of_a_saving=meaning_of_a_saving(scenarios),
        segment_tables=_segment_tables([{str(key): cell for key, cell in row.items()} for row in rows], scenarios),
        segment_count=len(table),
        differing=differing,
        all_limits=_distinct([each["limits"] for each in values.values()]),
        meaning_of_x=X_WITH_QUEUES if any(each.delay_h is not None for each in scenarios) else "",
        warnings=study.warnings,
        statements=[*study_statements(scenarios), *common_notes(scenarios)],
        version=VERSION,
        checksums=checksum_settings(study.checksums()),
        credit="; ".join(dict.fromkeys(str(each["credit"]) for each in values.values() if each["credit"])),
        leaflet_js=first_values["leaflet_js"],
        leaflet_css=first_values["leaflet_css"],
    )


def _distinct(items: list[object]) -> list[object]:
    return [item for position, item in enumerate(items) if item not in items[:position]]


def _overview(scenarios: Sequence[RatedScenario]) -> Grid:
    return grid_of(overview(scenarios), most_rows=len(scenarios), headings=SCENARIO_HEADINGS)


def _scenario_part(scenario: RatedScenario, values: dict[str, object], saving: str, left_out: str) -> ScenarioPart:
    from corridor.report.pictures.themes import draw_result

    tables = scenario.tables
    return ScenarioPart(
        name=scenario.name,
        title=scenario.title,
        method=title_of(tables),
        saving=saving,
        findings=findings_of(tables),
        sections=table_sections(tables, scenario.extra),
        printed_map=embedded_png(partial(draw_result, tables)),
        left_out=left_out,
        map_html=render("map.html", **values, pictures={"printed_map": "data:,"}),
        script=render("script.js", **values),
        settings=dict(tables.record),
    )


def _cut_to_size(data: ScriptData, most_bytes: int) -> str:
    """Takes out what does not fit, and says what that was."""
    if len(json.dumps(data)) <= most_bytes:
        return ""

    for segment in data["segments"]:
        segment["worksheet"] = []
    if len(json.dumps(data)) <= most_bytes or data["slider"] is None:
        return "worksheets"

    data["slider"] = None
    data["playback"] = None
    return "worksheets and single periods"


def _segment_tables(rows: list[dict[str, object]], scenarios: Sequence[RatedScenario]) -> list[SegmentTable]:
    tables = []
    for first in range(0, len(scenarios), MOST_SCENARIOS_ABREAST):
        shown = scenarios[first : first + MOST_SCENARIOS_ABREAST]
        segment_rows = [
            SegmentRow(str(row["id"]), str(row["kind"]), [_rating(row, each) for each in shown]) for row in rows
        ]
        tables.append(SegmentTable([scenario.name for scenario in shown], segment_rows))

    return tables


def _rating(row: dict[str, object], scenario: RatedScenario) -> Rating:
    def cell(column: str, of: RatedScenario) -> str:
        return readable_cell(column, row[f"{column}_{short_name(of.name)}"])

    los = cell("los", scenario)
    is_changed = scenario.saving is not None and los != cell("los", scenario.saving.against)
    return Rating(los, cell("x", scenario), is_changed)

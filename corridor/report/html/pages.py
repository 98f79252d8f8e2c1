"""Gathers what the templates report.html and notebook.html show."""

import base64
import io
import os
from collections.abc import Mapping
from functools import partial
from importlib.resources import files
from typing import NamedTuple

import pandas as pd

from corridor.arrays import Ints
from corridor.design.hidden import hidden
from corridor.errors import listing
from corridor.report.html.grid import Grid, grid_of
from corridor.report.html.letter_limits import letter_limits
from corridor.report.html.script_data import ScriptData, script_data
from corridor.report.readable import count_statements, first_bottlenecks, has_speeds_alone, headings_of, title_of
from corridor.report.standing_queues import head_count
from corridor.report.station_table import station_table
from corridor.report.templating import render
from corridor.report.write import Draw, save_picture
from corridor.result.answer import answer
from corridor.result.measured_study import MeasuredQueueStudy, MeasuredStudy
from corridor.result.tables import Tables
from corridor.schema import LETTERS
from corridor.version import VERSION

PICTURE_DPI = 130
"""Sharp at the page's full width."""

MOST_IDS_IN_A_NOTE = 8
"""The other segments that a note applies to are only counted."""

MOST_COUNTS = 15
"""So many of the counts are listed, those met worst first."""

MOST_STATIONS = 200
STATION_COLUMNS = ["station", "segment", "status", "distance_m", "reason"]

USUAL_TARGET = LETTERS.index("D")
"""The report looks for hidden bottlenecks against this letter, unless it is given a table of them."""

SECTION_TITLES = {"hidden": "Hidden bottlenecks", "disagreements": "Where the manual and the road disagree"}
"""Any other table stands under its own name."""

INTRODUCTIONS = {
    "headroom": "The growth of all demand, in per cent, at which each segment passes the target letter and capacity.",
    "hidden": (
        "These segments fail at the full demand, but not while an overloaded element upstream holds traffic back. "
        "They would appear once it is fixed."
    ),
    "fixes": (
        "Measures that bring each bottleneck to the target, smallest first. 'next' is the weakest element afterwards."
    ),
    "disagreements": (
        "Each row has the hours for which its finding holds, and the means over them. A count in a queue is what got "
        "through, so the manual rates it too well. Where it rates flowing traffic F, check the lanes and the counts."
    ),
    "counts": "The counts that the fitted flows meet worst.",
    "stations": f"Where each station was placed, the doubtful ones first; at most {MOST_STATIONS} are shown.",
}

FIXES_BY_DELAY = (
    "Measures by the vehicle-hours that they save in the whole network. 'next' is the first bottleneck afterwards, "
    "and 'takes over' the one whose queues then grow most."
)


class Note(NamedTuple):
    text: str
    segment_count: int
    first_ids: str


class Findings(NamedTuple):
    """What both pages say."""

    answer: list[str]
    """Sentences, the main one first."""
    bottlenecks: Grid
    has_heads: bool
    """Queues were followed over time, and some formed."""
    has_measured_heads: bool
    has_volumes: bool
    """Otherwise there are only measured speeds."""
    statements: list[str]
    notes: list[Note]
    warnings: list[str]


class Pictures(NamedTuple):
    """Each is the source of an image."""

    printed_map: str
    """On paper it takes the place of the map that can be clicked."""
    strip: str
    heat_map: str | None
    modelled_heat_map: str | None
    """Beside that of measured speeds."""


class TableSection(NamedTuple):
    title: str
    introduction: str
    grid: Grid


def notebook_html(tables: Tables) -> str:
    return render("notebook.html", findings=findings_of(tables))


def report_html(tables: Tables, extra: Mapping[str, pd.DataFrame], path: Ints) -> str:
    """One file that works offline. Each `extra` table gets a section, and the diagrams follow the route `path`."""
    sections = table_sections(tables, extra)

    return render(
        "report.html",
        **page_values(tables, script_data(tables)),
        name=tables.study.net.name,
        caption=tables.caption,
        method=title_of(tables),
        pictures=_pictures(tables, path),
        sections=sections,
        version=VERSION,
        settings=tables.record,
    )


def page_values(tables: Tables, data: ScriptData) -> dict[str, object]:
    """What map.html and script.js need, which a study's page shares."""
    from corridor.report.pictures.maps.sheet import road_data_credit

    return {
        "findings": findings_of(tables),
        "has_impedance": tables.study.settings.impedance,
        "data": data,
        "limits": letter_limits(tables),
        "credit": road_data_credit(tables.study.net),
        "tiles": _background_tiles(),
        "leaflet_js": _leaflet_file("leaflet.js"),
        "leaflet_css": _leaflet_file("leaflet.css"),
    }


def _background_tiles() -> dict[str, str]:
    """The tiles that the page offers at first. Without an address they are OpenStreetMap's."""
    return {
        "address": os.environ.get("CORRIDOR_TILES", "").strip(),
        "credit": os.environ.get("CORRIDOR_TILES_CREDIT", ""),
    }


def findings_of(tables: Tables) -> Findings:
    study = tables.study

    notes = []
    for text, ids in tables.assumptions.items():
        notes.append(Note(text, len(ids), listing(ids, MOST_IDS_IN_A_NOTE)))

    return Findings(
        answer=answer(tables),
        bottlenecks=grid_of(first_bottlenecks(tables)),
        has_heads=head_count(tables) > 0,
        has_measured_heads=isinstance(study, MeasuredStudy) and bool(study.jams),
        has_volumes=not has_speeds_alone(study),
        statements=[*tables.statements, *count_statements(tables)],
        notes=notes,
        warnings=study.warnings,
    )


def table_sections(tables: Tables, asked_for: Mapping[str, pd.DataFrame]) -> list[TableSection]:
    """The tables that were asked for, the bottlenecks that an overload hides, and the counts that are met worst."""
    study = tables.study
    table_by_name = dict(asked_for)

    if tables.disagreements is not None:
        table_by_name["disagreements"] = tables.disagreements

    # What an overload hides follows from the manual's queues, and not from measured ones.
    has_overload = study.x.max() > 1 and not isinstance(study, MeasuredStudy)
    if has_overload and "hidden" not in table_by_name:
        table_by_name["hidden"] = hidden(study, USUAL_TARGET)
    if "hidden" in table_by_name:
        table_by_name["hidden"] = (
            table_by_name["hidden"].query("hidden").drop(columns=["hidden", "shows_in"], errors="ignore")
        )

    counts = tables.counts
    if counts is not None:
        table_by_name["counts"] = counts.nlargest(MOST_COUNTS, "geh")

    stations = station_table(tables)
    if stations is not None:
        table_by_name["stations"] = stations[STATION_COLUMNS].head(MOST_STATIONS)

    sections = []
    for name, table in table_by_name.items():
        if len(table) > 0:
            title = SECTION_TITLES.get(name, name.capitalize())
            sections.append(
                TableSection(title, _introduction(name, table), grid_of(table, headings=headings_of(tables)))
            )

    return sections


def _introduction(name: str, table: pd.DataFrame) -> str:
    if "delay_saved_h" in table:
        return FIXES_BY_DELAY

    return INTRODUCTIONS.get(name, "")


def _pictures(tables: Tables, path: Ints) -> Pictures:
    """The strip shows the period in which the weakest element is at its worst."""
    from corridor.report.pictures.along import draw_heat_map, draw_strip
    from corridor.report.pictures.along.speed_map import draw_speed_map
    from corridor.report.pictures.themes import draw_result

    study = tables.study
    weakest = study.ranked[0]
    peak_period = int(study.caused.peak_period[weakest])

    printed_map = embedded_png(partial(draw_result, tables))
    strip = embedded_png(partial(draw_strip, tables, path, peak_period))
    heat_map = embedded_png(partial(draw_heat_map, tables, path)) if tables.several else None

    modelled_heat_map = None
    if isinstance(study, MeasuredQueueStudy) and tables.several:
        modelled_heat_map = embedded_png(partial(draw_speed_map, tables, study, path))

    return Pictures(printed_map, strip, heat_map, modelled_heat_map)


def embedded_png(draw: Draw) -> str:
    png = io.BytesIO()
    save_picture(draw, png, ".png", dpi=PICTURE_DPI)
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def _leaflet_file(name: str) -> str:
    """A file of the map library, without its link to a source map, which the report does not carry."""
    text = (files("xstatic.pkg.leaflet") / "data" / name).read_text(encoding="utf-8")
    return text.split("//# sourceMappingURL")[0]

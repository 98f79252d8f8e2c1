"""A simulation as text, as JSON, as a table for any format, and as a page."""

import json
import textwrap
from functools import partial

import numpy as np
import pandas as pd

from corridor.report import palette
from corridor.report.export import Export, records
from corridor.report.layout import side_setting
from corridor.report.readable import HEADINGS_WITH_QUEUES, filled_columns
from corridor.report.summary import LINE_WIDTH, bullets, table_text
from corridor.report.write import Draw
from corridor.simulation import findings
from corridor.simulation.findings import Findings
from corridor.simulation.wording import answer, assumptions_of
from corridor.version import FORMAT_VERSION, VERSION

QUEUE_COLOURS = {
    findings.NEITHER: palette.LOS["C"],
    findings.WAVES_ONLY: palette.LOS["D"],
    findings.SUMO_ONLY: palette.LOS["E"],
    findings.BOTH: palette.LOS["F"],
}

HEADINGS = HEADINGS_WITH_QUEUES | {
    "served_sd": "±",
    "speed_sd": "±",
    "density_pckmln": "pc/km/ln",
    "density_sd": "±",
    "lowest_speed_kmh": "lowest km/h",
    "wave_served": "served, waves",
    "wave_speed_kmh": "km/h, waves",
    "wave_queue_m": "queue m, waves",
    "los_csn": "ČSN",
    "queue_in": "queue in",
}

PRINTED_COLUMNS = [
    "id",
    "period",
    "los",
    "los_csn",
    "volume",
    "served",
    "served_sd",
    "speed_kmh",
    "speed_sd",
    "measured_kmh",
    "density_pckmln",
    "density_sd",
    "wave_queue_m",
    "lowest_speed_kmh",
    "queue_in",
]
MOST_PRINTED_ROWS = 20
MOST_ROWS_ON_THE_PAGE = 2000


def simulation_summary(found: Findings) -> str:
    """A long table shows its slowest segments."""
    table = found.segments
    title = "Segments"
    if len(table) > MOST_PRINTED_ROWS:
        table = table.iloc[np.argsort(found.share_of_free_speed[found.net.order], kind="stable")]
        title += ", the most slowed first"
    if found.tables.several:
        title += ": each in the manual's worst period, but the last two columns are of all periods"

    paragraphs = [
        textwrap.fill(" ".join(answer(found)), LINE_WIDTH, break_on_hyphens=False),
        f"{title}\n{table_text(table[filled_columns(table, PRINTED_COLUMNS)], MOST_PRINTED_ROWS, HEADINGS)}",
        table_text(found.seeds),
        f"Assumptions\n{bullets(assumptions_of(found))}",
    ]
    return "\n\n".join(paragraphs)


def _settings(found: Findings) -> dict[str, object]:
    return {**found.tables.options, "seeds": found.seed_count, "sumo": found.sumo.version}


def simulation_json(found: Findings) -> str:
    """Strict, and unrounded."""
    document: dict[str, object] = {"answer": " ".join(answer(found)), "segments": records(found.segments)}
    if found.tables.several:
        document["periods"] = records(found.periods)

    document |= {
        "seeds": records(found.seeds),
        "warnings": found.study.warnings,
        "assumptions": assumptions_of(found),
        "settings": {"version": VERSION, "format_version": FORMAT_VERSION, **_settings(found)},
    }
    return json.dumps(document, allow_nan=False)


def simulation_export(found: Findings) -> Export:
    net = found.net
    return Export(
        found.segments,
        None if net.lines is None else net.lines[net.order],
        net.crs,
        coloured_by="queue_in",
        colours=QUEUE_COLOURS,
        layer="simulation",
        settings={**_settings(found), **side_setting(net)},
        others=partial(_further_tables, found),
        warn=found.study.warn,
        inputs=found.tables.inputs,
    )


def _further_tables(found: Findings) -> dict[str, pd.DataFrame]:
    rows = [("setting", text, "") for text in assumptions_of(found)]
    rows += [("warning", text, "") for text in found.study.warnings]

    further = {"seeds": found.seeds, "assumptions": pd.DataFrame(rows, columns=["type", "text", "segments"])}
    if found.tables.several:
        further["periods"] = found.periods

    return further


def simulation_html(found: Findings, draw_map: Draw, draw_heat_maps: Draw) -> str:
    """One file that works offline."""
    from corridor.report.html.grid import grid_of
    from corridor.report.html.pages import embedded_png
    from corridor.report.pictures.maps.sheet import road_data_credit
    from corridor.report.templating import render

    table = found.segments
    shown = filled_columns(table, PRINTED_COLUMNS)

    return render(
        "simulation.html",
        name=found.net.name,
        method=found.tables.title,
        answer=answer(found),
        has_periods=found.tables.several,
        map=embedded_png(draw_map),
        heat_maps=embedded_png(draw_heat_maps),
        segments=grid_of(table[[*shown, "disagreement"]], MOST_ROWS_ON_THE_PAGE, HEADINGS),
        seeds=grid_of(found.seeds, len(found.seeds)),
        warnings=found.study.warnings,
        assumptions=assumptions_of(found),
        version=VERSION,
        settings=_settings(found),
        credit=road_data_credit(found.net),
    )

"""A result as files: tables, GIS layers and JSON."""

import json
from collections.abc import Mapping
from functools import partial

import pandas as pd

from corridor.errors import listing
from corridor.report import palette
from corridor.report.export import Export, records
from corridor.report.layout import side_setting
from corridor.report.queue_layers import queue_layers
from corridor.report.readable import has_speeds_alone
from corridor.report.standing_queues import numbered_count
from corridor.report.station_table import station_table
from corridor.result.measured_study import MeasuredStudy
from corridor.result.tables import Tables
from corridor.version import FORMAT_VERSION, VERSION

MOST_PERIOD_ROWS = 3_000_000
"""The longest table of periods that is put into a file."""

PERIOD_COLUMNS_LEFT_OUT = ["kind", "lanes", "method", "hbs_type", "notes"]
"""They repeat the segment's row, and would make up most of a year's table."""

MOST_SEGMENTS_NAMED = 500
"""How many segments are listed beside a note, so that the list fits a workbook's cell."""


def to_export(tables: Tables, extra: Mapping[str, pd.DataFrame]) -> Export:
    """The rated segments, coloured by their letters. `extra` holds more tables by name, such as the fixes."""
    net = tables.study.net
    is_f_or_nothing = has_speeds_alone(tables.study)
    return Export(
        tables.segments,
        None if net.lines is None else net.lines[net.order],
        net.crs,
        coloured_by="los",
        colours={"F": palette.LOS["F"]} if is_f_or_nothing else palette.LOS,
        without_a_letter=palette.NOT_SLOW_OR_NOT_MEASURED if is_f_or_nothing else palette.NOT_RATED,
        settings={**tables.record, **side_setting(net)},
        others=partial(_further_tables, tables, extra),
        timed_layers=partial(queue_layers, tables),
        headline=numbered_count(tables) if isinstance(tables.study, MeasuredStudy) else tables.headline,
        warn=tables.study.warn,
        inputs=tuple(tables.inputs),
    )


def _further_tables(tables: Tables, extra: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The tables that a GeoPackage or workbook holds beside the segments."""
    study = tables.study
    further = {"bottlenecks": tables.bottlenecks, "assumptions": assumption_table(tables)}

    if tables.several:
        if len(study.net) * len(study.periods) > MOST_PERIOD_ROWS:
            study.warn(
                f"The table of periods is left out of files: it has over {MOST_PERIOD_ROWS:,} rows. See --between."
            )
        else:
            lanes_change = bool(study.demand.road_changes.of("lanes"))
            left_out = [name for name in PERIOD_COLUMNS_LEFT_OUT if not (name == "lanes" and lanes_change)]
            further["periods"] = tables.periods.drop(columns=left_out)

    counts = tables.counts
    if counts is not None:
        further["counts"] = counts

    stations = station_table(tables)
    if stations is not None:
        further["stations"] = stations

    if tables.disagreements is not None:
        further["disagreements"] = tables.disagreements

    further.update(extra)
    return further


def assumption_table(tables: Tables) -> pd.DataFrame:
    """What the result rests on: the settings, the warnings, and each note with the segments that carry it."""
    rows = []
    for statement in tables.statements:
        rows.append(("setting", statement, ""))

    for warning in tables.study.warnings:
        rows.append(("warning", warning, ""))

    for note, segment_ids in tables.assumptions.items():
        rows.append(("note", note, listing(segment_ids, MOST_SEGMENTS_NAMED)))

    return pd.DataFrame(rows, columns=["type", "text", "segments"])


def to_json(tables: Tables, extra: Mapping[str, pd.DataFrame], worksheets: Mapping[str, str] | None = None) -> str:
    """The result as strict JSON, unrounded."""
    return json.dumps(to_document(tables, extra, worksheets), allow_nan=False)


def to_document(
    tables: Tables, extra: Mapping[str, pd.DataFrame], worksheets: Mapping[str, str] | None
) -> dict[str, object]:
    bottlenecks = records(tables.bottlenecks)
    document: dict[str, object] = {
        "weakest": bottlenecks[0],
        "bottlenecks": bottlenecks,
        "segments": records(tables.segments),
        "warnings": tables.study.warnings,
        "assumptions": tables.statements,
        "settings": {"version": VERSION, "format_version": FORMAT_VERSION, **tables.options},
        "sha256": tables.checksums(),
    }

    counts = tables.counts
    if counts is not None:
        document["counts"] = records(counts)

    stations = station_table(tables)
    if stations is not None:
        document["stations"] = records(stations)

    if tables.disagreements is not None:
        document["disagreements"] = records(tables.disagreements)

    for name, table in extra.items():
        document[name] = records(table)

    if worksheets:
        document["worksheets"] = worksheets

    return document

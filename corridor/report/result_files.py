"""A result as files: tables, GIS layers and JSON."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from corridor.errors import listing
from corridor.report import palette
from corridor.report.export import Export, records
from corridor.report.layout import side_setting
from corridor.result.tables import Tables
from corridor.version import FORMAT_VERSION, VERSION

MOST_PERIOD_ROWS = 3_000_000
PERIOD_COLUMNS_LEFT_OUT = ["kind", "lanes", "method", "hbs_type", "notes"]
"""They repeat the segment's row, and would make up most of a year's table."""


def assumption_table(tables: Tables) -> pd.DataFrame:
    rows = [("setting", text, "") for text in tables.statements] + [
        ("warning", text, "") for text in tables.study.warnings
    ]
    rows += [("note", text, listing(ids, 500)) for text, ids in tables.assumptions.items()]
    return pd.DataFrame(rows, columns=["type", "text", "segments"])


def to_export(tables: Tables, extra: Mapping[str, pd.DataFrame]) -> Export:
    study, net = tables.study, tables.study.net

    def others() -> dict[str, pd.DataFrame]:
        found = {"bottlenecks": tables.bottlenecks, "assumptions": assumption_table(tables)}
        if tables.several and len(net) * len(study.periods) > MOST_PERIOD_ROWS:
            study.warn(
                f"The table of periods is left out of files: it has over {MOST_PERIOD_ROWS:,} rows. See --between."
            )
        elif tables.several:
            found["periods"] = tables.periods.drop(columns=PERIOD_COLUMNS_LEFT_OUT)
        if (counts := tables.counts) is not None:
            found["counts"] = counts
        return found | dict(extra)

    lines = None if net.lines is None else net.lines[net.order]
    return Export(
        tables.segments,
        lines,
        net.crs,
        "los",
        palette.LOS,
        settings=tables.options | side_setting(net),
        others=others,
        headline=tables.headline,
        warn=study.warn,
    )


def to_json(tables: Tables, extra: Mapping[str, pd.DataFrame], worksheets: Mapping[str, str] | None = None) -> str:
    bottlenecks, counts = records(tables.bottlenecks), tables.counts
    found: dict[str, Any] = {
        "weakest": bottlenecks[0],
        "bottlenecks": bottlenecks,
        "segments": records(tables.segments),
        "warnings": tables.study.warnings,
        "assumptions": tables.statements,
        "settings": {"version": VERSION, "format_version": FORMAT_VERSION, **tables.options},
        **({} if counts is None else {"counts": records(counts)}),
        **{name: records(frame) for name, frame in extra.items()},
        **({"worksheets": worksheets} if worksheets else {}),
    }
    return json.dumps(found, allow_nan=False)

"""The report: one HTML file that works offline. And the short form for notebooks."""

import base64
import io
from collections.abc import Mapping
from functools import partial
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from corridor.arrays import Array
from corridor.design.hidden import hidden
from corridor.errors import listing
from corridor.report import summary
from corridor.report.export import plain
from corridor.report.layout import lay_out
from corridor.report.templating import render
from corridor.report.write import Draw, save_picture
from corridor.result.explain import answer, worksheets
from corridor.result.rows import QUEUE_SHOWN
from corridor.result.tables import Tables
from corridor.schema import LETTERS
from corridor.version import VERSION

MOST_SLIDER_CELLS = 1_500_000
MOST_TABLE_ROWS = 60
SEGMENT_TABLE = [
    "rank",
    "id",
    "name",
    "kind",
    "lanes",
    "volume",
    "los",
    "x",
    "los_isolated",
    "governs",
    "cause",
    "period",
]
INTRODUCTIONS = {
    "headroom": "The growth of all demand, in per cent, at which each segment passes the target letter and capacity.",
    "hidden": "These segments fail at the full demand, but not while an overloaded element upstream holds traffic "
    "back. They would appear once it is fixed.",
    "fixes": "Measures that bring each bottleneck to the target, smallest first. 'next' is the weakest element "
    "afterwards.",
    "counts": "The counts that the fitted flows meet worst.",
}


def _grid(frame: pd.DataFrame, most: int = MOST_TABLE_ROWS) -> dict[str, Any]:
    names = [name for name in frame.columns if name != "changes"]
    columns = [
        {"name": name, "title": summary.HEADERS.get(name, name.replace("_", " ")), "letter": "los" in name,
         "numeric": pd.api.types.is_numeric_dtype(frame[name])}
        for name in names
    ]  # fmt: skip
    rows = [
        [summary.shown(name, value) for name, value in zip(names, row, strict=True)]
        for row in frame[names][:most].to_numpy(object)
    ]
    return {"columns": columns, "rows": rows, "more": max(len(frame) - most, 0)}


def _common(tables: Tables) -> dict[str, Any]:
    notes = [(text, len(ids), listing(ids, 8)) for text, ids in tables.assumptions.items()]
    return {
        "answer": answer(tables),
        "ranked": _grid(summary.ranked(tables)),
        "statements": [*tables.statements, *summary.count_line(tables)],
        "notes": notes,
        "warnings": tables.study.warnings,
    }


def notebook_html(tables: Tables) -> str:
    return render("notebook.html", **_common(tables))


def _picture(draw: Draw) -> str:
    buffer = io.BytesIO()
    save_picture(draw, buffer, ".png", dpi=130)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def report_html(tables: Tables, extra: Mapping[str, pd.DataFrame], path: Array) -> str:
    from corridor.report.pictures import along, network_map, themes

    study, net, segments = tables.study, tables.study.net, tables.segments
    extra = dict(extra)
    if "hidden" not in extra and study.x.max() > 1:
        extra["hidden"] = hidden(study, LETTERS.index("D"))
    if "hidden" in extra:
        extra["hidden"] = extra["hidden"].query("hidden").drop(columns="hidden")
    if (counts := tables.counts) is not None:
        extra["counts"] = counts.nlargest(15, "geh")
    names = [name for name in SEGMENT_TABLE + summary.MEASURED + ["hours_e", "hours_f", "los_nth"] if name in segments]
    names = [name for name in names if segments[name].notna().any()]
    leaflet = files("xstatic.pkg.leaflet") / "data"
    return render(
        "report.html",
        **_common(tables),
        name=net.name,
        method=tables.title,
        version=VERSION,
        settings=tables.options,
        credit=network_map.credit(net),
        still=_picture(partial(themes.draw_result, tables)),
        strip=_picture(partial(along.draw_strip, tables, path, int(study.peak[study.ranked[0]]))),
        heat=_picture(partial(along.draw_heat_map, tables, path)) if tables.several else "",
        extra=[
            ({"hidden": "hidden bottlenecks"}.get(name, name).capitalize(), INTRODUCTIONS.get(name, ""), _grid(frame))
            for name, frame in extra.items()
            if len(frame)
        ],
        data=_data(tables) | {"table": _grid(segments[names], len(segments))},
        leaflet_js=(leaflet / "leaflet.js").read_text(encoding="utf-8").split("//# sourceMappingURL")[0],
        leaflet_css=(leaflet / "leaflet.css").read_text(encoding="utf-8"),
    )


def _data(tables: Tables) -> dict[str, Any]:
    """What the page's script needs, with segments in the user's order."""
    study, net, order, frame = tables.study, tables.study.net, tables.study.net.order, tables.segments
    layout, placed = lay_out(net), net.lines is not None and net.crs is not None
    lines = layout.lines
    if placed and net.lines is not None:
        from corridor import geo

        lines = [None if line is None else np.array(line.coords) for line in geo.reproject(net.lines, net.crs)]
    sheets = dict(worksheets(tables, order, study.worst_period[order]))
    segments = [
        {
            "id": row.id, "lanes": row.lanes, "los": row.los, "x": row.x, "rank": plain(row.rank) and int(row.rank),
            "queue": bool(row.queue_prob >= QUEUE_SHOWN), "estimated": bool(getattr(row, "estimated", False)),
            "line": None if (line := lines[i]) is None else np.round(line[:, ::-1], 6 if placed else 1).tolist(),
            "sheet": sheets[k],
        }
        for k, (i, row) in enumerate(zip(order, frame.itertuples(), strict=True))
    ]  # fmt: skip
    found = {
        "segments": segments,
        "placed": placed,
        "side": 0 if layout.schematic else layout.side,
        "headline": tables.headline,
    }
    if tables.several:
        load = study.los.sum(axis=0, dtype=np.int64)
        when = np.sort(np.argsort(-load, kind="stable")[: max(1, MOST_SLIDER_CELLS // len(net))])
        cells = np.ix_(order, when)
        packed = study.los[cells].astype("<u2") << 12 | np.minimum(np.round(study.x[cells] * 100), 4095).astype("<u2")
        found["periods"] = {
            "labels": [study.periods.text(t) for t in when],
            "cells": base64.b64encode(packed.astype("<u2").tobytes()).decode(),
            "of": len(study.periods),
        }
    return found

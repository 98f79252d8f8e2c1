"""A result as it is read on a terminal: the answer, a short ranked table, then the assumptions."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from corridor.errors import listing
from corridor.report.export import cell_text, plain
from corridor.result.explain import answer
from corridor.result.tables import Tables

WIDTH = 110
RANKED = [
    "rank",
    "id",
    "kind",
    "los",
    "x",
    "los_isolated",
    "x_isolated",
    "governs",
    "hbs_type",
    "volume",
    "period",
    "hours",
]
MEASURED = ["speed_mph", "density_pcmiln", "speed_kmh", "density_pckmln", "density_vehkm", "estimated"]
HEADERS = {"los_isolated": "alone", "x_isolated": "x alone", "hbs_type": "type", "volume": "veh/h", "los": "LOS"}
HEADERS |= {"hours_e": "h at E", "hours_f": "h at F", "los_nth": "n-th hour", "los_caused": "causes"}
WHOLE = ("volume", "arriving", "served", "count", "fitted", "length_m", "q_", "c_")


def shown(name: str, value: Any) -> str:
    """A cell for reading."""
    value = plain(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return "-" if value is None else cell_text(value)
    if name.startswith(WHOLE) or abs(value) >= 1000:
        return f"{value:.0f}"
    return (
        f"{value:g}"
        if name.startswith("hours")
        else f"{value:.2f}"
        if name.startswith(("x", "queue", "lane")) or name in ("estimate", "low", "high", "table", "used")
        else f"{value:.1f}"
    )


def table_text(frame: pd.DataFrame, most: int = 10**9, headers: dict[str, str] | None = None) -> str:
    columns = []
    for name in frame.columns:
        texts = [
            (headers or {}).get(name, name),
            *(" ".join(shown(name, value).split()) for value in frame[name][:most]),
        ]
        width, numeric = max(map(len, texts)), pd.api.types.is_numeric_dtype(frame[name])
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    return "\n".join(lines + [f"... and {len(frame) - most} more"] * (len(frame) > most))


def bullets(texts: Iterable[str]) -> str:
    return "\n".join(
        textwrap.fill(text, WIDTH, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False)
        for text in texts
    )


def ranked(tables: Tables) -> pd.DataFrame:
    """The first bottlenecks, with the columns that tell something here."""
    frame = tables.top
    idle = [] if tables.study.settings.impedance else ["los_isolated", "x_isolated"]
    idle += [] if tables.several else ["period"]
    names = [name for name in RANKED + MEASURED if name in frame and name not in idle and frame[name].notna().any()]
    return frame[names + ["los_caused"] * bool((frame["los_caused"] != frame["los"]).any())]


def count_line(tables: Tables) -> list[str]:
    counts = tables.study.demand.counts
    if counts is None:
        return []
    worst = int(np.argmax(counts["geh"]))
    return [
        f"{np.mean(counts['geh'] < 5):.0%} of {len(counts['geh'])} counts are met with GEH under 5; the worst is "
        f"{counts['id'][worst]}, with {counts['geh'][worst]:.1f}."
    ]


def summary(tables: Tables, more: Iterable[str] = ()) -> str:
    letters = tables.segments["los"].value_counts()
    spread = ", ".join(f"{letters[letter]} at {letter}" for letter in sorted(letters.index))
    count = len(tables.segments)
    notes = [
        f"{text} ({'all segments' if len(ids) == count > 1 else listing(ids, 3)})"
        for text, ids in tables.assumptions.items()
    ]
    return "\n\n".join(
        [
            textwrap.fill(" ".join(answer(tables)), WIDTH, break_on_hyphens=False),
            table_text(ranked(tables), headers=HEADERS),
            "\n".join(
                [
                    f"{count} segment{'s' * (count > 1)}{' in their worst periods' * tables.several}: {spread}.",
                    *count_line(tables),
                ]
            ),
            *more,
            "Assumptions\n" + bullets([*tables.statements, *notes]),
        ]
    )

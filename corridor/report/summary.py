"""Text for the terminal: a result's summary, and the tables and lists that it is made of."""

import textwrap
from collections.abc import Iterable, Mapping

import pandas as pd

from corridor.errors import counted, listing
from corridor.report.readable import HEADINGS, count_statements, first_bottlenecks, readable_cell
from corridor.result.answer import answer
from corridor.result.tables import Tables

LINE_WIDTH = 110
"""Sentences are wrapped at so many characters; tables are not."""

COLUMN_GAP = "  "

MOST_IDS_IN_A_NOTE = 3
"""The other segments that a note applies to are only counted."""


def summary(tables: Tables, more: Iterable[str] = ()) -> str:
    """The answer, a short ranked table, the segments at each letter, `more` paragraphs, and the assumptions."""
    paragraphs = [
        textwrap.fill(" ".join(answer(tables)), LINE_WIDTH, break_on_hyphens=False),
        table_text(first_bottlenecks(tables), headers=HEADINGS),
        "\n".join([_segments_by_letter(tables), *count_statements(tables)]),
        *more,
        "Assumptions\n" + bullets([*tables.statements, *_notes(tables)]),
    ]
    return "\n\n".join(paragraphs)


def _segments_by_letter(tables: Tables) -> str:
    """Such as "4 segments: 1 at C, 3 at D."."""
    segment_count = len(tables.segments)
    subject = counted(segment_count, "segment")
    if tables.several:
        subject += " in their worst periods"

    count_by_letter = tables.segments["los"].value_counts().sort_index()
    spread = ", ".join(f"{count} at {letter}" for letter, count in count_by_letter.items())

    unrated_count = tables.segments["los"].isna().sum()
    if unrated_count:
        spread += f", {unrated_count} not rated"

    return f"{subject}: {spread}."


def _notes(tables: Tables) -> list[str]:
    """Each note, with the segments that it applies to."""
    segment_count = len(tables.segments)

    notes = []
    for note, ids in tables.assumptions.items():
        if segment_count > 1 and len(ids) == segment_count:
            notes.append(f"{note} (all segments)")
        else:
            notes.append(f"{note} ({listing(ids, MOST_IDS_IN_A_NOTE)})")

    return notes


def table_text(frame: pd.DataFrame, most: int | None = None, headers: Mapping[str, str] | None = None) -> str:
    """At `most` so many rows, in aligned columns. A column that `headers` lacks stands under its own name."""
    headers = headers or {}
    shown_rows = frame.iloc[:most]
    columns = [_aligned_column(shown_rows, name, headers.get(name, name)) for name in frame.columns]

    lines = [COLUMN_GAP.join(cells).rstrip() for cells in zip(*columns, strict=True)]
    if len(frame) > len(shown_rows):
        lines.append(f"... and {len(frame) - len(shown_rows)} more")

    return "\n".join(lines)


def _aligned_column(frame: pd.DataFrame, name: str, heading: str) -> list[str]:
    """The heading and the cells, each on one line and of one width: figures to the right, text to the left."""
    texts = [heading]
    for cell in frame[name]:
        words = readable_cell(name, cell).split()
        texts.append(" ".join(words))

    width = max(len(text) for text in texts)
    if pd.api.types.is_numeric_dtype(frame[name]):
        return [text.rjust(width) for text in texts]

    return [text.ljust(width) for text in texts]


def bullets(texts: Iterable[str]) -> str:
    wrapper = textwrap.TextWrapper(LINE_WIDTH, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False)
    return "\n".join(wrapper.fill(text) for text in texts)

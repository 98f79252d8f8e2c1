"""The form in which QGIS edits a network: drop-down lists, limits and descriptions, all from the schema."""

import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from corridor.arrays import object_array
from corridor.read.parameters import built_in
from corridor.report.export import Export
from corridor.result.input_columns import as_in_a_table
from corridor.schema import ALL_KINDS, KINDS, SEGMENT_COLUMNS, Column

TO_FILL_IN = (
    *("name", "off_ramp", "on_ramp", "on_volume", "on_heavy_pct", "off_heavy_pct", "ramp_to_ramp"),
    *("hbs_type", "grade_pct", "speed_limit_kmh", "metropolitan", "hard_shoulder", "metered", "upgrade_loop"),
    *("capacity", "ffs_mph", "ramp_ffs_mph", "phf", "terrain", "accel_length_ft", "decel_length_ft", "ramp_side"),
    *("caf", "meter_vph"),
)
"""In a GIS a new field is work, and comes without its list and limits. So an import has these, even if empty."""

QGIS_NULL = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"
"""What stands for an empty cell in a drop-down list."""

UNIT_NAMES = {"kmh": "km/h", "pckmln": "pc/km/ln", "pcmiln": "pc/mi/ln"}

OWN_DESCRIPTIONS = {
    "to": "The next segment; empty where traffic leaves.",
    "speed_limit_kmh": "Speed limit in km/h; 100 for a variable one. Empty: none.",
}
"""Where the schema's text would mislead here: it speaks of a missing column, or of words in a field of numbers."""

LABEL_WIDTH = 90
"""In letters. QGIS does not wrap a label."""


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    """It stands above the field in the form. The attribute table keeps the plain name."""
    choices: Mapping[str, str]
    """The cell for each entry of the drop-down list, if it has one."""
    whole_limits: tuple[int, int] | None
    """Those of a spin box. Other numbers have none, since it would round them."""
    rule: str
    """An expression that the cell should meet."""
    rule_in_words: str
    is_enforced: bool
    """If not, the form only marks the field. An empty cell is always possible."""


def with_columns_to_fill_in(export: Export) -> Export:
    """An import with its empty columns, in the schema's order. Anything else stays as it is."""
    if not export.is_import:
        return export

    table = export.table.copy()
    taken = {name.lower() for name in table.columns}
    for name in TO_FILL_IN:
        if name not in taken:
            is_text = SEGMENT_COLUMNS[name].type in ("text", "choice")
            empty = object_array("" for _ in range(len(table))) if is_text else np.full(len(table), np.nan)
            table[name] = as_in_a_table(name, empty)

    ours = [name for name in SEGMENT_COLUMNS if name in table]
    return replace(export, table=table[ours + [name for name in table.columns if name not in ours]])


def form_fields(names_in_file: Mapping[str, str]) -> list[Field]:
    """A field for each column that the schema knows. A shapefile has shorter names for them."""
    return [_field(SEGMENT_COLUMNS[name], own) for name, own in names_in_file.items() if name in SEGMENT_COLUMNS]


def _field(column: Column, name: str) -> Field:
    lowest, highest = column.limits
    has_limits = column.numeric and highest < inf

    rule = ""
    rule_in_words = ""
    if has_limits:
        rule = f'"{name}" IS NULL OR ("{name}" >= {lowest} AND "{name}" <= {highest})'
        rule_in_words = f"From {lowest:,.10g} to {highest:,.10g}."
    elif column.name == "id":
        rule = f"""coalesce("{name}", '') <> ''"""
        rule_in_words = "Each segment needs an id."

    return Field(
        name=name,
        label=textwrap.fill(f"{name}: {_description(column)}", LABEL_WIDTH),
        choices=_choices(column),
        whole_limits=(int(lowest), int(highest)) if has_limits and column.type == "whole" else None,
        rule=rule,
        rule_in_words=f"{_description(column)} {rule_in_words}".strip(),
        is_enforced=has_limits,
    )


def _description(column: Column) -> str:
    """
    >>> _description(SEGMENT_COLUMNS["ramp_to_ramp"])
    "A weave's flow from its on-ramp to its exit. In veh/h. Only for: weave. Empty: in proportion."
    """
    if column.name in OWN_DESCRIPTIONS:
        return OWN_DESCRIPTIONS[column.name]

    parts = [column.meaning]
    if column.unit:
        parts.append(f"In {UNIT_NAMES.get(column.unit, column.unit)}.")
    if column.kinds != ALL_KINDS:
        parts.append(f"Only for: {', '.join(KINDS[kind] for kind in column.kinds)}.")

    if column.default.startswith("required"):
        parts.append(f"{column.default.capitalize()}.")
    elif column.default:
        parts.append(f"Empty: {column.default}.")

    without_links = re.sub(r"; see \[.*?\]\(.*?\)", "", " ".join(parts))
    return without_links.replace("`", "")


def _choices(column: Column) -> dict[str, str]:
    if column.type == "flag":
        choices = {"yes": "1", "no": "0"}
    elif column.type == "choice":
        choices = {str(value): str(value) for value in column.words.values()}
    elif column.name == "hbs_type":
        choices = {f"{name} ({known.role})": name for name, known in built_in().junction_types.items()}
    else:
        return {}

    return {"(empty)": QGIS_NULL, **choices}

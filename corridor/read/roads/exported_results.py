"""An exported result, read as a segment table again."""

from dataclasses import replace
from typing import TypedDict

from corridor.errors import Log
from corridor.read.tables.cells import key, text_of
from corridor.read.tables.table import Table
from corridor.schema import KEPT_INPUTS, MEASURED_RESULTS, QUEUE_RESULTS, RESULT_COLUMNS


class ExportedResult(TypedDict):
    """What `graph.graph["result"]` keeps of the result that a graph was read from."""

    has_several_periods: bool
    """If not, its volumes are the veh/h that were rated. If so, they are those of the original segment table."""
    hbs_types: dict[str, str]
    """Its result column `hbs_type`, by id. That is no input, but people edit it as one."""


def result_names(has_queues: bool, has_speeds: bool) -> set[str]:
    """The names that a result's columns may have in any format."""
    names = set()
    for name, column in RESULT_COLUMNS.items():
        is_absent = (name in QUEUE_RESULTS and not has_queues) or (name in MEASURED_RESULTS and not has_speeds)
        if not is_absent:
            names |= {name, column.short}

    return names


def restore_inputs(table: Table, log: Log) -> tuple[Table, ExportedResult | None]:
    """In an exported result, drop the result's columns and give the kept inputs their own names again."""
    header_keys = [key(header) for header in table.headers]
    if key(KEPT_INPUTS["volume"]) not in header_keys:
        return table, None

    has_queues = key("queue_veh") in header_keys and key("on_served") in header_keys
    has_speeds = key("speed_estimated") in header_keys or key(RESULT_COLUMNS["speed_estimated"].short) in header_keys
    result_headers = result_names(has_queues, has_speeds)
    input_names = {key(kept_as): name for name, kept_as in KEPT_INPUTS.items()}
    headers = []
    cells = []
    for header, column in zip(table.headers, table.cells, strict=True):
        if header.lower() not in result_headers:
            headers.append(input_names.get(key(header), header))
            cells.append(column)

    inputs = replace(table, headers=headers, cells=cells)
    if len(headers) == len(table.headers):
        return inputs, None

    log.warn(
        f"{table.name} is a result. Its volumes and types are read from in_volume, in_hv_pct and in_hbstype: "
        "edit those, and not volume, heavy_pct or hbs_type. Its method and settings are not read: give them again."
    )
    return inputs, ExportedResult(has_several_periods=key("hours_f") in header_keys, hbs_types=_hbs_types(table))


def _hbs_types(table: Table) -> dict[str, str]:
    columns = {header.lower(): cells for header, cells in zip(table.headers, table.cells, strict=True)}
    if "id" not in columns or "hbs_type" not in columns:
        return {}

    types = {}
    for segment_id, hbs_type in zip(columns["id"].tolist(), columns["hbs_type"].tolist(), strict=True):
        if text_of(hbs_type):
            types[text_of(segment_id)] = text_of(hbs_type)

    return types

"""Which cell of the segment table each series of a demand by segment or by period is for."""

import re

import numpy as np

from corridor.arrays import Floats
from corridor.demand.traffic_columns import Cell
from corridor.errors import Log, suggestion
from corridor.network.model import Network
from corridor.read.tables.columns import warn_of_fractions
from corridor.read.traffic.series import DemandTable, Key
from corridor.schema import SEGMENT_COLUMNS, VOLUMES

MOST_SUGGESTIONS = 50
PART_OF_ROAD = re.compile(r"(.+)-(?:in|out|basic\d+|ramp\d+)")
"""An import's id for a plain part of a road, such as A2-E-on1-in."""


def demand_cells(net: Network, table: DemandTable, log: Log) -> dict[Cell, Floats]:
    cells: dict[Cell, Floats] = {}
    for key, figures in table.series.items():
        segment = net.index.get(key.id)
        if segment is None:
            segment = _road_that_was_in_parts(net, key.id, table.name, log)

        if segment is None:
            hint = suggestion(key.id, net.index) if len(log.errors) < MOST_SUGGESTIONS else ""
            log.error(f"{table.name}: {net.name} has no segment '{key.id}'. Correct the id.{hint}", key.id)
            continue

        column = key.column or _meaning_of_a_bare_id(net, segment, table, log)
        is_empty = np.isnan(figures[0]) and np.isnan(figures).all()
        if column is None or is_empty:
            continue

        if net.kind[segment] not in SEGMENT_COLUMNS[column].kinds:
            if np.nanmax(figures) > 0:
                kind = net.kind_name(segment)
                log.error(f"{table.name}: '{key.id}' is a {kind} segment and has no {column}. Remove it.")
        elif Cell(segment, column) in cells:
            log.error(f"{table.name} gives the {column} of '{key.id}' twice. Keep one.")
        else:
            cells[Cell(segment, column)] = figures

    _warn_of_fractions(table.name, cells, log)
    return cells


def _road_that_was_in_parts(net: Network, part_id: str, table_name: str, log: Log) -> int | None:
    """An imported road of one segment has the road's name as its id. A demand from another import may name a part."""
    match = PART_OF_ROAD.fullmatch(part_id)
    if match is None or match[1] not in net.index:
        return None

    segment = net.index[match[1]]
    if not net.texts("source_ids")[segment]:
        return None

    log.warn(f"{table_name}: '{part_id}' is taken as '{match[1]}', since that road is now one segment.")
    return segment


def _warn_of_fractions(table_name: str, cells: dict[Cell, Floats], log: Log) -> None:
    for column in VOLUMES:
        if column.unit == "%":
            largest = [np.nanmax(figures) for cell, figures in cells.items() if cell.column == column.name]
            warn_of_fractions(table_name, column.name, np.array(largest), log)


def _meaning_of_a_bare_id(net: Network, segment: int, table: DemandTable, log: Log) -> str | None:
    """A column headed by a bare id holds an entry's volume, a merge's on-ramp or a diverge's exit.

    A junction at which the mainline enters has both a volume and a ramp. Then the other columns must tell.
    """
    segment_id = net.ids[segment]

    def has_column(name: str) -> bool:
        return Key(segment_id, name) in table.series

    if net.is_plain[segment]:
        return "volume"

    if net.is_weave[segment]:
        if net.is_entry[segment] and has_column("on_volume"):
            return "volume"
    else:
        ramp_column = "on_volume" if net.is_merge[segment] else "off_volume"
        if not net.is_entry[segment] or has_column("volume"):
            return ramp_column
        if has_column(ramp_column) or has_column("off_pct") or net.on_ramp[segment] >= 0:
            return "volume"
        if not np.isnan(net.numbers("volume")[segment]):
            log.warn(
                f"{table.name}: column '{segment_id}' is read as its {ramp_column}. "
                f"For its mainline, write '{segment_id}:volume'."
            )
            return ramp_column

    clear_headers = []
    for column in ("volume", "on_volume", "off_volume"):
        if net.kind[segment] in SEGMENT_COLUMNS[column].kinds:
            clear_headers.append(f"'{segment_id}:{column}'")

    log.error(
        f"{table.name}: column '{segment_id}' could mean more than one flow. Name it {' or '.join(clear_headers)}."
    )
    return None

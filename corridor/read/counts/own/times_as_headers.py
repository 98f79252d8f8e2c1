"""A table with a row for each station and a column for each time of day."""

import re
from dataclasses import replace

import numpy as np

from corridor.arrays import object_array
from corridor.read.counts.own.layout import ROW_COLUMNS
from corridor.read.tables.table import Table

TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?( ?[-–] ?\d\d?:\d\d(:\d\d)?( ?[ap]m)?)?", re.IGNORECASE)
DAYS_TOTAL = re.compile(r"(daily |day )?(total|sum|summe|gesamt)", re.IGNORECASE)


def with_times_in_rows(table: Table) -> Table:
    """The same table with the columns `time` and `count`, if its headers are times. A column of totals is dropped."""
    times = [position for position, header in enumerate(table.headers) if TIME_OF_DAY.fullmatch(header)]
    if len(times) < 2:
        return table

    others = []
    for position, header in enumerate(table.headers):
        match = ROW_COLUMNS.match(header)
        if match and match.column.name == "time":
            return table
        if position not in times and not DAYS_TOTAL.fullmatch(header):
            others.append(position)

    time_cells = np.repeat(object_array(table.headers[position] for position in times), len(table))
    volume_cells = np.concatenate([table.cells[position].astype(object) for position in times])
    return replace(
        table,
        headers=[*(table.headers[position] for position in others), "time", "count"],
        cells=[*(np.tile(table.cells[position], len(times)) for position in others), time_cells, volume_cells],
        rows=np.tile(table.rows, len(times)),
    )

"""A DataFrame or GeoDataFrame to a table."""

import numpy as np
import pandas as pd

from corridor.read.tables.cells import column_cells, text_of
from corridor.read.tables.table import Expected, Table


def from_frame(name: str, frame: pd.DataFrame, expected: Expected) -> Table:
    """Make a table of a frame. A GeoDataFrame's geometry becomes the column `geometry`, whatever it was called."""
    expected.limit_rows(name, len(frame))

    headers = [text_of(header) for header in frame.columns]
    cells = [column_cells(column) for _, column in frame.items()]
    table = Table(name, headers, cells, rows=np.arange(1, len(frame) + 1))
    _add_index(table, frame)

    # Asked for by name, so that a plain frame does not load geopandas.
    geometry_header = getattr(frame, "active_geometry_name", None)
    if geometry_header:
        table.headers[table.headers.index(geometry_header)] = "geometry"
        table.crs = getattr(frame, "crs", None)

    return table


def _add_index(table: Table, frame: pd.DataFrame) -> None:
    """An index of times, or a named one, counts as a column. It goes before the others."""
    for level in reversed(range(frame.index.nlevels)):
        labels = frame.index.get_level_values(level)

        header = text_of(labels.name)
        if not header and isinstance(labels, pd.DatetimeIndex):
            header = "period"

        if header and header not in table.headers:
            table.headers.insert(0, header)
            table.cells.insert(0, column_cells(labels))

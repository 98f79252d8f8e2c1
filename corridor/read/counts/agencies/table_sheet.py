"""An agency's table as a GIS layer, a Parquet file or a DataFrame."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

import pandas as pd

from corridor.errors import CorridorError, Log
from corridor.read.counts.agencies.archives import InputFile
from corridor.read.counts.agencies.sheets import TOP_ROWS, Sheet
from corridor.read.counts.station import Point
from corridor.read.tables.cells import text_of
from corridor.read.tables.files import GIS_SUFFIXES, read_table
from corridor.read.tables.frames import from_frame
from corridor.read.tables.table import Expected, FileOptions, Table

if TYPE_CHECKING:
    from pyproj import Transformer

TABLE_SUFFIXES = (*GIS_SUFFIXES, ".parquet", ".geoparquet")

ANY_TABLE = Expected("counts", known=lambda header: 0)

FIRST_ROW_NUMBER = 2
"""The headers are row 1."""

SHORT_STEP = 0.01
"""The share of a line over which its bearing is measured."""


class TableSheet(Sheet):
    def __init__(self, table: Table, name: str) -> None:
        self.table = table
        self.name = name
        self.top_rows = list(islice(self.rows(), TOP_ROWS))
        self.other_sheets = []

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, name: str) -> "TableSheet":
        return cls(from_frame(name, frame, ANY_TABLE), name)

    def rows(self) -> Iterator[list[str]]:
        yield self.table.headers

        is_geometry = [header == "geometry" for header in self.table.headers]
        for cells in zip(*self.table.cells, strict=True):
            yield ["" if skipped else text_of(cell) for cell, skipped in zip(cells, is_geometry, strict=True)]

    def middle_of_line(self, row_number: int) -> tuple[Point | None, str]:
        from pyproj import Geod
        from shapely import LineString, MultiLineString

        if "geometry" not in self.table.headers or self.table.crs is None:
            return None, ""

        line = self.table.cells[self.table.headers.index("geometry")][row_number - FIRST_ROW_NUMBER]
        if not isinstance(line, LineString | MultiLineString) or line.length == 0:
            return None, ""

        near_middle = [line.interpolate(share, normalized=True) for share in (0.5, 0.5 + SHORT_STEP)]
        middle, ahead = (Point(*self._to_degrees.transform(point.x, point.y)) for point in near_middle)
        bearing, _, _ = Geod(ellps="WGS84").inv(*middle, *ahead)
        return middle, str(round(bearing) % 360)

    @cached_property
    def _to_degrees(self) -> "Transformer":
        from pyproj import Transformer

        return Transformer.from_crs(self.table.crs, "EPSG:4326", always_xy=True)


def layer_sheets(file: InputFile, options: FileOptions) -> list[Sheet]:
    """No sheet for a file that cannot be read. The reader of the user's own tables then says why."""
    try:
        table = read_table(file.path, ANY_TABLE, replace(options, layer=file.layer), Log())
    except CorridorError:
        return []

    return [TableSheet(table, file.name)]

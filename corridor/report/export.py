"""What every file format is written from: one table of lines, how to colour it, and the tables beside it."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from corridor.arrays import Objects
from corridor.errors import CorridorError
from corridor.read.tables.cells import text_of
from corridor.report import palette
from corridor.version import FORMAT_VERSION, VERSION

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pyproj import CRS

PRODUCT = "corridor"
"""What an export's settings name as its `product`."""

COORDINATE_DECIMALS = 8
"""For coordinates that are written as text. In degrees this is about a millimetre."""

PlainValue: TypeAlias = str | int | float | dict[str, object] | None
Row: TypeAlias = dict[str, PlainValue]


class FileWarning(UserWarning):
    """A write kept something of the user's, used another name, or left something out."""


def warn_in_python(text: str) -> None:
    """Tell the user where there is no result to carry the warning."""
    warnings.warn(text, FileWarning, stacklevel=2)


class TimedLayer(NamedTuple):
    """A table whose rows each have a shape, and the date-times `start` and `end` between which they hold."""

    table: pd.DataFrame
    shapes: Objects
    geometry_type: str
    """LineString or Point. An empty layer cannot tell it by its shapes."""


@dataclass(frozen=True)
class Export:
    table: pd.DataFrame
    lines: Objects | None = None
    """One for each row, or None if the network has no geometry."""
    crs: "CRS | str | None" = None
    coloured_by: str = ""
    """The column by which a map is coloured."""
    colours: Mapping[str, str] = field(default_factory=dict)
    """The colour of each value in that column."""
    without_a_letter: str = palette.NOT_RATED
    """What a legend calls a segment that has none."""
    layer: str = "segments"
    """The table's name as a layer or sheet."""
    settings: Mapping[str, object] = field(default_factory=dict)
    others: Callable[[], dict[str, pd.DataFrame]] = dict
    """Builds the further sheets or layers. One called `bottlenecks` is placed on its segments, and our
    `stations` at their coordinates."""
    timed_layers: Callable[[], dict[str, TimedLayer]] = dict
    """Builds the layers that play through time, which only a GeoPackage holds."""
    further_maps: Mapping[str, "Export"] = field(default_factory=dict)
    """Further layers of lines by name, each with its own colours, which only a GeoPackage holds."""
    headline: int = 0
    """How many of the bottlenecks a map shows."""
    warn: Callable[[str], None] = warn_in_python
    inputs: tuple[str, ...] = ()
    """The files that the table was made from."""
    is_import: bool = False
    """The table was just cut from raw roads, so it lacks any corrections made to an earlier import."""

    @property
    def info(self) -> dict[str, str]:
        """The versions and settings, as text."""
        info = {"product": PRODUCT, "version": VERSION, "format_version": str(FORMAT_VERSION)}
        for name, value in self.settings.items():
            info[name] = str(value)

        return info

    def info_table(self) -> pd.DataFrame:
        return pd.DataFrame(list(self.info.items()), columns=["key", "value"])

    def lon_lat(self, file_name: str) -> Objects:
        """The lines in longitude and latitude, for a file that takes nothing else."""
        from corridor import geo

        if self.lines is None or self.crs is None:
            raise CorridorError(
                f"{file_name} needs longitudes and latitudes, but the network has no known CRS. Give --crs."
            )

        return geo.reproject(self.lines, self.crs)

    def wkt(self) -> Objects:
        """The lines as a segment table holds them: as text, and in longitude and latitude if the CRS is known."""
        import shapely

        from corridor import geo

        lines = self.lines
        if lines is not None and self.crs is not None:
            lines = geo.reproject(lines, self.crs)

        return np.asarray(shapely.to_wkt(lines, rounding_precision=COORDINATE_DECIMALS))

    def geo_frame(self) -> "GeoDataFrame":
        return self.placed(self.table, self.lines)

    def placed(self, table: pd.DataFrame, shapes: Objects | None) -> "GeoDataFrame":
        """Any table with a shape for each row, in the export's CRS."""
        import geopandas

        return geopandas.GeoDataFrame(uniform(table), geometry=shapes, crs=self.crs)


def uniform(table: pd.DataFrame) -> pd.DataFrame:
    """A copy in which each column has one type, as most formats demand. A mixed column becomes text."""
    table = table.reset_index(drop=True)

    for name in table.columns:
        if table[name].dtype != object:
            continue

        holds = pd.api.types.infer_dtype(table[name])
        if holds == "boolean":
            table[name] = table[name].astype("boolean")
        elif holds != "string":
            table[name] = pd.Series([cell_text(value) or None for value in table[name]], dtype=object)

    return table


def cell_text(value: object) -> str:
    """Any cell as text, also the `changes` of a fix.

    >>> cell_text({"entry": {"lanes": 3.0, "metered": True}, "exit": {"lanes": 3}})
    'entry: lanes=3, metered=True; exit: lanes=3'
    """
    if not isinstance(value, dict):
        return text_of(value)

    parts = []
    separator = ", "
    for name, inner in value.items():
        if isinstance(inner, dict):
            parts.append(f"{name}: {cell_text(inner)}")
            separator = "; "
        else:
            parts.append(f"{name}={text_of(inner)}")

    return separator.join(parts)


def plain(value: object) -> PlainValue:
    """A cell as JSON and spreadsheets take it: None for anything missing or infinite."""
    if isinstance(value, np.generic) and not isinstance(value, np.datetime64):
        value = value.item()

    if isinstance(value, float):
        return value if math.isfinite(value) else None

    if value is None or isinstance(value, str | int | dict):
        return value

    return text_of(value) or None


def records(table: pd.DataFrame) -> list[Row]:
    """Each row as a dictionary of plain values."""
    names = list(table.columns)
    columns = [map(plain, table[name].tolist()) for name in names]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]

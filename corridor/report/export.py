"""What every file format is written from: one table of lines, how to colour it, and the tables beside it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from corridor.arrays import Array
from corridor.errors import CorridorError
from corridor.read.tables.table import text_of
from corridor.version import FORMAT_VERSION, VERSION


@dataclass(frozen=True)
class Export:
    table: pd.DataFrame
    lines: Array | None
    crs: Any
    coloured_by: str
    colours: Mapping[str, str]
    layer: str = "segments"
    settings: Mapping[str, Any] = field(default_factory=dict)
    others: Callable[[], dict[str, pd.DataFrame]] = dict
    """Further sheets or layers. One called `bottlenecks` is placed on its segments."""
    headline: int = 0
    """How many of the bottlenecks a map shows."""
    warn: Callable[[str], None] = lambda text: None

    @property
    def info(self) -> dict[str, str]:
        stamp = {"product": "corridor", "version": VERSION, "format_version": FORMAT_VERSION}
        return {name: str(value) for name, value in (stamp | dict(self.settings)).items()}

    def lon_lat(self, name: str) -> Array:
        from corridor import geo

        if self.lines is None or self.crs is None:
            raise CorridorError(f"{name} needs longitudes and latitudes, but the network has no known CRS. Give --crs.")
        return geo.reproject(self.lines, self.crs)

    def wkt(self) -> Array:
        """As a segment table holds geometry."""
        import shapely

        return np.asarray(shapely.to_wkt(self.lines if self.crs is None else self.lon_lat(""), rounding_precision=8))

    def geo_frame(self, table: pd.DataFrame | None = None, shapes: Array | None = None) -> Any:
        import geopandas

        frame = uniform(self.table if table is None else table)
        return geopandas.GeoDataFrame(frame, geometry=self.lines if shapes is None else shapes, crs=self.crs)


def uniform(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy in which each column has one type: mixed ones become text."""
    frame = frame.reset_index(drop=True)
    for name in frame.columns[frame.dtypes == object]:  # noqa: E721
        if pd.api.types.infer_dtype(frame[name]) == "boolean":
            frame[name] = frame[name].astype("boolean")
        elif pd.api.types.infer_dtype(frame[name]) != "string":
            frame[name] = pd.Series([cell_text(value) or None for value in frame[name]], dtype=object)
    return frame


def cell_text(value: Any) -> str:
    if isinstance(value, dict):
        parts = (
            f"{name}: {cell_text(each)}" if isinstance(each, dict) else f"{name}={text_of(each)}"
            for name, each in value.items()
        )
        return ("; " if any(isinstance(each, dict) for each in value.values()) else ", ").join(parts)
    return text_of(value)


def plain(value: Any) -> Any:
    """A cell as JSON and spreadsheets take it: None for anything missing or infinite."""
    if isinstance(value, np.generic) and not isinstance(value, np.datetime64):
        value = value.item()
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    if value is None or isinstance(value, str | int | dict):
        return value
    return text_of(value) or None


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    columns = [map(plain, frame[name].tolist()) for name in frame.columns]
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]

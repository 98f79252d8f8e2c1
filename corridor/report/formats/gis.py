"""Shapefile, FlatGeobuf and Parquet, and what they share with GeoPackage."""

import json
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from corridor.errors import CorridorError, listing
from corridor.report.export import Export, uniform
from corridor.report.templating import render
from corridor.schema import RESULT_COLUMNS, SEGMENT_COLUMNS

SHORT_NAMES = {name: column.short for name, column in SEGMENT_COLUMNS.items() if column.short}
SHORT_NAMES |= {name: short for name, (short, _) in RESULT_COLUMNS.items()}
LONGEST_TEXT = 254


def line_style(export: Export) -> str:
    """A QGIS style. Lines are set off to the driving side, so that both carriageways show at any scale."""
    label = "id" if export.coloured_by == "kind" else "los_b" if "los_b" in export.table else export.coloured_by
    side = -1 if export.settings.get("driving_side") == "left" else 1
    lanes = "lanes" in export.table
    return render("lines.qml", column=export.coloured_by, colours=export.colours, label=label, lanes=lanes, side=side)


def write_layer(frame: Any, path: Path, driver: str, **options: Any) -> None:
    import pyogrio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A missing CRS was reported when the network was read.
            pyogrio.write_dataframe(frame, path, driver=driver, **options)
    except RuntimeError as error:
        reason = str(error).replace(str(path.parent), "")[:200]
        raise CorridorError(f"{path.name} cannot be written ({reason}). Choose another place or format.") from None


def write_shapefile(export: Export, path: Path) -> None:
    names: dict[str, str] = {}
    frame, cut = uniform(export.table), []
    for name in frame.columns:
        stem, count = SHORT_NAMES.get(name, name), 0
        short = _cut(stem, 10)
        while short.lower() in map(str.lower, names.values()):
            count += 1
            short = _cut(stem, 9 - len(str(count))) + f"_{count}"
        names[name] = short
        if pd.api.types.is_datetime64_any_dtype(frame[name]):
            frame[name] = frame[name].astype(str)
        if any(isinstance(value, str) and len(value.encode()) > LONGEST_TEXT for value in frame[name]):
            frame[name] = frame[name].map(lambda text: _cut(text, LONGEST_TEXT), na_action="ignore")
            cut.append(name)
    if cut:
        export.warn(
            f"{path.name}: a shapefile cuts {listing(cut)} to {LONGEST_TEXT} letters. A .gpkg keeps them whole."
        )
    write_layer(export.geo_frame(frame.rename(columns=names)), path, "ESRI Shapefile", encoding="utf-8")
    path.with_suffix(".qml").write_text(line_style(export), encoding="utf-8")


def _cut(text: str, size: int) -> str:
    return text.encode()[:size].decode(errors="ignore")


def write_flatgeobuf(export: Export, path: Path) -> None:
    # An index would sort the rows by place, and refuse those without a line.
    write_layer(export.geo_frame(), path, "FlatGeobuf", layer=export.layer, layer_options={"SPATIAL_INDEX": "NO"})


def write_parquet(export: Export, path: Path) -> None:
    frame = uniform(export.table) if export.lines is None else export.geo_frame()
    frame.attrs = {"corridor": json.dumps(export.info)}
    frame.to_parquet(path, index=False)

"""Writes a table of segments, or a picture, in the format that a suffix names."""

import os
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from corridor.errors import CorridorError
from corridor.report.export import Export
from corridor.report.files import GIS, PICTURES, TABLES, check_target, replacing


def require_geometry(path: Path, has_lines: bool) -> None:
    if path.suffix.lower() in GIS and not has_lines:
        raise CorridorError(
            f"{path.name} is a GIS format, but the network has no geometry to put in it. Add a geometry column, "
            "or write .csv, .xlsx, or a schematic as .png or .html."
        )


def write_export(export: Export, path: Path) -> None:
    from corridor.report.formats import gis, text

    suffix = path.suffix.lower()
    require_geometry(path, export.lines is not None)
    writers = {
        ".csv": text.write_csv,
        ".geojson": text.write_geojson,
        ".kml": text.write_kml,
        ".graphml": text.write_graphml,
        ".shp": gis.write_shapefile,
        ".fgb": gis.write_flatgeobuf,
        ".parquet": gis.write_parquet,
        ".geoparquet": gis.write_parquet,
    }
    with replacing(path) as temporary:
        if suffix == ".gpkg":
            from corridor.report.formats.geopackage import write_geopackage

            write_geopackage(export, temporary, path)
        elif suffix == ".xlsx":
            from corridor.report.formats.workbook import write_xlsx

            write_xlsx(export, temporary)
        else:
            writers[suffix](export, temporary)


def write_text(text: str, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


Draw = Callable[[Any, bool], None]
"""Draws on axes. The flag says that the figure is ours, so that it may be resized."""


def plot(draw: Draw, ax: Any) -> Any:
    ours = ax is None
    if ours:
        from matplotlib import pyplot

        ax = pyplot.figure().add_subplot()
    draw(ax, ours)
    return ax


def save_picture(draw: Draw, target: Any, suffix: str, dpi: int = 170) -> None:
    from matplotlib.figure import Figure

    figure = Figure()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        draw(figure.add_subplot(), True)
        figure.savefig(target, format=suffix.lower().lstrip("."), dpi=dpi, facecolor="white")


def write_picture(draw: Draw, path: Path) -> None:
    with replacing(path) as temporary:
        save_picture(draw, temporary, path.suffix)


def write_table_or_picture(
    table: Any, name: str, draw: Draw, path: str | os.PathLike[str], inputs: Iterable[str]
) -> None:
    target = check_target(path, (*TABLES, *PICTURES), inputs)
    if target.suffix.lower() in PICTURES:
        write_picture(draw, target)
    else:
        write_export(Export(table, None, None, "", {}, name), target)

"""Writes a table of segments, a text or a picture, in the format that a suffix names."""

import io
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TypeAlias

import pandas as pd

from corridor.errors import CorridorError
from corridor.report import backup
from corridor.report.export import Export
from corridor.report.files import GIS, PICTURES, TABLES, check_target, replacing
from corridor.report.formats.qgis_form import with_columns_to_fill_in
from corridor.report.ownership import OldTable
from corridor.sources import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE_DPI = 170

Draw: TypeAlias = Callable[["Axes", bool], None]
"""Draws on axes. The flag says that the figure is ours, so that it may be resized."""


# Tables


def require_geometry(path: Path, has_lines: bool) -> None:
    if path.suffix.lower() in GIS and not has_lines:
        raise CorridorError(
            f"{path.name} is a GIS format, but the network has no geometry to put in it. Add a geometry column, "
            "or write .csv, .xlsx, or a schematic as .png or .html."
        )


def write_export(export: Export, path: Path) -> None:
    """Write a table. Whatever of the user's is in the way is kept, or the write is refused."""
    require_geometry(path, export.lines is not None)

    with replacing(path) as draft:
        old_table = _write_draft(export, draft, path)
        if old_table is not None:
            backup.keep_users_work(old_table, export, path, draft)


def _write_draft(export: Export, draft: Path, path: Path) -> OldTable | None:
    """Write the file that is to take the place of `path`, and return the table that it will replace, if any."""
    suffix = path.suffix.lower()

    if suffix == ".gpkg":
        from corridor.report.formats.geopackage import write_geopackage

        return write_geopackage(with_columns_to_fill_in(export), draft, path)

    if suffix == ".xlsx":
        from corridor.report.formats.workbook import write_workbook

        return write_workbook(export, draft, path)

    if suffix == ".shp":
        from corridor.report.formats.shapefile import write_shapefile

        write_shapefile(with_columns_to_fill_in(export), draft, path)
    else:
        _writer_of_one_file(suffix)(export, draft)

    return backup.table_in_plain_file(export, path)


def _writer_of_one_file(suffix: str) -> Callable[[Export, Path], None]:
    from corridor.report.formats import binary, text

    writers = {
        ".csv": text.write_csv,
        ".geojson": text.write_geojson,
        ".kml": text.write_kml,
        ".graphml": text.write_graphml,
        ".fgb": binary.write_flatgeobuf,
        ".parquet": binary.write_parquet,
        ".geoparquet": binary.write_parquet,
    }
    return writers[suffix]


def write_text(text: str, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


# Pictures


def plot(draw: Draw, ax: "Axes | None") -> "Axes":
    """Draw on the user's axes, or else on those of a new figure."""
    figure_is_ours = ax is None
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure().add_subplot()

    draw(ax, figure_is_ours)
    return ax


def save_picture(draw: Draw, target: Path | BinaryIO, suffix: str, dpi: int = PICTURE_DPI) -> None:
    """Draw into a file or a buffer. This leaves pyplot and the user's figures alone."""
    from matplotlib.figure import Figure

    figure = Figure()
    with warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, which the user can see.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        draw(figure.add_subplot(), True)
        figure.savefig(target, format=suffix.lower().lstrip("."), dpi=dpi, facecolor="white")


def png_bytes(draw: Draw) -> bytes:
    buffer = io.BytesIO()
    save_picture(draw, buffer, ".png")
    return buffer.getvalue()


def write_picture(draw: Draw, path: Path) -> None:
    with replacing(path) as draft:
        save_picture(draw, draft, path.suffix)


def write_table_or_picture(table: pd.DataFrame, name: str, draw: Draw, path: FilePath, inputs: Iterable[str]) -> None:
    """Write something that has no geometry, such as a nomograph. `name` is that of its sheet in a workbook."""
    target = check_target(path, (*TABLES, *PICTURES), inputs, has_overwrite=False)

    if target.suffix.lower() in PICTURES:
        write_picture(draw, target)
    else:
        write_export(Export(table, layer=name), target)

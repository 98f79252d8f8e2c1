"""GeoPackage, styled for QGIS.

An existing GeoPackage is the user's container. The new file starts as a copy of it, and these rules make room:

1. Our own layers go, if they are unchanged. A network goes only if its name is needed. A copy of the old file is kept
   if they have no mark to tell that they are unchanged, or if a comparison takes the place of a result, or the reverse.
2. The main layer and the info layer need their very names, since the reader looks for those. If the user has changed
   ours, it is replaced and a copy of the old file is kept. If the user's own layer has the name, the write is refused,
   unless that is a segment table which the user means to replace: by an import, or with --overwrite.
3. Everything else stays. Where it has the name of one of our further layers, ours takes another.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from corridor.errors import CorridorError
from corridor.read.roads.segment_table import SEGMENTS
from corridor.read.tables.cells import key
from corridor.read.tables.layers import INFO_LAYER
from corridor.report.export import Export, uniform
from corridor.report.files import has_content, is_among
from corridor.report.formats import gdal, qgis_styles
from corridor.report.formats.geopackage_layers import Layer, drop_layer, find_layers, mark_layer, taken_names
from corridor.report.ownership import OldTable, Owner, free_name, has_our_columns, is_network
from corridor.report.station_table import as_points

GEOPACKAGE_VERSION = "1.2"
"""Older releases of QGIS warn of any later one."""

LOCK_WAIT_SECONDS = 1

MAIN_LAYERS = ("segments", "differences", "comparison", "simulation")


@dataclass(frozen=True)
class NewLayer:
    name: str
    table: pd.DataFrame
    style: str | None = None
    geometry_type: str | None = None
    """None leaves it to the shapes."""


def write_geopackage(export: Export, draft: Path, path: Path) -> OldTable | None:
    """Write the GeoPackage that is to take the place of `path`, and return the table that it replaces, if any."""
    old_table = None
    taken: set[str] = set()

    with gdal.workspace(draft, ".gpkg") as workspace:
        if has_content(path):
            _copy_geopackage(path, workspace.path)
            with _editing(workspace.path) as database:
                old_table = _make_room(database, export, path)
                taken = taken_names(database)
                database.commit()
                database.execute("VACUUM")

        layers = _new_layers(export, taken, path)
        for layer in layers:
            _write_layer(workspace, layer)

        with _editing(workspace.path) as database:
            qgis_styles.add_styles(database, {layer.name: layer.style for layer in layers if layer.style})
            for layer in layers:
                mark_layer(database, layer.name)

    return old_table


@contextmanager
def _editing(path: Path) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(path)) as database, database:
        database.row_factory = sqlite3.Row
        # Another program may have written text that is not UTF-8.
        database.text_factory = lambda text: text.decode(errors="backslashreplace")
        yield database


# The old file


def _copy_geopackage(path: Path, copy: Path) -> None:
    with closing(sqlite3.connect(path.absolute(), timeout=LOCK_WAIT_SECONDS)) as old:
        _lock_geopackage(old, path)

        with closing(sqlite3.connect(copy)) as new:
            old.backup(new)
            new.execute("PRAGMA journal_mode = DELETE")  # So that all of it is in the one file.


def _lock_geopackage(database: sqlite3.Connection, path: Path) -> None:
    """Refuse a file that is no GeoPackage, or that QGIS has in edit mode: replacing it would lose the edits."""
    try:
        database.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
        is_geopackage = bool(database.execute("PRAGMA table_info(gpkg_contents)").fetchall())
    except sqlite3.OperationalError:
        raise CorridorError(
            f"{path} is locked, and is left as it was. Close it in QGIS or any other program, or choose another name."
        ) from None
    except sqlite3.DatabaseError:
        is_geopackage = False

    if not is_geopackage:
        raise CorridorError(f"{path} exists and is no GeoPackage. Delete it, or choose another name.")


def _make_room(database: sqlite3.Connection, export: Export, path: Path) -> OldTable | None:
    """Apply the rules at the top, and return the table that is most worth keeping of those that were dropped."""
    dropped = []
    for layer in find_layers(database):
        if _has_a_needed_name(layer, export):
            _check_may_be_replaced(layer, export, path)
        elif layer.owner not in (Owner.CORRIDOR, Owner.UNMARKED) or is_network(layer.columns):
            continue

        drop_layer(database, layer.name)
        dropped.append(layer)

    qgis_styles.remove_our_styles(database, taken_names(database))

    for layer in dropped:
        if layer.owner != Owner.CORRIDOR:
            return OldTable(layer.owner, is_network(layer.columns))

    for layer in dropped:
        if layer.name in MAIN_LAYERS:
            return OldTable(layer.owner, is_network(layer.columns), is_another_layer=layer.name != export.layer)

    return None


def _has_a_needed_name(layer: Layer, export: Export) -> bool:
    """The reader takes the main layer in any spelling, so "Segments" and "_segments" are in its way too."""
    return key(layer.name) == key(export.layer) or layer.name.lower() == INFO_LAYER


def _check_may_be_replaced(layer: Layer, export: Export, path: Path) -> None:
    if layer.owner != Owner.USER:
        return

    means_to_replace = export.is_import or is_among(path, export.inputs)
    if means_to_replace and _is_segment_table(layer):
        return

    raise CorridorError(
        f"{path} has a layer '{layer.name}' that corridor did not write, and is left as it was. "
        "Rename that layer, or choose another file."
    )


def _is_segment_table(layer: Layer) -> bool:
    meanings = set()
    for column in layer.columns:
        match = SEGMENTS.match(column)
        if match:
            meanings.add(match.column.name)

    return {"id", "kind"} <= meanings


# The new layers


def _new_layers(export: Export, taken: set[str], path: Path) -> list[NewLayer]:
    """The main layer, the further ones under names that are free, and last the info layer, which lists them."""
    layers = [NewLayer(export.layer, export.geo_frame(), qgis_styles.line_style(export))]
    taken = {*taken, export.layer, INFO_LAYER, qgis_styles.STYLE_LAYER}

    for usual_name, further in export.further_maps.items():
        name = _take_a_name(usual_name, taken, export, path)
        if further.lines is None:
            layers.append(NewLayer(name, uniform(further.table)))
        else:
            layers.append(NewLayer(name, further.geo_frame(), qgis_styles.line_style(further)))

    for usual_name, table in export.others().items():
        name = _take_a_name(usual_name, taken, export, path)
        if usual_name == "bottlenecks":
            layers.append(NewLayer(name, _on_their_segments(table, export), qgis_styles.bottleneck_style(export)))
        elif usual_name == "review" and is_network(export.table.columns):
            layers.append(NewLayer(name, _on_their_segments(table, export), qgis_styles.review_style()))
        elif usual_name == "stations" and has_our_columns(usual_name, table.columns):
            layers.append(NewLayer(name, as_points(table), qgis_styles.station_style(), "Point"))
        else:
            layers.append(NewLayer(name, uniform(table)))

    for usual_name, timed in export.timed_layers().items():
        name = _take_a_name(usual_name, taken, export, path)
        style = qgis_styles.timed_style(usual_name, export)
        layers.append(NewLayer(name, export.placed(timed.table, timed.shapes), style, timed.geometry_type))

    settings = {**export.settings, "layers": ";".join(layer.name for layer in layers)}
    layers.append(NewLayer(INFO_LAYER, replace(export, settings=settings).info_table()))
    return layers


def _take_a_name(usual_name: str, taken: set[str], export: Export, path: Path) -> str:
    """A free name for a further layer, which is added to `taken`. The user is told if it is not the usual one."""
    name = free_name(usual_name, taken)
    taken.add(name)
    if name != usual_name:
        export.warn(
            f"{path} has a layer '{usual_name}' that is yours or was changed. It was left as it is, "
            f"and the new one is called '{name}'."
        )

    return name


def _on_their_segments(table: pd.DataFrame, export: Export) -> pd.DataFrame:
    """Each row as a point half way along the segment that its `id` names."""
    line_by_id = pd.Series(export.lines, index=export.table["id"].to_numpy())
    lines = line_by_id.loc[table["id"]].to_numpy()
    midpoints = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    return export.placed(table, np.asarray(midpoints))


def _write_layer(workspace: gdal.Workspace, layer: NewLayer) -> None:
    if not workspace.path.exists():
        workspace.write(layer.table, "GPKG", layer=layer.name, dataset_options={"VERSION": GEOPACKAGE_VERSION})
        return

    with _editing(workspace.path) as database:
        options = _layer_options(database, layer.name)

    # Without `append`, pyogrio deletes a file that it fails to open, and starts afresh.
    workspace.write(
        layer.table, "GPKG", layer=layer.name, geometry_type=layer.geometry_type, append=True, layer_options=options
    )


def _layer_options(database: sqlite3.Connection, name: str) -> dict[str, str]:
    # If the user has a table that is not registered, GDAL would not register ours, which leaves no room for the mark.
    options = {"ASPATIAL_VARIANT": "GPKG_ATTRIBUTES"}

    # A layer that once had this name may still have it as its title, and in the name of its spatial index.
    titles = [str(title) for (title,) in database.execute("SELECT identifier FROM gpkg_contents")]
    options["IDENTIFIER"] = free_name(name, titles)
    if f"rtree_{name}_geom".lower() in taken_names(database):
        options["SPATIAL_INDEX"] = "NO"

    return options

"""GeoPackage, styled for QGIS. The user's own layers in the file are kept."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import shapely

from corridor.errors import CorridorError
from corridor.read.tables.layers import INFO_LAYER
from corridor.report.export import Export, uniform
from corridor.report.formats.gis import line_style, write_layer
from corridor.report.templating import render

STYLE_NAME = "corridor"
STYLE_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')))"""
REGISTERS = (
    "gpkg_extensions",
    "gpkg_geometry_columns",
    "gpkg_ogr_contents",
    "gpkg_data_columns",
    "gpkg_metadata_reference",
    "gpkg_contents",
)


def write_geopackage(export: Export, path: Path, existing: Path) -> None:
    theirs = _copy_theirs(existing, path) if existing.exists() and existing.stat().st_size else set()
    layers, styles = {export.layer: export.geo_frame()}, {export.layer: line_style(export)}
    for name, frame in export.others().items():
        if name == "bottlenecks":
            lines = pd.Series(export.lines, export.table["id"].to_numpy())[frame["id"]].to_numpy()
            layers[name] = export.geo_frame(frame, shapely.line_interpolate_point(lines, 0.5, normalized=True))
            styles[name] = render("points.qml", shown=export.headline)
        else:
            layers[f"corridor_{name}" if name.lower() in theirs else name] = uniform(frame)
    info = export.info | {"layers": ";".join(layers)}
    layers[INFO_LAYER] = pd.DataFrame(info.items(), columns=["key", "value"])
    for name, frame in layers.items():
        write_layer(frame, path, "GPKG", layer=name, dataset_options={"VERSION": "1.2"})
    with closing(sqlite3.connect(path)) as database, database:
        if "layer_styles" not in _tables(database):
            database.execute(STYLE_TABLE)
            database.execute(
                "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
                "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
            )
        for name, style in styles.items():
            database.execute("UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = ?", [name])
            database.execute(
                "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
                "styleName, styleQML, styleSLD, useAsDefault, description, owner) "
                "VALUES ('', '', ?, 'geom', ?, ?, '', 1, '', '')",
                [name, STYLE_NAME, style],
            )


def _tables(database: sqlite3.Connection) -> set[str]:
    return {
        name for (name,) in database.execute("SELECT lower(name) FROM sqlite_master WHERE type IN ('table', 'view')")
    }


def _copy_theirs(existing: Path, path: Path) -> set[str]:
    """Copy a GeoPackage without the layers that we wrote into it, and give the names of the tables that are left."""
    with closing(sqlite3.connect(existing, timeout=1)) as old, closing(sqlite3.connect(path)) as new:
        try:
            # This also fails while QGIS merely has the file open, when replacing it would lose QGIS's edits.
            old.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
            tables = _tables(old)
        except sqlite3.OperationalError:
            raise CorridorError(
                f"{existing} is locked, and is left as it was. Close it in QGIS or any other program, or choose "
                "another name."
            ) from None
        except sqlite3.DatabaseError:
            tables = set()
        if "gpkg_contents" not in tables:
            raise CorridorError(f"{existing} exists and is no GeoPackage. Delete it, or choose another name.")
        old.backup(new)
        new.execute("PRAGMA journal_mode = DELETE")
        listed = (
            new.execute(f"SELECT value FROM {INFO_LAYER} WHERE key = 'layers'").fetchone()
            if INFO_LAYER in tables
            else None
        )
        with new:
            for name in listed[0].split(";") if listed else ():
                for table in (name, f"rtree_{name}_geom"):
                    new.execute('DROP TABLE IF EXISTS "{}"'.format(table.replace('"', '""')))
                for register in tables.intersection(REGISTERS):
                    new.execute(f"DELETE FROM {register} WHERE table_name = ?", [name])
            if "layer_styles" in tables:
                new.execute("DELETE FROM layer_styles WHERE styleName = ?", [STYLE_NAME])
        new.execute("VACUUM")
        return _tables(new)

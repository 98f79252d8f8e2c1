"""The layers of a GeoPackage: whose each one is, marking ours, and dropping them.

A layer's mark is its description in `gpkg_contents`. That follows the layer when the user renames it, and goes when
the user puts another layer in its place.
"""

import marshal
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from corridor.read.tables.layers import INFO_LAYER
from corridor.report.export import PRODUCT
from corridor.report.ownership import TELLING_COLUMNS, Owner, checksum, has_our_columns, mark, owner_by_mark

ANNOTATIONS = ("gpkg_data_columns", "gpkg_metadata_reference")
"""Where QGIS keeps what a user notes about a layer: its columns' aliases and comments, and its metadata."""

REGISTERS = (*ANNOTATIONS, "gpkg_extensions", "gpkg_geometry_columns", "gpkg_ogr_contents", "gpkg_contents")
"""The tables that have rows about a layer."""

GDAL_TRIGGERS = ("rtree_", "trigger_insert_feature_count_", "trigger_delete_feature_count_")
"""How the names of the triggers begin that GDAL gives a layer."""

PLAIN_TABLES = """
    SELECT name, coalesce(description, '') AS description
    FROM sqlite_master LEFT JOIN gpkg_contents ON table_name = name
    WHERE type = 'table' AND sql NOT LIKE 'CREATE VIRTUAL%'"""

ROWS_AT_ONCE = 10_000
"""A layer is read in pieces for its checksum, since a year of periods has millions of rows."""

MARSHAL_VERSION = 2
"""The last version in which equal rows always give equal bytes. It is several times as fast as `repr`."""


@dataclass(frozen=True)
class Layer:
    """A table or view of a GeoPackage, or anything else that takes up a name in it."""

    name: str
    owner: Owner
    columns: list[str]
    """Empty for anything but a plain table."""


def taken_names(database: sqlite3.Connection) -> set[str]:
    """The names that a new layer cannot have, in small letters."""
    rows = database.execute("SELECT name FROM sqlite_master UNION SELECT table_name FROM gpkg_contents")
    return {str(name).lower() for (name,) in rows}


def find_layers(database: sqlite3.Connection) -> list[Layer]:
    tables = {entry["name"]: entry for entry in database.execute(PLAIN_TABLES)}
    unmarked_layers = _layers_from_before_marks(database, tables)

    layers = []
    for (name,) in database.execute("SELECT name FROM sqlite_master").fetchall():
        if name not in tables:
            layers.append(Layer(name, Owner.USER, []))
            continue

        description = str(tables[name]["description"])
        owner = owner_by_mark(description, name, partial(_layer_checksum, database, name))
        if name in unmarked_layers:
            owner = Owner.UNMARKED

        layers.append(Layer(name, owner, _columns(database, name)))

    return layers


def _layers_from_before_marks(database: sqlite3.Connection, tables: dict[str, sqlite3.Row]) -> set[str]:
    """Our layers in a GeoPackage without marks, by its contents.

    Its info layer lists the others. One of them is still ours if it has our columns. Whether it was changed cannot be
    told: SQL and GDAL leave its `last_change` as it was.
    """
    info_entry = tables.get(INFO_LAYER)
    if info_entry is None or info_entry["description"] or _columns(database, INFO_LAYER) != ["fid", "key", "value"]:
        return set()

    info = dict(database.execute(f"SELECT key, value FROM {INFO_LAYER}").fetchall())
    if info.get("product") != PRODUCT or "layers" not in info:
        return set()

    names = {INFO_LAYER}
    for name in str(info["layers"]).split(";"):
        entry = tables.get(name)
        if entry is None or entry["description"]:
            continue

        usual_name = name.removeprefix("corridor_")
        if usual_name in TELLING_COLUMNS and not has_our_columns(usual_name, _columns(database, name)):
            continue

        names.add(name)

    return names


def mark_layer(database: sqlite3.Connection, name: str) -> None:
    description = mark(name, _layer_checksum(database, name))
    database.execute("UPDATE gpkg_contents SET description = ? WHERE table_name = ?", [description, name])


def drop_layer(database: sqlite3.Connection, name: str) -> None:
    """Remove a table, its spatial index and its rows in the registers."""
    tables = taken_names(database)

    if "gpkg_geometry_columns" in tables:
        geometries = database.execute("SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", [name])
        for (geometry_column,) in geometries.fetchall():
            _drop_spatial_index(database, name, f"rtree_{name}_{geometry_column}")

    database.execute(f"DROP TABLE {_quoted(name)}")
    for register in REGISTERS:
        if register in tables:
            database.execute(f"DELETE FROM {register} WHERE table_name = ?", [name])


def _drop_spatial_index(database: sqlite3.Connection, layer: str, index: str) -> None:
    """The index's triggers tell whose it is. Its name does not, if a layer was renamed with plain SQL."""
    has_trigger = database.execute(
        "SELECT 1 FROM sqlite_master WHERE name = ? AND tbl_name = ?", [f"{index}_insert", layer]
    ).fetchone()

    if has_trigger:
        database.execute(f"DROP TABLE IF EXISTS {_quoted(index)}")


def _layer_checksum(database: sqlite3.Connection, name: str) -> str:
    """Covers all that would be lost with the layer."""
    return checksum(_layer_bytes(database, name))


def _layer_bytes(database: sqlite3.Connection, name: str) -> Iterator[bytes]:
    yield marshal.dumps(_columns(database, name), MARSHAL_VERSION)
    yield marshal.dumps(_users_additions(database, name), MARSHAL_VERSION)

    cursor = database.cursor()
    cursor.row_factory = None
    cursor.execute(f"SELECT * FROM {_quoted(name)}")
    while rows := cursor.fetchmany(ROWS_AT_ONCE):
        yield marshal.dumps(rows, MARSHAL_VERSION)


def _users_additions(database: sqlite3.Connection, name: str) -> list[str]:
    """The indexes, triggers and annotations that hang on a layer, apart from GDAL's own."""
    additions = []
    for (addition,) in database.execute(
        "SELECT name FROM sqlite_master WHERE tbl_name = ? AND type IN ('index', 'trigger') ORDER BY name", [name]
    ):
        if not addition.startswith(GDAL_TRIGGERS):
            additions.append(addition)

    tables = taken_names(database)
    for register in ANNOTATIONS:
        if register in tables:
            for row in database.execute(f"SELECT * FROM {register} WHERE table_name = ?", [name]):
                additions.append(str(tuple(row)))

    return additions


def _columns(database: sqlite3.Connection, name: str) -> list[str]:
    return [column["name"] for column in database.execute(f"PRAGMA table_info({_quoted(name)})")]


def _quoted(name: str) -> str:
    """A table's name as SQL takes it, whatever its letters."""
    doubled_quotes = name.replace('"', '""')
    return f'"{doubled_quotes}"'

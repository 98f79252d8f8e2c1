"""Styles for QGIS, as a .qml file or in a GeoPackage. A style of the user's is never replaced."""

import sqlite3
from collections.abc import Mapping
from pathlib import Path

from corridor.report.export import Export
from corridor.report.formats.qgis_form import form_fields
from corridor.report.ownership import Owner, checksum, free_name, is_network, mark, owner_by_mark
from corridor.report.review import MAINLINE, NARROWING, RAMP
from corridor.report.templating import render

STYLE_LAYER = "layer_styles"
"""The table in which QGIS looks for a GeoPackage's styles."""

STYLE_NAME = "corridor"

STATION_COLOURS = {"placed": "#1b7837", "doubtful": "#e7298a", "left out": "#ffffff"}
"""They stay apart from the letters' colours."""

REVIEW_RINGS = {NARROWING: ("#d7191c", 7), MAINLINE: ("#e66101", 5.5), RAMP: ("#2166ac", 4)}
"""The colour of each ring, and its size in millimetres."""

UNMARKED_STYLE_HEAD = '<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">'
"""How our styles from before the marks begin. QGIS writes another head when it saves a style."""

CREATE_STYLE_LAYER = """
    CREATE TABLE layer_styles (
        id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
        f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
        useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
        update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
    )"""

REGISTER_STYLE_LAYER = """
    INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
    VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"""

LIST_STYLES = "SELECT rowid AS row_id, f_table_name, styleName, styleQML, styleSLD, description FROM layer_styles"

ADD_STYLE = """
    INSERT INTO layer_styles (
        f_table_catalog, f_table_schema, f_table_name, f_geometry_column,
        styleName, styleQML, styleSLD, useAsDefault, description, owner
    )
    VALUES ('', '', :layer, 'geom', :name, :qml, '', :is_default, :mark, '')"""


# The styles


def line_style(export: Export, short_names: Mapping[str, str] | None = None) -> str:
    """Lines are set off to the driving side, so that both carriageways show at any scale. A network has its form."""
    names_in_file = short_names or {name: name for name in export.table.columns}

    return render(
        "lines.qml",
        column=export.coloured_by,
        colours=export.colours,
        without_a_letter=export.without_a_letter,
        label_column=_label_column(export),
        has_lanes="lanes" in export.table,
        side=_driving_side(export),
        fields=form_fields(names_in_file) if is_network(export.table.columns) else [],
    )


def _driving_side(export: Export) -> int:
    """The sign of an offset towards it."""
    return -1 if export.settings.get("driving_side") == "left" else 1


def _label_column(export: Export) -> str:
    """A network is labelled with its ids, a comparison with the letters of b, and a result with its letters."""
    if export.coloured_by == "kind":
        return "id"

    if "los_b" in export.table:
        return "los_b"

    return export.coloured_by


def bottleneck_style(export: Export) -> str:
    return render("points.qml", last_rank_shown=export.headline)


def station_style() -> str:
    return render("stations.qml", colours=STATION_COLOURS)


def review_style() -> str:
    return render("review.qml", rings=REVIEW_RINGS)


def timed_style(usual_name: str, export: Export) -> str:
    """For `queues` or `waiting`. It switches the layer's temporal properties on."""
    return render(f"{usual_name}.qml", side=_driving_side(export))


def _checksum_of(qml: str) -> str:
    return checksum([qml.encode()])


# As a file, with the mark in a comment at its end


def write_style_file(qml: str, path: Path) -> None:
    path.write_text(_with_mark(qml, path), encoding="utf-8")


def is_our_style_file(path: Path) -> bool:
    """Whether a .qml file is exactly as we wrote it."""
    if not path.is_file():
        return False

    text = path.read_text(encoding="utf-8", errors="replace")
    qml, _, _ = text.rpartition("\n<!--")
    return text == _with_mark(qml, path)


def _with_mark(qml: str, path: Path) -> str:
    return f"{qml}\n<!-- {mark(path.name, _checksum_of(qml))} -->\n"


# In a GeoPackage, with the mark as its description


def remove_our_styles(database: sqlite3.Connection, remaining_layers: set[str]) -> None:
    """Remove our styles of layers that are gone. A layer that stays keeps its style, also a renamed one of ours.

    `remaining_layers` is in small letters.
    """
    if STYLE_LAYER not in remaining_layers:
        return

    for style in database.execute(LIST_STYLES).fetchall():
        if str(style["f_table_name"]).lower() not in remaining_layers and _is_ours(style):
            database.execute("DELETE FROM layer_styles WHERE rowid = ?", [style["row_id"]])


def _is_ours(style: sqlite3.Row) -> bool:
    qml = str(style["styleQML"])
    if style["description"]:
        owner = owner_by_mark(str(style["description"]), str(style["f_table_name"]), lambda: _checksum_of(qml))
        return owner == Owner.CORRIDOR

    return style["styleName"] == STYLE_NAME and UNMARKED_STYLE_HEAD in qml and not style["styleSLD"]


def add_styles(database: sqlite3.Connection, styles: Mapping[str, str]) -> None:
    """Add a style to each of these layers. It is the default unless the user has chosen one."""
    if not database.execute("PRAGMA table_info(layer_styles)").fetchall():
        database.execute(CREATE_STYLE_LAYER)
        database.execute(REGISTER_STYLE_LAYER)

    for layer, qml in styles.items():
        users_styles = database.execute(
            "SELECT styleName, useAsDefault FROM layer_styles WHERE lower(f_table_name) = lower(?)", [layer]
        ).fetchall()

        new_style = {
            "layer": layer,
            "name": free_name(STYLE_NAME, [str(style["styleName"]) for style in users_styles]),
            "qml": qml,
            "is_default": not any(style["useAsDefault"] for style in users_styles),
            "mark": mark(layer, _checksum_of(qml)),
        }
        database.execute(ADD_STYLE, new_style)

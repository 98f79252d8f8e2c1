"""CSV, GeoJSON, KML and GraphML."""

import json
import re
import xml.etree.ElementTree as ET
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import networkx as nx
import pandas as pd

from corridor.report import palette
from corridor.report.export import COORDINATE_DECIMALS, Export, Row, records, uniform

if TYPE_CHECKING:
    from shapely import LineString

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
"""The control characters that no XML file may hold."""

FORMULA = re.compile(r"'*[=+@-]")
"""How a text begins that a spreadsheet would run as a formula, after any apostrophes of its own."""

LOOKS_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
"""A figure such as 1.125, which is 1125 to a German reader."""

KML_NAMESPACE = "http://www.opengis.net/kml/2.2"
KML_LINE_PIXELS = 5


def xml_safe(text: str) -> str:
    return NOT_IN_XML.sub(" ", text)


def _table_with_wkt(export: Export) -> pd.DataFrame:
    table = uniform(export.table)
    if export.lines is not None:
        table["geometry"] = export.wkt()

    return table


# CSV


def write_csv(export: Export, path: Path) -> None:
    path.write_bytes(csv_bytes(export))


def csv_bytes(export: Export) -> bytes:
    table = _table_with_wkt(export)
    for name in table.columns:
        if not pd.api.types.is_numeric_dtype(table[name]):
            table[name] = table[name].map(_disarm_formula)

    table = table.rename(columns=_disarm_formula)
    # pandas passes only floats to `float_format`, though its stubs say any object.
    text = table.to_csv(index=False, lineterminator="\n", float_format=_unambiguous_figure)  # type: ignore[arg-type]

    # Excel needs the byte-order mark to see UTF-8; other programs are better off without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _disarm_formula(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula. Our reader takes it off again."""
    if isinstance(cell, str) and FORMULA.match(cell):
        return f"'{cell}"

    return cell


def _unambiguous_figure(value: float) -> str:
    """Exact, and never with three decimals, which could be read as thousands.

    >>> _unambiguous_figure(2400.0), _unambiguous_figure(1.125)
    ('2400', '1.1250')
    """
    text = repr(float(value)).removesuffix(".0")
    if LOOKS_LIKE_THOUSANDS.fullmatch(text):
        return f"{text}0"

    return text


# GeoJSON


def write_geojson(export: Export, path: Path) -> None:
    features = []
    for row, line in zip(records(uniform(export.table)), export.lon_lat(path.name), strict=True):
        geometry = None if line is None else line.__geo_interface__
        features.append({"type": "Feature", "properties": row, "geometry": geometry})

    collection = {"type": "FeatureCollection", "name": export.layer, "corridor": export.info, "features": features}
    path.write_text(json.dumps(collection, allow_nan=False, ensure_ascii=False), encoding="utf-8")


# KML


def write_kml(export: Export, path: Path) -> None:
    root = ET.Element("kml", xmlns=KML_NAMESPACE)
    document = ET.SubElement(root, "Document")
    _add_text(document, "name", export.layer)
    _add_styles(document, {**export.colours, palette.NOT_RATED: palette.NOT_RATED_GREY})

    for row, line in zip(records(uniform(export.table)), export.lon_lat(path.name), strict=True):
        _add_placemark(document, row, line, export.coloured_by)

    ET.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _add_text(parent: ET.Element, tag: str, value: object) -> None:
    element = ET.SubElement(parent, tag)
    if value is not None:
        element.text = xml_safe(str(value))


def _style_id(value: object) -> str:
    return "style-" + str(value).replace(" ", "-")


def _add_styles(document: ET.Element, colours: Mapping[str, str]) -> None:
    for value, colour in colours.items():
        style = ET.SubElement(document, "Style", id=_style_id(value))

        line_style = ET.SubElement(style, "LineStyle")
        _add_text(line_style, "color", _kml_colour(colour))
        _add_text(line_style, "width", KML_LINE_PIXELS)

        balloon_style = ET.SubElement(style, "BalloonStyle")
        _add_text(balloon_style, "text", "$[description]")


def _kml_colour(colour: str) -> str:
    """KML writes opacity, blue, green and red, in that order.

    >>> _kml_colour("#2166ac")
    'ffac6621'
    """
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"ff{blue:02x}{green:02x}{red:02x}"


def _add_placemark(document: ET.Element, row: Row, line: "LineString | None", coloured_by: str) -> None:
    placemark = ET.SubElement(document, "Placemark")
    _add_text(placemark, "name", row["id"])
    _add_text(placemark, "description", _balloon_html(row, coloured_by))
    _add_text(placemark, "styleUrl", f"#{_style_id(row[coloured_by] or palette.NOT_RATED)}")

    cells = ET.SubElement(placemark, "ExtendedData")
    for name, value in row.items():
        cell = ET.SubElement(cells, "Data", name=xml_safe(name))
        _add_text(cell, "value", value)

    if line is not None:
        points = [f"{lon:.{COORDINATE_DECIMALS}f},{lat:.{COORDINATE_DECIMALS}f}" for lon, lat in line.coords]
        line_string = ET.SubElement(placemark, "LineString")
        _add_text(line_string, "tessellate", 1)  # The line follows the ground.
        _add_text(line_string, "coordinates", " ".join(points))


def _balloon_html(row: Row, coloured_by: str) -> str:
    """What a viewer shows on a click. It reads this as HTML, so the cells are escaped."""
    shown_columns = dict.fromkeys(["id", "name", "kind", coloured_by, "x", "cause", "notes"])

    lines = []
    for name in shown_columns:
        value = row.get(name)
        if not value:
            continue

        if name == "x" and isinstance(value, int | float):
            value = f"{value:.2f}"

        lines.append(escape(f"{name}: {value}"))

    return "<br>".join(lines)


# GraphML


def write_graphml(export: Export, path: Path) -> None:
    """A node for each segment, and an edge for each of its links."""
    table = _table_with_wkt(export)
    rows = [_stated_cells(row) for row in records(table)]

    # GraphML has no empty cells, so the columns are listed to keep their order and the empty ones.
    graph: nx.DiGraph[object] = nx.DiGraph()
    graph.graph["columns"] = json.dumps(list(table.columns))
    graph.graph.update(export.info)

    for row in rows:
        graph.add_node(row["id"])
        graph.nodes[row["id"]].update({name: value for name, value in row.items() if name != "id"})

    for row in rows:
        for link in ("to", "off_ramp"):
            if link in row:
                graph.add_edge(row["id"], row[link], link=link)

    nx.write_graphml_xml(graph, path)


def _stated_cells(row: Row) -> Row:
    cells: Row = {}
    for name, value in row.items():
        if isinstance(value, str):
            cells[name] = xml_safe(value)
        elif value is not None:
            cells[name] = value

    return cells

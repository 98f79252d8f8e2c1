"""CSV, GeoJSON, KML and GraphML."""

import json
import re
import xml.etree.ElementTree as ET
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from corridor.report.export import Export, records, uniform

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
FORMULA = re.compile(r"'*[=+@-]")


def xml_safe(value: Any) -> Any:
    return NOT_IN_XML.sub(" ", value) if isinstance(value, str) else value


def _inert(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula. Our reader takes it off again."""
    return f"'{value}" if isinstance(value, str) and FORMULA.match(value) else value


def write_csv(export: Export, path: Path) -> None:
    frame = uniform(export.table)
    for name in frame.columns:
        if not pd.api.types.is_numeric_dtype(frame[name]):
            frame[name] = frame[name].map(_inert)
    if export.lines is not None:
        frame["geometry"] = export.wkt()
    text = frame.rename(columns=_inert).to_csv(index=False, lineterminator="\n", float_format=_figure)
    # Excel needs the byte-order mark to see UTF-8; other programs are better off without it.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _figure(value: float) -> str:
    """Exact, and never with three decimals, which could be read as thousands."""
    text = repr(float(value)).removesuffix(".0")
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text


def write_geojson(export: Export, path: Path) -> None:
    features = [
        {"type": "Feature", "properties": row, "geometry": line and line.__geo_interface__}
        for row, line in zip(records(uniform(export.table)), export.lon_lat(path.name), strict=True)
    ]
    collection = {"type": "FeatureCollection", "name": export.layer, "corridor": export.info, "features": features}
    path.write_text(json.dumps(collection, allow_nan=False, ensure_ascii=False), encoding="utf-8")


def write_kml(export: Export, path: Path) -> None:
    def add(parent: ET.Element, tag: str, text: Any = None, **attributes: str) -> ET.Element:
        element = ET.SubElement(parent, tag, {name: xml_safe(value) for name, value in attributes.items()})
        element.text = None if text is None else xml_safe(str(text))
        return element

    root = ET.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", export.layer)
    styles = {value: f"style-{value.replace(' ', '-')}" for value in export.colours}
    for value, colour in export.colours.items():
        style = add(document, "Style", id=styles[value])
        line = add(style, "LineStyle")
        add(line, "color", f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}")
        add(line, "width", 5)
        add(add(style, "BalloonStyle"), "text", "$[description]")
    for row, shape in zip(records(uniform(export.table)), export.lon_lat(path.name), strict=True):
        mark = add(document, "Placemark")
        add(mark, "name", row["id"])
        shown = [name for name in ("id", "name", "kind", export.coloured_by, "x", "cause", "notes") if row.get(name)]
        texts = (f"{name}: {row[name]:.2f}" if name == "x" else f"{name}: {row[name]}" for name in dict.fromkeys(shown))
        add(mark, "description", "<br>".join(map(escape, texts)))  # Viewers read this as HTML.
        add(mark, "styleUrl", f"#{styles[row[export.coloured_by]]}")
        data = add(mark, "ExtendedData")
        for name, value in row.items():
            add(add(data, "Data", name=name), "value", value)
        if shape is not None:
            line = add(mark, "LineString")
            add(line, "tessellate", 1)
            add(line, "coordinates", " ".join(f"{x:.8f},{y:.8f}" for x, y in shape.coords))
    ET.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def write_graphml(export: Export, path: Path) -> None:
    import networkx as nx

    frame = uniform(export.table)
    if export.lines is not None:
        frame["geometry"] = export.wkt()
    graph = nx.DiGraph(columns=json.dumps(list(frame.columns)), **export.info)
    rows = [{name: xml_safe(value) for name, value in row.items() if value is not None} for row in records(frame)]
    graph.add_nodes_from((row["id"], {name: value for name, value in row.items() if name != "id"}) for row in rows)
    graph.add_edges_from(
        (row["id"], row[link], {"link": link}) for row in rows for link in ("to", "off_ramp") if link in row
    )
    nx.write_graphml_xml(graph, path)

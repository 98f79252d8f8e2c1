"""KML and GraphML, in which each placemark or node is a row."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from corridor.arrays import Cells, object_array
from corridor.read.tables.cells import clean
from corridor.read.tables.table import Expected, Table

Record = dict[str, object]
"""One row's cells, by header."""


def read_graphml(path: Path, expected: Expected) -> Table:
    """Read a result written as GraphML, whose nodes carry the segment table's columns."""
    import networkx as nx

    graph = nx.read_graphml(path)
    records = [{"id": node, **attributes} for node, attributes in graph.nodes(data=True)]

    # GraphML has no empty cells, so a column that is empty throughout is known only from this list.
    listed_headers = json.loads(graph.graph.get("columns", "[]"))
    return _from_records(path.name, records, listed_headers, expected)


def read_kml(path: Path, expected: Expected) -> Table:
    """Read KML without GDAL, many builds of which drop the attributes."""
    placemarks = ElementTree.parse(path).iterfind(".//{*}Placemark")
    records = [_placemark_record(placemark) for placemark in placemarks]
    return _from_records(path.name, records, [], expected)


def _placemark_record(placemark: ElementTree.Element) -> Record:
    """KML has two ways to write attributes. A placemark's name is its id, unless one of them gives another."""
    record: Record = {"id": placemark.findtext("{*}name")}

    for attribute in placemark.iterfind(".//{*}Data"):
        record[attribute.get("name", "")] = attribute.findtext("{*}value")

    for attribute in placemark.iterfind(".//{*}SimpleData"):
        record[attribute.get("name", "")] = attribute.text

    record["geometry"] = _placemark_wkt(placemark)
    return record


def _placemark_wkt(placemark: ElementTree.Element) -> str | None:
    """A placemark's lines, joined in their order and without heights."""
    points = []
    for coordinates in placemark.iterfind(".//{*}LineString/{*}coordinates"):
        for point in (coordinates.text or "").split():
            longitude_and_latitude = point.split(",")[:2]
            points.append(" ".join(longitude_and_latitude))

    if not points:
        return None

    return f"LINESTRING ({', '.join(points)})"


def _from_records(name: str, records: list[Record], listed_headers: list[str], expected: Expected) -> Table:
    expected.limit_rows(name, len(records))

    headers = dict.fromkeys(listed_headers)
    for record in records:
        headers.update(dict.fromkeys(record))

    cells: list[Cells] = []
    for header in headers:
        cells.append(object_array(clean(record.get(header)) for record in records))

    return Table(name, list(headers), cells, rows=np.arange(1, len(records) + 1))

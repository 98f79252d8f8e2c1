"""GIS layers, Parquet, KML and GraphML."""

import json
import warnings
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import numpy as np

from corridor import limits
from corridor.arrays import object_array
from corridor.errors import CorridorError
from corridor.read.tables.table import Expected, Table, clean, from_frame, key
from corridor.version import FORMAT_VERSION

INFO_LAYER = "corridor_info"


def read_layer(path: Path, layer: str | None, expected: Expected) -> Table:
    import pyogrio

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL remarks on M values and repeated feature ids, which we do not use.
        layers = {str(name): shape for name, shape in pyogrio.list_layers(path)}
        if INFO_LAYER in layers:
            info = pyogrio.read_dataframe(path, layer=INFO_LAYER)
            written = dict(zip(info["key"], info["value"], strict=True)).get("format_version", FORMAT_VERSION)
            if int(written) > FORMAT_VERSION:
                raise CorridorError(f"{path.name} has format version {written}. Upgrade corridor to read it.")
        chosen = _choose(path.name, layers, layer, expected)
        name = path.name if len(layers) == 1 or chosen == "segments" else f"{path.name}, layer '{chosen}'"
        about = pyogrio.read_info(path, layer=chosen)
        limits.enforce(name, about["features"], expected.most_rows, f"rows of {expected.what}")
        # A GeoPackage may keep the user's ids as its primary key.
        keyed = key(about.get("fid_column") or "") == "id"
        frame = pyogrio.read_dataframe(path, layer=chosen, fid_as_index=keyed)
    return from_frame(name, frame.rename_axis("id") if keyed else frame, expected)


def _choose(name: str, layers: dict[str, str | None], wanted: str | None, expected: Expected) -> str:
    named = [layer for layer in layers if key(layer) == key(wanted or expected.what)]
    if named:
        return named[0]
    if wanted:
        raise CorridorError(f"{name} has no layer '{wanted}'. {expected.how_to_choose(name, layers)}")
    usable = [layer for layer in layers if layer not in (INFO_LAYER, "layer_styles")]
    lines = [layer for layer in usable if "Line" in (layers[layer] or "")]
    found = lines if lines and expected.what == "segments" else usable
    if len(found) != 1:
        raise CorridorError(f"{name} has no layer '{expected.what}'. {expected.how_to_choose(name, usable)}")
    return found[0]


def read_parquet(path: Path, expected: Expected) -> Table:
    import pyarrow.parquet

    with pyarrow.parquet.ParquetFile(path) as file:
        about = file.metadata
        limits.enforce(path.name, about.num_rows, expected.most_rows, f"rows of {expected.what}")
        limits.enforce(path.name, about.num_rows * about.num_columns, limits.CELLS // 4, "cells")
        unpacked = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        limits.enforce(path.name, unpacked, 4 * limits.UNPACKED_BYTES, "bytes unpacked")
        if b"geo" in (about.metadata or {}):
            import geopandas

            return from_frame(path.name, geopandas.read_parquet(path), expected)
        frame = file.read().to_pandas(split_blocks=True, self_destruct=True)
    return from_frame(path.name, frame, expected)


def read_graphml(path: Path, expected: Expected) -> Table:
    """Read a result written as GraphML, whose nodes carry the segment table's columns."""
    import networkx as nx

    graph = nx.read_graphml(path)
    rows = [{"id": node, **data} for node, data in graph.nodes(data=True)]
    return _from_records(path, rows, json.loads(graph.graph.get("columns", "[]")), expected)


def read_kml(path: Path, expected: Expected) -> Table:
    """Not by GDAL, many builds of which drop the attributes."""
    rows = []
    for mark in ET.parse(path).iterfind(".//{*}Placemark"):
        row = {data.get("name", ""): data.findtext("{*}value") for data in mark.iterfind(".//{*}Data")}
        row |= {data.get("name", ""): data.text for data in mark.iterfind(".//{*}SimpleData")}
        points = [
            " ".join(point.split(",")[:2])
            for each in mark.iterfind(".//{*}LineString/{*}coordinates")
            for point in (each.text or "").split()
        ]
        rows.append(
            {"id": mark.findtext("{*}name"), **row, "geometry": f"LINESTRING ({', '.join(points)})" if points else None}
        )
    return _from_records(path, rows, [], expected)


def _from_records(path: Path, rows: list[dict[str, Any]], listed: list[str], expected: Expected) -> Table:
    limits.enforce(path.name, len(rows), expected.most_rows, f"rows of {expected.what}")
    headers = list(dict.fromkeys([*listed, *(header for row in rows for header in row)]))
    cells = [object_array(clean(row.get(header)) for row in rows) for header in headers]
    return Table(path.name, headers, cells, np.arange(1, len(rows) + 1))

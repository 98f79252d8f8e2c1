"""A GMNS folder: link.csv, with node.csv, geometry.csv and config.csv where they are there."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from corridor import limits
from corridor.arrays import Array, object_array
from corridor.errors import CorridorError, Log
from corridor.read.roads.link_table import ANYWHERE, LINKS, read_columns, to_links
from corridor.read.roads.links import OSM_CREDIT, Links, Selection
from corridor.read.tables.columns import convert
from corridor.read.tables.files import read_table
from corridor.read.tables.headers import Vocabulary
from corridor.read.tables.table import Expected, FileOptions, key
from corridor.schema import MPH, Column, choices

SIDE_TABLES = Vocabulary(
    [
        *(Column(name, "text") for name in ("node_id", "geometry_id", "long_length", "speed", "crs")),
        *(Column(name, "number", limits=ANYWHERE) for name in ("x_coord", "y_coord")),
        Column("geometry", "raw"),
    ]
)
UNITS = choices(m="meter metre meters metres", km="kilometer kilometre kilometers", ft="foot feet", mi="mile miles")


def read_gmns(folder: Path, selection: Selection, options: FileOptions, log: Log) -> Links:
    if not (folder / "link.csv").is_file():
        raise CorridorError(f"{folder} is a folder without link.csv, so no GMNS network. Name a file in it.")

    def side(name: str) -> dict[str, Array]:
        if not (folder / name).is_file():
            return {}
        table = read_table(folder / name, Expected("GMNS data", SIDE_TABLES.knows, limits.LINKS), options, log)
        return convert(table, SIDE_TABLES, replace(options, columns={}, decimal=options.decimal or "."), log).known

    table = read_table(folder / "link.csv", Expected("links", LINKS.knows, limits.LINKS), options, log)
    table.name = f"{folder.resolve().name}/link.csv"
    columns, unit = read_columns(table, options, log)
    known, nodes, shapes = columns.known, side("node.csv"), side("geometry.csv")
    config = {name: str(cells[0]) for name, cells in side("config.csv").items()}
    if {"node_id", "x_coord", "y_coord"} <= nodes.keys() and {"from_node", "to_node"} <= known.keys():
        for axis in "xy":
            places = dict(zip(nodes["node_id"], nodes[f"{axis}_coord"], strict=True))
            for end in ("from", "to"):
                known[f"{end}_{axis}"] = np.array([places.get(node, np.nan) for node in known[f"{end}_node"]])
    if {"geometry_id", "geometry"} <= shapes.keys() and "geometry_id" in known:
        by_id = dict(zip(shapes["geometry_id"], shapes["geometry"], strict=True))
        own = known.get("geometry", [None] * len(table))
        known["geometry"] = object_array(
            line or by_id.get(name) for line, name in zip(own, known["geometry_id"], strict=True)
        )
    if "free_speed" in known and "ffs_mph" not in known:
        per_mph = {"mph": 1.0, "kph": MPH, "kmh": MPH}.get(key(config.get("speed", "")))
        if per_mph:
            mph = known["free_speed"] / per_mph
            known["ffs_mph"] = np.where((mph >= 10) & (mph <= 100), mph, np.nan)
        else:
            log.warn(f"{table.name}: free_speed has no stated unit and is not used. See --column ffs_mph=free_speed.")
    code = config.get("crs") or None
    crs = options.crs or (f"EPSG:{code}" if code and code.isdecimal() else code)
    found = to_links(table, columns, unit or UNITS.get(key(config.get("long_length", ""))), selection, crs, log)
    found.credit = OSM_CREDIT if "osm_way_id" in columns.other else ""
    return found

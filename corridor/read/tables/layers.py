"""GIS layers: GeoPackage, GeoJSON, Shapefile and FlatGeobuf."""

import warnings
from pathlib import Path

from corridor.errors import CorridorError
from corridor.read.tables.cells import key
from corridor.read.tables.frames import from_frame
from corridor.read.tables.gdal_paths import path_for_gdal
from corridor.read.tables.table import Expected, Table
from corridor.version import FORMAT_VERSION

INFO_LAYER = "corridor_info"
"""In a GeoPackage that we wrote, the table of keys and values that says how it was made."""

STYLES_LAYER = "layer_styles"
"""The table in which QGIS keeps its styles."""


def read_layer(path: Path, layer: str | None, expected: Expected) -> Table:
    """Read the named layer, or else the one that must hold the expected rows."""
    with path_for_gdal(path) as gdal_path, warnings.catch_warnings():
        # GDAL remarks on M values and repeated feature ids, which we do not use.
        warnings.simplefilter("ignore")

        geometry_types = _geometry_types(gdal_path)
        if INFO_LAYER in geometry_types:
            _refuse_newer_format(path.name, gdal_path)

        chosen_layer = _choose_layer(path.name, geometry_types, layer, expected)

        name = path.name
        if len(geometry_types) > 1 and chosen_layer != "segments":
            name += f", layer '{chosen_layer}'"

        return _read_features(name, gdal_path, chosen_layer, expected)


def _geometry_types(gdal_path: Path) -> dict[str, str]:
    """Each layer's type of geometry, such as "LineString"; "" for a plain table."""
    import pyogrio

    return {str(layer): geometry_type or "" for layer, geometry_type in pyogrio.list_layers(gdal_path)}


def _refuse_newer_format(file_name: str, gdal_path: Path) -> None:
    import pyogrio

    info = pyogrio.read_dataframe(gdal_path, layer=INFO_LAYER)
    facts = dict(zip(info["key"], info["value"], strict=True))

    version = facts.get("format_version", FORMAT_VERSION)
    if int(version) > FORMAT_VERSION:
        raise CorridorError(f"{file_name} has format version {version}. Upgrade corridor to read it.")


def _choose_layer(file_name: str, geometry_types: dict[str, str], wanted: str | None, expected: Expected) -> str:
    """By its name; else, for a network, the only layer of lines; else the only layer."""
    named_layer = expected.layer_by_name(geometry_types, wanted)
    if named_layer is not None:
        return named_layer

    if wanted:
        mend = expected.how_to_choose(file_name, geometry_types)
        raise CorridorError(f"{file_name} has no layer '{wanted}'. {mend}")

    data_layers = [layer for layer in geometry_types if layer not in (INFO_LAYER, STYLES_LAYER)]
    line_layers = [layer for layer in data_layers if "Line" in geometry_types[layer]]
    if expected.is_network and len(line_layers) == 1:
        return line_layers[0]

    if len(data_layers) == 1:
        return data_layers[0]

    mend = expected.how_to_choose(file_name, data_layers)
    raise CorridorError(f"{file_name} has no layer '{expected.what}'. {mend}")


def _read_features(name: str, gdal_path: Path, layer: str, expected: Expected) -> Table:
    import pyogrio

    description = pyogrio.read_info(gdal_path, layer=layer)
    expected.limit_rows(name, description["features"])

    # A GeoPackage may keep the user's ids as its primary key, which is not among the attributes.
    ids_are_primary_key = key(description.get("fid_column") or "") == "id"
    frame = pyogrio.read_dataframe(gdal_path, layer=layer, fid_as_index=ids_are_primary_key)
    if ids_are_primary_key:
        frame = frame.rename_axis("id")

    return from_frame(name, frame, expected)

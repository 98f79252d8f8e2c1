"""GIS layers: GeoPackage, GeoJSON, Shapefile and FlatGeobuf."""

import json
import warnings
from pathlib import Path

from corridor.errors import CorridorError, Log
from corridor.read.tables.cells import key
from corridor.read.tables.encoding import encoding_of_cells
from corridor.read.tables.frames import from_frame
from corridor.read.tables.gdal_paths import path_for_gdal
from corridor.read.tables.table import Expected, FileOptions, Table
from corridor.schema import SEGMENT_COLUMNS
from corridor.version import FORMAT_VERSION

INFO_LAYER = "corridor_info"
"""In a GeoPackage that we wrote, the table of keys and values that says how it was made."""

STYLES_LAYER = "layer_styles"
"""The table in which QGIS keeps its styles."""

LINK_ID_HEADERS = {"id", "linkid", "link", "osmid", "wayid", "edgeid", "no", "strecke"}
"""The keys of the headers under which a layer of links has its ids."""

DBF_HEADER_LENGTH = slice(8, 10)
DBF_LANGUAGE = 29
DBF_FIELD_BYTES = 32
DBF_NAME_BYTES = 11
"""Places and sizes in a shapefile's table. Its header has 32 bytes for itself, and as many for each field."""

UNTELLING_LANGUAGES = (0, 0x57)
"""These say nothing, and "the code page of the computer that wrote it"."""


def read_layer(path: Path, layer: str | None, expected: Expected, options: FileOptions, log: Log) -> Table:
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

        return _read_features(name, gdal_path, chosen_layer, expected, options, log)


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


def _read_features(name: str, gdal_path: Path, layer: str, expected: Expected, options: FileOptions, log: Log) -> Table:
    import pyogrio

    encoding = _unstated_encoding(name, gdal_path, options, log)
    description = pyogrio.read_info(gdal_path, layer=layer, encoding=encoding)
    expected.limit_rows(name, description["features"])

    # JSON has no dates. GDAL would guess them, and make one of the id 10-11-12.
    is_geojson = description["driver"] == "GeoJSON"
    open_options = {"DATE_AS_STRING": "YES"} if is_geojson else {}

    # A GeoPackage may keep the user's ids as its primary key, which is not among the attributes.
    ids_are_primary_key = key(description.get("fid_column") or "") == "id"
    frame = pyogrio.read_dataframe(
        gdal_path, layer=layer, encoding=encoding, fid_as_index=ids_are_primary_key, **open_options
    )
    if ids_are_primary_key:
        frame = frame.rename_axis("id")

    if is_geojson and expected.is_network and not _has_ids(list(frame.columns), options):
        feature_ids = _feature_ids(gdal_path)
        if len(feature_ids) == len(frame) and any(feature_id is not None for feature_id in feature_ids):
            frame.insert(0, "id", feature_ids)

    return from_frame(name, frame, expected)


def _has_ids(headers: list[str], options: FileOptions) -> bool:
    """Whether a column names the segments or links. If so, the features' own numbers only count them."""
    usual_headers = {key(alias) for alias in SEGMENT_COLUMNS["id"].aliases} | LINK_ID_HEADERS
    is_named_by_user = "id" in options.columns or "link_id" in options.columns
    return is_named_by_user or any(key(header) in usual_headers for header in headers)


def _feature_ids(path: Path) -> list[object]:
    """The `id` beside each feature's properties: a text or a number (RFC 7946, 3.2). GDAL hands on only a text."""
    try:
        document = json.loads(path.read_bytes())
    except ValueError:
        return []  # GDAL reads some files that are not quite JSON.

    return [feature.get("id") for feature in document.get("features", [document])]


def _unstated_encoding(name: str, path: Path, options: FileOptions, log: Log) -> str | None:
    """The encoding of a shapefile that states none, in a .cpg file or in its table. None for any other layer."""
    table_path = _side_file(path, ".dbf")
    if path.suffix.lower() != ".shp" or table_path is None or _side_file(path, ".cpg"):
        return None

    content = table_path.read_bytes()
    if content[DBF_LANGUAGE] not in UNTELLING_LANGUAGES:
        return None

    header_length = int.from_bytes(content[DBF_HEADER_LENGTH], "little")
    field_starts = range(DBF_FIELD_BYTES, header_length - DBF_FIELD_BYTES, DBF_FIELD_BYTES)
    field_names = [content[start : start + DBF_NAME_BYTES].partition(b"\0")[0] for start in field_starts]

    return encoding_of_cells(b" ".join([*field_names, content[header_length:]]), name, options.encoding, log)


def _side_file(path: Path, suffix: str) -> Path | None:
    for side_file in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
        if side_file.is_file() and side_file.stat().st_size > 0:
            return side_file

    return None

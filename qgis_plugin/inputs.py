"""Turns a tool's input, be it an open layer or a file, into a file for corridor to read.

1. A file that is not open is passed on as it is.
2. So is the file behind a layer that shows just what the file holds. corridor then reads decimal commas, ids such as
   007 and titles above the header in its own way, and not as QGIS has guessed them.
3. Any other layer is copied into a temporary GeoPackage, as QGIS shows it. The copy's name says what is special
   about it, so that messages and results do.
"""

from __future__ import annotations

import os
import re
import tempfile
from pathlib import Path

from qgis.core import (
    QgsFeature,
    QgsField,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .program import ToolError

TEXT_FILES = (".csv", ".tsv", ".txt")
FILES_OF_ONE_LAYER = (".shp", ".geojson", ".fgb", ".parquet", ".kml")
FILES_OF_SEVERAL_LAYERS = (".gpkg", ".xlsx")
OSM_FILES = (".osm", ".pbf")

GEOMETRY_FIELDS = ("wkt", "geom", "geometry", "geometrie")
"""A layer may keep the text that its shapes were made from, which does not follow an edit."""

LONGEST_NAME = 60


def file_for(value: object, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> str:
    """The file for a parameter's value, or "" if it has none."""
    only_selected = False
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        if value.featureLimit >= 0 or getattr(value, "filterExpression", ""):
            raise ToolError("An input's advanced options limit its features. Select them or filter the layer instead.")

        only_selected = value.selectedFeaturesOnly
        value = value.source
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value, _ = value.valueAsString(context.expressionContext())

    if not value:
        return ""

    if isinstance(value, QgsVectorLayer):
        return _file_of_layer(value, only_selected, feedback)

    text = str(value)
    is_file = os.path.exists(text) or os.path.isfile(text.rpartition("#")[0])
    layer = QgsProcessingUtils.mapLayerFromString(text, context, not is_file)
    if isinstance(layer, QgsVectorLayer):
        _check_it_is_the_one(text, layer, context)
        return _file_of_layer(layer, only_selected, feedback)

    if not is_file:
        raise ToolError(f"{text} is neither a file nor an open layer.")

    for other in layers_from(text if os.path.exists(text) else text.rpartition("#")[0], context):
        if other.isModified():
            raise ToolError(f"{text} has unsaved edits in '{other.name()}'. Choose that layer, or save them.")

    return os.path.abspath(text)


def _check_it_is_the_one(text: str, layer: QgsVectorLayer, context: QgsProcessingContext) -> None:
    """Processing's history names a layer by its source, which a duplicate with other edits has too."""
    alike = [other for other in open_layers(context) if other.source() == layer.source()]
    if text not in (layer.id(), layer.name()) and len(alike) > 1 and any(other.isModified() for other in alike):
        raise ToolError(f"Several open layers show {text}, and their edits differ. Choose one from the list.")


def open_layers(context: QgsProcessingContext) -> list[QgsVectorLayer]:
    project = context.project()
    layers = project.mapLayers().values() if project else ()
    return [layer for layer in layers if isinstance(layer, QgsVectorLayer)]


def layers_from(path: str, context: QgsProcessingContext) -> list[QgsVectorLayer]:
    """The project's layers that show this file."""
    if not os.path.isfile(path):
        return []

    return [layer for layer in open_layers(context) if path_of(layer) and os.path.samefile(path_of(layer), path)]


def path_of(layer: QgsVectorLayer) -> str:
    """The file that a layer shows, or "" if it is in memory, an archive or a database."""
    path = str(_source_of(layer).get("path") or "")
    return os.path.abspath(path) if os.path.isfile(path) else ""


def _source_of(layer: QgsVectorLayer) -> dict[str, object]:
    return dict(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()))


def _file_of_layer(layer: QgsVectorLayer, only_selected: bool, feedback: QgsProcessingFeedback) -> str:
    if not layer.isValid():
        raise ToolError(f"The layer '{layer.name()}' has lost its data source. Repair it.")

    remarks = []
    if layer.isModified():
        remarks.append("unsaved edits")
        feedback.pushInfo(f"'{layer.name()}' is taken with its unsaved edits.")
    if layer.subsetString():
        remarks.append("filtered")
        feedback.pushWarning(f"'{layer.name()}' has a filter. Only rows with {layer.subsetString()} are taken.")
    if only_selected:
        remarks.append("selection")
        feedback.pushWarning(f"Of '{layer.name()}', only the {layer.selectedFeatureCount()} selected rows are taken.")

    path = path_of(layer)
    if Path(path).suffix.lower() in OSM_FILES:
        if remarks:
            raise ToolError("An OpenStreetMap file is read whole. Give an area or roads, not a filter or selection.")
        return path

    if not remarks and _shows_just_its_file(layer):
        if Path(path).suffix.lower() in FILES_OF_SEVERAL_LAYERS and _source_of(layer).get("layerName"):
            return f"{path}#{_source_of(layer)['layerName']}"
        return path

    return _copy(layer, only_selected, remarks)


def _shows_just_its_file(layer: QgsVectorLayer) -> bool:
    path = path_of(layer)
    suffix = Path(path).suffix.lower()
    provider = layer.dataProvider()

    has_joined_or_virtual_fields = layer.fields().names() != provider.fields().names()
    if not path or has_joined_or_virtual_fields:
        return False

    if suffix in TEXT_FILES:
        # Text states no coordinate system, and corridor takes it for longitude and latitude.
        return not layer.isSpatial() or layer.crs().authid() in ("", "EPSG:4326")

    if layer.crs() != provider.crs():
        return False

    if suffix in FILES_OF_SEVERAL_LAYERS:
        # Opened without a name, it is the file's first layer, which need not be the one that corridor would choose.
        return bool(_source_of(layer).get("layerName")) or len(provider.subLayers()) == 1

    return suffix in FILES_OF_ONE_LAYER


# The copy


def _copy(layer: QgsVectorLayer, only_selected: bool, remarks: list[str]) -> str:
    name = re.sub(r"[^\w ,.-]", "_", layer.name())[:LONGEST_NAME] or "layer"
    if remarks:
        name += f" ({', '.join(remarks)})"
    path = os.path.join(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()), f"{name}.gpkg")

    positions = _fields_to_copy(layer)
    fields = QgsFields()
    for position in positions:
        field = layer.fields().at(position)
        fields.append(_text_field(field.name()) if field.isDateOrTime() else field)

    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.fileEncoding = "UTF-8"
    options.layerName = "rows"
    options.layerOptions = ["FID=fid_of_copy", "SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(path, fields, layer.wkbType(), layer.crs(), layer.transformContext(), options)

    for feature in _in_order(layer, only_selected):
        cells = feature.attributes()
        row = QgsFeature(fields)
        row.setGeometry(feature.geometry())
        row.setAttributes([_as_shown(cells[position]) for position in positions])
        if writer.hasError() or not writer.addFeature(row):
            raise ToolError(f"'{layer.name()}' cannot be copied ({writer.errorMessage()}). Save it, and try again.")

    del writer  # Only this closes the file.
    return path


def _fields_to_copy(layer: QgsVectorLayer) -> list[int]:
    positions = []
    for position, name in enumerate(layer.fields().names()):
        is_row_number = name.lower() == "fid" and position in layer.primaryKeyAttributes()
        repeats_the_shape = layer.isSpatial() and name.lower() in GEOMETRY_FIELDS
        if not is_row_number and not repeats_the_shape:
            positions.append(position)

    return positions


def _text_field(name: str) -> QgsField:
    """By way of a layer, since QGIS 3.22 and 4 have no name for the type in common."""
    field = QgsVectorLayer("None?field=text:string(0)", "", "memory").fields().at(0)
    field.setName(name)
    return field


def _as_shown(cell: object) -> object:
    """Times go as text. GDAL might move them to UTC, and with them the peak hour."""
    if isinstance(cell, (QDateTime, QDate, QTime)):
        return cell.toString(Qt.DateFormat.ISODate) or None

    return cell


def _in_order(layer: QgsVectorLayer, only_selected: bool) -> list[QgsFeature]:
    """In the order that saving would give, since a row without `to` leads to the next. New rows count down from -1."""
    features = layer.getSelectedFeatures() if only_selected else layer.getFeatures()
    return sorted(features, key=lambda feature: (feature.id() < 0, abs(feature.id())))

"""Where a tool writes, and loading what it wrote."""

from __future__ import annotations

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingUtils, QgsVectorLayer, QgsWkbTypes

from .inputs import layers_from

LIST_OF_LAYERS = "SELECT value FROM corridor_info WHERE key = 'layers'"
"""It names what the last run wrote, and none of the user's own layers."""


def is_temporary(path: str) -> bool:
    return Path(QgsProcessingUtils.tempFolder()) in Path(path).parents


def not_open(path: str, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> str:
    """This path, or a new one beside it if the project shows the file.

    QGIS would go on showing the replaced file's letters, and on Windows it holds the file.
    """
    if not layers_from(path, context):
        return path

    wanted = Path(path)
    free = wanted
    number = 1
    while os.path.lexists(free):
        number += 1
        free = wanted.with_name(f"{wanted.stem}-{number}{wanted.suffix}")

    feedback.pushWarning(f"{wanted.name} is open in this project, and is left as it is. The new file is {free}.")
    return str(free)


def stamp(path: str) -> tuple[int, int] | None:
    """It changes when the file is written."""
    if not os.path.exists(path):
        return None

    status = os.stat(path)
    return status.st_ino, status.st_mtime_ns


def layers_in(path: str) -> dict[str, str]:
    """The name and source of each layer that corridor has written to this file, the main one first."""
    if Path(path).suffix.lower() != ".gpkg":
        return {"table": path}

    with closing(sqlite3.connect(path)) as database:
        (names,) = database.execute(LIST_OF_LAYERS).fetchone()

    return {name: f"{path}|layername={name}" for name in names.split(";")}


def load_when_done(sources: dict[str, str], title: str, context: QgsProcessingContext) -> None:
    """Have Processing add these layers to the project, with their stored styles."""
    if context.project() is None:
        return

    layers = {name: QgsVectorLayer(source, name, "ogr") for name, source in sources.items()}
    from_the_top = sorted(layers, key=lambda name: _height(layers[name]), reverse=True)

    for place, name in enumerate(reversed(from_the_top)):
        # QGIS 3.22 stacks them in the order of their ids, which begin with the name that a layer is made with.
        layer = QgsVectorLayer(sources[name], f"corridor{place:04}", "ogr")
        layer.loadDefaultStyle()  # The constructor has switched the style's temporal properties off again.
        context.temporaryLayerStore().addMapLayer(layer)

        details = QgsProcessingContext.LayerDetails(f"{title}: {name}", context.project())
        details.forceName = True
        details.layerSortKey = place
        details.groupName = title
        context.addLayerToLoadOnCompletion(layer.id(), details)


def _height(layer: QgsVectorLayer) -> int:
    """Points lie above lines, and plain tables come last."""
    if not layer.isSpatial():
        return 0

    return 2 if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry else 1

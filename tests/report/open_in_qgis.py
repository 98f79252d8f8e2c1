"""Opens layers in QGIS, and prints their styles as JSON. It is run by the system's Python, which has QGIS.

open_in_qgis.py render PICTURE LAYER...   also draws them into a picture
open_in_qgis.py restyle LAYER             first saves a plain style as the default, as a user would
open_in_qgis.py play FOLDER TIMES LAYER...  draws the quarter hour from each of the comma-separated times as 0.png,
                                          1.png and so on, and prints the ids that each layer then shows
"""

import json
import sys

COLOUR_LAYER = 1
"""In our line symbols the colour lies on the casing."""

FRAME_SECONDS = 15 * 60


def describe_style(layer):
    renderer = layer.renderer()

    column = None
    colours = {}
    if renderer.type() == "categorizedSymbol":
        column = renderer.classAttribute()
        for category in renderer.categories():
            colours[category.value()] = category.symbol().symbolLayer(COLOUR_LAYER).color().name()

    return {
        "count": layer.featureCount(),
        "renderer": renderer.type(),
        "column": column,
        "colours": colours,
        "labelled": layer.labelsEnabled(),
    }


def render(layers, picture, time_range=None):
    from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings
    from qgis.PyQt.QtCore import QSize

    extent = layers[0].extent()
    margin = extent.width() / 20

    settings = QgsMapSettings()
    settings.setLayers(list(reversed(layers)))
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(1200, 900))
    settings.setExtent(extent.buffered(margin))

    if time_range is not None:
        settings.setIsTemporal(True)
        settings.setTemporalRange(time_range)

    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(picture)


def ids_shown(layer, time_range):
    """None if the layer does not follow the temporal controller."""
    from qgis.core import QgsVectorLayerTemporalContext

    if not layer.temporalProperties().isActive():
        return None

    context = QgsVectorLayerTemporalContext()
    context.setLayer(layer)
    condition = layer.temporalProperties().createFilterString(context, time_range)
    return sorted(feature["id"] for feature in layer.getFeatures(condition))


def play(layers, folder, times):
    """A frame includes its start but not its end, as those of the temporal controller do."""
    from qgis.core import QgsDateTimeRange
    from qgis.PyQt.QtCore import QDateTime, Qt

    frames = []
    for number, time in enumerate(times):
        start = QDateTime.fromString(time, Qt.ISODate)
        time_range = QgsDateTimeRange(start, start.addSecs(FRAME_SECONDS), True, False)
        render(layers, f"{folder}/{number}.png", time_range)
        frames.append([ids_shown(layer, time_range) for layer in layers])

    return frames


def save_plain_style_as_default(layer):
    from qgis.core import QgsLineSymbol, QgsSingleSymbolRenderer

    layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": "green"})))
    layer.saveStyleToDatabase("mine", "", True, "")


def main(action, *arguments):
    from qgis.core import QgsApplication, QgsVectorLayer

    application = QgsApplication([], False)
    application.initQgis()

    if action == "play":
        folder, times, *sources = arguments
        layers = [QgsVectorLayer(source, source, "ogr") for source in sources]
        for layer in layers:
            layer.loadDefaultStyle()  # As QGIS's window does. The constructor switches the temporal properties off.
        print(json.dumps(play(layers, folder, times.split(","))), flush=True)
        return

    if action == "render":
        picture, *sources = arguments
        layers = [QgsVectorLayer(source, source, "ogr") for source in sources]
        render(layers, picture)
    else:
        layers = [QgsVectorLayer(arguments[0], "layer", "ogr")]
        save_plain_style_as_default(layers[0])

    print(json.dumps([describe_style(layer) for layer in layers]), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Opens layers in QGIS, and prints their styles as JSON. It is run by the system's Python, which has QGIS.

open_in_qgis.py render PICTURE LAYER...   also draws them into a picture
open_in_qgis.py restyle LAYER             first saves a plain style as the default, as a user would
"""

import json
import sys

COLOUR_LAYER = 1
"""In our line symbols the colour lies on the casing."""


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


def render(layers, picture):
    from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings
    from qgis.PyQt.QtCore import QSize

    extent = layers[0].extent()
    margin = extent.width() / 20

    settings = QgsMapSettings()
    settings.setLayers(list(reversed(layers)))
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(1200, 900))
    settings.setExtent(extent.buffered(margin))

    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(picture)


def save_plain_style_as_default(layer):
    from qgis.core import QgsLineSymbol, QgsSingleSymbolRenderer

    layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": "green"})))
    layer.saveStyleToDatabase("mine", "", True, "")


def main(action, *arguments):
    from qgis.core import QgsApplication, QgsVectorLayer

    application = QgsApplication([], False)
    application.initQgis()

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

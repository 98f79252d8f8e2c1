"""Run by the system's Python: opens a file's layers in QGIS, prints their styles as JSON, and renders them."""

import json
import sys


def main(picture, *sources):
    from qgis.core import QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsVectorLayer
    from qgis.PyQt.QtCore import QSize

    application = QgsApplication([], False)
    application.initQgis()
    layers, found = [QgsVectorLayer(source, source, "ogr") for source in sources], []
    for layer in layers:
        renderer = layer.renderer()
        categories = renderer.categories() if renderer.type() == "categorizedSymbol" else []
        found.append(
            {
                "count": layer.featureCount(),
                "renderer": renderer.type(),
                "column": renderer.classAttribute() if categories else None,
                "colours": {each.value(): each.symbol().symbolLayer(1).color().name() for each in categories},
                "labelled": layer.labelsEnabled(),
            }
        )
    settings = QgsMapSettings()
    settings.setLayers(layers[::-1])
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(1200, 900))
    settings.setExtent(layers[0].extent().buffered(layers[0].extent().width() / 20))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(picture)
    print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])

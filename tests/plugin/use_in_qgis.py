"""Uses the plugin as a user would, in QGIS without a screen, and writes what it saw into found.json.

It is run by QGIS's Python, in a folder that test_in_qgis.py has filled. Arguments name the uses; by default all.
"""

import json
import os
import shutil
import sys
import time
import traceback
from pathlib import Path
from unittest.mock import Mock

import qgis.utils
from qgis.core import (
    NULL,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsLayerTreeModel,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from qgis.gui import QgisInterface, QgsAttributeForm, QgsGui, QgsLayerTreeView, QgsMapCanvas
from qgis.PyQt.QtCore import QDate, QDateTime, QTime
from qgis.PyQt.QtWidgets import QLabel, QMainWindow, QTextEdit

HERE = Path.cwd()
LONGEST_WAIT_SECONDS = 120

WRONG_FOR_CORRIDOR = ("PYTHONHOME", "PYTHONPATH", "PYTHONEXECUTABLE")


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.seen = {"warnings": [], "errors": [], "tasks": []}

    def pushWarning(self, text):
        self.seen["warnings"].append(text)

    def reportError(self, text, fatalError=False):
        self.seen["errors"].append(text)

    def setProgressText(self, text):
        self.seen["tasks"].append(text)


def add(source, name, provider="ogr"):
    layer = QgsVectorLayer(str(source), name, provider)
    assert layer.isValid(), source
    return QgsProject.instance().addMapLayer(layer)


def edit(layer, segment, column, value):
    layer.startEditing()
    (feature,) = layer.getFeatures(f"id = '{segment}'")
    assert layer.changeAttributeValue(feature.id(), layer.fields().indexOf(column), value)


def append(layer, **cells):
    layer.startEditing()
    feature = QgsFeature(layer.fields())
    for name, value in cells.items():
        feature[name] = value
    assert layer.addFeature(feature)


def plain(cell):
    if isinstance(cell, QDateTime):
        return cell.toString("yyyy-MM-dd HH:mm")
    return None if cell == NULL else cell


def loaded():
    """The tools' layers, from the top of the map down."""
    layers = {}
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        layer = node.layer()
        if ": " in layer.name():
            names = layer.fields().names()
            layers[layer.name()] = {
                "rows": [dict(zip(names, map(plain, row.attributes()), strict=False)) for row in layer.getFeatures()],
                "renderer": layer.renderer().type() if layer.renderer() else None,
                "crs": layer.crs().authid(),
                "is_temporal": layer.temporalProperties().isActive(),
            }

    return layers


def run(tool, feedback=None, **values):
    import processing

    feedback = feedback or Feedback()
    outputs = {}
    try:
        outputs = processing.runAndLoadResults(f"corridor:{tool}", {"OUTPUT": "TEMPORARY_OUTPUT", **values}, feedback)
    except QgsProcessingException as error:
        feedback.seen["errors"].append(str(error))

    return {**feedback.seen, "outputs": outputs, "layers": loaded()}


def run_in_dialog(tool, picture, cancel_when=None, **values):
    """As a click on Run does, and so in a thread of its own."""
    import processing

    dialog = processing.createAlgorithmDialog(f"corridor:{tool}", values)
    dialog.resize(1000, 800)
    dialog.show()
    QgsApplication.processEvents()
    dialog.grab().save(f"{picture}-fields.png")

    dialog.runAlgorithm()
    deadline = time.monotonic() + LONGEST_WAIT_SECONDS
    while dialog.feedback is not None and time.monotonic() < deadline:
        if cancel_when and cancel_when():
            dialog.cancelButton().click()
        QgsApplication.processEvents()
        time.sleep(0.02)

    dialog.grab().save(f"{picture}-log.png")
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    has_ended = dialog.feedback is None
    dialog.close()
    return {"log": log, "has_ended": has_ended, "layers": loaded()}


# The uses


def tools():
    provider = QgsApplication.processingRegistry().providerById("corridor")
    methods = provider.algorithm("rate").parameterDefinition("METHOD").options()
    return {"names": sorted(tool.name() for tool in provider.algorithms()), "methods": len(methods)}


def edited():
    add(HERE / "road.gpkg", "the same file, unedited")
    layer = add(HERE / "road.gpkg", "Straße <b>neu</b>")
    edit(layer, "west", "volume", 3000)
    edit(layer, "east", "id", "<i>Ost</i> & Süd")
    found = run_in_dialog("rate", "edited", NETWORK=layer.id(), OUTPUT=str(HERE / "Güte 1.gpkg"))
    return {**found, "is_still_unsaved": layer.isModified()}


def saved_and_still_editing():
    """Such edits are in the GeoPackage's side file."""
    shutil.copyfile("road.gpkg", "saved.gpkg")
    layer = add(HERE / "saved.gpkg", "saved")
    edit(layer, "west", "volume", 1234)
    assert layer.commitChanges(False)
    return {"rated": run("rate", NETWORK=layer), "wrong_option": run("rate", NETWORK=layer, OPTIONS="--nonsense")}


def wrong_input():
    layer = add(HERE / "road.gpkg", "road")
    edit(layer, "west", "kind", "<b>Brücke</b>")
    edit(layer, "east", "lanes", 40)
    return run_in_dialog("rate", "wrong", NETWORK=layer.id())


def cancelled():
    """The program is one that would run for long. It notes its process id."""
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.setSettingValue("CORRIDOR_PROGRAM", str(HERE / "slow"))
    try:
        found = run_in_dialog("rate", "cancelled", (HERE / "slow.pid").exists, NETWORK=str(HERE / "road.gpkg"))
    finally:
        ProcessingConfig.setSettingValue("CORRIDOR_PROGRAM", "")

    return {**found, "is_running": Path("/proc", (HERE / "slow.pid").read_text().strip()).exists()}


def timed_table():
    demand = add("None?field=period:datetime&field=west:double&field=note:string", "Nachfrage", "memory")
    for quarter, volume in enumerate([2400, 4400, 2400, 2400]):
        append(demand, period=QDateTime(QDate(2031, 7, 1), QTime(7, 15 * quarter)), west=volume)
    demand.deleteAttribute(2)
    return run("rate", NETWORK=str(HERE / "road.gpkg"), DEMAND=demand, QUEUES=True, REPORT=str(HERE / "report.html"))


def added_rows():
    """A table without geometry, in which each row leads to the next."""
    layer = add(HERE / "plain.csv", "plain")
    append(layer, id="second", kind="basic", lanes="2", length_m="500")
    append(layer, id="third", kind="basic", lanes="3", length_m="500")
    return run("rate", NETWORK=layer)


def guessed_types():
    """QGIS takes 007 for 7, and 2.400 for 2.4."""
    source = (HERE / "german.csv").as_uri() + "?delimiter=;&geomType=none&detectTypes=yes"
    return run("rate", NETWORK=add(source, "german", "delimitedtext"), OUTPUT=str(HERE / "german.out.csv"))


def narrowed():
    """Network a is filtered, and b is a selection whose coordinate system the user has corrected."""
    a = add(HERE / "road.gpkg", "a")
    a.setSubsetString("id <> 'east'")
    b = add(HERE / "mislabelled.gpkg", "b")
    b.setCrs(QgsCoordinateReferenceSystem("EPSG:25832"))
    b.selectByExpression("id <> 'east'")
    return run("compare", NETWORK=a, NETWORK_B=QgsProcessingFeatureSourceDefinition(b.id(), True))


def result_again():
    """A result is edited and rated into its own file, which is open. Once it is closed, the file is replaced."""
    output = str(HERE / "again.gpkg")
    layer = add(f"{output}|layername=segments", "old")
    edit(layer, "west", "in_volume", 1000)
    while_open = run("rate", NETWORK=layer, OUTPUT=output)

    layer.rollBack()
    QgsProject.instance().clear()
    once_closed = run("rate", NETWORK=str(HERE / "mislabelled.gpkg"), OUTPUT=output, OPTIONS="--target A")
    return {"while_open": while_open, "once_closed": once_closed}


def imported():
    found = run(
        "import", SOURCE=str(HERE / "interchange.osm"), OUTPUT=str(HERE / "roads.gpkg"), AREA="0,20,40,60 [EPSG:4326]"
    )
    (layer,) = QgsProject.instance().mapLayersByName("roads: segments")
    return {**found, "form": form_of(layer, "form"), "shapefile": form_of(add(HERE / "roads.shp", "shp"), "shp")}


def form_of(layer, picture):
    """Each field's widget, and what saving the form does to a row of which only the lanes were changed."""
    layer.startEditing()
    feature = next(layer.getFeatures())
    form = QgsAttributeForm(layer, feature)
    form.resize(760, 1500)
    form.show()
    form.changeAttribute("lanes", 5)
    QgsApplication.processEvents()
    form.grab().save(f"{picture}.png")
    form.save()

    saved = layer.getFeature(feature.id())
    names = layer.fields().names()
    accepts = {}
    for grade in (None, -15, 16):
        feature["grade_pct"] = grade
        accepts[str(grade)] = QgsVectorLayerUtils.validateAttribute(layer, feature, names.index("grade_pct"))[0]

    feature["grade_pct"] = None
    setups = {name: layer.editorWidgetSetup(position) for position, name in enumerate(names)}
    return {
        "widgets": {name: [setup.type(), setup.config()] for name, setup in setups.items()},
        "labels": [label.text() for label in form.findChildren(QLabel)],
        "changed": {name: plain(saved[name]) for name in names if plain(saved[name]) != plain(feature[name])},
        "accepts_grade": accepts,
    }


def study():
    layer = add(HERE / "road.gpkg", "road")
    edit(layer, "west", "volume", 3000)
    unsaved = run("study", STUDY=str(HERE / "study.toml"))

    layer.rollBack()
    return {"unsaved": unsaved, "saved": run("study", STUDY=str(HERE / "study.toml"))}


USES = [
    tools,
    edited,
    saved_and_still_editing,
    wrong_input,
    cancelled,
    timed_table,
    added_rows,
    guessed_types,
    narrowed,
    result_again,
    imported,
    study,
]


def start_plugin():
    """By the steps of QGIS's own start."""
    qgis.utils.iface = Mock(spec=QgisInterface)
    qgis.utils.iface.mainWindow.return_value = QMainWindow()
    qgis.utils.iface.mapCanvas.return_value = QgsMapCanvas()
    tree = qgis.utils.iface.layerTreeView.return_value = QgsLayerTreeView()
    tree.setModel(QgsLayerTreeModel(QgsProject.instance().layerTreeRoot(), tree))
    for absent in ("activeLayer", "browserModel", "messageBar"):
        getattr(qgis.utils.iface, absent).return_value = None
    qgis.utils.plugin_paths = [str(HERE / "plugins"), str(Path(QgsApplication.pkgDataPath(), "python", "plugins"))]
    sys.path += qgis.utils.plugin_paths
    QgsGui.editorWidgetRegistry().initEditors()

    from processing.core.Processing import Processing

    Processing.initialize()
    qgis.utils.updateAvailablePlugins()
    assert qgis.utils.loadPlugin("corridor_qgis") and qgis.utils.startPlugin("corridor_qgis")


def main(names):
    application = QgsApplication([], True)
    application.initQgis()
    start_plugin()
    os.environ.update(dict.fromkeys(WRONG_FOR_CORRIDOR, str(HERE / "wrong")))

    found = {}
    for use in USES:
        if use.__name__ in names or not names:
            try:
                found[use.__name__] = use()
            except Exception:
                found[use.__name__] = {"crash": traceback.format_exc()}

            for layer in QgsProject.instance().mapLayers().values():
                layer.rollBack()
            QgsProject.instance().clear()

    assert qgis.utils.unloadPlugin("corridor_qgis")
    found["unloaded"] = {"is_gone": QgsApplication.processingRegistry().providerById("corridor") is None}
    Path("found.json").write_text(json.dumps(found, default=str))
    os._exit(0)  # Without its window, QGIS may crash as it tidies up.


if __name__ == "__main__":
    main(sys.argv[1:])

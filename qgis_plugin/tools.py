"""The four tools."""

from __future__ import annotations

import os
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
)

from . import inputs, results
from .program import ToolError
from .tool import Tool, Values, table_options

METHODS = {
    "": "The network's own, else HBS",
    "hbs": "HBS",
    "hcm": "HCM",
    "hcm71": "HCM, edition 7.1",
    "tp236": "TP 236",
    "linear": "Linear",
    "rural": "Rural",
}

FOLDER = QgsProcessingParameterFile.Behavior.Folder

ABOUT_INPUTS = (
    "Each input is an open layer, with its unsaved edits, or any file that corridor reads. "
    "Paths in the further options start from the project's folder."
)


class ImportRoads(Tool):
    NAME = "import"
    TITLE = "Import roads"
    PRODUCT = "Network"
    HELP = (
        "Cuts raw roads into segments, ready to edit. It takes an OpenStreetMap file, a layer or table of links, "
        "FREEVAL's file or a GMNS folder.\n"
        "Check the places in the layer <i>review</i>, fill in <i>demand</i> or <i>movements</i>, and rate it.\n"
        "<code>corridor import --help</code> lists the further options, such as <code>--column lanes=NLANES</code>."
    )

    def add_fields(self) -> None:
        self.add_table("SOURCE", "Roads: an OpenStreetMap file, or links")
        self.add(QgsProcessingParameterFile("FOLDER", "Or a GMNS folder", FOLDER, optional=True), advanced=True)
        self.add(QgsProcessingParameterExtent("AREA", "Only this area", optional=True))
        self.add(QgsProcessingParameterString("ROADS", "Only these roads, such as A 2, A 39", optional=True))
        self.add(QgsProcessingParameterBoolean("TRUNK", "Trunk roads too", False))
        self.add_table("KEEP", "Keep the corrections of this earlier import")

    def arguments(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> list[str]:
        source = inputs.file_for(values.get("SOURCE"), context, feedback)
        folder = inputs.file_for(values.get("FOLDER"), context, feedback)
        if bool(source) == bool(folder):
            raise ToolError("Give either the roads or a GMNS folder.")

        words = ["import", source or folder, *table_options({"KEEP": "--keep"}, values, context, feedback)]
        if values.get("AREA"):
            area = self.parameterAsExtent(values, "AREA", context, QgsCoordinateReferenceSystem("EPSG:4326"))
            words.append(f"--bbox={area.xMinimum()},{area.yMinimum()},{area.xMaximum()},{area.yMaximum()}")

        for road in self.parameterAsString(values, "ROADS", context).split(","):
            if road.strip():
                words.append(f"--ref={road.strip()}")

        if self.parameterAsBoolean(values, "TRUNK", context):
            words.append("--trunk")

        return words

    def layers_to_load(self, path: str, feedback: QgsProcessingFeedback) -> dict[str, str]:
        if results.is_temporary(path):
            feedback.pushWarning("This network is temporary: your edits end with QGIS. To keep them, import to a file.")

        layers = results.layers_in(path)
        for name in ("demand", "movements"):
            template = Path(path).with_suffix(f".{name}.csv")
            if template.exists():
                layers[name] = str(template)

        return layers


class RatingTool(Tool):
    """What rating one network and comparing two have in common."""

    def add_method(self, name: str, title: str, usual: str = METHODS[""]) -> None:
        titles = list({**METHODS, "": usual}.values())
        self.add(QgsProcessingParameterEnum(name, title, titles, defaultValue=0))

    def add_queues(self) -> None:
        self.add(QgsProcessingParameterBoolean("QUEUES", "Follow queues from period to period", False))

    def add_count_folder(self) -> None:
        self.add(QgsProcessingParameterFile("COUNT_FOLDER", "A folder of counts", FOLDER, optional=True), advanced=True)

    def method_option(self, name: str, option: str, values: Values, context: QgsProcessingContext) -> list[str]:
        method = list(METHODS)[self.parameterAsEnum(values, name, context)]
        return [option, method] if method else []

    def shared_options(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> list[str]:
        tables = {"DEMAND": "--demand", "COUNTS": "--counts", "COUNT_FOLDER": "--counts", "STATIONS": "--stations"}
        words = table_options(tables, values, context, feedback)
        words += self.method_option("METHOD", "--method", values, context)
        if self.parameterAsBoolean(values, "QUEUES", context):
            words.append("--queues")

        return words


class RateNetwork(RatingTool):
    NAME = "rate"
    TITLE = "Rate a network"
    PRODUCT = "Rating"
    HAS_REPORT = True
    HELP = (
        "Gives each segment its level of service, and names the weakest element. The answer is in the log.\n"
        f"Volumes come from the network's own columns, a demand or counts. {ABOUT_INPUTS}\n"
        "<code>corridor evaluate --help</code> lists those options, such as <code>--fixes --between 06:00 09:00</code>."
    )

    def add_fields(self) -> None:
        self.add_table("NETWORK", "Network", optional=False)
        self.add_table("DEMAND", "Demand")
        self.add_table("COUNTS", "Counts")
        self.add_count_folder()
        self.add_table("SPEEDS", "Measured speeds")
        self.add_table("STATIONS", "Stations of the counts and speeds")
        self.add_method("METHOD", "Method")
        self.add_queues()

    def arguments(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> list[str]:
        network = inputs.file_for(values.get("NETWORK"), context, feedback)
        speeds = table_options({"SPEEDS": "--speeds"}, values, context, feedback)
        return ["evaluate", network, *speeds, *self.shared_options(values, context, feedback)]


class Compare(RatingTool):
    NAME = "compare"
    TITLE = "Compare two variants"
    PRODUCT = "Comparison"
    HELP = (
        "Shows where variant b is better or worse than a. They may differ in network, demand, counts or method. "
        f"What you leave empty for b is as in a.\n{ABOUT_INPUTS}\n"
        "<code>corridor compare --help</code> lists those options."
    )

    def add_fields(self) -> None:
        self.add_table("NETWORK", "Network a", optional=False)
        self.add_table("NETWORK_B", "Network b")
        self.add_table("DEMAND", "Demand")
        self.add_table("DEMAND_B", "Demand of b")
        self.add_table("COUNTS", "Counts", advanced=True)
        self.add_count_folder()
        self.add_table("COUNTS_B", "Counts of b", advanced=True)
        self.add_table("STATIONS", "Stations of the counts", advanced=True)
        self.add_method("METHOD", "Method")
        self.add_method("METHOD_B", "Method of b", "As in a")
        self.add_queues()

    def arguments(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> list[str]:
        networks = [inputs.file_for(values.get(name), context, feedback) for name in ("NETWORK", "NETWORK_B")]
        return [
            "compare",
            *filter(None, networks),
            *self.shared_options(values, context, feedback),
            *table_options({"DEMAND_B": "--demand-b", "COUNTS_B": "--counts-b"}, values, context, feedback),
            *self.method_option("METHOD_B", "--method-b", values, context),
        ]


class RunStudy(Tool):
    NAME = "study"
    TITLE = "Run a study"
    PRODUCT = "Study"
    HAS_REPORT = True
    HELP = (
        "Runs the scenarios of a study file, and compares them.\n"
        "A study reads the files that it names, so that it can be run again. Save your edits to them first."
    )

    def add_fields(self) -> None:
        self.add(QgsProcessingParameterFile("STUDY", "Study file", fileFilter="Study files (*.toml)"))
        self.add(QgsProcessingParameterString("SCENARIO", "Only this scenario", optional=True))

    def arguments(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> list[str]:
        study = os.path.abspath(self.parameterAsFile(values, "STUDY", context))
        _check_edits_are_saved(Path(study), context, feedback)

        scenario = self.parameterAsString(values, "SCENARIO", context).strip()
        return ["evaluate", study, f"--scenario={scenario}"] if scenario else ["evaluate", study]


def _check_edits_are_saved(study: Path, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> None:
    """A study may also reach a file by its folder or a pattern, so any other unsaved layer gets a warning."""
    try:
        text = study.read_text(encoding="utf-8", errors="replace")
    except OSError as error:
        raise ToolError(f"{study} cannot be read ({error.strerror}). Check the name and the folder.") from None

    for layer in inputs.open_layers(context):
        file_name = os.path.basename(inputs.path_of(layer))
        if not file_name or not layer.isModified():
            continue

        if file_name.lower() in text.lower():
            raise ToolError(f"The study reads {file_name}, which has unsaved edits in '{layer.name()}'. Save them.")

        feedback.pushWarning(f"A study reads files as they are saved, so without your edits to '{layer.name()}'.")

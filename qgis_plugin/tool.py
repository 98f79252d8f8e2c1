"""What the tools share: the kinds of fields in their dialogs, and the steps from a dialog to loaded layers."""

from __future__ import annotations

import os
import shlex
from pathlib import Path
from typing import Dict

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from . import inputs, results
from .log import Log
from .program import SETTING, WHERE_TO_SET, Outcome, ToolError, find_program, run, split_options

Values = Dict[str, object]
"""What the user has entered, by the parameter's name."""

TARGET_MISSED = 1
"""With this exit status the result is written all the same."""

NO_GEOMETRY = "is a GIS format, but the network has no geometry"
"""From corridor's refusal to write a GeoPackage."""


class Tool(QgsProcessingAlgorithm):  # type: ignore[misc]  # QGIS has no types here.
    """A tool states its names, adds its own fields, and makes the start of a command line from them."""

    NAME = ""
    TITLE = ""
    HELP = ""
    PRODUCT = ""
    """What it writes. It names the layers of a temporary file."""
    HAS_REPORT = False

    def add_fields(self) -> None:
        raise NotImplementedError

    def arguments(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> list[str]:
        raise NotImplementedError

    def layers_to_load(self, path: str, feedback: QgsProcessingFeedback) -> dict[str, str]:
        return results.layers_in(path)

    # The dialog

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return self.HELP

    def createInstance(self) -> Tool:
        return type(self)()

    def initAlgorithm(self, configuration: object = None) -> None:
        self.add_fields()
        self.addParameter(QgsProcessingParameterString("OPTIONS", "Further options, as in a terminal", optional=True))
        self.addParameter(
            QgsProcessingParameterFileDestination("OUTPUT", self.PRODUCT, "GeoPackage (*.gpkg);;CSV (*.csv)")
        )
        if self.HAS_REPORT:
            self.addParameter(
                QgsProcessingParameterFileDestination("REPORT", "Report", "HTML files (*.html)", optional=True)
            )

    def add_table(self, name: str, title: str, optional: bool = True, advanced: bool = False) -> None:
        """A field for a layer or a file."""
        any_table = [QgsProcessing.SourceType.TypeVector]
        self.add(QgsProcessingParameterFeatureSource(name, title, any_table, optional=optional), advanced)

    def add(self, field: QgsProcessingParameterDefinition, advanced: bool = False) -> None:
        if advanced:
            field.setFlags(field.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)

        self.addParameter(field)

    def checkParameterValues(self, values: Values, context: QgsProcessingContext) -> tuple[bool, str]:
        """QGIS would refuse a file that it cannot open as a layer, such as FREEVAL's or an agency's archive."""
        for field in self.parameterDefinitions():
            opens_layers = isinstance(field, QgsProcessingParameterFeatureSource)
            if not field.checkValueIsAcceptable(values.get(field.name()), None if opens_layers else context):
                return False, f"'{field.description()}' is missing or wrong."

        return True, ""

    def validateInputCrs(self, values: Values, context: QgsProcessingContext) -> bool:
        """Each input may have its own."""
        return True

    # The run

    def prepareAlgorithm(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> bool:
        """All that touches the open layers. Only this step and the last run in the thread that owns them."""
        try:
            self._program = find_program(ProcessingConfig.getSetting(SETTING) or "")
            self._arguments = self.arguments(values, context, feedback)
            self._options = split_options(self.parameterAsString(values, "OPTIONS", context))
        except ToolError as error:
            raise QgsProcessingException(str(error)) from None

        self._files = {}
        for name in ("OUTPUT", "REPORT"):
            path = self.parameterAsFileOutput(values, name, context) if values.get(name) else ""
            if path:
                self._files[name] = results.not_open(os.path.abspath(path), context, feedback)

        project_folder = context.project().homePath() if context.project() else ""
        self._folder = project_folder if os.path.isdir(project_folder) else str(Path.home())
        self._is_written = False
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        try:
            self._write(feedback)
        except ToolError as error:
            raise QgsProcessingException(str(error)) from None

        return dict(self._files) if self._is_written else {}

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        if not self._is_written:
            return {}

        path = self._files["OUTPUT"]
        title = self.PRODUCT if results.is_temporary(path) else Path(path).stem
        results.load_when_done(self.layers_to_load(path, feedback), title, context)
        return dict(self._files)

    def _write(self, feedback: QgsProcessingFeedback) -> None:
        path = self._files["OUTPUT"]
        before = results.stamp(path)

        log = Log(feedback)
        outcome = self._run(log, feedback)
        if outcome is None:
            return

        error = "\n".join(log.error_lines)
        if NO_GEOMETRY in error and results.is_temporary(path) and path.endswith(".gpkg"):
            feedback.pushInfo("The network has no geometry, so the result is a table.")
            self._files["OUTPUT"] = str(Path(path).with_suffix(".csv"))
            self._write(feedback)
            return

        log.show_answer(outcome.answer)
        if error:
            raise ToolError(error)

        if outcome.status not in (0, TARGET_MISSED) or results.stamp(path) == before:
            raise ToolError(
                f"corridor wrote no result (exit status {outcome.status}). See the lines above, and check the further "
                f"options and the program {WHERE_TO_SET}."
            )

        self._is_written = True

    def _run(self, log: Log, feedback: QgsProcessingFeedback) -> Outcome | None:
        arguments = list(self._arguments)
        for path in self._files.values():
            arguments += ["-o", path]
        arguments += self._options

        feedback.pushCommandInfo(" ".join(shlex.quote(word) for word in ["corridor", *arguments]))
        return run(self._program, arguments, self._folder, log.tell, feedback.isCanceled)


def table_options(
    options: dict[str, str], values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
) -> list[str]:
    """For each of these fields that has a layer or file, its option and the file."""
    words = []
    for name, option in options.items():
        path = inputs.file_for(values.get(name), context, feedback)
        if path:
            words += [option, path]

    return words

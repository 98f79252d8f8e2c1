"""Puts the tools into the Processing toolbox, and the program's path into its settings."""

from __future__ import annotations

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider

from .program import SETTING, SETTING_TITLE, installation
from .tools import Compare, ImportRoads, RateNetwork, RunStudy

NAME = "corridor"


class Provider(QgsProcessingProvider):  # type: ignore[misc]  # QGIS has no types here.
    def id(self) -> str:
        return NAME

    def name(self) -> str:
        return NAME

    def load(self) -> bool:
        # QGIS stores a default as if the user had chosen it, and it would outlive a new installation. So there is none.
        usual = installation().get("python", "")
        ProcessingConfig.settingIcons[NAME] = self.icon()
        ProcessingConfig.addSetting(
            Setting(NAME, SETTING, SETTING_TITLE, "", valuetype=Setting.FILE, placeholder=usual)
        )
        ProcessingConfig.readSettings()

        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.settings.pop(SETTING, None)

    def loadAlgorithms(self) -> None:
        for tool in (ImportRoads, RateNetwork, Compare, RunStudy):
            self.addAlgorithm(tool())


class Plugin:
    def __init__(self) -> None:
        self._provider: Provider | None = None

    def initProcessing(self) -> None:
        """qgis_process calls only this, and the window only `initGui`."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(NAME)
            self._provider = None

"""corridor's plugin for QGIS, which `corridor qgis` installs.

It runs in QGIS's own Python, 3.7 or later, and imports nothing from corridor: pip's GDAL and PROJ crash inside QGIS.
Each tool turns its dialog into a command line, runs that as a process, and loads what it wrote.
"""

from __future__ import annotations


def classFactory(iface: object) -> object:
    """QGIS calls this by its name."""
    from .provider import Plugin

    return Plugin()

"""Level of service for whole freeway networks, with the queues between junctions.

    graph = corridor.read_network("cloverleaf.csv")
    result = corridor.evaluate(graph)
    result.weakest, result.bottlenecks, result.segments
    result.write("los.gpkg")

The names in `__all__` are the public interface. All other modules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from corridor.errors import CorridorError
from corridor.version import VERSION as __version__

if TYPE_CHECKING:
    from corridor import formulas
    from corridor.api.calibration import Calibration, calibrate
    from corridor.api.comparison import Comparison, compare
    from corridor.api.evaluation import evaluate
    from corridor.api.networks import import_network, read_network, sample, write_network
    from corridor.api.nomographs import Nomograph, nomograph
    from corridor.api.results import Result
    from corridor.read.tables.table import FileOptions

__all__ = [
    "Calibration",
    "Comparison",
    "CorridorError",
    "FileOptions",
    "Nomograph",
    "Result",
    "__version__",
    "calibrate",
    "compare",
    "evaluate",
    "formulas",
    "import_network",
    "nomograph",
    "read_network",
    "sample",
    "write_network",
]

# Loaded on first use, so that the command starts quickly.
_HOMES = {
    "api.calibration": ("Calibration", "calibrate"),
    "api.comparison": ("Comparison", "compare"),
    "api.evaluation": ("evaluate",),
    "api.networks": ("import_network", "read_network", "sample", "write_network"),
    "api.nomographs": ("Nomograph", "nomograph"),
    "api.results": ("Result",),
    "read.tables.table": ("FileOptions",),
}


def __getattr__(name: str) -> Any:
    if name == "formulas":
        return import_module("corridor.formulas")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"corridor.{module}"), name)
    raise AttributeError(f"module 'corridor' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__

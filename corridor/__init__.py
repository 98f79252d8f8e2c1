"""Level of service for whole freeway networks, with the queues between junctions.

    graph = corridor.read_network("cloverleaf.csv")
    result = corridor.evaluate(graph)
    result.weakest, result.bottlenecks, result.segments
    result.write("los.gpkg")

The names in `__all__` are the public interface. All other modules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from corridor.errors import CorridorError
from corridor.version import VERSION as __version__

if TYPE_CHECKING:
    from corridor import formulas
    from corridor.api.calibration import Calibration, calibrate
    from corridor.api.closures import Closures, closures
    from corridor.api.comparison import Comparison, compare
    from corridor.api.evaluation import evaluate
    from corridor.api.fitting import Fit, fit
    from corridor.api.merge_study import MergeStudy, merge_study
    from corridor.api.networks import import_network, read_network, sample, write_network
    from corridor.api.nomographs import Nomograph, nomograph
    from corridor.api.reliability import Reliability, reliability
    from corridor.api.results import Result
    from corridor.api.simulation import Simulation, simulate
    from corridor.api.study import StudyResult, evaluate_study
    from corridor.read.tables.table import FileOptions

__all__ = [
    "Calibration",
    "Closures",
    "Comparison",
    "CorridorError",
    "FileOptions",
    "Fit",
    "MergeStudy",
    "Nomograph",
    "Reliability",
    "Result",
    "Simulation",
    "StudyResult",
    "__version__",
    "calibrate",
    "closures",
    "compare",
    "evaluate",
    "evaluate_study",
    "fit",
    "formulas",
    "import_network",
    "merge_study",
    "nomograph",
    "read_network",
    "reliability",
    "sample",
    "simulate",
    "write_network",
]

# Each is loaded on first use, so that the command starts quickly.
_MODULE_OF_NAME = {
    "Calibration": "corridor.api.calibration",
    "Closures": "corridor.api.closures",
    "Comparison": "corridor.api.comparison",
    "FileOptions": "corridor.read.tables.table",
    "Fit": "corridor.api.fitting",
    "MergeStudy": "corridor.api.merge_study",
    "Nomograph": "corridor.api.nomographs",
    "Reliability": "corridor.api.reliability",
    "Result": "corridor.api.results",
    "Simulation": "corridor.api.simulation",
    "StudyResult": "corridor.api.study",
    "calibrate": "corridor.api.calibration",
    "closures": "corridor.api.closures",
    "compare": "corridor.api.comparison",
    "evaluate": "corridor.api.evaluation",
    "evaluate_study": "corridor.api.study",
    "fit": "corridor.api.fitting",
    "import_network": "corridor.api.networks",
    "merge_study": "corridor.api.merge_study",
    "nomograph": "corridor.api.nomographs",
    "read_network": "corridor.api.networks",
    "reliability": "corridor.api.reliability",
    "sample": "corridor.api.networks",
    "simulate": "corridor.api.simulation",
    "write_network": "corridor.api.networks",
}


def __getattr__(name: str) -> object:
    if name == "formulas":
        return import_module("corridor.formulas")
    if name in _MODULE_OF_NAME:
        return getattr(import_module(_MODULE_OF_NAME[name]), name)

    raise AttributeError(f"module 'corridor' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__

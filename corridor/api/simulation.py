"""A result checked by microsimulation."""

from collections.abc import Mapping
from functools import cached_property, partial
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from corridor.api.arguments import one_of
from corridor.api.evaluation import evaluate
from corridor.api.results import Result, Route
from corridor.arrays import Floats, Ints
from corridor.errors import CorridorError
from corridor.network import routes
from corridor.network.model import Network
from corridor.read.tables.table import FileOptions
from corridor.report import simulation_files, sumo_project, write
from corridor.report.files import GIS, PICTURES, TABLES, check_target
from corridor.report.layout import lay_out
from corridor.report.schematic import schematic_lines
from corridor.report.summary import bullets
from corridor.report.write import Draw
from corridor.simulation import wording
from corridor.simulation.findings import Findings
from corridor.simulation.installation import find_sumo
from corridor.simulation.roads import Roads
from corridor.simulation.seeds import simulate_seeds
from corridor.simulation.waves import follow_waves
from corridor.simulation.workshop import open_workshop
from corridor.sources import FilePath, NetworkSource, ParameterSources, Progress, TableSource, TableSources

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes

SIMULATION_FORMATS = (*GIS, *TABLES, ".json", ".html", *PICTURES)
PICTURE_KINDS = ("map", "heatmap")

MOST_SEEDS = 1000


class Simulation:
    """What SUMO found, beside the manual's letter and the wave model's queue. `result` is what `evaluate` gives."""

    def __init__(self, result: Result, found: Findings) -> None:
        self.result = result
        self._found = found

    @cached_property
    def segments(self) -> "GeoDataFrame":
        """All segments by id, each in the manual's worst period. `queue_in` and `disagreement` speak of all periods."""
        import geopandas

        export = simulation_files.simulation_export(self._found)
        if export.lines is None:
            return geopandas.GeoDataFrame(export.table.copy())

        return geopandas.GeoDataFrame(export.table.copy(), geometry=export.lines, crs=export.crs)

    @cached_property
    def periods(self) -> pd.DataFrame:
        """Every segment in every period."""
        return self._found.periods.copy()

    @cached_property
    def seeds(self) -> pd.DataFrame:
        """Each seed's `teleports`, `collisions` and `not_inserted`."""
        return self._found.seeds.copy()

    @property
    def warnings(self) -> list[str]:
        """What looked wrong in the input, what the simulation ignores, and what went wrong in it."""
        return list(self._found.study.warnings)

    @property
    def assumptions(self) -> list[str]:
        """What the simulation and the letters rest on."""
        return wording.assumptions_of(self._found)

    def plot(self, ax: "Axes | None" = None, *, kind: str = "map", route: Route = None) -> "Axes":
        """Draw on Matplotlib axes, and return them.

        Args:
            ax: By default a new figure's.
            kind: "map" of the queues, or "heatmap" of the speeds in SUMO and in the wave model.
            route: The heat map's first and last id; by default the road through SUMO's slowest queue.
        """
        return write.plot(self._drawing(kind, route), ax)

    def write(self, path: FilePath, *, kind: str = "map", route: Route = None) -> None:
        """Write the format that the suffix names.

        Args:
            path: Ends in .gpkg, .geojson, .shp, .fgb, .kml, .parquet, .csv, .xlsx, .json, .html, .png, .svg or .pdf.
            kind: For a picture, as in `plot`; so is `route`.
        """
        found = self._found
        target = check_target(path, SIMULATION_FORMATS, found.tables.inputs, has_overwrite=False)
        suffix = target.suffix.lower()

        if suffix in PICTURES:
            write.write_picture(self._drawing(kind, route), target)
        elif suffix == ".html":
            page = simulation_files.simulation_html(found, self._drawing("map", None), self._drawing("heatmap", route))
            write.write_text(page, target)
        elif suffix == ".json":
            write.write_text(simulation_files.simulation_json(found), target)
        else:
            write.write_export(simulation_files.simulation_export(found), target)

    def _drawing(self, kind: str, route: Route) -> Draw:
        from corridor.report.pictures.simulated import draw_heat_maps, draw_queue_map

        if one_of("kind", kind, PICTURE_KINDS) == "map":
            return partial(draw_queue_map, self._found)

        return partial(draw_heat_maps, self._found, self._path(route))

    def _path(self, route: Route) -> Ints:
        found = self._found
        if route is None and found.queue_in_sumo.any():
            # The densest long segment holds more of the queue than a slow, short ramp does.
            held = (found.queue_in_sumo * found.sumo.segments.density_pckmln.mean(axis=0)).sum(axis=1)
            return routes.through(found.net, int(np.argmax(held * found.net.length_m * found.net.lanes)))

        return self.result._path(*route or ())

    def __repr__(self) -> str:
        parts = [simulation_files.simulation_summary(self._found)]
        if self.warnings:
            parts.append(f"Warnings\n{bullets(self.warnings)}")

        return "\n\n".join(parts)


def simulate(
    graph: NetworkSource,
    demand: TableSource | None = None,
    method: str | None = None,
    *,
    seeds: int = 3,
    keep: FilePath | None = None,
    events: TableSource | None = None,
    counts: TableSources | None = None,
    speeds: TableSources | None = None,
    stations: TableSources | None = None,
    counts_at: str | Mapping[str, str] | None = None,
    keep_suspect: bool = False,
    impedance: bool = True,
    parameters: ParameterSources = None,
    defaults: Mapping[str, object] | None = None,
    per_period: bool = False,
    period_minutes: float | None = None,
    between: tuple[str, str] | None = None,
    average: bool = False,
    design_hour_factor: float | None = None,
    direction_factor: float | None = None,
    options: FileOptions | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate a network and its demand with SUMO, on all cores.

    Args:
        seeds: How often to simulate, with the seeds 1, 2 and so on. The same seeds give the same result.
        keep: A folder in which to leave SUMO's files. Open its seed1.sumocfg in sumo-gui.

    The other arguments are those of `evaluate`. `method` gives the letters and the wave model's capacities.

    Raises:
        CorridorError: With every fault found in the input; or if SUMO is not installed, or fails.
    """
    check_before_simulating(seeds, keep)
    result = evaluate(
        graph,
        demand,
        method,
        events=events,
        counts=counts,
        speeds=speeds,
        stations=stations,
        counts_at=counts_at,
        keep_suspect=keep_suspect,
        impedance=impedance,
        parameters=parameters,
        defaults=defaults,
        units="metric",
        per_period=per_period,
        period_minutes=period_minutes,
        between=between,
        average=average,
        design_hour_factor=design_hour_factor,
        direction_factor=direction_factor,
        options=options,
        progress=progress,
    )
    return simulate_result(result, seeds, keep, progress)


def check_before_simulating(seeds: object, keep: FilePath | None = None) -> None:
    """What can be refused before any input is read."""
    if isinstance(seeds, bool) or not isinstance(seeds, Real) or seeds not in range(1, MOST_SEEDS + 1):
        raise CorridorError(f"--seeds is {seeds}. Give a whole number from 1 to {MOST_SEEDS}.")
    if keep is not None:
        sumo_project.check_folder(keep)

    find_sumo()


def simulate_result(result: Result, seeds: int, keep: FilePath | None, progress: Progress | None) -> Simulation:
    study = result._study
    roads = Roads(study.net, _drawn_lines(study.net))

    with open_workshop(find_sumo()) as workshop:
        sumo = simulate_seeds(study, roads, int(seeds), workshop, progress)
        found = Findings(result._tables, sumo, follow_waves(study, progress))
        for warning in wording.warnings_of(found):
            study.warn(warning)

        if keep is not None:
            sumo_project.keep_project(workshop.folder, sumo_project.check_folder(keep), study.warn)

    return Simulation(result, found)


def _drawn_lines(net: Network) -> list[Floats]:
    """A schematic, unless every segment has a line."""
    lines = [line for line in lay_out(net).lines if line is not None and len(line) > 1]
    return lines if len(lines) == len(net) else schematic_lines(net)

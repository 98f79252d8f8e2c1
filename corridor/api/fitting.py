"""Fitting the model of queues to measured days."""

from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from corridor.api.evaluation import evaluate
from corridor.api.results import Result, Route
from corridor.design.fit.fitted import FittedDays, fit_days
from corridor.errors import CorridorError
from corridor.network import routes
from corridor.read.tables.table import FileOptions
from corridor.report.fit_files import fit_summary, write_fit
from corridor.report.fit_routes import find_day, queued_routes
from corridor.report.network_files import network_export
from corridor.report.write import plot
from corridor.sources import FilePath, NetworkSource, ParameterSources, Progress, TableSources

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes


class Fit:
    """A road and a demand with which the model of queues replays the measured days.

    `evaluate(fit.segments, fit.demand, method, queues=True)` replays them, and an edited copy shows what would change.
    """

    def __init__(self, fitted: FittedDays) -> None:
        self._fitted = fitted

    @cached_property
    def segments(self) -> "GeoDataFrame":
        """The segment table with the fitted factors, by id."""
        import geopandas

        export = network_export(self._fitted.model.net)
        table = export.table.set_axis(pd.Index(export.table["id"].to_numpy()))
        if export.lines is None:
            return geopandas.GeoDataFrame(table)

        return geopandas.GeoDataFrame(table, geometry=geopandas.GeoSeries(export.lines, table.index, export.crs))

    @cached_property
    def demand(self) -> pd.DataFrame:
        """A row for each period: the entries' demand, the exits' shares and the heads' factors."""
        return self._fitted.demand.copy()

    @cached_property
    def scores(self) -> pd.DataFrame:
        """For each day: its replay, and with several days its prediction from the others, with and without a model."""
        return self._fitted.scores.copy()

    @cached_property
    def factors(self) -> pd.DataFrame:
        """Each changed capacity beside the manual's."""
        return self._fitted.factors.copy()

    @cached_property
    def measured(self) -> Result:
        """The counts and speeds as `evaluate` rates them, with the measured heads as its bottlenecks."""
        return Result(self._fitted.measured)

    @property
    def warnings(self) -> list[str]:
        """What looked wrong in the input or in the fit, and what `write` kept of yours."""
        return list(self._fitted.measured.study.warnings)

    def plot(self, ax: "Axes | None" = None, *, day: object = None, route: Route = None) -> "Axes":
        """Draw one day's measured and modelled speed side by side on Matplotlib axes, and return them.

        Args:
            ax: By default a new figure's.
            day: A date, such as "2031-03-11"; by default the day with the most measured delay.
            route: The first and last id; by default the road with the most measured delay.
        """
        from corridor.report.pictures.along.fit_picture import draw_fit

        fitted = self._fitted
        path = queued_routes(fitted)[0] if route is None else routes.between(fitted.observed.net, *route)
        return plot(partial(draw_fit, fitted, find_day(fitted, day), path), ax)

    def write(self, folder: FilePath) -> None:
        """Write segments.csv, demand.csv and fit.html. The folder is made if need be, and other tables of those names
        are kept as copies."""
        write_fit(self._fitted, Path(folder))

    def __repr__(self) -> str:
        return fit_summary(self._fitted)


def fit(
    graph: NetworkSource,
    counts: TableSources,
    speeds: TableSources | None = None,
    method: str | None = None,
    *,
    stations: TableSources | None = None,
    counts_at: str | Mapping[str, str] | None = None,
    keep_suspect: bool = False,
    parameters: ParameterSources = None,
    defaults: Mapping[str, object] | None = None,
    per_period: bool = False,
    period_minutes: float | None = None,
    between: tuple[str, str] | None = None,
    options: FileOptions | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Fit demand, capacities and storage so that the model of queues replays one measured day or several.

    Args:
        graph: A graph of segments, or anything that `read_network` takes. It is not changed.
        counts: By period, as for `evaluate`.
        speeds: By period. Without them, the counts must have speeds.
        method: The one whose capacities the factors multiply. Replay with the same.

    The other arguments are those of `evaluate`.

    Raises:
        CorridorError: With every fault found in the input.
    """
    if counts is None:
        raise CorridorError("A fit needs counts. With speeds alone, evaluate finds the heads of the queues.")

    measured = evaluate(
        graph,
        method=method,
        counts=counts,
        speeds=speeds,
        stations=stations,
        counts_at=counts_at,
        keep_suspect=keep_suspect,
        parameters=parameters,
        defaults=defaults,
        per_period=per_period,
        period_minutes=period_minutes,
        between=between,
        options=options,
        progress=progress,
    )
    return Fit(fit_days(measured._tables, progress))

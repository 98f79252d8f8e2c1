"""Fitting a junction type to measurements."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from corridor.api.arguments import parameter_tables, paths, positive, several
from corridor.design.calibrate import Fit, fit_type
from corridor.design.capacity_points import breakdowns, measured_pairs, points_on_line, refuse_vehicles_per_period
from corridor.design.measured_flows import in_passenger_cars, per_hour
from corridor.design.nomograph import find_type
from corridor.errors import CorridorError, Log
from corridor.parameters import JunctionType
from corridor.read.tables.table import FileOptions
from corridor.read.traffic.measurements import StationId, Stations, read_measurements
from corridor.report import write
from corridor.report.summary import table_text
from corridor.schema import MINUTES_IN_A_DAY
from corridor.sources import FilePath, TableSource

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HIGHEST_BREAKDOWN_SPEED = 250
"""In km/h or mph, whichever the data have."""


class Calibration:
    """A fitted type.

    Attributes:
        table: A DataFrame of one row that `evaluate` takes as `parameters`.
        estimates: A DataFrame of each parameter's estimate, 95 % interval, and whether the data determine it.
        points: A DataFrame of the flows at capacity, in pc/h.
        rmse: By how much x misses 1 on them, as a root mean square.
        warnings: What to know before using the fit.
    """

    def __init__(self, fit: Fit, warnings: list[str], inputs: list[str]) -> None:
        self._fit = fit
        self._inputs = inputs

        self.table: pd.DataFrame = _parameter_table(fit.fitted)
        self.estimates: pd.DataFrame = fit.estimates
        self.points: pd.DataFrame = fit.points
        self.rmse: float = fit.rmse
        self.warnings: list[str] = warnings

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the points and curves on Matplotlib axes, and return them."""
        return write.plot(self._draw, ax)

    def write(self, path: FilePath) -> None:
        """Write the parameter table or the picture, as the suffix says."""
        write.write_table_or_picture(self.table, "parameters", self._draw, path, self._inputs)

    def _draw(self, ax: "Axes", figure_is_ours: bool) -> None:
        from corridor.report.pictures.curves import draw_fit

        draw_fit(self._fit, ax, figure_is_ours)

    def __repr__(self) -> str:
        fit = self._fit
        headline = (
            f"Type {fit.fitted.name}, fitted to {len(fit.points)} {fit.basis}. "
            f"x misses 1 by {fit.rmse:.3f} (root mean square); with the table's parameters by {fit.rmse_before:.3f}."
        )
        return "\n\n".join([headline, table_text(self.estimates), "low and high are the 95 % interval."])


def _parameter_table(junction_type: JunctionType) -> pd.DataFrame:
    """The type as a parameter table. b and c are left out where they are the same as a."""
    row: dict[str, str | float] = {
        "type": junction_type.name,
        "role": junction_type.role,
        "through_lanes": junction_type.through_lanes,
        "a": junction_type.a,
    }

    has_one_exponent = junction_type.a == junction_type.b == junction_type.c
    if not has_one_exponent:
        row["b"] = junction_type.b
        row["c"] = junction_type.c

    row["c_ramp_pch"] = junction_type.c_ramp
    row["c_main_pch"] = junction_type.c_main
    row["source"] = junction_type.source
    return pd.DataFrame([row])


def calibrate(
    data: TableSource | None = None,
    type: str = "E 1-2",
    *,
    linear: tuple[float, float] | None = None,
    fit_capacities: bool = False,
    main: StationId | None = None,
    ramp: StationId | None = None,
    downstream: StationId | None = None,
    main_includes_ramp: bool = False,
    heavy_pct: float | None = None,
    breakdown_speed: float | None = None,
    per_period: bool = False,
    period_minutes: float | None = None,
    parameters: TableSource | Sequence[TableSource] | None = None,
    options: FileOptions | None = None,
) -> Calibration:
    """Fit a type's exponent, and optionally its capacities, so that x = 1 at capacity.

    Args:
        data: A file or DataFrame of `q_main` and `q_ramp` at capacity. With `speed` too it is a series, in which
            the breakdowns are found. A series may also have a row for each `station` and period, with `volume`.
            Heavy shares are each station's `heavy_pct`, or else the columns `heavy_pct` and `ramp_heavy_pct`.
        type: The junction type to start from.
        linear: Instead of `data`: the a and b of the capacity line a + b q_main + q_ramp = 2200.
        fit_capacities: Fit C_ramp and C_main too.
        main: The station on the mainline; `ramp` is that on the ramp.
        downstream: A station further on, by which queues from there are told from breakdowns.
        main_includes_ramp: The mainline's flow and heavy share were counted with the ramp's traffic in them.
        heavy_pct: The heavy share, where the data have none. Without any, flows are taken as pc/h.
        breakdown_speed: In the data's unit; by default 70 % of the 85th percentile.
        per_period: The flows are vehicles in each period, not in an hour.
        period_minutes: The length of those periods, where the data have no times that tell.
        parameters: Your own table of junction types.
        options: Settles what a file leaves ambiguous.
    """
    if (data is None) == (linear is None):
        raise CorridorError("Give a file of measurements, or --linear A B, but not both.")

    positive("--breakdown-speed", breakdown_speed, HIGHEST_BREAKDOWN_SPEED, optional=True)
    positive("--period-minutes", period_minutes, MINUTES_IN_A_DAY, optional=True)
    if period_minutes and not per_period:
        raise CorridorError("--period-minutes is the time that --per-period counts in. Give both, or neither.")
    if heavy_pct:
        positive("--heavy-pct", heavy_pct, 100)

    log = Log()
    junction_type = find_type(type, parameter_tables(parameters, options, log))

    if data is None:
        assert linear is not None
        points = points_on_line(junction_type, *linear)
    else:
        measurements = read_measurements(data, Stations(main, ramp, downstream), options or FileOptions(), log)
        if per_period:
            measurements = per_hour(measurements, period_minutes)
        flows = in_passenger_cars(measurements, heavy_pct, main_includes_ramp, log)

        if measurements.series is None:
            points = measured_pairs(measurements.name, flows)
        else:
            points = breakdowns(measurements.name, flows, measurements.series, breakdown_speed, log)

        if not per_period:
            refuse_vehicles_per_period(points, junction_type)

    fit = fit_type(junction_type, points, fit_capacities, log)
    return Calibration(fit, log.warnings, paths(data, *several(parameters)))

"""Fitting a junction type to measurements."""

from typing import Any

import pandas as pd

from corridor.api.arguments import Target, parameter_tables, paths, positive, several
from corridor.design.calibrate import Fit, breakdowns, fit_type, linear_points
from corridor.design.nomograph import find_type
from corridor.errors import CorridorError, Log
from corridor.read.tables.table import FileOptions
from corridor.read.traffic.measurements import in_passenger_cars, read_measurements
from corridor.report import write
from corridor.report.summary import table_text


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
        self._fit, self._inputs, row = fit, inputs, fit.fitted
        exponents = {"a": row.a} if row.a == row.b == row.c else {"a": row.a, "b": row.b, "c": row.c}
        cells = {"type": row.name, "role": row.role, "through_lanes": row.through_lanes, **exponents}
        self.table: Any = pd.DataFrame(
            [cells | {"c_ramp_pch": row.c_ramp, "c_main_pch": row.c_main, "source": row.source}]
        )
        self.estimates: Any = fit.estimates
        self.points: Any = fit.points
        self.rmse, self.warnings = fit.rmse, warnings

    def plot(self, ax: Any = None) -> Any:
        """Draw the points and curves on Matplotlib axes, and return them."""
        return write.plot(self._draw, ax)

    def write(self, path: Target) -> None:
        """Write the parameter table or the picture, as the suffix says."""
        write.write_table_or_picture(self.table, "parameters", self._draw, path, self._inputs)

    def _draw(self, ax: Any, ours: bool) -> None:
        from corridor.report.pictures.curves import draw_fit

        draw_fit(self._fit, ax, ours)

    def __repr__(self) -> str:
        fit = self._fit
        return (
            f"Type {fit.fitted.name}, fitted to {len(fit.points)} {fit.basis}. x misses 1 by {fit.rmse:.3f} (root mean "
            f"square); with the table's parameters by {fit.rmse_before:.3f}.\n\n{table_text(self.estimates)}\n\n"
            "low and high are the 95 % interval."
        )


def calibrate(
    data: Any = None,
    type: str = "E 1-2",
    *,
    linear: tuple[float, float] | None = None,
    fit_capacities: bool = False,
    main: Any = None,
    ramp: Any = None,
    downstream: Any = None,
    main_includes_ramp: bool = False,
    heavy_pct: float | None = None,
    breakdown_speed: float | None = None,
    parameters: Any = None,
    options: FileOptions | None = None,
) -> Calibration:
    """Fit a type's exponent, and optionally its capacities, so that x = 1 at capacity.

    Args:
        data: A file or DataFrame of `q_main` and `q_ramp` at capacity. With `speed` too it is a series, in which
            the breakdowns are found. A series may also have a row for each `station` and period, with `volume`.
        type: The junction type to start from.
        linear: Instead of `data`: the a and b of the capacity line a + b q_main + q_ramp = 2200.
        fit_capacities: Fit C_ramp and C_main too.
        main: The station on the mainline; `ramp` is that on the ramp.
        downstream: A station further on, by which queues from there are told from breakdowns.
        main_includes_ramp: The mainline's flow was counted with the ramp's traffic in it.
        heavy_pct: The heavy share, where the data have none. Without any, flows are taken as pc/h.
        breakdown_speed: In the data's unit; by default 70 % of the 85th percentile.
        parameters: Your own table of junction types.
        options: Settles what a file leaves ambiguous.
    """
    if (data is None) == (linear is None):
        raise CorridorError("Give a file of measurements, or --linear A B, but not both.")
    positive("--breakdown-speed", breakdown_speed, 250, optional=True)
    positive("--heavy-pct", heavy_pct or None, 100, optional=True)
    log = Log()
    row = find_type(type, parameter_tables(parameters, options, log))
    if linear is not None:
        name, basis, points = (
            f"the line a = {linear[0]:g}, b = {linear[1]:g}",
            "points on the line",
            linear_points(row, *linear),
        )
    else:
        found = read_measurements(
            data, {"main": main, "ramp": ramp, "downstream": downstream}, options or FileOptions(), log
        )
        frame = found.frame
        if main_includes_ramp:
            frame = frame.assign(q_main=(frame["q_main"] - frame["q_ramp"]).clip(lower=0))
        frame, classified = in_passenger_cars(frame, heavy_pct)
        if not classified:
            log.warn(
                f"{found.name} has no heavy share, so its flows are taken as pc/h. If they are veh/h, give --heavy-pct."
            )
        name, basis = found.name, "breakdowns" if found.periods else "measured pairs"
        points = breakdowns(found, frame, breakdown_speed, log) if found.periods else frame[["q_main", "q_ramp"]]
    fit = fit_type(row, points, fit_capacities, basis, name, log)
    return Calibration(fit, log.warnings, paths(data, *several(parameters)))

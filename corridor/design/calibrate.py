"""Fits a junction type so that x = 1 on flows measured at capacity."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import stdtrit

from corridor.arrays import Floats
from corridor.design.capacity_points import CapacityPoints
from corridor.errors import CorridorError, Log
from corridor.methods.hbs.equations import combined_ratio
from corridor.parameters import CAPACITY_LIMITS, EXPONENT_LIMITS, JunctionType


class FitRule(NamedTuple):
    """How one parameter is fitted."""

    limits: tuple[float, float]
    widest_interval: float
    """The data determine the parameter if the ends of its 95 % interval differ by at most this factor."""
    decimals: int


FIT_RULES = {
    "a": FitRule(EXPONENT_LIMITS, widest_interval=2.0, decimals=3),
    "c_ramp": FitRule(CAPACITY_LIMITS, widest_interval=1.6, decimals=0),
    "c_main": FitRule(CAPACITY_LIMITS, widest_interval=1.6, decimals=0),
}

SPARE_POINTS = 2
"""A fit needs this many more points than parameters, or nothing is known of their scatter."""

UPPER_QUANTILE = 0.975
"""The upper end of a two-sided 95 % interval."""

LEAST_SCATTER = 0.01
"""x is taken to scatter by at least this. Points that happen to lie on a curve must not make a parameter look sure."""

AT_LIMIT = 1e-3
"""An estimate whose logarithm is this close to a limit was stopped by the limit, and not by the data."""

RIDGE = 1e-12
"""Keeps the normal equations solvable where a parameter has no effect on any point."""

POOR_FIT = 0.1
"""A fit in which x misses 1 by more than this, as a root mean square, gets a warning."""


class Estimate(NamedTuple):
    """One parameter's value and its 95 % interval."""

    value: float
    low: float
    high: float
    looseness: float
    """The interval's width over the widest that is accepted. Above 1, the data do not determine the parameter."""


@dataclass(frozen=True)
class Fit:
    before: JunctionType
    fitted: JunctionType
    estimates: pd.DataFrame
    """One row for each parameter that was to be fitted."""
    points: pd.DataFrame
    """The flows at capacity, and their x under the fitted type."""
    basis: str
    """What the points are, such as "breakdowns"."""
    rmse: float
    """By how much x misses 1 on the points, as a root mean square."""
    rmse_before: float


def fit_type(junction_type: JunctionType, points: CapacityPoints, fit_capacities: bool, log: Log) -> Fit:
    """Fit the exponent, and the capacities if asked. A parameter that the data cannot fix keeps the table's value."""
    flows = points.flows.dropna(subset=["q_main", "q_ramp"]).reset_index(drop=True)
    names = list(FIT_RULES) if fit_capacities else ["a"]

    points_needed = len(names) + SPARE_POINTS
    if len(flows) < points_needed:
        raise CorridorError(
            f"{points.source} gives {len(flows)} points at capacity, and the fit needs {points_needed}. Add more data.",
            *log.warnings,
        )

    estimates, determined = _estimate_what_is_determined(junction_type, flows, names, log)

    values = {name: round(estimates[name].value, FIT_RULES[name].decimals) for name in determined}
    source = f"calibrated on {points.source}: {', '.join(determined) or 'nothing'} fitted to {len(flows)} points"
    fitted = replace(_with_values(junction_type, values), source=source)

    fit = Fit(
        before=junction_type,
        fitted=fitted,
        estimates=_estimates_table(estimates, determined, junction_type, fitted),
        points=flows.assign(x=_ratios(fitted, flows)),
        basis=points.basis,
        rmse=_root_mean_square_miss(fitted, flows),
        rmse_before=_root_mean_square_miss(junction_type, flows),
    )
    _warn_of_doubtful_fit(fit, log)
    return fit


def _ratios(junction_type: JunctionType, flows: pd.DataFrame) -> Floats:
    """The combined ratio x of each point. A perfect fit makes it 1."""
    x_ramp = flows["q_ramp"].to_numpy() / junction_type.c_ramp
    x_main = flows["q_main"].to_numpy() / junction_type.c_main
    return combined_ratio(x_ramp, x_main, junction_type.a, junction_type.b, junction_type.c)


def _root_mean_square_miss(junction_type: JunctionType, flows: pd.DataFrame) -> float:
    misses = _ratios(junction_type, flows) - 1
    return float(np.sqrt(np.mean(misses**2)))


def _with_values(junction_type: JunctionType, values: Mapping[str, float]) -> JunctionType:
    """The type with some parameters changed. A fitted `a` stands for all three exponents, as in HBS 2015."""
    if "a" in values:
        junction_type = replace(junction_type, a=values["a"], b=values["a"], c=values["a"])

    return replace(
        junction_type,
        c_ramp=values.get("c_ramp", junction_type.c_ramp),
        c_main=values.get("c_main", junction_type.c_main),
    )


def _estimate_what_is_determined(
    junction_type: JunctionType, flows: pd.DataFrame, names: list[str], log: Log
) -> tuple[dict[str, Estimate], list[str]]:
    """Drop the loosest parameter and fit the others again, until the data determine all that are left.

    Returns each parameter's last estimate, and the names of those that are left.
    """
    estimates: dict[str, Estimate] = {}
    remaining = list(names)

    while remaining:
        estimates.update(_estimate(junction_type, flows, remaining))

        loosest = max(remaining, key=lambda name: estimates[name].looseness)
        if estimates[loosest].looseness <= 1:
            break

        remaining.remove(loosest)
        log.warn(
            f"The data cannot fix {loosest}, so it keeps the table's {getattr(junction_type, loosest):g}. "
            "Add points with other mixes of ramp and through flow."
        )

    return estimates, remaining


def _estimate(junction_type: JunctionType, flows: pd.DataFrame, names: list[str]) -> dict[str, Estimate]:
    """Least squares on x - 1. The unknowns are the parameters' logarithms, so that all are positive and of one size."""

    def misses(logarithms: Floats) -> Floats:
        values = dict(zip(names, np.exp(logarithms), strict=True))
        return _ratios(_with_values(junction_type, values), flows) - 1

    start = np.log([getattr(junction_type, name) for name in names])
    lowest, highest = np.log([FIT_RULES[name].limits for name in names]).T
    solution = least_squares(misses, start, bounds=(lowest, highest))

    # scipy's cost is half the sum of the squares.
    degrees_of_freedom = len(flows) - len(names)
    scatter = float(np.sqrt(2 * solution.cost / degrees_of_freedom))
    margins = _margins_per_scatter(np.asarray(solution.jac), degrees_of_freedom)

    estimates = {}
    for name, logarithm, margin in zip(names, solution.x, margins, strict=True):
        estimates[name] = _with_interval(logarithm, margin, scatter, FIT_RULES[name])

    return estimates


def _margins_per_scatter(jacobian: Floats, degrees_of_freedom: int) -> Floats:
    """Half the width of each linearised 95 % interval if x scattered by 1: Student's t times sqrt(diag((J'J)^-1))."""
    parameter_count = jacobian.shape[1]
    normal_matrix = jacobian.T @ jacobian + RIDGE * np.eye(parameter_count)
    variances = np.abs(np.diag(np.linalg.inv(normal_matrix)))

    students_t = stdtrit(degrees_of_freedom, UPPER_QUANTILE)
    return np.asarray(students_t * np.sqrt(variances))


def _with_interval(logarithm: float, margin_per_scatter: float, scatter: float, rule: FitRule) -> Estimate:
    """An estimate from its logarithm. The interval ends at the parameter's limits."""
    lowest, highest = np.log(rule.limits)

    margin = margin_per_scatter * scatter
    low = max(logarithm - margin, lowest)
    high = min(logarithm + margin, highest)

    cautious_width = 2 * margin_per_scatter * max(scatter, LEAST_SCATTER)
    looseness = cautious_width / np.log(rule.widest_interval)
    if min(logarithm - lowest, highest - logarithm) < AT_LIMIT:
        looseness = np.inf

    return Estimate(float(np.exp(logarithm)), float(np.exp(low)), float(np.exp(high)), float(looseness))


def _estimates_table(
    estimates: dict[str, Estimate], determined: list[str], before: JunctionType, fitted: JunctionType
) -> pd.DataFrame:
    rows = []
    for name, estimate in estimates.items():
        rows.append(
            {
                "parameter": name,
                "estimate": estimate.value,
                "low": estimate.low,
                "high": estimate.high,
                "determined": name in determined,
                "table": getattr(before, name),
                "used": getattr(fitted, name),
            }
        )

    return pd.DataFrame(rows, index=list(estimates))


def _warn_of_doubtful_fit(fit: Fit, log: Log) -> None:
    if fit.fitted.a < 1:
        log.warn(
            "a is under 1, which no HBS type has: the points lie well inside the table's capacities. "
            "They may be queues from downstream, or the capacities are lower: try --fit-capacities."
        )

    if fit.rmse > POOR_FIT:
        log.warn(f"The fit is poor: x misses 1 by {fit.rmse:.2f}. Check that the points are at capacity, and the type.")

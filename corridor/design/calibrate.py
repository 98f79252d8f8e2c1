"""Fits a junction type so that x = 1 on flows measured at capacity."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import stdtrit

from corridor.arrays import Array
from corridor.errors import CorridorError, Log
from corridor.methods.hbs.equations import combined_ratio
from corridor.methods.linear import CAPACITY
from corridor.parameters import JunctionType
from corridor.read.traffic.measurements import Measurements

BOUNDS = {"a": (0.5, 20.0), "c_ramp": (100.0, 50_000.0), "c_main": (100.0, 50_000.0)}
WIDEST = {"a": 2.0, "c_ramp": 1.6, "c_main": 1.6}
"""A parameter is fixed by the data if the ends of its 95 % interval differ by at most this factor."""
LEAST_SCATTER = 0.01
BREAKDOWN_SHARE = 0.7
LASTING_MINUTES = 15


@dataclass(frozen=True)
class Fit:
    before: JunctionType
    fitted: JunctionType
    estimates: pd.DataFrame
    points: pd.DataFrame
    basis: str
    rmse: float
    rmse_before: float


def breakdowns(data: Measurements, frame: pd.DataFrame, slow_below: float | None, log: Log) -> pd.DataFrame:
    """The flows in the last fast period before the speed falls for 15 minutes, after 15 minutes of fast traffic."""
    assert data.periods is not None
    speed, minutes = frame["speed"].to_numpy(), data.periods.minutes
    if np.isnan(speed).all():
        raise CorridorError(f"{data.name}: the mainline has no speeds. Name a station that measures them with --main.")
    limit = slow_below or BREAKDOWN_SHARE * float(np.nanpercentile(speed, 85))
    span = int(np.ceil(LASTING_MINUTES / (minutes or 5)))

    def throughout(marks: Array) -> Array:
        """Whether it holds in each period and in those before it that make up the span."""
        return np.asarray(np.convolve(marks, np.ones(span))[: len(marks)] == span)

    unbroken = np.ones(len(speed), bool)
    if data.periods.clock is not None and minutes:
        unbroken[1:] = np.diff(data.periods.clock) % 1440 < 1.5 * minutes
    found = np.flatnonzero(throughout(speed >= limit)[:-span] & throughout((speed < limit) & unbroken)[span:])
    said = (
        f"{data.name}: {len(found)} breakdowns, where the speed falls below {limit:.0f} for {LASTING_MINUTES} minutes."
    )
    if "speed_downstream" in frame:
        after = frame["speed_downstream"].to_numpy()
        blocked = np.fmin(after[found], after[found + 1]) < limit
        said, found = f"{said} {blocked.sum()} are left out, as the queue came from downstream.", found[~blocked]
    else:
        said += " A queue from downstream looks the same, and lowers the fit: name a station there with --downstream."
    log.warn(said)
    return frame.iloc[found][["q_main", "q_ramp"]].assign(period=data.periods.labels[found])


def linear_points(row: JunctionType, a: float, b: float) -> pd.DataFrame:
    """Points on the line a + b * q_main + q_ramp = 2200, within the type's own capacities."""
    main = np.linspace(0, row.c_main, 201)
    ramp = CAPACITY - a - b * main
    return pd.DataFrame({"q_main": main, "q_ramp": ramp})[(ramp > 0) & (ramp <= row.c_ramp) & (main < row.c_main)]


def _misses(row: JunctionType, points: pd.DataFrame) -> Array:
    ramp, main = points["q_ramp"].to_numpy(), points["q_main"].to_numpy()
    return combined_ratio(ramp / row.c_ramp, main / row.c_main, row.a, row.b, row.c) - 1


def _with(row: JunctionType, values: dict[str, float]) -> JunctionType:
    a = values.get("a")
    row = replace(row, a=a, b=a, c=a) if a else row
    return replace(row, c_ramp=values.get("c_ramp", row.c_ramp), c_main=values.get("c_main", row.c_main))


def _estimate(row: JunctionType, points: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Least squares on x - 1 in the parameters' logarithms, with linearised 95 % intervals."""
    start, bounds = np.log([getattr(row, name) for name in names]), np.log([BOUNDS[name] for name in names]).T
    solved = least_squares(
        lambda logs: _misses(_with(row, dict(zip(names, np.exp(logs), strict=True))), points), start, bounds=bounds
    )
    freedom = len(points) - len(names)
    scatter = np.sqrt(2 * solved.cost / freedom)
    spread = stdtrit(freedom, 0.975) * np.sqrt(
        np.abs(np.diag(np.linalg.inv(solved.jac.T @ solved.jac + 1e-12 * np.eye(len(names)))))
    )
    low, high = (np.exp(np.clip(solved.x + sign * spread * scatter, *bounds)) for sign in (-1, 1))
    # Points that happen to lie exactly on a curve must not make a parameter look fixed.
    looseness = 2 * spread * max(scatter, LEAST_SCATTER) / np.log([WIDEST[name] for name in names])
    looseness[np.abs(solved.x - bounds).min(axis=0) < 1e-3] = np.inf
    return pd.DataFrame({"estimate": np.exp(solved.x), "low": low, "high": high, "looseness": looseness}, names)


def fit_type(row: JunctionType, points: pd.DataFrame, capacities: bool, basis: str, name: str, log: Log) -> Fit:
    """A parameter that the data cannot fix keeps the table's value, and the others are fitted again without it."""
    points = points.dropna(subset=["q_main", "q_ramp"]).reset_index(drop=True)
    names = list(BOUNDS) if capacities else ["a"]
    if len(points) < len(names) + 2:
        raise CorridorError(
            f"{name} gives {len(points)} points at capacity, and the fit needs {len(names) + 2}. Add more data.",
            *log.warnings,
        )
    estimates = latest = _estimate(row, points, names)
    while names and latest["looseness"].max() > 1:
        loose = str(latest["looseness"].idxmax())
        log.warn(
            f"The data cannot fix {loose}, so it keeps the table's {getattr(row, loose):g}. "
            "Add points with other mixes of ramp and through flow."
        )
        names.remove(loose)
        if names:
            latest = _estimate(row, points, names)
            estimates.loc[names] = latest
    values = {each: round(float(estimates.at[each, "estimate"]), 3 if each == "a" else 0) for each in names}
    fitted = replace(
        _with(row, values),
        source=f"calibrated on {name}: {', '.join(names) or 'nothing'} fitted to {len(points)} points",
    )
    rmse, before = (float(np.sqrt(np.mean(_misses(each, points) ** 2))) for each in (fitted, row))
    if fitted.a < 1:
        log.warn(
            "a is under 1, which no HBS type has: the points lie well inside the table's capacities. "
            "They may be queues from downstream, or the capacities are lower: try --fit-capacities."
        )
    if rmse > 0.1:
        log.warn(f"The fit is poor: x misses 1 by {rmse:.2f}. Check that the points are at capacity, and the type.")
    estimates = estimates.drop(columns="looseness").rename_axis("parameter").reset_index().set_axis(estimates.index)
    estimates["determined"] = estimates.index.isin(names)
    estimates["table"], estimates["used"] = ([getattr(each, p) for p in estimates.index] for each in (row, fitted))
    return Fit(row, fitted, estimates, points.assign(x=_misses(fitted, points) + 1), basis, rmse, before)

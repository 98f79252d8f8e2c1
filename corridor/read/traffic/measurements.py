"""Measurements for a calibration: pairs of flows, or detector series."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from corridor.arrays import with_default
from corridor.errors import CorridorError, Log, listing
from corridor.read.tables.columns import convert, require
from corridor.read.tables.files import read_table
from corridor.read.tables.headers import Vocabulary
from corridor.read.tables.table import Expected, FileOptions
from corridor.read.traffic.demand import TIME_COLUMNS, period_cells
from corridor.read.traffic.periods import Periods, read_periods
from corridor.schema import SEGMENT_COLUMNS, Column, flow

EITHER: dict[str, Any] = {"limits": (-1e6, 1e6)}
MEASUREMENTS = Vocabulary(
    [
        flow(
            "q_main",
            aliases=("main", "mainline", "main volume", "mainline volume", "main flow", "mainline flow", "q main pch"),
            **EITHER,
        ),
        flow(
            "q_ramp",
            aliases=("ramp", "q on", "on volume", "off volume", "ramp volume", "ramp flow", "q ramp pch"),
            **EITHER,
        ),
        flow("volume", aliases=("flow",), **EITHER),
        Column("speed", "number", limits=(-1e3, 1e3), aliases=("speed mph", "speed kmh", "v", "geschwindigkeit")),
        Column("station", "text", aliases=("id", "vds", "detector", "messstelle")),
        SEGMENT_COLUMNS["heavy_pct"],
        *TIME_COLUMNS,
    ]
)


@dataclass(frozen=True)
class Measurements:
    """`frame` has q_main and q_ramp; and for series speed, and perhaps speed_downstream, by period."""

    name: str
    frame: pd.DataFrame
    periods: Periods | None


def read_measurements(source: Any, stations: dict[str, Any], options: FileOptions, log: Log) -> Measurements:
    """`stations` names the main, ramp and downstream detectors of a table with one row for each station and period."""
    figures = lambda header: bool((match := MEASUREMENTS.match(header)) and match.column.numeric)  # noqa: E731
    table = read_table(source, Expected("measurements", MEASUREMENTS.knows, figures=figures), options, log)
    columns = convert(table, MEASUREMENTS, options, log)
    known = columns.known
    by_station = "station" in known and "q_main" not in known
    require(table, columns, ("volume", "speed") if by_station else ("q_main", "q_ramp"), log)
    cells = period_cells(columns)
    if by_station and cells is None:
        require(table, columns, ["period"], log)
    log.check()
    frame = pd.DataFrame(
        {
            name: np.where(v < 0, np.nan, v)
            for name, v in known.items()
            if v.dtype.kind == "f" and MEASUREMENTS.columns[name].numeric
        }
    )
    if "speed" not in frame:
        return Measurements(table.name, frame, None)
    periods, when = Periods(np.arange(1, len(table) + 1)), np.arange(len(table))
    if cells is not None:
        series = pd.factorize(known["station"])[0] if by_station else None
        periods, when = read_periods(table, cells, series, options.date_order, False, log)
    frame, every = frame.set_axis(when), np.arange(len(periods))
    if not by_station:
        return Measurements(table.name, frame.reindex(every), periods)
    found = {}
    for role, name in stations.items():
        rows = known["station"] == str(name)
        if rows.any():
            found[role] = frame[rows].reindex(every)
        elif name is not None or role != "downstream":
            fault = f"has no station '{name}'" if name is not None else "holds several stations"
            raise CorridorError(
                f"{table.name} {fault}. Give --{role} one of {listing(dict.fromkeys(known['station']), 10)}."
            )
    frame = found["main"].rename(columns={"volume": "q_main"}).assign(q_ramp=found["ramp"]["volume"])
    if "downstream" in found:
        frame["speed_downstream"] = found["downstream"]["speed"]
    return Measurements(table.name, frame, periods)


def in_passenger_cars(frame: pd.DataFrame, heavy_pct: float | None) -> tuple[pd.DataFrame, bool]:
    """With a heavy vehicle as two cars; and whether any heavy share was known."""
    heavy = with_default(
        np.asarray(frame.get("heavy_pct", np.full(len(frame), np.nan))), np.nan if heavy_pct is None else heavy_pct
    )
    factor = 1 + with_default(heavy, 0) / 100
    return frame.assign(q_main=frame["q_main"] * factor, q_ramp=frame["q_ramp"] * factor), not np.isnan(heavy).all()

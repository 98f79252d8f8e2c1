"""Counts and speeds by lane and period. Every file is read into this, and files are joined in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from corridor import limits
from corridor.arrays import Floats, Ints, Mask, where_true
from corridor.errors import Log, listing
from corridor.read.counts.readings import ALL_LANES
from corridor.read.counts.station import Station
from corridor.read.traffic.periods import Periods

VOLUME = "volume"
HEAVY_PCT = "heavy_pct"
SPEED = "speed_kmh"

Figures = dict[str, Floats]
"""Those of VOLUME (in veh/h), HEAVY_PCT and SPEED that there are. A missing figure is NaN."""


class Detector(NamedTuple):
    station: str
    lane: int = ALL_LANES

    def __str__(self) -> str:
        return self.station if self.lane == ALL_LANES else f"{self.station} (lane {self.lane})"


@dataclass(frozen=True)
class Grid:
    name: str
    detectors: list[Detector]
    periods: Periods
    figures: Figures
    """Each is detectors by periods."""
    stations: dict[str, Station] = field(default_factory=dict)
    statements: list[str] = field(default_factory=list)
    unit_is_assumed: bool = False
    peak_vph_if_tallied: dict[str, float] = field(default_factory=dict)
    may_be_summed: bool = False
    """The file states how long its periods are, so a longer --period-minutes asks for their sums."""


def spread(name: str, by_row: Mapping[str, Floats], detector: Ints, period: Ints, shape: tuple[int, int]) -> Figures:
    """Figures by row as detectors by periods. Of rows that repeat, any one is taken."""
    limits.enforce(name, shape[0] * shape[1], limits.CELLS, "figures")

    figures = {}
    for quantity, values in by_row.items():
        is_stated = ~np.isnan(values)
        if is_stated.any():
            figures[quantity] = np.full(shape, np.nan)
            figures[quantity][detector[is_stated], period[is_stated]] = values[is_stated]

    return figures


def drop_contradictions(figures: Figures, by_row: Mapping[str, Floats], detector: Ints, period: Ints) -> Mask:
    """Where rows repeat with other figures, none can be trusted. Returns which detectors had such rows."""
    contradicts = np.zeros(len(detector), bool)
    for quantity, kept in figures.items():
        contradicts |= differ(kept[detector, period], by_row[quantity])

    for kept in figures.values():
        kept[detector[contradicts], period[contradicts]] = np.nan

    detector_count = max((len(kept) for kept in figures.values()), default=0)
    return np.bincount(detector[contradicts], minlength=detector_count) > 0


def differ(first: Floats, second: Floats) -> Mask:
    """Where both have a figure, and not the same."""
    return np.asarray(~np.isclose(first, second) & ~np.isnan(first) & ~np.isnan(second))


def warn_of_contradictions(name: str, detectors: list[Detector], contradicts: Mask, log: Log) -> None:
    if contradicts.any():
        named = listing(detectors[number] for number in where_true(contradicts))
        log.warn(
            f"{name}: {named} has different figures for the same period, which are all left out there. "
            "Keep one of each. If they are lanes or directions, tell them apart in a column 'lane' or 'direction'."
        )


def heavy_pct_of(heavy: Floats, volume: Floats) -> Floats:
    """The share of a count of heavy vehicles. It is missing where there are more of them than vehicles."""
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(volume > 0, 100 * heavy / volume, 0.0)

    return np.where((heavy >= 0) & (heavy <= volume), share, np.nan)


def added(figures: Figures, first_rows: Ints) -> Figures:
    """Add each run of rows, which are lanes or parts of a period. If one of a run is missing, so is its sum.

    The heavy share is weighted by the volumes. The speed is the harmonic mean, weighted by the volumes too, or evenly
    where there are none. A row without traffic needs neither.
    """

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, first_rows, axis=0)

    shape = next(iter(figures.values())).shape
    volume = figures.get(VOLUME, np.full(shape, np.nan))
    total_volume = total(volume)
    row_counts = np.diff(first_rows, append=len(volume))[:, None]

    def mean(values: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            weighted = total(np.where(volume == 0, 0, volume * values)) / total_volume

        return np.where(total_volume > 0, weighted, total(values) / row_counts)

    sums = {}
    if VOLUME in figures:
        sums[VOLUME] = total_volume
    if HEAVY_PCT in figures:
        sums[HEAVY_PCT] = mean(figures[HEAVY_PCT])
    if SPEED in figures:
        sums[SPEED] = 1 / mean(1 / figures[SPEED])

    return sums

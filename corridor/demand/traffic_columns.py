"""The volume columns, as the flows are carried from them."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, with_default
from corridor.demand.flows import ChosenPeriods


class Cell(NamedTuple):
    segment: int
    column: str


@dataclass
class TrafficColumn:
    """One column: a figure for each segment, and for some a series over the periods instead."""

    fixed: Floats
    series: dict[int, Floats] = field(default_factory=dict)

    @property
    def is_stated(self) -> Mask:
        is_stated = ~np.isnan(self.fixed)
        is_stated[list(self.series)] = True
        return is_stated

    def figures(self, segment: int) -> Floats:
        """A segment's series, or its one figure."""
        return self.series.get(segment, self.fixed[segment : segment + 1])

    def block(self, segments: Ints, chosen: ChosenPeriods, if_empty: float | None = None) -> Floats:
        """These segments by these periods; a single column if none of them changes."""
        values = self.fixed[segments].reshape(-1, 1)

        varying = {}
        for row, segment in enumerate(segments.tolist()):
            if segment in self.series:
                varying[row] = self.series[segment][chosen]

        if varying:
            period_count = len(next(iter(varying.values())))
            values = np.repeat(values, period_count, axis=1)
            for row, series in varying.items():
                values[row] = series

        if if_empty is None or not has_gaps(values):
            return values

        return with_default(values, if_empty)


TrafficColumns = dict[str, TrafficColumn]
"""By name: `volume`, `heavy_pct`, `on_volume` and so on."""


def has_gaps(values: Floats) -> bool:
    """Whether any figure is NaN. A sum tells that without making an array of answers."""
    return bool(np.isnan(values.sum()))

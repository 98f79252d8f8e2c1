"""A route as the axis of a diagram. A position is a segment's place in the route, from 0."""

from collections.abc import Iterable

import numpy as np

from corridor.arrays import Floats, Ints
from corridor.report.pictures.figure import literal
from corridor.result.measured_study import MeasuredStudy
from corridor.result.tables import Tables
from corridor.schema import MILE

KILOMETRE = 1000

RANKS_NAMED_OVER_TIME = 10
"""Several periods have more bottlenecks than one, so their diagrams name at least so many."""


class RouteAxis:
    """Distances are in miles under the HCM, unless metric units were asked for, and else in km."""

    def __init__(self, tables: Tables, path: Ints) -> None:
        self.tables = tables
        self.net = tables.study.net
        self.path = path

        self.in_miles = tables.study.settings.is_hcm and not tables.metric
        self.unit = "miles" if self.in_miles else "km"
        metres_per_unit = MILE if self.in_miles else KILOMETRE

        self.edges: Floats = np.append(0, np.cumsum(self.net.length_m[path]) / metres_per_unit)
        """Where each segment starts, and where the last one ends."""
        self.starts = self.edges[:-1]
        self.ends = self.edges[1:]
        self.middles = (self.starts + self.ends) / 2
        self.lengths = self.ends - self.starts
        self.length = float(self.edges[-1])

    @property
    def from_first_to_last(self) -> str:
        return f"{self.net.ids[self.path[0]]} to {self.net.ids[self.path[-1]]}"

    def rank(self, position: int) -> int:
        """Its place among the bottlenecks of the whole network; 0 if it is no cause."""
        return int(self.tables.rank[self.path[position]])

    def bottleneck_name(self, position: int, longest: int) -> str:
        return literal(f"{self.rank(position)}. {self.net.ids[self.path[position]]}", longest)

    def bottlenecks(self, room_for: int) -> list[int]:
        """The positions of the first bottlenecks on the route, as far as there is room to mark them."""
        last_rank = self.tables.headline
        if self.tables.several:
            last_rank = max(last_rank, RANKS_NAMED_OVER_TIME)

        # Where queues were measured, only their heads are marked: others may just stand in one.
        study = self.tables.study
        if isinstance(study, MeasuredStudy) and study.jams:
            last_rank = min(last_rank, len(study.jams))

        ranks = self.tables.rank[self.path]
        by_rank = [position for position in np.argsort(ranks).tolist() if 0 < ranks[position] <= last_rank]
        return self.spaced_out(by_rank, self.middles, room_for)

    def spaced_out(self, positions: Iterable[int], distances: Floats, room_for: int) -> list[int]:
        """Take the positions in turn, and keep each that is clear of those kept before.

        `distances` says where each one's mark stands, and `room_for` how many marks fit along the whole route.
        """
        least_gap = self.length / room_for

        kept: list[int] = []
        for position in positions:
            gaps = np.abs(distances[kept] - distances[position])
            if (gaps >= least_gap).all():
                kept.append(position)

        return kept

"""The capacity of basic segments, of ramps, and of the mainline at a junction, in veh/h."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask, Notes, is_stated, where_true, with_default
from corridor.methods.base import as_column
from corridor.methods.hbs.equations import TRUCK_PCE, UPGRADE_LOOP_PCE
from corridor.methods.hbs.junction_types import through_lanes
from corridor.methods.stated_capacity import has_stated_capacity
from corridor.network.model import Network
from corridor.parameters import CapacityKey, CapacityRow

CapacityTable = Mapping[CapacityKey, CapacityRow]

HEAVY_SHARES = (0.05, 0.10, 0.20, 0.30)
"""The table has a capacity for each of these."""

FLATTEST_GRADE_PCT = 2
STEEPEST_GRADE_PCT = 5
MOST_LANES = 4
MOST_LANES_WITH_SHOULDER = 3

RAMP_LANE_PCH = 1800.0
"""Our rule for ramps and for basic segments of one lane."""

LEAST_LANE_VPH = 300.0
"""Where our extension to steep grades with many trucks stops."""

ROUNDING_KMH = 0.001
UNVERIFIED = "basic capacity for grades up to 2 % is not verified against the manual"


class Carriageway(NamedTuple):
    """What the table is entered with."""

    lanes: int
    hard_shoulder: bool
    grade_pct: float
    speed_limit_class: str
    metropolitan: bool


class TableReading(NamedTuple):
    capacities: Floats
    """One for each of HEAVY_SHARES."""
    statuses: set[str]
    """Of the rows that they rest on, such as "unverified"."""


def speed_limit_class(limit_kmh: float) -> str:
    """The table's rows are for limits up to 100 km/h or variable signs, up to 120 km/h, and all others."""
    if limit_kmh <= 100 + ROUNDING_KMH:
        return "100"
    if limit_kmh <= 120 + ROUNDING_KMH:
        return "120"

    return "none"


def read_capacity_table(table: CapacityTable, road: Carriageway) -> TableReading:
    """Capacity is flat up to a 2 % grade, and linear between the table's grades and beyond the last.

    Past the table's lanes, it grows in proportion to the lanes.
    """
    listed_lanes = min(road.lanes, MOST_LANES_WITH_SHOULDER if road.hard_shoulder else MOST_LANES)

    grade_pct = max(road.grade_pct, FLATTEST_GRADE_PCT)
    grade_below = min(int(grade_pct), STEEPEST_GRADE_PCT - 1)
    weight_above = grade_pct - grade_below
    weights = {grade_below: 1 - weight_above, grade_below + 1: weight_above}

    capacities = np.zeros(len(HEAVY_SHARES))
    statuses = set()
    for listed_grade, weight in weights.items():
        if weight != 0:
            key = CapacityKey(listed_lanes, road.hard_shoulder, listed_grade, road.speed_limit_class, road.metropolitan)
            row = table[key]
            capacities += weight * np.array(row.values)
            statuses.add(row.status)

    shoulder_lanes = 1 if road.hard_shoulder else 0
    return TableReading(capacities * (road.lanes + shoulder_lanes) / (listed_lanes + shoulder_lanes), statuses)


def capacity_at_heavy_share(capacities: Floats, heavy_share: Floats) -> Floats:
    """Flat below 5 % heavy vehicles, and linear between the table's shares and beyond the last.

    `capacities` has a row for each segment and a column for each of HEAVY_SHARES.
    """
    capacity = as_column(capacities[:, 0])

    for step in range(1, len(HEAVY_SHARES)):
        step_start = HEAVY_SHARES[step - 1]
        step_width = HEAVY_SHARES[step] - step_start
        slope = as_column(capacities[:, step] - capacities[:, step - 1]) / step_width

        is_last_step = step == len(HEAVY_SHARES) - 1
        share_in_step = np.clip(heavy_share - step_start, 0, 1 if is_last_step else step_width)
        capacity = capacity + slope * share_in_step

    return capacity


class Mainline:
    """Where each segment's capacity comes from, in this order:

    1. `is_stated`: its own `capacity`.
    2. `is_as_ramp`: 1800 pc/h a lane, on ramps and on basic segments of one lane.
    3. `is_from_table`: the HBS's table, on basic segments and at junctions with at least two through lanes.

    Other junctions have no mainline check. The table has no row for one lane and a hard shoulder, so nor have those.
    """

    def __init__(self, net: Network, table: CapacityTable, is_upgrade_loop: Mask) -> None:
        self._net = net
        self._is_upgrade_loop = is_upgrade_loop
        self.pce = as_column(np.where(is_upgrade_loop, UPGRADE_LOOP_PCE, TRUCK_PCE))

        is_single_lane = net.carriageway_lanes == 1
        is_wide_junction = net.is_junction & (through_lanes(net) >= 2) & ~is_single_lane

        self.is_stated = has_stated_capacity(net)
        self.is_as_ramp: Mask = (net.is_ramp | (net.is_basic & is_single_lane)) & ~self.is_stated
        self.is_checked: Mask = net.is_plain | is_wide_junction | self.is_stated
        self.is_from_table: Mask = self.is_checked & ~self.is_as_ramp & ~self.is_stated

        self.carriageways = _carriageways(net, self.is_from_table)
        self.table_capacities = np.zeros((len(net), len(HEAVY_SHARES)))
        self._is_unverified = np.zeros(len(net), bool)
        self._is_from_own_table = np.zeros(len(net), bool)

        readings = {road: read_capacity_table(table, road) for road in set(self.carriageways.values())}
        for segment, road in self.carriageways.items():
            self.table_capacities[segment] = readings[road].capacities
            self._is_unverified[segment] = "unverified" in readings[road].statuses
            self._is_from_own_table[segment] = "own" in readings[road].statuses

    def capacity(self, heavy_share: Floats) -> Floats:
        """For the heavy share that is there, before `caf`; infinite where there is no check."""
        lanes = as_column(self._net.carriageway_lanes)

        capacity = capacity_at_heavy_share(self.table_capacities, heavy_share)
        capacity = np.maximum(capacity, LEAST_LANE_VPH * lanes)

        ramps = self.is_as_ramp
        capacity[ramps] = RAMP_LANE_PCH * lanes[ramps] / (1 + heavy_share[ramps] * (self.pce[ramps] - 1))
        capacity[self.is_stated] = as_column(self._net.numbers("capacity")[self.is_stated])
        capacity[~self.is_checked] = np.inf
        return capacity

    def notes(self) -> Notes:
        net = self._net
        from_table = self.is_from_table
        grade_pct = net.numbers("grade_pct")
        has_shoulder = net.flag("hard_shoulder")
        listed_lanes = np.where(has_shoulder, MOST_LANES_WITH_SHOULDER, MOST_LANES)

        return {
            "assumed level": from_table & ~is_stated(grade_pct),
            "assumed no speed limit": from_table & ~is_stated(net.numbers("speed_limit_kmh")),
            "assumed not metropolitan": from_table & ~is_stated(net.numbers("metropolitan")),
            UNVERIFIED: self._is_unverified,
            "basic capacity from your own table": self._is_from_own_table,
            "the segment's own capacity is used": self.is_stated,
            "capacity extended beyond the HBS table's lanes": from_table & (net.carriageway_lanes > listed_lanes),
            "capacity extended beyond a 5 % grade": from_table & (grade_pct > STEEPEST_GRADE_PCT),
            "1800 pc/h a lane is our rule for ramps and single lanes": self.is_as_ramp,
            "hard_shoulder does not change this rating": has_shoulder & net.is_plain & ~from_table,
            "grade_pct does not change this rating": (grade_pct > FLATTEST_GRADE_PCT) & ~from_table,
            "upgrade_loop does not change this rating": self._is_upgrade_loop & ~self.is_as_ramp,
        }


def _carriageways(net: Network, wanted: Mask) -> dict[int, Carriageway]:
    """By default a road is level, has no speed limit and is not metropolitan."""
    has_shoulder = net.flag("hard_shoulder")
    grade_pct = with_default(net.numbers("grade_pct"), 0)
    speed_limit_kmh = net.numbers("speed_limit_kmh")
    is_metropolitan = net.flag("metropolitan")

    carriageways = {}
    for segment in where_true(wanted):
        carriageways[segment] = Carriageway(
            lanes=int(net.carriageway_lanes[segment]),
            hard_shoulder=bool(has_shoulder[segment]),
            grade_pct=float(grade_pct[segment]),
            speed_limit_class=speed_limit_class(speed_limit_kmh[segment]),
            metropolitan=bool(is_metropolitan[segment]),
        )

    return carriageways

"""The capacity of basic segments, ramps and the mainline at junctions."""

from collections.abc import Mapping

import numpy as np

from corridor.arrays import Array, Notes, where_true, with_default
from corridor.network.model import Network
from corridor.parameters import CapacityKey, CapacityRow
from corridor.schema import BASIC, RAMP

HEAVY_STEPS = (0.05, 0.10, 0.20, 0.30)
RAMP_LANE = 1800.0
LEAST_PER_LANE = 300.0
"""Where the extension to steep grades with many trucks stops."""
UNVERIFIED = "basic capacity for grades up to 2 % is not verified against the manual"


def limit_class(limit_kmh: float) -> str:
    return "100" if limit_kmh <= 100.001 else "120" if limit_kmh <= 120.001 else "none"


def capacity_row(
    table: Mapping[CapacityKey, CapacityRow], lanes: int, shoulder: bool, grade: float, limit: str, metropolitan: bool
) -> tuple[Array, set[str]]:
    """Capacities at the four heavy shares, linear in the grade, and the status of the rows that they rest on."""
    listed = min(lanes, 3 if shoulder else 4)
    below = int(np.clip(np.floor(grade), 2, 4))
    weight = max(grade, 2) - below
    used = [
        (share, table[listed, shoulder, step, limit, metropolitan])
        for share, step in ((1 - weight, below), (weight, below + 1))
        if share
    ]
    values = sum(share * np.array(row.values) for share, row in used) * (lanes + shoulder) / (listed + shoulder)
    return np.asarray(values), {row.status for _, row in used}


def table_capacity(rows: Array, heavy: Array, lanes: Array) -> Array:
    """Capacity in veh/h: flat below the first heavy share, linear between them and beyond the last."""
    capacity = rows[:, :1]
    for k, (low, high) in enumerate(zip(HEAVY_STEPS, HEAVY_STEPS[1:], strict=False)):
        slope = (rows[:, k + 1 : k + 2] - rows[:, k : k + 1]) / (high - low)
        capacity = capacity + slope * np.clip(heavy - low, 0, high - low if k < 2 else 1)
    return np.asarray(np.maximum(capacity, LEAST_PER_LANE * lanes))


class Mainline:
    """The basic-segment check of every segment. Junctions with one through lane have none."""

    def __init__(self, net: Network, table: Mapping[CapacityKey, CapacityRow]) -> None:
        self.lanes = net.carriageway_lanes[:, None]
        self.own = net.numbers("capacity")[:, None]
        stated, junction = ~np.isnan(net.numbers("capacity")), net.kind < BASIC
        self.checked = ~junction | (net.through_lanes >= 2) | stated
        self.as_ramp = ~junction & ((net.kind == RAMP) | (net.lanes == 1)) & ~stated
        self.from_table = self.checked & ~self.as_ramp & ~stated
        self.truck = np.where(net.flag("upgrade_loop") & ~junction, 2.5, 2.0)[:, None]
        grade, limit, shoulder = (
            with_default(net.numbers("grade_pct"), 0),
            net.numbers("speed_limit_kmh"),
            net.flag("hard_shoulder"),
        )
        self.rows = np.zeros((len(net), 4))
        unverified, own_table = np.zeros((2, len(net)), bool)
        known: dict[tuple[int, bool, float, str, bool], tuple[Array, set[str]]] = {}
        layout = np.column_stack([net.carriageway_lanes, shoulder, grade, limit, net.flag("metropolitan")]).tolist()
        for i in where_true(self.from_table):
            lanes, has_shoulder, slope, kmh, metropolitan = layout[i]
            key = (int(lanes), bool(has_shoulder), slope, limit_class(kmh), bool(metropolitan))
            if key not in known:
                known[key] = capacity_row(table, *key)
            self.rows[i], status = known[key]
            unverified[i], own_table[i] = "unverified" in status, "own" in status
        defaults = {"level": "grade_pct", "no speed limit": "speed_limit_kmh", "not metropolitan": "metropolitan"}
        self.notes: Notes = {
            **{f"assumed {text}": self.from_table & np.isnan(net.column(name)) for text, name in defaults.items()},
            UNVERIFIED: unverified,
            "basic capacity from your own table": own_table,
            "the segment's own capacity is used": stated,
            "capacity extended beyond the HBS table's lanes": self.from_table & (net.carriageway_lanes > 4 - shoulder),
            "capacity extended beyond a 5 % grade": self.from_table & (grade > 5),
            "1800 pc/h a lane is our rule for ramps and single lanes": self.as_ramp,
            "hard_shoulder does not change this rating": shoulder & ~self.from_table,
            "grade_pct does not change this rating": (grade > 2) & ~self.from_table,
            "upgrade_loop does not change this rating": net.flag("upgrade_loop") & ~junction & ~self.as_ramp,
        }

    def capacity(self, rows: slice, heavy: Array) -> Array:
        """In veh/h, for the heavy share that is there; infinite where there is no check."""
        lanes = self.lanes[rows]
        capacity = table_capacity(self.rows[rows], heavy, lanes)
        if not self.from_table[rows].all():
            as_ramp = RAMP_LANE * lanes / (1 + heavy * (self.truck[rows] - 1))
            other = np.where(self.as_ramp[rows, None], as_ramp, with_default(self.own[rows], np.inf))
            capacity = np.where(self.from_table[rows, None], capacity, other)
        return capacity

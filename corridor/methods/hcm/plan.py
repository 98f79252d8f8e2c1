"""All of an HCM rating that does not depend on the flows: inputs with their defaults, layouts and neighbours."""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from corridor.arrays import Array, Notes, look_up, where_true, with_default
from corridor.errors import Log
from corridor.methods.base import Settings
from corridor.methods.hcm.equations import Ramp, Road, Weaving, ramp_capacity
from corridor.network.model import Network
from corridor.schema import BASIC, DIVERGE, FOOT, MERGE, MPH, RAMP, WEAVE

Columns = TypeVar("Columns", Road, Ramp, Weaving)
INFLUENCE_FT = 1500 + 1e-6
LOWEST_FFS = 55
SPEED_CHANGE = {MERGE: ("accel_length_ft", "acceleration", 800), DIVERGE: ("decel_length_ft", "deceleration", 400)}
"""Each junction's speed-change lane: its column, its name and its default in feet."""
NOT_USED = ("capacity", "hard_shoulder", "metered", "upgrade_loop", "truck_shift_pct")


def part(columns: Columns, rows: slice | Array) -> Columns:
    """Some segments' values, each as a column."""
    values: Any = (each[rows, None] for each in columns)
    return type(columns)(*values)


class Adjacent(NamedTuple):
    """For each segment, the next junction along its road and the feet of plain segments between; -1 for none."""

    junction: Array
    gap: Array


def adjacent(net: Network, forwards: bool) -> Adjacent:
    junction, gap = np.full(len(net), -1), np.zeros(len(net))
    feet, plain = (net.length_m / FOOT).tolist(), (net.kind >= BASIC).tolist()
    for road in net.roads:
        last, between = -1, 0.0
        for i in (road[::-1] if forwards else road) * (2 if net.previous[road[0]] >= 0 else 1):
            junction[i], gap[i] = last, between
            last, between = (last, between + feet[i]) if plain[i] else (i, 0.0)
    return Adjacent(junction, gap)


class Plan:
    def __init__(self, net: Network, settings: Settings, log: Log) -> None:
        self.net, self.limits, self.feet = net, settings.parameters.limits, net.length_m / FOOT
        self.notes: Notes = {}
        self._inputs(settings, log)
        self._layouts(log)
        self._neighbours()

    def _default(self, values: Array, default: float | Array, where: Array, text: str) -> Array:
        note = f"assumed {text}"
        self.notes[note] = np.isnan(values) & where | self.notes.get(note, False)
        return with_default(values, default)

    def _inputs(self, settings: Settings, log: Log) -> None:
        net, every, ramp = self.net, np.ones(len(self.net), bool), self.net.kind == RAMP
        phf = 1.0 if (settings.period_minutes or 60) < 60 else 0.94
        self.phf = self._default(net.numbers("phf"), phf, every, f"PHF {phf:g}")[:, None]
        for i in where_true((net.texts("terrain") == "mountainous") & np.isnan(net.numbers("truck_pce"))):
            log.error(f"{net.places[i]}: the HCM has no general figure for mountainous terrain. Enter truck_pce.")
        self.truck = with_default(net.numbers("truck_pce"), np.where(net.texts("terrain") == "rolling", 3.0, 2.0))[
            :, None
        ]
        self.notes["assumed level terrain"] = (net.texts("terrain") == "") & np.isnan(net.numbers("truck_pce"))
        limit = net.numbers("speed_limit_kmh") / MPH + 5
        # At a ramp's own low limit, the freeway's densities would put a half-empty fork at E.
        slow_fork = net.is_collector & ((net.kind == MERGE) | (net.kind == DIVERGE)) & (limit < LOWEST_FFS)
        limit[slow_fork] = LOWEST_FFS
        self._default(net.numbers("ffs_mph"), limit, slow_fork, f"FFS {LOWEST_FFS} mi/h on a slow ramp (our rule)")
        ffs = self._default(
            net.numbers("ffs_mph"), limit, ~ramp & ~slow_fork & ~np.isnan(limit), "FFS = speed limit + 5 mi/h"
        )
        ffs = self._default(ffs, 65, ~ramp, "FFS 65 mi/h")
        self.road = Road(net.lanes, ffs, with_default(net.numbers("saf"), 1), with_default(net.numbers("caf"), 1))
        own = np.where(ramp, with_default(net.numbers("ramp_ffs_mph"), net.numbers("ffs_mph")), net.numbers("ffs_mph"))
        for i in where_true(
            ~np.isnan(net.numbers("ramp_ffs_mph")) & (net.kind < BASIC)
        ):  # A junction's figure is its ramps'.
            rows = [
                j for j in net.plain_run(net.on_ramp[i], net.feeder) + net.plain_run(net.off_ramp[i], net.to) if ramp[j]
            ]
            own[rows] = with_default(own[rows], net.numbers("ramp_ffs_mph")[i])
        self.own_ramp_ffs = self._default(own, 35, ramp, "ramp FFS 35 mi/h")
        on_ffs, off_ffs = (
            self._default(
                with_default(net.numbers("ramp_ffs_mph"), look_up(own, row, np.nan)), 35, has, "ramp FFS 35 mi/h"
            )
            for row, has in ((net.on_ramp, net.has_on_ramp), (net.off_ramp, net.has_exit))
        )
        left, through = net.texts("ramp_side") == "left", net.through_lanes
        simple = (through == net.lanes) & (through >= 2) & (through <= 5)
        self.regular = ((net.kind == MERGE) | (net.kind == DIVERGE)) & simple & (net.ramp_lanes <= 2)
        accel, decel = (
            self._default(net.column(column), feet, self.regular & (net.kind == kind), f"{word} lane {feet} ft")
            for kind, (column, word, feet) in SPEED_CHANGE.items()
        )
        self.on, self.off = Ramp(net.on_lanes, on_ffs, accel, left), Ramp(net.off_lanes, off_ffs, decel, left)
        self.on_capacity, self.off_capacity = (
            ramp_capacity(each.ffs, each.lanes, self.road.caf)[:, None] for each in (self.on, self.off)
        )
        ramp_row = ramp_capacity(self.own_ramp_ffs, net.lanes, self.road.caf)
        self.capacity = np.where(ramp, ramp_row, self.road.lane_capacity * net.lanes)[:, None]
        self.through_capacity = (self.road.lane_capacity * through)[:, None]
        irregular = ((net.kind == MERGE) | (net.kind == DIVERGE)) & ~self.regular
        lane_change = irregular & (through == net.lanes - 1) & (net.ramp_lanes == 1) & (through >= 2)
        self.notes |= {
            "a lane is added or dropped: rated as basic, with the ramp's capacity check": lane_change,
            "a layout that the HCM leaves out: capacity checks, and the letter from the basic curve": irregular
            & ~lane_change,
            "a ramp gets only the capacity check, with the letter on the HBS limits (our rule)": ramp,
            "FFS outside the HCM's 55 to 75 mi/h: the curves are extended": ~ramp
            & ((ffs < LOWEST_FFS - 1e-6) | (ffs > 75 + 1e-6)),
            "the HCM's basic curve is for two or more lanes": (net.kind == BASIC) & (net.lanes == 1),
            "grade_pct is not used by this method: give terrain or truck_pce": (net.numbers("grade_pct") > 2)
            & self.notes["assumed level terrain"],
            **{f"{name} is not used by this method": net.column(name) > 0 for name in NOT_USED},
        }

    def _layouts(self, log: Log) -> None:
        net, weave = self.net, self.net.kind == WEAVE
        two_sided = net.flag("two_sided") | (net.numbers("weaving_lanes") == 0)
        one_sided = weave & ~two_sided
        for i in where_true(one_sided & (net.numbers("weaving_lanes") == 1)):
            log.error(f"{net.places[i]}, column 'weaving_lanes': a one-sided weave has 2 or 3. Enter one of them.")
        self.weaving = Weaving(
            self._default(net.numbers("short_length_ft"), self.feet, weave, "short length = whole length"),
            np.where(two_sided, 0, self._default(net.numbers("weaving_lanes"), 2, one_sided, "two weaving lanes")),
            self._default(net.numbers("lc_rf"), 1, one_sided, "one lane change each way"),
            self._default(net.numbers("lc_fr"), 1, one_sided, "one lane change each way"),
            self._default(
                net.numbers("lc_rr"), net.lanes - 1, weave & two_sided, "lanes - 1 changes from ramp to ramp"
            ),
            self._default(net.numbers("interchanges_per_mi"), 0.8, weave, "0.8 interchanges a mile"),
        )
        self.collector = weave & net.is_collector
        self.notes["only ramps feed this weave: limits for collector roads"] = self.collector
        self.notes["a weave under 300 ft is outside the HCM's range"] = weave & (self.weaving.short_length < 300)

    def _neighbours(self) -> None:
        """The adjacent one-lane ramps that count, with their distances from gore to gore; and overlapping areas."""
        net, feet, merge = self.net, self.feet, self.net.kind == MERGE
        (back, back_gap), (ahead, ahead_gap) = adjacent(net, False), adjacent(net, True)
        kind_back, kind_ahead = look_up(net.kind, back, -1), look_up(net.kind, ahead, -1)
        exit_back = merge & np.isin(kind_back, (WEAVE, DIVERGE)) & (net.off_lanes[back] == 1)
        entry_back = (net.kind == DIVERGE) & (kind_back == MERGE) & (net.on_lanes[back] == 1)
        exit_ahead = (kind_ahead == DIVERGE) & (net.off_lanes[ahead] == 1)
        # Infinite for a segment that is part of no facility, so that the basic curve does not limit its speed.
        self.alone = np.where((net.feeder < 0) & (net.to < 0), np.inf, 0)[:, None]
        self.back, self.ahead = np.maximum(back, 0), np.maximum(ahead, 0)
        self.back_distance = np.select([exit_back, entry_back], [back_gap, feet[back] + back_gap + feet], np.inf)
        self.ahead_distance = np.where(exit_ahead, merge * feet + ahead_gap + feet[ahead], np.inf)
        within = (feet[back] + back_gap + feet <= INFLUENCE_FT) & (feet + ahead_gap + feet[ahead] <= INFLUENCE_FT)
        self.overlap = (net.kind == BASIC) & (kind_back == MERGE) & (kind_ahead == DIVERGE) & within
        self.notes["within both ramps' influence areas: takes the lower of their speeds"] = self.overlap

"""The usual measures against a bottleneck, as changes to the segment table."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from corridor.arrays import Ints, with_default
from corridor.methods.base import HCM_METHODS
from corridor.methods.hcm.inputs import DEFAULT_ACCELERATION_LANE_FT, DEFAULT_DECELERATION_LANE_FT
from corridor.methods.hcm.managed_lanes import type_when_widened
from corridor.network.model import CellValue, Changes, Network
from corridor.schema import FOOT, SEGMENT_COLUMNS

MOST_TRUCK_POINTS = SEGMENT_COLUMNS["truck_shift_pct"].limits[1]
MOST_LANES = SEGMENT_COLUMNS["lanes"].limits[1]
MOST_CAPACITY = SEGMENT_COLUMNS["capacity"].limits[1]

LONGEST_SPEED_CHANGE_LANE_FT = 1500.0
WEAVE_EXTENSIONS_M = (100, 250, 500)


class Size(IntEnum):
    """From signs to new carriageway."""

    METERING = 1
    TRUCK_SIGNS = 2
    LONGER_LANE = 3
    HARD_SHOULDER = 4
    RAMP_LANE = 5
    LANE_AT_A_JUNCTION = 6
    THROUGH_LANE = 7


class Measure(NamedTuple):
    size: int
    name: str
    changes: Changes
    lane_km: float = 0.0
    family: str = ""
    """For a measure that comes in several amounts: its name without the amount."""
    is_a_pair: bool = False

    def together_with(self, other: "Measure") -> "Measure":
        changes = {segment_id: dict(cells) for segment_id, cells in self.changes.items()}
        for segment_id, cells in other.changes.items():
            changes.setdefault(segment_id, {}).update(cells)

        name = f"{self.name}, twice" if self.name == other.name else f"{self.name} and {other.name}"
        family = f"{self.family or self.name} and {other.family or other.name}"
        return Measure(self.size + other.size, name, changes, self.lane_km + other.lane_km, family, is_a_pair=True)


def measures(net: Network, segment: int, method: str, heavy_pct: float) -> list[Measure]:
    """Those that the method can rate on this segment. Within a family, the lesser comes first."""
    by_hcm = method in HCM_METHODS
    possible = []

    if net.is_merge[segment] and not by_hcm:
        possible.append(Measure(Size.METERING, "ramp metering", {net.ids[segment]: {"metered": True}}))
        possible += _moving_trucks(net, segment, heavy_pct)

    if net.is_weave[segment]:
        possible += [_longer_weave(net, segment, metres) for metres in WEAVE_EXTENSIONS_M]
    elif net.is_junction[segment] and by_hcm:
        possible += _longer_speed_change_lane(net, segment)

    if not net.is_collector[segment] and not by_hcm:
        possible.append(_open_hard_shoulder(net, segment))

    if net.has_on_ramp[segment]:
        possible.append(_wider_on_ramp(net, segment))
    if net.has_exit[segment]:
        possible.append(_wider_exit(net, segment))
    if net.is_weave[segment] and by_hcm:
        possible += _third_weaving_lane(net, segment)

    return possible + _added_lanes(net, segment)


def _moving_trucks(net: Network, merge: int, heavy_pct: float) -> list[Measure]:
    points = float(min(np.floor(heavy_pct), MOST_TRUCK_POINTS))
    if points <= with_default(net.numbers("truck_shift_pct"), 0)[merge]:
        return []

    name = f"move trucks to the far lane ({points:g} points; weak evidence)"
    return [Measure(Size.TRUCK_SIGNS, name, {net.ids[merge]: {"truck_shift_pct": points}})]


def _longer_speed_change_lane(net: Network, junction: int) -> list[Measure]:
    if net.is_merge[junction]:
        column, lane, default_ft = "accel_length_ft", "acceleration lane", DEFAULT_ACCELERATION_LANE_FT
    else:
        column, lane, default_ft = "decel_length_ft", "deceleration lane", DEFAULT_DECELERATION_LANE_FT

    added_ft = LONGEST_SPEED_CHANGE_LANE_FT - with_default(net.numbers(column), default_ft)[junction]
    if added_ft <= 0:
        return []

    name = f"longer {lane} ({LONGEST_SPEED_CHANGE_LANE_FT:g} ft)"
    changes: Changes = {net.ids[junction]: {column: LONGEST_SPEED_CHANGE_LANE_FT}}
    return [Measure(Size.LONGER_LANE, name, changes, lane_km=added_ft * FOOT / 1000)]


def _longer_weave(net: Network, weave: int, metres: int) -> Measure:
    cells: dict[str, CellValue] = {"length_m": float(net.length_m[weave] + metres)}

    short_length_ft = net.numbers("short_length_ft")[weave]
    if not np.isnan(short_length_ft):
        cells["short_length_ft"] = float(short_length_ft + metres / FOOT)

    name = f"longer weave (+{metres} m)"
    return Measure(Size.LONGER_LANE, name, {net.ids[weave]: cells}, lane_km=metres / 1000, family="longer weave")


def _third_weaving_lane(net: Network, weave: int) -> list[Measure]:
    """An exit of two lanes, one of which splits off a through lane. Traffic can then leave without a lane change."""
    has_two_weaving_lanes = with_default(net.numbers("weaving_lanes"), 2)[weave] == 2
    if net.flag("two_sided")[weave] or not has_two_weaving_lanes or net.numbers("lc_fr")[weave] > 1:
        return []

    measure = Measure(Size.RAMP_LANE, "three weaving lanes, with a lane that may leave or go on", {})
    if net.off_lanes[weave] == 1:
        measure = _wider_exit(net, weave)._replace(name="three weaving lanes, with a two-lane exit")

    measure.changes.setdefault(net.ids[weave], {}).update({"weaving_lanes": 3, "lc_fr": 0})
    return [measure]


def _plain_rows(net: Network, segment: int, links: Ints) -> list[int]:
    """The basic segments and ramps beyond a segment, up to the next junction."""
    return net.plain_run(links[segment], links)


def _stretch_around(net: Network, segment: int) -> list[int]:
    """The segment and the plain rows on both sides of it."""
    return [*_plain_rows(net, segment, net.previous), segment, *_plain_rows(net, segment, net.following)]


def _without_stated_type(net: Network, segment: int) -> dict[str, CellValue]:
    """A stated type no longer holds once the lanes change."""
    return {"hbs_type": None} if net.texts("hbs_type")[segment] else {}


def _open_hard_shoulder(net: Network, segment: int) -> Measure:
    """It counts as a through lane, so it is opened on both sides of a junction."""
    changes: Changes = {}
    for row in _stretch_around(net, segment):
        changes[net.ids[row]] = {"hard_shoulder": True, **_without_stated_type(net, row)}

    return Measure(Size.HARD_SHOULDER, "open the hard shoulder", changes)


def _wider_on_ramp(net: Network, junction: int) -> Measure:
    ramp = int(net.on_ramp[junction])
    has_rows = ramp >= 0 and not net.on_ramp_is_an_exit[junction]
    rows = [ramp, *_plain_rows(net, ramp, net.previous)] if has_rows else []
    return _wider_ramp(net, junction, "on-ramp", rows, "on_lanes", int(net.on_lanes[junction]))


def _wider_exit(net: Network, junction: int) -> Measure:
    ramp = int(net.off_ramp[junction])
    has_rows = ramp >= 0 and not net.exit_is_an_on_ramp[junction]
    rows = [ramp, *_plain_rows(net, ramp, net.following)] if has_rows else []
    return _wider_ramp(net, junction, "exit ramp", rows, "off_lanes", int(net.off_lanes[junction]))


def _wider_ramp(net: Network, junction: int, ramp_name: str, rows: list[int], column: str, lanes: int) -> Measure:
    name = f"second lane on the {ramp_name}" if lanes == 1 else f"another lane on the {ramp_name}"
    measure = _one_more_lane(net, Size.RAMP_LANE, name, rows)

    on_the_junction: dict[str, CellValue] = {} if rows else {column: lanes + 1}
    on_the_junction |= _without_stated_type(net, junction)
    if on_the_junction:
        measure.changes[net.ids[junction]] = on_the_junction

    return measure


def _added_lanes(net: Network, segment: int) -> list[Measure]:
    if net.is_ramp[segment]:
        return [_one_more_lane(net, Size.RAMP_LANE, "another ramp lane", _stretch_around(net, segment))]

    # An added lane starts at a merge and ends at a diverge, where there is one at hand.
    behind = _plain_rows(net, segment, net.previous)
    junction_behind = int(net.previous[behind[-1] if behind else segment])
    if junction_behind >= 0 and net.is_merge[junction_behind]:
        behind.append(junction_behind)

    ahead = _plain_rows(net, segment, net.following)
    junction_ahead = int(net.following[ahead[-1] if ahead else segment])
    if junction_ahead >= 0 and net.is_diverge[junction_ahead]:
        ahead.append(junction_ahead)

    possible = []
    keeps_its_lanes = net.through_lanes[segment] == net.lanes[segment]
    if keeps_its_lanes and net.is_merge[segment]:
        possible.append(_one_more_lane(net, Size.LANE_AT_A_JUNCTION, "lane gain at the merge", [segment, *ahead]))
    if keeps_its_lanes and net.is_diverge[segment]:
        name = "added lane that drops at the exit"
        possible.append(_one_more_lane(net, Size.LANE_AT_A_JUNCTION, name, [*behind, segment]))

    stretch = [*behind, segment, *ahead]
    possible.append(_one_more_lane(net, Size.THROUGH_LANE, "another through lane", stretch))

    # A lane that ends at a lane gain takes that ramp's own lane away, which can cost as much as it saves.
    gains_a_lane = net.is_merge & (net.lanes > net.through_lanes)
    if junction_ahead >= 0 and gains_a_lane[junction_ahead] and junction_ahead not in stretch:
        name = f"another through lane, on past the lane gain at {net.ids[junction_ahead]}"
        beyond = [junction_ahead, *_plain_rows(net, junction_ahead, net.following)]
        longer = _one_more_lane(net, Size.THROUGH_LANE, name, [*stretch, *beyond])
        possible.append(longer._replace(family="another through lane"))

    return possible


def _one_more_lane(net: Network, size: Size, name: str, segments: Iterable[int]) -> Measure:
    """A stated capacity grows with the lanes."""
    widened = [segment for segment in dict.fromkeys(segments) if net.lanes[segment] < MOST_LANES]
    capacity = net.numbers("capacity")

    changes: Changes = {}
    for segment in widened:
        cells: dict[str, CellValue] = {"lanes": int(net.lanes[segment]) + 1, **_without_stated_type(net, segment)}
        if not np.isnan(capacity[segment]):
            lanes = net.carriageway_lanes[segment]
            cells["capacity"] = float(min(capacity[segment] * (lanes + 1) / lanes, MOST_CAPACITY))
        changes[net.ids[segment]] = cells | type_when_widened(net, segment)

    return Measure(size, name, changes, lane_km=float(net.length_m[widened].sum() / 1000))

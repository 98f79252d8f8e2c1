"""The road of one lane group: its segments, ramps, weaves and meters."""

import numpy as np

from corridor.arrays import Floats, where_true
from corridor.read.freeval.blocks import Blocks
from corridor.read.freeval.lane_groups import ACCESS, BASIC, OFF_RAMP, ON_RAMP, OVERLAP, WEAVE, LaneGroup
from corridor.read.freeval.tables import Tables
from corridor.schema import FOOT, MILE

CAPACITY_DROP, JAM_DENSITY, AREA = 8, 9, 13
LENGTH, LANE_WIDTH, LATERAL_CLEARANCE, TRUCK_PCE = 102, 103, 104, 106
METER_RATE, METERING = 122, 133

URBAN, RURAL = 1, 2
RIGHT, LEFT = SIDES = (0, 1)
NO_METER, FIXED_METER = 0, 1

KIND_OF_CODE = {
    BASIC: "basic",
    ON_RAMP: "merge",
    OFF_RAMP: "diverge",
    OVERLAP: "basic",
    WEAVE: "weave",
    ACCESS: "weave",
}

FFS_BY_PERIOD = (
    "the free-flow speed changes by period, which is taken as a speed factor: capacity stays that of the highest"
)
SPEED_FACTOR = (
    "the speed factor leaves the capacity as it is, by the HCM's correction of 2022, whereas FREEVAL 2018 changes it"
)
RAMP_BY_PERIOD = "a ramp's lanes or free-flow speed change by period, and the lowest is taken for all"
TWO_RAMP_SPEEDS = "the weave's ramps have different free-flow speeds, and the lower sets the capacity of both"
ADAPTIVE_METER = "adaptive ramp metering is not modelled, so the ramp has no meter in those periods"
RATE_WITHOUT_METERING = "the metering rate is not used, as block <133>, which says whether it applies, is missing"


def ramps_per_mi(blocks: Blocks, group: LaneGroup) -> float:
    length_ft = float(blocks.by_segment(LENGTH).sum())
    if length_ft == 0:
        raise blocks.error(LENGTH, "the segments have no length")

    return group.ramps_per_mi(length_ft * FOOT / MILE)


def estimated_ffs(blocks: Blocks, group: LaneGroup) -> Floats:
    """FFS = 75.4 - f_LW - f_RLC - 3.22 TRD^0.84 (eq. 12-2), in whole mi/h as in FREEVAL."""
    width_ft = blocks.by_segment(LANE_WIDTH)[:, None]
    clearance_ft = blocks.by_segment(LATERAL_CLEARANCE)[:, None]

    f_lw = np.select([width_ft >= 12, width_ft >= 11], [0, 1.9], default=6.6)
    loss_per_ft = np.select([group.lanes <= 2, group.lanes == 3, group.lanes == 4], [0.6, 0.4, 0.2], default=0.1)
    f_rlc = np.maximum(6 - clearance_ft, 0) * loss_per_ft

    ffs = 75.4 - f_lw - f_rlc - 3.22 * ramps_per_mi(blocks, group) ** 0.84
    return np.asarray(np.floor(ffs + 0.5))


def put_segments(blocks: Blocks, group: LaneGroup, ffs: Floats, tables: Tables) -> None:
    length_ft = blocks.by_segment(LENGTH)
    truck_pce = blocks.by_segment(TRUCK_PCE)
    of_the_facility = _of_the_facility(blocks)

    for segment, segment_id in enumerate(group.ids):
        tables.put(
            segment_id,
            kind=KIND_OF_CODE[int(group.kind[segment])],
            to=group.ids[segment + 1] if segment + 1 < len(group.ids) else None,
            lanes=group.lanes[segment].max(),
            length_ft=length_ft[segment],
            ffs_mph=ffs[segment].max(),
            truck_pce=truck_pce[segment],
            **of_the_facility,
        )

        if (group.saf[segment] != 1).any():
            tables.depart(segment_id, SPEED_FACTOR)

        saf = group.saf[segment]
        if _changes(ffs[segment]):
            tables.depart(segment_id, FFS_BY_PERIOD)
            saf = saf * ffs[segment] / ffs[segment].max()

        tables.put_where_it_fits(segment_id, "lanes", group.lanes[segment])
        tables.put_where_it_fits(segment_id, "caf", group.caf[segment], usual=1)
        tables.put_where_it_fits(segment_id, "saf", saf, usual=1)


def _of_the_facility(blocks: Blocks) -> dict[str, object]:
    """The file's flows are already the rates of quarter hours."""
    cells: dict[str, object] = {
        "phf": 1,
        "capacity_drop_pct": blocks.figure(CAPACITY_DROP),
        "jam_density_pcmiln": blocks.figure(JAM_DENSITY),
        "default_method": "hcm",
    }
    if AREA in blocks:
        if blocks.figure(AREA) not in (URBAN, RURAL):
            raise blocks.error(AREA, "it is neither 1 for urban nor 2 for rural")

        cells["metropolitan"] = blocks.figure(AREA) == URBAN

    return cells


def put_ramps(blocks: Blocks, group: LaneGroup, tables: Tables) -> None:
    numbers = group.numbers
    has_a_ramp = group.has_on_ramp | group.has_exit

    speed_change_ft = blocks.by_segment(numbers.speed_change_lane, has_a_ramp & ~group.is_weave)
    on_side = blocks.codes(numbers.on_side, SIDES, group.has_on_ramp)
    off_side = blocks.codes(numbers.off_side, SIDES, group.has_exit)
    on_lanes = blocks.by_period(numbers.on_lanes, group.has_on_ramp)
    off_lanes = blocks.by_period(numbers.off_lanes, group.has_exit)
    on_ffs = blocks.by_period(numbers.on_ffs, group.has_on_ramp)
    off_ffs = blocks.by_period(numbers.off_ffs, group.has_exit)

    for segment in where_true(has_a_ramp):
        segment_id = group.ids[segment]
        side = on_side[segment] if group.has_on_ramp[segment] else off_side[segment]
        tables.put(
            segment_id,
            on_lanes=on_lanes[segment].min(),
            off_lanes=off_lanes[segment].min(),
            ramp_ffs_mph=np.fmin(on_ffs[segment], off_ffs[segment]).min(),
            ramp_side="left" if side == LEFT else "right",
        )
        if any(_changes(figures[segment]) for figures in (on_lanes, off_lanes, on_ffs, off_ffs)):
            tables.depart(segment_id, RAMP_BY_PERIOD)

        if group.kind[segment] == ON_RAMP:
            tables.put(segment_id, accel_length_ft=speed_change_ft[segment])
        elif group.kind[segment] == OFF_RAMP:
            tables.put(segment_id, decel_length_ft=speed_change_ft[segment])
        elif on_ffs[segment].min() != off_ffs[segment].min():
            tables.depart(segment_id, TWO_RAMP_SPEEDS)

    _put_weaves(blocks, group, on_side, off_side, tables)


def _put_weaves(blocks: Blocks, group: LaneGroup, on_side: Floats, off_side: Floats, tables: Tables) -> None:
    """As in FREEVAL, an interchange counts as two ramps."""
    numbers = group.numbers
    is_two_sided = group.is_weave & (on_side != off_side)
    is_one_sided = group.is_weave & ~is_two_sided

    short_length_ft = blocks.by_segment(numbers.short_length, group.is_weave)
    weaving_lanes = blocks.by_segment(numbers.weaving_lanes, is_one_sided)
    lc_rf = blocks.by_segment(numbers.lc_rf, is_one_sided)
    lc_fr = blocks.by_segment(numbers.lc_fr, is_one_sided)
    lc_rr = blocks.by_segment(numbers.lc_rr, is_two_sided)

    for segment in where_true(group.is_weave):
        tables.put(
            group.ids[segment],
            short_length_ft=short_length_ft[segment],
            weaving_lanes=weaving_lanes[segment],
            lc_rf=lc_rf[segment],
            lc_fr=lc_fr[segment],
            lc_rr=lc_rr[segment],
            two_sided=True if is_two_sided[segment] else None,
            interchanges_per_mi=ramps_per_mi(blocks, group) / 2,
        )


def put_meters(blocks: Blocks, group: LaneGroup, tables: Tables) -> None:
    """A rate counts only in the periods of fixed metering."""
    metering = blocks.by_period_or(METERING, NO_METER)
    rate = blocks.by_period_or(METER_RATE, np.nan)

    for segment in where_true(group.has_on_ramp):
        segment_id = group.ids[segment]
        is_fixed = metering[segment] == FIXED_METER
        if np.isnan(rate[segment, is_fixed]).any():
            raise blocks.error(METER_RATE, f"the metered ramp of segment {segment + 1} has no rate")

        tables.put_where_it_fits(segment_id, "meter_vph", np.where(is_fixed, rate[segment], np.nan))
        if (metering[segment] > FIXED_METER).any():
            tables.depart(segment_id, ADAPTIVE_METER)
        if METERING not in blocks and (rate[segment] < group.joining[segment]).any():
            tables.depart(segment_id, RATE_WITHOUT_METERING)


def _changes(figures: Floats) -> bool:
    return bool(figures.min() < figures.max())

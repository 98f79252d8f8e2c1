"""Sets the managed lanes beside the general ones, and joins the two at the access openings."""

import numpy as np

from corridor.arrays import where_true
from corridor.errors import listing
from corridor.read.freeval.blocks import Blocks
from corridor.read.freeval.lane_groups import LaneGroup
from corridor.read.freeval.roads import ramps_per_mi
from corridor.read.freeval.tables import Tables

SEPARATION = 203
HAS_CROSS_WEAVE, CROSS_WEAVE_LENGTH, CROSS_WEAVE_FLOW = 230, 231, 232

TYPE_OF_SEPARATION = {0: "continuous", 1: "buffer", 2: "barrier"}

MANAGED_WEAVE = "a weave within the managed lanes is rated as one of general lanes, which may be too good"
WIDE_AND_CONTINUOUS = "the HCM has no curve for several lanes behind a painted line, so that for a buffer is taken"
CROSS_WEAVE_BY_PERIOD = "the cross-weave's flow changes by period, and the highest is taken for all"
OPENING = "an access opening is one weave over both groups, with the general lanes' free-flow speed and factors"


def check_openings(blocks: Blocks, general: LaneGroup, managed: LaneGroup | None) -> None:
    kind_block = general.numbers.kind
    in_managed_lanes = managed.is_opening if managed else False
    one_sided = np.flatnonzero(general.is_opening != in_managed_lanes)
    if len(one_sided):
        raise blocks.error(kind_block, f"segment {listing(one_sided + 1)} is an access opening in only one lane group")

    if general.is_opening[0] or general.is_opening[-1]:
        raise blocks.error(kind_block, "an access opening needs a segment before it and one after it")

    in_a_row = np.flatnonzero(general.is_opening[:-1] & general.is_opening[1:])
    if len(in_a_row):
        first = in_a_row[0] + 1
        raise blocks.error(kind_block, f"the access openings {first} and {first + 1} touch, and need to be one segment")


def put_side_by_side(blocks: Blocks, general: LaneGroup, managed: LaneGroup, tables: Tables) -> None:
    separation = blocks.codes(SEPARATION, tuple(TYPE_OF_SEPARATION), ~managed.is_opening)

    for segment in where_true(~managed.is_opening):
        segment_id = managed.ids[segment]
        if managed.is_weave[segment]:
            tables.depart(segment_id, MANAGED_WEAVE)
            continue

        ml_type = TYPE_OF_SEPARATION[int(separation[segment])]
        if ml_type == "continuous" and managed.lanes[segment].max() > 1:
            ml_type = "buffer"
            tables.depart(segment_id, WIDE_AND_CONTINUOUS)

        tables.put(segment_id, ml_type=ml_type, ml_beside=general.ids[segment])

    for segment in where_true(general.is_opening):
        _put_opening(blocks, general, managed, segment, tables)

    _put_cross_weaves(blocks, general, tables)


def _put_opening(blocks: Blocks, general: LaneGroup, managed: LaneGroup, segment: int, tables: Tables) -> None:
    """The managed lanes have no row here: they are the ramps of a weave over both groups' lanes."""
    opening = general.ids[segment]
    before = managed.ids[segment - 1]
    after = managed.ids[segment + 1]
    lanes = general.lanes[segment] + managed.lanes[segment]

    tables.remove(managed.ids[segment])
    tables.put(before, to=opening)
    tables.put(
        opening,
        on_ramp=before,
        off_ramp=after,
        lanes=lanes.max(),
        interchanges_per_mi=ramps_per_mi(blocks, general) / 2,
    )
    tables.put_where_it_fits(opening, "lanes", lanes)

    if (managed.caf[segment] != general.caf[segment]).any() or (managed.saf[segment] != general.saf[segment]).any():
        tables.depart(opening, OPENING)


def _put_cross_weaves(blocks: Blocks, general: LaneGroup, tables: Tables) -> None:
    if HAS_CROSS_WEAVE not in blocks:
        return

    is_crossed = blocks.by_segment(HAS_CROSS_WEAVE, needed=~general.is_opening) == 1
    length_ft = blocks.by_segment(CROSS_WEAVE_LENGTH, is_crossed)
    flow = blocks.by_period(CROSS_WEAVE_FLOW, is_crossed)

    for segment in where_true(is_crossed):
        tables.put(general.ids[segment], cross_weave_vph=flow[segment].max(), cross_weave_length_ft=length_ft[segment])
        if flow[segment].min() < flow[segment].max():
            tables.depart(general.ids[segment], CROSS_WEAVE_BY_PERIOD)

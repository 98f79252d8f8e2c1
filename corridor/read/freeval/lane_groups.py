"""The general lanes and the managed lanes: two chains of segments, with the same figures in blocks of other numbers."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask
from corridor.read.freeval.blocks import Blocks

BASIC, ON_RAMP, OFF_RAMP, OVERLAP, WEAVE, ACCESS = KIND_CODES = (0, 1, 2, 3, 4, 8)


class BlockNumbers(NamedTuple):
    id_prefix: str
    kind: int
    lanes: int
    ffs: int
    entering_flow: int
    heavy_pct: tuple[int, ...]
    """They add up."""
    caf: tuple[int, ...]
    saf: tuple[int, ...]
    """They multiply."""
    entering_factor: int
    exiting_factor: int
    speed_change_lane: int
    on_side: int
    on_lanes: int
    on_ffs: int
    on_flow: int
    off_side: int
    off_lanes: int
    off_ffs: int
    off_flow: int
    short_length: int
    lc_rf: int
    lc_fr: int
    lc_rr: int
    weaving_lanes: int
    ramp_to_ramp: int


GENERAL_LANES = BlockNumbers(
    id_prefix="s",
    kind=101,
    lanes=108,
    ffs=109,
    entering_flow=110,
    heavy_pct=(111, 112),
    caf=(113, 134),
    saf=(116, 135),
    entering_factor=114,
    exiting_factor=115,
    speed_change_lane=118,
    on_side=117,
    on_lanes=119,
    on_ffs=120,
    on_flow=121,
    off_side=123,
    off_lanes=124,
    off_ffs=125,
    off_flow=126,
    short_length=127,
    lc_rf=128,
    lc_fr=129,
    lc_rr=130,
    weaving_lanes=131,
    ramp_to_ramp=132,
)
MANAGED_LANES = BlockNumbers(
    id_prefix="m",
    kind=201,
    lanes=204,
    ffs=205,
    entering_flow=206,
    heavy_pct=(207, 208),
    caf=(209,),
    saf=(212,),
    entering_factor=210,
    exiting_factor=211,
    speed_change_lane=213,
    on_side=214,
    on_lanes=215,
    on_ffs=217,
    on_flow=216,
    off_side=218,
    off_lanes=219,
    off_ffs=221,
    off_flow=220,
    short_length=222,
    lc_rf=223,
    lc_fr=224,
    lc_rr=225,
    weaving_lanes=226,
    ramp_to_ramp=229,
)


class LaneGroup:
    """Figures are segments by periods. Flows are in veh/h with their factors applied, and 0 where there is no ramp."""

    def __init__(self, blocks: Blocks, numbers: BlockNumbers) -> None:
        self.numbers = numbers
        self.kind = blocks.codes(numbers.kind, KIND_CODES)
        self.ids = [f"{numbers.id_prefix}{number}" for number in range(1, blocks.segment_count + 1)]

        self.is_weave: Mask = self.kind == WEAVE
        self.is_opening: Mask = self.kind == ACCESS
        self.has_on_ramp: Mask = self.is_weave | (self.kind == ON_RAMP)
        self.has_exit: Mask = self.is_weave | (self.kind == OFF_RAMP)

        self.lanes = blocks.by_period(numbers.lanes)
        self.heavy_pct: Floats = np.sum([blocks.by_period(block) for block in numbers.heavy_pct], axis=0)
        self.caf = _product(blocks, numbers.caf)
        self.saf = _product(blocks, numbers.saf)
        self._read_flows(blocks)

    def _read_flows(self, blocks: Blocks) -> None:
        """At an access opening, the ramps' flows are those that come from the other group and go to it."""
        numbers = self.numbers
        entering_factor = blocks.by_period(numbers.entering_factor)
        exiting_factor = blocks.by_period(numbers.exiting_factor)

        is_first = np.arange(blocks.segment_count) == 0
        joining = np.nan_to_num(blocks.by_period(numbers.on_flow, self.has_on_ramp | self.is_opening))
        leaving = np.nan_to_num(blocks.by_period(numbers.off_flow, self.has_exit | self.is_opening))
        self.entering: Floats = (blocks.by_period(numbers.entering_flow, is_first) * entering_factor)[0]
        self.joining: Floats = joining * entering_factor
        self.leaving: Floats = leaving * exiting_factor

        # As in FREEVAL, no more go from ramp to ramp than either ramp has.
        ramp_to_ramp = np.minimum(blocks.by_period(numbers.ramp_to_ramp, self.is_weave), np.minimum(joining, leaving))
        self.ramp_to_ramp: Floats = ramp_to_ramp * np.minimum(entering_factor, exiting_factor)

    def ramps_per_mi(self, length_mi: float) -> float:
        """The total ramp density of the whole chain. A weave has two ramps."""
        return float(self.has_on_ramp.sum() + self.has_exit.sum()) / length_mi


def _product(blocks: Blocks, factor_blocks: tuple[int, ...]) -> Floats:
    """Older files lack the second, which is for the driver population."""
    product = blocks.by_period(factor_blocks[0])
    for block in factor_blocks[1:]:
        product = product * blocks.by_period_or(block, 1.0)

    return product

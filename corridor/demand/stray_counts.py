"""A figure that starts no flow is a count. This reports where it differs from the flow that is carried there."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.impossible_flows import in_period
from corridor.demand.traffic_columns import Cell, TrafficColumns
from corridor.errors import Log, listing
from corridor.network.model import Network
from corridor.parallel import period_blocks
from corridor.read.traffic.periods import Periods

LEAST_GAP = 0.5
"""In veh/h or in percentage points."""

MOST_GAPS_DESCRIBED = 12


class Gap(NamedTuple):
    size: float
    counted: float
    carried: float
    period: int


def shares_that_start_nothing(net: Network, starts_a_share: Mask) -> dict[str, Mask]:
    """For the columns of heavy shares: the segments on which a figure is only a count."""
    return {"heavy_pct": ~starts_a_share, "on_heavy_pct": net.on_ramp >= 0}


def warn_of_gaps(
    net: Network,
    columns: TrafficColumns,
    is_count: dict[str, Mask],
    periods: Periods,
    flows_in: Callable[[ChosenPeriods], Flows],
    log: Log,
) -> None:
    """`is_count` marks, for each column, the segments on which its figure starts no flow."""
    counted = {}
    for name, could_be_a_count in is_count.items():
        segments = np.flatnonzero(could_be_a_count & columns[name].is_stated)
        if len(segments):
            counted[name] = segments

    if not counted:
        return

    widest: dict[Cell, Gap] = {}
    for block in period_blocks(len(net), len(periods)):
        flows = flows_in(block)
        for name, segments in counted.items():
            counts = columns[name].block(segments, block)
            counts, carried = np.broadcast_arrays(counts, _carried(net, flows, name, segments, counts))

            sizes = np.nan_to_num(np.abs(counts - carried))
            for row, column in enumerate(sizes.argmax(axis=1).tolist()):
                cell = Cell(int(segments[row]), name)
                gap = Gap(sizes[row, column], counts[row, column], carried[row, column], block.start + column)
                if gap.size > (widest[cell].size if cell in widest else LEAST_GAP):
                    widest[cell] = gap

    widest_first = sorted(widest, key=lambda cell: -widest[cell].size)
    for cell in widest_first[:MOST_GAPS_DESCRIBED]:
        log.warn(_description(net, cell, widest[cell], periods))

    other_ids = dict.fromkeys(net.ids[cell.segment] for cell in widest_first[MOST_GAPS_DESCRIBED:])
    if other_ids:
        log.warn(
            f"{net.name}: smaller gaps between count and flow at {listing(other_ids)}. --counts balances such figures."
        )


def _carried(net: Network, flows: Flows, name: str, segments: Ints, counts: Floats) -> Floats:
    if name == "on_volume":
        return flows.on_volume[segments]
    if name == "heavy_pct":
        return _heavy_pct(flows.heavy_share[segments], flows.volume[segments])
    if name == "on_heavy_pct":
        return _heavy_pct(flows.on_heavy_share[segments], flows.on_volume[segments])
    if name == "off_heavy_pct":
        return _heavy_pct(flows.off_heavy_share[segments], flows.off_volume[segments])

    # On a merge, the count may be of the mainline alone.
    volume = flows.volume[segments]
    merging = net.has_on_ramp[segments]
    mainline = volume[merging] - flows.on_volume[segments[merging]]
    volume[merging] = np.where(np.abs(counts[merging] - mainline) < LEAST_GAP, mainline, volume[merging])
    return volume


def _heavy_pct(share: Floats, volume: Floats) -> Floats:
    """An empty road has none."""
    return np.where(volume > 0, 100 * share, np.nan)


def _description(net: Network, cell: Cell, gap: Gap, periods: Periods) -> str:
    if cell.column.endswith("_pct"):
        unit = "%"
        digits = 1
        mend = " To set it, give on_heavy_pct or off_heavy_pct at the ramps."
    else:
        unit = "veh/h"
        digits = 0
        mend = ""

    if cell.column == "off_heavy_pct":
        mend = " To set it, give a heavy_pct to the movements that take this exit."
    if cell.column == "volume" and not net.has_on_ramp[cell.segment]:
        mend = " If another road starts here, add a column 'to' and leave it empty in the row before."

    return (
        f"{net.places[cell.segment]}: its {cell.column} is a count of {gap.counted:g} {unit}"
        f"{in_period(periods, gap.period)}, but {gap.carried:.{digits}f} are carried there, a gap of "
        f"{gap.size:.{digits}f}. The carried figure is rated.{mend}"
    )

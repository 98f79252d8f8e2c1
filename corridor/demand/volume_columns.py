"""From flows back to the volume columns of a segment table, for exports."""

import numpy as np

from corridor.arrays import Floats, Mask, safe_divide
from corridor.demand.flows import Flows
from corridor.network.model import Network

DIGITS = 9


def volume_columns(net: Network, flows: Flows) -> dict[str, Floats]:
    """The columns of a table that has the flows of the first period."""

    def column(values: Floats, rows: slice, where: Mask) -> Floats:
        cells = np.full(len(net), np.nan)
        cells[rows] = np.round(values[:, 0], DIGITS)
        return np.where(where, cells, np.nan)

    # A ring road has no entry, so one of its segments states the flow that circles.
    starts_a_flow = net.is_entry.copy()
    for ring in net.rings:
        starts_a_flow[ring.anchors[:1]] = True

    mainline_volume = flows.volume.copy()
    mainline_volume[net.junctions] -= flows.on_volume
    mainline_heavy = flows.volume * flows.heavy_share
    mainline_heavy[net.junctions] -= flows.on_volume * flows.on_heavy_share
    mainline_share = np.clip(safe_divide(mainline_heavy, mainline_volume), 0, 1)

    every_row = slice(None)
    has_trucks = bool(flows.heavy_share.any())
    return {
        "volume": column(np.maximum(mainline_volume, 0), every_row, starts_a_flow),
        "heavy_pct": column(100 * mainline_share, every_row, starts_a_flow & has_trucks),
        "on_volume": column(flows.on_volume, net.junctions, net.has_rowless_on_ramp),
        "on_heavy_pct": column(100 * flows.on_heavy_share, net.junctions, net.has_rowless_on_ramp & has_trucks),
        "off_volume": column(flows.off_volume, net.junctions, net.has_exit),
        "off_pct": np.full(len(net), np.nan),
        "off_heavy_pct": column(100 * flows.off_heavy_share, net.junctions, net.has_exit & has_trucks),
        "ramp_to_ramp": column(flows.ramp_to_ramp, net.weaves, net.is_weave),
    }

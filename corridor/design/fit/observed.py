"""What was measured, laid out on the road that is fitted."""

from dataclasses import dataclass, replace

import numpy as np

from corridor.arrays import Floats, Ints, Mask, look_up, object_array, where_true
from corridor.demand.flows import Flows
from corridor.network.model import NO_SEGMENT, Network
from corridor.read.traffic.periods import Periods
from corridor.schema import BASIC, RAMP

EDGE_LENGTH_M = 200.0
EDGE_NAME = "stands for a bottleneck beyond the edge of the network"

COLUMNS_OF_THE_ROAD = (
    "grade_pct",
    "speed_limit_kmh",
    "metropolitan",
    "hard_shoulder",
    "ffs_mph",
    "phf",
    "terrain",
    "truck_pce",
)
"""A segment that is added beyond the edge takes these from the one before it."""


@dataclass(frozen=True)
class Observed:
    """Arrays are segments by periods."""

    net: Network
    periods: Periods
    flows: Flows
    """Balanced with storage: what passed the middle of each segment, and its ramps."""
    gain_vph: Floats
    speed_kmh: Floats
    """At the detectors and between them; NaN where none is near."""
    free_kmh: Floats
    """One for each segment."""
    is_a_station: Mask
    """The speed is a detector's own."""
    is_slow: Mask
    delayed: Floats
    heads_a_queue: Mask
    is_added: Mask
    """For each segment: it stands beyond the edge."""
    has_counted_trucks: bool

    def in_periods(self, chosen: Ints) -> "Observed":
        return replace(
            self,
            periods=self.periods.take(chosen),
            flows=self.flows.in_periods(chosen),
            gain_vph=self.gain_vph[:, chosen],
            speed_kmh=self.speed_kmh[:, chosen],
            is_a_station=self.is_a_station[:, chosen],
            is_slow=self.is_slow[:, chosen],
            delayed=self.delayed[:, chosen],
            heads_a_queue=self.heads_a_queue[:, chosen],
        )


def with_segments_beyond(observed: Observed, is_the_last: Mask) -> Observed:
    """A queue from beyond the edge needs a segment to carry its factor. One is added after each of these."""
    if not is_the_last.any():
        return observed

    net, source, is_added = _extended(observed.net, where_true(is_the_last))
    added = is_added[:, None]

    flows = observed.flows
    leaving = flows.volume - observed.gain_vph / 2
    leaving[observed.net.junctions] -= flows.off_volume
    volume = np.where(added, np.maximum(leaving[source], 0), flows.volume[source])

    hands_its_queue_on = is_the_last[source] & ~is_added
    return replace(
        observed,
        net=net,
        flows=replace(flows, volume=volume, heavy_share=flows.heavy_share[source]),
        gain_vph=np.where(added, 0, observed.gain_vph[source]),
        speed_kmh=np.where(added, np.nan, observed.speed_kmh[source]),
        free_kmh=observed.free_kmh[source],
        is_a_station=observed.is_a_station[source] & ~added,
        is_slow=observed.is_slow[source] & ~added,
        delayed=np.where(added, 0, observed.delayed[source]),
        heads_a_queue=observed.heads_a_queue[source] & ~hands_its_queue_on[:, None],
        is_added=is_added,
    )


def _extended(net: Network, ends: list[int]) -> tuple[Network, Ints, Mask]:
    """The longer network; for each of its segments the old one that it is or follows; and which are new."""
    count = len(net)
    source = np.array([*range(count), *ends])
    is_added = np.arange(len(source)) >= count

    ids = object_array([*net.ids, *[_unused_id(net, f"beyond-{net.ids[end]}") for end in ends]])
    kind = np.concatenate([net.kind, np.where(net.is_collector[ends], RAMP, BASIC)])
    nowhere = np.full(len(ends), NO_SEGMENT)
    to = np.concatenate([net.to, nowhere])
    to[ends] = np.flatnonzero(is_added)

    # As in any network, the segments are sorted by kind and id.
    rows = np.array(sorted(range(len(ids)), key=lambda row: (kind[row], ids[row])))
    position = np.argsort(rows)

    def renumbered(links: Ints) -> Ints:
        return look_up(position, links[rows], NO_SEGMENT)

    source = source[rows]
    is_added = is_added[rows]
    extended = replace(
        net,
        ids=ids[rows],
        nodes=np.where(is_added, ids[rows], net.nodes[source]),
        places=np.where(is_added, ids[rows], net.places[source]),
        order=position[np.concatenate([net.order, np.arange(count, len(ids))])],
        kind=kind[rows],
        to=renumbered(to),
        off_ramp=renumbered(np.concatenate([net.off_ramp, nowhere])),
        feeder=renumbered(np.concatenate([net.feeder, ends])),
        on_ramp=renumbered(np.concatenate([net.on_ramp, nowhere])),
        columns={name: cells[source] for name, cells in net.columns.items()},
        other={name: np.where(is_added, np.array(None), cells[source]) for name, cells in net.other.items()},
        lines=None if net.lines is None else net.lines[source],
    )

    for segment in where_true(is_added):
        extended = _as_road_beyond_the_edge(extended, segment, lanes=float(net.carriageway_lanes[source[segment]]))

    return extended, source, is_added


def _as_road_beyond_the_edge(net: Network, segment: int, lanes: float) -> Network:
    """The segment is a copy of the one before it. It keeps only what describes the road, and runs straight on."""
    emptied = {name: None for name in net.columns if name not in COLUMNS_OF_THE_ROAD}
    cells = {**emptied, "lanes": lanes, "length_m": EDGE_LENGTH_M, "name": EDGE_NAME}
    net = net.changed({net.ids[segment]: cells})

    if net.lines is not None:
        from corridor import geo

        net.lines[segment] = geo.straight_on(net.lines[segment], net.crs, EDGE_LENGTH_M)

    return net


def _unused_id(net: Network, wanted: str) -> str:
    while wanted in net.index:
        wanted += "+"

    return wanted

"""Places a table's counts on the network's arcs."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Objects, object_array, with_default
from corridor.demand.counts.arcs import Arcs
from corridor.demand.mean import mean_share, mean_volume
from corridor.errors import CorridorError, Log, listing
from corridor.network.model import Network
from corridor.read.tables.columns import warn_of_fractions
from corridor.read.traffic.periods import Periods
from corridor.read.traffic.series import DemandTable, Key

SLIVER_M = 25.0
"""A source link may run on past a junction by this much, and still count as one flow."""


class Place(NamedTuple):
    arc: int
    segment: int


@dataclass(frozen=True)
class PlacedCounts:
    """With a row for each count, and a column for each period."""

    ids: Objects
    arc: Ints
    segment: Ints
    periods: Periods
    volume: Floats
    heavy_share: Floats
    """NaN where the count has none."""

    @property
    def has_gaps(self) -> bool:
        """Whether a count has a volume or a heavy share in only some of the periods."""
        lacks_a_share = np.isnan(self.heavy_share)
        share_comes_and_goes = lacks_a_share.any(axis=1) & ~lacks_a_share.all(axis=1)
        return bool(np.isnan(self.volume).any() or share_comes_and_goes.any())

    def averaged(self) -> "PlacedCounts":
        """One period with the mean of each count, which must have no gaps. Heavy shares count by their volumes."""
        return replace(
            self,
            periods=self.periods.as_one(),
            volume=mean_volume(self.volume, self.periods),
            heavy_share=mean_share(self.heavy_share, self.volume, self.periods),
        )


def place_counts(arcs: Arcs, table: DemandTable, log: Log) -> PlacedCounts:
    """Counts and periods without any figure are left out. A negative figure is a missing one."""
    places = _places(arcs, table, log)
    keys = sorted(places)

    volume = np.array([table.series[key] for key in keys])
    if (volume < 0).any():
        log.warn(f"{table.name}: {(volume < 0).sum()} negative counts are taken as missing.")
        volume[volume < 0] = np.nan

    rows = np.flatnonzero(~np.isnan(volume).all(axis=1))
    if len(rows) == 0:
        raise CorridorError(f"{table.name}: every count on {arcs.net.name} is missing. Fill in the volume column.")

    periods = np.flatnonzero(~np.isnan(volume).all(axis=0))
    if len(periods) < len(table.periods):
        log.warn(f"{table.name}: {len(table.periods) - len(periods)} periods have no count at all and are not rated.")

    keys = [keys[row] for row in rows]
    volume = volume[rows].take(periods, axis=1)

    no_figures = np.full(len(table.periods), np.nan)
    heavy_pct = np.array([table.series.get(key.with_column("heavy_pct"), no_figures)[periods] for key in keys])
    heavy_pct[np.isnan(volume)] = np.nan
    warn_of_fractions(table.name, "heavy_pct", with_default(heavy_pct, 0), log)

    return PlacedCounts(
        ids=object_array(key.id for key in keys),
        arc=np.array([places[key].arc for key in keys]),
        segment=np.array([places[key].segment for key in keys]),
        periods=table.periods.take(periods),
        volume=volume,
        heavy_share=heavy_pct / 100,
    )


def _places(arcs: Arcs, table: DemandTable, log: Log) -> dict[Key, Place]:
    """A count's id is a segment's, one of the `source_ids`, `id:on` or `id:off`."""
    net = arcs.net
    segments_of_source = _segments_of_source(net)

    places = {}
    unknown = []
    ambiguous = []
    for key in table.series:
        if key.column == "heavy_pct":
            continue

        segments = [net.index[key.id]] if key.id in net.index else segments_of_source.get(key.id, [])
        if _has_several_flows(arcs, segments):
            segments = [segment for segment in segments if net.length_m[segment] > SLIVER_M] or segments

        if _has_several_flows(arcs, segments):
            ambiguous.append(key.id)
            continue

        place = Place(int(arcs.of_segment[segments[0]]), segments[0]) if segments else _ramp_place(arcs, key.id)
        if place is None:
            unknown.append(key.id)
        else:
            places[key] = place

    if ambiguous:
        log.warn(
            f"{table.name}: the counts at {listing(ambiguous)} are not used, as each of these source ids spans "
            "more than one flow. Give the segment's id instead."
        )
    if not places:
        raise CorridorError(
            f"{table.name}: no count can be placed on {net.name} ({listing(unknown + ambiguous)}). "
            "Give the id of a segment, or one of its source_ids."
        )
    if unknown:
        log.warn(f"{table.name}: the counts at {listing(unknown)} are not used, as {net.name} has no such ids.")

    return places


def _segments_of_source(net: Network) -> dict[str, list[int]]:
    segments = defaultdict(list)
    for segment, source_ids in enumerate(net.texts("source_ids").tolist()):
        for source_id in source_ids.split(";"):
            if source_id:
                segments[source_id.strip()].append(segment)

    return segments


def _has_several_flows(arcs: Arcs, segments: list[int]) -> bool:
    return len(set(arcs.of_segment[segments])) > 1


def _ramp_place(arcs: Arcs, name: str) -> Place | None:
    segment_id, _, ramp = name.rpartition(":")
    junction = arcs.net.index.get(segment_id)
    if junction is None:
        return None

    if ramp == "on" and arcs.net.has_on_ramp[junction]:
        return Place(int(arcs.of_on_ramp[junction]), junction)
    if ramp == "off" and arcs.net.has_exit[junction]:
        return Place(int(arcs.of_exit[junction]), junction)

    return None

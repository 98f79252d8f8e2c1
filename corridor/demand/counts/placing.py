"""Places a table's counts on the network's arcs."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Objects, is_stated, object_array, with_default
from corridor.demand.counts.arcs import Arcs
from corridor.demand.mean import mean_share, mean_volume
from corridor.demand.stations.by_name import NetworkIds, flow_of, has_several_flows
from corridor.errors import CorridorError, Log, listing
from corridor.read.tables.columns import warn_of_fractions
from corridor.read.traffic.periods import Periods
from corridor.read.traffic.series import DemandTable, Key

MOST_AVERAGED_NAMED = 4


class Place(NamedTuple):
    arc: int
    segment: int
    name: str
    """The segment's id, `id:on` or `id:off`."""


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
    empty_count = len(table.periods) - len(periods)
    if empty_count == 1:
        log.warn(f"{table.name}: 1 period has no count at all and is not rated.")
    elif empty_count:
        log.warn(f"{table.name}: {empty_count:,} periods have no count at all and are not rated.")

    keys = [keys[row] for row in rows]
    volume = volume[rows].take(periods, axis=1)
    _warn_of_averaged_counts(table.name, keys, [places[key] for key in keys], volume, log)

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
    """A count's id, or the `segment` of its station, is a segment's, one of the `source_ids`, `id:on` or `id:off`."""
    net = arcs.net
    network_ids = NetworkIds(arcs)

    places = {}
    unknown = []
    ambiguous = []
    for key in table.series:
        if key.column == "heavy_pct":
            continue

        station = table.stations.get(key.id)
        matches = network_ids.matches(station.segment if station and station.segment else key.id)
        if not matches:
            unknown.append(key.id)
        elif has_several_flows(arcs, matches):
            ambiguous.append(key.id)
        else:
            places[key] = Place(flow_of(arcs, matches[0]), matches[0].segment, matches[0].id_in(net))

    if ambiguous:
        log.warn(
            f"{table.name}: the counts at {listing(ambiguous)} are not used, as each of these source ids spans "
            "more than one flow. Give the segment's id instead."
        )
    if not places:
        named = f" ({listing(unknown + ambiguous)})" if unknown or ambiguous else ""
        raise CorridorError(
            f"{table.name}: no count can be placed on {net.name}{named}. "
            "Give the id of a segment, or one of its source_ids. Or place the stations with --stations or --counts-at."
        )
    if unknown:
        log.warn(f"{table.name}: the counts at {listing(unknown)} are not used, as {net.name} has no such ids.")

    return places


def _warn_of_averaged_counts(name: str, keys: list[Key], places: list[Place], volume: Floats, log: Log) -> None:
    """Two counts of one segment in one period may be two measurements of its flow, or two of its lanes."""
    rows_at = defaultdict(list)
    for row, place in enumerate(places):
        rows_at[place.name].append(row)

    groups = []
    for place_name, rows in rows_at.items():
        if len(rows) > 1 and (is_stated(volume[rows]).sum(axis=0) > 1).any():
            groups.append(f"{place_name} ({listing((keys[row].id for row in rows), MOST_AVERAGED_NAMED)})")

    if groups:
        log.warn(
            f"{name}: the counts on {listing(groups, MOST_AVERAGED_NAMED)} are averaged, as measurements of one flow. "
            "If they are lanes, add them up, or give them one id and number them in a column 'lane'."
        )

"""Reads the counts and speeds of a network, whose lanes they may need or fall short of."""

import math
from dataclasses import replace

from corridor.demand.stations.places import StationPlaces
from corridor.errors import CorridorError, Log, listing
from corridor.network.model import Network
from corridor.read.counts.load import read_counts
from corridor.read.counts.options import CountOptions
from corridor.read.counts.own.reader import ANY_STATION
from corridor.read.tables.table import FileOptions
from corridor.read.traffic.period_rules import PeriodOptions
from corridor.read.traffic.series import DemandTable
from corridor.sources import Progress, TableSources


def counts_on(
    net: Network,
    counts: TableSources,
    count_options: CountOptions,
    file_options: FileOptions,
    period_options: PeriodOptions,
    log: Log,
    progress: Progress | None,
) -> DemandTable:
    lanes_of_id = lanes_by_id(net)

    ties = count_options.counts_at or {}
    if isinstance(ties, str):
        ties = {ANY_STATION: ties}
    lanes_at = lanes_of_id | {station: lanes_of_id.get(segment, math.nan) for station, segment in ties.items()}

    return read_counts(counts, lanes_of_id, file_options, period_options, log, progress, lanes_at=lanes_at)


def speeds_on(
    net: Network,
    speeds: TableSources,
    file_options: FileOptions,
    period_options: PeriodOptions,
    log: Log,
    progress: Progress | None,
) -> DemandTable:
    """Volumes in these files only weight their lanes' speeds."""
    table = read_counts(speeds, lanes_by_id(net), file_options, period_options, log, progress, of_speeds=True)
    if not table.speeds:
        raise CorridorError(f"{table.name} has no speeds. Give id, period, and speed_kmh or speed_mph.")

    return replace(table, series={})


def lanes_by_id(net: Network) -> dict[str, float]:
    """For every id that a count may name. NaN for a source link whose segments differ in their lanes."""
    lanes_at: dict[str, float] = {}
    for source_ids, lanes in zip(net.texts("source_ids").tolist(), net.lanes.tolist(), strict=True):
        for source_id in filter(None, source_ids.split(";")):
            lanes_at[source_id] = lanes if lanes_at.get(source_id, lanes) == lanes else math.nan

    return lanes_at | dict(zip(net.ids.tolist(), net.lanes.tolist(), strict=True))


def warn_of_uncounted_lanes(table: DemandTable, places: StationPlaces, log: Log) -> None:
    """For the stations that are given lane by lane."""
    too_few = []
    for station, counted in table.counted_lanes.items():
        matches = places.by_id[station].matches if station in places.by_id else ()
        lanes = [places.net.lanes[match.segment] for match in matches if not match.part]
        if lanes and counted < min(lanes):
            too_few.append(f"{station} ({counted} of {min(lanes):g})")

    if too_few:
        log.warn(
            f"{table.name}: fewer lanes are counted than the road has at {listing(too_few)}, so the volume is too low. "
            "Add the other lanes. If the figures are of all lanes, delete the lane's number."
        )

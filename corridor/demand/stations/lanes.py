"""Adds the detectors that lie on one segment, in layouts that have a detector for each lane."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from corridor.arrays import safe_divide
from corridor.read.traffic.series import DemandTable, Key


def _lanes_by_segment(table: DemandTable) -> dict[str, list[Key]]:
    """The series of volumes that are to be added, by their stations' `segment`."""
    lanes = defaultdict(list)
    for key in table.series:
        station = table.stations.get(key.id)
        if station and station.may_be_one_lane and key.column != "heavy_pct":
            lanes[station.segment].append(key)

    return {segment: keys for segment, keys in lanes.items() if len(keys) > 1}


def with_lanes_added(table: DemandTable) -> DemandTable:
    """A period in which one of the lanes has no count has none."""
    series = dict(table.series)
    stations = dict(table.stations)
    no_figures = np.full(len(table.periods), np.nan)

    for keys in _lanes_by_segment(table).values():
        volumes = np.array([series.pop(key) for key in keys])
        volumes[volumes < 0] = np.nan
        heavy_pcts = np.array([series.pop(key.with_column("heavy_pct"), no_figures) for key in keys])

        name = "+".join(key.id for key in keys)
        stations[name] = replace(stations[keys[0].id], id=name, may_be_one_lane=False)
        total = volumes.sum(axis=0)
        series[keys[0]._replace(id=name)] = total

        if not np.isnan(heavy_pcts).all():
            weighted = np.where(volumes == 0, 0, volumes * heavy_pcts).sum(axis=0)
            series[Key(name, "heavy_pct")] = np.where(np.isnan(weighted), np.nan, safe_divide(weighted, total))

    return replace(table, series=series, stations=stations)

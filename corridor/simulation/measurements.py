"""What SUMO measures on its edges, as figures by segment and period."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask, safe_divide
from corridor.schema import SECONDS_IN_AN_HOUR
from corridor.simulation.clock import STANDSTILL_S
from corridor.simulation.plain_network import KMH_IN_A_METRE_A_SECOND, Edge
from corridor.simulation.sumo_xml import element, figure, read_elements, unfinished
from corridor.simulation.traffic import Traffic
from corridor.simulation.vehicles import VEHICLE_TYPES

STANDING_MS = 0.01


class Driven(NamedTuple):
    """By stretches of road and periods."""

    served: Floats
    speed_kmh: Floats
    """NaN where no vehicle was."""
    density_pckmln: Floats


class Measured(NamedTuple):
    segments: Driven
    entries: Driven
    """On the edge before each of the roads' entries."""
    waiting: Floats
    """By entries and periods: the vehicles that were due and had not entered, at the period's end."""
    stood_still: Mask
    """By segments and periods."""


class _EdgeSums(NamedTuple):
    """By edges and periods, and for all types of vehicle together."""

    left: Floats
    departed: Floats
    vehicle_seconds: Floats
    vehicle_metres: Floats
    car_metre_seconds: Floats
    """Density times the edge's length and the time, with a truck as several cars."""
    standstills: Floats


class _Stretch(NamedTuple):
    rows: list[int]
    """Of its edges in the sums, in the order of travel."""
    lane_metres: float


def measurement_elements(name: str, traffic: Traffic) -> list[str]:
    """One for each type of vehicle, and one that counts who enters during the warm-up."""
    run = traffic.run

    elements = []
    for each in VEHICLE_TYPES:
        times = {"begin": run.warm_up_s, "period": run.interval_s}
        elements.append(_edge_data(name, each.id, {"vTypes": each.id, **times}))

    return [*elements, _edge_data(name, "warm_up", {"begin": 0, "end": run.warm_up_s})]


def _edge_data(name: str, what: str, attributes: dict[str, str | float]) -> str:
    return element("edgeData", {"id": what, "file": f"{name}.{what}.xml", "excludeEmpty": "true", **attributes})


def read_measurements(folder: Path, name: str, traffic: Traffic) -> Measured:
    roads = traffic.roads
    rows = {edge.id: row for row, edge in enumerate(roads.plain.edges)}
    sums = _sums(folder, name, traffic, rows)

    segments = []
    for segment in range(len(roads.net)):
        segments.append(_stretch(roads.edges_of[segment], roads.net.lanes[segment], rows))
    entries = [_stretch([entry.edge], entry.edge.lanes, rows) for entry in roads.entries]

    entry_rows = [rows[entry.edge.id] for entry in roads.entries]
    in_the_warm_up = _departed_in_the_warm_up(folder / f"{name}.warm_up.xml", rows)
    departed = np.column_stack([in_the_warm_up, sums.departed])[entry_rows]
    due = traffic.counts.sum(axis=0)

    return Measured(
        segments=_driven(segments, sums, traffic),
        entries=_driven(entries, sums, traffic),
        waiting=np.cumsum(due - departed, axis=1)[:, 1:],
        stood_still=_totals(sums.standstills, segments) > 0,
    )


def _stretch(edges: list[Edge], lanes: float, rows: dict[str, int]) -> _Stretch:
    length_m = sum(edge.length_m for edge in edges)
    return _Stretch([rows[edge.id] for edge in edges], lanes * length_m)


def _driven(stretches: list[_Stretch], sums: _EdgeSums, traffic: Traffic) -> Driven:
    """What leaves a stretch is what leaves its last edge."""
    seconds = traffic.run.seconds
    last_edges = [stretch.rows[-1] for stretch in stretches]
    lane_metres = np.array([stretch.lane_metres for stretch in stretches], float)

    vehicle_metres = _totals(sums.vehicle_metres, stretches)
    vehicle_seconds = _totals(sums.vehicle_seconds, stretches)
    car_metre_seconds = _totals(sums.car_metre_seconds, stretches)

    return Driven(
        served=sums.left[last_edges] * SECONDS_IN_AN_HOUR / seconds,
        speed_kmh=safe_divide(vehicle_metres, vehicle_seconds, np.nan) * KMH_IN_A_METRE_A_SECOND,
        density_pckmln=car_metre_seconds / seconds / lane_metres[:, None],
    )


def _totals(by_edge: Floats, stretches: list[_Stretch]) -> Floats:
    totals = np.zeros((len(stretches), by_edge.shape[1]))
    for number, stretch in enumerate(stretches):
        totals[number] = by_edge[stretch.rows].sum(axis=0)

    return totals


def _sums(folder: Path, name: str, traffic: Traffic, rows: dict[str, int]) -> _EdgeSums:
    run = traffic.run
    edges = traffic.roads.plain.edges
    sums = _EdgeSums(*np.zeros((len(_EdgeSums._fields), len(edges), len(run.periods))))

    for vehicle_type in VEHICLE_TYPES:
        path = folder / f"{name}.{vehicle_type.id}.xml"
        measured_s = 0.0

        for interval in read_elements(path, "interval"):
            period = int(np.searchsorted(run.period_ends_s, figure(interval, "begin"), side="right"))
            seconds = figure(interval, "end") - figure(interval, "begin")
            measured_s += seconds

            for edge in interval:
                row = rows[edge.attrib["id"]]
                cars_per_km = figure(edge, "density") * vehicle_type.counts_as_cars
                sums.left[row, period] += figure(edge, "left")
                sums.departed[row, period] += figure(edge, "departed")
                sums.vehicle_seconds[row, period] += figure(edge, "sampledSeconds")
                sums.vehicle_metres[row, period] += figure(edge, "sampledSeconds") * figure(edge, "speed")
                sums.car_metre_seconds[row, period] += cars_per_km * edges[row].length_m * seconds
                if figure(edge, "sampledSeconds") >= seconds >= STANDSTILL_S and figure(edge, "speed") < STANDING_MS:
                    sums.standstills[row, period] += 1

        if measured_s != run.seconds.sum():
            raise unfinished(path)

    return sums


def _departed_in_the_warm_up(path: Path, rows: dict[str, int]) -> Floats:
    departed = np.zeros(len(rows))
    for edge in read_elements(path, "edge"):
        departed[rows[edge.attrib["id"]]] += figure(edge, "departed")

    return departed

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

    def driven(stretches: list[list[Edge]], lanes: Floats) -> Driven:
        """What leaves a stretch is what leaves its last edge."""

        def total(values: Floats) -> Floats:
            by_stretch = [values[[rows[edge.id] for edge in edges]].sum(axis=0) for edges in stretches]
            return np.reshape(by_stretch, (len(stretches), values.shape[1]))

        seconds = traffic.run.seconds
        lane_metres = lanes * [sum(edge.length_m for edge in edges) for edges in stretches]
        speed_ms = safe_divide(total(sums.vehicle_metres), total(sums.vehicle_seconds), np.nan)
        return Driven(
            served=sums.left[[rows[edges[-1].id] for edges in stretches]] * SECONDS_IN_AN_HOUR / seconds,
            speed_kmh=speed_ms * KMH_IN_A_METRE_A_SECOND,
            density_pckmln=total(sums.car_metre_seconds) / seconds / lane_metres[:, None],
        )

    segments = [roads.edges_of[segment] for segment in range(len(roads.net))]
    entry_edges = [entry.edge for entry in roads.entries]
    entry_rows = [rows[edge.id] for edge in entry_edges]
    in_the_warm_up = _departed_in_the_warm_up(folder / f"{name}.warm_up.xml", rows)
    departed = np.column_stack([in_the_warm_up, sums.departed])[entry_rows]

    return Measured(
        segments=driven(segments, roads.net.lanes),
        entries=driven([[edge] for edge in entry_edges], np.array([edge.lanes for edge in entry_edges], float)),
        waiting=np.cumsum(traffic.counts.sum(axis=0) - departed, axis=1)[:, 1:],
        stood_still=np.array([sums.standstills[[rows[edge.id] for edge in edges]].any(axis=0) for edges in segments]),
    )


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

"""Simulates a study's demand once for each seed."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask
from corridor.errors import CorridorError
from corridor.result.study import Study
from corridor.simulation.clock import Run, runs_of
from corridor.simulation.demand import demand_to_simulate
from corridor.simulation.measurements import Driven, Measured, measurement_elements, read_measurements
from corridor.simulation.plain_network import convert
from corridor.simulation.roads import Roads
from corridor.simulation.scenario import Mishaps, Scenario, sumo_version
from corridor.simulation.traffic import Traffic
from corridor.simulation.workshop import Tell, Workshop
from corridor.sources import Progress

STEP_S = 0.5

MOST_VEHICLES = 3_000_000
"""In one seed. So many take SUMO hours, and gigabytes of routes."""


class SeedResults(NamedTuple):
    """Every array is by seeds, then by segments or entries, and then by periods."""

    roads: Roads
    runs: list[Run]
    segments: Driven
    entries: Driven
    waiting: Floats
    stood_still: Mask
    mishaps: dict[int, Mishaps]
    """Of each seed, over all runs."""
    longest_route_s: float
    version: str


class _Job(NamedTuple):
    scenario: Scenario
    traffic: Traffic


def simulate_seeds(
    study: Study, roads: Roads, seed_count: int, workshop: Workshop, progress: Progress | None
) -> SeedResults:
    """The seeds are 1, 2 and so on. Each sets both the times of departure and SUMO's own random numbers."""
    traffics = _traffic_of_each_run(study, roads)
    convert(roads.plain, workshop)

    seeds = range(1, seed_count + 1)
    jobs = []
    for seed in seeds:
        for number, traffic in enumerate(traffics, start=1):
            name = f"seed{seed}" if len(traffics) == 1 else f"seed{seed}_run{number}"
            jobs.append(_Job(Scenario(name, seed, STEP_S, traffic.run.end_s), traffic))

    outcomes = iter(workshop.side_by_side(partial(_simulate, workshop), jobs, progress, "Simulating"))
    measured_by_seed = []
    mishaps = {}
    for seed in seeds:
        measured_by_run = []
        mishaps_by_run = []
        for _ in traffics:
            measured, mishaps_of_the_run = next(outcomes)
            measured_by_run.append(measured)
            mishaps_by_run.append(mishaps_of_the_run)

        measured_by_seed.append(measured_by_run)
        mishaps[seed] = Mishaps(*np.sum(mishaps_by_run, axis=0).tolist())

    return SeedResults(
        roads=roads,
        runs=[traffic.run for traffic in traffics],
        segments=_joined([[run.segments for run in runs] for runs in measured_by_seed]),
        entries=_joined([[run.entries for run in runs] for runs in measured_by_seed]),
        waiting=np.array([np.hstack([run.waiting for run in runs]) for runs in measured_by_seed]),
        stood_still=np.array([np.hstack([run.stood_still for run in runs]) for runs in measured_by_seed]),
        mishaps=mishaps,
        longest_route_s=max(traffic.longest_route_s for traffic in traffics),
        version=sumo_version(workshop),
    )


def _traffic_of_each_run(study: Study, roads: Roads) -> list[Traffic]:
    demand = demand_to_simulate(study)

    traffics = []
    vehicle_count = 0
    for run in runs_of(study.periods):
        traffics.append(Traffic(roads, demand.flows(run.periods), run))

        vehicle_count += int(traffics[-1].counts.sum())
        if vehicle_count > MOST_VEHICLES:
            raise CorridorError(
                f"The demand has over {MOST_VEHICLES:,} vehicles, which is too many to simulate one by one. "
                "Choose some of the periods with --between, their mean with --average, or a part of the network."
            )

    return traffics


def _simulate(workshop: Workshop, job: _Job, tell: Tell) -> tuple[Measured, Mishaps]:
    scenario, traffic = job

    def vehicles() -> Iterator[str]:
        for vehicle in traffic.vehicles(scenario.seed):
            workshop.check_not_stopped()
            yield vehicle

    command = scenario.write(workshop, vehicles(), measurement_elements(scenario.name, traffic))
    workshop.run(command, lambda time_s: tell(time_s / scenario.end_s))

    mishaps = scenario.mishaps(workshop.folder)
    return read_measurements(workshop.folder, scenario.name, traffic), mishaps


def _joined(by_seed_and_run: list[list[Driven]]) -> Driven:
    by_seed = [np.concatenate([np.array(run) for run in runs], axis=-1) for runs in by_seed_and_run]
    return Driven(*np.stack(by_seed, axis=1))

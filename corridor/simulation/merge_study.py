"""Sarvi's study: what a congested merge discharges, by the share of trucks in each lane.

The paper does not give its road or demand in full, so these are ours.
"""

from collections.abc import Iterator
from functools import partial
from types import ModuleType
from typing import NamedTuple

import numpy as np

from corridor.schema import SECONDS_IN_AN_HOUR
from corridor.simulation.plain_network import Edge, PlainNetwork, convert
from corridor.simulation.ramp_steering import STEP_S, Place, RampSteering
from corridor.simulation.scenario import Mishaps, Scenario
from corridor.simulation.sumo_xml import element, figure, read_elements
from corridor.simulation.traci_link import import_traci, steering
from corridor.simulation.vehicles import CARS, TRUCKS, vehicle_element
from corridor.simulation.workshop import Tell, Workshop
from corridor.sources import Progress

SPEED_KMH = 60
APPROACH_M = 350
ACCELERATION_LANE_M = 100
BEYOND_M = 200

OFFERED_VPH = 1800
"""To each of the three lanes."""

WARM_UP_S = 350
COUNTED_S = 1750
END_S = WARM_UP_S + COUNTED_S

PLACE = Place(
    merge_edge="merge",
    acceleration_lane="merge_0",
    near_side_starts_m={"mainline_0": -APPROACH_M, "merge_1": 0, "beyond_0": ACCELERATION_LANE_M},
)


class HeavyShares(NamedTuple):
    """In per cent of the vehicles offered to each lane."""

    near: float
    far: float
    ramp: float


class Discharge(NamedTuple):
    """Of each lane, just after the merge."""

    near_vph: float
    far_vph: float
    mishaps: Mishaps


def study_merge(
    heavy_pct: HeavyShares, ramp_model: bool, seed_count: int, workshop: Workshop, progress: Progress | None
) -> list[Discharge]:
    """One for each of the seeds 1, 2 and so on."""
    traci = import_traci(workshop.installation) if ramp_model else None
    convert(_road(), workshop)

    scenarios = [Scenario(f"seed{seed}", seed, STEP_S, END_S) for seed in range(1, seed_count + 1)]
    return workshop.side_by_side(partial(_simulate, heavy_pct, traci, workshop), scenarios, progress, "Simulating")


def _road() -> PlainNetwork:
    """Mainline vehicles keep their lanes, or the shares of trucks would not hold at the merge."""

    def edge(name: str, ends: str, lanes: int, start: tuple[float, float], end_x: float, kept: range) -> Edge:
        start_node, end_node = ends.split()
        shape = np.array([start, (end_x, 0)], float)
        return Edge(name, name, start_node, end_node, lanes, end_x - start[0], SPEED_KMH, shape, kept)

    mainline = edge("mainline", "west nose", 2, (-APPROACH_M, 0), 0, kept=range(2))
    ramp = edge("ramp", "south nose", 1, (-APPROACH_M, -APPROACH_M / 4), 0, kept=range(0))
    merge = edge("merge", "nose taper", 3, (0, 0), ACCELERATION_LANE_M, kept=range(1, 3))
    beyond = edge("beyond", "taper east", 2, (ACCELERATION_LANE_M, 0), ACCELERATION_LANE_M + BEYOND_M, kept=range(2))

    road = PlainNetwork([mainline, ramp, merge, beyond])
    road.connect(ramp, range(1), merge, range(1))
    road.connect(mainline, range(2), merge, range(1, 3))
    road.connect(merge, range(1, 3), beyond, range(2))
    return road


def _vehicles(heavy_pct: HeavyShares, seed: int) -> Iterator[str]:
    random = np.random.default_rng(seed)
    count = round(OFFERED_VPH * END_S / SECONDS_IN_AN_HOUR)
    lanes = [("mainline", 0, heavy_pct.near), ("mainline", 1, heavy_pct.far), ("ramp", 0, heavy_pct.ramp)]

    setting_off = []
    for approach, lane, share_pct in lanes:
        truck_count = round(count * share_pct / 100)
        for number, depart_s in enumerate(random.uniform(0, END_S, count).tolist()):
            setting_off.append((depart_s, number < truck_count, approach, lane))

    for number, (depart_s, is_truck, approach, lane) in enumerate(sorted(setting_off)):
        yield vehicle_element(number, TRUCKS if is_truck else CARS, depart_s, [approach, "merge", "beyond"], lane)


def _simulate(
    heavy_pct: HeavyShares, traci: ModuleType | None, workshop: Workshop, scenario: Scenario, tell: Tell
) -> Discharge:
    counts_file = f"{scenario.name}.lanes.xml"
    counting = element("laneData", {"id": "lanes", "file": counts_file, "begin": WARM_UP_S, "edges": "beyond"})
    command = scenario.write(workshop, _vehicles(heavy_pct, scenario.seed), [counting])

    if traci is None:
        workshop.run(command, lambda time_s: tell(time_s / END_S))
    else:
        with steering(traci, workshop, command) as link:
            ramp_steering = RampSteering(link, PLACE)
            step_count = round(END_S / STEP_S)
            for step in range(step_count):
                ramp_steering.step()
                tell(step / step_count)

    mishaps = scenario.mishaps(workshop.folder)
    entered = {
        lane.attrib["id"]: figure(lane, "entered") for lane in read_elements(workshop.folder / counts_file, "lane")
    }
    to_vph = SECONDS_IN_AN_HOUR / COUNTED_S
    return Discharge(entered["beyond_0"] * to_vph, entered["beyond_1"] * to_vph, mishaps)

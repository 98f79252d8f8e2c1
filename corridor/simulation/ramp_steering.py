"""Drives the first vehicle on the merge study's acceleration lane by Sarvi's model."""

from collections.abc import Mapping
from typing import NamedTuple

from corridor.simulation.ramp_driver import ramp_acceleration
from corridor.simulation.traci_link import GET_VEHICLE, LANE_ID, LANE_POSITION, SPEED, Link
from corridor.simulation.vehicles import CARS, TRUCKS

STEP_S = 0.35
"""An acceleration is applied in the step after it was found, and so shows in the speed 0.7 s later."""

SIGHT_M = 60
"""A lead or lag that is farther off has no effect, and SUMO's own driver drives."""

SUMOS_OWN_SPEED = -1


class Place(NamedTuple):
    merge_edge: str
    acceleration_lane: str
    near_side_starts_m: Mapping[str, float]
    """The lanes that make up the near-side lane, each with its start as seen from that of the acceleration lane."""


class Vehicle(NamedTuple):
    front_m: float
    speed_ms: float
    id: str

    @property
    def is_truck(self) -> bool:
        return self.id.startswith(TRUCKS.id)


class Order(NamedTuple):
    vehicle: Vehicle
    acceleration: float


class RampSteering:
    """SUMO's safety checks stay on, so the model never drives into another vehicle or past the lane's end."""

    def __init__(self, link: Link, place: Place) -> None:
        self._link = link
        self._place = place
        self._last_order: Order | None = None
        self._steered: str | None = None
        link.edge.subscribeContext(place.merge_edge, GET_VEHICLE, SIGHT_M + 10, [LANE_ID, LANE_POSITION, SPEED])

    def step(self) -> None:
        self._link.simulationStep()
        order = _order_for_the_first(*self._look())
        last_order, self._last_order = self._last_order, order

        if order is not None and last_order is not None and order.vehicle.id == last_order.vehicle.id:
            self._steered = order.vehicle.id
            self._link.vehicle.setSpeed(
                self._steered, max(0, order.vehicle.speed_ms + STEP_S * last_order.acceleration)
            )
        elif self._steered is not None:
            self._link.vehicle.setSpeed(self._steered, SUMOS_OWN_SPEED)
            self._steered = None

    def _look(self) -> tuple[list[Vehicle], list[Vehicle]]:
        """The vehicles on the acceleration lane, and those in the near-side lane."""
        place = self._place
        merging = []
        near_side = []

        for vehicle_id, seen in self._link.edge.getContextSubscriptionResults(place.merge_edge).items():
            lane = str(seen[LANE_ID])
            position_m = float(seen[LANE_POSITION])
            if lane == place.acceleration_lane:
                merging.append(Vehicle(position_m, float(seen[SPEED]), vehicle_id))
            elif lane in place.near_side_starts_m:
                near_side.append(Vehicle(place.near_side_starts_m[lane] + position_m, float(seen[SPEED]), vehicle_id))

        return merging, near_side


def _order_for_the_first(merging: list[Vehicle], near_side: list[Vehicle]) -> Order | None:
    if not merging:
        return None

    first = max(merging)
    ahead = [other for other in near_side if 0 < other.front_m - first.front_m <= SIGHT_M]
    behind = [other for other in near_side if 0 <= first.front_m - other.front_m <= SIGHT_M]
    if not ahead or not behind:
        return None

    lead = min(ahead)
    acceleration = ramp_acceleration(
        speed_ms=first.speed_ms,
        lead_speed_ms=lead.speed_ms,
        lag_speed_ms=max(behind).speed_ms,
        spacing_m=lead.front_m - first.front_m,
        truck=first.is_truck,
        lead_length_m=TRUCKS.length_m if lead.is_truck else CARS.length_m,
    )
    return Order(first, acceleration)

"""SUMO's two types of vehicle."""

from typing import NamedTuple

from corridor.simulation.ramp_driver import CAR, TRUCK
from corridor.simulation.sumo_xml import Attributes, element


class VehicleType(NamedTuple):
    id: str
    is_truck: bool
    length_m: float
    counts_as_cars: float
    """In a density."""
    driving: Attributes


CARS = VehicleType("car", is_truck=False, length_m=5.0, counts_as_cars=1, driving={"tau": CAR.time_gap_s})
TRUCKS = VehicleType(
    "truck",
    is_truck=True,
    length_m=16.5,
    counts_as_cars=2,
    driving={"vClass": "truck", "maxSpeed": 25, "tau": TRUCK.time_gap_s},
)
VEHICLE_TYPES = (CARS, TRUCKS)


def type_elements() -> list[str]:
    """Krauss's model, with SUMO's defaults for all that is not named here."""
    return [
        element("vType", {"id": each.id, "length": each.length_m, "lcCooperativeHelpTime": 0, **each.driving})
        for each in VEHICLE_TYPES
    ]


def vehicle_element(
    number: int, vehicle_type: VehicleType, depart_s: float, edges: list[str], lane: str | int = "free"
) -> str:
    """By default it enters in the emptiest lane. The lane that is best for its route would hide a lane drop."""
    attributes: Attributes = {
        "id": f"{vehicle_type.id}{number}",
        "type": vehicle_type.id,
        "depart": f"{depart_s:.2f}",
        "departLane": lane,
        "departSpeed": "avg",
    }
    return element("vehicle", attributes, element("route", {"edges": " ".join(edges)}))

"""How much a map shows at its scale. Lengths are in points on paper."""

from typing import NamedTuple

from corridor.report.pictures.maps.content import LineCap


class Zoom(NamedTuple):
    shortest_with_letter: float
    letter_room: float
    """The side of the square that a letter keeps free of others."""
    shortest_with_arrow: float
    road_cap: LineCap
    shows_stubs: bool


INTERCHANGE = Zoom(shortest_with_letter=14, letter_room=13, shortest_with_arrow=16, road_cap="butt", shows_stubs=True)
CITY = Zoom(shortest_with_letter=4, letter_room=20, shortest_with_arrow=7, road_cap="butt", shows_stubs=True)
REGION = Zoom(shortest_with_letter=9, letter_room=26, shortest_with_arrow=7, road_cap="round", shows_stubs=False)

CITY_FROM = 25
REGION_FROM = 100
"""In metres a point."""


def zoom_at(metres_per_point: float) -> Zoom:
    if metres_per_point < CITY_FROM:
        return INTERCHANGE

    if metres_per_point < REGION_FROM:
        return CITY

    return REGION

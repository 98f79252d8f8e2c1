"""Directed links between nodes: what every source of raw roads is read into."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from math import nan
from typing import TYPE_CHECKING, TypeAlias

from corridor.arrays import Floats, Objects, object_array

if TYPE_CHECKING:
    from pyproj import CRS

OSM_CREDIT = "© OpenStreetMap contributors"

SURROUNDINGS_M = 5000.0
"""How far beyond a selection the roads are read, so that its junctions are cut as they would be without it."""

NodeId: TypeAlias = Hashable


class RoadClass(IntEnum):
    """The classes of road, numbered by their rank: where a road forks, it goes on along the highest."""

    STREET = 0
    """Any road that is not imported. No link has this class."""
    RAMP = 1
    TRUNK = 2
    MOTORWAY = 3


@dataclass(frozen=True)
class Selection:
    """Which roads to import."""

    bbox: tuple[float, float, float, float] | None = None
    """West, south, east and north, in degrees."""
    refs: tuple[str, ...] = ()
    """Only the roads with these numbers or names, such as "A 2"."""
    trunk: bool = False
    """Trunk roads too."""
    mainline: tuple[str, ...] = ()
    """A link table's own classes that are mainline."""
    ramps: tuple[str, ...] = ()
    """Its own classes that are ramps."""
    snap_m: float = 1.0
    """The distance within which the ends of lines meet."""


@dataclass(eq=False)
class Link:
    """One direction of a road, from one node to the next."""

    source_id: str
    """The OSM way or the table's link that it came from. Several links may share it."""
    from_node: NodeId
    to_node: NodeId
    road_class: RoadClass
    xy: Floats | None
    """The points of its line, in the direction of travel."""
    length_m: float = nan
    """NaN if it is yet to be measured from the line."""
    lanes: int | None = None
    """The general lanes, as the source states them: without reserved and closed ones."""
    other_lanes: int | None = None
    """Another count that the source allows, as with "2;3" or a lane that is open only at times."""
    ending_lanes: int = 0
    """How many of its lanes are marked as about to end."""
    has_turn_lanes: bool = False
    """Its lanes are marked for turns both left and right, as before a street."""
    ref: str = ""
    """The road's numbers, such as "A 7;E 45"."""
    name: str = ""
    cells: dict[str, float] = field(default_factory=dict)
    """Values for columns of the segment table, such as `grade_pct`."""
    lane_capacity: float | None = None
    """In veh/h, if the source states it. A segment's `capacity` is this times the lanes that count there."""
    notes: tuple[str, ...] = ()
    is_selected: bool = True
    """A link that was not asked for still shows what joins and leaves those that were."""

    @property
    def refs(self) -> set[str]:
        """Such as {"A 7", "E 45"}."""
        return {ref.strip() for ref in self.ref.split(";")} - {""}

    @property
    def is_ramp(self) -> bool:
        return self.road_class == RoadClass.RAMP

    @property
    def is_mainline(self) -> bool:
        return not self.is_ramp

    def add_note(self, text: str) -> None:
        self.notes += (text,)

    def set_lanes_aside(self, reserved: int = 0, closed: int = 0) -> None:
        """Record the bus, HOV and closed lanes that the link has besides its `lanes`."""
        if reserved:
            self.cells["reserved_lanes"] = reserved
            self.add_note("bus or HOV lanes are not counted or rated: leave their traffic out of the volumes")

        if closed:
            self.cells["closed_lanes"] = closed
            self.add_note("closed lanes are not counted")


@dataclass
class RawRoads:
    """All that was read from one source."""

    name: str
    """How messages name the source."""
    links: list[Link]
    crs: "CRS | None"
    street_nodes: set[NodeId] = field(default_factory=set)
    """The nodes at which a road meets a street, or has a signal or a stop sign."""
    credit: str = ""


def lines_of(links: Iterable[Link]) -> Objects:
    """The links' geometries, with None for a link that has none."""
    import shapely

    return object_array(None if link.xy is None else shapely.LineString(link.xy) for link in links)

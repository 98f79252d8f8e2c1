"""What is known of the place where something was measured."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

StationKind = Literal["", "mainline", "on-ramp", "off-ramp", "connector", "collector", "managed"]
"""Empty where nothing tells. A managed station counts only the HOV or toll lanes beside the mainline."""


class Point(NamedTuple):
    longitude: float
    latitude: float


@dataclass(frozen=True)
class Station:
    """One carriageway or ramp at one site. All but the id may be unknown."""

    id: str
    name: str = ""
    point: Point | None = None
    end: Point | None = None
    """Where a stretch of road ends that begins at `point`, as one of probe data does."""
    direction: str = ""
    """As the file has it: a word such as N, WB, Ost or clockwise, or a bearing in degrees."""
    kind: StationKind = ""
    road: str = ""
    lanes: int | None = None
    is_two_way: bool = False
    """Its figures are of both carriageways together."""
    segment: str = ""
    """The id that the user ties it to: a segment's, `id:on` or `id:off`."""
    aliases: tuple[str, ...] = ()
    """Other ids that the agency has for it, such as the site's number without the direction."""
    may_be_one_lane: bool = False
    """Its layout has a detector for each lane, so that those which lie on one segment are added."""

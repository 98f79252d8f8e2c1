"""What a map shows, apart from how it is drawn."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from corridor.arrays import Floats, Mask, Objects

START = 0.0
MIDDLE = 0.5
END = 1.0
"""Places on a segment, as shares of its length."""

LineCap = Literal["butt", "round"]


class Label(NamedTuple):
    """Text in a coloured box, with a leader line to its segment."""

    segment: int
    text: str
    colour: str
    place: float = MIDDLE
    number: str = ""
    """Stands for the text where there is no room for it."""


class Overlay(NamedTuple):
    """A pattern along the middle of some segments."""

    meaning: str
    colour: str
    dashes: tuple[float, float]
    """The length of a dash and of a gap, in line widths."""
    cap: LineCap
    share_of_road_width: float
    thinnest: float = 0.0
    thickest: float = math.inf
    """The limits of its width, in points."""


QUEUE_DOTS = Overlay(
    "queue from downstream",
    colour="black",
    dashes=(0.01, 2.0),
    cap="round",
    share_of_road_width=0.5,
    thinnest=1.2,
    thickest=2.4,
)

QUEUED_VEHICLES = QUEUE_DOTS._replace(meaning="queue at its longest", colour="white")
"""Queues over time are drawn at their length, as a dark band with these dots on it."""

ESTIMATE_DASHES = Overlay("flow is an estimate", colour="white", dashes=(2.5, 2.5), cap="butt", share_of_road_width=0.3)


@dataclass(frozen=True)
class Theme:
    title: str
    subtitle: str
    legend_title: str
    categories: Objects
    """Each segment's key in `colours`."""
    colours: Mapping[str, str]
    """Later categories are painted over earlier ones."""
    letters: Objects | None = None
    """Each segment's level of service, which is written on it where there is room. Empty if it has none."""
    labels: list[Label] = field(default_factory=list)
    overlays: dict[Overlay, Mask] = field(default_factory=dict)
    """Each overlay, and the segments that carry it."""
    queues: Floats | None = None
    """The share of each segment that a queue covers, from its downstream end."""
    focus: int | None = None
    """The segment that matters most. Its label is bold, and it gets a detail."""

    def category_of(self, segment: int) -> str:
        return str(self.categories[segment])

    def colour_of(self, segment: int) -> str:
        return self.colours[self.category_of(segment)]

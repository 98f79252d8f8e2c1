"""Directed links between nodes: what every source of raw roads is read into."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from math import nan
from typing import Any

from corridor.arrays import Array

STREET, RAMP_CLASS, TRUNK, MOTORWAY = range(4)
OSM_CREDIT = "© OpenStreetMap contributors"


@dataclass(frozen=True)
class Selection:
    """Which roads to import."""

    bbox: tuple[float, float, float, float] | None = None
    refs: tuple[str, ...] = ()
    trunk: bool = False
    mainline: tuple[str, ...] = ()
    ramps: tuple[str, ...] = ()
    snap_m: float = 1.0


@dataclass(eq=False)
class Link:
    source: str
    tail: Hashable
    head: Hashable
    grade: int
    """Its class of road."""
    lanes: int | None
    xy: Array | None
    length_m: float = nan
    ref: str = ""
    name: str = ""
    cells: dict[str, float] = field(default_factory=dict)
    """Values for columns of the segment table."""
    notes: tuple[str, ...] = ()
    ending: int = 0
    """How many of its lanes are marked as about to end."""


@dataclass
class Links:
    name: str
    links: list[Link]
    crs: Any
    streets: set[Hashable] = field(default_factory=set)
    """The nodes that other roads touch."""
    credit: str = ""

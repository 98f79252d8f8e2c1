"""What a method takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from corridor.arrays import Array, Notes
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.network.model import Network
from corridor.parameters import Parameters
from corridor.schema import LETTERS

TOLERANCE = 1e-9
"""A value this close above a limit is on it, and keeps the better letter."""
F = LETTERS.index("F")


@dataclass(frozen=True)
class Settings:
    parameters: Parameters
    method: str = "hbs"
    impedance: bool = True
    queue_hours: float = 1.0
    queue_k: float = 1.0
    queue_density: float = 25.0
    period_minutes: float | None = None


class Queues(NamedTuple):
    """One entry for each queue that reaches a segment in a period."""

    segment: Array
    period: Array
    origin: Array
    probability: Array
    storage: Array
    area: Array


@dataclass
class Rating:
    """Segments by periods. Letters are 0 for A to 5 for F."""

    x: Array
    los: Array
    x_isolated: Array
    los_isolated: Array
    blamed: Array = field(default_factory=lambda: np.zeros((3, 0), int))
    """Rows of segment, period and cause, for the segments that are not their own cause."""
    parts: Any = None
    """The method's own intermediate values."""


@dataclass
class Details:
    """Result columns, as arrays that broadcast to segments by periods."""

    columns: dict[str, Array]
    notes: Notes
    queues: Queues | None = None


class Section(NamedTuple):
    """A part of a worksheet."""

    title: str
    lines: list[str]


class Method(Protocol):
    title: str

    def __init__(self, net: Network, settings: Settings, log: Log) -> None:
        """Work out all that does not depend on the flows, and log the inputs that are lacking."""

    def rate(self, flows: Flows) -> Rating:
        """The least that ranks the segments. This runs for every period."""

    def describe(self, flows: Flows, rating: Rating) -> Details:
        """The other columns. This runs only for the periods that are shown."""

    def worksheet(self, i: int, t: int, flows: Flows, rating: Rating, details: Details) -> list[Section]:
        """The calculation for one segment and period, with its numbers."""


def letters(values: Array, limits: Sequence[Any] | Array) -> Array:
    """The letter of each value. `limits` holds the five upper limits, each a number or a column."""
    los = np.zeros(np.broadcast_shapes(np.shape(values), np.shape(limits[0])), np.int8)
    for limit in limits:
        los += np.asarray(values > limit + TOLERANCE).view(np.int8)
    return los


def scale_text(limits: Sequence[float] | Array) -> str:
    bands = [f"{letter} <= {limit:g}" for letter, limit in zip(LETTERS, limits, strict=False) if limit < np.inf]
    return f"{', '.join(bands)}, else {LETTERS[len(bands)]}"


def spread(count: int, rows: slice | Array, values: Array, empty: Any = np.nan) -> Array:
    """Values of some segments, in an array with a row for every segment."""
    whole = np.full((count, *values.shape[1:]), empty, values.dtype)
    whole[rows] = values
    return whole


def cell(values: Any, row: int, t: int) -> Any:
    """One cell of an array that broadcasts to segments by periods."""
    array = np.asarray(values)
    if array.ndim < 2:
        return array[row] if array.ndim else array[()]
    return array[row, t if array.shape[1] > 1 else 0]

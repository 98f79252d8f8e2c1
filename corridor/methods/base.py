"""What a method takes and gives."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corridor.arrays import Cells, Element, Floats, Ints, Letters, Mask, Notes
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.capacities import Capacities, DensityScale, Driving
from corridor.network.model import Network
from corridor.parameters import Parameters

EVERY_ROW = slice(None)

HCM_METHODS = ("hcm", "hcm71")
"""The editions of the HCM. They give speeds and densities in US units, and know managed lanes."""


@dataclass(frozen=True)
class ImpedanceSettings:
    hours: float
    """T, the time that a queue has to grow."""
    k: float
    """The k of f(n) = k n."""
    density: float
    """Passenger cars a kilometre and lane in a queue."""


@dataclass(frozen=True)
class Settings:
    parameters: Parameters
    method: str
    impedance: ImpedanceSettings | None
    """None if queues are left out."""
    queues: bool = False
    """Whether queues are followed over time."""

    @property
    def is_hcm(self) -> bool:
        return self.method in HCM_METHODS


class Queues(NamedTuple):
    """One entry for each queue that reaches a segment in a period."""

    segment: Ints
    period: Ints
    origin: Ints
    """The segment whose queue it is."""
    area: Ints
    """Which of the areas that queue it starts at."""
    storage: Floats
    """N, the cars that fit between."""
    probability: Floats


class Blame(NamedTuple):
    """One entry for each period in which a segment's letter is another segment's fault."""

    segment: Ints
    period: Ints
    cause: Ints


def no_blame() -> Blame:
    nobody = np.zeros(0, np.int64)
    return Blame(nobody, nobody, nobody)


@dataclass(frozen=True)
class Rating:
    """Segments by periods."""

    x: Floats
    los: Letters
    x_isolated: Floats
    los_isolated: Letters
    blame: Blame = field(default_factory=no_blame)

    @classmethod
    def without_queues(cls, x: Floats, los: Letters) -> "Rating":
        return cls(x=x, los=los, x_isolated=x, los_isolated=los)


class Section(NamedTuple):
    """A part of a worksheet."""

    title: str
    lines: list[str]
    """The report sets their equations as mathematics. So a line that holds a user's text must come from `quoting`."""


class QuotingLine(str):
    """A line of a worksheet that knows which part of it is a user's text, such as an id."""

    before: str
    quoted: str
    after: str


def quoting(before: str, quoted: str, after: str = "") -> str:
    line = QuotingLine(before + quoted + after)
    line.before, line.quoted, line.after = before, quoted, after
    return line


def verbatim(text: str) -> str:
    """A line of which any part may be a user's text."""
    return quoting("", text)


@dataclass(frozen=True)
class Details:
    """A rating with all that explains it."""

    rating: Rating
    columns: dict[str, Cells]
    """Result columns, as segments by periods, or with a single column if they never change."""
    notes: Notes
    worksheet: Callable[[int, int], list[Section]]
    """Writes out the calculation for a segment and a period."""
    queues: Queues | None = None


class Method(ABC):
    title: str
    net: Network
    rates_by_density = False
    """Its letters follow from density, so it has a `density_scale`."""

    @abstractmethod
    def __init__(self, net: Network, settings: Settings, log: Log) -> None:
        """Work out all that does not depend on the flows, and log the inputs that are lacking."""

    @abstractmethod
    def rate_isolated(self, flows: Flows) -> Rating:
        """Each segment's ratio and letter, without queues from other segments."""

    def rate(self, flows: Flows, wanted: Mask | None = None) -> Rating:
        """The least that ranks the segments. This runs for every period.

        If only some segments are `wanted`, the others may be rated without queues.
        """
        return self.rate_isolated(flows)

    @abstractmethod
    def describe(self, flows: Flows) -> Details:
        """The rating with its other columns. This runs only for the periods that are shown."""

    @abstractmethod
    def capacities(self, flows: Flows) -> Capacities:
        """What limits the flows, for the model of queues over time."""

    @abstractmethod
    def driving(self, flows: Flows) -> Driving:
        """The speeds at flows that are within capacity."""

    def density_scale(self, flows: Flows, moving: Floats, delayed: Floats) -> DensityScale | None:
        """If the method's letters follow from density: those with so many vehicles moving and delayed, as means."""
        return None

    def neighbours(self, segment: int) -> list[int]:
        """The other segments whose flows bear on this one's isolated rating."""
        return []

    def inputs_from_the_period(self, minutes: float) -> dict[str, float]:
        """Defaults that follow from the period's length. An export states them, since it does not hold that length."""
        return {}


def on_all_segments(net: Network, rows: slice | Ints, values: NDArray[Element], empty: object) -> NDArray[Element]:
    """The values of some segments, in an array with a row for every segment."""
    whole = np.full((len(net), *values.shape[1:]), empty, values.dtype)
    whole[rows] = values
    return whole


def as_column(values: NDArray[Element]) -> NDArray[Element]:
    """One value for each segment, shaped so that it applies to every period."""
    return values[:, None]


def figure_at(values: Floats, row: int, period: int) -> float:
    """One figure of an array of segments by periods, which may have a single column for all periods."""
    column = period if values.shape[1] > 1 else 0
    return float(values[row, column])

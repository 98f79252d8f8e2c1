"""What every kind of demand offers: its periods, and their flows block by block."""

from collections.abc import Callable
from dataclasses import dataclass, field

from corridor.arrays import Array, Notes
from corridor.demand.flows import Chosen, Flows
from corridor.read.traffic.periods import Periods

NO_TRUCKS = "no heavy share given: no trucks assumed"


@dataclass(frozen=True)
class Demand:
    """Gives the flows of any periods on request, so that a long study never holds them all."""

    name: str
    periods: Periods
    flows: Callable[[Chosen], Flows]
    notes: Notes = field(default_factory=dict)
    estimated: Array | None = None
    """Segments by periods: the rating rests on a flow that counts do not determine."""
    counts: dict[str, Array] | None = None
    """The columns of the table that sets each count beside its fitted flow."""
    inputs: Callable[[], dict[str, Array]] | None = None
    """The volume columns of a table that gives the first period again; None if the network's own do."""


def blocks(segments: int, periods: int, narrowest: int = 96) -> list[slice]:
    """Split the periods into blocks that take little memory, but are not too narrow to be quick."""
    width = max(narrowest, 250_000 // segments)
    width = -(-periods // -(-periods // width))
    return [slice(start, min(start + width, periods)) for start in range(0, periods, width)]

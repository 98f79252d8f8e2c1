"""Incidents: HCM exhibits 11-22 and 11-23. An incident lowers the capacity of one segment, and not its speed."""

from typing import NamedTuple

from corridor.errors import CorridorError
from corridor.events.exhibits import exhibit

FEWEST_LANES = 2
MOST_LANES = 8
MOST_LANES_CLOSED = 4
"""The range of the manual's table."""


class Severity(NamedTuple):
    lanes_closed: int
    """0 is an incident on the shoulder."""
    share: float
    """Of all incidents, from 0 to 1."""
    mean_minutes: float
    sd_minutes: float
    least_minutes: float
    most_minutes: float


def severities() -> list[Severity]:
    """How often incidents close 0 to 4 lanes, and for how long.

    >>> severities()[1].mean_minutes
    34.6
    """
    return [
        Severity(
            lanes_closed=int(row["lanes_closed"]),
            share=float(row["share_pct"]) / 100,
            mean_minutes=float(row["mean_minutes"]),
            sd_minutes=float(row["sd_minutes"]),
            least_minutes=float(row["least_minutes"]),
            most_minutes=float(row["most_minutes"]),
        )
        for row in exhibit("incident_severities.csv")
    ]


def incident_factor(lanes: int, lanes_closed: int) -> float:
    """The factor on the capacity of each lane that is left open. Beyond the table its nearest cell holds (our rule).

    >>> incident_factor(6, 2) * 4 / 6  # Two of six lanes closed leave half the capacity.
    0.5
    """
    if not 0 <= lanes_closed < lanes:
        raise CorridorError(f"An incident cannot close {lanes_closed} of {lanes} lanes. Leave at least one open.")

    row = exhibit("incident_factors.csv")[min(max(lanes, FEWEST_LANES), MOST_LANES) - FEWEST_LANES]
    return float(row[f"closed_{min(lanes_closed, MOST_LANES_CLOSED)}"])


def is_in_the_table(lanes: int, lanes_closed: int) -> bool:
    return FEWEST_LANES <= lanes <= MOST_LANES and lanes_closed <= MOST_LANES_CLOSED

"""An event, as a row of the user's table gives it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from corridor.read.traffic.times import Moment

WORK_ZONE = "work_zone"
INCIDENT = "incident"
WEATHER = "weather"


@dataclass(frozen=True)
class Time:
    text: str = ""
    """Empty if the event has no start, or no end."""
    moment: Moment | None = None
    """None if the text is no time. It may then be a period's name."""


@dataclass(frozen=True, eq=False)
class Event:
    place: str
    """How messages name it, such as "events.csv, row 3"."""
    kind: str
    segment: int | None
    """None for weather everywhere."""
    start: Time = Time()
    end: Time = Time()
    stated: Mapping[str, float | str] = field(default_factory=dict)
    """Its other cells that are not empty."""

    @property
    def lanes_closed(self) -> int:
        return int(self.number("lanes_closed", default=0 if self.kind == WEATHER else 1))

    @property
    def title(self) -> str:
        """Such as "heavy rain" or "work zone"."""
        return str(self.stated.get("weather", self.kind)).replace("_", " ")

    def number(self, name: str, default: float) -> float:
        return float(self.stated.get(name, default))

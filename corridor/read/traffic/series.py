"""What every form of demand and counts is read into: one series over the periods for each figure."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from corridor.arrays import Floats, Ints
from corridor.read.counts.station import Station
from corridor.read.traffic.periods import Periods

FLOW_COLUMNS = ("", "volume", "on_volume", "off_volume", "ramp_to_ramp")


class Key(NamedTuple):
    """What a series is of."""

    id: str
    column: str
    """Empty for a column that is headed by a bare id."""
    destination: str = ""
    """Set for a movement, whose origin is the `id`."""

    def with_column(self, column: str) -> "Key":
        return self._replace(column=column)


@dataclass(frozen=True)
class DemandTable:
    name: str
    periods: Periods
    series: dict[Key, Floats]
    has_movements: bool = False
    speeds: dict[str, Floats] = field(default_factory=dict)
    """Measured km/h by station, with NaN where there is none."""
    stations: dict[str, Station] = field(default_factory=dict)
    """What the files say of the ids of counts and speeds."""
    statements: list[str] = field(default_factory=list)
    """How counts and speeds were read."""
    unit_is_assumed: bool = False
    """Whether some figures are taken as veh/h only because nothing says otherwise."""
    peak_vph_if_tallied: dict[str, float] = field(default_factory=dict)
    """For the stations whose header suggests vehicles in each period: their busiest flow, if that is so."""
    counted_lanes: dict[str, int] = field(default_factory=dict)
    """How many lanes were added, for the stations that are given lane by lane."""

    def take(self, chosen: Ints) -> "DemandTable":
        series = {key: figures[chosen] for key, figures in self.series.items()}
        speeds = {station: figures[chosen] for station, figures in self.speeds.items()}
        return replace(self, periods=self.periods.take(chosen), series=series, speeds=speeds)

    def scaled(self, factor: Floats) -> "DemandTable":
        """With every volume multiplied, by one factor or by one for each period. The other series stay."""
        if (factor == 1).all():
            return self

        series = {}
        for key, figures in self.series.items():
            series[key] = figures * factor if key.column in FLOW_COLUMNS else figures

        return replace(self, series=series)

"""`evaluate`'s settings, grouped by what they are for, and checked."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from corridor.api.arguments import positive
from corridor.errors import CorridorError
from corridor.methods.base import HCM_METHODS, ImpedanceSettings
from corridor.read.counts.options import CountOptions
from corridor.read.tables.table import FileOptions
from corridor.read.traffic.period_rules import PeriodOptions
from corridor.result.tables import RecordedSetting
from corridor.sources import ParameterSources, TableSource

UNITS = ("us", "metric")

MOST_QUEUE_K = 100
MOST_QUEUE_DENSITY = 500
MOST_SCALE = 10
MOST_HOURS = 1e6
MOST_MINUTES = 1e6


@dataclass(frozen=True)
class EvaluationSettings:
    # How the input is read.
    file_options: FileOptions
    period_options: PeriodOptions
    count_options: CountOptions
    defaults: Mapping[str, object]
    scale: float
    events: TableSource | None

    # How it is rated.
    method: str
    parameters: ParameterSources
    impedance: ImpedanceSettings | None
    queues: bool

    # How the result is shown.
    units: str
    nth_hour: int

    def __post_init__(self) -> None:
        options = self.period_options
        if isinstance(self.scale, int | float) and self.scale > MOST_SCALE:
            raise CorridorError(
                f"--scale is {self.scale:g}. Give a factor up to {MOST_SCALE}, such as 1.2 for 20 % more."
            )

        positive("--scale", self.scale, MOST_SCALE)
        positive("--nth-hour", self.nth_hour, MOST_HOURS)
        positive("--period-minutes", options.period_minutes, MOST_MINUTES, optional=True)
        positive("--design-hour-factor", options.design_hour_factor, 1, optional=True)
        positive("--direction-factor", options.direction_factor, 1, optional=True)

        between = options.between
        if between is not None and (isinstance(between, str) or len(between) != 2):
            raise CorridorError("--between takes two times, such as 05:30 06:30.")

    def recorded(self, network_name: str, files: list[str], period_count: int) -> dict[str, RecordedSetting]:
        """The settings that bear on a result, as its exports keep them."""
        record: dict[str, RecordedSetting] = {
            "network": network_name,
            "method": self.method,
            "impedance": self.impedance is not None,
        }

        if self.scale != 1:
            record["scale"] = float(self.scale)
        if self.queues:
            record["queues"] = True
        if self.impedance:
            record["queue_hours"] = "inf" if math.isinf(self.impedance.hours) else self.impedance.hours
            record["queue_k"] = self.impedance.k
            record["queue_density"] = self.impedance.density
        if files:
            record["files"] = ", ".join(Path(file).name for file in files)
        if self.count_options.counts_at:
            record["counts_at"] = str(self.count_options.counts_at)
        if self.count_options.keep_suspect:
            record["keep_suspect"] = True
        if self.defaults:
            record["defaults"] = _assignments(self.defaults)
        if self.method in HCM_METHODS:
            record["units"] = self.units
        if period_count > 1:
            record["nth_hour"] = self.nth_hour

        for name, value in asdict(self.period_options).items():
            if value:
                record[name] = value

        for option in fields(self.file_options):
            value = getattr(self.file_options, option.name)
            if value and isinstance(value, Mapping):
                record[option.name] = _assignments(value)
            elif value:
                record[option.name] = str(value)

        return record


def _assignments(values: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={value}" for name, value in values.items())


def impedance_settings(hours: float, k: float, density: float) -> ImpedanceSettings:
    positive("--queue-hours", hours, math.inf)
    positive("--queue-k", k, MOST_QUEUE_K)
    positive("--queue-density", density, MOST_QUEUE_DENSITY)
    return ImpedanceSettings(hours, k, density)

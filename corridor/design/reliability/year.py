"""All scenarios, run and set out as tables."""

import numpy as np
import pandas as pd

from corridor.arrays import Floats, Mask, safe_divide
from corridor.design.reliability.causes import CAUSES, delay_by_cause, run_of, runs_needed
from corridor.design.reliability.days import WEEKDAYS
from corridor.design.reliability.measures import measures, percentile
from corridor.design.reliability.runs import Effects, OnTheRoute, follow
from corridor.design.reliability.scenarios import Happening, Scenario, event_of
from corridor.design.reliability.study_day import StudyDay
from corridor.errors import Log
from corridor.events.event import INCIDENT, WEATHER, WORK_ZONE
from corridor.sources import Progress

KIND_OF_CAUSE = {"weather": WEATHER, "incidents": INCIDENT, "work_zones": WORK_ZONE}


class Year:
    """Arrays are scenarios by periods. The days need not be those of a whole year."""

    def __init__(self, day: StudyDay, scenarios: list[Scenario], log: Log, progress: Progress | None) -> None:
        self.day = day
        self.scenarios = scenarios
        self.probability: Floats = np.array([scenario.probability for scenario in scenarios])
        self.day_count = len({date for scenario in scenarios for date in scenario.days})

        effects = Effects(day, log)
        runs = runs_needed(scenarios)
        of_all_runs = follow(day, runs, effects, progress)
        self.notes_on_events = effects.notes()

        row_of_run = {run: row for row, run in enumerate(runs)}
        rows = [row_of_run[run_of(scenario)] for scenario in scenarios]
        self.on_the_route = OnTheRoute(*[figures[rows] for figures in of_all_runs])
        self.tti: Floats = self.on_the_route.travel_minutes / day.free_flow_minutes
        self.time_share: Floats = np.outer(self.probability, day.minutes / day.minutes.sum())

        delay_of_run = dict(zip(runs, of_all_runs.delay_h.sum(axis=1).tolist(), strict=True))
        self._delay_by_cause = np.array([delay_by_cause(scenario, delay_of_run) for scenario in scenarios])

    def mean_of_a_day(self, figures: Floats) -> float:
        return float(self.probability @ figures.sum(axis=1))

    def share_of_days(self, holds: Mask) -> float:
        """Of those with a period in which it holds."""
        return float(self.probability @ holds.any(axis=1))

    def measures(self) -> dict[str, float]:
        travel = self.probability[:, None] * self.on_the_route.vehicle_km
        return {
            **measures(self.tti.ravel(), self.time_share.ravel(), travel.ravel()),
            "free_flow_min": self.day.free_flow_minutes,
            "delay_h": self.mean_of_a_day(self.on_the_route.delay_h),
            "waiting_h": self.mean_of_a_day(self.on_the_route.waiting_h),
        }

    def cause_table(self) -> pd.DataFrame:
        delay_h = self.probability @ self._delay_by_cause
        return pd.DataFrame(
            {
                "cause": CAUSES,
                "delay_h": delay_h,
                "total_delay_h": delay_h * self.day_count,
                "share_pct": 100 * safe_divide(delay_h, delay_h.sum()),
            }
        )

    def table_by_period(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "period": self.day.labels,
                "tti_median": [percentile(tti, self.probability, 50) for tti in self.tti.T],
                "tti_mean": self.probability @ self.tti,
                "tti_80": [percentile(tti, self.probability, 80) for tti in self.tti.T],
                "pti": [percentile(tti, self.probability, 95) for tti in self.tti.T],
            }
        )

    def lacks(self, cause: str) -> bool:
        """No scenario has such an event, so that its delay of 0 is no finding."""
        kind = KIND_OF_CAUSE.get(cause)
        return kind is not None and not any(scenario.of_kind(kind) for scenario in self.scenarios)

    def scenario_table(self) -> pd.DataFrame:
        scenarios = self.scenarios
        columns: dict[str, object] = {
            "scenario": np.arange(1, len(scenarios) + 1),
            "month": [scenario.month + 1 for scenario in scenarios],
            "weekday": [WEEKDAYS[scenario.weekday] for scenario in scenarios],
            "probability": self.probability,
            "demand_factor": [scenario.demand_factor for scenario in scenarios],
            "tti_mean": np.average(self.tti, axis=1, weights=self.day.minutes),
            "tti_max": self.tti.max(axis=1),
            "delay_h": self.on_the_route.delay_h.sum(axis=1),
        }
        for name, kind in KIND_OF_CAUSE.items():
            columns[name] = ["; ".join(map(self._text_of, scenario.of_kind(kind))) for scenario in scenarios]

        return pd.DataFrame(columns)

    def distribution_table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "scenario": np.repeat(np.arange(1, len(self.scenarios) + 1), len(self.day)),
                "period": self.day.labels * len(self.scenarios),
                "probability": self.time_share.ravel(),
                "tti": self.tti.ravel(),
                "travel_time_min": self.on_the_route.travel_minutes.ravel(),
                "delay_h": self.on_the_route.delay_h.ravel(),
            }
        )

    def _text_of(self, happening: Happening) -> str:
        """Such as "1 lane of s4 from 16:15 for 30 min"."""
        event = event_of(happening)
        minutes = sum(self.day.minutes[period] * (part.end - part.start) for period, part in happening)
        when = f"from {self.day.labels[happening[0].period]} for {minutes:.0f} min"
        if event.segment is None:
            return f"{event.title} {when}"

        closed = {0: "shoulder", 1: "1 lane"}.get(event.lanes_closed, f"{event.lanes_closed} lanes")
        return f"{closed} of {self.day.net.ids[event.segment]} {when}"

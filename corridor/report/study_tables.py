"""The scenarios of a study side by side: one table of the scenarios, and one of the segments."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from corridor.arrays import Objects, object_array
from corridor.methods.letters import F
from corridor.result.queue_answer import vehicles_left
from corridor.result.queue_study import QueueStudy
from corridor.result.tables import Tables
from corridor.schema import LETTERS, MINUTES_IN_AN_HOUR

NOT_IN_A_SHORT_NAME = re.compile(r"[^\w-]")

OF_THE_ROAD = {"network", "layer", "keep", "segments", "events"}
"""Two scenarios that differ only in these rate the same traffic in the same way."""

WHOLE_COLUMNS = ("segments_f", "better", "worse", "misses_target")
FIGURE_COLUMNS = ("x", "hours_f", "delay_h", "delay_saved_low_h", "delay_saved_high_h", "hours_f_saved")


@dataclass(frozen=True)
class Saving:
    """What a scenario changes against its base, or else against the first scenario."""

    against: "RatedScenario"
    differs_in: list[str]
    """The keys of the settings."""
    better: int
    worse: int
    """Segments, by their letters."""
    delay_h: tuple[float, float] | None
    """The least and the most; None unless both have queues."""

    @property
    def is_by_the_road_alone(self) -> bool:
        return set(self.differs_in) <= OF_THE_ROAD


@dataclass(frozen=True)
class RatedScenario:
    name: str
    title: str
    tables: Tables
    extra: Mapping[str, pd.DataFrame]
    """The tables that it asks for, such as the fixes."""
    worksheets: Mapping[str, str]
    target: str | None
    misses: int | None
    """How many segments are worse than the target."""
    saving: Saving | None = None
    saving_of_all_measures: Saving | None = None
    """Against the last of its bases' bases that has the same traffic; None if its own base has another."""

    @property
    def worst_letter(self) -> str | None:
        worst = int(self.tables.study.los.max())
        return LETTERS[worst] if worst >= 0 else None

    @property
    def segments_at_f(self) -> int:
        return int((self.tables.study.los.max(axis=1) == F).sum())

    @property
    def hours_at_f(self) -> float | None:
        """For how long some segment is at F; None for a single period."""
        if not self.tables.several:
            return None

        study = self.tables.study
        return float(study.periods.counted_minutes[study.los.max(axis=0) == F].sum()) / MINUTES_IN_AN_HOUR

    @property
    def hours_at_f_saved(self) -> float | None:
        before = None if self.saving is None else self.saving.against.hours_at_f
        after = self.hours_at_f
        return None if before is None or after is None else before - after

    @property
    def delay_h(self) -> float | None:
        study = self.tables.study
        return float(study.total_delay_h.sum()) if isinstance(study, QueueStudy) else None

    @property
    def ends_with_a_queue(self) -> bool:
        study = self.tables.study
        return isinstance(study, QueueStudy) and bool(vehicles_left(study))

    @property
    def weakest_x(self) -> object:
        """A queue's head has its own ratio, as in the table of bottlenecks: no queue from downstream makes it one."""
        return self.tables.weakest["x_isolated" if self.delay_h else "x"]


def short_name(name: str) -> str:
    """A scenario's name as the names of columns and layers hold it.

    >>> short_name("2040, third lane"), short_name("Süd-2")
    ('2040__third_lane', 'Süd-2')
    """
    return NOT_IN_A_SHORT_NAME.sub("_", name)


def scenario_table(scenarios: Sequence[RatedScenario]) -> pd.DataFrame:
    table = pd.DataFrame([_scenario_row(scenario) for scenario in scenarios], index=[each.name for each in scenarios])
    return table.astype(dict.fromkeys(WHOLE_COLUMNS, "Int64") | dict.fromkeys(FIGURE_COLUMNS, "float64"))


def _scenario_row(scenario: RatedScenario) -> dict[str, object]:
    saving = scenario.saving
    least_saved, most_saved = (saving and saving.delay_h) or (None, None)
    return {
        "scenario": scenario.name,
        "title": scenario.title or None,
        "method": scenario.tables.study.settings.method,
        "worst_los": scenario.worst_letter,
        "weakest": scenario.tables.weakest["id"],
        "x": scenario.weakest_x,
        "segments_f": scenario.segments_at_f,
        "hours_f": scenario.hours_at_f,
        "delay_h": scenario.delay_h,
        "against": saving and saving.against.name,
        "differs_in": saving and ", ".join(saving.differs_in),
        "better": saving and saving.better,
        "worse": saving and saving.worse,
        "hours_f_saved": scenario.hours_at_f_saved,
        "delay_saved_low_h": least_saved,
        "delay_saved_high_h": most_saved,
        "target": scenario.target,
        "misses_target": scenario.misses,
    }


def comparison_table(scenarios: Sequence[RatedScenario]) -> pd.DataFrame:
    """One row for each id of any scenario, each in its own worst period."""
    every_row = pd.concat([scenario.tables.segments[["id", "kind"]] for scenario in scenarios])
    first_rows = every_row.drop_duplicates("id")
    segments = {short_name(each.name): each.tables.segments.reindex(first_rows.index) for each in scenarios}

    letters = pd.DataFrame({name: table["los"].astype(object).fillna("") for name, table in segments.items()})
    worst_letters = [max(row) or None for row in letters.to_numpy().tolist()]

    columns = {"id": first_rows["id"], "kind": first_rows["kind"], "worst_los": pd.Series(worst_letters, letters.index)}
    columns |= {f"los_{name}": table["los"] for name, table in segments.items()}

    # Impedance by a demand that never arrives would put an x far over 1 beside the good letter that drivers meet.
    for scenario, (name, table) in zip(scenarios, segments.items(), strict=True):
        columns[f"x_{name}"] = table["x" if scenario.delay_h is None else "x_isolated"]

    columns |= {f"volume_{name}": table["volume"] for name, table in segments.items()}
    for name, table in segments.items():
        columns[f"lanes_{name}"] = table["lanes"].astype("Int64")
    for scenario, (name, table) in zip(scenarios, segments.items(), strict=True):
        if scenario.delay_h is not None:
            columns[f"delay_h_{name}"] = table["total_delay_h"]

    return pd.DataFrame(columns)


def comparison_lines(scenarios: Sequence[RatedScenario], ids: Sequence[str]) -> tuple[Objects | None, int]:
    """Each segment as it lies in the first scenario that draws it, and the scenario whose CRS the lines are in."""
    drawn = [number for number, scenario in enumerate(scenarios) if scenario.tables.study.net.lines is not None]
    if not drawn:
        return None, 0

    crs = scenarios[drawn[0]].tables.study.net.crs
    line_of_id: dict[str, object] = {}
    for number in reversed(drawn):
        net = scenarios[number].tables.study.net
        lines = np.asarray(net.lines)
        if net.crs != crs:
            if net.crs is None or crs is None:
                continue

            from corridor import geo

            lines = geo.reproject(lines, net.crs, crs)

        line_of_id |= {segment_id: line for segment_id, line in zip(net.ids, lines, strict=True) if line is not None}

    return object_array(line_of_id.get(segment_id) for segment_id in ids), drawn[0]


def telling_first(table: pd.DataFrame, scenarios: Sequence[RatedScenario]) -> tuple[pd.DataFrame, int]:
    """The comparison with the segments whose letter differs first, worst first; and how many those are."""
    names = [short_name(scenario.name) for scenario in scenarios]
    differs = table[[f"los_{name}" for name in names]].astype(object).fillna("").nunique(axis=1) > 1
    highest_x = table[[f"x_{name}" for name in names]].astype(float).max(axis=1).fillna(0)
    worst_letter = table["worst_los"].map(LETTERS.index, na_action="ignore").astype(float).fillna(-1)

    order = np.lexsort((-highest_x, -worst_letter, ~differs))  # The last key counts most.
    return table.iloc[order], int(differs.sum())

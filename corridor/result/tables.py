"""A study's tables, each built when it is first asked for."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from corridor.arrays import Cells, Ints
from corridor.errors import CorridorError
from corridor.methods.letters import UNRATED, E
from corridor.network.model import with_note
from corridor.read.roads.exported_results import result_names
from corridor.result.columns import ESTIMATED, LETTER_NAMES, result_columns
from corridor.result.input_columns import TableColumn, as_in_a_table, input_columns, user_columns
from corridor.result.measured_study import MeasuredStudy
from corridor.result.measured_tables import disagreements, measured_head_columns
from corridor.result.other_reading import OtherReading
from corridor.result.over_time import hours_at_each_letter, nth_highest_hour
from corridor.result.queue_study import QueueStudy
from corridor.result.queue_tables import head_columns
from corridor.result.reach import Reach, reaches
from corridor.result.study import Study
from corridor.schema import KEPT_INPUTS, MINUTES_IN_AN_HOUR, RESULT_COLUMNS

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

MOST_PERIOD_ROWS = 20_000_000

FEWEST_IN_A_SUMMARY = 5
MOST_IN_A_SUMMARY = 10

ASSUMED = "assumed "

RecordedSetting = str | float | bool | tuple[str, str]


class Bottlenecks(NamedTuple):
    columns: dict[str, TableColumn]
    reaches: list[Reach]


@dataclass(frozen=True)
class Tables:
    study: Study
    statements: list[str]
    """What holds for the whole study: how the demand was read, and the method's settings."""
    options: dict[str, RecordedSetting]
    """The settings, as they are recorded in exports."""
    inputs: tuple[str, ...]
    """The paths that were read."""
    metric: bool
    nth_hour: int
    other_reading: OtherReading | None = None
    """If the weakest element rests on a guess of the import."""
    checksums: Callable[[], dict[str, str]] = dict
    """Gives each input's SHA-256, by its name. Only what records them waits for them."""
    caption: Mapping[str, str] = field(default_factory=dict)
    """The title, project, author and scenario that a study file gives its report."""

    @property
    def record(self) -> dict[str, RecordedSetting]:
        """The settings, and then the inputs' checksums."""
        return {**self.options, **checksum_settings(self.checksums())}

    @property
    def several(self) -> bool:
        """Whether there is more than one period."""
        return len(self.study.periods) > 1

    @property
    def title(self) -> str:
        title = self.study.method.title
        title = title[0].upper() + title[1:]
        if self.study.settings.queues:
            return f"{title} with queues over time"

        return f"{title} with queue impedance" if self.study.settings.impedance else title

    @property
    def headline(self) -> int:
        """How many bottlenecks a summary shows: five, or up to ten that cause E or F."""
        serious = int((self.study.caused.worst_letter >= E).sum())
        wanted = min(max(serious, FEWEST_IN_A_SUMMARY), MOST_IN_A_SUMMARY)
        return min(wanted, len(self.study.ranked))

    @cached_property
    def rank(self) -> Ints:
        """Each segment's place among the bottlenecks; 0 if it is no cause."""
        rank = np.zeros(len(self.study.net), np.int64)
        rank[self.study.ranked] = np.arange(1, len(self.study.ranked) + 1)
        return rank

    def _rated_columns(self, segments: Ints, periods: Ints) -> dict[str, TableColumn]:
        """What names each segment, and then its result."""
        net = self.study.net
        rated: dict[str, TableColumn] = {**result_columns(self.study, segments, periods, self.metric)}
        rated["rank"] = pd.arrays.IntegerArray(self.rank[segments], self.rank[segments] == 0)

        columns = {"id": rated["id"]}
        if "name" in net.columns:
            columns["name"] = as_in_a_table("name", net.texts("name")[segments])
        columns |= {"kind": rated["kind"], "lanes": rated["lanes"], "length_m": net.length_m[segments]}

        return columns | {name: rated[name] for name in RESULT_COLUMNS if name in rated}

    # The segments

    @cached_property
    def segments(self) -> pd.DataFrame:
        """Results, then inputs, in the user's order of rows, without geometry."""
        study = self.study
        order = study.net.order
        columns = self._rated_columns(order, study.worst_period[order])

        if self.several:
            notes = columns.pop("notes")
            if isinstance(study, QueueStudy):
                columns["total_delay_h"] = study.total_delay_h[order]
            for name, cells in (hours_at_each_letter(study) | nth_highest_hour(study, self.nth_hour)).items():
                columns[name] = cells[order]
            columns["notes"] = notes

        has_types = bool(pd.notna(np.asarray(columns["hbs_type"])).any())
        for name, values in self._input_columns(has_types).items():
            columns[name] = values[order]

        our_names = [
            *columns,
            *result_names(has_queues="served" in columns, has_speeds="slow" in columns),
            *KEPT_INPUTS.values(),
        ]
        for name, values in user_columns(study.net, our_names).items():
            columns[name] = values[order]

        return pd.DataFrame(columns).set_axis(pd.Index(np.asarray(columns["id"])))

    def _input_columns(self, has_types: bool) -> dict[str, TableColumn]:
        """An input that a result column would hide is always there, under another name, so that it can be edited."""
        always = ["to", "volume", "heavy_pct"]
        if has_types:
            always.append("hbs_type")

        columns = input_columns(self.study.net, {} if self.several else self._inputs_as_rated(), always)
        for name in ("name", "lanes", "length_m"):
            columns.pop(name, None)

        return {KEPT_INPUTS.get(name, name): values for name, values in columns.items()}

    def _inputs_as_rated(self) -> dict[str, Cells]:
        """With one period, an export holds all that was rated, so that it gives the same result by itself."""
        study = self.study
        net = study.net

        cells: dict[str, Cells] = {}
        if not study.demand.is_the_tables_own:
            cells |= study.demand.volume_columns()

            # A segment that is not rated has no volume to give, so reading the export back asks for one.
            is_unrated = study.los[:, 0] == UNRATED
            cells = {name: np.where(is_unrated, np.nan, volumes) for name, volumes in cells.items()}

        if "design_hour_factor" in self.options or "per_period" in self.options:
            cells["is_hourly"] = np.ones(len(net))

        notes = net.texts("notes")
        is_estimated = study.demand.is_estimated(slice(0, 1))
        if is_estimated is not None:
            notes = with_note(notes, is_estimated[:, 0], ESTIMATED)

        minutes = float(study.periods.counted_minutes[0])
        for name, value in study.method.inputs_from_the_period(minutes).items():
            cells[name] = np.full(len(net), value)

        return cells | {"notes": notes}

    # The bottlenecks

    def _bottlenecks(self, count: int | None) -> Bottlenecks:
        """The first causes, each in its peak period."""
        study = self.study
        ids = study.net.ids
        causes = study.ranked[:count]
        reach_of_causes = reaches(study, causes)

        columns = self._rated_columns(causes, study.caused.peak_period[causes])
        del columns["rank"]
        notes = columns.pop("notes")

        columns["los_caused"] = LETTER_NAMES[study.caused.worst_letter[causes]]
        if self.several:
            columns["hours"] = study.caused.minutes[causes] / MINUTES_IN_AN_HOUR
        if isinstance(study, QueueStudy):
            columns |= head_columns(study, causes)
        if isinstance(study, MeasuredStudy):
            columns = _with_measured_heads(columns, study, causes)
        columns["reaches"] = np.array(["; ".join(ids[reach.covers]) for reach in reach_of_causes], object)
        columns["worsens"] = np.array(["; ".join(ids[reach.worsens]) for reach in reach_of_causes], object)

        return Bottlenecks({"rank": self.rank[causes], **columns, "notes": notes}, reach_of_causes)

    @cached_property
    def _first_bottleneck(self) -> Bottlenecks:
        return self._bottlenecks(1)

    @cached_property
    def weakest(self) -> pd.Series:
        """The first row of `bottlenecks`, without the cost of the others."""
        cells = {}
        for name, values in self._first_bottleneck.columns.items():
            cells[name] = pd.Timestamp(values[0]) if isinstance(values[0], np.datetime64) else values[0]

        return pd.Series(cells, dtype=object, name=0)

    @property
    def reach_of_the_weakest(self) -> Reach:
        return self._first_bottleneck.reaches[0]

    @cached_property
    def top(self) -> pd.DataFrame:
        """The bottlenecks that a summary shows."""
        return pd.DataFrame(self._bottlenecks(self.headline).columns)

    @cached_property
    def bottlenecks(self) -> pd.DataFrame:
        return pd.DataFrame(self._bottlenecks(None).columns)

    # The other tables

    @cached_property
    def periods(self) -> pd.DataFrame:
        study = self.study
        if study.x.size > MOST_PERIOD_ROWS:
            raise CorridorError(
                f"A table of every segment in every period would have more than {MOST_PERIOD_ROWS:,} rows. "
                "Evaluate fewer periods, with --between."
            )

        periods = np.repeat(np.arange(len(study.periods)), len(study.net))
        segments = np.tile(study.net.order, len(study.periods))
        columns = result_columns(study, segments, periods, self.metric)
        return pd.DataFrame({"period": study.periods.labels[periods], **columns})

    @property
    def counts(self) -> pd.DataFrame | None:
        counts = self.study.demand.counts
        return None if counts is None else pd.DataFrame(counts)

    @cached_property
    def disagreements(self) -> pd.DataFrame | None:
        if not isinstance(self.study, MeasuredStudy):
            return None

        return disagreements(self.study, in_mph="measured_mph" in self.weakest)

    @cached_property
    def assumptions(self) -> dict[str, list[str]]:
        """The notes, the most frequent first, and the ids that carry them. Notes on the same ids stand together."""
        ids_with_note = defaultdict(list)
        for segment_id, notes in zip(self.segments["id"], self.segments["notes"], strict=True):
            for text in dict.fromkeys(notes.split("; ")):
                if text:
                    ids_with_note[text].append(segment_id)

        groups = defaultdict(list)
        for text in sorted(ids_with_note, key=lambda text: (-len(ids_with_note[text]), text)):
            groups[text.startswith(ASSUMED), tuple(ids_with_note[text])].append(text)

        assumptions = {}
        for (are_assumed, ids), texts in groups.items():
            if are_assumed:
                assumptions["assumed: " + ", ".join(text.removeprefix(ASSUMED) for text in texts)] = list(ids)
            else:
                assumptions["; ".join(texts)] = list(ids)

        return assumptions

    def segments_with_geometry(self) -> "GeoDataFrame":
        import geopandas

        net = self.study.net
        lines = np.full(len(net), None) if net.lines is None else net.lines[net.order]
        geometry = geopandas.GeoSeries(lines, self.segments.index, net.crs)
        return geopandas.GeoDataFrame(self.segments.copy(), geometry=geometry)


def checksum_settings(checksums: Mapping[str, str]) -> dict[str, str]:
    return {f"sha256 of {name}": checksum for name, checksum in checksums.items()}


def _with_measured_heads(columns: dict[str, TableColumn], study: MeasuredStudy, causes: Ints) -> dict[str, TableColumn]:
    """A measured head's figures take the place of a modelled one's. What the model makes of its delay is kept."""
    measured: dict[str, TableColumn] = {**measured_head_columns(study, causes)}
    if "delay_h" not in columns:
        return columns | measured

    is_measured = np.isin(causes, list(study.jams))
    for name in measured.keys() & columns.keys():
        measured[name] = np.where(is_measured, np.asarray(measured[name]), np.asarray(columns[name]))

    return columns | measured | {"modelled_delay_h": columns["delay_h"]}

"""A study's tables, each built when it is first asked for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from corridor.arrays import Array, look_up, object_array
from corridor.errors import CorridorError
from corridor.methods.base import F
from corridor.network.model import Network, with_note
from corridor.result.rows import ESTIMATED, LETTER_NAMES, Reach, reaches, rows
from corridor.result.study import Study
from corridor.schema import KEPT_INPUTS, LETTERS, RESULT_COLUMNS, SEGMENT_COLUMNS

MOST_PERIOD_ROWS = 20_000_000
RESERVED = {"fid", "geom", "geometry", "los_caused", "hours", "reaches", "worsens"}


@dataclass(frozen=True)
class Tables:
    study: Study
    statements: list[str]
    """What holds for the whole study: how the demand was read, and the method's settings."""
    options: dict[str, Any]
    """The settings, as they are recorded in exports."""
    inputs: tuple[Any, ...] = ()
    """The paths that were read."""
    metric: bool = False
    nth: int = 50

    @property
    def several(self) -> bool:
        return len(self.study.periods) > 1

    @property
    def title(self) -> str:
        title = self.study.method.title
        return title[0].upper() + title[1:] + " with queue impedance" * self.study.settings.impedance

    @property
    def headline(self) -> int:
        """How many bottlenecks a summary shows: five, or up to ten that cause E or F."""
        return min(len(self.study.ranked), int(np.clip((self.study.worst >= F - 1).sum(), 5, 10)))

    @cached_property
    def rank(self) -> Array:
        """Each segment's place among the bottlenecks; 0 if it is no cause."""
        rank = np.zeros(len(self.study.net), int)
        rank[self.study.ranked] = np.arange(1, len(self.study.ranked) + 1)
        return rank

    def _rated(self, segment: Array, period: Array) -> dict[str, Any]:
        net, found = self.study.net, rows(self.study, segment, period, self.metric)
        found["rank"] = pd.arrays.IntegerArray(self.rank[segment], self.rank[segment] == 0)
        head = {
            "id": found["id"],
            **({"name": _cells(net.texts("name")[segment], "name")} if "name" in net.columns else {}),
        }
        head |= {"kind": found["kind"], "lanes": found["lanes"], "length_m": net.length_m[segment]}
        return head | {name: found[name] for name in RESULT_COLUMNS if name in found}

    @cached_property
    def segments(self) -> pd.DataFrame:
        """Results, then inputs, in the user's order of rows, without geometry."""
        study, order = self.study, self.study.net.order
        columns = self._rated(order, study.worst_period[order])
        if self.several:
            notes = columns.pop("notes")
            columns |= {name: values[order] for name, values in self._over_time().items()} | {"notes": notes}
        columns |= {name: values[order] for name, values in self._inputs().items()}
        reserved = [*columns, *RESULT_COLUMNS, *KEPT_INPUTS.values(), *(short for short, _ in RESULT_COLUMNS.values())]
        columns |= {name: values[order] for name, values in user_columns(study.net, reserved).items()}
        return pd.DataFrame(columns).set_axis(columns["id"])

    def _over_time(self) -> dict[str, Array]:
        study, hours = self.study, self.study.periods.hours
        counts = np.hstack([[(study.los[part] == k).sum(axis=1) for k in range(F + 1)] for part in study.chunks()])
        found = {f"hours_{letter.lower()}": counts[k] * hours for k, letter in enumerate(LETTERS)}
        place, every = int(np.ceil(self.nth / hours - 1e-9)), np.arange(len(study.net))
        if place > len(study.periods):
            return found | {"x_nth": np.full(len(every), np.nan), "los_nth": object_array([None] * len(every))}
        when = np.concatenate([study.nth_period(part, place) for part in study.chunks()])
        letter = LETTER_NAMES[study.los[every, when]]
        return found | {"x_nth": study.x[every, when], "los_nth": letter, "period_nth": study.periods.labels[when]}

    def _inputs(self) -> dict[str, Any]:
        """The input columns. With one period they hold the volumes that were rated, wherever those came from."""
        net, demand = self.study.net, self.study.demand
        given = dict(net.columns)
        if demand.inputs and not self.several:
            given |= demand.inputs()
            if demand.estimated is not None:
                given["notes"] = with_note(net.texts("notes"), demand.estimated[:, 0], ESTIMATED)
        found = input_columns(net, given, ("to", "volume", "heavy_pct"))
        return {
            KEPT_INPUTS.get(name, name): v for name, v in found.items() if name not in ("name", "lanes", "length_m")
        }

    def bottleneck_columns(self, count: int | None = None) -> tuple[dict[str, Any], list[Reach]]:
        """The first causes, each in its peak period, and their reach."""
        study, ids = self.study, self.study.net.ids
        causes = study.ranked[:count]
        columns, reach = self._rated(causes, study.peak[causes]), reaches(study, causes)
        notes = columns.pop("notes")
        columns["los_caused"] = LETTER_NAMES[study.worst[causes]]
        if self.several:
            columns["hours"] = study.count[causes] * study.periods.hours
        columns["reaches"] = ["; ".join(ids[each.covers]) for each in reach]
        columns["worsens"] = ["; ".join(ids[each.worsens]) for each in reach]
        del columns["rank"]
        return {"rank": self.rank[causes], **columns, "notes": notes}, reach

    @cached_property
    def weakest(self) -> tuple[pd.Series, Reach]:
        columns, (reach,) = self.bottleneck_columns(1)
        cells = [pd.Timestamp(v[0]) if isinstance(v[0], np.datetime64) else v[0] for v in columns.values()]
        return pd.Series(cells, list(columns), object, 0), reach

    @cached_property
    def top(self) -> pd.DataFrame:
        return pd.DataFrame(self.bottleneck_columns(self.headline)[0])

    @cached_property
    def bottlenecks(self) -> pd.DataFrame:
        return pd.DataFrame(self.bottleneck_columns()[0])

    @cached_property
    def periods(self) -> pd.DataFrame:
        study, count = self.study, len(self.study.periods)
        if len(study.net) * count > MOST_PERIOD_ROWS:
            raise CorridorError(
                f"A table of every segment in every period would have more than {MOST_PERIOD_ROWS:,} rows. "
                "Evaluate fewer periods, with --between."
            )
        when = np.repeat(np.arange(count), len(study.net))
        found = rows(study, np.tile(study.net.order, count), when, self.metric)
        return pd.DataFrame({"period": study.periods.labels[when], **found})

    @property
    def counts(self) -> pd.DataFrame | None:
        return None if self.study.demand.counts is None else pd.DataFrame(self.study.demand.counts)

    @cached_property
    def assumptions(self) -> dict[str, list[str]]:
        """The notes, and the segments that carry them. Notes on the very same segments stand together."""
        found = defaultdict(list)
        for name, notes in zip(self.segments["id"], self.segments["notes"], strict=True):
            for text in dict.fromkeys(filter(None, notes.split("; "))):
                found[text].append(name)
        grouped = defaultdict(list)
        for text, ids in sorted(found.items(), key=lambda item: (-len(item[1]), item[0])):
            grouped[text.startswith("assumed "), *ids].append(text)
        return {
            f"assumed: {', '.join(text[8:] for text in texts)}" if assumed else "; ".join(texts): list(ids)
            for (assumed, *ids), texts in grouped.items()
        }

    def with_geometry(self, frame: pd.DataFrame) -> Any:
        """A GeoDataFrame of a table that has segment ids."""
        import geopandas

        net = self.study.net
        lines = np.full(len(net), None) if net.lines is None else net.lines
        shapes = geopandas.GeoSeries(lines[[net.index[name] for name in frame["id"]]], frame.index, net.crs)
        return geopandas.GeoDataFrame(frame.copy(), geometry=shapes)


def input_columns(net: Network, given: Mapping[str, Array], always: Iterable[str]) -> dict[str, Any]:
    """The schema's columns that hold something, with the links written out."""
    links = {"to": net.to, "off_ramp": net.off_ramp, "on_ramp": net.on_ramp}
    given = {**given, **{name: look_up(net.ids, index, "") for name, index in links.items()}}
    columns = {name: given.get(name, net.column(name)) for name in SEGMENT_COLUMNS}
    filled = {name for name, v in columns.items() if not (v == "" if v.dtype == object else np.isnan(v)).all()}
    return {name: _cells(values, name) for name, values in columns.items() if name in filled or name in always}


def user_columns(net: Network, ours: Iterable[str]) -> dict[str, Any]:
    """The user's other columns. One whose name is taken, in any letter case, gets the prefix in_."""
    taken, found = {name.lower() for name in (*ours, *RESERVED)}, {}
    for name, values in net.other.items():
        while name.lower() in taken:
            name = f"in_{name}"
        taken.add(name.lower())
        whole = pd.api.types.infer_dtype(values) == "integer" and max(map(abs, filter(None, values)), default=0) < 2**63
        found[name] = pd.array(values.tolist(), "Int64") if whole else pd.Series(values).infer_objects().array
    return found


def _cells(values: Array, name: str) -> Any:
    """A compiled column as it stands in a table: empty text is missing, whole numbers and flags are integers."""
    if values.dtype == object:
        return object_array(text or None for text in values.tolist())
    if SEGMENT_COLUMNS[name].type in ("whole", "flag"):
        return pd.arrays.IntegerArray(np.nan_to_num(values).astype(np.int64), np.isnan(values))
    return values

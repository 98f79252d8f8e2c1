"""Two results side by side."""

import textwrap
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from corridor.api.results import Result
from corridor.arrays import Objects, object_array
from corridor.design.compare import differences
from corridor.design.fit.roles import WHAT_A_SAVING_MEANS, is_fitted, roomier_delay_h
from corridor.errors import CorridorError
from corridor.report import palette, write
from corridor.report.export import Export
from corridor.report.files import GIS, PICTURES, TABLES, check_target
from corridor.report.summary import LINE_WIDTH, table_text
from corridor.result.answer import VISIBLE_CHANGE, verdict
from corridor.result.queue_answer import vehicle_hours
from corridor.result.queue_study import QueueStudy
from corridor.result.tables import Tables
from corridor.sources import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COMPARISON_FORMATS = (*GIS, *TABLES, *PICTURES)
PRINTED_COLUMNS = [
    "id",
    "kind",
    "los_a",
    "los_b",
    "x_a",
    "x_b",
    "volume_a",
    "volume_b",
    "delay_h_a",
    "delay_h_b",
    "verdict",
]
MOST_PRINTED_ROWS = 25
VISIBLE_DELAY_H = 0.05


class Comparison:
    """`table` is a DataFrame with one row for each id. Its `change` counts letters from a to b: + is worse."""

    def __init__(self, a: Result, b: Result) -> None:
        self._a = a._tables
        self._b = b._tables
        self.table: pd.DataFrame = differences(self._a, self._b)

    @cached_property
    def delay_saved_h(self) -> tuple[float, float] | None:
        """The least and the most vehicle-hours that b saves; None unless both have queues.

        The two differ only on a fitted road, whose capacities away from the heads are known only from below.
        """
        a = self._a.study
        b = self._b.study
        if not (isinstance(a, QueueStudy) and isinstance(b, QueueStudy)):
            return None

        savings = [float(a.total_delay_h.sum() - b.total_delay_h.sum())]
        if is_fitted(a.net) and is_fitted(b.net):
            savings.append(roomier_delay_h(a, {}) - roomier_delay_h(b, {}))

        return min(savings), max(savings)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the map of the differences on Matplotlib axes, and return them."""
        return write.plot(self._draw, ax)

    def write(self, path: FilePath) -> None:
        """Write the table, a GIS layer or the map, as the suffix says."""
        target = check_target(path, COMPARISON_FORMATS, (*self._a.inputs, *self._b.inputs), has_overwrite=False)
        if target.suffix.lower() in PICTURES:
            write.write_picture(self._draw, target)
            return

        export = Export(
            table=self.table,
            lines=self._lines(),
            crs=self._b.study.net.crs,
            coloured_by="verdict",
            colours=palette.VERDICT,
            layer="differences",
            settings={"a": _name(self._a), "b": _name(self._b)},
        )
        write.write_export(export, target)

    def _lines(self) -> Objects | None:
        """Segments are drawn as they lie in b."""
        net = self._b.study.net
        if net.lines is None:
            return None

        line_of_id = dict(zip(net.ids, net.lines, strict=True))
        return object_array(line_of_id.get(segment_id) for segment_id in self.table["id"])

    def _draw(self, ax: "Axes", is_our_figure: bool) -> None:
        from corridor.report.pictures.themes import draw_differences

        subtitle = f"a: {_name(self._a)} · b: {_name(self._b)}"
        draw_differences(self._b.study.net, self.table, subtitle, ax, is_our_figure)

    def __repr__(self) -> str:
        lines = []
        for side, tables in {"a": self._a, "b": self._b}.items():
            weakest = f"{tables.weakest['id']}: {verdict(tables, tables.weakest)}"
            lines.append(f"{side}: {_name(tables)}. The weakest element is {weakest}.")

        counts = self.table["verdict"].value_counts()
        tally = [f"{counts[name]} {name}" for name in palette.VERDICT if name in counts]
        lines.append(f"From a to b: {', '.join(tally)}.")

        if self._a.study.settings.queues and self._b.study.settings.queues:
            lines.append(self._delay_sentence())
        if self.delay_saved_h is not None and is_fitted(self._a.study.net) and is_fitted(self._b.study.net):
            lines.append(textwrap.fill(f"{_range_sentence(*self.delay_saved_h)} {WHAT_A_SAVING_MEANS}", LINE_WIDTH))

        changed = self._changed_rows()
        if len(changed):
            columns = [name for name in PRINTED_COLUMNS if name in changed]
            lines += ["", table_text(changed[columns], MOST_PRINTED_ROWS)]

        return "\n".join(lines)

    def _delay_sentence(self) -> str:
        delay_a = float(self.table["delay_h_a"].sum())
        delay_b = float(self.table["delay_h_b"].sum())
        difference = f"{vehicle_hours(abs(delay_b - delay_a))} {'more' if delay_b > delay_a else 'less'}"
        return f"Queues cost {vehicle_hours(delay_a)} in a and {vehicle_hours(delay_b)} in b: {difference}."

    def _changed_rows(self) -> pd.DataFrame:
        """Changed letters first, and then the largest changes in x."""
        keeps_its_letter = self.table["verdict"].isin(["same", palette.NOT_RATED]).to_numpy()
        change_in_x = self.table["x_change"].abs().fillna(0).to_numpy()

        order = np.lexsort((-change_in_x, keeps_its_letter))  # The last key counts most.
        is_changed = ~keeps_its_letter | (change_in_x >= VISIBLE_CHANGE)
        if "delay_h_a" in self.table:
            is_changed |= ((self.table["delay_h_b"] - self.table["delay_h_a"]).abs() >= VISIBLE_DELAY_H).to_numpy()

        return self.table.iloc[order[is_changed[order]]]


def _range_sentence(least_h: float, most_h: float) -> str:
    if most_h <= 0:
        return f"b costs {abs(most_h):,.0f} to {abs(least_h):,.0f} vehicle-hours more."

    return f"b saves {least_h:,.0f} to {most_h:,.0f} vehicle-hours."


def _name(tables: Tables) -> str:
    """Such as "road.csv, day.csv, hbs"."""
    parts = [Path(str(tables.options["network"])).name]
    if "files" in tables.options:
        parts.append(str(tables.options["files"]))
    parts.append(str(tables.options["method"]))
    if "scale" in tables.options:
        parts.append(f"demand times {tables.options['scale']}")
    if "queues" in tables.options:
        parts.append("with queues")

    return ", ".join(parts)


def compare(a: Result, b: Result) -> Comparison:
    """Set two results side by side, matching segments by id: of two networks, two demands or two methods."""
    if not (isinstance(a, Result) and isinstance(b, Result)):
        raise CorridorError("compare takes two results. Pass each network through evaluate first.")

    return Comparison(a, b)

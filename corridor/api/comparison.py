"""Two results side by side."""

from pathlib import Path
from typing import Any

import numpy as np

from corridor.api.arguments import Target
from corridor.api.results import Result
from corridor.design.compare import differences
from corridor.errors import CorridorError
from corridor.report import palette, write
from corridor.report.export import Export
from corridor.report.files import GIS, PICTURES, TABLES, check_target
from corridor.report.summary import table_text
from corridor.result.explain import verdict

COMPARISON_FORMATS = (*GIS, *TABLES, *PICTURES)


class Comparison:
    """`table` is a DataFrame with one row for each id. Its `change` counts letters from a to b: + is worse."""

    def __init__(self, a: Result, b: Result) -> None:
        self._a, self._b = a._tables, b._tables
        self.table: Any = differences(self._a, self._b)

    def plot(self, ax: Any = None) -> Any:
        """Draw the map of the differences on Matplotlib axes, and return them."""
        return write.plot(self._draw, ax)

    def write(self, path: Target) -> None:
        """Write the table, a GIS layer or the map, as the suffix says."""
        target = check_target(path, COMPARISON_FORMATS, (*self._a.inputs, *self._b.inputs))
        if target.suffix.lower() in PICTURES:
            write.write_picture(self._draw, target)
            return
        net, lines = self._b.study.net, None
        if net.lines is not None:
            lines = np.array([net.lines[net.index[name]] if name in net.index else None for name in self.table["id"]])
        settings = dict(zip("ab", self._names(), strict=True))
        write.write_export(
            Export(self.table, lines, net.crs, "verdict", palette.VERDICT, "differences", settings), target
        )

    def _names(self) -> list[str]:
        sides = (self._a, self._b)
        return [
            ", ".join(filter(None, [Path(s.options["network"]).name, s.options.get("files"), s.options["method"]]))
            for s in sides
        ]

    def _draw(self, ax: Any, ours: bool) -> None:
        from corridor.report.pictures.themes import draw_differences

        draw_differences(self._b.study.net, self.table, "a: {} · b: {}".format(*self._names()), ax, ours)

    def __repr__(self) -> str:
        lines = [
            f"{side}: {name}. The weakest element is {tables.weakest[0]['id']}: {verdict(tables, tables.weakest[0])}."
            for side, name, tables in zip("ab", self._names(), (self._a, self._b), strict=True)
        ]
        counts = self.table["verdict"].value_counts()
        lines.append(
            "From a to b: " + ", ".join(f"{counts[name]} {name}" for name in palette.VERDICT if name in counts) + "."
        )
        changed = self.table[(self.table["verdict"] != "same") | (self.table["x_change"].abs() >= 0.005)]
        changed = changed.iloc[np.lexsort((-changed["x_change"].abs().fillna(0), changed["verdict"] == "same"))]
        shown = changed[["id", "kind", "los_a", "los_b", "x_a", "x_b", "volume_a", "volume_b", "verdict"]]
        return "\n".join(lines + ["", table_text(shown, 25)] * bool(len(shown)))


def compare(a: Result, b: Result) -> Comparison:
    """Set two results side by side, matching segments by id: of two networks, two demands or two methods."""
    if not (isinstance(a, Result) and isinstance(b, Result)):
        raise CorridorError("compare takes two results. Pass each network through evaluate first.")
    return Comparison(a, b)

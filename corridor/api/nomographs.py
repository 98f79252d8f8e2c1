"""The LOS curves of a junction type."""

from typing import TYPE_CHECKING

import pandas as pd

from corridor.api.arguments import parameter_tables, paths, positive, several
from corridor.api.results import Result
from corridor.design.nomograph import DENSITY, Curves, curves
from corridor.errors import Log
from corridor.report import write
from corridor.report.summary import table_text
from corridor.sources import FilePath, ParameterSources

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HIGHEST_SPEED_KMH = 200


class Nomograph:
    """`table` is a DataFrame of the service volumes: the most on the ramp for each letter, by the through traffic.
    `points` has the junctions that are plotted."""

    def __init__(self, found: Curves, inputs: list[str]) -> None:
        self._curves = found
        self._inputs = inputs
        self.table: pd.DataFrame = found.table()
        self.points: pd.DataFrame = found.points

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the curves on Matplotlib axes, and return them."""
        return write.plot(self._draw, ax)

    def write(self, path: FilePath) -> None:
        """Write the table or the picture, as the suffix says."""
        write.write_table_or_picture(self.table, "service volumes", self._draw, path, self._inputs)

    def _draw(self, ax: "Axes", is_our_figure: bool) -> None:
        from corridor.report.pictures.curves import draw_nomograph

        draw_nomograph(self._curves, ax, is_our_figure)

    def __repr__(self) -> str:
        unit = self._curves.unit
        heading = f"Type {self._curves.name}: {self._curves.about}\nThe most on the ramp for each letter, in {unit}:"
        table = self.table if unit == DENSITY else self.table.round().astype(int)

        parts = [heading, table_text(table)]
        if len(self.points):
            parts.append(table_text(self.points))

        return "\n\n".join(parts)


def nomograph(
    type: str,
    result: Result | None = None,
    *,
    metered: bool = False,
    speeds_kmh: tuple[float, float] | None = None,
    parameters: ParameterSources = None,
) -> Nomograph:
    """The LOS curves of Wu and Lemke for a freeway or rural type.

    Args:
        type: Such as "E 1-2", or "A 1-2 RQ 21" on a rural highway.
        result: Its junctions of this type are plotted.
        metered: Use the limits for a metered ramp.
        speeds_kmh: On the major road and the ramp. They turn a rural type's densities into flows.
        parameters: Your own table of junction types; by default those of `result`.
    """
    for speed in speeds_kmh or ():
        positive("--speeds", speed, HIGHEST_SPEED_KMH)

    study = result._study if result else None
    if study and not several(parameters):
        tables = study.settings.parameters
    else:
        tables = parameter_tables(parameters, None, Log())

    inputs = paths(*several(parameters))
    if result:
        inputs += result._tables.inputs

    return Nomograph(curves(type, tables, study, metered, speeds_kmh), inputs)

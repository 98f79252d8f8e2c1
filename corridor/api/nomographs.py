"""The LOS curves of a junction type."""

from typing import Any

from corridor.api.arguments import Target, parameter_tables, paths, positive, several
from corridor.api.results import Result
from corridor.design.nomograph import Curves, curves
from corridor.errors import Log
from corridor.report import write
from corridor.report.summary import table_text


class Nomograph:
    """`table` is a DataFrame of the service volumes: the most on the ramp for each letter, by the through traffic.
    `points` has the junctions that are plotted."""

    def __init__(self, found: Curves, inputs: list[str]) -> None:
        self._curves, self._inputs = found, inputs
        self.table: Any = found.table()
        self.points: Any = found.points

    def plot(self, ax: Any = None) -> Any:
        """Draw the curves on Matplotlib axes, and return them."""
        return write.plot(self._draw, ax)

    def write(self, path: Target) -> None:
        """Write the table or the picture, as the suffix says."""
        write.write_table_or_picture(self.table, "service volumes", self._draw, path, self._inputs)

    def _draw(self, ax: Any, ours: bool) -> None:
        from corridor.report.pictures.curves import draw_nomograph

        draw_nomograph(self._curves, ax, ours)

    def __repr__(self) -> str:
        found = self._curves
        head = f"Type {found.name}: {found.about}\nThe most on the ramp for each letter, in {found.unit}:"
        table = self.table if found.unit == "veh/km" else self.table.round().astype(int)
        return "\n\n".join([head, table_text(table), *[table_text(self.points)] * bool(len(self.points))])


def nomograph(
    type: str,
    result: Result | None = None,
    *,
    metered: bool = False,
    speeds_kmh: tuple[float, float] | None = None,
    parameters: Any = None,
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
        positive("--speeds", speed, 200)
    study = result._study if result else None
    tables = (
        study.settings.parameters if study and not several(parameters) else parameter_tables(parameters, None, Log())
    )
    inputs = [*paths(*several(parameters)), *(result._tables.inputs if result else ())]
    return Nomograph(curves(type, tables, study, metered, speeds_kmh), inputs)

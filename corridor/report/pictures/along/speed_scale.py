"""The colours of speeds, which all pictures by time and distance share."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LinearSegmentedColormap, ListedColormap

from corridor.arrays import Floats, Ints
from corridor.report import palette
from corridor.report.pictures.figure import AXIS_FONT_SIZE, TICK_FONT_SIZE
from corridor.schema import MPH

COLOUR_AT_KMH = {
    0: palette.LOS["F"],
    28: palette.LOS["E"],
    47: palette.LOS["D"],
    62: palette.LOS["C"],
    88: palette.LOS["B"],
    120: palette.LOS["A"],
}
"""A speed has the same colour in every picture. The warm ones end below the speed of a ramp that flows freely."""

SPEED_STEP = 5
TICK_STEP = 10
"""One colour stands for so many km/h or mi/h, and the bar has a figure at every so many."""

Box = tuple[float, float, float, float]
"""Left, bottom, width and height, as shares of a diagram's."""


class SpeedScale:
    """From 0 to just above the highest of some speeds. One that is NaN or infinite is not known, and is grey."""

    def __init__(self, speeds_kmh: Floats, in_miles: bool) -> None:
        self.unit = "mi/h" if in_miles else "km/h"
        self.kmh_per_unit = MPH if in_miles else 1

        highest = speeds_kmh[np.isfinite(speeds_kmh)].max(initial=0) / self.kmh_per_unit
        self.top = TICK_STEP * max(math.ceil(round(highest) / TICK_STEP), 1)

    def paint(self, ax: Axes, time_edges: Ints, route_edges: Floats, speeds_kmh: Floats) -> QuadMesh:
        speeds = np.ma.masked_invalid(speeds_kmh / self.kmh_per_unit)
        if np.ma.is_masked(speeds):
            ax.set_facecolor(palette.NOT_RATED_GREY)

        middles_of_steps = np.arange(SPEED_STEP / 2, self.top, SPEED_STEP)
        colours = _colours_of(middles_of_steps * self.kmh_per_unit)
        return ax.pcolormesh(time_edges, route_edges, speeds, cmap=colours, vmin=0, vmax=self.top, rasterized=True)

    def draw_bar(self, ax: Axes, mesh: QuadMesh, box: Box) -> None:
        ticks = list(range(0, self.top + 1, TICK_STEP))
        bar = ax.figure.colorbar(mesh, cax=ax.inset_axes(box), orientation="horizontal", ticks=ticks)
        bar.ax.tick_params(labelsize=TICK_FONT_SIZE)
        bar.ax.set_ylabel(
            f"speed, {self.unit}", fontsize=AXIS_FONT_SIZE, rotation=0, ha="right", va="center", labelpad=8
        )


def _colours_of(speeds_kmh: Floats) -> ListedColormap:
    fastest = max(COLOUR_AT_KMH)
    stops = [(speed / fastest, colour) for speed, colour in COLOUR_AT_KMH.items()]
    blend = LinearSegmentedColormap.from_list("speed", stops)
    return ListedColormap(blend(speeds_kmh / fastest))

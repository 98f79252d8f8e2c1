"""What the report's script needs to show measured speeds. Segments are in the user's order."""

from typing import TypedDict

import numpy as np
import pandas as pd

from corridor.arrays import Floats, Ints, Mask
from corridor.report import palette
from corridor.report.html.playback import ListedColumn
from corridor.report.readable import EMPTY_CELL
from corridor.report.standing_queues import ever_measured
from corridor.result.measured_study import MeasuredStudy
from corridor.schema import MPH

MOST_CELLS = 600_000
"""Segments times the slider's periods, which take about 4 MB of the report with their speeds."""

INTERPOLATED_MARK = "~"


class MeasuredData(TypedDict):
    column: str
    """Its name in the table."""
    unit: str
    by_period: ListedColumn | None
    """For the slider's periods."""
    at_its_worst: list[str]
    was_measured: list[bool]
    """In any period."""
    not_slow_colour: str | None
    """With speeds alone: that of a segment with a speed and without a letter."""


def measured_data(study: MeasuredStudy, slider_periods: Ints | None, in_mph: bool) -> MeasuredData:
    order = study.net.order
    kmh_per_unit = MPH if in_mph else 1

    worst_periods, column_of_segment = np.unique(study.worst_period[order], return_inverse=True)
    field = study.speeds.field(worst_periods)
    worst = _listed(
        field.speed_kmh[order, column_of_segment] / kmh_per_unit, field.is_estimated[order, column_of_segment]
    )

    by_period = None
    if slider_periods is not None:
        field = study.speeds.field(slider_periods)
        by_period = _listed(field.speed_kmh[order].ravel() / kmh_per_unit, field.is_estimated[order].ravel())

    return MeasuredData(
        column="measured_mph" if in_mph else "measured_kmh",
        unit="mi/h" if in_mph else "km/h",
        by_period=by_period,
        at_its_worst=[worst["texts"][position] for position in worst["positions"]],
        was_measured=ever_measured(study)[order].tolist(),
        not_slow_colour=None if study.has_volumes else palette.NOT_SLOW_WHITE,
    )


def _listed(speeds: Floats, is_interpolated: Mask) -> ListedColumn:
    """As whole numbers, so that few texts are sent. The texts of interpolated speeds follow all the others."""
    positions, figures = pd.factorize(np.round(speeds), use_na_sentinel=False)
    texts = [EMPTY_CELL if np.isnan(figure) else f"{figure:.0f}" for figure in figures.tolist()]

    positions = positions + len(texts) * is_interpolated
    texts += [INTERPOLATED_MARK + text for text in texts]
    return ListedColumn(texts=texts, positions=positions.tolist())

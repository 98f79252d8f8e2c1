"""Stops at counts that are as likely to be vehicles in each period as veh/h."""

import numpy as np

from corridor.demand.counts.detector_check import MOST_ON_A_LANE_VPH
from corridor.demand.counts.fitting import CountFitter
from corridor.demand.counts.placing import PlacedCounts
from corridor.errors import CorridorError
from corridor.read.counts.own.tallies import highest_but_outliers
from corridor.read.traffic.period_rules import length_text
from corridor.read.traffic.series import DemandTable


def refuse_an_unclear_unit(table: DemandTable, placed: PlacedCounts, fitter: CountFitter) -> None:
    """They are veh/h only if, as vehicles in each period, they would be more than the lanes can carry."""
    rows = [row for row, station in enumerate(placed.ids) if station in table.peak_vph_if_tallied]
    if not rows:
        return

    peak_vph = np.array([table.peak_vph_if_tallied[placed.ids[row]] for row in rows])
    if highest_but_outliers(peak_vph / fitter.lanes[placed.arc[rows]]) > MOST_ON_A_LANE_VPH:
        return

    lengths = table.periods.lengths
    period = "each period" if lengths is None else length_text(lengths)
    option = "--per-period and --period-minutes" if lengths is None else "--per-period"
    raise CorridorError(
        f"{table.name}: the header states no unit, and the figures are low enough to be vehicles in {period}. "
        f"If they are, give {option}. If they are veh/h, give --column 'veh/h=*', or add (veh/h) to the header."
    )

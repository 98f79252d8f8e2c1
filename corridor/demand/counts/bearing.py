"""How far the counts reach into the flows that they do not determine.

A count bears on a flow, which is then estimated, if the flow is

1. on the same road as a determined one, and a few junctions from it;
2. on the same road as two determined ones, and between them; or
3. on a ramp of any of these.

A count does not bear on the road at a ramp's other end. Arrays are arcs by periods.
"""

import numpy as np

from corridor.arrays import Floats, Ints, Mask
from corridor.demand.counts.arcs import Arcs

MOST_JUNCTIONS_BEYOND = 4
"""Two interchanges, each with an exit and an on-ramp."""

MOST_JUNCTIONS_BETWEEN = 20


class Bearing:
    def __init__(self, arcs: Arcs) -> None:
        merging = arcs.net.has_on_ramp
        parting = arcs.net.has_exit

        # For each point where flows join or part: the road before it, the road after it, and the ramp.
        self._before = np.concatenate([arcs.of_mainline_in[merging], arcs.of_segment[parting]])
        self._after = np.concatenate([arcs.of_segment[merging], arcs.of_mainline_out[parting]])
        self._ramp = np.concatenate([arcs.of_on_ramp[merging], arcs.of_exit[parting]])

    def is_out_of_reach(self, is_undetermined: Mask) -> Mask:
        """The arcs on which no count bears."""
        if not is_undetermined.any():
            return is_undetermined

        at_a_count = np.where(is_undetermined, np.nan, 0.0)
        since_a_count = _passed_along(at_a_count, self._before, self._after, gain=1)
        until_a_count = _passed_along(at_a_count, self._after, self._before, gain=1)

        is_near = np.fmin(since_a_count, until_a_count) <= MOST_JUNCTIONS_BEYOND
        is_between = since_a_count + until_a_count <= MOST_JUNCTIONS_BETWEEN
        is_on_a_counted_road = is_near | is_between

        is_in_reach = is_on_a_counted_road.copy()
        np.logical_or.at(
            is_in_reach, self._ramp, is_on_a_counted_road[self._before] & is_on_a_counted_road[self._after]
        )
        return ~is_in_reach

    def higher_of_the_nearest(self, figures: Floats) -> Floats:
        """Where a figure is NaN: the higher of the next ones upstream and downstream on its road, if there are any."""
        upstream = _passed_along(figures, self._before, self._after)
        downstream = _passed_along(figures, self._after, self._before)
        return np.asarray(np.fmax(upstream, downstream))


def _passed_along(figures: Floats, source: Ints, target: Ints, gain: float = 0) -> Floats:
    """Fill each NaN from the arc next to it, adding `gain` at each junction."""
    figures = figures.copy()
    for _ in range(MOST_JUNCTIONS_BETWEEN):
        is_filled = np.isnan(figures[target]) & ~np.isnan(figures[source])
        if not is_filled.any():
            break

        figures[target] = np.where(is_filled, figures[source] + gain, figures[target])

    return figures

"""Chapter 13: traffic that crosses the general lanes between a ramp and a managed lane's opening costs capacity."""

import numpy as np

from corridor.arrays import Floats, Mask, Notes, is_stated, where_true, with_default
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.base import as_column
from corridor.network.model import Network

NO_FLOW = 1e-9
"""Stands in for no flow, which has no logarithm."""


def capacity_reduction(cross_weave_pch: Floats, length_ft: Floats, lanes: Floats) -> Floats:
    """CRF = -0.0897 + 0.0252 ln CW - 0.00001453 L + 0.002967 N, at least 0 (eq. 13-24)."""
    reduction = -0.0897 + 0.0252 * np.log(np.maximum(cross_weave_pch, NO_FLOW)) - 0.00001453 * length_ft
    return np.maximum(reduction + 0.002967 * lanes, 0)


class CrossWeaves:
    def __init__(self, net: Network, log: Log) -> None:
        self._net = net
        self._vph = net.numbers("cross_weave_vph")
        self._share = net.numbers("cross_weave_pct") / 100
        self._length_ft = net.numbers("cross_weave_length_ft")

        self._is_crossed: Mask = ((self._vph > 0) | (self._share > 0)) & ~net.is_ramp
        self._rows = np.flatnonzero(self._is_crossed)
        self._check(log)

    def _check(self, log: Log) -> None:
        net = self._net
        for segment in where_true(self._is_crossed):
            place = net.places[segment]
            if net.is_managed[segment]:
                log.error(f"{place}: a cross-weave slows the general lanes. Move its columns to their row.")
            elif self._vph[segment] > 0 and self._share[segment] > 0:
                log.error(f"{place} has both cross_weave_vph and cross_weave_pct. Empty one of them.")
            elif np.isnan(self._length_ft[segment]):
                log.error(
                    f"{place}, column 'cross_weave_length_ft' is empty. Enter the distance from the ramp's gore to the "
                    "start of the opening."
                )

    def _flow(self, flows: Flows, cars_per_vehicle: Floats) -> Floats:
        """CW in pc/h, with a row for each crossed segment. It is a part of the segment's flow, and so no larger."""
        volume = flows.volume[self._rows]
        stated = as_column(with_default(self._vph[self._rows], 0))
        by_share = as_column(with_default(self._share[self._rows], 0)) * volume
        return np.minimum(stated + by_share, volume) * cars_per_vehicle[self._rows]

    def _reduction(self, flow: Floats) -> Floats:
        return capacity_reduction(flow, as_column(self._length_ft[self._rows]), as_column(self._net.lanes[self._rows]))

    def reduced(self, caf: Floats, flows: Flows, cars_per_vehicle: Floats) -> Floats:
        """All segments' CAF, times 1 - CRF (eq. 13-25)."""
        if len(self._rows) == 0:
            return caf

        caf = np.broadcast_to(caf, flows.volume.shape).copy()
        caf[self._rows] *= 1 - self._reduction(self._flow(flows, cars_per_vehicle))
        return caf

    def notes(self) -> Notes:
        has_no_flow = ~is_stated(self._vph) & ~is_stated(self._share)
        return {
            "capacity reduced for a cross-weave, by an equation whose range of validity we have not found": (
                self._is_crossed
            ),
            "cross_weave_vph does not change with the period or with growth": self._is_crossed & (self._vph > 0),
            "cross_weave_length_ft is not used without cross_weave_vph or cross_weave_pct": (
                is_stated(self._length_ft) & has_no_flow
            ),
        }

    def worksheet(self, flows: Flows, cars_per_vehicle: Floats, segment: int, period: int) -> list[str]:
        if not self._is_crossed[segment]:
            return []

        row = int(np.searchsorted(self._rows, segment))
        flow = self._flow(flows, cars_per_vehicle)
        reduction = self._reduction(flow)[row, period]
        return [
            f"cross-weave: CW = {flow[row, period]:.1f} pc/h, L = {self._length_ft[segment]:.0f} ft",
            f"CRF = max(0, -0.0897 + 0.0252 ln CW - 0.00001453 L + 0.002967 N) = {reduction:.4f}; CAF includes 1 - CRF",
        ]

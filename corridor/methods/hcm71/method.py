"""Rates a network by edition 7.1 of the HCM."""

import numpy as np

from corridor.arrays import Floats, Notes
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.base import Settings, as_column, on_all_segments
from corridor.methods.capacities import Capacities, Driving
from corridor.methods.hcm.inputs import SHORTEST_WEAVE_FT
from corridor.methods.hcm.method import Hcm
from corridor.methods.hcm.segments import Workings
from corridor.methods.hcm.worksheet import Worksheets, figures_of
from corridor.methods.hcm71.equations import JUNCTION_DENSITY_AT_CAPACITY
from corridor.methods.hcm71.inputs import Inputs71
from corridor.methods.hcm71.segments import Segments71, turbulence_of
from corridor.methods.hcm71.worksheet import Worksheets71
from corridor.schema import MPH

TOO_LONG = (
    "no weave by the 7th edition's L_MAX, but rated as one: we have not found whether edition 7.1 keeps that limit"
)
TOO_SHORT = f"under the {SHORTEST_WEAVE_FT} ft at which the 7th edition's weaves begin"


class Hcm71(Hcm):
    title = "HCM edition 7.1"
    worksheets: type[Worksheets] = Worksheets71
    segments: Segments71

    def _segments(self, settings: Settings, log: Log) -> Segments71:
        return Segments71(Inputs71(self.net, log), settings.parameters)

    def capacities(self, flows: Flows) -> Capacities:
        """A junction passes at most C a lane, with the W of the demand."""
        rows = self.segments.rows
        workings = self.segments.work_out(flows)
        at_junctions = turbulence_of(workings).C * as_column(self.net.lanes[rows]) / workings.rates.per_vehicle[rows]

        capacities = super().capacities(flows)
        capacities.segment[rows] = np.minimum(capacities.segment[rows], at_junctions)
        return capacities

    def driving(self, flows: Flows) -> Driving:
        rows = self.segments.rows
        at_capacity_kmh = turbulence_of(self.segments.work_out(flows)).C / JUNCTION_DENSITY_AT_CAPACITY * MPH

        driving = super().driving(flows)
        driving.speed_at_capacity_kmh[rows] = np.minimum(at_capacity_kmh, driving.speed_kmh[rows])
        return driving

    def _checks_by_name(self, workings: Workings) -> dict[str, Floats]:
        x = on_all_segments(self.net, self.segments.rows, turbulence_of(workings).x_junction, np.nan)
        is_weave = as_column(self.net.is_weave)
        return super()._checks_by_name(workings) | {
            "weave capacity": np.where(is_weave, x, np.nan),
            "junction": np.where(is_weave, np.nan, x),
        }

    def _density_that_sets_the_letter(self, workings: Workings) -> Floats:
        density = workings.density.copy()
        density[self.segments.rows] = turbulence_of(workings).D
        return density

    def _notes_on_weave_lengths(self, workings: Workings) -> Notes:
        net = self.net
        short_length = self.segments.inputs.weaves.short_length
        return {
            TOO_LONG: on_all_segments(net, net.weaves, short_length >= workings.weaves.L_MAX, False),
            TOO_SHORT: on_all_segments(net, net.weaves, short_length < SHORTEST_WEAVE_FT, False),
        }

    def _junction_values(self, workings: Workings, segment: int) -> dict[str, float]:
        if not self.segments.inputs.is_turbulent[segment]:
            return {}

        values = figures_of(turbulence_of(workings), self.segments.row_of(segment), 0)
        del values["x_junction"]
        if not self.net.is_weave[segment]:
            del values["q"]
            return values

        row = segment - self.net.weaves.start
        streams = figures_of(workings.weaves, row, 0)
        del values["v_R"]
        values |= {name: streams[name] for name in ("v_RF", "v_FR", "v_RR")}
        return values | figures_of(self.segments.inputs.weave_lanes, row, 0)

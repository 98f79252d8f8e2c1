"""Works through edition 7.1 for all segments."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Letters, Mask
from corridor.demand.flows import Flows
from corridor.methods.base import as_column, on_all_segments
from corridor.methods.hcm.basic import SLOWEST_MPH, BasicCurve, Road, basic_curve
from corridor.methods.hcm.checks import FlowRates, capacity_checks, flow_rates, mainline_capacity
from corridor.methods.hcm.segments import JunctionGroup, Segments, Workings
from corridor.methods.hcm.weave import WeaveSteps
from corridor.methods.hcm71 import equations
from corridor.methods.hcm71.inputs import Inputs71
from corridor.methods.letters import is_over_capacity, letters
from corridor.parameters import Parameters

SCALE = "hcm71_junction"


class Turbulence(NamedTuple):
    """With a row for each junction that the model rates."""

    v_R: Floats
    """The ramp's flow at a merge or diverge."""
    q: Floats
    """The weighted weaving flow in a weave."""
    W: Floats
    S_b: Floats
    S: Floats
    D: Floats
    C: Floats
    x_junction: Floats


@dataclass(frozen=True)
class Workings71(Workings):
    """Of the 7th edition's `weaves`, only the streams and L_MAX are used."""

    turbulence: Turbulence


class Segments71(Segments):
    inputs: Inputs71

    def __init__(self, inputs: Inputs71, parameters: Parameters) -> None:
        super().__init__(inputs, parameters)
        self.rows = np.flatnonzero(inputs.is_turbulent)

        # A stated capacity replaces a junction's basic check. If it bent the curve too, C would fall below it.
        self.bends_the_curve &= ~inputs.is_turbulent

    def row_of(self, junction: int) -> int:
        return int(np.searchsorted(self.rows, junction))

    def _junction_groups(self) -> list[JunctionGroup]:
        """The 7th edition's lane shares are gone."""
        return []

    def _work_out(self, flows: Flows) -> Workings71:
        rows = self.rows
        rates = flow_rates(self.inputs, flows)
        road = self.inputs.road(flows, rates.per_vehicle)
        capacity = mainline_capacity(self.inputs, road, rates)

        # Every segment as a basic one.
        bent_road = self._bent_to(capacity, road)
        curve = basic_curve(rates.whole, bent_road)
        weaves = self._weaves(flows, road, rates)
        weave_is_basic = np.ones(weaves.L_MAX.shape, bool)
        checks = capacity_checks(self.inputs, flows, road, rates, capacity, weaves, weave_is_basic)

        # The junctions.
        turbulence = self._turbulence(road, rates, curve, weaves)
        checks.largest[rows] = np.maximum(checks.largest[rows], turbulence.x_junction)
        is_overloaded = is_over_capacity(checks.largest)

        speed = np.maximum(curve.S, SLOWEST_MPH)
        speed[rows] = turbulence.S
        speed, managed = self._speeds_in_the_network(speed, flows, curve.v_p, bent_road, is_overloaded)
        density = curve.v_p / speed

        # Our rule: a slow segment before a junction lowers its speed, but not its letter, so that F begins at x = 1.
        density_for_the_letter = density.copy()
        density_for_the_letter[rows] = turbulence.D
        los = self._letters(density_for_the_letter, weave_is_basic, [], checks.largest, is_overloaded)

        return Workings71(
            road, rates, curve, weaves, weave_is_basic, [], managed, checks, speed, density, los, turbulence
        )

    def _turbulence(self, road: Road, rates: FlowRates, curve: BasicCurve, weaves: WeaveSteps) -> Turbulence:
        net = self.net
        rows = self.rows
        curve = BasicCurve(*(figures[rows] for figures in curve))
        lanes = self.inputs.weave_lanes
        is_two_sided = self.inputs.weaves.is_two_sided

        q = equations.weighted_weaving_flow(weaves.v_RF, weaves.v_FR, weaves.v_RR, lanes, is_two_sided)
        as_simple = equations.weave_intensity(q, road.lanes[net.weaves], lanes.L_S, equations.SIMPLE_WEAVE)
        as_complex = equations.weave_intensity(q, road.lanes[net.weaves], lanes.L_S, equations.COMPLEX_WEAVE)

        is_merge = net.is_merge[rows]
        is_diverge = net.is_diverge[rows]
        v_r = np.where(as_column(is_merge), rates.on_ramp[rows], rates.exit[rows])
        length_ft = as_column(self.inputs.speed_change_length[rows])

        intensity = np.empty(v_r.shape)
        intensity[is_merge] = equations.merge_intensity(v_r[is_merge], length_ft[is_merge])
        intensity[is_diverge] = equations.diverge_intensity(v_r[is_diverge], length_ft[is_diverge])
        intensity[net.is_weave[rows]] = np.where(lanes.is_simple | is_two_sided, as_simple, as_complex)

        # Up to capacity the speed is at least v / 35. Beyond, it is never shown, and only has to stay above 0.
        capacity = equations.junction_capacity(curve, road.ffs[rows], intensity)
        at_capacity = capacity / equations.JUNCTION_DENSITY_AT_CAPACITY
        speed = np.maximum(equations.junction_speed(curve, intensity), np.minimum(at_capacity, SLOWEST_MPH))

        return Turbulence(
            v_R=v_r,
            q=on_all_segments(net, net.weaves, q, np.nan)[rows],
            W=intensity,
            S_b=curve.S,
            S=speed,
            D=curve.v_p / speed,
            C=capacity,
            x_junction=curve.v_p / capacity,
        )

    def letters_by_density(self, density: Floats, weave_is_basic: Mask) -> Letters:
        """Junctions have one scale, on collector roads too."""
        los = letters(density, self.limits["hcm_basic"])
        los[self.rows] = letters(density[self.rows], self.limits[SCALE])
        return los


def turbulence_of(workings: Workings) -> Turbulence:
    assert isinstance(workings, Workings71)
    return workings.turbulence

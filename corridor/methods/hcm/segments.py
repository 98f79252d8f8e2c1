"""Works through the HCM's chapters for all segments: flows, capacity checks, speeds, densities and letters."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Letters, Mask, where_true
from corridor.demand.flows import Flows
from corridor.methods.base import as_column
from corridor.methods.hcm.basic import SLOWEST_MPH, BasicCurve, Road, basic_curve
from corridor.methods.hcm.checks import CapacityChecks, FlowRates, capacity_checks, flow_rates, mainline_capacity
from corridor.methods.hcm.diverge import rate_diverge
from corridor.methods.hcm.facility import Recovery
from corridor.methods.hcm.inputs import Inputs
from corridor.methods.hcm.managed_lanes import ManagedCurve
from corridor.methods.hcm.merge import rate_merge
from corridor.methods.hcm.neighbours import Neighbours
from corridor.methods.hcm.ramp_junctions import AdjacentRamp, Form, InfluenceArea, Ramp
from corridor.methods.hcm.weave import WeaveSteps, rate_weave
from corridor.methods.letters import F, is_over_capacity, letters
from corridor.parameters import Parameters


class JunctionGroup(NamedTuple):
    """Merges or diverges of one form."""

    is_merge: bool
    form: Form
    rows: Ints


@dataclass(frozen=True)
class Workings:
    """A rating with its intermediate values."""

    road: Road
    rates: FlowRates
    curve: BasicCurve
    weaves: WeaveSteps
    weave_is_basic: Mask
    """With a row for each weave: it has the basic check and curve, as from L_MAX on."""
    areas: list[InfluenceArea]
    """One for each group of junctions."""
    managed: ManagedCurve
    """With a row for each managed lane."""
    checks: CapacityChecks
    speed: Floats
    density: Floats
    los: Letters


class Segments:
    def __init__(self, inputs: Inputs, parameters: Parameters) -> None:
        net = inputs.net
        self.net = net
        self.limits = parameters.limits
        self.inputs = inputs
        self.neighbours = Neighbours(net, self.inputs.length_ft)
        self.recovery = Recovery(net, self.inputs.length_ft, self.neighbours.is_overlap)

        self.groups = self._junction_groups()
        self.place_in_groups: dict[int, tuple[int, int]] = {}
        for number, group in enumerate(self.groups):
            for row, junction in enumerate(group.rows.tolist()):
                self.place_in_groups[junction] = number, row

        self.bends_the_curve: Mask = inputs.has_stated_capacity & ~net.is_weave
        self.stands_alone: Mask = net.is_entry & net.is_end
        self._overlaps = np.flatnonzero(self.neighbours.is_overlap)

    def _junction_groups(self) -> list[JunctionGroup]:
        net = self.net
        lanes = net.lanes
        is_on_the_left = net.texts("ramp_side") == "left"

        members: dict[tuple[bool, Form], list[int]] = {}
        for junction in where_true(self.inputs.has_influence_area):
            form = Form(int(lanes[junction]), int(net.ramp_lanes[junction]), bool(is_on_the_left[junction]))
            members.setdefault((bool(net.is_merge[junction]), form), []).append(junction)

        return [JunctionGroup(is_merge, form, np.array(rows)) for (is_merge, form), rows in members.items()]

    def work_out(self, flows: Flows) -> Workings:
        """Letters, speeds and densities may be asked for one after the other, and are worked out only once."""
        workings = flows.worked_out.get(self)
        if not isinstance(workings, Workings):
            workings = self._work_out(flows)
            flows.worked_out[self] = workings

        return workings

    def _work_out(self, flows: Flows) -> Workings:
        rates = flow_rates(self.inputs, flows)
        road = self.inputs.road(flows, rates.per_vehicle)
        capacity = mainline_capacity(self.inputs, road, rates)

        bent_road = self._bent_to(capacity, road)
        curve = basic_curve(rates.whole, bent_road)
        weaves = self._weaves(flows, road, rates)
        weave_is_basic = self.inputs.weaves.short_length >= weaves.L_MAX
        areas = [self._influence_area(group, road, rates) for group in self.groups]

        checks = capacity_checks(self.inputs, flows, road, rates, capacity, weaves, weave_is_basic)
        is_overloaded = is_over_capacity(checks.largest)

        speed = self._own_speeds(curve, weaves, weave_is_basic, areas)
        speed, managed = self._speeds_in_the_network(speed, flows, curve.v_p, bent_road, is_overloaded)

        density = curve.v_p / speed
        los = self._letters(density, weave_is_basic, areas, checks.largest, is_overloaded)
        return Workings(road, rates, curve, weaves, weave_is_basic, areas, managed, checks, speed, density, los)

    # The chapters

    def _bent_to(self, capacity: Floats, road: Road) -> Road:
        """A stated `capacity` bends the speed-flow curve like the CAF that gives it, so that x = 1 is LOS E.

        At a weave it only checks the flow beyond the exit, and leaves the curve alone.
        """
        if not self.bends_the_curve.any():
            return road

        equivalent_caf = capacity / (road.unadjusted_lane_capacity * road.lanes)
        return road._replace(caf=np.where(as_column(self.bends_the_curve), equivalent_caf, road.caf))

    def _weaves(self, flows: Flows, road: Road, rates: FlowRates) -> WeaveSteps:
        """As in the manual, all four streams take the heavy share of the whole."""
        rows = self.net.weaves
        per_vehicle = rates.per_vehicle[rows]
        return rate_weave(
            v=rates.whole[rows],
            v_on=flows.on_volume[rows] * per_vehicle,
            v_off=flows.off_volume[rows] * per_vehicle,
            v_rr=flows.ramp_to_ramp_or_default(self.net) * per_vehicle,
            road=road.rows(rows),
            layout=self.inputs.weaves,
        )

    def _influence_area(self, group: JunctionGroup, road: Road, rates: FlowRates) -> InfluenceArea:
        inputs = self.inputs
        rows = group.rows
        road = road.rows(rows)
        speed_change_length = as_column(inputs.speed_change_length[rows])

        junction_before = self.neighbours.upstream.junction[rows]
        junction_after = self.neighbours.downstream.junction[rows]
        feet_before = as_column(self.neighbours.feet_to_upstream_ramp[rows])
        exit_after = AdjacentRamp(rates.exit[junction_after], as_column(self.neighbours.feet_to_downstream_ramp[rows]))

        if group.is_merge:
            v_r = rates.on_ramp[rows]
            v_f = np.maximum(rates.whole[rows] - v_r, 0)
            ramp = Ramp(as_column(inputs.on_ramp_ffs[rows]), speed_change_length)
            exit_before = AdjacentRamp(rates.exit[junction_before], feet_before)
            return rate_merge(v_f, v_r, group.form, road, ramp, exit_before, exit_after)

        ramp = Ramp(as_column(inputs.exit_ffs[rows]), speed_change_length)
        entry_before = AdjacentRamp(rates.on_ramp[junction_before], feet_before)
        return rate_diverge(rates.whole[rows], rates.exit[rows], group.form, road, ramp, entry_before, exit_after)

    # Speeds and letters

    def _own_speeds(
        self, curve: BasicCurve, weaves: WeaveSteps, weave_is_basic: Mask, areas: list[InfluenceArea]
    ) -> Floats:
        net = self.net
        speed = np.maximum(curve.S, SLOWEST_MPH)
        speed[net.weaves] = np.where(weave_is_basic, speed[net.weaves], weaves.S)

        # Along a facility, a merge or diverge is no faster than the basic curve. One that stands alone is in none.
        for group, area in zip(self.groups, areas, strict=True):
            stands_alone = as_column(self.stands_alone[group.rows])
            speed[group.rows] = np.where(stands_alone, area.S, np.minimum(area.S, speed[group.rows]))

        return speed

    def _speeds_in_the_network(
        self, own_speed: Floats, flows: Flows, v_p: Floats, road: Road, is_overloaded: Mask
    ) -> tuple[Floats, ManagedCurve]:
        """The general lanes are rated first, since the managed lanes beside them feel their density."""
        lanes = self.inputs.managed
        density = flows.density_met
        if density is None and lanes.have_lanes_beside:
            own_speed[lanes.rows] = lanes.curve(v_p, road, density=None).S
            speed = self._along_the_roads(own_speed.copy(), road, is_overloaded)
            density = np.where(is_overloaded, np.inf, v_p / speed)

        managed = lanes.curve(v_p, road, density)
        own_speed[lanes.rows] = managed.S
        return self._along_the_roads(own_speed, road, is_overloaded), managed

    def _along_the_roads(self, speed: Floats, road: Road, is_overloaded: Mask) -> Floats:
        """Lowers the speeds in place."""
        # Over capacity there is no speed. An infinite one slows no other segment.
        speed[is_overloaded] = np.inf

        # An overlap takes the lower of the diverge's speed and the merge's. The merge's is not final until speeds
        # have been carried downstream, so `Recovery` passes it on, with nothing regained.
        diverges = self.neighbours.downstream.junction[self._overlaps]
        speed[self._overlaps] = np.minimum(speed[self._overlaps], speed[diverges])

        self.recovery.limit(speed, road.ffs)
        return speed

    def letters_by_density(self, density: Floats, weave_is_basic: Mask) -> Letters:
        """From the density over all lanes: on a weave's limits, or else on the basic ones."""
        net = self.net
        los = letters(density, self.limits["hcm_basic"])

        as_freeway_weave = letters(density[net.weaves], self.limits["hcm_weave"])
        as_collector_weave = letters(density[net.weaves], self.limits["hcm_collector_weave"])
        is_collector = as_column(self.inputs.is_collector_weave[net.weaves])
        as_weave = np.where(is_collector, as_collector_weave, as_freeway_weave)
        los[net.weaves] = np.where(weave_is_basic, los[net.weaves], as_weave)
        return los

    def _letters(
        self, density: Floats, weave_is_basic: Mask, areas: list[InfluenceArea], x: Floats, is_overloaded: Mask
    ) -> Letters:
        net = self.net
        los = self.letters_by_density(density, weave_is_basic)
        for group, area in zip(self.groups, areas, strict=True):
            los[group.rows] = letters(area.D_R, self.limits["hcm_ramp"])

        # Our rule: a ramp has only its capacity check, and takes its letter from the HBS's limits.
        los[net.ramps] = letters(x[net.ramps], self.limits["hbs"])
        los[is_overloaded] = F

        # An overlap takes the worse letter of its merge and diverge, unless its own density gives a worse one still.
        merges = self.neighbours.upstream.junction[self._overlaps]
        diverges = self.neighbours.downstream.junction[self._overlaps]
        los[self._overlaps] = np.maximum(los[self._overlaps], np.maximum(los[merges], los[diverges]))
        return los

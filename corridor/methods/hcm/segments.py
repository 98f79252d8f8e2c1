"""Works through the HCM's chapters for all segments: flows, capacity checks, speeds, densities and letters."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Letters, Mask, safe_divide, where_true
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.base import as_column
from corridor.methods.hcm.basic import SLOWEST_MPH, BasicCurve, Road, basic_curve
from corridor.methods.hcm.diverge import rate_diverge
from corridor.methods.hcm.facility import Recovery
from corridor.methods.hcm.inputs import Inputs
from corridor.methods.hcm.merge import rate_merge
from corridor.methods.hcm.neighbours import Neighbours
from corridor.methods.hcm.ramp_junctions import AdjacentRamp, Form, InfluenceArea, Ramp
from corridor.methods.hcm.weave import WeaveSteps, rate_weave
from corridor.methods.letters import F, is_over_capacity, letters
from corridor.network.model import Network
from corridor.parameters import Parameters


class JunctionGroup(NamedTuple):
    """Merges or diverges of one form."""

    is_merge: bool
    form: Form
    rows: Ints


class FlowRates(NamedTuple):
    """In pc/h at the peak: v = V / (PHF f_HV)."""

    phf: Floats
    per_vehicle: Floats
    """1 / (PHF f_HV) of the whole flow."""
    whole: Floats
    on_ramp: Floats
    """With a row for each junction, like `exit`."""
    exit: Floats


class CapacityChecks(NamedTuple):
    """Demand over capacity."""

    capacity: Floats
    """That of `mainline`, in pc/h."""
    mainline: Floats
    """With a row for each segment. It is 0 at a weave that has no such check."""
    on_ramp: Floats
    """With a row for each merge and weave."""
    exit: Floats
    """With a row for each weave and diverge."""
    largest: Floats


class Workings(NamedTuple):
    """A rating with its intermediate values."""

    rates: FlowRates
    curve: BasicCurve
    weaves: WeaveSteps
    is_too_long_to_weave: Mask
    """With a row for each weave."""
    areas: list[InfluenceArea]
    """One for each group of junctions."""
    checks: CapacityChecks
    speed: Floats
    density: Floats
    los: Letters


class Segments:
    def __init__(self, net: Network, parameters: Parameters, log: Log) -> None:
        self.net = net
        self.limits = parameters.limits
        self.inputs = Inputs(net, log)
        self.neighbours = Neighbours(net, self.inputs.length_ft)
        self.recovery = Recovery(net, self.inputs.length_ft, self.inputs.road.ffs[:, 0], self.neighbours.is_overlap)

        self.groups = self._junction_groups()
        self.place_in_groups: dict[int, tuple[int, int]] = {}
        for number, group in enumerate(self.groups):
            for row, junction in enumerate(group.rows.tolist()):
                self.place_in_groups[junction] = number, row

        self.stands_alone: Mask = net.is_entry & net.is_end
        self.drops_a_lane: Mask = net.is_diverge & (net.through_lanes < net.lanes)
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
        rates = self._flow_rates(flows)
        capacity = self._mainline_capacity(rates)

        curve = basic_curve(rates.whole, self._road_with(capacity))
        weaves = self._weaves(flows, rates)
        is_too_long_to_weave = self.inputs.weaves.short_length >= weaves.L_MAX
        areas = [self._influence_area(group, rates) for group in self.groups]

        checks = self._capacity_checks(flows, rates, capacity, weaves, is_too_long_to_weave)
        is_overloaded = is_over_capacity(checks.largest)

        speed = self._speeds(curve, weaves, is_too_long_to_weave, areas, is_overloaded)
        density = curve.v_p / speed
        los = self._letters(density, is_too_long_to_weave, areas, checks.largest, is_overloaded)
        return Workings(rates, curve, weaves, is_too_long_to_weave, areas, checks, speed, density, los)

    # Flows

    def _flow_rates(self, flows: Flows) -> FlowRates:
        """v = V / (PHF f_HV), with f_HV = 1 / (1 + P_T (E_T - 1))."""
        junctions = self.net.junctions
        phf = self.inputs.phf(flows.period_minutes)
        extra_cars = as_column(self.inputs.truck_pce) - 1

        per_vehicle = (1 + flows.heavy_share * extra_cars) / phf
        per_joining_vehicle = (1 + flows.on_heavy_share * extra_cars[junctions]) / phf[junctions]
        per_leaving_vehicle = (1 + flows.off_heavy_share * extra_cars[junctions]) / phf[junctions]
        return FlowRates(
            phf=phf,
            per_vehicle=per_vehicle,
            whole=flows.volume * per_vehicle,
            on_ramp=flows.on_volume * per_joining_vehicle,
            exit=flows.off_volume * per_leaving_vehicle,
        )

    def _weaves(self, flows: Flows, rates: FlowRates) -> WeaveSteps:
        """As in the manual, all four streams take the heavy share of the whole."""
        rows = self.net.weaves
        per_vehicle = rates.per_vehicle[rows]
        return rate_weave(
            v=rates.whole[rows],
            v_on=flows.on_volume[rows] * per_vehicle,
            v_off=flows.off_volume[rows] * per_vehicle,
            v_rr=flows.ramp_to_ramp_or_default(self.net) * per_vehicle,
            road=self.inputs.road.rows(rows),
            layout=self.inputs.weaves,
        )

    def _influence_area(self, group: JunctionGroup, rates: FlowRates) -> InfluenceArea:
        inputs = self.inputs
        rows = group.rows
        road = inputs.road.rows(rows)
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

    # Capacity

    def _mainline_capacity(self, rates: FlowRates) -> Floats:
        """In pc/h. A stated `capacity` is converted as the flow is, so its ratio is veh/h over veh/h."""
        inputs = self.inputs
        capacity = as_column(inputs.capacity)
        if not inputs.has_stated_capacity.any():
            return capacity

        stated = as_column(self.net.numbers("capacity") * inputs.caf) * rates.per_vehicle
        return np.where(as_column(inputs.has_stated_capacity), stated, capacity)

    def _road_with(self, capacity: Floats) -> Road:
        """A stated `capacity` bends the speed-flow curve like the CAF that gives it, so that x = 1 is LOS E.

        At a weave it only checks the flow beyond the exit, and leaves the curve alone.
        """
        road = self.inputs.road
        bends_the_curve = self.inputs.has_stated_capacity & ~self.net.is_weave
        if not bends_the_curve.any():
            return road

        equivalent_caf = capacity / (road.unadjusted_lane_capacity * road.lanes)
        return road._replace(caf=np.where(as_column(bends_the_curve), equivalent_caf, road.caf))

    def _capacity_checks(
        self, flows: Flows, rates: FlowRates, capacity: Floats, weaves: WeaveSteps, is_too_long_to_weave: Mask
    ) -> CapacityChecks:
        """x is the largest of a segment's checks."""
        net = self.net
        inputs = self.inputs
        mainline = rates.whole / capacity

        # A diverge is checked on both sides.
        drops = np.flatnonzero(self.drops_a_lane)
        beyond_the_exit = (rates.whole[drops] - rates.exit[drops]) / as_column(inputs.through_capacity[drops])
        mainline[drops] = np.maximum(mainline[drops], beyond_the_exit)

        # A weave has checks of its own, and a mainline check only if it is rated as basic or states a capacity.
        rows = net.weaves
        against_stated = safe_divide(flows.staying_volume(rows) * rates.per_vehicle[rows], capacity[rows])
        as_basic = np.where(is_too_long_to_weave, mainline[rows], 0)
        mainline[rows] = np.where(as_column(inputs.has_stated_capacity[rows]), against_stated, as_basic)
        weave = np.where(is_too_long_to_weave, 0, np.maximum(weaves.x_density, weaves.x_weaving))

        joining = net.merges_and_weaves
        leaving = net.weaves_and_diverges
        on_ramp = rates.on_ramp[joining] / as_column(inputs.on_ramp_capacity[joining])
        exit_ramp = rates.exit[leaving] / as_column(inputs.exit_capacity[leaving])

        largest = mainline.copy()
        largest[rows] = np.maximum(largest[rows], weave)
        largest[joining] = np.maximum(largest[joining], on_ramp)
        largest[leaving] = np.maximum(largest[leaving], exit_ramp)
        return CapacityChecks(capacity, mainline, on_ramp, exit_ramp, largest)

    # Speeds and letters

    def _speeds(
        self,
        curve: BasicCurve,
        weaves: WeaveSteps,
        is_too_long_to_weave: Mask,
        areas: list[InfluenceArea],
        is_overloaded: Mask,
    ) -> Floats:
        net = self.net
        speed = np.maximum(curve.S, SLOWEST_MPH)
        speed[net.weaves] = np.where(is_too_long_to_weave, speed[net.weaves], weaves.S)

        # Along a facility, a merge or diverge is no faster than the basic curve.
        for group, area in zip(self.groups, areas, strict=True):
            stands_alone = as_column(self.stands_alone[group.rows])
            speed[group.rows] = np.where(stands_alone, area.S, np.minimum(area.S, speed[group.rows]))

        # Over capacity there is no speed. An infinite one slows no other segment.
        speed[is_overloaded] = np.inf

        # An overlap takes the lower of two speeds: the diverge's here, and the merge's as it recovers nothing.
        diverges = self.neighbours.downstream.junction[self._overlaps]
        speed[self._overlaps] = np.minimum(speed[self._overlaps], speed[diverges])

        self.recovery.limit(speed)
        return speed

    def _letters(
        self, density: Floats, is_too_long_to_weave: Mask, areas: list[InfluenceArea], x: Floats, is_overloaded: Mask
    ) -> Letters:
        net = self.net
        los = letters(density, self.limits["hcm_basic"])

        as_freeway_weave = letters(density[net.weaves], self.limits["hcm_weave"])
        as_collector_weave = letters(density[net.weaves], self.limits["hcm_collector_weave"])
        is_collector = as_column(self.inputs.is_collector_weave[net.weaves])
        as_weave = np.where(is_collector, as_collector_weave, as_freeway_weave)
        los[net.weaves] = np.where(is_too_long_to_weave, los[net.weaves], as_weave)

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

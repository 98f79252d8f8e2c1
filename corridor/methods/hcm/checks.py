"""Flow rates and capacity checks. x is the largest of a segment's checks."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, look_up
from corridor.demand.flows import Flows
from corridor.methods.base import as_column
from corridor.methods.hcm.basic import Road
from corridor.methods.hcm.inputs import Inputs
from corridor.methods.hcm.weave import WeaveSteps
from corridor.methods.stated_capacity import caf_in


class FlowRates(NamedTuple):
    """In pc/h at the peak. The ramps' arrays have a row for each junction."""

    phf: Floats
    per_vehicle: Floats
    """1 / (PHF f_HV) of the whole flow."""
    per_joining_vehicle: Floats
    per_leaving_vehicle: Floats
    whole: Floats
    on_ramp: Floats
    exit: Floats


class CapacityChecks(NamedTuple):
    """Capacities in pc/h, and demand over them."""

    capacity: Floats
    """That of `mainline`."""
    on_ramp_capacity: Floats
    exit_capacity: Floats
    """Both with a row for each junction."""
    mainline: Floats
    """With a row for each segment. It is 0 at a weave that has no such check."""
    on_ramp: Floats
    """With a row for each merge and weave."""
    exit: Floats
    """With a row for each weave and diverge."""
    largest: Floats


def flow_rates(inputs: Inputs, flows: Flows) -> FlowRates:
    """v = V / (PHF f_HV), with f_HV = 1 / (1 + P_T (E_T - 1))."""
    junctions = inputs.net.junctions
    phf = inputs.phf(flows.period_minutes)
    extra_cars = as_column(inputs.truck_pce) - 1

    per_vehicle = (1 + flows.heavy_share * extra_cars) / phf
    per_joining_vehicle = (1 + flows.on_heavy_share * extra_cars[junctions]) / phf[junctions]
    per_leaving_vehicle = (1 + flows.off_heavy_share * extra_cars[junctions]) / phf[junctions]
    return FlowRates(
        phf=phf,
        per_vehicle=per_vehicle,
        per_joining_vehicle=per_joining_vehicle,
        per_leaving_vehicle=per_leaving_vehicle,
        whole=flows.volume * per_vehicle,
        on_ramp=flows.on_volume * per_joining_vehicle,
        exit=flows.off_volume * per_leaving_vehicle,
    )


def stated_capacity(inputs: Inputs, road: Road) -> Floats:
    """In veh/h, with the road's CAF; NaN where none is stated."""
    return as_column(inputs.net.numbers("capacity")) * road.caf


def mainline_capacity(inputs: Inputs, road: Road, rates: FlowRates) -> Floats:
    """That of the carriageway, or of a ramp's row. A stated `capacity` is converted as the flow is, so that its ratio
    is veh/h over veh/h."""
    net = inputs.net
    capacity = np.where(
        as_column(net.is_ramp), as_column(inputs.ramp_row_capacity) * road.caf, road.lane_capacity * road.lanes
    )
    if not inputs.has_stated_capacity.any():
        return capacity

    return np.where(as_column(inputs.has_stated_capacity), stated_capacity(inputs, road) * rates.per_vehicle, capacity)


def checks_its_lane_drop(inputs: Inputs) -> Mask:
    """A diverge is checked on both sides, which matters where it drops a lane. A stated `capacity` replaces both."""
    net = inputs.net
    return net.is_diverge & (net.through_lanes < net.lanes) & ~inputs.has_stated_capacity


def capacity_checks(
    inputs: Inputs, flows: Flows, road: Road, rates: FlowRates, capacity: Floats, weaves: WeaveSteps, is_too_long: Mask
) -> CapacityChecks:
    """`is_too_long` marks the weaves that are rated as basic segments."""
    net = inputs.net
    mainline = rates.whole / capacity

    drops = np.flatnonzero(checks_its_lane_drop(inputs))
    mainline[drops] = np.maximum(mainline[drops], _beyond_the_exit(inputs, road, rates, drops))
    mainline[net.weaves] = _mainline_of_weaves(inputs, flows, road, mainline[net.weaves], is_too_long)
    weave = np.where(is_too_long, 0, np.maximum(weaves.x_density, weaves.x_weaving))

    on_ramp_capacity = _ramp_capacity(inputs, flows, inputs.on_ramp_capacity, net.on_ramp, rates.per_joining_vehicle)
    exit_capacity = _ramp_capacity(inputs, flows, inputs.exit_capacity, net.off_ramp, rates.per_leaving_vehicle)
    joining = net.merges_and_weaves
    leaving = net.weaves_and_diverges
    on_ramp = rates.on_ramp[joining] / on_ramp_capacity[joining]
    exit_ramp = rates.exit[leaving] / exit_capacity[leaving]

    largest = mainline.copy()
    largest[net.weaves] = np.maximum(largest[net.weaves], weave)
    largest[joining] = np.maximum(largest[joining], on_ramp)
    largest[leaving] = np.maximum(largest[leaving], exit_ramp)
    return CapacityChecks(capacity, on_ramp_capacity, exit_capacity, mainline, on_ramp, exit_ramp, largest)


def _beyond_the_exit(inputs: Inputs, road: Road, rates: FlowRates, diverges: Ints) -> Floats:
    capacity = road.rows(diverges).lane_capacity * as_column(inputs.net.through_lanes[diverges])
    return (rates.whole[diverges] - rates.exit[diverges]) / capacity


def _mainline_of_weaves(inputs: Inputs, flows: Flows, road: Road, as_basic: Floats, is_too_long: Mask) -> Floats:
    """A weave has a mainline check only if it is rated as basic, or beyond its exit if it states a capacity."""
    net = inputs.net
    against_stated = flows.staying_volume(net.weaves) / stated_capacity(inputs, road)[net.weaves]
    return np.where(
        as_column(inputs.has_stated_capacity[net.weaves]), against_stated, np.where(is_too_long, as_basic, 0)
    )


def _ramp_capacity(inputs: Inputs, flows: Flows, by_the_manual: Floats, ramp_row: Ints, per_vehicle: Floats) -> Floats:
    """For a junction's check of its ramp. A higher `capacity` on the ramp's row holds here too. A lower one is that
    row's own limit, and is not charged to the junction. A cross-weave leaves the ramp alone."""
    net = inputs.net
    caf = caf_in(net, flows)[net.junctions]
    capacity = as_column(by_the_manual[net.junctions]) * caf

    row_states_one = look_up(net.is_ramp & inputs.has_stated_capacity, ramp_row[net.junctions], missing=False)
    if not row_states_one.any():
        return capacity

    stated = as_column(net.numbers("capacity")[ramp_row[net.junctions]]) * caf * per_vehicle
    return np.where(as_column(row_states_one), np.maximum(capacity, stated), capacity)

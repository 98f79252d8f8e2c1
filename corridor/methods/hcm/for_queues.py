"""The HCM's capacities, speeds and density scales, as the model of queues over time takes them."""

import numpy as np

from corridor.arrays import Floats, safe_divide
from corridor.demand.flows import Flows
from corridor.methods.base import as_column
from corridor.methods.capacities import Capacities, Curve, DensityScale, Driving, driving_by_ratio
from corridor.methods.hcm.basic import DENSITY_AT_CAPACITY
from corridor.methods.hcm.checks import stated_capacity
from corridor.methods.hcm.segments import Segments, Workings
from corridor.schema import MILE, MPH


def capacities(segments: Segments, flows: Flows, workings: Workings) -> Capacities:
    """C is that of the mainline check, and at a weave its own at the demand's weaving ratio. The lanes beyond a
    diverge are the next segment's limit, and not the diverge's."""
    net = segments.net
    rates = workings.rates
    checks = workings.checks

    capacity_pch = np.broadcast_to(checks.capacity, flows.volume.shape).copy()
    capacity_pch[net.weaves] = _weave_capacity(segments, workings)

    entry = Curve.without_limits(net.junctions.stop, flows.volume.shape[1])
    rows = net.merges_and_weaves
    entry.ramp_limit[rows] = checks.on_ramp_capacity[rows] / rates.per_joining_vehicle[rows]

    exit_curve = Curve.without_limits(net.junctions.stop, flows.volume.shape[1])
    rows = net.weaves_and_diverges
    exit_curve.ramp_limit[rows] = checks.exit_capacity[rows] / rates.per_leaving_vehicle[rows]

    limits_beyond = as_column((net.is_weave & segments.inputs.has_stated_capacity)[net.junctions])
    return Capacities(
        x=checks.largest,
        segment=capacity_pch / rates.per_vehicle,
        entry=entry,
        exit=exit_curve,
        beyond_exit=np.where(limits_beyond, stated_capacity(segments.inputs, workings.road)[net.junctions], np.inf),
        storage_lanes=net.lanes,
        cars_per_vehicle=_cars_per_vehicle(segments, flows),
    )


def _cars_per_vehicle(segments: Segments, flows: Flows) -> Floats:
    return 1 + flows.heavy_share * (as_column(segments.inputs.truck_pce) - 1)


def _weave_capacity(segments: Segments, workings: Workings) -> Floats:
    """In pc/h: the lesser of c_IWL N and v_W_MAX / VR; from L_MAX on, that of a basic segment."""
    road = workings.road.rows(segments.net.weaves)
    weaves = workings.weaves

    by_density = weaves.c_IWL * road.lanes * road.caf
    by_weaving_flow = safe_divide(weaves.v_W_MAX * road.caf, weaves.VR, if_empty=np.inf)
    as_basic = road.lane_capacity * road.lanes
    return np.where(workings.weave_is_basic, as_basic, np.minimum(by_density, by_weaving_flow))


def driving(segments: Segments, workings: Workings) -> Driving:
    """At capacity, traffic runs at the capacity of a lane over 45 pc/mi/ln, or at the end of a managed lane's curve.
    A ramp, to which the HCM gives no speed, follows our own curve from its free-flow speed."""
    net = segments.net
    speed = workings.speed * MPH

    lane_capacity = np.broadcast_to(workings.curve.c, speed.shape).copy()
    as_weave = workings.weaves.c_IWL * workings.road.caf[net.weaves]
    lane_capacity[net.weaves] = np.where(workings.weave_is_basic, lane_capacity[net.weaves], as_weave)
    at_capacity = np.minimum(lane_capacity / DENSITY_AT_CAPACITY * MPH, speed)

    managed = segments.inputs.managed.rows
    at_capacity[managed] = np.minimum(workings.managed.S_c * MPH, speed[managed])

    ramp_free_speed = as_column(segments.inputs.ramp_row_ffs * MPH) * workings.road.saf
    on_ramps = driving_by_ratio(ramp_free_speed[net.ramps], workings.checks.largest[net.ramps])
    speed[net.ramps] = on_ramps.speed_kmh
    at_capacity[net.ramps] = on_ramps.speed_at_capacity_kmh
    return Driving(speed, at_capacity)


def density_scale(
    segments: Segments, flows: Flows, workings: Workings, moving: Floats, delayed: Floats
) -> DensityScale:
    """The density over all lanes, from the mean number of vehicles that are moving and that are delayed.

    The PHF raises only the flow, and so only those that are moving.
    """
    net = segments.net
    cars = moving * workings.rates.per_vehicle + delayed * _cars_per_vehicle(segments, flows)
    density = cars / as_column(net.length_m / MILE * net.lanes)
    return DensityScale(density, segments.letters_by_density(density, workings.weave_is_basic), ~net.is_ramp)

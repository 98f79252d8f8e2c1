"""What the factors of an event need to know of its segment."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import is_stated, with_default
from corridor.errors import Log
from corridor.methods.base import HCM_METHODS
from corridor.methods.hcm.inputs import Inputs
from corridor.network.model import Network
from corridor.schema import MILE, MPH

MOST_RAMPS_PER_MI = 2.0
"""A short piece of road with a junction in it says little of a facility's ramp density."""

FEWEST_WEAVE_LANES = 2
FEWEST_LANES_OF_A_WIDE_MANAGED_LANE = 2
"""A single one is of another type."""


class Site(NamedTuple):
    id: str
    ffs_mph: float
    has_a_stated_speed: bool
    speed_limit_mph: float
    metropolitan: float
    """Both NaN if they are not stated."""
    ramps_per_mi: float
    is_general_freeway: bool
    """Neither a ramp nor a managed lane."""
    is_junction: bool
    shoulder_lanes: int
    """1 where the method counts an open hard shoulder as a lane."""
    states_capacity: bool
    fewest_lanes: float
    """The fewest that the method can rate it with; infinite if its rating does not follow from its lanes."""


def sites(net: Network, method: str) -> list[Site]:
    by_the_hcm = method in HCM_METHODS
    inputs = Inputs(net, Log())
    ffs_mph = np.where(net.is_ramp, inputs.ramp_row_ffs, inputs.ffs)
    speed_limit_mph = net.numbers("speed_limit_kmh") / MPH
    has_a_stated_speed = is_stated(net.numbers("ffs_mph")) | (is_stated(speed_limit_mph) & ~net.is_ramp)

    states_capacity = is_stated(net.numbers("capacity"))
    has_a_shoulder = net.flag("hard_shoulder") & ~net.is_ramp & (not by_the_hcm)

    weave_lanes = np.maximum(with_default(net.numbers("weaving_lanes"), 0), FEWEST_WEAVE_LANES)
    fewest_lanes = np.where(net.is_weave, weave_lanes, 1)
    if by_the_hcm:
        fewest_lanes[net.is_managed] = FEWEST_LANES_OF_A_WIDE_MANAGED_LANE
        ignores_its_lanes = net.is_weave & states_capacity
    elif method == "hbs":
        ignores_its_lanes = net.is_junction & (states_capacity | is_stated(net.texts("hbs_type")))
    else:
        ignores_its_lanes = net.is_junction
    fewest_lanes[ignores_its_lanes | has_a_shoulder] = np.inf

    ramps_per_mi = np.zeros(len(net))
    for road in net.roads:
        ramps = net.has_on_ramp[road].sum() + net.has_exit[road].sum()
        ramps_per_mi[road] = min(ramps / (net.length_m[road].sum() / MILE), MOST_RAMPS_PER_MI)

    return [
        Site(
            id=net.ids[segment],
            ffs_mph=float(ffs_mph[segment]),
            has_a_stated_speed=bool(has_a_stated_speed[segment]),
            speed_limit_mph=float(speed_limit_mph[segment]),
            metropolitan=float(net.numbers("metropolitan")[segment]),
            ramps_per_mi=float(ramps_per_mi[segment]),
            is_general_freeway=not (net.is_ramp[segment] or net.is_managed[segment]),
            is_junction=bool(net.is_junction[segment]),
            shoulder_lanes=int(has_a_shoulder[segment]),
            states_capacity=bool(states_capacity[segment]),
            fewest_lanes=float(fewest_lanes[segment]),
        )
        for segment in range(len(net))
    ]

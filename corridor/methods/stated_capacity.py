"""`capacity` and `caf`, which hold under every method.

A stated `capacity` (veh/h) replaces that of a basic segment, of a ramp, or of a junction's mainline check. `caf`
multiplies all of a segment's capacities, a stated one too. A `caf` or `saf` by period multiplies the segment's own.
"""

import numpy as np

from corridor.arrays import Floats, Mask, is_stated, with_default
from corridor.demand.flows import Flows
from corridor.network.model import Network


def has_stated_capacity(net: Network) -> Mask:
    return is_stated(net.numbers("capacity"))


def caf_in(net: Network, flows: Flows) -> Floats:
    """Segments by periods, or with a single column."""
    return _factor(net, "caf", flows.period_caf)


def caf_of_the_table(net: Network) -> Floats:
    """A single column, for the periods in which the demand gives none."""
    return _factor(net, "caf", by_period=None)


def saf_in(net: Network, flows: Flows) -> Floats:
    return _factor(net, "saf", flows.period_saf)


def _factor(net: Network, name: str, by_period: Floats | None) -> Floats:
    if by_period is None:
        by_period = with_default(net.numbers(f"period_{name}"), 1)[:, None]

    return with_default(net.numbers(name), 1)[:, None] * by_period


def stated_capacity(net: Network, flows: Flows) -> Floats:
    """In veh/h, with `caf`; NaN where none is stated."""
    return net.numbers("capacity")[:, None] * caf_in(net, flows)


def volume_at_mainline_check(net: Network, flows: Flows) -> Floats:
    """The whole flow: that downstream of a merge and upstream of a diverge. At a weave, the flow beyond the exit."""
    volume = flows.volume.copy()
    volume[net.weaves] = flows.staying_volume(net.weaves)
    return volume


def heavy_share_at_mainline_check(net: Network, flows: Flows) -> Floats:
    beyond_weaves = flows.staying_heavy_share(net.weaves)
    period_count = max(flows.heavy_share.shape[1], beyond_weaves.shape[1])

    share = np.broadcast_to(flows.heavy_share, (len(net), period_count)).copy()
    share[net.weaves] = beyond_weaves
    return share

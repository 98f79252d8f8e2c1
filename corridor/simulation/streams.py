"""A demand as vehicles meet it: the flow of cars and trucks at each entry, and the share that takes each exit."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, safe_divide
from corridor.demand.flows import Flows
from corridor.simulation.roads import Roads


class Streams(NamedTuple):
    """Of one class of vehicles, with a column for each period."""

    entering_vph: Floats
    """With a row for each of the roads' entries."""
    mainline_exit_share: Floats
    on_ramp_exit_share: Floats
    """With a row for each junction: the share that takes its exit, of those who came by the mainline or by its
    on-ramp. The two differ in a weave whose ramp-to-ramp flow is known."""


def streams_of(roads: Roads, flows: Flows, trucks: bool) -> Streams:
    net = roads.net

    def of_the_class(volume: Floats, heavy_share: Floats) -> Floats:
        return volume * (heavy_share if trucks else 1 - heavy_share)

    whole = of_the_class(flows.volume, flows.heavy_share)
    joining = of_the_class(flows.on_volume, flows.on_heavy_share)
    leaving = of_the_class(flows.off_volume, flows.off_heavy_share)

    mainline = whole.copy()
    mainline[net.junctions] = np.maximum(whole[net.junctions] - joining, 0)

    entering = np.zeros((len(roads.entries), whole.shape[1]))
    for row, entry in enumerate(roads.entries):
        entering[row] = joining[entry.segment] if entry.is_on_ramp else mainline[entry.segment]

    ramp_to_ramp = joining * safe_divide(leaving, whole[net.junctions])
    weaves = net.weaves
    as_stated = joining[weaves] * safe_divide(flows.ramp_to_ramp, flows.on_volume[weaves])
    least = np.maximum(leaving[weaves] - mainline[weaves], 0)
    possible = np.clip(as_stated, least, np.minimum(joining[weaves], leaving[weaves]))
    ramp_to_ramp[weaves] = np.where(np.isnan(flows.ramp_to_ramp), ramp_to_ramp[weaves], possible)

    return Streams(
        entering_vph=entering,
        mainline_exit_share=np.clip(safe_divide(leaving - ramp_to_ramp, mainline[net.junctions]), 0, 1),
        on_ramp_exit_share=np.clip(safe_divide(ramp_to_ramp, joining), 0, 1),
    )

"""Failures that an overload upstream hides: they appear once that is fixed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from corridor.arrays import Cells, Floats, Ints, Letters, Mask, object_array
from corridor.design.served import Server
from corridor.errors import Log
from corridor.methods.letters import E, F
from corridor.network.model import NO_SEGMENT, Network
from corridor.result.columns import LETTER_NAMES
from corridor.result.study import NARROWEST_SNAPSHOT, Study

NOTICEABLE_VPH = 0.5
NO_PERIOD = -1


def hidden(study: Study, target: int) -> pd.DataFrame:
    """Each segment in its worst period, with the flow that arrives once every overloaded element passes only its
    capacity. It is hidden if it misses the target, or is F, at the full demand but in no period with that flow."""
    net = study.net
    server = Server(study)
    by_demand = _by_demand(study)
    worst_period = by_demand.worst_period

    volume = np.zeros(len(net))
    arriving = np.zeros(len(net))
    passed = np.zeros(len(net))
    x_served = np.zeros(len(net))
    los_served = np.zeros(len(net), np.int8)
    held_by = np.full(len(net), None)

    for batch in study.batches(worst_period):
        served = server.serve(batch.periods)

        segments = batch.positions
        volume[segments] = served.demand[segments, batch.columns]
        arriving[segments] = served.arriving[segments, batch.columns]
        passed[segments] = served.passed[segments, batch.columns]
        x_served[segments] = served.rating.x[segments, batch.columns]
        los_served[segments] = served.rating.los[segments, batch.columns]

        holders = _Holders(net, lacking=served.demand - served.passed, holds_back=served.holds_back)
        for segment, column in zip(segments.tolist(), batch.columns.tolist(), strict=True):
            if arriving[segment] < volume[segment] - NOTICEABLE_VPH:
                held_by[segment] = holders.nearest_id(segment, column)

    segments = np.arange(len(net))
    los = by_demand.los[segments, worst_period]

    # What is F is hidden while it stays at E or better, and what only misses the target while it keeps to that.
    worst_unseen = np.where(los == F, E, target).astype(np.int8)
    is_spared = (los > worst_unseen) & (los_served <= worst_unseen) & (arriving < volume - NOTICEABLE_VPH)
    shows_in = _period_that_shows_it(by_demand, server, is_spared, worst_unseen)

    columns: dict[str, Cells] = {"id": net.ids}
    if study.periods.named:
        columns["period"] = study.periods.labels[worst_period]
    columns |= {
        "volume": volume,
        "arriving": arriving,
        "served": passed,
        "x": by_demand.x[segments, worst_period],
        "los": LETTER_NAMES[los],
        "x_served": x_served,
        "los_served": LETTER_NAMES[los_served],
        "hidden": is_spared & (shows_in == NO_PERIOD),
        "held_by": held_by,
    }
    if len(study.periods) > 1:
        columns["shows_in"] = object_array(
            None if period == NO_PERIOD else study.periods.text(period) for period in shows_in
        )

    return pd.DataFrame(columns, index=net.ids).iloc[net.order].dropna(subset="los")


def _by_demand(study: Study) -> Study:
    """With queues over time, only a segment's own failure can be hidden: one by impedance goes with its cause."""
    if not study.settings.queues:
        return study

    return Study(study.net, study.demand, replace(study.settings, queues=False, impedance=None), Log())


def _period_that_shows_it(study: Study, server: Server, is_spared: Mask, worst_unseen: Letters) -> Ints:
    """For each segment that is spared in its worst period: another in which it fails with the flow that gets there."""
    shows_in = np.full(len(study.net), NO_PERIOD)
    if len(study.periods) == 1:
        return shows_in

    for block in study.blocks(NARROWEST_SNAPSHOT):
        segments = np.flatnonzero(is_spared & (shows_in == NO_PERIOD))
        fails_by_demand = study.los[segments, block] > worst_unseen[segments, None]
        periods = block.start + np.flatnonzero(fails_by_demand.any(axis=0))
        if len(periods) == 0:
            continue

        fails = server.serve(periods).rating.los[segments] > worst_unseen[segments, None]
        first_failing_period = periods[fails.argmax(axis=1)]
        shows_in[segments] = np.where(fails.any(axis=1), first_failing_period, NO_PERIOD)

    return shows_in


class _Holders:
    """Finds the nearest overloaded element upstream, along the inflow that lacks the most."""

    def __init__(self, net: Network, lacking: Floats, holds_back: Mask) -> None:
        self._net = net
        self._lacking = lacking
        self._holds_back = holds_back
        self._known: dict[tuple[int, int], int] = {}

    def nearest_id(self, segment: int, column: int) -> str | None:
        on_the_way: set[int] = set()
        holder = NO_SEGMENT

        while segment != NO_SEGMENT and segment not in on_the_way:
            if (segment, column) in self._known:
                holder = self._known[segment, column]
                break

            on_the_way.add(segment)
            segment = self._inflow_that_lacks_most(segment, column)
            if segment != NO_SEGMENT and self._holds_back[segment, column]:
                holder = segment
                break

        for passed in on_the_way:
            self._known[passed, column] = holder

        return None if holder == NO_SEGMENT else str(self._net.ids[holder])

    def _inflow_that_lacks_most(self, segment: int, column: int) -> int:
        inflows = [int(source) for source in (self._net.feeder[segment], self._net.on_ramp[segment]) if source >= 0]
        return max(inflows, key=lambda source: self._lacking[source, column], default=NO_SEGMENT)

"""A network and its demand, with a merge and a diverge as one weave, or a weave as a merge and a diverge."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Cells, Floats, Ints, Notes, is_stated, look_up
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.movements import ByMovement
from corridor.demand.road_changes import RoadChanges
from corridor.demand.scaled import Scaled
from corridor.demand.source import Demand
from corridor.network.model import NO_SEGMENT, CellValue, Changes, Network
from corridor.schema import DIVERGE, MERGE, SEGMENT_COLUMNS, WEAVE


class Part(NamedTuple):
    """A segment of the new network, by the old ones that it is made of."""

    kind: int
    first: int
    """The old segment that it starts with, and whose on-ramp it has."""
    last: int
    """The old segment that it ends with, and whose exit it has."""


class OtherKind(Demand):
    """The same traffic, on `net` with some old segments replaced by parts, which are given in driving order."""

    def __init__(self, net: Network, demand: Demand, parts: list[Part]) -> None:
        replaced = {part.first for part in parts} | {part.last for part in parts}
        kept = [Part(int(net.kind[old]), old, old) for old in range(len(net)) if old not in replaced]
        all_parts = sorted(kept + parts, key=lambda part: part.kind)

        self._old_net = net
        self._old_demand = demand
        self._kind, self._first, self._last = np.array(all_parts).T
        self.new_segments = [all_parts.index(part) for part in parts]

        super().__init__(self._with_cells_of_their_kind(self._rewired()), demand.name, demand.periods)
        self.road_changes = RoadChanges(
            {
                cell._replace(segment=segment): figures
                for cell, figures in demand.road_changes.series.items()
                for segment in self.heirs_of(cell.segment)
                if cell.column != "meter_vph" or self.net.kind[segment] != DIVERGE
            }
        )

    def heirs_of(self, old_segment: int) -> list[int]:
        heirs: list[int] = np.flatnonzero((self._first == old_segment) | (self._last == old_segment)).tolist()
        return heirs

    # The network

    def _rewired(self) -> Network:
        old = self._old_net
        first, last = self._first, self._last
        head, tail = self.new_segments[0], self.new_segments[-1]

        # Where a link into each old segment now arrives, and where a link out of it now starts.
        start_of = np.full(len(old), NO_SEGMENT)
        start_of[first] = np.arange(len(first))
        start_of[first[head]] = head
        end_of = np.full(len(old), NO_SEGMENT)
        end_of[last] = np.arange(len(last))
        end_of[last[tail]] = tail

        net = replace(
            old,
            ids=old.ids[first],
            nodes=old.nodes[first],
            places=old.places[first],
            order=np.arange(len(first)),
            kind=self._kind,
            to=look_up(start_of, old.to[last], NO_SEGMENT),
            off_ramp=look_up(start_of, old.off_ramp[last], NO_SEGMENT),
            feeder=look_up(end_of, old.feeder[first], NO_SEGMENT),
            on_ramp=look_up(end_of, old.on_ramp[first], NO_SEGMENT),
            columns={name: self._cells(cells) for name, cells in old.columns.items()},
            other={},
            lines=None,
            with_caf_by_period=tuple(heir for segment in old.with_caf_by_period for heir in self.heirs_of(segment)),
        )

        if head != tail:
            net.ids[tail] += ", diverge"
            net.to[head], net.feeder[tail] = tail, head
            net.off_ramp[head] = net.on_ramp[tail] = NO_SEGMENT

        return net

    def _cells(self, old_cells: Cells) -> Cells:
        return np.where(is_stated(old_cells[self._first]), old_cells[self._first], old_cells[self._last])

    def _with_cells_of_their_kind(self, net: Network) -> Network:
        """The new segments share the old ones' length. A type or a capacity was stated for the old kind."""
        old = self._old_net

        changes: Changes = {}
        for segment in self.new_segments:
            first, last = int(self._first[segment]), int(self._last[segment])
            cells: dict[str, CellValue] = {"hbs_type": None, "capacity": None}
            cells |= {name: None for name in net.columns if net.kind[segment] not in SEGMENT_COLUMNS[name].kinds}
            cells["length_m"] = float(old.length_m[list({first, last})].sum() / len(self.new_segments))

            is_on_the_far_side = old.texts("ramp_side")[[first, last]] == "left"
            if is_on_the_far_side.any() and not is_on_the_far_side.all():
                cells |= {"two_sided": True, "ramp_side": None}

            changes[net.ids[segment]] = cells

        return net.changed(changes)

    # The demand

    def flows(self, chosen: ChosenPeriods) -> Flows:
        old = self._old_demand.flows(chosen)
        net = self.net
        first = self._first[net.junctions]
        last = self._last[net.junctions]

        return Flows(
            volume=old.volume[self._first],
            on_volume=old.on_volume[first] * net.has_on_ramp[net.junctions, None],
            off_volume=old.off_volume[last] * net.has_exit[net.junctions, None],
            heavy_share=old.heavy_share[self._first],
            on_heavy_share=old.on_heavy_share[first],
            off_heavy_share=old.off_heavy_share[last],
            ramp_to_ramp=self._ramp_to_ramp(old, chosen),
            period_minutes=old.period_minutes,
            period_caf=None if old.period_caf is None else old.period_caf[self._first],
            period_saf=None if old.period_saf is None else old.period_saf[self._first],
            is_unrated=None if old.is_unrated is None else old.is_unrated[self._first],
        )

    def _ramp_to_ramp(self, old: Flows, chosen: ChosenPeriods) -> Floats:
        """Only movements tell that of a new weave."""
        first: Ints = self._first[self.net.weaves]
        last: Ints = self._last[self.net.weaves]

        flows = np.full((len(first), old.volume.shape[1]), np.nan)
        for row, (start, end) in enumerate(zip(first.tolist(), last.tolist(), strict=True)):
            if start == end:
                flows[row] = old.ramp_to_ramp[start - self._old_net.weaves.start]
            elif isinstance(self._old_demand, ByMovement):
                flows[row] = self._old_demand.from_ramp_to_ramp(start, end, chosen)
            elif isinstance(self._old_demand, Scaled) and isinstance(self._old_demand.unscaled, ByMovement):
                flows[row] = self._old_demand.factor * self._old_demand.unscaled.from_ramp_to_ramp(start, end, chosen)

        return flows

    def notes(self, chosen: ChosenPeriods) -> Notes:
        return {}


def as_one_weave(net: Network, demand: Demand, merge: int, diverge: int) -> OtherKind:
    return OtherKind(net, demand, [Part(WEAVE, merge, diverge)])


def as_merge_and_diverge(net: Network, demand: Demand, weave: int) -> OtherKind:
    return OtherKind(net, demand, [Part(MERGE, weave, weave), Part(DIVERGE, weave, weave)])

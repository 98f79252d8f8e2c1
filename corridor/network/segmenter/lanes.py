"""Rules 3 to 5: a road's through lanes, its speed-change lanes and its weaves."""

from itertools import pairwise

import numpy as np

from corridor.arrays import Array, where_true
from corridor.network.segmenter.roads import Event, Road
from corridor.read.roads.links import RAMP_CLASS
from corridor.schema import FOOT

SNAP_M = 30.0
"""A change of lanes this near a junction is taken to be at it."""
SPEED_CHANGE_M = 600.0
WEAVE_M = 1500.0
UNTAGGED_WEAVE_M = (50.0, 400.0)


class Profile:
    """The lanes of each link of a road. Junctions lie between links: `nodes` has the link after each."""

    def __init__(self, road: Road) -> None:
        self.road, self.marks = road, road.marks
        self.nodes = [int(np.abs(self.marks - event.at).argmin()) for event in road.events]
        self.lanes = self._filled()
        self._snap()
        for k in range(len(road.events)):
            self._speed_change(k, joins=True)
        for k in reversed(range(len(road.events))):
            self._speed_change(k, joins=False)
        self.weaves = dict(self._weaves())

    def _filled(self) -> Array:
        """Rule 3. A ramp inherits only from links between the same junctions."""
        links = self.road.links
        lanes = np.array([link.lanes or 0 for link in links])
        stated, grades = lanes > 0, np.array([link.grade for link in links])
        stretch = np.searchsorted(self.nodes, np.arange(len(links)), side="right")
        for k in where_true(~stated):
            ramp = grades[k] == RAMP_CLASS
            kin = np.flatnonzero(stated & (grades == grades[k]) & ((stretch == stretch[k]) | (not ramp)))
            nearest = lanes[[*kin[kin < k][-1:], *kin[kin > k][:1]]]
            lanes[k] = nearest.min() if len(nearest) else 1 if ramp else 2
            links[k].notes += (
                f"lanes not given: {'taken from the same road' if len(nearest) else f'{lanes[k]} assumed'}",
            )
        return lanes

    def _snap(self) -> None:
        marks, lanes = self.marks, self.lanes
        for start, end in pairwise(sorted({0, *self.nodes, len(lanes)})):
            inner = [
                k for k in range(start, end) if marks[k + 1] - marks[start] > SNAP_M and marks[end] - marks[k] > SNAP_M
            ]
            if inner and start:
                lanes[start : inner[0]] = lanes[inner[0]]
            if inner and end < len(lanes):
                lanes[inner[-1] : end] = lanes[inner[-1]]

    def _speed_change(self, k: int, joins: bool) -> None:
        """Rule 4. A diverge is a merge seen backwards."""
        events = self.road.events
        if events[k].joins != joins:
            return
        lanes, marks = (self.lanes, self.marks) if joins else (self.lanes[::-1], -self.marks[::-1])
        nodes = [node if joins else len(lanes) - node for node in self.nodes]
        start = nodes[k]
        stop = min(
            [len(lanes), *(n for n, event in zip(nodes, events, strict=True) if event.joins != joins and n > start)]
        )
        # Where the data end, only the markings tell how many lanes go on.
        cut_off = stop == len(lanes) and (self.road.joins if joins else self.road.leaves) is None
        onward = np.append(lanes, lanes[-1] - (self.road.links[-1].ending if joins else 0))
        ends = [n for n in range(start + 1, stop + cut_off) if marks[n] - marks[start] <= SPEED_CHANGE_M]
        ends = [n for n in ends if lanes[start:n].min() > max(lanes[start - 1], onward[n])]
        if ends:
            lanes[start : ends[-1]] = max(lanes[start - 1], onward[ends[-1]])
            word = "accel" if joins else "decel"
            events[k].cells[f"{word}_length_ft"] = round((marks[ends[-1]] - marks[start]) / FOOT, 1)
            events[k].notes += (f"the extra lane at the ramp is taken as its {word}eration lane",)
        if stop == len(lanes) and marks[stop] - marks[start] <= WEAVE_M and lanes[start:].min() > lanes[start - 1]:
            reach = "to the edge of the data" if cut_off else "along the rest of this branch"
            events[k].notes += (f"an extra lane runs {reach}: taken as a full lane, but it may be the ramp's",)

    def _weaves(self) -> list[tuple[Event, Event]]:
        """Rule 5. On a collector road without lane counts, a close pair is a weave too, as in a cloverleaf."""
        found = []
        for (first, start), (second, end) in pairwise(zip(self.road.events, self.nodes, strict=True)):
            length = self.marks[end] - self.marks[start]
            if not first.joins or second.joins or not 0 < length <= WEAVE_M or self.lanes[start - 1] != self.lanes[end]:
                continue
            through = self.lanes[end]
            untagged = all(link.lanes is None and link.grade == RAMP_CLASS for link in self.road.links[start:end])
            if self.lanes[start:end].min() < through:
                continue
            if self.lanes[start:end].min() > through + 1:
                first.notes += ("several lanes join and leave: one is counted, as the weaving lane",)
            elif self.lanes[start:end].min() <= through:
                if not (
                    untagged and UNTAGGED_WEAVE_M[0] <= length <= UNTAGGED_WEAVE_M[1] and first.left == second.left
                ):
                    continue
                first.notes += ("a weaving lane is assumed between these close ramps",)
            self.lanes[start:end] = through + 1
            found.append((first, second))
        return found

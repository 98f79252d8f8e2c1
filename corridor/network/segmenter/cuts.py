"""Rules 7 to 9: where a road is cut into segments."""

from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from corridor.network.segmenter.model import SAME_PLACE_M, Doubt, Junction, Road, Segment

INFLUENCE_M = 250.0
"""Rule 7a: how far a merge reaches after its node, and a diverge before it."""
SLIVER_M = 25.0
"""Rules 7d and 9b: a plain segment shorter than this is not worth a row, unless its lanes differ."""
MOST_APART_M = 10.0
"""Rule 8b: the distance between junctions that share a node."""


@dataclass
class Stretch:
    """The part of a road from one junction to the next. None stands for the road's own start or end."""

    road: Road
    first: Junction | None
    last: Junction | None

    @property
    def merge(self) -> Junction | None:
        """The merge that it starts with, if it does."""
        return self.first if self.first and self.first.is_merge else None

    @property
    def diverge(self) -> Junction | None:
        """The diverge that it ends with, if it does."""
        return self.last if self.last and self.last.is_diverge else None

    @property
    def is_between_junctions(self) -> bool:
        return self.first is not None and self.last is not None

    @property
    def start_m(self) -> float:
        return self.first.at_m if self.first else 0.0

    @property
    def end_m(self) -> float:
        return self.last.at_m if self.last else self.road.length_m

    @property
    def start_node(self) -> int:
        return self.first.node if self.first else 0

    @property
    def end_node(self) -> int:
        return self.last.node if self.last else self.road.last_node

    def lane_changes_m(self) -> list[float]:
        """The distances along the road at which the lanes change within it."""
        lanes = self.road.lanes
        inner_nodes = range(self.start_node + 1, self.end_node)
        return [self.road.node_m[node] for node in inner_nodes if lanes[node - 1] != lanes[node]]


class PlainPart(NamedTuple):
    """What is left of a stretch after its merge and before its diverge. It may have no length."""

    start_m: float
    end_m: float


def cut_road(road: Road) -> None:
    """Set `road.segments`, which cover the road from its start to its end."""
    rule_8_ramps_at_one_node(road)

    for first, last in pairwise([None, *road.junctions, None]):
        road.segments += _cut_stretch(Stretch(road, first, last))


def _cut_stretch(stretch: Stretch) -> list[Segment]:
    """One weave; or else a merge, plain segments and a diverge, as far as it has them."""
    road = stretch.road
    merge = stretch.merge
    diverge = stretch.diverge

    if merge and merge.starts_weave:
        return [Segment("weave", stretch.start_m, stretch.end_m, road.lanes[merge.link_after], merge, diverge)]

    plain = rule_7_influence_areas(stretch)

    segments = []
    if merge:
        lanes = _junction_lanes(stretch, merge.link_after)
        segments.append(Segment("merge", stretch.start_m, plain.start_m, lanes, merge=merge))

    if plain.end_m - plain.start_m > SAME_PLACE_M:
        segments += rule_9_plain_segments(stretch, plain)

    if diverge:
        lanes = _junction_lanes(stretch, diverge.link_before)
        segments.append(Segment("diverge", plain.end_m, stretch.end_m, lanes, diverge=diverge))

    return segments


def _junction_lanes(stretch: Stretch, link: int) -> int:
    """The lanes of the link after a merge or before a diverge, unless rule 8c applies."""
    lanes = stretch.road.lanes
    merge = stretch.merge
    diverge = stretch.diverge

    # Rule 8c
    if merge and diverge and merge.node == diverge.node:
        return max(lanes[merge.link_before], lanes[merge.link_after])

    return lanes[link]


# Rule 7


def rule_7_influence_areas(stretch: Stretch) -> PlainPart:
    """How much of a stretch its merge and its diverge cover:

    a. A merge covers 250 m after its node and a diverge 250 m before it, or as far as the next junction.
    b. A merge and the diverge that follows it take at most half each of the distance between them. So does a junction
       of the distance to the road's start or end, so that each ramp, entry and exit keeps a row of its own.
    c. Neither reaches beyond a change of lanes.
    d. Where less than 25 m would be left between two junctions, and the lanes do not change, they cover that too.
    """
    merge = stretch.merge
    diverge = stretch.diverge
    length_m = stretch.end_m - stretch.start_m
    lane_changes_m = stretch.lane_changes_m()

    # Rule 7a
    influence_m = min(INFLUENCE_M, length_m)

    # Rule 7b
    if (merge and diverge) or not stretch.is_between_junctions:
        influence_m = min(INFLUENCE_M, length_m / 2)

    # Rule 7c
    plain_start_m = stretch.start_m
    if merge:
        plain_start_m = min([stretch.start_m + influence_m, *lane_changes_m])

    plain_end_m = stretch.end_m
    if diverge:
        plain_end_m = max([stretch.end_m - influence_m, *lane_changes_m])

    # Rule 7d
    if stretch.is_between_junctions and plain_end_m - plain_start_m < SLIVER_M and not lane_changes_m:
        if merge and diverge:
            middle_m = (plain_start_m + plain_end_m) / 2
            return PlainPart(middle_m, middle_m)
        if merge:
            return PlainPart(stretch.end_m, stretch.end_m)
        if diverge:
            return PlainPart(stretch.start_m, stretch.start_m)

    return PlainPart(plain_start_m, plain_end_m)


# Rule 8


def rule_8_ramps_at_one_node(road: Road) -> None:
    """Several ramps at one node become junctions in a row.

    a. The merges come first. The mainline between them and the diverges carries both, which errs on the safe side.
    b. They are set 10 m apart around the node, or closer, so that the row is under a third of either link's length.
    c. Between the last merge and the first diverge, the road has the greater of its lanes before and after the node.

    `roads._add_junctions` has listed them in the order of rule 8a. Rule 8c is in `_junction_lanes`.
    """
    for node, at_node in groupby(road.junctions, key=lambda junction: junction.node):
        junctions = list(at_node)
        if len(junctions) == 1:
            continue

        # Rule 8b
        shorter_link_m = min(road.distance_m(node - 1, node), road.distance_m(node, node + 1))
        apart_m = min(MOST_APART_M, shorter_link_m / (3 * len(junctions)))
        middle_of_row = (len(junctions) - 1) / 2

        for place_in_row, junction in enumerate(junctions):
            junction.at_m += apart_m * (place_in_row - middle_of_row)
            junction.notes.append("several ramps meet at one node: taken as junctions in a row, merges first")
            junction.doubts.append(Doubt("several ramps meet at one node: their order and spacing are guessed"))


# Rule 9


class CrossSection(NamedTuple):
    """What is the same all along a plain segment."""

    kind: str
    lanes: int
    cells: dict[str, float]
    lane_capacity: float | None


def rule_9_plain_segments(stretch: Stretch, plain: PlainPart) -> list[Segment]:
    """The rest of a road becomes basic segments and ramps.

    a. It is cut where the lanes change, where a mainline becomes a ramp or the reverse, and on a mainline where another
       column changes, such as the speed limit.
    b. A cut for another column alone is not made if it would leave a segment under 25 m.
    """
    road = stretch.road

    # Rule 8 may have moved a junction off its node. The links that count are still those between the nodes.
    start_m = max(plain.start_m, road.node_m[stretch.start_node])
    end_m = min(plain.end_m, road.node_m[stretch.end_node])

    segments: list[Segment] = []

    # Rule 9a
    for section, alike in groupby(_links_between(road, start_m, end_m), key=lambda link: _cross_section(road, link)):
        links = list(alike)
        segment = Segment(
            section.kind,
            start_m=max(start_m, road.node_m[links[0]]),
            end_m=min(end_m, road.node_m[links[-1] + 1]),
            lanes=section.lanes,
        )

        # Rule 9b
        if segments and _is_needless_cut(segments[-1], segment):
            segments[-1].end_m = segment.end_m
        else:
            segments.append(segment)

    segments[0].start_m = plain.start_m
    segments[-1].end_m = plain.end_m
    return segments


def _links_between(road: Road, start_m: float, end_m: float) -> range:
    """The links that lie at least partly between two distances; always at least one."""
    start_node = int(np.searchsorted(road.node_m, start_m + SAME_PLACE_M, side="right")) - 1
    end_node = int(np.searchsorted(road.node_m, end_m - SAME_PLACE_M))
    return range(start_node, max(end_node, start_node + 1))


def _cross_section(road: Road, link: int) -> CrossSection:
    lane_capacity = road.links[link].lane_capacity
    if road.links[link].is_ramp:
        return CrossSection("ramp", road.lanes[link], {}, lane_capacity)

    return CrossSection("basic", road.lanes[link], road.links[link].cells, lane_capacity)


def _is_needless_cut(before: Segment, after: Segment) -> bool:
    only_other_columns_change = before.kind == after.kind and before.lanes == after.lanes
    return only_other_columns_change and min(before.length_m, after.length_m) < SLIVER_M

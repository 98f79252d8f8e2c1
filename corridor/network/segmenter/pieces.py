"""Rules 6 to 8: where a road is cut."""

from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from corridor.network.segmenter.lanes import Profile
from corridor.network.segmenter.roads import Event, Road
from corridor.read.roads.links import RAMP_CLASS

INFLUENCE_M = 250.0
APART_M = 10.0
SLIVER_M = 25.0
EPSILON = 1e-6


@dataclass(eq=False)
class Piece:
    kind: str
    start: float
    end: float
    lanes: int
    on: Event | None = None
    off: Event | None = None
    id: str = ""


def cut_road(road: Road) -> list[Piece]:
    profile = Profile(road)
    _space_out(road, profile)
    stops: list[Event | None] = [None, *road.events, None]
    nodes, pieces = dict(zip(road.events, profile.nodes, strict=True)), []
    for before, after in pairwise(stops):
        start, end = before.at if before else 0.0, after.at if after else float(profile.marks[-1])
        on, off = before if before and before.joins else None, after if after and not after.joins else None
        # The lanes are those between the nodes, wherever rule 7 has moved the junctions.
        runs = _runs(
            profile, profile.marks[nodes[before]] if before else start, profile.marks[nodes[after]] if after else end
        )
        if on in profile.weaves:
            pieces.append(Piece("weave", start, end, max(run.lanes for run in runs), on, off))
            continue
        if before and after and nodes[before] == nodes[after]:
            sides = profile.lanes[nodes[before] - 1 : nodes[before] + 1]
            runs = [Piece("", start, end, int(sides.max() if on and off else sides[1 if on else 0]))]
        # Rule 6. The first and last piece of a road stay plain, so that each ramp, entry and exit has a row.
        shared = bool(on and off) or not (before and after)
        reach = min(INFLUENCE_M, (end - start) / (1 + shared))
        first, last = start, end
        if on:
            first = min([start + reach, *(run.start for run in runs if run.lanes != runs[0].lanes)])
        if off:
            last = max([end - reach, *(run.end for run in runs if run.lanes != runs[-1].lanes)])
        if before and after and (on or off) and last - first < SLIVER_M and len({run.lanes for run in runs}) == 1:
            first = last = (first + last) / 2 if on and off else end if on else start
        pieces += [Piece("merge", start, first, runs[0].lanes, on=on)] if on else []
        if last - first > EPSILON:
            plain = _runs(profile, max(first, runs[0].start), min(last, runs[-1].end))
            plain[0].start, plain[-1].end = first, last
            pieces += plain
        pieces += [Piece("diverge", last, end, runs[-1].lanes, off=off)] if off else []
    return pieces


def _space_out(road: Road, profile: Profile) -> None:
    """Rule 7: the junctions at one node are set a few metres apart."""
    marks = profile.marks
    for node, group in groupby(zip(profile.nodes, road.events, strict=True), key=lambda pair: pair[0]):
        events = [event for _, event in group]
        if len(events) > 1:
            step = min(APART_M, *np.diff(marks[node - 1 : node + 2]) / (3 * len(events)))
            for k, event in enumerate(events):
                event.at += step * (k - (len(events) - 1) / 2)
                event.notes += ("several ramps meet at one node: taken as junctions in a row, merges first",)


def _runs(profile: Profile, start: float, end: float) -> list[Piece]:
    """Rule 8: the plain pieces between two distances. Slivers that differ only in other columns join a neighbour."""
    marks, links = profile.marks, profile.road.links
    first = max(int(np.searchsorted(marks, start + EPSILON, side="right")) - 1, 0)
    last = max(int(np.searchsorted(marks, end - EPSILON)), first + 1)

    def signature(k: int) -> tuple[str, int, dict[str, float]]:
        ramp = links[k].grade == RAMP_CLASS
        return "ramp" if ramp else "basic", int(profile.lanes[k]), {} if ramp else links[k].cells

    runs: list[Piece] = []
    for (kind, lanes, _), group in groupby(range(first, last), signature):
        members = list(group)
        run = Piece(kind, max(start, marks[members[0]]), min(end, marks[members[-1] + 1]), lanes)
        short = runs and min(run.end - run.start, runs[-1].end - runs[-1].start) < SLIVER_M
        if short and (runs[-1].kind, runs[-1].lanes) == (kind, lanes):
            runs[-1].end = run.end
        else:
            runs.append(run)
    return runs

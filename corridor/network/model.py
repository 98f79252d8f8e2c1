"""A network compiled into arrays."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from corridor.arrays import Array, at, fill, indices, objects
from corridor.schema import BASIC, DIVERGE, KINDS, MERGE, RAMP, SEGMENT_COLUMNS, WEAVE


@dataclass(frozen=True)
class Network:
    """Segments sorted by kind and id, so that each kind is a slice and the order of the rows changes nothing.

    Links are indices, with -1 for none: `to` and `off` lead on from a segment; `before` is the mainline that leads to
    it and `on` its on-ramp. `order` lists the segments as the user gave them.
    """

    name: str
    ids: Array
    places: Array
    order: Array
    kind: Array
    to: Array
    off: Array
    before: Array
    on: Array
    columns: Mapping[str, Array]
    other: Mapping[str, Array]
    lines: Array | None = None
    crs: Any = None

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, name: str) -> Array:
        """A column of the schema; all empty if it was not given."""
        if name in self.columns:
            return self.columns[name]
        return blank(name, len(self))

    def flag(self, name: str) -> Array:
        return np.asarray(self[name] == 1)

    def span(self, first: int, last: int | None = None) -> slice:
        """The segments of one kind, or of the kinds from `first` to `last`."""
        start, stop = np.searchsorted(self.kind, [first, (first if last is None else last) + 1]).tolist()
        return slice(start, stop)

    def changed(self, changes: Mapping[str, Mapping[str, Any]]) -> "Network":
        """A copy with other values in some cells, given as {id: {column: value}}."""
        columns = dict(self.columns) | {name: self[name].copy() for cells in changes.values() for name in cells}
        for segment, cells in changes.items():
            for name, value in cells.items():
                columns[name][self.index[segment]] = blank(name, 1)[0] if value is None else value
        return replace(self, columns=columns)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.ids.tolist())}

    @cached_property
    def junctions(self) -> slice:
        return self.span(MERGE, DIVERGE)

    @cached_property
    def has_on(self) -> Array:
        return self.kind <= WEAVE

    @cached_property
    def has_off(self) -> Array:
        return np.asarray((self.kind == WEAVE) | (self.kind == DIVERGE))

    @cached_property
    def shown_lanes(self) -> Array:
        """The lanes that a segment shows to its neighbours: a weave's weaving lane ends with it."""
        return np.asarray(self["lanes"] - (self.kind == WEAVE))

    @cached_property
    def through_lanes(self) -> Array:
        neighbour = np.select([self.kind == MERGE, self.kind == DIVERGE], [self.before, self.to], -1)
        return np.asarray(np.minimum(self.shown_lanes, at(self.shown_lanes, neighbour, np.inf)))

    @cached_property
    def on_lanes(self) -> Array:
        direct = at(self.off, self.on, -1) == np.arange(len(self))
        return self._end_lanes(self.on, direct, "on_lanes", "off_lanes")

    @cached_property
    def off_lanes(self) -> Array:
        direct = at(self.on, self.off, -1) == np.arange(len(self))
        return self._end_lanes(self.off, direct, "off_lanes", "on_lanes")

    @cached_property
    def ramp_lanes(self) -> Array:
        """Those of a diverge's exit, and of the on-ramp of a merge or weave."""
        return np.where(self.kind == DIVERGE, self.off_lanes, self.on_lanes)

    def _end_lanes(self, ramp: Array, direct: Array, own: str, other: str) -> Array:
        """An exit that is `direct`ly the next junction's on-ramp has no row: either of them may state its lanes."""
        stated = fill(fill(self[own], np.where(direct, self[other][ramp], np.nan)), 1)
        return at(self.shown_lanes, np.where(direct, -1, ramp), stated)

    def plain_run(self, i: int, links: Array) -> list[int]:
        """The basic segments and ramps from `i` on along these links, up to the next junction."""
        found: list[int] = []
        while i >= 0 and self.kind[i] >= BASIC and i not in found:
            found.append(int(i))
            i = links[i]
        return found

    @cached_property
    def ramp_entries(self) -> dict[int, int]:
        """The junctions whose on-ramp enters the network with rows of its own, each with the first of those."""
        runs = {i: self.plain_run(self.on[i], self.before) for i in indices(self.on >= 0)}
        return {i: run[-1] for i, run in runs.items() if run and self.before[run[-1]] < 0}

    @cached_property
    def entry_heavy_pct(self) -> Array:
        """`heavy_pct`, which for such an on-ramp may also stand on its junction."""
        shares, junctions, ramps = self["heavy_pct"].copy(), list(self.ramp_entries), list(self.ramp_entries.values())
        shares[ramps] = fill(shares[ramps], self["on_heavy_pct"][junctions])
        return shares

    @cached_property
    def rings(self) -> list[tuple[Array, Array]]:
        """Each cycle that takes no exit, and the segments whose mainline it is, plain ones first."""
        rings = [-np.sort(-np.array(ring)) for ring in cycles(self.to)]
        return [(ring, ring[np.isin(self.previous[ring], ring)]) for ring in rings]

    @cached_property
    def previous(self) -> Array:
        """The segment before, where this is its `to` and so the same road goes on."""
        return np.where(at(self.to, self.before, -1) == np.arange(len(self)), self.before, -1)

    @cached_property
    def following(self) -> Array:
        """The next segment, unless this one joins it as its on-ramp."""
        return np.where(at(self.before, self.to, -1) == np.arange(len(self)), self.to, -1)

    @cached_property
    def edges(self) -> tuple[Array, Array, Array, Array]:
        """Each link's source and target, whether it leaves by an exit, and whether it arrives as an on-ramp."""
        main, ramp = np.flatnonzero(self.before >= 0), np.flatnonzero(self.on >= 0)
        source, target = np.concatenate([self.before[main], self.on[ramp]]), np.concatenate([main, ramp])
        return source, target, self.off[source] == target, np.arange(len(source)) >= len(main)

    @cached_property
    def roads(self) -> list[list[int]]:
        """The runs of segments that follow each other on one road, rings included."""
        following, seen, roads = self.following.tolist(), set(), []
        for i in [*self.order[self.previous[self.order] < 0].tolist(), *range(len(self))]:
            road = []
            while i >= 0 and i not in seen:
                seen.add(i)
                road.append(i)
                i = following[i]
            if road:
                roads.append(road)
        return roads

    @cached_property
    def collector(self) -> Array:
        """Ramps, and the junctions that only ramps feed."""
        found = self.kind == RAMP
        for road in self.roads:
            for i in road:
                if self.kind[i] < BASIC and self.before[i] >= 0:
                    fed = found[self.before[i]] or self.previous[i] < 0
                    found[i] = fed and (self.on[i] < 0 or self.kind[self.on[i]] != BASIC)
        return np.asarray(found)

    def downstream(self, starts: Iterable[int]) -> Array:
        """Marks these segments and all that their traffic can reach."""
        return _reached(starts, self.to, self.off)

    def upstream(self, starts: Iterable[int]) -> Array:
        """Marks these segments and all whose traffic can reach them."""
        return _reached(starts, self.before, self.on)

    def kind_name(self, i: int) -> str:
        return KINDS[self.kind[i]]


def blank(name: str, count: int) -> Array:
    text = SEGMENT_COLUMNS[name].type in ("text", "choice", "raw")
    return np.full(count, "", object) if text else np.full(count, np.nan)


def noted(notes: Array, where: Array, text: str) -> Array:
    """A column of notes with one more on some rows."""
    return np.where(where, objects(f"{each}; {text}".removeprefix("; ") for each in notes), notes)


def _reached(starts: Iterable[int], *links: Array) -> Array:
    steps = np.column_stack(links).tolist()
    seen, todo = {-1}, [int(i) for i in starts]
    while todo:
        if (i := todo.pop()) not in seen:
            seen.add(i)
            todo += steps[i]
    marks = np.zeros(len(steps), bool)
    marks[list(seen - {-1})] = True
    return marks


def cycles(following: Array) -> list[list[int]]:
    """The cycles among segments that each have at most one successor."""
    steps, found = following.tolist(), []
    walk: dict[int, int] = {}
    for start in range(len(steps)):
        path, i = [], start
        while i >= 0 and i not in walk:
            walk[i] = start
            path.append(i)
            i = steps[i]
        if path and i >= 0 and walk[i] == start:
            found.append(path[path.index(i) :])
    return found

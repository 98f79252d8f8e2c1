"""A network compiled into arrays."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corridor.arrays import (
    Cells,
    Element,
    Floats,
    Ints,
    Mask,
    Objects,
    is_stated,
    look_up,
    object_array,
    where_true,
    with_default,
)
from corridor.schema import BASIC, DIVERGE, KINDS, MANAGED_KINDS, MERGE, RAMP, SEGMENT_COLUMNS, WEAVE

if TYPE_CHECKING:
    from pyproj import CRS

NO_SEGMENT = -1
"""Stands in a link that leads nowhere. `link >= 0` asks whether there is a segment."""

CellValue = float | str | bool | None
Changes = dict[str, dict[str, CellValue]]
"""New cells, as {id: {column: value}}. None empties a cell."""


class Links(NamedTuple):
    """One entry for each link from a segment to the next."""

    source: Ints
    target: Ints
    by_exit: Mask
    """It leaves its source by the exit."""
    as_on_ramp: Mask
    """It joins its target as the on-ramp."""


class Spelling(NamedTuple):
    """The name that a graph has for a column, such as `length_ft`."""

    attribute: str
    scale: float
    """Its unit, in the column's unit."""


class Ring(NamedTuple):
    """A ring road: a cycle that takes no exit."""

    segments: Ints
    anchors: Ints
    """The segments at which the circling flow can be stated, basic segments first."""


@dataclass(frozen=True)
class Network:
    """Every array has one entry for each segment, and a segment is known by its position in them.

    Segments are sorted by kind and id, so the order of the user's rows changes nothing. It also puts each kind in one
    block of rows, such as `weaves`, with the junctions first: an array for the junctions alone has the same positions.
    """

    name: str
    ids: Objects
    nodes: Objects
    """The graph's own nodes, which need not be text."""
    places: Objects
    """How messages name each segment, such as "road.csv, row 3, segment 'entry'"."""
    order: Ints
    """The segments in the order of the user's rows."""
    kind: Ints
    to: Ints
    """The next segment."""
    off_ramp: Ints
    """The segment that the exit leads to."""
    feeder: Ints
    """The mainline segment that leads here."""
    on_ramp: Ints
    """The segment that joins here."""
    columns: Mapping[str, Cells]
    """The schema's columns that were given. Read them with `numbers`, `texts` and `flag`."""
    other: Mapping[str, Cells]
    """The user's own columns."""
    spellings: Mapping[str, list[Spelling]]
    lines: Objects | None = None
    crs: "CRS | str | None" = None
    with_caf_by_period: tuple[int, ...] = ()
    """The segments whose `caf` a demand changes from period to period."""

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each id's position."""
        return {segment_id: segment for segment, segment_id in enumerate(self.ids.tolist())}

    def in_users_order(self, mask: Mask) -> list[int]:
        """The marked segments, in the order of the user's rows."""
        segments: list[int] = self.order[mask[self.order]].tolist()
        return segments

    # Columns

    def column(self, name: str) -> Cells:
        """Any column of the schema; all empty if it was not given."""
        if name in self.columns:
            return self.columns[name]

        is_text = SEGMENT_COLUMNS[name].type in ("text", "choice", "raw")
        return self._no_texts if is_text else self._no_numbers

    @cached_property
    def _no_texts(self) -> Objects:
        return _read_only(np.full(len(self), "", object))

    @cached_property
    def _no_numbers(self) -> Floats:
        return _read_only(np.full(len(self), np.nan))

    def numbers(self, name: str) -> Floats:
        """A column of figures, with NaN for an empty cell."""
        return np.asarray(self.column(name), np.float64)

    def texts(self, name: str) -> Objects:
        """A column of text, with "" for an empty cell."""
        return np.asarray(self.column(name), np.object_)

    def flag(self, name: str) -> Mask:
        """A column of yes or no; an empty cell is no."""
        return np.asarray(self.numbers(name) == 1)

    @property
    def lanes(self) -> Floats:
        return self.numbers("lanes")

    @property
    def length_m(self) -> Floats:
        return self.numbers("length_m")

    def changed(self, changes: Changes) -> "Network":
        """A copy with other values in some cells."""
        copies: dict[str, Cells] = {}
        for segment_id, cells in changes.items():
            for name, value in cells.items():
                if name not in copies:
                    copies[name] = self.column(name).copy()

                empty = "" if copies[name].dtype == object else np.nan
                copies[name][self.index[segment_id]] = empty if value is None else value

        return replace(self, columns={**self.columns, **copies})

    def filled(self, name: str, values: Cells, note: str) -> "Network":
        """A copy with these values in a column's empty cells, and a note on each row that takes one."""
        is_taken = is_stated(values) & ~is_stated(self.column(name))
        if not is_taken.any():
            return self

        cells = np.where(is_taken, values, self.column(name))
        notes = with_note(self.texts("notes"), is_taken, note)
        return replace(self, columns={**self.columns, name: cells, "notes": notes})

    def without(self, name: str) -> "Network":
        """A copy in which this column is empty."""
        return replace(self, columns={column: cells for column, cells in self.columns.items() if column != name})

    def as_basic_segments(self) -> "Network":
        """The same lanes, grades and limits, with every segment a basic one that states no capacity."""
        return replace(self.without("capacity"), kind=np.full(len(self), BASIC))

    # Kinds, as masks over all segments

    def kind_name(self, segment: int) -> str:
        return KINDS[int(self.kind[segment])]

    def _is_kind(self, *kinds: int) -> Mask:
        return np.isin(self.kind, kinds)

    @cached_property
    def is_merge(self) -> Mask:
        return self._is_kind(MERGE)

    @cached_property
    def is_weave(self) -> Mask:
        return self._is_kind(WEAVE)

    @cached_property
    def is_diverge(self) -> Mask:
        return self._is_kind(DIVERGE)

    @cached_property
    def is_basic(self) -> Mask:
        return self._is_kind(BASIC)

    @cached_property
    def is_ramp(self) -> Mask:
        return self._is_kind(RAMP)

    @cached_property
    def is_junction(self) -> Mask:
        return self._is_kind(MERGE, WEAVE, DIVERGE)

    @cached_property
    def is_plain(self) -> Mask:
        """Basic segments and ramps, where nothing joins or leaves."""
        return self._is_kind(BASIC, RAMP)

    @cached_property
    def has_on_ramp(self) -> Mask:
        return self._is_kind(MERGE, WEAVE)

    @cached_property
    def has_exit(self) -> Mask:
        return self._is_kind(WEAVE, DIVERGE)

    # Managed lanes

    @cached_property
    def is_managed(self) -> Mask:
        return is_stated(self.texts("ml_type")) & self._is_kind(*MANAGED_KINDS)

    @cached_property
    def is_access_opening(self) -> Mask:
        """A weave over both groups' lanes, which has the managed lane as its ramps."""
        is_joined_by_one = look_up(self.is_managed, self.on_ramp, missing=False)
        leads_to_one = look_up(self.is_managed, self.off_ramp, missing=False)
        return self.is_weave & is_joined_by_one & leads_to_one

    # Kinds, as blocks of rows: taking these from an array copies nothing

    def _block(self, first_kind: int, last_kind: int) -> slice:
        start = int(np.searchsorted(self.kind, first_kind, side="left"))
        stop = int(np.searchsorted(self.kind, last_kind, side="right"))
        return slice(start, stop)

    @cached_property
    def merges(self) -> slice:
        return self._block(MERGE, MERGE)

    @cached_property
    def weaves(self) -> slice:
        return self._block(WEAVE, WEAVE)

    @cached_property
    def diverges(self) -> slice:
        return self._block(DIVERGE, DIVERGE)

    @cached_property
    def ramps(self) -> slice:
        return self._block(RAMP, RAMP)

    @cached_property
    def junctions(self) -> slice:
        return self._block(MERGE, DIVERGE)

    @cached_property
    def merges_and_weaves(self) -> slice:
        return self._block(MERGE, WEAVE)

    @cached_property
    def weaves_and_diverges(self) -> slice:
        return self._block(WEAVE, DIVERGE)

    # Where traffic enters and leaves

    @cached_property
    def is_entry(self) -> Mask:
        """The mainline enters the network here."""
        return np.asarray(self.feeder == NO_SEGMENT)

    @cached_property
    def is_end(self) -> Mask:
        """The mainline leaves the network here."""
        return np.asarray(self.to == NO_SEGMENT)

    @cached_property
    def has_rowless_on_ramp(self) -> Mask:
        """The junction's on-ramp has no row: its traffic enters the network here."""
        return self.has_on_ramp & (self.on_ramp < 0)

    @cached_property
    def has_rowless_exit(self) -> Mask:
        """The junction's exit has no row: its traffic leaves the network here."""
        return self.has_exit & (self.off_ramp < 0)

    @cached_property
    def ramp_entries(self) -> dict[int, int]:
        """The junctions whose on-ramp enters the network with rows of its own, each with the first of those rows."""
        entries = {}
        for junction in where_true(self.on_ramp >= 0):
            ramp_rows = self.plain_run(self.on_ramp[junction], self.feeder)
            if ramp_rows and self.is_entry[ramp_rows[-1]]:
                entries[junction] = ramp_rows[-1]

        return entries

    # Lanes

    @cached_property
    def carriageway_lanes(self) -> Floats:
        """The lanes that a segment shows to its neighbours: a weave's weaving lane ends with it."""
        return np.where(self.is_weave, self.lanes - 1, self.lanes)

    @cached_property
    def built_lanes(self) -> Floats:
        """With those that an event closes."""
        return np.fmax(self.numbers("built_lanes"), self.lanes)

    @cached_property
    def _built_carriageway_lanes(self) -> Floats:
        return np.where(self.is_weave, self.built_lanes - 1, self.built_lanes)

    @cached_property
    def through_lanes(self) -> Floats:
        """The lesser of a junction's own lanes and those before a merge or after a diverge.

        An event closes through lanes of its own segment, and none of a neighbour's.
        """
        neighbour = np.full(len(self), NO_SEGMENT)
        neighbour[self.merges] = self.feeder[self.merges]
        neighbour[self.diverges] = self.to[self.diverges]

        neighbours_lanes = look_up(self._built_carriageway_lanes, neighbour, missing=np.inf)
        closed_lanes = self.built_lanes - self.lanes
        return np.minimum(self.carriageway_lanes, np.maximum(neighbours_lanes - closed_lanes, 1))

    @cached_property
    def on_ramp_is_an_exit(self) -> Mask:
        """The on-ramp is the exit of another junction, with no row between them."""
        return np.asarray(look_up(self.off_ramp, self.on_ramp, NO_SEGMENT) == np.arange(len(self)))

    @cached_property
    def exit_is_an_on_ramp(self) -> Mask:
        """The exit is the on-ramp of another junction, with no row between them."""
        return np.asarray(look_up(self.on_ramp, self.off_ramp, NO_SEGMENT) == np.arange(len(self)))

    @cached_property
    def on_lanes(self) -> Floats:
        return self._ramp_lanes(self.on_ramp, self.on_ramp_is_an_exit, "on_lanes", "off_lanes")

    @cached_property
    def off_lanes(self) -> Floats:
        return self._ramp_lanes(self.off_ramp, self.exit_is_an_on_ramp, "off_lanes", "on_lanes")

    @cached_property
    def ramp_lanes(self) -> Floats:
        """Those of a diverge's exit, and of the on-ramp of a merge or weave."""
        return np.where(self.is_diverge, self.off_lanes, self.on_lanes)

    def _ramp_lanes(self, ramp: Ints, joins_two_junctions: Mask, column: str, column_at_other_end: str) -> Floats:
        """A ramp's lanes are those of its own row, else the junction's `on_lanes` or `off_lanes`, else 1.

        A ramp that runs straight from one junction to another has no row, and either of them may state its lanes.
        """
        stated_at_other_end = np.where(joins_two_junctions, self.numbers(column_at_other_end)[ramp], np.nan)
        stated_lanes = with_default(self.numbers(column), stated_at_other_end)

        has_row = (ramp >= 0) & ~joins_two_junctions
        return np.where(has_row, self._built_carriageway_lanes[ramp], with_default(stated_lanes, 1))

    # Along the roads

    @cached_property
    def links(self) -> Links:
        fed_by_mainline = np.flatnonzero(self.feeder >= 0)
        fed_by_ramp = np.flatnonzero(self.on_ramp >= 0)

        source = np.concatenate([self.feeder[fed_by_mainline], self.on_ramp[fed_by_ramp]])
        target = np.concatenate([fed_by_mainline, fed_by_ramp])
        by_exit = self.off_ramp[source] == target
        as_on_ramp = np.arange(len(source)) >= len(fed_by_mainline)
        return Links(source, target, by_exit, as_on_ramp)

    @cached_property
    def previous(self) -> Ints:
        """The segment before on the same road. A ramp that begins at an exit has none."""
        same_road = look_up(self.to, self.feeder, NO_SEGMENT) == np.arange(len(self))
        return np.where(same_road, self.feeder, NO_SEGMENT)

    @cached_property
    def following(self) -> Ints:
        """The next segment on the same road. A ramp that ends at a merge has none."""
        same_road = look_up(self.feeder, self.to, NO_SEGMENT) == np.arange(len(self))
        return np.where(same_road, self.to, NO_SEGMENT)

    def plain_run(self, start: int, links: Ints) -> list[int]:
        """The basic segments and ramps from `start` on along these links, up to the next junction."""
        run: list[int] = []
        seen = set()

        segment = int(start)
        while segment >= 0 and self.is_plain[segment] and segment not in seen:
            run.append(segment)
            seen.add(segment)
            segment = int(links[segment])

        return run

    @cached_property
    def roads(self) -> list[list[int]]:
        """The runs of segments that follow each other on one road. Ring roads come last."""
        following = self.following.tolist()
        first_segments = self.order[self.previous[self.order] == NO_SEGMENT].tolist()

        roads = []
        seen = set()
        for segment in [*first_segments, *range(len(self))]:
            road = []
            while segment >= 0 and segment not in seen:
                seen.add(segment)
                road.append(segment)
                segment = following[segment]

            if road:
                roads.append(road)

        return roads

    @cached_property
    def rings(self) -> list[Ring]:
        rings = []
        for cycle in cycles(self.to):
            plain_first = np.array(sorted(cycle, reverse=True))
            fed_by_the_ring = np.isin(self.previous[plain_first], plain_first)
            rings.append(Ring(plain_first, plain_first[fed_by_the_ring]))

        return rings

    @cached_property
    def is_collector(self) -> Mask:
        """Ramps, and the junctions that only ramps feed."""
        is_collector = self.is_ramp.copy()
        for road in self.roads:
            for segment in road:
                if self.is_plain[segment] or self.is_entry[segment]:
                    continue

                begins_at_an_exit = self.previous[segment] == NO_SEGMENT
                fed_by_a_ramp = is_collector[self.feeder[segment]] or begins_at_an_exit
                joined_by_a_mainline = self.on_ramp[segment] >= 0 and self.is_basic[self.on_ramp[segment]]
                is_collector[segment] = fed_by_a_ramp and not joined_by_a_mainline

        return is_collector

    def downstream(self, starts: Iterable[int]) -> Mask:
        """Marks these segments and all that their traffic can reach."""
        return _reachable(starts, self.to, self.off_ramp)

    def upstream(self, starts: Iterable[int]) -> Mask:
        """Marks these segments and all whose traffic can reach them."""
        return _reachable(starts, self.feeder, self.on_ramp)


def _read_only(values: NDArray[Element]) -> NDArray[Element]:
    """For an array that stands for several columns."""
    values.flags.writeable = False
    return values


def with_note(notes: Objects, where: Mask, text: str) -> Objects:
    """A column of notes with one more on some rows."""
    extended = object_array(f"{earlier}; {text}" if earlier else text for earlier in notes)
    return np.where(where, extended, notes)


def _reachable(starts: Iterable[int], mainline_links: Ints, ramp_links: Ints) -> Mask:
    neighbours = np.column_stack([mainline_links, ramp_links]).tolist()
    reached = [False] * len(neighbours)

    waiting = [int(segment) for segment in starts]
    while waiting:
        segment = waiting.pop()
        if segment >= 0 and not reached[segment]:
            reached[segment] = True
            waiting.extend(neighbours[segment])

    return np.array(reached, bool)


def cycles(following: Ints) -> list[list[int]]:
    """The cycles among segments that each have at most one successor."""
    successor = following.tolist()
    visited_from: dict[int, int] = {}

    found = []
    for start in range(len(successor)):
        path = []
        segment = start
        while segment >= 0 and segment not in visited_from:
            visited_from[segment] = start
            path.append(segment)
            segment = successor[segment]

        met_its_own_path = path and segment >= 0 and visited_from[segment] == start
        if met_its_own_path:
            found.append(path[path.index(segment) :])

    return found

"""The frame for a method that covers some junctions and leaves the rest to HBS 2015."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Cells, Floats, Ints, Letters, Mask, Notes, is_stated, with_default
from corridor.demand.flows import Flows
from corridor.errors import Log, listing
from corridor.methods.base import Details, Method, Rating, Section, Settings, as_column, figure_at, on_all_segments
from corridor.methods.capacities import Capacities, Driving
from corridor.methods.hbs.checks import MainlineCheck
from corridor.methods.hbs.equations import passenger_cars
from corridor.methods.hbs.for_queues import SPEED_COLUMNS, driving, mainline_heavy_share, speed_notes
from corridor.methods.hbs.method import Hbs
from corridor.methods.letters import letters, ratio_text, scale_text
from corridor.methods.stated_capacity import caf_in, has_stated_capacity, stated_capacity, volume_at_mainline_check
from corridor.methods.unused_columns import unused_column_note, unused_column_notes
from corridor.network.model import Network
from corridor.schema import LETTERS

DIGITS = 3

MOST_TIMES_THE_BASIC_CAPACITY = 3
"""A limit that hardly feels the mainline must still give a finite capacity."""


@dataclass(frozen=True)
class Covered:
    """What an overlay makes of the junctions that it covers. Each array has a row for each of them."""

    x: Floats
    los: Letters
    steps: Callable[[int, int], list[str]]
    """Writes out the calculation for a row and a period."""
    columns: dict[str, Floats] = field(default_factory=dict)
    notes: Notes = field(default_factory=dict)


class StraightLimit(NamedTuple):
    """In veh/h, with a row for each covered junction: ramp / c_ramp + through / c_main <= 1, and ramp <= ramp_limit."""

    c_ramp: Floats
    c_main: Floats
    ramp_limit: Floats


class Overlay(Method):
    """These methods have no impedance term, so the segments that are left to HBS are rated without it too.

    As under every method, `caf` multiplies a covered junction's capacity, and a stated `capacity` checks its mainline.
    """

    columns_used: tuple[str, ...] = ()

    def __init__(self, net: Network, settings: Settings, log: Log) -> None:
        self.net = net
        self.settings = settings
        self.hbs = Hbs(net, replace(settings, impedance=None), log)
        self.hbs_limits = settings.parameters.limits["hbs"]

        self.is_covered = self.covers()
        self.rows: Ints = np.flatnonzero(self.is_covered)
        self._has_stated_capacity = has_stated_capacity(net) & self.is_covered
        if len(self.rows) == 0:
            log.warn(f"{net.name} has no segment that {self.title} covers: all are rated by HBS 2015.")

    @abstractmethod
    def covers(self) -> Mask:
        """The junctions that this method rates."""

    @abstractmethod
    def rate_covered(self, flows: Flows) -> Covered: ...

    @abstractmethod
    def straight_limit(self, flows: Flows) -> StraightLimit:
        """The flows at which the covered junctions reach x = 1."""

    @abstractmethod
    def layout_notes(self) -> Notes:
        """The notes that do not depend on the flows."""

    # For the methods

    def required(self, name: str, values: Floats, log: Log) -> Floats:
        """A column's values on the covered junctions, all of which must have one."""
        lacking = self.net.ids[self.is_covered & ~is_stated(values)]
        if len(lacking):
            log.error(
                f"{self.net.name}: --method {self.settings.method} needs {name} for {listing(lacking)}. "
                f"Add the column, or give --default {name}=VALUE."
            )

        return as_column(values[self.rows])

    def mainline_and_on_ramp_flow(self, flows: Flows) -> tuple[Floats, Floats]:
        """In pc/h, with a heavy vehicle as two cars."""
        q_on = passenger_cars(flows.on_volume[self.rows], flows.on_heavy_share[self.rows])
        q_whole = passenger_cars(flows.volume[self.rows], flows.heavy_share[self.rows])
        return np.maximum(q_whole - q_on, 0), q_on

    def caf(self, flows: Flows) -> Floats:
        """With a row for each covered junction."""
        return caf_in(self.net, flows)[self.rows]

    def limit_in_vehicles(self, flows: Flows, in_cars: StraightLimit) -> StraightLimit:
        """For an on-ramp's limit in pc/h, with a heavy vehicle as two cars."""
        per_joining_vehicle = 1 + flows.on_heavy_share[self.rows]
        per_through_vehicle = 1 + mainline_heavy_share(self.net, flows)[self.rows]
        return StraightLimit(
            c_ramp=in_cars.c_ramp / per_joining_vehicle,
            c_main=in_cars.c_main / per_through_vehicle,
            ramp_limit=in_cars.ramp_limit / per_joining_vehicle,
        )

    def capacity_text(self, capacity: float, caf: float) -> str:
        return f"{capacity:g}" if caf == 1 else f"({capacity:g} * caf {caf:g})"

    def letter_text(self, los: int) -> str:
        return f"{scale_text(self.hbs_limits)}: LOS {LETTERS[los]}"

    # Laying it over HBS

    def _stated_capacity_check(self, flows: Flows) -> MainlineCheck:
        """The mainline check of the covered junctions that state a capacity. Its ratio is NaN on other segments."""
        capacity = np.where(as_column(self.is_covered), stated_capacity(self.net, flows), np.nan)
        return MainlineCheck(capacity, volume_at_mainline_check(self.net, flows) / capacity)

    def _laid_over(self, by_hbs: Rating, covered: Covered, mainline: MainlineCheck) -> Rating:
        x_mainline = mainline.x[self.rows]

        x = by_hbs.x.copy()
        x[self.rows] = np.fmax(covered.x, x_mainline)
        los = by_hbs.los.copy()
        los[self.rows] = np.maximum(covered.los, letters(x_mainline, self.hbs_limits))
        return Rating.without_queues(x, los)

    def rate_isolated(self, flows: Flows) -> Rating:
        by_hbs = self.hbs.rate_isolated(flows)
        return self._laid_over(by_hbs, self.rate_covered(flows), self._stated_capacity_check(flows))

    def capacities(self, flows: Flows) -> Capacities:
        """A covered junction has this method's limit in the place of the HBS's checks. Its C is a stated capacity, or
        else the larger of the basic capacity of its lanes and the most that the limit allows."""
        net = self.net
        rows = self.rows
        ratios = self.hbs.checks.ratios(flows)
        capacities = self.hbs.for_queues.capacities(flows, ratios)
        limit = self.straight_limit(flows)

        for curve, is_at_this_end in ((capacities.entry, net.has_on_ramp), (capacities.exit, net.is_diverge)):
            applies = as_column(is_at_this_end[rows])
            curve.c_ramp[rows] = np.where(applies, limit.c_ramp, np.inf)
            curve.c_main[rows] = np.where(applies, limit.c_main, np.inf)
            curve.ramp_limit[rows] = np.where(applies, limit.ramp_limit, np.inf)
            curve.a[rows] = 1
            curve.b[rows] = 1

        basic = self.hbs.for_queues.basic_capacity(flows, ratios)[rows]
        unstated = np.clip(np.maximum(limit.c_ramp, limit.c_main), basic, MOST_TIMES_THE_BASIC_CAPACITY * basic)
        stated = stated_capacity(net, flows)[rows]
        is_weave = as_column(net.is_weave[rows])
        capacities.segment[rows] = np.where(is_weave, unstated, with_default(stated, unstated))
        capacities.beyond_exit[rows] = np.where(is_weave, with_default(stated, np.inf), np.inf)
        return capacities._replace(x=self.rate_isolated(flows).x)

    def driving(self, flows: Flows) -> Driving:
        return driving(self.net, flows, self.rate_isolated(flows).x)

    def describe(self, flows: Flows) -> Details:
        by_hbs = self.hbs.describe(flows)
        covered = self.rate_covered(flows)
        mainline = self._stated_capacity_check(flows)
        rating = self._laid_over(by_hbs.rating, covered, mainline)

        def worksheet(segment: int, period: int) -> list[Section]:
            if not self.is_covered[segment]:
                return by_hbs.worksheet(segment, period)

            lines = covered.steps(int(np.searchsorted(self.rows, segment)), period)
            if self._has_stated_capacity[segment]:
                lines += self._stated_capacity_lines(mainline, rating, segment, period)

            hbs_letter = LETTERS[by_hbs.rating.los[segment, period]]
            hbs_ratio = ratio_text(by_hbs.rating.x[segment, period], DIGITS)
            lines.append(f"For comparison, HBS 2015 gives {hbs_letter} (x = {hbs_ratio}).")
            return [Section(self.title, lines)]

        columns = self._columns(by_hbs, covered, mainline)
        columns["capacity_vph"] = self.capacities(flows).segment
        return Details(rating, columns, self._notes(flows, by_hbs, covered, rating), worksheet)

    def _stated_capacity_lines(self, mainline: MainlineCheck, rating: Rating, segment: int, period: int) -> list[str]:
        capacity = figure_at(mainline.capacity, segment, period)
        x = mainline.x[segment, period]
        return [
            f"C = {capacity:.0f} veh/h, from the segment's own capacity",
            f"x_mainline = {x * capacity:.1f} / {capacity:.0f} = {ratio_text(x, DIGITS)}",
            f"the worse of the two checks holds: LOS {LETTERS[rating.los[segment, period]]}",
        ]

    def _columns(self, by_hbs: Details, covered: Covered, mainline: MainlineCheck) -> dict[str, Cells]:
        net = self.net
        x_junction = on_all_segments(net, self.rows, covered.x, np.nan)
        on_covered_junctions: dict[str, Cells] = {
            "x_junction": x_junction,
            "x_mainline": mainline.x,
            "x_exit": np.array(np.nan),
            "governs": np.where(mainline.x > x_junction, "mainline", "junction").astype(object),
            "method": np.array(self.settings.method, object),
            "hbs_type": np.array(None),
        }

        columns = dict(by_hbs.columns)
        for name, values in on_covered_junctions.items():
            columns[name] = np.where(as_column(self.is_covered), values, columns[name])
        for name, figures in covered.columns.items():
            columns[name] = on_all_segments(net, self.rows, figures, np.nan)

        return columns

    def _notes(self, flows: Flows, by_hbs: Details, covered: Covered, rating: Rating) -> Notes:
        net = self.net
        notes = self.layout_notes()

        for text, applies in by_hbs.notes.items():
            notes[text] = applies.reshape(len(net), -1) & ~as_column(self.is_covered)
        notes["HBS 2015 gives this junction a worse letter"] = by_hbs.rating.los > rating.los

        for text, applies in covered.notes.items():
            notes[text] = on_all_segments(net, self.rows, applies, False)

        columns_used = self.columns_used
        on_covered_junctions = {
            "the segment's own capacity is used": self._has_stated_capacity,
            "all capacities are multiplied by caf": as_column(self.is_covered) & (caf_in(net, flows) != 1),
        }
        if self.settings.queues:
            columns_used += SPEED_COLUMNS
            on_covered_junctions |= speed_notes(net)
        on_covered_junctions |= unused_column_notes(net, columns_used, rated=self.is_covered)

        for name in self.columns_used:
            # Such a column may stand on a ramp's row, and speak for its junction.
            notes.pop(unused_column_note(name), None)
        for text, applies in on_covered_junctions.items():
            notes[text] = applies.reshape(len(net), -1) | notes.get(text, False)

        return notes

"""Rates a network by the HCM."""

import numpy as np

from corridor.arrays import Cells, Floats, Mask, Notes, Objects, is_stated, with_default
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.base import Details, Method, Rating, Settings, as_column, on_all_segments
from corridor.methods.capacities import Capacities, DensityScale, Driving
from corridor.methods.hcm import for_queues
from corridor.methods.hcm.diverge import MOST_DESIRABLE_V_12
from corridor.methods.hcm.inputs import SHORT_PERIOD_PHF, Inputs
from corridor.methods.hcm.merge import MOST_DESIRABLE_V_R12
from corridor.methods.hcm.segments import Segments, Workings
from corridor.methods.hcm.worksheet import Worksheets, figures_of
from corridor.methods.letters import F, is_over_capacity, letters
from corridor.network.model import NO_SEGMENT, Network
from corridor.schema import MINUTES_IN_AN_HOUR

WHY_A_WEAVE_FAILS = {
    "weave capacity": "the weave's capacity: more length or another lane helps",
    "weaving flow": "the limit on weaving flow: more length or through lanes do not help",
    "on-ramp": "the on-ramp's capacity: more length or through lanes do not help",
    "exit": "the exit ramp's capacity: more length or through lanes do not help",
    "density": "density, although demand is within capacity",
}


class Hcm(Method):
    title = "HCM 6th and 7th edition"
    rates_by_density = True
    worksheets: type[Worksheets] = Worksheets

    def __init__(self, net: Network, settings: Settings, log: Log) -> None:
        self.net = net
        self.name = settings.method
        self.segments = self._segments(settings, log)

    def _segments(self, settings: Settings, log: Log) -> Segments:
        return Segments(Inputs(self.net, log), settings.parameters)

    def rate_isolated(self, flows: Flows) -> Rating:
        workings = self.segments.work_out(flows)
        return Rating.without_queues(workings.checks.largest, workings.los)

    def capacities(self, flows: Flows) -> Capacities:
        return for_queues.capacities(self.segments, flows, self.segments.work_out(flows))

    def driving(self, flows: Flows) -> Driving:
        return for_queues.driving(self.segments, self.segments.work_out(flows))

    def density_scale(self, flows: Flows, moving: Floats, delayed: Floats) -> DensityScale:
        return for_queues.density_scale(self.segments, flows, self.segments.work_out(flows), moving, delayed)

    def neighbours(self, segment: int) -> list[int]:
        """Speeds carry on downstream, a managed lane feels the lanes beside it, and adjacent ramps and overlaps look
        at the next junction either way."""
        neighbours = self.segments.neighbours
        bearing = {segment}
        if not self.segments.inputs.has_influence_area[segment]:
            bearing.update(self.segments.recovery.segments_that_slow(segment))

        for general in self.segments.inputs.managed.lanes_beside(bearing):
            bearing.update([general, *self.segments.recovery.segments_that_slow(general)])

        # An overlap looks at its junctions, and those at their adjacent ramps.
        for looks_around in (neighbours.is_overlap, self.segments.inputs.has_influence_area):
            for row in list(bearing):
                if looks_around[row]:
                    bearing.add(int(neighbours.upstream.junction[row]))
                    bearing.add(int(neighbours.downstream.junction[row]))
            bearing.discard(NO_SEGMENT)

        return sorted(bearing - {segment})

    def inputs_from_the_period(self, minutes: float) -> dict[str, float]:
        takes_the_default = not is_stated(self.net.numbers("phf")).all()
        return {"period_phf": SHORT_PERIOD_PHF} if takes_the_default and minutes < MINUTES_IN_AN_HOUR else {}

    def describe(self, flows: Flows) -> Details:
        net = self.net
        workings = self.segments.work_out(flows)
        rating = Rating.without_queues(workings.checks.largest, workings.los)

        checks = self._checks_by_name(workings)
        takes_a_neighbours_letter = self._takes_a_neighbours_letter(workings)
        governs = self._governing_check(checks, workings, takes_a_neighbours_letter)

        has_no_speed = is_over_capacity(rating.x) | as_column(net.is_ramp)
        speed = np.where(has_no_speed, np.nan, workings.speed)
        density = np.where(has_no_speed, np.nan, self._density_that_sets_the_letter(workings))

        columns: dict[str, Cells] = {
            "x_junction": np.fmax.reduce([x for name, x in checks.items() if name not in ("mainline", "exit")]),
            "x_mainline": np.where(as_column(net.is_plain), np.nan, checks["mainline"]),
            "x_exit": checks["exit"],
            "governs": governs,
            "method": np.full((len(net), 1), self.name, object),
            "speed_mph": speed,
            "density_pcmiln": density,
            "capacity_vph": self.capacities(flows).segment,
        }
        notes = self._notes(flows, workings, governs, takes_a_neighbours_letter)
        worksheets = self.worksheets(self.segments, flows, workings, governs, density, takes_a_neighbours_letter)
        return Details(rating, columns, notes, worksheets.sections)

    def _checks_by_name(self, workings: Workings) -> dict[str, Floats]:
        """Each capacity check's ratio on all segments; NaN where a segment has not that check."""
        net = self.net
        is_too_long = workings.weave_is_basic

        mainline = workings.checks.mainline.copy()
        has_mainline_check = is_too_long | as_column(self.segments.inputs.has_stated_capacity[net.weaves])
        mainline[net.weaves] = np.where(has_mainline_check, mainline[net.weaves], np.nan)

        x_density = np.where(is_too_long, np.nan, workings.weaves.x_density)
        x_weaving = np.where(is_too_long, np.nan, workings.weaves.x_weaving)
        return {
            "mainline": mainline,
            "weave capacity": on_all_segments(net, net.weaves, x_density, np.nan),
            "weaving flow": on_all_segments(net, net.weaves, x_weaving, np.nan),
            "on-ramp": on_all_segments(net, net.merges_and_weaves, workings.checks.on_ramp, np.nan),
            "exit": on_all_segments(net, net.weaves_and_diverges, workings.checks.exit, np.nan),
        }

    def _takes_a_neighbours_letter(self, workings: Workings) -> Mask:
        """The overlaps whose merge or diverge has a worse letter than their own density gives."""
        overlaps = np.flatnonzero(self.segments.neighbours.is_overlap)
        by_own_density = letters(workings.density[overlaps], self.segments.limits["hcm_basic"])

        is_worse = (workings.los[overlaps] > by_own_density) & ~is_over_capacity(workings.checks.largest[overlaps])
        return on_all_segments(self.net, overlaps, is_worse, False)

    def _governing_check(self, checks: dict[str, Floats], workings: Workings, is_borrowed: Mask) -> Objects:
        """The check that sets x, the first of equal ones; or "density" where that alone gives an F."""
        net = self.net
        largest = np.stack([with_default(ratio, -1) for ratio in checks.values()]).argmax(axis=0)

        governs: Objects = np.array(list(checks), object)[largest]
        governs[net.is_basic] = "basic"
        governs[net.is_ramp] = "ramp"
        governs[(workings.los == F) & ~is_over_capacity(workings.checks.largest) & ~is_borrowed] = "density"
        return governs

    def _density_that_sets_the_letter(self, workings: Workings) -> Floats:
        density = workings.density.copy()
        for group, area in zip(self.segments.groups, workings.areas, strict=True):
            density[group.rows] = np.maximum(area.D_R, 0)

        return density

    def _is_crowded(self, workings: Workings) -> Mask:
        """More than the desirable flow enters the influence area, although demand is within capacity."""
        is_crowded = np.zeros(workings.los.shape, bool)
        for group, area in zip(self.segments.groups, workings.areas, strict=True):
            is_crowded[group.rows] = area.v_R12 > (MOST_DESIRABLE_V_R12 if group.is_merge else MOST_DESIRABLE_V_12)

        return is_crowded & ~is_over_capacity(workings.checks.largest)

    def _notes(self, flows: Flows, workings: Workings, governs: Objects, is_borrowed: Mask) -> Notes:
        net = self.net
        is_failing_weave = as_column(net.is_weave) & (workings.los == F)

        notes = {}
        for check, reason in WHY_A_WEAVE_FAILS.items():
            notes[f"F by {reason}"] = is_failing_weave & (governs == check)

        lacks_ramp_to_ramp = on_all_segments(net, net.weaves, np.isnan(flows.ramp_to_ramp), False)
        is_crowded = self._is_crowded(workings)
        return {
            **notes,
            **self.segments.inputs.phf_notes(flows.period_minutes),
            **self.segments.inputs.notes,
            "within both ramps' influence areas: takes the lower of their speeds": self.segments.neighbours.is_overlap,
            "takes the worse letter of the merge and the diverge whose influence areas overlap here": is_borrowed,
            **self._notes_on_weave_lengths(workings),
            "assumed that on-ramp and mainline traffic exit in the same proportion": lacks_ramp_to_ramp,
            "more than the desirable flow enters the influence area: it may work worse than rated": is_crowded,
            **self.segments.inputs.managed.notes(workings.managed, flows),
        }

    def _notes_on_weave_lengths(self, workings: Workings) -> Notes:
        is_too_long = on_all_segments(self.net, self.net.weaves, workings.weave_is_basic, False)
        return {"at least L_MAX long, so no weave: rated as basic": is_too_long}

    def intermediate_values(self, flows: Flows, segment: int) -> dict[str, float]:
        """A segment's values in the first period, under the manual's names. Its speed is a result column."""
        workings = self.segments.work_out(flows)
        values = {"v": float(workings.rates.whole[segment, 0]), **figures_of(workings.curve, segment, 0)}

        if self.net.is_managed[segment]:
            values |= figures_of(workings.managed, self.segments.inputs.managed.row_of(segment), 0)

        values |= self._junction_values(workings, segment)
        values.pop("S")
        return values

    def _junction_values(self, workings: Workings, segment: int) -> dict[str, float]:
        values: dict[str, float] = {}
        if self.net.is_weave[segment]:
            values |= figures_of(workings.weaves, segment - self.net.weaves.start, 0)
        if self.segments.inputs.has_influence_area[segment]:
            group, row = self.segments.place_in_groups[segment]
            values |= figures_of(workings.areas[group], row, 0)
        if self.net.is_diverge[segment]:
            values.pop("v_R12", None)

        return values

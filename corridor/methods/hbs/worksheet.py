"""An HBS rating written out, so that it can be checked by hand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corridor.arrays import Floats, Ints, Objects
from corridor.demand.flows import Flows
from corridor.methods.base import Queues, Rating, Section, figure_at, quoting
from corridor.methods.hbs.checks import Checks, CurveCheck, Ratios
from corridor.methods.hbs.equations import TRUCK_PCE, queue_growth
from corridor.methods.hbs.impedance import LEAST_STORAGE, Impedance
from corridor.methods.hbs.mainline import HEAVY_SHARES, RAMP_LANE_PCH
from corridor.methods.letters import ratio_text, scale_text
from corridor.parameters import JunctionType
from corridor.schema import LETTERS

MOST_QUEUES_LISTED = 12
DIGITS = 3


@dataclass(frozen=True)
class Worksheets:
    """A rating's intermediate values, for any of its segments and periods."""

    checks: Checks
    impedance: Impedance | None
    flows: Flows
    ratios: Ratios
    rating: Rating
    queues: Queues | None
    queue_prob: Floats
    governs: Objects

    def sections(self, segment: int, period: int) -> list[Section]:
        net = self.checks.net
        sections = []

        if net.is_junction[segment]:
            sections.append(self._junction(segment, period))
        if net.is_weave[segment]:
            sections.append(self._exit_end(segment, period))
        if self.checks.mainline.is_checked[segment]:
            title = "Mainline check" if net.is_junction[segment] else "Capacity"
            sections.append(Section(title, self._mainline(segment, period)))
        if self.impedance and self.queues:
            lines = self._queues(self.impedance, self.queues, segment, period)
            sections.append(Section("Impedance: queues that reach it", lines))

        sections.append(Section("Level of service", self._letter(segment, period)))
        return sections

    # The junction's curve

    def _junction(self, junction: int, period: int) -> Section:
        net = self.checks.net
        junction_type = self.checks.types.junctions.types[junction]
        check = self.ratios.junction

        lines = self._streams(check, junction, junction, period, is_exit=bool(net.is_diverge[junction]))
        lines += self._curve("x_junction", check, junction, junction_type, junction, period)

        origin = "stated" if net.texts("hbs_type")[junction] else "inferred"
        return Section(f"Junction: type {junction_type.name} ({origin})", lines)

    def _exit_end(self, weave: int, period: int) -> Section:
        row = weave - self.checks.net.weaves.start
        junction_type = self.checks.types.exit_ends.types[row]
        check = self.ratios.exit_end

        lines = self._streams(check, row, weave, period, is_exit=True)
        lines += self._curve("x_exit", check, row, junction_type, weave, period)
        return Section(f"Exit end: type {junction_type.name} (our rule)", lines)

    def _streams(self, check: CurveCheck, row: int, junction: int, period: int, is_exit: bool) -> list[str]:
        flows = self.flows
        if is_exit:
            ramp_volume = flows.off_volume[junction, period]
            ramp_heavy = ramp_volume * figure_at(flows.off_heavy_share, junction, period)
            ramp_pce = self.checks.exit_pce[junction, 0]
            side = "downstream"
        else:
            ramp_volume = flows.on_volume[junction, period]
            ramp_heavy = ramp_volume * figure_at(flows.on_heavy_share, junction, period)
            ramp_pce = self.checks.on_ramp_pce[junction, 0]
            side = "upstream"

        whole_volume = flows.volume[junction, period]
        through_heavy = whole_volume * figure_at(flows.heavy_share, junction, period) - ramp_heavy
        through_cars = whole_volume - ramp_volume - through_heavy
        ramp_cars = ramp_volume - ramp_heavy

        q_ramp = check.q_ramp[row, period]
        q_main = check.q_main[row, period]
        return [
            f"q_ramp = {ramp_cars:.1f} cars + {ramp_pce:g} * {ramp_heavy:.1f} heavy = {q_ramp:.1f} pc/h",
            f"q_main = {through_cars:.1f} cars + {TRUCK_PCE:g} * {through_heavy:.1f} heavy = {q_main:.1f} pc/h, {side}",
        ]

    def _curve(
        self, name: str, check: CurveCheck, row: int, junction_type: JunctionType, junction: int, period: int
    ) -> list[str]:
        a, b, c = junction_type.a, junction_type.b, junction_type.c
        exponents = f"a = {a:g}" if a == b == c else f"a = {a:g}, b = {b:g}, c = {c:g}"
        capacities = f"C_ramp = {junction_type.c_ramp:g}, C_main = {junction_type.c_main:g} pc/h"

        factor = figure_at(self.ratios.capacity_factor, junction, period)
        ramp_term = f"({check.q_ramp[row, period]:.1f} / {junction_type.c_ramp * factor:.0f})^{a:g}"
        main_term = f"({check.q_main[row, period]:.1f} / {junction_type.c_main * factor:.0f})^{b:g}"
        return [
            quoting(f"{exponents}, {capacities} (source: ", junction_type.source, ")"),
            *self._factors(junction, period),
            f"{name} = ({ramp_term} + {main_term})^(1/{c:g}) = {ratio_text(check.x[row, period], DIGITS)}",
        ]

    def _factors(self, segment: int, period: int) -> list[str]:
        caf = figure_at(self.ratios.caf, segment, period)
        lines = []
        if self.checks.truck_factor[segment] != 1:
            lines.append(f"trucks moved: capacities * {self.checks.truck_factor[segment]:.4f} (Sarvi's simulation)")
        if caf != 1:
            lines.append(f"caf: capacities * {caf:g}")

        return lines

    # The mainline

    def _mainline(self, segment: int, period: int) -> list[str]:
        net = self.checks.net
        volume = self.flows.volume[segment, period]
        heavy_share = figure_at(self.flows.heavy_share, segment, period)
        if net.is_weave[segment]:
            volume -= self.flows.off_volume[segment, period]
            heavy_share = figure_at(self.flows.staying_heavy_share(slice(segment, segment + 1)), 0, period)

        if self.checks.mainline.is_as_ramp[segment]:
            return self._as_ramp(segment, period, volume, heavy_share)

        capacity = figure_at(self.ratios.mainline.capacity, segment, period)
        if self.checks.mainline.is_from_table[segment]:
            lines = self._table_row(segment) + self._factors(segment, period)
            lines.append(f"C = {capacity:.0f} veh/h at {100 * heavy_share:.1f} % heavy")
        else:
            lines = [*self._factors(segment, period), f"C = {capacity:.0f} veh/h, from the segment's own capacity"]

        division = f"{volume:.1f} / {capacity:.0f} = {ratio_text(self.ratios.mainline.x[segment, period], DIGITS)}"
        if net.is_plain[segment]:
            return [*lines, f"x = {division}"]

        side = "upstream" if net.is_diverge[segment] else "downstream"
        return [*lines, f"x_mainline = {division}, {side}"]

    def _as_ramp(self, segment: int, period: int, volume: float, heavy_share: float) -> list[str]:
        pce = self.checks.mainline.pce[segment, 0]
        flow = self.ratios.whole_flow[segment, period]

        caf = figure_at(self.ratios.caf, segment, period)
        capacity = f"{self.checks.net.lanes[segment]:g} * {RAMP_LANE_PCH:g}"
        if caf != 1:
            capacity += f" * caf {caf:g}"

        return [
            f"q = {volume * (1 - heavy_share):.1f} cars + {pce:g} * {volume * heavy_share:.1f} heavy = {flow:.1f} pc/h",
            f"x = {flow:.1f} / ({capacity}) = {ratio_text(self.ratios.mainline.x[segment, period], DIGITS)}",
        ]

    def _table_row(self, segment: int) -> list[str]:
        road = self.checks.mainline.carriageways[segment]
        lanes = f"{road.lanes} lanes and hard shoulder" if road.hard_shoulder else f"{road.lanes} lanes"
        area = "metropolitan" if road.metropolitan else "not metropolitan"

        steps = []
        for capacity, heavy_share in zip(self.checks.mainline.table_capacities[segment], HEAVY_SHARES, strict=True):
            steps.append(f"{capacity:.0f} at {100 * heavy_share:g} %")

        return [
            f"{lanes}, grade {road.grade_pct:g} %, speed limit class {road.speed_limit_class}, {area}",
            f"capacity table, by heavy share: {', '.join(steps)}",
        ]

    # Queues

    @cached_property
    def _queues_by_cell(self) -> tuple[Ints, Ints]:
        """The queues in order, by the cell that they reach and then the most likely first; and those cells."""
        assert self.queues is not None
        cell = np.ravel_multi_index((self.queues.segment, self.queues.period), self.rating.x.shape)
        order = np.lexsort((self.queues.storage, -self.queues.probability, cell))  # The last key counts most.
        return order, cell[order]

    @cached_property
    def _area_ratios(self) -> Floats:
        assert self.impedance is not None
        return self.impedance.areas.ratios(self.ratios)

    def _queues_reaching(self, segment: int, period: int) -> Ints:
        order, cells = self._queues_by_cell
        cell = np.ravel_multi_index((segment, period), self.rating.x.shape)
        return order[np.searchsorted(cells, cell, side="left") : np.searchsorted(cells, cell, side="right")]

    def _queues(self, impedance: Impedance, queues: Queues, segment: int, period: int) -> list[str]:
        reaching = self._queues_reaching(segment, period)
        if len(reaching) == 0:
            return ["None."]

        settings = impedance.settings
        lines = [
            f"N = sum of km * lanes * {settings.density:g} * q / q_link on the way, at least {LEAST_STORAGE:g}; "
            f"n = N + 1; k = {settings.k:g}; T = {settings.hours:g} h"
        ]
        if np.isinf(settings.hours):
            lines.append("P = min(x, 1)^(a k n)")
        else:
            lines.append("m = q T (1 - 1/x); s^2 = 2 m / (a k ln x)")
            lines.append("P = Phi((m - n)/s) + x^(a k n) * Phi((-m - n)/s)")

        for queue in reaching[:MOST_QUEUES_LISTED]:
            lines.append(self._one_queue(impedance, queues, queue))
        if len(reaching) > MOST_QUEUES_LISTED:
            lines.append(f"and {len(reaching) - MOST_QUEUES_LISTED} less likely ones")

        lines.append(f"queue_prob = 1 - product of (1 - P) = {self.queue_prob[segment, period]:.4f}")
        return lines

    def _one_queue(self, impedance: Impedance, queues: Queues, queue: int) -> str:
        net = self.checks.net
        area = queues.area[queue]
        origin = queues.origin[queue]
        x = self._area_ratios[area, queues.period[queue]]
        flow = self.ratios.whole_flow[origin, queues.period[queue]]

        name = net.ids[origin]
        if net.is_weave[origin] and impedance.areas.is_at_end[area]:
            name += " (exit end)"

        figures = [f"x = {x:.4f}", f"a = {impedance.areas.a[area]:g}", f"q = {flow:.0f} pc/h"]
        figures.append(f"N = {queues.storage[queue]:.1f}")
        if np.isfinite(impedance.settings.hours):
            mean, spread = queue_growth(np.array([x]), np.array([flow]), impedance.a_k[area], impedance.settings.hours)
            figures += [f"m = {mean[0]:.1f}", f"s = {spread[0]:.1f}"]
        figures.append(f"P = {queues.probability[queue]:.4f}")

        return quoting("from ", name, f": {', '.join(figures)}")

    # The letter

    def _letter(self, segment: int, period: int) -> list[str]:
        x = ratio_text(self.rating.x[segment, period], DIGITS)
        x_isolated = ratio_text(self.rating.x_isolated[segment, period], DIGITS)
        queue_prob = figure_at(self.queue_prob, segment, period)
        lines = []

        if self.checks.net.is_junction[segment]:
            letter = LETTERS[self.rating.los_isolated[segment, period]]
            governs = self.governs[segment, period]
            lines.append(f"x_isolated = {x_isolated}, from the {governs} check: LOS {letter} by itself")
            if self.impedance:
                a = self.impedance.areas.a[segment]
                x_junction = self.ratios.junction.x[segment, period]
                lines.append(f"x = max({x_isolated}, ({x_junction:.3f}^{a:g} + {queue_prob:.4f})^(1/{a:g})) = {x}")
        elif queue_prob > 0:
            lines.append("A basic segment or ramp keeps its own ratio under a queue.")

        letter = LETTERS[self.rating.los[segment, period]]
        lines.append(f"{scale_text(self.checks.limits(segment))}: x = {x} is LOS {letter}")
        return lines

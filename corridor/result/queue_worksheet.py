"""The part of a worksheet that follows a segment's queue: its speed and letter, and its vehicles period by period."""

from typing import TYPE_CHECKING

import numpy as np

from corridor.arrays import Cells, Ints
from corridor.methods.base import Rating, Section, figure_at, quoting
from corridor.methods.letters import UNRATED
from corridor.queues.speeds import COVERED_FOR_F, Met
from corridor.schema import LETTERS, MINUTES_IN_AN_HOUR

if TYPE_CHECKING:
    from corridor.result.queue_study import QueueStudy

PERIODS_EITHER_SIDE = 48
HEADINGS = ("period", "in", "out", "stored", "waiting", "delay h", "LOS")


class QueueWorksheets:
    def __init__(self, study: "QueueStudy", when: Ints, met: Met, rating: Rating, columns: dict[str, Cells]) -> None:
        self._study = study
        self._when = when
        self._met = met
        self._rating = rating
        self._columns = columns

    def sections(self, segment: int, column: int) -> list[Section]:
        period = int(self._when[column])
        lines = ["The rating above is that of the demand.", *self._speed_lines(segment, column)]
        lines += self._letter_lines(segment, column)

        sections = [Section("Queues over time", lines)]
        if self._study.outcome.is_simulated[period]:
            sections.append(Section("Vehicles in, out and stored", self._balance_lines(segment, period)))

        return sections

    def _speed_lines(self, segment: int, column: int) -> list[str]:
        met = self._met
        figures = met.figures
        cell = (segment, column)

        capacity = figure_at(np.asarray(self._columns["capacity_vph"], float), segment, column)
        free_speed = met.driving.speed_kmh[cell]
        lines = [f"C = {capacity:.0f} veh/h, served q = {figures.served.volume[cell]:.1f} veh/h"]
        if figures.held_hours[cell] == 0:
            return [*lines, f"no queue stands in it: speed S = {free_speed:.1f} km/h"]

        hours = self._study.timeline.minutes[self._when[column]] / MINUTES_IN_AN_HOUR
        speed_at_capacity = figure_at(met.driving.speed_at_capacity_kmh, segment, column)
        return [
            *lines,
            f"delayed vehicles U = {figures.held_hours[cell] / hours:.1f} and share covered phi = "
            f"{figures.covered[cell]:.3f}, as means over the period",
            f"S = {free_speed:.1f} km/h at q, S_c = {speed_at_capacity:.1f} km/h at capacity",
            f"speed = q L / (q L ((1 - phi) / S + phi / S_c) + U) = {met.speed_kmh[cell]:.1f} km/h",
        ]

    def _letter_lines(self, segment: int, column: int) -> list[str]:
        met = self._met
        figures = met.figures
        cell = (segment, column)

        lines = [f"at the served flows: LOS {LETTERS[met.as_served.los[cell]]}"]
        if met.density is not None and met.density.applies[segment] and figures.held_hours[cell] > 0:
            density = met.density.density_pcmiln[cell]
            lines.append(f"density with the queue = {density:.1f} pc/mi/ln: LOS {LETTERS[met.density.los[cell]]}")
        elif figures.covered[cell] >= COVERED_FOR_F:
            lines.append(f"phi is {COVERED_FOR_F:g} or more: LOS F")
        if figures.breaks_down[cell]:
            lines.append("it heads a queue: LOS F")

        lines.append(f"drivers meet LOS {LETTERS[self._rating.los[cell]]}")
        blame = self._rating.blame
        for cause in blame.cause[(blame.segment == segment) & (blame.period == column)]:
            lines.append(quoting("The cause is ", self._study.net.ids[cause], "."))

        return lines

    def _balance_lines(self, segment: int, period: int) -> list[str]:
        """Over the periods around this one in which some queue stands in the network."""
        study = self._study
        periods = self._periods_around(period)
        first = int(periods[0])

        # One period more tells what was stored at the start.
        reports = study.outcome.queues_in(first - 1, int(periods[-1]))
        reports = reports[reports["segment"] == segment]
        row = reports["period"] - first + 1
        stored = np.bincount(row, reports["held"] * ~reports["is_waiting"], len(periods) + 1)
        waiting = np.bincount(row, reports["held"] * reports["is_waiting"], len(periods) + 1)[1:]
        delay_h = np.bincount(row, reports["delay_h"], len(periods) + 1)[1:]
        if study.timeline.starts_a_run[first]:
            stored[0] = 0

        vehicles_out = study.outcome.served_by(segment, periods) * study.timeline.minutes[periods] / MINUTES_IN_AN_HOUR
        vehicles_in = np.maximum(vehicles_out + np.diff(stored), 0)

        table = [list(HEADINGS)]
        for position, shown in enumerate(periods.tolist()):
            amounts = (vehicles_in, vehicles_out, stored[1:], waiting, delay_h)
            figures = [f"{amount[position]:.1f}" for amount in amounts]
            table.append(
                [
                    study.periods.text(shown),
                    *figures,
                    "-" if study.los[segment, shown] == UNRATED else LETTERS[study.los[segment, shown]],
                ]
            )

        return _aligned(table)

    def _periods_around(self, period: int) -> Ints:
        is_simulated = self._study.outcome.is_simulated
        timeline = self._study.timeline

        first = period
        while first > period - PERIODS_EITHER_SIDE and not timeline.starts_a_run[first] and is_simulated[first - 1]:
            first -= 1

        last = period
        while last < period + PERIODS_EITHER_SIDE and not timeline.ends_a_run[last] and is_simulated[last + 1]:
            last += 1

        return np.arange(first, last + 1)


def _aligned(table: list[list[str]]) -> list[str]:
    widths = [max(len(cell) for cell in column) for column in zip(*table, strict=True)]

    lines = []
    for period, *figures in table:
        cells = [figure.rjust(width) for figure, width in zip(figures, widths[1:], strict=True)]
        lines.append("  ".join([period.ljust(widths[0]), *cells]))

    return lines

"""When a lane can be closed."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from corridor.api.arguments import in_place_of_queues, positive, several
from corridor.api.evaluation import evaluate
from corridor.design.closure_windows import OK, Limits, answer, doubts, start_hours, window_table
from corridor.design.closures import Closure
from corridor.errors import CorridorError, Log, listing, suggestion
from corridor.events.event import WORK_ZONE, Event
from corridor.events.table import OF_WORK_ZONES, VOCABULARY, read_events
from corridor.methods.letters import UNRATED
from corridor.network.model import Network
from corridor.read.tables.table import FileOptions
from corridor.report import write
from corridor.report.summary import LINE_WIDTH, bullets
from corridor.result.queue_study import QueueStudy
from corridor.result.tables import Tables
from corridor.sources import FilePath, NetworkSource, ParameterSources, Progress, TableSource, TableSources

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ZONE_COLUMNS = (*[column.name for column in OF_WORK_ZONES], "caf", "saf")
MOST_HOURS = 10_000


class Closures:
    """`table` has a row for each possible start, and `windows` those of them that are within the limits.

    `assumptions` and `warnings` are lists of sentences.
    """

    def __init__(
        self, closure: Closure, table: pd.DataFrame, limits: Limits, subject: str, base: Tables, warnings: list[str]
    ) -> None:
        self._closure = closure
        self._limits = limits
        self._subject = subject
        self._inputs = base.inputs

        self.table = table
        self.windows = table[table["verdict"] == OK].reset_index(drop=True)
        of_the_road = [f"{note} ({listing(ids, 3)})" for note, ids in base.assumptions.items() if "assumed" in note]
        self.assumptions = [*_assumptions(closure), *base.statements, *of_the_road]
        self.warnings = [*warnings, *doubts(table)]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the chart of weekday by hour on Matplotlib axes, and return them."""
        return write.plot(self._draw, ax)

    def write(self, path: FilePath) -> None:
        """Write the table or the chart, as the suffix says."""
        write.write_table_or_picture(self.table, "closures", self._draw, path, self._inputs)

    def _draw(self, ax: "Axes", is_our_figure: bool) -> None:
        from corridor.report.pictures.closure_chart import draw_closure_chart

        windows = self.table.join(start_hours(self._closure))
        draw_closure_chart(windows, self._limits, self._subject, ax, is_our_figure)

    @property
    def summary(self) -> str:
        """The answer and the assumptions, as the command prints them."""
        lines = answer(self._closure, self.table, self._limits, self._subject)
        text = "\n".join(textwrap.fill(line, LINE_WIDTH) for line in lines)
        return f"{text.rstrip()}\n\nAssumptions\n{bullets(self.assumptions)}"

    def __repr__(self) -> str:
        return f"{self.summary}\n\nWarnings\n{bullets(self.warnings)}" if self.warnings else self.summary


def closures(
    graph: NetworkSource,
    demand: TableSource | None = None,
    method: str | None = None,
    *,
    at: str | Sequence[str],
    hours: float,
    lanes_closed: int = 1,
    max_queue_m: float | None = None,
    max_delay_h: float | None = None,
    zone: Mapping[str, object] | None = None,
    events: TableSource | None = None,
    counts: TableSources | None = None,
    stations: TableSources | None = None,
    counts_at: str | Mapping[str, str] | None = None,
    parameters: ParameterSources = None,
    defaults: Mapping[str, object] | None = None,
    per_period: bool = False,
    period_minutes: float | None = None,
    between: tuple[str, str] | None = None,
    options: FileOptions | None = None,
    progress: Progress | None = None,
) -> Closures:
    """For each period at which a work zone could start, find the delay and the longest queue that it adds.

    Args:
        graph: The network. This and the arguments that are not named here are those of `evaluate`.
        demand: By periods that are times, such as a day or some weeks.
        at: The id of the segment, or those of several that are closed together.
        hours: How long the closure lasts.
        lanes_closed: 0 is work on the shoulder.
        max_queue_m: The most queue that a good window adds.
        max_delay_h: The most vehicle-hours that it adds. Without either limit, it adds none.
        zone: The work zone's details, as in a table of events: {"barrier": "concrete", "speed_limit_kmh": 80}.
        events: What happens anyway, with and without the closure. That closes lanes among those which they leave open.

    Raises:
        CorridorError: With every fault found in the input.
    """
    positive("--hours", hours, MOST_HOURS)
    for name, limit in {"--max-queue": max_queue_m, "--max-delay": max_delay_h}.items():
        if limit != 0:
            positive(name, limit, math.inf, optional=True)
    if not isinstance(lanes_closed, Integral) or lanes_closed < 0:
        raise CorridorError(f"--lanes-closed is {lanes_closed}. Give a whole number, or 0 for the shoulder.")

    with in_place_of_queues("closures"):
        base = evaluate(
            graph,
            demand,
            method,
            events=events,
            counts=counts,
            stations=stations,
            counts_at=counts_at,
            queues=True,
            impedance=False,
            parameters=parameters,
            defaults=defaults,
            per_period=per_period,
            period_minutes=period_minutes,
            between=between,
            options=options,
            progress=progress,
        )._tables

    study = base.study
    assert isinstance(study, QueueStudy)
    _require_times_and_volumes(study)

    log = Log()
    ids = list(dict.fromkeys(map(str, several(at))))
    closure = Closure(study, _work_zones(study.net, ids, lanes_closed, zone or {}, log), hours, log)

    limits = Limits(max_queue_m, max_delay_h)
    table = window_table(closure, closure.try_all(progress), limits)
    return Closures(closure, table, limits, _subject(ids, lanes_closed, hours), base, study.warnings + log.warnings)


def _require_times_and_volumes(study: QueueStudy) -> None:
    if study.periods.clock is None:
        raise CorridorError(
            f"closures needs periods that are times, and those of {study.demand.name} are numbers. "
            "Write them as 07:00 or 2025-03-14 07:00."
        )

    is_unrated = (study.los_by_demand == UNRATED).any(axis=0)
    if is_unrated.any():
        raise CorridorError(
            f"{study.demand.name}: no count bears on some segments in {study.periods.text(int(is_unrated.argmax()))}, "
            "so a closure would seem free there. Fill the gaps, or choose other periods with --between."
        )


def _work_zones(net: Network, ids: list[str], lanes_closed: int, zone: Mapping[str, object], log: Log) -> list[Event]:
    if not ids:
        log.error("--at names no segment. Give the id of the one to close.")
    for segment_id in ids:
        if segment_id not in net.index:
            log.error(f"--at: {net.name} has no segment '{segment_id}'.{suggestion(segment_id, net.ids)}")

    for name in zone:
        match = VOCABULARY.match(name)
        if match is None or match.column.name not in ZONE_COLUMNS:
            log.error(f"--zone: '{name}' is no detail of a work zone. Give one of {', '.join(ZONE_COLUMNS)}.")

    log.check()
    rows = pd.DataFrame([{"id": name, "event": WORK_ZONE, "lanes_closed": lanes_closed, **zone} for name in ids])
    return [replace(event, place="--lanes-closed") for event in read_events(rows, net, FileOptions(), log)]


def _subject(ids: list[str], lanes_closed: int, hours: float) -> str:
    closed = {0: "the shoulder", 1: "1 lane"}.get(lanes_closed, f"{lanes_closed} lanes")
    return f"Closing {closed} of {listing(ids, 3)} for {hours:g} h"


def _assumptions(closure: Closure) -> list[str]:
    """What the work zone leaves of the road, and its notes."""
    demand = closure.closed_demand
    sentences = []
    for segment in closure.segments:
        by_period = closure.capacity_vph(segment)
        least, most = (f"{capacity:,.0f}" for capacity in (np.min(by_period), np.max(by_period)))
        capacity = least if least == most else f"{least} to {most}"
        sentences.append(f"The work zone leaves {demand.net.ids[segment]} {capacity} veh/h before a queue forms.")

    if closure.is_a_repeating_day:
        sentences.append("The day has no date, so it is taken to repeat, and a closure may run past midnight.")

    return sentences + [note for note in demand.notes_on_events if not note.endswith("in this period")]

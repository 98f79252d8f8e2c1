"""How reliable the travel time along a route is."""

import math
from collections.abc import Mapping
from datetime import date
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from corridor.api.arguments import in_place_of_queues, paths, positive
from corridor.api.evaluation import evaluate
from corridor.api.networks import load
from corridor.arrays import Ints
from corridor.design.reliability.days import as_date
from corridor.design.reliability.incidents import DEFAULT_INCIDENTS_PER_CRASH
from corridor.design.reliability.plan import Inputs, Plan
from corridor.design.reliability.ratios import is_an_area
from corridor.design.reliability.study_day import StudyDay
from corridor.design.reliability.year import Year
from corridor.errors import CorridorError, Log
from corridor.network import routes
from corridor.read.freeval.tables import ANY_DAY
from corridor.read.roads.links import Selection
from corridor.read.tables.table import FileOptions
from corridor.report import write
from corridor.report.export import Export
from corridor.report.files import PICTURES, TABLES, check_target
from corridor.report.reliability_text import doubts, reliability_text, route_text
from corridor.result.queue_answer import queue_statements
from corridor.result.queue_study import QueueStudy
from corridor.schema import MPH
from corridor.sources import FilePath, NetworkSource, ParameterSources, Progress, TableSource, TableSources

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RELIABILITY_FORMATS = (*TABLES, *PICTURES)

MOST_REPLICATIONS = 100
MOST_CRASH_RATE = 5000
MOST_INCIDENTS_PER_CRASH = 100
SMALLEST_LIKELY_CRASH_RATE = 5

HOW_IT_IS_COUNTED = (
    "The travel time index is the time along the route at each period's speeds, over that at free flow. Waiting before "
    "the route is not in it.",
    "Delay is the time on the route beyond that at free flow, and the waiting at its entries. That of demand is the "
    "delay without any event. Each kind of event has what it adds, as the mean over the orders of adding them.",
)
QUEUES = (
    "Queues are kinematic waves (Newell 1993), and nobody changes route or time because of one. Each scenario starts "
    "with an empty road. Periods of over 15 minutes are cut into parts with the same flows."
)
US_FACTORS = (
    "The factors of events, the incidents' severities and the default demand ratios are US ones, from the HCM. The "
    "method itself has none."
)


class Reliability:
    """`measures` is a Series, with the planning time index as `pti`.

    The DataFrames are `causes`, of the delay; `periods`, with the index through the day; `scenarios`; and
    `distribution`, with each scenario's index in each period. `assumptions` and `warnings` are lists of sentences.
    """

    def __init__(self, year: Year, assumptions: list[str], warnings: list[str], inputs: tuple[str, ...]) -> None:
        self._year = year
        self._inputs = inputs

        self.measures = pd.Series(year.measures())
        self.causes = year.cause_table()
        self.periods = year.table_by_period()
        self.scenarios = year.scenario_table()
        self.distribution = year.distribution_table()
        self.assumptions = assumptions
        self.warnings = warnings

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution on Matplotlib axes, and return them."""
        return write.plot(self._draw, ax)

    def write(self, path: FilePath) -> None:
        """Write the chart or the distribution, as the suffix says. A workbook has all the tables."""
        target = check_target(path, RELIABILITY_FORMATS, self._inputs, has_overwrite=False)
        if target.suffix.lower() in PICTURES:
            write.write_picture(self._draw, target)
        else:
            write.write_export(Export(self.distribution, layer="distribution", others=self._other_sheets), target)

    def _other_sheets(self) -> dict[str, pd.DataFrame]:
        return {
            "measures": self.measures.rename_axis("measure").reset_index(name="value"),
            "causes": self.causes,
            "by period": self.periods,
            "scenarios": self.scenarios,
            "assumptions": pd.DataFrame({"text": [*self.assumptions, *self.warnings]}),
        }

    def _draw(self, ax: "Axes", is_our_figure: bool) -> None:
        from corridor.report.pictures.reliability_chart import draw_reliability

        draw_reliability(self._year, f"Travel time reliability {route_text(self._year)}", ax, is_our_figure)

    def __repr__(self) -> str:
        return reliability_text(self._year, self.measures, self.causes, self.assumptions)


def reliability(
    graph: NetworkSource,
    demand: TableSource | None = None,
    method: str | None = None,
    *,
    route: tuple[str, str] | None = None,
    counted: date | str | None = None,
    dates: tuple[date | str, date | str] | None = None,
    days: str = "mon-fri",
    ratios: TableSource | None = None,
    weather: TableSource | None = None,
    crash_rate: float | None = None,
    aadt: float | None = None,
    incident_ratio: float = DEFAULT_INCIDENTS_PER_CRASH,
    work_zones: TableSource | None = None,
    replications: int = 4,
    seed: int = 1,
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
) -> Reliability:
    """Find the distribution of a route's travel time over a year of demand, weather, incidents and work zones.

    Args:
        graph: The network. This and the arguments that are not named here are those of `evaluate`.
        demand: The periods of one day.
        route: Its first and last segment. By default the only road, or else that through the weakest element.
        counted: The date of the demand, where its periods or its file do not tell.
        dates: The first and last day to report on; by default the year of the day counted.
        days: The weekdays to report on, such as "sat,sun" or "all".
        ratios: Demand by month and weekday: "urban", "rural", or a table of `month` and `mon` to `sun`.
        weather: A table of `weather`, `month`, `time_pct` and `minutes`. Without it, weather is left out.
        crash_rate: Crashes in 100 million vehicle-miles. Without it or `aadt`, incidents are left out.
        aadt: The two-way daily traffic, from which the HCM estimates a crash rate.
        incident_ratio: Incidents for each crash.
        work_zones: A table of events that are planned work zones.
        replications: The scenarios for each month and weekday.
        seed: The same seed gives the same result.

    Raises:
        CorridorError: With every fault found in the input.
    """
    _check_figures(crash_rate, aadt, incident_ratio, replications, seed)
    options = options or FileOptions()
    counted_on = None if counted is None else as_date("--counted", counted, options.date_order)
    first_and_last = None
    if dates is not None:
        _require_a_pair("--dates", dates, "two dates")
        first, last = (as_date("--dates", end, options.date_order) for end in dates)
        first_and_last = (first, last)

    log = Log()
    network = load(graph, Selection(), options, log, progress)
    log.check()

    with in_place_of_queues("reliability"):
        base = evaluate(
            network,
            demand,
            method,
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
    log.warnings += [warning for warning in study.warnings if warning not in log.warnings]

    if counted is None and demand is None and counts is None:
        counted_on = network.graph.get("counted")
        if counted_on == ANY_DAY:
            log.warn(f"{network.name}: its date, {ANY_DAY}, is FREEVAL's default. Give the true one with --counted.")
    if crash_rate and crash_rate < SMALLEST_LIKELY_CRASH_RATE:
        log.warn(
            f"--crash-rate {crash_rate:g} is read as crashes in 100 million vehicle-miles. If it is in a million "
            f"vehicle-miles, give {100 * crash_rate:g}; if in a million vehicle-km, {100 * MPH * crash_rate:.0f}."
        )

    day = StudyDay(study, _route(study, route, log))
    inputs = Inputs(
        counted=counted_on,
        dates=first_and_last,
        days=days,
        ratios=ratios,
        weather=weather,
        crash_rate=crash_rate,
        aadt=aadt,
        incident_ratio=incident_ratio,
        work_zones=work_zones,
        replications=replications,
        seed=seed,
        file_options=options,
    )
    plan = Plan(day, inputs, log)
    year = Year(day, plan.scenarios, log, progress)

    assumptions = [*plan.statements, *HOW_IT_IS_COUNTED, *([] if study.settings.is_hcm else [US_FACTORS])]
    of_one_run = queue_statements(study)[0]
    assumptions += [QUEUES if text == of_one_run else text for text in base.statements]
    assumptions += _notes(study, year)
    tables = [source for source in (ratios, weather, work_zones) if not is_an_area(source)]
    return Reliability(year, assumptions, [*log.warnings, *doubts(year)], (*base.inputs, *paths(*tables)))


def _check_figures(
    crash_rate: float | None, aadt: float | None, incident_ratio: float, replications: int, seed: int
) -> None:
    if crash_rate is not None and aadt is not None:
        raise CorridorError("--aadt only serves to estimate --crash-rate. Give one of the two.")
    if crash_rate != 0:
        positive("--crash-rate", crash_rate, MOST_CRASH_RATE, optional=True)

    positive("--aadt", aadt, math.inf, optional=True)
    positive("--incident-ratio", incident_ratio, MOST_INCIDENTS_PER_CRASH)
    if not isinstance(replications, Integral) or not 1 <= replications <= MOST_REPLICATIONS:
        raise CorridorError(f"--replications is {replications}. Give a whole number from 1 to {MOST_REPLICATIONS}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise CorridorError(f"--seed is {seed}. Give a whole number of 0 or more.")


def _require_a_pair(option: str, value: object, what: str) -> None:
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise CorridorError(f"{option} takes {what}: the first and the last.")


def _route(study: QueueStudy, ends: tuple[str, str] | None, log: Log) -> Ints:
    net = study.net
    if ends is not None:
        _require_a_pair("--route", ends, "two segments")
        return routes.between(net, *ends)

    main_roads = [road for road in net.roads if not (net.is_collector[road] | net.is_managed[road]).any()]
    if len(main_roads) == 1:
        return np.array(main_roads[0])

    route = routes.through(net, int(study.ranked[0]))
    if len(net.roads) > 1:
        log.warn("The network has several roads, and that through its weakest element is taken. Give --route FROM TO.")

    return route


def _notes(study: QueueStudy, year: Year) -> list[str]:
    """What the route's segments assume in any period, and what the events do."""
    notes = study.snapshot(np.array([0])).details.notes
    lasting = [text for text, where in notes.items() if where.ndim == 1 or text.startswith("assumed")]
    on_the_route = [text for text in lasting if notes[text][year.day.route].any()]
    of_events = [text for text in year.notes_on_events if not text.endswith("in this period")]

    sentences = [f"On the route: {'; '.join(on_the_route)}."] if on_the_route else []
    return sentences + ([f"In some scenarios: {'; '.join(of_events)}."] if of_events else [])

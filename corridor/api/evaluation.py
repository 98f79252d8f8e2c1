"""From a network and its demand to a result."""

from collections.abc import Callable, Mapping
from math import inf
from pathlib import Path
from typing import Any

from corridor.api.arguments import one_of, parameter_tables, paths, positive, several
from corridor.api.networks import load
from corridor.api.results import Result
from corridor.demand.load import Reading, load_demand
from corridor.errors import CorridorError, Log, listing
from corridor.methods.base import Settings
from corridor.methods.registry import METHODS
from corridor.network.compile import compile_graph
from corridor.read.roads.links import Selection
from corridor.read.tables.table import FileOptions
from corridor.result.study import Study
from corridor.result.tables import Tables

MOST_COUNTED = 1.25


def evaluate(
    graph: Any,
    demand: Any = None,
    method: str = "hbs",
    *,
    counts: Any = None,
    impedance: bool = True,
    queue_hours: float = 1.0,
    queue_k: float = 1.0,
    queue_density: float = 25.0,
    parameters: Any = None,
    defaults: Mapping[str, Any] | None = None,
    units: str = "us",
    per_period: bool = False,
    period_minutes: float | None = None,
    between: tuple[str, str] | None = None,
    average: bool = False,
    design_hour_factor: float | None = None,
    nth_hour: int = 50,
    options: FileOptions | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Result:
    """Rate every segment in every period.

    Args:
        graph: A graph of segments, or anything that `read_network` takes. It is not changed.
        demand: A file or DataFrame by segment, by period or by movement. It overrides the network's volumes.
        method: "hbs", "hcm", "tp236", "linear" or "rural".
        counts: Instead of `demand`: measurements that need not add up.
        impedance: HBS: let queues worsen the junctions that they reach.
        queue_hours: The time that a queue has to grow. Infinity gives Wu and Lemke's term.
        queue_k: The k of f(n) = k n.
        queue_density: Passenger cars a kilometre and lane in a queue.
        parameters: Your own tables of junction types or basic capacities: one source or a list.
        defaults: Values for the network's empty cells, by column.
        units: "us" or "metric", for the HCM's speed and density.
        per_period: The figures are vehicles per period, not veh/h.
        period_minutes: The periods' length, where their names do not tell.
        between: Rate only the periods from one time up to another, such as ("06:00", "09:00").
        average: Rate the mean of the periods.
        design_hour_factor: The volumes are daily, and this share of them is rated.
        nth_hour: Which highest hour to report.
        options: Settles what a file leaves ambiguous.
        progress: Called with a task's name and the share of it that is done.

    Raises:
        CorridorError: With every fault found in the input.
    """
    method, units = one_of("--method", method, METHODS), one_of("--units", units, ("us", "metric"))
    positive("--queue-hours", queue_hours, inf)
    positive("--queue-k", queue_k, 100)
    positive("--queue-density", queue_density, 500)
    positive("--nth-hour", nth_hour, 1e6)
    positive("--period-minutes", period_minutes, 1e6, optional=True)
    positive("--design-hour-factor", design_hour_factor, 1, optional=True)
    if between is not None and (isinstance(between, str) or len(between) != 2):
        raise CorridorError("--between takes two times, such as 05:30 06:30.")
    log = Log()
    graph = load(graph, Selection(), options, log, progress)
    try:
        net = compile_graph(graph, log, defaults)
        reading = Reading(per_period, period_minutes, between, average, design_hour_factor)
        flows, statements = load_demand(net, demand, counts, reading, options or FileOptions(), log)
        tables = parameter_tables(parameters, options, log)
    except CorridorError as error:
        raise CorridorError(*dict.fromkeys([*log.errors.values(), *error.problems])) from None
    impedance = impedance and method == "hbs"
    settings = Settings(tables, method, impedance, queue_hours, queue_k, queue_density, flows.periods.minutes)
    study = Study(net, flows, settings, log, progress)
    _warn_of_odd_ratios(study, per_period, log)
    files = paths(demand, counts, *several(parameters))
    queues = {"queue_hours": queue_hours, "queue_k": queue_k, "queue_density": queue_density} if impedance else {}
    given = {
        "files": ", ".join(Path(file).name for file in files),
        "defaults": ", ".join(f"{name}={value}" for name, value in (defaults or {}).items()),
        "units": units * (method == "hcm"),
        "nth_hour": nth_hour * (len(flows.periods) > 1),
        **vars(reading),
    }
    recorded = {"network": net.name, "method": method, "impedance": impedance}
    recorded |= {name: "inf" if value == inf else value for name, value in (queues | given).items() if value}
    statements = [_about(study), *statements, *_origin(graph)]
    if unused := [name for name in net.other if name not in ("road", "km")]:
        statements.append(f"These columns are passed on but not used: {listing(unused, 12)}.")
    return Result(
        Tables(study, statements, recorded, (*graph.graph.get("paths", ()), *files), units == "metric", nth_hour)
    )


def _warn_of_odd_ratios(study: Study, per_period: bool, log: Log) -> None:
    name, minutes = study.demand.name, study.periods.minutes or 60
    if minutes <= 30 and not per_period and study.x.max() * 60 / minutes < 1.5:
        log.warn(
            f"{name}: the figures are read as veh/h, but are low enough to be vehicles in {minutes:g} minutes. "
            "If they are, give --per-period."
        )
    beyond = study.ranked[study.x_peak[study.ranked] > MOST_COUNTED]
    if study.demand.counts is not None and len(beyond):
        log.warn(
            f"{name}: the counts put {listing(study.net.ids[beyond])} at over {MOST_COUNTED:.0%} of capacity, which "
            "measured traffic hardly reaches. Check the lanes there, and the counts nearby."
        )


def _about(study: Study) -> str:
    settings, title = study.settings, study.method.title
    if settings.impedance:
        return (
            f"Rated by {title}, with our extension of Wu and Lemke's queue impedance: {settings.queue_hours:g} h to "
            f"grow, k = {settings.queue_k:g} (not calibrated), {settings.queue_density:g} pc/km a lane."
        )
    rest = ", and by HBS 2015 where that does not apply" * (settings.method not in ("hbs", "hcm"))
    return f"Rated by {title}{rest}; queues between segments are not taken into account."


def _origin(graph: Any) -> list[str]:
    imported = graph.graph.get("imported")
    return [f"The roads were cut into segments by rule, to be checked on a map: {imported}."] if imported else []

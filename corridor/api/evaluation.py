"""From a network and its demand to a result."""

from collections.abc import Callable, Mapping
from functools import partial

from corridor.api.arguments import files_in_folders, one_of, parameter_tables, paths, several
from corridor.api.brought_along import default_method, demand_to_rate
from corridor.api.checksums import start_checksums
from corridor.api.networks import load
from corridor.api.results import Result
from corridor.api.settings import UNITS, EvaluationSettings, impedance_settings
from corridor.demand import precedence
from corridor.demand.load import LoadedDemand, TrafficInput, load_demand
from corridor.demand.scaled import Scaled, scaled
from corridor.demand.source import Demand
from corridor.design.fit.roles import statements_on_a_fit, warn_of_another_use
from corridor.design.other_reading import other_reading_of_the_weakest
from corridor.errors import CorridorError, Log
from corridor.events.table import read_events
from corridor.events.with_events import WithEvents
from corridor.measured.load import load_speeds
from corridor.methods.base import Settings
from corridor.methods.registry import METHODS
from corridor.network.compile import checked, to_arrays
from corridor.read.counts.options import CountOptions
from corridor.read.roads.links import Selection
from corridor.read.tables.table import FileOptions
from corridor.read.traffic.period_rules import PeriodOptions
from corridor.result import plausibility
from corridor.result.measured_study import measured_study
from corridor.result.queue_answer import warn_of_cut_off_queues
from corridor.result.queue_study import QueueStudy, study_of
from corridor.result.statements import statements_of
from corridor.result.study import Study
from corridor.result.tables import Tables
from corridor.sources import NetworkSource, ParameterSources, Progress, SegmentGraph, TableSource, TableSources


def evaluate(
    graph: NetworkSource,
    demand: TableSource | None = None,
    method: str | None = None,
    *,
    events: TableSource | None = None,
    counts: TableSources | None = None,
    speeds: TableSources | None = None,
    stations: TableSources | None = None,
    counts_at: str | Mapping[str, str] | None = None,
    keep_suspect: bool = False,
    scale: float = 1.0,
    queues: bool = False,
    impedance: bool = True,
    queue_hours: float = 1.0,
    queue_k: float = 1.0,
    queue_density: float = 25.0,
    parameters: ParameterSources = None,
    defaults: Mapping[str, object] | None = None,
    units: str = "us",
    per_period: bool = False,
    period_minutes: float | None = None,
    between: tuple[str, str] | None = None,
    average: bool = False,
    design_hour_factor: float | None = None,
    direction_factor: float | None = None,
    nth_hour: int = 50,
    options: FileOptions | None = None,
    progress: Progress | None = None,
) -> Result:
    """Rate every segment in every period.

    Args:
        graph: A graph of segments, or anything that `read_network` takes. It is not changed.
        demand: A file or DataFrame by segment, by period or by movement. It overrides the network's volumes.
        method: "hbs", "hcm", "hcm71", "tp236", "linear" or "rural". By default the network's `default_method`: for
            FREEVAL's file "hcm", and else "hbs".
        events: A file or DataFrame of work zones, incidents and weather, which change lanes, capacities and speeds.
        counts: Instead of `demand`: measurements that need not add up. A file of your own or an agency's, an
            archive, a folder or a DataFrame; or a list of those.
        speeds: Measured speeds, in any form that counts may have. Those that come with the counts need not be
            given again. Slow segments are then F, and the heads of their queues are the first bottlenecks.
        stations: An agency's list of stations, or your own table of station and segment: one source or a list.
        counts_at: The segment that a file of one station is of, or segments by station.
        keep_suspect: Use the figures of detectors that look dead, stuck, spiking or at odds with their neighbours.
        scale: Multiply all demand by this, in whatever form it is given. Measured speeds are then not used.
        queues: Follow queues from period to period: their length, the speeds in them, and the delay.
        impedance: HBS: let queues worsen the junctions that they reach.
        queue_hours: The time that a queue has to grow. Infinity gives Wu and Lemke's term.
        queue_k: The k of f(n) = k n.
        queue_density: Passenger cars a kilometre and lane in a queue.
        parameters: Your own tables of junction types or basic capacities: one source or a list.
        defaults: Values for the network's empty cells, by column.
        units: "us" or "metric", for the HCM's speed and density.
        per_period: The figures are vehicles per period, not veh/h.
        period_minutes: The periods' length, where their names do not tell or they do not follow one another.
        between: Rate only the periods from one time up to another, such as ("06:00", "09:00").
        average: Rate the mean of the periods.
        design_hour_factor: The volumes are daily, and this share of them is rated.
        direction_factor: The daily volumes are of both directions, and each direction is rated with this share.
        nth_hour: Which highest hour to report.
        options: Settles what a file leaves ambiguous.
        progress: Called with a task's name and the share of it that is done.

    Raises:
        CorridorError: With every fault found in the input.
    """
    method = None if method is None else one_of("--method", method, METHODS)
    queue_term = impedance_settings(queue_hours, queue_k, queue_density)

    traffic = {"demand": demand, "events": events, "counts": counts, "speeds": speeds, "stations": stations}
    checksums = start_checksums({"network": graph, **traffic, "parameters": parameters})

    log = Log()
    graph = load(graph, Selection(), options, log, progress)
    method = method or default_method(graph)

    settings = EvaluationSettings(
        file_options=options or FileOptions(),
        period_options=PeriodOptions(
            per_period, period_minutes, between, average, design_hour_factor, direction_factor
        ),
        count_options=CountOptions(several(stations), counts_at, bool(keep_suspect)),
        defaults=defaults or {},
        scale=scale,
        events=events,
        method=method,
        parameters=parameters,
        impedance=queue_term if impedance and method == "hbs" else None,
        queues=bool(queues),
        units=one_of("--units", units, UNITS),
        nth_hour=nth_hour,
    )
    return _evaluate(graph, demand, counts, speeds, settings, checksums, log, progress)


def _evaluate(
    graph: SegmentGraph,
    demand: TableSource | None,
    counts: TableSources | None,
    speeds: TableSources | None,
    settings: EvaluationSettings,
    checksums: Callable[[], dict[str, str]],
    log: Log,
    progress: Progress | None,
) -> Result:
    try:
        loaded = _load_traffic(graph, demand, counts, speeds, settings, log, progress)
        parameters = parameter_tables(settings.parameters, settings.file_options, log)
    except CorridorError as error:
        # The faults that were only logged so far are reported with it.
        problems = dict.fromkeys([*log.errors.values(), *error.problems])
        raise CorridorError(*problems) from None

    net = loaded.demand.net
    rating_settings = Settings(parameters, settings.method, settings.impedance, settings.queues)
    study = _study(loaded, rating_settings, settings, log, progress)
    warn_of_another_use(study)
    if isinstance(study, QueueStudy):
        warn_of_cut_off_queues(study)
    _warn_of_implausible_input(study, graph, loaded, has_demand=demand is not None or counts is not None)

    other_reading = other_reading_of_the_weakest(study)
    if other_reading is not None:
        study.warn(other_reading.warning())

    measurements = [*several(counts), *several(speeds)]
    others = [settings.events, *several(settings.parameters)]
    files = paths(demand, *measurements, *settings.count_options.stations, *others)
    protected = paths(demand, *measurements, *_other_than_geopackages(settings), *others)
    tables = Tables(
        study=study,
        statements=statements_of(study, loaded.statements, statements_on_a_fit(net), graph),
        options=settings.recorded(net.name, files, len(study.periods)),
        inputs=(*graph.graph.get("paths", ()), *protected, *files_in_folders(protected)),
        metric=settings.units == "metric",
        nth_hour=settings.nth_hour,
        other_reading=other_reading,
        checksums=checksums,
    )
    return Result(tables)


def _other_than_geopackages(settings: EvaluationSettings) -> list[str]:
    """A result may go into the GeoPackage that its stations came from, as a corrected layer is never replaced."""
    return [file for file in paths(*settings.count_options.stations) if not file.lower().endswith(".gpkg")]


def _study(
    loaded: LoadedDemand, rating_settings: Settings, settings: EvaluationSettings, log: Log, progress: Progress | None
) -> Study:
    demand = loaded.demand
    with_events = partial(_with_events, settings=settings, log=log)
    if loaded.speeds is not None:
        speeds, statements = load_speeds(loaded.speeds, demand.periods, settings.period_options, log)
        loaded.statements.extend(statements)
        if speeds is not None:
            return measured_study(demand, speeds, rating_settings, log, progress, with_events)

    demand = with_events(demand)
    return study_of(demand.net, demand, rating_settings, log, progress)


def _with_events(demand: Demand, settings: EvaluationSettings, log: Log) -> Demand:
    if settings.events is None:
        return demand

    events = read_events(settings.events, demand.net, settings.file_options, log)
    is_a_mean = settings.period_options.average and demand.periods.named and demand.periods.clock is None
    if is_a_mean and any(event.start.text or event.end.text for event in events):
        raise CorridorError(
            "--average rates one mean, in which events have no time. Leave it out; or choose the events' time with "
            "--between, and empty their start and end."
        )

    return WithEvents(demand, events, settings.method, log)


def _load_traffic(
    graph: SegmentGraph,
    demand: TableSource | None,
    counts: TableSources | None,
    speeds: TableSources | None,
    settings: EvaluationSettings,
    log: Log,
    progress: Progress | None,
) -> LoadedDemand:
    net = to_arrays(graph, log)
    defaults = precedence.read_defaults(settings.defaults, log)
    net = checked(precedence.with_road_defaults(net, defaults), log)

    rated_demand = demand_to_rate(graph, demand, counts is not None, log)
    is_the_networks_own = rated_demand is not demand

    traffic = TrafficInput(
        demand=rated_demand,
        counts=counts,
        speeds=speeds,
        count_options=settings.count_options,
        defaults=defaults,
        period_options=settings.period_options,
        file_options=settings.file_options,
        progress=progress,
        demand_is_in_vph=is_the_networks_own,
    )
    return scaled(load_demand(net, traffic, log), settings.scale, log)


def _warn_of_implausible_input(study: Study, graph: SegmentGraph, loaded: LoadedDemand, has_demand: bool) -> None:
    plausibility.warn_of_daily_volumes(study)
    if loaded.minutes_if_per_period is not None:
        plausibility.warn_of_vehicles_per_period(study, loaded.minutes_if_per_period)
    if not isinstance(loaded.demand, Scaled):
        plausibility.warn_of_impossible_counts(study)

    if "result" in graph.graph:
        plausibility.warn_of_differences_from_the_export(study, graph.graph["result"], has_demand)
